package vm

func (m *Machine) member(in *Instr) error {
	r, of := m.frame().routine, m.Content(*m.register(in.B))
	site, c := &r.Fields[in.C], &r.fields[in.C]
	if o := of.Object(); o != nil {
		if c.find(o.Shape()) == nil {
			m.Scan(len(site.Name))
			if slot, meta, ok := o.Locate(site.Name); ok && (meta == nil || !meta.Private || in.B == 0) {
				c.remember(&m.Heap, fieldCache{shape: o.Shape(), slot: slot})
			} else if !ok && o.Shape().Shared() {
				c.absent = o.Shape()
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
	return m.store(in.A, v, err)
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
