package value

// Rewrite replaces each part of v that is no list or object with what change gives for it, in order and in place.
// Replacements are not looked into. A part that v holds twice is changed twice, and a value that could not be
// copied within the memory limit is refused, so that a few lists which share each other cannot be walked for years.
func (h *Heap) Rewrite(v Value, change func(Value) Value) Value {
	r := rewriter{h, change, h.Available()}
	return r.rewrite(v, 0)
}

type rewriter struct {
	h      *Heap
	change func(Value) Value
	room   int64
}

func (r *rewriter) rewrite(v Value, depth int) Value {
	l, o := v.List(), v.Object()
	if l == nil && o == nil {
		return r.replace(v, depth)
	}
	parts := contents(v)
	if o != nil {
		parts = o.values()
	}
	r.h.Descend(Null(), depth)
	r.room -= int64(listSize + Size*len(parts))
	if r.room < 0 {
		r.h.outOfMemory()
	}
	for i, part := range parts {
		r.h.Step(1)
		switch changed := r.rewrite(part, depth+1); {
		case changed == part:
		case l != nil:
			l.Set(r.h, i, changed)
		default:
			o.SetSlot(r.h, int32(i), changed)
		}
	}
	return v
}

func (r *rewriter) replace(v Value, depth int) Value {
	const shallow = 16 // not worth counting
	if depth > shallow {
		defer r.h.NestBy(Null(), depth)() // change may rewrite another value
	}
	return r.change(v)
}
