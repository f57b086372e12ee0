package vm

import (
	"math"
	"math/bits"

	"example.com/weft/internal/core/value"
)

// narrow tells whether both fit in 32 bits, so that their product cannot overflow.
func narrow(a, b int64) bool { return uint64((a+1<<31)|(b+1<<31)) < 1<<32 }

// productFits tells whether a*b is within int64.
func productFits(a, b int64) bool {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	return int64(hi)-(a>>63&b)-(b>>63&a) == int64(lo)>>63
}

// productPlainlyFits is productFits with a margin, and without the registers that a wide product takes from the loop.
func productPlainlyFits(a, b int64) bool { return math.Abs(float64(a)*float64(b)) < 1<<62 }

// quotient divides a number that is not negative by a positive one. Narrow division is much faster.
func quotient(a, b int64) int64 {
	if (a|b)>>32 == 0 {
		return int64(uint32(a) / uint32(b))
	}
	return int64(uint64(a) / uint64(b))
}

// remainder is to % what quotient is to /.
func remainder(a, b int64) int64 {
	if (a|b)>>32 == 0 {
		return int64(uint32(a) % uint32(b))
	}
	return int64(uint64(a) % uint64(b))
}

// sumOverflowed tells whether sum, which is a+b as the processor computes it, has wrapped around.
func sumOverflowed(a, b, sum int64) bool { return (sum^a)&(sum^b) < 0 }

// isFinite is false for NaN and the infinities, which have every bit of the exponent set.
func isFinite(x float64) bool { return math.Float64bits(x)<<1 < 0x7FF<<53 }

// fitsInt tells whether an int can hold the whole part of x.
func fitsInt(x float64) bool { return x < 1<<63 && x > -1<<63 }

// FloatRemainder is math.Mod. That takes a turn of a loop for each bit by which x exceeds y, which are charged.
func FloatRemainder(h *value.Heap, x, y float64) float64 {
	if r, ok := shortRemainder(x, y); ok {
		return r
	}
	_, above := math.Frexp(x)
	_, below := math.Frexp(y)
	h.Step(max(above-below, 0) / 2)
	return math.Mod(x, y)
}

// shortRemainder is math.Mod for a finite y and a quotient that a float holds exactly.
func shortRemainder(x, y float64) (float64, bool) {
	dividend, divisor := math.Abs(x), math.Abs(y)
	q := dividend / divisor
	if !(q < 1<<52) || !isFinite(divisor) {
		return 0, false
	}
	// The quotient may have been rounded up to the next whole number. A fused product is exact either way.
	r := math.FMA(-float64(int64(q)), divisor, dividend)
	if r < 0 {
		r += divisor
	}
	return math.Copysign(r, x), true
}

// FloatOperation applies one of the operators from Add to Div.
func FloatOperation(op Operator, a, b float64) float64 {
	switch op {
	case Mul:
		return a * b
	case Add:
		return a + b
	case Sub:
		return a - b
	default:
		return a / b
	}
}

// BitOperation applies one of the operators from BitAnd to ShiftRight. A shift must be by 0 to 63.
func BitOperation(op Operator, a, b int64) int64 {
	switch op {
	case BitAnd:
		return a & b
	case BitOr:
		return a | b
	case BitXor:
		return a ^ b
	case ShiftLeft:
		return a << (b & 63)
	default:
		return a >> (b & 63)
	}
}

// IntOperation applies one of the operators from Add to Mod, truncating as Go does. It reports false on overflow
// and for a zero divisor.
func IntOperation(op Operator, a, b int64) (int64, bool) {
	switch {
	case op == Add:
		return a + b, !sumOverflowed(a, b, a+b)
	case op == Sub:
		return a - b, !sumOverflowed(a-b, b, a)
	case op == Mul:
		return a * b, productFits(a, b)
	case b == 0:
		return 0, false
	case op == Div:
		return a / b, b != -1 || a&-a >= 0
	default:
		return a % b, true
	}
}
