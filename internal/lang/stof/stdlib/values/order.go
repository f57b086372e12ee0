package values

import (
	"math"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// orderFunctions sort and choose items by their keys, in the total order.
func orderFunctions() []library.Function {
	return slices.Concat(
		byKey("min", "key?: fn", "unknown", extremeItem(-1), "Gives the first item that is least, or has the least key; or null for no items."),
		byKey("max", "key?: fn", "unknown", extremeItem(1), "Gives the first item that is greatest, or has the greatest key; or null for no items."),
		byKey("sorted", "key?: fn, descending: bool = false", "list", listSorted,
			"Gives the items sorted, stably in both directions. A key that is a list or a tuple sorts by several things."),
	)
}

// orderedKeys is keysOf for keys that are about to be compared.
func orderedKeys(m *vm.Machine, args []value.Value) (items, keys []value.Value, err error) {
	items, keys, err = keysOf(m, args)
	if err != nil {
		return nil, nil, err
	}
	return items, keys, checkKeys(m, keys)
}

func isNaN(v value.Value) bool { return v.In(value.Floats) && math.IsNaN(v.Float()) }

func extremeItem(sign int) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		items, keys, err := orderedKeys(m, args)
		if len(keys) == 0 || err != nil {
			return value.Null(), err
		}
		best := 0
		for i, key := range keys {
			if m.Compare(key, keys[best])*sign > 0 && !isNaN(key) || isNaN(keys[best]) && !isNaN(key) {
				best = i
			}
		}
		return items[best], nil
	}
}

func listSorted(m *vm.Machine, args []value.Value) (value.Value, error) {
	descending := args[2].IsTrue()
	items, keys, err := orderedKeys(m, args)
	if err != nil {
		return value.Void(), err
	}
	// To sort downward and stay stable, the list is reversed before and after it is sorted upward.
	if descending {
		m.ChargeEach(int64(len(keys)), value.Size)
		keys = slices.Clone(keys)
		slices.Reverse(keys)
	}
	order, last := ascending(m, keys), len(keys)-1
	sorted := m.NewList(len(order))
	for i, from := range order {
		if descending {
			from = last - order[last-i]
		}
		sorted.Push(&m.Heap, items[from])
	}
	return sorted.Value(), nil
}

// checkKeys refuses keys that have no order among themselves, in an edition that checks operands. It looks at every
// key, so the outcome does not depend on which pairs a sort happens to compare.
func checkKeys(m *vm.Machine, keys []value.Value) error {
	if !rules.Of(m).CheckedOperands {
		return nil
	}
	var model keyModel
	m.Step(len(keys) / 4)
	for i, key := range keys {
		if key.IsInt() && model.sample.IsInt() && model.sample.Int() != 0 || key.IsStr() && model.sample.IsStr() {
			continue
		}
		if err := model.admit(m, key, key, i, 0); err != nil {
			return err
		}
	}
	return nil
}

// keyModel is what the keys so far have in common: a sample and, if that is a list or a tuple, a model for each position.
type keyModel struct {
	sample value.Value
	parts  []keyModel
}

// admit checks a key, or a part of one, which stands at depth inside top, the key at index.
func (k *keyModel) admit(m *vm.Machine, key, top value.Value, index, depth int) error {
	const orderable = value.Numbers | value.Sequences | 1<<value.KindStr | 1<<value.KindVersion | 1<<value.KindBool
	m.Step(1)
	key = m.Content(key)
	switch {
	case key.IsNull():
		return vm.Failf("", "cannot order null, at index %d", index).WithHint("filter it out, or give it a value, as in `x => x.rank ?? 0`")
	case !key.In(orderable):
		return vm.Failf("", "cannot order %s, at index %d", describe(m, key), index).
			WithHint("give a key that is a number, a string or a version, as in `x => x.name`")
	case k.sample.IsVoid():
	case !alike(k.sample, key):
		return vm.Failf("", "cannot order %s, at index %d, beside %s", describe(m, key), index, describe(m, k.sample)).
			WithHint("give a key that makes them all of one kind, as in `x => x as float`")
	}
	if k.sample.IsVoid() || isPlainZero(k.sample) {
		k.sample = key
	}
	if key.List() == nil {
		return nil
	}
	m.Descend(top, depth)
	for i, item := range key.List().Items() {
		if i == len(k.parts) {
			m.Charge(80)
			k.parts = append(k.parts, keyModel{})
		}
		if err := k.parts[i].admit(m, item, top, index, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// alike tells whether two values are of one kind, or numbers of one family. Zero belongs to every family.
func alike(a, b value.Value) bool {
	if !a.IsNumber() || !b.IsNumber() {
		return a.Kind() == b.Kind()
	}
	return a.Unit().Dimension() == b.Unit().Dimension() || isPlainZero(a) || isPlainZero(b)
}

func isPlainZero(v value.Value) bool {
	return v.IsNumber() && v.Unit() == unit.None && v.ToFloat() == 0
}
