package rules

import (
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

	// At is the name and Text the value, as they are written. Both may be zero.
	At, Text source.Location
	Form     FieldForm
	// New is the T of a value that is written `new T { }`. The value is then the object before its cast.
	New *value.Type
	// InType is set in a closed type, where the value is a default.
	InType bool
}

// FieldForm is how the value of a field is written.
type FieldForm uint8

// The forms.
const (
	Literal    FieldForm = iota // as data, or as an object with members
	Expression                  // as anything else
	Thunk                       // likewise, in a closed type: the value is the function that computes it
	Required                    // not at all
)

// IsOverridden tells whether an override replaces a field whole, so that its own value need not be evaluated.
func IsOverridden(m *vm.Machine, holder *value.Object, name string) bool {
	layer := host.Of(m).Layer
	node := layer.Override(holder, name)
	if node != nil {
		layer.Fresh = m.NewObject()
	}
	return node.IsLeaf()
}

// declaration is a field that is being declared, and what was there before.
type declaration struct {
	*Field
	holder  *value.Object
	old     value.Value // void if there was no such field
	oldMeta *value.Meta
	origin  host.Origin
	node    *host.Override // or nil
	placed  bool           // only an override has made the old field
}

// DeclareField gives holder a field. Detached objects in v become its descendants.
func (d *Dialect) DeclareField(m *vm.Machine, holder *value.Object, f *Field, v value.Value) error {
	h, layer := &m.Heap, host.Of(m).Layer
	decl := declaration{Field: f, holder: holder, node: layer.Override(holder, f.Name)}
	decl.placed = decl.node != nil && decl.node.Placed
	decl.origin = layer.Claim(h, holder, f.Name)
	decl.old, decl.oldMeta, _ = holder.Field(f.Name)
	d.adopting(h, holder)
	v, err := d.declaredValue(m, &decl, v)
	if err != nil {
		return err
	}
	meta := d.declaredMeta(h, &decl, v)
	v, err = d.fitDeclared(m, &decl, v, meta)
	if err != nil {
		return err
	}
	exists := !decl.old.IsVoid()
	if exists && decl.origin == host.Own && !f.Replace && d.Redeclare == edition.MergeValues {
		return d.mergeField(m, holder, f.Name, v, meta)
	}
	d.noteDeclared(m, &decl, v)
	d.adopt(h, holder, f, v)
	d.displaceFunc(h, holder, f.Name)
	holder.Declare(h, f.Name, v, meta)
	return nil
}

// declaredValue returns what a field is to hold, before its cast, given the value v of its declaration.
func (d *Dialect) declaredValue(m *vm.Machine, decl *declaration, v value.Value) (_ value.Value, err error) {
	switch {
	case decl.origin == host.Fixed:
		if decl.old.In(copied) {
			return decl.old, nil
		}
		return decl.node.Value, nil // not as an earlier declaration has read it
	case decl.Form == Required && decl.InType && decl.node == nil:
		return value.Null(), nil
	case decl.Form == Required && decl.old.IsVoid():
		return v, missingInput(&m.Heap, decl)
	case decl.Form == Required:
		return decl.old, nil
	case v.IsVoid():
		return d.noValue(m)
	}
	old, o := decl.old.Object(), v.Object()
	switch {
	case o != nil && o == old:
		return v, nil
	case decl.node != nil && (decl.Form != Literal || o == nil || old == nil):
		v, err = d.overlay(m, decl.node, v)
		if decl.placed && old != nil {
			old.Drop(&m.Heap)
			decl.old = value.Void()
		}
		return v, err
	case o != nil && o.Detached() && o.Prototype() == nil && decl.New == nil && d.reopens(decl.holder, decl.Field, old, decl.origin):
		if decl.Form != Literal {
			o = CopyData(&m.Heap, v).Object() // something else may hold it
		}
		how := edition.ReopenObjects
		if d.Redeclare == edition.ReopenChildren {
			how = d.Redeclare
		}
		text := decl.Text
		from := host.Source{Locate: func(p value.Path) source.Location { return d.PlaceIn(&m.Heap, text, p) }}
		return decl.old, (&absorption{d: d, m: m, how: how, from: from, file: text.File}).absorb(old, o, nil)
	}
	if !d.ClosedTypes {
		d.adopt(&m.Heap, decl.holder, decl.Field, v) // a cast may run code that looks at its place
	}
	return v, nil
}

func missingInput(h *value.Heap, decl *declaration) error {
	p := pathOf(h, host.FieldKey{Object: decl.holder, Name: decl.Name})
	return vm.Failf("MissingInput", "the input `%s` has not been given", p).
		WithHint("give it with `--set %s=…`, `--values FILE` or `import … with { }`, or write a default: `%s %s: …`", p, decl.Type.Text, source.Clip(decl.Name, 60))
}

// declaredMeta returns the metadata of a field that is to hold v. Where a declaration adds to an earlier one, it keeps
// that one's type and attributes.
func (d *Dialect) declaredMeta(h *value.Heap, decl *declaration, v value.Value) *value.Meta {
	attrs, t, constant := decl.Attrs, decl.Type, decl.Const
	merged := v.Object() != nil && value.Same(v, decl.old)
	layered := decl.origin != host.Own || d.KnownOverrides
	inherits := decl.oldMeta != nil && (layered || merged || d.Redeclare == edition.ReopenObjects && !decl.Replace)
	if inherits && (layered || merged) && t == nil {
		t = decl.oldMeta.Type
	}
	if !d.KeepsTypes {
		t = nil
	}
	meta := d.NewMeta(h, attrs, t, constant)
	if inherits {
		meta = d.Inherit(h, meta, decl.oldMeta)
	}
	if !d.ClosedTypes {
		return meta
	}
	abstract := decl.InType && decl.node == nil && decl.Form >= Thunk
	if meta == nil && !abstract {
		return nil
	}
	var own value.Meta
	if meta != nil {
		own = *meta
	}
	own.Required, own.Computed = abstract && decl.Form == Required, abstract && decl.Form == Thunk
	switch {
	case inherits && decl.Type == nil:
		own.NotNull = decl.oldMeta.NotNull
	case decl.origin == host.Fixed:
		own.NotNull = refusesNull(t) && (decl.Text.File == nil || decl.Text.File.Slice(decl.Text.Span) != "null")
	default:
		own.NotNull = refusesNull(t) && (abstract || !v.IsNull())
	}
	h.Charge(64)
	return &own
}

// fitDeclared converts the value of a field to its type, and checks it against its rules.
func (d *Dialect) fitDeclared(m *vm.Machine, decl *declaration, v value.Value, meta *value.Meta) (_ value.Value, err error) {
	t := decl.Type
	if t == nil && meta != nil {
		t = meta.Type
	}
	if decl.New != nil && decl.origin != host.Fixed {
		v, err = d.newInField(m, decl, v)
		if err != nil {
			return v, err
		}
	}
	switch {
	case decl.InType && (meta.Abstract() || v.In(copied)):
		return v, nil // it is converted for each instance
	case decl.old.IsVoid() && isClosed(decl.holder) && decl.holder.Class() == nil:
		return v, d.notDeclared(m, decl.holder, decl.Name)
	case t == nil && (meta == nil || !meta.Checked):
		return v, nil
	case !d.ClosedTypes && decl.origin == host.Own:
		return d.Cast(m, v, t)
	}
	at := &trail{step: value.Str(decl.Name), override: decl.node}
	if decl.origin == host.Earlier && decl.node == nil && decl.Type == nil {
		at.override = &host.Override{Value: v} // a later file's value is read as an override is
	}
	c := validation{d: d, m: m, literal: decl.Text, declared: true}
	if decl.InType {
		meta = &value.Meta{NotNull: meta.NotNull} // a rule needs an instance
	}
	return c.fit(decl.holder, v, t, meta, at, decl.Form == Literal || decl.Form == Required || decl.origin == host.Fixed)
}

func (d *Dialect) newInField(m *vm.Machine, decl *declaration, given value.Value) (value.Value, error) {
	c := validation{d: d, m: m, literal: decl.Text, declared: true}
	v, ok := c.convert(given, decl.New, d.Scope(m), &trail{step: value.Str(decl.Name), override: decl.node}, true)
	if !ok {
		return v, c.report(decl.New.Text)
	}
	return v, d.Construct(m, v.Object())
}

// fit converts v for a field of o, to the type t unless that is nil, and checks it against the field's rules.
func (c *validation) fit(o *value.Object, v value.Value, t *value.Type, meta *value.Meta, at *trail, inPlace bool) (value.Value, error) {
	ok, typeName := true, ""
	switch {
	case t == nil:
	case v.IsNull() && meta != nil && meta.NotNull:
		c.refuse(at, nullRefused(t))
	default:
		if v.In(collections|1<<value.KindObject) && (t.Form == value.FormNamed || t.Form == value.FormList) {
			typeName = t.Text
		}
		v, ok = c.convert(v, t, typeScope(o), at, inPlace)
	}
	if ok && meta != nil && meta.Checked {
		c.checkRule(o, meta, v, at)
	}
	return v, c.report(typeName)
}

// typeScope returns where the names in the types of o's fields are looked up.
func typeScope(o *value.Object) *value.Object {
	if isClosedType(o.Prototype()) {
		return o.Prototype()
	}
	return o
}

// noteDeclared keeps the records from which EndFile finds the stale fields.
func (d *Dialect) noteDeclared(m *vm.Machine, decl *declaration, v value.Value) {
	if decl.origin == host.Fixed || host.Of(m).Layer == nil {
		return
	}
	if merged := v.Object() != nil && value.Same(v, decl.old); !merged && !decl.old.IsVoid() {
		at := decl.At
		d.noteReplaced(m, host.ReplacedField{
			FieldKey: host.FieldKey{Object: decl.holder, Name: decl.Name},
			File:     at.File, ByHost: decl.origin == host.Earlier, At: func() source.Location { return at },
		}, v)
	}
	if state, _ := host.Of(m).Instances.(*instances); decl.Form == Expression && (state == nil || len(state.building) == 0) {
		d.noteComputed(m, decl.holder, decl.Name, decl.Text)
	}
}

func (d *Dialect) adopt(h *value.Heap, holder *value.Object, f *Field, v value.Value) {
	o := v.Object()
	if o != nil && o.Detached() && d.freeName(h, holder, f) {
		holder.AdoptAll(h, v, new(f.Name))
	} else if v.List() != nil || o != nil {
		holder.AdoptAll(h, v, nil)
	}
}

// adopting has o's fields adopt the free objects that they hold, in a dialect that makes such objects.
func (d *Dialect) adopting(h *value.Heap, o *value.Object) {
	if d.FreeObjects {
		h.StartAdopting(o.Value())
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
