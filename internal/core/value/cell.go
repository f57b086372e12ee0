package value

import "unsafe"

// Cell is a mutable place that several holders share: a box, a variable that closures capture, or a reference to
// an item, a field or the value of a key.
type Cell struct {
	value Value
	at    *place // where the content really is, if not in value
	stamp stamp
	mark  mark
}

// place is an item of a list, a key of a map or a field of an object.
type place struct {
	container, key Value
}

// index returns the index of an item of a list.
func (p *place) index() int { return int(p.key.Int()) - p.container.List().extra.origin }

const cellSize = int(unsafe.Sizeof(Cell{}))

// NewCell makes a cell that holds v.
func (h *Heap) NewCell(v Value) *Cell {
	h.Charge(cellSize)
	return &Cell{value: v, stamp: h.stamp}
}

func (h *Heap) newReference(container, key Value) *Cell {
	h.Charge(cellSize + 2*Size)
	both := &struct {
		Cell
		place
	}{place: place{container, key}}
	both.at, both.stamp = &both.place, h.stamp
	return &both.Cell
}

// Box wraps c as a box.
func (c *Cell) Box() Value { return boxed(KindBox, c) }

// Ref wraps c as a reference.
func (c *Cell) Ref() Value { return boxed(KindRef, c) }

// IsCell tells whether v is a box or a reference.
func (v Value) IsCell() bool { return v.n>>kindShift-uint64(KindBox) < 2 && !v.tagged() }

// IsBox tells whether v is a box.
func (v Value) IsBox() bool { return v.is(KindBox) }

// IsRef tells whether v is a reference.
func (v Value) IsRef() bool { return v.is(KindRef) }

// Cell returns the cell of a box or a reference, or nil.
func (v Value) Cell() *Cell {
	if v.IsCell() {
		return (*Cell)(v.p)
	}
	return nil
}

// Writable tells whether c may be written through Direct.
func (c *Cell) Writable(h *Heap) bool { return c.stamp == h.stamp }

// Direct returns the content of a cell made by NewCell, for reading, and for writing if it is Writable.
func (c *Cell) Direct() *Value { return &c.value }

// Field returns the field that c refers to, or a nil object if it refers to none.
func (c *Cell) Field() (*Object, string) {
	if c.at == nil {
		return nil, ""
	}
	return c.at.container.Object(), c.at.key.Str()
}

// Get returns the content. A field or key that has gone reads as null.
func (c *Cell) Get(h *Heap) Value {
	if c.at == nil {
		return c.value
	}
	var v Value
	switch container := c.at.container; container.Kind() {
	case KindObject:
		v, _ = container.Object().Get(c.at.key.Str())
	case KindMap:
		v, _ = container.Map().Get(h, c.at.key)
	default:
		return container.List().At(c.at.index())
	}
	return v.OrNull()
}

// Set replaces the content. Boxes do not nest, so v must be no reference, and no box if c is one.
func (c *Cell) Set(h *Heap, v Value) {
	if c.at == nil {
		c.record(h)
		c.value = v
		return
	}
	switch container := c.at.container; container.Kind() {
	case KindObject:
		container.Object().Put(h, c.at.key.Str(), v)
	case KindMap:
		container.Map().Put(h, c.at.key, v)
	default:
		container.List().Set(h, c.at.index(), v)
	}
}

// Deref reads through a reference, and leaves a box as it is.
func (h *Heap) Deref(v Value) Value {
	if v.IsRef() {
		return v.Cell().Get(h)
	}
	return v
}

// Content reads through a reference and a box. The result is for looking at; what is to be stored goes through
// Share as well.
func (h *Heap) Content(v Value) Value {
	if v.IsCell() {
		return h.content(v)
	}
	return v
}

func (h *Heap) content(v Value) Value {
	v = v.Cell().Get(h)
	if v.IsBox() {
		return v.Cell().value
	}
	return v
}

// Ref returns the reference to item i, which must exist. It follows the item as others come and go, and keeps the
// last value once the item itself is removed.
func (l *List) Ref(h *Heap, i int) Value {
	position := i + l.extend(h).origin
	if l.extra.refs[position] == nil {
		l.Link(h, i, h.newReference(l.Value(), Int(int64(position))).Ref())
	}
	return l.extra.refs[position].Ref()
}

// Link makes ref the reference to item i, for a new list whose item is a copy of some other place.
func (l *List) Link(h *Heap, i int, ref Value) {
	h.Charge(refSize)
	l.recordAll(h)
	extra := l.extend(h)
	if extra.refs == nil {
		extra.refs = make(map[int]*Cell)
	}
	extra.refs[i+extra.origin] = ref.Cell()
}

const refSize = 32 // in a list's table

// HasRefs tells whether any reference follows an item.
func (l *List) HasRefs() bool { return l.extra != nil && len(l.extra.refs) > 0 }

// leadsInto tells whether c refers to an item of l itself, and not to what that is a copy of.
func (c *Cell) leadsInto(l *List) bool { return c.at != nil && c.at.container.List() == l }

// cutRef leaves the reference to item i, which is about to be removed, with its value.
func (l *List) cutRef(h *Heap, i int) {
	position := i + l.extra.origin
	if c := l.extra.refs[position]; c != nil && c.leadsInto(l) {
		c.record(h)
		c.value, c.at = l.At(i), nil
	}
	delete(l.extra.refs, position)
}

// shiftRefs moves the references to the items from index start on.
func (l *List) shiftRefs(h *Heap, start, by int) {
	l.renumberRefs(h, func(old int) int {
		if old >= start {
			return old + by
		}
		return old
	})
}

// selectRefs prepares the references for Select.
func (l *List) selectRefs(h *Heap, indexes []int) {
	origin := l.extra.origin
	moved := make(map[int]int, len(l.extra.refs))
	for to, from := range indexes {
		if l.extra.refs[from+origin] != nil {
			moved[from] = to
		}
	}
	for position := range l.extra.refs {
		if _, stays := moved[position-origin]; !stays {
			l.cutRef(h, position-origin)
		}
	}
	l.renumberRefs(h, func(old int) int { return moved[old] })
}

func (l *List) renumberRefs(h *Heap, newIndex func(old int) int) {
	if !l.HasRefs() {
		return
	}
	extra := l.extra
	h.Fuel -= int64(len(extra.refs)) // an abort here would leave the references out of step with the items
	moved := make(map[int]*Cell, len(extra.refs))
	for position, c := range extra.refs {
		position = newIndex(position-extra.origin) + extra.origin
		if c.leadsInto(l) {
			c.record(h)
			c.at.key = Int(int64(position))
		}
		moved[position] = c
	}
	extra.refs = moved
}

// Ref returns a reference to the value of key.
func (m *Map) Ref(h *Heap, key Value) Value {
	if m.mirrors != nil && key.IsStr() {
		if _, ok := m.mirrors.Get(key.Str()); ok {
			return m.mirrors.Ref(h, key.Str())
		}
	}
	return h.newReference(m.Value(), key).Ref()
}

// Link makes the references to m's values lead to the fields of o, for a new map that is a copy of those.
func (m *Map) Link(o *Object) { m.mirrors = o }

// Ref returns a reference to a field or, if that is frozen, to a copy of its value.
func (o *Object) Ref(h *Heap, name string) Value {
	if o.Frozen() {
		v, _ := o.Get(name)
		return h.NewCell(v.OrNull()).Ref()
	}
	return h.newReference(o.Value(), Str(name)).Ref()
}
