package value

import (
	"slices"
	"unsafe"
)

// Object is a node of the document: ordered fields, and perhaps functions, a prototype and a place in the tree.
// What few objects need stands behind extra.
type Object struct {
	shape *Shape
	slots []Value
	// methods is where the search for a method starts: the object itself if it has functions, else its prototype.
	methods *Object

	// Children form a ring, so that making and dropping one allocates nothing and takes constant time.
	parent, firstChild, next, previous *Object

	name  *string // nil until one is given or asked for
	extra *objectExtra
	seq   uint32
	mark  mark
	flags uint8
	// inBlock is one more than its index among the objects of a block, or zero.
	inBlock uint8
}

const (
	flagRoot = 1 << iota
	flagDead
	flagErased      // dead, and the fields that hold it count as removed
	flagPrototype   // some object has had it as prototype
	flagNamesakes   // two children may share a name
	flagBorrowsName // name points into the keys of a shape
	flagAsleep      // see sleeper
	flagSleepers    // a child may be asleep
)

type objectExtra struct {
	id        string
	attrs     Attrs
	prototype *Object // used while methods is the object itself
	funcs     []*Func
	funcIndex map[string]int
	opaque    []*Entry
	class     *Class
	types     []*Object          // prototypes declared here that stand outside the tree
	children  map[string]*Object // by name, for an object with many
	lender    *Cloner            // set while funcs and funcIndex are those of a copy's original
}

const (
	objectSize = int(unsafe.Sizeof(Object{}))
	extraSize  = int(unsafe.Sizeof(objectExtra{}))
)

// NewObject makes an empty object that has no parent and is no root.
func (h *Heap) NewObject() *Object { return h.newObject(noKeys, nil, 0) }

// NewShaped makes an object with the fields of shape, which comes from NewShape or is Shared, and copies of values.
// It leaves room for spare more fields.
func (h *Heap) NewShaped(shape *Shape, values []Value, spare int) *Object {
	if shape.dict != nil {
		shape = shape.private(h)
	}
	return h.newObject(shape, values, len(shape.keys)+spare)
}

// Unset makes a value for the slot of a field that has its position but no value yet. The field counts as absent.
func (h *Heap) Unset() Value {
	marker := h.NewObject()
	marker.flags = flagDead | flagErased
	return marker.NonNil()
}

// Reform replaces all the fields of o by those of shape, each holding fill. It changes nothing else about o.
func (o *Object) Reform(h *Heap, shape *Shape, fill Value) {
	if shape.dict != nil {
		shape = shape.private(h)
	}
	if len(shape.keys) > cap(o.slots) {
		o.growSlots(h, len(shape.keys))
	}
	for i, meta := range o.shape.metas {
		if meta == entryMeta {
			o.slots[i].Entry().disown(h, o)
		}
	}
	clear(o.slots)
	o.shape, o.slots = shape, o.slots[:len(shape.keys)]
	for i := range o.slots {
		o.slots[i] = fill
	}
	o.touch(h)
}

// inline is an object that shares one allocation with its slots.
type inline[Slots any] struct {
	Object
	room Slots
}

func newInline[Slots any]() *Object {
	both := new(inline[Slots])
	both.slots = unsafe.Slice((*Value)(unsafe.Pointer(&both.room)), unsafe.Sizeof(both.room)/Size)
	return &both.Object
}

func (h *Heap) newObject(shape *Shape, values []Value, capacity int) *Object {
	h.Charge(objectSize + Size*capacity)
	var o *Object
	// Each of these just fills one of the allocator's sizes.
	switch capacity {
	case 0:
		o = new(Object)
	case 1:
		o = newInline[[1]Value]()
	case 2:
		o = newInline[[2]Value]()
	case 3:
		o = newInline[[3]Value]()
	case 4:
		o = newInline[[4]Value]()
	case 5:
		o = newInline[[5]Value]()
	case 6:
		o = newInline[[6]Value]()
	case 7:
		o = newInline[[7]Value]()
	case 8:
		o = newInline[[8]Value]()
	case 9:
		o = newInline[[9]Value]()
	case 10:
		o = newInline[[10]Value]()
	case 11, 12:
		o = newInline[[12]Value]()
	default:
		o = &Object{slots: make([]Value, capacity)}
	}
	o.slots = o.slots[:len(shape.keys)]
	if len(values) > 0 {
		copy(o.slots, values)
	}
	o.shape, o.seq = shape, h.nextSeq()
	return o
}

func (o *Object) extend(h *Heap) *objectExtra {
	if o.extra == nil {
		h.Charge(extraSize)
		o.extra = new(objectExtra)
	}
	return o.extra
}

// Value wraps o, or gives null if it is nil.
func (o *Object) Value() Value {
	if o == nil {
		return Null()
	}
	return boxed(KindObject, o)
}

// NonNil is Value for an object that is known not to be nil.
func (o *Object) NonNil() Value { return boxed(KindObject, o) }

// Object returns the object in v, or nil.
func (v Value) Object() *Object { return pointer[Object](v, KindObject) }

// IsErased tells whether v is an object whose fields elsewhere count as removed; see Object.Erase.
func (v Value) IsErased() bool { return v.is(KindObject) && (*Object)(v.p).flags&flagErased != 0 }

// Ready tells whether v, which Slot gave, is the field's value as it stands. If it is not, Field has the answer.
func (v Value) Ready() bool {
	return !v.is(KindObject) || (*Object)(v.p).flags&(flagErased|flagAsleep) == 0
}

// Shape returns the key under which an inline cache may remember o's fields.
func (o *Object) Shape() *Shape { return o.shape }

// Slot returns the storage of the field that Locate found at index i. What is read from it must be Ready.
func (o *Object) Slot(i int32) *Value { return &o.slots[i] }

// Locate returns the slot of a field and its Meta. It reports false if there is no such field, or its value is
// not kept in the slot.
func (o *Object) Locate(name string) (slot int32, meta *Meta, ok bool) {
	i := o.shape.find(name)
	if i < 0 || o.shape.meta(i) == entryMeta || o.shape.meta(i).Abstract() {
		return 0, nil, false
	}
	return int32(i), o.shape.meta(i), true
}

// Len returns the number of fields.
func (o *Object) Len() int {
	if d := o.shape.dict; d != nil {
		return len(o.slots) - d.holes
	}
	return len(o.slots)
}

func (o *Object) slotValue(i int) (Value, *Meta) {
	meta := o.shape.meta(i)
	if meta == entryMeta {
		field := o.slots[i].Entry().field()
		return field.value, field.meta
	}
	if o.flags&flagSleepers != 0 {
		o.slots[i].Object().awake()
	}
	return o.slots[i], meta
}

// Field returns the value and the Meta of a field.
func (o *Object) Field(name string) (v Value, meta *Meta, ok bool) {
	if i := o.shape.find(name); i >= 0 {
		if v, meta = o.slotValue(i); !v.IsErased() {
			return v, meta, true
		}
	}
	return Value{}, nil, false
}

// Get returns the value of a field, or void and false.
func (o *Object) Get(name string) (Value, bool) {
	v, _, ok := o.Field(name)
	return v, ok
}

// At returns field number i, which must be less than Len.
func (o *Object) At(i int) (name string, v Value, meta *Meta) {
	if d := o.shape.dict; d != nil && d.holes > 0 {
		o.compact()
	}
	v, meta = o.slotValue(i)
	return o.shape.keys[i], v, meta
}

// Plain returns the names and values, for reading only, if every field is plain. It is the fast way to export.
func (o *Object) Plain() (names []string, values []Value, ok bool) {
	return o.shape.keys, o.values(), o.shape.metas == nil
}

// Fields yields the fields in order. A loop that adds or removes fields should range over Names instead.
func (o *Object) Fields(yield func(string, Value) bool) {
	for i := 0; i < o.Len(); i++ {
		if name, v, _ := o.At(i); !v.IsErased() && !yield(name, v) {
			return
		}
	}
}

// Names returns a copy of the names of the fields, in order.
func (o *Object) Names(h *Heap) []string {
	h.Charge(Size * o.Len())
	h.Step(o.Len())
	names := make([]string, 0, o.Len())
	for name := range o.Fields {
		h.Scan(len(name)) // the caller looks it up
		names = append(names, name)
	}
	return names
}

// Put sets the value of a field, whatever its Meta says, or adds a plain field. It does nothing to a dropped object.
func (o *Object) Put(h *Heap, name string, v Value) {
	h.Scan(len(name))
	switch i := o.shape.find(name); {
	case i < 0:
		o.add(h, name, v, nil)
	case o.shape.meta(i) == entryMeta:
		o.slots[i].Entry().field().value = v
	case o.slots[i].IsErased():
		o.Declare(h, name, v, nil)
	default:
		o.slots[i] = v
	}
}

// Declare adds a field, or puts a new one in the position of the field that has the name.
func (o *Object) Declare(h *Heap, name string, v Value, meta *Meta) {
	h.Scan(len(name))
	i := o.shape.find(name)
	if i < 0 {
		o.add(h, name, v, meta)
		return
	}
	old, wasEntry := o.slots[i], o.shape.meta(i) == entryMeta
	o.reshape(h, i, name, meta)
	o.slots[i] = v
	if wasEntry {
		old.Entry().disown(h, o)
	}
}

func (o *Object) add(h *Heap, name string, v Value, meta *Meta) {
	if o.Dead() {
		return
	}
	if n := len(o.slots); n == cap(o.slots) {
		o.growSlots(h, max(2*n, 4))
	}
	o.shape = o.shape.with(h, name, meta)
	o.slots = append(o.slots, v)
	o.touch(h)
}

// Reserve makes room for n fields in an object that has none, so that a large index is built only once.
func (o *Object) Reserve(h *Heap, n int) {
	if n <= mostSharedKeys || len(o.slots) > 0 || o.Dead() {
		return
	}
	h.Charge(shapeSize + dictionaryCost*n)
	o.growSlots(h, n)
	index := &dictionary{index: make(map[string]int32, n), heap: h}
	o.shape = &Shape{keys: make([]string, 0, n), dict: index, owner: h.identity()}
}

func (o *Object) growSlots(h *Heap, capacity int) {
	h.Charge(Size * capacity)
	old := o.slots
	o.slots = append(make([]Value, 0, capacity), old...)
	clear(old) // storage that shares an allocation would keep its values alive
	h.Release(Size * len(old))
}

// touch tells the caches that a field of a prototype came, went or changed its Meta.
func (o *Object) touch(h *Heap) {
	if o.flags&flagPrototype != 0 {
		h.Epoch++
	}
}

// SetMeta replaces the Meta of a field that exists.
func (o *Object) SetMeta(h *Heap, name string, meta *Meta) {
	if i := o.shape.find(name); o.shape.meta(i) == entryMeta {
		o.slots[i].Entry().meta = meta
	} else {
		o.reshape(h, i, name, meta)
	}
}

// Rename changes the name of a field that exists to one that does not, and keeps its position.
func (o *Object) Rename(h *Heap, from, to string) {
	o.Remove(h, to) // it may be there, erased
	if i := o.shape.find(from); o.shape.meta(i) == entryMeta {
		o.slots[i].Entry().Rename(h, to)
	} else {
		o.reshape(h, i, to, o.shape.meta(i))
	}
}

// reshape gives slot i another name or Meta; holeMeta removes it from the shape.
func (o *Object) reshape(h *Heap, i int, name string, meta *Meta) {
	old := o.shape
	if old.keys[i] == name && old.meta(i) == meta {
		return
	}
	o.touch(h)
	if old.dict == nil {
		h.Step(len(old.keys))
		s := noKeys
		for j, key := range old.keys {
			if j != i {
				s = s.with(h, key, old.meta(j))
			} else if meta != holeMeta {
				s = s.with(h, name, meta)
			}
		}
		o.shape = s
		return
	}
	h.Charge(shapeSize)
	s := old.renewed()
	if s.metas == nil {
		s.metas = make([]*Meta, len(s.keys))
	}
	delete(s.dict.index, s.keys[i])
	if meta == holeMeta {
		s.dict.holes++
	} else {
		s.dict.index[name] = int32(i)
	}
	o.shape, s.keys[i], s.metas[i] = s, name, meta
}

// Remove detaches a field from o, and returns its value.
func (o *Object) Remove(h *Heap, name string) (Value, bool) {
	h.Scan(len(name))
	i := o.shape.find(name)
	if i < 0 {
		return Value{}, false
	}
	v, _ := o.slotValue(i)
	slot, wasEntry := o.slots[i], o.shape.meta(i) == entryMeta
	o.reshape(h, i, "", holeMeta)
	if d := o.shape.dict; d == nil {
		o.slots = slices.Delete(o.slots, i, i+1)
	} else if o.slots[i] = (Value{}); d.holes > len(o.slots)/2 {
		o.compact()
	}
	if wasEntry {
		slot.Entry().disown(h, o)
	}
	return v, !v.IsErased()
}

// compact closes the holes of a dictionary.
func (o *Object) compact() {
	s := o.shape.renewed()
	s.dict.heap.Fuel -= int64(len(s.keys))
	n := 0
	for i, key := range s.keys {
		if s.metas[i] != holeMeta {
			s.keys[n], s.metas[n], o.slots[n] = key, s.metas[i], o.slots[i]
			s.dict.index[key] = int32(n)
			s.dict.heap.Fuel -= int64(len(key) / bytesPerStep)
			n++
		}
	}
	s.keys, s.metas = slices.Delete(s.keys, n, len(s.keys)), slices.Delete(s.metas, n, len(s.metas))
	o.shape, o.slots, s.dict.holes = s, slices.Delete(o.slots, n, len(o.slots)), 0
}

// Purge really removes the fields that hold erased objects, so that Len and At do not count them.
func (o *Object) Purge(h *Heap) {
	if d := o.shape.dict; h.erasures == 0 || d != nil && d.purged == h.erasures {
		return
	}
	h.Step(o.Len() / 4)
	var gone []string
	for i := range o.Len() {
		if name, v, _ := o.At(i); v.IsErased() {
			gone = append(gone, name)
		}
	}
	for _, name := range gone {
		o.Remove(h, name)
	}
	if d := o.shape.dict; d != nil {
		d.purged = h.erasures
	}
}

// Attrs returns the attributes of the object itself.
func (o *Object) Attrs() Attrs {
	if o.extra == nil {
		return nil
	}
	return o.extra.attrs
}

// SetAttrs replaces the attributes of the object itself.
func (o *Object) SetAttrs(h *Heap, attrs Attrs) {
	if len(attrs) > 0 || o.extra != nil {
		o.extend(h).attrs = attrs
	}
}
