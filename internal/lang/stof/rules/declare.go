package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
)

// Field is the declaration of a field, with its attributes evaluated.
type Field struct {
	Name  string
	Attrs value.Attrs
	Type  *value.Type // the value is cast to it, if it is not nil
	Const bool
	// Replace is set for the later of two equal quoted names, which wins as it does in JSON.
	Replace bool
}

// OpenObject returns the object into which the members of `name: { … }` are loaded: a new child of holder, or the
// one that the declaration reopens.
func (d *Dialect) OpenObject(m *vm.Machine, holder *value.Object, f *Field, id string) *value.Object {
	h := &m.Heap
	old, _ := holder.Get(f.Name)
	origin := host.Of(m).Layer.Peek(holder, f.Name)
	if o := old.Object(); o != nil && !o.Dead() && origin != host.Fixed && (origin == host.Earlier || d.Redeclare == edition.ReopenObjects && !f.Replace) {
		return o
	}
	o := holder.NewChild(h)
	if id != "" {
		o.SetID(h, id)
	}
	if d.ObjectAttributes {
		o.SetAttrs(h, f.Attrs)
	}
	if d.freeName(h, holder, f) {
		o.SetName(h, f.Name)
	}
	return o
}

// freeName tells whether a new child may take a field's name. Where the later declaration wins, it takes it from
// the earlier child.
func (d *Dialect) freeName(h *value.Heap, holder *value.Object, f *Field) bool {
	old, _ := holder.Get(f.Name)
	earlier := old.Object()
	if earlier == nil || earlier.Parent() != holder || !earlier.HasName(f.Name) {
		return true
	}
	if d.Redeclare == edition.MergeValues && !f.Replace {
		return false
	}
	earlier.ShareName(h, nil)
	return true
}

// DeclareField gives holder a field. Detached objects in v become its descendants.
func (d *Dialect) DeclareField(m *vm.Machine, holder *value.Object, f *Field, v value.Value) (err error) {
	h := &m.Heap
	if v.IsVoid() {
		v, err = d.noValue(m)
		if err != nil {
			return err
		}
	}
	old, oldMeta, exists := holder.Field(f.Name)
	origin := host.Of(m).Layer.Claim(h, holder, f.Name)
	reopens := origin == host.Earlier || d.Redeclare == edition.ReopenObjects && !f.Replace
	switch {
	case origin == host.Fixed:
		v = old
	case reopens && old.Object() != nil && v.Object() != nil && v.Object().Detached():
		if err := d.Absorb(m, old.Object(), v.Object(), edition.ReopenObjects); err != nil {
			return err
		}
		v = old
	default:
		d.adopt(h, holder, f, v)
	}
	kept, t := f.Type, f.Type
	if t == nil && origin == host.Earlier && oldMeta != nil {
		kept, t = oldMeta.Type, oldMeta.Type
	}
	if t != nil {
		v, err = d.Cast(m, v, t)
		if err != nil {
			return err
		}
	}
	if !d.KeepsTypes {
		kept = nil
	}
	meta := d.NewMeta(h, f.Attrs, kept, f.Const)
	if exists && origin == host.Own && !f.Replace && d.Redeclare == edition.MergeValues {
		return d.mergeField(m, holder, f.Name, v, meta)
	}
	if reopens && oldMeta != nil {
		meta = d.Inherit(h, meta, oldMeta)
	}
	d.displaceFunc(h, holder, f.Name)
	holder.Declare(h, f.Name, v, meta)
	return nil
}

func (d *Dialect) adopt(h *value.Heap, holder *value.Object, f *Field, v value.Value) {
	o := v.Object()
	if o != nil && o.Detached() && d.freeName(h, holder, f) {
		holder.AdoptAll(h, v, new(f.Name))
	} else if v.List() != nil || o != nil {
		holder.AdoptAll(h, v, nil)
	}
}

// mergeField declares a field again where values merge.
func (d *Dialect) mergeField(m *vm.Machine, holder *value.Object, name string, v value.Value, meta *value.Meta) error {
	old, oldMeta, _ := holder.Field(name)
	meta = d.Inherit(&m.Heap, oldMeta, meta)
	holder.SetMeta(&m.Heap, name, meta)
	switch mode, _ := meta.Attributes().Get("merge"); mode.Str() {
	case "override":
	case "none":
		v = old
	case "error":
		return vm.Failf("MergeError", "the field `%s` is declared again, and its #[merge('error')] forbids that", source.Clip(name, 60))
	default:
		v = d.Merge(&m.Heap, old, v)
	}
	holder.Put(&m.Heap, name, v)
	return nil
}

// Absorb moves the fields of the detached object data into target. How says what happens to a field that target has
// already; unless values are replaced, two objects are combined field by field. A function becomes a method.
func (d *Dialect) Absorb(m *vm.Machine, target, data *value.Object, how edition.Redeclaration) error {
	h, layer := &m.Heap, host.Of(m).Layer
	defer h.Nest(data.Value())()
	target.Reserve(h, data.Len())
	for name, v := range data.Fields {
		h.Step(1)
		if f := v.Func(); f != nil {
			h.CopyFunc(f, target).Rename(h, name)
			continue
		}
		old, meta, exists := target.Field(name)
		origin := layer.Claim(h, target, name)
		field := Field{Name: name, Replace: how != edition.MergeValues || origin == host.Earlier}
		var err error
		switch {
		case origin == host.Fixed:
		case (how != edition.ReplaceValues || origin == host.Earlier) && old.Object() != nil && v.Object() != nil && !meta.Attributes().Has("merge"):
			err = d.Absorb(m, old.Object(), v.Object(), how)
		case exists && !field.Replace:
			d.adopt(h, target, &field, v)
			if !d.Equal(h, old, v) {
				err = d.mergeField(m, target, name, v, nil)
			}
		default:
			d.adopt(h, target, &field, v)
			err = d.replaceField(m, target, name, v, origin)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// replaceField stores imported data. A later file keeps the type and attributes that an earlier one declared.
func (d *Dialect) replaceField(m *vm.Machine, target *value.Object, name string, v value.Value, origin host.Origin) (err error) {
	_, meta, _ := target.Field(name)
	if origin != host.Earlier {
		meta = nil
	}
	if meta != nil && meta.Type != nil {
		// Only the current edition keeps a type on a field.
		v, err = For(edition.V09).cast(m, v, meta.Type, casting{scope: target})
		if err != nil {
			return inField(err, target.Path(&m.Heap), name)
		}
	}
	d.displaceFunc(&m.Heap, target, name)
	target.Declare(&m.Heap, name, v, meta)
	return nil
}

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
		m.Define(o, &value.Class{Name: name.Str(), Scope: o})
	}
	parent, ok := attrs.Get("extends")
	switch {
	case !ok:
		return nil
	case parent.Object() != nil:
		return d.CastObject(m, o, parent.Object())
	case !parent.IsStr():
		return vm.Failf("ObjectCastProtoDne", "#[extends] needs a type or its name, but has %s", d.Describe(&m.Heap, parent))
	}
	_, err := d.castNamed(m, o, &value.Type{Path: Segments(&m.Heap, parent.Str()), Text: parent.Str()}, casting{scope: m.Self()})
	return err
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
	f.SetMeta(d.NewMeta(h, attrs, nil, false))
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
		parent.Adopt(proto)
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
