package rules

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// prototypeOf returns the prototype that t means from scope.
func (d *Dialect) prototypeOf(m *vm.Machine, t *value.Type, scope *value.Object) (*value.Object, error) {
	proto := d.FindType(m, t.Path, scope)
	if proto == nil {
		name := strings.TrimSuffix(t.Text, "!")
		e := vm.Failf("ObjectCastProtoDne", "there is no type %s", name).Suggest(name, m.Candidates(d.BuiltinTypeNames))
		return nil, e.Suggest(t.Path[len(t.Path)-1], m.Candidates(m.TypeNames))
	}
	if class := proto.Class(); class.Private && !scope.Within(&m.Heap, class.Scope) {
		return nil, vm.Failf("PrivateType", "the type %s is private to %s", class.Name, class.Scope.Path(&m.Heap))
	}
	return proto, nil
}

func (d *Dialect) castNamed(m *vm.Machine, o *value.Object, t *value.Type, c casting) (value.Value, error) {
	proto, err := d.prototypeOf(m, t, c.scope)
	if err != nil {
		return o.Value(), err
	}
	switch {
	case !m.Sees(o):
		return o.Value(), value.Refusal("cannot cast an object that is out of reach")
	case isClosedType(proto):
		check := validation{d: d, m: m}
		instance, _ := check.instance(o, proto, nil, false)
		return instance.Value(), check.report(t.Text)
	case d.ClosedTypes && !o.Dead(): // a cast leaves its operand alone
		if err := m.CheckContent(o.Value()); err != nil {
			return o.Value(), err
		}
		o = CopyData(&m.Heap, o.Value()).Object()
	}
	return o.Value(), d.castObject(m, o, proto, c.depth)
}

// CastObject makes o an instance of a prototype, unless it is one already.
func (d *Dialect) CastObject(m *vm.Machine, o, proto *value.Object) error {
	return d.castObject(m, o, proto, 0)
}

func (d *Dialect) castObject(m *vm.Machine, o, proto *value.Object, depth int) (err error) {
	if d.InstanceOf(&m.Heap, o, proto) {
		return nil
	}
	m.Descend(o.Value(), depth)
	if isClosedType(proto) {
		check := validation{d: d, m: m}
		check.instance(o, proto, nil, true)
		return check.report(proto.Class().Name)
	}
	before := o.Prototype()
	if o.Dead() || !o.SetPrototype(&m.Heap, proto) {
		return vm.Failf("CastVal", "cannot cast this object to %s: it has been dropped, or is a prototype of that type", d.PrototypeName(&m.Heap, proto))
	}
	done := false
	defer func() {
		if !done { // after an error or a limit; or a second cast would let it through
			o.RestorePrototype(&m.Heap, before)
		}
	}()
	if class := proto.Class(); class != nil && class.Declared {
		err = d.applyDeclaration(m, o, class, depth+1)
	} else {
		err = d.applyDefaults(m, o, proto, depth+1)
	}
	done = err == nil
	return err
}

// applyDeclaration shapes o by the fields of a type declaration.
func (d *Dialect) applyDeclaration(m *vm.Machine, o *value.Object, class *value.Class, depth int) (err error) {
	m.Step(len(class.Fields))
	for i := range class.Fields {
		field := &class.Fields[i]
		old, meta, present := o.Field(field.Name)
		v := old
		switch {
		case present:
		case field.Computed:
			v, err = m.Call(field.Default.Func(), o.Value())
			if err != nil {
				return err
			}
		case !field.Default.IsVoid():
			v = field.Default
		case field.Optional:
			continue
		default:
			e := vm.Failf("CastVal", "this object is no %s: it lacks the field `%s`", class.Name, field.Name)
			if near := source.Nearest(field.Name, m.Candidates(slices.Values(o.Names(&m.Heap)))); near != "" {
				e = e.WithHint("it has `%s`; is that misspelled?", near)
			}
			return e
		}
		if !v.In(field.Type.Accepts) {
			v, err = d.cast(m, v, field.Type, casting{scope: class.Scope, depth: depth})
			if err != nil {
				return inField(err, class.Name, field.Name)
			}
		}
		d.conform(m, o, field.Name, old, v, meta, field.Meta)
	}
	return nil
}

// conform stores the cast value of an instance's field, and adds the attributes that it lacks.
func (d *Dialect) conform(m *vm.Machine, o *value.Object, name string, old, v value.Value, meta, declared *value.Meta) {
	if old.IsVoid() {
		o.Declare(&m.Heap, name, v, declared)
		return
	}
	if !value.Same(old, v) {
		o.Put(&m.Heap, name, v)
	}
	if len(declared.Attributes()) > 0 {
		o.SetMeta(&m.Heap, name, d.Inherit(&m.Heap, meta, declared))
	}
}

func inField(err error, typeName, field string) error {
	if e, ok := err.(*source.Error); ok && e.Code == "CastVal" && len(e.Message) < 400 { //nolint:errorlint // only a cast's own error
		e.Message += ", in the field `" + field + "` of " + typeName
	}
	return err
}

// applyDefaults shapes o by the fields of a prototype that is an ordinary object.
func (d *Dialect) applyDefaults(m *vm.Machine, o, proto *value.Object, depth int) (err error) {
	h := &m.Heap
	for i := 0; i < proto.Len(); i++ {
		h.Step(1)
		name, model, declared := proto.At(i)
		if model.IsErased() || declared.Attributes().Has("type_ignore") {
			continue
		}
		old, meta, present := o.Field(name)
		v := old
		switch {
		case !present:
			v = Copy(h, model, o)
		case declared != nil && declared.Type != nil:
			if !v.In(declared.Type.Accepts) {
				v, err = d.cast(m, v, declared.Type, casting{scope: proto, depth: depth})
			}
			if err == nil && isBare(v) && isBare(model) {
				err = d.castObject(m, v.Object(), model.Object(), depth)
			}
		default:
			v, err = d.castLike(m, v, model, depth)
		}
		if err != nil {
			return inField(err, d.PrototypeName(h, proto), name)
		}
		d.conform(m, o, name, old, v, meta, declared)
	}
	return nil
}

func isBare(v value.Value) bool { return v.Object() != nil && v.Object().Prototype() == nil }

// castLike casts v to the type of a prototype's default.
func (d *Dialect) castLike(m *vm.Machine, v, model value.Value, depth int) (value.Value, error) {
	if o, like := v.Object(), model.Object(); o != nil && like != nil {
		switch {
		case like.Prototype() != nil:
			return v, d.castObject(m, o, like.Prototype(), depth)
		case o.Prototype() == nil:
			return v, d.castObject(m, o, like, depth)
		}
	}
	if t := d.ExactType(&m.Heap, model); t != nil && !v.In(t.Accepts) {
		return d.cast(m, v, t, casting{scope: m.Self(), depth: depth})
	}
	return v, nil
}

// CastLike casts v to the exact type of model: its kind, its unit or its prototype.
func (d *Dialect) CastLike(m *vm.Machine, v, model value.Value) (value.Value, error) {
	model = m.Content(model)
	if isBare(model) {
		return d.Cast(m, v, d.implied[value.KindObject])
	}
	return d.castLike(m, m.Content(v), model, 0)
}

// HasMarkedMethod tells whether any function of o or its chain has attributes. Few do, and this is quick.
func (d *Dialect) HasMarkedMethod(h *value.Heap, o *value.Object) bool {
	for at, n := o.Methods(), 0; at != nil && n <= h.Limits.Depth; n++ {
		if at.HasMarkedFunc(h) {
			return true
		}
		if at == o {
			at = o.Prototype()
		} else {
			at = d.Base(at)
		}
	}
	return false
}

// Construct calls the constructors of a new object's chain, base first.
func (d *Dialect) Construct(m *vm.Machine, o *value.Object) error {
	if !d.HasMarkedMethod(&m.Heap, o) {
		return nil
	}
	var constructors []*value.Func
	for proto := range d.Chain(&m.Heap, o) {
		m.Step(len(proto.Funcs()) / 8)
		for _, f := range slices.Backward(proto.Funcs()) {
			if f.Meta() != nil && f.Attrs().Has("constructor") {
				constructors = append(constructors, f)
			}
		}
	}
	for _, f := range slices.Backward(constructors) {
		if _, err := m.Call(f, o.Value()); err != nil {
			return err
		}
	}
	return nil
}

// NewMeta makes the metadata of a field or function, or nil if there is nothing to keep.
func (d *Dialect) NewMeta(h *value.Heap, attrs value.Attrs, t *value.Type, constant bool) *value.Meta {
	if len(attrs) == 0 && t == nil && !constant {
		return nil
	}
	h.Charge(64 + 32*len(attrs))
	meta := &value.Meta{Attrs: attrs, Type: t, Const: constant}
	for _, a := range attrs {
		on := a.Value.IsNull() || d.Truthy(h, a.Value)
		switch a.Name {
		case "private":
			meta.Private = true
		case "readonly":
			meta.Readonly = on || d.ReadonlyRaises
		case "export":
			meta.Hidden = meta.Hidden || !on && d.ExportAttribute
		case "no-export":
			meta.Hidden = meta.Hidden || !d.ExportAttribute
		case "type":
			meta.Hidden = meta.Hidden || d.ClosedTypes
		case ruleAttribute:
			meta.Checked = d.ClosedTypes
		case "unself":
			meta.KeepsSelf = d.UnselfAttribute
		}
	}
	return meta
}

// Inherit returns meta with those attributes of from that it lacks.
func (d *Dialect) Inherit(h *value.Heap, meta, from *value.Meta) *value.Meta {
	if meta == nil && (from == nil || from.Type == nil && !from.Const) {
		return from
	}
	own := meta.Attributes()
	attrs := slices.Clip(own)
	h.Step(len(own) * len(from.Attributes()))
	for _, a := range from.Attributes() {
		if !own.Has(a.Name) {
			attrs = append(attrs, a)
		}
	}
	switch {
	case len(attrs) == len(own):
		return meta
	case meta == nil:
		return d.NewMeta(h, attrs, nil, false)
	}
	return d.NewMeta(h, attrs, meta.Type, meta.Const)
}
