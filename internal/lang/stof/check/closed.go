package check

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// The checks of closed types, whose instances have exactly the declared fields.

// isClosed tells whether o is such a type, or an instance of one, and the model has all of its fields.
func (o *object) isClosed() bool {
	hasType := false
	for at := range o.chain {
		if at.unlinked || at.isType && (!at.closed || at.open || at.allowsOthers) {
			return false
		}
		hasType = hasType || at.isType
	}
	return hasType
}

// inClosedType tells whether o is, or lies in, the text of a closed type, and so stands for a part of each instance.
func (o *object) inClosedType() bool {
	for ; o != nil; o = o.parent {
		if o.closed {
			return true
		}
	}
	return false
}

// typedField returns the declaration in o's chain that gives a field its type, or nil.
func (o *object) typedField(name string) *member {
	for at := range o.chain {
		if m := at.fields[name]; m != nil && at.closed && m.field() != nil && m.field().Type != nil {
			return m
		}
	}
	return nil
}

// subtypeMayHave tells whether a value of the type t may have a member that t lacks.
func (c *checker) subtypeMayHave(t *object, name string) bool {
	for _, sub := range t.subtypes {
		c.machine.Step(1)
		if !sub.isClosed() || sub.fields[name] != nil || sub.funcs[name] != nil {
			return true
		}
	}
	return false
}

// convert checks that an object whose fields the text shows can become an instance of the closed type t.
func (w *walker) convert(at syntax.Node, f fact, t *object) {
	o := f.object
	if w.converting > longestChain {
		return
	}
	w.converting++
	defer func() { w.converting-- }()
	misspelt := make(map[string]bool)
	for _, m := range o.order {
		w.machine.Step(4)
		if o.fields[m.name.Name] != m || m.unsure && !f.fresh {
			continue
		}
		field := w.givenField(at, f, m)
		if declared := t.field(m.name.Name); declared != nil {
			w.link(m, declared)
			w.giveField(field, t, m.name.Name)
		} else if t.isClosed() {
			misspelt[w.unknownField(at, f, m, t)] = true
		}
	}
	if o.open || w.survey.opened[o.name] || !f.fresh && (w.survey.reshapes || w.survey.incomplete) {
		return
	}
	var absent []*member
	for _, m := range t.requiredFields() {
		w.machine.Step(2)
		name := m.name.Name
		if o.fields[name] == nil && !misspelt[name] && (f.fresh || !w.survey.made[name]) {
			absent = append(absent, m)
		}
	}
	for _, m := range absent {
		w.fail(w.errorf(at, "the type %s needs the field `%s`", t.name, m.name.Name).
			WithNote(m.at(), "it is declared here, without a default").WithHint("add `%s: …`", m.name.Name))
	}
	if absent == nil && len(misspelt) == 0 {
		w.checkCycles(at, o, t)
	}
}

// givenField returns what an object has in a field, and where a fault in that is to be shown.
func (w *walker) givenField(cast syntax.Node, f fact, m *member) given {
	if !f.fresh || m.src != w.src || m.value == nil {
		return given{cast, w.valueOf(m)}
	}
	if m.unsure {
		return given{at: m.value}
	}
	return given{m.value, m.initial}
}

// unknownField reports a field that t lacks, and returns the name that was probably meant.
func (w *walker) unknownField(cast syntax.Node, f fact, m *member, t *object) (meant string) {
	at, name := cast, m.name.Name
	if f.fresh && m.src == w.src {
		at = &m.name
	}
	e := w.suggest(w.errorf(at, "the type %s has no field `%s`", t.name, name), name, t.fieldNames)
	if e.Replacement != nil {
		meant = e.Replacement.New
	} else {
		e = e.WithHint("declare it in the type, or mark the type `#[open]`")
	}
	w.fail(e)
	return meant
}

// giveField checks a value for a field of a closed type, and returns what the field then holds.
func (w *walker) giveField(field given, t *object, name string) fact {
	typed := t.typedField(name)
	if typed == nil {
		return field.fact
	}
	if nearest := t.field(name); field.fact.kind == value.KindNull && !nearest.mayDefaultToNull() && !typed.mayDefaultToNull() {
		w.fail(w.errorf(field.at, "the field `%s` of %s cannot be null", name, t.name).
			WithNote(typed.at(), "it is declared here").WithHint("a typed field may be null only if its default is"))
		return fact{}
	}
	if field.fact.object != nil && t.field(name).field().Value != nil {
		field.fact.object.open = true // it merges over the default
	}
	return w.castBy(typed.src, typed.owner, field, typed.src.Type(typed.field().Type), " for the field `"+name+"`")
}

func (o *object) requiredFields() []*member {
	if o.required == nil {
		o.required = []*member{}
		for m := range o.allFields {
			if m.isRequired() && !m.unsure {
				o.required = append(o.required, m)
			}
		}
	}
	return o.required
}

func (m *member) isRequired() bool { return m.field() != nil && m.field().Value == nil }

func (m *member) mayDefaultToNull() bool {
	if m.field() == nil {
		return true
	}
	switch m.field().Value.(type) {
	case nil, *syntax.Bool, *syntax.NumberLit, *syntax.String, *syntax.Template, *syntax.VersionLit, *syntax.Array, *syntax.Object:
		return false
	}
	return true
}

// needs returns the fields of self that a default reads whenever it is computed.
func (m *member) needs() (fields []string) {
	if m.field() == nil || m.field().Value == nil {
		return nil
	}
	var visit func(syntax.Node) bool
	visit = func(node syntax.Node) bool {
		switch n := node.(type) {
		case *syntax.Arrow, *syntax.BlockExpr, *syntax.SwitchExpr, *syntax.Object, *syntax.New:
			return false
		case *syntax.Cond:
			syntax.Inspect(n.Cond, visit)
			return false
		case *syntax.Binary:
			if n.Op == syntax.And || n.Op == syntax.Or || n.Op == syntax.Coalesce {
				syntax.Inspect(n.X, visit)
				return false
			}
		case *syntax.Member:
			if head, ok := n.X.(*syntax.Ident); ok && head.Name == "self" {
				fields = append(fields, n.Name.Name)
			}
		}
		return true
	}
	syntax.Inspect(m.field().Value, visit)
	return fields
}

// checkCycles reports defaults of t that need each other, unless the object o gives one of them.
func (w *walker) checkCycles(at syntax.Node, o, t *object) {
	if t.acyclic == nil {
		t.acyclic = new(w.cycle(t, nil) == nil)
	}
	if *t.acyclic {
		return
	}
	if cycle := w.cycle(t, o.fields); cycle != nil {
		first := t.field(cycle[0])
		e := first.src.file.Errorf(first.name.Span, "the defaults of %s need each other: %s", t.name, strings.Join(cycle, " needs "))
		w.fail(e.WithNote(w.src.file.At(at.Range()), "this instance gives none of them").WithHint("give one of them a value of its own"))
	}
}

// cycle returns a path among the defaults that ends where it starts, or nil.
func (w *walker) cycle(t *object, given map[string]*member) []string {
	const deepest = 1000
	var path []string
	done := make(map[string]bool)
	var visit func(name string) []string
	visit = func(name string) []string {
		w.machine.Step(8 + len(path))
		if i := slices.Index(path, name); i >= 0 {
			return append(path[i:], name)
		}
		m := t.field(name)
		if m == nil || m.unsure || done[name] || given[name] != nil || len(path) > deepest {
			return nil
		}
		done[name], path = true, append(path, name)
		for _, next := range m.needs() {
			if found := visit(next); found != nil {
				return found
			}
		}
		path = path[:len(path)-1]
		return nil
	}
	for m := range t.allFields {
		if found := visit(m.name.Name); found != nil {
			return found
		}
	}
	return nil
}

// readFromType checks `<T>.x`, which needs a default that is a literal.
func (w *walker) readFromType(name *syntax.Ident, m *member) {
	if m.owner.closed && (m.isRequired() || m.needs() != nil) {
		w.fail(w.errorf(name, "the type itself has no value for `%s`: each instance gets its own", name.Name).
			WithHint("read it from an instance, which `new` makes"))
	}
}

// overrides checks the fields after `with` against those that the import has declared in into.
func (w *walker) overrides(with *syntax.New, into *object, known bool) {
	given := w.newFields(with, nil).object
	for _, m := range given.order {
		name, declared := m.name.Name, into.fields[m.name.Name]
		switch {
		case declared != nil:
			w.link(m, declared)
			if d := declared.field(); d != nil && d.Type != nil && m.initial.object == nil {
				w.castBy(declared.src, into, w.givenField(with, fact{fresh: true}, m), declared.src.Type(d.Type), " for the field `"+name+"`")
			}
		case known && !into.open:
			w.fail(w.suggest(w.errorf(&m.name, "the import declares no field `%s` to override", name), name, into.fieldNames))
		}
	}
}
