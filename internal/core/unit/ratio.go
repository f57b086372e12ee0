package unit

import (
	"cmp"
	"math"
	"math/big"
	"sync"
)

// Ratios says how units are converted.
type Ratios uint8

// The ways to convert. Temperatures and angles go through their base unit in all of them.
const (
	// Stepwise goes through the base unit, one rounded operation after another, as Convert does.
	Stepwise Ratios = iota
	// MostlyExact is Exact, except to or from lb, oz and Ton, and from YiB to a decimal unit.
	MostlyExact
	// Exact multiplies and divides by the ratio of the two sizes, in lowest terms.
	Exact
)

// exactSizes gives each unit as a multiple of another of its dimension.
var exactSizes = [Count]string{
	Kilometer: "1000", Hectometer: "100", Decameter: "10", Meter: "1", Decimeter: "0.1", Centimeter: "0.01",
	Millimeter: "1e-3", Micrometer: "1e-6", Nanometer: "1e-9",
	Mile: "1609.344", Yard: "0.9144", Foot: "0.3048", Inch: "0.0254",

	Day: "86400", Hour: "3600", Minute: "60", Second: "1", Millisecond: "1e-3", Microsecond: "1e-6", Nanosecond: "1e-9",

	Gigatonne: "1e15", Megatonne: "1e12", Tonne: "1e6", Kilogram: "1000", Gram: "1", Milligram: "1e-3",
	Microgram: "1e-6", Nanogram: "1e-9", Picogram: "1e-12",
	Ton: "907184.74", Pound: "453.59237", Ounce: "28.349523125",

	Yottabyte: "1e24", Zettabyte: "1e21", Exabyte: "1e18", Petabyte: "1e15", Terabyte: "1e12", Gigabyte: "1e9",
	Megabyte: "1e6", Kilobyte: "1000", Byte: "1", Bit: "1/8",
	Yobibyte: "0x1p80", Zebibyte: "0x1p70", Exbibyte: "0x1p60", Pebibyte: "0x1p50", Tebibyte: "0x1p40",
	Gibibyte: "0x1p30", Mebibyte: "0x1p20", Kibibyte: "0x1p10",
}

// ratio is a fraction in lowest terms, whose parts were then rounded. It is zero where there is none.
type ratio struct{ numerator, denominator float64 }

// ratiosFrom gives the ratios of a unit to all others. Each row is worked out when it is first needed.
var ratiosFrom = func() (rows [Count]func() *[Count]ratio) {
	for from := range Count {
		rows[from] = sync.OnceValue(from.ratios)
	}
	return rows
}()

func (u Unit) ratios() *[Count]ratio {
	row := new([Count]ratio)
	size, exact := new(big.Rat).SetString(exactSizes[u])
	for to := range Count {
		if !exact || to.Dimension() != u.Dimension() {
			continue
		}
		quotient, _ := new(big.Rat).SetString(exactSizes[to])
		quotient.Quo(size, quotient)
		row[to].numerator, _ = quotient.Num().Float64()
		row[to].denominator, _ = quotient.Denom().Float64()
	}
	return row
}

// Convert changes x from one unit to another of the same dimension. It does not normalise angles.
func (r Ratios) Convert(x float64, from, to Unit) float64 {
	if numerator, denominator, ok := r.Factor(from, to); ok {
		return float64(x*numerator) / denominator
	}
	return Convert(x, from, to)
}

// Factor returns what Convert multiplies and then divides by, or false if it takes other steps.
func (r Ratios) Factor(from, to Unit) (numerator, denominator float64, ok bool) {
	switch {
	case from == to:
		return 1, 1, true
	case r == Stepwise || r == MostlyExact && keepsSteps(from, to):
		return 0, 0, false
	}
	by := ratiosFrom[from]()[to]
	return by.numerator, by.denominator, by.denominator != 0
}

func keepsSteps(from, to Unit) bool {
	switch to {
	case Kilobyte, Megabyte, Gigabyte, Terabyte, Petabyte, Exabyte, Zettabyte, Yottabyte:
		return from == Yobibyte
	default:
		return from.Dimension() == Mass && (table[from].imperial || table[to].imperial)
	}
}

// tolerance is the share of the larger magnitude by which two equal measures in different units may differ.
const tolerance = 1e-14

// Compare orders x in a against y in b, which are of one dimension, in their common unit. Neither may be NaN.
// Unless r is Stepwise, measures in different units are equal if only the rounding of a conversion parts them.
func (r Ratios) Compare(x float64, a Unit, y float64, b Unit) int {
	if a.Dimension() == Angle {
		return cmp.Compare(a.Comparable(x), b.Comparable(y))
	}
	common := Common(a, b)
	x, y = r.Convert(x, a, common), r.Convert(y, b, common)
	if r != Stepwise && a != b && Near(x, y) {
		return 0
	}
	return cmp.Compare(x, y)
}

// Near tells whether only the rounding of a conversion can part two finite magnitudes.
func Near(x, y float64) bool {
	gap := math.Abs(x - y)
	return gap <= math.MaxFloat64 && (gap <= tolerance*math.Abs(x) || gap <= tolerance*math.Abs(y))
}
