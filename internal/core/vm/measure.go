package vm

import (
	"cmp"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

// The shortcuts for numbers with units, under Rules.Measures.

// isLinear tells whether u is a unit that needs only a factor to convert, and whose numbers do not wrap around.
func isLinear(u unit.Unit) bool {
	const linear = 1<<unit.Length | 1<<unit.Time | 1<<unit.Mass | 1<<unit.Memory
	return linear>>u.Dimension()&1 != 0
}

// conversion brings numbers in two different units into their common one.
type conversion struct {
	left, right unit.Unit
	ratios      unit.Ratios
	common      unit.Unit // None if the rules have to do it
	factors     [2]factor
}

type factor struct{ numerator, denominator float64 }

func (f *factor) apply(x float64) float64 {
	if f.denominator == 1 {
		return float64(x * f.numerator)
	}
	return float64(x*f.numerator) / f.denominator
}

// conversionOf returns the conversion of two different units.
func (m *Machine) conversionOf(ratios unit.Ratios, left, right unit.Unit) *conversion {
	if m.conversions == nil {
		m.conversions = new([64]conversion)
	}
	c := &m.conversions[(11*left+right)%64]
	if c.left != left || c.right != right || c.ratios != ratios {
		c.prepare(ratios, left, right)
	}
	return c
}

func (c *conversion) prepare(ratios unit.Ratios, left, right unit.Unit) {
	*c = conversion{left: left, right: right, ratios: ratios}
	if !isLinear(left) || left.Dimension() != right.Dimension() {
		return
	}
	common := unit.Common(left, right)
	for i, from := range [...]unit.Unit{left, right} {
		numerator, denominator, ok := ratios.Factor(from, common)
		if !ok {
			return
		}
		c.factors[i] = factor{numerator, denominator}
	}
	c.common = common
}

// finishArithmetic is finishInstr for arithmetic whose result is no plain number. It starts with measures.
func (m *Machine) finishArithmetic(in *Instr, regs value.Window, r *routine) error {
	a, b := operands(in, regs, r)
	op, ua, ub := Operator(in.N), a.Unit(), b.Unit()
	x, y, u := a.Float(), b.Float(), unit.None
	switch bare := op <= Sub && r.Rules.BareMeasures; {
	case !r.Rules.Measures || m.Plain:
	case ub == unit.None && (op > Sub || bare):
		y, u = b.Real(), ua
	case ua == unit.None && (op == Mul || bare):
		x, u = a.Real(), ub
	case op > Sub || ua == unit.None || ub == unit.None:
	case ua == ub:
		u = ua
	default:
		c := m.conversionOf(r.Rules.Ratios, ua, ub)
		x, y, u = c.factors[0].apply(x), c.factors[1].apply(y), c.common
	}
	to, z := regs.At(in.A), FloatOperation(op, x, y)
	if isLinear(u) && isFinite(z) && (in.X&Guarded == 0 || !to.IsCell() && (in.D == 0 || conforms(value.Measure(z, u), r.Types[in.D]))) {
		*to = value.Measure(z, u)
		return nil
	}
	return m.finishInstr(in, regs, m.frame())
}

// orderMeasures compares two measures, where they are compared in their common unit.
func (m *Machine) orderMeasures(rules *Rules, a, b value.Value) (order int, known bool) {
	x, y, u := a.Float(), b.Float(), a.Unit()
	if !rules.Measures || rules.Ratios == unit.Stepwise {
		return 0, false
	}
	if u != b.Unit() {
		c := m.conversionOf(rules.Ratios, u, b.Unit())
		x, y, u = c.factors[0].apply(x), c.factors[1].apply(y), c.common
		if unit.Near(x, y) {
			y = x
		}
	}
	return cmp.Compare(x, y), isLinear(u) && isFinite(x) && isFinite(y)
}
