package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// DropValue deletes the object, function or data that v is, if it is one.
func DropValue(h *value.Heap, v value.Value) {
	v = h.Content(v)
	if v.Object() != nil {
		v.Object().Drop(h)
	} else if e := v.Entry(); e != nil {
		e.Delete(h)
	}
}

// DropMember is the drop statement on a path: it deletes a field from every object that has it, along with what it
// holds; failing that, a function or a child.
func (d *Dialect) DropMember(m *vm.Machine, o *value.Object, name string) {
	if o == nil {
		return
	}
	v, meta, isField := o.Field(name)
	switch f := o.Func(name); {
	case isField && (meta != nil && meta.Readonly || !visible(m, o, name, meta)):
	case isField:
		if e := o.KnownFieldEntry(name); e != nil {
			e.Delete(&m.Heap)
		}
		o.Remove(&m.Heap, name)
		DropValue(&m.Heap, v)
	case f != nil && d.callable(m, f, o):
		f.Delete(&m.Heap)
	case f == nil:
		DropValue(&m.Heap, o.Child(&m.Heap, name).Value())
	}
}

// DropName is the drop statement on a name that is no variable of the running function.
func (d *Dialect) DropName(m *vm.Machine, name string) {
	if b, ok := m.Variable(name); ok {
		DropValue(&m.Heap, *b.Slot)
		*b.Slot = value.Null()
		return
	}
	m.Step(len(m.Roots()) * (1 + len(name)/32) / 2)
	for _, root := range m.Roots() {
		if _, isField := root.Get(name); isField || root.Func(name) != nil {
			d.DropMember(m, root, name)
			return
		}
	}
	DropValue(&m.Heap, d.Start(m, m.Self(), name).Value())
}
