package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// extend appends the items of a list, tuple or set, or else the one value.
func extend(h *value.Heap, list *value.List, more value.Value) *value.List {
	switch more.Kind() {
	case value.KindList, value.KindTuple:
		list.Extend(h, more.List().Items()...)
	case value.KindSet:
		list.Extend(h, more.Map().Keys(h).Items()...)
	default:
		list.Push(h, more)
	}
	return list
}

// SetOf makes a new set of the items of a list or tuple, or the keys of a set or map.
func SetOf(h *value.Heap, collection value.Value) *value.Map {
	set, items := h.NewMap(), collection.List()
	if items == nil {
		items = collection.Map().Keys(h)
	}
	for _, item := range items.Items() {
		h.Step(1)
		set.Add(h, h.Share(h.Content(item)))
	}
	return set
}

// asSet returns the members of v if it is of one of the kinds, and otherwise a set of v alone. It is for reading.
func asSet(h *value.Heap, v value.Value, spread value.Kinds) *value.Map {
	switch {
	case !v.In(spread):
		return SetOf(h, h.ListOf(v).Value())
	case v.Map() != nil:
		return v.Map()
	}
	return SetOf(h, v)
}

// Combine is the set operation of an operator, on the keys of two sets or maps. It returns a new one: + and / give
// the union (on a shared key the right and the left value win), - the difference, * the intersection and % the
// symmetric difference.
func Combine(h *value.Heap, op vm.Operator, left, right *value.Map) *value.Map {
	return combine(h, op, left.Fork(h), right, nil)
}

// combine changes left in place. Merge, if it is not nil, gives the value of a shared key for +.
func combine(h *value.Heap, op vm.Operator, left, right *value.Map, merge func(old, added value.Value) value.Value) *value.Map {
	if left == right {
		right = right.Fork(h)
	}
	if op == vm.Mul {
		for _, key := range left.Keys(h).Items() {
			if !right.Has(h, key) {
				left.Delete(h, key)
			}
		}
		return left
	}
	for key, v := range right.All(h) {
		switch old, shared := left.Get(h, key); {
		case op == vm.Sub || op == vm.Mod && shared:
			left.Delete(h, key)
		case shared && merge != nil:
			left.Put(h, key, merge(old, v))
		case !shared || op == vm.Add:
			left.Put(h, key, v)
		}
	}
	return left
}

// Merge combines a field's value with that of a later declaration, by the old value's kind.
func (d *Dialect) Merge(h *value.Heap, old, added value.Value) value.Value {
	content := h.Content(added)
	switch kind := old.Kind(); {
	case old.IsEmpty():
		return added
	case kind == value.KindBox:
		old.Cell().Set(h, h.Share(h.Content(d.Merge(h, h.Content(old), content))))
		return old
	case kind == value.KindList && content.IsList():
		return extend(h, old.List().Fork(h), content).Value()
	case kind == value.KindList:
		list := old.List().Fork(h)
		list.Push(h, added)
		return list.Value()
	case kind == value.KindSet:
		return combine(h, vm.Add, old.Map().Fork(h), asSet(h, content, 1<<value.KindSet), nil).Set()
	case kind == value.KindMap && content.Kind() == value.KindMap:
		defer h.Nest(old)()
		merge := func(old, added value.Value) value.Value { return d.Merge(h, old, added) }
		return combine(h, vm.Add, old.Map().Fork(h), content.Map(), merge).Value()
	case kind != value.KindMap && d.Equal(h, old, added):
		return old
	case kind != value.KindMap && content.IsList():
		return extend(h, h.ListOf(old), content).Value()
	}
	return h.ListOf(old, added).Value()
}
