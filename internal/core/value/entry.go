package value

import (
	"slices"
	"unsafe"
)

// Entry is a field, a function or opaque data as a thing with an identity, which may be attached to several
// objects. A field gets one only when something asks for it. An Entry that is detached from its last object
// ceases to exist.
type Entry struct {
	name   string
	meta   *Meta
	owner  *Object // the first object it is attached to
	extra  *entryExtra
	seq    uint32
	stamp  stamp
	mark   mark
	place  uint16 // how many slots its first owner had when it listed this function
	role   Role
	dead   bool
	sealed bool // a field of a sealed object holds this function
}

// Role is what an Entry is.
type Role uint8

// The roles of an Entry.
const (
	RoleOpaque Role = iota
	RoleField
	RoleFunc
)

type entryExtra struct {
	id     string
	others []*Object // the owners after the first
	opaque Opaque
	dirty  *Map // a set of symbols
}

// Opaque is data that only a library understands, such as an image. It is immutable: a library that changes one
// stores a new one with SetOpaque.
type Opaque interface {
	// Tag names the library whose functions are its methods.
	Tag() string
	// Size returns the bytes of memory that it holds.
	Size() int
	// Marshal returns the bytes from which the library can make it again.
	Marshal(h *Heap) ([]byte, error)
}

type fieldEntry struct {
	Entry
	value Value
}

// Code is the compiled body of a function, which only the VM can read.
type Code interface {
	Traceable
}

// Func is a function. It is listed in its owners if it has a name; an anonymous one only knows its owner.
type Func struct {
	Entry
	Code Code
	// Home is the object whose text holds the function. Type names are looked up from there.
	Home *Object
	// Captures holds the cells of the variables that a closure shares.
	Captures []Value
	// Bound is further variables, visible to the body by name.
	Bound Attrs
	// Link is the VM's cache of what it has prepared for Code in this document.
	Link Code
}

// NewFunc makes an anonymous function. Its owner, which may be nil, is its self when it is called as a value.
func (h *Heap) NewFunc(code Code, owner, home *Object) *Func {
	h.Charge(int(unsafe.Sizeof(Func{})))
	return &Func{Entry: Entry{owner: owner, role: RoleFunc, seq: h.nextSeq(), stamp: h.stamp}, Code: code, Home: home}
}

// CopyFunc makes an anonymous function with f's code, variables and attributes.
func (h *Heap) CopyFunc(f *Func, owner *Object) *Func {
	c := h.NewFunc(f.Code, owner, f.Home)
	c.meta, c.Captures, c.Bound, c.Link = f.meta, f.Captures, f.Bound, f.Link
	return c
}

// NewOpaque makes an entry, attached to nothing yet, for data whose size has been charged.
func (h *Heap) NewOpaque(data Opaque) *Entry {
	h.Charge(int(unsafe.Sizeof(Entry{})))
	e := &Entry{seq: h.nextSeq(), stamp: h.stamp}
	e.extend(h).opaque = data
	return e
}

// Value wraps f as a function, or gives null if it is nil.
func (f *Func) Value() Value {
	if f == nil {
		return Null()
	}
	return boxed(KindFunc, f)
}

// Func returns the function in a value of KindFunc, or nil.
func (v Value) Func() *Func { return pointer[Func](v, KindFunc) }

// Data wraps e as a value of KindData.
func (e *Entry) Data() Value { return boxed(KindData, e) }

// Entry returns the entry of a function or a data handle, or nil.
func (v Value) Entry() *Entry {
	if v.is(KindFunc) || v.is(KindData) {
		return (*Entry)(v.p)
	}
	return nil
}

// Role returns what e is.
func (e *Entry) Role() Role { return e.role }

// Func returns the function that e is, or nil.
func (e *Entry) Func() *Func {
	if e.role != RoleFunc {
		return nil
	}
	return (*Func)(unsafe.Pointer(e))
}

func (e *Entry) field() *fieldEntry {
	if e.role != RoleField {
		return nil
	}
	return (*fieldEntry)(unsafe.Pointer(e))
}

// FieldValue returns the value of the field that e is, or void.
func (e *Entry) FieldValue() Value {
	v := e.stored()
	if !v.In(mutable) || e.owner == nil {
		return v
	}
	if e.owner.Frozen() {
		return e.owner.thawed(v)
	}
	if e.extra != nil {
		if i := slices.IndexFunc(e.extra.others, (*Object).Frozen); i >= 0 {
			return e.extra.others[i].thawed(v)
		}
	}
	return v
}

// setField replaces the value of the field that e must be.
func (e *Entry) setField(h *Heap, v Value) {
	if h.hasSeals || h.warden != nil {
		for _, o := range e.Owners() {
			o.allowField(h, e.name, e.stored(), v)
		}
	}
	e.store(h, v)
}

func (e *Entry) store(h *Heap, v Value) {
	old := e.stored()
	e.record(h)
	e.field().value = v
	if old.mayHold() || v.mayHold() {
		for _, o := range e.Owners() {
			h.Fuel--
			o.exchange(h, e.name, o.shape.find(e.name), old, v)
		}
	}
}

func (e *Entry) stored() Value {
	if field := e.field(); field != nil {
		return field.value
	}
	return Value{}
}

// Opaque returns the data of an opaque entry that exists, or nil.
func (e *Entry) Opaque() Opaque {
	if e.extra == nil {
		return nil
	}
	return e.extra.opaque
}

// SetOpaque replaces the data of an opaque entry with data whose size has been charged.
func (e *Entry) SetOpaque(h *Heap, data Opaque) {
	e.allowChange(h)
	e.extend(h).opaque = data
}

// extend returns the extra part of e, for changing.
func (e *Entry) extend(h *Heap) *entryExtra {
	e.record(h)
	if e.extra == nil {
		h.Charge(int(unsafe.Sizeof(entryExtra{})))
		e.extra = new(entryExtra)
	}
	return e.extra
}

// Name returns the name, or "" for an anonymous function or opaque data.
func (e *Entry) Name() string { return e.name }

// Meta returns the metadata, which may be nil.
func (e *Entry) Meta() *Meta { return e.meta }

// Annotate replaces the metadata.
func (e *Entry) Annotate(h *Heap, meta *Meta) {
	e.allowChange(h)
	if e.role != RoleFunc && h.hasSeals {
		for _, o := range e.Owners() {
			o.allowDefinition(h, "change the attributes of a member of")
		}
	}
	e.record(h)
	e.meta = meta
	if e.name != "" {
		h.Epoch++ // a cached call depends on it
	}
}

// SetMeta is Annotate for a new entry.
func (e *Entry) SetMeta(meta *Meta) { e.meta = meta }

// Attrs returns the attributes.
func (e *Entry) Attrs() Attrs { return e.meta.Attributes() }

// Simple tells whether e exists, with one owner at most and no metadata.
func (e *Entry) Simple() bool { return !e.dead && e.extra == nil && e.meta == nil }

// Dead tells whether e has ceased to exist.
func (e *Entry) Dead() bool { return e.dead }

// ID returns the entry's id, which it makes on first use.
func (e *Entry) ID(h *Heap) string {
	if e.KnownID() == "" {
		e.SetID(h, "")
	}
	return e.extra.id
}

// KnownID returns the id, or "" if nothing has asked for it yet.
func (e *Entry) KnownID() string {
	if e.extra == nil {
		return ""
	}
	return e.extra.id
}

// SetID gives e an id, or a random one if that is empty or taken.
func (e *Entry) SetID(h *Heap, id string) {
	if e.KnownID() != "" {
		e.allowChange(h)
	}
	extra := e.extend(h)
	if e.dead {
		extra.id = h.NewID()
		return
	}
	extra.id = h.register(e.Data(), extra.id, id)
}

// Invalidate adds a dirty mark, and tells whether it is new.
func (e *Entry) Invalidate(h *Heap, symbol string) bool {
	extra := e.extend(h)
	if extra.dirty == nil {
		extra.dirty = h.NewMap()
	}
	return extra.dirty.Add(h, Str(symbol))
}

// Dirty returns the set of dirty marks, or nil if there has been none.
func (e *Entry) Dirty() *Map {
	if e.extra == nil {
		return nil
	}
	return e.extra.dirty
}

// Owner returns the first object that e is attached to, or nil.
func (e *Entry) Owner() *Object { return e.owner }

// LatestOwner returns the last object that e was attached to, or nil.
func (e *Entry) LatestOwner() *Object {
	if e.extra != nil && len(e.extra.others) > 0 {
		return e.extra.others[len(e.extra.others)-1]
	}
	return e.owner
}

// Owners returns a new list of the objects that e is attached to.
func (e *Entry) Owners() []*Object {
	switch {
	case e.owner == nil:
		return nil
	case e.extra == nil:
		return []*Object{e.owner}
	}
	return append([]*Object{e.owner}, e.extra.others...)
}

// AttachedTo tells whether o is one of the owners.
func (e *Entry) AttachedTo(h *Heap, o *Object) bool {
	if o == nil || e.owner == o || e.extra == nil {
		return o != nil && e.owner == o
	}
	h.Step(1 + len(e.extra.others)/16)
	return slices.Contains(e.extra.others, o)
}

// Attach adds e to o, in place of any entry of its role and name. It reports false if it is there already, or
// either has been dropped.
func (e *Entry) Attach(h *Heap, o *Object) bool {
	if e.dead || o.Dead() || e.AttachedTo(h, o) {
		return false
	}
	e.allowChange(h)
	e.allowListing(h, o, e.name)
	h.Charge(8)
	h.atomic++
	e.record(h)
	if e.owner == nil {
		e.owner = o
	} else {
		extra := e.extend(h)
		extra.others = append(extra.others, o)
	}
	e.list(h, o)
	h.atomic--
	return true
}

func (e *Entry) list(h *Heap, o *Object) {
	switch {
	case e.role == RoleField:
		o.Declare(h, e.name, e.Data(), entryMeta)
	case e.role == RoleOpaque:
		extra := o.extend(h)
		o.record(h)
		extra.opaque = append(extra.opaque, e)
	case e.name != "":
		o.listFunc(h, e.Func())
	}
}

// Detach takes e from o, and tells whether it was there.
func (e *Entry) Detach(h *Heap, o *Object) bool {
	if !e.AttachedTo(h, o) {
		return false
	}
	e.allowChange(h)
	switch e.role {
	case RoleField:
		o.Remove(h, e.name)
		return true
	case RoleOpaque:
		h.Step(len(o.extra.opaque) / 16)
		o.record(h)
		o.extra.opaque = without(o.extra.opaque, e)
	default:
		o.unlistFunc(h, e.Func())
	}
	e.disown(h, o)
	return true
}

// Delete detaches e from everywhere, and tells whether it existed.
func (e *Entry) Delete(h *Heap) bool {
	existed := !e.dead
	e.allowChange(h)
	for _, o := range slices.Backward(e.Owners()) {
		e.Detach(h, o)
	}
	e.die(h)
	return existed
}

// disown forgets an owner that no longer lists e.
func (e *Entry) disown(h *Heap, o *Object) {
	e.record(h)
	switch {
	case e.extra == nil || len(e.extra.others) == 0:
		e.die(h)
	case e.owner == o:
		e.owner, e.extra.others = e.extra.others[0], e.extra.others[1:]
	default:
		h.Fuel -= int64(len(e.extra.others) / 16)
		e.extra.others = without(e.extra.others, o)
	}
}

func (e *Entry) die(h *Heap) {
	if e.dead {
		return
	}
	e.record(h)
	e.owner, e.dead = nil, true
	if e.extra != nil {
		h.setID(e.extra.id, Value{})
		e.extra.opaque = nil
	}
}

// Rename gives a field or function another name in every owner. A function with the empty name is anonymous.
func (e *Entry) Rename(h *Heap, name string) {
	if name == e.name {
		return
	}
	owners := e.Owners()
	e.allowChange(h)
	for _, o := range owners {
		e.allowListing(h, o, name)
	}
	h.Step(len(owners) * (1 + (len(name)+len(e.name))/bytesPerStep))
	h.atomic++
	for _, o := range owners {
		if e.role == RoleField {
			o.Remove(h, name)
			o.reshape(h, o.shape.find(e.name), name, entryMeta)
		} else {
			o.unlistFunc(h, e.Func())
		}
	}
	e.record(h)
	e.name = name
	if e.role == RoleFunc {
		for _, o := range owners {
			e.list(h, o)
		}
	}
	h.atomic--
}

// FieldEntry returns the entry of a field, which it makes on first use, or nil if there is no such field.
func (o *Object) FieldEntry(h *Heap, name string) *Entry {
	v, meta, ok := o.Field(name)
	if !ok {
		return nil
	}
	if known := o.KnownFieldEntry(name); known != nil {
		return known
	}
	h.Charge(int(unsafe.Sizeof(fieldEntry{})))
	field := &fieldEntry{Entry{name: name, meta: meta, owner: o, role: RoleField, seq: h.nextSeq(), stamp: h.stamp}, v}
	if o.Frozen() {
		field.value = o.stored(o.shape.find(name))
	}
	h.atomic++ // the field stays what it was, so no seal is asked
	field.list(h, o)
	h.atomic--
	return &field.Entry
}

// KnownFieldEntry returns the entry of a field, or nil if nothing has asked for it yet.
func (o *Object) KnownFieldEntry(name string) *Entry {
	if i := o.shape.find(name); i >= 0 && o.shape.meta(i) == entryMeta {
		return o.slots.at(i).Entry()
	}
	return nil
}

// OpaqueEntries returns the opaque data attached to o. The slice must not be changed.
func (o *Object) OpaqueEntries() []*Entry {
	if o.extra == nil {
		return nil
	}
	return o.extra.opaque
}
