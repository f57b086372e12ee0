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

	frame    *frame // set if Slot is one of its registers
	register int32
}

// Visible yields the variables that the running code can see, innermost first, hidden ones too. With own unset it
// leaves out those of the running function, which the compiler has already searched.
func (m *Machine) Visible(own bool, yield func(Binding) bool) { m.search("", own, yield) }

// search is Visible for the variables of one name, or for all if that is empty.
func (m *Machine) search(name string, own bool, yield func(Binding) bool) {
	for i := len(m.frames) - 1; i >= 0; i-- {
		f := &m.frames[i]
		if own {
			m.Step(1 + (len(f.routine.Variables)+len(f.fn.Bound))*(1+len(name)/32)/8)
			for k := range slices.Backward(f.routine.Variables) {
				if v := &f.routine.Variables[k]; v.Start < f.pc && f.pc <= v.End && (name == "" || v.Name == name) && !yield(m.binding(f, v)) {
					return
				}
			}
		}
		own = true
		for _, bound := range f.fn.Bound {
			if (name == "" || bound.Name == name) && !yield(Binding{Name: bound.Name, Slot: new(bound.Value)}) {
				return
			}
		}
		if f.flags&frameInherits == 0 && !f.routine.Rules.DynamicScope {
			return
		}
	}
	if m.current != nil {
		m.Step(len(m.current.inherited) * (1 + len(name)/32) / 8)
		for _, b := range m.current.inherited {
			if (name == "" || b.Name == name) && !yield(b) {
				return
			}
		}
	}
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
	for _, v := range code.Variables {
		if !m.declared[v.Name] {
			m.declared[strings.Clone(v.Name)] = true
			m.Names++
		}
	}
}

// visibleCaller returns the frame below the top one, if its variables are the first that a search would meet.
func (m *Machine) visibleCaller() *frame {
	if f := m.frame(); len(m.frames) > 1 && f.fn.Bound == nil && (f.flags&frameInherits != 0 || f.routine.Rules.DynamicScope) {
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
	if lasting != Once && (v.IsNull() || v.Object() != nil) && !m.mayBeVariable(site.Name) {
		if *c = (cache{epoch: m.Names, found: v.Object()}); lasting == ForThisSelf {
			c.methods = self
		}
	}
}
