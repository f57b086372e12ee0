package edit

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// Notation is how a syntax spells new values in brackets and braces.
type Notation struct {
	Heap        *value.Heap
	Key, String func(string) string
	Colon       string // after a key
	Comma       string // between entries on one line
	LineComma   string // between fields on lines of their own
	Pad         string // inside braces on one line
	Unit        string // one level of indentation
}

// Write spells v. With overLines, an object has a line for each field, and so has a list of collections for each item;
// indent is that of the line on which v starts.
func (n *Notation) Write(v *Value, indent string, overLines bool) string {
	out := value.Buffer{Heap: n.Heap}
	n.write(&out, v, indent, overLines)
	return out.Take()
}

// Entry is Write for v as a new entry of parent.
func (n *Notation) Entry(parent *Node, v *Value, indent string, overLines bool) string {
	if parent.Kind == place.List {
		return n.Write(v, indent, overLines)
	}
	return n.Key(v.Name) + n.Colon + n.Write(v, indent, overLines)
}

func (n *Notation) write(out *value.Buffer, v *Value, indent string, overLines bool) {
	n.Heap.Step(1)
	switch {
	case v.Kind == place.Scalar && v.Data.IsStr():
		out.Add(n.String(v.Data.Str()))
	case v.Kind == place.Scalar:
		out.Add(v.Typed)
	case v.Kind == place.List:
		out.Add("[")
		n.entries(out, v, indent, overLines && !v.holdsOnly(place.Scalar))
		out.Add("]")
	default:
		out.Add("{")
		n.entries(out, v, indent, overLines)
		out.Add("}")
	}
}

func (n *Notation) entries(out *value.Buffer, v *Value, indent string, overLines bool) {
	if !v.IsFilled() {
		return
	}
	opening, between, closing, inner := "", n.Comma, "", indent
	switch {
	case overLines:
		inner += n.Unit
		n.Heap.Charge(4 * len(inner))
		opening, between, closing = "\n"+inner, ",\n"+inner, "\n"+indent
		if v.Kind == place.Object {
			between = n.LineComma + opening
		}
	case v.Kind == place.Object:
		opening, closing = n.Pad, n.Pad
	}
	out.Add(opening)
	for i, part := range v.Parts {
		if i > 0 {
			out.Add(between)
		}
		if v.Kind == place.Object {
			out.Add(n.Key(part.Name) + n.Colon)
		}
		n.write(out, part, inner, overLines)
	}
	out.Add(closing)
}
