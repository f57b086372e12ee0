package vm

import "example.com/weft/internal/core/value"

// Callback is CallBack prepared for a function that a library calls many times.
type Callback struct {
	m       *Machine
	fn      *value.Func
	routine *routine
	// Each call starts from the same stack.
	base, floor int
	depths      depths
	// accepts holds the kinds of argument that need no prologue, and arity their number. That is -1 if every call has
	// to be made in full.
	accepts [2]value.Kinds
	arity   int32
}

// Callback prepares to call fn. The library must defer Close.
func (m *Machine) Callback(fn *value.Func) *Callback {
	c := &Callback{m: m, fn: fn, routine: m.link(fn), accepts: [2]value.Kinds{value.Anything, value.Anything}, arity: -1}
	m.entries++
	m.nesting++
	c.base, c.floor, c.depths = m.top(), len(m.frames), m.depths()
	if m.nesting <= m.mostNested() {
		c.arity = c.routine.arity
		copy(c.accepts[:], c.routine.accepts)
	}
	return c
}

// Close ends the calls.
func (c *Callback) Close() {
	c.m.entries--
	c.m.nesting--
}

// Call1 calls the function with one argument.
func (c *Callback) Call1(a value.Value) (value.Value, error) {
	if c.arity != 1 || !a.In(c.accepts[0]) || !c.hasRoom() {
		return c.m.CallBack(c.fn, a)
	}
	c.m.Step(1)
	c.m.stack[c.base+1] = a
	return c.run()
}

// Call2 calls the function with two arguments.
func (c *Callback) Call2(a, b value.Value) (value.Value, error) {
	if c.arity != 2 || !a.In(c.accepts[0]) || !b.In(c.accepts[1]) || !c.hasRoom() {
		return c.m.CallBack(c.fn, a, b)
	}
	c.m.Step(1)
	c.m.stack[c.base+1], c.m.stack[c.base+2] = a, b
	return c.run()
}

// hasRoom tells whether the function's frame can simply be put on the stack.
func (c *Callback) hasRoom() bool {
	return c.fn.Simple() && c.m.keeper == nil && c.floor < cap(c.m.frames) && c.base+int(c.routine.registers) <= len(c.m.stack)
}

// run runs the function, whose arguments are in place.
func (c *Callback) run() (value.Value, error) {
	m := c.m
	m.stack[c.base] = c.fn.Owner().Value()
	m.frames = m.frames[:c.floor+1]
	f := &m.frames[c.floor]
	f.routine, f.fn, f.base, f.pc, f.flags = c.routine, c.fn, int32(c.base), c.routine.entry, frameEntry|frameInherits
	m.effects |= c.routine.effects
	held := m.Hold()
	err := m.guardedRun()
	if err != nil {
		err = m.recoverFrom(c.depths, c.floor, err)
	}
	m.Unhold(held)
	return m.stack[c.base], err
}
