package value

import (
	"cmp"
	"iter"
	"slices"
	"unsafe"
)

// What follows lets a decoder put a saved document together in another order than the one it grew in.

// NewField makes the entry of a field that is attached to nothing yet, and holds null.
func (h *Heap) NewField(name string) *Entry {
	h.Charge(int(unsafe.Sizeof(fieldEntry{})))
	return &(&fieldEntry{Entry{name: name, role: RoleField, seq: h.nextSeq(), stamp: h.stamp}, Null()}).Entry
}

// SetFieldValue replaces the value of the field that e must be.
func (e *Entry) SetFieldValue(v Value) { e.field().value = v }

// OrderOwners sorts the objects that e is attached to as they stand in wanted, after any that are not in it.
func (e *Entry) OrderOwners(h *Heap, wanted []*Object) {
	owners := e.Owners()
	if len(owners) < 2 {
		return
	}
	h.Step(4 * (len(owners) + len(wanted)))
	place := make(map[*Object]int, len(wanted))
	for i, o := range wanted {
		place[o] = i + 1
	}
	slices.SortStableFunc(owners, func(a, b *Object) int { return cmp.Compare(place[a], place[b]) })
	e.record(h)
	e.owner, e.extra.others = owners[0], owners[1:]
}

// ShareName renames o to a name that other objects may have too and that never changes. With nil, o is named
// after its id again.
func (o *Object) ShareName(h *Heap, name *string) {
	o.allowMove(h, "rename")
	o.rename(h, name)
}

// InitName names a new object, which the search by name does not find until it has been announced.
func (o *Object) InitName(name *string) { o.name = name }

// Announce lets the search by name find objects that were named with InitName.
func (h *Heap) Announce(objects iter.Seq[*Object]) {
	h.Names++
	if h.watched != nil {
		for o := range objects {
			h.Step(1)
			h.noteName(o)
		}
	}
}

// TakeChildren moves the children of from, a new object that is not in the tree, to the end of o's.
func (o *Object) TakeChildren(h *Heap, from *Object) {
	first := from.firstChild
	if first != nil {
		o.allowChild(h)
	}
	from.firstChild = nil
	for child := first; child != nil; {
		h.Fuel-- // an abort here would leave some behind
		next := child.next
		o.attach(h, child)
		child.index(h)
		if next == first {
			break
		}
		child = next
	}
	h.Epoch++
}

// InitAdopted makes a new child one that is adopted. Its parent counts the places that hold it when it starts adopting.
func (o *Object) InitAdopted() { o.flags |= flagAdopted }

// MetaAt returns the Meta of slot i of a new object.
func (o *Object) MetaAt(i int) *Meta { return o.shape.meta(i) }
