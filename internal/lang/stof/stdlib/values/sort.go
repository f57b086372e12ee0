package values

import (
	"encoding/binary"
	"math"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// Sorting works on the side and applies its result at the end, so a sort that fails leaves the list as it was.

func listSort(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := args[0].List()
	if err := checkKeys(m, list.Items()); err != nil {
		return value.Void(), err
	}
	list.Select(&m.Heap, ascending(m, list.Items()))
	return value.Void(), nil
}

// ascending returns the indexes of the items, sorted stably by the total order.
func ascending(m *vm.Machine, items []value.Value) []int {
	order := identity(m, len(items))
	s := sorter[int]{less: func(i, j int) bool { return m.Compare(items[i], items[j]) < 0 }, spare: identity(m, len(order)/2)}
	switch keys := radixSort(m, items, order); {
	case keys == nil:
		s.sort(order)
	case items[0].IsStr():
		// A string's key is only its start.
		for start, end := 0, 1; start < len(keys); start, end = end, end+1 {
			for end < len(keys) && keys[end] == keys[start] {
				end++
			}
			s.sort(order[start:end])
		}
	}
	return order
}

func listSortBy(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Void(), sortBy(m, args, false)
}

func listSortLeniently(m *vm.Machine, args []value.Value) (value.Value, error) {
	if args[1].IsVoid() {
		return listSort(m, args)
	}
	return value.Void(), sortBy(m, args, true)
}

func sortBy(m *vm.Machine, args []value.Value, lenient bool) error {
	list, f := args[0].List(), args[1].Func()
	c := comparison{m: m, list: list, length: list.Len(), lenient: lenient}
	if list.HasRefs() {
		order, spare := identity(m, c.length), identity(m, c.length/2)
		c.sort(f, func() {
			less := func(i, j int) bool { return c.failure == nil && c.less(list.At(i), list.At(j)) }
			(&sorter[int]{less: less, spare: spare}).sort(order)
		})
		if c.failure == nil {
			reclaim(m, args).List().Select(&m.Heap, order)
		}
		return c.failure
	}
	// With no reference to follow its item, the items themselves are sorted, which reads memory in order.
	// The function may overwrite them in the list, so a copy stays among the arguments, where the measure sees it.
	args[1] = m.ListOf(args[1], list.Fork(&m.Heap).Value()).Value()
	m.ChargeEach(int64(c.length+c.length/2), value.Size)
	items, spare := slices.Clone(list.Items()), make([]value.Value, c.length/2)
	c.sort(f, func() { (&sorter[value.Value]{less: c.less, spare: spare}).sort(items) })
	if c.failure == nil {
		reclaim(m, args).List().Reorder(&m.Heap, items)
	}
	return c.failure
}

// comparison orders a list's items by a function of the document.
type comparison struct {
	m          *vm.Machine
	comparator *vm.Callback
	list       *value.List
	length     int
	lenient    bool // an error that could be caught counts as a tie
	failure    error
}

func (c *comparison) sort(f *value.Func, run func()) {
	c.comparator = c.m.Callback(f)
	defer c.comparator.Close()
	run()
}

func (c *comparison) less(a, b value.Value) bool {
	if c.failure != nil {
		return false // everything now looks sorted, so the sort ends soon
	}
	sign, err := c.comparator.Call2(c.m.Share(a), c.m.Share(b))
	switch {
	case err != nil && (!c.lenient || !vm.Catchable(err)):
		c.failure = err
	case c.list.Len() != c.length:
		c.failure = resized()
	case err != nil:
	case sign.IsInt():
		return sign.Int() < 0
	case c.lenient || c.m.Content(sign).IsNumber():
		return c.m.Content(sign).ToFloat() < 0
	case !sign.IsEmpty() || rules.Of(c.m).CheckedOperands: // a function may leave a tie unsaid
		c.failure = vm.Failf("", "the comparison must give a number, but gave %s", describe(c.m, sign)).
			WithHint("give a negative number if a comes before b, as `a - b` does, or use `sorted(x => key)`")
	}
	return false
}

func identity(m *vm.Machine, n int) []int {
	order := newIndexes(m, n)[:n]
	for i := range order {
		order[i] = i
	}
	return order
}

// sorter is a stable merge sort. A comparison may be a call into the document, so it makes few: close to log2(n!)
// at worst, and about n for items that are in order or in reverse. It ends whatever less answers.
type sorter[T int | value.Value] struct {
	less  func(a, b T) bool
	spare []T // half as long as what is sorted
}

const longestInserted = 24

func (s *sorter[T]) sort(order []T) {
	if len(order) <= longestInserted {
		s.insert(order)
		return
	}
	half := len(order) / 2
	s.sort(order[:half])
	s.sort(order[half:])
	if !s.less(order[half], order[half-1]) {
		return
	}
	left, right := s.spare[:copy(s.spare, order[:half])], order[half:]
	to, l, r := 0, 0, 0
	if s.less(right[len(right)-1], left[0]) {
		to, r = copy(order, right), len(right)
	}
	for ; l < len(left) && r < len(right); to++ {
		if s.less(right[r], left[l]) {
			order[to] = right[r]
			r++
		} else {
			order[to] = left[l]
			l++
		}
	}
	copy(order[to:], left[l:])
}

// insert takes the run at the start as it is, and puts each later item in its place by binary search.
func (s *sorter[T]) insert(order []T) {
	if len(order) < 2 {
		return
	}
	run, falling := 2, s.less(order[1], order[0])
	for run < len(order) && s.less(order[run], order[run-1]) == falling {
		run++
	}
	if falling {
		slices.Reverse(order[:run])
	}
	for ; run < len(order); run++ {
		item, low, high := order[run], 0, run
		for low < high {
			if middle := (low + high) / 2; s.less(item, order[middle]) {
				high = middle
			} else {
				low = middle + 1
			}
		}
		copy(order[low+1:], order[low:run])
		order[low] = item
	}
}

const shortestRadixSorted = 64

// radixSort sorts order by the items' keys, and returns those in their new order. It does nothing and returns nil
// unless the items are many, and all ints, all floats or all strings.
func radixSort(m *vm.Machine, items []value.Value, order []int) []uint64 {
	n := len(items)
	if n < shortestRadixSorted || !items[0].In(1<<value.KindInt|1<<value.KindFloat|1<<value.KindStr) {
		return nil
	}
	m.Step(n / 4)
	if kind := items[0].Kind(); slices.ContainsFunc(items, func(v value.Value) bool { return v.Kind() != kind }) {
		return nil
	}
	m.ChargeEach(int64(n), 16+indexSize)
	keys, nextKeys, from, to := make([]uint64, n), make([]uint64, n), order, make([]int, n)
	var varying uint64
	for i, item := range items {
		keys[i] = sortKey(item)
		varying |= keys[i] ^ keys[0]
	}
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		m.Step(n / 2)
		var starts [256]int
		for _, key := range keys {
			starts[byte(key>>shift)]++
		}
		for digit, sum := 0, 0; digit < len(starts); digit++ {
			starts[digit], sum = sum, sum+starts[digit]
		}
		for i, key := range keys {
			at := &starts[byte(key>>shift)]
			nextKeys[*at], to[*at] = key, from[i]
			*at++
		}
		keys, nextKeys, from, to = nextKeys, keys, to, from
	}
	copy(order, from)
	return keys
}

// sortKey maps an int, a float or the first eight bytes of a string to a number with the same order.
func sortKey(v value.Value) uint64 {
	const sign = 1 << 63
	switch f := v.Float(); {
	case v.IsInt():
		return uint64(v.Int()) ^ sign
	case v.IsStr():
		var start [8]byte
		copy(start[:], v.Str())
		return binary.BigEndian.Uint64(start[:])
	case math.IsNaN(f):
		return 0
	case f < 0:
		return ^math.Float64bits(f)
	default:
		return math.Float64bits(f) | sign // the two zeros tie
	}
}
