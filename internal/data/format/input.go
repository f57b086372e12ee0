package format

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// reader is what every decoder of text starts from. The text is valid UTF-8.
type reader struct {
	h       *value.Heap
	c       *Conventions
	name    string
	text    string
	pinned  bool // strings may point into text
	placing bool // the decoder makes a place.Node for each value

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

// openLatin1 is open for a format whose text, if it is not Unicode, is in Latin-1 for certain.
func openLatin1(h *value.Heap, in Input, c *Conventions) reader {
	r := open(h, in, &Conventions{Warn: func(*source.Error) {}})
	r.c = c
	return r
}

// openCodePage is open for text in an encoding of one byte a character.
func openCodePage(h *value.Heap, in Input, c *Conventions, page *charmap.Charmap) reader {
	decoded := value.Buffer{Heap: h}
	decoded.Reserve(len(in.Data))
	for i, b := range in.Data {
		if i%chunk == 0 {
			h.Scan(chunk)
		}
		char := page.DecodeByte(b)
		addRune(&decoded, char)
		if char == utf8.RuneError {
			r := reader{name: in.Name, text: value.StringView(decoded.Data)}
			r.failAt(len(r.text)-utf8.RuneLen(char), len(r.text), "the byte 0x%02X is no character of %s", b, page)
		}
	}
	return open(h, Input{Name: in.Name, Data: decoded.Data}, c)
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
		h.Scan(end)
		if !utf8.ValidString(text[:end]) {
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

// expectation makes the error for what stands at i in place of what was wanted.
func (r *reader) expectation(i int, wanted string) *source.Error {
	if i >= len(r.text) {
		end := len(strings.TrimRight(r.text, " \t\r\n"))
		return r.errorAt(end, end, "expected %s, but the text ends", wanted)
	}
	found := leadingWord(r.text[i:])
	if found == "" {
		_, size := utf8.DecodeRuneInString(r.text[i:])
		found = r.text[i : i+size]
	}
	return r.errorAt(i, i+len(found), "expected %s, but found %s", wanted, quoted(found))
}

func (r *reader) expected(i int, wanted string) { value.Abort(r.expectation(i, wanted)) }

// lineEnd returns the offset of the end of the line in which i lies.
func (r *reader) lineEnd(i int) int {
	length := strings.IndexByte(r.text[i:], '\n')
	if length < 0 {
		length = len(r.text) - i
	}
	r.h.Scan(length + 32)
	return i + length
}

// after returns the offset after the closer that matches the opener at start. What names the whole, for a message.
func (r *reader) after(start int, opener, closer, what string) int {
	inside := start + len(opener)
	length := strings.Index(r.text[inside:], closer)
	if length < 0 {
		r.failAt(start, inside, "this %s is never closed", what)
	}
	r.h.Scan(length + 32)
	return inside + length + len(closer)
}

// mayWarn counts a warning, and tells whether it is among the first few.
func (r *reader) mayWarn() bool {
	r.warnings++
	return r.c.Warn != nil && r.warnings <= source.MaxErrors
}

func (r *reader) warnAt(start, end int, format string, args ...any) {
	if r.mayWarn() {
		r.c.warn(r.errorAt(start, end, format, args...))
	}
}

// put sets a field, in a format in which the later of two equal keys wins.
func (r *reader) put(o *value.Object, name string, key source.Span, v value.Value) {
	before := o.Len()
	o.Put(r.h, name, v)
	if o.Len() == before {
		r.duplicate(name, int(key.Start), int(key.End))
	}
}

func (r *reader) duplicate(key string, start, end int) {
	if r.c.WarnDuplicates {
		r.warnAt(start, end, "the key %s is repeated, so its earlier value is dropped", quoted(key))
	}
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
