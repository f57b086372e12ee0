package value

import (
	"slices"

	"example.com/weft/internal/core/source"
)

// A seal fixes the behaviour of a part of a document: an object and its descendants. Every function of this package
// that changes an object, a function or a field asks here first, and aborts with an error that a document can catch.
// So no library can forget to. The checks come before the first change, and are skipped inside an atomic one.

// seal is what a sealed object knows. It is immutable.
type seal struct {
	heap   *Heap   // pays for the copies that reading a frozen field makes
	covers []cover // one for each part that it was sealed with
	// The rest is for a part itself.
	removable    bool
	confinements []Value
}

type cover struct {
	part   *Object
	frozen bool
}

const sealSize = 96

// SealedCode is the code of the error from Refusal.
const SealedCode = "Sealed"

// Refusal makes the error for what a seal or a confinement forbids.
func Refusal(format string, args ...any) *source.Error {
	e := source.Errorf(source.Runtime, "sealed: "+format, args...)
	e.Code = SealedCode
	return e
}

// Warden decides what confined code may change.
type Warden interface {
	// MayChange is asked before a change to o, to its entries or to its place. It is asked about nil before a root is
	// made. It must not abort.
	MayChange(o *Object) bool
}

// Confine has every change to an object cleared with w, or with nobody if that is nil. It returns the warden before.
func (h *Heap) Confine(w Warden) Warden {
	before := h.warden
	h.warden = w
	h.setStamp(h.stamp)
	return before
}

// Confined tells whether there is a warden.
func (h *Heap) Confined() bool { return h.warden != nil }

// Sealed tells whether o belongs to a sealed part.
func (o *Object) Sealed() bool { return o.flags&flagSealed != 0 }

// Frozen tells whether o's fields are sealed too.
func (o *Object) Frozen() bool { return o.stamp&frozenStamp != 0 }

// IsPart tells whether a seal was made on o itself.
func (o *Object) IsPart() bool {
	return o.Sealed() && slices.ContainsFunc(o.extra.seal.covers, func(c cover) bool { return c.part == o })
}

// Part returns the nearest part at or above o, or nil. O itself need not be sealed.
func (o *Object) Part() *Object {
	for o != nil && !o.IsPart() {
		o = o.parent
	}
	return o
}

// HasSeals tells whether anything in the document has ever been sealed.
func (h *Heap) HasSeals() bool { return h.hasSeals }

// Confinements returns what AddConfinement has given the part o, oldest first. The slice must not be changed.
func (o *Object) Confinements() []Value {
	if !o.Sealed() {
		return nil
	}
	return o.extra.seal.confinements
}

// AddConfinement keeps the terms of a confinement, which only the language understands, with the part o.
func (o *Object) AddConfinement(h *Heap, terms Value) {
	h.Charge(sealSize + Size*len(o.Confinements()))
	s := *o.extra.seal
	s.confinements = append(slices.Clip(s.confinements), terms)
	o.record(h)
	o.extra.seal = &s
	h.Epoch++
}

// Seal makes o a part, with its present descendants and the types declared in them. Sealing again only tightens.
func (o *Object) Seal(h *Heap, frozen, removable bool) {
	o.allowChange(h)
	members := o.members(h)
	fields := make([][]Value, len(members)) // copies, so that no collection from before still reaches a frozen field
	for i, member := range members {
		h.Charge(extraSize + sealSize)
		if frozen && !member.Frozen() {
			fields[i] = member.copyFields(h)
		}
	}
	removable = removable && (!o.IsPart() || o.extra.seal.removable)
	h.atomic++
	for i, member := range members {
		member.addCover(h, cover{o, frozen}, fields[i])
	}
	o.extra.seal.removable = removable // addCover has just made this one
	for above := o.parent; above != nil; above = above.parent {
		above.record(h)
		above.flags |= flagAboveSeal
	}
	h.hasSeals = true
	h.Epoch++
	h.atomic--
}

// members returns o, its descendants and the prototypes that are declared in any of them.
func (o *Object) members(h *Heap) (members []*Object) {
	for member := range o.Subtree(h) {
		h.Charge(8 * (1 + len(member.DeclaredTypes())))
		members = append(append(members, member), member.DeclaredTypes()...)
	}
	return members
}

func (o *Object) copyFields(h *Heap) []Value {
	h.Charge(Size * o.slots.len())
	copies := make([]Value, o.slots.len())
	for i := range o.values() {
		copies[i] = h.CopyCollections(o.stored(i))
	}
	return copies
}

// addCover seals o alone. Fields is what it holds from now on, if it is being frozen.
func (o *Object) addCover(h *Heap, added cover, fields []Value) {
	o.recordAll(h)
	s := seal{heap: h}
	if o.Sealed() {
		s = *o.extra.seal
	}
	if i := slices.IndexFunc(s.covers, func(c cover) bool { return c.part == added.part }); i >= 0 {
		added.frozen = added.frozen || s.covers[i].frozen
		s.covers = without(s.covers, s.covers[i])
	}
	s.covers = append(slices.Clip(s.covers), added)
	o.flags |= flagSealed
	for i, v := range fields {
		if v != o.stored(i) {
			o.store(h, i, v)
		}
	}
	o.setSeal(h, &s)
}

func (o *Object) setSeal(h *Heap, s *seal) {
	o.extend(h).seal = s
	if len(s.covers) == 0 {
		o.extra.seal = nil
		o.flags &^= flagSealed
	}
	for i := range o.slots.len() {
		if f := o.stored(i).Func(); f != nil {
			f.record(h)
			f.sealed = o.Sealed()
		}
	}
	if frozen := slices.ContainsFunc(s.covers, func(c cover) bool { return c.frozen }); frozen != o.Frozen() {
		o.stamp ^= frozenStamp
		o.hideCollections(h)
	}
}

// hideCollections gives o a shape that no cache has seen, in which Locate does not find the fields that have to be
// copied when they are read.
func (o *Object) hideCollections(h *Heap) {
	if o.shape.Shared() {
		o.shape = &Shape{keys: slices.Clip(o.shape.keys), metas: slices.Clip(o.shape.metas), owner: h.identity()}
	} else {
		o.compact()
		o.shape.copied = nil
	}
	for i := 0; o.Frozen() && i < o.slots.len(); i++ {
		o.shape.copied = append(o.shape.copied, o.stored(i).In(mutable))
	}
}

// Unseal lifts the seal and the confinements that were made on o. What another part covers stays sealed.
func (o *Object) Unseal(h *Heap) {
	members := o.members(h)
	h.atomic++
	for _, member := range members {
		if !member.Sealed() {
			continue
		}
		member.recordAll(h)
		s := *member.extra.seal
		s.covers = slices.DeleteFunc(slices.Clone(s.covers), func(c cover) bool { return c.part == o })
		if member == o {
			s.removable, s.confinements = false, nil
		}
		member.setSeal(h, &s)
	}
	for at := o; at != nil && !at.holdsSeal(h); at = at.parent {
		at.record(h)
		at.flags &^= flagAboveSeal
	}
	h.Epoch++
	h.atomic--
}

// holdsSeal tells whether o or one of its descendants is sealed.
func (o *Object) holdsSeal(h *Heap) bool {
	for at := range o.Subtree(h) {
		if at.Sealed() {
			return true
		}
	}
	return false
}

// Removable tells whether o is a part that may be dropped whole.
func (o *Object) Removable(h *Heap) bool { return o.IsPart() && o.sealsAllowDrop(h) }

// sealsAllowDrop tells whether o lies in no other part, and all the parts at or below it are removable.
func (o *Object) sealsAllowDrop(h *Heap) bool {
	if o.parent.Part() != nil || o.Sealed() && !o.IsPart() {
		return false
	}
	for at := range o.Subtree(h) {
		if at.IsPart() && !at.extra.seal.removable {
			return false
		}
	}
	return true
}

// mutable is the kinds that can change without an object changing.
const mutable = Sequences | Sorted | 1<<KindBox | 1<<KindPrompt

// CopyCollections copies the collections, boxes and prompts in v, at every depth. Objects stay as they are.
func (h *Heap) CopyCollections(v Value) Value { return h.copyCollections(v, v, 0) }

func (h *Heap) copyCollections(v, top Value, depth int) Value {
	if !v.In(mutable) {
		return v
	}
	h.Descend(top, depth)
	h.Step(1)
	switch l, m, p := v.List(), v.Map(), v.Prompt(); {
	case p != nil:
		made := h.NewPrompt(p.Text, p.Tag)
		made.Children = h.copyCollections(p.Children.Value(), top, depth).List()
		return made.Value()
	case v.IsBox():
		return h.NewCell(h.copyCollections(v.Cell().value, top, depth+1)).Box()
	case l != nil && h.flatten(v):
		return l.Fork(h).As(v)
	case l != nil:
		made := h.ListOf(l.Items()...)
		for i, item := range made.Items() {
			*made.items.at(i) = h.copyCollections(item, top, depth+1)
		}
		return made.As(v)
	case h.flatten(v):
		return m.Fork(h).As(v)
	default:
		made := h.NewMap()
		for key, item := range m.All(h) {
			made.Put(h, h.copyCollections(key, top, depth+1), h.copyCollections(item, top, depth+1))
		}
		return made.As(v)
	}
}

// restricted tells whether a change to o needs a closer look.
func (o *Object) restricted(h *Heap) bool {
	return (o.flags&(flagSealed|flagAboveSeal) != 0 || h.warden != nil) && h.atomic == 0
}

func (h *Heap) mayChange(o *Object) bool {
	return h.warden == nil || h.atomic > 0 || h.warden.MayChange(o)
}

func (o *Object) refuse(action, why string) {
	name, named := o.KnownName()
	if !named {
		name = "this object"
	}
	Abort(Refusal("cannot %s %s: %s", action, source.Clip(name, 60), why))
}

// allowChange aborts if confined code may not change o at all.
func (o *Object) allowChange(h *Heap) {
	if !h.mayChange(o) {
		o.refuse("change", "it lies outside the confined part")
	}
}

// allowField aborts unless a field that holds old, or void, may hold v, or be removed if that is void.
func (o *Object) allowField(h *Heap, name string, old, v Value) {
	if !o.restricted(h) {
		return
	}
	o.allowChange(h)
	fixed := func(v Value) bool { return v.Func() != nil || v.Object() != nil && v.Object().Sealed() }
	action := "change the field `" + source.Clip(name, 60) + "` of"
	switch {
	case o.Frozen():
		o.refuse(action, "its fields are frozen")
	case o.Sealed() && (fixed(old) || fixed(v)):
		o.refuse(action, "a sealed object keeps the fields that hold functions or sealed objects, and gains none")
	}
}

// allowDefinition aborts unless o's functions, attributes and prototype may change.
func (o *Object) allowDefinition(h *Heap, action string) {
	if !o.restricted(h) {
		return
	}
	o.allowChange(h)
	if o.Sealed() {
		o.refuse(action, "it is sealed")
	}
}

// allowChild aborts unless o may gain or lose a child.
func (o *Object) allowChild(h *Heap) {
	if !o.restricted(h) {
		return
	}
	o.allowChange(h)
	if o.Frozen() {
		o.refuse("change the children of", "it is frozen")
	}
}

// allowMove aborts unless o may get another name or parent.
func (o *Object) allowMove(h *Heap, action string) {
	if !o.restricted(h) {
		return
	}
	o.allowChange(h)
	if o.flags&(flagSealed|flagAboveSeal) != 0 && o.holdsSeal(h) {
		o.refuse(action, "it is sealed, or a sealed object lies in it")
	}
}

// AllowDrop aborts unless o may be dropped. It is for a caller that has something to do before it drops o.
func (o *Object) AllowDrop(h *Heap) {
	if !o.restricted(h) {
		return
	}
	o.allowChange(h)
	if o.flags&(flagSealed|flagAboveSeal) != 0 && o.holdsSeal(h) && !o.sealsAllowDrop(h) {
		o.refuse("drop", "it is sealed, or a sealed object lies in it")
	}
}

// allowChange aborts unless e may be renamed, annotated, attached or detached.
func (e *Entry) allowChange(h *Heap) {
	if !h.hasSeals && h.warden == nil || h.atomic > 0 {
		return
	}
	if e.sealed {
		Abort(Refusal("cannot change this function: a sealed object holds it"))
	}
	for _, o := range e.Owners() {
		switch {
		case e.role == RoleField:
			o.allowField(h, e.name, e.stored(), Value{})
		case e.role == RoleFunc && e.name != "":
			o.allowDefinition(h, "change the function `"+source.Clip(e.name, 60)+"` of")
		case e.role == RoleFunc:
			o.allowChange(h)
		default:
			o.allowField(h, "(data)", Value{}, Value{})
		}
	}
}

// allowListing aborts unless o may list e under a name.
func (e *Entry) allowListing(h *Heap, o *Object, name string) {
	switch e.role {
	case RoleFunc:
		o.allowDefinition(h, "add a function to")
	case RoleField:
		if i := o.shape.find(name); i >= 0 {
			o.allowField(h, name, o.stored(i), e.stored())
		}
		o.allowField(h, name, Value{}, e.stored())
	default:
		o.allowField(h, "(data)", Value{}, Value{})
	}
}

// allowType aborts unless proto may be registered as the prototype of class.
func (h *Heap) allowType(proto *Object, class *Class) {
	proto.allowDefinition(h, "make a type of")
	if class.Scope != proto {
		class.Scope.allowDefinition(h, "declare a type in")
	}
	if h.hasSeals && slices.ContainsFunc(h.types[class.Name], (*Object).Sealed) {
		Abort(Refusal("cannot declare a type %s: a sealed type has that name", source.Clip(class.Name, 60)))
	}
}

// ReadInPlace makes frozen fields give their own collections, and not copies, until done is called. It is for code
// that only looks, and that has to recognise a collection which it has met before.
func (h *Heap) ReadInPlace() (done func()) {
	before := h.readsInPlace
	h.readsInPlace = true
	return func() { h.readsInPlace = before }
}

// thawed returns what reading gives for v, which a field of the frozen object o holds.
func (o *Object) thawed(v Value) Value {
	if h := o.extra.seal.heap; !h.readsInPlace {
		return h.CopyCollections(v)
	}
	return v
}

// Exempt runs a short change of the host's that no seal or confinement refuses, and no limit stops.
func (h *Heap) Exempt(change func()) {
	h.atomic++
	defer func() { h.atomic-- }()
	change()
}
