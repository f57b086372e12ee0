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
	var parts []Value
	if l := v.List(); l != nil {
		l.writable(r.h)
		parts = l.items
	} else if o := v.Object(); o != nil {
		parts = o.values()
	} else {
		return r.replace(v, depth)
	}
	r.h.Descend(Null(), depth)
	if r.room -= int64(listSize + Size*len(parts)); r.room < 0 {
		r.h.outOfMemory()
	}
	for i, part := range parts {
		r.h.Step(1)
		parts[i] = r.rewrite(part, depth+1)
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
