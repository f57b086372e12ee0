package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
)

// Absorb moves the fields of the detached object data into target. How says what happens to a field that target has
// already; unless values are replaced, two objects are combined field by field. A function becomes a method.
func (d *Dialect) Absorb(m *vm.Machine, target, data *value.Object, how edition.Redeclaration) error {
	return d.AbsorbFrom(m, target, data, how, host.Source{})
}

// AbsorbFrom is Absorb for data whose source can say where a faulty value stands.
func (d *Dialect) AbsorbFrom(m *vm.Machine, target, data *value.Object, how edition.Redeclaration, from host.Source) error {
	return (&absorption{d: d, m: m, how: how, from: from}).absorb(target, data, nil)
}

type absorption struct {
	d    *Dialect
	m    *vm.Machine
	how  edition.Redeclaration
	from host.Source
	file *source.File // the source text that has the data, or nil
}

// absorb moves data, which stands at a path in its source, into target.
func (a *absorption) absorb(target, data *value.Object, at value.Path) error {
	h := &a.m.Heap
	defer h.Nest(data.Value())()
	a.d.adopting(h, target)
	target.Reserve(h, data.Len())
	at = append(at, value.Null())
	for name, v := range data.Fields {
		h.Step(1)
		if f := v.Func(); f != nil {
			h.CopyFunc(f, target).Rename(h, name)
			continue
		}
		at[len(at)-1] = value.Str(name)
		if err := a.absorbField(target, name, v, at); err != nil {
			return err
		}
	}
	return nil
}

func (a *absorption) absorbField(target *value.Object, name string, v value.Value, at value.Path) (err error) {
	d, m, h, layer := a.d, a.m, &a.m.Heap, host.Of(a.m).Layer
	node := layer.Override(target, name)
	placed := node != nil && node.Placed
	origin := layer.Claim(h, target, name)
	old, meta, exists := target.Field(name)
	field := Field{Name: name, Replace: a.how != edition.MergeValues || origin == host.Earlier}
	switch {
	case origin == host.Fixed:
		return nil
	case old.Object() != nil && v.Object() != nil && !meta.Attributes().Has("merge") && (node != nil || a.combines(target, old.Object(), origin)):
		return a.absorb(old.Object(), v.Object(), at)
	case node != nil:
		v, err = d.overlay(m, node, v)
		if err != nil {
			return err
		}
		if placed && old.Object() != nil {
			old.Object().Drop(h)
		}
		return d.replaceField(m, target, name, v, node)
	case exists && !field.Replace:
		d.adopt(h, target, &field, v)
		if d.Equal(h, old, v) {
			return nil
		}
		return d.mergeField(m, target, name, v, nil)
	case exists:
		a.noteReplaced(target, name, v, origin, at)
	}
	if exists && meta != nil && (origin == host.Earlier || d.KnownOverrides) || target.Prototype() != nil && isClosedType(target.Prototype()) {
		step := path.Step{Name: name, IsName: true}
		return d.replaceField(m, target, name, v, &host.Override{Step: step, Value: v, Source: a.from, Path: slices.Clone(at)})
	}
	d.adopt(h, target, &field, v)
	d.displaceFunc(h, target, name)
	target.Declare(h, name, v, nil)
	return nil
}

// combines tells whether an object in the data is combined with old, which a field of target holds.
func (a *absorption) combines(target, old *value.Object, origin host.Origin) bool {
	switch {
	case origin == host.Earlier:
		return true
	case a.how == edition.ReopenChildren:
		return old.Parent() == target
	}
	return a.how != edition.ReplaceValues
}

func (a *absorption) noteReplaced(target *value.Object, name string, v value.Value, origin host.Origin, at value.Path) {
	if layer := host.Of(a.m).Layer; layer == nil || len(layer.Computed) == 0 {
		return
	}
	from, at, here := a.from, slices.Clone(at), a.m.Location()
	locate := func() source.Location {
		if found := from.At(at); found.File != nil {
			return found
		}
		return here
	}
	key := host.FieldKey{Object: target, Name: name}
	a.d.noteReplaced(a.m, host.ReplacedField{FieldKey: key, File: a.file, ByHost: origin == host.Earlier, At: locate}, v)
}

// replaceField stores the value of an override or a later file. The field keeps its type, attributes and rules.
func (d *Dialect) replaceField(m *vm.Machine, target *value.Object, name string, v value.Value, from *host.Override) (err error) {
	h := &m.Heap
	_, meta, exists := target.Field(name)
	c := validation{d: d, m: m}
	at := &trail{step: value.Str(name), override: from}
	switch {
	case !exists && isClosed(target):
		c.refuse(at, d.notDeclared(m, target, name))
		return c.report("")
	case meta != nil:
		if isClosedType(target.Prototype()) || meta.NotNull {
			c.d = c.d.closed
		} else if !d.KeepsTypes {
			c.d = d.typed
		}
		v, err = c.fit(target, v, meta.Type, meta, at, false)
		if err != nil {
			return err
		}
	}
	if meta.Abstract() {
		concrete := *meta
		concrete.Required, concrete.Computed, meta = false, false, &concrete
	}
	d.adopt(h, target, &Field{Name: name, Replace: true}, v)
	d.displaceFunc(h, target, name)
	target.Declare(h, name, v, meta)
	return nil
}
