package vm

import "example.com/weft/internal/core/value"

// Comparator is CallBack prepared for a function that is called very many times with two arguments, and by a library
// that allocates nothing in between.
type Comparator struct {
	m       *Machine
	fn      *value.Func
	routine *routine
	held    int64
	// Each call starts from the same stack.
	base, floor int
	depths      depths
	accepts     [2]value.Kinds // empty if every call has to be made in full
}

// Comparator prepares to call fn. The library must defer Close.
func (m *Machine) Comparator(fn *value.Func) *Comparator {
	c := &Comparator{m: m, fn: fn, routine: m.link(fn), held: m.Hold()}
	m.entries++
	m.nesting++
	c.base, c.floor, c.depths = m.top(), len(m.frames), m.depths()
	if c.routine.arity == 2 && m.nesting <= m.mostNested() {
		c.accepts = [2]value.Kinds{value.Anything, value.Anything}
		copy(c.accepts[:], c.routine.accepts)
	}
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
	if !a.In(c.accepts[0]) || !b.In(c.accepts[1]) || !c.fn.Simple() || c.floor >= cap(m.frames) || c.base+int(r.registers) > len(m.stack) {
		return m.CallBack(c.fn, a, b)
	}
	m.Step(1)
	regs := value.Open(m.stack, c.base)
	*regs.At(0), *regs.At(value.Size), *regs.At(2 * value.Size) = c.fn.Owner().Value(), a, b
	m.frames = m.frames[:c.floor+1]
	f := &m.frames[c.floor]
	f.routine, f.fn, f.base, f.pc, f.flags = r, c.fn, int32(c.base), r.entry, frameEntry|frameInherits
	if err := m.guardedRun(); err != nil {
		err = m.recoverFrom(c.depths, c.floor, err)
		return m.stack[c.base], err
	}
	return m.stack[c.base], nil
}
