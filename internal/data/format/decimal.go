package format

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
)

// floatDigits is how many significant digits always survive in a float of normal size.
const floatDigits = 15

// ParseDecimal reads a number in base ten, with an optional sign, point and exponent, as a float. If that would change
// its digits, c.KeepDigits and c.Rounded have their say. It reports false if the number is too large for a float.
func ParseDecimal(h *value.Heap, text string, c *Conventions) (v value.Value, ok bool) {
	h.Scan(len(text))
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return value.Value{}, false
	}
	asked := c.KeepDigits || c.Rounded != nil && !*c.Rounded
	switch {
	case !asked || printsAs(f, text):
	case c.KeepDigits:
		return longDecimal(h, text), true
	default:
		*c.Rounded = true
	}
	return value.Float(f), true
}

// printsAs tells whether the shortest digits of f, which was read from text, are those of text.
func printsAs(f float64, text string) bool {
	const leastNormal = 0x1p-1022
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		text = text[:at]
	}
	text = strings.Trim(text, "+-0.")
	if text == "" || len(text) <= floatDigits && math.Abs(f) >= leastNormal {
		return true
	}
	var room [longestNumber]byte
	shortest, _, _ := strings.Cut(value.StringView(strconv.AppendFloat(room[:0], math.Abs(f), 'e', -1, 64)), "e")
	for {
		text, shortest = strings.TrimPrefix(text, "."), strings.TrimPrefix(shortest, ".")
		if text == "" || shortest == "" || text[0] != shortest[0] {
			return text == shortest
		}
		text, shortest = text[1:], shortest[1:]
	}
}

// longDecimal reads text exactly.
func longDecimal(h *value.Heap, text string) value.Value {
	digits := len(text)
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		exponent, _ := strconv.ParseInt(unsigned(text[at+1:]), 10, 28)
		digits += int(exponent)
	}
	h.ChargeWords(digits/19 + 1)
	r, _ := new(big.Rat).SetString(text)
	return value.Rational(r)
}
