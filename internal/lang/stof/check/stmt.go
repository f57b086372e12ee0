package check

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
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
	w.scoped(func() {
		if block, ok := s.(*syntax.Block); ok {
			out = w.stmts(block.Stmts)
		} else {
			out = w.stmt(s)
		}
	})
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
			e := w.unit.warning(s.Range(), "this code is unreachable").WithNote(w.unit.file.At(exit.Range()), "nothing runs after this")
			if tail, ok := exit.(*syntax.ExprStmt); ok && !tail.Semicolon {
				e.Hint = "an expression without `;` returns its value"
			}
			w.report(w.unit, e)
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
		if !s.Semicolon && w.unit.Grammar.Has(edition.TailReturns) {
			w.returned(s.X)
			return leaves
		}
		if w.expr(s.X); w.throws(s.X) {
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
		w.scoped(func() {
			if s.Init != nil {
				w.let(s.Init)
			}
			w.loop(s.Cond, s.Step, s.Body)
		})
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
	return ok && name.Name == "throw" && w.visible[name.Name] == nil
}

func (w *walker) let(s *syntax.Let) {
	var f fact
	if s.Value != nil {
		f = w.stored(s.Value)
	}
	t := w.typ(s.Type, castCertainty(f))
	if s.Value != nil {
		f = w.cast(s.Value, f, t)
	} else if f = w.ofType(t, w.home); s.Const {
		w.fail(w.errorf(s, "the const `%s` needs a value", s.Name.Name))
	}
	if earlier := w.visible[s.Name.Name]; earlier != nil && earlier.index >= w.scopeStart {
		w.fail(w.errorf(&s.Name, "`%s` is already declared in this block", s.Name.Name).
			WithNote(w.unit.file.At(earlier.name.Span), "it is first declared here").WithHint("leave out `let` to assign to it"))
	}
	w.define(s.Name, f, t, s.Const)
}

func (w *walker) assign(s *syntax.Assign) {
	f := w.stored(s.Value)
	var old fact
	var field *member
	switch target := s.Target.(type) {
	case *syntax.Member:
		of := w.probe(target.X)
		if w.probed = target; of.object != nil && !of.instance {
			field = of.object.fields[target.Name.Name]
		}
		old = w.read(of, target)
	default:
		old = w.probe(target)
	}
	if s.Op != syntax.NoOp {
		f = w.operate(s.OpSpan, s.Op, old, f)
	}
	// In the current edition op= changes a collection in place, which is no assignment.
	inPlace := func(held fact) bool {
		return s.Op != syntax.NoOp && w.unit.Shares && (!held.known() || held.is(collections|1<<value.KindPrompt))
	}
	if field != nil && !field.unsure && !inPlace(field.fact) {
		w.assignField(s, field, f)
	}
	name, isName := s.Target.(*syntax.Ident)
	if !isName {
		return
	}
	switch v := w.local(name.Name); {
	case v != nil && v.constant && !inPlace(v.initial):
		w.fail(w.errorf(name, "cannot assign to `%s`, which is a const", name.Name).
			WithNote(w.unit.file.At(v.name.Span), "it is declared here").WithHint("declare it with `let` to change it"))
	case v != nil:
		w.cast(s.Value, f, v.lasting)
	case !w.mayBeCallers(name.Name) && w.visible[name.Name] == nil:
		w.assignUnknown(name, f)
	}
}

// assignUnknown checks an assignment to a name that is no variable, which works only for an object.
func (w *walker) assignUnknown(name *syntax.Ident, f fact) {
	e := w.errorf(name, "cannot assign to `%s`: there is no such variable", name.Name)
	if w.home.field(name.Name) != nil {
		e = e.WithHint("write `self.%s` for the field", name.Name)
	}
	switch {
	case f.known() && f.kind != value.KindObject && !w.survey.incomplete:
		w.missing(certain, e, name.Name, w.variableNames)
	case f.kind != value.KindObject:
		w.missing(possible, e, name.Name, w.variableNames)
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
	case readonly != nil && readonly.Value == nil && w.unit.ReadonlyRaises:
		w.fail(refuse("readonly"))
	case readonly != nil && readonly.Value == nil:
		e := refuse("readonly").WithHint("the assignment is ignored")
		if w.unit.undecided {
			e.Hint = editionHint("this is an error, and not ignored")
		}
		w.doubt(e)
	case m.unit.KeepsTypes && d.Type != nil:
		w.cast(s.Value, f, m.unit.Type(d.Type))
	}
}

func (w *walker) drop(s *syntax.Drop) {
	for _, target := range s.Targets {
		w.probe(target)
		if name, ok := target.(*syntax.Ident); ok && w.local(name.Name) != nil {
			// The name is free again; reading it gives null, which is what such code tends to be about.
			v := w.local(name.Name)
			v.fact, v.lasting, v.constant, v.index = fact{}, nil, false, -1
		}
	}
}

func (w *walker) returnStmt(s *syntax.Return) {
	if s.Value != nil {
		w.returned(s.Value)
		return
	}
	if w.frame.returns = true; w.frame.result != nil {
		w.fail(w.errorf(s, "%s is declared to return %s, but this returns nothing", w.frame.name, w.frame.result.Text))
	}
}

func (w *walker) returned(x syntax.Expr) {
	f := w.expr(x)
	w.frame.returns = true
	switch {
	case w.frame.result != nil:
		w.castBy(w.unit, x, f, w.frame.result, " for the result")
	case w.frame.returnsNothing && f.known() && f.kind != value.KindNull:
		w.fail(w.errorf(x, "%s returns %s, but declares no result", w.frame.name, w.describe(f)).
			WithHint("add a result type after the parameters, such as `-> %s`", w.typeName(f)))
	}
}

func (w *walker) jump(s *syntax.Jump) flow {
	switch {
	case w.frame.loops > 0:
		return leaves
	case w.unit.StrayJumpsDoNothing:
		w.doubt(w.errorf(s, "this does nothing, since it is outside any loop"))
		return goesOn
	}
	w.conflict(w.unit, s.Span, "outside a loop, this leaves the enclosing block", "it does nothing")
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

// condition checks an expression that is used for its truth, and tells that if it is known.
func (w *walker) condition(x syntax.Expr) (holds, known bool) {
	f := w.probe(x)
	return !f.exact.IsVoid() && w.unit.Truthy(&w.machine.Heap, f.exact), !f.exact.IsVoid()
}

func (w *walker) loop(cond syntax.Expr, step *syntax.Assign, body syntax.Stmt) flow {
	endless, known := true, true
	if cond != nil {
		endless, known = w.condition(cond)
	}
	w.frame.loops++
	w.expecting(known && !endless, func() { w.branch(body) })
	if w.frame.loops--; step != nil {
		w.assign(step)
	}
	if w.frame.returns = w.frame.returns || endless; !endless || w.unit.broken || hasBreak(body) {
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

// loopVariables are those that a for-in loop declares besides its own. The last is in the current edition only.
const loopVariables = "index length first last iterable"

func (w *walker) forIn(s *syntax.ForIn) {
	subject := w.expr(s.Subject)
	w.scoped(func() {
		for name := range strings.FieldsSeq(loopVariables) {
			f := fact{kind: value.KindInt}
			switch name {
			case "first", "last":
				f.kind = value.KindBool
			case "iterable":
				if f = subject; !w.unit.IterableVariable {
					continue
				}
			}
			w.define(syntax.Ident{Span: source.Span{Start: s.Start, End: s.Start}, Name: name}, f, nil, false)
		}
		t := w.typ(s.Type, certain)
		w.define(s.Name, w.ofType(t, w.home), w.lasting(t), s.Const)
		w.frame.loops++
		w.branch(s.Body)
		w.frame.loops--
	})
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
	w.scoped(func() {
		if s.Name != nil {
			t := w.typ(s.Type, certain)
			if t != nil && t.Kind != value.KindStr {
				w.conflict(w.unit, s.Type.Span, "a handler gets the error's type and message", "it gets the thrown value, cast to this type")
			}
			w.define(*s.Name, w.ofType(t, w.home), nil, w.unit.CatchesValues)
		}
		out = min(out, w.branch(s.Catch))
	})
	return out
}
