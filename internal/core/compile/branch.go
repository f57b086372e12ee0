package compile

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// jumpIf emits jumps that are taken if the truth of cond is want, and returns them for patching.
func (c *compiler) jumpIf(cond ir.Expr, want bool, at source.Span) []int {
	next := c.next
	defer func() { c.next = next }()
	unless := flag(!want, vm.Unless)
	switch x := cond.(type) {
	case *ir.Const:
		if x.Value.IsTrue() || x.Value.IsFalse() {
			return c.jumpAlwaysIf(x.Value.IsTrue() == want)
		}
	case *ir.Not:
		return c.jumpIf(x.X, !want, x.At)
	case *ir.Logical:
		if x.Or == want {
			return append(c.jumpIf(x.X, want, x.At), c.jumpIf(x.Y, want, x.At)...)
		}
		decided := c.jumpIf(x.X, !want, x.At)
		jumps := c.jumpIf(x.Y, want, x.At)
		c.patch(decided...)
		return jumps
	case *ir.Cast:
		if x.Type.Accepts.Has(value.KindBool) && isTest(x.X) {
			return c.jumpIf(x.X, want, at)
		}
	case *ir.IsKind:
		if k, constant := x.X.(*ir.Const); constant {
			return c.jumpAlwaysIf(k.Value.In(x.Kinds) == want)
		}
		return []int{c.emit(vm.Instr{Op: vm.OpJumpKind, A: c.operand(x.X), B: mask(x.Kinds), X: unless})}
	case *ir.Binary:
		if x.Op >= vm.Equal {
			return []int{c.emitAt(x.At, c.comparison(x, want))}
		}
	}
	return []int{c.emitAt(at, vm.Instr{Op: vm.OpJumpTrue, A: c.operand(cond), X: unless})}
}

// jumpAlwaysIf is jumpIf for a constant. It emits a test that always holds, since only a conditional jump takes a turn
// when it goes back.
func (c *compiler) jumpAlwaysIf(taken bool) []int {
	if !taken {
		return nil
	}
	return []int{c.emit(vm.Instr{Op: vm.OpJumpKind, B: mask(^value.Kinds(0))})}
}

// isTest tells whether x always gives a boolean.
func isTest(x ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Not, *ir.Logical, *ir.IsKind:
		return true
	case *ir.Binary:
		return x.Op >= vm.Equal
	}
	return false
}

// comparison expresses all six comparisons by < and ==, which is right for ints and for floats that are not NaN.
// The instruction keeps what was written for every other case.
func (c *compiler) comparison(x *ir.Binary, want bool) vm.Instr {
	op := x.Op
	if op == vm.NotEqual {
		op, want = vm.Equal, !want
	}
	in := vm.Instr{A: c.operandBefore(x.X, x.Y), N: uint16(op)}
	if !want {
		in.N |= vm.Negated
	}
	opposite := op == vm.LessEqual || op == vm.GreaterEqual
	greater := op == vm.Greater || op == vm.LessEqual
	in.X = flag(want == opposite, vm.Unless)
	i, small := smallInt(x.Y)
	k, constant := x.Y.(*ir.Const)
	if constant && k.Value.IsFloat() && k.Value.Float() == float64(k.Value.ToInt()) {
		i, small = smallInt(ir.Constant(value.Int(k.Value.ToInt())))
		if small {
			in.N |= vm.WasFloat
		}
	}
	switch {
	case op == vm.Equal && small:
		in.Op, in.B = vm.OpJumpEqualI, i
	case op == vm.Equal && constant:
		in.Op, in.B = vm.OpJumpEqualK, c.constant(k.Value)
	case op == vm.Equal:
		in.Op, in.B = vm.OpJumpEqual, c.operand(x.Y)
	case small && greater:
		in.Op, in.B = vm.OpJumpGreaterI, i
	case small:
		in.Op, in.B = vm.OpJumpLessI, i
	case greater:
		in.Op, in.A, in.B, in.N = vm.OpJumpLess, c.operand(x.Y), in.A, in.N|vm.Swapped
	default:
		in.Op, in.B = vm.OpJumpLess, c.operand(x.Y)
	}
	return in
}
