package syntax

import (
	"slices"

	"example.com/weft/internal/core/source"
)

// Kind is the class of a token.
type Kind uint8

// The kinds of token. The kinds from Word to Function are spelt as words.
const (
	EOF     Kind = iota
	Illegal      // the scanner has reported it
	Number
	Quoted
	Reference // $name, $$name or !name
	MacroName // @name

	Word
	True
	False
	Nil
	Inf
	Or  // also ||
	And // also &&
	Not // also ~
	Function

	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	Plus
	Minus
	Backslash
	Star
	Slash
	Percent
	Hash
	Question
	Colon
	Comma
	Dot
	Pipe
	Arrow

	LeftParen
	LeftBracket
	LeftBrace
	OpenConstraint // @{
	OpenErrorMacro // @!{
	RightParen
	RightBracket
	RightBrace
)

// Opens tells whether k is an opening bracket.
func (k Kind) Opens() bool { return LeftParen <= k && k <= OpenErrorMacro }

// Closes tells whether k is a closing bracket.
func (k Kind) Closes() bool { return k >= RightParen }

// precedence is how tightly k binds as a binary operator, or 0 if it is none.
func (k Kind) precedence() int {
	switch k {
	case Or:
		return 1
	case And:
		return 2
	case Equal, NotEqual:
		return 3
	case Less, LessEqual, Greater, GreaterEqual:
		return 4
	case Plus, Minus, Backslash:
		return 5
	case Star, Slash, Percent:
		return 6
	default:
		return 0
	}
}

var functionNames = [...]string{"filter", "map", "chars", "to_string", "keys", "values", "fold", "sort", "zip"}

func kindOfWord(word string) Kind {
	switch word {
	case "true":
		return True
	case "false":
		return False
	case "nil", "null":
		return Nil
	case "inf":
		return Inf
	case "or":
		return Or
	case "and":
		return And
	case "not":
		return Not
	}
	if slices.Contains(functionNames[:], word) {
		return Function
	}
	return Word
}

// Token is one token, as written or as a macro gave it.
type Token struct {
	Place
	Kind       Kind
	StartsLine bool
}

// Place is where some text stands. For text from the body of a macro, Span lies in the definition.
type Place struct {
	source.Span
	From *Expansion // nil outside macros
}

// Where returns p. Nodes embed a Place, and so have this method.
func (p Place) Where() Place { return p }

// through extends p to the end of last, if the two are in one stretch of text.
func (p Place) through(last Place) Place {
	if p.From == last.From && last.End > p.End {
		p.End = last.End
	}
	return p
}

// Expansion is one call of a macro.
type Expansion struct {
	Macro *Macro
	Call  Place

	outermost source.Span
}

const mostMacroNotes = 8

// Blame returns the text that an error at p points at: p itself, or the outermost macro call that led to it. The
// notes lead from that call through the definitions to p.
func (p Place) Blame(file *source.File) (source.Span, []source.Note) {
	var notes []source.Note
	for at := p; at.From != nil && len(notes) < mostMacroNotes; at = at.From.Call {
		notes = append(notes, source.Note{Message: "in the definition of `" + at.From.Macro.Name + "`", At: file.At(at.Span)})
	}
	slices.Reverse(notes)
	return p.Outermost(), notes
}

// Outermost returns the span of p, or of the call outside all macros that led to it.
func (p Place) Outermost() source.Span {
	if p.From != nil {
		return p.From.outermost
	}
	return p.Span
}
