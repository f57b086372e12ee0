package format

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
)

const (
	floatTooLarge = "the number %s is too large for a 64-bit float"
	upperHex      = "0123456789ABCDEF"
	lowerHex      = "0123456789abcdef"
)

// quoted shows a piece of input in a message, with whatever would be invisible spelled out.
func quoted(s string) string {
	s = source.Clip(s, 40)
	if s == "" || strings.ContainsFunc(s, func(r rune) bool { return r == '`' || !unicode.IsPrint(r) }) {
		return strconv.Quote(s)
	}
	return "`" + s + "`"
}

func leadingWord(s string) string {
	s = s[:min(len(s), 40)]
	return s[:len(s)-len(strings.TrimLeftFunc(s, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }))]
}

// hexDigit returns the value of c, or -1.
func hexDigit(c byte) int {
	switch {
	case c-'0' <= 9:
		return int(c - '0')
	case c|0x20-'a' < 6:
		return int(c|0x20-'a') + 10
	}
	return -1
}

// integer reads well-formed digits, of any length that the budget allows, which stand at offset.
func (r *reader) integer(digits string, base, offset int) value.Value {
	var v value.Value
	err := value.Guard(func() error {
		v, _ = r.h.ParseInteger(digits, base)
		return nil
	})
	if err != nil {
		e := source.Flatten(err)[0]
		e.At = r.location(offset, offset+1)
		value.Abort(e)
	}
	return v
}

// longestNumber is room for any machine number.
const longestNumber = 32

// appendFloat writes a finite float in the shortest digits that read back the same, and so that it reads back as
// a float: with a point, or with an exponent if it is very large or small.
func appendFloat(out []byte, f float64) []byte {
	size := math.Abs(f)
	if size >= 1e21 || size < 1e-6 && size != 0 {
		out = strconv.AppendFloat(out, f, 'e', -1, 64)
		if n := len(out); out[n-2] == '0' && out[n-3] == '-' {
			out = append(out[:n-2], out[n-1])
		}
		return out
	}
	if out = strconv.AppendFloat(out, f, 'f', -1, 64); f == math.Trunc(f) {
		out = append(out, ".0"...)
	}
	return out
}

// addScalar writes a plain null, boolean, number or string as bare text.
func addScalar(out *value.Buffer, v value.Value) {
	switch {
	case v.IsStr():
		out.Add(v.Str())
	case v.IsFloat() && isFinite(v.Float()):
		out.Reserve(longestNumber)
		out.Data = appendFloat(out.Data, v.Float())
	case v.IsNumber():
		out.AddNumber(v)
	case v.IsNull():
		out.Add("null")
	default:
		out.Add(strconv.FormatBool(v.IsTrue()))
	}
}

// addIndent starts a new line, two spaces in for each level.
func addIndent(out *value.Buffer, depth int) {
	const spaces = "                                "
	out.Reserve(1 + 2*depth)
	out.Data = append(out.Data, '\n')
	for n := 2 * depth; n > 0; n -= len(spaces) {
		out.Data = append(out.Data, spaces[:min(n, len(spaces))]...)
	}
}
