package values

import (
	"math"
	"slices"
	"strings"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// precisionFunctions round, bound and divide numbers of every kind, decimals included.
func precisionFunctions() []library.Function {
	n := numberNames()
	return []library.Function{
		n.method("", "round", library.Function{Params: "places: int = 0, mode?: str", Result: "number", Fn: numberRound, Effect: pure,
			Doc: "Rounds to a number of decimal places, halves away from zero unless the mode is half_even, down, up, floor or ceiling. " +
				"For a dec, with a mode, and in strict it goes by the printed digits, and -2 means hundreds."}),
		n.extension("fixed", library.Function{Params: "places: int", Result: "str", Fn: numberFixed, Effect: pure,
			Doc: "Writes the number with exactly that many decimals and no unit. It rounds the printed digits, halves away from zero."}),
		n.extension("clamp", library.Function{Params: "low: number, high: number", Result: "number", Fn: numberClamp, Effect: pure,
			Doc: "Gives the nearest number that is neither below low nor above high."}),
		n.extension("div", library.Function{Params: "n: number", Result: "int", Fn: numberDiv, Effect: pure,
			Doc: "Divides, and rounds toward zero to an int."}),
	}
}

func isFinite(v value.Value) bool {
	return !v.In(value.Floats) || !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0)
}

// magnitude gives a number without its unit.
func magnitude(v value.Value) value.Value {
	if v.Unit() == unit.None {
		return v
	}
	return value.Float(v.Float())
}

func numberRound(m *vm.Machine, args []value.Value) (value.Value, error) {
	number, places, mode := args[0], args[1].Int(), exact.HalfUp
	if args[2].IsStr() {
		var known bool
		mode, known = exact.RoundingNamed(args[2].Str())
		if !known {
			return value.Void(), vm.Failf("", "there is no rounding mode %s", quoted(args[2].Str())).
				WithHint("the modes are %s", strings.Join(exact.RoundingNames(), ", ")).Suggest(args[2].Str(), slices.Values(exact.RoundingNames()))
		}
	}
	// A whole float is its printed digits, and a half prints as one, so no places need no decimal.
	printed := places != 0 && rules.Of(m).RoundsPrintedDigits || args[2].IsStr()
	switch {
	case number.IsDecimal():
		return exact.Round(&m.Heap, number, places, mode)
	case number.In(value.Integers) && (places >= 0 || !printed), !isFinite(number):
		return number, nil
	case !printed || number.Kind() == value.KindRational:
		return value.Measure(round(number.ToFloat(), float64(places)), number.Unit()), nil
	}
	rounded, err := exact.Round(&m.Heap, magnitude(number), places, mode)
	switch {
	case err != nil:
		return value.Void(), err
	case number.In(value.Integers):
		return wholePart(m, rounded)
	}
	return value.Measure(rounded.ToFloat(), number.Unit()), nil
}

// wholePart truncates a number to an int, which must be able to hold the result.
func wholePart(m *vm.Machine, number value.Value) (value.Value, error) {
	fits := number.In(value.Integers) || number.ToFloat() >= math.MinInt64 && number.ToFloat() < math.MaxInt64
	if number.IsDecimal() {
		_, _, fits = exact.DecToInt(number)
	}
	if !fits && !rules.Of(m).ClampsToInt {
		return value.Void(), vm.Failf("Overflow", "%s does not fit in an int", describe(m, number))
	}
	return value.Int(number.ToInt()), nil
}

func numberFixed(m *vm.Machine, args []value.Value) (value.Value, error) {
	number, places := magnitude(args[0]), args[1].Int()
	switch {
	case places < 0:
		return value.Void(), vm.Failf("", "cannot write a number with %d decimals", places).WithHint("give 0 or more places")
	case !isFinite(number):
		return fail("cannot write %s with decimals", describe(m, number))
	case number.Kind() == value.KindRational:
		number = value.Float(number.ToFloat())
	}
	rounded, err := exact.Round(&m.Heap, number, places, exact.HalfUp)
	if err != nil {
		return value.Void(), err
	}
	out := value.Buffer{Heap: &m.Heap}
	out.AddNumber(rounded)
	return value.Str(out.Take()), nil
}

func numberClamp(m *vm.Machine, args []value.Value) (value.Value, error) {
	number, low, high := args[0], args[1], args[2]
	if number.IsInt() && low.IsInt() && high.IsInt() && low.Int() <= high.Int() {
		return value.Int(min(max(number.Int(), low.Int()), high.Int())), nil
	}
	// Each of these comparisons may fail, and the first that holds decides.
	var holds [3]bool
	for i, pair := range [...][2]value.Value{{high, low}, {number, low}, {high, number}} {
		if unlike(pair[0], pair[1]) {
			return fail("cannot compare %s with %s: they measure different things", describe(m, pair[0]), describe(m, pair[1]))
		}
		less, err := rules.Of(m).Compare(m, vm.Less, pair[0], pair[1])
		if err != nil {
			return value.Void(), err
		}
		holds[i] = less
	}
	switch {
	case holds[0] || isNaN(low) || isNaN(high):
		return value.Void(), vm.Failf("", "there is no number from %s up to %s", describe(m, low), describe(m, high)).WithHint("give the lower bound first")
	case holds[1]:
		return boundFor(m, number, low)
	case holds[2]:
		return boundFor(m, number, high)
	}
	return number, nil
}

// boundFor gives a bound in the place of a number. A dec stays one, and a unit is not lost to a plain bound.
func boundFor(m *vm.Machine, number, bound value.Value) (value.Value, error) {
	switch {
	case number.IsDecimal():
		return exact.ToDec(&m.Heap, bound)
	case number.Unit() != unit.None && bound.Unit() == unit.None:
		return value.Measure(bound.ToFloat(), number.Unit()), nil
	}
	return bound, nil
}

func numberDiv(m *vm.Machine, args []value.Value) (value.Value, error) {
	d, a, b := rules.Of(m), args[0], args[1]
	switch {
	case b.ToFloat() == 0 && !b.IsDecimal():
		return value.Void(), vm.Failf("DivisionByZero", "division by zero")
	case a.In(value.Integers) && b.In(value.Integers) && (a.Int() != math.MinInt64 || b.Int() != -1):
		return value.Int(a.Int() / b.Int()), nil
	case a.IsDecimal() || b.IsDecimal():
		quotient, err := exact.QuoDec(&m.Heap, a, b)
		if err != nil {
			return value.Void(), err
		}
		return wholePart(m, quotient)
	case a.Unit().Dimension() != b.Unit().Dimension() && (b.Unit() != unit.None || d.CheckedOperands):
		return value.Void(), vm.Failf("", "%s divided by %s is no plain number", describe(m, a), describe(m, b)).
			WithHint("give both sides units of one family, as in `3GiB.div(512MiB)`")
	case a.Unit() != b.Unit() && b.Unit() != unit.None:
		converted, err := d.Cast(m, a, d.KindType(value.KindMeasure, b.Unit()))
		if err != nil {
			return value.Void(), err
		}
		a = converted
	}
	return wholePart(m, value.Float(a.ToFloat()/b.ToFloat()))
}

// wholeDecimal makes the function that rounds a dec to no places.
func wholeDecimal(mode exact.Rounding) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return exact.Round(&m.Heap, args[0], 0, mode)
	}
}

func decimalAbs(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[0].Decimal().Negative {
		return exact.NegDec(&m.Heap, args[0]), nil
	}
	return args[0], nil
}

func decimalFract(m *vm.Machine, args []value.Value) (value.Value, error) {
	whole, err := exact.Round(&m.Heap, args[0], 0, exact.Down)
	if err != nil {
		return value.Void(), err
	}
	return exact.SubDec(&m.Heap, args[0], whole)
}

func decimalSignum(m *vm.Machine, args []value.Value) (value.Value, error) {
	return exact.ToDec(&m.Heap, integer(args[0].Decimal().Sign()))
}

// numberPow keeps a dec one under a whole exponent.
func numberPow(m *vm.Machine, args []value.Value) (value.Value, error) {
	if exponent := args[1].ToFloat(); args[0].IsDecimal() && exponent == math.Trunc(exponent) && args[1].Unit() == unit.None {
		return exact.PowDec(&m.Heap, args[0], args[1].ToInt())
	}
	return checked(m, value.Measure(math.Pow(args[0].ToFloat(), args[1].ToFloat()), args[0].Unit()), args)
}
