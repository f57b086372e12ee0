package edit

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/data/yaml"
)

func (w *yamlWriter) column(at source.Pos) int { return int(at - w.text.lineStart(at)) }

// header returns the end of the header of a block scalar, before any comment.
func (w *yamlWriter) header(n *Node) source.Pos {
	rest := w.text.slice(n.Span.Start, n.Span.End)
	return n.Span.End - source.Pos(len(strings.TrimLeft(rest, "|>+-123456789")))
}

func lastLeaf(n *Node) *Node {
	for n.Last() != nil {
		n = n.Last()
	}
	return n
}

// lastLineEnd returns the end of the last line of n. The empty lines that a block scalar keeps are lines of its own.
func (w *yamlWriter) lastLineEnd(n *Node) source.Pos {
	end, leaf := w.text.lineEnd(n.Span.End), lastLeaf(n)
	if !w.isBlockScalar(leaf) || !strings.Contains(w.text.slice(leaf.Span.Start, w.header(leaf)), "+") {
		return end
	}
	for end+1 < w.text.end() && w.text.isBlank(end, w.text.lineEnd(end+1)) {
		end = w.text.lineEnd(end + 1)
	}
	return end
}

// mayPrecede tells whether a block scalar with lines at indent may end at the line end at, and take in nothing after it.
func (w *yamlWriter) mayPrecede(at source.Pos, indent int) bool {
	if at == w.text.end() {
		return false
	}
	for line := range strings.Lines(w.text.slice(at+1, w.text.end())) {
		content := strings.TrimLeft(line, " ")
		spaces := len(line) - len(content)
		if content != "\n" || spaces > indent {
			return spaces < indent && !strings.HasPrefix(content, "\t")
		}
	}
	return true
}

// room is the text that a value in block style gives up to the next. The new first line goes where the old one started,
// so that a comment after it stays, and the other lines go in place of the old ones.
type room struct {
	first source.Span // empty if the old value starts on a later line, or is left out
	rest  source.Span // from one line end to another
}

func (w *yamlWriter) roomOf(n *Node) room {
	lead, end := w.detail(n).lead, w.lastLineEnd(n)
	r := room{first: n.Span, rest: source.Span{Start: end, End: end}}
	switch {
	case w.isBlockScalar(n):
		r.first.End = w.header(n)
		r.rest.Start = w.text.lineEnd(r.first.End)
	case w.isBlock(n) && (lead < 0 || !w.text.StartsLine(n.Span.Start)):
		r.first.End = end
	case w.isBlock(n):
		r.first = source.Span{Start: lead, End: lead}
		r.rest.Start = w.text.lineStart(n.Span.Start) - 1
	}
	return r
}

// fill returns the splices that put text in r.
func (r room) fill(text string) []Splice {
	head, _, _ := strings.Cut(text, "\n")
	body := text[len(head):]
	if r.first.Start == r.first.End && head != "" {
		head = " " + head
	}
	return []Splice{{r.first, head}, {r.rest, body}}
}

// replaceInBlock replaces a node that stands in a block collection, or at the top.
func (w *yamlWriter) replaceInBlock(n *Node, v *Value) []Splice {
	d, r := w.detail(n), w.roomOf(n)
	s := w.blockSpelling(n, r.rest.End)
	switch {
	case n.Parent == nil:
		return w.replaceRoot(n, v, s, r.rest.End)
	case d.indicator < 0: // a `? key` without a colon
		s.newLine(s.parent)
		s.out.Add(":")
		s.afterKey(v, s.parent)
		return []Splice{Insert(r.rest.End, s.out.Take())}
	case !v.IsFilled():
		// Comments between a header and its lines would be a part of the text.
		s.blockScalars = s.blockScalars && !w.text.SpansLines(source.Span{Start: r.first.End, End: r.rest.Start})
		s.scalar(v, d.style, w.scalarIndent(n, s))
	case d.style == yaml.Flow && len(n.Children) > 0:
		s.out.Add(w.flowNotation(n).Write(v, "", false))
	case w.mayStartIn(n, r):
		s.collection(v, max(w.column(r.first.Start), s.parent+len("- ")))
	default:
		if w.text.isBlank(d.lead, r.first.Start) {
			r.first.Start = d.lead
		}
		indent := w.indentBelow(n, v, s)
		s.newLine(indent)
		s.collection(v, indent)
	}
	return r.fill(s.out.Take())
}

// mayStartIn tells whether a block collection may start where n does: right after a dash, or on a line of its own.
func (w *yamlWriter) mayStartIn(n *Node, r room) bool {
	if r.first.Start == r.first.End && w.isBlock(n) {
		return false
	}
	if w.text.StartsLine(r.first.Start) {
		return w.column(r.first.Start) >= w.column(n.Parent.Span.Start)+len("- ")
	}
	return n.Parent.Kind == place.List && strings.TrimRight(w.text.slice(n.Entry.Start, r.first.Start), " ") == "-"
}

// indentBelow returns the indentation of a collection that takes the place of n, below its key or dash.
func (w *yamlWriter) indentBelow(n *Node, v *Value, s *blockSpelling) int {
	switch {
	case w.isBlock(n) && (n.Kind == v.Kind || n.Parent.Kind == place.List):
		return w.column(n.Span.Start)
	case n.Parent.Kind == place.List:
		return s.parent + len("- ")
	}
	return s.indentOf(v, s.parent)
}

// replaceRoot fills a document that is null, or empties one.
func (w *yamlWriter) replaceRoot(n *Node, v *Value, s *blockSpelling, end source.Pos) []Splice {
	if v.IsFilled() {
		s.collection(v, 0)
	} else {
		s.scalar(v, yaml.Plain, 0)
	}
	text := s.out.Take()
	switch {
	case w.isBlock(n):
		return []Splice{{source.Span{Start: n.Span.Start, End: end}, text}}
	case n.Span.Start == w.text.end():
		return w.text.AppendLines(text)
	case w.column(n.Span.Start) == 0:
		return []Splice{{n.Span, text}}
	}
	return []Splice{{Span: n.Span}, Insert(end, "\n"+text)}
}

// scalarIndent returns the indentation for the lines of a block scalar in the place of n.
func (w *yamlWriter) scalarIndent(n *Node, s *blockSpelling) int {
	if w.isBlockScalar(n) && !strings.ContainsAny(w.text.slice(n.Span.Start, w.header(n)), "123456789") {
		lines := w.text.slice(min(w.text.lineEnd(n.Span.Start), n.Span.End), n.Span.End)
		if content := strings.TrimLeft(lines, " \n"); content != "" {
			return w.column(n.Span.End - source.Pos(len(content)))
		}
	}
	if n.Parent.Kind == place.List {
		return s.parent + len("- ")
	}
	return s.parent + s.unit
}

func (w *yamlWriter) addToBlock(parent *Node, v *Value) []Splice {
	last := parent.Last()
	at, leaf := w.lastLineEnd(last), lastLeaf(last)
	if at == w.text.end() && w.isBlockScalar(leaf) && !strings.Contains(w.text.slice(leaf.Span.Start, w.header(leaf)), "-") {
		Refuse(leaf.Span, "this text lacks its last line end, and a line after it would give it one", "end the file with a line end first")
	}
	s := w.blockSpelling(last, at)
	s.quotes = w.quotesOf(parent)
	s.newLine(s.parent)
	if parent.Kind == place.Object {
		s.out.Add(w.keyBeside(parent, v.Name, false) + ":")
		s.afterKey(v, s.parent)
		return []Splice{Insert(at, s.out.Take())}
	}
	dash := w.text.slice(last.Entry.Start, last.Span.Start)
	if dash == "-" || strings.TrimRight(dash, " ") != "-" {
		dash = "- "
	}
	s.item(v, dash, s.parent)
	return []Splice{Insert(at, s.out.Take())}
}

func (w *yamlWriter) removeFromBlock(n *Node) []Splice {
	parent, i := n.Parent, n.index()
	end := w.lastLineEnd(n)
	switch {
	case len(parent.Children) == 1:
		return w.replaceInBlock(parent, emptyLike(parent))
	case w.text.StartsLine(n.Entry.Start) || i > 0:
		return []Splice{w.text.cutLines(source.Span{Start: n.Entry.Start, End: end})}
	}
	// The first entry shares its line with a dash. The next moves up to that, unless something stands between them.
	if next := parent.Children[1].Entry.Start; w.text.lineStart(next) == end+1 {
		return []Splice{Cut(n.Entry.Start, next)}
	}
	return []Splice{Cut(w.text.beforeSpaces(n.Entry.Start), end)}
}

// blockSpelling returns a speller for a value beside n, whose last line will end at the line end at.
func (w *yamlWriter) blockSpelling(n *Node, at source.Pos) *blockSpelling {
	s := &blockSpelling{w: w, out: value.Buffer{Heap: w.h}, unit: 2}
	if n.Parent != nil {
		s.parent = w.column(n.Parent.Span.Start)
	}
	if unit, ok := w.indentUsed(n, place.Object); ok {
		s.unit = unit
	}
	s.listUnit = s.unit
	if unit, ok := w.indentUsed(n, place.List); ok {
		s.listUnit = unit
	}
	s.blockScalars = w.mayPrecede(at, s.parent+min(s.unit, len("- ")))
	return s
}

// indentUsed returns by how much a block collection of a kind is indented under its key: the nearest one around n, or
// else the first of the document.
func (w *yamlWriter) indentUsed(n *Node, kind place.Kind) (int, bool) {
	isNested := func(c *Node) bool {
		return c.Kind == kind && w.isBlock(c) && c.Parent != nil && c.Parent.Kind == place.Object
	}
	for n.Parent != nil && !isNested(n) {
		n = n.Parent
	}
	n = n.find(isNested)
	if n == nil {
		return 0, false
	}
	return w.column(n.Span.Start) - w.column(n.Parent.Span.Start), true
}
