package check

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

// variable is what is known of the value of a binding.
type variable struct {
	*resolve.Binding
	fact    fact // what holds for its whole life
	initial fact
	lasting *value.Type // what assignments are cast to, if anything
	dropped bool
}

// variableOf returns the state of a binding, which knows nothing until define has seen its declaration.
func (w *walker) variableOf(b *resolve.Binding) *variable {
	if w.variables == nil {
		w.variables = make(map[*resolve.Binding]*variable)
	}
	if w.variables[b] == nil {
		w.variables[b] = &variable{Binding: b}
	}
	return w.variables[b]
}

func (w *walker) isVariable(x *syntax.Ident) bool { return w.src.names.Binding(x) != nil }

// local returns the variable that a name surely means, or nil. One that an arrow has captured is no sure thing in an
// edition where a caller's variable hides it.
func (w *walker) local(x *syntax.Ident) *variable {
	b := w.src.names.Binding(x)
	if b == nil || w.frame != nil && w.frame.function != nil && w.frame.function.CallersFirst && b.Function != w.frame.function {
		return nil
	}
	return w.variableOf(b)
}

// define gives the variable that name declares the value f.
func (w *walker) define(name *syntax.Ident, f fact, lasting *value.Type) {
	b := w.src.names.Binding(name)
	if b == nil {
		return
	}
	if b.Ident != name {
		w.fail(w.errorf(name, "`%s` is already declared in this block", name.Name).
			WithNote(w.src.file.At(b.Ident.Span), "it is first declared here").WithHint("leave out `let` to assign to it"))
		*w.variableOf(b) = variable{Binding: b}
		return
	}
	f.christen(name.Name)
	w.bindValue(b, f, lasting)
	if w.queried(w.src, name.Span) {
		w.query.Answer(name.Span, w.variableSymbol(w.variableOf(b)))
	}
}

// bindValue keeps only what stays true for the variable's whole life.
func (w *walker) bindValue(b *resolve.Binding, f fact, lasting *value.Type) {
	v := w.variableOf(b)
	v.initial, v.lasting = f, lasting
	did := w.survey.changes[b] | w.survey.freeChanges[b.Name]
	if b.Assigned {
		did |= reassigned
	}
	switch {
	case w.guessing():
	case did&reassigned != 0 && (!b.Const || w.src.Shares):
		f = w.ofType(lasting, w.home)
	case did&mutated != 0 && f.kind == value.KindMeasure:
		f = fact{kind: value.KindFloat}
	case did&mutated != 0:
		f = f.vague()
	}
	v.fact = w.kept(f)
}

// variableNames yields the names of the variables in scope at x.
func (w *walker) variableNames(x *syntax.Ident) names {
	return func(yield func(string) bool) {
		visible := w.src.names.Visible(x.Start)
		w.spendOnSuggestion(len(w.src.names.Bindings)/16 + len(visible))
		for _, b := range visible {
			if !yield(b.Name) {
				return
			}
		}
	}
}

// mayBeCallers tells whether a name that is no variable here may be one of whatever calls this code.
func (w *walker) mayBeCallers(x *syntax.Ident) bool {
	free := w.src.names.FreeName(x)
	if free == nil || w.frame == nil || w.src.LexicalNames {
		return false
	}
	in, declared := w.survey.variables[x.Name]
	if !declared || w.frame.isArrow {
		return declared
	}
	f, inFunc := w.member.(*syntax.Func)
	lent := !w.src.HidesCallers && (w.survey.lendsVariables || inFunc && isDecorated(f))
	return in != w.member && (w.src.SeesCallers || lent)
}

// pattern checks a pattern against the value that it takes apart, and defines its names.
func (w *walker) pattern(p *syntax.Pattern, whole fact) {
	wanted, what := value.Sequences, "a list or a tuple"
	if p.ByName {
		wanted, what = 1<<value.KindObject|1<<value.KindMap, "an object or a map"
	}
	if whole.known() && !whole.is(wanted) {
		w.fail(w.errorf(p, "this pattern takes apart %s, but the value is %s", what, w.describe(whole)))
		whole = fact{}
	}
	for i, part := range p.Parts {
		f := w.part(p, i, whole)
		if part.Default != nil {
			w.expecting(false, func() { w.expr(part.Default) })
			f = fact{}
		}
		if part.Nested != nil {
			w.pattern(part.Nested, f)
		} else {
			w.define(&part.Name, f, nil)
		}
	}
}

// part returns what is known of the ith part of a pattern.
func (w *walker) part(p *syntax.Pattern, i int, whole fact) fact {
	part := p.Parts[i]
	if p.ByName {
		name := w.keyName(&part.Key)
		w.spelled(name, part.Key.Span == part.Name.Span, "", ": "+name.Name)
		return w.read(whole, name, part.Default != nil || !w.src.MissingIsError)
	}
	switch {
	case whole.items != nil && i < len(whole.items):
		return whole.items[i].fact
	case whole.items != nil && part.Default == nil && w.src.MissingIsError:
		w.fail(w.errorf(part, "there is no item for this part: the %s has %d", w.typeName(whole), len(whole.items)).
			WithHint("give the part a default, as in `%s = null`", w.src.file.Slice(part.Span)))
	}
	return whole.anyItem()
}
