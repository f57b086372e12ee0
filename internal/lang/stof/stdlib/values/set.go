package values

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func setNames() names { return names{"Set", "Set", "set: set"} }

func setFunctions() []library.Function {
	n := setNames()
	operation := func(classic, current string, op vm.Operator, members string) library.Function {
		return n.method(classic, current, library.Function{Params: "other: set", Result: "set", Effect: pure, Doc: "Gives a new set of the members " + members + ".",
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				return rules.Combine(&m.Heap, op, args[0].Map(), args[1].Map()).Set(), nil
			}})
	}
	relation := func(name string, left int, shared bool, doc string) library.Function {
		return n.method(name, name, library.Function{Params: "other: set", Result: "bool", Effect: pure, Doc: doc,
			Fn: func(m *vm.Machine, args []value.Value) (value.Value, error) {
				walked, other := args[left].Map(), args[1-left].Map()
				if !shared && other.Len() < walked.Len() {
					walked, other = other, walked
				}
				for member := range walked.All(&m.Heap) {
					if other.Has(&m.Heap, member) != shared {
						return value.Bool(false), nil
					}
				}
				return value.Bool(true), nil
			}})
	}
	return append(n.sorted("members", "member"),
		n.method("", "at", library.Function{Params: "index: int", Result: "unknown", Fn: atGiven(false),
			Effect: pure, Doc: "Gives the member at a position in sort order, or null."}),
		n.method("contains", "contains", library.Function{Params: "val", Result: "bool", Fn: mapContains,
			Effect: pure, Doc: "Tells whether the value is a member."}),
		n.method("insert", "insert", library.Function{Params: "val", Result: "bool", Mutates: true, Fn: setInsert,
			Effect: changes, Doc: "Adds a member, and tells whether it was new."}),
		n.method("remove", "", library.Function{Params: "val", Result: "bool", Mutates: true, Fn: setRemove,
			Effect: changes, Doc: "Removes a member, and tells whether it was there."}),
		n.method("take", "remove", library.Function{Params: "val", Result: "unknown", Mutates: true, Fn: setTake,
			Effect: changes, Doc: "Removes and gives a member, or gives null."}),
		n.method("retain", "", library.Function{Params: "func: fn", Mutates: true, Fn: mapRetain,
			Effect: changes, Doc: "Keeps the members for which the function gives a truthy result; an error counts as false."}),
		n.method("split", "", library.Function{Params: "val", Result: "set", Mutates: true, Fn: setSplitOff,
			Effect: changes, Doc: "Removes the members from the value upward, and gives them."}),
		n.method("", "split", library.Function{Params: "val", Result: "(set, set)", Fn: setSplit,
			Effect: pure, Doc: "Gives two new sets: the members below the value, and those above it."}),
		operation("union", "union", vm.Add, "of either set"),
		operation("intersection", "intersection", vm.Mul, "of both sets"),
		operation("difference", "difference", vm.Sub, "that the other set lacks"),
		operation("symmetricDifference", "symmetric_difference", vm.Mod, "of just one of the sets"),
		relation("subset", 0, true, "Tells whether the other set has every member of this one."),
		relation("superset", 1, true, "Tells whether this set has every member of the other."),
		relation("disjoint", 0, false, "Tells whether the sets have no member in common."),
	)
}

func addAll(m *vm.Machine, set *value.Map, members []value.Value) {
	for _, member := range members {
		m.Step(1)
		set.Add(&m.Heap, m.Share(m.Content(member)))
	}
}

func setInsert(m *vm.Machine, args []value.Value) (value.Value, error) {
	return value.Bool(args[0].Map().Add(&m.Heap, args[1])), nil
}

func setRemove(m *vm.Machine, args []value.Value) (value.Value, error) {
	_, _, existed := args[0].Map().Delete(&m.Heap, args[1])
	return value.Bool(existed), nil
}

func setTake(m *vm.Machine, args []value.Value) (value.Value, error) {
	member, _, _ := args[0].Map().Delete(&m.Heap, args[1])
	return member.OrNull(), nil
}

func setSplitOff(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, set, upper := &m.Heap, args[0].Map(), m.NewMap()
	for set.Len() > 0 {
		member, _ := set.At(h, set.Len()-1)
		if m.Compare(member, args[1]) < 0 {
			break
		}
		upper.Add(h, member)
		set.DeleteAt(h, set.Len()-1)
	}
	return upper.Set(), nil
}

func setSplit(m *vm.Machine, args []value.Value) (value.Value, error) {
	h, lower, upper := &m.Heap, m.NewMap(), m.NewMap()
	for member := range args[0].Map().All(h) {
		if order := m.Compare(member, args[1]); order < 0 {
			lower.Add(h, member)
		} else if order > 0 {
			upper.Add(h, member)
		}
	}
	return m.ListOf(lower.Set(), upper.Set()).Tuple(), nil
}
