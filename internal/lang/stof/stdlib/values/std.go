package values

import (
	"cmp"
	"math"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func stdFunctions() []library.Function {
	return []library.Function{
		{Classic: "std.min Number.min", Current: "Std.min Num.min", Params: "values..", Result: "unknown", Fn: extreme(-1),
			Effect: pure, Doc: "Gives the least of the values, looking inside collections, or null if there is none."},
		{Classic: "std.max Number.max", Current: "Std.max Num.max", Params: "values..", Result: "unknown", Fn: extreme(1),
			Effect: pure, Doc: "Gives the greatest of the values, looking inside collections, or null if there is none."},
		{Classic: "std.vec", Params: "values..", Result: "list", Fn: spreadList,
			Effect: pure, Doc: "Makes a list of the values; a list or set among them gives its items."},
		{Classic: "std.set", Params: "values..", Result: "set", Fn: spreadSet,
			Effect: pure, Doc: "Makes a set of the values; a list or set among them gives its items."},
		{Classic: "std.map", Params: "sources..", Result: "map", Fn: mergedMap,
			Effect: pure, Doc: "Makes a map from (key, value) pairs, lists of pairs, maps and objects."},
		{Current: "Std.list", Params: "values..", Result: "list", Fn: stdList, Effect: pure, Doc: "Makes a list of the values."},
		{Current: "Std.set", Params: "values..", Result: "set", Fn: stdSet, Effect: pure, Doc: "Makes a set of the values."},
		{Current: "Std.map", Params: "pairs..", Result: "map", Fn: stdMap,
			Effect: pure, Doc: "Makes a map from pairs, each a tuple or list of a key and a value."},
		{Current: "Std.swap", Params: "first: ref|item, second: ref|item", Fn: stdSwap,
			Effect: changes, Doc: "Exchanges the contents of two references, or of two variables or fields that hold collections."},
		{Current: "Std.inf", Result: "float", Fn: constant(value.Float(math.Inf(1))), Effect: pure, Doc: "Gives positive infinity."},
		{Current: "Std.nan", Result: "float", Fn: constant(value.Float(math.NaN())), Effect: pure, Doc: "Gives NaN."},
		{Classic: "std.nanoid", Current: "Std.nanoid", Params: "length: int = 21", Result: "str", Fn: stdNanoid,
			Doc: "Gives random text of letters, digits, _ and -."},
	}
}

func constant(v value.Value) vm.NativeFunc {
	return func(*vm.Machine, []value.Value) (value.Value, error) { return v, nil }
}

// contest finds the least or greatest value. The first wins a tie.
type contest struct {
	m       *vm.Machine
	dialect *rules.Dialect
	sign    int
	best    value.Value
	// Where operands are checked, each value has to fit the model of those before it.
	model   keyModel
	entered int
}

func extreme(sign int) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if len(args) == 2 {
			if winner, decided := quickExtreme(args[0], args[1], sign); decided {
				return winner, nil
			}
		}
		c := contest{m: m, dialect: rules.Of(m), sign: sign}
		for _, v := range args {
			if err := c.enter(v, v, 0); err != nil {
				return value.Void(), err
			}
		}
		return m.Share(c.best.OrNull()), nil
	}
}

// quickExtreme decides between two ints, or two floats that differ, as every edition does.
func quickExtreme(a, b value.Value, sign int) (winner value.Value, decided bool) {
	var order int
	switch {
	case a.IsInt() && b.IsInt():
		order = cmp.Compare(b.Int(), a.Int())
	case a.IsFloat() && b.IsFloat() && b.Float() > a.Float():
		order = 1
	case a.IsFloat() && b.IsFloat() && b.Float() < a.Float():
		order = -1
	default:
		return a, false
	}
	if order == sign {
		return b, true
	}
	return a, true
}

// enter lets v take part, or the items of v, which stands at depth inside top.
func (c *contest) enter(v, top value.Value, depth int) error {
	h := &c.m.Heap
	h.Step(1)
	v = h.Content(v)
	var items []value.Value
	switch {
	case v.IsVoid():
		return nil
	case v.List() != nil || v.Kind() == value.KindSet:
		items = itemsOf(c.m, v)
	case v.Kind() == value.KindMap && !c.dialect.ExtremesByOrdering:
		items = valuesOf(c.m, v.Map()).Items()
	default:
		return c.compete(v)
	}
	h.Descend(top, depth)
	for _, item := range items {
		if err := c.enter(item, top, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (c *contest) compete(v value.Value) error {
	if c.dialect.CheckedOperands {
		if err := c.model.admit(c.m, v, v, c.entered, 0); err != nil {
			return err
		}
		c.entered++
	}
	if c.best.IsVoid() || c.beats(v) {
		c.best = v
	}
	return nil
}

func (c *contest) beats(v value.Value) bool {
	if winner, decided := quickExtreme(c.best, v, c.sign); decided {
		return winner != c.best
	}
	if !c.dialect.ExtremesByOrdering {
		return c.m.Compare(v, c.best)*c.sign > 0
	}
	return isNaN(c.best) && !isNaN(v) || c.dialect.Order(&c.m.Heap, v, c.best)*c.sign > 0
}

func stdList(m *vm.Machine, args []value.Value) (value.Value, error) {
	return m.ListOf(args...).Value(), nil
}

func stdSet(m *vm.Machine, args []value.Value) (value.Value, error) {
	set := m.NewMap()
	addAll(m, set, args)
	return set.Set(), nil
}

func spreadList(m *vm.Machine, args []value.Value) (value.Value, error) {
	list := m.NewList(len(args))
	for _, v := range args {
		if content := m.Content(v); content.IsList() || content.Kind() == value.KindSet {
			list.Extend(&m.Heap, itemsOf(m, content)...)
		} else {
			list.Push(&m.Heap, v)
		}
	}
	return list.Value(), nil
}

func spreadSet(m *vm.Machine, args []value.Value) (value.Value, error) {
	list, err := spreadList(m, args)
	return rules.SetOf(&m.Heap, list).Set(), err
}

// putPairs adds keys and values that come as sequences of the given kinds.
func putPairs(m *vm.Machine, into *value.Map, pairs []value.Value, kinds value.Kinds) (value.Value, error) {
	for _, pair := range pairs {
		m.Step(1)
		pair = m.Content(pair)
		if !pair.In(kinds) || pair.List().Len() != 2 {
			return wrongKind(m, "a pair of a key and a value", pair)
		}
		into.Put(&m.Heap, m.Share(m.Content(pair.List().At(0))), m.Share(pair.List().At(1)))
	}
	return into.Value(), nil
}

func stdMap(m *vm.Machine, args []value.Value) (value.Value, error) {
	return putPairs(m, m.NewMap(), args, value.Sequences)
}

func mergedMap(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, d, merged := &m.Heap, rules.Of(m), m.NewMap()
	for i, from := range args {
		pairs := args[i : i+1]
		from = m.Content(from)
		if from.Object() != nil {
			from = deepFieldMap(h, from, from, 0)
		}
		if from.Kind() == value.KindMap {
			for key, v := range from.Map().All(h) {
				old, _ := merged.Get(h, key)
				merged.Put(h, key, d.Merge(h, old, v))
			}
			continue
		}
		if from.IsList() {
			pairs = from.List().Items()
		}
		if _, err := putPairs(m, merged, pairs, 1<<value.KindTuple); err != nil {
			return value.Void(), err
		}
	}
	return merged.Value(), nil
}

// deepFieldMap gives an object's fields as a map, and so too for the objects that they hold.
func deepFieldMap(h *value.Heap, object, top value.Value, depth int) value.Value {
	h.Descend(top, depth)
	fields := h.NewMap()
	for name, v := range object.Object().Fields {
		h.Step(1)
		if h.Content(v).Object() != nil {
			v = deepFieldMap(h, h.Content(v), top, depth+1)
		}
		fields.Put(h, value.Str(name), h.Share(v))
	}
	return fields.Value()
}

func stdSwap(m *vm.Machine, args []value.Value) (value.Value, error) {
	contents := [...]value.Value{m.Deref(args[0]), m.Deref(args[1])}
	for i, place := range args {
		if place.IsRef() {
			place.Cell().Set(&m.Heap, contents[1-i])
		}
	}
	return value.Void(), nil
}

func stdNanoid(m *vm.Machine, args []value.Value) (value.Value, error) {
	length := args[0].Int()
	const longestBounded = 4096
	switch {
	case rules.Of(m).BoundedIDs && (length < 1 || length > longestBounded):
		return value.Void(), vm.Failf(vm.BadArguments, "an id cannot have the length %d", length).WithHint("give a length from 1 to %d", longestBounded)
	case length < 0:
		return fail("an id cannot have the length %d", length)
	}
	m.ChargeEach(length, 1)
	id := make([]byte, length)
	for piece := range slices.Chunk(id, 10) { // six bits for each character
		m.Step(1)
		bits := m.Uint64()
		for i := range piece {
			piece[i], bits = value.URLSafe[bits&63], bits>>6
		}
	}
	return value.Str(value.StringView(id)), nil
}
