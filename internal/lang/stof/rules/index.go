package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/stdlib/naming"
)

func (d *Dialect) mapItem(m *vm.Machine, pairs *value.Map, key value.Value, optional bool) (value.Value, error) {
	v, found := pairs.Get(&m.Heap, key)
	if found || optional {
		return v, nil
	}
	e := vm.Failf(NoSuchMember, "the map has no key %s", d.Literal(&m.Heap, key, 60)).
		WithHint("write `?? default` or `.get(key)` if the key is optional")
	switch {
	case !key.IsStr():
		return v, e
	case slices.Contains([]string{"len", "length", "size"}, key.Str()):
		e = e.WithHint("`.len()` gives the number of keys")
	}
	return v, e.Suggest(key.Str(), m.Candidates(func(yield func(string) bool) {
		for other := range pairs.All(&m.Heap) {
			if other.IsStr() && !yield(other.Str()) {
				return
			}
		}
	}))
}

// Index reads of[key] under the choice IndexesByKey. What is missing gives void if it is optional.
func (d *Dialect) Index(m *vm.Machine, of, key value.Value, optional bool) (value.Value, error) {
	h := &m.Heap
	of, key = h.Content(of), h.Content(key)
	if guard := m.Guard(); guard != nil {
		if err := guard.CheckLibrary(naming.OfKind(d.Vocabulary, of.Kind())); err != nil {
			return of, err
		}
	}
	switch o := of.Object(); {
	case of.Kind() == value.KindMap:
		return d.mapItem(m, of.Map(), key, optional)
	case o != nil && key.IsStr():
		v, found, err := d.Lookup(m, o, key.Str())
		if found || err != nil || optional && !isClosed(o) {
			return v, err
		}
		return v, d.NoField(m, o, key.Str())
	case o != nil:
		if at, _ := d.FindMethod(m, o, o, "at"); at != nil {
			return m.Call(at, of, key)
		}
		return of, vm.Failf(NoSuchMember, "an object is indexed by the name of a field, not by %s", d.Describe(h, key)).
			WithHint("`.entries()` and `.values()` give lists")
	case of.IsEmpty() && optional:
		return value.Void(), nil
	case of.IsEmpty():
		return of, readFromNull("[" + d.Literal(h, key, 40) + "]")
	case !of.In(collections | textual | 1<<value.KindBlob):
		return of, vm.Failf(NoSuchMember, "cannot index %s", d.Describe(h, of))
	}
	i, inRange, err := d.position(h, of, key)
	switch {
	case err != nil:
		return of, err
	case inRange:
		return itemAt(h, of, i), nil
	case optional:
		return value.Void(), nil
	}
	return of, d.outOfRange(h, of, key)
}

// position reads key as an index into a sequence, and tells whether there is such an item.
func (d *Dialect) position(h *value.Heap, of, key value.Value) (i int64, inRange bool, err error) {
	i, whole, _ := truncate(key)
	if !key.IsNumber() || d.CheckedOperands && (!whole || key.Kind() == value.KindMeasure) {
		return 0, false, vm.Failf(NoSuchMember, "an index into a %s must be an int, but this is %s", d.kindNames[of.Kind()], d.Describe(h, key))
	}
	n := int64(lengthOf(h, of))
	if i < 0 && d.IndexesByKey {
		i += n
	}
	return i, i >= 0 && i < n, nil
}

func lengthOf(h *value.Heap, of value.Value) int {
	switch {
	case of.List() != nil:
		return of.List().Len()
	case of.Map() != nil:
		return of.Map().Len()
	case of.IsStr():
		return h.CharCount(of.Str())
	}
	return len(of.Str())
}

func itemAt(h *value.Heap, of value.Value, i int64) value.Value {
	var item value.Value
	switch {
	case of.List() != nil:
		item = of.List().At(int(i))
	case of.Map() != nil:
		item, _ = of.Map().At(h, int(i))
	case of.IsStr():
		item, _ = h.CharAt(of.Str(), i)
	default:
		item = value.Int(int64(of.Str()[i]))
	}
	return item
}

func (d *Dialect) outOfRange(h *value.Heap, of, key value.Value) *source.Error {
	n, kind := lengthOf(h, of), d.kindNames[of.Kind()]
	if n == 0 {
		return vm.Failf(NoSuchMember, "there is no item at %s: the %s is empty", d.Literal(h, key, 40), kind)
	}
	return vm.Failf(NoSuchMember, "there is no item at %s: the %s has %d", d.Literal(h, key, 40), kind, n).
		WithHint("the first is at 0, and the last at %d", n-1)
}

// SetIndex assigns of[key]. With compound, v is the result of an op= on the old value.
func (d *Dialect) SetIndex(m *vm.Machine, of, key, v value.Value, compound bool) error {
	h := &m.Heap
	of, key, v = h.Content(of), h.Share(h.Content(key)), h.Share(v).OrNull()
	switch {
	case of.Kind() == value.KindMap:
		of.Map().Put(h, key, v)
		return nil
	case of.Object() != nil && key.IsStr():
		return d.setMember(m, of, &vm.Site{Name: h.NewStr(key.Str()).Str()}, v, compound)
	case of.Object() != nil:
		return vm.Failf("AssignNonObj", "the name of a field must be a str, but this is %s", d.Describe(h, key))
	case of.List() == nil:
		return vm.Failf("AssignNonObj", "cannot assign an item of %s", d.Describe(h, of)).
			WithHint("only a list, a tuple, a map and an object have items to assign")
	}
	i, inRange, err := d.position(h, of, key)
	switch {
	case err != nil:
		return err
	case !inRange:
		return d.outOfRange(h, of, key).WithHint("an assignment replaces an item; `push_back` adds one")
	}
	of.List().Set(h, int(i), v)
	return nil
}
