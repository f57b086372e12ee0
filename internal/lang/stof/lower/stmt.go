package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// branch lowers a block, or the body of a branch or loop, in a scope of its own.
func (l *Lowerer) branch(s syntax.Stmt) (out []ir.Stmt) {
	if s == nil {
		return nil
	}
	outer := l.fn.block
	l.fn.block = nil
	l.scoped(func() {
		if block, ok := s.(*syntax.Block); ok {
			for _, inner := range block.Stmts {
				out = append(out, l.stmt(inner)...)
			}
		} else {
			out = l.stmt(s)
		}
	})
	if l.fn.block != nil {
		out = []ir.Stmt{&ir.Block{Label: l.fn.block, Body: out}}
	}
	l.fn.block = outer
	return out
}

func (l *Lowerer) stmt(s syntax.Stmt) []ir.Stmt {
	l.heap.Step(1)
	var out ir.Stmt
	switch s := s.(type) {
	case *syntax.Block:
		out = &ir.Block{Body: l.branch(s)}
	case *syntax.Let:
		out = l.let(s)
	case *syntax.Assign:
		out = l.assign(s)
	case *syntax.ExprStmt:
		if !s.Semicolon {
			out = l.returns(s.Span, s.X)
		} else {
			out = &ir.Eval{X: l.optional(s.X)}
		}
	case *syntax.Drop:
		return l.drop(s)
	case *syntax.Return:
		out = l.returns(s.Span, s.Value)
	case *syntax.Jump:
		return l.jump(s)
	case *syntax.If:
		chain := new(ir.If)
		for _, b := range s.Branches {
			chain.Branches = append(chain.Branches, ir.Branch{At: b.Cond.Range(), Cond: l.expr(b.Cond), Body: l.branch(b.Body)})
		}
		chain.Else, out = l.branch(s.Else), chain
	case *syntax.While:
		out = l.loop(s.Span, s.Label, s.Cond, s.Body, nil)
	case *syntax.For:
		l.scoped(func() {
			block := new(ir.Block)
			if s.Init != nil {
				block.Body = []ir.Stmt{l.let(s.Init)}
			}
			block.Body, out = append(block.Body, l.loop(s.Span, s.Label, s.Cond, s.Body, s.Step)), block
		})
	case *syntax.ForIn:
		out = l.forIn(s)
	case *syntax.Switch:
		out = l.switchStmt(s)
	case *syntax.Try:
		out = l.try(s)
	case *syntax.AsyncStmt:
		out = &ir.Eval{X: l.task(s.Span, s.Body, func() []ir.Stmt { return l.branch(s.Body) })}
	default:
		return nil
	}
	return []ir.Stmt{out}
}

// fail is code that raises a new error each time that it runs.
func fail(at source.Span, err func() error) *ir.Call {
	return ir.CallNative(at, vm.Helper("fail", func(*vm.Machine, []value.Value) (value.Value, error) { return value.Void(), err() }))
}

func (l *Lowerer) let(s *syntax.Let) ir.Stmt {
	name := s.Name.Name
	if l.fn.scope.vars[name] != nil {
		return &ir.Eval{X: fail(s.Name.Span, func() error {
			return vm.Failf("DeclareExisting", "`%s` is already declared in this block", name).WithHint("leave out `let` to assign to it")
		})}
	}
	var t *value.Type
	if s.Type != nil {
		t = l.Type(s.Type)
	}
	var initial ir.Expr
	switch {
	case s.Value == nil && l.VoidIsNull:
		initial = ir.Constant(value.Null())
	case s.Value == nil && s.Const:
		initial = fail(s.Span, func() error { return vm.Failf("NoValue", "the const `%s` needs a value", name) })
	case s.Value == nil:
	case t != nil:
		initial = &ir.Cast{At: s.Value.Range(), X: l.aliasOr(s.Value, l.References), Type: t}
	default:
		initial = l.aliasOr(s.Value, true)
	}
	v := l.define(name, t, s.Const)
	v.unset = initial == nil
	if list, literal := initial.(*ir.List); literal {
		list.Owned = v.lends && !l.Shares
	}
	return &ir.Declare{Var: v.Var, Value: initial}
}

// aliasOr lowers a variable's new value, which stays a reference if it is one and allowed is set.
func (l *Lowerer) aliasOr(x syntax.Expr, allowed bool) ir.Expr {
	v := l.lookup(nameOf(x))
	switch {
	case !allowed:
	case isReference(x):
		return l.expr(x)
	case l.lookup(l.itemBase(x)) != nil:
		return l.chain(syntax.Unparen(x), &chain{flags: vm.WantsRef | vm.Copying})
	case l.Edition == edition.Ase && v != nil && v.derived == nil && l.fn.uses.aliases[v.Name]:
		return ir.CallNative(x.Range(), l.helpers.keepRef, ir.Read(v.Var))
	}
	return l.needed(x)
}

func (l *Lowerer) assign(s *syntax.Assign) ir.Stmt {
	target, isMember := s.Target.(*syntax.Member)
	if isMember {
		return l.assignMember(s, target)
	}
	name := nameOf(s.Target)
	v := l.lookup(name)
	var x ir.Expr
	if s.Op == syntax.NoOp {
		x = l.aliasOr(s.Value, l.References)
	} else {
		x = l.operation(s.OpSpan, s.Op, l.expr(s.Target), l.expr(s.Value), true)
	}
	undo, _ := syntax.Unparen(s.Value).(*syntax.Unary)
	switch {
	case name == "":
		return &ir.Eval{X: fail(s.Target.Range(), func() error { return vm.Failf("AssignRootNonObj", "cannot assign to a type") })}
	case v == nil:
		return &ir.Eval{X: ir.CallNative(s.Target.Range(), l.helpers.assignName, text(name), x)}
	case v.Const:
		return &ir.Eval{X: ir.CallNative(s.Target.Range(), l.helpers.assignConst, text(name), ir.Read(v.Var), x, ir.Constant(value.Bool(s.Op != syntax.NoOp)))}
	}
	raw := s.Op == syntax.NoOp && undo != nil && undo.Op == syntax.Deref && nameOf(undo.X) == name
	return &ir.Assign{At: s.Value.Range(), Var: v.Var, Value: x, Raw: raw}
}

func (l *Lowerer) assignMember(s *syntax.Assign, target *syntax.Member) ir.Stmt {
	set := &ir.SetMember{At: target.Name.Span, Site: vm.Site{Name: target.Name.Name}, Compound: s.Op != syntax.NoOp}
	if !set.Compound {
		set.Value, set.Of = l.needed(s.Value), l.holderOf(target)
		return set
	}
	prepare, of := once(l.holderOf(target))
	set.Of, set.Value = of, l.operation(s.OpSpan, s.Op, &ir.Member{At: set.At, Of: of, Site: set.Site}, l.expr(s.Value), true)
	return &ir.Block{Body: append(prepare, set)}
}

// holderOf lowers the object whose field is assigned. Only a field with a handle keeps dirty marks, so a file that
// may ask for them gives one to each field that it assigns.
func (l *Lowerer) holderOf(target *syntax.Member) ir.Expr {
	of := l.reach(target.X)
	if !l.readsMarks {
		return of
	}
	return ir.CallNative(target.Name.Span, l.helpers.watch, of, text(target.Name.Name))
}

// reach lowers the object on the left of an assignment, which is made if it is missing.
func (l *Lowerer) reach(x syntax.Expr) ir.Expr {
	if member, ok := x.(*syntax.Member); ok {
		return &ir.Member{At: member.Name.Span, Of: l.reach(member.X), Site: vm.Site{Name: member.Name.Name}, Reach: true}
	}
	head := l.head(x)
	if name, free := head.(*ir.Name); free {
		declare, found := temporary(name)
		root := ir.CallNative(name.At, l.helpers.openRoot, text(name.Site.Name))
		return &ir.Do{Body: []ir.Stmt{declare}, Result: &ir.Cond{Cond: &ir.IsKind{X: found, Kinds: empty}, Then: root, Else: found}}
	}
	return head
}

func (l *Lowerer) drop(s *syntax.Drop) (out []ir.Stmt) {
	for _, target := range s.Targets {
		at, name := target.Range(), nameOf(target)
		if member, ok := target.(*syntax.Member); ok {
			out = append(out, &ir.Eval{X: ir.CallNative(at, l.helpers.dropMember, l.head(member.X), text(member.Name.Name))})
		} else if v := l.lookup(name); v != nil {
			out = append(out, &ir.Assign{Var: v.Var, Value: ir.CallNative(at, l.helpers.dropValue, ir.Read(v.Var)), Raw: true})
			delete(l.fn.scope.vars, name)
		} else {
			out = append(out, &ir.Eval{X: ir.CallNative(at, l.helpers.dropName, text(name))})
		}
	}
	return out
}

// returns lowers a return, of a function or of the block expression around it. X may be nil.
func (l *Lowerer) returns(at source.Span, x syntax.Expr) ir.Stmt {
	if y := l.fn.yields; y != nil {
		leave := &ir.Block{Body: []ir.Stmt{&ir.Break{Label: y.label}}}
		if x != nil {
			leave.Body = slices.Insert(leave.Body, 0, ir.Stmt(&ir.Assign{Var: y.result, Value: l.stored(x)}))
		}
		return leave
	}
	if x == nil {
		return &ir.Return{At: at}
	}
	result := l.optional(x)
	if !l.Shares { // returning reads through a reference by itself
		result = l.share(x, result)
	}
	if l.fn.result != nil {
		result = &ir.Cast{At: x.Range(), X: result, Type: l.fn.result}
	}
	return &ir.Return{At: x.Range(), Value: result}
}

func (l *Lowerer) jump(s *syntax.Jump) []ir.Stmt {
	for _, enclosing := range slices.Backward(l.fn.loops) {
		switch {
		case s.Label != nil && s.Label.Name != enclosing.name:
		case s.Continue:
			return []ir.Stmt{&ir.Continue{Label: enclosing.label}}
		default:
			return []ir.Stmt{&ir.Break{Label: enclosing.label}}
		}
	}
	if s.Label != nil && len(l.fn.loops) > 0 {
		value.Abort(l.file.Errorf(s.Label.Span, "no enclosing loop has the label ^%s", s.Label.Name))
	}
	if l.StrayJumpsDoNothing {
		return nil
	}
	if l.fn.block == nil {
		l.fn.block = new(ir.Label)
	}
	return []ir.Stmt{&ir.Break{Label: l.fn.block}}
}

func (l *Lowerer) loopBody(name *syntax.Ident, body syntax.Stmt) (*ir.Label, []ir.Stmt) {
	current := loop{label: new(ir.Label)}
	if name != nil {
		current.name = name.Name
	}
	l.fn.loops = append(l.fn.loops, current)
	defer func() { l.fn.loops = l.fn.loops[:len(l.fn.loops)-1] }()
	return current.label, l.branch(body)
}

// keyword returns the start of a loop, for errors that belong to the loop as a whole.
func (l *Lowerer) keyword(at source.Span) source.Span {
	end := at.Start + 1
	for end < at.End && l.file.Text[end] >= 'a' && l.file.Text[end] <= 'z' {
		end++
	}
	return source.Span{Start: at.Start, End: end}
}

func (l *Lowerer) loop(at source.Span, name *syntax.Ident, cond syntax.Expr, body syntax.Stmt, step *syntax.Assign) ir.Stmt {
	out := &ir.Loop{At: l.keyword(at)}
	if cond != nil {
		out.Cond = l.expr(cond)
	}
	if out.Label, out.Body = l.loopBody(name, body); step != nil {
		out.Step = []ir.Stmt{l.assign(step)}
	}
	return out
}

func (l *Lowerer) forIn(s *syntax.ForIn) ir.Stmt {
	out := &ir.ForEach{At: s.Subject.Range()}
	subject := syntax.Unparen(s.Subject)
	if borrow, ok := subject.(*syntax.Borrow); ok {
		subject, out.Ref = borrow.X, true
	}
	out.Item = new(ir.Var)
	var item ir.Expr = ir.Read(out.Item)
	if literal, ok := subject.(*syntax.RangeLit); ok && l.numberRange(literal).stride != 0 {
		// A range is counted, not built.
		r := l.numberRange(literal)
		if out.Subject = integer(r.count); r.first != 0 || r.stride != 1 {
			offset := &ir.Binary{At: out.At, Op: vm.Mul, X: item, Y: integer(r.stride)}
			item = &ir.Binary{At: out.At, Op: vm.Add, X: offset, Y: integer(r.first)}
		}
	} else if _, isCall := subject.(*syntax.Call); isCall && out.Ref {
		out.Subject = l.expr(s.Subject) // the call may give a new list whose items stand for other cells
	} else {
		out.Subject = l.expr(subject)
	}
	l.scoped(func() {
		l.loopVariables(out)
		var t *value.Type
		if s.Type != nil {
			t = l.Type(s.Type)
			item = &ir.Cast{At: s.Type.Span, X: item, Type: t}
		}
		v := l.define(s.Name.Name, l.lasting(t), s.Const)
		if _, direct := item.(*ir.Local); direct && !slices.Contains(loopNames[:], v.Name) {
			out.Item = v.Var
		} else {
			out.Body = append(out.Body, &ir.Declare{Var: v.Var, Value: item})
		}
		var body []ir.Stmt
		out.Label, body = l.loopBody(s.Label, s.Body)
		out.Body = append(out.Body, body...)
	})
	return out
}

var loopNames = [...]string{"iterable", "length", "index", "first", "last"}

// loopVariables defines the names that a for-in gives its body. They cost nothing unless they are assigned.
func (l *Lowerer) loopVariables(out *ir.ForEach) {
	var meanings [len(loopNames)]ir.Expr
	for i := range out.State {
		out.State[i] = &ir.Var{Name: loopNames[i], Const: true}
		meanings[i] = ir.Read(out.State[i])
	}
	out.First, out.Last = loopNames[3], loopNames[4]
	meanings[3] = &ir.Binary{Op: vm.Equal, X: meanings[2], Y: integer(0)}
	meanings[4] = &ir.Binary{Op: vm.Equal, X: meanings[2], Y: &ir.Binary{Op: vm.Sub, X: meanings[1], Y: integer(1)}}
	for i, name := range loopNames {
		switch {
		case i == 0 && !l.IterableVariable:
			out.State[0] = nil
		case l.fn.uses.assigned[name] || l.fn.uses.lending[name]:
			out.Body = append(out.Body, &ir.Declare{Var: l.define(name, nil, false).Var, Value: meanings[i]})
		default:
			l.define(name, nil, false).derived = meanings[i]
		}
	}
}

func (l *Lowerer) switchStmt(s *syntax.Switch) ir.Stmt {
	declare, subject := temporary(l.stored(s.Subject))
	chain := new(ir.If)
	for _, c := range s.Cases {
		if c.Body == nil {
			break // its labels lead to the default, as does every other value
		}
		tests := make([]ir.Expr, len(c.Labels))
		for i, label := range c.Labels {
			tests[i] = &ir.Binary{At: label.Range(), Op: vm.Equal, X: subject, Y: l.expr(label)}
		}
		chain.Branches = append(chain.Branches, ir.Branch{At: c.Span, Cond: anyOf(tests), Body: l.branch(c.Body)})
	}
	chain.Else = l.branch(s.Default)
	return &ir.Block{Body: []ir.Stmt{declare, chain}}
}

// anyOf joins tests by ||, as a balanced tree, since there may be any number of them.
func anyOf(tests []ir.Expr) ir.Expr {
	if len(tests) == 1 {
		return tests[0]
	}
	return &ir.Logical{Or: true, X: anyOf(tests[:len(tests)/2]), Y: anyOf(tests[len(tests)/2:])}
}

func (l *Lowerer) try(s *syntax.Try) ir.Stmt {
	out := &ir.Try{Body: l.branch(s.Body)}
	l.scoped(func() {
		if s.Name != nil {
			out.Catch = []ir.Stmt{l.catchVariable(s)}
		}
		out.Catch = append(out.Catch, l.branch(s.Catch)...)
	})
	return out
}

func (l *Lowerer) catchVariable(s *syntax.Try) ir.Stmt {
	var t *value.Type
	if s.Type != nil {
		t = l.Type(s.Type)
	}
	d := rules.For(l.Edition)
	var caught ir.Expr = ir.CallNative(s.Name.Span, vm.Helper("catch", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		return d.Caught(m, t)
	}))
	if t != nil && l.CatchesValues {
		caught = &ir.Cast{At: s.Type.Span, X: caught, Type: t}
	}
	return &ir.Declare{Var: l.define(s.Name.Name, nil, l.CatchesValues).Var, Value: caught}
}

// task starts lower's statements as a task. They find the variables around them by name, in the task's snapshot.
func (l *Lowerer) task(at source.Span, node syntax.Node, lower func() []ir.Stmt) ir.Expr {
	f := &ir.Func{Signature: l.signature("(async)", at)}
	l.within(node, func() { f.Body = lower() })
	return ir.CallNative(at, l.helpers.spawn, &ir.Closure{Func: f})
}
