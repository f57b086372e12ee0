package value

// Copied collections cost nothing until they are written, by this rule: a variable or box that changes a collection
// first makes it its own with Own, and whatever takes a collection out of a variable or box goes through Share. So
// an owned collection has one holder, and a collection with several holders is never changed.

// Own returns v if its holder may change it in place, and otherwise a copy that it may.
func (h *Heap) Own(v Value) Value {
	if l := v.List(); l != nil && !l.Owned() {
		l = l.Fork(h)
		l.flags |= listOwned
		return l.As(v)
	}
	if m := v.Map(); m != nil && !m.owned {
		m = m.Fork(h)
		m.owned = true
		return m.As(v)
	}
	return v
}

// OwnedListOf is ListOf for a variable that is likely to change the list, which then needs no copy.
func (h *Heap) OwnedListOf(items ...Value) *List {
	l := h.ListOf(items...)
	l.flags |= listOwned
	return l
}

// IsOwned tells whether v is a collection that Own would return as it is.
func (v Value) IsOwned() bool {
	if l := v.List(); l != nil {
		return l.Owned()
	}
	m := v.Map()
	return m != nil && m.owned
}

const shareable = Sequences | Sorted | 1<<KindRef

// NeedsShare tells quickly whether Share could do anything to v.
func (v Value) NeedsShare() bool {
	return shareable>>(v.n>>kindShift&31)&1 != 0 && !v.tagged()
}

// Share returns v in a form that may be stored: read through a reference, and no longer anyone's own.
func (h *Heap) Share(v Value) Value {
	if shareable>>(v.n>>kindShift&31)&1 == 0 {
		return v
	}
	return h.share(v)
}

func (h *Heap) share(v Value) Value {
	v = h.Deref(v)
	if l := v.List(); l != nil && l.Owned() {
		if l.HasRefs() {
			return l.Fork(h).As(v) // references write into it, so it has to stay with its variable
		}
		l.flags &^= listOwned
	} else if m := v.Map(); m != nil {
		m.owned = false
	}
	return v
}
