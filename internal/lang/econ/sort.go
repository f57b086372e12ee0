package econ

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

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
