package lower

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

func (l *Lowerer) markedStmt(s syntax.Stmt) []ir.Stmt {
	lowered := l.stmt(s)
	if _, braces := s.(*syntax.Block); !braces {
		l.Marks.Stmt(s.Range(), lowered...)
	}
	return lowered
}

func (l *Lowerer) stmt(s syntax.Stmt) []ir.Stmt {
	l.heap.Step(1)
	var out ir.Stmt
	switch s := s.(type) {
	case *syntax.Block:
		out = &ir.Block{Body: l.branch(s)}
	case *syntax.Let:
		return l.let(s)
	case *syntax.Assign:
		out = l.assign(s)
	case *syntax.ExprStmt:
		if !s.Semicolon {
			out = l.returns(s.Span, s.X)
		} else {
			out = &ir.Eval{X: l.optional(s.X)}
		}
	case *syntax.Drop:
		return l.drop(s)
	case *syntax.Return:
		out = l.returns(s.Span, s.Value)
	case *syntax.Jump:
		return l.jump(s)
	case *syntax.If:
		chain := new(ir.If)
		for _, b := range s.Branches {
			chain.Branches = append(chain.Branches, ir.Branch{At: b.Cond.Range(), Cond: l.expr(b.Cond), Body: l.branch(b.Body)})
		}
		chain.Else = l.branch(s.Else)
		out = chain
	case *syntax.While:
		out = l.loop(s.Span, s.Label, s.Cond, s.Body, nil)
	case *syntax.For:
		out = l.forStmt(s)
	case *syntax.ForIn:
		out = l.forIn(s)
	case *syntax.Switch:
		out = l.switchStmt(s)
	case *syntax.Try:
		out = l.try(s)
	case *syntax.AsyncStmt:
		out = &ir.Eval{X: l.task(s, func() []ir.Stmt { return l.branch(s.Body) })}
	default:
		return nil
	}
	return []ir.Stmt{out}
}

// fail is code that raises a new error each time that it runs.
func fail(at source.Span, err func() error) *ir.Call {
	return ir.CallNative(at, vm.Helper("fail", func(*vm.Machine, []value.Value) (value.Value, error) { return value.Void(), err() }))
}

func (l *Lowerer) let(s *syntax.Let) []ir.Stmt {
	switch {
	case s.Pattern != nil:
		return l.pattern(s.Pattern, l.stored(s.Value))
	case l.isRedeclared(&s.Name):
		return []ir.Stmt{l.declare(&s.Name, nil, nil)}
	}
	t := l.optionalType(s.Type)
	if !l.resolved.Binding(&s.Name).Recursive {
		return []ir.Stmt{l.declare(&s.Name, t, l.initial(s, t))}
	}
	declare := l.declare(&s.Name, t, ir.Constant(value.Null()))
	return []ir.Stmt{declare, &ir.Assign{Var: l.lookup(&s.Name).Var, Value: l.initial(s, t), Raw: true}}
}

// initial lowers the first value of a variable of the type t. It returns nil if there is none.
func (l *Lowerer) initial(s *syntax.Let, t *value.Type) (x ir.Expr) {
	switch name := s.Name.Name; {
	case s.Value == nil && l.VoidIsNull:
		return ir.Constant(value.Null())
	case s.Value == nil && s.Const:
		return fail(s.Span, func() error { return vm.Failf("NoValue", "the const `%s` needs a value", name) })
	case s.Value == nil:
		return nil
	case s.Using:
		// A value that fails its cast is dropped too, and so is the new one that a cast may give.
		x = l.hold(s.Span, l.needed(s.Value))
		if t != nil {
			x = l.hold(s.Span, &ir.Cast{At: s.Value.Range(), X: x, Type: t})
		}
		return x
	case t != nil:
		return &ir.Cast{At: s.Value.Range(), X: l.aliasOr(s.Value, l.References), Type: t}
	}
	return l.aliasOr(s.Value, true)
}

func (l *Lowerer) drop(s *syntax.Drop) (out []ir.Stmt) {
	for _, target := range s.Targets {
		at, name := target.Range(), nameOf(target)
		if member, ok := target.(*syntax.Member); ok {
			out = append(out, &ir.Eval{X: ir.CallNative(at, l.helpers.dropMember, l.head(member.X), text(member.Name.Name))})
		} else if v := l.lookup(target); v != nil {
			out = append(out, &ir.Assign{Var: v.Var, Value: ir.CallNative(at, l.helpers.dropValue, ir.Read(v.Var)), Raw: true})
		} else {
			out = append(out, &ir.Eval{X: ir.CallNative(at, l.helpers.dropName, text(name))})
		}
	}
	return out
}

func (l *Lowerer) switchStmt(s *syntax.Switch) ir.Stmt {
	declare, subject := temporary(l.stored(s.Subject))
	chain := new(ir.If)
	for _, c := range s.Cases {
		if c.Body == nil {
			break // its labels lead to the default, as does every other value
		}
		tests := make([]ir.Expr, len(c.Labels))
		for i, label := range c.Labels {
			test := &ir.Binary{At: label.Range(), Op: vm.Equal, X: subject, Y: l.expr(label)}
			l.Marks.Match(test, l.file, s.Subject.Range(), label.Range())
			tests[i] = test
		}
		chain.Branches = append(chain.Branches, ir.Branch{At: c.Span, Cond: anyOf(tests), Body: l.branch(c.Body)})
	}
	chain.Else = l.branch(s.Default)
	return &ir.Block{Body: []ir.Stmt{declare, chain}}
}

// anyOf joins tests by ||, as a balanced tree, since there may be any number of them.
func anyOf(tests []ir.Expr) ir.Expr {
	if len(tests) == 1 {
		return tests[0]
	}
	return &ir.Logical{Or: true, X: anyOf(tests[:len(tests)/2]), Y: anyOf(tests[len(tests)/2:])}
}

func (l *Lowerer) try(s *syntax.Try) ir.Stmt {
	out := &ir.Try{Body: l.branch(s.Body)}
	if s.Text != nil { // first, since a cast of the error may raise another
		out.Catch = append(out.Catch, l.declare(s.Text, nil, ir.CallNative(s.Text.Span, l.helpers.caughtText)))
	}
	if s.Name != nil {
		out.Catch = append(out.Catch, l.catchVariable(s))
	}
	out.Catch = append(out.Catch, l.branch(s.Catch)...)
	return out
}

func (l *Lowerer) catchVariable(s *syntax.Try) ir.Stmt {
	d, t := l.Dialect, l.optionalType(s.Type)
	var caught ir.Expr = ir.CallNative(s.Name.Span, vm.Helper("catch", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		return d.Caught(m, t)
	}))
	if t != nil && l.CatchesValues {
		caught = &ir.Cast{At: s.Type.Span, X: caught, Type: t}
	}
	return l.declare(s.Name, nil, caught)
}
