package exact

import (
	"slices"

	"github.com/cockroachdb/apd/v3"

	"example.com/weft/internal/core/value"
)

// Rounding says which way a number goes that lies between two results.
type Rounding uint8

// The rounding modes.
const (
	HalfUp   Rounding = iota // to the nearer; a half goes away from zero
	HalfEven                 // to the nearer; a half goes to the even one
	Down                     // toward zero
	Up                       // away from zero
	Floor
	Ceiling
)

// RoundingNames returns the names of the modes, in their order.
func RoundingNames() []string {
	return []string{"half_up", "half_even", "down", "up", "floor", "ceiling"}
}

// RoundingNamed returns the mode of a name.
func RoundingNamed(name string) (Rounding, bool) {
	i := slices.Index(RoundingNames(), name)
	return Rounding(max(i, 0)), i >= 0
}

// MostPlaces bounds the places that Round takes, in both directions.
const MostPlaces = 1000

// Round gives a plain number as a decimal with exactly that many places, however many digits that takes. A float is
// rounded by the digits that it prints with. Negative places round to tens, hundreds and so on.
//
// It does not use apd's Quantize, which gives zero for a number far below the last place, whatever the mode.
func Round(h *value.Heap, number value.Value, places int64, mode Rounding) (value.Value, error) {
	if places < -MostPlaces || places > MostPlaces {
		return value.Value{}, failure("DecimalRange", "cannot round to %d places", places).
			WithHint("give a number of places from -%d to %d", MostPlaces, MostPlaces)
	}
	d, err := operand(h, number)
	if err != nil {
		return value.Value{}, err
	}
	extra := -places - int64(d.Exponent)    // the digits that have to go
	if d.NumDigits()-extra > 2*MostPlaces { // converting a long decimal is not charged, so none may be made
		return value.Value{}, failure("DecimalRange", "rounding to %d places would give more than %d digits", places, 2*MostPlaces)
	}
	h.ChargeWords(number.Words() + int(max(extra, -extra))/19)
	rounded := newDecimal(h)
	rounded.Negative, rounded.Exponent = d.Negative, int32(-places)
	if extra <= 0 {
		rounded.Coeff.Mul(&d.Coeff, powerOfTen(-extra))
		return value.Decimal(rounded), nil
	}
	var rest apd.BigInt
	scale := powerOfTen(extra)
	rounded.Coeff.QuoRem(&d.Coeff, scale, &rest)
	if rest.Sign() != 0 && mode.goesOutward(rounded, rest.Lsh(&rest, 1).Cmp(scale)) {
		rounded.Coeff.Add(&rounded.Coeff, apd.NewBigInt(1))
	}
	return value.Decimal(rounded), nil
}

// goesOutward tells whether a number that lost something when it was truncated moves away from zero. Half compares what
// it lost with half of the last place.
func (mode Rounding) goesOutward(truncated *apd.Decimal, half int) bool {
	switch mode {
	case HalfUp:
		return half >= 0
	case HalfEven:
		return half > 0 || half == 0 && truncated.Coeff.Bit(0) == 1
	case Floor:
		return truncated.Negative
	case Ceiling:
		return !truncated.Negative
	default:
		return mode == Up
	}
}
