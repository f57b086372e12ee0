package format

import (
	"bytes"
	"math"
	"strconv"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// floatDigits is how many significant digits always survive in a float of normal size.
const floatDigits = 15

// ParseDecimal reads a number in base ten, with an optional sign, point and exponent, as a float. If that would change
// its digits, c.KeepDigits makes it a decimal. It reports false if the number is too large for a float.
func ParseDecimal(h *value.Heap, text string, c *Conventions) (v value.Value, ok bool) {
	h.Scan(len(text))
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return value.Value{}, false
	}
	if c.KeepDigits && !printsAs(f, text) {
		return longDecimal(h, text, f, c), true
	}
	return value.Float(f), true
}

// printsAs tells whether the shortest digits of f, which was read from text, are those of text.
func printsAs(f float64, text string) bool {
	const leastNormal = 0x1p-1022
	var written, spelled, printed [longestNumber]byte
	digits := appendSignificant(written[:0], text)
	if len(digits) == 0 || len(digits) <= floatDigits && math.Abs(f) >= leastNormal {
		return true
	}
	shortest := strconv.AppendFloat(spelled[:0], f, 'e', -1, 64)
	return bytes.Equal(digits, appendSignificant(printed[:0], value.StringView(shortest)))
}

// appendSignificant appends the digits of a number from the first that is not zero to the last, as far as there is room.
// If there is not, the result is full.
func appendSignificant(digits []byte, text string) []byte {
	end := 0
	for i := 0; i < len(text) && text[i]|0x20 != 'e'; i++ {
		c := text[i]
		if c < '0' || c == '0' && len(digits) == 0 {
			continue
		}
		if len(digits) < cap(digits) {
			digits = append(digits, c)
		}
		if c != '0' {
			end = len(digits)
		}
	}
	return digits[:end]
}

// longDecimal reads text, whose nearest float is f, exactly. The result has a point, so that it reads back as no integer.
func longDecimal(h *value.Heap, text string, f float64, c *Conventions) value.Value {
	v, ok := h.ParseDecimal(text)
	if !ok {
		c.warn(source.Errorf(source.Warning, "the number %s has too many digits to keep, and was rounded", quoted(text)))
		return value.Float(f)
	}
	if c.KeptDigits != nil {
		*c.KeptDigits = true
	}
	if v.Decimal().Exponent >= 0 {
		v, _ = h.ParseDecimal(v.Decimal().Text('f') + ".0")
	}
	return v
}
