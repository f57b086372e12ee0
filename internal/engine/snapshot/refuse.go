package snapshot

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// CannotStore is the code of the error for a value that no export can hold.
const CannotStore = "CannotStore"

func (s *Survey) refuse(at place, why, hint string) {
	path := append(s.pathOf(at.object), at.steps...)
	value.Abort(vm.Failf(CannotStore, "cannot store %s: %s", path, why).WithHint("%s", hint))
}

// pathOf returns the way from the top of the export to o, as nearly as it can, without giving any object a name.
func (s *Survey) pathOf(o *value.Object) (path value.Path) {
	for ; o != nil && o != s.Top; o = o.Parent() {
		steps := heldBy(&s.m.Heap, o)
		slices.Reverse(steps)
		path = append(path, steps...)
	}
	slices.Reverse(path)
	return path
}

func heldBy(h *value.Heap, o *value.Object) value.Path {
	if parent := o.Parent(); parent != nil {
		for name, v := range parent.Fields {
			h.Step(1)
			if v.Object() == o {
				return value.Path{value.Str(name)}
			}
			if list := v.List(); list != nil {
				h.Step(list.Len() / 4)
				if i := slices.Index(list.Items(), o.Value()); i >= 0 {
					return value.Path{value.Str(name), value.Int(int64(i))}
				}
			}
		}
	}
	if name, named := o.KnownName(); named {
		return value.Path{value.Str(name)}
	}
	return value.Path{value.Str("(an object that no field holds)")}
}
