// Package resolve binds each name in a tree of Stof or Ase, once, for the lowering, the checker and the editor.
//
// One walk in the order of evaluation keeps the variables that are in scope. A name that one of them has is a Use of
// that Binding. Any other is Free: it means a root, an object, a library or a caller's variable, and is looked up when
// the code runs. A name after a dot, a field's key and a type's name are neither.
//
// A variable comes into scope after its own value, and stays until its block ends. The walk accepts trees with syntax
// errors, leaves the tree unchanged, and takes time in proportion to it.
package resolve

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// Kind says what declares a variable.
type Kind uint8

// The kinds of Binding.
const (
	Local     Kind = iota // `let`, `const` or `using`
	Parameter             // of a function or an arrow
	LoopItem              // the variable of a for-in
	LoopState             // one of LoopNames, which a for-in gives its body unasked
	Caught                // a variable of a `catch`
	Outer                 // given by the caller of Tree or Input
)

// LoopNames is the names that a for-in gives its body. Only some editions have the first.
func LoopNames() [5]string { return [...]string{"iterable", "length", "index", "first", "last"} }

// Binding is one variable.
type Binding struct {
	Name string
	Kind Kind
	// Ident declares it. It is nil for LoopState and Outer.
	Ident *syntax.Ident
	// Decl is the *Let, *Param, *ForIn or *Try that holds Ident, perhaps inside a pattern. It is nil for Outer.
	Decl syntax.Node
	// Shorthand is set if Ident is also a key, as in `let { a } = o`. Renaming it has to write `a: b`.
	Shorthand bool
	Const     bool
	Type      *syntax.Type // as declared, or nil

	// Scope is the text in which the name means this variable, unless an inner one hides it.
	Scope    source.Span
	Function *Function
	Uses     []Use // in the order of evaluation, without the declaration
	Assigned bool  // some use is an Assign or a Drop
	Captured bool  // an arrow uses it
	// Recursive is set if the variable's own value, an arrow, uses it.
	Recursive bool

	hides *Binding // the next variable of this name further out
	block *block
}

// Role says what is done with a name.
type Role uint8

// The roles.
const (
	Read      Role = iota // `x`
	Head                  // `x.a`, `x.f()` or `x[i]`
	Call                  // `x()`
	Assign                // `x = v` or `x += v`
	Drop                  // `drop x`
	Shorthand             // `new { x }`, which renaming has to write as `x: y`
	Redeclare             // a second `let x` in the same block, which fails when it runs
)

// Use is one mention of a name.
type Use struct {
	Ident *syntax.Ident
	Role  Role
	// Function is the one whose text holds the mention.
	Function *Function
}

// Free is a mention of a name that is no variable. `self`, `super`, and where they are keywords `this`, `Infinity`
// and `NaN`, are not listed.
type Free struct {
	Use
	// Around is the variable of that name around the arrow, in an edition whose arrows capture nothing. The name
	// means it if the arrow is called from there.
	Around *Binding

	object *object
}

// Function is code with variables of its own.
type Function struct {
	// Node is a *Func, *Arrow, *AsyncStmt or *AsyncExpr, or the root of the tree for the code outside all those.
	Node  syntax.Node
	Outer *Function
	// Captures is the variables from further out that it uses, or that a function inside it does, in the order of
	// their first use. An arrow shares them, and a task gets copies.
	Captures []*Binding
	// SeesCallers is set if a free name may be a variable of its callers.
	SeesCallers bool
	// CallersFirst is set if a caller's variable even hides a captured one.
	CallersFirst bool

	captured map[*Binding]bool
}

// Result is what is known of the names in one tree.
type Result struct {
	Bindings []*Binding // in the order of their declarations
	Free     []*Free    // in the order of evaluation
	// TakesFieldHandles is set if the tree calls Data.field.
	TakesFieldHandles bool

	choices   *edition.Choices
	bindings  map[*syntax.Ident]*Binding
	free      map[*syntax.Ident]*Free
	functions map[syntax.Node]*Function
	loops     map[*syntax.ForIn][]*Binding
	declared  map[string]bool // the roots and types of the tree
	faults    []fault
}

// Tree resolves a *Document, a *Func or an expression. Outer is the variables around it, of which only Name and
// Const need be set.
func Tree(root syntax.Node, id edition.ID, outer ...*Binding) *Result {
	r := newResolver(root, id, outer)
	switch root := root.(type) {
	case *syntax.Document:
		r.members(root.Members)
		r.expr(root.Value)
	case *syntax.Func:
		r.function(root)
	case syntax.Expr:
		r.expr(root)
	}
	return r.Result
}

// Input resolves statements that were typed at a prompt. Kept is the variables of earlier inputs, as for Tree. An
// outermost variable may be declared again.
func Input(input *syntax.Block, id edition.ID, kept ...*Binding) *Result {
	r := newResolver(input, id, kept)
	for i, s := range input.Stmts {
		if _, declares := s.(*syntax.Let); declares {
			r.open(input.End)
		}
		r.stmt(s, i == len(input.Stmts)-1)
	}
	return r.Result
}

// Binding returns the variable that ident declares or means, or nil.
func (r *Result) Binding(ident *syntax.Ident) *Binding { return r.bindings[ident] }

// FreeName returns the entry of Free for ident, or nil.
func (r *Result) FreeName(ident *syntax.Ident) *Free { return r.free[ident] }

// Function returns the function of a *Func, *Arrow, *AsyncStmt or *AsyncExpr.
func (r *Result) Function(node syntax.Node) *Function { return r.functions[node] }

// LoopState returns the variables that a for-in gives its body, in the order of LoopNames. One that the edition lacks
// is nil.
func (r *Result) LoopState(loop *syntax.ForIn) []*Binding { return r.loops[loop] }

// At returns the variable whose declaration or use touches an offset, or nil.
func (r *Result) At(offset source.Pos) *Binding {
	touches := func(ident *syntax.Ident) bool { return ident != nil && ident.Start <= offset && offset <= ident.End }
	for _, b := range r.Bindings {
		if touches(b.Ident) || slices.ContainsFunc(b.Uses, func(use Use) bool { return touches(use.Ident) }) {
			return b
		}
	}
	return nil
}

// Visible returns the variables in scope at an offset, innermost first, without those that others hide.
func (r *Result) Visible(offset source.Pos) []*Binding {
	var visible []*Binding
	seen := make(map[string]bool)
	for _, b := range slices.Backward(r.Bindings) {
		if b.Scope.Start <= offset && offset <= b.Scope.End && !seen[b.Name] {
			seen[b.Name] = true
			visible = append(visible, b)
		}
	}
	return visible
}
