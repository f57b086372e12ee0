package vm

import (
	"example.com/weft/internal/core/value"
)

// An instruction is tried at three levels, each slower and more general than the one before: a case of the loop, a
// shortcut, and step. A shortcut may call and allocate, but it never fails or runs code of the document. It either
// finishes the instruction as step would, or declines without having changed anything.

// finishInstr finishes an instruction that the loop did not. F is the top frame, whose pc is already past it.
func (m *Machine) finishInstr(in *Instr, regs value.Window, f *frame) error {
	m.Settle()
	m.judge(in)
	if m.Plain {
		return m.step(in)
	}
	done := false
	switch in.Op {
	case OpAdd, OpSub, OpMul, OpDiv, OpMod, OpAddI, OpMulI, OpDivI, OpModI, OpFloatK:
		done = m.shortArithmetic(in, regs, f.routine)
	case OpJumpLess, OpJumpEqual, OpJumpEqualK, OpJumpTrue:
		done = m.shortBranch(in, regs, f)
	case OpAssign:
		done = shortAssign(regs.At(in.A), *regs.At(in.B), f.routine.Types[in.D])
	case OpCast:
		done = shortCast(in, regs, f)
	case OpName:
		done = m.shortName(in, regs, f)
	case OpCallMethod:
		c, o := &f.routine.caches[in.C], regs.At(in.B).Object()
		if o != nil && c.methodless == o.Shape() && c.methods == o.Methods() && c.epoch == m.Epoch {
			return m.callLibrary(in, c, regs)
		}
		done = o != nil && m.shortMethodCall(in, regs, o, c)
	case OpReturn:
		done = m.shortReturn(in, regs, f)
	case OpField:
		if of := *regs.At(in.B); of.IsEmpty() {
			v, err := f.routine.Rules.Member(m, of, &f.routine.Fields[in.C])
			return m.store(in.A, v, err)
		}
		done = m.shortMissing(in, regs, f.routine)
	case OpShare:
		*regs.At(in.A) = m.Share(*regs.At(in.B))
		return nil
	case OpList:
		m.list(in, regs)
		return nil
	case OpObject:
		m.object(in, regs, f.routine)
		return nil
	default:
	}
	if done {
		return nil
	}
	return m.step(in)
}

// conforms tells whether t, which may be nil, plainly has v among its values.
func conforms(v value.Value, t *value.Type) bool {
	switch {
	case t == nil || v.IsVoid():
		return false
	case t.Form != value.FormTuple:
		return v.In(t.Accepts) || hasUnit(v, t)
	case v.Kind() != value.KindTuple || v.List().Len() != len(t.Args) || len(t.Args) > 8:
		return false
	}
	for i, item := range v.List().Items() {
		if !item.In(t.Args[i].Accepts) && !hasUnit(item, t.Args[i]) {
			return false
		}
	}
	return true
}

// hasUnit tells whether t is a linear unit, and that of v.
func hasUnit(v value.Value, t *value.Type) bool {
	return t.Form == value.FormKind && v.Unit() == t.Unit && isLinear(t.Unit)
}

// shortReturn returns a tuple or a measure to a caller in the loop.
func (m *Machine) shortReturn(in *Instr, regs value.Window, f *frame) bool {
	v := *regs.At(in.A)
	if f.flags&frameEntry != 0 || !conforms(v, f.routine.Result) {
		return false
	}
	*regs.At(0) = v
	m.frames = m.frames[:len(m.frames)-1]
	return true
}

func shortAssign(to *value.Value, v value.Value, t *value.Type) bool {
	if to.IsCell() || !conforms(v, t) {
		return false
	}
	*to = v
	return true
}

func shortCast(in *Instr, regs value.Window, f *frame) bool {
	v := *regs.At(in.B)
	if !conforms(v, f.routine.Types[in.D]) {
		return false
	}
	*regs.At(in.A) = v
	f.pc++
	return true
}

// shortName gives what the rules found before for a name, if no function that is running has a variable so named.
func (m *Machine) shortName(in *Instr, regs value.Window, f *frame) bool {
	c := &f.routine.caches[in.C]
	if c.name == 0 || c.unhidden != m.Names || c.methods != nil && c.methods != regs.At(0).Object() || m.mayFind(c.name) {
		return false
	}
	*regs.At(in.A) = c.found.Value()
	return true
}

// shortMethodCall enters a cached method whose arguments are in order, but too few or in need of a cast.
func (m *Machine) shortMethodCall(in *Instr, regs value.Window, o *value.Object, c *cache) bool {
	c = c.method(o, m.Epoch)
	if c == nil || m.turns <= 0 || len(m.frames) == cap(m.frames) {
		return false
	}
	callee, base := c.routine, m.frame().base+in.A/value.Size
	if int(base+callee.registers) > len(m.stack) {
		return false
	}
	args, start := regs.Run(in.A, 1+len(callee.Params))[1:], callee.entry
	for i := range args {
		p := &callee.Params[i]
		switch given := i < int(in.N); {
		case given && needsBinding(args[i]), !given && !p.Optional:
			return false
		case !given:
			args[i] = p.Default
		}
		if args[i].IsVoid() || p.Accepts != 0 && !args[i].In(p.Accepts) {
			start = firstInstr
		}
	}
	if start == firstInstr && callee.Weight > 0 {
		return false
	}
	*regs.At(in.A) = o.NonNil()
	m.turns--
	m.frames = append(m.frames, frame{routine: callee, fn: c.fn, base: base, pc: start, flags: in.X & NeedsValue})
	return true
}

// Direct is a fast twin of a small library call. It takes the receiver and the arguments as they are, so it has to
// look at their kinds. It gives what the call would, or else declines by reporting false before it changes anything.
// It never fails, and runs no code of the document.
type Direct struct {
	Name string
	// Fn ignores the operands that the call does not have.
	Fn func(m *Machine, a, b, c value.Value) (value.Value, bool)
	// Changes is set if it may change or keep an operand.
	Changes bool
}

// direct runs an OpDirect, and returns the instruction before the next one. It hands the loop its other variables
// back, so that none is live across the call.
func (m *Machine) direct(in *Instr, regs value.Window, f *frame) (*Instr, value.Window, *frame) {
	more := value.Neighbour(in, 1)
	if more.B != 0 && regs.At(more.B).In(mayCall) {
		return more, regs, f
	}
	m.Settle()
	twin := *value.Element(f.routine.Directs, int32(in.N))
	v, done := twin.Fn(m, *regs.At(in.B), *regs.At(in.C), *regs.At(more.C))
	if !done {
		return more, regs, f
	}
	*regs.At(in.A) = v
	return value.Offset(in, in.D), regs, f
}

// mayCall is the kinds that are, or may lead to, a function.
const mayCall = 1<<value.KindFunc | value.Cells
