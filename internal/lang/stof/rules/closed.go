package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// FieldName is the name of the code that computes a default of a closed type. Its text is a field's value.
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
	home := m.Home()
	for proto := o.Prototype(); isClosedType(proto); proto = proto.Prototype() {
		if home.Within(&m.Heap, proto) {
			return proto
		}
	}
	return nil
}

// lateField finds a field that o does not hold itself: in a closed type, one that a base declares.
func (d *Dialect) lateField(m *vm.Machine, o *value.Object, name string) (v value.Value, meta *value.Meta, found bool, err error) {
	for proto := o; isClosedType(proto) && !found; proto = proto.Prototype() {
		m.Step(1)
		v, meta, found = proto.Field(name)
	}
	return v, meta, found, nil
}
