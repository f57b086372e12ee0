package edit

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// tomlWriter edits TOML. A table need not stand in one place: it is the statements, `key = value`, that dotted keys lead
// to from it, and the sections whose headers start with its name.
type tomlWriter struct {
	h    *value.Heap
	text Text
}

// How a node is written, which is its Detail.
const (
	tomlValue    = iota // after an equals sign, or in an array
	tomlSection         // under a header of its own, or the top of the file
	tomlImplied         // only as a part of longer keys or headers
	tomlSections        // an array of tables
)

func readTOML(h *value.Heap, file *source.File) *Layout {
	document := readPlaces(h, named("toml"), file)
	w := &tomlWriter{h, Text(file.Text)}
	for _, child := range document.Root.Children {
		w.classify(child)
	}
	document.Root.Detail = tomlSection
	return &Layout{Documents: []Document{document}, Writer: w}
}

// classify finds out how n and its parts are written. The place of a table without braces is a key, which ends a header
// if the table is a section; the span of that becomes the header's line.
func (w *tomlWriter) classify(n *Node) {
	for _, child := range n.Children {
		w.classify(child)
	}
	switch first, next := w.text[n.Span.Start], w.text.slice(w.text.afterSpaces(n.Span.End), w.text.end()); {
	case n.Kind == place.Scalar || first == '[' || first == '{':
	case n.Kind == place.List:
		n.Detail = tomlSections
	case strings.HasPrefix(next, "]"):
		n.Detail = tomlSection
		n.Span = source.Span{Start: w.text.afterSpaces(w.text.lineStart(n.Span.Start)), End: w.text.lineEnd(n.Span.End)}
	default:
		n.Detail = tomlImplied
	}
	n.InParts = n.Detail != tomlValue
}

// statements returns the values that table has outside its own sections, in the order of the text.
func statements(table *Node) []*Node {
	var found []*Node
	var gather func(*Node)
	gather = func(n *Node) {
		for _, child := range n.Children {
			switch child.Detail {
			case tomlValue:
				found = append(found, child)
			case tomlImplied:
				gather(child)
			}
		}
	}
	gather(table)
	slices.SortFunc(found, byOffset)
	return found
}

func byOffset(a, b *Node) int { return cmp.Compare(a.Span.Start, b.Span.Start) }

// sections returns the tables with headers from n down, in the order of the text.
func sections(n *Node) []*Node {
	var found []*Node
	n.find(func(part *Node) bool {
		if part.Detail == tomlSection && part.Parent != nil {
			found = append(found, part)
		}
		return false
	})
	slices.SortFunc(found, byOffset)
	return found
}

// extent returns the text from the header of a section to its last statement.
func extent(section *Node) source.Span {
	if own := statements(section); len(own) > 0 {
		return section.Span.To(own[len(own)-1].Span)
	}
	return section.Span
}

// holder returns the section, inline table or array in which the statements of n are written.
func holder(n *Node) *Node {
	for n.Detail == tomlImplied {
		n = n.Parent
	}
	return n
}

// brackets returns an inline table or an array, with each dotted key a part of its entry.
func (w *tomlWriter) brackets(n *Node) (*Brackets, []*Node) {
	b, entries := bracketsOf(w.text, n, "#"), statements(n)
	b.Entries = b.Entries[:0]
	at := b.Inside.Start
	for _, entry := range entries {
		for strings.IndexByte(" \t\n,#", w.text[at]) >= 0 {
			at = max(b.afterComment(at), at+1)
		}
		b.Entries = append(b.Entries, source.Span{Start: at, End: entry.Span.End})
		at = entry.Span.End
	}
	return b, entries
}

func (w *tomlWriter) Replace(n *Node, v *Value) []Splice {
	style := w.notation(n.Parent, v, n.Span)
	old := w.text.slice(n.Span.Start, n.Span.End)
	if v.Data.IsStr() {
		return []Splice{{n.Span, w.stringLike(v.Data.Str(), old)}}
	}
	return []Splice{{n.Span, style.Write(v, "", false)}}
}

func (w *tomlWriter) Add(parent *Node, v *Value) []Splice {
	style, within := w.notation(parent, v, parent.Span), holder(parent)
	switch {
	case parent.Detail == tomlSections:
		if v.Kind != place.Object {
			Refuse(parent.Span, "an array of tables can hold only objects", "set the whole list")
		}
		return w.addSection(parent, "[["+w.keyPath(nil, parent)+"]]"+w.body(style, v))
	case within.Detail == tomlValue:
		b, _ := w.brackets(within)
		prefix := ""
		if parent.Kind == place.Object {
			b.Pad = style.Pad
			prefix = w.keyPrefix(within, parent)
		}
		return b.Append(func(string, bool) string { return prefix + style.Entry(parent, v, "", false) })
	}
	own := statements(parent)
	if w.wantsSection(parent, own, v) {
		return w.addSection(parent, w.newSections(style, w.keyPrefix(nil, parent), v))
	}
	if len(own) > 0 {
		last := own[len(own)-1]
		line := w.statement(style, w.keyPrefix(within, parent), v, last)
		return []Splice{Insert(w.text.lineEnd(last.Span.End), "\n"+w.text.Indent(last.Key.Start)+line)}
	}
	line := w.statement(style, "", v, nil)
	switch {
	case parent.Detail == tomlImplied:
		return w.addSection(parent, "["+w.keyPath(nil, parent)+"]\n"+line)
	case parent.Parent != nil:
		return []Splice{Insert(w.text.lineEnd(parent.Span.End), "\n"+w.text.Indent(parent.Span.Start)+line)}
	}
	return w.addAtTop(parent, line)
}

// wantsSection tells whether v is a table, or a list of them, whose neighbours call for a header.
func (w *tomlWriter) wantsSection(parent *Node, own []*Node, v *Value) bool {
	if !v.IsFilled() || v.Kind == place.List && !v.holdsOnly(place.Object) || parent.Detail == tomlImplied && len(own) > 0 {
		return false
	}
	hasHeader := func(n *Node) bool { return n.Detail == tomlSection && n != parent }
	isInline := func(n *Node) bool { return n.Kind == place.Object && n.Detail == tomlValue }
	return parent.Parent == nil || parent.find(hasHeader) != nil && !slices.ContainsFunc(own, isInline)
}

// addSection puts text, which starts with a header, after all that belongs to parent.
func (w *tomlWriter) addSection(parent *Node, text string) []Splice {
	last := parent
	if all := sections(parent); len(all) > 0 {
		last = all[len(all)-1]
	}
	if last.Parent == nil && len(last.Children) == 0 {
		return w.text.AppendLines(text)
	}
	return []Splice{Insert(w.text.lineEnd(extent(last).End), "\n\n"+text)}
}

// addAtTop puts the first statement of the top level above the first header, and the comments that touch that.
func (w *tomlWriter) addAtTop(root *Node, line string) []Splice {
	all := sections(root)
	if len(all) == 0 {
		return w.text.AppendLines(line)
	}
	at := w.text.lineStart(all[0].Span.Start)
	for at > 0 && w.text[w.text.afterSpaces(w.text.lineStart(at-1))] == '#' {
		at = w.text.lineStart(at - 1)
	}
	// Comments that open the file speak of all of it, and may have to stay first.
	if at == 0 {
		at = w.text.lineStart(all[0].Span.Start)
	}
	return []Splice{Insert(at, line+"\n\n")}
}

func (w *tomlWriter) Remove(n *Node) []Splice {
	parent, within := n.Parent, holder(n.Parent)
	var own []*Node // the statements of n that stand outside its sections
	switch n.Detail {
	case tomlValue:
		own = []*Node{n}
	case tomlImplied:
		own = statements(n)
	}
	// A table that is only implied by its last field has to be written out, and so has an array without tables.
	vanishes := len(parent.Children) == 1 && (parent.Detail == tomlImplied || parent.Detail == tomlSections)
	emptied := ""
	if vanishes && len(own) > 0 {
		emptied = w.keyPath(within, parent) + w.notation(parent, nil, n.Span).Colon + "{}"
	}
	if within.Detail == tomlValue {
		return w.removeInline(within, own, emptied)
	}
	var splices []Splice
	var parts []source.Span
	for _, statement := range own {
		parts = append(parts, statement.Entry)
	}
	for _, section := range sections(n) {
		parts = append(parts, extent(section))
	}
	switch grandparent := parent.Parent; {
	case !vanishes || emptied != "":
	case parent.Detail == tomlImplied:
		emptied = "[" + w.keyPath(nil, parent) + "]"
	case grandparent.Detail == tomlImplied && len(statements(grandparent)) == 0:
		emptied = "[" + w.keyPath(nil, grandparent) + "]\n" + w.key(parent.Name) + " = []"
	default:
		splices = w.Add(grandparent, emptyLike(parent))
	}
	if emptied != "" {
		start := w.text.afterSpaces(w.text.lineStart(parts[0].Start))
		splices = append(splices, Splice{source.Span{Start: start, End: w.text.lineEnd(parts[0].End)}, emptied})
		parts = parts[1:]
	}
	for _, part := range parts {
		splices = append(splices, w.text.cutLines(part))
	}
	return splices
}

// removeInline removes entries of an inline table or an array. If emptied is not empty, it takes the place of the first.
func (w *tomlWriter) removeInline(within *Node, doomed []*Node, emptied string) []Splice {
	b, entries := w.brackets(within)
	if len(doomed) == 1 && emptied == "" {
		return b.Remove(slices.Index(entries, doomed[0]))
	}
	// The parts of a dotted table may stand anywhere among the others. Each goes with the gap before it, or, if nothing
	// that stays is before it, with the gap after it.
	var splices []Splice
	anyKept := false
	for i, entry := range entries {
		w.h.Step(1)
		span := b.Entries[i]
		switch {
		case len(doomed) == 0 || entry != doomed[0]:
			anyKept = true
			continue
		case emptied != "":
			splices = append(splices, Splice{span, emptied})
			emptied, anyKept = "", true
		case anyKept:
			splices = append(splices, Cut(b.Entries[i-1].End, span.End))
		case i+1 < len(entries):
			splices = append(splices, Cut(span.Start, b.Entries[i+1].Start))
		default:
			return []Splice{{Span: b.Inside}}
		}
		doomed = doomed[1:]
	}
	return splices
}
