package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// freeName lowers x if it is a name that may be a caller's variable.
func (l *Lowerer) freeName(x syntax.Expr) (free *ir.Name, ok bool) {
	if ident, isName := syntax.Unparen(x).(*syntax.Ident); isName {
		free, ok = l.name(ident, rules.Lone).(*ir.Name)
	}
	return free, ok
}

func (l *Lowerer) call(x *syntax.Call, c *chain) ir.Expr {
	if stages := l.pipeline(x, c); stages != nil {
		return l.fuse(stages, c)
	}
	out := &ir.Call{At: x.Span}
	if x.Qualifier != nil {
		out.Site.Qualifier = x.Qualifier.Name
	}
	switch fun := x.Fun.(type) {
	case *syntax.Member:
		out.At, out.Site.Name = source.Span{Start: fun.Name.Start, End: x.End}, fun.Name.Name
		return l.method(out, fun.X, fun.Optional, x.Args, c)
	case *syntax.Ident:
		if x.Library == nil {
			l.bare(out, fun)
			break
		}
		if x.Optional {
			c.flags |= vm.Lenient
		}
		out.Receiver, out.Site.Name, out.Site.Library = ir.Constant(value.Null()), fun.Name, x.Library.Name
	default:
		out.Callee = l.link(fun, c, false)
		if c.tolerant {
			out.Callee = c.cutIf(empty, out.Callee)
		}
	}
	out.Flags = c.flags
	l.arguments(out, x.Args)
	l.intrinsic(out)
	return out
}

// bare settles what a call without a receiver starts from.
func (l *Lowerer) bare(out *ir.Call, fun *syntax.Ident) {
	standard := naming.Standard(l.Vocabulary)
	out.Site.Name, out.Site.Mode, out.Site.Library = fun.Name, rules.Bare, standard
	switch {
	case out.Site.Qualifier != "":
		out.Receiver = new(ir.Self)
	case !l.CallsVariables || !l.fn.seesCallers && l.resolved.FreeName(fun) != nil:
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
	receiver := l.Marks.Expr(l.receiver(written, out.Site.Name, c), written.Range())
	if l.fn.giveUp != nil {
		receiver = l.withoutCode(receiver)
	}
	free, _ := receiver.(*ir.Name)
	isLibrary := free != nil && l.libraries.Has(l.Vocabulary, free.Site.Name)
	mayBeVariable := free != nil && !isLibrary && !l.LexicalNames
	if mayBeVariable {
		free.Site.Mode = rules.Lone
	}
	if free != nil {
		out.Site.Library = free.Site.Name
	} else if nameOf(written) == "self" {
		out.Site.Mode = rules.OnSelf
	}
	mayLack := optional && l.MissingIsError
	// A library reads as null, but is no reason to cut the chain short.
	mustExist := isLibrary && l.MissingIsError
	call := l.guarded((optional || c.tolerant) && !mustExist, receiver, c, func(receiver ir.Expr) ir.Expr {
		out.Receiver, out.Flags = receiver, c.flags
		if mayLack {
			out.Flags |= vm.Lenient | vm.MissingIsVoid | vm.NeedsValue
		}
		l.arguments(out, args)
		l.intrinsic(out)
		if !mayBeVariable || !l.mutates(out.Site.Name) {
			return out
		}
		// The receiver may be a caller's variable, which has to get the change.
		declare, held := temporary(receiver)
		out.Receiver = held
		keep, result := temporary(out)
		store := &ir.Eval{X: ir.CallNative(out.At, l.helpers.storeBack, text(free.Site.Name), held)}
		return &ir.Do{Body: []ir.Stmt{declare, keep, store}, Result: result}
	})
	if mayLack {
		return c.cutIf(void, call)
	}
	return call
}

// receiver lowers what a method is called on, in a form through which the method can change a variable.
func (l *Lowerer) receiver(x syntax.Expr, method string, c *chain) ir.Expr {
	ident, _ := x.(*syntax.Ident)
	switch v := l.lookup(x); {
	case l.lookup(l.changedItemBase(x, method)) != nil:
		return l.aliasOr(x, true)
	case v != nil && v.Shared && l.mutates(method):
		return &ir.Cell{Var: v.Var}
	case l.LexicalNames && l.resolved.FreeName(ident) != nil && l.libraries.Has(l.Vocabulary, ident.Name):
		return &ir.Name{At: ident.Span, Site: vm.Site{Name: ident.Name}}
	}
	return l.link(x, c, false)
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
	swaps := l.References && out.Site.Name == "swap" && (out.Site.Mode == rules.Bare || out.Site.Library == naming.Standard(l.Vocabulary))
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
	if _, member := x.(*syntax.Member); (!member || !isSimple(x, 1)) && l.lookup(x) == nil {
		return l.stored(x)
	}
	cell := l.expr(&syntax.Borrow{Span: x.Range(), X: x})
	return &ir.Cond{Cond: &ir.IsKind{X: l.expr(x), Kinds: shared}, Then: cell, Else: l.stored(x)}
}
