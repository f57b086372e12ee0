package value

import (
	"math"
	"slices"
)

// An object without a parent is free: it lives as long as something refers to it, like any other value. An adopting
// object is the parent of the free objects that its fields hold, directly or in collections, for as long as they do.
//
// To know how long, it counts. Such a child has the number of places in its parent that hold it, and so has a
// collection, which also knows the object that it belongs to and reports its own changes there. Only the first
// object to hold something counts; to any other it is a mere reference. As with all counting, a collection that
// holds itself is never let go, and its objects stay children until their parent goes.

// holding ties a collection to the adopting object whose fields hold it.
type holding struct {
	holder *Object
	holds  int
}

// Containers is the kinds through which a field may hold an object.
const Containers = Sequences | Sorted | 1<<KindObject

// StartAdopting makes the object v, or the free objects in the collection v, adopting. An object that is adopted
// becomes adopting too. Any other value is left alone.
func (h *Heap) StartAdopting(v Value) {
	if o := v.Object(); o == nil {
		h.startWithin(v, v, 0)
	} else if o.flags&(flagAdopts|flagDead) == 0 {
		o.startAdopting(h)
	}
}

func (h *Heap) startWithin(v, top Value, depth int) {
	switch l, m := v.List(), v.Map(); {
	case l != nil && l.flags&listFlat == 0 && l.holder() == nil, m != nil && !m.flat && m.holder == nil:
		h.Descend(top, depth)
		h.Step(1 + len(contents(v))/4)
		for _, item := range contents(v) {
			if item.In(Containers) {
				h.startWithin(item, top, depth+1)
			}
		}
	case v.Object() != nil && v.Object().Detached():
		h.StartAdopting(v)
	}
}

// Adopts tells whether o is adopting.
func (o *Object) Adopts() bool { return o.flags&flagAdopts != 0 }

// Adopted tells whether o is a child only for as long as its parent's fields hold it.
func (o *Object) Adopted() bool { return o.flags&flagAdopted != 0 }

func (o *Object) startAdopting(h *Heap) {
	var room [4]holdingWork
	h.finishHolding(o.holdFields(h, room[:0]))
}

// holdingWork is a value whose parts are still to be counted for an object, or that object itself. Values nest to
// any depth, and counting must not be left half done, so it keeps a list of these and never aborts.
type holdingWork struct {
	holder *Object
	value  Value
}

func (h *Heap) finishHolding(work []holdingWork) {
	for len(work) > 0 {
		next := work[len(work)-1]
		work = work[:len(work)-1]
		if o := next.value.Object(); o != nil {
			work = o.holdFields(h, work)
			continue
		}
		for _, item := range contents(next.value) {
			work = next.holder.take(h, item, -1, work)
		}
	}
}

func (o *Object) holdFields(h *Heap, work []holdingWork) []holdingWork {
	o.record(h)
	o.flags |= flagAdopts
	h.Fuel -= int64(o.slots.len() / 4)
	for i, v := range o.values() {
		if v.mayHold() {
			work = o.take(h, o.stored(i), i, work)
		}
	}
	return work
}

// mayHold is false for all but a few values that are no collection, object, function or data. It is quicker than In.
func (v Value) mayHold() bool { return v.n>>kindShift-uint64(KindList) <= uint64(KindData-KindList) }

// contents returns the items of a list or tuple, or the keys and values of a set or map, for reading only.
func contents(v Value) []Value {
	if l := v.List(); l != nil {
		return l.Items()
	}
	if m := v.Map(); m != nil {
		return m.values()
	}
	return nil
}

func (l *List) holder() *Object {
	if l.extra == nil {
		return nil
	}
	return l.extra.holder
}

// hold counts values that a collection of o's has gained. O may be nil.
func (o *Object) hold(h *Heap, values ...Value) {
	if o != nil {
		o.holdAll(h, values, -1)
	}
}

func (o *Object) holdAll(h *Heap, values []Value, slot int) {
	if o.Dead() || h.undoing {
		return
	}
	var room [4]holdingWork
	for _, v := range values {
		if v.mayHold() {
			h.finishHolding(o.take(h, v, slot, room[:0]))
		}
	}
}

// take counts one more place that holds v: a slot, or -1 for a collection. It adds what follows from that to work.
func (o *Object) take(h *Heap, v Value, slot int, work []holdingWork) []holdingWork {
	if child := v.Object(); child != nil {
		if o.takeChild(h, child, slot) && !child.Adopts() {
			work = append(work, holdingWork{child, v})
		}
		return work
	}
	if !v.In(Sequences | Sorted) {
		return work
	}
	switch tie := h.holdingOf(v); {
	case tie.holder == o:
		h.setHolding(v, holding{o, tie.holds + 1})
	case tie.holder == nil || tie.holder.Dead():
		flat := h.flatten(v)
		h.setHolding(v, holding{o, 1})
		if !flat {
			work = append(work, holdingWork{o, v})
		}
	}
	return work
}

// takeChild counts a place that holds child, and tells whether that has made it a child.
func (o *Object) takeChild(h *Heap, child *Object, slot int) (adopted bool) {
	switch {
	case child.parent != o:
		adopted = child.Detached() && child.flags&(flagSealed|flagAboveSeal) == 0 && !child.encloses(h, o) && h.mayChange(child)
		if !adopted {
			return false
		}
		o.link(h, child)
	case !child.Adopted() && (slot < 0 || !child.HasName(o.shape.keys[slot]) || child.Class() != nil):
		return false // it was given its parent on purpose, and not by the declaration of this field
	}
	child.record(h)
	child.flags |= flagAdopted
	if child.holds < math.MaxUint16 {
		child.holds++
	}
	if slot >= 0 && (adopted || child.name == nil) {
		child.nameAfter(h, o.shape, slot)
	} else if adopted {
		child.index(h)
	}
	return adopted
}

// encloses tells whether o, which has no parent, is other or an ancestor of it. It climbs no further than o has
// descendants, so that growing a long chain at either end takes constant time.
func (o *Object) encloses(h *Heap, other *Object) bool {
	for below := o; other != o; other = other.parent {
		below = below.awake().following(o)
		if other == nil || below == nil {
			return false
		}
		h.Fuel--
	}
	return true
}

func (h *Heap) holdingOf(collection Value) holding {
	if m := collection.Map(); m != nil {
		return m.holding
	}
	if l := collection.List(); l.extra != nil {
		return l.extra.holding
	}
	return holding{}
}

func (h *Heap) setHolding(collection Value, tie holding) {
	was := h.holdingOf(collection)
	if l := collection.List(); l != nil {
		if l.record(h) {
			h.log(&l.stamp, []Value{collection}, func() { h.setHolding(collection, was) })
		}
		l.extend(h).holding = tie
		l.updateGuard()
		return
	}
	m := collection.Map()
	if m.record(h) {
		h.log(&m.stamp, []Value{collection}, func() { m.holding = was })
	}
	m.holding = tie
}

// flatten tells whether a collection holds no kind from KindList on, and lets it remember if so. A list of numbers is
// then stored in a field, and taken out, in constant time.
func (h *Heap) flatten(collection Value) bool {
	l, m := collection.List(), collection.Map()
	if l != nil && l.flags&listFlat != 0 || m != nil && m.flat {
		return true
	}
	h.Fuel -= int64(len(contents(collection)) / 4)
	if slices.ContainsFunc(contents(collection), func(v Value) bool { return v.Kind() >= KindList && v.Kind() != kindHole }) {
		return false
	}
	if m != nil {
		m.flat = true
		return true
	}
	l.flags |= listFlat
	l.updateGuard()
	return true
}

// letGo counts values that a field or a collection of o's has lost. O may be nil.
func (o *Object) letGo(h *Heap, values ...Value) {
	if o != nil {
		o.letGoAll(h, values)
	}
}

func (o *Object) letGoAll(h *Heap, values []Value) {
	var room [4]Value
	for emptied := room[:0]; !h.undoing; {
		for _, v := range values {
			if v.mayHold() && o.release(h, v) && !h.flatten(v) {
				emptied = append(emptied, v)
			}
		}
		if len(emptied) == 0 {
			return
		}
		values, emptied = contents(emptied[len(emptied)-1]), emptied[:len(emptied)-1]
		h.Fuel -= int64(len(values) / 4)
	}
}

// release counts one place fewer that holds v, and tells whether v is a collection that o now has no more.
func (o *Object) release(h *Heap, v Value) bool {
	if child := v.Object(); child != nil && child.parent == o && child.Adopted() && child.holds > 0 && child.holds < math.MaxUint16 {
		child.awake().record(h)
		child.holds--
		if child.holds == 0 {
			child.setFree(h)
		}
	}
	if !v.In(Sequences|Sorted) || h.holdingOf(v).holder != o {
		return false
	}
	tie := holding{o, h.holdingOf(v).holds - 1}
	if tie.holds == 0 {
		tie.holder = nil
	}
	h.setHolding(v, tie)
	return tie.holder == nil
}

// SetFree takes a child from its parent, and its name with it, so that a field can adopt it.
func (o *Object) SetFree(h *Heap) {
	o.allowMove(h, "move")
	o.setFree(h)
}

// setFree takes an adopted child from its parent. A sealed one cannot move, and so stays for good.
func (o *Object) setFree(h *Heap) {
	if o.flags&(flagSealed|flagAboveSeal) != 0 {
		o.flags &^= flagAdopted
		return
	}
	o.rename(h, nil)
	o.unlink(h)
}

// exchange follows a change of the field called name from old to v. Slot is where v is, or -1 if the field has gone.
func (o *Object) exchange(h *Heap, name string, slot int, old, v Value) {
	if h.Merging && h.Sweeping && old != v && old.mayHold() {
		o.markReplaced(h, old)
	}
	if !o.Adopts() || old == v || h.undoing || !old.mayHold() && !v.mayHold() {
		return
	}
	child := old.Object()
	losesName := child != nil && child.parent == o && child.Adopted() && child.HasName(name) && child.flags&(flagSealed|flagAboveSeal) == 0
	if losesName {
		child.awake().rename(h, nil) // before its successor takes the name
	}
	o.holdAll(h, []Value{v}, slot)
	o.letGo(h, old)
	if losesName && child.parent == o && o.shape.Shared() {
		if other := slices.Index(o.slots.all(), old); other >= 0 {
			child.nameAfter(h, o.shape, other)
		}
	}
}
