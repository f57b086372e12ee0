package values

import (
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func numberNames() names { return names{"Number", "Num", "val: number"} }

func numberFunctions() []library.Function {
	n := numberNames()
	digits := func(classic, current string, base int, name string) library.Function {
		return n.method(classic, current, library.Function{Result: "str",
			Effect: pure, Doc: "Gives the whole part in " + name + ", without a prefix; a negative one in 64-bit two's complement.",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				whole, err := wholePart(m, args[0])
				return m.NewStr(strings.ToUpper(strconv.FormatUint(uint64(whole.Int()), base))), err
			}})
	}
	return []library.Function{
		n.method("len", "len", library.Function{Result: "int", Fn: numberLen, Effect: pure, Doc: "Gives the whole part, so that a loop can count up to a number."}),
		n.method("at", "at", library.Function{Params: "index: int", Result: "int", Fn: numberAt,
			Effect: pure, Doc: "Gives the smaller of the index and the whole part."}),
		n.method("", "to_string", library.Function{Result: "str", Fn: toString, Effect: pure, Doc: "Gives the number as it is printed."}),
		n.method("", "nan", library.Function{Result: "bool", Effect: pure, Doc: "Tells whether the number is NaN.",
			Fn: predicate(isNaN)}),
		n.method("", "inf", library.Function{Result: "bool", Effect: pure, Doc: "Tells whether the number is infinite.",
			Fn: predicate(func(v value.Value) bool { return !isFinite(v) && !isNaN(v) })}),
		digits("toHexString", "hex", 16, "upper-case hexadecimal"),
		digits("toOctString", "oct", 8, "octal"),
		digits("toBinString", "bin", 2, "binary"),
		{Classic: "Number.parse", Params: "text: str", Result: "number", Static: true, Fn: numberParse,
			Effect: pure, Doc: "Reads a number literal, with any sign, radix, exponent or unit."},
		radixParser("parseHex", "0x", 16, "a hexadecimal"),
		radixParser("parseOct", "0o", 8, "an octal"),
		radixParser("parseBin", "0b", 2, "a binary"),
	}
}

func unitFunctions() []library.Function {
	n := numberNames()
	test := func(classic, current, what string, holds func(unit.Unit) bool) library.Function {
		return n.method(classic, current, library.Function{Result: "bool", Effect: pure, Doc: "Tells whether the number " + what + ".",
			Fn: predicate(func(v value.Value) bool { return holds(v.Unit()) })})
	}
	measures := func(dimension unit.Dimension) func(unit.Unit) bool {
		return func(u unit.Unit) bool { return u.Dimension() == dimension }
	}
	oneOf := func(units ...unit.Unit) func(unit.Unit) bool {
		return func(u unit.Unit) bool { return slices.Contains(units, u) }
	}
	return []library.Function{
		n.method("units", "", library.Function{Result: "str", Fn: numberUnits, Effect: pure, Doc: "Gives the symbol of the unit, or null."}),
		n.method("removeUnits", "", library.Function{Result: "number", Fn: numberBare, Effect: pure, Doc: "Gives the number without its unit."}),
		n.method("", "remove_units", library.Function{Result: "float", Mutates: true, Fn: numberRemoveUnits,
			Effect: changes, Doc: "Makes the number a plain float in place, and gives it."}),
		n.method("", "to_units", library.Function{Params: "units", Result: "number", Fn: numberToUnits,
			Effect: pure, Doc: "Gives the number in the unit of another number, or in the unit, int or float that a string names."}),
		test("hasUnits isUnits", "has_units", "has a unit", func(u unit.Unit) bool { return u != unit.None }),
		test("isLength", "is_length", "is a length", measures(unit.Length)),
		test("isTime", "is_time", "is a time", measures(unit.Time)),
		test("isMass", "is_mass", "is a mass", measures(unit.Mass)),
		test("isTemp isTemperature", "is_temp", "is a temperature", measures(unit.Temperature)),
		test("isAngle", "is_angle", "is an angle", measures(unit.Angle)),
		test("", "is_memory", "is an amount of memory", measures(unit.Memory)),
		test("isDegrees", "", "is in deg or pdeg", unit.Unit.IsDegrees),
		test("isRadians", "", "is in rad or prad", oneOf(unit.Radian, unit.PositiveRadian)),
		test("isPositiveDegrees", "", "is in pdeg", oneOf(unit.PositiveDegree)),
		test("isPositiveRadians", "", "is in prad", oneOf(unit.PositiveRadian)),
	}
}

func numberLen(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Int(args[0].ToInt()), nil
}

func numberAt(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Int(min(args[0].ToInt(), args[1].Int())), nil
}

func numberUnits(m *vm.Machine, args []value.Value) (value.Value, error) {
	return strOrNull(rules.Of(m).Units.Symbol(args[0].Unit())), nil
}

func numberBare(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return magnitude(args[0]), nil
}

func numberRemoveUnits(_ *vm.Machine, args []value.Value) (value.Value, error) {
	if !args[0].IsDecimal() {
		args[0] = value.Float(args[0].ToFloat())
	}
	return args[0], nil
}

func numberToUnits(m *vm.Machine, args []value.Value) (value.Value, error) {
	d, kind, target := rules.Of(m), value.KindMeasure, args[1].Unit()
	switch name := args[1].Str(); {
	case args[1].IsNumber():
		if target == unit.None {
			return args[0], nil
		}
	case !args[1].IsStr():
		return wrongKind(m, "a number or the name of a unit", args[1])
	case name == "int":
		kind = value.KindInt
	case name == "float":
		kind = value.KindFloat
	default:
		target = d.Units.Lookup(name)
		if target == unit.None {
			m.Step(1000)
			return value.Void(), vm.Failf("", "there is no unit %s", quoted(name)).Suggest(name, m.Candidates(d.Units.Names()))
		}
	}
	return d.As(m, args[0], d.KindType(kind, target))
}

func numberParse(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Scan(len(args[0].Str()))
	if number, ok := rules.Of(m).ParseNumber(&m.Heap, strings.TrimSpace(args[0].Str())); ok {
		return number, nil
	}
	return fail("%s is not a number", quoted(args[0].Str()))
}

func radixParser(name, prefix string, base int, what string) library.Function {
	return library.Function{Classic: "Number." + name, Params: "text: str", Result: "int", Static: true,
		Effect: pure, Doc: "Reads " + what + " integer, with or without " + prefix + "; 64 bits are read as two's complement.",
		Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
			m.Step(len(args[0].Str()) / 4)
			m.ChargeEach(int64(len(args[0].Str())), 2)
			digits, negative := strings.CutPrefix(strings.TrimSpace(args[0].Str()), "-")
			if !negative {
				digits = strings.TrimPrefix(digits, "+")
			}
			bits, err := strconv.ParseUint(strings.ReplaceAll(strings.TrimPrefix(digits, prefix), "_", ""), base, 64)
			if err != nil || negative && bits > 1<<63 {
				return fail("%s is not %s integer of at most 64 bits", quoted(args[0].Str()), what)
			}
			if negative {
				bits = -bits
			}
			return value.Int(int64(bits)), nil
		}}
}
