package vm

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// Variables are resolved to registers when code is compiled. A name that is left over is searched for here, in the
// tables of the callers' code, so dynamic scope costs nothing to code that does not use it.

// Binding is a variable that was found by name.
type Binding struct {
	Name  string
	Type  *value.Type
	Const bool
	// MayAlias is set if a reference may be put in Slot.
	MayAlias bool
	// Slot is good until the document is next called.
	Slot *value.Value
	// Cell is the reference to Slot, if closures share the variable. Otherwise it is void.
	Cell value.Value

	frame    *frame // set if Slot is one of its registers
	register int32
}

// Visible yields the variables that the running code can see, innermost first, hidden ones too. With own unset it
// leaves out those of the running function, which the compiler has already searched.
func (m *Machine) Visible(own bool, yield func(Binding) bool) { m.search("", own, yield) }

// search is Visible for the variables of one name, or for all if that is empty.
func (m *Machine) search(name string, own bool, yield func(Binding) bool) {
	top := len(m.frames) - 1
	last := top // the outermost frame that is searched
	for ; last >= 0; last-- {
		f := &m.frames[last]
		if last < top && f.routine.Rules.PrivateVariables {
			break
		}
		if (own || last < top) && !m.searchFrame(f, name, yield) || !searchBound(f, name, yield) {
			return
		}
		if !f.seesCallers() {
			break
		}
	}
	if last < 0 && m.current != nil {
		m.Step(len(m.current.inherited) * (1 + len(name)/32) / 8)
		for _, b := range m.current.inherited {
			if (name == "" || b.Name == name) && !yield(b) {
				return
			}
		}
	}
	for i := top; i >= max(last, 0); i-- {
		if f := &m.frames[i]; f.routine.CallersFirst && !m.searchCaptures(f, name, yield) {
			return
		}
	}
}

// seesCallers tells whether a search goes on from f to its caller.
func (f *frame) seesCallers() bool {
	r := f.routine
	return f.flags&frameFenced == 0 && (r.SeesCallers || r.Rules.DynamicScope || f.flags&frameInherits != 0 && !r.Rules.HidesCallers)
}

// searchFrame yields the variables that come before those of f's callers, and reports whether to go on.
func (m *Machine) searchFrame(f *frame, name string, yield func(Binding) bool) bool {
	m.Step(1 + (len(f.routine.Variables)+len(f.fn.Bound))*(1+len(name)/32)/8)
	at := f.position()
	for k := range slices.Backward(f.routine.Variables) {
		v := &f.routine.Variables[k]
		if v.Start < at && at <= v.End && (name == "" || v.Name == name) && !yield(m.binding(f, v)) {
			return false
		}
	}
	return f.routine.CallersFirst || m.searchCaptures(f, name, yield)
}

func searchBound(f *frame, name string, yield func(Binding) bool) bool {
	for _, bound := range f.fn.Bound {
		if (name == "" || bound.Name == name) && !yield(Binding{Name: bound.Name, Slot: new(bound.Value)}) {
			return false
		}
	}
	return true
}

func (m *Machine) searchCaptures(f *frame, name string, yield func(Binding) bool) bool {
	m.Step(len(f.routine.Captures) * (1 + len(name)/32) / 8)
	for i, c := range f.routine.Captures {
		if c.Name != "" && (name == "" || c.Name == name) {
			b := Binding{Name: c.Name, Type: c.Type, Const: c.Const, Slot: new(f.fn.Captures[i])}
			if !yield(b.throughCell()) {
				return false
			}
		}
	}
	return true
}

// throughCell turns the binding of a shared variable's cell into that of its content, where the cell itself has it.
func (b Binding) throughCell() Binding {
	if !b.Slot.IsRef() {
		return b // its cell is yet to be made
	}
	b.Cell = *b.Slot
	if content := b.Cell.Cell().Direct(); !content.IsVoid() {
		b.Slot = content
	}
	return b
}

func (m *Machine) binding(f *frame, v *Variable) Binding {
	at := f.base + v.Register/value.Size
	b := Binding{Name: v.Name, Type: v.Type, Const: v.Const, MayAlias: v.MayAlias, Slot: &m.stack[at]}
	switch v.Derived {
	case IsFirst:
		b.Slot = new(value.Bool(m.stack[at+2].Int() == 0))
	case IsLast:
		b.Slot = new(value.Bool(m.stack[at+2].Int() == m.stack[at+1].Int()-1))
	case Stored:
		b.frame, b.register = f, v.Register/value.Size
	}
	if v.Shared {
		return b.throughCell()
	}
	return b
}

// Variable finds a variable of the callers by name.
func (m *Machine) Variable(name string) (found Binding, ok bool) {
	if !m.mayBeVariable(name) {
		return found, false
	}
	m.search(name, false, func(b Binding) bool {
		found, ok = b, true
		return false
	})
	return found, ok
}

func (m *Machine) mayBeVariable(name string) bool {
	if m.declared == nil {
		m.declared = make(map[string]bool)
		for code := range m.routines {
			m.declare(code)
		}
	}
	m.Fuel -= int64(len(name) / 32)
	fn := m.Func()
	return m.declared[name] || fn != nil && fn.Bound != nil
}

func (m *Machine) declare(code *Code) {
	add := func(name string) {
		if !m.declared[name] {
			m.declared[strings.Clone(name)] = true
			m.Names++
		}
	}
	for _, v := range code.Variables {
		add(v.Name)
	}
	for _, c := range code.Captures {
		add(c.Name)
	}
}

// visibleCaller returns the frame below the top one, if its variables are the first that a search would meet.
func (m *Machine) visibleCaller() *frame {
	if f := m.frame(); len(m.frames) > 1 && f.fn.Bound == nil && f.seesCallers() {
		return &m.frames[len(m.frames)-2]
	}
	return nil
}

func (m *Machine) name(in *Instr) {
	f := m.frame()
	site, c := &f.routine.Sites[in.C], &f.routine.caches[in.C]
	caller := m.visibleCaller()
	if caller != nil && c.routine == caller.routine && c.pc == caller.pc {
		*m.register(in.A) = m.Share(m.stack[caller.base+c.register])
		return
	}
	self := m.Self()
	if c.epoch == m.Names && c.methods == self && f.fn.Bound == nil {
		*m.register(in.A) = c.found.Value()
		return
	}
	if b, ok := m.Variable(site.Name); ok {
		*m.register(in.A) = m.Share(*b.Slot)
		if caller != nil && b.frame == caller {
			*c = cache{routine: caller.routine, pc: caller.pc, register: b.register}
		}
		return
	}
	v, lasting := f.routine.Rules.Name(m, site)
	*m.register(in.A) = v
	if lasting == Once || !v.IsNull() && v.Object() == nil || f.fn.Bound != nil {
		return
	}
	*c = cache{found: v.Object()}
	if lasting == ForThisSelf {
		c.methods = self
	}
	if !f.seesCallers() && f.routine.Rules.HidesCallers || !m.mayBeVariable(site.Name) {
		c.epoch = m.Names
	} else {
		c.unhidden, c.name = m.Names, nameBits(site.Name)
	}
}

// nameBits gives two bits of a Bloom filter. It reads only the ends of a long name.
func nameBits(name string) uint64 {
	hash := uint32(len(name))
	for i := range min(len(name), 8) {
		hash = (hash ^ uint32(name[i])<<8 ^ uint32(name[len(name)-1-i])) * 0x9E3779B1
	}
	return 1<<(hash>>26) | 1<<(hash>>20&63)
}

// mayFind tells whether a search of the callers may find a variable whose name has these nameBits.
func (m *Machine) mayFind(name uint64) bool {
	m.Fuel -= int64(len(m.frames) / 16)
	for i := len(m.frames) - 1; i >= 0; i-- {
		f := &m.frames[i]
		if f.routine.names&name == name || f.fn.Bound != nil {
			return true
		}
		if !f.seesCallers() {
			return false
		}
	}
	return m.current != nil && len(m.current.inherited) > 0
}
