package values

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func mathFunctions() []library.Function {
	n := numberNames()
	functions := slices.Concat(roundingFunctions(), angleFunctions(), []library.Function{
		n.method("pow", "", library.Function{Params: "to: number", Result: "float", Fn: binaryMath(math.Pow), Effect: pure, Doc: "Raises the number to a power."}),
		n.method("", "pow", library.Function{Params: "to: number = 2", Result: "number", Fn: numberPow,
			Effect: pure, Doc: "Raises the number to a power. The result is a float, or a dec for a dec and a whole power."}),
		n.method("log", "", library.Function{Params: "base: number", Result: "float", Fn: binaryMath(logarithm), Effect: pure, Doc: "Gives the logarithm in a base."}),
		n.method("", "log", library.Function{Params: "base: number = 10", Result: "float", Fn: binaryMath(logarithm), Effect: pure, Doc: "Gives the logarithm in a base."}),
	})
	add := func(name string, f func(float64) float64, what string) {
		functions = append(functions, n.method(name, name, library.Function{Result: "float", Fn: unaryMath(f), Effect: pure, Doc: "Gives " + what + ", with the number's unit."}))
	}
	add("sqrt", math.Sqrt, "the square root")
	add("cbrt", math.Cbrt, "the cube root")
	add("exp", math.Exp, "e to the power of the number")
	add("exp2", math.Exp2, "2 to the power of the number")
	add("ln", math.Log, "the natural logarithm")
	add("sinh", math.Sinh, "the hyperbolic sine")
	add("cosh", math.Cosh, "the hyperbolic cosine")
	add("tanh", math.Tanh, "the hyperbolic tangent")
	add("asinh", math.Asinh, "the inverse hyperbolic sine")
	add("acosh", math.Acosh, "the inverse hyperbolic cosine")
	add("atanh", math.Atanh, "the inverse hyperbolic tangent")
	return functions
}

// roundingFunctions give a float in the classic edition. In the later ones an int stays one, and so does a dec.
func roundingFunctions() (functions []library.Function) {
	n := numberNames()
	add := func(name string, onFloat vm.NativeFunc, onInt func(int64) (value.Value, error), onDecimal vm.NativeFunc, doc string) {
		functions = append(functions,
			n.method(name, "", library.Function{Result: "float", Fn: onFloat, Effect: pure, Doc: doc}),
			n.method("", name, library.Function{Result: "number", Effect: pure, Doc: doc,
				Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
					switch {
					case args[0].In(value.Integers):
						return onInt(args[0].Int())
					case args[0].IsDecimal():
						return onDecimal(m, args)
					}
					return onFloat(m, args)
				}}))
	}
	same := func(i int64) (value.Value, error) { return value.Int(i), nil }
	zero := func(int64) (value.Value, error) { return value.Int(0), nil }
	sign := func(i int64) (value.Value, error) { return integer(cmp.Compare(i, 0)), nil }
	fract := func(x float64) float64 { return x - math.Trunc(x) }
	add("abs", unaryMath(math.Abs), absolute, decimalAbs, "Gives the number without its sign.")
	add("floor", unaryMath(math.Floor), same, wholeDecimal(exact.Floor), "Rounds down to a whole number.")
	add("ceil", unaryMath(math.Ceil), same, wholeDecimal(exact.Ceiling), "Rounds up to a whole number.")
	add("trunc", unaryMath(math.Trunc), same, wholeDecimal(exact.Down), "Rounds toward zero to a whole number.")
	add("fract", unaryMath(fract), zero, decimalFract, "Gives the part after the point, with the number's sign.")
	add("signum", numberSignum, sign, decimalSignum, "Gives 1 or -1, by the number's sign.")
	return append(functions,
		n.method("round", "", library.Function{Params: "places: int = 0", Result: "float", Fn: binaryMath(round),
			Effect: pure, Doc: "Rounds to a number of decimal places, halves away from zero."}),
		inAse(n.method("fract", "", library.Function{Result: "float", Fn: printedFraction,
			Effect: pure, Doc: "Gives the digits after the point, as the number is printed, with its sign."})),
		inAse(n.method("signum", "", library.Function{Result: "float", Fn: unaryMath(signum), Effect: pure, Doc: "Gives 1 or -1, by the number's sign, with its unit."})),
	)
}

func angleFunctions() []library.Function {
	n := numberNames()
	ratio := func(name string, f func(float64) float64, what string) library.Function {
		return n.method(name, name, library.Function{Result: "float", Effect: pure, Doc: "Gives the " + what + " of an angle, which is in radians unless its unit is degrees.",
			Fn: func(_ *vm.Machine, args []value.Value) (value.Value, error) {
				angle := args[0].ToFloat()
				if u := args[0].Unit(); u.IsDegrees() {
					angle = u.ToBase(angle)
				}
				return value.Float(f(angle)), nil
			}})
	}
	inverse := func(name string, f func(float64) float64, what string) library.Function {
		return n.method(name, name, library.Function{Result: "rad", Effect: pure, Doc: "Gives the angle that has this " + what + ".",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				return checked(m, radians(m, f(args[0].ToFloat())), args)
			}})
	}
	return []library.Function{
		ratio("sin", math.Sin, "sine"), ratio("cos", math.Cos, "cosine"), ratio("tan", math.Tan, "tangent"),
		inverse("asin", math.Asin, "sine"), inverse("acos", math.Acos, "cosine"), inverse("atan", math.Atan, "tangent"),
		{Classic: "Number.atan2", Current: "Num.atan2", Params: "y: number, x: number", Result: "rad",
			Effect: pure, Doc: "Gives the angle of the point (x, y), from -π to π.",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				return radians(m, math.Atan2(args[0].ToFloat(), args[1].ToFloat())), nil
			}},
	}
}

// radians gives an angle. Where there is none, the classic edition has null and the current one NaN.
func radians(m *vm.Machine, angle float64) value.Value {
	if math.IsNaN(angle) && !rules.Of(m).NaNAngles {
		return value.Null()
	}
	return value.Measure(angle, unit.Radian)
}

func unaryMath(f func(float64) float64) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return checked(m, value.Measure(f(args[0].ToFloat()), args[0].Unit()), args)
	}
}

func binaryMath(f func(x, y float64) float64) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return checked(m, value.Measure(f(args[0].ToFloat(), args[1].ToFloat()), args[0].Unit()), args)
	}
}

// checked refuses NaN or an infinity that comes from finite arguments, in an edition that checks operands.
func checked(m *vm.Machine, result value.Value, args []value.Value) (value.Value, error) {
	if isFinite(result) || !rules.Of(m).CheckedOperands || slices.ContainsFunc(args, func(v value.Value) bool { return !isFinite(v) }) {
		return result, nil
	}
	return value.Void(), vm.Failf("", "there is no finite result for %s", describe(m, args[0])).WithHint("test the number first, or bound it with `clamp`")
}

func absolute(i int64) (value.Value, error) {
	if i == math.MinInt64 {
		return value.Void(), vm.Failf("Overflow", "integer overflow: the absolute value of %d does not fit in 64 bits", i)
	}
	return value.Int(max(i, -i)), nil
}

func signum(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return math.Copysign(1, x)
}

// numberSignum keeps the unit only in the current edition.
func numberSignum(m *vm.Machine, args []value.Value) (value.Value, error) {
	u := args[0].Unit()
	if u != unit.None && !rules.Of(m).SignKeepsUnit {
		u = unit.None
	}
	return value.Measure(signum(args[0].ToFloat()), u), nil
}

func round(x, places float64) float64 {
	scale := math.Pow10(int(max(min(places, 400), 0)))
	if scaled := float64(x * scale); math.Abs(scaled) < 1<<53 {
		return math.Round(scaled) / scale
	}
	return x // it has no digits that far out
}

// logarithm is exact where x is a whole power of the base.
func logarithm(x, base float64) float64 {
	exponent := math.Log(x) / math.Log(base)
	if whole := math.Round(exponent); math.Abs(exponent-whole) < 1e-12 {
		power := math.Pow(base, whole)
		if base == 10 {
			// Far from 1, only reading it gives the same float as a literal does.
			power, _ = strconv.ParseFloat("1e"+strconv.Itoa(int(whole)), 64)
		}
		if power == x {
			return whole
		}
	}
	return exponent
}

func printedFraction(_ *vm.Machine, args []value.Value) (value.Value, error) {
	x, bits := args[0].ToFloat(), 64
	if args[0].Kind() == value.KindFloat32 {
		bits = 32
	}
	fraction := x - math.Trunc(x)
	if _, digits, ok := strings.Cut(strconv.FormatFloat(x, 'f', -1, bits), "."); ok {
		fraction, _ = strconv.ParseFloat("0."+digits, 64)
		fraction = math.Copysign(fraction, x)
	}
	return value.Measure(fraction, args[0].Unit()), nil
}
