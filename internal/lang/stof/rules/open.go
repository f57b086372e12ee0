package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
)

// OpenObject returns the object into which the members of `name: { … }` are loaded: a new child of holder, or the
// one that the declaration reopens.
func (d *Dialect) OpenObject(m *vm.Machine, holder *value.Object, f *Field, id string) *value.Object {
	h, layer := &m.Heap, host.Of(m).Layer
	old, _ := holder.Get(f.Name)
	o, node := old.Object(), layer.Override(holder, f.Name)
	placed := node != nil && node.Placed
	if !d.reopens(holder, f, o, layer.Peek(holder, f.Name)) || id != "" && d.Redeclare == edition.ReopenChildren && node == nil {
		o, placed = holder.NewChild(h), true
		if d.freeName(h, holder, f) {
			o.SetName(h, f.Name)
		}
	}
	if id != "" && placed {
		o.SetID(h, id)
	}
	if d.ObjectAttributes && len(f.Attrs) > 0 {
		o.SetAttrs(h, overlayAttrs(h, o.Attrs(), f.Attrs))
	}
	d.adopting(h, o)
	return o
}

// OpenItem returns the object into which the members of an item of a list are loaded. The list is the value of a
// field of self, or lies in that at some indexes.
func (d *Dialect) OpenItem(m *vm.Machine, field string, indexes []int, id string) (*value.Object, error) {
	o := m.Self().NewChild(&m.Heap)
	if id != "" {
		o.SetID(&m.Heap, id)
	}
	d.adopting(&m.Heap, o)
	node := host.Of(m).Layer.Override(m.Self(), field)
	for _, i := range indexes {
		node = node.Item(i)
	}
	if node == nil || node.IsLeaf() || len(indexes) == 0 {
		return o, nil
	}
	return o, d.place(m, o, node)
}

// reopens tells whether an object that is declared in a field adds to old, which the field holds, or is nil.
func (d *Dialect) reopens(holder *value.Object, f *Field, old *value.Object, origin host.Origin) bool {
	switch {
	case old == nil || old.Dead() || origin == host.Fixed:
		return false
	case origin == host.Earlier:
		return true
	case d.Redeclare == edition.ReopenChildren:
		return !f.Replace && old.Parent() == holder && (f.Form == Literal || d.FreeObjects)
	}
	return d.Redeclare == edition.ReopenObjects && !f.Replace
}

// freeName tells whether a new child may take a field's name. Where the later declaration wins, it takes it from
// the earlier child.
func (d *Dialect) freeName(h *value.Heap, holder *value.Object, f *Field) bool {
	old, _ := holder.Get(f.Name)
	earlier := old.Object()
	if earlier == nil || earlier.Parent() != holder || !earlier.HasName(f.Name) {
		return true
	}
	if d.Redeclare == edition.MergeValues && !f.Replace {
		return false
	}
	earlier.ShareName(h, nil)
	return true
}
