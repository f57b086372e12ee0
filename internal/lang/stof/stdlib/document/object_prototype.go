package document

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// prototypeFunctions tell and change an object's type.
func prototypeFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.typename", Params: "obj: obj", Result: "str", Fn: typeName,
			Effect: pure, Doc: "The name of the object's type."},
		{Classic: "Object.typestack", Params: "obj: obj", Result: "vec", Fn: onAny(typeStack),
			Effect: pure, Doc: "The names of the object's type and its base types, the most derived first."},
		{Classic: "Object.instanceOf", Params: "obj: obj, name: str", Result: "bool", Fn: onAny(hasTypeName),
			Effect: pure, Doc: "Whether the object's type, or one of its base types, has that name."},
		{Current: "Obj.instance_of", Params: "obj: obj, proto: str | obj", Result: "bool", Fn: onAny(isInstance),
			Effect: pure, Doc: "Whether the object is a prototype, given as an object or a type name, or has it in its chain."},
		{Classic: "Object.prototype", Current: "Obj.prototype", Params: "obj: obj", Result: "obj",
			Fn:     property(func(_ *vm.Machine, o *value.Object) value.Value { return o.Prototype().Value() }),
			Effect: pure, Doc: "The prototype, or null."},
		{Classic: "Object.setPrototype", Params: "obj: obj, proto: obj", Fn: onLiving(setPrototype),
			Effect: changes, Doc: "Sets the prototype, and checks no fields."},
		{Current: "Obj.set_prototype", Params: "obj: obj, proto: str | obj", Fn: onLiving(setPrototype),
			Effect: changes, Doc: "Links the object to a prototype. Given a type name, it casts the object to that type."},
		{Classic: "Object.removePrototype", Params: "obj: obj", Result: "bool", Fn: property(removePrototype),
			Effect: changes, Doc: "Unlinks the prototype, and tells whether there was one."},
		{Current: "Obj.remove_prototype", Params: "obj: obj",
			Fn:     property(func(m *vm.Machine, o *value.Object) value.Value { removePrototype(m, o); return value.Void() }),
			Effect: changes, Doc: "Unlinks the prototype. The fields stay."},
		{Classic: "Object.prototypeAttributes", Params: "obj: obj", Result: "map", Fn: property(prototypeAttributes),
			Effect: pure, Doc: "The attributes on the declaration of the object's type, or null if it has no prototype."},
		{Classic: "Object.upcast", Params: "obj: obj", Result: "bool", Fn: upcast(false),
			Effect: changes, Doc: "Switches the object to its base type. False, with no change, if there is none."},
		{Current: "Obj.upcast", Params: "obj: obj", Result: "bool", Fn: upcast(true),
			Effect: changes, Doc: "Replaces the prototype by the prototype's own. False if that leaves none."},
		{Current: "Obj.create_type", Params: "obj: obj, typename: str", Fn: undivided(onLiving(createType)),
			Effect: changes, Doc: "Registers the object as a type, as #[type(typename)] does."},
	}
}

func typeName(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(rules.Of(m).TypeName(&m.Heap, args[0])), nil
}

func typeNames(m *vm.Machine, o *value.Object) (names []string) {
	d := rules.Of(m)
	for proto := range d.Chain(&m.Heap, o) {
		if name := d.PrototypeName(&m.Heap, proto); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func typeStack(m *vm.Machine, o *value.Object, _ []value.Value) (value.Value, error) {
	return listOf(&m.Heap, typeNames(m, o), value.Str), nil
}

func hasTypeName(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	return value.Bool(slices.Contains(typeNames(m, o), args[0].Str())), nil
}

func isInstance(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	d, proto := rules.Of(m), args[0].Object()
	if proto == nil {
		proto = d.FindType(m, rules.Segments(&m.Heap, args[0].Str()), m.Self())
	}
	return value.Bool(proto != nil && d.InstanceOf(&m.Heap, o, proto)), nil
}

func setPrototype(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	switch proto := args[0].Object(); {
	case proto == nil:
		name := args[0].Str()
		t := &value.Type{Form: value.FormNamed, Path: rules.Segments(&m.Heap, name), Text: clip(name)}
		_, err := rules.Of(m).Cast(m, o.Value(), t)
		return value.Void(), err
	case proto.Dead():
		return value.Void(), vm.Failf("", "the prototype has been dropped")
	case !o.SetPrototype(&m.Heap, proto):
		return value.Void(), vm.Failf("", "an object cannot be in its own chain of prototypes")
	}
	return value.Void(), nil
}

func removePrototype(m *vm.Machine, o *value.Object) value.Value {
	had := o.Prototype() != nil
	o.SetPrototype(&m.Heap, nil)
	return value.Bool(had)
}

func prototypeAttributes(m *vm.Machine, o *value.Object) value.Value {
	if o.Prototype() == nil {
		return value.Null()
	}
	return attributeMap(&m.Heap, o.Prototype().Attrs())
}

// upcast makes the method that moves one step up the chain. With pastTop, the last step leaves no prototype.
func upcast(pastTop bool) vm.NativeFunc {
	return property(func(m *vm.Machine, o *value.Object) value.Value {
		if o.Prototype() == nil {
			return value.Bool(false)
		}
		base := rules.Of(m).Base(o.Prototype())
		return value.Bool((base != nil || pastTop) && o.SetPrototype(&m.Heap, base) && base != nil)
	})
}

func createType(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	m.Step(len(args[0].Str()) / 4)
	d, attrs := rules.Of(m), value.Attrs{{Name: "type", Value: args[0]}}
	o.SetAttrs(&m.Heap, d.Inherit(&m.Heap, &value.Meta{Attrs: attrs}, &value.Meta{Attrs: o.Attrs()}).Attrs)
	return value.Void(), d.CloseObject(m, o, attrs)
}
