package vm

import (
	"example.com/weft/internal/core/value"
)

func (m *Machine) list(in *Instr, regs value.Window) {
	var items []value.Value
	if in.N > 0 {
		items = regs.Run(in.B, int(in.N))
	}
	switch {
	case in.X&Extend != 0:
		regs.At(in.A).List().Extend(&m.Heap, items...)
	case in.X&Tuple != 0:
		*regs.At(in.A) = m.ListOf(items...).Tuple()
	case in.X&Owned != 0:
		*regs.At(in.A) = m.OwnedListOf(items...).Value()
	default:
		*regs.At(in.A) = m.ListOf(items...).Value()
	}
}

func (m *Machine) object(in *Instr, regs value.Window, r *routine) {
	shape, spare := r.Shapes[in.C], 0
	if recipe := r.caches[in.D].recipe; recipe != nil {
		spare = len(recipe.Defaults)
	}
	var values []value.Value
	if in.X&Filled != 0 {
		values = regs.Run(value.Reg(in.N)*value.Size, len(shape.Keys()))
	}
	o := m.NewShaped(shape, values, spare)
	if in.X&Child != 0 {
		if parent := regs.At(in.B).Object(); parent != nil && !parent.Dead() {
			parent.AddChild(&m.Heap, o)
		}
	}
	*regs.At(in.A) = o.NonNil()
	if in.X&Adopting != 0 {
		m.StartAdopting(o.NonNil())
	}
}

func (m *Machine) concat(in *Instr) {
	out := &m.scratch
	out.Data = out.Data[:0]
	parts := m.registers(in.B, int(in.N))
	// A long part at either end is extended in place where it can be, so that text = `${text}…` in a loop is linear.
	const long = 256
	head, tail := parts[0], parts[len(parts)-1]
	keepsHead := head.IsStr() && len(head.Str()) >= max(long, len(tail.Str()))
	keepsTail := !keepsHead && tail.IsStr() && len(tail.Str()) >= long
	if keepsHead {
		parts = parts[1:]
	} else if keepsTail {
		parts = parts[:len(parts)-1]
	}
	for _, part := range parts {
		switch {
		case part.IsStr():
			out.Add(part.Str())
		case part.IsInt():
			out.AddNumber(part)
		default:
			m.frame().routine.Rules.Text(out, part)
		}
	}
	m.Scan(len(out.Data))
	switch {
	case keepsHead:
		*m.register(in.A) = m.Append(head, value.StringView(out.Data))
	case keepsTail:
		*m.register(in.A) = m.Append(value.Str(value.StringView(out.Data)), tail.Str())
	default:
		*m.register(in.A) = value.Str(out.Take())
	}
	if cap(out.Data) > 64<<10 {
		out.Data = nil // it would count as live
	}
}

func (m *Machine) closure(in *Instr) {
	f := m.frame()
	closure := &f.routine.Closures[in.C]
	home := f.fn.Home
	if closure.Code.Body {
		home = nil // the members of an object are at home in that object
	} else if home == nil {
		home = m.register(0).Object()
	}
	fn := m.NewFunc(closure.Code, m.register(in.B).Object(), home)
	if len(closure.Captures) > 0 {
		m.Charge(value.Size * len(closure.Captures))
		m.Step(len(closure.Captures) / 16)
		fn.Captures = make([]value.Value, len(closure.Captures))
		for i, from := range closure.Captures {
			if from >= 0 {
				fn.Captures[i] = *m.register(from)
			} else {
				fn.Captures[i] = f.fn.Captures[^from]
			}
		}
	}
	*m.register(in.A) = fn.Value()
}
