package rules

import (
	"math"
	"math/big"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// wholeNumbers is the kinds that hold an integer exactly.
const wholeNumbers = value.Integers | 1<<value.KindBigInt

// arithmetic applies an operator to two numbers.
func (d *Dialect) arithmetic(h *value.Heap, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch {
	case op > vm.Mod:
		return d.bitOperation(h, op, a, b)
	case a.In(value.Integers) && b.In(value.Integers):
		return d.intOperation(h, op, a, b)
	case a.IsDecimal() || b.IsDecimal():
		return decimalOperation(h, op, a, b)
	case a.In(wholeNumbers) && b.In(wholeNumbers) && b.ToFloat() != 0:
		return bigOperation(h, op, a, b), nil
	case d.CheckedOperands:
		return d.checkedFloatOperation(h, op, a, b)
	}
	return d.floatOperation(h, op, a, b), nil
}

func (d *Dialect) bitOperation(h *value.Heap, op vm.Operator, a, b value.Value) (value.Value, error) {
	for _, operand := range [...]value.Value{a, b} {
		_, whole, fits := truncate(operand)
		if !fits && !d.ClampsToInt || d.CheckedOperands && (!whole || operand.Unit() != unit.None) {
			return a, vm.Failf("NotImplemented", "%s needs whole numbers of at most 64 bits, but has %s", op, d.Describe(h, operand))
		}
	}
	if op >= vm.ShiftLeft && uint64(b.ToInt()) > 63 {
		return a, vm.Failf("ShiftRange", "cannot shift by %d: it must be from 0 to 63", b.ToInt())
	}
	bits := vm.BitOperation(op, a.ToInt(), b.ToInt())
	switch {
	case a.Unit() != unit.None:
		return value.Measure(float64(bits), a.Unit()), nil
	case a.Kind() == value.KindInt32 && b.Kind() == value.KindInt32:
		return value.Int32(int32(bits)), nil
	}
	return value.Int(bits), nil
}

// truncate rounds a number toward zero. It tells whether that changed nothing, and whether an int holds the result.
func truncate(v value.Value) (i int64, whole, fits bool) {
	switch {
	case v.In(value.Integers):
		return v.Int(), true, true
	case v.IsDecimal():
		return exact.DecToInt(v)
	case v.Kind() == value.KindBigInt:
		return v.ToInt(), true, false
	}
	x := v.ToFloat()
	return v.ToInt(), x == math.Trunc(x), x >= math.MinInt64 && x < math.MaxInt64
}

func (d *Dialect) intOperation(h *value.Heap, op vm.Operator, a, b value.Value) (value.Value, error) {
	i, ok := vm.IntOperation(op, a.Int(), b.Int())
	switch {
	case !ok && b.Int() == 0 && !d.DividesByZero:
		return a, divisionByZero()
	case !ok && b.Int() != 0 && !d.OverflowToFloat:
		return a, vm.Failf("Overflow", "integer overflow: %d %s %d does not fit in 64 bits", a.Int(), op, b.Int()).
			WithHint("make one side a float to get an approximate result")
	case !ok, op == vm.Div && d.ExactDivision && i*b.Int() != a.Int():
		return d.floatOperation(h, op, value.Float(a.ToFloat()), b), nil
	case a.IsInt() || b.IsInt():
		return value.Int(i), nil
	}
	return value.Int32(int32(i)), nil
}

func divisionByZero() *source.Error { return vm.Failf("DivideByZero", "division by zero") }

// bigOperation is exact where an integer is beyond 64 bits, unless a division leaves a remainder. B is not zero.
func bigOperation(h *value.Heap, op vm.Operator, a, b value.Value) value.Value {
	h.ChargeWords(a.Words() + b.Words())
	x, y, z := a.ToRational().Num(), b.ToRational().Num(), new(big.Int)
	switch op {
	case vm.Add:
		z.Add(x, y)
	case vm.Sub:
		z.Sub(x, y)
	case vm.Mul:
		z.Mul(x, y)
	case vm.Mod:
		z.Rem(x, y)
	default:
		_, remainder := z.QuoRem(x, y, new(big.Int))
		if remainder.Sign() != 0 {
			quotient, _ := new(big.Float).Quo(new(big.Float).SetInt(x), new(big.Float).SetInt(y)).Float64()
			return value.Float(quotient)
		}
	}
	return value.BigInt(z)
}

func decimalOperation(h *value.Heap, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch op {
	case vm.Add:
		return exact.AddDec(h, a, b)
	case vm.Sub:
		return exact.SubDec(h, a, b)
	case vm.Mul:
		return exact.MulDec(h, a, b)
	case vm.Div:
		return exact.DivDec(h, a, b)
	default:
		return exact.RemDec(h, a, b)
	}
}

// floatOperation gives a result in the common unit of a and b, or in none if they are of different families.
func (d *Dialect) floatOperation(h *value.Heap, op vm.Operator, a, b value.Value) value.Value {
	x, y, u := d.inCommonUnit(a, b)
	if op == vm.Mod {
		x = vm.FloatRemainder(h, x, y)
	} else {
		x = vm.FloatOperation(op, x, y)
	}
	if narrow := value.Integers | 1<<value.KindFloat32; a.In(narrow) && b.In(narrow) {
		return value.Float32(float32(x))
	}
	return value.Measure(u.Normalize(x), u)
}

func (d *Dialect) inCommonUnit(a, b value.Value) (x, y float64, common unit.Unit) {
	x, y = a.ToFloat(), b.ToFloat()
	switch ua, ub := a.Unit(), b.Unit(); {
	case ua == unit.None || ub == unit.None:
		return x, y, max(ua, ub)
	case ua.Dimension() == ub.Dimension():
		common = unit.Common(ua, ub)
		return d.Ratios().Convert(x, ua, common), d.Ratios().Convert(y, ub, common), common
	}
	return x, y, unit.None
}

// Ratios returns how the dialect converts between units.
func (d *Dialect) Ratios() unit.Ratios { return d.equality.Ratios }

// checkedFloatOperation refuses units that do not go together, a zero divisor and an overflow.
func (d *Dialect) checkedFloatOperation(h *value.Heap, op vm.Operator, a, b value.Value) (value.Value, error) {
	if err := d.checkUnits(h, op, a, b); err != nil {
		return a, err
	}
	if op >= vm.Div && b.ToFloat() == 0 {
		return a, divisionByZero()
	}
	var v value.Value
	if op == vm.Div && b.Unit() != unit.None {
		x, y, _ := d.inCommonUnit(a, b)
		v = value.Float(x / y)
	} else {
		v = d.floatOperation(h, op, a, b)
	}
	if math.IsInf(v.Float(), 0) && !math.IsInf(a.ToFloat(), 0) && !math.IsInf(b.ToFloat(), 0) {
		return a, vm.Failf("Overflow", "overflow: the result of %s is too large for a float", op)
	}
	return v, nil
}

// checkUnits tells why an operator or a comparison cannot take the units of two numbers.
func (d *Dialect) checkUnits(h *value.Heap, op vm.Operator, a, b value.Value) error {
	ua, ub := a.Unit(), b.Unit()
	sameFamily := ua.Dimension() == ub.Dimension()
	refuse := func(why string) *source.Error {
		return vm.Failf("NotImplemented", "cannot apply %s to %s and %s: %s", op, d.Literal(h, a, 40), d.Literal(h, b, 40), why)
	}
	switch {
	case op == vm.Mul && ua != unit.None && ub != unit.None:
		return refuse("no unit stands for the product").
			WithHint("one side must be a plain number; dividing by `1%s` makes it one", d.Units.Symbol(ub))
	case op == vm.Mul || sameFamily || op == vm.Div && ub == unit.None:
		return nil
	case op == vm.Div:
		return refuse("no unit stands for the quotient").
			WithHint("divide by a plain number or within one family; `(x / 1%s)` is x as a plain number", d.Units.Symbol(ub))
	case ua != unit.None && ub != unit.None:
		return refuse("they measure different things: " + familyName(ua) + " and " + familyName(ub))
	}
	plain := a
	if ub == unit.None {
		plain = b
	}
	if plain.ToFloat() == 0 {
		return nil
	}
	return refuse("only one of them has a unit").
		WithHint("give both a unit, as in `%s%s`", d.Literal(h, plain, 40), d.Units.Symbol(max(ua, ub)))
}

func familyName(u unit.Unit) string {
	return [...]string{
		unit.Plain: "no unit", unit.Length: "length", unit.Time: "time", unit.Temperature: "temperature",
		unit.Mass: "mass", unit.Angle: "angle", unit.Memory: "memory",
	}[u.Dimension()]
}
