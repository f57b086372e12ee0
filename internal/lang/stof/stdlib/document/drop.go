package document

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// dropFunctions delete things from the document.
func dropFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.drop", Params: "obj: obj", Fn: dropObject,
			Effect: changes, Doc: "Deletes the object and its descendants. Fields that refer to it stay."},
		{Current: "Std.drop", Params: "..", Result: "bool | list", Fn: dropping(false),
			Effect: changes, Doc: "Deletes objects, functions, data, or what paths name, and tells for each whether it was there."},
		{Current: "Std.shallow_drop", Params: "..", Result: "bool | list", Fn: dropping(true),
			Effect: changes, Doc: "As drop, but a field's value survives and no #[dropped] function is called."},
		{Current: "Obj.remove", Params: "obj: obj, path: str, shallow: bool = false", Result: "bool", Fn: onAny(removePath),
			Effect: changes, Doc: "Deletes the field, function or object at a path, and unless shallow what the field holds. Tells whether it did."},
		{Current: "Obj.unset", Params: "obj: obj, name: str, shallow: bool = false", Result: "bool", Fn: onAny(removeExactly),
			Effect: changes, Doc: "As remove, for the entry of exactly that name, dots included."},
	}
}

func dropObject(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].Object().Drop(&m.Heap)
	return value.Void(), nil
}

func dropping(shallow bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if len(args) == 1 {
			was, err := dropOne(m, args[0], shallow)
			return value.Bool(was), err
		}
		results := m.NewList(len(args))
		for _, arg := range args {
			was, err := dropOne(m, arg, shallow)
			if err != nil {
				return value.Void(), err
			}
			results.Push(&m.Heap, value.Bool(was))
		}
		return results.Value(), nil
	}
}

func dropOne(m *vm.Machine, v value.Value, shallow bool) (was bool, err error) {
	v = m.Content(v)
	if v.IsStr() {
		d := rules.Of(m)
		holder, name := d.Locate(m, v.Str())
		if name == v.Str() {
			return erase(&m.Heap, d.Start(m, m.Self(), name).Value()), nil
		}
		return dropMember(m, member{holder, name}, shallow), nil
	}
	o := v.Object()
	if o == nil || o.Dead() || shallow || o.Methods() == nil || !rules.Of(m).HasMarkedMethod(&m.Heap, o) {
		return erase(&m.Heap, v), nil
	}
	o.AllowDrop(&m.Heap)
	if err := farewell(m, o); err != nil {
		return false, err
	}
	erase(&m.Heap, v)
	return true, nil
}

// farewell calls each #[dropped] function of o and its chain, once for a name.
func farewell(m *vm.Machine, o *value.Object) error {
	d := rules.Of(m)
	var names []string
	collect := func(from *value.Object) bool {
		m.Step(len(from.Funcs()) / 8)
		for _, f := range from.Funcs() {
			if f.Meta() != nil && f.Attrs().Has("dropped") && !slices.Contains(names, f.Name()) {
				m.Step(len(names))
				names = append(names, f.Name())
			}
		}
		return true
	}
	collect(o)
	d.Chain(&m.Heap, o)(collect)
	for _, name := range names {
		if f, _ := d.FindMethod(m, o, o, name); f != nil {
			if _, err := m.Call(f, o.Value()); err != nil {
				return err
			}
		}
	}
	return nil
}

// erase deletes the object, function or data that v is, and tells whether there was one.
func erase(h *value.Heap, v value.Value) bool {
	if o := v.Object(); o != nil && !o.Dead() {
		o.Erase(h)
		return true
	}
	return v.Entry() != nil && v.Entry().Delete(h)
}

// dropMember deletes a field, or else a function or a child. A name that is merely the holder's own, or its
// parent's, deletes nothing.
func dropMember(m *vm.Machine, at member, shallow bool) bool {
	h := &m.Heap
	v, _, isField := at.field()
	switch {
	case at.holder == nil:
		return false
	case isField && shallow:
		at.remove(h, true)
		at.disinherit(h, v)
		return true
	case isField:
		if o := h.Content(v).Object(); o != nil {
			o.AllowDrop(h) // so that a refusal keeps the field
		}
		at.remove(h, true)
		erase(h, v)
		return true
	case at.name == "self" || at.name == "super":
		return erase(h, rules.Of(m).Step(m, at.holder, at.name).Value())
	}
	return erase(h, at.holder.Child(h, at.name).Value()) || erase(h, at.function().Value())
}

func removePath(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	return value.Bool(dropMember(m, find(m, o, args[0].Str()), args[1].IsTrue())), nil
}

func removeExactly(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	m.Scan(len(args[0].Str()))
	at := member{o, args[0].Str()}
	_, exists := at.value()
	if f := at.function(); f != nil {
		return value.Bool(erase(&m.Heap, f.Value())), nil
	}
	return value.Bool(exists && dropMember(m, at, args[1].IsTrue())), nil
}
