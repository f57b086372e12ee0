package format

import (
	"slices"

	"example.com/weft/internal/core/value"
)

// checkUnit warns that the measure at the current path is written as a bare magnitude, unless the nearest field around
// it declares a unit, which then tells a reader what the number means.
func (l *lowering) checkUnit(measure value.Value) {
	for depth, container := range slices.Backward(l.open) {
		if o := container.Object(); o != nil {
			if l.fieldDeclaresUnit(o, l.path[depth].Str()) {
				return
			}
			break
		}
	}
	l.warn("declare the unit as the type of the field, so that the number always means the same",
		"%s is %s, and was written without its unit", l.path, l.printed(measure))
}

func (l *lowering) fieldDeclaresUnit(o *value.Object, name string) bool {
	for ; o != nil; o = o.Prototype() {
		l.h.Step(1)
		if _, meta, _ := o.Field(name); meta != nil && hasUnit(meta.Type) {
			return true
		}
	}
	return false
}

func hasUnit(t *value.Type) bool {
	return t != nil && (t.Form == value.FormKind && t.Kind == value.KindMeasure || slices.ContainsFunc(t.Args, hasUnit))
}
