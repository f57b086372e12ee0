package values

import (
	"math"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// onSeries makes f, which only reads its receiver, a method of lists, tuples and sets. Those that are Stof's own are so
// only for lists.
func onSeries(name string, f library.Function) []library.Function {
	return append(lentByLists(name, f, tupleNames(), setNames()), listNames().method("", name, f))
}

// lentByLists makes a function of lists a method of other kinds.
func lentByLists(name string, f library.Function, kinds ...names) (functions []library.Function) {
	f.SameAs = "List." + name
	for _, n := range kinds {
		functions = append(functions, n.extension(name, f))
	}
	return functions
}

// transformFunctions make a new list, or one value, from the items of a list, a tuple or a set.
func transformFunctions() []library.Function {
	own := func(name, params, result string, fn vm.NativeFunc, doc string) []library.Function {
		return onSeries(name, library.Function{Params: params, Result: result, Fn: fn, Effect: pure, Extension: true, Doc: doc})
	}
	return slices.Concat(
		onSeries("map", library.Function{Params: "func: fn", Result: "list", Fn: listMap,
			Effect: pure, Doc: "Gives the result of the function for each item."}),
		onSeries("filter", library.Function{Params: "func: fn", Result: "list", Fn: listFilter,
			Effect: pure, Doc: "Gives the items for which the function holds."}),
		onSeries("any", library.Function{Params: "func?: fn", Result: "bool", Fn: listAny,
			Effect: pure, Doc: "Tells whether the function holds for some item, and calls it for all. Without one, whether there are any items."}),
		own("all", "func: fn", "bool", listAll, "Tells whether the function holds for every item, which is so if there are none."),
		own("count", "func: fn", "int", listCount, "Counts the items for which the function holds."),
		own("find", "func: fn", "unknown", listFind, "Gives the first item for which the function holds, or null."),
		own("flat_map", "func: fn", "list", listFlatMap, "As map, followed by flatten."),
		own("flatten", "", "list", listFlatten, "Replaces each item that is a list by its items, one level deep."),
		own("fold", "start, func: fn", "unknown", listFold, "Calls func(so_far, item) for each item, from the left, and gives the last result."),
		own("slice", "start: int, end?: int", "list", listSlice,
			"Gives the items from start up to, but without, end. A negative position counts from the end, and both are clamped."),
		own("zip", "other: list | tuple | set", "list", listZip, "Pairs the items of both as tuples, as many as the shorter has."),
		own("chunks", "n: int", "list", listChunks, "Cuts the items into lists of n, of which the last may be shorter."),
		[]library.Function{{Current: "Std.range", Params: "start: int, end?: int, step: int = 1", Result: "list", Fn: stdRange,
			Effect: pure, Extension: true, Doc: "Gives the ints from start up to, but without, end. With one argument, from 0 up to that."}},
	)
}

func listMap(m *vm.Machine, args []value.Value) (value.Value, error) {
	results, f := m.NewList(countOf(args[0])), newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	for i, item := range walk(m, args, results.Value()) {
		result, err := f.call(item, integer(i))
		if err != nil {
			return value.Void(), err
		}
		results.Push(&m.Heap, result)
	}
	return results.Value(), nil
}

// listFilter notes the verdicts first, so that its result is allocated once.
func listFilter(m *vm.Machine, args []value.Value) (value.Value, error) {
	f := newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	items := walk(m, args, value.Null())
	m.Charge(len(items))
	verdicts, count := make([]bool, len(items)), 0
	for i, item := range items {
		holds, err := f.holds(item, i)
		if err != nil {
			return value.Void(), err
		}
		verdicts[i] = holds
		if holds {
			count++
		}
	}
	kept := m.NewList(count)
	for i, holds := range verdicts {
		if holds {
			kept.Push(&m.Heap, items[i])
		}
	}
	return kept.Value(), nil
}

func listCount(m *vm.Machine, args []value.Value) (value.Value, error) {
	count, f := 0, newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	for i, item := range walk(m, args, value.Null()) {
		holds, err := f.holds(item, i)
		if err != nil {
			return value.Void(), err
		}
		if holds {
			count++
		}
	}
	return integer(count), nil
}

func listAny(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[1].IsVoid() {
		return value.Bool(countOf(args[0]) > 0), nil
	}
	count, err := listCount(m, args)
	return value.Bool(count.Int() > 0), err
}

// firstWhere returns the first item for which the predicate's verdict is the wanted one, or void. It reads the list
// itself: after a walk the next change copies the list, which would cost more than a search that ends early.
func firstWhere(m *vm.Machine, args []value.Value, wanted bool) (value.Value, error) {
	f := newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	collection := args[0]
	for i, length := 0, countOf(collection); i < min(length, countOf(collection)); i++ {
		item := itemAt(m, collection, i)
		if holds, err := f.holds(item, i); err != nil || holds == wanted {
			return item.OrNull(), err
		}
	}
	return value.Void(), nil
}

// itemAt returns an item of a list or a tuple, or a member of a set, which must exist.
func itemAt(m *vm.Machine, collection value.Value, i int) value.Value {
	if list := collection.List(); list != nil {
		return list.At(i)
	}
	member, _ := collection.Map().At(&m.Heap, i)
	return member
}

func listAll(m *vm.Machine, args []value.Value) (value.Value, error) {
	exception, err := firstWhere(m, args, false)
	return value.Bool(exception.IsVoid()), err
}

func listFind(m *vm.Machine, args []value.Value) (value.Value, error) {
	found, err := firstWhere(m, args, true)
	return found.OrNull(), err
}

func listFlatMap(m *vm.Machine, args []value.Value) (value.Value, error) {
	flat, f := m.NewList(0), newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	for i, item := range walk(m, args, flat.Value()) {
		result, err := f.call(item, integer(i))
		if err != nil {
			return value.Void(), err
		}
		pushFlat(m, flat, result)
	}
	return flat.Value(), nil
}

func listFlatten(m *vm.Machine, args []value.Value) (value.Value, error) {
	flat := m.NewList(0)
	for _, item := range itemsOf(m, args[0]) {
		pushFlat(m, flat, item)
	}
	return flat.Value(), nil
}

func pushFlat(m *vm.Machine, flat *value.List, item value.Value) {
	m.Step(1)
	if inner := m.Content(item).ListOnly(); inner != nil {
		flat.Extend(&m.Heap, inner.Items()...)
	} else {
		flat.Push(&m.Heap, item)
	}
}

func listFold(m *vm.Machine, args []value.Value) (soFar value.Value, err error) {
	f := newCallback(m, args[2].Func(), asFold)
	defer f.Close()
	soFar = args[1]
	for _, item := range walk(m, args, value.Null()) {
		soFar, err = f.call(soFar, item)
		if err != nil {
			return value.Void(), err
		}
	}
	return soFar, nil
}

// copyOf makes a list of the items.
func copyOf(m *vm.Machine, items []value.Value) value.Value {
	m.Step(1 + len(items)/4)
	return m.ListOf(items...).Value()
}

// fromEnd lets a negative index count from the end.
func fromEnd(index int64, length int) int64 {
	if index < 0 {
		return index + int64(length)
	}
	return index
}

func listSlice(m *vm.Machine, args []value.Value) (value.Value, error) {
	items := itemsOf(m, args[0])
	end := len(items)
	if !args[2].IsVoid() {
		end = clamp(fromEnd(args[2].Int(), len(items)), len(items))
	}
	return copyOf(m, items[clamp(fromEnd(args[1].Int(), len(items)), end):end]), nil
}

func listZip(m *vm.Machine, args []value.Value) (value.Value, error) {
	left, right := itemsOf(m, args[0]), itemsOf(m, args[1])
	count := min(len(left), len(right))
	pairs := m.NewList(count)
	for i := range count {
		m.Step(1)
		pairs.Push(&m.Heap, m.ListOf(left[i], right[i]).Tuple())
	}
	return pairs.Value(), nil
}

func listChunks(m *vm.Machine, args []value.Value) (value.Value, error) {
	size, chunks := args[1].Int(), m.NewList(0)
	if size < 1 {
		return value.Void(), vm.Failf("", "cannot cut a list into chunks of %d items", size).WithHint("give a size of at least 1")
	}
	for chunk := range slices.Chunk(itemsOf(m, args[0]), clamp(size, math.MaxInt32)) {
		chunks.Push(&m.Heap, copyOf(m, chunk))
	}
	return chunks.Value(), nil
}

func stdRange(m *vm.Machine, args []value.Value) (value.Value, error) {
	start, end, step := args[0].Int(), args[1].Int(), args[2].Int()
	if args[1].IsVoid() {
		start, end = 0, start
	}
	// The distances are unsigned, since they may not fit in an int.
	var count uint64
	switch {
	case step == 0:
		return value.Void(), vm.Failf("", "a range cannot have the step 0").WithHint("give a step such as 1, or -1 to count down")
	case step > 0 && start < end:
		count = (uint64(end-start)-1)/uint64(step) + 1
	case step < 0 && start > end:
		count = (uint64(start-end)-1)/uint64(-step) + 1
	}
	// Asking for the memory first also proves that the count fits.
	m.ChargeEach(int64(min(count, math.MaxInt64)), value.Size)
	m.Release(int(count) * value.Size)
	m.Step(int(count) / 4)
	ints := m.NewList(int(count))
	for i := range int64(count) {
		ints.Push(&m.Heap, value.Int(start+i*step))
	}
	return ints.Value(), nil
}

// lentFunctions are those of lists that tuples or sets lack, and that need no callback.
func lentFunctions() []library.Function {
	lend := func(name, params, result string, fn vm.NativeFunc, doc string, kinds ...names) []library.Function {
		return lentByLists(name, library.Function{Params: params, Result: result, Fn: fn, Effect: pure, Doc: doc}, kinds...)
	}
	tuple, set := tupleNames(), setNames()
	return slices.Concat(
		lend("join", "sep: str = ' '", "str", asList(listJoin), "Joins the texts of the items with a separator.", tuple, set),
		lend("reversed", "", "list", asList(listReversed), "Gives the items in reverse.", tuple, set),
		lend("index_of", "v", "int", asList(listIndexOf), "Gives the index of the first item that equals the value, or -1.", tuple, set),
		lend("front", "", "unknown", listFirst, "Gives the first item, or null.", tuple),
		lend("back", "", "unknown", listLast, "Gives the last item, or null.", tuple),
		lend("front", "", "unknown", atPosition(lowest, false), "Gives the lowest member, or null.", set),
		lend("back", "", "unknown", atPosition(highest, false), "Gives the highest member, or null.", set),
		lend("contains", "value", "bool", listContains, "Tells whether some item equals the value.", tuple),
		lend("empty", "", "bool", isEmpty(listLen), "Tells whether there are no items.", tuple),
		lend("is_uniform", "", "bool", isUniform, "Tells whether all items have the same type name.", tuple),
	)
}

// asList gives a function of lists the members of a set as one.
func asList(fn vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if set := args[0].Map(); set != nil {
			args[0] = set.Keys(&m.Heap).Value()
		}
		return fn(m, args)
	}
}

// describe names a value in a message.
func describe(m *vm.Machine, v value.Value) string { return rules.Of(m).Describe(&m.Heap, v) }
