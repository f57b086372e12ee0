package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// copyFunctions copy and compare objects.
func copyFunctions() []library.Function {
	return []library.Function{
		{Current: "Std.copy", Params: "val", Result: "unknown", Fn: deepCopy,
			Effect: changes, Doc: "A deep copy. Outside strict, that of an object is a child of self."},
		{Classic: "Object.shallowCopy", Params: "obj: obj, source: obj", Fn: undivided(onLiving(shareEntries)),
			Effect: changes, Doc: "Shares all of the source's fields and functions, so that a write shows in both, and takes its prototype."},
		{Classic: "Object.deepCopyFields", Params: "obj: obj, source: obj", Fn: undivided(onLiving(deepCopyFields)),
			Effect: changes, Doc: "Copies the source's fields into the object. The copy shares no box or object with the source."},
		{Current: "Obj.diff", Params: "obj: obj, target: obj, symmetric: bool = false", Fn: undivided(onLiving(diff)),
			Effect: changes, Doc: "Removes from target the fields that equal this object's. If symmetric, target also gets copies of those it lacks."},
	}
}

func deepCopy(m *vm.Machine, args []value.Value) (value.Value, error) {
	return rules.Of(m).Duplicate(m, args[0]), nil
}

func shareEntries(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	h, from := &m.Heap, args[0].Object()
	for _, name := range from.Names(h) {
		if _, replaced, _ := o.Field(name); !isReadonly(replaced) {
			from.FieldEntry(h, name).Attach(h, o)
		}
	}
	h.Step(len(from.Funcs()) + len(from.OpaqueEntries()))
	for _, f := range from.Funcs() {
		f.Attach(h, o)
	}
	for _, e := range from.OpaqueEntries() {
		e.Attach(h, o)
	}
	if proto := from.Prototype(); proto != nil {
		o.SetPrototype(h, proto)
	}
	return value.Void(), nil
}

// fieldCopier copies the objects that fields lead to, wherever in the tree they stand. Each is copied once, so
// cycles are kept, and objects wait in a queue, so a chain of them may be of any length.
type fieldCopier struct {
	h       *value.Heap
	twins   map[*value.Object]*value.Object
	pending []*value.Object
}

func deepCopyFields(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	h, from := &m.Heap, args[0].Object()
	c := fieldCopier{h: h, twins: map[*value.Object]*value.Object{from: o, o: o}, pending: []*value.Object{from}}
	for ; len(c.pending) > 0; c.pending = c.pending[1:] {
		original := c.pending[0]
		twin := c.twins[original]
		for _, name := range original.Names(h) {
			if _, replaced, _ := twin.Field(name); isReadonly(replaced) {
				continue
			}
			v, meta, _ := original.Field(name)
			twin.Declare(h, name, c.value(v, member{twin, name}, v, 0), meta)
		}
	}
	return value.Void(), nil
}

// value copies v, which stands at depth inside top, the value of the field at.
func (c *fieldCopier) value(v value.Value, at member, top value.Value, depth int) value.Value {
	h := c.h
	h.Step(1)
	h.Descend(top, depth)
	switch {
	case v.IsBox():
		return h.NewCell(c.value(h.Content(v), at, top, depth)).Box()
	case v.List() != nil:
		items := h.NewList(v.List().Len())
		for _, item := range v.List().Items() {
			items.Push(h, c.value(item, at, top, depth+1))
		}
		return items.As(v)
	case v.Map() != nil:
		entries := h.NewMap()
		for key, item := range v.Map().All(h) {
			entries.Put(h, c.value(key, at, top, depth+1), c.value(item, at, top, depth+1))
		}
		return entries.As(v)
	case v.Object() == nil || v.Object().Dead():
		return v
	}
	if c.twins[v.Object()] == nil {
		h.Charge(96)
		twin := at.holder.NewChild(h)
		if depth == 0 && at.holder.Child(h, at.name) == nil {
			twin.SetName(h, at.name)
		}
		c.twins[v.Object()], c.twins[twin] = twin, twin
		c.pending = append(c.pending, v.Object())
	}
	return c.twins[v.Object()].Value()
}

func diff(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	if args[0].Object().Dead() {
		return value.Void(), errDropped()
	}
	subtract(m, o, args[0].Object(), args[1].IsTrue())
	return value.Void(), nil
}

// subtract takes from target what it has in common with model.
func subtract(m *vm.Machine, model, target *value.Object, symmetric bool) {
	h, d := &m.Heap, rules.Of(m)
	defer h.Nest(model.Value())()
	for _, name := range model.Names(h) {
		at := member{target, name}
		ours, meta, ok := model.Field(name)
		theirs, _, shared := at.field()
		switch inner := theirs.Object(); {
		case !ok:
		case !shared && symmetric && at.function() == nil:
			target.Declare(h, name, rules.Copy(h, ours, target), meta)
		case !shared:
		case d.Equal(h, ours, theirs) || inner == nil && d.EqualContent(h, ours, theirs):
			at.remove(h, false)
			at.disinherit(h, theirs)
		case inner != nil && ours.Object() != nil:
			subtract(m, ours.Object(), inner, symmetric)
			inner.Purge(h)
			if inner.Len() > 0 {
				continue
			}
			at.remove(h, false)
			if inner.Parent() == target && !model.Within(h, inner) {
				inner.Erase(h)
			}
		}
	}
}
