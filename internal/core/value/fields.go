package value

import "slices"

// Each change to a field goes in four moves: it asks the seals, does whatever may abort, has the journal record it,
// and afterwards tells an adopting object what has come and gone.

// Put sets the value of a field, whatever its Meta says, or adds a plain field. It does nothing to a dropped object.
func (o *Object) Put(h *Heap, name string, v Value) {
	h.Scan(len(name))
	switch i := o.shape.find(name); {
	case i < 0:
		o.add(h, name, v, nil)
	case o.shape.meta(i) == entryMeta:
		o.slots.at(i).Entry().setField(h, v)
	case o.slots.at(i).IsErased():
		o.Declare(h, name, v, nil)
	default:
		o.SetSlot(h, int32(i), v)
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
	slot, old, oldMeta := *o.slots.at(i), o.stored(i), o.shape.meta(i)
	o.allowField(h, name, old, v)
	if meta != oldMeta && !old.IsErased() {
		o.allowDefinition(h, "declare a field again in")
	}
	o.reshape(h, i, name, meta)
	o.recordSlot(h, i)
	*o.slots.at(i) = v
	if oldMeta == entryMeta {
		slot.Entry().disown(h, o)
	}
	o.exchange(h, name, i, old, o.stored(i))
	if o.Frozen() {
		o.hideCollections(h)
	}
}

func (o *Object) add(h *Heap, name string, v Value, meta *Meta) {
	if o.Dead() {
		return
	}
	o.allowField(h, name, Value{}, v)
	n := o.slots.len()
	if n == o.slots.cap() {
		o.growSlots(h, max(2*n, 4))
	}
	shape := o.shape.ready(h, name, meta)
	o.recordKey(h, n)
	if shape.dict != nil {
		shape.addKey(name, meta)
	}
	o.shape = shape
	o.slots.length++
	*o.slots.at(n) = v
	o.touch(h)
	if o.Adopts() {
		o.exchange(h, name, n, Value{}, o.stored(n))
	}
}

// removeLastSlot undoes add, for a dictionary.
func (o *Object) removeLastSlot() {
	s, last := o.shape.renewed(), o.slots.len()-1
	delete(s.dict.index, s.keys[last])
	s.keys = slices.Delete(s.keys, last, last+1)
	if s.metas != nil {
		s.metas = slices.Delete(s.metas, last, last+1)
	}
	*o.slots.at(last) = Value{}
	o.shape, o.slots.length = s, uint32(last)
}

// Reserve makes room for n fields in an object that has none, so that a large index is built only once.
func (o *Object) Reserve(h *Heap, n int) {
	if n <= mostSharedKeys || o.slots.len() > 0 || o.Dead() || o.Frozen() {
		return
	}
	h.Charge(shapeSize + dictionaryCost*n)
	o.growSlots(h, n)
	o.recordAll(h)
	index := &dictionary{index: make(map[string]int32, n), heap: h}
	o.shape = &Shape{keys: make([]string, 0, n), dict: index, owner: h.identity()}
}

// TakeFields moves all the fields of from, a new detached object, to o in constant time. It does so, and reports true,
// only if o has none and from has many, all plain. The objects in them are not adopted unless o is adopting.
func (o *Object) TakeFields(h *Heap, from *Object) bool {
	d := from.shape.dict
	if o.slots.len() > 0 || len(o.Funcs()) > 0 || o.Dead() || o.restricted(h) || d == nil || d.heap != h || from.shape.metas != nil ||
		from.flags != 0 || from.parent != nil || from.firstChild != nil || from.inBlock != 0 {
		return false
	}
	o.recordAll(h)
	from.recordAll(h)
	o.shape, o.slots = from.shape.renewed(), from.slots
	from.shape, from.slots = noKeys, row{}
	o.touch(h)
	if o.Adopts() {
		o.startAdopting(h)
	}
	return true
}

func (o *Object) growSlots(h *Heap, capacity int) {
	if capacity > mostItems {
		h.outOfMemory()
	}
	h.Charge(Size * capacity)
	old := o.slots.all()
	o.slots = rowOf(append(make([]Value, 0, capacity), old...))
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
	switch i := o.shape.find(name); o.shape.meta(i) {
	case meta:
	case entryMeta:
		o.slots.at(i).Entry().Annotate(h, meta)
	default:
		o.allowDefinition(h, "change the attributes of a field of")
		o.reshape(h, i, name, meta)
	}
}

// Rename changes the name of a field that exists to one that does not, and keeps its position.
func (o *Object) Rename(h *Heap, from, to string) {
	o.allowField(h, from, o.stored(o.shape.find(from)), Value{})
	o.Remove(h, to) // it may be there, erased
	if i := o.shape.find(from); o.shape.meta(i) == entryMeta {
		o.slots.at(i).Entry().Rename(h, to)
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
	if old.dict != nil {
		h.Charge(shapeSize)
		o.recordKey(h, i)
		o.shape = old.rekeyed(i, name, meta)
		return
	}
	h.Step(len(old.keys))
	s := noKeys
	for j, key := range old.keys {
		if j != i {
			s = s.with(h, key, old.meta(j))
		} else if meta != holeMeta {
			s = s.with(h, name, meta)
		}
	}
	o.recordAll(h)
	o.shape = s
}

// Remove detaches a field from o, and returns its value.
func (o *Object) Remove(h *Heap, name string) (Value, bool) {
	h.Scan(len(name))
	i := o.shape.find(name)
	if i < 0 {
		return Value{}, false
	}
	v, _ := o.slotValue(i)
	slot, old, wasEntry := *o.slots.at(i), o.stored(i), o.shape.meta(i) == entryMeta
	if !old.IsErased() {
		o.allowField(h, name, old, Value{})
	}
	o.reshape(h, i, "", holeMeta)
	if d := o.shape.dict; d == nil {
		o.slots = rowOf(slices.Delete(o.slots.slice(), i, i+1))
		o.moveFuncs(h, func(place int) int { return place - min(max(place-i, 0), 1) })
	} else {
		o.recordSlot(h, i)
		*o.slots.at(i) = Value{}
		if d.holes > o.slots.len()/2 {
			o.compact()
		}
	}
	if wasEntry {
		slot.Entry().disown(h, o)
	}
	o.exchange(h, name, -1, old, Value{})
	if o.Frozen() {
		o.hideCollections(h)
	}
	return v, !v.IsErased()
}

// compact closes the holes of a dictionary, and renews it.
func (o *Object) compact() {
	h := o.shape.dict.heap
	o.recordAll(h)
	s := o.shape.renewed()
	o.shape = s
	if s.dict.holes == 0 {
		return
	}
	h.Fuel -= int64(len(s.keys))
	slots, kept := o.slots.slice(), make([]int32, 0, o.Len())
	for i, key := range s.keys {
		if n := len(kept); s.metas[i] != holeMeta {
			s.keys[n], s.metas[n], slots[n] = key, s.metas[i], slots[i]
			s.dict.index[key] = int32(n)
			h.Fuel -= int64(len(key) / bytesPerStep)
			kept = append(kept, int32(i))
		}
	}
	n := len(kept)
	s.keys, s.metas = slices.Delete(s.keys, n, len(s.keys)), slices.Delete(s.metas, n, len(s.metas))
	o.slots, s.dict.holes, s.dict.first = rowOf(slices.Delete(slots, n, len(slots))), 0, 0
	o.moveFuncs(h, func(place int) int {
		before, _ := slices.BinarySearch(kept, int32(place))
		return before
	})
}

// Purge really removes the fields that hold erased objects, so that Len and At do not count them.
func (o *Object) Purge(h *Heap) {
	if d := o.shape.dict; h.erasures == 0 || d != nil && d.purged == h.erasures {
		return
	}
	h.Step(o.slots.len() / 4)
	var gone []string
	for i, name := range o.shape.keys {
		if o.stored(i).IsErased() {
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

// MarkAssignments has every assignment from now on leave a dirty mark on its field. Until then only the fields that
// have an Entry get one, since nothing could ask for the others'. No object is Writable afterwards.
func (h *Heap) MarkAssignments() {
	h.marksAssignments = true
	h.setStamp(h.stamp)
}

// MarksAssignments tells whether MarkAssignments has been called.
func (h *Heap) MarksAssignments() bool { return h.marksAssignments }

// MarkAssigned follows an assignment to a field.
func (o *Object) MarkAssigned(h *Heap, name string) {
	if h.marksAssignments {
		o.FieldEntry(h, name)
	}
	if o.shape.metas == nil {
		return
	}
	if e := o.KnownFieldEntry(name); e != nil {
		e.Invalidate(h, "value")
	}
}
