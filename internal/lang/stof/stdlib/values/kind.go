package values

import (
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// kindFunctions are the classic tests of a value's kind, its boxes, and the methods that every kind has.
func kindFunctions() []library.Function {
	is := func(functions, what string, kinds value.Kinds) library.Function {
		return library.Function{Classic: qualify("std", functions), Params: "value: raw", Result: "bool",
			Effect: pure, Doc: "Tells whether the value, boxed or not, is " + what + ".",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				return value.Bool(m.Content(args[0]).In(kinds)), nil
			}}
	}
	functions := []library.Function{
		is("isNumber", "a number", value.Numbers),
		is("isBool", "a bool", 1<<value.KindBool),
		is("isMap", "a map", 1<<value.KindMap),
		is("isSet", "a set", 1<<value.KindSet),
		is("isBlob", "a blob", 1<<value.KindBlob),
		is("isString isStr", "a string", 1<<value.KindStr),
		is("isObject isObj", "an object", 1<<value.KindObject),
		is("isArray isVec", "an array", 1<<value.KindList),
		is("isFunction isFunc", "a function", 1<<value.KindFunc),
		is("isNull isEmpty", "null or void", 1<<value.KindNull|1<<value.KindVoid),
		{Classic: "std.isBox std.isBoxed", Params: "value: raw", Result: "bool", Fn: predicate(value.Value.IsBox),
			Effect: pure, Doc: "Tells whether the value is a box."},
		{Classic: "std.box", Params: "value: item", Result: "Box<unknown>", Fn: stdBox,
			Effect: pure, Doc: "Puts the value in a new box, unless it is a box."},
		{Classic: "std.unbox", Params: "value", Result: "unknown", Fn: stdUnbox,
			Effect: pure, Doc: "Gives a copy of the value without boxes, at any depth."},
		{Classic: "std.or", Params: "values..", Result: "unknown", Fn: firstPresent,
			Effect: pure, Doc: "Gives the first value that is neither null nor void, or else null."},
	}
	for name := range strings.FieldsSeq("Array Blob Bool Data Function Map Number Object SemVer Set String Tuple") {
		n := names{classic: name, receiver: "value: raw"}
		functions = append(functions,
			n.method("toString", "", library.Function{Result: "str", Fn: toString, Effect: pure, Doc: "Gives the value as it is printed."}),
			n.method("or", "", library.Function{Params: "others..", Result: "unknown", Fn: firstPresent,
				Effect: pure, Doc: "Gives the first of the value and the others that is neither null nor void, or else null."}),
		)
	}
	return functions
}

func predicate(holds func(value.Value) bool) vm.NativeFunc {
	return func(_ *vm.Machine, args []value.Value) (value.Value, error) { return value.Bool(holds(args[0])), nil }
}

func toString(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Str(rules.Of(m).Display(&m.Heap, args[0])), nil
}

func firstPresent(m *vm.Machine, args []value.Value) (value.Value, error) {
	for _, v := range args {
		if !m.Content(v).IsEmpty() {
			return m.Share(v), nil
		}
	}
	return value.Null(), nil
}

func stdBox(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[0].IsBox() {
		return args[0], nil
	}
	return m.NewCell(args[0]).Box(), nil
}

func stdUnbox(m *vm.Machine, args []value.Value) (value.Value, error) {
	return unbox(&m.Heap, args[0], args[0], 0), nil
}

func unbox(h *value.Heap, v, top value.Value, depth int) value.Value {
	h.Step(1)
	v = h.Content(v)
	if !v.In(value.Sequences | value.Sorted) {
		return v
	}
	h.Descend(top, depth)
	if list := v.List(); list != nil {
		plain := h.NewList(list.Len())
		for _, item := range list.Items() {
			plain.Push(h, unbox(h, item, top, depth+1))
		}
		return plain.As(v)
	}
	plain := h.NewMap()
	for key, item := range v.Map().All(h) {
		plain.Put(h, unbox(h, key, top, depth+1), unbox(h, item, top, depth+1))
	}
	return plain.As(v)
}
