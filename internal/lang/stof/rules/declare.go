package rules

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// OpenRoot returns the root into which a root declaration is loaded. The name may be empty.
func (d *Dialect) OpenRoot(m *vm.Machine, name, id string) *value.Object {
	if root := m.Root(name); root != nil && name != "" {
		return root
	}
	root := m.NewObject()
	m.MakeRoot(root, name)
	if id != "" {
		root.SetID(&m.Heap, id)
	}
	return root
}

// CloseObject applies the attributes that make an object a type, once its members are loaded.
func (d *Dialect) CloseObject(m *vm.Machine, o *value.Object, attrs value.Attrs) error {
	if name, ok := attrs.Get("type"); ok {
		if !name.IsStr() {
			name = value.Str(o.Name(&m.Heap))
		}
		m.Define(o, &value.Class{Name: name.Str(), Scope: o, Closed: d.ClosedTypes})
	}
	written, extends := attrs.Get("extends")
	base := written.Object()
	switch {
	case !extends:
		return nil
	case written.IsStr():
		var err error
		base, err = d.prototypeOf(m, &value.Type{Path: Segments(&m.Heap, written.Str()), Text: written.Str()}, m.Self())
		if err != nil {
			return err
		}
	case base == nil:
		return vm.Failf("ObjectCastProtoDne", "#[extends] needs a type or its name, but has %s", d.Describe(&m.Heap, written))
	}
	switch {
	case isClosedType(base) && o.Class() != nil && !isClosedType(o):
		return vm.Failf("CastVal", "only a type of the strict edition can extend %s", base.Class().Name).
			WithHint("start this file with `// stof: strict`")
	case !isClosedType(o):
		return d.CastObject(m, o, base)
	case !o.SetPrototype(&m.Heap, base):
		return vm.Failf("CastVal", "the type %s cannot extend itself", o.Class().Name)
	}
	return nil
}

// DeclareFunc gives the anonymous function f its name and attributes in holder.
func (d *Dialect) DeclareFunc(m *vm.Machine, holder *value.Object, name string, f *value.Func, attrs value.Attrs) error {
	h := &m.Heap
	for i := 0; i < len(attrs) && d.Decorators; i++ {
		if a := attrs[i]; a.Name == "decorator" || a.Name == "@" {
			var err error
			f, err = d.decorate(m, holder, f, a.Value)
			if err != nil {
				return err
			}
			attrs = slices.Delete(slices.Clone(attrs), i, i+1)
			i--
		}
	}
	if d.OneNameSpace {
		holder.Remove(h, name)
	}
	f.Annotate(h, d.NewMeta(h, attrs, nil, false))
	f.Rename(h, name)
	if attrs.Has("field") && d.Decorators {
		holder.Declare(h, name, f.Value(), &value.Meta{Hidden: true})
	}
	if w := host.Of(m); attrs.Has("init") {
		w.Inits = append(w.Inits, f)
	}
	return nil
}

func (d *Dialect) decorate(m *vm.Machine, holder *value.Object, original *value.Func, with value.Value) (*value.Func, error) {
	isFn := func(t *value.Type) bool { return t != nil && t.Form == value.FormKind && t.Kind == value.KindFunc }
	decorator := m.Content(with).Func()
	if decorator == nil || len(vm.CodeOf(decorator).Params) != 1 || !isFn(vm.CodeOf(decorator).Params[0].Type) || !isFn(vm.CodeOf(decorator).Result) {
		return nil, vm.Failf("Decorator", "a decorator must be a function, declared earlier, that takes one fn and returns fn")
	}
	inner := m.CopyFunc(original, m.Self())
	wrapper, err := m.Call(decorator, decorator.LatestOwner().Value(), inner.Value())
	if err != nil {
		return nil, err
	}
	if wrapper.Func() == nil {
		return nil, vm.Failf("Decorator", "the decorator returned %s, not a function", d.Describe(&m.Heap, wrapper))
	}
	decorated := m.CopyFunc(wrapper.Func(), holder)
	if vm.CodeOf(original).Async {
		async := *vm.CodeOf(decorated)
		async.Async, decorated.Code, decorated.Link = true, &async, nil
	}
	decorated.Bound = append(value.Attrs{{Name: vm.CodeOf(decorator).Params[0].Name, Value: inner.Value()}}, decorated.Bound...)
	return decorated, nil
}

// DeclareType registers a type declaration of the running code's self, and returns its prototype.
func (d *Dialect) DeclareType(m *vm.Machine, name string, base *value.Type, attrs value.Attrs, fields []value.ClassField) (*value.Object, error) {
	h, scope := &m.Heap, m.Self()
	proto := h.NewObject()
	if base != nil {
		var parent *value.Object
		if base.Form == value.FormNamed {
			parent = d.FindType(m, base.Path, scope)
		}
		if parent == nil || !parent.Class().Declared {
			return nil, vm.Failf("ObjectCastProtoDne", "cannot extend %s: no such type has been declared yet", base.Text).Suggest(base.Text, m.Candidates(m.TypeNames))
		}
		parent.AddChild(h, proto)
		own := make(map[string]bool, len(fields))
		for _, field := range fields {
			own[field.Name] = true
		}
		for _, field := range parent.Class().Fields {
			h.Step(1)
			if !own[field.Name] {
				fields = append(fields, field)
			}
		}
	}
	proto.Put(h, "typename", value.Str(name))
	proto.Put(h, "typepath", h.Append(value.Str(scope.Path(h)), "."+name))
	proto.SetAttrs(h, attrs)
	h.Define(proto, &value.Class{Name: name, Scope: scope, Private: attrs.Has("private"), Declared: true, Fields: fields})
	return proto, nil
}

// Reference attaches the field, or else the function, called name in from to o as well. It tells whether there is one.
func Reference(h *value.Heap, o, from *value.Object, name string) bool {
	if from == nil {
		return false
	}
	if field := from.FieldEntry(h, name); field != nil {
		field.Attach(h, o)
		return true
	}
	if f := from.Func(name); f != nil {
		f.Attach(h, o)
		return true
	}
	return false
}
