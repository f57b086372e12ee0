package lower

import (
	"math"
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

func text(s string) ir.Expr   { return ir.Constant(value.Str(s)) }
func integer(i int64) ir.Expr { return ir.Constant(value.Int(i)) }

// An expression is lowered for one of four uses, each asking more than the one before:
//   - optional: its value may be void, and may be lent by a variable;
//   - expr: it is looked at; where void reads as null, it is null;
//   - stored: it may be kept;
//   - needed: it may be kept, and is not void.

func (l *Lowerer) expr(x syntax.Expr) ir.Expr {
	lowered := l.optional(x)
	if l.VoidIsNull {
		needValue(lowered)
	}
	return lowered
}

func (l *Lowerer) stored(x syntax.Expr) ir.Expr { return l.share(x, l.expr(x)) }

func (l *Lowerer) needed(x syntax.Expr) ir.Expr {
	lowered := l.optional(x)
	v := l.lookup(nameOf(x))
	if _, block := syntax.Unparen(x).(*syntax.BlockExpr); !l.VoidIsNull && (block || v != nil && v.unset) {
		lowered = &ir.Call{At: x.Range(), Native: l.helpers.identity, Args: []ir.Expr{lowered}}
	}
	needValue(lowered)
	return l.share(x, lowered)
}

// needValue makes the calls whose result is x's ask for a value.
func needValue(x ir.Expr) {
	switch x := x.(type) {
	case *ir.Call:
		x.Flags |= vm.NeedsValue
	case *ir.Cond:
		needValue(x.Then)
		needValue(x.Else)
	case *ir.Do:
		needValue(x.Result)
	}
}

// share wraps the lowered form of x if a variable may only be lending it.
func (l *Lowerer) share(x syntax.Expr, lowered ir.Expr) ir.Expr {
	if v := l.lookup(nameOf(x)); v != nil && v.lends || isReference(x) || l.itemBase(x) != "" {
		return &ir.Share{X: lowered}
	}
	return lowered
}

func (l *Lowerer) storedAll(xs []syntax.Expr) []ir.Expr {
	lowered := make([]ir.Expr, len(xs))
	for i, x := range xs {
		lowered[i] = l.stored(x)
	}
	return lowered
}

// constant returns the value of a literal.
func (l *Lowerer) constant(x syntax.Expr) (value.Value, bool) {
	switch x := x.(type) {
	case *syntax.Null:
		return value.Null(), true
	case *syntax.Bool:
		return value.Bool(x.Value), true
	case *syntax.NumberLit:
		return l.Number(l.heap, x.Value), true
	case *syntax.VersionLit:
		return value.Version(x.Value).Value(), true
	case *syntax.String:
		return value.Str(x.Value), true
	case *syntax.Blob:
		return value.Blob(string(x.Bytes)), true
	}
	return value.Void(), false
}

func (l *Lowerer) optional(x syntax.Expr) ir.Expr {
	l.heap.Step(1)
	if v, ok := l.constant(x); ok {
		return ir.Constant(v)
	}
	switch x := x.(type) {
	case *syntax.Ident:
		return l.name(x, rules.Lone)
	case *syntax.Paren:
		return l.optional(x.X)
	case *syntax.Template:
		return l.template(x)
	case *syntax.RangeLit:
		return ir.CallNative(x.Span, l.numberRange(x).builder())
	case *syntax.TypeRef:
		return l.typeRef(x)
	case *syntax.Tuple:
		return &ir.List{At: x.Span, Items: l.storedAll(x.Items), Tuple: true}
	case *syntax.List:
		return &ir.List{At: x.Span, Items: l.storedAll(x.Items)}
	case *syntax.Set:
		return ir.CallNative(x.Span, l.helpers.set, &ir.List{At: x.Span, Items: l.storedAll(x.Items)})
	case *syntax.Map:
		pairs := &ir.List{At: x.Span}
		for _, entry := range x.Entries {
			pairs.Items = append(pairs.Items, l.stored(entry.Key), l.stored(entry.Value))
		}
		return ir.CallNative(x.Span, l.helpers.pairs, pairs)
	case *syntax.Unary:
		return l.unary(x)
	case *syntax.Binary:
		return l.binary(x)
	case *syntax.Cast:
		return &ir.Cast{At: x.Span, X: l.stored(x.X), Type: l.Type(x.Type)}
	case *syntax.Cond:
		return &ir.Cond{At: x.Cond.Range(), Cond: l.expr(x.Cond), Then: l.share(x.Then, l.optional(x.Then)), Else: l.share(x.Else, l.optional(x.Else))}
	case *syntax.Arrow:
		return l.closure(x)
	case *syntax.New:
		return l.newObject(x)
	case *syntax.BlockExpr:
		return l.yielding(func() []ir.Stmt { return l.branch(x.Block) })
	case *syntax.SwitchExpr:
		return l.yielding(func() []ir.Stmt { return []ir.Stmt{l.switchStmt(x.Switch)} })
	case *syntax.AsyncExpr:
		return l.task(x.Span, x.X, func() []ir.Stmt { return []ir.Stmt{l.returns(x.Span, x.X)} })
	}
	return l.chain(x, new(chain))
}

func (l *Lowerer) self(at source.Span) ir.Expr {
	if l.fn.callersSelf {
		return ir.CallNative(at, l.helpers.callerSelf)
	}
	return new(ir.Self)
}

func (l *Lowerer) name(x *syntax.Ident, mode uint8) ir.Expr {
	switch v := l.lookup(x.Name); {
	case v != nil && v.derived != nil:
		return v.derived
	case v != nil && (!l.ThisKeyword || x.Name != "self" && x.Name != "super"):
		return ir.Read(v.Var)
	case x.Name == "self":
		return l.self(x.Span)
	case x.Name == "super":
		return ir.CallNative(x.Span, l.helpers.parent, l.self(x.Span))
	case x.Name == "this" && l.ThisKeyword:
		return new(ir.This)
	}
	return &ir.Name{At: x.Span, Site: vm.Site{Name: x.Name, Mode: mode}}
}

// head lowers what stands before a dot.
func (l *Lowerer) head(x syntax.Expr) ir.Expr {
	if ident, ok := x.(*syntax.Ident); ok {
		return l.name(ident, rules.Head)
	}
	return l.expr(x)
}

func (l *Lowerer) typeRef(x *syntax.TypeRef) ir.Expr {
	d, path := l.Dialect, names(x.Path)
	return ir.CallNative(x.Span, vm.Helper("type", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		return d.FindType(m, path, m.Self()).Value(), nil
	}))
}

func names(path []syntax.Ident) []string {
	segments := make([]string, len(path))
	for i, segment := range path {
		segments[i] = segment.Name
	}
	return segments
}

func (l *Lowerer) template(x *syntax.Template) ir.Expr {
	if len(x.Holes) == 0 {
		return text(x.Texts[0])
	}
	out := &ir.Concat{At: x.Span}
	for i, piece := range x.Texts {
		if piece != "" {
			out.Parts = append(out.Parts, text(piece))
		}
		if i < len(x.Holes) {
			out.Parts = append(out.Parts, l.stored(x.Holes[i]))
		}
	}
	return out
}

func (l *Lowerer) unary(x *syntax.Unary) ir.Expr {
	switch x.Op {
	case syntax.Not:
		return &ir.Not{At: x.Span, X: l.expr(x.X)}
	case syntax.Neg:
		return &ir.Negate{At: x.Span, X: l.expr(x.X)}
	case syntax.Typeof:
		return ir.CallNative(x.Span, l.helpers.typeOf, l.expr(x.X))
	case syntax.Typename:
		return ir.CallNative(x.Span, l.helpers.typeName, l.expr(x.X))
	case syntax.Await:
		return ir.CallNative(x.Span, l.helpers.await, l.stored(x.X))
	case syntax.Ref:
		if v := l.lookup(nameOf(x.X)); v != nil {
			return l.refer(x.Span, v)
		}
		return l.aliasOr(x.X, true)
	default:
		return &ir.Share{X: l.expr(x.X)}
	}
}

// refer turns a variable into a reference, if it is none yet, and gives that.
func (l *Lowerer) refer(at source.Span, v *variable) ir.Expr {
	turn := &ir.Assign{Var: v.Var, Value: ir.CallNative(at, l.helpers.refer, ir.Read(v.Var)), Raw: true}
	return &ir.Do{Body: []ir.Stmt{turn}, Result: ir.Read(v.Var)}
}

func (l *Lowerer) binary(x *syntax.Binary) ir.Expr {
	switch x.Op {
	case syntax.And, syntax.Or:
		return &ir.Logical{At: x.OpSpan, Or: x.Op == syntax.Or, X: l.expr(x.X), Y: l.expr(x.Y)}
	case syntax.Coalesce:
		declare, left := temporary(l.stored(x.X))
		return &ir.Do{Body: []ir.Stmt{declare}, Result: &ir.Cond{Cond: &ir.IsKind{X: left, Kinds: empty}, Then: l.stored(x.Y), Else: left}}
	case syntax.Eq, syntax.Ne:
		if _, null := x.Y.(*syntax.Null); null {
			test := &ir.IsKind{X: l.expr(x.X), Kinds: 1 << value.KindNull}
			if x.Op == syntax.Ne {
				return &ir.Not{X: test}
			}
			return test
		}
	default:
	}
	return l.operation(x.OpSpan, x.Op, l.expr(x.X), l.expr(x.Y), false)
}

// operation relies on syntax.Op and vm.Operator listing the binary operators in the same order.
func (l *Lowerer) operation(at source.Span, op syntax.Op, x, y ir.Expr, compound bool) ir.Expr {
	return &ir.Binary{At: at, Op: vm.Add + vm.Operator(op-syntax.Add), X: x, Y: y, Compound: compound && l.Shares}
}

// yielding lowers statements that are used for their value, which a return inside them gives.
func (l *Lowerer) yielding(lower func() []ir.Stmt) ir.Expr {
	declare, result := temporary(nil)
	outer, loops := l.fn.yields, l.fn.loops
	if l.JumpsLeaveBlocks {
		declare.Value = ir.Constant(value.Null())
	} else {
		l.fn.loops = nil // break and continue do not escape
	}
	y := &yield{result: declare.Var, label: new(ir.Label)}
	l.fn.yields = y
	body := lower()
	l.fn.yields, l.fn.loops = outer, loops
	return &ir.Do{Body: []ir.Stmt{declare, &ir.Block{Label: y.label, Body: body}}, Result: result}
}

func (l *Lowerer) closure(x *syntax.Arrow) ir.Expr {
	closure := &ir.Closure{Func: l.arrow(x)}
	switch {
	case !l.ArrowsJoinObjects:
		closure.Owner = ir.CallNative(x.Span, l.helpers.home)
	case l.fn.building != nil:
		closure.Owner = ir.Read(l.fn.building)
	}
	return closure
}

func (l *Lowerer) newObject(x *syntax.New) ir.Expr {
	out := &ir.Object{At: x.Span, Var: new(ir.Var), Parent: l.self(x.Span)}
	outer := l.fn.building
	if outer != nil {
		out.Parent = ir.Read(outer)
	}
	if x.On != nil {
		out.Parent = ir.CallNative(x.On.Range(), l.helpers.on, l.expr(x.On), out.Parent)
	}
	l.fn.building = out.Var
	constants := l.newFields(x, out)
	l.fn.building = outer
	var made ir.Expr = out
	for _, name := range constants {
		made = ir.CallNative(x.Span, l.helpers.makeConst, made, text(name))
	}
	switch {
	case x.Root:
		return ir.CallNative(x.Span, l.helpers.makeRoot, made)
	case x.Type == nil:
		return made
	}
	made = &ir.Cast{At: source.Span{Start: x.Start, End: x.Type.End}, X: made, Type: l.Type(x.Type)}
	if l.Constructors {
		return ir.CallNative(x.Span, l.helpers.construct, made)
	}
	return made
}

// mostConstFields bounds the chain of calls that marks the const fields of a new object.
const mostConstFields = 500

func (l *Lowerer) newFields(x *syntax.New, out *ir.Object) (constants []string) {
	positions := make(map[string]int, len(x.Fields))
	for _, field := range x.Fields {
		written, name := field.Value, field.Key.Name.Name
		if written == nil {
			written = &field.Key.Name
		}
		v := l.needed(written)
		if field.Type != nil {
			v = &ir.Cast{At: field.Span, X: v, Type: l.Type(field.Type)}
		}
		if field.Const && !slices.Contains(constants, name) {
			if constants = append(constants, name); len(constants) > mostConstFields {
				value.Abort(l.file.Errorf(field.Span, "too many const fields in one object"))
			}
		}
		i, repeated := positions[name]
		if !repeated {
			positions[name] = len(out.Keys)
			out.Keys, out.Values = append(out.Keys, name), append(out.Values, v)
			continue
		}
		earlier, ok := out.Values[i].(*ir.Do)
		if !ok {
			earlier = &ir.Do{Result: out.Values[i]}
		}
		out.Values[i] = &ir.Do{Body: append(earlier.Body, &ir.Eval{X: earlier.Result}), Result: v}
	}
	return constants
}

// numberRange is a range literal as a first number, a stride and a count. The stride is 0 if the step is.
type numberRange struct{ first, stride, count int64 }

func (l *Lowerer) numberRange(x *syntax.RangeLit) numberRange {
	whole := func(n *syntax.NumberLit) int64 { return l.Number(l.heap, n.Value).ToInt() }
	first, limit, step := whole(x.First), whole(x.Limit), int64(1)
	if x.Step != nil {
		step = max(whole(x.Step), -math.MaxInt64)
	}
	if step == 0 {
		return numberRange{}
	}
	direction, span := int64(1), uint64(limit)-uint64(first)
	if limit < first {
		direction, span = -1, -span
	}
	if step < 0 {
		first, direction, step = limit-direction, -direction, -step
	}
	count := span / uint64(step)
	if span%uint64(step) != 0 {
		count++
	}
	return numberRange{first, direction * step, int64(min(count, math.MaxInt64))}
}

func (r numberRange) builder() *vm.Native {
	return vm.Helper("range", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		if r.stride == 0 {
			return value.Void(), vm.Failf("RangeStep", "the step of a range cannot be 0")
		}
		m.ChargeEach(r.count, value.Size)
		m.Release(int(r.count) * value.Size)
		list := m.NewList(int(r.count))
		for i := range r.count {
			m.Step(1)
			list.Push(&m.Heap, value.Int(r.first+i*r.stride))
		}
		return list.Value(), nil
	})
}
