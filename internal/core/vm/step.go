package vm

import (
	"fmt"
	"slices"

	"example.com/weft/internal/core/value"
)

// step finishes an instruction that the loop's fast path did not. The top frame's pc is already past it. Whatever
// calls the Rules may move the stack, so results are stored through register afterwards.
func (m *Machine) step(in *Instr) error {
	m.Settle()
	m.judge(in)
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
		m.list(in)
	case OpObject:
		m.object(in)
	case OpConcat:
		m.concat(in)
	case OpClosure:
		m.closure(in)
	case OpCell:
		if v := *m.register(in.A); !v.IsRef() {
			*m.register(in.A) = m.NewCell(v).Ref()
		}
	case OpGetCell:
		*m.register(in.A) = m.Deref(*m.register(in.B))
	case OpGetCapture:
		*m.register(in.A) = m.Deref(m.frame().fn.Captures[in.B])
	case OpSetCell:
		return m.assign(in, *m.register(in.B))
	case OpSetCapture:
		return m.setCapture(in)
	case OpResume:
		return m.resume(in)
	case OpYield:
		m.yieldValue(in)
	case OpPay:
		m.Step(int(in.B))
	case OpFinish:
		return m.finish()
	case OpAdd, OpSub, OpMul, OpDiv, OpMod, OpAddI, OpMulI, OpDivI, OpModI, OpRatio, OpFloatK, OpBits, OpNegate:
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

func (m *Machine) registers(first value.Reg, n int) []value.Value {
	at := int(m.frame().base + first/value.Size)
	return m.stack[at : at+n : at+n]
}

func (m *Machine) arithmetic(in *Instr) error {
	r, op := m.frame().routine, Operator(in.N&0xFF)
	a := m.Content(*m.register(in.B))
	var b value.Value
	switch in.Op {
	case OpAddI, OpMulI, OpDivI, OpModI:
		b = value.Int(int64(in.C))
		if op == Sub {
			b = value.Int(-int64(in.C))
		}
	case OpFloatK:
		b = r.consts[in.C]
	case OpNegate:
		a, b = value.Int(-1), a
	default:
		b = m.Content(*m.register(in.C))
	}
	if in.N&Swapped != 0 {
		a, b = b, a
	}
	operate := r.Rules.Binary
	if in.X&Compound != 0 && r.Rules.Update != nil {
		operate = r.Rules.Update
	}
	v, err := operate(m, op, a, b)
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

func (m *Machine) setCapture(in *Instr) error {
	fn, r := m.frame().fn, m.frame().routine
	cell, err := r.Rules.Assign(m, fn.Captures[in.A], *m.register(in.B), r.Types[in.D])
	if err == nil && !value.Same(cell, fn.Captures[in.A]) {
		// The variable is an alias of another now. Copies of the function share the slice.
		m.Charge(value.Size * len(fn.Captures))
		fn.Captures = slices.Clone(fn.Captures)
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
		holds, err = m.compare(in, r, a)
		holds = holds != (in.N&Negated != 0)
	}
	if err == nil && holds {
		m.frame().pc = in.target()
	}
	return err
}

func (m *Machine) compare(in *Instr, r *routine, a value.Value) (bool, error) {
	b := value.Int(int64(in.B))
	switch in.Op {
	case OpJumpLess, OpJumpEqual:
		b = m.Content(*m.register(in.B))
	case OpJumpEqualK:
		b = r.consts[in.B]
	default:
		if in.N&WasFloat != 0 {
			b = value.Float(float64(in.B))
		}
	}
	op := Operator(in.N & 0xFF)
	if op == Equal && a.IsStr() && b.IsStr() {
		m.Scan(len(b.Str()))
		return a.Str() == b.Str(), nil
	}
	if in.N&Swapped != 0 {
		a, b = b, a
	}
	return r.Rules.Compare(m, op, a, b)
}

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
	return nil
}

func (m *Machine) iterNext(in *Instr) error {
	if m.turns <= 0 {
		return m.tick(false)
	}
	m.turns--
	index := value.Int(m.register(in.A+2*value.Size).Int() + 1)
	*m.register(in.A + 2*value.Size) = index
	if subject := *m.register(in.A); subject.IsStr() {
		*m.register(in.B), _ = m.CharAt(subject.Str(), index.Int())
		m.frame().pc = in.target()
		return nil
	}
	r := m.frame().routine
	item, err := m.invoke(*m.register(in.A), &r.Sites[in.D], &r.caches[in.D], in.X, []value.Value{index})
	if err == nil {
		m.frame().pc = in.target()
	}
	return m.store(in.B, item, err)
}

func (m *Machine) member(in *Instr) error {
	r, of := m.frame().routine, m.Content(*m.register(in.B))
	site, c := &r.Fields[in.C], &r.fields[in.C]
	if o := of.Object(); o != nil {
		if c.find(o.Shape()) == nil {
			m.Scan(len(site.Name))
			if slot, meta, ok := o.Locate(site.Name); ok && (meta == nil || !meta.Private || in.B == 0) {
				c.remember(&m.Heap, fieldCache{shape: o.Shape(), slot: slot})
			}
		}
		if known := c.find(o.Shape()); known != nil {
			if v := *o.Slot(known.slot); v.Ready() && (in.Op == OpField || v.Object() != nil) {
				*m.register(in.A) = v
				return nil
			}
		}
	}
	find := r.Rules.Member
	if in.Op == OpReach {
		find = r.Rules.Reach
	}
	v, err := find(m, of, site)
	return m.store(in.A, v, err)
}

func (m *Machine) setMember(in *Instr) error {
	r, of, v := m.frame().routine, m.Content(*m.register(in.A)), *m.register(in.B)
	site, c := &r.Fields[in.C], &r.fields[in.C]
	if o := of.Object(); o != nil {
		slot, meta, ok := o.Locate(site.Name)
		if ok && (meta == nil || !meta.Const && !meta.Readonly && (!meta.Private || in.A == 0)) && c.find(o.Shape()) == nil {
			c.remember(&m.Heap, fieldCache{shape: o.Shape(), slot: slot, accepts: meta.Admits()})
		}
		if r.Rules.SetMember == nil {
			o.Put(&m.Heap, site.Name, v)
			return nil
		}
	}
	return r.Rules.SetMember(m, of, site, v, in.X&Compound != 0)
}

func (m *Machine) list(in *Instr) {
	items := m.registers(in.B, int(in.N))
	switch {
	case in.X&Extend != 0:
		m.register(in.A).List().Extend(&m.Heap, items...)
	case in.X&Tuple != 0:
		*m.register(in.A) = m.ListOf(items...).Tuple()
	case in.X&Owned != 0:
		*m.register(in.A) = m.OwnedListOf(items...).Value()
	default:
		*m.register(in.A) = m.ListOf(items...).Value()
	}
}

func (m *Machine) object(in *Instr) {
	r, spare := m.frame().routine, 0
	if recipe := r.caches[in.D].recipe; recipe != nil {
		spare = len(recipe.Defaults)
	}
	o := m.NewShaped(r.Shapes[in.C], nil, spare)
	if in.X&Child != 0 {
		if parent := m.register(in.B).Object(); parent != nil && !parent.Dead() {
			parent.Adopt(o)
		}
	}
	*m.register(in.A) = o.Value()
}

func (m *Machine) concat(in *Instr) {
	out := &m.scratch
	out.Data = out.Data[:0]
	parts := m.registers(in.B, int(in.N))
	// A long first part is extended in place where it can be, so that text = `${text}…` in a loop is linear.
	const long = 256
	head := parts[0]
	if head.IsStr() && len(head.Str()) >= long {
		parts = parts[1:]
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
	if len(parts) < int(in.N) {
		*m.register(in.A) = m.Append(head, value.StringView(out.Data))
	} else {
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
