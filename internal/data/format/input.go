package format

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// reader is what every decoder of text starts from. The text is valid UTF-8.
type reader struct {
	h      *value.Heap
	c      *Conventions
	name   string
	text   string
	pinned bool // strings may point into text

	file     *source.File // made for the first message
	warnings int
}

// chunk is how many bytes are handled between two looks at the budget.
const chunk = 64 << 10

// open decodes in to UTF-8 with LF line ends.
func open(h *value.Heap, in Input, c *Conventions) reader { return openWith(h, in, c, false) }

func openWith(h *value.Heap, in Input, c *Conventions, keepLineEnds bool) reader {
	mendLineEnds := !keepLineEnds && bytes.IndexByte(in.Data, '\r') >= 0
	r := reader{h: h, c: c, name: in.Name}
	text := strings.TrimPrefix(value.StringView(in.Data), "\uFEFF")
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

// isBlankText tells whether data is all white space, and charges for as much as it has to read.
func isBlankText(h *value.Heap, data []byte) bool {
	text := strings.TrimPrefix(value.StringView(data), "\uFEFF")
	return indexRune(h, text, func(r rune) bool { return !unicode.IsSpace(r) }) == len(text)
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
	if r.file == nil || len(r.file.Text) != len(r.text) {
		r.file = source.NewFile(r.name, r.text)
	}
	return r.file.At(source.NewSpan(start, end))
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

// mayWarn counts a warning, and tells whether it is among the first few.
func (r *reader) mayWarn() bool {
	r.warnings++
	return r.c.Warn != nil && r.warnings <= source.MaxErrors
}

func repeatedKey(name string, at, first source.Location) *source.Error {
	line, _ := first.File.LineColumn(first.Start)
	e := source.Errorf(source.Syntax, "the key %s is already defined on line %d", quoted(name), line)
	e.At = at
	return e.WithNote(first, "it is first defined here")
}

// explainPasting names the cause of a syntax error in text that was copied from a web page or a chat.
func explainPasting(err error) {
	e, ok := errors.AsType[*source.Error](err)
	if !ok || e.Kind != source.Syntax || e.At.File == nil {
		return
	}
	text := e.At.File.Text
	line, _, _ := strings.Cut(text[strings.LastIndexByte(text[:e.At.Start], '\n')+1:], "\n")
	switch {
	case strings.HasPrefix(text, "```"):
		e.Hint = "the text is inside a Markdown fence; remove the lines that start with ```"
	case len(line) < 200 && strings.ContainsRune(line, '\u00A0'):
		e.Hint = "this line has a no-break space (U+00A0), which looks like a space but is not one"
	}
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

// meter hands text to a library's parser a little at a time, and first charges for what the parser will make of
// it. An abort unwinds through the parser, so it stops as promptly as our own code.
type meter struct {
	h    *value.Heap
	rest string
	cost func(text string) int

	held, latest int // the bytes charged and not yet released, and those of the latest read
}

func (m *meter) Read(p []byte) (int, error) {
	if m.rest == "" {
		return 0, io.EOF
	}
	piece := m.rest[:min(len(m.rest), len(p), 4096)]
	m.latest = m.cost(piece)
	m.h.Step(len(piece))
	m.h.Charge(m.latest)
	m.held += m.latest
	m.rest = m.rest[len(piece):]
	return copy(p, piece), nil
}

// release takes back up to n bytes of the charges.
func (m *meter) release(n int) {
	n = min(max(n, 0), m.held)
	m.held -= n
	m.h.Release(n)
}
