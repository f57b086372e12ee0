package compile

import (
	"math"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// base returns the register at which a call's frame can start, with its result bound for to.
func (c *compiler) base(to value.Reg) value.Reg {
	if c.isScratch(to) {
		return to
	}
	return c.temp()
}

func (c *compiler) callInstr(x *ir.Call, base value.Reg) vm.Instr {
	if len(x.Args) > math.MaxUint16 {
		c.at = x.At
		c.tooMany("arguments")
	}
	in := vm.Instr{A: base, N: uint16(len(x.Args)), D: int32(len(x.Args)), X: x.Flags}
	switch {
	case x.Native != nil:
		in.Op, in.B = vm.OpCallNative, intern(&c.code.Natives, &c.natives, x.Native)
	case x.Receiver != nil:
		in.Op = vm.OpCallMethod
	default:
		in.Op = vm.OpCallValue
	}
	if x.Site.Arguments != nil {
		in.D = math.MaxInt32
	}
	if x.Receiver != nil || x.Site.Arguments != nil {
		in.C = c.site(x.Site)
	}
	return in
}

func (c *compiler) call(to value.Reg, x *ir.Call, dropped bool) {
	onList := x.Intrinsic != ir.NoIntrinsic && (dropped || x.Intrinsic < ir.Push)
	if !c.Plain && (onList || x.Direct != nil && x.Intrinsic < ir.Push) {
		c.intrinsic(to, x, dropped)
		return
	}
	base := c.base(to)
	in := c.callInstr(x, base)
	switch _, recursive := x.Callee.(*ir.This); {
	case recursive:
		in.Op, in.B = vm.OpCallThis, base
	case x.Receiver != nil:
		in.B = c.source(x.Receiver, base)
	case x.Callee != nil:
		in.B = c.source(x.Callee, base)
		if in.B != base && slices.ContainsFunc(x.Args, mayAssign) {
			c.move(base, in.B)
			in.B = base
		}
	}
	c.run(x.Args)
	c.emitAt(x.At, in)
	c.move(to, base)
}

// mayAssign tells whether x has statements of its own at the top.
func mayAssign(x ir.Expr) bool {
	_, ok := x.(*ir.Do)
	return ok
}

// intrinsic emits the instructions that may do a call at once, and the call for when they cannot.
func (c *compiler) intrinsic(to value.Reg, x *ir.Call, dropped bool) {
	operands, guard := x.Args, value.Reg(0) // self is never a function
	switch _, constant := x.Receiver.(*ir.Const); {
	case x.Static && !constant:
		guard = c.operand(x.Receiver)
	case x.Receiver != nil && !x.Static:
		operands = append([]ir.Expr{x.Receiver}, x.Args...)
	}
	// Only the full call needs its arguments in a form that may be stored. The others decline a cell, and share the rest.
	operands = slices.Clone(operands)
	var lent [3]bool
	for i := range operands {
		if shared, ok := operands[i].(*ir.Share); ok && isLocal(shared.X) && (i > 0 || x.Static) {
			operands[i], lent[i] = shared.X, true
		}
	}
	var regs [3]value.Reg
	if x.Intrinsic == ir.NoIntrinsic {
		c.evaluate(&regs, operands, !x.Static && x.Receiver != nil)
	} else {
		defer c.setAside(c.onList(to, x, &regs, operands))
	}
	direct := c.pc()
	if x.Direct != nil {
		index := intern(&c.code.Directs, &c.directs, x.Direct)
		c.emitAt(x.At, vm.Instr{Op: vm.OpDirect, A: to, B: regs[0], C: regs[1], N: uint16(index)})
		c.emit(vm.Instr{Op: vm.OpSite, B: guard, C: regs[2]})
	}
	base := c.temp()
	in := c.callInstr(x, base)
	first := 0 // of the operands that are arguments
	switch {
	case x.Static && guard == 0:
		in.B = c.source(x.Receiver, base)
	case x.Static:
		in.B = guard
	case x.Receiver != nil:
		in.B, first = regs[0], 1
	}
	for i := first; i < len(operands); i++ {
		if lent[i] {
			c.emit(vm.Instr{Op: vm.OpShare, A: c.temp(), B: regs[i]})
		} else {
			c.move(c.temp(), regs[i])
		}
	}
	c.emitAt(x.At, in)
	if !dropped {
		c.move(to, base)
	}
	if x.Direct != nil {
		c.code.Instrs[direct].D = c.code.Instrs[direct].Distance(c.pc())
	}
}

func isLocal(x ir.Expr) bool {
	_, ok := x.(*ir.Local)
	return ok
}

// detour is the instructions that make the call of an intrinsic in full. They seldom run, so they go to the end of the
// code, and the intrinsic needs no jump when it succeeds.
type detour struct {
	intrinsic int
	instrs    []vm.Instr
	spans     []source.Span
}

// setAside makes a detour of the instructions after an intrinsic.
func (c *compiler) setAside(intrinsic int) {
	code, first := c.code, intrinsic+1
	c.detours = append(c.detours, detour{intrinsic, slices.Clone(code.Instrs[first:]), slices.Clone(code.Spans[first:])})
	code.Instrs, code.Spans = code.Instrs[:first], code.Spans[:first]
}

func (c *compiler) emitDetour(d detour) {
	back := int32(d.intrinsic + 1)
	c.code.Instrs[d.intrinsic].D = c.code.Instrs[d.intrinsic].Distance(c.pc())
	for i, in := range d.instrs {
		at := c.emitAt(d.spans[i], in)
		if in.Op == vm.OpDirect {
			c.code.Instrs[at].D = c.code.Instrs[at].Distance(back)
		}
	}
	c.aim(c.emit(vm.Instr{Op: vm.OpJump}), back)
}

// evaluate puts operands in registers. A receiver that is a variable is read last, as in any call.
func (c *compiler) evaluate(regs *[3]value.Reg, operands []ir.Expr, hasReceiver bool) {
	for i, x := range operands {
		if i == 0 && hasReceiver {
			regs[i] = c.operand(x)
		} else {
			regs[i] = c.operandBefore(x, operands[i+1:]...)
		}
	}
}

// onList emits the instruction for a call on a list, and returns its index. When its detour goes on, regs has the
// operands.
func (c *compiler) onList(to value.Reg, x *ir.Call, regs *[3]value.Reg, operands []ir.Expr) int {
	ops := [...]vm.Op{ir.Length: vm.OpLength, ir.Item: vm.OpItem, ir.Push: vm.OpPush, ir.SetItem: vm.OpSetItem}
	in := vm.Instr{Op: ops[x.Intrinsic], A: to, X: x.Flags}
	// A constant index, or a constant that is added to a variable, is part of the instruction.
	var late ir.Expr
	if x.Intrinsic == ir.Item {
		if i, small := smallInt(operands[1]); small {
			in.Op, in.C, late, operands = vm.OpItemI, i, operands[1], operands[:1]
		} else if variable, by, ok := c.offsetOf(operands[1]); ok {
			in.N, late, operands = uint16(by), operands[1], []ir.Expr{operands[0], variable}
		}
	}
	c.evaluate(regs, operands, true)
	in.B = regs[0]
	if in.Op != vm.OpItemI {
		in.C = regs[len(operands)-1]
	}
	if in.Op == vm.OpSetItem {
		in.A = regs[1]
	}
	at := c.emit(in)
	if late != nil {
		regs[1] = c.operand(late)
	}
	return at
}

// offsetOf recognises a variable plus or minus a small int.
func (c *compiler) offsetOf(x ir.Expr) (variable ir.Expr, by int16, ok bool) {
	sum, _ := x.(*ir.Binary)
	if sum == nil || sum.Op > vm.Sub {
		return nil, 0, false
	}
	i, small := smallInt(sum.Y)
	if sum.Op == vm.Sub {
		i = -i
	}
	_, inRegister := c.inRegister(sum.X)
	return sum.X, int16(i), small && inRegister && int32(int16(i)) == i
}
