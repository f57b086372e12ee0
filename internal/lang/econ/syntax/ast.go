// Package syntax reads Econ: it scans the text, expands macros and builds a tree.
//
// Macros rewrite tokens, and need not stand for whole expressions, so the tree is of the expanded text. Each node's
// Place says which call it came from. The text as written is in File.Tokens.
package syntax

import "example.com/weft/internal/core/source"

// File is a parsed file. After a syntax error, the member or element that held it is left out.
type File struct {
	Source   *source.File
	Value    Expr // nil if nothing could be read
	Macros   []*Macro
	Tokens   []Token
	Comments []source.Span
}

// Macro is a definition. Its Span runs from its name to the end of its body.
type Macro struct {
	source.Span
	Name   string // with its @
	Params []Token
	Body   []Token // without the backslashes that continue its lines

	paramIndex map[string]int
}

// Expr is an expression.
type Expr interface{ Where() Place }

// Expressions.
type (
	// NumberLit is a number or inf.
	NumberLit struct {
		Place
		Value float64
	}
	// StringLit is a quoted string or a word.
	StringLit struct {
		Place
		Value  string
		Quoted bool
	}
	// BoolLit is true or false.
	BoolLit struct {
		Place
		Value bool
	}
	// NilLit is nil or null.
	NilLit struct{ Place }
	// Ref is a reference. Up counts the levels to skip, and Search is set for !name.
	Ref struct {
		Place
		Name   string
		Up     int
		Search bool
	}
	// Paren is (X).
	Paren struct {
		Place
		X Expr
	}
	// Unary is a prefix operator and its operand.
	Unary struct {
		Place
		Op Token
		X  Expr
	}
	// Binary is X Op Y.
	Binary struct {
		Place
		Op   Token
		X, Y Expr
	}
	// Cond is If ? Then : Else.
	Cond struct {
		Place
		Op             Token
		If, Then, Else Expr
	}
	// Access is X[Key] or X.Key. Step is the part after X.
	Access struct {
		Place
		Step   Place
		X, Key Expr
	}
	// Call is a call of a function. Filter, map, fold and sort have one of Args, and then Vars and a Body.
	Call struct {
		Place
		Name string
		Args []Expr
		Vars []string
		Body Expr
	}
	// Array is an array literal.
	Array struct {
		Place
		Items []Expr
	}
	// Object is an object literal.
	Object struct {
		Place
		Members []Member
	}
)

// Member is a key and a value, or else a constraint.
type Member struct {
	Key, Value Expr
	Constraint *Constraint
}

// Constraint is @{Type, Var => Cond, Result}, or with Fatal the error macro @!{…}.
type Constraint struct {
	Place
	Fatal        bool
	Type         string // number, bool, string or nil
	Var          string
	Cond, Result Expr
}
