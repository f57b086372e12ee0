package vm

import (
	"fmt"
	"slices"

	"example.com/weft/internal/core/value"
)

// step finishes an instruction by the rules, whatever its operands are. The top frame's pc is already past it. Whatever
// calls the Rules may move the stack, so results are stored through register afterwards.
func (m *Machine) step(in *Instr) error {
	switch in.Op {
	case OpCallMethod:
		return m.callMethod(in)
	case OpCallNative:
		native := m.frame().routine.Natives[in.B]
		if !native.Unbound {
			return m.callNative(in, native, true)
		}
		v, err := native.Fn(m, m.registers(in.A+value.Size, int(in.N)))
		return m.deliver(in, v, err)
	case OpCallValue:
		return m.callValue(in)
	case OpCallThis:
		*m.register(in.B) = m.frame().fn.Value()
		return m.callValue(in)
	case OpReturn:
		return m.leave(*m.register(in.A), value.Kinds(in.D))
	case OpReturnVoid:
		return m.leave(value.Void(), value.Kinds(in.C))
	case OpJumpTrue, OpJumpKind, OpJumpLess, OpJumpLessI, OpJumpGreaterI, OpJumpEqual, OpJumpEqualI, OpJumpEqualK:
		return m.branch(in)
	case OpLoop:
		return m.tick(false)
	case OpIterStart:
		return m.iterStart(in)
	case OpIterNext:
		return m.iterNext(in)
	case OpField, OpReach:
		return m.member(in)
	case OpSetField:
		return m.setMember(in)
	case OpName:
		m.name(in)
	case OpShare:
		*m.register(in.A) = m.Share(*m.register(in.B))
	case OpAssign:
		return m.assign(in, *m.register(in.B))
	case OpCast:
		return m.cast(in)
	case OpData:
		*m.register(in.A) = m.Instantiate(m.frame().routine.consts[in.B])
	case OpList:
		m.list(in, m.window())
	case OpObject:
		m.object(in, m.window(), m.frame().routine)
	case OpConcat:
		m.concat(in)
	case OpClosure:
		m.closure(in)
	case OpCell:
		if v := *m.register(in.A); !v.IsRef() {
			*m.register(in.A) = m.NewCell(v).Ref()
		}
	case OpCapture:
		*m.register(in.A) = m.frame().fn.Captures[in.B]
	case OpGetCell:
		*m.register(in.A) = m.Deref(*m.register(in.B))
	case OpGetCapture:
		*m.register(in.A) = m.Deref(m.frame().fn.Captures[in.B])
	case OpSetCell:
		return m.setCell(in)
	case OpSetCapture:
		return m.setCapture(in)
	case OpResume:
		return m.resume(in)
	case OpYield:
		m.yieldValue(in)
	case OpPay:
		m.Step(int(in.B))
	case OpConfined:
		return m.stepConfined()
	case OpFinish:
		return m.finish()
	case OpAdd, OpSub, OpMul, OpDiv, OpMod, OpAddI, OpMulI, OpDivI, OpModI, OpFloatK, OpBits, OpBitsI, OpNegate:
		return m.arithmetic(in)
	default:
		return Recovered(fmt.Sprintf("the machine has no case for the operation %d", in.Op))
	}
	return nil
}

func (m *Machine) store(r value.Reg, v value.Value, err error) error {
	if err == nil {
		*m.register(r) = v
	}
	return err
}

// window returns the registers of the top frame. They are good until the document is next called.
func (m *Machine) window() value.Window { return value.Open(m.stack, int(m.frame().base)) }

func (m *Machine) registers(first value.Reg, n int) []value.Value {
	at := int(m.frame().base + first/value.Size)
	return m.stack[at : at+n : at+n]
}

func (m *Machine) arithmetic(in *Instr) error {
	r := m.frame().routine
	a, b := operands(in, m.window(), r)
	operate := r.Rules.Binary
	if in.X&Compound != 0 && r.Rules.Update != nil {
		operate = r.Rules.Update
	}
	v, err := operate(m, Operator(in.N), m.Content(a), m.Content(b))
	if t := r.Types[in.D]; err == nil && in.X&Guarded != 0 && (m.register(in.A).IsCell() || !v.In(storable) || t != nil && !v.In(t.Accepts)) {
		return m.assign(in, v)
	}
	return m.store(in.A, v, err)
}

func (m *Machine) assign(in *Instr, v value.Value) error {
	r := m.frame().routine
	v, err := r.Rules.Assign(m, *m.register(in.A), v, r.Types[in.D])
	return m.store(in.A, v, err)
}

func (m *Machine) setCell(in *Instr) error {
	if in.X&Guarded != 0 {
		return m.assign(in, *m.register(in.B))
	}
	m.register(in.A).Cell().Set(&m.Heap, *m.register(in.B))
	return nil
}

func (m *Machine) setCapture(in *Instr) error {
	fn, r := m.frame().fn, m.frame().routine
	if in.X&Guarded == 0 {
		fn.Captures[in.A].Cell().Set(&m.Heap, *m.register(in.B))
		return nil
	}
	cell, err := r.Rules.Assign(m, fn.Captures[in.A], *m.register(in.B), r.Types[in.D])
	if err == nil && !value.Same(cell, fn.Captures[in.A]) {
		// The variable is an alias of another now. Copies of the function share the slice.
		m.Charge(value.Size * len(fn.Captures))
		before := fn.Captures
		m.OnRollback(func() { fn.Captures = before })
		fn.Captures = slices.Clone(before)
		fn.Captures[in.A] = cell
	}
	return err
}

func (m *Machine) cast(in *Instr) error {
	f := m.frame()
	r, t := f.routine, f.routine.Types[in.D]
	c := &r.caches[r.instrs[f.pc].C]
	v := *m.register(in.B)
	if c.recipe != nil && c.epoch == m.Epoch && c.recipe.Apply(&m.Heap, v.Object()) {
		*m.register(in.A) = v
		f.pc++
		return nil
	}
	var bare *value.Shape
	if o := v.Object(); o != nil && o.Methods() == nil && o.Shape().Shared() {
		bare = o.Shape()
	}
	convert := r.Rules.Cast
	if in.X&Explicit != 0 && r.Rules.Convert != nil {
		convert = r.Rules.Convert
	}
	v, err := convert(m, v, t)
	if err != nil {
		return err
	}
	// With one type of that name, the answer does not depend on where the search starts.
	if o := v.Object(); o != nil && o.Methods() != nil && t.Form == value.FormNamed && len(m.Types(t.Path[len(t.Path)-1])) == 1 {
		// Most casts run once, so a recipe waits for the second time.
		recipe := c.recipe
		if c.epoch != m.Epoch {
			recipe = nil
		} else if bare != nil && (recipe == nil || recipe.From != bare) && r.Rules.Recipe != nil {
			recipe = r.Rules.Recipe(m, bare, o)
		}
		if !c.isInstance(o, m.Epoch) {
			c.remember(&m.Heap, cache{epoch: m.Epoch, methods: o.Methods()})
		}
		c.recipe = recipe
	}
	*m.register(in.A) = v
	m.frame().pc++
	return nil
}

func (m *Machine) branch(in *Instr) (err error) {
	r, a := m.frame().routine, m.Content(*m.register(in.A))
	var holds bool
	switch in.Op {
	case OpJumpKind:
		holds = a.In(value.Kinds(in.B)) != (in.X == Unless)
	case OpJumpTrue:
		holds = a.IsTrue()
		if !holds && !a.IsFalse() {
			holds, err = r.Rules.Truthy(m, a)
		}
		holds = holds != (in.X == Unless)
	default:
		holds, err = m.compare(in, r)
		holds = holds != (in.N&Negated != 0)
	}
	m.jumpIf(in, m.frame(), err == nil && holds)
	return err
}

func (m *Machine) compare(in *Instr, r *routine) (bool, error) {
	a, b := compared(in, m.window(), r)
	a, b = m.Content(a), m.Content(b)
	op := Operator(in.N)
	if op == Equal && a.IsStr() && b.IsStr() {
		m.Scan(len(b.Str()))
		return a.Str() == b.Str(), nil
	}
	return r.Rules.Compare(m, op, a, b)
}
