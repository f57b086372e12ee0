package vm

import (
	"slices"

	"example.com/weft/internal/core/value"
)

// generator is one saved frame. Resuming it copies its registers to the top of the stack, and yielding copies them
// back, so it runs like any other call.
type generator struct {
	frame     frame
	registers []value.Value
	state     uint8
}

const (
	paused = iota
	running
	exhausted
)

func (g *generator) Trace(t *value.Tracer) {
	t.Bytes(frameSize + value.Size*len(g.registers))
	t.Value(g.frame.fn.Value())
	t.Values(g.registers)
}

// Clone implements value.Cloneable.
func (g *generator) Clone(c *value.Cloner) value.Traceable {
	made := &generator{frame: g.frame, registers: c.Values(g.registers), state: g.state}
	made.frame.fn, made.frame.routine = c.Value(g.frame.fn.Value()).Func(), nil
	return made
}

func generatorOf(v value.Value) *generator {
	if handle := v.Handle(); handle != nil {
		g, _ := handle.Body.(*generator)
		return g
	}
	return nil
}

func (m *Machine) newGenerator(f frame) value.Value {
	m.Charge(frameSize + value.Size*int(f.routine.registers))
	arguments := m.stack[f.base:][:1+len(f.routine.Params)]
	g := &generator{frame: f, registers: slices.Grow(slices.Clone(arguments), int(f.routine.registers))[:f.routine.registers]}
	g.frame.flags = frameResumed
	g.registers[0] = m.NewHandle(value.KindGenerator, g, nil)
	return g.registers[0]
}

func (m *Machine) resume(in *Instr) error {
	if m.turns <= 0 {
		return m.tick(false)
	}
	m.turns--
	g := generatorOf(*m.register(in.A))
	switch {
	case g == nil:
		return Failf(BadArguments, "this is %s, not a generator", m.register(in.A).Kind())
	case g.state == running:
		return Failf("GeneratorRunning", "the generator is already running")
	case g.state == exhausted:
		return errExhausted()
	}
	g.frame.routine = m.link(g.frame.fn)
	g.frame.base = m.frame().base + in.A/value.Size
	if err := m.push(g.frame); err != nil {
		return err
	}
	g.state = running
	copy(m.stack[g.frame.base:], g.registers)
	return nil
}

func errExhausted() error {
	return Failf("GeneratorExhausted", "the generator is exhausted: it has no more values")
}

func (m *Machine) yieldValue(in *Instr) {
	f := m.frame()
	g := generatorOf(m.stack[f.base])
	copy(g.registers, m.stack[f.base:])
	g.frame.pc, g.state = f.pc, paused
	m.stack[f.base] = *m.register(in.A)
	m.frames = m.frames[:len(m.frames)-1]
}

func (m *Machine) finish() error {
	g := generatorOf(*m.register(0))
	g.state, g.registers = exhausted, nil
	m.frames = m.frames[:len(m.frames)-1]
	return errExhausted()
}
