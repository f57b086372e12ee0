package format

import (
	"math/bits"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// loadUint64 returns the first eight bytes of s, the first one lowest.
func loadUint64(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// specials marks the first byte of w that is a quote, a backslash or a control character, and perhaps later ones.
func specials(w uint64) uint64 {
	quote, backslash := w^lowBits*'"', w^lowBits*'\\'
	return ((quote - lowBits) | (backslash - lowBits) | (w - lowBits*' ')) &^ w & highBits
}

// plainRun returns the offset of the first byte from i on that JSON cannot hold bare in a string, or len(s).
func plainRun(s string, i int) int {
	for ; i+8 <= len(s); i += 8 {
		if found := specials(loadUint64(s[i : i+8])); found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(s) && s[i] >= ' ' && s[i] != '"' && s[i] != '\\' {
		i++
	}
	return i
}

func (d *jsonDecoder) stringValue(i int) (value.Value, int) {
	end := plainRun(d.text, i+1)
	if d.peek(end) == '"' {
		d.h.Scan(end - i)
		if d.pinned {
			return value.Str(d.text[i+1 : end]), end + 1
		}
		return d.recent.keepOnce(d.h, d.text[i+1:end]), end + 1
	}
	s, end := d.unescape(i, end)
	return d.recent.keepOnce(d.h, s), end
}

// recentStrings holds copies of strings by a hash, since the values of records often come again soon.
type recentStrings [256]value.Value

// keepOnce copies a string, unless recent has it. Recent may be nil.
func (recent *recentStrings) keepOnce(h *value.Heap, s string) value.Value {
	if len(s) < 2 || recent == nil {
		return h.NewStr(s)
	}
	kept := &recent[uint8(len(s)*67+int(s[0])*31+int(s[len(s)/2])*7+int(s[len(s)-1]))]
	if kept.Str() != s {
		*kept = h.NewStr(s)
	}
	return *kept
}

// string reads the string at i. If it has escapes, the result lasts only until the next one is read.
func (d *jsonDecoder) string(i int) (s string, after int, escaped bool) {
	end := plainRun(d.text, i+1)
	if d.peek(end) == '"' {
		d.h.Scan(end - i)
		return d.text[i+1 : end], end + 1, false
	}
	s, end = d.unescape(i, end)
	return s, end, true
}

// unescape reads the string that opens at start and is plain up to i.
func (d *jsonDecoder) unescape(start, i int) (string, int) {
	out := value.Buffer{Heap: d.h, Data: d.scratch[:0]}
	for from := start + 1; ; i = plainRun(d.text, from) {
		d.h.Scan(i - from + 32)
		out.Reserve(i - from + utf8.UTFMax)
		out.Data = append(out.Data, d.text[from:i]...)
		switch c := d.peek(i); {
		case c == '"':
			d.scratch = out.Data
			return value.StringView(out.Data), i + 1
		case c == '\\' && i+1 < len(d.text):
			var r rune
			r, from = d.escape(i)
			out.Data = utf8.AppendRune(out.Data, r)
		case c == '\\' || c == '\n' || i == len(d.text):
			d.fail(start, i, "this string is not closed on its line")
		default:
			d.fail(i, i+1, "a string cannot hold the control character %U; write it as \\u%04x", c, c)
		}
	}
}

func (d *jsonDecoder) escape(i int) (rune, int) {
	switch c := d.text[i+1]; c {
	case '"', '\\', '/':
		return rune(c), i + 2
	case 'b':
		return '\b', i + 2
	case 'f':
		return '\f', i + 2
	case 'n':
		return '\n', i + 2
	case 'r':
		return '\r', i + 2
	case 't':
		return '\t', i + 2
	case 'u':
	default:
		_, size := utf8.DecodeRuneInString(d.text[i+1:])
		d.fail(i, i+1+size, "JSON has no escape %s; write a backslash as \\\\", quoted(d.text[i:i+1+size]))
	}
	r, size, fault := escapedCharacter(d.text[i:])
	if fault != "" {
		d.fail(i, i+size, "%s", fault)
	}
	return r, i + size
}

// digits reads a run of digits, which must not be empty, onto the end of n. The result may have overflowed.
func (d *jsonDecoder) digits(i int, n uint64) (uint64, int) {
	start, text := i, d.text
	for ; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		n = n*10 + uint64(text[i]-'0')
	}
	if i == start {
		d.unexpected(i, "a digit")
	}
	return n, i
}

// exactPowers are the powers of ten that divide a float of up to 15 digits with only one rounding.
var exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func (d *jsonDecoder) number(start int) (value.Value, int) {
	first, sign := start, int64(1)
	if d.text[start] == '-' {
		first, sign = start+1, -1
	}
	n, point := d.digits(first, 0)
	if d.text[first] == '0' && point > first+1 {
		d.fail(start, point, "a JSON number cannot start with 0; if this is a code, put it in quotes")
	}
	end := point
	if d.peek(point) == '.' {
		n, end = d.digits(point+1, n)
	}
	switch {
	case d.peek(end)|0x20 == 'e':
		end++
		if d.peek(end) == '+' || d.peek(end) == '-' {
			end++
		}
		_, end = d.digits(end, 0)
	case end == point && end-first <= 18:
		return value.Int(sign * int64(n)), end
	case end == point:
		return d.integer(d.text[start:end], 10, start), end
	case end-first <= len(exactPowers):
		return value.Float(float64(n) / exactPowers[end-point-1] * float64(sign)), end
	}
	v, ok := ParseDecimal(d.h, d.text[start:end], d.c)
	if !ok {
		d.fail(start, end, floatTooLarge, quoted(d.text[start:end]))
	}
	return v, end
}

// isJSONNumber tells whether all of s is a number in JSON's grammar, and one that can be read.
func isJSONNumber(s string) bool {
	afterDigits := func(i int) int {
		for i < len(s) && s[i]-'0' <= 9 {
			i++
		}
		return i
	}
	first := len(s) - len(strings.TrimPrefix(s, "-"))
	end := afterDigits(first)
	if end == first || s[first] == '0' && end > first+1 {
		return false
	}
	if end == len(s) {
		return true
	}
	if fractionEnd := afterDigits(end + 1); s[end] == '.' && fractionEnd > end+1 {
		end = fractionEnd
	}
	const alwaysInRange = 300 // digits
	if end == len(s) && end < alwaysInRange {
		return true
	}
	if end < len(s) && (s[end]|0x20 != 'e' || !isDigits(unsigned(s[end+1:]))) {
		return false
	}
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}
