package econ

import (
	"unicode/utf8"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

func wrongArgument(function, wanted string, v value.Value) (value.Value, error) {
	e := mismatch("`"+function+"` needs "+wanted+", but was given %s", v)
	e.Code = vm.BadArguments
	return v, e
}

func chars(m *vm.Machine, args []value.Value) (value.Value, error) {
	if !args[0].IsStr() {
		return wrongArgument("chars", "a string", args[0])
	}
	s := args[0].Str()
	list := m.NewList(m.CharCount(s))
	for s != "" {
		m.Step(1)
		_, size := utf8.DecodeRuneInString(s)
		list.Push(&m.Heap, m.NewStr(s[:size]))
		s = s[size:]
	}
	return list.Value(), nil
}

func toString(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[0].IsStr() {
		return args[0], nil
	}
	return value.Str(textOf(&m.Heap, args[0])), nil
}

// textOf joins the texts of all the atoms in v.
func textOf(h *value.Heap, v value.Value) string {
	out := value.Buffer{Heap: h}
	addText(&out, v, 0)
	return out.Take()
}

func addText(out *value.Buffer, v value.Value, depth int) {
	out.Heap.Step(1)
	if !v.In(containers) {
		out.Add(atomText(v))
		return
	}
	out.Heap.Descend(value.Null(), depth)
	for _, part := range partsOf(v) {
		addText(out, part, depth+1)
	}
}

// partsOf returns the elements of an array or the values of an object, for reading only.
func partsOf(v value.Value) []value.Value {
	if v.IsList() {
		return v.List().Items()
	}
	_, fields, _ := v.Object().Plain()
	return fields
}

func keys(m *vm.Machine, args []value.Value) (value.Value, error) {
	o := args[0].Object()
	if o == nil {
		return wrongArgument("keys", "an object", args[0])
	}
	m.Step(o.Len())
	list := m.NewList(o.Len())
	for key := range o.Fields {
		list.Push(&m.Heap, value.Str(key))
	}
	return list.Value(), nil
}

func values(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[0].Object() == nil {
		return wrongArgument("values", "an object", args[0])
	}
	m.Step(args[0].Object().Len())
	return m.ListOf(partsOf(args[0])...).Value(), nil
}

func zip(m *vm.Machine, args []value.Value) (value.Value, error) {
	for _, v := range args {
		if !v.IsList() {
			return wrongArgument("zip", "two arrays", v)
		}
	}
	longest := max(args[0].List().Len(), args[1].List().Len())
	pairs := m.NewList(longest)
	for i := range longest {
		m.Step(1)
		pair := [2]value.Value{value.Null(), value.Null()}
		for side, v := range args {
			if i < v.List().Len() {
				pair[side] = v.List().At(i)
			}
		}
		pairs.Push(&m.Heap, m.ListOf(pair[:]...).Value())
	}
	return pairs.Value(), nil
}
