package value

import (
	"maps"
	"slices"
	"unsafe"
)

// Cloner copies one document into an empty heap. It only reads the original, so several may copy one at once.
//
// Most of a first copy's time goes to finding out what has been copied already. The answers are kept as a Plan, and
// a later copy of the unchanged original replays them, and takes its memory in a few large pieces.
type Cloner struct {
	// To is the heap of the copy.
	To *Heap

	plan    *Plan
	seal    *Seal
	seen    map[unsafe.Pointer]int32 // nil while a plan is replayed
	at      int
	made    []unsafe.Pointer
	pending []pair // each an original and its copy, which still refers to the original's parts

	objects slab[Object]
	extras  slab[objectExtra]
	funcs   slab[Func]
	values  slab[Value]
	links   slab[*Func]
}

// Plan is what one copy of a document learned. It is immutable.
type Plan struct {
	visits []visit
	things int
	counts [5]int // of each slab
}

// visit is one meeting with a part of the original, and the number of its copy.
type visit struct {
	original unsafe.Pointer
	copy     int32
}

// stalePlan is the panic with which a replay gives up, because the original has changed.
type stalePlan struct{}

// Cloneable is the body of a Handle that can be copied.
type Cloneable interface {
	// Clone returns the copy, using Cloner.Value for the values that it holds.
	Clone(c *Cloner) Traceable
}

type slab[T any] struct {
	free []T
	used int
}

// slabs is the pieces that a replay took. Each lives as long as any part of it, and with it whatever its other parts
// hold, so a measure counts them all.
type slabs struct {
	objects []Object
	funcs   []Func
	values  []Value
}

// mostInSlabs bounds the garbage that slabs start with.
const mostInSlabs = 4096

func (s *slabs) trace(t *Tracer) {
	if s == nil {
		return
	}
	for i := range s.objects {
		t.Object(&s.objects[i])
	}
	for i := range s.funcs {
		t.Value(s.funcs[i].Value())
	}
	t.Values(s.values)
}

func (s *slab[T]) take(n int) []T {
	if s.used += n; n > len(s.free) {
		return make([]T, n)
	}
	taken := s.free[:n:n]
	s.free = s.free[n:]
	return taken
}

func (s *slab[T]) copyOf(items []T) []T {
	taken := s.take(len(items))
	copy(taken, items)
	return taken
}

// CloneFrom makes the empty heap h a copy of original. More copies what the caller keeps outside the heap, in an
// order that does not vary. Plan is nil, or the result of an earlier copy of the same heap.
func (h *Heap) CloneFrom(original *Heap, plan *Plan, more func(c *Cloner)) *Plan {
	h.used, h.settled, h.pinned = original.used, original.used, original.pinned
	h.pinned, h.sources = h.pinned-original.held, slices.Clip(original.sources)
	h.planPause()
	h.seq, h.erasures, h.mark = original.seq, original.erasures, original.mark
	if plan != nil && h.replay(original, plan, more) {
		return plan
	}
	c := &Cloner{To: h, plan: new(Plan), seen: make(map[unsafe.Pointer]int32)}
	c.run(original, more)
	c.plan.things = len(c.made)
	c.plan.counts = [...]int{c.objects.used, c.extras.used, c.funcs.used, c.values.used, c.links.used}
	return c.plan
}

func (h *Heap) replay(original *Heap, plan *Plan, more func(c *Cloner)) (ok bool) {
	defer func() {
		if r := recover(); r != nil && r != (stalePlan{}) {
			panic(r)
		}
		if !ok {
			h.slabs = nil
		}
	}()
	c := &Cloner{To: h, plan: plan, made: make([]unsafe.Pointer, 0, plan.things)}
	if counts := plan.counts; counts[0]+counts[2]+counts[3] <= mostInSlabs {
		c.objects.free, c.extras.free = make([]Object, counts[0]), make([]objectExtra, counts[1])
		c.funcs.free, c.values.free, c.links.free = make([]Func, counts[2]), make([]Value, counts[3]), make([]*Func, counts[4])
		h.slabs = &slabs{c.objects.free, c.funcs.free, c.values.free}
	}
	c.run(original, more)
	return true
}

func (c *Cloner) run(original *Heap, more func(c *Cloner)) {
	h := c.To
	h.roots, h.types, h.ids = c.objectList(original.roots), nil, nil
	if len(original.types) > 0 {
		h.types = make(map[string][]*Object, len(original.types))
		var few [8]string
		names := slices.AppendSeq(few[:0], maps.Keys(original.types))
		slices.Sort(names)
		for _, name := range names {
			h.types[name] = c.objectList(original.types[name])
		}
	}
	if len(original.ids) > 0 {
		h.ids = make(map[string]Value, len(original.ids))
		for _, id := range slices.Sorted(maps.Keys(original.ids)) {
			h.ids[id] = c.Value(original.ids[id])
		}
	}
	more(c)
	for len(c.pending) > 0 {
		next := c.pending[len(c.pending)-1]
		c.pending = c.pending[:len(c.pending)-1]
		h.Step(1)
		if c.fill(next.key, next.value); c.seal != nil {
			c.seal.add(next.value)
		}
	}
}

// twin returns the copy of what p points to, which create makes the first time.
func twin[T any](c *Cloner, p *T, create func() *T) *T {
	original, next := unsafe.Pointer(p), int32(len(c.made))
	index := next
	if c.seen == nil {
		if c.at == len(c.plan.visits) || c.plan.visits[c.at].original != original {
			panic(stalePlan{})
		}
		index = c.plan.visits[c.at].copy
		c.at++
	} else {
		if known, ok := c.seen[original]; ok {
			index = known
		}
		c.seen[original], c.plan.visits = index, append(c.plan.visits, visit{original, index})
	}
	if index == next {
		c.made = append(c.made, nil)
		made := create()
		c.made[index] = unsafe.Pointer(made)
	}
	return (*T)(c.made[index])
}

// shallow copies *p, which v wraps, into room, and leaves its parts for later.
func shallow[T any](c *Cloner, v Value, p *T, room func() *T) Value {
	return Value{unsafe.Pointer(twin(c, p, func() *T {
		made := room()
		*made = *p
		c.pending = append(c.pending, pair{v, Value{unsafe.Pointer(made), v.n}})
		return made
	})), v.n}
}

func fresh[T any]() *T { return new(T) }

// Value returns the copy of v. Its parts may not have been copied yet.
func (c *Cloner) Value(v Value) Value {
	if v.tagged() || v.p == nil {
		return v
	}
	switch Kind(v.n >> kindShift) {
	case KindObject:
		return shallow(c, v, v.Object(), func() *Object { return &c.objects.take(1)[0] })
	case KindList, KindTuple:
		return shallow(c, v, v.List(), fresh[List])
	case KindSet, KindMap:
		return shallow(c, v, v.Map(), fresh[Map])
	case KindBox, KindRef:
		return shallow(c, v, v.Cell(), fresh[Cell])
	case KindPrompt:
		return shallow(c, v, v.Prompt(), fresh[Prompt])
	case KindPromise, KindGenerator:
		return shallow(c, v, v.Handle(), fresh[Handle])
	case KindFunc, KindData:
		switch e := v.Entry(); e.role {
		case RoleFunc:
			return shallow(c, v, e.Func(), func() *Func { return &c.funcs.take(1)[0] })
		case RoleField:
			return shallow(c, v, e.field(), fresh[fieldEntry])
		default:
			return shallow(c, v, e, fresh[Entry])
		}
	default:
		return v.Portable()
	}
}

// Once returns the copy of something outside this package that several values may share. Create makes it.
func Once[T any](c *Cloner, original *T, create func() *T) *T { return twin(c, original, create) }

// Values returns a copy of values.
func (c *Cloner) Values(values []Value) []Value {
	copies := c.values.take(len(values))
	for i, v := range values {
		copies[i] = c.Value(v)
	}
	return copies
}

func (c *Cloner) object(o *Object) *Object {
	if o == nil {
		return nil
	}
	return c.Value(o.Value()).Object()
}

func (c *Cloner) objectList(objects []*Object) []*Object {
	copies := slices.Clone(objects)
	for i, o := range objects {
		copies[i] = c.object(o)
	}
	return copies
}

func (c *Cloner) fill(original, v Value) {
	switch v.Kind() {
	case KindObject:
		c.fillObject(v.Object())
	case KindList, KindTuple:
		l := v.List()
		l.block = nil
		l.items, l.front, l.forked, l.refs = c.Values(l.items), 0, false, maps.Clone(l.refs)
		if l.refs != nil {
			for _, i := range slices.Sorted(maps.Keys(l.refs)) {
				l.refs[i] = c.Value(l.refs[i].Ref()).Cell()
			}
		}
	case KindSet, KindMap:
		m := v.Map()
		m.unfork(c.To)
		m.mirrors = c.object(m.mirrors)
		for i, p := range m.pairs {
			m.pairs[i] = pair{c.Value(p.key), c.Value(p.value)}
		}
	case KindBox, KindRef:
		cell := v.Cell()
		if cell.value = c.Value(cell.value); cell.at != nil {
			cell.at = &place{c.Value(cell.at.container), c.Value(cell.at.key)}
		}
	case KindPrompt:
		v.Prompt().Children = c.Value(v.Prompt().Children.Value()).List()
	case KindFunc, KindData:
		c.fillEntry(v.Entry())
	default:
		if body, ok := original.Handle().Body.(Cloneable); ok {
			v.Handle().Body = body.Clone(c)
		}
	}
}

func (c *Cloner) fillObject(o *Object) {
	o.inBlock = 0
	o.shape, o.slots = c.shape(o.shape), c.Values(o.slots)
	o.methods, o.parent, o.firstChild = c.object(o.methods), c.object(o.parent), c.object(o.firstChild)
	o.next, o.previous = c.object(o.next), c.object(o.previous)
	if o.extra == nil {
		return
	}
	extra := &c.extras.take(1)[0]
	*extra, o.extra = *o.extra, extra
	extra.attrs, extra.prototype, extra.types = c.attrs(extra.attrs), c.object(extra.prototype), c.objectList(extra.types)
	extra.funcs, extra.opaque, extra.funcIndex, extra.children = c.links.copyOf(extra.funcs), slices.Clone(extra.opaque), nil, nil
	for i, f := range extra.funcs {
		extra.funcs[i] = c.Value(f.Value()).Func()
	}
	for i, e := range extra.opaque {
		extra.opaque[i] = c.Value(e.Data()).Entry()
	}
	if extra.class != nil {
		class := *extra.class
		extra.class, class.Scope = &class, c.object(class.Scope)
		if slices.ContainsFunc(class.Fields, func(f ClassField) bool { return !f.Default.portable() || !f.Meta.portable() }) {
			class.Fields = slices.Clone(class.Fields)
			for i := range class.Fields {
				field := &class.Fields[i]
				field.Default, field.Meta = c.Value(field.Default), c.meta(field.Meta)
			}
		}
	}
}

func (c *Cloner) fillEntry(e *Entry) {
	e.meta, e.owner = c.meta(e.meta), c.object(e.owner)
	if e.extra != nil {
		extra := *e.extra
		if e.extra, extra.others = &extra, c.objectList(extra.others); extra.dirty != nil {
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
	return v.Kind() <= KindVersion && v.Portable() == v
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
	return twin(c, m, func() *Meta {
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
	return twin(c, s, func() *Shape {
		made := &Shape{keys: slices.Clip(s.keys), metas: slices.Clone(s.metas), owner: c.To.identity()}
		if s.dict != nil {
			made = s.private(c.To)
		}
		for i, m := range made.metas {
			made.metas[i] = c.meta(m)
		}
		return made
	})
}
