package rules

import "example.com/weft/internal/core/value"

func startAdopting(*value.Heap, value.Value) {}

func setSlot(h *value.Heap, o *value.Object, i int, v value.Value) {
	*o.Slot(int32(i)) = v
	name, _, _ := o.At(i)
	o.AdoptAll(h, v, &name)
}

// adoptAs makes a detached object the child of the object whose field holds it.
func adoptAs(h *value.Heap, parent, child *value.Object, name string) {
	parent.AdoptAll(h, child.Value(), &name)
}

// SetFree takes o from its parent.
func SetFree(h *value.Heap, o *value.Object) {}
