package exact

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

func dec(text string) value.Value {
	v, _ := value.DecimalLiteral(text)
	return v
}

func printed(v value.Value, err error) string {
	if err != nil {
		return err.Error()
	}
	out := value.Buffer{Heap: value.NewHeap(value.Limits{})}
	out.AddNumber(v)
	return out.Take()
}

func TestDecimalArithmetic(t *testing.T) {
	h := value.NewHeap(value.Limits{})
	big34 := "1" + strings.Repeat("0", 32)
	for i, c := range []struct {
		op   func(*value.Heap, value.Value, value.Value) (value.Value, error)
		a, b value.Value
		want string
	}{
		{AddDec, dec("1.25"), value.Float(0.1), "1.35"},
		{AddDec, dec(big34 + "2"), dec("0.5"), big34 + "2"},
		{AddDec, dec(big34 + "3"), dec("0.5"), big34 + "4"},
		{SubDec, dec("7.00"), value.Int(7), "0.00"},
		{MulDec, dec("-0.00"), dec("-1.5"), "0.000"},
		{DivDec, dec("9.00"), value.Int(2), "4.50"},
		{DivDec, dec("1"), dec("16"), "0.0625"},
		{DivDec, dec("200"), dec("2"), "100"},
		{DivDec, dec("0.00"), dec("7"), "0.00"},
		{DivDec, dec("3"), dec("0.01"), "300"},
		{DivDec, dec("5"), dec("9"), "0." + strings.Repeat("5", 33) + "6"},
		{RemDec, dec("-7.5"), value.Int(2), "-1.5"},
		{QuoDec, dec("-7.5"), value.Int(2), "-3"},
		{DivDec, dec("1"), value.Int(0), "division by zero"},
		{DivDec, dec("0"), dec("0.0"), "division by zero"},
		{RemDec, dec("1"), value.Int(0), "division by zero"},
		{RemDec, dec("1e50"), value.Int(3), "more than the 34 digits"},
		{MulDec, dec("1e4000"), dec("1e4000"), "out of a dec's range"},
		{AddDec, dec("1"), value.Float(math.Inf(1)), "no value as a dec"},
		{MulDec, dec("1"), value.Measure(2, unit.Byte), "has a unit"},
	} {
		result, err := c.op(h, c.a, c.b)
		if got := printed(result, err); got != c.want && (err == nil || !strings.Contains(got, c.want)) {
			t.Errorf("row %d gives %s, want %s", i, got, c.want)
		}
	}
}

func TestDecToInt(t *testing.T) {
	type outcome struct {
		i           int64
		whole, fits bool
	}
	for text, want := range map[string]outcome{
		"-2.50": {-2, false, true}, "3.00": {3, true, true}, "0e30": {0, true, true}, "9223372036854775807": {math.MaxInt64, true, true},
		"9223372036854775808": {math.MaxInt64, true, false}, "-1e40": {math.MinInt64, true, false},
	} {
		if i, whole, fits := DecToInt(dec(text)); (outcome{i, whole, fits}) != want {
			t.Errorf("%s gives %d, %v, %v", text, i, whole, fits)
		}
	}
}

// Each mode is checked by what defines it, on fractions.
func TestRoundingFollowsItsMode(t *testing.T) {
	h := value.NewHeap(value.Limits{})
	rapid.Check(t, func(t *rapid.T) {
		number := value.Decimal(apd.New(5*rapid.Int64Range(-4000, 4000).Draw(t, "fifths"), rapid.Int32Range(-8, 2).Draw(t, "exponent")))
		places, mode := rapid.Int32Range(-3, 5).Draw(t, "places"), Rounding(rapid.IntRange(0, int(Ceiling)).Draw(t, "mode"))
		rounded, err := Round(h, number, int64(places), mode)
		if err != nil || rounded.Decimal().Exponent != -places {
			t.Fatalf("got %s", printed(rounded, err))
		}
		moved := new(big.Rat).Sub(rounded.ToRational(), number.ToRational())
		moved.Quo(moved, value.Decimal(apd.New(1, -places)).ToRational())
		size := new(big.Rat).Abs(moved)
		outward, half := moved.Sign()*number.Decimal().Sign(), size.Cmp(big.NewRat(1, 2))
		holds := [...]bool{
			HalfUp: half < 0 || half == 0 && outward > 0, HalfEven: half < 0 || half == 0 && rounded.Decimal().Coeff.Bit(0) == 0,
			Down: outward <= 0, Up: outward >= 0, Floor: moved.Sign() <= 0, Ceiling: moved.Sign() >= 0,
		}
		if !holds[mode] || size.Cmp(big.NewRat(1, 1)) >= 0 {
			t.Fatalf("%s became %s", printed(number, nil), printed(rounded, nil))
		}
	})
}

func TestPowDec(t *testing.T) {
	h := value.NewHeap(value.Limits{})
	for _, c := range []struct {
		base     string
		exponent int64
		want     string
	}{
		{"1.10", 3, "1.331000"}, {"-2", -3, "-0.125"}, {"5", 0, "1"}, {"1.005", 360, "6.022575212263216184054046808916149"},
		{"0", -1, "division by zero"}, {"2", math.MaxInt64, "out of a dec's range"},
	} {
		if got := printed(PowDec(h, dec(c.base), c.exponent)); !strings.Contains(got, c.want) {
			t.Errorf("%s to the %d is %s", c.base, c.exponent, got)
		}
	}
}
