// Package outline lists what a document declares, with the comments that describe it, and writes that as Markdown.
package outline

import (
	"sort"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

type kind uint8

const (
	field kind = iota
	function
	prototype
	root
	macro
	constraint
	pattern
)

// Item is a document, or one of its declarations.
type Item struct {
	kind kind
	// head is the declaration without its body, in the language's own spelling.
	name, head, doc string
	members         []*Item
}

// Read outlines a file without running it. Language is "classic", "current", "ase", "econ", "asda" or "asc".
func Read(h *value.Heap, file *source.File, language string) (*Item, error) {
	r := &reader{heap: h, file: file}
	top, errs := r.read(language)
	return top, errs.Err()
}

// reader outlines one file.
type reader struct {
	heap     *value.Heap
	file     *source.File
	comments []source.Span
	// funcs holds each Stof function by where its code starts.
	funcs map[source.Pos]placed
}

// placed is an item with the one that holds it.
type placed struct{ item, holder *Item }

func (r *reader) read(language string) (*Item, source.Errors) {
	r.heap.Charge(lang.TreeCost * len(r.file.Text))
	r.heap.Step(len(r.file.Text) / 4)
	switch language {
	case "econ":
		return r.econ()
	case "asda":
		return r.asda()
	case "asc":
		return r.asc()
	case edition.V09.String():
		return r.stof(edition.V09)
	case edition.Ase.String():
		return r.stof(edition.Ase)
	}
	return r.stof(edition.Classic)
}

// startsLine tells whether only white space stands before pos on its line.
func (r *reader) startsLine(pos source.Pos) bool {
	before := strings.TrimRight(r.file.Text[:pos], " \t")
	return before == "" || before[len(before)-1] == '\n'
}

// adjacent tells whether the text from one offset to another is white space without an empty line.
func (r *reader) adjacent(from, to source.Pos) bool {
	between := r.file.Text[from:to]
	return strings.TrimLeft(between, " \t\n") == "" && strings.Count(between, "\n") <= 1
}

// describe returns the comments directly above a declaration, or else the one that ends its last line.
func (r *reader) describe(at source.Span) string {
	after := func(pos source.Pos) int {
		return sort.Search(len(r.comments), func(i int) bool { return r.comments[i].Start >= pos })
	}
	last := after(at.Start)
	first := last
	for pos := at.Start; first > 0 && r.adjacent(r.comments[first-1].End, pos) && r.startsLine(r.comments[first-1].Start); first-- {
		pos = r.comments[first-1].Start
	}
	if next := after(at.End); first == last && next < len(r.comments) && strings.TrimLeft(r.file.Text[at.End:r.comments[next].Start], " \t,;") == "" {
		first, last = next, next+1
	}
	return r.prose(r.comments[first:last])
}

// preamble returns the comments that open the file, unless they stand directly above the declaration at first.
func (r *reader) preamble(first source.Pos) string {
	count, end := 0, source.Pos(len(r.file.Text)-len(strings.TrimLeft(r.file.Text, " \t\n")))
	for ; count < len(r.comments) && r.adjacent(end, r.comments[count].Start); count++ {
		end = r.comments[count].End
	}
	if first >= end && r.adjacent(end, first) {
		return ""
	}
	return r.prose(r.comments[:count])
}

// prose returns the text of comments without their delimiters. It leaves out those that are meant for tools.
func (r *reader) prose(comments []source.Span) string {
	var lines []string
	for _, at := range comments {
		text := r.file.Slice(at)
		_, choosesEdition := syntax.Override(text)
		switch {
		case choosesEdition || strings.HasPrefix(text, syntax.HostDirective) || strings.HasPrefix(text, "#!") || strings.HasPrefix(text, "/*!"):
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

// longestValue is the length from which a value is left out of a field's head.
const longestValue = 60

// brief returns a value's text if it is short, and otherwise an ellipsis.
func brief(text string) string {
	if len(text) > longestValue || strings.Contains(text, "\n") {
		return "…"
	}
	return text
}

// between returns the text from one offset to another, without the indentation of the line that it starts on.
func (r *reader) between(from, to source.Pos) string {
	text := strings.TrimSpace(r.file.Text[from:to])
	if !strings.Contains(text, "\n") {
		return text
	}
	line := r.file.Text[strings.LastIndexByte(r.file.Text[:from], '\n')+1 : from]
	return strings.ReplaceAll(text, "\n"+line[:len(line)-len(strings.TrimLeft(line, " \t"))], "\n")
}
