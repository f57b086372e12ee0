package asda

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/asda/syntax"
	"example.com/weft/internal/lang/asda/types"
)

func (l *lowerer) expr(x syntax.Expr) ir.Expr {
	if x == nil {
		return nil
	}
	return l.marks.Expr(l.byKind(x), x.Range())
}

func (l *lowerer) byKind(x syntax.Expr) ir.Expr {
	switch x := x.(type) {
	case *syntax.Int:
		l.at = x.Span
		n, _ := l.heap.ParseInteger(x.Text, 10)
		return ir.Constant(n)
	case *syntax.Chars:
		return ir.Constant(value.Str(x.Text))
	case *syntax.String:
		return l.template(x)
	case *syntax.Paren:
		return l.expr(x.X)
	case *syntax.Instance:
		return l.expr(x.X)
	case *syntax.Name:
		return l.read(x)
	case *syntax.Attribute:
		return l.attribute(x)
	case *syntax.Key:
		name, _ := x.Key.Plain()
		return &ir.Member{At: x.Span, Of: l.expr(x.X), Site: vm.Site{Name: name}}
	case *syntax.Call:
		return l.call(x)
	case *syntax.New:
		return &ir.List{At: x.Span}
	case *syntax.Unary:
		if x.Op == syntax.Not {
			return &ir.Not{At: x.Span, X: l.expr(x.X)}
		}
		return &ir.Negate{At: x.Span, X: l.expr(x.X)}
	case *syntax.Binary:
		return l.binary(x)
	}
	return nil
}

var operators = [...]vm.Operator{
	syntax.Plus: vm.Add, syntax.Minus: vm.Sub, syntax.Times: vm.Mul, syntax.Divide: vm.Div, syntax.Modulo: vm.Mod,
	syntax.Equal: vm.Equal, syntax.NotEqual: vm.NotEqual, syntax.Less: vm.Less, syntax.LessEqual: vm.LessEqual,
	syntax.Greater: vm.Greater, syntax.GreaterEqual: vm.GreaterEqual,
}

func (l *lowerer) binary(x *syntax.Binary) ir.Expr {
	left, right := l.expr(x.X), l.expr(x.Y)
	switch op := x.Op.Kind; {
	case op == syntax.And || op == syntax.Or:
		return &ir.Logical{At: x.Span, Or: op == syntax.Or, X: left, Y: right}
	case l.Info.Types[x].Kind == types.Str:
		joined, ok := left.(*ir.Concat)
		if !ok {
			joined = &ir.Concat{Parts: []ir.Expr{left}}
		}
		joined.At = x.Span
		return extend(joined, right)
	default:
		return &ir.Binary{At: x.Span, Op: operators[op], X: left, Y: right}
	}
}

// extend adds a string to a Concat, so that a whole chain of joins builds only one.
func extend(joined *ir.Concat, part ir.Expr) *ir.Concat {
	if inner, ok := part.(*ir.Concat); ok {
		joined.Parts = append(joined.Parts, inner.Parts...)
	} else {
		joined.Parts = append(joined.Parts, part)
	}
	return joined
}

func (l *lowerer) template(x *syntax.String) ir.Expr {
	if plain, ok := x.Plain(); ok {
		return ir.Constant(value.Str(plain))
	}
	joined := &ir.Concat{At: x.Span}
	for _, part := range x.Parts {
		extend(joined, l.toString(part.Range(), l.Info.Types[part].Kind, l.expr(part)))
	}
	return joined
}

func (l *lowerer) toString(at source.Span, kind types.Kind, x ir.Expr) ir.Expr {
	switch kind {
	case types.Str:
		return x
	case types.Object:
		return l.operate(types.ToString, at, x)
	default:
		return &ir.Concat{At: at, Parts: []ir.Expr{x}}
	}
}

func (l *lowerer) read(name *syntax.Name) ir.Expr {
	s := l.Info.Symbols[name]
	switch {
	case s.Role == types.Builtin && !s.Assigned:
		return l.builtin(s.Name, name.Span)
	case s == l.self && !s.Assigned:
		return &ir.This{}
	}
	read := ir.Read(l.variable(s))
	if !l.Info.MaybeUnset[name] {
		return read
	}
	fail := &ir.Eval{X: ir.CallNative(name.Span, l.unset, ir.Constant(value.Str(s.Name)))}
	return &ir.Do{Body: []ir.Stmt{ir.When(name.Span, &ir.IsKind{X: read, Kinds: 1 << value.KindVoid}, fail)}, Result: read}
}

// builtin returns the value that a built-in name starts with.
func (l *lowerer) builtin(name string, at source.Span) ir.Expr {
	if name == "TRUE" || name == "FALSE" {
		return ir.Constant(value.Bool(name == "TRUE"))
	}
	return l.adapter(name, at, 1, func(args []ir.Expr) ir.Expr { return l.callBuiltin(name, at, args[0]) })
}

func (l *lowerer) callBuiltin(name string, at source.Span, arg ir.Expr) ir.Expr {
	if name == "next" {
		return &ir.Next{At: at, Generator: arg}
	}
	return ir.CallNative(at, l.print, arg)
}

// method returns the method that x names, if it names one.
func (l *lowerer) method(x *syntax.Attribute) (types.Method, bool) {
	return l.Info.Types[x.X].Method(x.Name.Text)
}

func (l *lowerer) attribute(x *syntax.Attribute) ir.Expr {
	if export := l.Info.Symbols[x.Name]; export != nil {
		name, _ := x.X.(*syntax.Name)
		return l.readExport(x.Span, l.Info.Symbols[name], export)
	}
	m, ok := l.method(x)
	if !ok {
		return &ir.Member{At: x.Span, Of: l.expr(x.X), Site: vm.Site{Name: x.Name.Text}}
	}
	receiver := &ir.Var{Shared: true}
	return &ir.Do{
		Body: []ir.Stmt{&ir.Declare{Var: receiver, Value: l.expr(x.X)}},
		Result: l.adapter(m.Name, x.Span, len(l.Info.Types[x].Parts), func(args []ir.Expr) ir.Expr {
			return l.callMethod(m, x.Span, append([]ir.Expr{ir.Read(receiver)}, args...))
		}),
	}
}

// callMethod calls m on the first of args.
func (l *lowerer) callMethod(m types.Method, at source.Span, args []ir.Expr) ir.Expr {
	if m.Operation == types.ToString {
		return l.toString(at, m.Receiver, args[0])
	}
	return l.operate(m.Operation, at, args...)
}

func (l *lowerer) operate(op types.Operation, at source.Span, args ...ir.Expr) ir.Expr {
	return &ir.Call{At: at, Native: l.methods[op].native, Intrinsic: l.methods[op].intrinsic, Args: args}
}

func (l *lowerer) call(x *syntax.Call) ir.Expr {
	callee := syntax.Unparen(x.Callee)
	if instance, ok := callee.(*syntax.Instance); ok {
		callee = instance.X
	}
	switch callee := callee.(type) {
	case *syntax.Name:
		if s := l.Info.Symbols[callee]; s.Role == types.Builtin && !s.Assigned {
			return l.callBuiltin(s.Name, x.Span, l.expr(x.Args[0]))
		}
	case *syntax.Attribute:
		if m, ok := l.method(callee); ok {
			return l.callMethod(m, x.Span, l.exprs(append([]syntax.Expr{callee.X}, x.Args...)))
		}
	}
	return &ir.Call{At: x.Span, Callee: l.expr(callee), Args: l.exprs(x.Args)}
}

func (l *lowerer) exprs(xs []syntax.Expr) []ir.Expr {
	lowered := make([]ir.Expr, len(xs))
	for i, x := range xs {
		lowered[i] = l.expr(x)
	}
	return lowered
}
