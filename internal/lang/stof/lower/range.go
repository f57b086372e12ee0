package lower

import (
	"math"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// A loop over a range counts, and builds no list.

// progression lowers first + index × stride.
func progression(at source.Span, index, first, stride ir.Expr) ir.Expr {
	if k, ok := stride.(*ir.Const); !ok || !value.Same(k.Value, value.Int(1)) {
		index = &ir.Binary{At: at, Op: vm.Mul, X: index, Y: stride}
	}
	return &ir.Binary{At: at, Op: vm.Add, X: index, Y: first}
}

// isCountable tells whether a loop's subject calls the standard `range`, and nothing asks for its list.
func (l *Lowerer) isCountable(call *syntax.Call, s *syntax.ForIn) bool {
	fun, _ := call.Fun.(*syntax.Ident)
	if fun == nil || fun.Name != "range" || l.resolved.Binding(fun) != nil || call.Library != nil || call.Qualifier != nil {
		return false
	}
	builtin, iterable := l.libraries.Find(l.Vocabulary, naming.Standard(l.Vocabulary), fun.Name), l.resolved.LoopState(s)[0]
	return builtin != nil && builtin.Extension && iterable != nil && len(iterable.Uses) == 0 && len(call.Args) >= 1 && len(call.Args) <= 3 &&
		!slices.ContainsFunc(call.Args, func(arg syntax.Arg) bool { return arg.Name != nil })
}

// countedRange is subject for a call of `range`. Unless its arguments are plain ints and no caller has a variable of
// that name, the call is made after all.
func (l *Lowerer) countedRange(call *syntax.Call, out *ir.ForEach) (prepare []ir.Stmt, item ir.Expr) {
	full := &ir.Call{At: call.Span, Flags: vm.NeedsValue}
	l.bare(full, call.Fun.(*syntax.Ident))
	keep := func(x ir.Expr) ir.Expr {
		if _, constant := x.(*ir.Const); constant {
			return x
		}
		declare, held := temporary(x)
		prepare = append(prepare, declare)
		return held
	}
	full.Receiver = keep(full.Receiver)
	for _, arg := range call.Args {
		full.Args = append(full.Args, keep(l.stored(arg.Value)))
	}
	counting := ir.CallNative(call.Span, l.helpers.rangeCount, append([]ir.Expr{full.Receiver}, full.Args...)...)
	count := keep(quickCount(full, counting))
	out.Subject, item = orElse(count, full), ir.Read(out.Item)
	counted := &ir.IsKind{X: count, Kinds: 1 << value.KindInt}
	switch len(full.Args) {
	case 2:
		out.From = &ir.Cond{Cond: counted, Then: full.Args[0], Else: integer(0)}
	case 3:
		item = &ir.Cond{Cond: counted, Then: progression(out.At, item, full.Args[0], full.Args[2]), Else: item}
	}
	return prepare, item
}

// quickCount lowers the length of a range without a step, for the usual operands. Any others are left to counting.
func quickCount(call *ir.Call, counting ir.Expr) ir.Expr {
	if len(call.Args) > 2 {
		return counting
	}
	count := call.Args[len(call.Args)-1]
	var usual ir.Expr = &ir.IsKind{X: call.Receiver, Kinds: empty}
	also := func(test ir.Expr) { usual = &ir.Logical{X: usual, Y: test} }
	for _, bound := range call.Args {
		also(&ir.IsKind{X: bound, Kinds: 1 << value.KindInt})
	}
	if len(call.Args) == 2 { // the difference must not overflow
		also(&ir.Binary{Op: vm.GreaterEqual, X: call.Args[0], Y: integer(0)})
		also(&ir.Binary{Op: vm.GreaterEqual, X: count, Y: integer(0)})
		count = &ir.Binary{Op: vm.Sub, X: count, Y: call.Args[0]}
	}
	return &ir.Cond{Cond: usual, Then: count, Else: counting}
}

// rangeCount takes the variable `range` and the arguments of the call. It gives the length of the range, or null if
// the loop cannot count.
func rangeCount(_ *vm.Machine, args []value.Value) value.Value {
	bounds := args[1:]
	if args[0].Func() != nil || slices.ContainsFunc(bounds, func(v value.Value) bool { return !v.IsInt() }) {
		return value.Null()
	}
	start, end, step := int64(0), bounds[0].Int(), int64(1)
	if len(bounds) > 1 {
		start, end = end, bounds[1].Int()
	}
	if len(bounds) > 2 {
		step = bounds[2].Int()
	}
	span, fits := vm.IntOperation(vm.Sub, end, start)
	switch {
	case !fits || step == 0 || span == math.MinInt64:
		return value.Null()
	case span == 0 || span < 0 != (step < 0):
		return value.Int(0)
	case span%step != 0:
		return value.Int(span/step + 1)
	}
	return value.Int(span / step)
}

// numberRange is a range literal as a first number, a stride and a count. The stride is 0 if the step is.
type numberRange struct{ first, stride, count int64 }

func (l *Lowerer) numberRange(x *syntax.RangeLit) numberRange {
	whole := func(n *syntax.NumberLit) int64 { return l.Number(l.heap, n.Value).ToInt() }
	first, limit, step := whole(x.First), whole(x.Limit), int64(1)
	if x.Step != nil {
		step = max(whole(x.Step), -math.MaxInt64)
	}
	if step == 0 {
		return numberRange{}
	}
	direction, span := int64(1), uint64(limit)-uint64(first)
	if limit < first {
		direction, span = -1, -span
	}
	if step < 0 {
		first, direction, step = limit-direction, -direction, -step
	}
	count := span / uint64(step)
	if span%uint64(step) != 0 {
		count++
	}
	return numberRange{first, direction * step, int64(min(count, math.MaxInt64))}
}

func (r numberRange) builder() *vm.Native {
	return vm.Helper("range", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		if r.stride == 0 {
			return value.Void(), vm.Failf("RangeStep", "the step of a range cannot be 0")
		}
		m.ChargeEach(r.count, value.Size)
		m.Release(int(r.count) * value.Size)
		list := m.NewList(int(r.count))
		for i := range r.count {
			m.Step(1)
			list.Push(&m.Heap, value.Int(r.first+i*r.stride))
		}
		return list.Value(), nil
	})
}
