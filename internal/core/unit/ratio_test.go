package unit

import (
	"math"
	"testing"
)

func TestExactRatios(t *testing.T) {
	for _, c := range []struct {
		ratios   Ratios
		x        float64
		from, to Unit
		want     float64
	}{
		{MostlyExact, 1, Gigabyte, Megabyte, 1000},
		{MostlyExact, 1, Foot, Inch, 12},
		{MostlyExact, 1, Mile, Meter, 1609.344},
		{MostlyExact, 3, Kibibyte, Bit, 3 * 8192},
		{MostlyExact, 1, Pound, Gram, 453.592},
		{MostlyExact, 56, Yobibyte, Gigabyte, Convert(56, Yobibyte, Gigabyte)},
		{Exact, 1, Pound, Gram, 453.59237},
		{Exact, 1, Ton, Ounce, 32000},
		{Exact, 1, Yobibyte, Kilobyte, 0x1p80 / 1000},
		{Exact, 100, Celsius, Fahrenheit, 212},
		{Stepwise, 1, Gigabyte, Megabyte, Convert(1, Gigabyte, Megabyte)},
	} {
		if got := c.ratios.Convert(c.x, c.from, c.to); got != c.want {
			t.Errorf("%v%s is %v%s, want %v", c.x, Current.Symbol(c.from), got, Current.Symbol(c.to), c.want)
		}
	}
}

func TestExactSizesAgreeWithTheSteps(t *testing.T) {
	for from := range Count {
		for to := range Count {
			if from.Dimension() != to.Dimension() {
				continue
			}
			if exact, stepwise := Exact.Convert(7, from, to), Convert(7, from, to); math.Abs(exact/stepwise-1) > 1e-3 {
				t.Errorf("from %s to %s: %v, but %v by steps", Current.Symbol(from), Current.Symbol(to), exact, stepwise)
			}
		}
	}
}

func TestOnlyDifferentUnitsAreComparedTolerantly(t *testing.T) {
	above := math.Nextafter(1, 2)
	for name, c := range map[string]struct{ got, want int }{
		"different units": {Exact.Compare(above, Foot, 12, Inch), 0},
		"one unit":        {Exact.Compare(above, Foot, 1, Foot), 1},
		"stepwise":        {Stepwise.Compare(above, Meter, 1000, Millimeter), 1},
		"a real gap":      {Exact.Compare(1, Foot, 12.000001, Inch), -1},
		"infinity":        {Exact.Compare(math.Inf(1), Foot, 12, Inch), 1},
	} {
		if c.got != c.want {
			t.Errorf("%s: the order is %d, want %d", name, c.got, c.want)
		}
	}
}
