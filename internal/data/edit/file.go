package edit

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/encoding/charmap"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

// Splice puts Text in the place of a span.
type Splice struct {
	source.Span
	Text string
}

// Insert returns the splice that puts text at an offset.
func Insert(at source.Pos, text string) Splice { return Splice{source.Span{Start: at, End: at}, text} }

// Cut returns the splice that removes the text from start to end.
func Cut(start, end source.Pos) Splice { return Splice{Span: source.Span{Start: start, End: end}} }

// file is the text under edit, in two forms that are kept in step.
type file struct {
	h        *value.Heap
	lines    *source.File // with LF line ends, as a syntax sees it
	exact    string       // with the file's own
	encoding encoding
}

func openFile(h *value.Heap, in format.Input) *file {
	h.Scan(len(in.Data))
	h.ChargeEach(int64(len(in.Data)), 4) // both forms, and room to try the encodings
	exact, err := source.Decode(in.Name, in.Data, ignoreWarning)
	abortOn(err)
	f := &file{h: h, lines: exact, exact: exact.Text}
	if strings.Contains(f.exact, "\r") {
		f.lines, err = source.Read(in.Name, in.Data, ignoreWarning)
		abortOn(err)
	}
	for _, f.encoding = range encodings() {
		if bytes.Equal(f.encoding.encode(f.exact), in.Data) {
			return f
		}
	}
	value.Abort(source.Errorf(source.Runtime, "%s cannot be edited: its encoding is not known", in.Name).WithHint("save it as UTF-8"))
	return nil
}

// ignoreWarning allows Windows-1252. Should that guess be wrong, the bytes stay all the same.
func ignoreWarning(*source.Error) {}

// apply makes the splices in both forms. It reports false if any overlap.
func (f *file) apply(splices []Splice) bool {
	splices = slices.DeleteFunc(splices, func(s Splice) bool { return s.Start == s.End && s.Text == "" })
	slices.SortStableFunc(splices, func(a, b Splice) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) })
	text := f.lines.Text
	lines, exact := value.Buffer{Heap: f.h}, value.Buffer{Heap: f.h}
	rest, done := f.exact, source.Pos(0)
	for _, s := range splices {
		if s.Start < done || s.End < s.Start {
			return false
		}
		kept := exactLength(rest, text[done:s.Start])
		lines.Add(text[done:s.Start])
		lines.Add(s.Text)
		exact.Add(rest[:kept])
		exact.Add(strings.ReplaceAll(s.Text, "\n", f.lineEndNear(len(f.exact)-len(rest)+kept)))
		rest = rest[kept:]
		rest, done = rest[exactLength(rest, text[s.Start:s.End]):], s.End
	}
	lines.Add(text[done:])
	exact.Add(rest)
	f.h.Scan(len(text))
	f.h.Release(len(text) + len(f.exact))
	f.lines, f.exact = source.NewFile(f.lines.Name, lines.Take()), exact.Take()
	return true
}

// exactLength returns how many bytes at the start of exact stand for part, which has LF line ends.
func exactLength(exact, part string) int {
	length := 0
	for line := range strings.Lines(part) {
		length += len(line)
		if line[len(line)-1] == '\n' && strings.HasPrefix(exact[length-1:], "\r\n") {
			length++
		}
	}
	return length
}

// lineEndNear returns the line end of the line at an offset into exact, or else of the one before.
func (f *file) lineEndNear(at int) string {
	end := at + strings.IndexByte(f.exact[at:], '\n')
	if end < at {
		end = strings.LastIndexByte(f.exact, '\n')
	}
	switch {
	case end < 0 && strings.Contains(f.exact, "\r"):
		return "\r"
	case end > 0 && f.exact[end-1] == '\r':
		return "\r\n"
	}
	return "\n"
}

// bytes returns the text in the file's encoding, having checked that it reads back as the text that was verified.
func (f *file) bytes() []byte {
	f.h.ChargeEach(int64(len(f.exact)), f.encoding.width+2)
	data := f.encoding.encode(f.exact)
	if back, err := source.Read(f.lines.Name, data, ignoreWarning); err != nil || back.Text != f.lines.Text {
		value.Abort(source.Errorf(source.Runtime, "the encoding and the line ends of %s cannot hold the new text", f.lines.Name).
			WithHint("save the file as UTF-8 first"))
	}
	return data
}

// encoding is one of those that source.Decode reads.
type encoding struct {
	width  int // the bytes of a code unit, or 0 for Windows-1252
	order  binary.AppendByteOrder
	marked bool
}

func encodings() []encoding {
	list := []encoding{{width: 1}, {width: 1, marked: true}, {}}
	for _, width := range []int{2, 4} {
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			list = append(list, encoding{width, order, true}, encoding{width, order, false})
		}
	}
	return list
}

// encode returns text as bytes. A character that the encoding lacks becomes another.
func (c encoding) encode(text string) []byte {
	if c.marked {
		text = "\uFEFF" + text
	}
	if c.width == 1 {
		return []byte(text)
	}
	data := make([]byte, 0, len(text))
	for _, r := range text {
		switch {
		case c.width == 0:
			b, _ := charmap.Windows1252.EncodeRune(r)
			data = append(data, b)
		case c.width == 4:
			data = c.order.AppendUint32(data, uint32(r))
		case utf16.RuneLen(r) == 2:
			high, low := utf16.EncodeRune(r)
			data = c.order.AppendUint16(c.order.AppendUint16(data, uint16(high)), uint16(low))
		default:
			data = c.order.AppendUint16(data, uint16(r))
		}
	}
	return data
}
