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

// replaceInBlock replaces a node that stands in a block collection, or at the top. The first line of the new value goes
// where the old one started, so that a comment there stays, and its other lines go in place of the old one's.
func (w *yamlWriter) replaceInBlock(n *Node, v *Value) []Splice {
	d := w.detail(n)
	first, end := n.Span, w.lastLineEnd(n)
	rest := source.Span{Start: end, End: end}
	switch {
	case w.isBlockScalar(n):
		first.End = w.header(n)
		rest.Start = w.text.lineEnd(first.End)
	case w.isBlock(n) && (d.lead < 0 || !w.text.StartsLine(n.Span.Start)):
		first.End = end
	case w.isBlock(n):
		first = source.Span{Start: d.lead, End: d.lead}
		rest.Start = w.text.lineStart(n.Span.Start) - 1
	}
	s := w.blockSpelling(n, end)
	s.blockScalars = s.blockScalars && (v.IsFilled() || !w.text.SpansLines(source.Span{Start: first.End, End: rest.Start}))
	isMissing := first.Start == first.End
	switch {
	case n.Parent == nil:
		return w.replaceRoot(n, v, s, source.Span{Start: first.Start, End: max(first.End, rest.End)})
	case d.indicator < 0: // a `? key` without a colon
		s.newLine(s.parent)
		s.out.Add(":")
		s.afterKey(v, s.parent)
		return []Splice{Insert(end, s.out.Take())}
	case d.style == yaml.Flow && len(n.Children) > 0 && v.IsFilled():
		s.out.Add(w.flowNotation(n).Write(v, "", false))
	case !v.IsFilled():
		s.scalar(v, w.styleFor(n), w.scalarIndent(n, s))
	case !isMissing && w.text.StartsLine(first.Start) && w.column(first.Start) > s.parent:
		s.collection(v, w.column(first.Start))
	case n.Parent.Kind == place.List && d.lead == d.indicator+1 && !w.text.SpansLines(source.Span{Start: d.lead, End: first.End}) && !(w.isBlock(n) && isMissing):
		s.collection(v, max(w.column(first.Start), s.parent+len("- ")))
	default:
		if w.text.isBlank(d.lead, first.Start) {
			first.Start = d.lead
		}
		indent := s.indentOf(v, s.parent)
		if w.isBlock(n) && n.Kind == v.Kind || n.Parent.Kind == place.List {
			indent = max(w.column(n.Span.Start), s.parent)
		}
		if n.Parent.Kind == place.List && !w.isBlock(n) {
			indent = s.parent + len("- ")
		}
		s.newLine(indent)
		s.collection(v, indent)
	}
	text := s.out.Take()
	head, _, _ := strings.Cut(text, "\n")
	body := text[len(head):]
	if isMissing && head != "" {
		head = " " + head
	}
	return []Splice{{first, head}, {rest, body}}
}

// replaceRoot fills a document that is null, or empties one.
func (w *yamlWriter) replaceRoot(n *Node, v *Value, s *blockSpelling, old source.Span) []Splice {
	if v.IsFilled() {
		s.collection(v, 0)
	} else {
		s.scalar(v, yaml.Plain, 0)
	}
	text := s.out.Take()
	switch {
	case w.isBlock(n):
		return []Splice{{source.Span{Start: n.Span.Start, End: old.End}, text}}
	case n.Span.Start == w.text.end():
		return w.text.AppendLines(text)
	case w.column(n.Span.Start) == 0:
		return []Splice{{n.Span, text}}
	}
	return []Splice{{Span: n.Span}, Insert(old.End, "\n"+text)}
}

// styleFor returns the style that a string in the place of n should keep to.
func (w *yamlWriter) styleFor(n *Node) yaml.Style {
	if n.Kind != place.Scalar {
		return yaml.Plain
	}
	return w.detail(n).style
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
	dash := w.text.slice(last.Entry.Start, w.text.afterSpaces(last.Entry.Start+1))
	if strings.Trim(dash, " ") != "-" || len(dash) == 1 || w.text.afterSpaces(last.Entry.Start+1) != last.Span.Start {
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
	case end == w.text.end() && i > 0 && w.isBlockScalar(lastLeaf(parent.Children[i-1])):
		return []Splice{Cut(w.text.lineStart(n.Entry.Start), end)} // the line end before it is a part of that scalar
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
	s.blockScalars = w.mayPrecede(at, s.parent+1)
	if w.isBlockScalar(n) && n.Parent != nil {
		s.blockScalars = s.blockScalars || w.mayPrecede(at, s.parent+min(s.unit, 2))
	}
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
	if n = n.find(isNested); n == nil {
		return 0, false
	}
	return w.column(n.Span.Start) - w.column(n.Parent.Span.Start), true
}
