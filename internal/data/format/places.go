package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// Most decoders serve both Decode and Places, so that the tree cannot differ from the value. They ask their reader for
// a node as they make each value; unless it is placing, the node is nil, and the functions here pass over it.

// nodeSize is what a place.Node and the pointer to it take.
const nodeSize = 96

// parse reads a whole text.
type parse func(r reader) (value.Value, *place.Node)

// opener decodes the bytes of an input.
type opener func(h *value.Heap, in Input, c *Conventions) reader

// readBy gives f its Decode and Places, and returns it.
func (f *Format) readBy(open opener, parse parse) *Format {
	f.Decode = func(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
		v, _ := parse(open(h, in, c))
		return v, nil
	}
	f.Places = placesBy(open, parse)
	return f
}

func placesBy(open opener, parse parse) func(*value.Heap, Input, *Conventions) (*place.Tree, error) {
	return func(h *value.Heap, in Input, c *Conventions) (*place.Tree, error) {
		r := open(h, in, c)
		r.placing = true
		_, root := parse(r)
		return &place.Tree{File: source.NewFile(r.name, r.text), Root: root}, nil
	}
}

// node returns the place of a value, or nil unless r is placing.
func (r *reader) node(kind place.Kind, start, end int) *place.Node {
	if !r.placing {
		return nil
	}
	r.h.Charge(nodeSize)
	return &place.Node{Kind: kind, Span: source.NewSpan(start, end)}
}

// placeItem adds an item to the place of a list.
func placeItem(list, item *place.Node) {
	if list != nil {
		list.Children = append(list.Children, item)
	}
}

// placeField adds a field to the place of an object.
func placeField(object *place.Node, name string, key source.Span, field *place.Node) {
	if object != nil {
		field.Name, field.Key = name, key
		object.Children = append(object.Children, field)
	}
}

// placeRepeat adds the place of a value to that of a field which came before, and which so becomes a list if it is none.
func (r *reader) placeRepeat(field, item *place.Node) {
	if field.Kind != place.List {
		first := r.node(field.Kind, int(field.Span.Start), int(field.Span.End))
		first.Children = field.Children
		field.Kind, field.Children = place.List, []*place.Node{first}
	}
	placeItem(field, item)
	field.Span.End = max(field.Span.End, item.Span.End)
}

// placeEnd says where a list or an object ends.
func placeEnd(n *place.Node, end int) {
	if n != nil {
		n.Span.End = source.Pos(end)
	}
}

// JSON has a walk of its own for places, so that its decoder can do nothing but decode.

func placeJSON(r reader) (value.Value, *place.Node) {
	d := jsonDecoder{reader: r}
	return value.Void(), d.placeWhole(0, 0)
}

func placeJSONLines(r reader) (value.Value, *place.Node) {
	d := jsonDecoder{reader: r, inLine: true}
	root := d.node(place.List, 0, len(r.text))
	for first := range d.lines {
		placeItem(root, d.placeWhole(first, 1))
	}
	return value.Void(), root
}

func (d *jsonDecoder) placeWhole(i, depth int) *place.Node {
	root, i := d.place(i, depth)
	d.finish(i)
	return root
}

func (d *jsonDecoder) place(i, depth int) (n *place.Node, after int) {
	start := d.skip(i)
	kind, closer := place.List, byte(']')
	switch d.peek(start) {
	case '[':
	case '{':
		kind, closer = place.Object, '}'
	default:
		_, end := d.value(start, depth)
		return d.node(place.Scalar, start, end), end
	}
	n = d.node(kind, start, start)
	i = d.enter(start, depth)
	more := d.peek(i) != closer
	if !more {
		i++
	}
	for more {
		i = d.placeChild(n, i, depth+1)
		i, more = d.next(i, closer)
	}
	placeEnd(n, i)
	return n, i
}

func (d *jsonDecoder) placeChild(parent *place.Node, i, depth int) (after int) {
	if parent.Kind == place.List {
		item, after := d.place(i, depth)
		placeItem(parent, item)
		return after
	}
	name, end, escaped := d.key(i)
	if escaped {
		name = strings.Clone(name)
	}
	field, after := d.place(d.colon(end), depth)
	placeField(parent, name, source.NewSpan(i, end), field)
	return after
}
