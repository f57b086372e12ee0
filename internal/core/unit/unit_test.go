package unit

import (
	"math"
	"testing"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(b)) }

func TestKnownConversions(t *testing.T) {
	for _, c := range []struct {
		x        float64
		from, to Unit
		want     float64
	}{
		{1, Mile, Kilometer, 1.609344}, {1, Yard, Inch, 36}, {1, Day, Second, 86400}, {212, Fahrenheit, Celsius, 100},
		{0, Kelvin, Fahrenheit, -459.67}, {1, Tonne, Gram, 1e6}, {180, Degree, Radian, math.Pi}, {1, Mebibyte, Byte, 1 << 20},
		{1, Gigabyte, Byte, 1e9}, {1, Byte, Bit, 8},
	} {
		if got := Convert(c.x, c.from, c.to); !near(got, c.want) {
			t.Errorf("%v%s is %v%s, want %v", c.x, Current.Symbol(c.from), got, Current.Symbol(c.to), c.want)
		}
	}
}

func TestEveryPairOfADimension(t *testing.T) {
	for a := None + 1; a < Count; a++ {
		for b := None + 1; b < Count; b++ {
			if a.Dimension() != b.Dimension() {
				continue
			}
			if back := Convert(Convert(12.5, a, b), b, a); !near(back, 12.5) {
				t.Errorf("12.5%s comes back from %s as %v", Current.Symbol(a), Current.Symbol(b), back)
			}
			if common := Common(a, b); common != Common(b, a) || common.Dimension() != a.Dimension() {
				t.Errorf("%s and %s have %s in common", Current.Symbol(a), Current.Symbol(b), Current.Symbol(common))
			}
		}
	}
}

func TestSymbolsReadBack(t *testing.T) {
	for u := None + 1; u < Count; u++ {
		classic := u
		if u.Dimension() == Memory {
			classic = None // only the current edition has these
		}
		if Current.Lookup(Current.Symbol(u)) != u || Classic.Lookup(Classic.Symbol(u)) != classic {
			t.Errorf("%s does not read back", Current.Symbol(u))
		}
	}
}

func TestNormalize(t *testing.T) {
	for _, c := range []struct {
		u       Unit
		x, want float64
	}{
		{Degree, 370, 10}, {Degree, -370, -10}, {Degree, 720, 360}, {PositiveDegree, -90, 270}, {PositiveDegree, 360, 0},
		{PositiveDegree, -1e-9, 0}, {Radian, 1.23456789, 1.234568}, {Meter, 370.12345678, 370.12345678},
	} {
		if got := c.u.Normalize(c.x); got != c.want {
			t.Errorf("%v%s becomes %v, want %v", c.x, Current.Symbol(c.u), got, c.want)
		}
	}
}
