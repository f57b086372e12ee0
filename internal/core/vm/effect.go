package vm

import "example.com/weft/internal/core/value"

// A call that has no effect leaves the document as it was and keeps none of its arguments, so the host may use the
// memory of both again. The machine errs toward an effect: an instruction has one unless it is listed here.
//
// What the loop stores by itself is known from a function's code, and noted when the function is entered. Whatever
// leaves the loop is judged then, by its operands.

// effects is not zero once there may have been one.
type effects uint8

// CallWatched is Call, and also tells whether the call certainly had no effect.
func (m *Machine) CallWatched(fn *value.Func, self value.Value, args ...value.Value) (_ value.Value, quiet bool, _ error) {
	outer := m.effects
	m.effects = m.link(fn).effects
	v, err := m.Call(fn, self, args...)
	quiet = err == nil && m.effects == 0
	m.effects |= outer
	return v, quiet, err
}

// effectsOf covers the loop's own part in running code.
func effectsOf(code *Code) effects {
	if code.Async || code.Generator {
		return 1
	}
	for i := range code.Instrs {
		switch code.Instrs[i].Op {
		case OpMove, OpConst, OpInt, OpData, OpShare, OpAssign, OpCast, OpSite,
			OpAdd, OpSub, OpMul, OpDiv, OpMod, OpAddI, OpMulI, OpDivI, OpModI, OpFloatK, OpBits, OpBitsI, OpNegate,
			OpJump, OpJumpTrue, OpJumpKind, OpJumpLess, OpJumpLessI, OpJumpGreaterI, OpJumpEqual, OpJumpEqualI, OpJumpEqualK,
			OpLoop, OpCount, OpIterStart, OpIterNext, OpField, OpName, OpList, OpConcat, OpThis, OpGetCell, OpGetCapture,
			OpCallMethod, OpCallValue, OpCallThis, OpCallNative, OpReturn, OpReturnVoid, OpLength, OpItem, OpItemI:
		case OpDirect:
			if code.Directs[code.Instrs[i].N].Changes {
				return 1
			}
		default:
			return 1
		}
	}
	return 0
}

// scalars is the kinds that hold nothing, and that no operation changes.
const scalars = 1<<(value.KindBlob+1) - 1

// judge must come first in every function that the loop calls to finish an instruction.
func (m *Machine) judge(in *Instr) {
	if m.effects == 0 && !m.quiet(in) {
		m.effects = 1
	}
}

// quiet tells whether step will finish an instruction without an effect.
func (m *Machine) quiet(in *Instr) bool {
	scalar := func(r value.Reg) bool { return m.register(r).In(scalars) }
	switch in.Op {
	case OpField, OpName, OpData, OpShare, OpList, OpLoop,
		OpJumpTrue, OpJumpKind, OpJumpLess, OpJumpLessI, OpJumpGreaterI, OpJumpEqual, OpJumpEqualI, OpJumpEqualK:
		return true
	case OpAdd, OpSub, OpMul, OpDiv, OpMod, OpBits:
		return scalar(in.B) && scalar(in.C) && (in.X&Guarded == 0 || scalar(in.A))
	case OpAddI, OpMulI, OpDivI, OpModI, OpFloatK, OpBitsI, OpNegate:
		return scalar(in.B) && (in.X&Guarded == 0 || scalar(in.A))
	case OpAssign:
		return scalar(in.A) && scalar(in.B)
	case OpCast:
		return scalar(in.B)
	case OpReturn:
		return scalar(in.A)
	case OpIterStart:
		return m.register(in.A).List() != nil
	case OpConcat:
		return allScalars(m.registers(in.B, int(in.N)))
	case OpCallMethod:
		c, receiver := &m.frame().routine.caches[in.C], *m.register(in.B)
		if o := receiver.Object(); o != nil {
			if known := c.method(o, m.Epoch); known != nil {
				return known.routine.effects == 0
			}
			cached := c.native != nil && c.methodless == o.Shape() && c.methods == o.Methods() && c.epoch == m.Epoch
			return cached && c.native.Reads && in.X&WantsRef == 0 && allScalars(m.registers(in.A, 1+int(in.N))[1:])
		}
		return c.native != nil && c.native.Reads && receiver.In(c.accepts) && !receiver.IsCell() && in.X&WantsRef == 0 &&
			allScalars(m.registers(in.A, 1+int(in.N))[1:])
	default:
		return false
	}
}

func allScalars(values []value.Value) bool {
	for _, v := range values {
		if !v.In(scalars) {
			return false
		}
	}
	return true
}
