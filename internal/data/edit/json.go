package edit

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
)

// jsonWriter edits JSON, which may have comments and trailing commas.
type jsonWriter struct {
	h    *value.Heap
	text Text
	root *Node
}

func readJSON(h *value.Heap, file *source.File) *Layout {
	document := readPlaces(h, format.JSON(), file)
	return &Layout{Documents: []Document{document}, Writer: &jsonWriter{h, Text(file.Text), document.Root}}
}

// notation returns the style of the field nearest to the end of n.
func (w *jsonWriter) notation(n *Node) *Notation {
	quote := func(s string) string { return QuoteJSON(w.h, s) }
	style := &Notation{Heap: w.h, Key: quote, String: quote, Colon: ": ", Comma: ", ", LineComma: ",", Unit: w.text.IndentUnit(w.root, "  ")}
	field := NearestField(n)
	if field == nil {
		return style
	}
	if colon := w.text.slice(field.Key.End, field.Span.Start); colon == ":" {
		style.Colon, style.Comma = colon, ","
	} else if colon == " : " {
		style.Colon = colon
	}
	style.Pad = w.text.padOf(field.Parent)
	return style
}

func (w *jsonWriter) Replace(n *Node, v *Value) []Splice {
	return []Splice{{n.Span, w.notation(n).Write(v, w.text.Indent(n.Span.Start), w.text.WantsLines(n))}}
}

func (w *jsonWriter) Add(parent *Node, v *Value) []Splice {
	style, b := w.notation(parent), bracketsOf(w.text, parent, "//")
	b.Space = strings.TrimPrefix(style.Comma, ",")
	if w.text.WantsLines(parent) && (parent.Kind == place.Object || v.IsFilled()) {
		b.Unit = style.Unit
	}
	return b.Append(func(indent string, ownLine bool) string { return style.Entry(parent, v, indent, ownLine) })
}

func (w *jsonWriter) Remove(n *Node) []Splice {
	return bracketsOf(w.text, n.Parent, "//").Remove(n.index())
}
