package edit

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/data/yaml"
)

// yamlWriter edits YAML. An alias is a leaf of the tree, and << a field like any other, so the check of a change sees
// the text as it is written, and lets aliases follow their anchors.
type yamlWriter struct {
	h       *value.Heap
	text    Text
	format  *format.Format
	details []yamlDetail // by Node.Detail
	aliases []yamlAlias
}

// yamlDetail is how a node is written.
type yamlDetail struct {
	style     yaml.Style
	isAlias   bool
	indicator source.Pos // its `-` or `:`, or -1
	lead      source.Pos // the end of its indicator or of its properties, whichever is later, or -1
}

const yamlDetailSize = 32 // with the slack of a slice, and also of a yamlAlias

// yamlAlias is an alias, and where its anchor stands.
type yamlAlias struct {
	at     source.Span
	anchor source.Pos
}

// yamlReader builds the nodes from the parser's events.
type yamlReader struct {
	*yamlWriter
	roots   []*Node
	open    *Node
	key     yaml.Event // of the value that comes next, if hasKey
	hasKey  bool
	anchors map[int]yaml.Event // of this document
}

func readYAML(h *value.Heap, file *source.File) *Layout {
	w := &yamlWriter{h: h, text: Text(file.Text), format: named("yaml")}
	data := decode(h, w.format, file)
	r := yamlReader{yamlWriter: w}
	yaml.Parse(h, file, r.event)
	if len(r.roots) == 0 {
		r.node(&yaml.Event{Kind: yaml.Scalar, Span: source.Span{Start: w.text.end(), End: w.text.end()}, Indicator: -1})
	}
	layout := &Layout{Writer: w}
	for i, root := range r.roots {
		document := Document{Root: root, Data: data}
		if len(r.roots) > 1 {
			document.Data = partOf(data, value.Int(int64(i)))
		}
		layout.Documents = append(layout.Documents, document)
	}
	return layout
}

func (r *yamlReader) event(e *yaml.Event) {
	if e.Anchor != 0 {
		r.h.Charge(nodeSize)
		r.anchors[e.Anchor] = *e
	}
	if e.Kind == yaml.Alias {
		r.h.Charge(yamlDetailSize)
		r.aliases = append(r.aliases, yamlAlias{e.Span, r.anchors[e.Target].At.Start})
	}
	switch {
	case e.Kind == yaml.Document:
		r.anchors = make(map[int]yaml.Event)
	case e.Kind == yaml.End:
		r.open.Span.End, r.open.Entry.End = e.End, e.End
		r.open = r.open.Parent
	case r.open != nil && r.open.Kind == place.Object && !r.hasKey:
		r.key, r.hasKey = *e, true
	default:
		r.node(e)
	}
}

func (r *yamlReader) node(e *yaml.Event) {
	n := NewNode(r.h, r.open, place.Scalar)
	n.Span, n.Entry, n.Content = e.Span, startingAt(e), e.Text
	if r.open == nil {
		r.roots = append(r.roots, n)
	}
	if r.hasKey {
		n.Name, n.Key, n.Entry.Start = r.key.Text, r.key.Span, startingAt(&r.key).Start
		if r.key.Kind == yaml.Alias {
			n.Name = r.anchors[r.key.Target].Text
		}
		if r.key.IsMergeKey() {
			n.Name, n.Barrier = "<<", "is a merge key"
		}
		r.hasKey = false
	}
	detail := yamlDetail{style: e.Style, isAlias: e.Kind == yaml.Alias, indicator: e.Indicator, lead: -1}
	if e.At.End > 0 {
		detail.lead = e.At.End
	} else if e.Indicator >= 0 {
		detail.lead = e.Indicator + 1
	}
	r.h.Charge(yamlDetailSize)
	n.Detail = int32(len(r.details))
	r.details = append(r.details, detail)
	switch e.Kind {
	case yaml.Alias:
		n.Barrier = "is the alias " + r.text.slice(e.Start, e.End)
	case yaml.Sequence:
		n.Kind, r.open = place.List, n
	case yaml.Mapping:
		n.Kind, r.open = place.Object, n
	}
}

// startingAt returns the text of a node with its indicator and properties.
func startingAt(e *yaml.Event) source.Span {
	whole := e.Whole()
	if e.Indicator >= 0 {
		whole.Start = e.Indicator
	}
	return whole
}

func (w *yamlWriter) detail(n *Node) yamlDetail { return w.details[n.Detail] }

func (w *yamlWriter) isBlock(n *Node) bool { return n != nil && w.detail(n).style == yaml.Block }

func (w *yamlWriter) isBlockScalar(n *Node) bool {
	return w.detail(n).style == yaml.Literal || w.detail(n).style == yaml.Folded
}

// keepAnchors refuses to drop a text that has the anchor of an alias outside it.
func (w *yamlWriter) keepAnchors(dropped source.Span) {
	inside := func(at source.Pos) bool { return dropped.Start <= at && at < dropped.End }
	for _, alias := range w.aliases {
		if inside(alias.anchor) && !inside(alias.at.Start) {
			Refuse(alias.at, "it holds the anchor that "+source.Clip(w.text.slice(alias.at.Start, alias.at.End), 40)+" still uses", "change or unset the alias first")
		}
	}
}

func (w *yamlWriter) Replace(n *Node, v *Value) []Splice {
	w.keepAnchors(n.Span)
	if n.Parent != nil && !w.isBlock(n.Parent) {
		return w.replaceInFlow(n, v)
	}
	return w.replaceInBlock(n, v)
}

func (w *yamlWriter) Add(parent *Node, v *Value) []Splice {
	switch {
	case w.isBlock(parent):
		return w.addToBlock(parent, v)
	case len(parent.Children) == 0 && w.isBlock(parent.Parent) && !w.text.SpansLines(parent.Span):
		// In block style, {} and [] are only the way to write an empty collection.
		return w.replaceInBlock(parent, &Value{Kind: parent.Kind, Parts: []*Value{v}})
	}
	style := w.flowNotation(parent)
	entry := style.Entry(parent, v, "", false)
	if w.detail(parent).style == yaml.Pair {
		return []Splice{Insert(parent.Span.Start, "{"), Insert(parent.Span.End, ", "+entry+"}")}
	}
	return bracketsOf(w.text, parent, "#").Append(func(string, bool) string { return entry })
}

func (w *yamlWriter) Remove(n *Node) []Splice {
	w.keepAnchors(n.Entry)
	switch w.detail(n.Parent).style {
	case yaml.Block:
		return w.removeFromBlock(n)
	case yaml.Pair:
		return []Splice{{n.Parent.Span, "{}"}}
	}
	return bracketsOf(w.text, n.Parent, "#").Remove(n.index())
}

func (w *yamlWriter) replaceInFlow(n *Node, v *Value) []Splice {
	text := w.flowNotation(n).Write(v, "", false)
	if v.Data.IsStr() {
		text = w.oneLine(v.Data.Str(), w.detail(n).style, true)
	}
	switch d := w.detail(n); {
	case n.Parent.Kind == place.Object && d.indicator < 0:
		text = ": " + text
	case d.lead == n.Span.Start:
		text = " " + text
	}
	return []Splice{{n.Span, text}}
}
