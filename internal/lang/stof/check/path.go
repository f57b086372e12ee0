package check

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

// name checks a name that stands alone, or else starts a path.
func (w *walker) name(x *syntax.Ident, alone bool) fact {
	f, m, found := w.meaning(x, alone)
	w.mentionName(x, m)
	if w.queried(w.src, x.Span) {
		w.answerName(x, f, m)
	}
	if found || w.mayBeMade(x.Name) || w.src.LexicalNames { // there, the resolver tells which names are unknown
		return f
	}
	sure := likely
	if w.survey.incomplete || w.probed == x && (w.testing || !w.src.HidesCallers) {
		sure = possible
	}
	e := w.errorf(x, "there is no variable or object `%s`, so this is null", x.Name)
	if w.probed != x || !w.testing {
		e = w.hintName(e, x)
	}
	w.missing(sure, e, x.Name, union(w.variableNames(x), w.objectNames(w.src, w.home), slices.Values([]string{"self", "super", "true", "false", "null"})))
	return f
}

// mayBeMade tells whether code may make something that a bare name then means.
func (w *walker) mayBeMade(name string) bool {
	if w.src.PathsStartAtRoots {
		return w.survey.roots[name]
	}
	return w.survey.made[name]
}

// hintName explains a name that exists, but not as it is written.
func (w *walker) hintName(e *source.Error, x *syntax.Ident) *source.Error {
	_, elsewhere := w.survey.variables[x.Name]
	switch {
	case w.home.field(x.Name) != nil || w.home.function(x.Name) != nil:
		return e.WithHint("write `self.%s` for the member of this object", x.Name).WithReplacement(w.src.file.At(x.Span), "self."+x.Name)
	case elsewhere && w.src.undecided && w.frame != nil:
		e.Hint = guess.Hint("a function sees the variables of its callers")
	}
	return e
}

// meaning finds what a name means, and the member that declares that, if one does.
func (w *walker) meaning(x *syntax.Ident, alone bool) (_ fact, _ *member, found bool) {
	name := x.Name
	if v := w.local(x); v != nil {
		return v.fact, nil, true
	}
	switch {
	case w.isVariable(x):
		return fact{}, nil, true
	case name == "self":
		return w.self, nil, true
	case name == "super":
		return w.parentOf(w.self), nil, true
	case name == "this" && w.src.ThisKeyword:
		return fact{kind: value.KindFunc}, nil, true
	case resolve.IsFloatName(w.src.Choices, name):
		return fact{kind: value.KindFloat}, nil, true
	}
	f, m := w.inDocument(name, alone)
	if w.mayBeCallers(x) && !w.guessing() {
		return fact{}, nil, true
	}
	return f, m, m != nil || f.known()
}

// parentOf returns what `super` leads to from f. The top of a file has no known parent: it may be imported anywhere.
func (w *walker) parentOf(f fact) fact {
	o := f.object
	if o == nil || o.parent == nil || f.instance && !o.inClosedType() {
		return fact{}
	}
	return selfOf(o.parent)
}

func (w *walker) inDocument(name string, alone bool) (fact, *member) {
	if alone && !w.src.LoneNamesAreObjects {
		for _, root := range w.roots {
			w.machine.Step(1)
			if m := root.fields[name]; m != nil {
				return w.valueOf(m), m
			}
			if m := root.funcs[name]; m != nil {
				return fact{kind: value.KindFunc}, m
			}
		}
	}
	o := w.start(w.src, w.home, name)
	if o == nil {
		if t := w.findType(name, w.home); t != nil && w.src.LexicalNames {
			return fact{kind: value.KindObject}, t.declared
		}
		if len(w.named[name]) > 0 && w.self.instance && !w.src.PathsStartAtRoots {
			return fact{kind: value.KindObject}, nil // an instance may be anywhere
		}
		return fact{}, nil
	}
	f := theObject(o)
	f.instance = len(w.named[name]) > 1 && !w.src.PathsStartAtRoots || w.mayBeMade(name)
	return f, o.declared
}

// valueOf returns what is known of a field whenever code reads it.
func (w *walker) valueOf(m *member) fact {
	d, name := m.field(), m.name.Name
	switch {
	case m.object != nil:
		f := theObject(m.object)
		f.instance = m.unsure || w.survey.made[name]
		if f.instance {
			f.kind = value.KindVoid
		}
		return f
	case !w.isUnsettled(m) || w.guessing():
		return w.kept(m.fact)
	case d != nil && m.src.KeepsTypes && d.Type != nil && !m.unsure:
		return w.ofType(m.src.Type(d.Type), m.owner)
	}
	return fact{}
}

// isUnsettled tells whether a field may hold something other than what its declaration gives it.
func (w *walker) isUnsettled(m *member) bool {
	return m.unsure || m.overridden || w.survey.unsettled(m.name.Name) || w.survey.opened[m.owner.name]
}

// head checks what stands before a dot.
func (w *walker) head(x syntax.Expr) fact {
	switch x := x.(type) {
	case *syntax.Ident:
		return w.name(x, false)
	case *syntax.Member:
		return w.path(x)
	}
	return w.expr(x)
}

func (w *walker) path(x *syntax.Member) fact {
	probed := w.probed == x
	if probed || x.Optional && !w.src.MissingIsError {
		w.probed = syntax.Unparen(x.X)
	}
	if name, ok := x.X.(*syntax.Ident); ok && w.namesLibrary(name) && w.queried(w.src, x.Name.Span) {
		w.answerLibrary(name.Name, &x.Name)
	}
	of := w.head(x.X)
	if _, onType := x.X.(*syntax.TypeRef); onType && of.object != nil && of.object.field(x.Name.Name) != nil {
		w.readFromType(&x.Name, of.object.field(x.Name.Name))
	}
	return w.read(of, &x.Name, probed || x.Optional && w.src.MissingIsError)
}

// read checks one step of a path. If it is optional, the code around it allows for the member to be missing.
func (w *walker) read(of fact, x *syntax.Ident, optional bool) fact {
	name, o := x.Name, of.object
	if w.queried(w.src, x.Span) {
		w.answerMember(of, x, false)
	}
	w.mentionMember(x, of, false)
	if o == nil {
		w.readFromValue(of, x, optional)
		return fact{}
	}
	if m := o.field(name); m != nil {
		return w.readField(of, x, m, optional)
	}
	switch next := w.step(w.src, o, name); {
	case name == "super" && w.src.StepsGoDown:
		return w.parentOf(of)
	case next != nil && !of.instance:
		return theObject(next)
	case o.function(name) != nil || name == "super" || name == "self" && !w.src.StepsGoDown:
	case w.src.MissingIsError && w.dashedField(o, x):
	case w.src.MissingIsError:
		w.noField(of, x, optional)
	case !w.survey.made[name] && (!of.instance || !w.survey.built[name]):
		sure := likely
		if optional || of.instance || o.isOpen() || w.survey.unsettled(name) || w.survey.opened[o.name] {
			sure = possible
		}
		w.missing(sure, w.errorf(x, "%s has no field `%s`, so this is null", objectName(of), name), name, o.memberNames)
	}
	return fact{}
}

// readFromValue checks a step from something that is not known to be an object.
func (w *walker) readFromValue(of fact, x *syntax.Ident, optional bool) {
	strict := w.src.MissingIsError
	var e *source.Error
	switch {
	case !of.known() || of.kind == value.KindObject:
		return
	case of.kind == value.KindNull:
		if strict && !optional {
			w.fail(w.errorf(x, "cannot read `%s` of null", x.Name).WithHint("if null is expected here, write `?.`, or end the path with `?? default`"))
		}
		return
	case of.kind == value.KindMap && (strict || optional):
		w.mapKey(of, given{x, exactly(value.Str(x.Name))}, optional)
		return
	case strict:
		e = w.errorf(x, "cannot read `%s` of %s: it is not an object", x.Name, w.describe(of))
	case optional:
		return
	default:
		e = w.errorf(x, "%s has no fields, so this is null", w.typeName(of))
	}
	if w.method(of, x.Name) != nil {
		e = e.WithHint("write `%s()` to call the function", x.Name).WithReplacement(e.At, x.Name+"()")
	}
	if strict {
		w.fail(e)
	} else {
		w.doubt(e)
	}
}

// dashedField reports `o.max-age` for a field of that whole name, in an edition where the dash subtracts.
func (w *walker) dashedField(o *object, x *syntax.Ident) bool {
	rest := w.src.file.Text[x.Start:min(int(x.Start)+source.LongestSuggested, len(w.src.file.Text))]
	whole := strings.TrimSuffix(rest, strings.TrimLeftFunc(rest, isNameCharacter))
	if len(whole) <= len(x.Name) || o.field(whole) == nil || w.src.file.Text[x.Start-1] != '.' {
		return false
	}
	at := source.NewSpan(int(x.Start)-1, int(x.Start)+len(whole))
	for pos := at.Start; pos < at.End; pos++ {
		w.src.faulted[pos] = true
	}
	e := w.errorf(at, "this subtracts, since a dash is no part of a name in an expression")
	w.fail(e.WithHint("write `['%s']` for the field", whole).WithReplacement(e.At, "['"+whole+"']"))
	return true
}

// noField reports a member that the model lacks, in an edition where reading it is an error.
func (w *walker) noField(of fact, x *syntax.Ident, optional bool) {
	name, o, sure := x.Name, of.object, standalone
	switch {
	case o.isClosed() && (!of.instance || !w.subtypeMayHave(o, name)):
		sure = certain
	case optional || of.instance || o.isOpen() || w.survey.made[name] || w.survey.opened[o.name] || w.survey.tested[name]:
		return
	case w.survey.unsettled(name):
		sure = possible
	}
	e := w.errorf(x, "%s has no field `%s`", objectName(of), name)
	if o == w.home && o.parent != nil && o.parent.fields[name] != nil {
		e = e.WithHint("the object around it has one: write `super.%s`", name)
	}
	w.missing(sure, e, name, o.memberNames)
	if e.Hint == "" && sure != certain {
		e.Hint = "write `?." + name + "` or `?? default` if the field is optional"
	}
}

// readField checks a step to a field that was found on the model of a value, or on a prototype of that.
func (w *walker) readField(of fact, x *syntax.Ident, m *member, optional bool) fact {
	o, strict := of.object, w.src.MissingIsError
	if strict && m.field() != nil && syntax.FindAttr(m.field().Attrs, "private") != nil && !w.isWithin(m.owner) {
		w.fail(w.errorf(x, "the field `%s` is private", x.Name).WithNote(m.at(), "it is declared here").
			WithHint("only the object's own functions can read it"))
	}
	if typed := o.typedField(x.Name); typed != nil {
		return w.ofType(typed.src.Type(typed.field().Type), typed.owner)
	}
	f := w.valueOf(m)
	switch {
	case w.guessing():
		return f
	case of.instance || o.base != nil || o.merged:
		return w.instanceField(m, f)
	case w.frame == nil && m.decl != nil:
		return w.readWhileLoading(x, m, f, optional)
	}
	return f
}

// isWithin tells whether the code may be that of an instance of o.
func (w *walker) isWithin(o *object) bool {
	for at := range w.home.chain {
		if at == o {
			return true
		}
	}
	return w.self.object == nil
}

// instanceField returns what is known of a field of an instance, which has its own value and may be of a subtype.
func (w *walker) instanceField(m *member, f fact) fact {
	switch {
	case f.object != nil:
		return fact{object: f.object, instance: true}
	case f.declared != nil && len(w.types) == 1 && m.owner.isType:
		return f
	}
	return fact{}
}

// readWhileLoading checks a read by the value of another field, which sees only what is above it.
func (w *walker) readWhileLoading(x *syntax.Ident, m *member, f fact, optional bool) fact {
	strict := w.src.MissingIsError
	switch {
	case m.pending && (optional || w.survey.unsettled(x.Name) || m.overridden):
		return fact{}
	case m.pending && strict:
		w.fail(w.errorf(x, "`%s` is not loaded yet", x.Name).WithNote(m.at(), "it is declared here").
			WithHint("a field can read only those that are declared above it"))
	case m.pending:
		w.doubt(w.errorf(x, "`%s` is not loaded yet, so this is null", x.Name).
			WithNote(m.at(), "it is declared here").WithHint("a field's value sees only what is above it"))
	case m.replaces && m.src != w.src && m.src.KnownOverrides && !w.guarded:
		w.stale(m)
	case strict && !w.guarded && m.object == nil && !w.isUnsettled(m):
		return w.kept(m.initial)
	}
	return f
}

// stale reports a declaration that replaces an imported field after the one being checked was computed from that.
func (w *walker) stale(m *member) {
	if reader, ok := w.member.(*syntax.Field); ok {
		e := m.src.file.Errorf(m.name.Span, "`%s` is declared again, but `%s` has been computed from its earlier value", m.name.Name, reader.Key.Name.Name)
		w.fail(e.WithNote(w.src.file.At(reader.Key.Span), "it is computed here").
			WithHint("override it in the import, as in `import '…' with { %s: … }`", m.name.Name))
	}
}

func objectName(f fact) string {
	switch o := f.object; {
	case o.isType:
		return "the type " + o.name
	case o.base != nil && o.base.closed:
		return "the type " + o.base.name
	case o.name == "":
		return "this object"
	default:
		return "the object " + o.name
	}
}
