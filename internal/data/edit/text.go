package edit

import (
	"strings"

	"example.com/weft/internal/core/source"
)

// Text is a text with LF line ends, for asking about its lines.
type Text string

func (t Text) end() source.Pos { return source.Pos(len(t)) }

func (t Text) slice(start, end source.Pos) string { return string(t[start:end]) }

func (t Text) lineStart(at source.Pos) source.Pos {
	return source.Pos(strings.LastIndexByte(string(t[:at]), '\n') + 1)
}

// lineEnd returns the offset of the line end from at on, or of the end of the text.
func (t Text) lineEnd(at source.Pos) source.Pos {
	if length := strings.IndexByte(string(t[at:]), '\n'); length >= 0 {
		return at + source.Pos(length)
	}
	return t.end()
}

// afterSpaces and beforeSpaces step over the spaces and tabs next to an offset.
func (t Text) afterSpaces(at source.Pos) source.Pos {
	return t.end() - source.Pos(len(strings.TrimLeft(string(t[at:]), " \t")))
}

func (t Text) beforeSpaces(at source.Pos) source.Pos {
	return source.Pos(len(strings.TrimRight(string(t[:at]), " \t")))
}

// StartsLine tells whether only white space stands before an offset on its line.
func (t Text) StartsLine(at source.Pos) bool {
	at = t.beforeSpaces(at)
	return at == 0 || t[at-1] == '\n'
}

// Indent returns the white space that starts the line of an offset.
func (t Text) Indent(at source.Pos) string {
	start := t.lineStart(at)
	return t.slice(start, t.afterSpaces(start))
}

// SpansLines tells whether there is a line end in s.
func (t Text) SpansLines(s source.Span) bool { return strings.Contains(t.slice(s.Start, s.End), "\n") }

func (t Text) isBlank(start, end source.Pos) bool {
	return strings.Trim(t.slice(start, end), " \t\n") == ""
}

// cutLines removes the whole lines that s touches.
func (t Text) cutLines(s source.Span) Splice {
	return Cut(t.lineStart(s.Start), min(t.lineEnd(s.End)+1, t.end()))
}

// IndentUnit returns by how much the first collection that is laid out over lines indents its entries, or else fallback.
func (t Text) IndentUnit(root *Node, fallback string) string {
	indented := root.find(func(n *Node) bool {
		return n.Parent != nil && n == n.Parent.Children[0] && n.Entry.Start > n.Parent.Span.Start && t.StartsLine(n.Entry.Start) &&
			len(t.Indent(n.Entry.Start)) > len(t.Indent(n.Parent.Span.Start))
	})
	if indented == nil {
		return fallback
	}
	return t.Indent(indented.Entry.Start)[len(t.Indent(indented.Parent.Span.Start)):]
}

// AppendLines adds lines at the end of the text.
func (t Text) AppendLines(lines string) []Splice {
	if t != "" && t[len(t)-1] != '\n' {
		return []Splice{Insert(t.end(), "\n"+lines)}
	}
	return []Splice{Insert(t.end(), lines+"\n")}
}

// padOf returns the space that follows the opening brace of n on its line, if one does.
func (t Text) padOf(n *Node) string {
	if strings.HasPrefix(t.slice(n.Span.Start, n.Span.End), "{ ") && !t.SpansLines(n.Span) {
		return " "
	}
	return ""
}

// WantsLines tells whether an object in the place of n should have a line for each field.
func (t Text) WantsLines(n *Node) bool {
	if len(n.Children) > 0 {
		return t.SpansLines(n.Span)
	}
	return t.StartsLine(n.Entry.Start)
}
