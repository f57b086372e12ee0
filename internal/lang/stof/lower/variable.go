package lower

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

// variable is what a binding becomes.
type variable struct {
	*ir.Var
	fn *function // that declares it
	// lends is set if it may hold a reference, or a collection that it owns: what leaves it must be shared.
	lends bool
	// unset is set if it may hold void.
	unset bool
	// derived, if it is set, stands for the variable, which has no register.
	derived ir.Expr
}

// define makes the variable of a binding. Assignments are cast to t, which may be nil.
func (l *Lowerer) define(b *resolve.Binding, t *value.Type) *variable {
	v := &variable{fn: l.fn, lends: l.fn.uses.lending[b.Name]}
	v.Var = &ir.Var{Name: b.Name, Shared: b.Captured, Guarded: true, Type: t, Const: b.Const, MayAlias: l.fn.uses.aliases[b.Name]}
	l.variables[b] = v
	return v
}

// declare lowers the declaration of a name, with its first value.
func (l *Lowerer) declare(name *syntax.Ident, t *value.Type, initial ir.Expr) ir.Stmt {
	if l.isRedeclared(name) {
		text := name.Name
		return &ir.Eval{X: fail(name.Span, func() error {
			return vm.Failf("DeclareExisting", "`%s` is already declared in this block", text).WithHint("leave out `let` to assign to it")
		})}
	}
	b := l.resolved.Binding(name)
	v := l.define(b, t)
	v.unset = initial == nil
	// Nothing is left for a guard to do: there is no type, no reference and no box, and what is assigned is not void.
	if t == nil && !v.MayAlias && !v.Shared && l.VoidIsNull && !l.Boxes && !l.fn.uses.boxed[b.Name] && isFresh(initial) {
		v.Guarded = false
	}
	if list, literal := initial.(*ir.List); literal {
		list.Owned = v.lends && !l.Shares
	}
	return &ir.Declare{Var: v.Var, Value: initial}
}

// isFresh tells whether x is a value that the code has just made, and so no cell.
func isFresh(x ir.Expr) bool {
	switch x.(type) {
	case *ir.Const, *ir.Binary, *ir.Negate, *ir.List, *ir.Concat:
		return true
	}
	return false
}

func (l *Lowerer) isRedeclared(name *syntax.Ident) bool {
	return l.resolved.Binding(name).Ident != name
}

// lookup returns the variable that x is, or nil if x is no name or has to be looked up when the code runs.
func (l *Lowerer) lookup(x syntax.Expr) *variable {
	ident, _ := syntax.Unparen(x).(*syntax.Ident)
	if v := l.variables[l.resolved.Binding(ident)]; v != nil && l.reaches(v) {
		return v
	}
	return nil
}

// reaches tells whether the name of v certainly means v here.
func (l *Lowerer) reaches(v *variable) bool { return v.fn == l.fn || !l.fn.callersFirst }

// refer turns a variable into a reference, if it is none yet, and gives that.
func (l *Lowerer) refer(at source.Span, v *variable) ir.Expr {
	if v.Shared {
		return &ir.Cell{Var: v.Var}
	}
	turn := &ir.Assign{Var: v.Var, Value: ir.CallNative(at, l.helpers.refer, ir.Read(v.Var)), Raw: true}
	return &ir.Do{Body: []ir.Stmt{turn}, Result: ir.Read(v.Var)}
}
