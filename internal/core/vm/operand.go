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
		if !fits || in.Op == OpRatio {
			return false
		}
		v = value.Int(i)
	default:
		v = measureOperation(r.Rules, op, a, b)
	}
	if t := r.Types[in.D]; v.IsVoid() || t != nil && !conforms(v, t) {
		return false
	}
	*to = v
	return true
}

// isLinear tells whether u is a unit that needs only a factor to convert, and whose numbers do not wrap around.
func isLinear(u unit.Unit) bool {
	const linear = 1<<unit.Length | 1<<unit.Time | 1<<unit.Mass | 1<<unit.Memory
	return linear>>u.Dimension()&1 != 0
}

// magnitude returns a plain int or float, or a linear measure. For anything else it gives NaN.
func magnitude(v value.Value) (float64, unit.Unit) {
	if u := v.Unit(); u != unit.None && isLinear(u) {
		return v.Float(), u
	}
	return v.Real(), unit.None
}

// measureOperation does arithmetic on floats and linear measures, and gives void where the rules have to.
func measureOperation(rules *Rules, op Operator, a, b value.Value) value.Value {
	x, ua := magnitude(a)
	y, ub := magnitude(b)
	u := max(ua, ub)
	switch mixed := (ua == unit.None) != (ub == unit.None); {
	case op == Mod && u == unit.None:
		if r, ok := shortRemainder(x, y); ok {
			return value.Float(r)
		}
		return value.Void()
	case op == Mod, op == Div && ub != unit.None, op == Mul && !mixed && u != unit.None, op <= Sub && mixed && !rules.BareMeasures:
		return value.Void()
	case !mixed && ua != ub:
		if ua.Dimension() != ub.Dimension() {
			return value.Void()
		}
		u = unit.Common(ua, ub)
		x, y = convertTo(rules, u, x, ua), convertTo(rules, u, y, ub)
	}
	// An infinite operand makes an infinite sum in every language. Whether an overflow does is up to the rules.
	if z := FloatOperation(op, x, y); isFinite(z) || op <= Sub && !math.IsNaN(z) && !(isFinite(x) && isFinite(y)) && u == unit.None {
		return value.Measure(z, u)
	}
	return value.Void()
}

func convertTo(rules *Rules, to unit.Unit, x float64, from unit.Unit) float64 {
	if from == to {
		return x
	}
	return rules.Ratios.Convert(x, from, to)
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
	x, ua := magnitude(a)
	y, ub := magnitude(b)
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return 0, false
	case ua == unit.None && ub == unit.None:
		const exactInts = 1 << 53 // no float rounds an int below this
		return cmp.Compare(x, y), a.IsFloat() && b.IsFloat() || math.Abs(x) < exactInts
	case !rules.Measures || rules.Ratios == unit.Stepwise || ua.Dimension() != ub.Dimension():
		return 0, false
	case ua == ub:
		return cmp.Compare(x, y), true
	}
	return rules.Ratios.Compare(x, ua, y, ub), true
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
