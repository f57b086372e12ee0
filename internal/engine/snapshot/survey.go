package snapshot

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/unparse"
)

// Survey is what an export holds: which objects and entries belong to it, and which values it holds more than once.
// Its methods abort where a budget is spent or a value cannot be stored.
type Survey struct {
	// Top is the exported object, or the main root.
	Top *value.Object
	// Whole is set if the export is the whole document.
	Whole bool

	m        *vm.Machine
	withhold bool         // what is marked #[no-export] is left out
	only     *value.Entry // if it is set, all that Top gives
	// patch, if it is set, narrows the survey full to what source text has not said.
	patch *unparse.Patch
	full  *Survey

	origins map[*value.Object]uint8
	objects []*value.Object // the keys of origins, as they were met
	// withheld holds the children that only a field which is left out holds, so far.
	withheld map[*value.Object]bool
	uses     map[value.Value]int // of collections, boxes and prompts, and of entries as data
	entries  []*value.Entry
	keys     map[value.Value]bool // the objects, and the entries as data, that are in the keys of sets and maps
	inKey    bool
	holders  map[*value.Entry]place // where each entry was first met
	cells    map[*value.Cell]bool   // the captured variables that have been met
	modules  modules

	at                    place
	nextObject, nextEntry int // the first of each whose content has not been looked at
}

// place is where a value is, for messages.
type place struct {
	object *value.Object
	steps  value.Path
}

// NewSurvey surveys an object, or the whole document if that is nil. With withhold, it leaves out what is marked
// #[no-export].
func NewSurvey(m *vm.Machine, o *value.Object, withhold bool) *Survey {
	s := newSurvey(m, o)
	s.withhold = withhold
	s.run()
	// In the current edition every object has an id, which code may ask for after the export and look for after an
	// import. So an export that such code asks for settles them all.
	if caller := rules.ByRules(m.Rules()); withhold && caller != nil && caller.ObjectsHaveIDs {
		for o := range s.Objects {
			if o != s.Top {
				o.ID(&m.Heap)
			}
		}
	}
	return s
}

func newSurvey(m *vm.Machine, o *value.Object) *Survey {
	s := &Survey{
		Top: o, Whole: o == nil, m: m, origins: make(map[*value.Object]uint8), withheld: make(map[*value.Object]bool),
		uses: make(map[value.Value]int), keys: make(map[value.Value]bool), holders: make(map[*value.Entry]place),
		cells: make(map[*value.Cell]bool),
	}
	if s.Whole {
		s.Top = m.Main()
	}
	return s
}

func (s *Survey) run() {
	s.add(s.Top, originTop)
	if s.Whole {
		for _, root := range s.m.Roots()[1:] {
			s.add(root, originRoot)
		}
	}
	// The tree comes first, so that a reference can tell what is outside it.
	if s.only == nil {
		s.spread(0)
	}
	s.drain()
}

// drain looks at the content of everything that has been met.
func (s *Survey) drain() {
	for s.nextObject < len(s.objects) || s.nextEntry < len(s.entries) {
		if s.nextObject < len(s.objects) {
			s.nextObject++
			s.object(s.objects[s.nextObject-1])
		} else {
			s.nextEntry++
			s.entryContent(s.entries[s.nextEntry-1])
		}
	}
}

// Holds tells whether o and its content are in the export.
func (s *Survey) Holds(o *value.Object) bool {
	origin, met := s.origins[o]
	return met && (origin < originDropped || origin > originOutside)
}

// Objects yields the objects that the export holds.
func (s *Survey) Objects(yield func(*value.Object) bool) {
	for _, o := range s.objects {
		s.m.Step(1)
		if s.Holds(o) && !yield(o) {
			return
		}
	}
}

// Entries returns the entries that the export holds or refers to.
func (s *Survey) Entries() []*value.Entry { return s.entries }

// Uses returns how many places hold a collection, a box, a prompt or an entry. Being attached is no use.
func (s *Survey) Uses(v value.Value) int { return s.uses[identity(v)] }

// IsKey tells whether the age of an object or an entry decides the order of some set or map.
func (s *Survey) IsKey(v value.Value) bool { return s.keys[identity(v)] }

func identity(v value.Value) value.Value {
	if e := v.Entry(); e != nil {
		return e.Data()
	}
	return v
}

// Omits tells whether a field or function with that meta is left out.
func (s *Survey) Omits(meta *value.Meta) bool {
	return s.withhold && unparse.Withholds(meta)
}

func (s *Survey) met(o *value.Object) bool {
	_, met := s.origins[o]
	return met
}

func (s *Survey) add(o *value.Object, origin uint8) {
	if !s.met(o) {
		s.m.Charge(96)
		s.origins[o], s.objects = origin, append(s.objects, o)
	}
}

// scopeOf returns the object that declares the type whose prototype o is, if it still exists.
func scopeOf(o *value.Object) *value.Object {
	if class := o.Class(); class != nil && class.Declared && !class.Scope.Dead() {
		return class.Scope
	}
	return nil
}

// spread adds the descendants and the types of the objects from number first on.
func (s *Survey) spread(first int) {
	for i := first; i < len(s.objects); i++ {
		o := s.objects[i]
		for k := 0; s.withhold && k < o.Len(); k++ {
			if _, v, meta := o.At(k); s.Omits(meta) {
				s.withholdIn(o, v, make(map[value.Value]bool), 0)
			}
		}
		for child := range o.Children {
			s.m.Step(1)
			if scopeOf(child) == nil && !s.withheld[child] && !s.secret(child) {
				s.add(child, originOwn)
			}
		}
		for _, proto := range o.DeclaredTypes() {
			s.m.Step(1)
			if scopeOf(proto) == o {
				s.add(proto, originOwn)
			}
		}
	}
}

func (s *Survey) secret(o *value.Object) bool { return s.withhold && o.Attrs().Has("no-export") }

// withholdIn keeps back those children of holder that are in v.
func (s *Survey) withholdIn(holder *value.Object, v value.Value, seen map[value.Value]bool, depth int) {
	h := &s.m.Heap
	h.Step(1)
	v = h.Content(v)
	if v.Object() != nil && v.Object().Parent() == holder {
		s.withheld[v.Object()] = true
	}
	if !v.In(value.Sequences|value.Sorted) || seen[v] {
		return
	}
	h.Descend(v, depth)
	h.Charge(48)
	seen[v] = true
	for _, item := range h.Parts(v) {
		s.withholdIn(holder, item, seen, depth+1)
	}
}

// reach notes a reference to o, which may be nil.
func (s *Survey) reach(o *value.Object) {
	if o == nil || s.met(o) {
		return
	}
	switch {
	case o.Value().IsErased():
		s.add(o, originErased)
	case o.Dead():
		s.add(o, originDropped)
	case s.patch != nil && s.full.Holds(o):
		s.narrowTo(o)
	case s.patch == nil || !s.full.met(o): // the state of a module is found only now
		if homeless := s.homeless(o); homeless != nil {
			first := len(s.objects)
			s.add(homeless, originOwn)
			s.spread(first)
			s.reach(o)
		}
	}
	s.add(o, originOutside)
}

// homeless returns o or the ancestor that a reference to o brings into the export: one that has no place in the
// document, or that has only been withheld. It returns nil if o belongs elsewhere.
func (s *Survey) homeless(o *value.Object) *value.Object {
	for scopes := 0; ; {
		s.m.Step(1)
		above := scopeOf(o)
		scopes++
		if above == nil {
			above, scopes = o.Parent(), scopes-1
		}
		switch {
		case s.met(o) || o.IsRoot() || s.secret(o):
			return nil
		case above == nil || s.withheld[o] || scopes > s.m.Limits.Nesting: // a scope may have been moved into its own type
			return o
		}
		o = above
	}
}

// object looks at the content of o.
func (s *Survey) object(o *value.Object) {
	if !s.Holds(o) {
		return
	}
	s.at = place{o, s.at.steps[:0]}
	for _, field := range s.fields(o, nil) {
		s.at.steps = append(s.at.steps[:0], value.Str(field.name))
		if field.entry != nil {
			s.entry(field.entry)
		} else {
			s.value(field.value, 0)
			s.attrs(field.meta.Attributes())
		}
	}
	for _, e := range s.attached(o) {
		s.at.steps = append(s.at.steps[:0], value.Str(e.Name()))
		s.entry(e)
	}
	s.at.steps = s.at.steps[:0]
	parts := s.parts(o)
	if parts&hasParent != 0 {
		s.reach(o.Parent())
	}
	if parts&hasPrototype != 0 {
		s.reach(o.Prototype())
	}
	if parts&hasAttributes != 0 {
		s.attrs(o.Attrs())
	}
	if class := s.class(o); class != nil {
		s.reach(class.Scope)
		for _, field := range class.Fields {
			s.value(field.Default, 0)
			s.attrs(field.Meta.Attributes())
		}
	}
	if s.patch != nil {
		s.unwrittenChildren(o)
	}
}

// unwrittenChildren reaches the children that a patch has to make or to put in order.
func (s *Survey) unwrittenChildren(o *value.Object) {
	for child := range o.Children {
		s.m.Step(1)
		if s.full.Holds(child) && (s.patch.Objects[child] == nil || s.reorders(o)) {
			s.reach(child)
		}
	}
}

// field is a field as it is stored.
type field struct {
	name  string
	value value.Value
	meta  *value.Meta
	entry *value.Entry // if it has an identity
}

// fields appends the fields of o that are stored.
func (s *Survey) fields(o *value.Object, into []field) []field {
	if s.only != nil && o == s.Top {
		if s.only.Role() == value.RoleField {
			into = append(into, field{name: s.only.Name(), entry: s.only})
		}
		return into
	}
	written := s.written(o)
	_, _, plain := o.Plain()
	s.m.Step(o.Len())
	into = slices.Grow(into, o.Len())
	for i := range o.Len() {
		name, v, meta := o.At(i)
		if v.IsErased() || s.Omits(meta) || written != nil && !written.Fields[name] {
			continue
		}
		f := field{name: name, value: v.OrNull(), meta: meta}
		if !plain {
			f.entry = o.KnownFieldEntry(name)
			if f.entry != nil {
				f.meta = nil
			}
		}
		into = append(into, f)
	}
	return into
}

// attached returns the functions and the opaque data of o that are stored.
func (s *Survey) attached(o *value.Object) (entries []*value.Entry) {
	if s.only != nil && o == s.Top {
		if e := s.only; e.Role() == value.RoleOpaque || e.Role() == value.RoleFunc && e.Name() != "" {
			return []*value.Entry{e}
		}
		return nil
	}
	for _, f := range o.Funcs() {
		if amended, written := s.writtenFunc(&f.Entry); !s.Omits(f.Meta()) && (amended || !written) {
			entries = append(entries, &f.Entry)
		}
	}
	s.m.Step(len(o.Funcs()))
	return append(entries, o.OpaqueEntries()...)
}

// parts returns what is stored of o besides its fields and entries.
func (s *Survey) parts(o *value.Object) int {
	_, named := o.KnownName()
	parts := flag(o.Parent() != nil, hasParent) | flag(named, hasName) | flag(o.Prototype() != nil, hasPrototype) |
		flag(o.KnownID() != "", hasID) | flag(len(o.Attrs()) > 0, hasAttributes) |
		flag(o.Adopts(), hasAdoption) | flag(o.Adopted() && s.Holds(o.Parent()), hasAdopter)
	if w := s.written(o); w != nil {
		parts &= flag(s.reorders(o.Parent()), hasParent) | flag(w.Name, hasName) | flag(w.Prototype, hasPrototype) |
			flag(w.ID, hasID)
		parts |= flag(w.Name && !named, hasNoName) | flag(w.Attrs, hasAttributes)
	}
	switch {
	case o != s.Top || s.Whole:
		return parts
	case s.only != nil:
		return 0
	}
	return parts & (hasPrototype | hasAttributes) // the rest is the target's own
}

// class returns the class of o, if that is stored.
func (s *Survey) class(o *value.Object) *value.Class {
	class := o.Class()
	if w := s.written(o); w != nil && !w.Class || class != nil && o == s.Top && (s.only != nil || class.Declared) {
		return nil
	}
	return class
}

func (s *Survey) attrs(attrs value.Attrs) {
	for _, a := range attrs {
		s.m.Step(1)
		s.value(a.Value, 0)
	}
}

// shareable is the kinds that have an identity but no table.
const shareable = value.Sequences | value.Sorted | 1<<value.KindBox | 1<<value.KindPrompt

func (s *Survey) value(v value.Value, depth int) {
	h := &s.m.Heap
	v = h.Deref(v)
	if s.inKey && (v.Object() != nil || v.Entry() != nil) {
		s.keys[identity(v)] = true
	}
	switch {
	case v.Object() != nil:
		s.reach(v.Object())
	case v.Entry() != nil:
		s.entry(v.Entry())
		s.uses[v.Entry().Data()]++
	case v.Handle() != nil:
		s.refuse(s.at, "it is a "+v.Kind().String(), "store its result instead, or drop the field first")
	case v.In(shareable):
		s.uses[v]++
		if s.uses[v] > 1 {
			return
		}
		h.Charge(48)
		h.Descend(value.Null(), depth)
		if v.Map() != nil {
			s.checkKeys(v)
		}
		n, inKey := len(s.at.steps), s.inKey
		for step, item := range h.Parts(v) {
			s.at.steps = s.at.steps[:n]
			if step.IsInt() || step.IsStr() {
				s.at.steps = append(s.at.steps, step)
			}
			s.inKey = inKey || v.Map() != nil && v.Map().Len() > 1 && value.Same(step, item)
			s.value(item, depth+1)
		}
		s.at.steps, s.inKey = s.at.steps[:n], inKey
	}
}

// checkKeys refuses a set or map that could not be put together again, because its keys have changed inside it.
func (s *Survey) checkKeys(v value.Value) {
	h := &s.m.Heap
	var keys *value.Map
	for key := range v.Map().All(h) {
		if key.In(shareable) {
			keys = h.NewMap()
			break
		}
	}
	for i := 0; keys != nil && i < v.Map().Len(); i++ {
		if key, _ := v.Map().At(h, i); !keys.Add(h, key) {
			s.refuse(s.at, "two of its keys have become equal", "do not change a collection while it is a key")
		}
	}
}
