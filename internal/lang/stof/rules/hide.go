package rules

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// HideImport is called before an import that is marked #[no-export], and its result afterwards. It hides the field
// that holds the target, or else the fields that the import adds.
func (d *Dialect) HideImport(m *vm.Machine, into *value.Object) (finish func()) {
	h := &m.Heap
	if steps := host.StepsTo(h, into); into != m.Self() && len(steps) == 1 {
		return func() { hide(h, into.Parent(), steps[0].Str()) }
	}
	before := make(map[string]bool)
	for _, name := range into.Names(h) {
		node := host.Of(m).Layer.Override(into, name)
		before[name] = node == nil || node.Declared
	}
	return func() {
		for _, name := range into.Names(h) {
			if node := host.Of(m).Layer.Override(into, name); !before[name] && (node == nil || node.Declared) {
				hide(h, into, name)
			}
		}
	}
}

// hide leaves a field out of exports, if o, which may be nil, has one of that name.
func hide(h *value.Heap, o *value.Object, name string) {
	if o == nil {
		return
	}
	if _, meta, exists := o.Field(name); exists {
		var hidden value.Meta
		if meta != nil {
			hidden = *meta
		}
		h.Charge(64)
		hidden.Attrs, hidden.Hidden = overlayAttrs(h, slices.Clip(hidden.Attrs), value.Attrs{{Name: "no-export", Value: value.Null()}}), true
		o.SetMeta(h, name, &hidden)
	}
}
