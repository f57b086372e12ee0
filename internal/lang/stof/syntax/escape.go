package syntax

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

// content returns the span of a string or template piece without its delimiters.
func (s *scanner) content(t token) source.Span {
	before, behind := source.Pos(1), source.Pos(1)
	switch first := s.text[t.Start]; {
	case first == 'r':
		before, behind = 3, 2
	case first == '#':
		before, behind = 2, 2
	case t.flags&inTriple != 0:
		behind = 3
		if first == '"' {
			before = 3
		}
	}
	if t.kind == tHole {
		behind = 2
	}
	return source.Span{Start: t.Start + before, End: t.End - behind}
}

// decode returns the value of a string or template piece. An unknown escape stays as written, and the offset of the
// first is returned; otherwise that is -1.
func (s *scanner) decode(t token) (value string, unknown int) {
	inside := s.content(t)
	text, unknown := s.text[inside.Start:inside.End], -1
	if t.flags&hasEscape == 0 {
		return text, unknown
	}
	var out strings.Builder
	out.Grow(len(text))
	for {
		i := strings.IndexByte(text, '\\')
		if i < 0 {
			out.WriteString(text)
			return out.String(), unknown
		}
		out.WriteString(text[:i])
		text = text[i:]
		r, size := escape(text, t.kind != tString)
		if size == 0 {
			if unknown < 0 {
				unknown = int(inside.End) - len(text)
			}
			r, size = '\\', 1
		}
		out.WriteRune(r)
		text = text[size:]
	}
}

// escape reads the escape that text starts with. The size is 0 for an unknown one.
func escape(text string, template bool) (r rune, size int) {
	if len(text) < 2 {
		return 0, 0
	}
	if i := strings.IndexByte(`ntrbf/\"'`, text[1]); i >= 0 {
		return rune("\n\t\r\b\f/\\\"'"[i]), 2
	}
	if template && (text[1] == '`' || text[1] == '$') {
		return rune(text[1]), 2
	}
	r, ok := codeUnit(text)
	if !ok {
		return 0, 0
	}
	if !utf16.IsSurrogate(r) {
		return r, 6
	}
	if low, ok := codeUnit(text[6:]); ok {
		if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
			return pair, 12
		}
	}
	return utf8.RuneError, 6
}

func codeUnit(text string) (rune, bool) {
	if len(text) < 6 || text[:2] != `\u` {
		return 0, false
	}
	n, err := strconv.ParseUint(text[2:6], 16, 16)
	return rune(n), err == nil
}
