package value

import (
	"cmp"
	"slices"
	"unsafe"
)

// What follows lets a decoder put a saved document together in another order than the one it grew in.

// NewField makes the entry of a field that is attached to nothing yet, and holds null.
func (h *Heap) NewField(name string) *Entry {
	h.Charge(int(unsafe.Sizeof(fieldEntry{})))
	return &(&fieldEntry{Entry{name: name, role: RoleField, seq: h.nextSeq()}, Null()}).Entry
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
	e.owner, e.extra.others = owners[0], owners[1:]
}

// ShareName renames o to a name that other objects may have too and that never changes. With nil, o is named
// after its id again.
func (o *Object) ShareName(h *Heap, name *string) { o.rename(h, name) }
