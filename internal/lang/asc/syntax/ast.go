// Package syntax reads ASC and parses it by the patterns that the file itself declares.
//
// The built-in operators are patterns too, so one matcher serves both. Patterns that share a beginning are tried
// in turn, and each expression is remembered by where it starts, so no text is parsed again for each of them.
package syntax

import (
	"strings"

	"example.com/weft/internal/core/source"
)

// File is a parsed file. After a syntax error, the definition that held it is left out.
type File struct {
	Source   *source.File
	Body     *Object
	Tokens   []Token // as read, with runs of terminal characters whole
	Comments []source.Span
}

// Definition is a *Field or a *Pattern.
type Definition interface{ Range() source.Span }

// Field is `Name = Value ;`.
type Field struct {
	source.Span
	Name   Token
	Equals source.Span
	Value  Expr
}

// Pattern is `pattern ( Parts ) Precedence right = Body ;`, or one of the built-in forms, which have an Op.
type Pattern struct {
	source.Span
	Op         Op
	Signature  source.Span // with its parentheses
	Parts      []Token     // a Quoted symbol, or the Name of a parameter
	Precedence int
	Right      bool
	Equals     source.Span
	Body       Expr

	key   string // the signature without the names of its parameters
	depth int    // of the object that declares it; 0 for a built-in form
}

// String gives the signature.
func (p *Pattern) String() string {
	words := make([]string, len(p.Parts))
	for i, part := range p.Parts {
		words[i] = part.Value
		if part.Kind == Quoted {
			words[i] = "'" + part.Value
		}
	}
	return source.Clip("( "+strings.Join(words, " ")+" )", 120)
}

// Op is the meaning of a built-in form.
type Op uint8

// The built-in forms.
const (
	Declared Op = iota // not built in
	If
	Or
	And
	Not
	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	Add
	Subtract
	Multiply
	Remainder
	Divide
	Join
	Negate
	Index
	Group
	True
	False
	Null
	// These have nodes of their own.
	member
	list
	object
)

// Expr is an expression.
type Expr interface{ Range() source.Span }

// Expressions.
type (
	// Atom is a reference to a Name, or a Numeral, a Character, a Text or a Quoted symbol.
	Atom struct {
		Token
		Negative bool // the span then starts with the sign
	}
	// Use is a use of a pattern. Symbols holds where each of its quoted symbols stands.
	Use struct {
		source.Span
		Pattern *Pattern
		Symbols []source.Span
		Args    []Expr
	}
	// Member is X . Name.
	Member struct {
		source.Span
		X    Expr
		Dot  source.Span
		Name Token
	}
	// List is [ Items ].
	List struct {
		source.Span
		Items  []Expr
		Commas []source.Span
	}
	// Object is { Definitions }, or the whole file.
	Object struct {
		source.Span
		Definitions []Definition
	}
)
