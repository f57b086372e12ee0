package compile

import (
	"cmp"
	"math"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

func (c *compiler) block(body []ir.Stmt) {
	c.scope(func() { c.statements(body) })
}

func (c *compiler) statements(body []ir.Stmt) {
	for _, s := range body {
		if d, ok := s.(*ir.Declare); ok {
			c.declare(d)
			continue
		}
		next := c.next
		c.statement(s)
		c.next = next
	}
}

func (c *compiler) declare(d *ir.Declare) {
	r := c.temp()
	if d.Value == nil {
		c.into(r, ir.Constant(value.Void()))
	} else {
		c.into(r, d.Value)
	}
	c.bind(d.Var, r)
	c.enclose(d.Var)
}

func (c *compiler) statement(s ir.Stmt) {
	switch s := s.(type) {
	case *ir.Assign:
		c.assign(s)
	case *ir.SetMember:
		v := c.operandBefore(s.Value, s.Of)
		c.emitAt(s.At, vm.Instr{Op: vm.OpSetField, A: c.operand(s.Of), B: v, C: c.field(s.Site), X: flag(s.Compound, vm.Compound)})
	case *ir.Eval:
		if call, ok := s.X.(*ir.Call); ok {
			c.call(c.temp(), call, true)
		} else {
			c.operand(s.X)
		}
	case *ir.Block:
		out := c.label(s.Label)
		c.block(s.Body)
		c.patch(out.breaks...)
	case *ir.If:
		c.ifChain(s)
	case *ir.Loop:
		c.loop(s)
	case *ir.ForEach:
		c.scope(func() { c.forEach(s) })
	case *ir.Break:
		out := c.labels[s.Label]
		out.breaks = append(out.breaks, c.emit(vm.Instr{Op: vm.OpJump}))
	case *ir.Continue:
		out := c.labels[s.Label]
		out.continues = append(out.continues, c.emit(vm.Instr{Op: vm.OpJump}))
	case *ir.Return:
		c.leave(s)
	case *ir.Yield:
		c.emit(vm.Instr{Op: vm.OpYield, A: c.operand(s.Value)})
	case *ir.Try:
		c.try(s)
	}
}

func flag(set bool, bit uint8) uint8 {
	if set {
		return bit
	}
	return 0
}

func (c *compiler) label(label *ir.Label) *exits {
	out := new(exits)
	if label != nil {
		if c.labels == nil {
			c.labels = make(map[*ir.Label]*exits)
		}
		c.labels[label] = out
	}
	return out
}

func (c *compiler) assign(s *ir.Assign) {
	r, local := c.registers[s.Var]
	guarded := s.Var.Guarded && !s.Raw
	in := vm.Instr{Op: vm.OpAssign, A: r}
	switch {
	case !local:
		in.Op, in.A = vm.OpSetCapture, c.capture(s.Var)
	case s.Var.Shared:
		in.Op = vm.OpSetCell
	case isArithmetic(s.Value):
		last := c.arithmetic(r, s.Value)
		if guarded {
			c.code.Instrs[last].X |= vm.Guarded
			c.code.Instrs[last].D = c.typeIndex(s.Var.Type)
		}
		return
	case !guarded && writesOnce(s.Value):
		c.into(r, s.Value)
		return
	case !guarded:
		c.move(r, c.operand(s.Value))
		return
	}
	if guarded {
		accepts := value.Anything &^ (1 << value.KindVoid)
		if s.Var.Type != nil {
			accepts &= s.Var.Type.Accepts
		}
		in.X, in.C, in.D = vm.Guarded, mask(accepts), c.typeIndex(s.Var.Type)
	}
	in.B = c.operand(s.Value)
	c.emitAt(s.At, in)
}

// writesOnce tells whether x can go straight into a variable that it may itself read.
func writesOnce(x ir.Expr) bool {
	switch x.(type) {
	case *ir.Const, *ir.Local, *ir.Member, *ir.Call, *ir.Share:
		return true
	}
	return false
}

func (c *compiler) leave(s *ir.Return) {
	unchecked := c.code.Returns
	if unchecked == 0 {
		unchecked = value.Anything
	}
	if s == nil {
		s = new(ir.Return)
	}
	switch {
	case c.code.Generator:
		c.emit(vm.Instr{Op: vm.OpFinish})
	case s.Value == nil:
		c.emitAt(s.At, vm.Instr{Op: vm.OpReturnVoid, C: mask(unchecked)})
	default:
		// Void is left to the slow path, which tells the caller that needs a value.
		in := vm.Instr{Op: vm.OpReturn, A: c.operand(s.Value), C: mask(unchecked &^ (1 << value.KindVoid)), D: mask(unchecked)}
		c.emitAt(s.At, in)
	}
}

func (c *compiler) ifChain(s *ir.If) {
	var ends []int
	for i, branch := range s.Branches {
		if waiting := c.onlyJump(branch.Body); waiting != nil {
			jumps := c.jumpIf(branch.Cond, true, branch.At) // which may itself add to those that wait
			*waiting = append(*waiting, jumps...)
			continue
		}
		skips := c.jumpIf(branch.Cond, false, branch.At)
		c.block(branch.Body)
		if (i < len(s.Branches)-1 || len(s.Else) > 0) && !leaves(branch.Body) {
			ends = append(ends, c.emit(vm.Instr{Op: vm.OpJump}))
		}
		c.patch(skips...)
	}
	c.block(s.Else)
	c.patch(ends...)
}

// onlyJump returns the list of jumps that body would join, if it is nothing but a Break or a Continue.
func (c *compiler) onlyJump(body []ir.Stmt) *[]int {
	if len(body) != 1 {
		return nil
	}
	switch s := body[0].(type) {
	case *ir.Break:
		return &c.labels[s.Label].breaks
	case *ir.Continue:
		return &c.labels[s.Label].continues
	}
	return nil
}

// leaves tells whether body plainly never runs to its end.
func leaves(body []ir.Stmt) bool {
	if len(body) > 0 {
		switch body[len(body)-1].(type) {
		case *ir.Return, *ir.Break, *ir.Continue:
			return true
		}
	}
	return false
}

// loop puts a small condition after the body, where its jump back also takes the turn.
func (c *compiler) loop(s *ir.Loop) {
	out := c.label(s.Label)
	count, counted := c.counter(s)
	condAt := cmp.Or(s.CondAt, s.At)
	_, constant := s.Cond.(*ir.Const)
	inverted := !c.Plain && s.Cond != nil && !constant && isSmall(s.Cond, 4)
	top := c.pc()
	if s.Cond != nil {
		out.breaks = c.jumpIf(s.Cond, false, condAt)
	}
	if inverted {
		c.emitAt(s.At, vm.Instr{Op: vm.OpLoop})
	}
	body := c.pc()
	c.block(s.Body)
	c.patch(out.continues...)
	if counted {
		c.pay(top)
		c.aim(c.emit(count), body)
	}
	c.block(s.Step)
	c.pay(top)
	if inverted {
		for _, back := range c.jumpIf(s.Cond, true, condAt) {
			c.aim(back, body)
		}
	} else {
		c.aim(c.emitAt(s.At, vm.Instr{Op: vm.OpLoop}), top)
	}
	c.patch(out.breaks...)
}

// counter recognises `i < limit` with the step `i += n`, and prepares the instruction that does both.
func (c *compiler) counter(s *ir.Loop) (vm.Instr, bool) {
	cond, _ := s.Cond.(*ir.Binary)
	if c.Plain || cond == nil || cond.Op != vm.Less && cond.Op != vm.LessEqual || len(s.Step) != 1 {
		return vm.Instr{}, false
	}
	step, _ := s.Step[0].(*ir.Assign)
	counter, inRegister := c.inRegister(cond.X)
	if step == nil || !inRegister || !reads(cond.X, step.Var) {
		return vm.Instr{}, false
	}
	sum, _ := step.Value.(*ir.Binary)
	if sum == nil || sum.Op != vm.Add || !reads(sum.X, step.Var) {
		return vm.Instr{}, false
	}
	by, small := smallInt(sum.Y)
	_, fixed := cond.Y.(*ir.Const)
	if _, variable := c.inRegister(cond.Y); !small || by <= 0 || by > math.MaxUint16 || !fixed && !variable || reads(cond.Y, step.Var) {
		return vm.Instr{}, false
	}
	return vm.Instr{Op: vm.OpCount, A: counter, B: c.operand(cond.Y), N: uint16(by), D: int32(flag(cond.Op == vm.LessEqual, 1))}, true
}

func reads(x ir.Expr, v *ir.Var) bool {
	local, ok := x.(*ir.Local)
	return ok && local.Var == v
}

func (c *compiler) forEach(s *ir.ForEach) {
	out := c.label(s.Label)
	subject := c.temp()
	c.into(subject, s.Subject)
	c.temp()
	c.temp()
	if s.From != nil {
		c.into(c.temp(), s.From)
	}
	item := c.temp()
	start := c.emitAt(s.At, vm.Instr{Op: vm.OpIterStart, A: subject, D: c.site(vm.Site{Name: "len"})})
	body := c.pc()
	c.scope(func() {
		for i, v := range s.State {
			c.bind(v, subject+int32(i)*value.Size)
		}
		c.expose(vm.Variable{Name: s.First, Register: subject, Const: true, Derived: vm.IsFirst})
		c.expose(vm.Variable{Name: s.Last, Register: subject, Const: true, Derived: vm.IsLast})
		c.bind(s.Item, item)
		c.enclose(s.Item)
		c.statements(s.Body)
	})
	c.patch(out.continues...)
	c.pay(body)
	c.patch(start)
	next := vm.Instr{Op: vm.OpIterNext, A: subject, B: item, D: c.site(vm.Site{Name: "at"}), X: flag(s.Ref, vm.WantsRef) | flag(s.Uninterrupted, vm.Uninterrupted)}
	next.N = uint16(flag(s.From != nil, 1))
	c.aim(c.emitAt(s.At, next), body)
	c.patch(out.breaks...)
}

func (c *compiler) try(s *ir.Try) {
	handler := vm.Handler{Start: c.pc(), Abandon: s.Abandon, Held: c.registers[s.Held]}
	c.block(s.Body)
	handler.End = c.pc()
	end := c.emit(vm.Instr{Op: vm.OpJump})
	handler.Target = c.pc()
	c.code.Handlers = append(c.code.Handlers, handler)
	c.block(s.Catch)
	c.patch(end)
}
