package values

import (
	"errors"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// callback calls a function of the document for each item of a collection.
type callback struct {
	m  *vm.Machine
	fn *value.Func
	*vm.Callback
	// pair is set if the function takes a second argument: an index, a name, or the item of a fold.
	pair bool
	// spawns is set if a call starts a task, and gives its promise.
	spawns bool
	advice string
}

// callbackRole is what a library function gives its callback.
type callbackRole uint8

const (
	ofItem callbackRole = iota // an item or a value and, if it requires a second parameter, its index or name
	asKey                      // an item
	asFold                     // the result so far, and an item
)

// newCallback prepares to call fn. The caller defers Close.
func newCallback(m *vm.Machine, fn *value.Func, role callbackRole) callback {
	code := vm.CodeOf(fn)
	return callback{
		m: m, fn: fn, Callback: m.Callback(fn),
		pair:   role == asFold || role == ofItem && len(code.Params) > 1 && !code.Params[1].Optional,
		spawns: code.Async && !fn.Dead() && rules.Of(m).Promises,
		advice: [...]string{
			ofItem: "write `x => …`, or `(x, i) => …` to get the index or the name too",
			asKey:  "a key is a function of one item, as in `x => x.name`; a comparison of two is for `sort_by`",
			asFold: "write `(so_far, x) => …`",
		}[role],
	}
}

// call gives the result in a form that may be stored, and null if there is none.
func (c *callback) call(first, second value.Value) (result value.Value, err error) {
	switch {
	case c.spawns:
		return c.spawn(first, second)
	case c.pair:
		result, err = c.Call2(first, second)
	default:
		result, err = c.Call1(first)
	}
	if err != nil {
		return value.Void(), c.advised(err)
	}
	if result.NeedsShare() {
		result = c.m.Share(result)
	}
	return result.OrNull(), nil
}

// advised adds what to write to the error of a function that has too many or too few parameters.
func (c *callback) advised(err error) error {
	given, params := 1, vm.CodeOf(c.fn).Params
	if c.pair {
		given = 2
	}
	e, ok := errors.AsType[*source.Error](err)
	if ok && e.Code == vm.BadArguments && e.Hint == "" && (len(params) < given || len(params) > given && !params[given].Optional) {
		e.Hint = c.advice
	}
	return err
}

func (c *callback) spawn(args ...value.Value) (value.Value, error) {
	if !c.pair {
		args = args[:1]
	}
	task, err := c.m.Spawn(c.fn, args...)
	if err != nil {
		return value.Void(), err
	}
	return rules.Of(c.m).Promise(c.m, task, vm.CodeOf(c.fn)), nil
}

// holds calls a predicate.
func (c *callback) holds(item value.Value, index int) (bool, error) {
	verdict, err := c.call(item, integer(index))
	if err != nil || verdict.IsTrue() || verdict.IsFalse() {
		return verdict.IsTrue(), err
	}
	d := rules.Of(c.m)
	if d.BoolConditions {
		return false, vm.Failf("", "the function must give a bool, but gave %s for the item at %d", d.Describe(&c.m.Heap, verdict), index).
			WithHint("write out the comparison, as in `x => x.n != 0` or `x => x.name != null`")
	}
	return d.Truthy(&c.m.Heap, verdict), nil
}

// keep puts values in the place of the receiver. While a callback runs, the measure of memory finds only what the
// arguments lead to, so this comes before the first call.
func keep(m *vm.Machine, args []value.Value, values ...value.Value) {
	args[0] = m.ListOf(values...).Value()
}

// walk returns the items that the receiver holds now, which no callback can change, and keeps them and the result that
// is being built.
func walk(m *vm.Machine, args []value.Value, result value.Value) []value.Value {
	var items *value.List
	if list := args[0].List(); list != nil {
		items = list.Fork(&m.Heap)
	} else {
		items = args[0].Map().Keys(&m.Heap)
	}
	keep(m, args, items.Value(), result)
	return items.Items()
}

// keysOf returns the receiver's items and the key of each, by the function in the second argument. Without one, each
// item is its own key.
func keysOf(m *vm.Machine, args []value.Value) (items, keys []value.Value, err error) {
	if args[1].IsVoid() {
		items = itemsOf(m, args[0])
		return items, items, nil
	}
	list, key := m.NewList(countOf(args[0])), newCallback(m, args[1].Func(), asKey)
	defer key.Close()
	items = walk(m, args, list.Value())
	for _, item := range items {
		k, err := key.call(item, value.Void())
		if err != nil {
			return nil, nil, err
		}
		list.Push(&m.Heap, m.Content(k))
	}
	return items, list.Items(), nil
}

// countOf counts the items of a list, a tuple or a set.
func countOf(collection value.Value) int {
	if list := collection.List(); list != nil {
		return list.Len()
	}
	return collection.Map().Len()
}
