// Package syntax reads asda into a tree that keeps positions and comments.
//
// No construct spans lines except by indentation, so after an error the parser goes on at the next line. The tree of
// a faulty file is still whole: what is missing is a Bad expression, or a Name or Type with empty text.
package syntax

import "example.com/weft/internal/core/source"

// Program is a parsed file.
type Program struct {
	File     *source.File
	Body     []Stmt
	Tokens   []Token
	Comments []source.Span // from the # to the end of the line, in order
}

// Node is a part of the tree.
type Node interface{ Range() source.Span }

// Stmt is a statement. The span of one that has a body covers the body.
type Stmt interface {
	Node
	stmt()
}

// Expr is an expression.
type Expr interface {
	Node
	expr()
}

// Type is a written type, such as Str or Array[T].
type Type struct {
	source.Span
	Name *Name
	Args []*Type
}

// Param is an argument specification.
type Param struct {
	Type *Type
	Name *Name
}

// Clause is an if, elif or else with its body. Cond is nil for else.
type Clause struct {
	source.Span
	Cond Expr
	Body []Stmt
}

// Statements.
type (
	// Import is `import "Path" as Name`.
	Import struct {
		source.Span
		Path *String
		Name *Name
	}
	// Let defines a variable.
	Let struct {
		source.Span
		Export bool
		Name   *Name
		Value  Expr
	}
	// Assign sets a variable.
	Assign struct {
		source.Span
		Name  *Name
		Value Expr
	}
	// Eval is an expression that stands alone.
	Eval struct {
		source.Span
		X Expr
	}
	// Void does nothing.
	Void struct{ source.Span }
	// Return ends a function. Value may be nil.
	Return struct {
		source.Span
		Value Expr
	}
	// Yield hands a value out of a generator.
	Yield struct {
		source.Span
		Value Expr
	}
	// If is an if with its elif and else parts.
	If struct {
		source.Span
		Clauses []Clause
	}
	// Loop is a for, or a while if Init and Step are nil.
	Loop struct {
		source.Span
		Init Stmt
		Cond Expr
		Step Stmt
		Body []Stmt
	}
	// Func defines a function.
	Func struct {
		source.Span
		Export     bool
		Name       *Name
		TypeParams []*Name
		Params     []Param
		Result     *Type // nil for void
		Body       []Stmt
		Yield      *Yield // the first of its own, or nil
	}
)

// Expressions.
type (
	// Bad stands where an expression could not be read.
	Bad struct{ source.Span }
	// Name is an identifier.
	Name struct {
		source.Span
		Text string
	}
	// Int is an integer literal. Text includes its sign.
	Int struct {
		source.Span
		Text string
	}
	// String is a string literal. Each part is a *Chars, or the code between braces.
	String struct {
		source.Span
		Parts []Expr
	}
	// Chars is literal text in a string. Text has its escapes resolved.
	Chars struct {
		source.Span
		Text string
	}
	// Paren is (X).
	Paren struct {
		source.Span
		X Expr
	}
	// Unary is -X or not X.
	Unary struct {
		source.Span
		Op Kind
		X  Expr
	}
	// Binary is X Op Y.
	Binary struct {
		source.Span
		Op   Token
		X, Y Expr
	}
	// Attribute is X.Name.
	Attribute struct {
		source.Span
		X    Expr
		Name *Name
	}
	// Key is X["key"].
	Key struct {
		source.Span
		X   Expr
		Key *String
	}
	// Instance is a generic function with its types, as in X[Args].
	Instance struct {
		source.Span
		X    Expr
		Args []*Type
	}
	// Call is Callee(Args).
	Call struct {
		source.Span
		Callee Expr
		Args   []Expr
	}
	// New is `new Type()`.
	New struct {
		source.Span
		Type *Type
	}
)

// Plain returns the text of s, and reports false if s holds code.
func (s *String) Plain() (string, bool) {
	if len(s.Parts) == 0 {
		return "", true
	}
	if chars, ok := s.Parts[0].(*Chars); ok && len(s.Parts) == 1 {
		return chars.Text, true
	}
	return "", false
}

// Unparen returns x without the parentheses around it.
func Unparen(x Expr) Expr {
	for {
		paren, ok := x.(*Paren)
		if !ok {
			return x
		}
		x = paren.X
	}
}

func (*Import) stmt() {}
func (*Let) stmt()    {}
func (*Assign) stmt() {}
func (*Eval) stmt()   {}
func (*Void) stmt()   {}
func (*Return) stmt() {}
func (*Yield) stmt()  {}
func (*If) stmt()     {}
func (*Loop) stmt()   {}
func (*Func) stmt()   {}

func (*Bad) expr()       {}
func (*Name) expr()      {}
func (*Int) expr()       {}
func (*String) expr()    {}
func (*Chars) expr()     {}
func (*Paren) expr()     {}
func (*Unary) expr()     {}
func (*Binary) expr()    {}
func (*Attribute) expr() {}
func (*Key) expr()       {}
func (*Instance) expr()  {}
func (*Call) expr()      {}
func (*New) expr()       {}
