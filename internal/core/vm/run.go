package vm

import "example.com/weft/internal/core/value"

// run executes the top frame until a frame returns to Go, the task is suspended or an error is raised.
//
// Each case handles what is common and continues; whatever is left falls out of the switch to the one call at the
// end. Nothing is live across that call, so the loop's variables stay in machine registers. For the same reason a
// case may use only functions that are inlined, and the compiler stops inlining into a function that grows much
// larger than this one: TestLoopMakesNoCalls guards both.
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
			fn     *value.Func
			callee *routine
			flags  uint8
		)
		switch in.Op & lastOp {
		case OpMove:
			*regs.At(in.A) = *regs.At(in.B)
			continue
		case OpConst:
			*regs.At(in.A) = r.consts[in.B]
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
			v := *regs.At(in.B)
			if v.In(value.Kinds(in.C)) || r.caches[value.Neighbour(in, 1).C].isInstance(v.Object(), m.Epoch) {
				*regs.At(in.A) = v
			} else if in.X&Widen != 0 && v.IsInt() {
				*regs.At(in.A) = value.Float(float64(v.Int()))
			} else if x = v.Float(); in.X&Truncate != 0 && v.IsFloat() && x < 1<<63 && x > -1<<63 {
				*regs.At(in.A) = value.Int(int64(x))
			} else {
				goto slow
			}
			in = value.Neighbour(in, 1)
			continue

		case OpAdd:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsInt() && b.IsInt() {
				i = a.Int() + b.Int()
				if (i^a.Int())&(i^b.Int()) >= 0 {
					goto storeInt
				}
			} else if a.IsFloat() && b.IsFloat() {
				x = a.Float() + b.Float()
				goto storeFloat
			} else {
				goto mixed
			}
		case OpSub:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsInt() && b.IsInt() {
				i = a.Int() - b.Int()
				if (a.Int()^b.Int())&(i^a.Int()) >= 0 {
					goto storeInt
				}
			} else if a.IsFloat() && b.IsFloat() {
				x = a.Float() - b.Float()
				goto storeFloat
			} else {
				goto mixed
			}
		case OpMul:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsFloat() && b.IsFloat() {
				x = a.Float() * b.Float()
				goto storeFloat
			} else if !a.IsInt() || !b.IsInt() {
				goto mixed
			} else if i = a.Int() * b.Int(); narrow(a.Int(), b.Int()) || productFits(a.Int(), b.Int()) {
				goto storeInt
			}
		case OpDiv:
			if a, b := regs.At(in.B), regs.At(in.C); !a.IsInt() || !b.IsInt() {
				if divisor := b.Real(); divisor != 0 {
					x = a.Real() / divisor
					goto storeFloat
				}
			} else if a.Int() >= 0 && b.Int() > 0 {
				i = quotient(a.Int(), b.Int())
				goto storeInt
			}
		case OpRatio:
			a, b := regs.At(in.B), regs.At(in.C)
			x = a.Real() / b.Real()
			if a.IsInt() && b.IsInt() {
				if !narrow(a.Int(), b.Int()) || b.Int() == 0 {
					goto slow
				}
				i = int64(x)
				if float64(i) == x {
					goto storeInt
				}
			}
			if b.Real() != 0 {
				goto storeFloat
			}
		case OpMod:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsInt() && b.IsInt() && a.Int() >= 0 && b.Int() > 0 {
				i = a.Int() - quotient(a.Int(), b.Int())*b.Int()
				goto storeInt
			}
		case OpAddI:
			if a := regs.At(in.B); !a.IsInt() {
				x = a.Real() + float64(in.C)
				goto storeFloat
			} else if i = a.Int() + int64(in.C); (i^a.Int())&(i^int64(in.C)) >= 0 {
				goto storeInt
			}
		case OpMulI:
			if a := regs.At(in.B); !a.IsInt() {
				x = a.Real() * float64(in.C)
				goto storeFloat
			} else if i = a.Int() * int64(in.C); narrow(a.Int(), 0) || productFits(a.Int(), int64(in.C)) {
				goto storeInt
			}
		case OpDivI:
			if a := regs.At(in.B); !a.IsInt() {
				x = a.Real() / float64(in.C)
				goto storeFloat
			} else if a.Int() >= 0 {
				i = quotient(a.Int(), int64(in.C))
				goto storeInt
			}
		case OpModI:
			if a := regs.At(in.B); a.IsInt() && a.Int() >= 0 {
				i = a.Int() - quotient(a.Int(), int64(in.C))*int64(in.C)
				goto storeInt
			}
		case OpFloatK:
			x = FloatOperation(Operator(in.N), regs.At(in.B).Real(), r.consts[in.C].Float())
			goto storeFloat
		case OpBits:
			if a, b := regs.At(in.B), regs.At(in.C); a.IsInt() && b.IsInt() && (Operator(in.N) < ShiftLeft || uint64(b.Int()) < 64) {
				i = BitOperation(Operator(in.N), a.Int(), b.Int())
				goto storeInt
			}
		case OpNegate:
			if a := regs.At(in.B); !a.IsInt() {
				x = -a.Real()
				goto storeFloat
			} else if i = -a.Int(); i&a.Int() >= 0 {
				goto storeInt
			}

		case OpJump:
			goto jump
		case OpJumpTrue:
			if v := regs.At(in.A); v.IsTrue() {
				goto holds
			} else if v.IsFalse() || v.IsEmpty() && r.Rules.EmptyIsFalse {
				goto fails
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
			} else if x > y || x == y && x < exactInts && x > -exactInts {
				goto fails
			}
		case OpJumpLessI:
			if a := regs.At(in.A); a.IsInt() {
				if a.Int() < int64(in.B) {
					goto holds
				}
				goto fails
			} else if x = a.Real(); x < float64(in.B) {
				goto holds
			} else if x >= float64(in.B) {
				goto fails
			}
		case OpJumpGreaterI:
			if a := regs.At(in.A); a.IsInt() {
				if a.Int() > int64(in.B) {
					goto holds
				}
				goto fails
			} else if x = a.Real(); x > float64(in.B) {
				goto holds
			} else if x <= float64(in.B) {
				goto fails
			}
		case OpJumpEqual:
			other = regs.At(in.B)
			if a := regs.At(in.A); !a.IsInt() || !other.IsInt() {
				goto equalTexts
			} else if a.Int() == other.Int() {
				goto holds
			}
			goto fails
		case OpJumpEqualK:
			other = &r.consts[in.B]
			goto equalTexts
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
			counter, limit := regs.At(in.A), regs.At(in.B)
			// Anything else is left to the instructions that follow, which do the same in full.
			i = counter.Int() + int64(in.N)
			if limit.IsInt() && i-int64(in.D) < limit.Int() &&
				i > counter.Int() && m.turns > 0 && counter.UpdateInt(i) {
				goto again
			}
			continue
		case OpIterNext:
			subject, index := regs.At(in.A), regs.At(in.A+2*value.Size)
			i = index.Int() + 1
			if i >= regs.At(in.A+value.Size).Int() {
				continue
			}
			if m.turns > 0 && in.X == 0 {
				if subject.IsInt() {
					*regs.At(in.B) = value.Int(i)
					index.UpdateInt(i)
					goto again
				} else if l := subject.List(); l != nil && uint64(i) < uint64(l.Len()) {
					*regs.At(in.B) = l.At(int(i))
					index.UpdateInt(i)
					goto again
				}
			}

		case OpField:
			if o := regs.At(in.B).Object(); o != nil {
				c := &r.fields[in.C]
				for c.shape != o.Shape() {
					c = c.earlier
					if c == nil {
						goto slow
					}
				}
				if v := *o.Slot(c.slot); v.Ready() {
					*regs.At(in.A) = v
					continue
				}
			}
		case OpSetField:
			if o := regs.At(in.A).Object(); o != nil {
				c := &r.fields[in.C]
				for c.shape != o.Shape() {
					c = c.earlier
					if c == nil {
						goto slow
					}
				}
				slot, v := o.Slot(c.slot), *regs.At(in.B)
				if v.IsInt() && slot.UpdateInt(v.Int()) {
					continue
				}
				if v.In(c.accepts) && (in.X == 0 || !slot.IsCell()) {
					*slot = v
					continue
				}
			}
		case OpName:
			if c := &r.caches[in.C]; c.epoch == m.Names && c.methods == nil && f.fn.Bound == nil {
				*regs.At(in.A) = c.found.Value()
				continue
			}
		case OpThis:
			*regs.At(in.A) = f.fn.Value()
			continue
		case OpGetCell:
			other = regs.At(in.B).Cell().Direct()
			goto getCell
		case OpSetCell:
			other = regs.At(in.A).Cell().Direct()
			goto setCell
		case OpCapture:
			*regs.At(in.A) = f.fn.Captures[in.B]
			continue
		case OpGetCapture:
			other = f.fn.Captures[in.B].Cell().Direct()
			goto getCell
		case OpSetCapture:
			other = f.fn.Captures[in.A].Cell().Direct()
			goto setCell

		case OpCallMethod:
			c := &r.caches[in.C]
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
				if callee != nil && callee.arity == in.D {
					goto enterOwned
				}
			}
		case OpCallThis:
			fn, callee = f.fn, r
			if callee.arity == in.D && fn.Simple() {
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
				goto skip
			}
			continue
		case OpItem:
			if l, index := regs.At(in.B).List(), regs.At(in.C); l != nil && index.IsInt() && uint64(index.Int()) < uint64(l.Len()) {
				*regs.At(in.A) = l.At(int(index.Int()))
				goto skip
			}
			continue
		case OpPush:
			if l, v := writable(regs.At(in.B), in), *regs.At(in.C); l != nil && v.In(storable) && l.TryPush(v) {
				goto skip
			}
			continue
		case OpSetItem:
			l, index, v := writable(regs.At(in.B), in), regs.At(in.A), *regs.At(in.C)
			if l != nil && index.IsInt() && v.In(storable) && l.TrySet(index.Int(), v) {
				goto skip
			}
			continue
		case lastOp:
			continue
		default:
		}
		goto slow

	getCell:
		// A cell that refers to a field or an item looks void.
		if !other.IsVoid() {
			*regs.At(in.A) = *other
			continue
		}
		goto slow
	setCell:
		if v := *regs.At(in.B); in.X == 0 || v.In(value.Kinds(in.C)) && other.In(plainContent) {
			*other = v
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
		x = FloatOperation(Operator(in.N&0xFF), regs.At(in.B).Real(), regs.At(in.C).Real())
	storeFloat:
		// An operand that is no plain number reads as NaN, so one test covers it too.
		if x == x { // false for NaN
			if to := regs.At(in.A); to.UpdateFloat(x) {
				continue
			} else if in.X&Guarded == 0 {
				*to = value.Float(x)
				continue
			}
		}
		goto slow
	equalTexts:
		if a := regs.At(in.A); !a.IsStr() || !other.IsStr() {
			goto slow
		} else if equal, decided := value.EqualIfShort(*a, *other); !decided {
			goto slow
		} else if !equal {
			goto fails
		}
	holds:
		if in.X == 0 {
			goto jump
		}
		continue
	fails:
		if in.X != 0 {
			goto jump
		}
		continue
	again:
		m.turns--
	jump:
		in = value.Offset(in, in.C)
		continue
	skip:
		in = value.Offset(in, in.D)
		continue
	enterOwned:
		flags |= frameOwned
	enter:
		if len(m.frames) < cap(m.frames) && m.turns > 0 {
			// The frame is filled in before the checks, so that they have the processor's registers to themselves.
			next := value.Neighbour(f, 1)
			next.routine, next.fn, next.flags = callee, fn, flags|in.X&NeedsValue
			next.base = f.base + int32(uint32(in.A)/value.Size)
			if int(next.base+callee.registers) > len(m.stack) {
				goto slow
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
		f = value.Neighbour(f, -1)
		r = f.routine
		in = &r.instrs[f.pc-1]
		regs = regs.Unshift(in.A)
		continue
	slow:
		f.pc = in.Next
		if err := m.step(in); err != nil {
			return err
		}
		goto reload
	}
}

// exactInts bounds the ints that no float rounds.
const exactInts = 1 << 53

// plainContent is what a cell may hold for an assignment simply to replace it.
const plainContent = value.Anything &^ (1<<value.KindVoid | 1<<value.KindBox)

// storable is the kinds that a list can take as they are.
const storable = value.Anything &^ (value.Sequences | value.Sorted | 1<<value.KindVoid)

// writable returns the list that an intrinsic may change in place, or nil.
func writable(v *value.Value, in *Instr) *value.List {
	if l := v.ListOnly(); l != nil && (in.X&Copying == 0 || l.Owned()) {
		return l
	}
	return nil
}
