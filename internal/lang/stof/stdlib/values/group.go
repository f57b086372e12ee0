package values

import (
	"slices"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// byKey makes a method of lists, tuples and sets that works on the keys of the items.
func byKey(name, params, result string, fn vm.NativeFunc, doc string) []library.Function {
	return onSeries(name, library.Function{Params: params, Result: result, Fn: fn, Effect: pure, Extension: true, Doc: doc})
}

// groupFunctions add up and group items.
func groupFunctions() []library.Function {
	return slices.Concat(
		byKey("sum", "key?: fn", "number", listSum, "Adds up the items, or their keys, which must be numbers. It keeps a unit, and gives 0 for no items."),
		byKey("mean", "key?: fn", "number", listMean, "Gives the sum over the count, which for ints is a float, or null for no items."),
		byKey("unique", "key?: fn", "list", listUnique, "Gives the first of the items that are equal, or have equal keys. Objects count by content."),
		byKey("group_by", "key: fn", "map", listGroupBy, "Gives a map from each key to the list of the items that have it."),
		byKey("index_by", "key: fn", "map", listIndexBy, "Gives a map from each key to its item. A repeated key is an error."),
	)
}

func listSum(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, keys, err := keysOf(m, args)
	if err != nil || len(keys) == 0 {
		return value.Int(0), err
	}
	return addUp(m, keys, false)
}

func listMean(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, keys, err := keysOf(m, args)
	if err != nil || len(keys) == 0 {
		return value.Null(), err
	}
	sum, err := addUp(m, keys, true)
	switch {
	case err != nil:
		return value.Void(), err
	case sum.IsDecimal():
		return exact.DivDec(&m.Heap, sum, integer(len(keys)))
	}
	return value.Measure(sum.ToFloat()/float64(len(keys)), sum.Unit()), nil
}

// addUp adds from the left, as + does. With widen, ints that overflow go on as floats in every edition.
func addUp(m *vm.Machine, terms []value.Value, widen bool) (sum value.Value, err error) {
	m.Step(len(terms) / 2)
	for i, term := range terms {
		if sum.IsInt() && term.IsInt() {
			if total, ok := vm.IntOperation(vm.Add, sum.Int(), term.Int()); ok {
				sum = value.Int(total)
				continue
			}
			if widen {
				sum = value.Float(sum.ToFloat())
			}
		}
		if sum.IsFloat() && (term.IsFloat() || term.IsInt()) {
			sum = value.Float(sum.Float() + term.Real())
			continue
		}
		sum, err = addTerm(m, sum, m.Content(term), i)
		if err != nil {
			return value.Void(), err
		}
	}
	return sum, nil
}

func addTerm(m *vm.Machine, sum, term value.Value, index int) (value.Value, error) {
	m.Step(1)
	switch {
	case term.IsNull():
		return sum, vm.Failf("", "cannot add up null, at index %d", index).WithHint("filter it out, or give it a value, as in `x => x.n ?? 0`")
	case term.IsStr():
		return sum, vm.Failf("", "cannot add up %s, at index %d", describe(m, term), index).WithHint("convert it, as in `x => x as float`, or use `join` for text")
	case !term.IsNumber():
		return sum, vm.Failf("", "cannot add up %s, at index %d", describe(m, term), index).WithHint("give a key that is a number, as in `x => x.price`")
	case index == 0:
		return term, nil
	case unlike(sum, term):
		return sum, vm.Failf("", "cannot add %s, at index %d, to %s: they measure different things", describe(m, term), index, describe(m, sum))
	}
	return rules.Of(m).Binary(m, vm.Add, sum, term)
}

// unlike tells whether two numbers have units of different families.
func unlike(a, b value.Value) bool {
	return a.Unit() != unit.None && b.Unit() != unit.None && a.Unit().Dimension() != b.Unit().Dimension()
}

// contentKeys lets a map or a set, which knows objects by their identity, take keys with equal content for one.
type contentKeys struct {
	h *value.Heap
	// first leads from the content of a key that holds objects to the first key that had it.
	first *value.Map
}

// intern returns the first key that had the content of this one.
func (c *contentKeys) intern(key value.Value) value.Value {
	c.h.Step(1)
	if !key.In(nested) || !holdsObject(c.h, key, key, 0) {
		return key
	}
	if c.first == nil {
		c.first = c.h.NewMap()
	}
	content := contentOf(c.h, key, key, 0)
	if first, ok := c.first.Get(c.h, content); ok {
		return first
	}
	c.first.Put(c.h, content, key)
	return key
}

// nested is the kinds that hold other values.
const nested = value.Sequences | value.Sorted | 1<<value.KindObject

func holdsObject(h *value.Heap, v, top value.Value, depth int) bool {
	h.Step(1)
	h.Descend(top, depth)
	inside := func(item value.Value) bool { return item.In(nested) && holdsObject(h, item, top, depth+1) }
	if list := v.List(); list != nil {
		h.Step(list.Len() / 4)
		return slices.ContainsFunc(list.Items(), inside)
	}
	if entries := v.Map(); entries != nil {
		for key, item := range entries.All(h) {
			if inside(key) || inside(item) {
				return true
			}
		}
	}
	return v.Object() != nil
}

// contentOf copies v, with a tuple of void and a map of the fields for each object. No other tuple holds a void.
func contentOf(h *value.Heap, v, top value.Value, depth int) value.Value {
	h.Step(1)
	if !v.In(nested) {
		return v
	}
	h.Descend(top, depth)
	if list := v.List(); list != nil {
		items := h.NewList(list.Len())
		for _, item := range list.Items() {
			items.Push(h, contentOf(h, item, top, depth+1))
		}
		return items.As(v)
	}
	entries := h.NewMap()
	if o := v.Object(); o != nil {
		for name, field := range o.Fields {
			entries.Put(h, value.Str(name), contentOf(h, field, top, depth+1))
		}
		return h.ListOf(value.Void(), entries.Value()).Tuple()
	}
	for key, item := range v.Map().All(h) {
		entries.Put(h, contentOf(h, key, top, depth+1), contentOf(h, item, top, depth+1))
	}
	return entries.As(v)
}

func listUnique(m *vm.Machine, args []value.Value) (value.Value, error) {
	items, keys, err := keysOf(m, args)
	h, known := &m.Heap, contentKeys{h: &m.Heap}
	seen, firsts := m.NewMap(), m.NewList(0)
	for i, key := range keys {
		if seen.Add(h, known.intern(key)) {
			firsts.Push(h, items[i])
		}
	}
	return firsts.Value(), err
}

func listGroupBy(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, known := &m.Heap, contentKeys{h: &m.Heap}
	groups, keyOf := m.NewMap(), newCallback(m, args[1].Func(), asKey)
	defer keyOf.Close()
	for _, item := range walk(m, args, groups.Value()) {
		key, err := keyOf.call(item, value.Void())
		if err != nil {
			return value.Void(), err
		}
		key = known.intern(m.Content(key))
		if group, ok := groups.Get(h, key); ok {
			group.List().Push(h, item)
		} else {
			groups.Put(h, key, m.ListOf(item).Value())
		}
	}
	return groups.Value(), nil
}

func listIndexBy(m *vm.Machine, args []value.Value) (value.Value, error) {
	items, keys, err := keysOf(m, args)
	index, known := m.NewMap(), contentKeys{h: &m.Heap}
	for i, key := range keys {
		if _, repeated := index.Put(&m.Heap, known.intern(key), items[i]); repeated {
			return value.Void(), vm.Failf("", "the key %s comes again, at index %d", rules.Of(m).Literal(&m.Heap, key, longestGlance), i).
				WithHint("use `group_by` to keep all the items of a key, or `unique` first to keep the earliest")
		}
	}
	return index.Value(), err
}
