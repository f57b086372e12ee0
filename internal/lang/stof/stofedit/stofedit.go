// Package stofedit lets the editor of data files change Stof.
//
// It only parses. The fields, the objects and lists that they declare, and the literals in those become the editor's
// nodes; any other expression is a computed value, which can be replaced or removed but not entered. Functions, types
// and imports are no data, but they are members like the fields, so that commas and lines are found among all of them.
package stofedit

import (
	"math/big"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/edit"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// Syntax returns the syntax of an edition.
func Syntax(id edition.ID) edit.Syntax {
	return func(h *value.Heap, file *source.File) *edit.Layout {
		h.ChargeEach(int64(len(file.Text)), treeBytes)
		document, faults := syntax.Parse(h.Watch(file), id, h.Limits.Nesting)
		if len(faults) > 0 {
			value.Abort(faults[0])
		}
		w := &writer{h: h, file: file, text: edit.Text(file.Text), edition: id}
		data := w.document(document)
		return &edit.Layout{Documents: []edit.Document{{Root: w.root, Data: data}}, Writer: w}
	}
}

// treeBytes is about what the syntax tree takes for each byte of text.
const treeBytes = 24

// writer is one reading of a file.
type writer struct {
	h       *value.Heap
	file    *source.File
	text    edit.Text
	edition edition.ID
	root    *edit.Node
	details []*detail // by Node.Detail
}

// detail is how a node is written.
type detail struct {
	field *syntax.Field // that holds it, or nil
	depth int
	// in is the brackets that it stands in, and index which of their entries it is. An object that only dotted keys make
	// has those of its latest key.
	in    *edit.Brackets
	index int
	// own is the brackets of a collection, and lastValue which of their entries is its last value, or -1.
	own       *edit.Brackets
	lastValue int
	// computed is a member that may give an object any field, such as a spread, or nil.
	computed syntax.Node
	// fields finds the children of an object by name.
	fields map[string]*edit.Node
}

const detailSize = 160

func (w *writer) detail(n *edit.Node) *detail { return w.details[n.Detail] }

func (w *writer) newNode(parent *edit.Node) *edit.Node {
	n := edit.NewNode(w.h, parent, place.Scalar)
	w.h.Charge(detailSize)
	n.Detail = int32(len(w.details))
	d := &detail{lastValue: -1}
	if parent != nil {
		d.depth = w.detail(parent).depth + 1
		w.h.Descend(value.Null(), d.depth-1) // dotted keys nest without the parser counting them
	}
	w.details = append(w.details, d)
	return n
}

func (w *writer) document(document *syntax.Document) value.Value {
	w.root = w.newNode(nil)
	if document.Value != nil {
		data := w.value(w.root, document.Value)
		w.root.Entry = w.root.Span
		return data
	}
	whole := source.NewSpan(0, len(w.file.Text))
	w.root.Kind, w.root.Span = place.Object, whole
	object := w.h.NewObject()
	w.members(w.root, object, document.Members, whole)
	return object.Value()
}

func inside(brackets source.Span) source.Span {
	return source.Span{Start: brackets.Start + 1, End: brackets.End - 1}
}

// members reads the members that stand in a span into an object.
func (w *writer) members(n *edit.Node, object *value.Object, members []syntax.Decl, span source.Span) {
	d, b := w.detail(n), &edit.Brackets{Text: w.text, Inside: span, Comment: "//", Loose: true, Space: " ", Pad: " "}
	if d.lastValue < 0 {
		d.own = b
	}
	for i, member := range members {
		b.Entries = append(b.Entries, member.Range())
		switch m := member.(type) {
		case *syntax.Group:
			w.members(n, object, m.Members, inside(m.Span))
		case *syntax.Spread:
			d.computed = m
			d.own, d.lastValue = b, i
		case *syntax.Field:
			d.own, d.lastValue = b, i
			if m.Key.Computed != nil {
				d.computed = m
			} else {
				w.field(n, object, m, b, i)
			}
		}
	}
	// What is no data must come through an edit unchanged.
	var code strings.Builder
	for _, member := range members {
		switch member.(type) {
		case *syntax.Group, *syntax.Field:
		default:
			code.WriteString(w.file.Slice(member.Range()))
		}
	}
	if code.Len() > 0 {
		w.h.Charge(len(n.Content) + code.Len())
		n.Content += code.String()
	}
}

// field reads a field, which is entry index of b.
func (w *writer) field(parent *edit.Node, object *value.Object, f *syntax.Field, b *edit.Brackets, index int) {
	for _, name := range f.Key.Parents {
		parent, object = w.dottedParent(parent, object, name)
		if d := w.detail(parent); d.own == nil {
			d.in, d.index = b, index
		}
	}
	n := w.newField(parent, f.Key.Name.Name)
	n.Key, n.Entry = f.Key.Span, f.Span
	d := w.detail(n)
	d.field, d.in, d.index = f, b, index
	data := value.Null()
	if f.Value == nil {
		n.Span = source.Span{Start: f.End, End: f.End}
	} else {
		data = w.value(n, f.Value)
	}
	object.Put(w.h, n.Name, data)
	if earlier := w.detail(parent).fields[n.Name]; earlier != n {
		n.Barrier = declaredTwice
	}
}

const declaredTwice = "is declared more than once, so its value is made of all the declarations"

func (w *writer) newField(parent *edit.Node, name string) *edit.Node {
	n, d := w.newNode(parent), w.detail(parent)
	n.Name = name
	if d.fields == nil {
		d.fields = make(map[string]*edit.Node)
	}
	if d.fields[name] == nil {
		d.fields[name] = n
	}
	return n
}

// dottedParent returns the object that a part of a dotted key names, which it makes if there is none.
func (w *writer) dottedParent(parent *edit.Node, object *value.Object, name syntax.Ident) (*edit.Node, *value.Object) {
	earlier := w.detail(parent).fields[name.Name]
	if held, _ := object.Get(name.Name); held.Object() != nil && earlier.Kind == place.Object {
		return earlier, held.Object()
	}
	n, inner := w.newField(parent, name.Name), w.h.NewObject()
	n.Kind, n.Key, n.Span, n.Entry, n.InParts = place.Object, name.Span, name.Span, name.Span, true
	if earlier != nil {
		n.Barrier = declaredTwice
	}
	object.Put(w.h, name.Name, inner.Value())
	return n, inner
}

// value reads x into n, and returns its data.
func (w *writer) value(n *edit.Node, x syntax.Expr) value.Value {
	// A cast stays, as a declared type does.
	if cast, ok := x.(*syntax.Cast); ok {
		switch cast.X.(type) {
		case *syntax.Object, *syntax.Array:
			x = cast.X
		}
	}
	n.Span = x.Range()
	switch x := x.(type) {
	case *syntax.Object:
		n.Kind = place.Object
		object := w.h.NewObject()
		w.members(n, object, x.Members, inside(x.Span))
		return object.Value()
	case *syntax.Array:
		return w.array(n, x)
	}
	n.Content = w.file.Slice(n.Span)
	data := literal(x)
	if data.IsVoid() {
		n.Barrier = "is computed"
	}
	return data
}

func (w *writer) array(n *edit.Node, x *syntax.Array) value.Value {
	b := &edit.Brackets{Text: w.text, Inside: inside(x.Span), Comment: "//", Space: " "}
	n.Kind = place.List
	w.detail(n).own, w.detail(n).lastValue = b, len(x.Items)-1
	list := w.h.NewList(len(x.Items))
	for i, item := range x.Items {
		child := w.newNode(n)
		child.Entry = item.Range()
		b.Entries = append(b.Entries, child.Entry)
		w.detail(child).in, w.detail(child).index = b, i
		list.Push(w.h, w.value(child, item))
		if _, spreads := item.(*syntax.Spread); spreads {
			n.Barrier = "has computed items"
		}
	}
	return list.Value()
}

// literal returns the data that x spells out, or void if it is computed.
func literal(x syntax.Expr) value.Value {
	switch x := x.(type) {
	case *syntax.Null:
		return value.Null()
	case *syntax.Bool:
		return value.Bool(x.Value)
	case *syntax.String:
		return value.Str(x.Value)
	case *syntax.Template:
		if len(x.Holes) == 0 {
			return value.Str(x.Texts[0])
		}
	case *syntax.VersionLit:
		return value.Version(x.Value).Value()
	case *syntax.NumberLit:
		return number(x.Value)
	}
	return value.Void()
}

func number(n syntax.Number) value.Value {
	switch n.Kind {
	case syntax.Int:
		return value.Int(n.Int)
	case syntax.BigInt:
		if whole, ok := new(big.Int).SetString(n.Digits, 10); ok {
			return value.BigInt(whole)
		}
	case syntax.Decimal:
		if exact, ok := value.DecimalLiteral(n.Digits); ok {
			return exact
		}
	}
	return value.Measure(n.Float, n.Unit)
}
