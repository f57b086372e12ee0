package exact

import (
	"github.com/cockroachdb/apd/v3"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

// DecimalDigits is the most significant digits that arithmetic on decimals gives. Ties round to even.
const DecimalDigits = 34

// largestExponent is that of IEEE 754's decimal128, which has as many digits.
const largestExponent = 6144

// decimalContext is General Decimal Arithmetic, which fails where a result has no finite value.
func decimalContext() apd.Context {
	return apd.Context{
		Precision: DecimalDigits, Rounding: apd.RoundHalfEven,
		MaxExponent: largestExponent, MinExponent: -largestExponent, Traps: apd.DefaultTraps,
	}
}

func failure(code, format string, args ...any) *source.Error {
	err := source.Errorf(source.Runtime, format, args...)
	err.Code = code
	return err
}

// operand reads a number as a decimal, which must not be changed.
func operand(h *value.Heap, v value.Value) (*apd.Decimal, error) {
	if v.Unit() != unit.None {
		return nil, failure("DecimalUnit", "a dec cannot be combined with a number that has a unit").
			WithHint("divide by the unit first, as in `mass / 1kg`, or turn the dec into a float with `as float`")
	}
	if !v.IsDecimal() {
		h.Step(8)
	}
	d := v.ToDecimal()
	if d == nil {
		return nil, failure("DecimalRange", "%v has no value as a dec", v.ToFloat()).WithHint("a dec is always finite")
	}
	return d, nil
}

// operands reads both sides of an operation, and charges for lining them up.
func operands(h *value.Heap, a, b value.Value) (x, y *apd.Decimal, err error) {
	x, err = operand(h, a)
	if err != nil {
		return nil, nil, err
	}
	y, err = operand(h, b)
	if err != nil {
		return nil, nil, err
	}
	h.Step(4)
	if words := a.Words() + b.Words(); words > 8 {
		h.ChargeWords(words)
	}
	return x, y, nil
}

func newDecimal(h *value.Heap) *apd.Decimal {
	h.Charge(value.DecimalSize)
	return new(apd.Decimal)
}

func outOfRange() error {
	return failure("Overflow", "the result is out of a dec's range, whose exponents end at ±%d", largestExponent)
}

// ToDec converts a number: an int exactly, and a float by the digits that it prints with. A number that has a unit, or
// is not finite, is an error, as it is for either operand of the functions below.
func ToDec(h *value.Heap, number value.Value) (value.Value, error) {
	d, err := operand(h, number)
	if err != nil || number.IsDecimal() {
		return number, err
	}
	h.Charge(value.DecimalSize)
	return value.Decimal(d), nil
}

// ParseDec reads digits with an optional sign, point and exponent, and keeps every one of them.
func ParseDec(h *value.Heap, text string) (value.Value, bool) { return h.ParseDecimal(text) }

// DecToInt truncates a decimal toward zero. It tells whether that lost no fraction, and whether an int holds the result.
func DecToInt(v value.Value) (i int64, whole, fits bool) {
	var integral, fraction apd.Decimal
	v.Decimal().Modf(&integral, &fraction)
	const mostDigits = 19
	if !integral.IsZero() && integral.NumDigits()+int64(integral.Exponent) > mostDigits {
		return v.ToInt(), fraction.IsZero(), false
	}
	i = v.ToInt()
	return i, fraction.IsZero(), integral.Cmp(apd.New(i, 0)) == 0
}

// AddDec returns a + b.
func AddDec(h *value.Heap, a, b value.Value) (value.Value, error) {
	return applyDec(h, a, b, (*apd.Context).Add)
}

// SubDec returns a - b.
func SubDec(h *value.Heap, a, b value.Value) (value.Value, error) {
	return applyDec(h, a, b, (*apd.Context).Sub)
}

// MulDec returns a * b.
func MulDec(h *value.Heap, a, b value.Value) (value.Value, error) {
	return applyDec(h, a, b, (*apd.Context).Mul)
}

// DivDec returns a / b. A quotient that ends has no more trailing zeros than its operands call for: 10.00 / 4 is 2.50.
func DivDec(h *value.Heap, a, b value.Value) (value.Value, error) {
	h.Step(16)
	return applyDec(h, a, b, divideDecimals)
}

// RemDec returns what dividing a by b and truncating leaves over, which has the sign of a.
func RemDec(h *value.Heap, a, b value.Value) (value.Value, error) {
	return applyDec(h, a, b, (*apd.Context).Rem)
}

// NegDec returns -a, for a decimal, with all its digits.
func NegDec(h *value.Heap, a value.Value) value.Value {
	h.ChargeWords(a.Words())
	return value.Decimal(newDecimal(h).Neg(a.Decimal()))
}

// CompareDec returns -1, 0 or 1 as a is less than, equal to or greater than b.
func CompareDec(h *value.Heap, a, b value.Value) (int, error) {
	x, y, err := operands(h, a, b)
	if err != nil {
		return 0, err
	}
	return x.Cmp(y), nil
}

// QuoDec divides a by b and truncates, with every digit of the result.
func QuoDec(h *value.Heap, a, b value.Value) (value.Value, error) {
	return applyDec(h, a, b, (*apd.Context).QuoInteger)
}

func applyDec(h *value.Heap, a, b value.Value, op func(c *apd.Context, z, x, y *apd.Decimal) (apd.Condition, error)) (value.Value, error) {
	x, y, err := operands(h, a, b)
	if err != nil {
		return value.Value{}, err
	}
	c, result := decimalContext(), newDecimal(h)
	condition, err := op(&c, result, x, y)
	switch {
	case err == nil:
		return value.Decimal(result), nil
	case y.IsZero() && condition&(apd.DivisionByZero|apd.DivisionUndefined|apd.InvalidOperation) != 0:
		return value.Value{}, zeroDivisor()
	case condition.DivisionImpossible():
		return value.Value{}, failure("Overflow", "the whole quotient has more than the %d digits of a dec", DecimalDigits)
	}
	return value.Value{}, outOfRange()
}

// dropZeros takes trailing zeros from d until its exponent is the ideal one.
func dropZeros(d *apd.Decimal, ideal int32) {
	if d.IsZero() || d.Exponent >= ideal {
		return
	}
	d.Reduce(d)
	if d.Exponent > ideal {
		d.Coeff.Mul(&d.Coeff, powerOfTen(int64(d.Exponent-ideal)))
		d.Exponent = ideal
	}
}

func powerOfTen(n int64) *apd.BigInt {
	const mostInWord = 18
	if n > mostInWord {
		return new(apd.BigInt).Exp(apd.NewBigInt(10), apd.NewBigInt(n), nil)
	}
	power := int64(1)
	for range n {
		power *= 10
	}
	return apd.NewBigInt(power)
}

// PowDec raises a decimal to a whole power. It works with guard digits, and rounds once at the end.
func PowDec(h *value.Heap, base value.Value, exponent int64) (value.Value, error) {
	const guardDigits = 24 // more than the 19 digits of an exponent
	return applyDec(h, base, base, func(c *apd.Context, result, x, _ *apd.Decimal) (apd.Condition, error) {
		wide := apd.MakeErrDecimal(c.WithPrecision(DecimalDigits + guardDigits))
		square := new(apd.Decimal).Set(x)
		result.SetInt64(1)
		for n := exponent; n != 0 && wide.Err() == nil; n /= 2 {
			h.Step(32)
			if n%2 != 0 {
				wide.Mul(result, result, square)
			}
			if n/2 != 0 {
				wide.Mul(square, square, square)
			}
		}
		switch {
		case wide.Err() != nil:
			return wide.Flags, wide.Err()
		case exponent < 0:
			return divideDecimals(c, result, apd.New(1, 0), new(apd.Decimal).Set(result))
		}
		return c.Round(result, result)
	})
}

func divideDecimals(c *apd.Context, quotient, x, y *apd.Decimal) (apd.Condition, error) {
	condition, err := c.Quo(quotient, x, y)
	if err == nil && !condition.Inexact() {
		dropZeros(quotient, x.Exponent-y.Exponent)
	}
	return condition, err
}
