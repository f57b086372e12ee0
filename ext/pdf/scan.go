package pdf

import (
	"math"
	"strconv"
	"strings"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/value"
)

type kind uint8

const (
	null kind = iota
	end       // of the input
	keyword
	number
	text
	name
	array
	dictionary
	stream
	reference
)

// object is any PDF value, or a keyword. The zero object is null.
type object struct {
	kind       kind
	generation uint16
	// number is the whole part of a number, or the number of the object that a reference or stream is.
	number int64
	// real is all of a number.
	real float64
	// text is the bytes of a string, name or keyword. For a stream it is the file from where its data starts.
	text string
	// items holds those of an array, or the keys and values of a dictionary or stream in turn.
	items []object
}

// objectCost is the size of an object, with the spare room of the slice that it is in.
const objectCost = 2 * 64

func (o object) is(word string) bool { return (o.kind == name || o.kind == keyword) && o.text == word }

func (o object) integer(otherwise int64) int64 {
	if o.kind != number {
		return otherwise
	}
	return o.number
}

// pairs yields the entries of a dictionary or stream.
func (o object) pairs(yield func(string, object) bool) {
	for i := 0; (o.kind == dictionary || o.kind == stream) && i+1 < len(o.items); i += 2 {
		if !yield(o.items[i].text, o.items[i+1]) {
			return
		}
	}
}

// list returns the items of an array, nothing for null, and any other object by itself.
func (o object) list() []object {
	switch o.kind {
	case array:
		return o.items
	case null:
		return nil
	default:
		return []object{o}
	}
}

func checkDepth(h *value.Heap, depth int) { extension.CheckDepth(h, depth, "the PDF") }

// scanner reads objects. It takes what it can from malformed text, as viewers do, and always moves on.
type scanner struct {
	h    *value.Heap
	rest string
	// references is set outside content streams, where two numbers and an R are one object.
	references bool
	charged    int
}

func (s *scanner) charge(n int) {
	s.h.Charge(n)
	s.charged += n
}

// release takes back the charges for the objects read so far.
func (s *scanner) release() {
	s.h.Release(s.charged)
	s.charged = 0
}

func isSpace(c byte) bool {
	return c == ' ' || c == '\n' || c == '\r' || c == '\t' || c == '\f' || c == 0
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isRegular(c byte) bool { return !isSpace(c) && strings.IndexByte("()<>[]{}/%", c) < 0 }

// take removes and returns the next n bytes.
func (s *scanner) take(n int) string {
	s.h.Step(1 + n/8)
	taken := s.rest[:n]
	s.rest = s.rest[n:]
	return taken
}

func (s *scanner) takeWhile(belongs func(byte) bool) string {
	n := 0
	for n < len(s.rest) && belongs(s.rest[n]) {
		n++
	}
	return s.take(n)
}

func (s *scanner) skipSpace() {
	for s.takeWhile(isSpace); strings.HasPrefix(s.rest, "%"); s.takeWhile(isSpace) {
		s.takeWhile(func(c byte) bool { return c != '\n' && c != '\r' })
	}
}

func (s *scanner) next() object { return s.object(0) }

func (s *scanner) object(depth int) object {
	s.skipSpace()
	if s.rest == "" {
		return object{kind: end}
	}
	switch c := s.rest[0]; {
	case isRegular(c):
		return s.word()
	case c == '/':
		s.take(1)
		return object{kind: name, text: s.unescapeName(s.takeWhile(isRegular))}
	case c == '(':
		return object{kind: text, text: s.literal()}
	case c == '[':
		s.take(1)
		return object{kind: array, items: s.until("]", depth)}
	case strings.HasPrefix(s.rest, "<<"):
		s.take(2)
		return object{kind: dictionary, items: s.until(">>", depth)}
	case c == '<':
		digits := s.takeWhile(func(c byte) bool { return c != '>' })
		s.rest = strings.TrimPrefix(s.rest, ">")
		s.charge(len(digits) / 2)
		return object{kind: text, text: fromHex(digits)}
	case strings.HasPrefix(s.rest, ">>"):
		return object{kind: keyword, text: s.take(2)}
	}
	return object{kind: keyword, text: s.take(1)}
}

func (s *scanner) until(closer string, depth int) (items []object) {
	checkDepth(s.h, depth+1)
	for {
		item := s.object(depth + 1)
		if item.kind == end || item.kind == keyword && (item.text == closer || item.text == "endobj") {
			return items
		}
		s.charge(objectCost)
		items = append(items, item)
	}
}

func (s *scanner) word() object {
	word := s.takeWhile(isRegular)
	if word == "null" {
		return object{}
	}
	if c := word[0]; !isDigit(c) && c != '-' && c != '+' && c != '.' {
		return object{kind: keyword, text: word}
	}
	whole, _, _ := strings.Cut(word[:min(len(word), 18)], ".")
	o := object{kind: number}
	if whole != "" && whole != "-" {
		o.number, _ = strconv.ParseInt(whole, 10, 64) // zero if it is malformed
	}
	if x, err := strconv.ParseFloat(word[:min(len(word), 18)], 64); err == nil && math.Abs(x) < 1e18 {
		o.real = x
	}
	if s.references {
		ahead := scanner{h: s.h, rest: s.rest}
		ahead.skipSpace()
		generation := ahead.takeWhile(isDigit)
		ahead.skipSpace()
		if generation != "" && ahead.takeWhile(isRegular) == "R" {
			o.kind, s.rest = reference, ahead.rest
		}
	}
	return o
}

func hexDigit(c byte) (byte, bool) {
	if isDigit(c) {
		return c - '0', true
	}
	return c | 0x20 - 'a' + 10, 'a' <= c|0x20 && c|0x20 <= 'f'
}

// fromHex skips whatever is no digit. A last digit by itself is the high half of a byte.
func fromHex(digits string) string {
	out, high := make([]byte, 0, len(digits)/2+1), true
	for i := range len(digits) {
		switch digit, ok := hexDigit(digits[i]); {
		case !ok:
			continue
		case high:
			out = append(out, digit<<4)
		default:
			out[len(out)-1] |= digit
		}
		high = !high
	}
	return value.StringView(out)
}

func (s *scanner) unescapeName(written string) string {
	if !strings.Contains(written, "#") {
		return written
	}
	s.charge(len(written))
	out := make([]byte, 0, len(written))
	for i := 0; i < len(written); i++ {
		c := written[i]
		if c == '#' && i+2 < len(written) {
			high, highOK := hexDigit(written[i+1])
			if low, lowOK := hexDigit(written[i+2]); highOK && lowOK {
				c, i = high<<4|low, i+2
			}
		}
		out = append(out, c)
	}
	return value.StringView(out)
}

// literal reads a string in round brackets.
func (s *scanner) literal() string {
	n := 1
	for open := 1; n < len(s.rest); n++ {
		switch s.rest[n] {
		case '\\':
			n++
		case '(':
			open++
		case ')':
			open--
		}
		if open == 0 {
			break
		}
	}
	written := s.take(min(n, len(s.rest)))[1:]
	s.rest = strings.TrimPrefix(s.rest, ")")
	if !strings.ContainsAny(written, "\\\r") {
		return written
	}
	s.charge(len(written))
	return unescape(written)
}

func unescape(written string) string {
	out := make([]byte, 0, len(written))
	for i := 0; i < len(written); i++ {
		escaped := written[i] == '\\' && i+1 < len(written)
		if escaped {
			i++
		}
		c := written[i]
		if c == '\r' {
			c = '\n'
			if strings.HasPrefix(written[i:], "\r\n") {
				i++
			}
		}
		switch control := strings.IndexByte("nrtbf", c); {
		case !escaped:
		case c == '\n':
			continue
		case control >= 0:
			c = "\n\r\t\b\f"[control]
		case '0' <= c && c <= '7':
			c -= '0'
			for last := i + 2; i < last && i+1 < len(written) && written[i+1]&^7 == '0'; i++ {
				c = c<<3 | written[i+1]&7
			}
		}
		out = append(out, c)
	}
	return value.StringView(out)
}
