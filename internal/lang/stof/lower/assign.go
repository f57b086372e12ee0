package lower

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// aliasOr lowers a variable's new value, which stays a reference if it is one and allowed is set.
func (l *Lowerer) aliasOr(x syntax.Expr, allowed bool) ir.Expr {
	v := l.lookup(x)
	switch {
	case !allowed:
	case isReference(x):
		return l.expr(x)
	case l.lookup(l.itemBase(x)) != nil:
		return l.chain(syntax.Unparen(x), &chain{flags: vm.WantsRef | vm.Copying})
	case l.CopiesKeepAliases && v != nil && v.derived == nil && l.fn.uses.aliases[v.Name]:
		return ir.CallNative(x.Range(), l.helpers.keepRef, ir.Read(v.Var))
	}
	return l.needed(x)
}

func (l *Lowerer) assign(s *syntax.Assign) ir.Stmt {
	switch target := s.Target.(type) {
	case *syntax.Member:
		return l.assignMember(s, target)
	case *syntax.Index:
		return l.assignIndex(s, target)
	}
	name, v, at := nameOf(s.Target), l.lookup(s.Target), s.Target.Range()
	compound := s.Op != syntax.NoOp
	var x ir.Expr
	if compound {
		x = l.operation(s.OpSpan, s.Op, l.expr(s.Target), l.expr(s.Value), true)
	} else {
		x = l.aliasOr(s.Value, l.References)
	}
	switch {
	case name == "":
		return &ir.Eval{X: fail(at, func() error { return vm.Failf("AssignRootNonObj", "cannot assign to a type") })}
	case v == nil:
		return &ir.Eval{X: ir.CallNative(at, l.helpers.assignName, text(name), x)}
	case v.Const:
		return &ir.Eval{X: ir.CallNative(at, l.helpers.assignConst, text(name), ir.Read(v.Var), x, ir.Constant(value.Bool(compound)))}
	}
	undo, _ := syntax.Unparen(s.Value).(*syntax.Unary)
	raw := !compound && undo != nil && undo.Op == syntax.Deref && nameOf(undo.X) == name
	return &ir.Assign{At: s.Value.Range(), Var: v.Var, Value: x, Raw: raw}
}

// assignMember evaluates the start of a path first if it is computed. The rest of the path follows the value.
func (l *Lowerer) assignMember(s *syntax.Assign, target *syntax.Member) ir.Stmt {
	set := &ir.SetMember{At: target.Name.Span, Site: vm.Site{Name: target.Name.Name}, Compound: s.Op != syntax.NoOp}
	prepare, holder := l.reach(target.X)
	if set.Compound {
		var more []ir.Stmt
		more, holder = once(holder)
		prepare = append(prepare, more...)
		set.Value = l.operation(s.OpSpan, s.Op, &ir.Member{At: set.At, Of: holder, Site: set.Site}, l.expr(s.Value), true)
	} else {
		set.Value = l.needed(s.Value)
	}
	set.Of = holder
	return &ir.Block{Body: append(prepare, set)}
}

// reach lowers the object on the left of an assignment, which some editions make if it is missing.
func (l *Lowerer) reach(x syntax.Expr) (prepare []ir.Stmt, holder ir.Expr) {
	switch x := x.(type) {
	case *syntax.Member:
		prepare, holder = l.reach(x.X)
		if l.AssignmentsMakeNoWay {
			return prepare, l.member(x, holder, rules.Head)
		}
		return prepare, &ir.Member{At: x.Name.Span, Of: holder, Site: vm.Site{Name: x.Name.Name}, Reach: true}
	case *syntax.Ident, *syntax.TypeRef:
		holder = l.head(x)
		if name, free := holder.(*ir.Name); free {
			return nil, orElse(name, ir.CallNative(name.At, l.helpers.openRoot, text(name.Site.Name)))
		}
		return nil, holder
	}
	declare, computed := temporary(l.stored(x))
	return []ir.Stmt{declare}, computed
}

// assignIndex evaluates the collection, the index and the value, in that order.
func (l *Lowerer) assignIndex(s *syntax.Assign, target *syntax.Index) ir.Stmt {
	at := indexSpan(target)
	if len(target.Args) != 1 || target.Args[0].Name != nil {
		value.Abort(l.file.Errorf(at, "an assignment takes exactly one index, without a name"))
	}
	var body []ir.Stmt
	key := target.Args[0].Value
	// What is simple cannot change a variable that has been evaluated before it.
	fixed := func(x ir.Expr, laterIsSimple bool) ir.Expr {
		if prepare, read := once(x); prepare == nil && laterIsSimple {
			return read
		}
		declare, read := temporary(x)
		body = append(body, declare)
		return read
	}
	simpleValue := isSimple(s.Value, 4)
	of := fixed(l.head(target.X), simpleValue && isSimple(key, 4))
	index := fixed(l.expr(key), simpleValue)
	set := &ir.Call{At: at, Native: l.helpers.setIndex, Intrinsic: ir.SetItem, Direct: l.helpers.directs.setIndex}
	if s.Op == syntax.NoOp {
		set.Args = []ir.Expr{of, index, l.needed(s.Value)}
	} else {
		set.Native = l.helpers.updateIndex
		set.Args = []ir.Expr{of, index, l.operation(s.OpSpan, s.Op, l.indexOf(at, of, index), l.expr(s.Value), true)}
	}
	return &ir.Block{Body: append(body, &ir.Eval{X: set})}
}
