package econ

import (
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/econ/syntax"
)

// lowering turns the tree of one file into the intermediate form.
type lowering struct {
	*runtime
	heap   *value.Heap
	file   *source.File
	places *places
	fn     *ir.Func // being lowered
	level  *level
	marks  *instrument.Marks
}

// places holds where the code from macros came from. A span that starts below zero is an index into it.
type places struct {
	file *source.File
	all  []syntax.Place
}

func (p *places) blame(span source.Span) (source.Span, []source.Note) {
	if span.Start >= 0 {
		return span, nil
	}
	return p.all[^span.Start].Blame(p.file)
}

func newLowering(h *value.Heap, file *source.File) *lowering {
	return &lowering{runtime: sharedRuntime(), heap: h, file: file, places: &places{file: file}, fn: new(ir.Func), level: new(level)}
}

// at returns the span for an instruction that is made from the text at place.
func (l *lowering) at(place syntax.Place) source.Span {
	if place.From == nil {
		return place.Span
	}
	l.places.all = append(l.places.all, place)
	return source.Span{Start: -source.Pos(len(l.places.all))}
}

// blamed returns the text that a note about place points at.
func (l *lowering) blamed(place syntax.Place) source.Location { return l.file.At(place.Outermost()) }

func (l *lowering) signature(name string, at source.Span) vm.Signature {
	return vm.Signature{Name: name, At: l.file.At(at), Rules: &l.rules, Body: name == "", Blame: l.places.blame}
}

func null() ir.Expr            { return ir.Constant(value.Null()) }
func text(s string) ir.Expr    { return ir.Constant(value.Str(s)) }
func number(f float64) ir.Expr { return ir.Constant(value.Float(f)) }

func isKind(x ir.Expr, kind value.Kind) ir.Expr { return &ir.IsKind{X: x, Kinds: 1 << kind} }

func (l *lowering) expr(x syntax.Expr) ir.Expr {
	return l.marks.Expr(l.byKind(x), written(x))
}

// written returns the text of x in the file, which for what a macro has put together is the call of the macro.
func written(x syntax.Expr) source.Span {
	switch x := x.(type) {
	case *syntax.Binary:
		if x.Op.From != nil {
			return x.Op.Outermost()
		}
	case *syntax.Cond:
		if x.Op.From != nil {
			return x.Op.Outermost()
		}
	}
	return x.Where().Outermost()
}

func (l *lowering) byKind(x syntax.Expr) ir.Expr {
	l.heap.Step(1)
	switch x := x.(type) {
	case *syntax.NumberLit:
		return number(x.Value)
	case *syntax.StringLit:
		return text(x.Value)
	case *syntax.BoolLit:
		return ir.Constant(value.Bool(x.Value))
	case *syntax.Ref:
		return l.reference(x, false)
	case *syntax.Paren:
		return l.expr(x.X)
	case *syntax.Unary:
		return l.unary(x)
	case *syntax.Binary:
		return l.binary(x)
	case *syntax.Cond:
		return &ir.Cond{At: l.at(x.Op.Place), Cond: l.expr(x.If), Then: l.expr(x.Then), Else: l.expr(x.Else)}
	case *syntax.Access:
		return l.access(x)
	case *syntax.Call:
		return l.call(x)
	case *syntax.Array:
		return l.array(x, nil)
	case *syntax.Object:
		return l.object(x, nil)
	default:
		return null()
	}
}

// operand is expr for the operand of an operator, where an entry stands for its value.
func (l *lowering) operand(x syntax.Expr) ir.Expr {
	if ref, ok := x.(*syntax.Ref); ok {
		return l.marks.Expr(l.reference(ref, true), ref.Outermost())
	}
	return l.expr(x)
}

func (l *lowering) unary(x *syntax.Unary) ir.Expr {
	at, operand := l.at(x.Op.Place), l.operand(x.X)
	switch v, _ := ir.Known(operand); {
	case x.Op.Kind == syntax.Not:
		return &ir.Not{At: at, X: operand}
	case x.Op.Kind == syntax.Hash:
		return ir.CallNative(at, l.length, operand)
	case v.IsFloat():
		return number(-v.Float())
	}
	return &ir.Negate{At: at, X: operand}
}

func (l *lowering) binary(x *syntax.Binary) ir.Expr {
	at, left, right := l.at(x.Op.Place), l.operand(x.X), l.operand(x.Y)
	switch x.Op.Kind {
	case syntax.Or, syntax.And:
		return &ir.Logical{At: at, Or: x.Op.Kind == syntax.Or, X: left, Y: right}
	case syntax.Backslash:
		return ir.CallNative(at, l.joinLines, left, right)
	default:
		return &ir.Binary{At: at, Op: operatorOf(x.Op.Kind), X: left, Y: right}
	}
}

func operatorOf(kind syntax.Kind) vm.Operator {
	return [...]vm.Operator{
		syntax.Equal: vm.Equal, syntax.NotEqual: vm.NotEqual, syntax.Less: vm.Less, syntax.LessEqual: vm.LessEqual,
		syntax.Greater: vm.Greater, syntax.GreaterEqual: vm.GreaterEqual,
		syntax.Plus: vm.Add, syntax.Minus: vm.Sub, syntax.Star: vm.Mul, syntax.Slash: vm.Div, syntax.Percent: vm.Mod,
	}[kind]
}

func (l *lowering) access(x *syntax.Access) ir.Expr {
	at, of, key := l.at(x.Step), l.expr(x.X), l.expr(x.Key)
	if name, _ := ir.Known(key); name.IsStr() {
		return &ir.Member{At: at, Of: of, Site: vm.Site{Name: name.Str()}}
	}
	return ir.CallNative(at, l.index, of, key)
}

// condition lowers the body of a lambda that must give a bool, where what names it in the error.
func (l *lowering) condition(x syntax.Expr, what string, nilIsTrue bool) ir.Expr {
	lowered := l.expr(x)
	switch lowered := lowered.(type) {
	case *ir.Logical, *ir.Not:
		return lowered
	case *ir.Binary:
		if lowered.Op >= vm.Equal {
			return lowered
		}
	}
	return ir.CallNative(l.at(x.Where()), l.needBool, lowered, text(what), ir.Constant(value.Bool(nilIsTrue)))
}

// closure lowers a lambda whose body a helper calls.
func (l *lowering) closure(name string, at syntax.Place, params []string, body func() []ir.Stmt) ir.Expr {
	outer := l.fn
	fn := &ir.Func{Signature: l.signature(name, l.blamed(at).Span)}
	l.fn = fn
	bindings := make([]*binding, len(params))
	for i, param := range params {
		fn.Params, fn.Vars = append(fn.Params, vm.Param{Name: param}), append(fn.Vars, new(ir.Var))
		bindings[i] = l.bind(param, ir.Read(fn.Vars[i]))
	}
	l.with(bindings, func() { fn.Body = body() })
	l.fn = outer
	return &ir.Closure{Func: fn}
}
