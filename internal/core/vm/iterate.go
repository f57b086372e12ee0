package vm

import (
	"example.com/weft/internal/core/value"
)

func (m *Machine) iterStart(in *Instr) error {
	length := m.Share(m.Content(*m.register(in.A)))
	*m.register(in.A) = length
	if l := length.List(); l != nil {
		length = value.Int(int64(l.Len()))
	} else if !length.IsInt() {
		r := m.frame().routine
		var err error
		length, err = m.CallMethod(*m.register(in.A), &r.Sites[in.D], r.Rules.MeasuredLoops)
		if err != nil {
			return err
		}
		length = m.Content(length)
		if !length.IsNumber() && !length.IsEmpty() {
			return Failf(BadArguments, "cannot loop over this: its len() gives %s, not a number", length.Kind())
		}
	}
	*m.register(in.A + value.Size), *m.register(in.A + 2*value.Size) = value.Int(length.ToInt()), value.Int(-1)
	m.frame().pc = in.target(in.C)
	return nil
}

func (m *Machine) iterNext(in *Instr) error {
	if m.turns <= 0 && in.X&Uninterrupted != 0 {
		m.buyTurns(turnsPerBatch)
		m.frame().pc--
		return m.checkTime()
	}
	if m.turns <= 0 {
		return m.tick(false)
	}
	m.turns--
	index := value.Int(m.register(in.A+2*value.Size).Int() + 1)
	*m.register(in.A + 2*value.Size) = index
	if subject := *m.register(in.A); subject.IsStr() {
		*m.register(in.B), _ = m.CharAt(subject.Str(), index.Int())
		m.frame().pc = in.target(in.C)
		return nil
	}
	r := m.frame().routine
	item, err := m.invoke(*m.register(in.A), &r.Sites[in.D], &r.caches[in.D], in.X, []value.Value{index})
	if err == nil {
		m.frame().pc = in.target(in.C)
	}
	return m.store(in.B, item, err)
}
