package value

import (
	"iter"
	"slices"
	"strings"
)

// Being a child and being held by a field are independent: a child lives until it is dropped, whether or not any
// field refers to it. The exceptions are in hold.go and sweep.go.

// Parent returns the parent, or nil.
func (o *Object) Parent() *Object { return o.parent }

// IsRoot tells whether o is one of the document's roots.
func (o *Object) IsRoot() bool { return o.flags&flagRoot != 0 }

// Dead tells whether o has been dropped.
func (o *Object) Dead() bool { return o.flags&flagDead != 0 }

// Detached tells whether o is alive but has no place in the tree yet, as a decoder or a host leaves it.
func (o *Object) Detached() bool {
	return o.parent == nil && o.flags&(flagRoot|flagDead) == 0 && o.Class() == nil
}

// Older tells whether o was made before other.
func (o *Object) Older(other *Object) bool { return o.seq < other.seq }

// ID returns the object's id, which it makes on first use.
func (o *Object) ID(h *Heap) string {
	if o.extra == nil || o.extra.id == "" {
		o.SetID(h, "")
	}
	return o.extra.id
}

// KnownID returns the id, or "" if nothing has asked for it yet.
func (o *Object) KnownID() string {
	if o.extra == nil {
		return ""
	}
	return o.extra.id
}

// SetID gives o an id, or a random one if that is empty or taken.
func (o *Object) SetID(h *Heap, id string) {
	if o.KnownID() != "" {
		o.allowDefinition(h, "change the id of")
	}
	extra := o.extend(h)
	o.record(h)
	if o.Dead() {
		extra.id = h.NewID()
		return
	}
	extra.id = h.register(o.Value(), extra.id, id)
}

// Name returns the object's name. One that was given none is named after its id.
func (o *Object) Name(h *Heap) string {
	if o.name == nil {
		o.rename(h, new(o.ID(h)))
	}
	return *o.name
}

// KnownName returns the name, and false if o has none yet.
func (o *Object) KnownName() (string, bool) {
	if o.name == nil {
		return "", false
	}
	return *o.name, true
}

// HasName tells whether o is called name.
func (o *Object) HasName(name string) bool { return o.name != nil && *o.name == name }

// SetName renames o, and changes no field.
func (o *Object) SetName(h *Heap, name string) {
	h.Charge(Size)
	h.Scan(len(name))
	if !o.HasName(name) {
		o.allowMove(h, "rename")
	}
	o.rename(h, &name)
}

func (o *Object) rename(h *Heap, name *string) {
	o.record(h)
	if h.watched == nil && (o.parent == nil || o.parent.extra == nil || o.parent.extra.children == nil) {
		o.name = name // no index knows of it
		return
	}
	h.noteName(o)
	o.unindex(h)
	o.name = name
	o.index(h)
	h.noteName(o)
}

// nameAfter gives o the name of a field.
func (o *Object) nameAfter(h *Heap, shape *Shape, slot int) {
	if !shape.Shared() {
		o.rename(h, new(shape.keys[slot])) // a dictionary's keys move
		return
	}
	o.rename(h, &shape.keys[slot])
	o.flags |= flagBorrowsName
}

// Path returns the names from the root down to o, joined by dots.
func (o *Object) Path(h *Heap) string {
	var names []string
	length := 0
	for ; o != nil; o = o.parent {
		h.Step(1)
		names = append(names, o.Name(h))
		length += len(*o.name) + 1
	}
	slices.Reverse(names)
	h.Charge(length)
	return strings.Join(names, ".")
}

// Top returns the ancestor that has no parent, and how many levels up it is.
func (o *Object) Top(h *Heap) (top *Object, depth int) {
	for top = o; top.parent != nil; top = top.parent {
		depth++
	}
	h.Step(depth / 4)
	return top, depth
}

// Within tells whether o is ancestor, or lies below it.
func (o *Object) Within(h *Heap, ancestor *Object) bool {
	for ; o != nil && o != ancestor; o = o.parent {
		h.Step(1)
	}
	return o != nil
}

// Distance returns the number of edges between two objects; across roots, the sum of their depths.
func (o *Object) Distance(h *Heap, other *Object) int {
	_, depth := o.Top(h)
	_, otherDepth := other.Top(h)
	distance := 0
	for ; o != other && depth+otherDepth > 0; distance++ {
		if depth >= otherDepth {
			o, depth = o.parent, depth-1
		} else {
			other, otherDepth = other.parent, otherDepth-1
		}
	}
	return distance
}

// Children yields the children, oldest first. The loop must not move or drop any of them.
func (o *Object) Children(yield func(*Object) bool) {
	if o.flags&flagSleepers != 0 {
		o.wakeChildren()
	}
	o.ring(yield)
}

// ring is Children that wakes none.
func (o *Object) ring(yield func(*Object) bool) {
	for child := o.firstChild; child != nil && yield(child); {
		child = child.next
		if child == o.firstChild {
			return
		}
	}
}

// Subtree yields o and its descendants, parents first, charging a step for each. It uses no stack, since a tree
// may be of any depth. The loop must not move or drop any of them.
func (o *Object) Subtree(h *Heap) iter.Seq[*Object] {
	return func(yield func(*Object) bool) {
		for at := range o.walk(h) {
			if !yield(at.awake()) {
				return
			}
		}
	}
}

// walk is Subtree that wakes none, and so does not get below one that stays asleep.
func (o *Object) walk(h *Heap) iter.Seq[*Object] {
	return func(yield func(*Object) bool) {
		for at := o; at != nil; at = at.following(o) {
			h.Step(1)
			if !yield(at) {
				return
			}
		}
	}
}

// following returns the object after o in a walk from top, or nil.
func (o *Object) following(top *Object) *Object {
	if o.firstChild != nil {
		return o.firstChild
	}
	for o != top && o.next == o.parent.firstChild {
		o = o.parent
	}
	if o == top {
		return nil
	}
	return o.next
}

const fewChildren = 8

// Child returns the oldest child of that name, or nil.
func (o *Object) Child(h *Heap, name string) *Object {
	h.Scan(len(name))
	if o.extra != nil && o.extra.children != nil {
		return o.extra.children[name].awake()
	}
	var found *Object
	seen := 0
	for child := range o.ring {
		seen++
		if child.HasName(name) {
			found = child
			break
		}
	}
	if seen > fewChildren {
		extra, byName := o.extend(h), make(map[string]*Object)
		o.record(h) // an index made now would not hold after a rollback
		for child := range o.ring {
			h.Step(1)
			switch {
			case child.name == nil:
			case byName[*child.name] != nil:
				o.flags |= flagNamesakes
			default:
				h.Charge(dictionaryCost)
				h.Scan(len(*child.name))
				byName[*child.name] = child
			}
		}
		extra.children = byName
	}
	return found.awake()
}

// siblingsByName returns the index that o belongs in, for changing, or nil.
func (o *Object) siblingsByName(h *Heap) map[string]*Object {
	if o.name == nil || o.parent == nil || o.parent.extra == nil || o.parent.extra.children == nil {
		return nil
	}
	o.parent.record(h)
	o.parent.extra.indexChanges++
	return o.parent.extra.children
}

func (o *Object) index(h *Heap) {
	if byName := o.siblingsByName(h); byName != nil {
		if byName[*o.name] == nil {
			byName[*o.name] = o
		} else {
			o.parent.flags |= flagNamesakes
		}
	}
}

func (o *Object) unindex(h *Heap) {
	if byName := o.siblingsByName(h); byName != nil && byName[*o.name] == o {
		delete(byName, *o.name)
		if o.parent.flags&flagNamesakes != 0 {
			o.parent.extra.children = nil
		}
	}
}

// AddChild makes the new, detached object child the last child of o.
func (o *Object) AddChild(h *Heap, child *Object) {
	o.allowChild(h)
	o.attach(h, child)
}

func (o *Object) attach(h *Heap, child *Object) {
	o.link(h, child)
	if h.Sweeping && !h.Merging {
		child.flags |= flagTransient
		h.transients = true
	}
}

// link is Adopt that the journal records.
func (o *Object) link(h *Heap, child *Object) {
	if h.stamp != 0 {
		o.record(h)
		child.record(h)
		if first := o.firstChild; first != nil {
			first.record(h)
			first.previous.record(h)
		}
	}
	o.Adopt(child)
}

// Adopt is AddChild for an o that is new itself.
func (o *Object) Adopt(child *Object) {
	child.parent = o
	if first := o.firstChild; first == nil {
		o.firstChild, child.next, child.previous = child, child, child
	} else {
		child.next, child.previous = first, first.previous
		first.previous.next, first.previous = child, child
	}
}

// NewChild makes an empty child of o, with no name and no field.
func (o *Object) NewChild(h *Heap) *Object {
	child := h.NewObject()
	o.AddChild(h, child)
	return child
}

// NewMember makes an empty child of o with a name, and a field of that name which holds it.
func (o *Object) NewMember(h *Heap, name string) *Object {
	child := o.NewChild(h)
	child.SetName(h, name)
	o.Put(h, name, child.Value())
	return child
}

// AdoptAll makes the detached objects in v, at any depth, descendants of o, each named after the field that holds
// it. The one that v itself is gets name, unless that is nil. If o is adopting, they stay free until a field holds v.
func (o *Object) AdoptAll(h *Heap, v Value, name *string) {
	if o.Adopts() {
		h.StartAdopting(v)
	} else if child := o.adoptAll(h, v, v, 0); child != nil && name != nil {
		child.rename(h, name)
		child.flags |= flagBorrowsName
	}
}

// adoptAll returns the object that v is, if it has become a child.
func (o *Object) adoptAll(h *Heap, v, top Value, depth int) *Object {
	const containers = Sequences | 1<<KindObject
	if l := v.List(); l != nil {
		h.Descend(top, depth)
		h.Step(1 + l.Len()/4)
		for _, item := range l.Items() {
			if item.In(containers) {
				o.adoptAll(h, item, top, depth+1)
			}
		}
		return nil
	}
	child := v.Object()
	if child == nil || !child.Detached() || child.flags&(flagSealed|flagAboveSeal) != 0 || child.encloses(h, o) {
		return nil
	}
	h.Descend(top, depth)
	h.Step(1)
	o.AddChild(h, child)
	for i, item := range child.slots.all() {
		if item.In(containers) && !child.Adopts() && child.adoptAll(h, item, top, depth+1) != nil {
			item.Object().nameAfter(h, child.shape, i)
		}
	}
	return child
}

func (o *Object) unlink(h *Heap) {
	o.record(h)
	if o.IsRoot() {
		h.Step(len(h.roots) / 8)
		h.roots = without(h.roots, o)
		o.flags &^= flagRoot
		h.Names++
	}
	if o.parent == nil {
		return
	}
	if h.stamp != 0 {
		o.parent.record(h)
		o.previous.record(h)
		o.next.record(h)
	}
	o.unindex(h)
	switch {
	case o.next == o:
		o.parent.firstChild = nil
	case o.parent.firstChild == o:
		o.parent.firstChild = o.next
	}
	o.previous.next, o.next.previous = o.next, o.previous
	o.parent, o.next, o.previous = nil, nil, nil
	o.flags &^= flagAdopted
	o.holds = 0
}

// MoveTo makes o a child of parent and changes no field. It refuses, and reports false, if parent is o or lies
// below it, or if either has been dropped.
func (o *Object) MoveTo(h *Heap, parent *Object) bool {
	if o.Dead() || parent.Dead() || parent.Within(h, o) {
		return false
	}
	o.allowMove(h, "move")
	parent.allowChild(h)
	o.unlink(h)
	parent.link(h, o)
	o.index(h)
	h.noteName(o)
	h.Names++
	h.Epoch++
	return true
}

// Drop deletes o, its descendants, the types declared in them and the entries attached nowhere else. Other
// references to them dangle.
func (o *Object) Drop(h *Heap) { o.drop(h, flagDead) }

// Erase is Drop, after which every field that holds one of the objects counts as removed. Such fields are found
// when they are next looked at, so erasing does not search the document.
func (o *Object) Erase(h *Heap) {
	h.erasures++
	o.drop(h, flagDead|flagErased)
}

func (o *Object) drop(h *Heap, flags uint16) {
	o.AllowDrop(h)
	// Leaves go first, so that the tree is sound at every moment and no stack is needed.
	for at := o; ; {
		for at.firstChild != nil {
			at = at.firstChild.awake()
		}
		h.Step(1)
		for _, proto := range at.DeclaredTypes() {
			h.undefine(proto) // instances elsewhere keep their methods; only the name goes
		}
		parent := at.parent
		h.atomic++
		at.unlink(h)
		at.empty(h, flags)
		h.atomic--
		if at == o {
			return
		}
		at = parent
	}
}

func (o *Object) empty(h *Heap, flags uint16) {
	o.recordAll(h)
	o.flags = o.flags&^(flagSealed|flagAboveSeal) | flags
	o.stamp &^= frozenStamp
	h.noteName(o)
	o.touch(h)
	o.clearFields(h)
	o.shape, o.slots, o.methods = noKeys, row{}, nil
	extra := o.extra
	if extra == nil {
		return
	}
	h.undefine(o)
	h.setID(extra.id, Value{})
	funcs, opaque := o.Funcs(), extra.opaque
	*extra = objectExtra{id: extra.id, indexChanges: extra.indexChanges + 1}
	for _, f := range funcs {
		f.disown(h, o)
		h.Epoch++
	}
	for _, e := range opaque {
		e.disown(h, o)
	}
}
