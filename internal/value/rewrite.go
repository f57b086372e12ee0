package value

// Rewrite replaces each part of v that is no list or object with what change gives for it, in order and in place.
// V must be a tree that nothing else holds, such as Instantiate makes. Replacements are not looked into.
func (h *Heap) Rewrite(v Value, change func(Value) Value) Value { return h.rewrite(v, change, 0) }

func (h *Heap) rewrite(v Value, change func(Value) Value, depth int) Value {
	h.Step(1)
	if l := v.List(); l != nil {
		h.Descend(Null(), depth)
		for i, item := range l.items {
			l.items[i] = h.rewrite(item, change, depth+1)
		}
	} else if o := v.Object(); o != nil {
		h.Descend(Null(), depth)
		for i, item := range o.slots {
			o.slots[i] = h.rewrite(item, change, depth+1)
		}
	} else {
		return change(v)
	}
	return v
}
