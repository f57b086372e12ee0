package pdf

import (
	"cmp"
	"slices"
	"sort"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

// font turns the codes in a string into text.
type font struct {
	toUnicode *characterMap
	// encoding is set for a simple font, whose codes are single bytes. It serves where toUnicode has no answer.
	encoding *[256]string
	// spaces tells how long each code of a composite font is. Without any, it is two bytes.
	spaces []codeSpace
	// isUTF16 is set if the codes of a composite font are Unicode already.
	isUTF16 bool
	metrics
}

const unknownCharacter = "\uFFFD"

func (r *reader) newFont(o object) *font {
	r.h.Charge(256)
	f := &font{toUnicode: r.readCharacterMap(r.get(o, "ToUnicode"))}
	if !r.get(o, "Subtype").is("Type0") {
		f.encoding = r.simpleEncoding(o)
		f.metrics = r.simpleMetrics(o, f.encoding)
		return f
	}
	f.metrics = r.compositeMetrics(o)
	switch encoding := r.get(o, "Encoding"); {
	case encoding.kind == stream:
		f.spaces = r.readCharacterMap(encoding).spaces
	case strings.HasPrefix(encoding.text, "Identity"):
	case strings.Contains(encoding.text, "-UCS2") || strings.Contains(encoding.text, "-UTF16"):
		f.isUTF16 = true
	default:
		f.spaces = f.toUnicode.spaces
	}
	return f
}

// addText appends the text of one code.
func (f *font) addText(out *value.Buffer, code string) {
	switch {
	case f.toUnicode.add(out, bigEndian(code)):
	case f.encoding != nil:
		out.Add(f.encoding[code[0]])
	case f.isUTF16:
		addUTF16(out, code, 0)
	default:
		out.Add(unknownCharacter)
	}
}

func (f *font) codeLength(codes string) int {
	switch {
	case f.encoding != nil:
		return 1
	case f.isUTF16 && utf16.IsSurrogate(rune(codes[0])<<8):
		return 4
	}
	for _, space := range f.spaces {
		if space.starts(codes) {
			return len(space.low)
		}
	}
	return 2
}

// codeSpace is the codes of one length that have each byte between those of low and high.
type codeSpace struct{ low, high string }

func (s codeSpace) starts(codes string) bool {
	for i := range len(s.low) {
		if i >= len(codes) || codes[i] < s.low[i] || codes[i] > s.high[i] {
			return false
		}
	}
	return true
}

// characterMap is what a CMap says of the lengths of codes, and of their text.
type characterMap struct {
	spaces  []codeSpace
	singles map[uint64]string // to UTF-16
	ranges  []codeRange       // in order
}

// codeRange maps low to the UTF-16 text first, and each further code to a text whose last unit is one more.
type codeRange struct {
	low, high uint64
	first     string
}

func (r *reader) readCharacterMap(o object) *characterMap {
	c := &characterMap{singles: make(map[uint64]string)}
	s := &scanner{h: r.h, rest: r.content(o)}
	for word := s.next(); word.kind != end; word = s.next() {
		switch {
		case word.is("begincodespacerange"):
			for low := s.next(); low.kind == text; low = s.next() {
				if high := s.next().text; len(high) == len(low.text) && high != "" && len(high) <= 4 {
					r.h.Charge(64)
					c.spaces = append(c.spaces, codeSpace{low.text, high})
				}
			}
		case word.is("beginbfchar"):
			for code := s.next(); code.kind == text; code = s.next() {
				c.put(r.h, bigEndian(code.text), s.next())
			}
		case word.is("beginbfrange"):
			for low := s.next(); low.kind == text; low = s.next() {
				c.putRange(r.h, bigEndian(low.text), bigEndian(s.next().text), s.next())
			}
		}
	}
	r.h.Step(16 * len(c.ranges))
	slices.SortStableFunc(c.ranges, func(a, b codeRange) int { return cmp.Compare(a.low, b.low) })
	return c
}

func (c *characterMap) put(h *value.Heap, code uint64, target object) {
	if target.kind == text {
		h.Charge(64)
		c.singles[code] = target.text
	}
}

func (c *characterMap) putRange(h *value.Heap, low, high uint64, target object) {
	if target.kind == text {
		h.Charge(64)
		c.ranges = append(c.ranges, codeRange{low, high, target.text})
	}
	for i, item := range target.items {
		c.put(h, low+uint64(i), item)
	}
}

// add appends the text of a code, and tells whether it has any.
func (c *characterMap) add(out *value.Buffer, code uint64) bool {
	if units, ok := c.singles[code]; ok {
		addUTF16(out, units, 0)
		return true
	}
	i := sort.Search(len(c.ranges), func(i int) bool { return c.ranges[i].low > code }) - 1
	if i < 0 || code > c.ranges[i].high {
		return false
	}
	addUTF16(out, c.ranges[i].first, code-c.ranges[i].low)
	return true
}

// addUTF16 appends big-endian text, with an offset added to its last unit.
func addUTF16(out *value.Buffer, data string, offset uint64) {
	out.Heap.Step(len(data) / 2)
	out.Reserve(2*len(data) + utf8.UTFMax)
	next := func() rune {
		n := min(len(data), 2)
		unit := bigEndian(data[:n])
		data = data[n:]
		if data == "" {
			unit += offset
		}
		return rune(uint16(unit))
	}
	for data != "" {
		c := next()
		if utf16.IsSurrogate(c) && data != "" {
			c = utf16.DecodeRune(c, next())
		}
		out.Data = utf8.AppendRune(out.Data, c)
	}
}
