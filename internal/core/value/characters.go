package value

import (
	"encoding/binary"
	"unicode/utf8"
	"unsafe"
)

// textCursor remembers a long string's length in code points and the place last asked for, so that walking a
// string by index is linear.
type textCursor struct {
	text          string
	count         int
	index, offset int
}

const shortestCursored = 32

func (h *Heap) cursor(s string) *textCursor {
	if h.texts == nil {
		h.texts = new([4]textCursor)
	}
	for i := range h.texts {
		if c := &h.texts[i]; unsafe.StringData(c.text) == unsafe.StringData(s) && len(c.text) <= len(s) {
			if grown := s[len(c.text):]; grown != "" {
				h.Scan(len(grown))
				c.text, c.count = s, c.count+utf8.RuneCountInString(grown)
			}
			return c
		}
	}
	h.Scan(len(s))
	h.nextText++
	c := &h.texts[int(h.nextText)%len(h.texts)]
	*c = textCursor{text: s, count: utf8.RuneCountInString(s)}
	return c
}

// IsASCII tells whether s has only one-byte characters. A short string takes no loop, whose end would be hard to
// predict.
func IsASCII(s string) bool {
	b := Bytes(s)
	var all uint64
	switch n := len(b); {
	case n >= 8:
		for all = binary.LittleEndian.Uint64(b[n-8:]); len(b) > 8; b = b[8:] {
			all |= binary.LittleEndian.Uint64(b)
		}
	case n >= 4:
		all = uint64(binary.LittleEndian.Uint32(b) | binary.LittleEndian.Uint32(b[n-4:]))
	case n > 0:
		all = uint64(b[0] | b[n/2] | b[n-1])
	}
	return all&0x8080808080808080 == 0
}

// CharCount returns the number of code points in s.
func (h *Heap) CharCount(s string) int {
	switch {
	case len(s) >= shortestCursored:
		return h.cursor(s).count
	case IsASCII(s):
		return len(s)
	}
	return utf8.RuneCountInString(s)
}

// CharOffset returns the byte offset of code point number index, clamped to the string.
func (h *Heap) CharOffset(s string, index int) int {
	index = max(index, 0)
	c := &textCursor{}
	if len(s) >= shortestCursored {
		if c = h.cursor(s); c.count == len(s) {
			return min(index, len(s))
		}
		if index < c.index/2 {
			c.index, c.offset = 0, 0
		}
		h.Scan(max(min(index, c.count)-c.index, c.index-index))
	}
	for ; c.index < index && c.offset < len(s); c.index++ {
		_, size := utf8.DecodeRuneInString(s[c.offset:])
		c.offset += size
	}
	for ; c.index > index; c.index-- {
		_, size := utf8.DecodeLastRuneInString(s[:c.offset])
		c.offset -= size
	}
	return c.offset
}

// CharAt returns code point number index as a string, or false if there is none.
func (h *Heap) CharAt(s string, index int64) (Value, bool) {
	if index < 0 || index >= int64(len(s)) {
		return Value{}, false
	}
	rest := s[h.CharOffset(s, int(index)):]
	_, size := utf8.DecodeRuneInString(rest)
	return h.NewStr(rest[:size]), size > 0
}
