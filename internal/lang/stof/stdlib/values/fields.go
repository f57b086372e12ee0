package values

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// fieldFunctions take an object as plain data, as they do a map. An object that one makes has no type and no parent, so
// it is freed once nothing holds it.
func fieldFunctions() []library.Function {
	o, pairs := names{current: "Obj", receiver: "obj: obj"}, mapNames()
	own := func(n names, name, params, result string, fn vm.NativeFunc, doc string) library.Function {
		return n.extension(name, library.Function{Params: params, Result: result, Fn: fn, Effect: pure, Doc: doc})
	}
	return append(
		onSeries("to_obj", library.Function{Result: "obj", Fn: listToObject, Effect: pure, Extension: true,
			Doc: "Makes an object from (name, value) pairs, in their order."}),
		own(o, "keys", "", "list", EachField(FieldName), "Gives the names of the fields, in order."),
		own(o, "values", "", "list", EachField(FieldValue), "Gives the values of the fields, in order."),
		own(o, "entries", "", "list", EachField(FieldPair), "Gives the fields as (name, value) tuples, in order."),
		own(o, "map_values", "func: fn", "obj", objectMapValues, "Gives a new object with func(value), or func(value, name), in each field."),
		own(o, "pick", "names..", "obj", objectSelection(true), "Gives a new object with only those fields, in this one's order. A list stands for the names in it."),
		own(o, "omit", "names..", "obj", objectSelection(false), "Gives a new object without those fields. A list stands for the names in it."),
		own(o, "merge", "others..", "obj", objectMerge,
			"Gives a deep copy with the others laid over it. Objects merge at every depth; otherwise the later value wins."),
		own(o, "equals", "other", "bool", objectEquals, "Tells whether the fields are equal at every depth, whatever their order."),
		own(pairs, "entries", "", "list", mapEntries, "Gives the (key, value) tuples, in order."),
		own(pairs, "map_values", "func: fn", "map", mapMapValues, "Gives a new map with func(value), or func(value, key), for each key."),
		own(pairs, "pick", "keys..", "map", mapSelection(true), "Gives a new map with only those keys. A list that is no key stands for the keys in it."),
		own(pairs, "omit", "keys..", "map", mapSelection(false), "Gives a new map without those keys. A list that is no key stands for the keys in it."),
	)
}

// EachField makes a method of objects that lists one item for each field.
func EachField(item func(h *value.Heap, name string, v value.Value) value.Value) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		o := args[0].Object()
		m.Step(o.Len())
		list := m.NewList(o.Len())
		for name, v := range o.Fields {
			list.Push(&m.Heap, item(&m.Heap, name, v))
		}
		return list.Value(), nil
	}
}

// FieldName is an item for EachField: the field's name.
func FieldName(_ *value.Heap, name string, _ value.Value) value.Value { return value.Str(name) }

// FieldValue is an item for EachField: the field's value.
func FieldValue(_ *value.Heap, _ string, v value.Value) value.Value { return v }

// FieldPair is an item for EachField: the tuple of the name and the value.
func FieldPair(h *value.Heap, name string, v value.Value) value.Value {
	return h.ListOf(value.Str(name), v).Tuple()
}

// FieldMap gives a map from the name of each field to its value.
func FieldMap(h *value.Heap, o *value.Object) *value.Map {
	byName := h.NewMap()
	for name, v := range o.Fields {
		h.Step(1)
		byName.Put(h, value.Str(name), v)
	}
	return byName
}

// newPlainObject makes an object that belongs to nothing, and is the parent of the free objects that it comes to hold.
func newPlainObject(m *vm.Machine) *value.Object {
	o := m.NewObject()
	m.StartAdopting(o.Value())
	return o
}

func putField(m *vm.Machine, o *value.Object, name string, v value.Value) {
	m.Step(1)
	m.Scan(len(name))
	o.Put(&m.Heap, name, v)
}

func listToObject(m *vm.Machine, args []value.Value) (value.Value, error) {
	o := newPlainObject(m)
	for i, item := range itemsOf(m, args[0]) {
		pair := m.Content(item).List()
		if pair == nil || pair.Len() != 2 {
			return value.Void(), vm.Failf("", "the item at %d is %s, and not a pair of a name and a value", i, describe(m, item)).
				WithHint("make pairs first, as in `.map(x => (x.name, x))`")
		}
		name := m.Content(pair.At(0))
		if !name.IsStr() {
			return value.Void(), vm.Failf("", "the name in the pair at %d is %s, and not a str", i, describe(m, name)).WithHint("convert it with `as str`")
		}
		putField(m, o, name.Str(), pair.At(1))
	}
	return o.Value(), nil
}

func objectMapValues(m *vm.Machine, args []value.Value) (value.Value, error) {
	from, mapped, f := args[0].Object(), newPlainObject(m), newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	fields := m.NewList(2 * from.Len()) // each name and its value, which no callback can change
	for name, v := range from.Fields {
		fields.Extend(&m.Heap, value.Str(name), v)
	}
	keep(m, args, fields.Value(), mapped.Value())
	for field := range slices.Chunk(fields.Items(), 2) {
		result, err := f.call(field[1], field[0])
		if err != nil {
			return value.Void(), err
		}
		putField(m, mapped, field[0].Str(), result)
	}
	return mapped.Value(), nil
}

func mapMapValues(m *vm.Machine, args []value.Value) (value.Value, error) {
	from, mapped, f := args[0].Map().Fork(&m.Heap), m.NewMap(), newCallback(m, args[1].Func(), ofItem)
	defer f.Close()
	keep(m, args, from.Value(), mapped.Value())
	for key, v := range from.All(&m.Heap) {
		result, err := f.call(v, key)
		if err != nil {
			return value.Void(), err
		}
		mapped.Put(&m.Heap, key, result)
	}
	return mapped.Value(), nil
}

func mapEntries(m *vm.Machine, args []value.Value) (value.Value, error) {
	entries := m.NewList(args[0].Map().Len())
	for key, v := range args[0].Map().All(&m.Heap) {
		entries.Push(&m.Heap, m.ListOf(key, v).Tuple())
	}
	return entries.Value(), nil
}

// selected returns the set of the keys that follow the receiver. A list or a set among them stands for its items,
// unless the receiver has it as a key.
func selected(m *vm.Machine, args []value.Value) *value.Map {
	keys, receiver := m.NewMap(), args[0].Map()
	for i, key := range args[1:] {
		several := m.Content(key)
		if several.In(1<<value.KindList|1<<value.KindSet) && (receiver == nil || !receiver.Has(&m.Heap, several)) {
			addAll(m, keys, itemsOf(m, several))
		} else {
			addAll(m, keys, args[1+i:2+i])
		}
	}
	return keys
}

// objectSelection makes pick if the named fields are wanted, and otherwise omit.
func objectSelection(wanted bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		d, from, named := rules.Of(m), args[0].Object(), selected(m, args)
		for name := range named.All(&m.Heap) {
			if !name.IsStr() {
				return wrongKind(m, "the name of a field", name)
			}
			if !wanted || !d.MissingIsError {
				continue
			}
			if _, found, err := d.Lookup(m, from, name.Str()); err != nil {
				return value.Void(), err
			} else if !found {
				return value.Void(), d.NoField(m, from, name.Str())
			}
		}
		result := newPlainObject(m)
		if wanted && pickFew(m, result, from, named) {
			return result.Value(), nil
		}
		m.Step(from.Len())
		for name, v := range from.Fields {
			if named.Has(&m.Heap, value.Str(name)) == wanted {
				putField(m, result, name, v)
			}
		}
		return result.Value(), nil
	}
}

// pickFew copies a few fields of a large object without going through the others. It reports false, and does nothing, if
// they are many or one of them has no slot to tell its position.
func pickFew(m *vm.Machine, into, from *value.Object, named *value.Map) bool {
	if 8*named.Len() > from.Len() {
		return false
	}
	bySlot := m.NewMap()
	for name := range named.All(&m.Heap) {
		if slot, _, ok := from.Locate(name.Str()); ok {
			bySlot.Put(&m.Heap, value.Int(int64(slot)), name)
		} else if _, exists := from.Get(name.Str()); exists {
			return false
		}
	}
	for _, name := range bySlot.All(&m.Heap) {
		if v, exists := from.Get(name.Str()); exists {
			putField(m, into, name.Str(), v)
		}
	}
	return true
}

// mapSelection is objectSelection for maps.
func mapSelection(wanted bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		h, d, from, named := &m.Heap, rules.Of(m), args[0].Map(), selected(m, args)
		if !wanted {
			return rules.Combine(h, vm.Sub, from, named).Value(), nil
		}
		result := m.NewMap()
		for key := range named.All(h) {
			if v, ok := from.Get(h, key); ok {
				result.Put(h, key, v)
			} else if d.MissingIsError {
				return d.Index(m, args[0], key, false)
			}
		}
		return result.Value(), nil
	}
}

func objectMerge(m *vm.Machine, args []value.Value) (value.Value, error) {
	merged := newPlainObject(m)
	for _, layer := range args {
		layer = m.Content(layer)
		if layer.Object() == nil {
			return value.Void(), vm.Failf("", "cannot merge %s into an object", describe(m, layer)).
				WithHint("give objects; for one that may be null, write `other ?? new {}`")
		}
		merger{m, layer}.overlay(merged, layer.Object(), 0)
	}
	return merged.Value(), nil
}

// merger lays copies of the fields of top over objects that the merge has made itself.
type merger struct {
	m   *vm.Machine
	top value.Value
}

func (g merger) overlay(into, from *value.Object, depth int) {
	g.m.Descend(g.top, depth)
	for name, v := range from.Fields {
		v = g.m.Content(v)
		if old, _ := into.Get(name); old.Object() != nil && v.Object() != nil {
			g.m.Step(1)
			g.overlay(old.Object(), v.Object(), depth+1)
		} else {
			putField(g.m, into, name, g.duplicate(v, depth+1))
		}
	}
}

func (g merger) duplicate(v value.Value, depth int) value.Value {
	h := &g.m.Heap
	h.Step(1)
	v = h.Content(v)
	if !v.In(nested) {
		return v
	}
	h.Descend(g.top, depth)
	if list := v.List(); list != nil {
		items := h.NewList(list.Len())
		for _, item := range list.Items() {
			items.Push(h, g.duplicate(item, depth+1))
		}
		return items.As(v)
	}
	if v.Object() != nil {
		twin := newPlainObject(g.m)
		g.overlay(twin, v.Object(), depth)
		return twin.Value()
	}
	entries := h.NewMap()
	for key, item := range v.Map().All(h) {
		entries.Put(h, g.duplicate(key, depth+1), g.duplicate(item, depth+1))
	}
	return entries.As(v)
}

func objectEquals(m *vm.Machine, args []value.Value) (value.Value, error) {
	d := rules.Of(m)
	if d.EqualsByContent {
		same, err := d.Compare(m, vm.Equal, args[0], args[1])
		return value.Bool(same), err
	}
	return value.Bool(d.EqualContent(&m.Heap, args[0], args[1])), nil
}
