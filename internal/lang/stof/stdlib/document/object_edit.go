package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/values"
)

// editingFunctions add, change and remove an object's fields and functions.
func editingFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.set", Params: "obj: obj, path: str, value: item", Result: "bool", Fn: onLiving(setField),
			Effect: changes, Doc: "Assigns the field at a path, making the objects on the way. False if the field is read-only."},
		{Ase: "Object.set", Params: "obj: obj, path: str, value: item", Result: "unknown", Fn: onLiving(setAndGive),
			Effect: changes, Doc: "Assigns the field at a path, making the objects on the way, and gives the value."},
		{Current: "Obj.insert", Params: "obj: obj, path: str, value", Fn: onLiving(insertField),
			Effect: changes, Doc: "Assigns the field at a path, making the objects on the way."},
		{Current: "Obj.set", Params: "obj: obj, name: str, value", Fn: onLiving(setExactly),
			Effect: changes, Doc: "Assigns or makes the field of exactly that name, dots included. The name must not be a function's."},
		{Classic: "Object.box", Params: "obj: obj, path: str, value?: item", Result: "bool", Fn: onLiving(boxField),
			Effect: changes, Doc: "Boxes a field's value, or stores the given one boxed. It makes the field if need be."},
		{Classic: "Object.unbox", Params: "obj: obj, path: str, value?", Result: "bool", Fn: onLiving(unboxField),
			Effect: changes, Doc: "Unboxes a field's value, or stores the given one unboxed. False if there is neither."},
		{Classic: "Object.reference", Params: "obj: obj, from: str | obj, path?: str", Result: "bool", Fn: onLiving(reference),
			Effect: changes, Doc: "Shares the field or function at a path, which may start at another object. Tells whether it was found."},
		{Classic: "Object.removeField", Params: "obj: obj, path: str, dropObject: bool = false", Result: "bool", Fn: onAny(removeField),
			Effect: changes, Doc: "Removes a field, from everywhere if the path is dotted, and if asked the object it holds. Tells whether it did."},
		{Classic: "Object.removeFunc", Params: "obj: obj, path: str", Result: "bool", Fn: onAny(removeFunc),
			Effect: changes, Doc: "Removes a function, from everywhere if the path is dotted. Tells whether there was one."},
		{Ase: "Object.remove", Params: "obj: obj, name: str, ..", Result: "array", Fn: onAny(removeFields),
			Effect: changes, Doc: "Removes fields, and gives the (name, value) of each that was there."},
	}
}

func assign(m *vm.Machine, o *value.Object, path string, v value.Value) (done bool, err error) {
	at, err := reach(m, o, path)
	if err != nil {
		return false, err
	}
	return rules.Of(m).Set(m, at.holder, at.name, v)
}

func setField(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	done, err := assign(m, o, args[0].Str(), args[1])
	return value.Bool(done), err
}

func setAndGive(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	_, err := assign(m, o, args[0].Str(), args[1])
	return args[1], err
}

func insertField(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	_, err := assign(m, o, args[0].Str(), args[1])
	return value.Void(), err
}

func setExactly(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	name := args[0].Str()
	m.Scan(len(name))
	if o.Func(name) != nil {
		return value.Void(), vm.Failf("", "cannot set `%s`: it is a function", clip(name)).WithHint("remove it first, with `unset`")
	}
	_, err := rules.Of(m).Set(m, o, name, args[1])
	return value.Void(), err
}

func boxField(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	if args[1].IsVoid() {
		args[1], _, _ = find(m, o, args[0].Str()).field()
	}
	if !args[1].IsBox() {
		args[1] = m.NewCell(args[1].OrNull()).Box()
	}
	return setField(m, o, args)
}

func unboxField(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	if args[1].IsVoid() {
		v, _, ok := find(m, o, args[0].Str()).field()
		if !ok {
			return value.Bool(false), nil
		}
		args[1] = m.Share(m.Content(v))
	}
	return setField(m, o, args)
}

func reference(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	from, path := o, args[0]
	if !path.IsStr() {
		from, path = args[0].Object(), args[1]
	}
	if !path.IsStr() || args[0].IsStr() && args[1].IsStr() {
		return value.Void(), vm.Failf(vm.BadArguments, "Object.reference needs a path, or an object and a path")
	}
	at := find(m, from, path.Str())
	if _, found := at.value(); !found {
		at.holder, at.name = rules.Of(m).Locate(m, path.Str())
	}
	if _, _, isField := at.field(); isField && at.holder != o {
		if _, replaced, _ := o.Field(at.name); isReadonly(replaced) {
			return value.Bool(false), nil
		}
	}
	return value.Bool(rules.Reference(&m.Heap, o, at.holder, at.name)), nil
}

func removeField(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	at := find(m, o, args[0].Str())
	v, meta, ok := at.field()
	if !ok || isReadonly(meta) {
		return value.Bool(false), nil
	}
	at.remove(&m.Heap, at.name != args[0].Str())
	if held := m.Content(v).Object(); held != nil && args[1].IsTrue() {
		held.Drop(&m.Heap)
	}
	return value.Bool(true), nil
}

func removeFunc(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	at := find(m, o, args[0].Str())
	switch f := at.function(); {
	case f == nil:
		return value.Bool(false), nil
	case at.name == args[0].Str():
		return value.Bool(f.Detach(&m.Heap, o)), nil
	default:
		return value.Bool(f.Delete(&m.Heap)), nil
	}
}

func removeFields(m *vm.Machine, o *value.Object, names []value.Value) (value.Value, error) {
	for i, name := range names {
		names[i] = m.Content(name)
		if !names[i].IsStr() {
			return name, vm.Failf("", "Object.remove needs the names of fields, but was given %s", rules.Of(m).Describe(&m.Heap, name))
		}
	}
	removed := m.NewList(len(names))
	for _, name := range names {
		at := find(m, o, name.Str())
		if v, meta, ok := at.field(); ok && !isReadonly(meta) {
			at.remove(&m.Heap, false)
			removed.Push(&m.Heap, values.FieldPair(&m.Heap, name.Str(), v))
		}
	}
	return removed.Value(), nil
}
