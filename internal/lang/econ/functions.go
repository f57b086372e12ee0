package econ

import (
	"unicode/utf8"

	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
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

func sortable(_ *vm.Machine, args []value.Value) (value.Value, error) {
	if !args[0].IsList() {
		return wrongArgument("sort", "an array", args[0])
	}
	return args[0], nil
}

// sortPlainly is sort for a body that only compares its two variables. Its second argument is true for ascending.
func sortPlainly(m *vm.Machine, args []value.Value) (value.Value, error) {
	ascending := args[1].IsTrue()
	return mergeSort(&m.Heap, args[0].List(), func(later, earlier value.Value) (bool, error) {
		sign, err := order(&m.Heap, earlier, later)
		return sign != 0 && sign > 0 == ascending, err
	})
}

func sortBy(m *vm.Machine, args []value.Value) (value.Value, error) {
	body := args[1].Func()
	return mergeSort(&m.Heap, args[0].List(), func(later, earlier value.Value) (bool, error) {
		before, err := m.Call(body, value.Null(), later, earlier)
		if err != nil || !before.IsTrue() {
			return false, err
		}
		after, err := m.Call(body, value.Null(), earlier, later)
		return !after.IsTrue(), err
	})
}

// mergeSort returns a sorted copy of list. It is stable, takes n log n steps whatever passes answers, and stops at
// the first error.
func mergeSort(h *value.Heap, list *value.List, passes func(later, earlier value.Value) (bool, error)) (value.Value, error) {
	n := list.Len()
	h.ChargeEach(int64(n), 2*value.Size)
	from, to := append(make([]value.Value, 0, n), list.Items()...), make([]value.Value, n)
	for width := 1; width < n; width *= 2 {
		for start := 0; start < n; start += 2 * width {
			middle, end := min(start+width, n), min(start+2*width, n)
			left, right, out := from[start:middle], from[middle:end], to[start:start]
			for len(left) > 0 && len(right) > 0 {
				h.Step(1)
				switch overtakes, err := passes(right[0], left[0]); {
				case err != nil:
					return value.Value{}, err
				case overtakes:
					out, right = append(out, right[0]), right[1:]
				default:
					out, left = append(out, left[0]), left[1:]
				}
			}
			copy(to[start+len(out):], left)
			copy(to[start+len(out)+len(left):], right)
		}
		from, to = to, from
	}
	return h.ListOf(from...).Value(), nil
}
