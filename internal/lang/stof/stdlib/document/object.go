package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/values"
)

// readingFunctions read an object's fields and functions.
func readingFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.len", Current: "Obj.len", Params: "obj: obj", Result: "int", Fn: onAny(countFields),
			Effect: pure, Doc: "The number of fields."},
		{Classic: "Object.keys", Params: "obj: obj", Result: "vec",
			Fn:     values.EachField(values.FieldName),
			Effect: pure, Doc: "The names of the fields, in order."},
		{Classic: "Object.values", Params: "obj: obj", Result: "vec",
			Fn:     values.EachField(values.FieldValue),
			Effect: pure, Doc: "The values of the fields, in order."},
		{Current: "Obj.fields", Ase: "Object.fields", Params: "obj: obj", Result: "list", Fn: values.EachField(values.FieldPair),
			Effect: pure, Doc: "The fields as (name, value) tuples, in order."},
		{Classic: "Object.fields", Current: "Obj.to_map", Params: "obj: obj", Result: "map", Fn: onAny(fieldMap), Ref: onAny(linkedFieldMap),
			Effect: pure, Doc: "A map from the name of each field to its value."},
		{Classic: "Object.funcs Object.functions", Params: "obj: obj", Result: "map", Fn: onAny(functionMap),
			Effect: pure, Doc: "A map from name to function, of the object's own functions."},
		{Current: "Obj.funcs", Params: "obj: obj, attributes = null", Result: "list", Fn: onAny(ownFunctions),
			Effect: pure, Doc: "The object's own functions: all, or those with an attribute, or with any of several."},
		{Classic: "Object.at", Params: "obj: obj, key: str | number, ..", Result: "unknown", Fn: onAny(atKeys),
			Effect: pure, Doc: "The field or function at a path, or the (name, value) at a position. Several keys give a vec of those found."},
		{Current: "Obj.at", Params: "obj: obj, index: int | str", Result: "unknown",
			Fn: atNameOrIndex(false, onAny(atIndex)), Ref: atNameOrIndex(true, onAny(refAtIndex)),
			Effect: pure, Doc: "The value of the field of a name, or else the (name, value) of the field at a position; or null."},
		{Current: "Obj.get", Params: "obj: obj, name: str", Result: "unknown", Fn: onAny(getMember), Ref: onAny(refMember),
			Effect: pure, Doc: "The value of the field, or the function, of that name; or null."},
		{Current: "Obj.contains", Params: "obj: obj, name: str", Result: "bool", Fn: onAny(hasMember),
			Effect: pure, Doc: "Whether the object has a field or function of that name."},
		{Current: "Obj.empty", Params: "obj: obj", Result: "bool", Fn: hasEntries(false),
			Effect: pure, Doc: "Whether the object has no fields, functions or data."},
		{Current: "Obj.any", Params: "obj: obj", Result: "bool", Fn: hasEntries(true),
			Effect: pure, Doc: "Whether the object has a field, a function or data."},
		{Classic: "Object.attributes", Params: "obj: obj, path: str", Result: "map", Fn: onAny(memberAttributes),
			Effect: pure, Doc: "The attributes of the field, or else the function, at a path; null if there is neither."},
		{Current: "Obj.attributes", Params: "obj: obj, path?: str", Result: "map", Fn: onLiving(anyAttributes),
			Effect: pure, Doc: "The attributes of the object, or of the field, function or object at a path; null if there is none."},
	}
}

func countFields(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
	o.Purge(&m.Heap)
	return value.Int(int64(o.Len())), nil
}

func fieldMap(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
	return values.FieldMap(&m.Heap, o).Value(), nil
}

func linkedFieldMap(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	byName, err := fieldMap(m, o, args)
	byName.Map().Link(o)
	return byName, err
}

func functionMap(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
	byName := m.NewMap()
	for _, f := range o.Funcs() {
		m.Step(1)
		byName.Put(&m.Heap, value.Str(f.Name()), f.Value())
	}
	return byName.Value(), nil
}

func ownFunctions(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	found, err := newFunctionSearch(m, args[0])
	if err != nil {
		return value.Void(), err
	}
	found.visit(o)
	return found.list.Value(), nil
}

// fieldAt returns the (name, value) tuple at a position, or null and false.
func fieldAt(h *value.Heap, o *value.Object, i int64) (value.Value, bool) {
	o.Purge(h)
	if i < 0 || i >= int64(o.Len()) {
		return value.Null(), false
	}
	name, v, _ := o.At(int(i))
	return values.FieldPair(h, name, v), true
}

func noFieldAt(o *value.Object, i int64) error {
	return vm.Failf("", "there is no field at position %d: the object has %d", i, o.Len())
}

func atKey(m *vm.Machine, o *value.Object, key value.Value) (value.Value, bool) {
	if key.IsStr() {
		return find(m, o, key.Str()).value()
	}
	return fieldAt(&m.Heap, o, key.ToInt())
}

func atKeys(m *vm.Machine, o *value.Object, keys []value.Value) (value.Value, error) {
	if len(keys) == 1 {
		v, ok := atKey(m, o, keys[0])
		if !ok && !keys[0].IsStr() {
			return v, noFieldAt(o, keys[0].ToInt())
		}
		return v, nil
	}
	found := m.NewList(len(keys))
	for _, key := range keys {
		key = m.Content(key)
		if !key.IsStr() && !key.IsNumber() {
			return key, vm.Failf("", "Object.at needs a path or a position, but was given %s", rules.Of(m).Describe(&m.Heap, key))
		}
		if v, ok := atKey(m, o, key); ok {
			found.Push(&m.Heap, v)
		}
	}
	return found.Value(), nil
}

// atNameOrIndex reads the field that a str names exactly, by reference if that is wanted, and leaves a position to atIndex.
func atNameOrIndex(byReference bool, atIndex vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if !args[1].IsStr() {
			return atIndex(m, args)
		}
		o, name := args[0].Object(), args[1].Str()
		v, found, err := rules.Of(m).Lookup(m, o, name)
		switch {
		case err != nil || found && !byReference:
			return v, err
		case found:
			return o.Ref(&m.Heap, name), nil
		}
		return values.AtPosition(m, args, atIndex)
	}
}

func atIndex(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	field, ok := fieldAt(&m.Heap, o, args[0].Int())
	if !ok && rules.Of(m).MissingIsError {
		return field, noFieldAt(o, args[0].Int())
	}
	return field, nil
}

func refAtIndex(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	field, ok := fieldAt(&m.Heap, o, args[0].Int())
	if ok {
		field.List().Link(&m.Heap, 1, o.Ref(&m.Heap, field.List().At(0).Str()))
	}
	return field, nil
}

// lookUp reads the field or else the function of a name, and gives null for neither. Where reading a private field from
// outside is an error, such a field counts as missing.
func lookUp(m *vm.Machine, o *value.Object, name string) (v value.Value, found bool) {
	m.Scan(len(name))
	v, meta, found := o.Field(name)
	if !found {
		rules.Demand(m, o, name)
		return member{o, name}.value()
	}
	if meta != nil && meta.Private && rules.Of(m).MissingIsError {
		if _, _, err := rules.Of(m).Lookup(m, o, name); err != nil {
			return value.Null(), false
		}
	}
	return v, true
}

func getMember(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	v, _ := lookUp(m, o, args[0].Str())
	return v, nil
}

func refMember(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	if _, isField := o.Get(args[0].Str()); isField {
		return o.Ref(&m.Heap, args[0].Str()), nil
	}
	return getMember(m, o, args)
}

func hasMember(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	_, ok := lookUp(m, o, args[0].Str())
	return value.Bool(ok), nil
}

func hasEntries(want bool) vm.NativeFunc {
	return onAny(func(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
		o.Purge(&m.Heap)
		return value.Bool(o.Len()+len(o.Funcs())+len(o.OpaqueEntries()) > 0 == want), nil
	})
}

func memberAttributes(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	at := find(m, o, args[0].Str())
	if _, meta, ok := at.field(); ok {
		return attributeMap(&m.Heap, meta.Attributes()), nil
	}
	if f := at.function(); f != nil {
		return attributeMap(&m.Heap, f.Attrs()), nil
	}
	return value.Null(), nil
}

func anyAttributes(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	if !args[0].IsVoid() {
		at := find(m, o, args[0].Str())
		if _, isMember := at.value(); isMember {
			return memberAttributes(m, o, args)
		}
		o = rules.Of(m).Step(m, at.holder, at.name)
		if o == nil {
			return value.Null(), nil
		}
	}
	return attributeMap(&m.Heap, o.Attrs()), nil
}
