package lower

import (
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
	v := l.lookup(x)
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
	if v := l.lookup(x); v != nil && v.lends || isReference(x) || l.itemBase(x) != nil {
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
	if l.Marks == nil {
		return l.byKind(x)
	}
	return l.Marks.Expr(l.byKind(x), x.Range())
}

func (l *Lowerer) byKind(x syntax.Expr) ir.Expr {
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
		return l.list(x.Span, x.Items, l.stored)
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
		return &ir.Cast{At: x.Span, X: l.stored(x.X), Type: l.Type(x.Type), Explicit: true}
	case *syntax.Cond:
		return &ir.Cond{At: x.Cond.Range(), Cond: l.expr(x.Cond), Then: l.share(x.Then, l.optional(x.Then)), Else: l.share(x.Else, l.optional(x.Else))}
	case *syntax.Arrow:
		return l.closure(x, false)
	case *syntax.New:
		return l.newObject(x)
	case *syntax.BlockExpr:
		return l.yielding(func() []ir.Stmt { return l.branch(x.Block) })
	case *syntax.SwitchExpr:
		return l.yielding(func() []ir.Stmt { return []ir.Stmt{l.switchStmt(x.Switch)} })
	case *syntax.AsyncExpr:
		return l.task(x, func() []ir.Stmt { return l.result(x.X) })
	case *syntax.UsingExpr:
		return l.hold(x.Span, l.stored(x.X))
	}
	return l.chain(x, new(chain))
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
		if v := l.lookup(x.X); v != nil {
			return l.refer(x.Span, v)
		}
		return l.aliasOr(x.X, true)
	default:
		return &ir.Share{X: l.expr(x.X)}
	}
}

func (l *Lowerer) binary(x *syntax.Binary) ir.Expr {
	switch x.Op {
	case syntax.And, syntax.Or:
		return &ir.Logical{At: x.OpSpan, Or: x.Op == syntax.Or, X: l.expr(x.X), Y: l.expr(x.Y)}
	case syntax.Coalesce:
		return orElse(l.tolerant(x.X), l.stored(x.Y))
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

// list lowers the items of a list, of which some may be spreads.
func (l *Lowerer) list(at source.Span, items []syntax.Expr, item func(syntax.Expr) ir.Expr) ir.Expr {
	first := &ir.List{At: at}
	declare, list := temporary(first)
	body, run := []ir.Stmt{declare}, first // run is the plain items since the latest spread
	extend := func(at source.Span, with ir.Expr) {
		body = append(body, &ir.Eval{X: ir.CallNative(at, l.helpers.spreadItems, list, with)})
	}
	for _, x := range items {
		if spread, ok := x.(*syntax.Spread); ok {
			extend(spread.Span, l.expr(spread.X))
			run = nil
			continue
		}
		if run == nil {
			run = &ir.List{At: at}
			extend(at, run)
		}
		run.Items = append(run.Items, item(x))
	}
	if len(body) == 1 {
		return first
	}
	return &ir.Do{Body: body, Result: list}
}
