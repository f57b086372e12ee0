package values

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// uniformFunctions test and convert the types of the items of lists and sets.
func uniformFunctions() (functions []library.Function) {
	for _, n := range []names{listNames(), setNames()} {
		functions = append(functions,
			n.method("isUniformType", "", library.Function{Params: "sample?", Result: "bool", Fn: isUniform,
				Effect: pure, Doc: "Tells whether every item has the type name of the sample, or of the first item."}),
			n.method("toUniformType", "", library.Function{Params: "sample?", Result: "bool", Mutates: true, Fn: toSampleType,
				Effect: changes, Doc: "Casts each item to the exact type of the sample, or of the first item; tells whether all could be cast."}),
			n.method("", "is_uniform", library.Function{Result: "bool", Fn: isUniform,
				Effect: pure, Doc: "Tells whether all items have the same type name."}),
			n.method("", "to_uniform", library.Function{Params: "type: str", Fn: toNamedType,
				Effect: changes, Doc: "Casts each item, in place, to the type that the text names."}),
		)
	}
	return functions
}

// itemsOf returns the items of a list or tuple, or the members of a set, for reading.
func itemsOf(m *vm.Machine, collection value.Value) []value.Value {
	if list := collection.List(); list != nil {
		return list.Items()
	}
	return collection.Map().Keys(&m.Heap).Items()
}

func sampleOf(items, args []value.Value) value.Value {
	if len(args) > 1 && !args[1].IsVoid() || len(items) == 0 {
		return args[len(args)-1]
	}
	return items[0]
}

func isUniform(m *vm.Machine, args []value.Value) (value.Value, error) {
	d, items := rules.Of(m), itemsOf(m, args[0])
	want := d.TypeName(&m.Heap, sampleOf(items, args))
	return value.Bool(!slices.ContainsFunc(items, func(item value.Value) bool {
		m.Step(1 + len(want)/32)
		return d.TypeName(&m.Heap, item) != want
	})), nil
}

func toSampleType(m *vm.Machine, args []value.Value) (value.Value, error) {
	d, sample, all := rules.Of(m), sampleOf(itemsOf(m, args[0]), args), true
	err := convertItems(m, args, func(item value.Value) (value.Value, error) {
		converted, err := d.CastLike(m, item, sample)
		if err != nil {
			all = false
			return item, uncatchable(err)
		}
		if value.Same(converted, m.Content(item)) {
			return item, nil // a box of the right type stays one
		}
		return converted, nil
	})
	return value.Bool(all), err
}

func toNamedType(m *vm.Machine, args []value.Value) (value.Value, error) {
	d := rules.Of(m)
	t, err := d.ParseType(&m.Heap, args[1].Str())
	if err != nil {
		return value.Void(), err
	}
	return value.Void(), convertItems(m, args, func(item value.Value) (value.Value, error) { return d.Cast(m, item, t) })
}

// convertItems replaces every item of the receiver, or none if convert fails.
func convertItems(m *vm.Machine, args []value.Value, convert func(value.Value) (value.Value, error)) error {
	h := &m.Heap
	items := m.ListOf(itemsOf(m, args[0])...)
	for i := range items.Len() {
		m.Step(1)
		converted, err := convert(items.At(i))
		if err != nil {
			return err
		}
		items.Set(h, i, m.Share(converted))
	}
	if set := reclaim(m, args).Map(); set != nil {
		set.Empty(&m.Heap)
		addAll(m, set, items.Items())
		return nil
	}
	list := args[0].List()
	if list.Len() != items.Len() {
		return resized()
	}
	for i, item := range items.Items() {
		list.Set(h, i, item)
	}
	return nil
}
