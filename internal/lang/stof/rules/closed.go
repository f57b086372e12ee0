package rules

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// FieldName is the name of the code that computes a default of a closed type. Its text is a field's value. The binary
// form stores it.
const FieldName = "(field)"

// isClosedType tells whether proto, which may be nil, is a type whose defaults are computed for each instance.
func isClosedType(proto *value.Object) bool {
	return proto != nil && proto.Class() != nil && proto.Class().Closed
}

// isClosed tells whether o has a type that allows no other fields than it declares.
func isClosed(o *value.Object) bool {
	for proto := o.Prototype(); isClosedType(proto); proto = proto.Prototype() {
		if proto.Attrs().Has("open") {
			return false
		}
	}
	return isClosedType(o.Prototype())
}

// declaringType returns the closed type of o in whose text the running code stands, or nil.
func declaringType(m *vm.Machine, o *value.Object) *value.Object {
	if !isClosedType(o.Prototype()) {
		return nil
	}
	home := m.Home()
	for proto := o.Prototype(); isClosedType(proto); proto = proto.Prototype() {
		if home.Within(&m.Heap, proto) {
			return proto
		}
	}
	if builderOf(m, o) != nil { // the members of an object inside a default have no home in the type
		return o.Prototype()
	}
	return nil
}

// builderOf returns the builder that is at work on o, or nil.
func builderOf(m *vm.Machine, o *value.Object) *builder {
	state, _ := host.Of(m).Instances.(*instances)
	if state == nil {
		return nil
	}
	m.Step(len(state.building) / 8)
	for _, b := range slices.Backward(state.building) {
		if b.object == o {
			return b
		}
	}
	return nil
}

// lateField finds a field that o does not hold itself: one whose turn has not come while o is built, or in a closed
// type one that a base declares.
func lateField(m *vm.Machine, o *value.Object, name string) (v value.Value, meta *value.Meta, found bool, err error) {
	if b := builderOf(m, o); b != nil {
		if i, planned := b.plan.position(name); planned {
			err = b.demand(i)
			v, meta, found = o.Field(name)
		}
		return v, meta, found, err
	}
	for proto := o; isClosedType(proto) && !found; proto = proto.Prototype() {
		m.Step(1)
		v, meta, found = proto.Field(name)
	}
	return v, meta, found, nil
}

// Demand computes a field of an instance that is being built, if its turn has not come, for a library that is about
// to read it. O may be nil. It aborts if the default fails.
func Demand(m *vm.Machine, o *value.Object, name string) {
	if builderOf(m, o) == nil {
		return
	}
	if _, _, _, err := lateField(m, o, name); err != nil {
		value.Abort(source.Flatten(err)[0])
	}
}
