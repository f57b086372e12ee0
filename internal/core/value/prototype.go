package value

// Methods returns the key under which an inline cache may remember o's methods, until the heap's Epoch changes.
func (o *Object) Methods() *Object { return o.methods }

// Prototype returns the prototype, or nil.
func (o *Object) Prototype() *Object {
	if o.methods == o {
		return o.extra.prototype
	}
	return o.methods
}

// SetPrototype links o to proto, or to none. It refuses, and reports false, if that would close a loop.
func (o *Object) SetPrototype(h *Heap, proto *Object) bool {
	if proto != o.Prototype() {
		o.allowDefinition(h, "change the prototype of")
	}
	if proto != nil {
		if proto == o || o.flags&flagPrototype != 0 && proto.Inherits(h, o) {
			return false
		}
		proto.flags |= flagPrototype
	}
	o.record(h)
	if o.methods == o {
		o.extra.prototype = proto
		h.Epoch++
	} else {
		o.methods = proto
		o.touch(h)
	}
	return true
}

// RestorePrototype is SetPrototype for undoing a change. It never aborts.
func (o *Object) RestorePrototype(h *Heap, proto *Object) {
	h.atomic++
	o.SetPrototype(h, proto)
	h.atomic--
}

// Inherits tells whether proto is in o's chain of prototypes.
func (o *Object) Inherits(h *Heap, proto *Object) bool {
	for p := o.Prototype(); p != nil; p = p.Prototype() {
		if p == proto {
			return true
		}
		h.Step(1)
	}
	return false
}

// Class returns the type that o is the prototype of, or nil.
func (o *Object) Class() *Class {
	if o.extra == nil {
		return nil
	}
	return o.extra.class
}

// DeclaredTypes returns the prototypes, outside the tree, of the types declared in o.
func (o *Object) DeclaredTypes() []*Object {
	if o.extra == nil {
		return nil
	}
	return o.extra.types
}
