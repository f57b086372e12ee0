package check

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

// flow is whether the code after a statement can run.
type flow uint8

const (
	goesOn flow = iota
	// leavesBlock is a break outside any loop in classic Stof, after which the code around the block goes on.
	leavesBlock
	leaves
)

// branch checks a block, or the body of a branch or loop, which may be nil.
func (w *walker) branch(s syntax.Stmt) (out flow) {
	if block, ok := s.(*syntax.Block); ok {
		out = w.stmts(block.Stmts)
	} else {
		out = w.stmt(s)
	}
	if out == leavesBlock {
		return goesOn
	}
	return out
}

func (w *walker) stmts(list []syntax.Stmt) (out flow) {
	var exit syntax.Stmt
	outer := w.expects
	for _, s := range list {
		if _, isEmpty := s.(*syntax.Empty); exit != nil && !isEmpty && w.expects != prepared {
			e := w.src.warning(s.Range(), "this code is unreachable").WithNote(w.src.file.At(exit.Range()), "nothing runs after this")
			if tail, ok := exit.(*syntax.ExprStmt); ok && !tail.Semicolon {
				e.Hint = "an expression without `;` returns its value"
			}
			w.report(w.src, e)
			w.expects = prepared
		}
		if next := w.stmt(s); exit == nil && next != goesOn {
			exit, out = s, next
		}
	}
	w.expects = outer
	return out
}

func (w *walker) stmt(s syntax.Stmt) flow {
	w.machine.Step(1)
	switch s := s.(type) {
	case *syntax.Block:
		return w.branch(s)
	case *syntax.Let:
		w.let(s)
	case *syntax.Assign:
		w.assign(s)
	case *syntax.ExprStmt:
		w.frame.faulted = w.frame.faulted || w.src.faulted[s.Start]
		if !s.Semicolon && w.src.Grammar.Has(edition.TailReturns) && !w.src.faulted[s.Start] {
			w.returned(s.X)
			return leaves
		}
		w.expr(s.X)
		if w.throws(s.X) {
			return leaves
		}
	case *syntax.Drop:
		w.drop(s)
	case *syntax.Return:
		w.returnStmt(s)
		return leaves
	case *syntax.Jump:
		return w.jump(s)
	case *syntax.If:
		return w.ifStmt(s)
	case *syntax.While:
		return w.loop(s.Cond, nil, s.Body)
	case *syntax.For:
		if s.Init != nil {
			w.let(s.Init)
		}
		return w.loop(s.Cond, s.Step, s.Body)
	case *syntax.ForIn:
		w.forIn(s)
	case *syntax.Switch:
		return w.switchStmt(s)
	case *syntax.Try:
		return w.try(s)
	case *syntax.AsyncStmt:
		w.yielding(func() { w.branch(s.Body) })
	}
	return goesOn
}

func (w *walker) throws(x syntax.Expr) bool {
	call, ok := x.(*syntax.Call)
	if !ok || call.Qualifier != nil {
		return false
	}
	name, ok := call.Fun.(*syntax.Ident)
	return ok && name.Name == "throw" && !w.isVariable(name)
}

func (w *walker) let(s *syntax.Let) {
	var f fact
	if s.Value != nil {
		f = w.expr(s.Value)
	}
	if s.Pattern != nil {
		w.pattern(s.Pattern, f)
		return
	}
	t := w.typ(s.Type, castCertainty(f))
	switch {
	case s.Value != nil:
		f = w.cast(s.Value, f, t)
	case s.Const:
		w.fail(w.errorf(s, "the const `%s` needs a value", s.Name.Name))
	default:
		f = w.ofType(t, w.home)
	}
	w.define(&s.Name, f, t)
}

func (w *walker) assign(s *syntax.Assign) {
	f := w.expr(s.Value)
	switch target := s.Target.(type) {
	case *syntax.Member:
		w.allowNull(target.X)
		w.assignMember(s, w.head(target.X), &target.Name, f)
	case *syntax.Ident:
		lenient := w.lenient
		w.lenient = true // assignName says what is wrong with an unknown one
		old := w.name(target, true)
		w.lenient = lenient
		w.assignName(s, target, w.combined(s, old, f))
	default:
		w.combined(s, w.optional(target), f)
	}
}

// combined returns the value that an assignment stores, given the target's old value and that on its right.
func (w *walker) combined(s *syntax.Assign, old, f fact) fact {
	if s.Op == syntax.NoOp {
		return f
	}
	return w.operate(s.OpSpan, s.Op, old, f)
}

// changesInPlace tells whether s may change a shared collection in place, which is no assignment.
func (w *walker) changesInPlace(s *syntax.Assign, held fact) bool {
	return s.Op != syntax.NoOp && w.src.Shares && (!held.known() || held.is(collections|1<<value.KindPrompt))
}

func (w *walker) assignMember(s *syntax.Assign, of fact, name *syntax.Ident, f fact) {
	f = w.combined(s, w.read(of, name, s.Op == syntax.NoOp || !w.src.MissingIsError), f)
	switch o := of.object; {
	case o == nil:
	case o.typedField(name.Name) != nil:
		w.giveField(given{s.Value, f}, o, name.Name)
	case !of.instance:
		if field := o.fields[name.Name]; field != nil && !field.unsure && !w.changesInPlace(s, field.fact) {
			w.assignField(s, field, f)
		}
	}
}

func (w *walker) assignName(s *syntax.Assign, name *syntax.Ident, f fact) {
	switch v := w.local(name); {
	case v != nil && v.Const && !v.dropped && !w.changesInPlace(s, v.initial):
		w.fail(w.errorf(name, "cannot assign to `%s`, which is a const", name.Name).
			WithNote(w.src.file.At(v.Ident.Span), "it is declared here").WithHint("declare it with `let` to change it"))
	case v != nil:
		w.cast(s.Value, f, v.lasting)
	case !w.mayBeCallers(name) && !w.isVariable(name) && !w.src.LexicalNames:
		w.assignUnknown(name, f)
	}
}

// assignUnknown checks an assignment to a name that is no variable, which works only for an object.
func (w *walker) assignUnknown(name *syntax.Ident, f fact) {
	e := w.errorf(name, "cannot assign to `%s`: there is no such variable", name.Name)
	if w.home.field(name.Name) != nil {
		e = e.WithHint("write `self.%s` for the field", name.Name).WithReplacement(e.At, "self."+name.Name)
	}
	switch {
	case f.known() && f.kind != value.KindObject && !w.survey.incomplete:
		w.missing(certain, e, name.Name, w.variableNames(name))
	case f.kind != value.KindObject:
		w.missing(possible, e, name.Name, w.variableNames(name))
	}
}

func (w *walker) assignField(s *syntax.Assign, m *member, f fact) {
	d, ok := m.decl.(*syntax.Field)
	if !ok || w.survey.incomplete || w.survey.reshapes || w.survey.dropped[m.name.Name] {
		return
	}
	refuse := func(why string) *source.Error {
		return w.errorf(s.Target, "cannot assign to `%s`, which is %s", m.name.Name, why).WithNote(m.at(), "it is declared here")
	}
	switch readonly := syntax.FindAttr(d.Attrs, "readonly"); {
	case d.Const:
		w.fail(refuse("a const"))
	case readonly != nil && readonly.Value == nil && w.src.ReadonlyRaises:
		w.fail(refuse("readonly"))
	case readonly != nil && readonly.Value == nil:
		e := refuse("readonly").WithHint("the assignment is ignored")
		if w.src.undecided {
			e.Hint = guess.Hint("this is an error, and not ignored")
		}
		w.doubt(e)
	case m.src.KeepsTypes && d.Type != nil:
		w.cast(s.Value, f, m.src.Type(d.Type))
	}
}

func (w *walker) drop(s *syntax.Drop) {
	for _, target := range s.Targets {
		w.probe(target)
		if name, ok := target.(*syntax.Ident); ok && w.local(name) != nil {
			// The name is free again; reading it gives null, which is what such code tends to be about.
			v := w.local(name)
			v.fact, v.lasting, v.dropped = fact{}, nil, true
		}
	}
}

func (w *walker) returnStmt(s *syntax.Return) {
	if s.Value != nil {
		w.returned(s.Value)
		return
	}
	w.frame.returns = true
	if w.frame.result != nil {
		w.fail(w.errorf(s, "%s is declared to return %s, but this returns nothing", w.frame.name, w.frame.result.Text))
	}
}

func (w *walker) returned(x syntax.Expr) fact {
	f := w.expr(x)
	w.frame.returns = true
	switch {
	case w.frame.result != nil:
		return w.castBy(w.src, w.home, given{x, f}, w.frame.result, " for the result")
	case w.frame.decides:
		w.requireBool(x, f)
	case w.frame.returnsNothing && f.known() && f.kind != value.KindNull:
		w.fail(w.errorf(x, "%s returns %s, but declares no result", w.frame.name, w.describe(f)).
			WithHint("add a result type after the parameters, such as `-> %s`", w.typeName(f)))
	}
	return f
}

func (w *walker) jump(s *syntax.Jump) flow {
	switch {
	case w.frame.loops > 0:
		return leaves
	case w.src.StrayJumpsDoNothing:
		w.doubt(w.errorf(s, "this does nothing, since it is outside any loop"))
		return goesOn
	}
	return leavesBlock
}

func (w *walker) ifStmt(s *syntax.If) flow {
	out, settled := leaves, false
	for _, b := range s.Branches {
		var holds, known bool
		w.expecting(settled, func() { holds, known = w.condition(b.Cond) })
		w.expecting(settled || known && !holds, func() { out = min(out, w.branch(b.Body)) })
		settled = settled || known && holds
	}
	w.expecting(settled, func() { out = min(out, w.branch(s.Else)) })
	return out
}

func (w *walker) loop(cond syntax.Expr, step *syntax.Assign, body syntax.Stmt) flow {
	endless, known := true, true
	if cond != nil {
		endless, known = w.condition(cond)
	}
	w.frame.loops++
	w.expecting(known && !endless, func() { w.branch(body) })
	w.frame.loops--
	if step != nil {
		w.assign(step)
	}
	w.frame.returns = w.frame.returns || endless
	if !endless || w.src.broken || hasBreak(body) {
		return goesOn
	}
	return leaves
}

func hasBreak(body syntax.Stmt) (found bool) {
	syntax.Inspect(body, func(n syntax.Node) bool {
		if jump, ok := n.(*syntax.Jump); ok && (!jump.Continue || jump.Label != nil) {
			found = true
		}
		return !found
	})
	return found
}

func (w *walker) forIn(s *syntax.ForIn) {
	subject := w.expr(s.Subject)
	if subject.kind == value.KindNull && w.src.MissingIsError {
		w.fail(w.errorf(s.Subject, "cannot loop over null").WithHint("write `?? []` if there may be nothing to loop over"))
	}
	state := [...]fact{subject, {kind: value.KindInt}, {kind: value.KindInt}, {kind: value.KindBool}, {kind: value.KindBool}}
	for i, b := range w.src.names.LoopState(s) {
		if b != nil {
			w.bindValue(b, state[i], nil)
		}
	}
	item, t := subject.anyItem(), w.typ(s.Type, certain)
	if t != nil {
		item = w.ofType(t, w.home)
	}
	if s.Pattern != nil {
		w.pattern(s.Pattern, item)
	} else {
		w.define(&s.Name, item, w.lasting(t))
	}
	w.frame.loops++
	w.branch(s.Body)
	w.frame.loops--
}

func (w *walker) switchStmt(s *syntax.Switch) flow {
	w.probe(s.Subject)
	out := leaves
	for _, c := range s.Cases {
		for _, label := range c.Labels {
			w.expr(label)
		}
		if c.Body != nil {
			out = min(out, w.branch(c.Body))
		}
	}
	return min(out, w.branch(s.Default))
}

func (w *walker) try(s *syntax.Try) (out flow) {
	w.expecting(true, func() { out = w.branch(s.Body) })
	if s.Name != nil {
		w.define(s.Name, w.ofType(w.typ(s.Type, certain), w.home), nil)
	}
	if s.Text != nil {
		w.define(s.Text, fact{kind: value.KindStr}, nil)
	}
	return min(out, w.branch(s.Catch))
}
