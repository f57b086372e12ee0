package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// treeFunctions make objects, and tell and change where they stand in the document.
func treeFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.name", Current: "Obj.name", Params: "obj: obj", Result: "str",
			Fn:     property(func(m *vm.Machine, o *value.Object) value.Value { return value.Str(o.Name(&m.Heap)) }),
			Effect: changes, Doc: "The object's name. One that was given none is named after its id."},
		{Classic: "Object.id", Current: "Obj.id", Params: "obj: obj", Result: "str", Fn: objectID,
			Doc: "The object's id, which is unique in the document."},
		{Classic: "Object.path", Current: "Obj.path", Params: "obj: obj", Result: "str",
			Fn:     property(func(m *vm.Machine, o *value.Object) value.Value { return value.Str(o.Path(&m.Heap)) }),
			Effect: changes, Doc: "The names from the root down to the object, joined by dots."},
		{Classic: "Object.fromId", Current: "Obj.from_id", Params: "id: str", Result: "obj", Static: true, Fn: objectByID,
			Effect: changes, Doc: "The object with an id. If there is none, it is like one that has been dropped."},
		{Classic: "Object.parent", Current: "Obj.parent", Params: "obj: obj", Result: "obj",
			Fn:     property(func(_ *vm.Machine, o *value.Object) value.Value { return o.Parent().Value() }),
			Effect: pure, Doc: "The parent, or null for a root."},
		{Classic: "Object.root", Current: "Obj.root", Params: "obj: obj", Result: "obj", Fn: property(rootOf),
			Effect: pure, Doc: "The root that the object is under, or is."},
		{Classic: "Object.isRoot", Current: "Obj.is_root", Params: "obj: obj", Result: "bool",
			Fn:     property(func(_ *vm.Machine, o *value.Object) value.Value { return value.Bool(o.IsRoot()) }),
			Effect: pure, Doc: "Whether the object is a root."},
		{Classic: "Object.children", Current: "Obj.children", Params: "obj: obj", Result: "list", Fn: property(childrenOf),
			Effect: pure, Doc: "The child objects, whether or not a field holds them."},
		{Current: "Obj.exists", Params: "obj: obj", Result: "bool", Fn: objectExists,
			Effect: pure, Doc: "False once the object has been dropped."},
		{Current: "Obj.is_parent", Params: "obj: obj, other: obj", Result: "bool", Fn: onLiving(isAncestor),
			Effect: pure, Doc: "Whether the other object lies below this one, at any depth."},
		{Current: "Obj.dist", Params: "obj: obj, other: obj", Result: "int", Fn: onLiving(distance),
			Effect: pure, Doc: "The number of edges between two objects; across roots, the sum of their depths."},
		{Classic: "Object.moveTo", Params: "obj: obj, dest: obj", Result: "bool", Fn: onLiving(moveAside),
			Effect: changes, Doc: "Gives the object another parent, and changes no field. False if dest is the object or an ancestor."},
		{Current: "Obj.move", Params: "obj: obj, dest: obj", Result: "bool", Fn: onLiving(moveAnywhere),
			Effect: changes, Doc: "Gives the object another parent, and changes no field. False if dest is the object or lies below it."},
		{Classic: "std.obj", Params: "..", Result: "obj", Fn: newObject,
			Effect: changes, Doc: "A new object from a name, a parent and whether to give it a field, in any order. Without a parent it is a root."},
		{Current: "Obj.from_map", Params: "map: map", Result: "obj", Static: true, Fn: objectFromMap,
			Effect: changes, Doc: "A new object with a field for each entry whose key is a str. Outside strict it is a child of self."},
	}
}

func objectID(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(args[0].Object().ID(&m.Heap)), nil
}

func objectByID(m *vm.Machine, args []value.Value) (value.Value, error) {
	m.Scan(len(args[0].Str()))
	return m.ObjectByID(args[0].Str()).Value(), nil
}

func objectExists(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(!args[0].Object().Dead()), nil
}

func rootOf(m *vm.Machine, o *value.Object) value.Value {
	top, _ := o.Top(&m.Heap)
	return top.Value()
}

func childrenOf(m *vm.Machine, o *value.Object) value.Value {
	o.SweepChildren(&m.Heap)
	children := m.NewList(0)
	for child := range o.Children {
		m.Step(1)
		children.Push(&m.Heap, child.Value())
	}
	return children.Value()
}

func isAncestor(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	return value.Bool(args[0].Object().Parent().Within(&m.Heap, o)), nil
}

func distance(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	if args[0].Object().Dead() {
		return value.Void(), errDropped()
	}
	return value.Int(int64(o.Distance(&m.Heap, args[0].Object()))), nil
}

func moveAside(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	switch dest := args[0].Object(); {
	case o.Within(&m.Heap, dest):
		return value.Bool(false), nil
	case dest.Within(&m.Heap, o):
		return value.Void(), vm.Failf("", "cannot move an object into one of its own descendants")
	}
	return moveAnywhere(m, o, args)
}

func moveAnywhere(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	return value.Bool(o.MoveTo(&m.Heap, args[0].Object())), nil
}

func newObject(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, d := &m.Heap, rules.Of(m)
	var name string
	var parent *value.Object
	var withField bool
	for _, arg := range args {
		arg = h.Content(arg)
		switch arg.Kind() {
		case value.KindStr:
			name = arg.Str()
		case value.KindObject:
			parent = arg.Object()
		case value.KindBool:
			withField = arg.IsTrue()
		case value.KindNull:
		default:
			return arg, vm.Failf("", "obj takes a name, a parent and a bool, but was given %s", d.Describe(h, arg))
		}
	}
	o := h.NewObject()
	switch {
	case parent == nil:
		h.MakeRoot(o, name)
		return o.Value(), nil
	case parent.Dead():
		return value.Void(), errDropped()
	}
	parent.AddChild(&m.Heap, o)
	if name != "" {
		o.SetName(h, name)
	}
	if !withField {
		return o.Value(), nil
	}
	_, err := d.Set(m, parent, o.Name(h), o.Value())
	return o.Value(), err
}

func objectFromMap(m *vm.Machine, args []value.Value) (value.Value, error) {
	o := m.NewObject()
	if rules.Of(m).FreeObjects {
		m.StartAdopting(o.Value())
	} else {
		m.Self().AddChild(&m.Heap, o)
	}
	for key, v := range args[0].Map().All(&m.Heap) {
		if key.IsStr() {
			o.Put(&m.Heap, key.Str(), v)
		}
	}
	return o.Value(), nil
}
