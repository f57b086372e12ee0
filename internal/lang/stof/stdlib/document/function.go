package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/values"
)

// functionFunctions call and describe function values.
func functionFunctions() []library.Function {
	return []library.Function{
		{Classic: "Function.call", Current: "Fn.call", Params: "func: fn, ..", Result: "unknown", Forwards: true,
			Effect: changes, Doc: "Calls the function with the arguments."},
		{Classic: "Function.expandCall", Params: "func: fn, args: list | tuple | set", Result: "unknown", Fn: callSpreading(series),
			Effect: changes, Doc: "Calls the function with the items of a vec, tuple or set as its arguments."},
		{Current: "Fn.call_expanded", Params: "func: fn, ..", Result: "unknown", Fn: callSpreading(1<<value.KindList | 1<<value.KindSet),
			Effect: changes, Doc: "Calls the function, with each list or set among the arguments replaced by its items."},
		{Classic: "Function.name", Current: "Fn.name", Params: "func: fn", Result: "str",
			Fn:     ofFunction(func(h *value.Heap, f *value.Func) value.Value { return value.Str(nameOf(h, f)) }),
			Effect: changes, Doc: "The function's name. An arrow is named after its id."},
		{Classic: "Function.parameters", Current: "Fn.params", Params: "func: fn", Result: "list", Fn: ofFunction(parameters),
			Effect: pure, Doc: "The (name, type) of each parameter."},
		{Classic: "Function.returnType", Current: "Fn.return_type", Params: "func: fn", Result: "str",
			Fn:     ofFunction(func(_ *value.Heap, f *value.Func) value.Value { return typeText(vm.CodeOf(f).Result, "void") }),
			Effect: pure, Doc: "The declared type of the result, or 'void'."},
		{Classic: "Function.attributes", Current: "Fn.attributes", Params: "func: fn", Result: "map",
			Fn:     ofFunction(func(h *value.Heap, f *value.Func) value.Value { return attributeMap(h, attributesOf(f)) }),
			Effect: pure, Doc: "A map from the name of each attribute to its value."},
		{Classic: "Function.hasAttribute", Current: "Fn.has_attribute", Params: "func: fn, name: str", Result: "bool", Fn: hasAttribute,
			Effect: pure, Doc: "Whether the function has an attribute of that name."},
		{Classic: "Function.isAsync", Current: "Fn.is_async", Params: "func: fn", Result: "bool",
			Fn:     ofFunction(func(_ *value.Heap, f *value.Func) value.Value { return value.Bool(vm.CodeOf(f).Async) }),
			Effect: pure, Doc: "Whether calling the function starts a task."},
		{Classic: "Function.object", Current: "Fn.obj", Params: "func: fn", Result: "obj",
			Fn:     ofFunction(func(_ *value.Heap, f *value.Func) value.Value { return f.Owner().Value() }),
			Effect: pure, Doc: "The first object that the function is attached to."},
		{Classic: "Function.objects", Current: "Fn.objs", Params: "func: fn", Result: "list", Fn: owners,
			Effect: pure, Doc: "The objects that the function is attached to."},
		{Classic: "Function.id", Current: "Fn.id", Params: "func: fn", Result: "str", Fn: entryID,
			Doc: "The function's id, which is unique in the document."},
		{Classic: "Function.data", Current: "Fn.data", Params: "func: fn", Result: "data",
			Fn:     ofFunction(func(_ *value.Heap, f *value.Func) value.Value { return f.Data() }),
			Effect: pure, Doc: "The function as a data handle."},
		{Current: "Fn.bind", Params: "func: fn, to: obj", Result: "bool", Fn: undivided(bind),
			Effect: changes, Doc: "Attaches the function to one object only, which becomes its self."},
	}
}

func ofFunction(get func(h *value.Heap, f *value.Func) value.Value) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) { return get(&m.Heap, args[0].Func()), nil }
}

func callSpreading(kinds value.Kinds) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		d, f, given := rules.Of(m), args[0].Func(), spread(&m.Heap, args[1:], kinds)
		if !d.Promises || !vm.CodeOf(f).Async || f.Dead() {
			return m.CallBack(f, given...)
		}
		task, err := m.Spawn(f, given...)
		if err != nil {
			return value.Void(), err
		}
		return d.Promise(m, task, vm.CodeOf(f)), nil
	}
}

func nameOf(h *value.Heap, f *value.Func) string {
	if f.Name() == "" {
		return f.ID(h)
	}
	return f.Name()
}

func typeText(t *value.Type, absent string) value.Value {
	if t == nil {
		return value.Str(absent)
	}
	return value.Str(t.Text)
}

func parameters(h *value.Heap, f *value.Func) value.Value {
	return listOf(h, vm.CodeOf(f).Params, func(p vm.Param) value.Value { return values.FieldPair(h, p.Name, typeText(p.Type, "unknown")) })
}

// attributesOf includes the attribute that `async` before an arrow stands for.
func attributesOf(f *value.Func) value.Attrs {
	if f.Attrs() == nil && vm.CodeOf(f).Async {
		return value.Attrs{{Name: "async", Value: value.Null()}}
	}
	return f.Attrs()
}

func hasAttribute(m *vm.Machine, args []value.Value) (value.Value, error) {
	attrs := attributesOf(args[0].Func())
	m.Step(len(attrs) / 8)
	return value.Bool(attrs.Has(args[1].Str())), nil
}

func bind(m *vm.Machine, args []value.Value) (value.Value, error) {
	e, to := args[0].Entry(), args[1].Object()
	attach(m, e, to)
	if !e.AttachedTo(&m.Heap, to) {
		return value.Bool(false), nil
	}
	for _, o := range e.Owners() {
		m.Step(1)
		if o != to {
			e.Detach(&m.Heap, o)
		}
	}
	return value.Bool(true), nil
}
