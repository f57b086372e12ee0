package value

import (
	"encoding/binary"
	"unicode/utf8"
	"unsafe"
)

// textCursor remembers a long string's length in code points and the place last asked for, so that walking a
// string by index is linear. For jumps it has milestones.
type textCursor struct {
	text          string
	count         int
	index, offset int
	milestones    []int // the offset of every so many code points, as far as a jump has gone
}

// textCursors is a cache of cursors: a few that were used lately, and behind them those of the longer strings.
type textCursors struct {
	recent [4]*textCursor
	next   int
	longer map[textKey]*textCursor
	bytes  int // that longer keeps alive
}

type textKey struct {
	data   *byte
	length int
}

const (
	shortestCursored   = 32
	shortestRemembered = 256 // a shorter string is counted again in about the time of a look-up
	mostRemembered     = 256 << 20
	cursorSize         = 128
	milestoneDistance  = 32
)

func (h *Heap) cursor(s string) *textCursor {
	if h.texts == nil {
		h.texts = new(textCursors)
	}
	cache := h.texts
	for _, c := range &cache.recent {
		if c != nil && unsafe.StringData(c.text) == unsafe.StringData(s) && len(c.text) == len(s) {
			return c
		}
	}
	if c := cache.longer[textKey{unsafe.StringData(s), len(s)}]; c != nil {
		return cache.use(c)
	}
	for _, c := range &cache.recent {
		if c != nil && unsafe.StringData(c.text) == unsafe.StringData(s) && len(c.text) < len(s) { // it has grown in place
			h.Scan(len(s) - len(c.text))
			cache.forget(c)
			c.text, c.count = s, c.count+utf8.RuneCountInString(s[len(c.text):])
			return c
		}
	}
	h.Scan(len(s))
	c := cache.recent[cache.next]
	if c == nil || len(c.text) >= shortestRemembered {
		h.ChargeQuietly(cursorSize)
		c = new(textCursor)
	}
	*c = textCursor{text: s, count: utf8.RuneCountInString(s)}
	return cache.use(c)
}

// use makes c a recent cursor, in place of the oldest.
func (cache *textCursors) use(c *textCursor) *textCursor {
	old := cache.recent[cache.next]
	cache.recent[cache.next] = c
	cache.next = (cache.next + 1) % len(cache.recent)
	if old == nil || old == c || len(old.text) < shortestRemembered {
		return c
	}
	if cache.longer == nil || cache.bytes > mostRemembered {
		cache.longer, cache.bytes = make(map[textKey]*textCursor), 0
	}
	if key := (textKey{unsafe.StringData(old.text), len(old.text)}); cache.longer[key] == nil {
		cache.longer[key] = old
		cache.bytes += cursorSize + len(old.text)
	}
	return c
}

func (cache *textCursors) forget(c *textCursor) {
	delete(cache.longer, textKey{unsafe.StringData(c.text), len(c.text)})
}

// jump moves c to the last milestone at or before a code point that exists.
func (c *textCursor) jump(h *Heap, index int) {
	wanted := index / milestoneDistance
	if missing := wanted + 1 - len(c.milestones); missing > 0 {
		h.ChargeQuietly(8 * missing)
		h.Scan(missing * milestoneDistance)
	}
	if c.milestones == nil {
		c.milestones = []int{0}
	}
	for last := len(c.milestones) - 1; last < wanted; last++ {
		c.index, c.offset = last*milestoneDistance, c.milestones[last]
		c.walk(c.index + milestoneDistance)
		c.milestones = append(c.milestones, c.offset)
	}
	c.index, c.offset = wanted*milestoneDistance, c.milestones[wanted]
}

// walk moves c to a code point, or to the end.
func (c *textCursor) walk(index int) {
	for ; c.index < index && c.offset < len(c.text); c.index++ {
		_, size := utf8.DecodeRuneInString(c.text[c.offset:])
		c.offset += size
	}
	for ; c.index > index; c.index-- {
		_, size := utf8.DecodeLastRuneInString(c.text[:c.offset])
		c.offset -= size
	}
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
	if len(s) < shortestCursored {
		if IsASCII(s) {
			return min(index, len(s))
		}
		c := textCursor{text: s}
		c.walk(index)
		return c.offset
	}
	c := h.cursor(s)
	if c.count == len(s) || index >= c.count {
		return min(index, c.count) + len(s) - c.count
	}
	if max(index-c.index, c.index-index) > milestoneDistance {
		c.jump(h, index)
	}
	c.walk(index)
	return c.offset
}

// CharAt returns code point number index as a string, or false if there is none.
func (h *Heap) CharAt(s string, index int64) (Value, bool) {
	if index < 0 || index >= int64(len(s)) {
		return Value{}, false
	}
	rest := s[h.CharOffset(s, int(index)):]
	if rest != "" && rest[0] < utf8.RuneSelf {
		return Str(asciiCharacters[rest[0]:][:1]), true
	}
	_, size := utf8.DecodeRuneInString(rest)
	return h.NewStr(rest[:size]), size > 0
}
