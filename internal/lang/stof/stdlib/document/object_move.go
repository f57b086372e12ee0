package document

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// movingFunctions move and rename fields.
func movingFunctions() []library.Function {
	return []library.Function{
		{Classic: "Object.moveField Object.renameField", Params: "obj: obj, from: str, to: str", Result: "bool",
			Fn:     undivided(moving(moveAndMerge)),
			Effect: changes, Doc: "Moves or renames a field, with the object it holds, merging it into one that is there. Tells whether it did."},
		{Current: "Obj.move_field", Params: "obj: obj, source: str, dest: str", Result: "bool", Fn: undivided(moving(moveAndReplace)),
			Effect: changes, Doc: "Moves or renames a field. One that is there already takes the value. False if there is no such field."},
		{Classic: "Object.mapFields", Params: "obj: obj, mapping: map", Result: "map", Fn: undivided(onLiving(mapFields)),
			Effect: changes, Doc: "Moves the field at each key to the path in its value, and gives the entries that worked."},
	}
}

// mover moves a field that exists to another place.
type mover func(m *vm.Machine, from, to member) (moved bool, err error)

func moving(move mover) vm.NativeFunc {
	return onLiving(func(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
		moved, err := movePath(m, o, args[0].Str(), args[1].Str(), move)
		return value.Bool(moved), err
	})
}

func movePath(m *vm.Machine, o *value.Object, source, dest string, move mover) (moved bool, err error) {
	from := find(m, o, source)
	if _, meta, ok := from.field(); !ok || isReadonly(meta) && !rules.Of(m).MovesReadonly {
		return false, nil
	}
	way, _ := split(m, o, dest)
	if passesThrough(m, o, way, from) {
		return false, vm.Failf("", "cannot move the field `%s` into itself", clip(from.name))
	}
	to, err := reach(m, o, dest)
	if err != nil || to == from {
		return err == nil, err
	}
	return move(m, from, to)
}

// passesThrough tells whether the way from o ends inside the field at, where that field's value would be lost.
func passesThrough(m *vm.Machine, o *value.Object, way []string, at member) bool {
	v, _, _ := at.field()
	for _, name := range way {
		next := rules.Of(m).Step(m, o, name)
		if next == nil {
			if (member{o, name}) == at {
				return true
			}
			break
		}
		o = next
	}
	held := m.Content(v).Object()
	return held != nil && held.Parent() == at.holder && o.Within(&m.Heap, held)
}

// relocate moves a field to a name that no field has. Within one object it keeps its position.
func relocate(m *vm.Machine, from, to member) {
	h := &m.Heap
	if f := to.function(); f != nil && rules.Of(m).OneNameSpace {
		f.Detach(h, to.holder)
	}
	v, meta, _ := from.field()
	switch e := from.holder.KnownFieldEntry(from.name); {
	case from.holder == to.holder:
		from.holder.Rename(h, from.name, to.name)
		return
	case e != nil && from.name == to.name:
		e.Attach(h, to.holder)
	default:
		to.holder.Declare(h, to.name, v, meta)
	}
	from.remove(h, false)
}

func moveAndMerge(m *vm.Machine, from, to member) (bool, error) {
	h := &m.Heap
	v, meta, _ := from.field()
	switch _, existing, taken := to.field(); {
	case isReadonly(existing):
		return false, nil
	case taken:
		if err := rules.Of(m).DeclareField(m, to.holder, &rules.Field{Name: to.name, Attrs: meta.Attributes()}, v); err != nil {
			return false, err
		}
		from.remove(h, false)
	default:
		relocate(m, from, to)
	}
	if held := m.Content(v).Object(); held != nil && !held.IsRoot() && (held.Parent() == to.holder || held.MoveTo(h, to.holder)) {
		if namesake := to.holder.Child(h, to.name); namesake == nil || namesake == held {
			held.SetName(h, to.name)
		} else {
			held.SetName(h, held.ID(h))
		}
	}
	return true, nil
}

func moveAndReplace(m *vm.Machine, from, to member) (bool, error) {
	h := &m.Heap
	v, _, _ := from.field()
	_, _, taken := to.field()
	if taken {
		if _, err := rules.Of(m).Set(m, to.holder, to.name, v); err != nil {
			return false, err
		}
		from.remove(h, false)
	} else {
		relocate(m, from, to)
	}
	if held := v.Object(); held != nil && !held.IsRoot() && !taken && from.holder == to.holder {
		held.SetName(h, to.name)
	} else {
		from.disinherit(h, v)
	}
	return true, nil
}

func mapFields(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
	h, worked := &m.Heap, m.NewMap()
	for from, to := range args[0].Map().All(h) {
		from, to = h.Content(from), h.Content(to)
		if !from.IsStr() || !to.IsStr() {
			continue
		}
		moved, err := movePath(m, o, from.Str(), to.Str(), moveAndMerge)
		if err != nil {
			return value.Void(), err
		}
		if moved {
			worked.Put(h, from, to)
		}
	}
	return worked.Value(), nil
}
