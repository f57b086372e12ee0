package format

import (
	"math"
	"strconv"
	"strings"

	"example.com/weft/internal/core/source"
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
		return longDecimal(h, text, f, c), true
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

// longDecimal reads text, whose nearest float is f, exactly. The result has a point, so that it reads back as no integer.
func longDecimal(h *value.Heap, text string, f float64, c *Conventions) value.Value {
	v, ok := h.ParseDecimal(text)
	if !ok {
		c.warn(source.Errorf(source.Warning, "the number %s has too many digits to keep, and was rounded", quoted(text)))
		return value.Float(f)
	}
	if v.Decimal().Exponent >= 0 {
		v, _ = h.ParseDecimal(v.Decimal().Text('f') + ".0")
	}
	return v
}
