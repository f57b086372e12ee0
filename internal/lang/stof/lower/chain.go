package lower

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// chain is the state of a run of members, calls and indexes.
type chain struct {
	flags uint8     // of its calls
	skip  *ir.Label // where the chain goes when it is cut short
	// tolerant is set if each step is optional, in an edition where a missing one is otherwise an error.
	tolerant bool
	// mayBeVoid is set if such a chain may end in void, for a step that is missing.
	mayBeVoid bool
	// beforeDefault is set on the left of ??, where that does no harm.
	beforeDefault bool
}

func (l *Lowerer) chain(x syntax.Expr, c *chain) ir.Expr {
	lowered := l.link(x, c, true)
	if c.mayBeVoid && !c.beforeDefault {
		lowered = orElse(lowered, ir.Constant(value.Null()))
	}
	if c.skip == nil {
		return lowered
	}
	if l.VoidIsNull {
		needValue(lowered)
	}
	declare, result := temporary(ir.Constant(value.Null()))
	run := &ir.Block{Label: c.skip, Body: []ir.Stmt{&ir.Assign{Var: declare.Var, Value: lowered}}}
	return &ir.Do{Body: []ir.Stmt{declare, run}, Result: result}
}

// tolerant lowers the left side of `??`.
func (l *Lowerer) tolerant(x syntax.Expr) ir.Expr {
	switch inner := syntax.Unparen(x).(type) {
	case *syntax.Member, *syntax.Index, *syntax.Call:
		if l.MissingIsError {
			return l.chain(inner, &chain{tolerant: true, beforeDefault: true})
		}
	}
	return l.stored(x)
}

// link lowers a chain up to x, which is its end if last is set.
func (l *Lowerer) link(x syntax.Expr, c *chain, last bool) ir.Expr {
	switch x := x.(type) {
	case *syntax.Maybe:
		c.flags |= vm.Lenient
		c.tolerant = l.MissingIsError
		return l.link(x.X, c, last)
	case *syntax.Paren:
		if c.tolerant {
			return l.link(x.X, c, last)
		}
	case *syntax.Borrow:
		if v := l.lookup(x.X); v != nil {
			return l.refer(x.Span, v)
		}
		if free, ok := l.freeName(x.X); ok {
			return ir.CallNative(x.Span, l.helpers.referName, text(free.Site.Name), free)
		}
		c.flags |= vm.WantsRef
		return l.link(syntax.Unparen(x.X), c, last)
	case *syntax.Member:
		return l.step(x, c, last)
	case *syntax.Index:
		return l.index(x, c)
	case *syntax.Call:
		call := l.call(x, c)
		if !last && l.VoidIsNull {
			needValue(call)
		}
		return call
	case nil:
		panic("lower: an expression is missing")
	case *syntax.Bad, *syntax.Object, *syntax.Array, *syntax.Spread:
		value.Abort(l.file.Errorf(x.Range(), "this cannot stand in an expression"))
	}
	if last {
		return l.expr(x)
	}
	return l.head(x)
}

// step lowers a dot and a name in a chain.
func (l *Lowerer) step(x *syntax.Member, c *chain, last bool) ir.Expr {
	of := l.link(x.X, c, false)
	wantsRef := last && c.flags&vm.WantsRef != 0
	if l.MissingIsError && (x.Optional || c.tolerant) && !wantsRef && x.Name.Name != "super" {
		if c.tolerant { // the next step takes void, as does ??
			c.mayBeVoid = true
			return l.member(x, of, rules.Optional)
		}
		return c.cutIf(void, l.member(x, of, rules.Optional))
	}
	return l.guarded(x.Optional || c.tolerant, of, c, func(of ir.Expr) ir.Expr {
		if wantsRef {
			return ir.CallNative(x.Name.Span, l.helpers.fieldRef, of, text(x.Name.Name))
		}
		return l.member(x, of, rules.Head)
	})
}

// member lowers the reading of x's name from a value.
func (l *Lowerer) member(x *syntax.Member, of ir.Expr, mode uint8) ir.Expr {
	if l.StepsGoDown && x.Name.Name == "super" {
		return ir.CallNative(x.Name.Span, l.helpers.parent, of)
	}
	return &ir.Member{At: x.Name.Span, Of: of, Site: vm.Site{Name: x.Name.Name, Mode: mode}}
}

func indexSpan(x *syntax.Index) source.Span { return source.Span{Start: x.X.Range().End, End: x.End} }

// index lowers brackets in a chain. They call the method `at`, unless the edition has its own rule for one index.
func (l *Lowerer) index(x *syntax.Index, c *chain) ir.Expr {
	at := indexSpan(x)
	if !l.IndexesByKey || len(x.Args) != 1 || x.Args[0].Name != nil || c.flags&vm.WantsRef != 0 {
		return l.method(&ir.Call{At: at, Site: vm.Site{Name: "at"}}, x.X, false, x.Args, c)
	}
	of, key := l.link(x.X, c, false), x.Args[0].Value
	if l.fn.giveUp != nil {
		of = l.withoutCode(of)
	}
	if !c.tolerant {
		return l.indexOf(at, of, l.expr(key))
	}
	if _, literal := l.constant(key); !literal && l.lookup(key) == nil {
		of = c.cutIf(empty, of) // the index is not evaluated either
	}
	read := l.indexOf(at, of, l.expr(key))
	read.Native, c.mayBeVoid = l.helpers.optionalIndex, true
	return read
}

// indexOf lowers of[key].
func (l *Lowerer) indexOf(at source.Span, of, key ir.Expr) *ir.Call {
	if l.IndexesByKey {
		return &ir.Call{At: at, Native: l.helpers.index, Args: []ir.Expr{of, key}, Intrinsic: ir.Item, Direct: l.helpers.directs.index}
	}
	call := &ir.Call{At: at, Receiver: of, Site: vm.Site{Name: "at"}, Args: []ir.Expr{key}, Flags: vm.NeedsValue}
	l.intrinsic(call)
	return call
}

// guarded lowers the step after a receiver, which follows ?. if optional is set.
func (l *Lowerer) guarded(optional bool, receiver ir.Expr, c *chain, step func(receiver ir.Expr) ir.Expr) ir.Expr {
	if optional && l.LenientChains {
		c.flags |= vm.Lenient
	}
	if !optional || l.LenientChains {
		return step(receiver)
	}
	checked := c.cutIf(empty, receiver)
	checked.Result = step(checked.Result)
	return checked
}

// cutIf gives x, but skips the rest of the chain if x is of one of the kinds.
func (c *chain) cutIf(kinds value.Kinds, x ir.Expr) *ir.Do {
	if c.skip == nil {
		c.skip = new(ir.Label)
	}
	prepare, x := once(x)
	cut := ir.When(source.Span{}, &ir.IsKind{X: x, Kinds: kinds}, &ir.Break{Label: c.skip})
	return &ir.Do{Body: append(prepare, cut), Result: x}
}
