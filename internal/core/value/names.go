package value

import (
	"slices"
)

// Namesakes is the objects in the tree that have one name. The heap keeps it current from when it is asked for
// until the next measure, so only documents that search by name pay for an index.
type Namesakes struct {
	name    string
	objects []*Object // may hold some that have been dropped or renamed since
	sweepAt int
}

// Named returns the index of the objects that have a name.
func (h *Heap) Named(name string) *Namesakes {
	h.Scan(len(name))
	if known := h.watched[name]; known != nil {
		return known
	}
	h.Charge(128 + len(name))
	found := &Namesakes{name: name}
	if h.cloner != nil {
		h.cloner.wakeNamed(name)
	}
	for _, root := range h.roots {
		for o := range root.walk(h) {
			if o.HasName(name) {
				found.objects = append(found.objects, o)
			}
		}
	}
	if h.watched == nil {
		h.watched = make(map[string]*Namesakes)
	}
	h.watched[name] = found
	return found
}

// None tells quickly that there is no such object. It may be false although there is none.
func (n *Namesakes) None() bool { return len(n.objects) == 0 }

// Objects returns them, oldest first. The slice must not be changed.
func (n *Namesakes) Objects(h *Heap) []*Object {
	h.Step(len(n.objects))
	n.sweep()
	return n.objects
}

func (n *Namesakes) sweep() {
	n.objects = slices.DeleteFunc(n.objects, func(o *Object) bool { return o.Dead() || !o.HasName(n.name) || o.inFreeTree() })
	slices.SortFunc(n.objects, func(a, b *Object) int { return int(int32(a.seq - b.seq)) })
	n.objects = slices.Compact(n.objects)
	n.sweepAt = 2*len(n.objects) + 8
}

// inFreeTree tells whether o is free or lies, not very deep, in a free object.
func (o *Object) inFreeTree() bool {
	const deepest = 16
	for depth := 0; o.parent != nil && depth < deepest; depth++ {
		o = o.parent
	}
	return o.Detached()
}

// noteName keeps the index current when a named object is made, moved, renamed or dropped.
func (h *Heap) noteName(o *Object) {
	if o.name == nil || h.watched == nil {
		return
	}
	if n := h.watched[*o.name]; n != nil {
		h.Names++
		n.objects = append(n.objects, o)
		if len(n.objects) > n.sweepAt {
			n.sweep()
		}
	}
}
