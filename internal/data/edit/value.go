package edit

import (
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/data/place"
)

// Value is a value to be written. Beside the data it keeps the spelling of each number.
type Value struct {
	Kind place.Kind
	Data value.Value
	// Name is the name of the field that it is for.
	Name string
	// Typed is the text of a scalar that is no string.
	Typed string
	Parts []*Value
	// OnTheWay is set for a collection that is made only because a path leads through it.
	OnTheWay bool
}

// IsFilled tells whether v is a collection with entries.
func (v *Value) IsFilled() bool { return len(v.Parts) > 0 }

func (v *Value) holdsOnly(kind place.Kind) bool {
	return all(v.Parts, func(part *Value) bool { return part.Kind == kind })
}

// valueOf reads the text of a change, as what it replaces decides.
func (e *editor) valueOf(change Change) *Value {
	if !utf8.ValidString(change.Text) {
		value.Abort(source.Errorf(source.Runtime, "the value for %s is not valid UTF-8", change.Path))
	}
	if change.Op == SetJSON {
		return e.fromJSON(change.Text, mustBeJSON(e.h, change.Path, change.Text))
	}
	text := &Value{Data: value.Str(change.Text)}
	var old *Node
	if t := e.follow(change.Path); len(t.rest) == 0 {
		old = t.node
		if t.data.IsStr() {
			return text
		}
		if old.Kind == place.Scalar && !t.data.IsVoid() && e.file.lines.Slice(old.Span) == change.Text && change.Text != "" {
			return &Value{Data: t.data} // such as 0x1F, which stays what it is
		}
	}
	if data, ok := format.ProbeJSON(e.h, change.Text, true); ok {
		return e.fromJSON(change.Text, data)
	}
	if reader, ok := e.layout.Writer.(LiteralReader); ok {
		if data, ok := reader.Literal(change.Text, old); ok {
			return &Value{Data: data, Typed: change.Text}
		}
	}
	return text
}

func mustBeJSON(h *value.Heap, at path.Path, text string) value.Value {
	data, err := format.ParseJSON(h, "", text)
	if err == nil {
		return data
	}
	fault := source.Flatten(err)[0]
	if fault.Kind == source.Syntax {
		fault = source.Errorf(source.Runtime, "the value for %s is not JSON: %s", at, fault.Message).
			WithHint(`after := a string needs double quotes, as in name:='"text"'; after = it needs none`)
	}
	value.Abort(fault)
	return data
}

// fromJSON makes the Value of a text and its data.
func (e *editor) fromJSON(text string, data value.Value) *Value {
	tree, err := format.Places(e.h, format.JSON(), format.Input{Data: value.Bytes(text)}, format.Host())
	abortOn(err)
	return e.spelled(tree.File, tree.Root, data)
}

func (e *editor) spelled(file *source.File, at *place.Node, data value.Value) *Value {
	e.h.Step(1)
	e.h.Charge(nodeSize)
	v := &Value{Kind: at.Kind, Data: data, Name: at.Name}
	switch {
	case at.Kind == place.List:
		for i, item := range at.Children {
			v.Parts = append(v.Parts, e.spelled(file, item, data.List().At(i)))
		}
	case at.Kind == place.Object:
		latest := make(map[string]*place.Node, len(at.Children)) // of two fields with one name, the later counts
		for _, field := range at.Children {
			latest[field.Name] = field
		}
		for name, held := range data.Object().Fields {
			v.Parts = append(v.Parts, e.spelled(file, latest[name], held))
		}
	case !data.IsStr():
		v.Typed = file.Slice(at.Span)
	}
	return v
}

// wrap returns v inside a new collection for one step. A number after a dot is a name, since no list is there.
func wrap(h *value.Heap, step path.Step, v *Value) *Value {
	if !step.IsName {
		return &Value{Kind: place.List, Data: h.ListOf(v.Data).Value(), Parts: []*Value{v}, OnTheWay: true}
	}
	v.Name = step.Name
	object := h.NewObject()
	object.Put(h, step.Name, v.Data)
	return &Value{Kind: place.Object, Data: object.Value(), Parts: []*Value{v}, OnTheWay: true}
}

// emptyLike returns an empty collection of the kind and name of n.
func emptyLike(n *Node) *Value { return &Value{Kind: n.Kind, Name: n.Name} }

// isAlready tells whether writing v over old would say nothing new. A number that is typed in a spelling of its own,
// such as 1.50, does.
func isAlready(h *value.Heap, old value.Value, v *Value) bool {
	if old.IsFloat() && v.Data.IsFloat() && v.Typed != "" {
		return value.Same(old, v.Data) && printed(h, v.Data) == v.Typed
	}
	return equal(h, old, v.Data, true)
}

// equal compares data in any order of keys. If strictly is set, an int is not a float.
func equal(h *value.Heap, a, b value.Value, strictly bool) bool {
	h.Step(1)
	switch {
	case a.IsNumber() && b.IsNumber():
		order, ordered := value.CompareNumbers(a, b, false)
		return value.Same(a, b) || ordered && order == 0 && a.Unit() == b.Unit() && (!strictly || a.Kind() == b.Kind())
	case a.Kind() != b.Kind() || a.IsVoid():
		return false
	case a.IsList():
		same := a.List().Len() == b.List().Len()
		for i := 0; same && i < a.List().Len(); i++ {
			same = equal(h, a.List().At(i), b.List().At(i), strictly)
		}
		return same
	case a.Object() != nil:
		for name, held := range a.Object().Fields {
			if other, _ := b.Object().Get(name); !equal(h, held, other, strictly) {
				return false
			}
		}
		return a.Object().Len() == b.Object().Len()
	case a.Version() != nil:
		return *a.Version() == *b.Version()
	}
	h.Scan(len(a.Str()))
	return a.Str() == b.Str() && a.IsTrue() == b.IsTrue()
}

// printed returns data as compact JSON.
func printed(h *value.Heap, data value.Value) string {
	out := value.Buffer{Heap: h}
	abortOn(format.AppendJSON(&out, data, format.Host()))
	return out.Take()
}

// QuoteJSON returns s as a string of JSON.
func QuoteJSON(h *value.Heap, s string) string { return printed(h, value.Str(s)) }

// exported returns data as f writes it, without the last line end.
func exported(h *value.Heap, f *format.Format, data value.Value, c *format.Conventions) string {
	out := value.Buffer{Heap: h}
	abortOn(format.Export(&out, f, data, c))
	return strings.TrimSuffix(out.Take(), "\n")
}
