package compile

import (
	"math"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// inRegister returns the register that x already is in.
func (c *compiler) inRegister(x ir.Expr) (value.Reg, bool) {
	switch x := x.(type) {
	case *ir.Self:
		return 0, true
	case *ir.Local:
		r, local := c.registers[x.Var]
		return r, local && !x.Var.Shared
	}
	return 0, false
}

// operand returns a register that holds x: its own, or a new temporary.
func (c *compiler) operand(x ir.Expr) value.Reg {
	r, ok := c.inRegister(x)
	if !ok {
		r = c.temp()
		c.into(r, x)
	}
	return r
}

// operandBefore is operand for a value that has to outlast the evaluation of later.
func (c *compiler) operandBefore(x ir.Expr, later ...ir.Expr) value.Reg {
	local, ok := x.(*ir.Local)
	if ok && !local.Var.Shared && slices.ContainsFunc(later, func(y ir.Expr) bool { return !c.spares(y, local.Var, 6) }) {
		return c.operand(&ir.Share{X: x})
	}
	return c.operand(x)
}

func (c *compiler) move(to, from value.Reg) {
	if to != from {
		c.emit(vm.Instr{Op: vm.OpMove, A: to, B: from})
	}
}

// source is operand for an instruction that then writes to. If that is the newest temporary, it serves for both.
func (c *compiler) source(x ir.Expr, to value.Reg) value.Reg {
	if _, ok := c.inRegister(x); ok || !c.isScratch(to) {
		return c.operand(x)
	}
	c.into(to, x)
	return to
}

func (c *compiler) isScratch(r value.Reg) bool { return r == c.next-value.Size && r >= c.held }

// into evaluates x into a register, and frees the temporaries that it used.
func (c *compiler) into(to value.Reg, x ir.Expr) {
	next := c.next
	switch x := x.(type) {
	case *ir.Const:
		if i, small := smallInt(x); small {
			c.emit(vm.Instr{Op: vm.OpInt, A: to, B: i})
		} else {
			c.emit(vm.Instr{Op: vm.OpConst, A: to, B: c.constant(x.Value)})
		}
	case *ir.Data:
		c.emitAt(x.At, vm.Instr{Op: vm.OpData, A: to, B: c.constant(x.Template)})
	case *ir.Local:
		c.read(to, x.Var)
	case *ir.Cell:
		if r, local := c.registers[x.Var]; local {
			c.move(to, r)
		} else {
			c.emit(vm.Instr{Op: vm.OpCapture, A: to, B: c.capture(x.Var)})
		}
	case *ir.Self:
		c.move(to, 0)
	case *ir.This:
		c.emit(vm.Instr{Op: vm.OpThis, A: to})
	case *ir.Name:
		c.emitAt(x.At, vm.Instr{Op: vm.OpName, A: to, C: c.site(x.Site)})
	case *ir.Share:
		c.emit(vm.Instr{Op: vm.OpShare, A: to, B: c.source(x.X, to)})
	case *ir.Cast:
		c.cast(to, x)
	case *ir.Member:
		in := vm.Instr{Op: vm.OpField, A: to, B: c.source(x.Of, to), C: c.field(x.Site)}
		if x.Reach {
			in.Op = vm.OpReach
		}
		c.emitAt(x.At, in)
	case *ir.Cond:
		c.choose(to, x.At, x.Cond, x.Then, x.Else)
	case *ir.Coalesce:
		c.into(to, x.X)
		found := c.emit(vm.Instr{Op: vm.OpJumpKind, A: to, B: mask(1<<value.KindVoid | 1<<value.KindNull), X: vm.Unless})
		c.into(to, x.Y)
		c.patch(found)
	case *ir.Do:
		c.scope(func() {
			c.statements(x.Body)
			c.into(to, x.Result)
		})
	case *ir.List:
		c.list(to, x)
	case *ir.Object:
		c.object(to, x, 0)
	case *ir.Concat:
		c.concat(to, x)
	case *ir.Closure:
		c.closure(to, x)
	case *ir.Call:
		c.call(to, x, false)
	case *ir.Next:
		base := c.base(to)
		c.into(base, x.Generator)
		c.emitAt(x.At, vm.Instr{Op: vm.OpResume, A: base})
		c.move(to, base)
	default:
		if isArithmetic(x) {
			c.arithmetic(to, x)
		} else {
			c.choose(to, c.at, x, ir.Constant(value.Bool(true)), ir.Constant(value.Bool(false)))
		}
	}
	c.next = next
}

func (c *compiler) cast(to value.Reg, x *ir.Cast) {
	plain, site := x.Type.Form == value.FormKind, c.site(vm.Site{})
	in := vm.Instr{Op: vm.OpCast, A: to, C: mask(x.Type.Accepts), D: c.typeIndex(x.Type)}
	in.X = flag(plain && x.Type.Kind == value.KindFloat, vm.Widen) | flag(x.Explicit, vm.Explicit)
	in.X |= flag(plain && x.Type.Kind == value.KindInt && (x.Explicit || c.code.Rules.Convert == nil), vm.Truncate)
	if literal, ok := x.X.(*ir.Object); ok {
		in.B = c.base(to)
		c.object(in.B, literal, site)
	} else {
		in.B = c.source(x.X, to)
	}
	c.emitAt(x.At, in)
	c.emit(vm.Instr{Op: vm.OpSite, C: site})
}

func (c *compiler) read(to value.Reg, v *ir.Var) {
	switch r, local := c.registers[v]; {
	case !local:
		c.emit(vm.Instr{Op: vm.OpGetCapture, A: to, B: c.capture(v)})
	case v.Shared:
		c.emit(vm.Instr{Op: vm.OpGetCell, A: to, B: r})
	default:
		c.move(to, r)
	}
}

func smallInt(x ir.Expr) (int32, bool) {
	k, ok := x.(*ir.Const)
	if !ok || !k.Value.IsInt() || k.Value.Int() < -math.MaxInt32 || k.Value.Int() > math.MaxInt32 {
		return 0, false
	}
	return int32(k.Value.Int()), true
}

func isArithmetic(x ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Binary:
		return x.Op < vm.Equal
	case *ir.Negate:
		return true
	}
	return false
}

// arithmetic writes to with its last instruction only, and returns that instruction's index.
func (c *compiler) arithmetic(to value.Reg, x ir.Expr) int {
	if negate, ok := x.(*ir.Negate); ok {
		return c.emitAt(negate.At, vm.Instr{Op: vm.OpNegate, A: to, B: c.source(negate.X, to), N: uint16(vm.Mul)})
	}
	b, _ := x.(*ir.Binary)
	in := vm.Instr{Op: vm.OpBits, A: to, N: uint16(b.Op), X: flag(b.Compound, vm.Compound)}
	in.X |= flag(b.Op == vm.Div && c.code.Rules.ExactDivision, vm.Exact)
	if left, ok := b.X.(*ir.Const); ok && left.Value.IsNumber() && (b.Op == vm.Add || b.Op == vm.Mul) {
		// These commute on the fast path, which has its constant on the right.
		b, in.N = &ir.Binary{At: b.At, Op: b.Op, X: b.Y, Y: b.X}, in.N|vm.Swapped
	}
	if _, ok := c.inRegister(b.X); ok {
		in.B = c.operandBefore(b.X, b.Y)
	} else {
		in.B = c.source(b.X, to)
	}
	i, small := smallInt(b.Y)
	k, _ := b.Y.(*ir.Const)
	switch {
	case b.Op > vm.Mod && small && (b.Op < vm.ShiftLeft || uint32(i) < 64):
		in.Op, in.C = vm.OpBitsI, i
	case b.Op > vm.Mod:
		in.C = c.operand(b.Y)
	case small && (b.Op < vm.Div || i > 0) && (b.Op != vm.Sub || i != 0): // adding 0 would lose the sign of -0.0
		in.Op, in.C = [...]vm.Op{vm.OpAddI, vm.OpAddI, vm.OpMulI, vm.OpDivI, vm.OpModI}[b.Op], i
		if b.Op == vm.Sub {
			in.C = -i
		}
	case k != nil && k.Value.IsFloat() && k.Value.Float() != 0 && b.Op != vm.Mod:
		in.Op, in.C = vm.OpFloatK, c.constant(k.Value)
	default:
		in.Op, in.C = vm.OpAdd+vm.Op(b.Op), c.operand(b.Y)
	}
	return c.emitAt(b.At, in)
}

func (c *compiler) choose(to value.Reg, at source.Span, cond, then, otherwise ir.Expr) {
	skips := c.jumpIf(cond, false, at)
	c.into(to, then)
	end := c.emit(vm.Instr{Op: vm.OpJump})
	c.patch(skips...)
	c.into(to, otherwise)
	c.patch(end)
}

// run evaluates expressions into consecutive new registers, and returns the first.
func (c *compiler) run(xs []ir.Expr) value.Reg {
	first := c.next
	for _, x := range xs {
		c.into(c.temp(), x)
	}
	return first
}

// longestRun bounds the registers that a long literal needs.
const longestRun = 64

func (c *compiler) list(to value.Reg, x *ir.List) {
	flags := flag(x.Tuple, vm.Tuple) | flag(x.Owned, vm.Owned)
	for items := x.Items; ; flags = vm.Extend {
		n := min(len(items), longestRun)
		first := c.run(items[:n])
		c.emitAt(x.At, vm.Instr{Op: vm.OpList, A: to, B: first, N: uint16(n), X: flags})
		c.next, items = first, items[n:]
		if len(items) == 0 {
			return
		}
	}
}

func (c *compiler) concat(to value.Reg, x *ir.Concat) {
	first := c.next
	for parts := x.Parts; len(parts) > 0; {
		n := min(len(parts), longestRun)
		c.run(parts[:n])
		in := vm.Instr{Op: vm.OpConcat, A: first, B: first, N: uint16((c.next - first) / value.Size)}
		parts = parts[n:]
		if len(parts) == 0 {
			in.A = to
		}
		c.emitAt(x.At, in)
		c.next = first + value.Size
	}
}

// object makes an object with room for the fields that the cast at a site adds. Site 0 adds none.
func (c *compiler) object(to value.Reg, x *ir.Object, cast int32) {
	in := vm.Instr{Op: vm.OpObject, A: to, C: int32(len(c.code.Shapes)), D: cast}
	c.code.Shapes = append(c.code.Shapes, c.shape(x.Keys))
	if x.Parent != nil {
		in.B, in.X = c.source(x.Parent, to), vm.Child
	}
	in.X |= flag(x.Adopting, vm.Adopting)
	if c.fillsAtOnce(x) {
		in.X, in.N = in.X|vm.Filled, uint16(c.run(x.Values)/value.Size)
		c.emitAt(x.At, in)
		return
	}
	c.emitAt(x.At, in)
	c.scope(func() {
		c.bind(x.Var, to)
		for i, key := range x.Keys {
			next := c.next
			c.emitAt(x.At, vm.Instr{Op: vm.OpSetField, A: to, B: c.operand(x.Values[i]), C: c.field(vm.Site{Name: key})})
			c.next = next
		}
	})
}

// fillsAtOnce tells whether an object can be made after its values, since nothing could tell the difference.
func (c *compiler) fillsAtOnce(x *ir.Object) bool {
	const most = 32
	if c.Plain || len(x.Values) == 0 || len(x.Values) > most || c.next/value.Size > math.MaxUint16 {
		return false
	}
	return x.Parent == nil && x.Var == nil || !slices.ContainsFunc(x.Values, func(v ir.Expr) bool { return !isSmall(v, 4) })
}

func (c *compiler) closure(to value.Reg, x *ir.Closure) {
	in := vm.Instr{Op: vm.OpClosure, A: to}
	if x.Owner != nil {
		in.B = c.operand(x.Owner)
	}
	inner := c.function(x.Func, c)
	in.C = int32(len(c.code.Closures))
	c.code.Closures = append(c.code.Closures, vm.Closure{Code: inner.code, Captures: inner.captured})
	c.emit(in)
}
