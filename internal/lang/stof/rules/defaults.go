package rules

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// withDefaults returns the value of a field that was not given, or was given as an object.
func (b *builder) withDefaults(i int) (value.Value, bool) {
	field, given := &b.plan.fields[i], b.fields[i].given
	below := len(field.defaults)
	if !given.IsVoid() {
		if !b.merges(i) {
			return given, true
		}
		return b.mergeDefaults(i, below, given.Object())
	}
	v, meta := field.defaults[below-1].read()
	switch {
	case meta != nil && meta.Required:
		b.refuse(b.trailTo(field.name), missingRequired(field))
		return v, false
	case meta != nil && meta.Computed:
		result, ok := b.compute(i, v, nil)
		if ok && below > 1 && isBare(result) {
			return b.mergeDefaults(i, below-1, result.Object())
		}
		return result, ok
	case isBare(v):
		return b.mergeDefaults(i, below, nil)
	}
	return CopyData(&b.m.Heap, v), true
}

// mergeDefaults lays over, which may be nil, on the first n defaults of a field. It goes down through them, from the
// subtype's to the base's, for as long as they are objects.
func (b *builder) mergeDefaults(i, n int, over *value.Object) (value.Value, bool) {
	field := &b.plan.fields[i]
	var room [4]*value.Object
	templates, computed := room[:0], false
	for ; n > 0; n-- {
		v, meta := field.defaults[n-1].read()
		if meta != nil && meta.Computed {
			result, ok := b.compute(i, v, over)
			if !ok {
				return result, false
			}
			v, computed = result, true
		}
		if v.Object() == nil {
			break
		}
		templates = append(templates, v.Object())
	}
	if len(templates) == 0 {
		return over.Value(), true
	}
	slices.Reverse(templates)
	p := field.nested
	if !p.fits(templates) {
		p = b.d.newPlan(b.m, templates)
	}
	if !computed { // such a plan is of no use to the next instance
		field.nested = p
	}
	return b.nested(i, p, over)
}

// merges tells whether an object that was given for a field merges with its default, and does not replace it.
func (b *builder) merges(i int) bool {
	field, given := &b.plan.fields[i], b.fields[i].given.Object()
	isComplete := given.Prototype() != nil && field.meta != nil && field.meta.Type != nil && field.meta.Type.Form == value.FormNamed
	_, last := field.defaults[len(field.defaults)-1].read()
	return !isComplete && (last == nil || !last.Required) && !host.Of(b.m).Layer.Override(b.given, field.name).IsLeaf()
}

func missingRequired(field *plannedField) *source.Error {
	return vm.Failf("CastVal", "this required field is missing").
		WithHint("add `%s: …`, of the type %s", source.Clip(field.name, 60), field.meta.Type.Text)
}

// nested builds the object in a field by a plan, from the fields of over, which may be nil.
func (b *builder) nested(i int, p *plan, over *value.Object) (value.Value, bool) {
	h := &b.m.Heap
	o := p.newObject(h)
	for _, template := range p.templates {
		copyFuncs(h, template.Object, o)
		if template.Prototype() != nil { // a default that was computed as an instance stays one
			o.SetPrototype(h, template.Prototype())
		}
	}
	copyFuncs(h, over, o)
	b.store(i, o.Value()) // early, so that its defaults find `super`, and the instance's find it
	inner := b.state.nextBuilder(b.validation, o, over, p)
	inner.outer, inner.name = b, b.plan.fields[i].name
	return o.Value(), inner.build()
}

// compute runs the default of a field. If that is an object with members, the fields of given, which may be nil, are in
// place in it first.
func (b *builder) compute(i int, code value.Value, given *value.Object) (value.Value, bool) {
	f := code.Func()
	if f == nil {
		return code, true // the type's field has been assigned
	}
	b.computing, b.preset = append(b.computing, i), given
	v, err := b.m.Call(f, b.object.Value())
	b.computing, b.preset = b.computing[:len(b.computing)-1], nil
	if err != nil {
		b.raised(b.trailTo(b.plan.fields[i].name), err)
		return v, false
	}
	if b.declared {
		b.d.noteComputed(b.m, b.object, b.plan.fields[i].name, vm.CodeOf(f).At)
	}
	return b.m.Share(v).OrNull(), true
}

// LoadDefault makes the object that is the whole of a default, by running its members. It is for one whose members
// may differ between instances, so that it cannot be a template. The given fields are its overrides.
func (d *Dialect) LoadDefault(m *vm.Machine, members *value.Func) (value.Value, error) {
	h, b := &m.Heap, builderOf(m, m.Self())
	o := m.Self().NewChild(h)
	h.StartAdopting(o.Value())
	load := func() error {
		_, err := m.Call(members, o.Value())
		o.SetFree(h) // for the field to adopt
		return err
	}
	if b == nil || b.preset == nil {
		return o.Value(), load()
	}
	if err := m.CheckContent(b.preset.Value()); err != nil {
		return o.Value(), err
	}
	tree := new(host.Override)
	tree.Merge(h, b.preset, host.Source{})
	return o.Value(), withOverrides(m, o, tree, load)
}

// demand settles a field that a default or a rule reads before its turn.
func (b *builder) demand(i int) error {
	b.settle(i)
	switch b.fields[i].progress {
	case running:
		return b.cycle(i)
	case faulty:
		e := vm.Failf("CastVal", "the field `%s` is at fault", source.Clip(b.plan.fields[i].name, 60))
		e.Cause = errFollows
		return e
	default:
		return nil
	}
}

// cycle is the error for reading a field while it is computed.
func (b *builder) cycle(i int) error {
	var names []string
	for _, j := range b.computing[max(slices.Index(b.computing, i), 0):] {
		names = append(names, source.Clip(b.plan.fields[j].name, 60))
	}
	names = append(names, source.Clip(b.plan.fields[i].name, 60))
	return vm.Failf("Cycle", "these defaults need each other: %s", source.Clip(strings.Join(names, " -> "), 400)).
		WithHint("give one of them a value, in the type or in the instance")
}

// defaultIsNull tells whether a field's default is computed, and comes out as null.
func (b *builder) defaultIsNull(i int) bool {
	defaults := b.plan.fields[i].defaults
	v, meta := defaults[len(defaults)-1].read()
	if meta == nil || !meta.Computed {
		return false
	}
	v, ok := b.compute(i, v, nil)
	return ok && v.IsNull()
}
