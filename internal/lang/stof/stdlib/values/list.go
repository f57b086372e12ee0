package values

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func listNames() names { return names{"Array", "List", "array: list"} }

// listFunctions are those that the editions have in common.
func listFunctions() []library.Function {
	n := listNames()
	return append(n.sized("items", listLen),
		n.method("push", "push_back", library.Function{Params: "items..", Mutates: true, Fn: listPush,
			Effect: changes, Doc: "Adds the items at the end."}),
		n.method("clear", "clear", library.Function{Mutates: true, Fn: listClear, Effect: changes, Doc: "Removes every item."}),
		n.method("reverse", "reverse", library.Function{Mutates: true, Fn: listReverse, Effect: changes, Doc: "Reverses the items in place."}),
		n.method("reversed", "reversed", library.Function{Result: "list", Fn: listReversed, Effect: pure, Doc: "Gives a reversed copy."}),
		n.method("has contains", "contains", library.Function{Params: "value", Result: "bool", Fn: listContains,
			Effect: pure, Doc: "Tells whether some item equals the value."}),
		n.method("find", "index_of", library.Function{Params: "v", Result: "int", Fn: listIndexOf,
			Effect: pure, Doc: "Gives the index of the first item that equals the value, or -1."}),
		n.method("remove", "remove_first", library.Function{Params: "val", Result: "unknown", Mutates: true, Fn: listRemoveFirst,
			Effect: changes, Doc: "Removes and gives the first item that equals the value, or gives null."}),
		n.method("removeLast", "remove_last", library.Function{Params: "val", Result: "unknown", Mutates: true, Fn: listRemoveLast,
			Effect: changes, Doc: "Removes and gives the last item that equals the value, or gives null."}),
	)
}

func classicListFunctions() []library.Function {
	n := listNames()
	return []library.Function{
		n.method("at", "", library.Function{Params: "index: int, more..", Result: "unknown", Fn: listAtStrict,
			Effect: pure, Doc: "Gives the item at an index, which must exist, or a list of the items at several."}),
		n.method("first", "", library.Function{Result: "unknown", Fn: listFirst, Effect: pure, Doc: "Gives the first item, or null."}),
		n.method("last", "", library.Function{Result: "unknown", Fn: listLast, Effect: pure, Doc: "Gives the last item, or null."}),
		n.method("append", "", library.Function{Params: "other: list|box", Mutates: true, Fn: draining(listAppend),
			Effect: changes, Doc: "Adds the items of another list, and empties that if it is boxed."}),
		n.method("pop", "", library.Function{Params: "which?", Result: "unknown", Mutates: true, Fn: listPop,
			Effect: changes, Doc: "Removes and gives the last item, the item at a numeric index, or the first that equals another value."}),
		n.method("removeAll", "", library.Function{Params: "val, more..", Result: "list", Mutates: true, Fn: listRemoveAll,
			Effect: changes, Doc: "Removes the items that equal any of the values, and gives them."}),
		n.method("insert", "", library.Function{Params: "index: int, val: item, more..", Mutates: true, Fn: listInsertStrict,
			Effect: changes, Doc: "Inserts the values before an index, which may be the length."}),
		n.method("set replace", "", library.Function{Params: "index: int, val: item, more..", Mutates: true, Fn: listSet,
			Effect: changes, Doc: "Replaces the item at an index by the values."}),
		n.method("join", "", library.Function{Params: "sep: text", Result: "str", Fn: listJoin,
			Effect: pure, Doc: "Joins the texts of the items with a separator."}),
		n.method("iter", "", library.Function{Params: "func: fn", Mutates: true, Fn: listIter,
			Effect: changes, Doc: "Calls the function on each item; a result other than null replaces the item."}),
		n.method("retain", "", library.Function{Params: "func: fn", Mutates: true, Fn: listRetain,
			Effect: changes, Doc: "Keeps the items for which the function gives a truthy result; an error counts as false."}),
		n.method("sort", "", library.Function{Params: "func?: fn", Mutates: true, Fn: listSortLeniently,
			Effect: changes, Doc: "Sorts in place and stably, by the total order or by the sign of func(a, b); an error counts as 0."}),

		inAse(n.method("at", "", library.Function{Params: "index: int, more..", Result: "unknown", Fn: listAtStrict,
			Ref:    ifOwned(atIndex(refOrNull), listAtStrict),
			Effect: pure, Doc: "Gives a ref to the item at an index, which must exist, or a list of the items at several."})),
		inAse(n.method("first", "", library.Function{Result: "unknown", Fn: listFirst, Ref: ifOwned(listRefFirst, listFirst),
			Effect: pure, Doc: "Gives a ref to the first item, or null."})),
		inAse(n.method("last", "", library.Function{Result: "unknown", Fn: listLast, Ref: ifOwned(listRefLast, listLast),
			Effect: pure, Doc: "Gives a ref to the last item, or null."})),
		inAse(n.method("removeAll", "", library.Function{Params: "val, more..", Result: "bool", Mutates: true, Fn: listRemoveAny,
			Effect: changes, Doc: "Removes the items that equal any of the values, and tells whether there were any."})),
		{Ase: "Array.reverse", Params: "array: list|ref", Result: "list", Fn: listReverseThroughRef,
			Effect: changes, Doc: "Gives a reversed copy; through a ref it also reverses the array itself."},
	}
}

func currentListFunctions() []library.Function {
	n := listNames()
	return []library.Function{
		n.method("", "at", library.Function{Params: "index: int", Result: "unknown", Fn: listAt, Ref: atIndex(refOrNull),
			Effect: pure, Doc: "Gives the item at an index, or null; with & a reference to it."}),
		n.method("", "front", library.Function{Result: "unknown", Fn: listFirst, Ref: listRefFirst,
			Effect: pure, Doc: "Gives the first item, or null; with & a reference to it."}),
		n.method("", "back", library.Function{Result: "unknown", Fn: listLast, Ref: listRefLast,
			Effect: pure, Doc: "Gives the last item, or null; with & a reference to it."}),
		n.method("", "append", library.Function{Params: "other: list", Fn: listAppend, Effect: changes, Doc: "Adds the items of another list."}),
		n.method("", "push_front", library.Function{Params: "items..", Fn: listPushFront,
			Effect: changes, Doc: "Adds each item in turn at the front, so that the last one ends up first."}),
		n.method("", "pop_back", library.Function{Result: "unknown", Fn: listPopBack, Effect: changes, Doc: "Removes and gives the last item, or gives null."}),
		n.method("", "pop_front", library.Function{Result: "unknown", Fn: listPopFront, Effect: changes, Doc: "Removes and gives the first item, or gives null."}),
		n.method("", "insert", library.Function{Params: "index: int, val: item", Fn: listInsert,
			Effect: changes, Doc: "Inserts a value before an index, which is clamped to the list."}),
		n.method("", "replace", library.Function{Params: "index: int, val: item", Result: "unknown", Fn: listReplace,
			Effect: changes, Doc: "Replaces the item at an index, which is clamped, and gives the old one; null if the list is empty."}),
		n.method("", "remove", library.Function{Params: "index: int", Result: "unknown", Fn: atIndex(removeOrNull),
			Effect: changes, Doc: "Removes and gives the item at an index, or gives null."}),
		n.method("", "remove_all", library.Function{Params: "val", Result: "bool", Fn: listRemoveAny,
			Effect: changes, Doc: "Removes the items that equal the value, and tells whether there were any."}),
		n.method("", "join", library.Function{Params: "sep: str = ' '", Result: "str", Fn: listJoin,
			Effect: pure, Doc: "Joins the texts of the items with a separator."}),
		n.method("", "sort", library.Function{Fn: listSort, Effect: changes, Doc: "Sorts in place and stably, by the total order."}),
		n.method("", "sort_by", library.Function{Params: "func: fn", Fn: listSortBy,
			Effect: changes, Doc: "Sorts in place and stably; a comes before b if func(a, b) is negative."}),
	}
}

func tupleNames() names { return names{"Tuple", "Tup", "tup: tuple"} }

func tupleFunctions() []library.Function {
	n := tupleNames()
	return []library.Function{
		n.method("len", "len", library.Function{Result: "int", Fn: listLen, Effect: pure, Doc: "Counts the items."}),
		n.method("at", "", library.Function{Params: "index: int", Result: "unknown", Fn: listAtStrict,
			Effect: pure, Doc: "Gives the item at an index, which must exist."}),
		n.method("", "at", library.Function{Params: "index: int", Result: "unknown", Fn: listAt, Ref: atIndex(refOrNull),
			Effect: pure, Doc: "Gives the item at an index, or null; with & a reference to it."}),
	}
}

func listLen(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return integer(args[0].List().Len()), nil
}

func itemOrNull(list *value.List, index int64) value.Value {
	if !within(index, list.Len()) {
		return value.Null()
	}
	return list.At(int(index))
}

func refOrNull(m *vm.Machine, list *value.List, index int64) value.Value {
	if !within(index, list.Len()) {
		return value.Null()
	}
	return list.Ref(&m.Heap, int(index))
}

func removeOrNull(m *vm.Machine, list *value.List, index int64) value.Value {
	if !within(index, list.Len()) {
		return value.Null()
	}
	return list.Remove(&m.Heap, int(index))
}

func lastIndex(list value.Value) int64 { return int64(list.List().Len() - 1) }

// position reads an index among so many places. In an edition where a missing item is an error, a negative index
// counts from the end, and the result is in range. Elsewhere it is as it was given.
func position(m *vm.Machine, index int64, length, places int) (int64, error) {
	if within(index, places) || !rules.Of(m).MissingIsError {
		return index, nil
	}
	if counted := fromEnd(index, length); within(counted, places) {
		return counted, nil
	}
	_, err := outOfRange(index, length)
	return index, err
}

// atIndex makes a function of a list and an index from one that is given the position.
func atIndex(f func(m *vm.Machine, list *value.List, index int64) value.Value) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		list := args[0].List()
		index, err := position(m, args[1].Int(), list.Len(), list.Len())
		if err != nil {
			return value.Void(), err
		}
		return f(m, list, index), nil
	}
}

func listAt(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	index, err := position(m, args[1].Int(), list.Len(), list.Len())
	return itemOrNull(list, index), err
}

func listFirst(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return itemOrNull(args[0].List(), 0), nil
}

func listLast(_ *vm.Machine, args []value.Value) (value.Value, error) {
	return itemOrNull(args[0].List(), lastIndex(args[0])), nil
}

func listRefFirst(m *vm.Machine, args []value.Value) (value.Value, error) {
	return refOrNull(m, args[0].List(), 0), nil
}

func listRefLast(m *vm.Machine, args []value.Value) (value.Value, error) {
	return refOrNull(m, args[0].List(), lastIndex(args[0])), nil
}

// ifOwned gives a reference into a copied list only if a variable owns it, since a write would otherwise show in
// every copy. Whatever has no reference is left to plain.
func ifOwned(ref, plain vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if args[0].List().Owned() && len(args) <= 2 {
			if v, err := ref(m, args); v.IsRef() {
				return v, err
			}
		}
		return plain(m, args)
	}
}

func listAtStrict(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	if len(args) == 2 && within(args[1].Int(), list.Len()) {
		return list.At(int(args[1].Int())), nil
	}
	items := m.NewList(len(args) - 1)
	for _, index := range args[1:] {
		index = m.Content(index)
		if !index.IsNumber() {
			return wrongKind(m, "an index", index)
		}
		if !within(index.ToInt(), list.Len()) {
			return outOfRange(index.ToInt(), list.Len())
		}
		items.Push(&m.Heap, m.Share(list.At(int(index.ToInt()))))
	}
	return items.Value(), nil
}

func listPush(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	for _, item := range args[1:] {
		list.Push(&m.Heap, item)
	}
	return value.Void(), nil
}

func listPushFront(m *vm.Machine, args []value.Value) (value.Value, error) {
	for i := 1; i < len(args); i++ {
		args[0].List().Insert(&m.Heap, 0, args[i:i+1]...)
	}
	return value.Void(), nil
}

func listAppend(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].List().Extend(&m.Heap, args[1].List().Items()...)
	return value.Void(), nil
}

func listInsert(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	index, err := position(m, args[1].Int(), list.Len(), list.Len()+1)
	if err == nil {
		list.Insert(&m.Heap, clamp(index, list.Len()), args[2:]...)
	}
	return value.Void(), err
}

func listInsertStrict(m *vm.Machine, args []value.Value) (value.Value, error) {
	if length := args[0].List().Len(); !within(args[1].Int(), length+1) {
		return outOfRange(args[1].Int(), length)
	}
	return listInsert(m, args)
}

func listSet(m *vm.Machine, args []value.Value) (value.Value, error) {
	list, index := args[0].List(), args[1].Int()
	if !within(index, list.Len()) {
		return outOfRange(index, list.Len())
	}
	list.Set(&m.Heap, int(index), args[2])
	if len(args) > 3 {
		list.Insert(&m.Heap, int(index)+1, args[3:]...)
	}
	return value.Void(), nil
}

func listReplace(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	wanted, err := position(m, args[1].Int(), list.Len(), list.Len())
	if err != nil || list.Len() == 0 {
		return value.Null(), err
	}
	index := clamp(wanted, list.Len()-1)
	old := list.At(index)
	list.Set(&m.Heap, index, args[2])
	return old, nil
}

func listPopBack(m *vm.Machine, args []value.Value) (value.Value, error) {
	return removeOrNull(m, args[0].List(), lastIndex(args[0])), nil
}

func listPopFront(m *vm.Machine, args []value.Value) (value.Value, error) {
	return removeOrNull(m, args[0].List(), 0), nil
}

func listPop(m *vm.Machine, args []value.Value) (value.Value, error) {
	switch list, which := args[0].List(), args[1]; {
	case which.IsVoid():
		return listPopBack(m, args)
	case !which.IsNumber():
		return listRemoveFirst(m, args)
	case !within(which.ToInt(), list.Len()):
		return outOfRange(which.ToInt(), list.Len())
	default:
		return list.Remove(&m.Heap, int(which.ToInt())), nil
	}
}

// equal is ==, with a quick path for what searches mostly compare. It charges a step.
func equal(m *vm.Machine, d *rules.Dialect, a, b value.Value) bool {
	m.Step(1)
	if a.IsInt() && b.IsInt() {
		return a.Int() == b.Int()
	}
	if a.IsStr() && b.IsStr() {
		if same, decided := value.EqualIfShort(a, b); decided {
			return same
		}
	}
	return d.Equal(&m.Heap, a, b)
}

func indexOf(m *vm.Machine, items []value.Value, v value.Value) int {
	d := rules.Of(m)
	for i, item := range items {
		if equal(m, d, item, v) {
			return i
		}
	}
	return -1
}

func listIndexOf(m *vm.Machine, args []value.Value) (value.Value, error) {
	return integer(indexOf(m, args[0].List().Items(), args[1])), nil
}

func listContains(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(indexOf(m, args[0].List().Items(), args[1]) >= 0), nil
}

func listRemoveFirst(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	return removeOrNull(m, list, int64(indexOf(m, list.Items(), args[1]))), nil
}

func listRemoveLast(m *vm.Machine, args []value.Value) (value.Value, error) {
	list, d := args[0].List(), rules.Of(m)
	for i, item := range slices.Backward(list.Items()) {
		if equal(m, d, item, args[1]) {
			return list.Remove(&m.Heap, i), nil
		}
	}
	return value.Null(), nil
}

const indexSize = 8

// newIndexes makes room for n indexes.
func newIndexes(m *vm.Machine, n int) []int {
	m.ChargeEach(int64(n), indexSize)
	return make([]int, 0, n)
}

func listRemoveAll(m *vm.Machine, args []value.Value) (value.Value, error) {
	list, removed, d := args[0].List(), m.NewList(0), rules.Of(m)
	kept := newIndexes(m, list.Len())
	for i, item := range list.Items() {
		if slices.ContainsFunc(args[1:], func(v value.Value) bool { return equal(m, d, item, v) }) {
			removed.Push(&m.Heap, m.Share(item))
		} else {
			kept = append(kept, i)
		}
	}
	if removed.Len() > 0 {
		list.Select(&m.Heap, kept)
	}
	return removed.Value(), nil
}

func listRemoveAny(m *vm.Machine, args []value.Value) (value.Value, error) {
	removed, err := listRemoveAll(m, args)
	return value.Bool(removed.List().Len() > 0), err
}

func listClear(m *vm.Machine, args []value.Value) (value.Value, error) {
	args[0].List().Select(&m.Heap, nil)
	return value.Void(), nil
}

func reverse(m *vm.Machine, list *value.List) *value.List {
	order := newIndexes(m, list.Len())
	for i := list.Len() - 1; i >= 0; i-- {
		order = append(order, i)
	}
	list.Select(&m.Heap, order)
	return list
}

func listReverse(m *vm.Machine, args []value.Value) (value.Value, error) {
	reverse(m, args[0].List())
	return value.Void(), nil
}

func listReversed(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	reversed := m.NewList(list.Len())
	m.Step(list.Len() / 4)
	for _, item := range slices.Backward(list.Items()) {
		reversed.Push(&m.Heap, m.Share(item))
	}
	return reversed.Value(), nil
}

func listReverseThroughRef(m *vm.Machine, args []value.Value) (value.Value, error) {
	cell := args[0].Cell()
	if inner := m.Deref(args[0]); inner.IsBox() {
		cell = inner.Cell()
	}
	args[0] = m.Content(args[0])
	if !args[0].IsList() {
		return wrongKind(m, "an array", args[0])
	}
	reversed, err := listReversed(m, args)
	if cell != nil {
		cell.Set(&m.Heap, reverse(m, m.Own(args[0]).List()).Value())
	}
	return reversed, err
}

func listJoin(m *vm.Machine, args []value.Value) (value.Value, error) {
	d, out, separator := rules.Of(m), value.Buffer{Heap: &m.Heap}, args[1].Str()
	for i, item := range args[0].List().Items() {
		if i > 0 {
			out.Add(separator)
		}
		d.Text(&out, item)
	}
	return value.Str(out.Take()), nil
}

func listIter(m *vm.Machine, args []value.Value) (value.Value, error) {
	for i, n := 0, args[0].List().Len(); i < min(n, args[0].List().Len()); i++ {
		result, err := m.CallBack(args[1].Func(), m.Share(args[0].List().At(i)))
		if err != nil {
			return value.Void(), err
		}
		if !m.Content(result).IsEmpty() && i < args[0].List().Len() {
			result = m.Share(result)
			reclaim(m, args).List().Set(&m.Heap, i, result)
		}
	}
	return value.Void(), nil
}

func resized() error {
	return vm.Failf("", "the callback changed the length of the list that it was called for").
		WithHint("work on a copy, or change the list afterwards")
}

func listRetain(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	n := list.Len()
	kept := newIndexes(m, n)
	for i := range n {
		switch keep, err := keeps(m, args[1].Func(), m.Share(list.At(i))); {
		case err != nil:
			return value.Void(), err
		case list.Len() != n:
			return value.Void(), resized()
		case keep:
			kept = append(kept, i)
		}
	}
	if len(kept) < n {
		reclaim(m, args).List().Select(&m.Heap, kept)
	}
	return value.Void(), nil
}
