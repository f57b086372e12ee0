package value

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// DecimalSize is the bytes that a decimal of up to 38 digits takes.
const DecimalSize = 32

// The bounds on a decimal that is read. Converting or hashing one is not charged, so they keep that short.
const (
	MostDecimalDigits   = 1000
	MostDecimalExponent = 6176 // that of a 128-bit decimal of IEEE 754
)

// Decimal makes an exact decimal, which keeps its trailing zeros. The caller has charged for d, which must be
// finite, and gives it up. A zero loses its sign.
func Decimal(d *apd.Decimal) Value {
	if d.Negative && d.IsZero() {
		d.Negative = false
	}
	return boxed(KindDecimal, d)
}

// IsDecimal tells whether v is of KindDecimal.
func (v Value) IsDecimal() bool { return v.is(KindDecimal) }

// Decimal returns the number, which must not be changed, of a value of KindDecimal, or nil.
func (v Value) Decimal() *apd.Decimal { return pointer[apd.Decimal](v, KindDecimal) }

// ParseDecimal reads an optional sign, digits with an optional point, and an optional exponent, and keeps every
// digit. It reports false for any other text, and beyond MostDecimalDigits or MostDecimalExponent.
func (h *Heap) ParseDecimal(text string) (Value, bool) {
	h.ChargeWords(len(text) / digitsPerWord)
	return DecimalLiteral(text)
}

// DecimalLiteral is ParseDecimal for a front end, which has no heap to charge.
func DecimalLiteral(text string) (Value, bool) {
	if len(text) > MostDecimalDigits+MostDecimalExponent || !isDecimalText(text) {
		return Value{}, false
	}
	d, _, err := apd.NewFromString(text)
	if err != nil || d.NumDigits() > MostDecimalDigits || max(d.Exponent, -d.Exponent) > MostDecimalExponent {
		return Value{}, false
	}
	return Decimal(d), true
}

func isDecimalText(text string) bool {
	unsigned := func(s string) string {
		if s != "" && (s[0] == '-' || s[0] == '+') {
			return s[1:]
		}
		return s
	}
	digits := func(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
	if e := strings.IndexAny(text, "eE"); e >= 0 {
		if !digits(unsigned(text[e+1:])) {
			return false
		}
		text = text[:e]
	}
	whole, fraction, _ := strings.Cut(unsigned(text), ".")
	return digits(whole + fraction)
}

// ToDecimal returns a number as a decimal, which must not be changed: an integer exactly, and a float or the
// magnitude of a measure by the digits that it prints with. It gives nil for a fraction, for an integer that
// is too long, for what is not finite, and for what is no number.
func (v Value) ToDecimal() *apd.Decimal {
	switch v.Kind() {
	case KindDecimal:
		return v.Decimal()
	case KindInt, KindInt32:
		return apd.New(v.Int(), 0)
	case KindBigInt:
		if v.Words() > MostDecimalDigits/digitsPerWord {
			return nil
		}
		return apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(v.BigInt()), 0)
	case KindFloat, KindMeasure:
		return printedDecimal(v.Float(), 64)
	case KindFloat32:
		return printedDecimal(v.Float(), 32)
	default:
		return nil
	}
}

func printedDecimal(f float64, bits int) *apd.Decimal {
	printed, _ := DecimalLiteral(strconv.FormatFloat(f, 'f', -1, bits))
	return printed.Decimal()
}

const digitsPerWord = 19

// decimalWords counts the exponent too, since printing d or lining it up with another writes out its zeros.
func decimalWords(d *apd.Decimal) int {
	return 1 + d.Coeff.BitLen()/64 + int(max(d.Exponent, -d.Exponent))/digitsPerWord
}

// longDecimalToFloat takes time that hardly depends on the digits, since no caller is charged for it. It can miss the
// nearest float only for a number that agrees with the middle between two of them in its first 70 digits.
func longDecimalToFloat(d *apd.Decimal) float64 {
	const precision = 256
	f := new(big.Float).SetPrec(precision).SetInt(d.Coeff.MathBigInt())
	scale, square := new(big.Float).SetPrec(precision).SetInt64(1), new(big.Float).SetPrec(precision).SetInt64(10)
	for n := max(d.Exponent, -d.Exponent); n > 0; n /= 2 {
		if n%2 == 1 {
			scale.Mul(scale, square)
		}
		square.Mul(square, square)
	}
	if d.Exponent < 0 {
		f.Quo(f, scale)
	} else {
		f.Mul(f, scale)
	}
	nearest, _ := f.Float64()
	return float64(d.Sign()) * nearest
}

func decimalToFloat(d *apd.Decimal) float64 {
	if d.Coeff.BitLen() > 256 {
		return longDecimalToFloat(d)
	}
	const mostExactPower = 22
	if d.Coeff.BitLen() > 53 || d.Exponent > 0 || d.Exponent < -mostExactPower {
		f, _ := d.Float64() // out of range, it is the infinity that is wanted
		return f
	}
	// Both sides are exact, so the one division rounds correctly.
	return float64(d.Sign()) * float64(d.Coeff.Int64()) / math.Pow10(int(-d.Exponent))
}

func decimalToRational(d *apd.Decimal) *big.Rat {
	digits := d.Coeff.MathBigInt()
	if d.Negative {
		digits.Neg(digits)
	}
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(d.Exponent, -d.Exponent))), nil)
	if d.Exponent < 0 {
		return new(big.Rat).SetFrac(digits, scale)
	}
	return new(big.Rat).SetInt(digits.Mul(digits, scale))
}

// truncateDecimal rounds d toward zero. It saturates, and tells whether the result equals d.
func truncateDecimal(d *apd.Decimal) (i int64, exact bool) {
	if d.IsZero() {
		return 0, true
	}
	if d.NumDigits()+int64(d.Exponent) <= digitsPerWord {
		var whole, fraction apd.Decimal
		d.Modf(&whole, &fraction)
		if i, err := whole.Int64(); err == nil {
			return i, fraction.IsZero()
		}
	}
	if d.Negative {
		return math.MinInt64, false
	}
	return math.MaxInt64, false
}

// compareDecimals is CompareNumbers where a or b is a decimal.
func compareDecimals(a, b Value) (order int, ordered bool) {
	x, y := a.ToDecimal(), b.ToDecimal()
	switch {
	case x != nil && y != nil:
		return x.Cmp(y), true
	case !a.In(Floats) && !b.In(Floats):
		return a.ToRational().Cmp(b.ToRational()), true
	case x == nil:
		return int(math.Copysign(1, a.Float())), !math.IsNaN(a.Float())
	}
	return -int(math.Copysign(1, b.Float())), !math.IsNaN(b.Float())
}

// hashDecimal agrees with the hash of the int or float that v equals.
func hashDecimal(v Value) uint32 {
	if i, exact := truncateDecimal(v.Decimal()); exact {
		return mix(uint64(i))
	}
	return hashFraction(v)
}

// addDecimal appends all of d's digits, without an exponent.
func (b *Buffer) addDecimal(d *apd.Decimal) {
	if d.IsZero() && d.Exponent >= 0 {
		b.AddByte('0')
		return
	}
	b.Heap.ChargeWords(decimalWords(d))
	var scratch [48]byte
	digits := d.Append(scratch[:0], 'f')
	b.Reserve(len(digits))
	b.Data = append(b.Data, digits...)
}
