package value

import (
	"slices"
	"unsafe"
)

// sleeper is an object of a copied document. While it is asleep it has its name and its place in the tree, and
// nothing else. So a copy costs only as much as the part of it that is used.
//
// Only its siblings, its parent and its parent's slots refer to an object that is asleep. Whatever reads those wakes
// it before it hands it out, so no other code meets one. An awake object's parent is awake.
type sleeper struct {
	Object
	original *Object
	cloner   *Cloner
}

// shell returns the twin of an object, which is asleep if it is new.
func (c *Cloner) shell(original *Object) *Object {
	return twinOf(&c.objects, original, func() *Object {
		if len(c.spare) == 0 {
			c.spare = make([]sleeper, 1)
		}
		s := &c.spare[0]
		c.spare = c.spare[1:]
		s.original, s.cloner = original, c
		s.shape, s.name, s.seq, s.mark, s.flags = noKeys, original.name, original.seq, original.mark, original.flags&^flagSleepers|flagAsleep
		s.holds, s.stamp = original.holds, original.stamp&frozenStamp
		return &s.Object
	})
}

// expectChildren makes the shells of a few children in one allocation. Any one of them keeps the others alive unseen,
// which is why it is only a few.
func (c *Cloner) expectChildren(parent *Object) {
	const mostTogether = 32
	count := 0
	for range parent.ring {
		count++
		if count == mostTogether {
			break
		}
	}
	if count > len(c.spare) {
		c.spare = make([]sleeper, count)
		c.objects.reserve(count)
	}
}

// object returns the twin of an object, or nil for nil. It is awake once the queue has been drained.
func (c *Cloner) object(original *Object) *Object {
	if original == nil {
		return nil
	}
	o := c.shell(original)
	if o.flags&flagAsleep != 0 {
		o.flags &^= flagAsleep
		c.pending = append(c.pending, pair{original.NonNil(), o.NonNil()})
		s := (*sleeper)(unsafe.Pointer(o))
		s.original, s.cloner = nil, nil
	}
	return o
}

// unseen does more of the copying while the document runs. Its memory was charged when the copy began, and it takes
// no steps: each part is copied only once, and cannot be left half done.
func (c *Cloner) unseen(request func()) {
	h := c.heap
	fuel := h.Fuel
	h.atomic++
	request()
	c.drain()
	h.atomic--
	h.Fuel = fuel
}

// awake returns o, which may be nil, after waking it.
func (o *Object) awake() *Object {
	if o != nil && o.flags&flagAsleep != 0 {
		o.wake()
	}
	return o
}

func (o *Object) wake() {
	s := (*sleeper)(unsafe.Pointer(o))
	c := s.cloner
	c.unseen(func() { c.object(s.original) })
}

// values returns the slots, with every object in them awake.
func (o *Object) values() []Value {
	if o.flags&flagSleepers != 0 {
		o.wakeChildren()
	}
	return o.slots.all()
}

func (o *Object) wakeChildren() {
	o.flags &^= flagSleepers
	for child := range o.ring {
		child.awake()
	}
}

// function returns the twin of a borrowed function.
func (c *Cloner) function(original *Func) (f *Func) {
	c.unseen(func() { f = c.Value(original.Value()).Func() })
	return f
}

// ownFuncs replaces borrowed functions by their twins.
func (extra *objectExtra) ownFuncs() {
	c := extra.lender
	c.unseen(func() { c.copyFuncs(extra) })
}

// wakeNamed wakes the objects that had a name in the original.
func (c *Cloner) wakeNamed(name string) {
	for _, root := range c.original.roots {
		for o := range root.walk(c.heap) {
			if o.HasName(name) {
				c.unseen(func() { c.object(o) })
			}
		}
	}
}

// Wake completes a lazy copy, and lets go of its original. It does nothing to any other heap.
func (h *Heap) Wake() {
	c := h.cloner
	if c == nil {
		return
	}
	h.cloner, c.lazy = nil, false
	c.unseen(func() {
		for _, slot := range slices.Clone(c.objects.slots) { // whatever is added from now on is copied whole
			if o := (*Object)(slot.made); o != nil {
				c.object((*Object)(slot.original))
				o.flags &^= flagSleepers
				if o.extra != nil && o.extra.lender != nil {
					c.copyFuncs(o.extra)
				}
			}
		}
	})
}
