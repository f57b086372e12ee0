package vm

import (
	"cmp"
	"math"
	"strings"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

// operands returns the two sides of an arithmetic instruction, as they were written.
func operands(in *Instr, regs value.Window, r *routine) (a, b value.Value) {
	a = *regs.At(in.B)
	switch in.Op {
	case OpAddI, OpMulI, OpDivI, OpModI, OpBitsI:
		b = value.Int(int64(in.C))
		if Operator(in.N) == Sub {
			b = value.Int(-int64(in.C))
		}
	case OpFloatK:
		b = r.consts[in.C]
	case OpNegate:
		return value.Int(-1), a
	default:
		b = *regs.At(in.C)
	}
	if in.N&Swapped != 0 {
		return b, a
	}
	return a, b
}

// compared returns the two sides of a comparison, as they were written.
func compared(in *Instr, regs value.Window, r *routine) (a, b value.Value) {
	a = *regs.At(in.A)
	switch {
	case in.Op == OpJumpLess || in.Op == OpJumpEqual:
		b = *regs.At(in.B)
	case in.Op == OpJumpEqualK:
		b = r.consts[in.B]
	case in.N&WasFloat != 0:
		b = value.Float(float64(in.B))
	default:
		b = value.Int(int64(in.B))
	}
	if in.N&Swapped != 0 {
		return b, a
	}
	return a, b
}

func (m *Machine) shortArithmetic(in *Instr, regs value.Window, r *routine) bool {
	to, op := regs.At(in.A), Operator(in.N)
	if in.X&Guarded != 0 && to.IsCell() {
		return false
	}
	var v value.Value
	switch a, b := operands(in, regs, r); {
	case a.IsStr() && b.IsStr():
		if op != Add || !r.Rules.JoinsText || r.Types[in.D] != nil && !a.In(r.Types[in.D].Accepts) {
			return false
		}
		v = m.Append(a, b.Str())
	case !r.Rules.Measures:
		return false
	case a.IsInt() && b.IsInt():
		i, fits := IntOperation(op, a.Int(), b.Int())
		if !fits || in.X&Exact != 0 {
			return false
		}
		v = value.Int(i)
	default:
		v = floatOperation(op, a.Real(), b.Real())
	}
	if t := r.Types[in.D]; v.IsVoid() || t != nil && !conforms(v, t) {
		return false
	}
	*to = v
	return true
}

// floatOperation gives a remainder, or a sum with an infinite term. Anything else it leaves to the rules, by void.
func floatOperation(op Operator, x, y float64) value.Value {
	if op == Mod {
		if r, ok := shortRemainder(x, y); ok {
			return value.Float(r)
		}
	} else if z := FloatOperation(op, x, y); op <= Sub && !math.IsNaN(z) && (!isFinite(x) || !isFinite(y)) {
		return value.Float(z)
	}
	return value.Void()
}

func (m *Machine) shortBranch(in *Instr, regs value.Window, f *frame) bool {
	rules := f.routine.Rules
	if in.Op == OpJumpTrue {
		v := *regs.At(in.A)
		if !rules.Truthiness || !v.IsInt() && !v.IsStr() {
			return false
		}
		m.jumpIf(in, f, (v.IsInt() && v.Int() != 0 || v.Str() != "") != (in.X == Unless))
		return true
	}
	a, b := compared(in, regs, f.routine)
	order, known := m.shortOrder(rules, a, b)
	if known {
		m.jumpIf(in, f, Operator(in.N).Holds(order) != (in.N&Negated != 0))
	}
	return known
}

// shortOrder compares two strings, floats or linear measures of one family.
func (m *Machine) shortOrder(rules *Rules, a, b value.Value) (order int, known bool) {
	if a.IsStr() && b.IsStr() && rules.JoinsText {
		m.Scan(min(len(a.Str()), len(b.Str())))
		return strings.Compare(a.Str(), b.Str()), true
	}
	if a.Unit() != unit.None && b.Unit() != unit.None {
		return m.orderMeasures(rules, a, b)
	}
	const exactInts = 1 << 53 // no float rounds an int below this
	x, y := a.Real(), b.Real()
	return cmp.Compare(x, y), !math.IsNaN(x) && !math.IsNaN(y) && (a.IsFloat() && b.IsFloat() || math.Abs(x) < exactInts)
}

// jumpIf takes a conditional jump if its outcome says so.
func (m *Machine) jumpIf(in *Instr, f *frame, taken bool) {
	if !taken {
		return
	}
	f.pc = in.target(in.C)
	if in.C < 0 {
		f.pc-- // onto the OpLoop that takes the turn
	}
}
