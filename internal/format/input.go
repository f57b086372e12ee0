package format

import (
	"bytes"
	"math"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
)

// reader is what every decoder of text starts from. The text is valid UTF-8.
type reader struct {
	h      *value.Heap
	c      *Conventions
	name   string
	text   string
	pinned bool // strings may point into text
}

// chunk is how many bytes are handled between two looks at the budget.
const chunk = 64 << 10

// open decodes in to UTF-8 with LF line ends.
func open(h *value.Heap, in Input, c *Conventions) reader {
	return openWith(h, in, c, bytes.IndexByte(in.Data, '\r') >= 0)
}

func openWith(h *value.Heap, in Input, c *Conventions, mendLineEnds bool) reader {
	r := reader{h: h, c: c, name: in.Name}
	text := strings.TrimPrefix(value.Frozen(in.Data), "\uFEFF")
	if !mendLineEnds && isCleanUTF8(h, text) {
		r.text, r.pinned = text, in.Pinned
		return r
	}
	read := source.Decode
	if mendLineEnds {
		read = source.Read
	}
	// A byte of a code page can become three, and mending makes a second copy.
	most := 4 * len(in.Data)
	h.Charge(most)
	file, err := read(in.Name, in.Data, c.Warn)
	if err != nil {
		value.Abort(source.Flatten(err)[0])
	}
	h.Release(most - len(file.Text))
	r.text = file.Text
	return r
}

// isCleanUTF8 tells whether source.Decode would leave text as it is. UTF-16 without a mark can be valid UTF-8, but
// then has zero bytes near its start.
func isCleanUTF8(h *value.Heap, text string) bool {
	if len(text) > math.MaxInt32/3 || strings.IndexByte(text[:min(len(text), 256)], 0) >= 0 {
		return false
	}
	for text != "" {
		end := min(len(text), chunk)
		for end < len(text) && end < chunk+utf8.UTFMax && !utf8.RuneStart(text[end]) {
			end++
		}
		if h.Scan(end); !utf8.ValidString(text[:end]) {
			return false
		}
		text = text[end:]
	}
	return true
}

// keep makes a value of a part of the text.
func (r *reader) keep(part string) value.Value {
	if r.pinned {
		return value.Str(part)
	}
	return r.h.NewStr(part)
}

func (r *reader) location(start, end int) source.Location {
	start = min(max(start, 0), len(r.text))
	end = min(max(end, start), len(r.text))
	return source.NewFile(r.name, r.text).At(source.Span{Start: source.Pos(start), End: source.Pos(end)})
}

// errorAt makes a syntax error for the text from start to end.
func (r *reader) errorAt(start, end int, format string, args ...any) *source.Error {
	e := source.Errorf(source.Syntax, format, args...)
	e.At = r.location(start, end)
	return e
}

func (r *reader) failAt(start, end int, format string, args ...any) {
	value.Abort(r.errorAt(start, end, format, args...))
}

// descend refuses a container at offset that stands inside depth others, if that is too many.
func (r *reader) descend(depth, offset int) {
	if depth >= r.h.Limits.Nesting {
		e := nestingError(r.h)
		e.At = r.location(offset, offset+1)
		value.Abort(e)
	}
}

// grown returns items with room for one more, having charged size bytes for each new place.
func grown[T any](h *value.Heap, items []T, size int) []T {
	if len(items) < cap(items) {
		return items
	}
	capacity := max(2*len(items), 16)
	h.ChargeEach(int64(capacity), size)
	more := append(make([]T, 0, capacity), items...)
	h.Release(len(items) * size)
	return more
}
