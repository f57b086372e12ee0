package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

const (
	floatTooLarge = "the number %s is too large for a 64-bit float"
	halfOfPair    = "%s is half of a surrogate pair, and no character by itself"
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

func isASCIIAlphanumeric(r rune) bool {
	return '0' <= r && r <= '9' || 'a' <= r|0x20 && r|0x20 <= 'z'
}

// isDigits tells whether s is one or more decimal digits.
func isDigits(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return false
		}
	}
	return s != ""
}

func unsigned(s string) string {
	if s != "" && (s[0] == '+' || s[0] == '-') {
		return s[1:]
	}
	return s
}

// isDecimal tells whether s is a number in base ten, with an optional sign, point and exponent.
func isDecimal(s string) bool {
	s = unsigned(s)
	if s == "" || s[0] > '9' {
		return false
	}
	if at := strings.IndexAny(s, "eE"); at >= 0 {
		if !isDigits(unsigned(s[at+1:])) {
			return false
		}
		s = s[:at]
	}
	whole, fraction, _ := strings.Cut(s, ".")
	return isDigits(whole) && (fraction == "" || isDigits(fraction)) || whole == "" && isDigits(fraction)
}

// parseInteger reads well-formed digits. It returns the error for too many, so that the caller can place it.
func parseInteger(h *value.Heap, digits string, base int) (v value.Value, fault *source.Error) {
	err := value.Guard(func() error {
		v, _ = h.ParseInteger(digits, base)
		return nil
	})
	if err != nil {
		return v, source.Flatten(err)[0]
	}
	return v, nil
}

// integer reads well-formed digits that stand at offset.
func (r *reader) integer(digits string, base, offset int) value.Value {
	v, err := parseInteger(r.h, digits, base)
	if err != nil {
		err.At = r.location(offset, offset+1)
		value.Abort(err)
	}
	return v
}

// decimal reads a well-formed number with a point or an exponent, which stands from start to end.
func (r *reader) decimal(text string, start, end int) value.Value {
	v, ok := ParseDecimal(r.h, text, r.c)
	if !ok {
		r.failAt(start, end, floatTooLarge, quoted(text))
	}
	return v
}

// longestNumber is room for any machine number.
const longestNumber = 32

// appendFloat writes a finite float in the shortest digits that read back the same, and so that it reads back as
// a float: with a point, or with an exponent if it is very large or small.
func appendFloat(out []byte, f float64) []byte {
	size := math.Abs(f)
	// Most floats are short decimals. Up to 15 digits, digits that read back the same are the only such.
	if millionths := int64(size*1e6 + 0.5); size < 1e9 && float64(millionths)/1e6 == size {
		if math.Signbit(f) {
			out = append(out, '-')
		}
		out = append(strconv.AppendInt(out, millionths/1e6, 10), '.')
		for rest := millionths % 1e6; ; {
			out = append(out, byte('0'+rest/1e5))
			rest = rest % 1e5 * 10
			if rest == 0 {
				return out
			}
		}
	}
	if size >= 1e21 || size < 1e-6 && size != 0 {
		out = strconv.AppendFloat(out, f, 'e', -1, 64)
		if n := len(out); out[n-2] == '0' && out[n-3] == '-' {
			out = append(out[:n-2], out[n-1])
		}
		return out
	}
	out = strconv.AppendFloat(out, f, 'f', -1, 64)
	if f == math.Trunc(f) {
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

// indexRune returns the offset of the first character of s that matches, or len(s), and charges for the search.
func indexRune(h *value.Heap, s string, matches func(rune) bool) int {
	charged := 0
	for i, r := range s {
		if i >= charged {
			h.Step(1)
			charged += 32
		}
		if matches(r) {
			return i
		}
	}
	return len(s)
}

// addEscaped writes s in double quotes, with a backslash before those and itself, and escapes where needed.
func addEscaped(out *value.Buffer, s string, needsEscape func(rune) bool) {
	special := func(r rune) bool { return r == '"' || r == '\\' || needsEscape(r) }
	out.AddByte('"')
	for s != "" {
		end := indexRune(out.Heap, s, special)
		out.Add(s[:end])
		r, size := utf8.DecodeRuneInString(s[end:])
		s = s[end+size:]
		if size > 0 {
			out.Reserve(len(`\u0000`))
			out.Data = appendEscape(out.Data, r)
		}
	}
	out.AddByte('"')
}

// addQuoted writes s between quotes, and doubles each quote in it.
func addQuoted(out *value.Buffer, s string, quote byte) {
	out.AddByte(quote)
	for {
		out.Heap.Step(1)
		end := strings.IndexByte(s, quote) + 1
		if end == 0 {
			break
		}
		out.Add(s[:end])
		out.AddByte(quote)
		s = s[end:]
	}
	out.Add(s)
	out.AddByte(quote)
}

// unicodeEscape reads \uXXXX at the start of s.
func unicodeEscape(s string) (r rune, ok bool) {
	if len(s) < 6 || s[:2] != `\u` {
		return 0, false
	}
	for i := 2; i < 6; i++ {
		digit := hexDigit(s[i])
		if digit < 0 {
			return 0, false
		}
		r = r<<4 | rune(digit)
	}
	return r, true
}

// escapedCharacter reads \uXXXX at the start of s, and a second one if it is the other half of a pair. If there is a
// fault, size is the length of the text at fault.
func escapedCharacter(s string) (r rune, size int, fault string) {
	r, ok := unicodeEscape(s)
	switch {
	case !ok:
		return 0, 2, `\u needs four hexadecimal digits`
	case !utf16.IsSurrogate(r):
		return r, 6, ""
	}
	low, _ := unicodeEscape(s[6:])
	r = utf16.DecodeRune(r, low)
	if r == utf8.RuneError {
		return 0, 6, fmt.Sprintf(halfOfPair, s[:6])
	}
	return r, 12, ""
}

// unicodeEscape reads the character that is written with \u at an offset.
func (r *reader) unicodeEscape(offset int) (char rune, size int) {
	char, size, fault := escapedCharacter(r.text[offset:])
	if fault != "" {
		r.failAt(offset, offset+size, "%s", fault)
	}
	return char, size
}

func addRune(out *value.Buffer, r rune) {
	out.Reserve(utf8.UTFMax)
	out.Data = utf8.AppendRune(out.Data, r)
}

// appendEscape writes r, which is below U+10000, as an escape that JSON, YAML and TOML all read.
func appendEscape(out []byte, r rune) []byte {
	switch r {
	case '"', '\\':
		return append(out, '\\', byte(r))
	case '\b':
		return append(out, `\b`...)
	case '\f':
		return append(out, `\f`...)
	case '\n':
		return append(out, `\n`...)
	case '\r':
		return append(out, `\r`...)
	case '\t':
		return append(out, `\t`...)
	}
	return appendUnicodeEscape(out, r)
}

func appendUnicodeEscape(out []byte, r rune) []byte {
	return append(out, '\\', 'u', lowerHex[r>>12&15], lowerHex[r>>8&15], lowerHex[r>>4&15], lowerHex[r&15])
}
