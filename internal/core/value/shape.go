package value

import (
	"maps"
	"slices"
)

// Shape is the names and metadata of an object's fields. Objects built alike share one, so an inline cache that has
// seen a shape knows where a field is. A field keeps its index and its Meta for as long as the object keeps the shape.
//
// An object with many fields has a dictionary instead: a Shape of its own that grows in place, and that takes a new
// identity when anything else about it changes.
type Shape struct {
	keys  []string
	metas []*Meta // nil if every field is plain
	dict  *dictionary
	// copied is set for the fields of a frozen object that are copied when they are read. It may be short.
	copied []bool

	// The rest is touched only by the heap that made the shape; to every other the shape is immutable.
	owner    *identity
	next     *Shape // the latest transition
	extended bool   // a longer shape uses the spare capacity of keys
	mark     mark
}

type dictionary struct {
	index map[string]int32
	holes int // removed fields whose slots are still there
	first int // the slots before it are all holes
	heap  *Heap
	// Code tends to test a name, read it and write it in a row. So found is the slot last found, and missing the name
	// that was last not, since which no name has been added.
	found   int32
	missing string
	purged  uint32 // Heap.erasures when the fields were last checked
}

// identity stands for a heap without keeping it alive, since other documents share its shapes.
type identity struct {
	text string // see Heap.Derive
}

func (h *Heap) identity() *identity {
	if h.self == nil {
		h.self = new(identity)
	}
	return h.self
}

func (h *Heap) owns(s *Shape) bool { return s.owner == h.self && s.owner != nil }

type transition struct {
	from *Shape
	key  string
	meta *Meta
}

const (
	mostSharedKeys   = 32
	longestSharedKey = 256 // a dictionary knows its heap, and so can charge for looking up a long name
	mostTransitions  = 1 << 14
	shapeSize        = 112
	dictionaryCost   = 16 + 8 + 40 // for each key
)

// Metas that are only markers.
var (
	entryMeta = new(Meta) // the slot holds the field's Entry, which has the value and the real Meta
	holeMeta  = new(Meta) // the field was removed
	noKeys    = new(Shape)
)

// NewShape makes a shape that any document may use. The keys must be distinct; metas is nil or as long as keys.
func NewShape(keys []string, metas []*Meta) *Shape {
	s := &Shape{keys: slices.Clip(keys), metas: slices.Clip(metas)}
	if len(keys) > mostSharedKeys || slices.ContainsFunc(keys, func(key string) bool { return len(key) > longestSharedKey }) {
		s.dict = newDictionary(keys)
	}
	return s
}

func newDictionary(keys []string) *dictionary {
	d := &dictionary{index: make(map[string]int32, len(keys))}
	for i, key := range keys {
		d.index[key] = int32(i)
	}
	return d
}

// Shared tells whether other objects may have s too. If so, s never gains a field.
func (s *Shape) Shared() bool { return s.dict == nil }

// Keys returns the names of a shared shape, or of one from NewShape. The slice must not be changed.
func (s *Shape) Keys() []string { return s.keys }

func (s *Shape) find(key string) int {
	if s.dict != nil {
		return s.findInDictionary(key)
	}
	for i, k := range s.keys {
		if k == key {
			return i
		}
	}
	return -1
}

func (s *Shape) findInDictionary(key string) int {
	d := s.dict
	if i := int(d.found); i < len(s.keys) && sameText(s.keys[i], key) && key != "" { // a hole has the empty name
		return i
	}
	if key != "" && sameText(d.missing, key) {
		return -1
	}
	i, ok := d.index[key]
	switch {
	case !ok && d.heap == nil:
		return -1
	case d.heap == nil: // any number of goroutines may be reading it
		return int(i)
	}
	d.heap.Fuel -= int64(len(key) / longestSharedKey * (longestSharedKey / bytesPerStep))
	if !ok {
		d.missing = key
		return -1
	}
	d.found = i
	return int(i)
}

// sameText compares short strings by content, and long ones only by address.
func sameText(a, b string) bool {
	return len(a) == len(b) && (address(a) == address(b) || len(a) <= longestSharedKey && a == b)
}

func (s *Shape) meta(i int) *Meta {
	if s.metas == nil {
		return nil
	}
	return s.metas[i]
}

// private returns a dictionary with the same fields as s.
func (s *Shape) private(h *Heap) *Shape {
	h.Charge(shapeSize + dictionaryCost*len(s.keys))
	return s.dictionaryFor(h)
}

func (s *Shape) dictionaryFor(h *Heap) *Shape {
	own := &Shape{keys: slices.Clone(s.keys), metas: slices.Clone(s.metas), copied: s.copied, owner: h.identity()}
	if s.dict == nil {
		own.dict = newDictionary(s.keys)
	} else {
		own.dict = &dictionary{index: maps.Clone(s.dict.index), holes: s.dict.holes, first: s.dict.first}
	}
	own.dict.heap = h
	return own
}

// renewed returns the dictionary s under a new identity, which no cache has seen.
func (s *Shape) renewed() *Shape {
	fresh := *s
	*s = Shape{} // a cache may keep the old identity alive, but not the keys
	return &fresh
}

// rekeyed returns the dictionary s, renewed, with another name or Meta for slot i. That may be or become a hole.
func (s *Shape) rekeyed(i int, name string, meta *Meta) *Shape {
	s = s.renewed()
	if s.metas == nil {
		s.metas = make([]*Meta, len(s.keys))
	}
	d := s.dict
	if s.metas[i] == holeMeta {
		d.holes--
		d.first = min(d.first, i)
	} else {
		delete(d.index, s.keys[i])
	}
	if meta == holeMeta {
		d.holes++
	} else {
		d.index[name], d.missing = int32(i), ""
	}
	s.keys[i], s.metas[i] = name, meta
	for d.first < len(s.keys) && s.metas[d.first] == holeMeta {
		d.first++
	}
	return s
}

// with returns the shape that has one more field, which s must lack. A dictionary is changed in place.
func (s *Shape) with(h *Heap, key string, meta *Meta) *Shape {
	s = s.ready(h, key, meta)
	if s.dict != nil {
		s.addKey(key, meta)
	}
	return s
}

func (s *Shape) addKey(key string, meta *Meta) {
	s.dict.index[key], s.dict.missing = int32(len(s.keys)), ""
	s.add(key, meta)
}

// ready is the part of with that may abort. If it returns a dictionary, addKey is still to come.
func (s *Shape) ready(h *Heap, key string, meta *Meta) *Shape {
	if s == noKeys {
		s = h.emptyShape()
	}
	h.Scan(len(key))
	if next := s.follow(h, key); next != nil && next.meta(len(s.keys)) == meta {
		return next
	}
	if s.dict == nil && (len(s.keys) >= mostSharedKeys || len(key) > longestSharedKey) {
		s = s.private(h)
	}
	if s.dict != nil {
		h.Charge(dictionaryCost)
		return s
	}
	next := h.transitions[transition{s, key, meta}]
	if next == nil {
		next = s.branch(h, key, meta)
	}
	if h.owns(s) {
		s.next = next
	}
	return next
}

// follow returns the latest transition from s if it adds key.
func (s *Shape) follow(h *Heap, key string) *Shape {
	if h.owns(s) && s.next != nil && s.next.keys[len(s.keys)] == key {
		return s.next
	}
	return nil
}

func (h *Heap) emptyShape() *Shape {
	if h.empty == nil {
		h.empty = &Shape{owner: h.identity()}
	}
	return h.empty
}

func (s *Shape) branch(h *Heap, key string, meta *Meta) *Shape {
	h.Charge(2*shapeSize + 24*len(s.keys))
	next := &Shape{keys: s.keys, metas: s.metas, owner: h.identity()}
	if h.owns(s) && !s.extended {
		s.extended = true
	} else {
		next.keys, next.metas = slices.Clip(s.keys), slices.Clip(s.metas)
	}
	next.add(key, meta)
	if h.transitions == nil || len(h.transitions) >= mostTransitions {
		h.transitions = make(map[transition]*Shape)
	}
	h.transitions[transition{s, key, meta}] = next
	return next
}

func (s *Shape) add(key string, meta *Meta) {
	if meta != nil && s.metas == nil {
		s.metas = make([]*Meta, len(s.keys), len(s.keys)+1)
	}
	if s.metas != nil {
		s.metas = append(s.metas, meta)
	}
	s.keys = append(s.keys, key)
}

// Shaper finds the shape for a run of keys. Decoders use it to make each object in one allocation.
type Shaper struct {
	Heap  *Heap
	shape *Shape
}

// Expected returns the key that came next the last time that these keys were seen, or false.
func (b *Shaper) Expected() (string, bool) {
	s := b.shape
	if s == nil {
		s = b.Heap.emptyShape()
	}
	if s.next == nil || s.next.metas != nil {
		return "", false
	}
	return s.next.keys[len(s.keys)], true
}

// Add appends key, and returns its index; if it is there already, fresh is false and nothing changes.
func (b *Shaper) Add(key string) (index int, fresh bool) {
	if b.shape == nil {
		b.shape = b.Heap.emptyShape()
	}
	s := b.shape
	index = len(s.keys)
	if next := s.follow(b.Heap, key); next != nil && next.metas == nil {
		b.shape = next
		return index, true
	}
	if i := s.find(key); i >= 0 {
		return i, false
	}
	b.shape = s.with(b.Heap, key, nil)
	return index, true
}

// Object makes an object with copies of values, one for each key. The Shaper starts afresh.
func (b *Shaper) Object(values []Value) *Object {
	shape := b.shape
	b.shape = nil
	if shape == nil {
		shape = noKeys
	}
	return b.Heap.newObject(shape, values, len(shape.keys))
}
