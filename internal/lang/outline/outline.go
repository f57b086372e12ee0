// Package outline holds a list of what a document declares, with the comments that describe it, and writes that as
// Markdown. Each language fills the list from its own tree, and uses a Reader to find the comments.
package outline

import (
	"sort"
	"strings"

	"example.com/weft/internal/core/source"
)

// Kind is what an Item declares.
type Kind uint8

// The kinds.
const (
	Field Kind = iota
	Function
	Type
	Root
	Macro
	Constraint
	Pattern
)

// Item is a document, or one of its declarations.
type Item struct {
	Kind Kind
	// Head is the declaration without its body, in the language's own spelling.
	Name, Head, Doc string
	Members         []*Item
}

// Reader finds the comments that describe the declarations of one file.
type Reader struct {
	File     *source.File
	Comments []source.Span // in source order
	// IsDirective, if it is set, tells the comments that are meant for tools.
	IsDirective func(comment string) bool
}

// startsLine tells whether only white space stands before pos on its line.
func (r *Reader) startsLine(pos source.Pos) bool {
	before := strings.TrimRight(r.File.Text[:pos], " \t")
	return before == "" || before[len(before)-1] == '\n'
}

// adjacent tells whether the text from one offset to another is white space without an empty line.
func (r *Reader) adjacent(from, to source.Pos) bool {
	between := r.File.Text[from:to]
	return strings.TrimLeft(between, " \t\n") == "" && strings.Count(between, "\n") <= 1
}

// Describe returns the comments directly above a declaration, or else the one that ends its last line.
func (r *Reader) Describe(at source.Span) string {
	after := func(pos source.Pos) int {
		return sort.Search(len(r.Comments), func(i int) bool { return r.Comments[i].Start >= pos })
	}
	last := after(at.Start)
	first := last
	for pos := at.Start; first > 0 && r.adjacent(r.Comments[first-1].End, pos) && r.startsLine(r.Comments[first-1].Start); first-- {
		pos = r.Comments[first-1].Start
	}
	if next := after(at.End); first == last && next < len(r.Comments) && strings.TrimLeft(r.File.Text[at.End:r.Comments[next].Start], " \t,;") == "" {
		first, last = next, next+1
	}
	return r.prose(r.Comments[first:last])
}

// Preamble returns the comments that open the file, unless they stand directly above the declaration at first.
func (r *Reader) Preamble(first source.Pos) string {
	count, end := 0, source.Pos(len(r.File.Text)-len(strings.TrimLeft(r.File.Text, " \t\n")))
	for ; count < len(r.Comments) && r.adjacent(end, r.Comments[count].Start); count++ {
		end = r.Comments[count].End
	}
	if first >= end && r.adjacent(end, first) {
		return ""
	}
	return r.prose(r.Comments[:count])
}

// prose returns the text of comments without their delimiters. It leaves out those that are meant for tools.
func (r *Reader) prose(comments []source.Span) string {
	var lines []string
	for _, at := range comments {
		text := r.File.Slice(at)
		switch {
		case r.IsDirective != nil && r.IsDirective(text) || strings.HasPrefix(text, "#!") || strings.HasPrefix(text, "/*!"):
		case strings.HasPrefix(text, "/*") || strings.HasPrefix(text, "`"):
			for line := range strings.Lines(strings.TrimSpace(strings.Trim(text, text[:2]))) {
				line = strings.TrimSpace(line)
				lines = append(lines, strings.TrimSpace(strings.TrimPrefix(line+" ", "* ")))
			}
		default:
			lines = append(lines, strings.TrimPrefix(strings.TrimRight(strings.TrimLeft(text, text[:1]), " \t"), " "))
		}
	}
	return indentCode(strings.Trim(strings.Join(lines, "\n"), "\n"))
}

// indentCode makes Markdown code of each paragraph that is indented, as an example in a comment is.
func indentCode(text string) string {
	if strings.Contains(text, "```") {
		return text // its author marks code already
	}
	paragraphs := strings.Split(text, "\n\n")
	for i, p := range paragraphs {
		if strings.HasPrefix(p, "  ") && !strings.HasPrefix(p, "    ") {
			paragraphs[i] = "  " + strings.ReplaceAll(p, "\n", "\n  ")
		}
	}
	return strings.Join(paragraphs, "\n\n")
}

// LongestValue is the length from which a value is left out of a field's head.
const LongestValue = 60

// Brief returns a value's text if it is short, and otherwise an ellipsis.
func Brief(text string) string {
	if len(text) > LongestValue || strings.Contains(text, "\n") {
		return "…"
	}
	return text
}

// Between returns the text from one offset to another, without the indentation of the line that it starts on.
func (r *Reader) Between(from, to source.Pos) string {
	text := strings.TrimSpace(r.File.Text[from:to])
	if !strings.Contains(text, "\n") {
		return text
	}
	line := r.File.Text[strings.LastIndexByte(r.File.Text[:from], '\n')+1 : from]
	return strings.ReplaceAll(text, "\n"+line[:len(line)-len(strings.TrimLeft(line, " \t"))], "\n")
}
