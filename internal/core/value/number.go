package value

import (
	"cmp"
	"math"
	"math/big"
	"strconv"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
)

// IsNumber tells whether v is a number of any kind.
func (v Value) IsNumber() bool { return v.tagged() || v.In(Numbers) }

// ToFloat returns the magnitude of any number as the nearest float64, and 0 for anything else.
func (v Value) ToFloat() float64 {
	switch v.Kind() {
	case KindInt, KindInt32:
		return float64(v.Int())
	case KindFloat, KindFloat32, KindMeasure:
		return v.Float()
	case KindBigInt:
		f, _ := v.BigInt().Float64()
		return f
	case KindRational:
		f, _ := v.Rational().Float64()
		return f
	case KindDecimal:
		return decimalToFloat(v.Decimal())
	default:
		return 0
	}
}

// ToInt truncates any number toward zero. It saturates, and gives 0 for NaN and for what is no number.
func (v Value) ToInt() int64 {
	if v.IsInt() || v.Kind() == KindInt32 {
		return v.Int()
	}
	if d := v.Decimal(); d != nil {
		i, _ := truncateDecimal(d)
		return i
	}
	switch f := v.ToFloat(); {
	case math.IsNaN(f):
		return 0
	case f >= math.MaxInt64:
		return math.MaxInt64
	case f <= math.MinInt64:
		return math.MinInt64
	default:
		return int64(f)
	}
}

// CompareNumbers orders two numbers by value, exactly across kinds; ordered is false if either is NaN. Measures
// of one dimension are compared in its base unit, or in their common unit if inCommon is set. Any other pair is
// compared by bare magnitude. Beside a decimal, a float counts as the digits that it prints with.
func CompareNumbers(a, b Value, inCommon bool) (order int, ordered bool) {
	if a.In(Integers) && b.In(Integers) {
		return cmp.Compare(a.Int(), b.Int()), true
	}
	if a.IsDecimal() || b.IsDecimal() {
		return compareDecimals(a, b)
	}
	x, y := a.ToFloat(), b.ToFloat()
	ua, ub := a.Unit(), b.Unit()
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return 0, false
	case ua != unit.None && ua.Dimension() == ub.Dimension():
		if inCommon {
			return unit.Stepwise.Compare(x, ua, y, ub), true
		}
		return cmp.Compare(ua.Comparable(x), ub.Comparable(y)), true
	case x != y || a.In(Floats) && b.In(Floats):
		return cmp.Compare(x, y), true
	case math.Abs(x) < 1<<53 && a.tagged() && b.tagged():
		return 0, true
	}
	// Equal as floats, which may have rounded.
	exactA, exactB := a.ToRational(), b.ToRational()
	switch {
	case exactA == nil:
		return int(math.Copysign(1, x)), true
	case exactB == nil:
		return -int(math.Copysign(1, y)), true
	case exactA.IsInt() && exactB.IsInt():
		return exactA.Num().Cmp(exactB.Num()), true
	}
	return exactA.Cmp(exactB), true
}

// ToRational returns the exact value of a number, which must not be changed, or nil if it is not finite.
func (v Value) ToRational() *big.Rat {
	switch v.Kind() {
	case KindInt, KindInt32:
		return new(big.Rat).SetInt64(v.Int())
	case KindBigInt:
		return new(big.Rat).SetInt(v.BigInt())
	case KindRational:
		return v.Rational()
	case KindDecimal:
		return decimalToRational(v.Decimal())
	default:
		return new(big.Rat).SetFloat64(v.ToFloat())
	}
}

// Words returns the number of machine words in an exact number: the measure of what arithmetic on it costs.
func (v Value) Words() int {
	if i := v.BigInt(); i != nil {
		return len(i.Bits())
	}
	if r := v.Rational(); r != nil {
		return len(r.Num().Bits()) + len(r.Denom().Bits())
	}
	if d := v.Decimal(); d != nil {
		return decimalWords(d)
	}
	return 1
}

// MaxWords bounds an exact number to about 315,000 digits. Arithmetic on one cannot be interrupted, so this is
// what keeps cancellation prompt.
const MaxWords = 1 << 14

// ChargeWords charges for making or printing an exact number of that many words.
func (h *Heap) ChargeWords(words int) {
	if words > MaxWords {
		Abort(Exceeded(source.MemoryLimit, "number limit exceeded: an exact number may have at most %d bits", MaxWords*64))
	}
	h.Charge(32 + 8*words)
	h.Step(words + words*words/256)
}

// ParseInteger reads an optional sign and digits in a base as an integer of any size. It reports false if the
// text is anything else.
func (h *Heap) ParseInteger(digits string, base int) (Value, bool) {
	if i, err := strconv.ParseInt(digits, base, 64); err == nil {
		return Int(i), true
	}
	h.ChargeWords(int(float64(len(digits)) * math.Log2(float64(base)) / 64))
	i, ok := new(big.Int).SetString(digits, base)
	if !ok {
		return Value{}, false
	}
	return BigInt(i), true
}

// AddNumber appends the magnitude of v in the shortest digits that read back the same, with no exponent and no
// ".0". A fraction is written in full if its expansion ends, and otherwise as the nearest float64. A decimal
// keeps its trailing zeros.
func (b *Buffer) AddNumber(v Value) {
	switch kind := v.Kind(); kind {
	case KindInt, KindInt32:
		b.Reserve(20)
		b.Data = strconv.AppendInt(b.Data, v.Int(), 10)
	case KindBigInt:
		b.Heap.ChargeWords(v.Words())
		b.Add(v.BigInt().String())
	case KindRational:
		b.Heap.ChargeWords(v.Words())
		if places, exact := v.Rational().FloatPrec(); exact {
			b.Heap.ChargeWords(places / 19)
			b.Add(v.Rational().FloatString(places))
		} else {
			b.addFloat(v.ToFloat(), 64)
		}
	case KindDecimal:
		b.addDecimal(v.Decimal())
	case KindFloat32:
		b.addFloat(v.Float(), 32)
	default:
		b.addFloat(v.Float(), 64)
	}
}

func (b *Buffer) addFloat(f float64, bits int) {
	switch {
	case math.IsInf(f, 1):
		b.Add("inf")
	case math.IsInf(f, -1):
		b.Add("-inf")
	default:
		var scratch [32]byte
		digits := strconv.AppendFloat(scratch[:0], f, 'f', -1, bits)
		b.Reserve(len(digits))
		b.Data = append(b.Data, digits...)
	}
}
