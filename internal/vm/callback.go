package vm

import "example.com/weft/internal/value"

// Comparator is CallBack prepared for a function that is called very many times with two arguments, and by a library
// that allocates nothing in between.
type Comparator struct {
	m       *Machine
	fn      *value.Func
	routine *routine
	held    int64
}

// Comparator prepares to call fn. The library must defer Close.
func (m *Machine) Comparator(fn *value.Func) *Comparator {
	c := &Comparator{m: m, fn: fn, routine: m.link(fn), held: m.Hold()}
	m.entries++
	m.nesting++
	return c
}

// Close ends the calls.
func (c *Comparator) Close() {
	c.m.entries--
	c.m.nesting--
	c.m.Unhold(c.held)
}

// Call calls the function.
func (c *Comparator) Call(a, b value.Value) (value.Value, error) {
	m, r := c.m, c.routine
	base, floor := m.top(), len(m.frames)
	if r.arity != 2 || !c.fn.Simple() || floor == cap(m.frames) || base+int(r.registers) > len(m.stack) || m.nesting > m.mostNested() ||
		len(r.accepts) > 0 && !a.In(r.accepts[0]) || len(r.accepts) > 1 && !b.In(r.accepts[1]) {
		return m.CallBack(c.fn, a, b)
	}
	m.Step(1)
	slots := (*[3]value.Value)(m.stack[base:])
	slots[0], slots[1], slots[2] = c.fn.Owner().Value(), a, b
	m.frames = m.frames[:floor+1]
	f := &m.frames[floor]
	f.routine, f.fn, f.base, f.pc, f.flags = r, c.fn, int32(base), r.entry, frameEntry|frameInherits
	err := m.execute(floor)
	return m.stack[base], err
}
