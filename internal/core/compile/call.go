package compile

import (
	"math"
	"slices"

	"example.com/weft/internal/core/ir"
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
	if x.Intrinsic != ir.NoIntrinsic && (dropped || x.Intrinsic < ir.Push) {
		c.intrinsic(to, x)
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

// intrinsic emits the instruction for a call on a list, and after it the call, which that skips when it succeeds.
func (c *compiler) intrinsic(to value.Reg, x *ir.Call) {
	operands := x.Args
	if x.Receiver != nil {
		operands = append([]ir.Expr{x.Receiver}, x.Args...)
	}
	var regs [3]value.Reg
	for i, operand := range operands {
		if i == 1 && len(operands) == 3 {
			regs[i] = c.operandBefore(operand, operands[2])
		} else {
			regs[i] = c.operand(operand)
		}
	}
	quick := vm.Instr{Op: vm.OpLength + vm.Op(x.Intrinsic-ir.Length), A: to, B: regs[0], C: regs[len(operands)-1], X: x.Flags}
	if x.Intrinsic == ir.SetItem {
		quick.A = regs[1]
	}
	skip := c.emit(quick)
	base := c.temp()
	in := c.callInstr(x, base)
	arguments := regs[:len(operands)]
	if x.Receiver != nil {
		in.B, arguments = regs[0], arguments[1:]
	}
	for _, r := range arguments {
		c.move(c.temp(), r)
	}
	c.emitAt(x.At, in)
	if x.Intrinsic < ir.Push {
		c.move(to, base)
	}
	c.code.Instrs[skip].D = c.code.Instrs[skip].Distance(c.pc())
}
