package syntax

import "example.com/weft/internal/core/source"

// Kind is what a token is.
type Kind uint8

// The kinds of token.
const (
	EOF     Kind = iota
	Invalid      // the rest of a line that the scanner has refused
	Newline
	Indent
	Dedent
	Word
	Digits
	Quote // opens or closes a string
	Text  // a run of a string's characters and escapes

	KeywordLet
	KeywordIf
	KeywordElif
	KeywordElse
	KeywordWhile
	KeywordFor
	KeywordVoid
	KeywordReturn
	KeywordFunc
	KeywordYield

	// A symbol stands before any other that it begins with.
	Arrow
	Equal
	NotEqual
	LessEqual
	GreaterEqual
	Less
	Greater
	Plus
	Minus
	Times
	Divide
	Modulo
	Becomes
	LeftParen
	RightParen
	LeftBracket
	RightBracket
	Comma
	Dot
	Colon
	Semicolon

	LeftBrace // only inside a string
	RightBrace

	// The parser gives these kinds to a Word or a Minus, by where it stands.
	And
	Or
	Not
	Sign // the minus of a negative literal
)

var spellings = [...]string{
	"the end of the file", "", "the end of the line", "an indent", "the end of the block", "a name", "a number", `"`, "text",
	"let", "if", "elif", "else", "while", "for", "void", "return", "func", "yield",
	"->", "==", "!=", "<=", ">=", "<", ">", "+", "-", "*", "/", "%", "=", "(", ")", "[", "]", ",", ".", ":", ";",
	"{", "}", "and", "or", "not", "-",
}

// String returns the spelling of k, or a description if it has many.
func (k Kind) String() string { return spellings[k] }

// IsKeyword tells whether k is a reserved word.
func (k Kind) IsKeyword() bool { return KeywordLet <= k && k <= KeywordYield }

// IsComparison tells whether k is one of the six comparisons.
func (k Kind) IsComparison() bool { return Equal <= k && k <= Greater }

// Token is a piece of the text. Newline, Indent and Dedent stand only on lines that hold code.
type Token struct {
	source.Span
	Kind Kind
}
