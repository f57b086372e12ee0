package econ

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// What the loops of map, filter and fold call at run time.

// items gives the list that a loop runs over. Its second argument names the function.
func items(m *vm.Machine, args []value.Value) (value.Value, error) {
	switch {
	case args[0].IsList():
		return args[0], nil
	case args[0].Object() != nil:
		return values(m, args)
	}
	return wrongArgument(args[1].Str(), "an array or an object", args[0])
}

// entryMaker returns the helper that makes {key, val} for an object and a position.
func entryMaker() *vm.Native {
	shape := value.NewShape([]string{"key", "val"}, nil)
	return vm.Helper("entry", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		key, v, _ := args[0].Object().At(int(args[1].Int()))
		return m.NewShaped(shape, []value.Value{value.Str(key), v}, 0).Value(), nil
	})
}

func roomFor(m *vm.Machine, args []value.Value) (value.Value, error) {
	return m.NewList(args[0].List().Len()).Value(), nil
}

func push(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].List().Push(&m.Heap, args[1])
	return args[0], nil
}

// withValues gives an object with the keys of its first argument and the values in its second.
func withValues(m *vm.Machine, args []value.Value) (value.Value, error) {
	return m.NewShaped(args[0].Object().Shape(), args[1].List().Items(), 0).Value(), nil
}

// onlyAt gives the members of an object that are at some positions.
func onlyAt(m *vm.Machine, args []value.Value) (value.Value, error) {
	kept := m.NewObject()
	for _, position := range args[1].List().Items() {
		m.Step(1)
		key, v, _ := args[0].Object().At(int(position.Int()))
		kept.Put(&m.Heap, key, v)
	}
	return kept.Value(), nil
}

// absorb adds an object to an accumulator that nothing else holds.
func absorb(m *vm.Machine, args []value.Value) (value.Value, error) {
	switch total, more := args[0], args[1]; {
	case total.IsNull():
		return copyObject(&m.Heap, more.Object(), 0).Value(), nil
	case total.Object() != nil:
		return merge(&m.Heap, total.Object(), more.Object()), nil
	default:
		return add(m, total, more)
	}
}

// absorbOne adds a key and a value to an accumulator. Its last argument is true if nothing else holds that.
func absorbOne(m *vm.Machine, args []value.Value) (value.Value, error) {
	total := args[0].Object()
	if total == nil { // it is still nil, since the body gives only objects
		total = m.NewObject()
	} else if !args[3].IsTrue() {
		total = copyObject(&m.Heap, total, 1)
	}
	total.Put(&m.Heap, args[1].Str(), args[2])
	return total.Value(), nil
}
