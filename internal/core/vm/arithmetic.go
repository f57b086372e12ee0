package vm

import "math/bits"

// narrow tells whether both fit in 32 bits, so that their product cannot overflow.
func narrow(a, b int64) bool { return uint64((a+1<<31)|(b+1<<31)) < 1<<32 }

// productFits tells whether a*b is within int64.
func productFits(a, b int64) bool {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	return int64(hi)-(a>>63&b)-(b>>63&a) == int64(lo)>>63
}

// quotient divides a number that is not negative by a positive one. Narrow division is much faster.
func quotient(a, b int64) int64 {
	if (a|b)>>32 == 0 {
		return int64(uint32(a) / uint32(b))
	}
	return int64(uint64(a) / uint64(b))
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
		return a + b, ((a+b)^a)&((a+b)^b) >= 0
	case op == Sub:
		return a - b, (a^b)&((a-b)^a) >= 0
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
