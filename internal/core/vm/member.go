package vm

import (
	"slices"

	"example.com/weft/internal/core/value"
)

func (m *Machine) member(in *Instr) error {
	r, of := m.frame().routine, m.Content(*m.register(in.B))
	site, c := &r.Fields[in.C], &r.fields[in.C]
	if o := of.Object(); o != nil {
		if c.find(o.Shape()) == nil {
			m.Scan(len(site.Name))
			if slot, meta, ok := o.Locate(site.Name); ok && (meta == nil || !meta.Private || in.B == 0) {
				c.remember(&m.Heap, fieldCache{shape: o.Shape(), slot: slot})
			}
		}
		if known := c.find(o.Shape()); known != nil {
			if v := *o.Slot(known.slot); v.Ready() && (in.Op == OpField || v.Object() != nil) {
				*m.register(in.A) = v
				return nil
			}
		}
	}
	find := r.Rules.Member
	if in.Op == OpReach {
		find = r.Rules.Reach
	}
	v, err := find(m, of, site)
	if o := of.Object(); o != nil && err == nil && v.IsEmpty() && in.Op == OpField && o.Shape().Shared() && m.hasOnlyFields(o, site.Name) {
		if !slices.Contains(o.Shape().Keys(), site.Name) {
			c.absent = absence{shape: o.Shape(), isNull: v.IsNull(), hasParent: o.Parent() != nil}
		}
	}
	return m.store(in.A, v, err)
}

// hasOnlyFields tells whether nothing in or around o but a field could be meant by a name.
func (m *Machine) hasOnlyFields(o *value.Object, name string) bool {
	if o.Methods() != nil || o.Class() != nil || o.IsRoot() || o.Dead() || o.HasName(name) {
		return false
	}
	return (o.Parent() == nil || !o.Parent().HasName(name)) && o.Child(&m.Heap, name) == nil
}

// shortMissing gives what the rules gave before for a member that is not there.
func (m *Machine) shortMissing(in *Instr, regs value.Window, r *routine) bool {
	o, known := regs.At(in.B).Object(), &r.fields[in.C].absent
	if o == nil || o.Shape() != known.shape || (o.Parent() != nil) != known.hasParent || !m.hasOnlyFields(o, r.Fields[in.C].Name) {
		return false
	}
	*regs.At(in.A) = value.Void()
	if known.isNull {
		*regs.At(in.A) = value.Null()
	}
	return true
}

func (m *Machine) setMember(in *Instr) error {
	r, of, v := m.frame().routine, m.Content(*m.register(in.A)), *m.register(in.B)
	site, c := &r.Fields[in.C], &r.fields[in.C]
	if o := of.Object(); o != nil {
		slot, meta, ok := o.Locate(site.Name)
		if ok && meta.Admits() != 0 && (meta == nil || !meta.Private || in.A == 0) && c.find(o.Shape()) == nil {
			c.remember(&m.Heap, fieldCache{shape: o.Shape(), slot: slot, accepts: meta.Admits()})
		}
		if r.Rules.SetMember == nil {
			o.Put(&m.Heap, site.Name, v)
			return nil
		}
	}
	return r.Rules.SetMember(m, of, site, v, in.X&Compound != 0)
}
