package values

import (
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func mapNames() names { return names{"Map", "Map", "map: map"} }

func mapFunctions() []library.Function {
	n := mapNames()
	return append(n.sorted("entries", "(key, value) entry"),
		n.method("", "at", library.Function{Params: "index: int | str", Result: "unknown",
			Fn: atKeyOrPosition(mapGet, atGiven(false)), Ref: atKeyOrPosition(mapRefGet, atGiven(true)),
			Effect: pure, Doc: "Gives the value of a key that is a str, or else the (key, value) entry at a position in sort order; or null."}),
		n.method("contains", "contains", library.Function{Params: "key", Result: "bool", Fn: mapContains,
			Effect: pure, Doc: "Tells whether the key is present."}),
		n.method("get", "", library.Function{Params: "key", Result: "unknown", Fn: mapGet, Effect: pure, Doc: "Gives the value of a key, or null."}),
		n.method("", "get", library.Function{Params: "key", Result: "unknown", Fn: mapGet, Ref: mapRefGet,
			Effect: pure, Doc: "Gives the value of a key, or null; with & a reference to it."}),
		n.method("insert", "insert", library.Function{Params: "key, value: item", Result: "unknown", Mutates: true, Fn: mapInsert,
			Effect: changes, Doc: "Sets the value of a key, and gives the previous one or null."}),
		n.method("remove", "remove", library.Function{Params: "key", Result: "unknown", Mutates: true, Fn: mapRemove,
			Effect: changes, Doc: "Removes a key, and gives its value or null."}),
		n.method("keys", "", library.Function{Result: "list", Fn: mapKeyList, Effect: pure, Doc: "Gives the keys, in order."}),
		n.method("", "keys", library.Function{Result: "set", Fn: mapKeySet, Effect: pure, Doc: "Gives the set of the keys."}),
		n.method("values", "", library.Function{Result: "list", Fn: mapValues, Effect: pure, Doc: "Gives the values, in the order of their keys."}),
		n.method("", "values", library.Function{Result: "list", Fn: mapValues, Ref: mapRefValues,
			Effect: pure, Doc: "Gives the values, in the order of their keys; with & they refer to the map's own."}),
		n.method("retain", "", library.Function{Params: "func: fn", Mutates: true, Fn: mapRetain,
			Effect: changes, Doc: "Keeps the entries for which func(key, value) is truthy; an error counts as false."}),
	)
}

// sorted gives the functions that maps and sets have in common.
func (n names) sorted(things, thing string) []library.Function {
	_, kind, _ := strings.Cut(n.receiver, ": ")
	return append(n.sized(things, mapLen),
		n.method("clear", "clear", library.Function{Mutates: true, Fn: mapClear, Effect: changes, Doc: "Removes all " + things + "."}),
		n.method("append", "", library.Function{Params: "other: " + kind + "|box", Mutates: true, Fn: draining(mapAppend),
			Effect: changes, Doc: "Adds the " + things + " of another " + kind + ", which win, and empties that if it is boxed."}),
		n.method("", "append", library.Function{Params: "other: " + kind, Fn: mapAppend,
			Effect: changes, Doc: "Adds the " + things + " of another " + kind + ", which win."}),
		n.method("at", "", library.Function{Params: "which", Result: "unknown", Fn: mapAtStrict,
			Effect: pure, Doc: "Gives the " + thing + " at a numeric position, which must exist, or else the one with that key or null."}),
		n.method("first", "first", library.Function{Result: "unknown", Fn: atPosition(lowest, false), Ref: atPosition(lowest, true),
			Effect: pure, Doc: "Gives the lowest " + thing + ", or null."}),
		n.method("last", "last", library.Function{Result: "unknown", Fn: atPosition(highest, false), Ref: atPosition(highest, true),
			Effect: pure, Doc: "Gives the highest " + thing + ", or null."}),
		n.method("popFirst", "pop_first", library.Function{Result: "unknown", Mutates: true, Fn: popPosition(lowest),
			Effect: changes, Doc: "Removes and gives the lowest " + thing + ", or gives null."}),
		n.method("popLast", "pop_last", library.Function{Result: "unknown", Mutates: true, Fn: popPosition(highest),
			Effect: changes, Doc: "Removes and gives the highest " + thing + ", or gives null."}),
	)
}

func lowest([]value.Value) int64 { return 0 }

func highest(args []value.Value) int64 { return int64(args[0].Map().Len() - 1) }

func mapLen(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return integer(args[0].Map().Len()), nil
}

func mapClear(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].Map().Empty(&m.Heap)
	return value.Void(), nil
}

func mapContains(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(args[0].Map().Has(&m.Heap, args[1])), nil
}

func mapGet(m *vm.Machine, args []value.Value) (value.Value, error) {
	v, _ := args[0].Map().Get(&m.Heap, args[1])
	return v.OrNull(), nil
}

func mapRefGet(m *vm.Machine, args []value.Value) (value.Value, error) {
	if !args[0].Map().Has(&m.Heap, args[1]) {
		return value.Null(), nil
	}
	return args[0].Map().Ref(&m.Heap, args[1]), nil
}

func mapInsert(m *vm.Machine, args []value.Value) (value.Value, error) {
	previous, _ := args[0].Map().Put(&m.Heap, args[1], args[2])
	return previous.OrNull(), nil
}

func mapRemove(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, v, _ := args[0].Map().Delete(&m.Heap, args[1])
	return v.OrNull(), nil
}

func mapAppend(m *vm.Machine, args []value.Value) (value.Value, error) {
	for key, v := range args[1].Map().All(&m.Heap) {
		args[0].Map().Put(&m.Heap, key, v)
	}
	return value.Void(), nil
}

func mapKeyList(m *vm.Machine, args []value.Value) (value.Value, error) {
	return args[0].Map().Keys(&m.Heap).Value(), nil
}

func mapKeySet(m *vm.Machine, args []value.Value) (value.Value, error) {
	return rules.SetOf(&m.Heap, args[0]).Set(), nil
}

func mapValues(m *vm.Machine, args []value.Value) (value.Value, error) {
	return valuesOf(m, args[0].Map()).Value(), nil
}

func valuesOf(m *vm.Machine, entries *value.Map) *value.List {
	values := m.NewList(entries.Len())
	for _, v := range entries.All(&m.Heap) {
		values.Push(&m.Heap, v)
	}
	return values
}

func mapRefValues(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, entries := &m.Heap, args[0].Map()
	values := m.NewList(entries.Len())
	for key, v := range entries.All(h) {
		values.Push(h, v)
		values.Link(h, values.Len()-1, entries.Ref(h, key))
	}
	return values.Value(), nil
}

// entry gives a set's member, or a map's key and value as a tuple.
func entry(m *vm.Machine, of, key, v value.Value) value.Value {
	if of.Kind() == value.KindSet {
		return key
	}
	return m.ListOf(key, v).Tuple()
}

// atPosition reads an entry. If linked is set, the value in a map's entry refers to the map's own; a set's member
// is never a reference, since a write would break the order.
func atPosition(position func(args []value.Value) int64, linked bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		h, entries, i := &m.Heap, args[0].Map(), position(args)
		if !within(i, entries.Len()) {
			return value.Null(), nil
		}
		key, v := entries.At(h, int(i))
		found := entry(m, args[0], key, v)
		if linked && args[0].Kind() == value.KindMap && rules.Of(m).Shares {
			found.List().Link(h, 1, entries.Ref(h, key))
		}
		return found, nil
	}
}

// atGiven reads the entry at the position in the second argument.
func atGiven(linked bool) vm.NativeFunc {
	read := atPosition(func(args []value.Value) int64 { return args[1].Int() }, linked)
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		length := args[0].Map().Len()
		index, err := position(m, args[1].Int(), length, length)
		if err != nil {
			return value.Void(), err
		}
		args[1] = value.Int(index)
		return read(m, args)
	}
}

func atKeyOrPosition(atKey, atPosition vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if args[1].IsStr() && args[0].Map().Has(&m.Heap, args[1]) {
			return atKey(m, args)
		}
		return AtPosition(m, args, atPosition)
	}
}

// AtPosition finishes the method at of an object or a map, for an index that is no name in it. An int is a position,
// and so is its text where indexes are not only keys.
func AtPosition(m *vm.Machine, args []value.Value, read vm.NativeFunc) (value.Value, error) {
	if !args[1].IsStr() {
		return read(m, args)
	}
	d := rules.Of(m)
	if d.IndexesByKey {
		return d.Index(m, args[0], args[1], false)
	}
	index, err := d.Rules.Argument(m, args[1], d.KindType(value.KindInt, unit.None))
	if err != nil || !index.IsInt() {
		return value.Null(), uncatchable(err)
	}
	args[1] = index
	return read(m, args)
}

func popPosition(position func(args []value.Value) int64) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if args[0].Map().Len() == 0 {
			return value.Null(), nil
		}
		key, v := args[0].Map().DeleteAt(&m.Heap, int(position(args)))
		return entry(m, args[0], key, v), nil
	}
}

func mapAtStrict(m *vm.Machine, args []value.Value) (value.Value, error) {
	entries, which := args[0].Map(), args[1]
	if !which.IsNumber() {
		if v, ok := entries.Get(&m.Heap, which); ok {
			return entry(m, args[0], which, v), nil
		}
		return value.Null(), nil
	}
	if !within(which.ToInt(), entries.Len()) {
		return outOfRange(which.ToInt(), entries.Len())
	}
	key, v := entries.At(&m.Heap, int(which.ToInt()))
	return entry(m, args[0], key, v), nil
}

func mapRetain(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, rejected, arity := &m.Heap, m.NewList(0), 2
	if args[0].Kind() == value.KindSet {
		arity = 1
	}
	// The fork stands still while the callback changes the receiver.
	for key, v := range args[0].Map().Fork(h).All(h) {
		keep, err := keeps(m, args[1].Func(), []value.Value{key, v}[:arity]...)
		if err != nil {
			return value.Void(), err
		}
		if !keep {
			rejected.Push(h, key)
		}
	}
	entries := reclaim(m, args).Map()
	for _, key := range rejected.Items() {
		m.Step(1)
		entries.Delete(h, key)
	}
	return value.Void(), nil
}
