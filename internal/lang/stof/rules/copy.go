package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Copy makes a deep copy. An object's copy is a child of parent, with copies of its entries and descendants; what
// referred to one of those refers to its copy, and other references stay. A function or opaque data is attached to
// parent.
func Copy(h *value.Heap, v value.Value, parent *value.Object) value.Value {
	if !v.In(copied) {
		return v
	}
	c := copier{h: h, top: v}
	return c.value(v, parent, 0)
}

// Duplicate is Copy for the function copy, whose objects are children of self, or else free.
func (d *Dialect) Duplicate(m *vm.Machine, v value.Value) value.Value {
	c := copier{h: &m.Heap, top: v, free: d.FreeObjects}
	made := c.value(v, m.Self(), 0)
	if c.free {
		m.StartAdopting(made)
	}
	return made
}

const copied = value.Sequences | value.Sorted | value.Cells |
	1<<value.KindObject | 1<<value.KindFunc | 1<<value.KindData | 1<<value.KindPrompt

type copier struct {
	h       *value.Heap
	top     value.Value
	free    bool // the copy of an object gets no parent
	objects map[*value.Object]*value.Object
	entries map[*value.Entry]*value.Entry
}

// value copies v. Inside an object, where parent is nil, only what belongs to a copied object is copied.
func (c *copier) value(v value.Value, parent *value.Object, depth int) value.Value {
	h := c.h
	h.Step(1)
	if !v.In(copied) {
		return v
	}
	h.Descend(c.top, depth)
	v = h.Deref(v)
	switch v.Kind() {
	case value.KindList, value.KindTuple:
		list := h.NewList(v.List().Len())
		for _, item := range v.List().Items() {
			list.Push(h, c.value(item, parent, depth+1))
		}
		return list.As(v)
	case value.KindSet, value.KindMap:
		m := h.NewMap()
		for key, item := range v.Map().All(h) {
			m.Put(h, c.value(key, parent, depth+1), c.value(item, parent, depth+1))
		}
		return m.As(v)
	case value.KindBox:
		return h.NewCell(c.value(h.Content(v), parent, depth)).Box()
	case value.KindPrompt:
		p := h.NewPrompt(v.Prompt().Text, v.Prompt().Tag)
		p.Children = c.value(v.Prompt().Children.Value(), parent, depth).List()
		return p.Value()
	case value.KindObject:
		if o := v.Object(); c.objects[o] == nil && parent != nil && !o.Dead() {
			c.tree(o, parent, depth)
		}
		if twin := c.objects[v.Object()]; twin != nil {
			return twin.Value()
		}
	case value.KindFunc, value.KindData:
		e := c.entry(v.Entry(), parent)
		if v.Func() != nil {
			return e.Func().Value()
		}
		return e.Data()
	default:
	}
	return v
}

func (c *copier) entry(e *value.Entry, parent *value.Object) *value.Entry {
	owner := c.objects[e.Owner()]
	if owner == nil {
		owner = parent
	}
	if twin := c.entries[e]; twin != nil {
		return twin
	}
	var twin *value.Entry
	switch {
	case owner == nil || e.Dead() || e.Role() == value.RoleField:
		return e
	case e.Func() != nil:
		f := c.h.CopyFunc(e.Func(), owner)
		if home := c.objects[f.Home]; home != nil && c.h.HasSeals() && !c.h.Confined() {
			f.Home = home // or the original's confinement would hold for the copy
		}
		twin = &f.Entry
	default:
		twin = c.h.NewOpaque(e.Opaque())
		twin.Attach(c.h, owner)
	}
	if c.entries == nil {
		c.entries = make(map[*value.Entry]*value.Entry)
	}
	c.entries[e] = twin
	return twin
}

func (c *copier) tree(top, parent *value.Object, depth int) {
	h := c.h
	var originals []*value.Object // listed first, since parent may be among them
	for o := range top.Subtree(h) {
		h.Charge(48)
		originals = append(originals, o)
	}
	if c.objects == nil {
		c.objects = make(map[*value.Object]*value.Object, len(originals))
	}
	for _, o := range originals {
		var twin *value.Object
		switch {
		case o != top:
			twin = c.objects[o.Parent()].NewChild(h)
		case c.free:
			twin = h.NewObject()
		default:
			twin = parent.NewChild(h)
		}
		if name, named := o.KnownName(); named && twin.Parent() != nil {
			twin.SetName(h, name)
		}
		twin.SetAttrs(h, o.Attrs())
		c.objects[o] = twin
	}
	for _, o := range originals {
		twin, proto := c.objects[o], o.Prototype()
		if c.objects[proto] != nil {
			proto = c.objects[proto]
		}
		twin.SetPrototype(h, proto)
		for _, f := range o.Funcs() {
			copied := c.entry(&f.Entry, twin)
			copied.Rename(h, f.Name())
			copied.Func().SetFieldsBefore(f.FieldsBefore())
		}
		for _, e := range o.OpaqueEntries() {
			c.entry(e, twin)
		}
		for i := range o.Len() {
			if name, v, meta := o.At(i); !v.IsErased() {
				twin.Declare(h, name, c.value(v, nil, depth+1), meta)
			}
		}
	}
}

// CopyData copies the collections and objects in v, at every depth. The new objects are detached, and keep their
// prototypes, functions and the metadata of their fields.
func CopyData(h *value.Heap, v value.Value) value.Value { return copyData(h, v, v, 0) }

func copyData(h *value.Heap, v, top value.Value, depth int) value.Value {
	if !v.In(value.Sequences | value.Sorted | 1<<value.KindObject) {
		return v
	}
	h.Descend(top, depth)
	h.Step(1)
	switch list, pairs, o := v.List(), v.Map(), v.Object(); {
	case list != nil:
		made := h.NewList(list.Len())
		h.Step(list.Len() / 4)
		for _, item := range list.Items() {
			made.Push(h, copyData(h, item, top, depth+1))
		}
		return made.As(v)
	case pairs != nil:
		made := h.NewMap()
		for key, item := range pairs.All(h) {
			made.Put(h, key, copyData(h, item, top, depth+1))
		}
		return made.As(v)
	case o.Dead() || o.Class() != nil:
		return v
	default:
		made := h.NewObject()
		made.SetPrototype(h, o.Prototype())
		copyFuncs(h, o, made)
		for i := range o.Len() {
			h.Step(1)
			if name, item, meta := o.At(i); !item.IsErased() {
				made.Declare(h, name, copyData(h, item, top, depth+1), meta)
			}
		}
		return made.Value()
	}
}
