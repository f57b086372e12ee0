package rules

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// The modes of a vm.Site.
const (
	// Head is a name that starts a path, and Lone one that stands by itself.
	Head uint8 = iota
	Lone
	// VariableOnly is a name that means nothing unless it is a caller's variable.
	VariableOnly
	// Bare is a call without a receiver. OnSelf is a call whose receiver is written `self`.
	Bare
	OnSelf
	// Optional is a member that gives void, and no error, if it or its receiver is missing.
	Optional
)

// Segments splits a dotted path, charging for it. The pieces are copies, so they may be kept as names.
func Segments(h *value.Heap, path string) []string {
	h.Scan(len(path))
	h.Charge(len(path) + value.Size*strings.Count(path, "."))
	segments := strings.Split(path, ".")
	for i, segment := range segments {
		segments[i] = strings.Clone(segment)
	}
	return segments
}

// Step returns the object that one segment of a path leads to from o, or nil. O may be nil.
func (d *Dialect) Step(m *vm.Machine, o *value.Object, name string) *value.Object {
	if o == nil || o.Dead() {
		return nil
	}
	m.Step(1 + len(name)/32)
	if v, _ := o.Get(name); m.Content(v).Object() != nil {
		return m.Content(v).Object()
	}
	if child := o.Child(&m.Heap, name); child != nil {
		return child
	}
	return d.relative(m, o, name)
}

// relative returns the parent, a fellow root or o itself, if name is one of theirs.
func (d *Dialect) relative(m *vm.Machine, o *value.Object, name string) *value.Object {
	if d.StepsGoDown {
		return nil
	}
	if parent := o.Parent(); parent != nil && (name == "super" || parent.HasName(name)) {
		return parent
	}
	if o.IsRoot() {
		if root := m.Root(name); root != nil {
			return root
		}
	}
	if name == "self" || o.HasName(name) {
		return o
	}
	return nil
}

// Walk takes one Step for each segment. It gives nil for an object that the running code may not see.
func (d *Dialect) Walk(m *vm.Machine, o *value.Object, segments []string) *value.Object {
	o, segments = d.climb(o, segments)
	for _, name := range segments {
		o = d.Step(m, o, name)
	}
	if o != nil && !m.Sees(o) {
		return nil
	}
	return o
}

// climb takes the `super` segments that start a path, where a Step cannot.
func (d *Dialect) climb(o *value.Object, segments []string) (*value.Object, []string) {
	for d.StepsGoDown && len(segments) > 0 && segments[0] == "super" && o != nil && o.Parent() != nil {
		o, segments = o.Parent(), segments[1:]
	}
	return o, segments
}

// Make is Walk that makes the missing objects, each with its field.
func (d *Dialect) Make(m *vm.Machine, o *value.Object, segments []string) (*value.Object, error) {
	o, segments = d.climb(o, segments)
	for _, name := range segments {
		next := d.Step(m, o, name)
		if next == nil {
			next = o.NewChild(&m.Heap)
			next.SetName(&m.Heap, name)
			if _, err := d.Set(m, o, name, next.Value()); err != nil {
				next.Drop(&m.Heap)
				return nil, err
			}
		}
		o = next
	}
	return o, nil
}

// Start returns the object that the first segment of a path means from self, or nil. It sees no variables.
func (d *Dialect) Start(m *vm.Machine, self *value.Object, name string) *value.Object {
	o, _ := d.start(m, self, name)
	return o
}

func (d *Dialect) start(m *vm.Machine, self *value.Object, name string) (*value.Object, vm.Lasting) {
	switch name {
	case "self":
		return self, vm.Once
	case "super":
		return self.Parent(), vm.Once
	}
	if root := m.Root(name); root != nil {
		m.Named(name) // so that renaming it is noticed
		return root, vm.ForAnySelf
	}
	if d.PathsStartAtRoots {
		m.Named(name) // so that a new root of that name is noticed
		return nil, vm.ForAnySelf
	}
	candidates := m.Named(name).Objects(&m.Heap)
	switch {
	case len(candidates) == 0:
		return nil, vm.ForAnySelf
	case d.GlobalObjectNames && len(candidates) == 1:
		return candidates[0], vm.ForAnySelf
	case d.GlobalObjectNames:
		return nearest(&m.Heap, self, candidates, func(o *value.Object) *value.Object { return o }), vm.ForThisSelf
	}
	for o := self; o != nil; o = o.Parent() {
		m.Step(1)
		if child := o.Child(&m.Heap, name); child != nil {
			return child, vm.ForThisSelf
		}
	}
	return nil, vm.ForThisSelf
}

// Locate resolves a path in a string as the running code would resolve it written out, up to its last segment. A
// single name has no holder.
func (d *Dialect) Locate(m *vm.Machine, path string) (holder *value.Object, last string) {
	segments := Segments(&m.Heap, path)
	n := len(segments) - 1
	if n > 0 {
		holder = d.Walk(m, d.Start(m, m.Self(), segments[0]), segments[1:n])
	}
	return holder, segments[n]
}

// Location returns the target of an import, which it makes if need be. A path that starts with neither self nor
// super starts with a root.
func (d *Dialect) Location(m *vm.Machine, segments []string) (*value.Object, error) {
	return d.LocationFrom(m, m.Self(), segments)
}

// LocationFrom is Location for some other self.
func (d *Dialect) LocationFrom(m *vm.Machine, self *value.Object, segments []string) (*value.Object, error) {
	if len(segments) == 0 {
		return self, nil
	}
	first := segments[0]
	o := m.Root(first)
	if first == "self" || first == "super" || o == nil && d.GlobalObjectNames {
		o = d.Start(m, self, first)
	}
	if o == nil && first == "super" {
		return nil, vm.Failf("AssignSuper", "a root has no super")
	}
	if o == nil {
		o = m.NewObject()
		m.MakeRoot(o, first)
	}
	return d.MakeDeclared(m, o, segments[1:])
}

// MakeDeclared is Make for a declaration, which counts as that of each field on the way. Where an override has
// replaced one of those, it gives an object that nothing holds.
func (d *Dialect) MakeDeclared(m *vm.Machine, o *value.Object, segments []string) (_ *value.Object, err error) {
	layer := host.Of(m).Layer
	o, segments = d.climb(o, segments)
	for i := 0; i < len(segments) && err == nil; i++ {
		if layer.Override(o, segments[i]) != nil {
			origin := layer.Claim(&m.Heap, o, segments[i])
			if origin == host.Fixed {
				return m.NewObject(), nil
			}
		}
		o, err = d.Make(m, o, segments[i:i+1])
	}
	return o, err
}

func (d *Dialect) name(m *vm.Machine, site *vm.Site) (value.Value, vm.Lasting) {
	if site.Mode == VariableOnly {
		return value.Null(), vm.ForAnySelf
	}
	if site.Mode != Lone || d.LoneNamesAreObjects {
		o, lasting := d.start(m, m.Self(), site.Name)
		if o == nil && d.LexicalNames {
			return d.typeOrLibrary(m, site.Name)
		}
		return o.Value(), lasting
	}
	m.Step(len(m.Roots()) * (1 + len(site.Name)/32) / 2)
	for _, root := range m.Roots() {
		if v, meta, ok := root.Field(site.Name); ok && visible(m, root, site.Name, meta) && m.Sees(root) {
			return m.Lend(root, v), vm.Once
		}
	}
	if o := d.Start(m, m.Self(), site.Name); o != nil {
		return o.Value(), vm.Once
	}
	for _, root := range m.Roots() {
		if f := root.Func(site.Name); f != nil && d.callable(m, f, root) && m.Sees(root) {
			return f.Value(), vm.Once
		}
	}
	return value.Null(), vm.Once
}

// typeOrLibrary reads a bare name that is no root, where such a name may not be unknown. A library reads as null.
func (d *Dialect) typeOrLibrary(m *vm.Machine, name string) (value.Value, vm.Lasting) {
	if host.Of(m).Libraries.Has(d.Vocabulary, name) {
		return value.Null(), vm.ForAnySelf
	}
	proto := d.FindType(m, []string{name}, d.Scope(m))
	if proto == nil {
		e := vm.Failf(NoSuchMember, "there is no variable, root or type `%s`", name)
		if hasField(m.Self(), name) {
			e = e.WithHint("write `self.%s` for the field", name)
		}
		value.Abort(e)
	}
	return proto.Value(), vm.Once
}

// visible tells whether the running code may see a field by its path.
func visible(m *vm.Machine, o *value.Object, name string, meta *value.Meta) bool {
	if meta == nil || !meta.Private || o == m.Self() {
		return true
	}
	shared := o.KnownFieldEntry(name)
	return shared != nil && shared.AttachedTo(&m.Heap, m.Self())
}

// callable tells whether the running code may see a function of o, or of o's prototypes.
func (d *Dialect) callable(m *vm.Machine, f *value.Func, o *value.Object) bool {
	return !d.PrivateFunctions || f.Meta() == nil || !f.Meta().Private || o == m.Self() || f.AttachedTo(&m.Heap, m.Self())
}

// Get reads the last segment of a path: a field, an object or a function, or else null.
func (d *Dialect) Get(m *vm.Machine, o *value.Object, name string) value.Value {
	if o == nil || o.Dead() || !m.Sees(o) {
		return value.Null()
	}
	m.Scan(len(name))
	v, meta, found := o.Field(name)
	if !found {
		var err error
		v, meta, found, err = lateField(m, o, name)
		if err != nil {
			value.Abort(source.Flatten(err)[0])
		}
	}
	switch {
	case found && (meta.Abstract() || !visible(m, o, name, meta)):
		return value.Null()
	case found:
		return m.Lend(o, v)
	}
	if child := o.Child(&m.Heap, name); child != nil {
		return child.Value()
	}
	f, near := o.Func(name), d.relative(m, o, name)
	if f != nil && (near == nil || d.OneNameSpace) && d.callable(m, f, o) {
		return f.Value()
	}
	return near.Value()
}
