// Package exact is arithmetic without the errors of binary floats.
//
// Add, Mul and their kin never round. They work on integers of any size and fractions: every operand must be a number
// for which Is holds, and every result is one, in its smallest kind. AddDec and its kin work on decimals of 34 digits,
// through cockroachdb/apd, and convert an int or a float on either side.
//
// Work beyond a machine word is charged to the heap before it is done, so a number that grows without end aborts at a
// limit.
package exact

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"example.com/weft/internal/core/value"
)

// Sets of kinds.
const (
	Integers value.Kinds = 1<<value.KindInt | 1<<value.KindBigInt
	Numbers              = Integers | 1<<value.KindRational
)

// Is tells whether v is an exact number.
func Is(v value.Value) bool { return v.In(Numbers) }

// FromWhole returns the integer for a float that is finite and whole. It goes by the shortest digits, so that 1e30
// is a 1 and 30 zeros.
func FromWhole(h *value.Heap, f float64) value.Value {
	if math.Abs(f) <= 1<<53 {
		return value.Int(int64(f))
	}
	n, _ := h.ParseInteger(strconv.FormatFloat(f, 'f', -1, 64), 10)
	return n
}

// Sign returns -1, 0 or 1.
func Sign(a value.Value) int {
	if i := a.BigInt(); i != nil {
		return i.Sign()
	}
	if r := a.Rational(); r != nil {
		return r.Sign()
	}
	return cmp.Compare(a.Int(), 0)
}

// Add returns a + b.
func Add(h *value.Heap, a, b value.Value) value.Value {
	if sum := a.Int() + b.Int(); small(a, b) && (sum^a.Int())&(sum^b.Int()) >= 0 {
		return value.Int(sum)
	}
	return apply(h, a, b, max(a.Words(), b.Words())+1, (*big.Int).Add, (*big.Rat).Add)
}

// Sub returns a - b.
func Sub(h *value.Heap, a, b value.Value) value.Value {
	if rest := a.Int() - b.Int(); small(a, b) && (a.Int()^b.Int())&(rest^a.Int()) >= 0 {
		return value.Int(rest)
	}
	return apply(h, a, b, max(a.Words(), b.Words())+1, (*big.Int).Sub, (*big.Rat).Sub)
}

// Mul returns a * b.
func Mul(h *value.Heap, a, b value.Value) value.Value {
	if x, y := a.Int(), b.Int(); small(a, b) {
		if hi, lo := bits.Mul64(uint64(x), uint64(y)); int64(hi)-(x>>63&y)-(y>>63&x) == int64(lo)>>63 {
			return value.Int(int64(lo))
		}
	}
	return apply(h, a, b, a.Words()+b.Words(), (*big.Int).Mul, (*big.Rat).Mul)
}

// Neg returns -a.
func Neg(h *value.Heap, a value.Value) value.Value { return Sub(h, value.Int(0), a) }

// Div returns a / b, as a fraction if it is not whole. It fails only if b is zero.
func Div(h *value.Heap, a, b value.Value) (value.Value, error) {
	switch {
	case Sign(b) == 0:
		return value.Value{}, zeroDivisor()
	case divisible(a, b) && a.Int()%b.Int() == 0:
		return value.Int(a.Int() / b.Int()), nil
	}
	return fraction(h, a, b, (*big.Rat).Quo), nil
}

// FloorDiv returns the greatest integer that is not above a / b. It fails only if b is zero.
func FloorDiv(h *value.Heap, a, b value.Value) (value.Value, error) {
	quotient, _, err := divide(h, a, b)
	return quotient, err
}

// Mod returns what FloorDiv leaves over, which has the sign of b. It fails only if b is zero.
func Mod(h *value.Heap, a, b value.Value) (value.Value, error) {
	_, remainder, err := divide(h, a, b)
	return remainder, err
}

// Compare returns -1, 0 or 1 as a is less than, equal to or greater than b.
func Compare(h *value.Heap, a, b value.Value) int {
	switch {
	case small(a, b):
		return cmp.Compare(a.Int(), b.Int())
	case whole(a, b):
		h.Step(min(a.Words(), b.Words()))
		return integer(a).Cmp(integer(b))
	}
	// The cross products are only scratch, so any two numbers that exist can be compared.
	h.ChargeWords(min(a.Words()+b.Words(), value.MaxWords))
	return a.ToRational().Cmp(b.ToRational())
}

func divide(h *value.Heap, a, b value.Value) (quotient, remainder value.Value, err error) {
	switch {
	case Sign(b) == 0:
		return quotient, remainder, zeroDivisor()
	case divisible(a, b):
		q, r := a.Int()/b.Int(), a.Int()%b.Int()
		if r != 0 && r^b.Int() < 0 {
			q, r = q-1, r+b.Int()
		}
		return value.Int(q), value.Int(r), nil
	case whole(a, b):
		h.ChargeWords(max(a.Words(), b.Words()))
		q, r := floor(integer(a), integer(b))
		return value.BigInt(q), value.BigInt(r), nil
	}
	ratio := fraction(h, a, b, (*big.Rat).Quo).ToRational()
	q, _ := floor(ratio.Num(), ratio.Denom())
	quotient = value.BigInt(q)
	return quotient, Sub(h, a, Mul(h, quotient, b)), nil
}

func floor(a, b *big.Int) (quotient, remainder *big.Int) {
	quotient, remainder = new(big.Int).QuoRem(a, b, new(big.Int))
	if remainder.Sign() == -b.Sign() {
		quotient.Sub(quotient, big.NewInt(1))
		remainder.Add(remainder, b)
	}
	return quotient, remainder
}

// apply does an operation whose result, if both operands are whole, has at most that many words.
func apply(h *value.Heap, a, b value.Value, words int, ints func(z, x, y *big.Int) *big.Int, fractions func(z, x, y *big.Rat) *big.Rat) value.Value {
	if !whole(a, b) {
		return fraction(h, a, b, fractions)
	}
	h.ChargeWords(words)
	return value.BigInt(ints(new(big.Int), integer(a), integer(b)))
}

func fraction(h *value.Heap, a, b value.Value, op func(z, x, y *big.Rat) *big.Rat) value.Value {
	h.ChargeWords(a.Words() + b.Words() + 1)
	return value.Rational(op(new(big.Rat), a.ToRational(), b.ToRational()))
}

func small(a, b value.Value) bool { return a.IsInt() && b.IsInt() }

func whole(a, b value.Value) bool { return a.In(Integers) && b.In(Integers) }

// divisible tells whether the machine can divide a by b without overflow.
func divisible(a, b value.Value) bool { return small(a, b) && a.Int() != math.MinInt64 }

// integer returns a whole number, which must not be changed.
func integer(v value.Value) *big.Int {
	if i := v.BigInt(); i != nil {
		return i
	}
	return big.NewInt(v.Int())
}

func zeroDivisor() error { return failure("DivisionByZero", "division by zero") }

// EndsInDecimal tells whether the decimal expansion of a fraction ends.
func EndsInDecimal(h *value.Heap, fraction value.Value) bool {
	h.ChargeWords(fraction.Words())
	_, ends := fraction.Rational().FloatPrec()
	return ends
}
