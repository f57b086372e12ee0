package format

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// json5Format is JSON with the literals of ECMAScript 5. It is written as JSON, which every reader of JSON5 takes.
func json5Format() *Format {
	f := &Format{
		Name: "json5", Extensions: []string{".json5"}, MediaType: "application/json5", Finite: true, CopyStrings: true,
		Encode: encodeJSON, direct: directJSON,
	}
	return f.readBy(open, parseJSON5)
}

type json5Decoder struct {
	reader
	at int
}

// json5LineEnds is the characters that end a comment, and that a backslash in a string hides.
const json5LineEnds = "\n\r\u2028\u2029"

func parseJSON5(r reader) (value.Value, *place.Node) {
	d := json5Decoder{reader: r}
	d.skip()
	v, n := d.value(0)
	d.skip()
	if d.at < len(d.text) {
		d.expected(d.at, theEnd)
	}
	return v, n
}

// take passes c if it comes next.
func (d *json5Decoder) take(c byte) bool {
	found := d.at < len(d.text) && d.text[d.at] == c
	if found {
		d.at++
	}
	return found
}

// skip passes white space and comments.
func (d *json5Decoder) skip() {
	isVisible := func(r rune) bool { return r != '\uFEFF' && (r == '\u0085' || !unicode.IsSpace(r)) }
	for {
		d.at += indexRune(d.h, d.text[d.at:], isVisible)
		switch rest := d.text[d.at:]; {
		case strings.HasPrefix(rest, "//"):
			d.at += indexRune(d.h, rest, func(r rune) bool { return strings.ContainsRune(json5LineEnds, r) })
		case strings.HasPrefix(rest, "/*"):
			d.at = d.after(d.at, "/*", "*/", "comment")
		default:
			return
		}
	}
}

func (d *json5Decoder) value(depth int) (v value.Value, n *place.Node) {
	d.h.Step(1)
	start := d.at
	switch {
	case d.take('{'):
		return d.object(start, depth)
	case d.take('['):
		return d.array(start, depth)
	case d.take('"') || d.take('\''):
		v = d.string(start)
	default:
		v = d.literal()
	}
	return v, d.node(place.Scalar, start, d.at)
}

// more tells whether an item comes before closer. Unless it is the first, it passes the comma that must precede it.
func (d *json5Decoder) more(closer byte, first bool) bool {
	d.skip()
	separated := first || d.take(',')
	d.skip()
	if d.take(closer) {
		return false
	}
	if !separated {
		d.expected(d.at, "`,` or `"+string(closer)+"`")
	}
	return true
}

func (d *json5Decoder) array(start, depth int) (value.Value, *place.Node) {
	d.descend(depth, start)
	list, n := d.h.NewList(0), d.node(place.List, start, start)
	for d.more(']', list.Len() == 0) {
		item, itemNode := d.value(depth + 1)
		list.Push(d.h, item)
		placeItem(n, itemNode)
	}
	placeEnd(n, d.at)
	return list.Value(), n
}

func (d *json5Decoder) object(start, depth int) (value.Value, *place.Node) {
	d.descend(depth, start)
	o, n := d.h.NewObject(), d.node(place.Object, start, start)
	for d.more('}', o.Len() == 0) {
		keyStart := d.at
		name := d.key()
		key := source.NewSpan(keyStart, d.at)
		d.skip()
		if !d.take(':') {
			d.expected(d.at, "`:` after the key")
		}
		d.skip()
		v, field := d.value(depth + 1)
		d.put(o, name, key, v)
		placeField(n, name, key, field)
	}
	placeEnd(n, d.at)
	return o.Value(), n
}

func (d *json5Decoder) key() string {
	start := d.at
	if d.take('"') || d.take('\'') {
		return d.string(start).Str()
	}
	name := value.Buffer{Heap: d.h}
	for d.at < len(d.text) {
		d.h.Step(1)
		r, size := utf8.DecodeRuneInString(d.text[d.at:])
		if strings.HasPrefix(d.text[d.at:], `\u`) {
			r, size = d.unicodeEscape(d.at)
		}
		if !isIdentifierRune(r, d.at == start) {
			break
		}
		addRune(&name, r)
		d.at += size
	}
	if d.at == start {
		d.expected(start, "a key")
	}
	return name.Take()
}

func isIdentifierRune(r rune, first bool) bool {
	return r == '$' || r == '_' || unicode.In(r, unicode.L, unicode.Nl) ||
		!first && (r == '\u200C' || r == '\u200D' || unicode.In(r, unicode.Mn, unicode.Mc, unicode.Nd, unicode.Pc))
}

// string reads on from the quote at start.
func (d *json5Decoder) string(start int) value.Value {
	quote, out := d.text[start], value.Buffer{Heap: d.h}
	special := func(r rune) bool { return r == rune(quote) || r == '\\' || r == '\n' || r == '\r' }
	for {
		end := d.at + indexRune(d.h, d.text[d.at:], special)
		out.Add(d.text[d.at:end])
		d.at = end
		switch {
		case d.take(quote):
			return value.Str(out.Take())
		case end+1 < len(d.text) && d.text[end] == '\\':
			d.escape(&out)
		default:
			d.failAt(start, end, "this string is not closed on its line")
		}
	}
}

func (d *json5Decoder) escape(out *value.Buffer) {
	start := d.at
	r, size := utf8.DecodeRuneInString(d.text[start+1:])
	d.at += 1 + size
	rest := d.text[d.at:]
	switch letter := strings.IndexRune("bfnrtv", r); {
	case letter >= 0:
		r = rune("\b\f\n\r\t\v"[letter])
	case strings.ContainsRune(json5LineEnds, r):
		return
	case r == 'u':
		r, size = d.unicodeEscape(start)
		d.at = start + size
	case r == 'x':
		if len(rest) < 2 || hexDigit(rest[0]) < 0 || hexDigit(rest[1]) < 0 {
			d.failAt(start, d.at, `\x needs two hexadecimal digits`)
		}
		r = rune(hexDigit(rest[0])<<4 | hexDigit(rest[1]))
		d.at += 2
	case r == '0' && (rest == "" || !isDigits(rest[:1])):
		r = 0
	case '0' <= r && r <= '9':
		d.failAt(start, d.at, `JSON5 has no octal escapes; write \x and two hexadecimal digits, or a backslash as \\`)
	}
	addRune(out, r)
}

// literal reads a number, a boolean or null.
func (d *json5Decoder) literal() value.Value {
	start := d.at
	d.at += indexRune(d.h, d.text[start:], func(r rune) bool { return !isASCIIAlphanumeric(r) && r != '+' && r != '-' && r != '.' })
	word := d.text[start:d.at]
	magnitude := unsigned(word)
	sign := word[:len(word)-len(magnitude)]
	switch {
	case word == "true" || word == "false":
		return value.Bool(word == "true")
	case word == "null":
		return value.Null()
	case magnitude == "NaN":
		return value.Float(math.NaN())
	case magnitude == "Infinity":
		f, _ := strconv.ParseFloat(word, 64)
		return value.Float(f)
	case len(magnitude) > 2 && strings.EqualFold(magnitude[:2], "0x") && strings.Trim(magnitude[2:], "0123456789abcdefABCDEF") == "":
		return d.integer(sign+magnitude[2:], 16, start)
	case !isDecimal(word):
		d.expected(start, "a value")
	case len(magnitude) > 1 && magnitude[0] == '0' && isDigits(magnitude[1:2]):
		d.failAt(start, d.at, "a number cannot start with 0; if this is a code, put it in quotes")
	case isDigits(magnitude):
		return d.integer(word, 10, start)
	}
	return d.decimal(word, start, d.at)
}
