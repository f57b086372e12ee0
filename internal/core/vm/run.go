package vm

import "example.com/weft/internal/core/value"

// run executes the top frame until a frame returns to Go, the task is suspended or an error is raised.
//
// Each case handles what is common and continues; whatever is left falls out of the switch to the calls at the end.
// Nothing is live across those, so the loop's variables stay in machine registers. For the same reason a case may use
// only functions that are inlined, and the compiler stops inlining into a function that grows much larger than this
// one: TestLoopMakesNoCalls guards both.
func (m *Machine) run() error {
reload:
	f := &m.frames[len(m.frames)-1]
	r, regs := f.routine, value.Open(m.stack, int(uint32(f.base)))
	// The loop steps first, so that a case which is done goes straight to the dispatch.
	for in := &r.instrs[f.pc-1]; ; {
		in = value.Neighbour(in, 1)
		var (
			i      int64
			x      float64
			other  *value.Value
			cell   *value.Cell
			fn     *value.Func
			callee *routine
			flags  uint8
		)
		switch in.Op & lastOp {
		case OpMove:
			*regs.At(in.A) = *regs.At(in.B)
			continue
		case OpConst:
			*regs.At(in.A) = *value.Element(r.consts, in.B)
			continue
		case OpInt:
			*regs.At(in.A) = value.Int(int64(in.B))
			continue
		case OpShare:
			if v := *regs.At(in.B); !v.NeedsShare() {
				*regs.At(in.A) = v
				continue
			}
		case OpAssign:
			if to, v := regs.At(in.A), *regs.At(in.B); v.In(value.Kinds(in.C)) && !to.IsCell() {
				*to = v
				continue
			}
		case OpCast:
			switch v := regs.At(in.B); {
			case v.In(value.Kinds(in.C)) || value.Element(r.caches, value.Neighbour(in, 1).C).isInstance(v.Object(), m.Epoch):
				*regs.At(in.A) = *v
			case in.X&Widen != 0 && v.IsInt():
				*regs.At(in.A) = value.Float(float64(v.Int()))
			case in.X&Truncate != 0 && v.IsFloat() && fitsInt(v.Float()):
				*regs.At(in.A) = value.Int(int64(v.Float()))
			default:
				goto slow
			}
			in = value.Neighbour(in, 1)
			continue

		case OpAdd:
			a, b := regs.At(in.B), regs.At(in.C)
			if a.IsInt() && b.IsInt() {
				i = a.Int() + b.Int()
				if !sumOverflowed(a.Int(), b.Int(), i) {
					goto storeInt
				}
				goto slow
			}
			if !a.IsFloat() || !b.IsFloat() {
				goto mixed
			}
			x = a.Float() + b.Float()
			goto storeFloat
		case OpSub:
			a, b := regs.At(in.B), regs.At(in.C)
			if a.IsInt() && b.IsInt() {
				i = a.Int() - b.Int()
				if !sumOverflowed(i, b.Int(), a.Int()) {
					goto storeInt
				}
				goto slow
			}
			if !a.IsFloat() || !b.IsFloat() {
				goto mixed
			}
			x = a.Float() - b.Float()
			goto storeFloat
		case OpMul:
			a, b := regs.At(in.B), regs.At(in.C)
			if a.IsFloat() && b.IsFloat() {
				x = a.Float() * b.Float()
				goto storeFloat
			} else if !a.IsInt() || !b.IsInt() {
				goto mixed
			}
			i = a.Int() * b.Int()
			if narrow(a.Int(), b.Int()) || productPlainlyFits(a.Int(), b.Int()) {
				goto storeInt
			}
		case OpDiv:
			a, b := regs.At(in.B), regs.At(in.C)
			switch {
			case !a.IsInt() || !b.IsInt():
			case a.Int() < 0 || b.Int() <= 0:
				goto slow
			default:
				i = quotient(a.Int(), b.Int())
				if in.X&Exact == 0 || i*b.Int() == a.Int() {
					goto storeInt
				}
			}
			goto mixed
		case OpMod:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsInt() && b.IsInt() && a.Int() >= 0 && b.Int() > 0 {
				i = remainder(a.Int(), b.Int())
				goto storeInt
			}
		case OpAddI:
			a := regs.At(in.B)
			if !a.IsInt() {
				x = a.Real() + float64(in.C)
				goto storeFloat
			}
			i = a.Int() + int64(in.C)
			if !sumOverflowed(a.Int(), int64(in.C), i) {
				goto storeInt
			}
		case OpMulI:
			a := regs.At(in.B)
			if !a.IsInt() {
				x = a.Real() * float64(in.C)
				goto storeFloat
			}
			i = a.Int() * int64(in.C)
			if narrow(a.Int(), 0) || productPlainlyFits(a.Int(), int64(in.C)) {
				goto storeInt
			}
		case OpDivI:
			a := regs.At(in.B)
			x = a.Real() / float64(in.C)
			switch {
			case !a.IsInt():
				goto storeFloat
			case uint64(a.Int()) >= 1<<52: // or negative, where the languages round differently
				goto slow
			}
			i = int64(x) // exact for so small a dividend, and faster than dividing ints
			if in.X&Exact != 0 && float64(i) != x {
				goto storeFloat
			}
			goto storeInt
		case OpModI:
			if a := regs.At(in.B); a.IsInt() && a.Int() >= 0 {
				i = remainder(a.Int(), int64(in.C))
				goto storeInt
			}
		case OpFloatK:
			x = FloatOperation(Operator(in.N), regs.At(in.B).Real(), value.Element(r.consts, in.C).Float())
			goto storeFloat
		case OpBits:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsInt() && b.IsInt() && (Operator(in.N) < ShiftLeft || uint64(b.Int()) < 64) {
				i = BitOperation(Operator(in.N), a.Int(), b.Int())
				goto storeInt
			}
		case OpBitsI:
			if a := regs.At(in.B); a.IsInt() {
				i = BitOperation(Operator(in.N), a.Int(), int64(in.C))
				goto storeInt
			}
		case OpNegate:
			a := regs.At(in.B)
			if !a.IsInt() {
				x = -a.Real()
				goto storeFloat
			}
			i = -a.Int()
			if i&a.Int() >= 0 {
				goto storeInt
			}

		case OpJump:
			goto jump
		case OpJumpTrue:
			switch v := regs.At(in.A); {
			case v.IsTrue():
				goto holds
			case v.IsFalse():
				goto fails
			case !r.Rules.Truthiness:
			case v.IsEmpty():
				goto fails
			case v.In(alwaysTrue):
				goto holds
			}
		case OpJumpKind:
			if v := regs.At(in.A); v.In(value.Kinds(in.B)) {
				goto holds
			} else if !v.IsCell() {
				goto fails
			}
		case OpJumpLess:
			a, b := regs.At(in.A), regs.At(in.B)
			if a.IsInt() && b.IsInt() {
				if a.Int() < b.Int() {
					goto holds
				}
				goto fails
			} else if x, y := a.Real(), b.Real(); x < y {
				goto holds
			} else if x > y {
				goto fails
			}
		case OpJumpLessI:
			if a := regs.At(in.A); a.IsInt() {
				if a.Int() < int64(in.B) {
					goto holds
				}
				goto fails
			}
			x = float64(in.B) - regs.At(in.A).Real()
			goto positive
		case OpJumpGreaterI:
			if a := regs.At(in.A); a.IsInt() {
				if a.Int() > int64(in.B) {
					goto holds
				}
				goto fails
			}
			x = regs.At(in.A).Real() - float64(in.B)
			goto positive
		case OpJumpEqual:
			other = regs.At(in.B)
			if a := regs.At(in.A); !a.IsInt() || !other.IsInt() {
				goto equal
			} else if a.Int() == other.Int() {
				goto holds
			}
			goto fails
		case OpJumpEqualK:
			other = value.Element(r.consts, in.B)
			goto equal
		case OpJumpEqualI:
			if a := regs.At(in.A); a.IsInt() {
				if a.Int() == int64(in.B) {
					goto holds
				}
				goto fails
			} else if a.IsFloat() {
				if a.Float() == float64(in.B) {
					goto holds
				}
				goto fails
			}

		case OpLoop:
			if m.turns > 0 {
				goto again
			}
		case OpCount:
			// Anything else is left to the instructions that follow, which do the same in full.
			counter, limit := regs.At(in.A), regs.At(in.B)
			i = counter.Int() + int64(in.N)
			if counter.IsInt() && limit.IsInt() && i-int64(in.D) < limit.Int() && i > counter.Int() && m.turns > 0 {
				counter.UpdateInt(i)
				goto again
			}
			continue
		case OpIterStart:
			length := *regs.At(in.A)
			if l := length.List(); l != nil && !l.Owned() {
				length = value.Int(int64(l.Len()))
			}
			if length.IsInt() {
				*regs.At(in.A + value.Size), *regs.At(in.A + 2*value.Size) = length, value.Int(-1)
				goto jump
			}
		case OpIterNext:
			subject, index := regs.At(in.A), regs.At(in.A+2*value.Size)
			i = index.Int() + 1
			if i >= regs.At(in.A+value.Size).Int() {
				continue
			}
			if m.turns > 0 && in.X&WantsRef == 0 {
				if subject.IsInt() {
					*regs.At(in.B) = value.Int(i + regs.At(in.A+3*value.Size).Int()&-int64(in.N))
				} else if l := subject.List(); l != nil && uint64(i) < uint64(l.Len()) {
					*regs.At(in.B) = l.KnownItem(i)
				} else {
					goto slow
				}
				index.UpdateInt(i)
				goto again
			}

		case OpField:
			if o := regs.At(in.B).Object(); o != nil {
				c := value.Element(r.fields, in.C)
				for c.shape != o.Shape() {
					c = c.earlier
					if c == nil {
						goto slow
					}
				}
				if v := *o.KnownSlot(c.slot); v.Ready() {
					*regs.At(in.A) = v
					continue
				}
			}
		case OpSetField:
			if o := regs.At(in.A).Object(); o != nil && o.Writable(&m.Heap) {
				c := value.Element(r.fields, in.C)
				for c.shape != o.Shape() {
					c = c.earlier
					if c == nil {
						goto slow
					}
				}
				slot, v := o.KnownSlot(c.slot), regs.At(in.B)
				if v.IsInt() && slot.UpdateInt(v.Int()) || v.IsFloat() && slot.UpdateFloat(v.Float()) {
					continue
				}
				if v.In(c.accepts) && (in.X == 0 || !slot.IsCell()) && o.TrySet(&m.Heap, c.slot, *v) {
					continue
				}
			}
		case OpName:
			if c := value.Element(r.caches, in.C); c.epoch == m.Names && c.methods == nil && f.fn.Bound == nil {
				*regs.At(in.A) = c.found.Value()
				continue
			}
		case OpThis:
			*regs.At(in.A) = f.fn.Value()
			continue
		case OpGetCell:
			cell = regs.At(in.B).Cell()
			goto getCell
		case OpSetCell:
			cell = regs.At(in.A).Cell()
			goto setCell
		case OpGetCapture:
			cell = f.fn.Captures[in.B].Cell()
			goto getCell
		case OpSetCapture:
			cell = f.fn.Captures[in.A].Cell()
			goto setCell

		case OpCallMethod:
			c := value.Element(r.caches, in.C)
			if o := regs.At(in.B).Object(); o != nil {
				for o.Shape() != c.shape || o.Methods() != c.methods || c.epoch != m.Epoch {
					c = c.earlier
					if c == nil {
						goto slow
					}
				}
				fn, callee = c.fn, c.routine
				*regs.At(in.A) = o.NonNil()
				goto enter
			} else if c.native == nil || !regs.At(in.B).In(c.accepts) {
				goto slow
			} else if !c.native.Forwards || c.static {
				f.pc = in.Next
				if err := m.callLibrary(in, c, regs); err != nil {
					return err
				}
				goto reload
			}
			flags = frameInherits
			fallthrough
		case OpCallValue:
			fn = regs.At(in.B).Func()
			if fn != nil && fn.Simple() {
				callee, _ = fn.Link.(*routine)
				if callee != nil {
					goto enterOwned
				}
			}
		case OpCallThis:
			fn, callee = f.fn, r
			if fn.Simple() {
				goto enterOwned
			}
		case OpReturn:
			if v := *regs.At(in.A); v.In(value.Kinds(in.C)) {
				*regs.At(0) = v
				goto leave
			}
		case OpReturnVoid:
			if in.C&(1<<value.KindVoid) != 0 && f.flags&NeedsValue == 0 {
				*regs.At(0) = value.Void()
				goto leave
			}

		case OpLength:
			if l := regs.At(in.B).List(); l != nil {
				*regs.At(in.A) = value.Int(int64(l.Len()))
				continue
			}
			goto detour
		case OpItemI:
			if l := regs.At(in.B).List(); l != nil && uint64(in.C) < uint64(l.Len()) {
				*regs.At(in.A) = l.KnownItem(int64(in.C))
				continue
			}
			goto detour
		case OpItem:
			index := regs.At(in.C)
			i = index.Int() + int64(int16(in.N))
			if l := regs.At(in.B).List(); l != nil && index.IsInt() && uint64(i) < uint64(l.Len()) {
				*regs.At(in.A) = l.KnownItem(i)
				continue
			}
			goto detour
		case OpPush:
			if l, v := writable(regs.At(in.B), in), *regs.At(in.C); l != nil && l.Writable(&m.Heap) && isStorable(v) && l.TryPush(v) {
				continue
			}
			goto detour
		case OpSetItem:
			l, index, v := writable(regs.At(in.B), in), regs.At(in.A), *regs.At(in.C)
			if l != nil && l.Writable(&m.Heap) && index.IsInt() && isStorable(v) && l.TrySet(index.Int(), v) {
				continue
			}
			goto detour
		case OpDirect:
			f.pc = in.Next
			in, regs, f = m.direct(in, regs, f)
			r = f.routine
			continue
		case lastOp:
			continue
		default:
		}
		goto slow

	getCell:
		// A cell that refers to a field or an item looks void.
		if v := *cell.Direct(); !v.IsVoid() {
			*regs.At(in.A) = v
			continue
		}
		goto slow
	setCell:
		if v := *regs.At(in.B); cell.Writable(&m.Heap) && (in.X == 0 || v.In(value.Kinds(in.C)) && cell.Direct().In(plainContent)) {
			*cell.Direct() = v
			continue
		}
		goto slow
	storeInt:
		if to := regs.At(in.A); to.UpdateInt(i) {
			continue
		} else if in.X&Guarded == 0 {
			*to = value.Int(i)
			continue
		}
		goto slow
	mixed:
		x = FloatOperation(Operator(in.N), regs.At(in.B).Real(), regs.At(in.C).Real())
	storeFloat:
		// An operand that is no plain number reads as NaN, so one test covers it too.
		if isFinite(x) {
			if to := regs.At(in.A); to.UpdateFloat(x) {
				continue
			} else if in.X&Guarded == 0 {
				*to = value.Float(x)
				continue
			}
		}
		f.pc = in.Next
		if err := m.finishArithmetic(in, regs, r); err != nil {
			return err
		}
		goto reload
	positive:
		if x > 0 {
			goto holds
		} else if x <= 0 {
			goto fails
		}
		goto slow
	equal:
		if a := *regs.At(in.A); a.IsStr() && other.IsStr() {
			if same, decided := value.EqualIfShort(a, *other); !decided {
				goto slow
			} else if !same {
				goto fails
			}
		} else if !isBool(a) || !isBool(*other) {
			goto slow
		} else if a != *other {
			goto fails
		}
	holds:
		if in.X != 0 {
			continue
		}
		goto taken
	fails:
		if in.X == 0 {
			continue
		}
	taken:
		if in.C >= 0 {
			goto jump
		} else if m.turns <= 0 {
			in = value.Offset(in, in.C-InstrSize)
			continue
		}
	again:
		m.turns--
	jump:
		in = value.Offset(in, in.C)
		continue
	detour:
		in = value.Offset(in, in.D)
		continue
	enterOwned:
		flags |= frameOwned
	enter:
		if len(m.frames) < cap(m.frames) && m.turns > 0 && in.D <= callee.arity && in.D >= callee.fewest {
			// The frame is filled in before the checks, so that they have the processor's registers to themselves.
			next := value.Neighbour(f, 1)
			next.routine, next.fn, next.flags = callee, fn, flags|in.X&NeedsValue
			next.base = f.base + int32(uint32(in.A)/value.Size)
			if int(next.base+callee.registers) > len(m.stack) {
				goto slow
			}
			for k := in.D; k < callee.arity; k++ {
				*regs.At(in.A + (k+1)*value.Size) = value.Element(callee.Params, k).Default
			}
			for k := len(callee.accepts); k > 0; k-- {
				if !regs.Shift(in.A).At(int32(k) * value.Size).In(callee.accepts[k-1]) {
					goto slow
				}
			}
			f.pc = in.Next
			m.effects |= callee.effects
			f, r, regs, in = next, callee, regs.Shift(in.A), callee.start
			m.turns--
			if f.flags&frameOwned != 0 {
				*regs.At(0) = f.fn.Owner().Value()
			}
			m.frames = m.frames[:len(m.frames)+1]
			continue
		}
		goto slow
	leave:
		m.frames = m.frames[:len(m.frames)-1]
		if f.flags&frameEntry != 0 {
			return nil
		}
		regs = regs.Unshift((f.base - value.Neighbour(f, -1).base) * value.Size)
		f = value.Neighbour(f, -1)
		r = f.routine
		in = value.Element(r.instrs, f.pc-1)
		continue
	slow:
		f.pc = in.Next
		if err := m.finishInstr(in, regs, f); err != nil {
			return err
		}
		goto reload
	}
}

const (
	// storable is the kinds that a list can take as they are.
	storable = value.Anything &^ (value.Sequences | value.Sorted | 1<<value.KindVoid)
	// plainContent is what a cell may hold for an assignment simply to replace it.
	plainContent = value.Anything &^ (1<<value.KindVoid | 1<<value.KindBox)
	// alwaysTrue is the kinds that are true under Rules.Truthiness, whatever they hold.
	alwaysTrue = value.Sequences | value.Sorted | 1<<value.KindObject | 1<<value.KindFunc
)

func isStorable(v value.Value) bool { return v.IsInt() || v.In(storable) }

func isBool(v value.Value) bool { return v.IsTrue() || v.IsFalse() }

// writable returns the list that an intrinsic may change in place, or nil.
func writable(v *value.Value, in *Instr) *value.List {
	if l := v.ListOnly(); l != nil && (in.X&Copying == 0 || l.Owned()) {
		return l
	}
	return nil
}
