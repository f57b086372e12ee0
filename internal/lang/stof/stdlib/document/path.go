package document

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// split cuts a path that starts at o before its last segment. A field of o that has the whole path as its name is
// what the path means.
func split(m *vm.Machine, o *value.Object, path string) (way []string, name string) {
	m.Scan(len(path))
	if !strings.Contains(path, ".") {
		return nil, path
	}
	if _, exact := o.Get(path); exact {
		return nil, path
	}
	segments := rules.Segments(&m.Heap, path)
	return segments[:len(segments)-1], segments[len(segments)-1]
}

// member is a name in an object, which may have nothing of that name. The object is nil if a path led nowhere.
type member struct {
	holder *value.Object
	name   string
}

// find follows a path from o.
func find(m *vm.Machine, o *value.Object, path string) member {
	way, name := split(m, o, path)
	if way != nil {
		o = rules.Of(m).Walk(m, o, way)
	}
	rules.Demand(m, o, name)
	return member{o, name}
}

// reach is find that makes the missing objects.
func reach(m *vm.Machine, o *value.Object, path string) (member, error) {
	way, name := split(m, o, path)
	holder, err := rules.Of(m).Make(m, o, way)
	if err == nil && holder.Dead() {
		err = errDropped()
	}
	return member{holder, name}, err
}

func (at member) field() (v value.Value, meta *value.Meta, ok bool) {
	if at.holder == nil {
		return v, nil, false
	}
	return at.holder.Field(at.name)
}

func (at member) function() *value.Func {
	if at.holder == nil {
		return nil
	}
	return at.holder.Func(at.name)
}

// value returns the field's value, or else the function.
func (at member) value() (value.Value, bool) {
	if v, _, ok := at.field(); ok {
		return v, true
	}
	f := at.function()
	return f.Value(), f != nil
}

// remove takes the field from its holder or, with everywhere, from every object that shares it.
func (at member) remove(h *value.Heap, everywhere bool) {
	if e := at.holder.KnownFieldEntry(at.name); e != nil && everywhere {
		e.Delete(h)
	}
	at.holder.Remove(h, at.name)
}

// disinherit takes the name from a child that had it from a field that has gone, so that no path finds it there.
func (at member) disinherit(h *value.Heap, held value.Value) {
	if o := held.Object(); o != nil && o.Parent() == at.holder && o.HasName(at.name) {
		o.SetName(h, o.ID(h))
	}
}

func isReadonly(meta *value.Meta) bool { return meta != nil && meta.Readonly }

// Context returns the object that a library's argument stands for: an object, or the path of one as the running code
// would write it. An empty value stands for self. The object is nil if there is none.
func Context(m *vm.Machine, v value.Value) (*value.Object, error) {
	d, o := rules.Of(m), v.Object()
	switch {
	case v.IsEmpty():
		o = m.Self()
	case v.IsStr():
		segments := rules.Segments(&m.Heap, v.Str())
		o = d.Walk(m, d.Start(m, m.Self(), segments[0]), segments[1:])
	case o == nil:
		return nil, vm.Failf("", "the context must be an object or the path of one, not %s", d.Describe(&m.Heap, v))
	}
	if o != nil && o.Dead() {
		o = nil
	}
	return o, nil
}

// NeededContext is Context for a function that fails if there is no object.
func NeededContext(m *vm.Machine, v value.Value) (*value.Object, error) {
	o, err := Context(m, v)
	if err == nil && o == nil {
		err = vm.Failf("", "the context is no object, or has been dropped")
	}
	return o, err
}

func clip(name string) string { return source.Clip(name, 60) }
