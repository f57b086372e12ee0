package rules

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// recipe describes the cast that has just given o its prototype, if that ran no code and copied nothing.
func (d *Dialect) recipe(m *vm.Machine, from *value.Shape, o *value.Object) *value.Recipe {
	proto, given := o.Prototype(), from.Keys()
	if proto == nil || d.ClosedTypes || isClosedType(proto) || o.Methods() != proto || !o.Shape().Shared() || o.Len() < len(given) {
		return nil
	}
	r := &value.Recipe{From: from, To: o.Shape(), Prototype: proto, Fields: make([]value.RecipeField, len(given))}
	m.Step(o.Len())
	for i := range o.Len() {
		name, v, _ := o.At(i)
		t, scope, computed := d.fieldType(m, r, name)
		if _, _, inSlot := o.Locate(name); !inSlot || i < len(given) && given[i] != name {
			return nil
		}
		switch {
		case i >= len(given) && (computed || v.In(copied)):
			return nil
		case i >= len(given):
			r.Defaults = append(r.Defaults, v)
		case computed && d.PrototypeObjects: // the field's object gets the default as its prototype
			return nil
		case t == nil:
			r.Fields[i].Accepts = value.Anything
		default:
			r.Fields[i] = value.RecipeField{Accepts: t.Accepts, Widens: t.Form == value.FormKind && t.Kind == value.KindFloat}
			if t.Form == value.FormNamed && len(t.Path) == 1 && len(m.Types(t.Path[0])) == 1 {
				r.Fields[i].Instance = d.FindType(m, t.Path, scope)
			}
		}
	}
	if class := proto.Class(); class == nil || !class.Declared {
		if !proto.Shape().Shared() {
			return nil
		}
		for i, name := range proto.Shape().Keys() {
			if _, _, inSlot := proto.Locate(name); !inSlot {
				return nil
			}
			_, model, _ := proto.At(i)
			r.Model = append(r.Model, model)
		}
	}
	return r
}

// fieldType returns the type that the recipe's prototype gives a field, or nil, and where its names are looked up.
// Computed is set if the field's default is more than a constant.
func (d *Dialect) fieldType(m *vm.Machine, r *value.Recipe, name string) (t *value.Type, scope *value.Object, computed bool) {
	if class := r.Prototype.Class(); class != nil && class.Declared {
		if i := slices.IndexFunc(class.Fields, func(f value.ClassField) bool { return f.Name == name }); i >= 0 {
			return class.Fields[i].Type, class.Scope, class.Fields[i].Computed && !slices.Contains(r.From.Keys(), name)
		}
		return nil, nil, false
	}
	model, meta, ok := r.Prototype.Field(name)
	switch {
	case !ok || meta.Attributes().Has("type_ignore"):
		return nil, nil, false
	case meta != nil && meta.Type != nil:
		return meta.Type, r.Prototype, model.Object() != nil
	}
	return d.ExactType(&m.Heap, model), r.Prototype, model.Object() != nil
}
