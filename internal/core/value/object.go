package value

import (
	"unsafe"
)

// Object is a node of the document: ordered fields, and perhaps functions, a prototype and a place in the tree.
// What few objects need stands behind extra.
type Object struct {
	shape *Shape
	slots row
	// methods is where the search for a method starts: the object itself if it has functions, else its prototype.
	methods *Object

	// Children form a ring, so that making and dropping one allocates nothing and takes constant time.
	parent, firstChild, next, previous *Object

	name  *string // nil until one is given or asked for
	extra *objectExtra
	seq   uint32
	stamp stamp
	mark  mark
	flags uint16
	holds uint16 // the places in its parent that hold it, if it is adopted; the greatest number stays for good
	// inBlock is how many words from the start of its block it lies, or zero.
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
	flagAdopts      // see StartAdopting
	flagAdopted
	flagSealed
	flagAboveSeal // a descendant may be sealed
	flagTransient // made by a call while the heap was Sweeping
	flagReplaced  // a merge has given its field another value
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
	seal      *seal
	// indexChanges counts the writes to funcIndex and children, so that a rollback can tell whether they still hold.
	indexChanges uint64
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
	o.allowDefinition(h, "replace the fields of")
	if shape.dict != nil {
		shape = shape.private(h)
	}
	if len(shape.keys) > o.slots.cap() {
		o.growSlots(h, len(shape.keys))
	}
	o.recordAll(h)
	for i := 0; o.Adopts() && i < o.slots.len(); i++ {
		o.letGo(h, o.stored(i))
	}
	o.clearFields(h)
	o.shape, o.slots.length = shape, uint32(len(shape.keys))
	for i := range shape.keys {
		*o.slots.at(i) = fill
	}
	o.touch(h)
}

// clearFields empties the slots, and detaches the fields that have an identity.
func (o *Object) clearFields(h *Heap) {
	for i, meta := range o.shape.metas {
		if meta == entryMeta {
			o.slots.at(i).Entry().disown(h, o)
		}
	}
	clear(o.slots.all())
}

// inline is an object that shares one allocation with its slots.
type inline[Slots any] struct {
	Object
	room Slots
}

func newInline[Slots any]() *Object {
	both := new(inline[Slots])
	both.slots = row{first: (*Value)(unsafe.Pointer(&both.room)), capacity: uint32(unsafe.Sizeof(both.room) / Size)}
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
		o = &Object{slots: rowOf(make([]Value, capacity))}
	}
	o.slots.length = uint32(len(shape.keys))
	if len(values) > 0 {
		copy(o.slots.all(), values)
	}
	o.shape, o.seq, o.stamp = shape, h.nextSeq(), h.stamp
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

// Slot returns the storage of the field that Locate found at index i. What is read from it must be Ready. It may be
// written if o is new and not adopting, or if o is Writable and one number replaces another.
func (o *Object) Slot(i int32) *Value {
	return &(*[mostItems]Value)(unsafe.Pointer(o.slots.first))[:o.slots.length:o.slots.length][i]
}

// Writable tells whether a change to o needs neither recording nor permission.
func (o *Object) Writable(h *Heap) bool { return o.stamp == h.objectStamp }

// TrySet is SetSlot if nothing else needs doing, and tells whether that was so. It trusts that the slot exists.
func (o *Object) TrySet(h *Heap, slot int32, v Value) bool {
	at := (*Value)(unsafe.Add(unsafe.Pointer(o.slots.first), uintptr(slot)*Size))
	if o.stamp != h.objectStamp || o.flags&(flagAdopts|flagSealed) != 0 && (v.mayHold() || at.mayHold()) {
		return false
	}
	*at = v
	return true
}

// SetSlot replaces the value of the field that Locate found at an index.
func (o *Object) SetSlot(h *Heap, slot int32, v Value) {
	if !o.TrySet(h, slot, v) {
		o.allowField(h, o.shape.keys[slot], *o.Slot(slot), v)
		o.store(h, int(slot), v)
	}
}

// store replaces the value of a field without asking for permission.
func (o *Object) store(h *Heap, i int, v Value) {
	old := *o.slots.at(i)
	if o.shape.meta(i) == entryMeta {
		old.Entry().store(h, v)
		return
	}
	o.recordSlot(h, i)
	*o.slots.at(i) = v
	o.exchange(h, o.shape.keys[i], i, old, v)
}

// stored returns the value of a field as it is kept: perhaps asleep, erased or frozen.
func (o *Object) stored(i int) Value {
	if o.shape.meta(i) == entryMeta {
		return o.slots.at(i).Entry().stored()
	}
	return *o.slots.at(i)
}

// Locate returns the slot of a field and its Meta. It reports false if there is no such field, or its value is
// not kept in the slot.
func (o *Object) Locate(name string) (slot int32, meta *Meta, ok bool) {
	i := o.shape.find(name)
	if i < 0 || o.shape.meta(i) == entryMeta || o.shape.meta(i).Abstract() || i < len(o.shape.copied) && o.shape.copied[i] {
		return 0, nil, false
	}
	return int32(i), o.shape.meta(i), true
}

// Len returns the number of fields.
func (o *Object) Len() int {
	if d := o.shape.dict; d != nil {
		return o.slots.len() - d.holes
	}
	return o.slots.len()
}

func (o *Object) slotValue(i int) (Value, *Meta) {
	meta := o.shape.meta(i)
	if meta == entryMeta {
		e := o.slots.at(i).Entry()
		return e.FieldValue(), e.meta
	}
	v := *o.slots.at(i)
	if o.flags&flagSleepers != 0 {
		v.Object().awake()
	}
	if o.Frozen() {
		return o.thawed(v), meta
	}
	return v, meta
}

// Field returns the value and the Meta of a field.
func (o *Object) Field(name string) (v Value, meta *Meta, ok bool) {
	if i := o.shape.find(name); i >= 0 {
		v, meta = o.slotValue(i)
		if !v.IsErased() {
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
		i = o.slotAmongHoles(i)
	}
	v, meta = o.slotValue(i)
	return o.shape.keys[i], v, meta
}

// slotAmongHoles returns the slot of field number i. It closes the holes unless it can tell without, as it can for
// the oldest field, which a queue or a cache asks for between removals.
func (o *Object) slotAmongHoles(i int) int {
	d, last := o.shape.dict, o.slots.len()-1
	switch {
	case i == 0 || d.holes == d.first:
		return d.first + i
	case i == o.Len()-1 && o.shape.meta(last) != holeMeta:
		return last
	}
	o.compact()
	return i
}

// Plain returns the names and values, for reading only, if every field is plain. It is the fast way to export.
func (o *Object) Plain() (names []string, values []Value, ok bool) {
	return o.shape.keys, o.values(), o.shape.metas == nil && o.shape.copied == nil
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
		o.allowDefinition(h, "change the attributes of")
		extra := o.extend(h)
		o.record(h)
		extra.attrs = attrs
	}
}
