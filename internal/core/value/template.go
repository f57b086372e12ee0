package value

// Instantiate copies a template: lists, tuples and detached objects of plain fields, built by another heap that no
// longer changes them. It only reads the template, so any number of documents may copy one at once. A part that the
// template holds twice is copied twice.
func (h *Heap) Instantiate(template Value) Value { return h.instantiate(template, 0) }

func (h *Heap) instantiate(v Value, depth int) Value {
	var items []Value
	if l := v.List(); l != nil {
		list := h.ListOf(l.Items()...)
		v, items = list.As(v), list.Items()
	} else if o := v.Object(); o != nil {
		object := h.NewShaped(o.shape, o.values(), 0)
		v, items = object.Value(), object.slots.all()
	} else {
		return v.Portable()
	}
	h.Descend(Null(), depth)
	h.Step(1 + len(items)/4)
	for i, item := range items {
		if !item.tagged() {
			items[i] = h.instantiate(item, depth+1)
		}
	}
	return v
}
