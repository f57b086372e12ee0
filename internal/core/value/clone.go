package value

import (
	"maps"
	"slices"
	"unsafe"
)

// Cloner copies one document into an empty heap. It only reads the original, so several may copy one at once.
//
// Each part is copied in two moves: its twin is made when something first refers to it, and is filled later, from a
// queue. So the original may have cycles, and be of any depth. Nothing here is charged, since the copy starts with
// the original's charges, and a measure must not meet a twin that has not been filled.
type Cloner struct {
	heap, original *Heap
	// lazy is set if the original never changes again. Its objects are then copied when they are first used (see
	// sleeper), and storage that holds only scalars is shared.
	lazy     bool
	baseline *Baseline

	objects, others twins
	spare           []sleeper // see expectChildren
	pending         []pair    // each an original and its twin
}

// Cloneable is the body of a Handle that can be copied.
type Cloneable interface {
	// Clone returns the copy, using Cloner.Value for the values that it holds.
	Clone(c *Cloner) Traceable
}

// CloneFrom makes the empty heap h a copy of original, which must be awake. More copies what the caller keeps
// outside the heap. If lazy is set, the original must never change again.
func (h *Heap) CloneFrom(original *Heap, lazy bool, more func(c *Cloner)) {
	h.inherit(&original.Budget)
	h.sources = slices.Clip(original.sources)
	h.hasSeals, h.transients, h.callSeq = original.hasSeals, original.transients, original.seq
	if original.marksAssignments {
		h.MarkAssignments()
	}
	h.seq, h.erasures, h.mark = original.seq, original.erasures, original.mark
	c := &Cloner{heap: h, original: original, lazy: lazy, pending: make([]pair, 0, 4)}
	h.roots = c.objectList(original.roots)
	if lazy {
		h.cloner = c
	}
	if len(original.types) > 0 {
		h.types = make(map[string][]*Object, len(original.types))
		for name, protos := range original.types {
			h.types[name] = c.objectList(protos)
		}
	}
	if len(original.ids) > 0 {
		h.ids = make(map[string]Value, len(original.ids))
		for id, v := range original.ids {
			h.ids[id] = c.Value(v)
		}
	}
	more(c)
	c.drain()
}

// drain fills the twins that are waiting for it.
func (c *Cloner) drain() {
	for i := 0; i < len(c.pending); i++ {
		c.heap.Step(1)
		c.fill(c.pending[i].key, c.pending[i].value)
	}
	c.pending = c.pending[:0]
}

// Once returns the copy of something that several values may share. Create makes it the first time.
func Once[T any](c *Cloner, original *T, create func() *T) *T {
	return twinOf(&c.others, original, create)
}

// shallow copies *p, which v wraps, and leaves its parts for later.
func shallow[T any](c *Cloner, v Value, p *T) Value {
	return Value{unsafe.Pointer(Once(c, p, func() *T {
		made := new(*p)
		c.pending = append(c.pending, pair{v, Value{unsafe.Pointer(made), v.n}})
		return made
	})), v.n}
}

// Value returns the copy of v. Its parts may not have been copied yet.
func (c *Cloner) Value(v Value) Value {
	if v.tagged() || v.p == nil {
		return v
	}
	switch Kind(v.n >> kindShift) {
	case KindObject:
		return c.object(v.Object()).NonNil()
	case KindList, KindTuple:
		return shallow(c, v, v.List())
	case KindSet, KindMap:
		return shallow(c, v, v.Map())
	case KindBox, KindRef:
		return shallow(c, v, v.Cell())
	case KindPrompt:
		return shallow(c, v, v.Prompt())
	case KindPromise, KindGenerator:
		return shallow(c, v, v.Handle())
	case KindFunc, KindData:
		switch e := v.Entry(); e.role {
		case RoleFunc:
			return shallow(c, v, e.Func())
		case RoleField:
			return shallow(c, v, e.field())
		default:
			return shallow(c, v, e)
		}
	default:
		return v.Portable()
	}
}

// Values returns a copy of values.
func (c *Cloner) Values(values []Value) []Value {
	if len(values) == 0 {
		return nil
	}
	copies := make([]Value, len(values))
	for i, v := range values {
		copies[i] = c.Value(v)
	}
	return copies
}

func (c *Cloner) objectList(objects []*Object) []*Object {
	copies := slices.Clone(objects)
	for i, o := range objects {
		copies[i] = c.object(o)
	}
	return copies
}

// shares tells whether the copy may use the original's storage for some values, as a fork does.
func (c *Cloner) shares(values []Value) bool {
	return c.lazy && !slices.ContainsFunc(values, func(v Value) bool { return !v.portable() })
}

func (c *Cloner) fill(original, v Value) {
	switch v.Kind() {
	case KindObject:
		c.fillObject(original.Object(), v.Object())
	case KindList, KindTuple:
		c.fillList(v.List())
	case KindSet, KindMap:
		c.fillMap(v.Map())
	case KindBox, KindRef:
		cell := v.Cell()
		cell.value, cell.stamp = c.Value(cell.value), 0
		if cell.at != nil {
			cell.at = &place{c.Value(cell.at.container), c.Value(cell.at.key)}
		}
	case KindPrompt:
		v.Prompt().stamp = 0
		v.Prompt().Children = c.Value(v.Prompt().Children.Value()).List()
	case KindFunc, KindData:
		c.fillEntry(v.Entry())
	default:
		if c.baseline != nil && v.Kind() == KindGenerator {
			c.baseline.generators = true
		}
		if body, ok := original.Handle().Body.(Cloneable); ok {
			v.Handle().Body = body.Clone(c)
		}
	}
}

func (c *Cloner) fillList(l *List) {
	l.stamp = 0
	l.flags %= listInBlock
	if l.Len() > 0 && (c.lazy && l.flags&listUnscanned != 0 || c.shares(l.Items())) {
		l.items.capacity = l.items.length
		l.flags |= listForked
	} else {
		l.items = rowOf(c.Values(l.Items()))
		l.flags &^= listForked | listUnscanned
	}
	if l.extra != nil {
		l.extra = &listExtra{holding: holding{c.object(l.extra.holder), l.extra.holds}, refs: maps.Clone(l.extra.refs), origin: l.extra.origin}
		for position, cell := range l.extra.refs {
			l.extra.refs[position] = c.Value(cell.Ref()).Cell()
		}
	}
	l.updateGuard()
}

func (c *Cloner) fillMap(m *Map) {
	m.mirrors, m.holder, m.ends, m.stamp = c.object(m.mirrors), c.object(m.holder), nil, 0
	if m.count > 0 && c.shares(m.values()) {
		m.pairs, m.forked, m.shared = slices.Clip(m.pairs), true, int32(len(m.pairs))
		return
	}
	m.unfork(c.heap)
	for i, p := range m.pairs {
		m.pairs[i] = pair{c.Value(p.key), c.Value(p.value)}
	}
}

// fillObject may leave the children asleep, and the functions borrowed. The parent sets o's place in the tree.
func (c *Cloner) fillObject(original, o *Object) {
	c.object(original.parent)
	c.expectChildren(original)
	for child := range original.Children {
		c.heap.Step(1)
		o.Adopt(c.shell(child))
		if c.lazy {
			o.flags |= flagSleepers
		} else {
			c.object(child)
		}
	}
	o.shape, o.methods, o.slots = c.shape(original.shape), c.object(original.methods), rowOf(make([]Value, original.slots.len()))
	slots := o.slots.all()
	for i, v := range original.slots.all() {
		if child := v.Object(); child != nil && child.parent == original {
			slots[i] = c.shell(child).NonNil()
		} else {
			slots[i] = c.Value(v)
		}
	}
	if original.extra == nil {
		return
	}
	extra := new(*original.extra)
	extra.attrs, extra.prototype, extra.types = c.attrs(extra.attrs), c.object(extra.prototype), c.objectList(extra.types)
	o.extra, extra.opaque, extra.children, extra.lender = extra, slices.Clone(extra.opaque), nil, c
	if !c.lazy {
		c.copyFuncs(extra)
	}
	for i, e := range extra.opaque {
		extra.opaque[i] = c.Value(e.Data()).Entry()
	}
	if extra.class != nil {
		extra.class = c.class(*extra.class)
	}
	if extra.seal != nil {
		extra.seal = c.seal(*extra.seal)
	}
}

func (c *Cloner) seal(s seal) *seal {
	s.heap, s.covers, s.confinements = c.heap, slices.Clone(s.covers), c.Values(s.confinements)
	for i := range s.covers {
		s.covers[i].part = c.object(s.covers[i].part)
	}
	return &s
}

func (c *Cloner) copyFuncs(extra *objectExtra) {
	extra.funcs, extra.funcIndex, extra.lender = slices.Clone(extra.funcs), nil, nil
	for i, f := range extra.funcs {
		extra.funcs[i] = c.Value(f.Value()).Func()
	}
}

func (c *Cloner) class(class Class) *Class {
	class.Scope = c.object(class.Scope)
	if slices.ContainsFunc(class.Fields, func(f ClassField) bool { return !f.Default.portable() || !f.Meta.portable() }) {
		class.Fields = slices.Clone(class.Fields)
		for i := range class.Fields {
			field := &class.Fields[i]
			field.Default, field.Meta = c.Value(field.Default), c.meta(field.Meta)
		}
	}
	return &class
}

func (c *Cloner) fillEntry(e *Entry) {
	e.meta, e.owner, e.stamp = c.meta(e.meta), c.object(e.owner), 0
	if e.extra != nil {
		extra := *e.extra
		e.extra, extra.others = &extra, c.objectList(extra.others)
		if extra.dirty != nil {
			extra.dirty = c.Value(extra.dirty.Set()).Map()
		}
	}
	if field := e.field(); field != nil {
		field.value = c.Value(field.value)
	}
	if f := e.Func(); f != nil {
		f.Home, f.Captures, f.Bound, f.Link = c.object(f.Home), c.Values(f.Captures), c.attrs(f.Bound), nil
	}
}

// portable tells whether two documents may hold v as it is.
func (v Value) portable() bool {
	return v.p == nil || v.Kind() <= KindVersion && v.Portable() == v
}

func (attrs Attrs) portable() bool {
	return !slices.ContainsFunc(attrs, func(a Attr) bool { return !a.Value.portable() })
}

func (m *Meta) portable() bool { return m == nil || m.Attrs.portable() }

func (c *Cloner) attrs(attrs Attrs) Attrs {
	if attrs.portable() {
		return attrs
	}
	attrs = slices.Clone(attrs)
	for i := range attrs {
		attrs[i].Value = c.Value(attrs[i].Value)
	}
	return attrs
}

func (c *Cloner) meta(m *Meta) *Meta {
	if m.portable() {
		return m
	}
	return Once(c, m, func() *Meta {
		made := *m
		made.Attrs = c.attrs(m.Attrs)
		return &made
	})
}

// shape returns s itself, unless it is a dictionary or has attributes that belong to the original.
func (c *Cloner) shape(s *Shape) *Shape {
	if s.dict == nil && !slices.ContainsFunc(s.metas, func(m *Meta) bool { return !m.portable() }) {
		return s
	}
	return Once(c, s, func() *Shape {
		made := &Shape{keys: slices.Clip(s.keys), metas: slices.Clone(s.metas), copied: s.copied, owner: c.heap.identity()}
		if s.dict != nil {
			made = s.dictionaryFor(c.heap)
		}
		for i, m := range made.metas {
			made.metas[i] = c.meta(m)
		}
		return made
	})
}
