package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// chain is the state of a run of members, calls and indexes.
type chain struct {
	flags uint8     // of its calls
	skip  *ir.Label // where ?. goes when it cuts the chain short
}

func (l *Lowerer) chain(x syntax.Expr, c *chain) ir.Expr {
	lowered := l.link(x, c, true)
	if c.skip == nil {
		return lowered
	}
	declare, result := temporary(ir.Constant(value.Null()))
	run := &ir.Block{Label: c.skip, Body: []ir.Stmt{&ir.Assign{Var: declare.Var, Value: lowered}}}
	return &ir.Do{Body: []ir.Stmt{declare, run}, Result: result}
}

// link lowers a chain up to x, which is its end if last is set.
func (l *Lowerer) link(x syntax.Expr, c *chain, last bool) ir.Expr {
	switch x := x.(type) {
	case *syntax.Maybe:
		c.flags |= vm.Lenient
		return l.link(x.X, c, last)
	case *syntax.Borrow:
		if v := l.lookup(nameOf(x.X)); v != nil {
			return l.refer(x.Span, v)
		}
		if free, ok := l.freeName(x.X); ok {
			return ir.CallNative(x.Span, l.helpers.referName, text(free.Site.Name), free)
		}
		c.flags |= vm.WantsRef
		return l.link(syntax.Unparen(x.X), c, last)
	case *syntax.Member:
		return l.guarded(x.Optional, l.link(x.X, c, false), c, func(of ir.Expr) ir.Expr {
			if last && c.flags&vm.WantsRef != 0 {
				return ir.CallNative(x.Name.Span, l.helpers.fieldRef, of, text(x.Name.Name))
			}
			return &ir.Member{At: x.Name.Span, Of: of, Site: vm.Site{Name: x.Name.Name}}
		})
	case *syntax.Index:
		at := source.Span{Start: x.X.Range().End, End: x.End}
		return l.method(&ir.Call{At: at, Site: vm.Site{Name: "at"}}, x.X, false, x.Args, c)
	case *syntax.Call:
		return l.call(x, c)
	case *syntax.Bad, *syntax.Object, *syntax.Array:
		value.Abort(l.file.Errorf(x.Range(), "this cannot stand in an expression"))
	}
	if last {
		return l.expr(x)
	}
	return l.head(x)
}

// freeName lowers x if it is a name that may be a caller's variable.
func (l *Lowerer) freeName(x syntax.Expr) (free *ir.Name, ok bool) {
	if ident, isName := syntax.Unparen(x).(*syntax.Ident); isName {
		free, ok = l.name(ident, rules.Lone).(*ir.Name)
	}
	return free, ok
}

// guarded lowers the step after a receiver, which follows ?. if optional is set.
func (l *Lowerer) guarded(optional bool, receiver ir.Expr, c *chain, step func(receiver ir.Expr) ir.Expr) ir.Expr {
	if optional && l.LenientChains {
		c.flags |= vm.Lenient
	}
	if !optional || l.LenientChains {
		return step(receiver)
	}
	if c.skip == nil {
		c.skip = new(ir.Label)
	}
	prepare, receiver := once(receiver)
	cut := ir.When(source.Span{}, &ir.IsKind{X: receiver, Kinds: empty}, &ir.Break{Label: c.skip})
	return &ir.Do{Body: append(prepare, cut), Result: step(receiver)}
}

func (l *Lowerer) call(x *syntax.Call, c *chain) ir.Expr {
	out := &ir.Call{At: x.Span}
	if x.Qualifier != nil {
		out.Site.Qualifier = x.Qualifier.Name
	}
	switch fun := x.Fun.(type) {
	case *syntax.Member:
		out.At, out.Site.Name = source.Span{Start: fun.Name.Start, End: x.End}, fun.Name.Name
		return l.method(out, fun.X, fun.Optional, x.Args, c)
	case *syntax.Ident:
		l.bare(out, fun)
	default:
		out.Callee = l.link(fun, c, false)
	}
	out.Flags = c.flags
	l.arguments(out, x.Args)
	return out
}

// bare settles what a call without a receiver starts from.
func (l *Lowerer) bare(out *ir.Call, fun *syntax.Ident) {
	standard := library.Standard(l.Vocabulary)
	out.Site.Name, out.Site.Mode, out.Site.Library = fun.Name, rules.Bare, standard
	switch {
	case out.Site.Qualifier != "":
		out.Receiver = new(ir.Self)
	case !l.CallsVariables:
		out.Receiver = ir.Constant(value.Null())
	default:
		// A variable that holds a function comes first, but any other does not hide the library's.
		held := l.name(fun, rules.VariableOnly)
		if _, free := held.(*ir.Name); free || l.libraries.Find(l.Vocabulary, standard, fun.Name) != nil {
			out.Receiver = held
		} else {
			out.Callee = held
		}
	}
}

func (l *Lowerer) method(out *ir.Call, written syntax.Expr, optional bool, args []syntax.Arg, c *chain) ir.Expr {
	var receiver ir.Expr
	if l.lookup(l.changedItemBase(written, out.Site.Name)) != nil {
		receiver = l.aliasOr(written, true)
	} else {
		receiver = l.link(written, c, false)
	}
	free, _ := receiver.(*ir.Name)
	variable := true
	if free != nil {
		out.Site.Library = free.Site.Name
		if variable = !l.libraries.Has(l.Vocabulary, free.Site.Name); variable {
			free.Site.Mode = rules.Lone
		}
	} else if nameOf(written) == "self" {
		out.Site.Mode = rules.OnSelf
	}
	return l.guarded(optional, receiver, c, func(receiver ir.Expr) ir.Expr {
		out.Receiver, out.Flags = receiver, c.flags
		l.arguments(out, args)
		if l.intrinsic(out); free == nil || !variable || !l.mutates(out.Site.Name) {
			return out
		}
		// The receiver may be a caller's variable, which has to get the change.
		declare, held := temporary(receiver)
		out.Receiver = held
		keep, result := temporary(out)
		store := &ir.Eval{X: ir.CallNative(out.At, l.helpers.storeBack, text(free.Site.Name), held)}
		return &ir.Do{Body: []ir.Stmt{declare, keep, store}, Result: result}
	})
}

func (l *Lowerer) intrinsic(out *ir.Call) {
	if out.Site.Arguments != nil || out.Site.Qualifier != "" || out.Flags&vm.WantsRef != 0 {
		return
	}
	push, set := "push", "set"
	if l.Vocabulary == library.Current {
		push, set = "push_back", "replace"
	}
	switch name, n := out.Site.Name, len(out.Args); {
	case name == "len" && n == 0:
		out.Intrinsic = ir.Length
	case name == "at" && n == 1:
		out.Intrinsic = ir.Item
	case name == push && n == 1:
		out.Intrinsic = ir.Push
	case name == set && n == 2:
		out.Intrinsic = ir.SetItem
	}
	if out.Intrinsic >= ir.Push && !l.Shares {
		out.Flags |= vm.Copying
	}
}

func (l *Lowerer) arguments(out *ir.Call, args []syntax.Arg) {
	if slices.ContainsFunc(args, func(arg syntax.Arg) bool { return arg.Name != nil }) {
		out.Site.Arguments = make([]string, len(args))
	}
	lastEffect := -1
	for i, arg := range args {
		if !isSimple(arg.Value, 4) {
			lastEffect = i
		}
	}
	swaps := l.References && out.Site.Name == "swap" && (out.Site.Mode == rules.Bare || out.Site.Library == library.Standard(l.Vocabulary))
	for i, arg := range args {
		if arg.Name != nil {
			out.Site.Arguments[i] = arg.Name.Name
		}
		var lowered ir.Expr
		switch {
		case l.References && isReference(arg.Value):
			lowered = l.expr(arg.Value)
		case swaps:
			lowered = l.swapped(arg.Value)
		case l.Shares || i < lastEffect || isReference(arg.Value):
			lowered = l.stored(arg.Value)
		default:
			lowered = l.expr(arg.Value) // lent for the length of the call
		}
		out.Args = append(out.Args, lowered)
	}
}

// isSimple tells whether x plainly changes no variable. It looks only so deep.
func isSimple(x syntax.Expr, depth int) bool {
	if depth == 0 {
		return false
	}
	switch x := syntax.Unparen(x).(type) {
	case *syntax.Ident, *syntax.NumberLit, *syntax.String, *syntax.Bool, *syntax.Null, *syntax.Arrow:
		return true
	case *syntax.Member:
		return isSimple(x.X, depth)
	case *syntax.Binary:
		return isSimple(x.X, depth-1) && isSimple(x.Y, depth-1)
	case *syntax.Index:
		return len(x.Args) == 1 && isSimple(x.X, depth-1) && isSimple(x.Args[0].Value, depth-1)
	}
	return false
}

// swapped lowers an argument of swap, where a variable or field that holds a shared kind stands for its cell.
func (l *Lowerer) swapped(x syntax.Expr) ir.Expr {
	const shared = value.Sequences | value.Sorted | 1<<value.KindPrompt
	if _, member := x.(*syntax.Member); (!member || !isSimple(x, 1)) && l.lookup(nameOf(x)) == nil {
		return l.stored(x)
	}
	cell := l.expr(&syntax.Borrow{Span: x.Range(), X: x})
	return &ir.Cond{Cond: &ir.IsKind{X: l.expr(x), Kinds: shared}, Then: cell, Else: l.stored(x)}
}
