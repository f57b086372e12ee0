package lsp

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

// encoding is the unit in which the client counts the characters of a line.
type encoding string

const (
	utf8Units  encoding = "utf-8"
	utf16Units encoding = "utf-16"
	utf32Units encoding = "utf-32"
)

// negotiate picks the first encoding that the client offers and the server has.
func negotiate(offered []encoding) encoding {
	for _, e := range offered {
		if e == utf8Units || e == utf16Units || e == utf32Units {
			return e
		}
	}
	return utf16Units
}

func (e encoding) width(c rune) int {
	switch e {
	case utf8Units:
		return utf8.RuneLen(c)
	case utf32Units:
		return 1
	}
	return utf16.RuneLen(c)
}

const byteOrderMark = '\uFEFF'

// normalize gives text the line ends that the engine reads. Lines and characters stay where the client has them.
func normalize(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// mapper converts between offsets in a file and the client's positions.
type mapper struct {
	file     *source.File
	encoding encoding
	// lead is the width of the byte-order mark that the client's text has and the file has not.
	lead int

	// last is where the latest conversion ended, so that a run of them along one long line takes linear time.
	last   source.Pos
	lastAt position
}

// offset clamps a position to the text. One inside a character stands for its start.
func (m *mapper) offset(p position) source.Pos {
	if p.Line > len(m.file.Text) {
		return source.Pos(len(m.file.Text))
	}
	line, left := m.file.Line(p.Line+1), p.Character
	if number, _ := m.file.LineColumn(line.Start); number <= p.Line {
		return line.End // past the last line
	} else if number == 1 {
		left -= m.lead
	}
	for i, c := range m.file.Slice(line) {
		left -= m.encoding.width(c)
		if left < 0 {
			return line.Start + source.Pos(i)
		}
	}
	return line.End
}

func (m *mapper) position(pos source.Pos) position {
	text := m.file.Text
	pos = min(max(pos, 0), source.Pos(len(text)))
	from, to := min(pos, m.last), max(pos, m.last)
	p := m.lastAt
	if between := text[from:to]; strings.Contains(between, "\n") {
		if lines := strings.Count(between, "\n"); pos < m.last {
			p.Line -= lines
		} else {
			p.Line += lines
		}
		p.Character = m.count(text[strings.LastIndexByte(text[:pos], '\n')+1 : pos])
	} else if pos < m.last {
		p.Character -= m.count(between)
	} else {
		p.Character += m.count(between)
	}
	m.last, m.lastAt = pos, p
	if p.Line == 0 {
		p.Character += m.lead
	}
	return p
}

func (m *mapper) count(text string) (units int) {
	if m.encoding == utf8Units {
		return len(text)
	}
	for _, c := range text {
		units += m.encoding.width(c)
	}
	return units
}

func (m *mapper) span(s source.Span) textRange {
	return textRange{m.position(s.Start), m.position(max(s.Start, s.End))}
}
