package check

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// site is a call whose arguments have been checked by themselves.
type site struct {
	name  *syntax.Ident
	args  []syntax.Arg
	facts []fact
}

func (w *walker) site(name *syntax.Ident, args []syntax.Arg) site {
	s := site{name: name, args: args, facts: make([]fact, len(args))}
	lenient, tests := w.lenient, testsForNull(name.Name, args)
	w.lenient = false
	for i, arg := range args {
		if tests {
			w.allowNull(arg.Value)
		}
		if arg.Name != nil && w.seeks(arg.Name.Name) {
			w.namedArguments = append(w.namedArguments, namedArgument{at: w.src.file.At(arg.Name.Span)})
		}
		s.facts[i] = w.expr(arg.Value)
	}
	w.lenient = lenient
	return s
}

// testsForNull tells whether a call is one that is made to see whether its arguments are null.
func testsForNull(name string, args []syntax.Arg) bool {
	switch name {
	case "or", "isNull", "isEmpty", "assertNull", "assertNot", "assert_not", "assert_null":
		return true
	}
	return slices.ContainsFunc(args, func(arg syntax.Arg) bool {
		_, isNull := arg.Value.(*syntax.Null)
		return isNull
	})
}

func (w *walker) call(x *syntax.Call) fact {
	switch fun := x.Fun.(type) {
	case *syntax.Ident:
		if x.Library != nil {
			return w.inLibrary(x, w.site(fun, x.Args))
		}
		if x.Qualifier != nil {
			return w.qualified(x.Qualifier, w.site(fun, x.Args))
		}
		return w.bare(w.site(fun, x.Args))
	case *syntax.Member:
		if name, ok := fun.X.(*syntax.Ident); ok && x.Qualifier == nil && !w.isVariable(name) && name.Name != "self" && name.Name != "super" {
			return w.onName(name, fun, x.Args)
		}
		if w.probed == x && w.src.MissingIsError {
			w.probed = syntax.Unparen(fun.X)
		} else if fun.Optional || fun.Name.Name == "or" {
			w.allowNull(fun.X)
		}
		receiver := w.head(fun.X)
		if x.Qualifier != nil {
			return w.qualified(x.Qualifier, w.site(&fun.Name, x.Args))
		}
		return w.onValue(receiver, fun, w.methodSite(receiver, &fun.Name, x.Args))
	}
	return w.valueCall(w.expr(x.Fun), w.site(new(syntax.Ident), x.Args))
}

// valueCall checks a call of a value, which may be an arrow whose text is known.
func (w *walker) valueCall(f fact, s site) fact {
	for i, arg := range s.args[:min(len(s.args), len(f.params))] {
		if arg.Name != nil {
			break
		}
		w.castBy(w.src, w.home, given{arg.Value, s.facts[i]}, f.params[i].typ, " for the parameter `"+f.params[i].name+"`")
	}
	if f.kind != value.KindFunc || f.item == nil {
		return fact{}
	}
	return *f.item
}

func (w *walker) qualified(qualifier *syntax.Ident, s site) fact {
	if qualifier.Name == "super" {
		return fact{}
	}
	if t := w.customType([]syntax.Ident{*qualifier}, likely); t != nil && w.queried(w.src, s.name.Span) {
		w.answerMember(theObject(t), s.name, true)
	}
	return fact{}
}

// inLibrary checks `L::f()`.
func (w *walker) inLibrary(x *syntax.Call, s site) fact {
	name, table := x.Library.Name, w.options.Libraries
	w.mentionMember(x.Library, fact{kind: value.KindFunc}, false)
	w.mentionMember(s.name, fact{kind: value.KindFunc}, true)
	if w.queried(w.src, s.name.Span) {
		w.answerLibrary(name, s.name)
	}
	switch entry := table.Find(w.src.Vocabulary, name, s.name.Name); {
	case entry != nil:
		return w.libraryCall(entry, s, false)
	case x.Optional:
	case table.Has(w.src.Vocabulary, name):
		w.missing(certain, w.errorf(s.name, "the library %s has no function `%s`", name, s.name.Name), s.name.Name, w.libraryNames(name))
	default:
		w.missing(certain, w.errorf(x.Library, "there is no library `%s`", name), name, slices.Values(table.Libraries(w.src.Vocabulary)))
	}
	return fact{}
}

// bare checks a call without a receiver.
func (w *walker) bare(s site) fact {
	name, standard := s.name.Name, naming.Standard(w.src.Vocabulary)
	entry := w.options.Libraries.Find(w.src.Vocabulary, standard, name)
	isVariable := w.isVariable(s.name)
	if entry != nil && !isVariable {
		w.mentionMember(s.name, fact{kind: value.KindFunc}, true)
	}
	if w.queried(w.src, s.name.Span) {
		w.answerName(s.name, fact{}, nil)
		if entry != nil && !isVariable {
			w.query.Answer(s.name.Span, librarySymbol(entry, false))
		}
	}
	if w.src.CallsVariables {
		// A variable that holds a function comes first, but any other does not hide the library's.
		v := w.local(s.name)
		mayHold := isVariable && (v == nil || !v.fact.known() || v.fact.kind == value.KindFunc)
		if v != nil && v.fact.kind == value.KindFunc {
			return w.valueCall(v.fact, s)
		}
		if mayHold || name == "this" || entry == nil && !isVariable && (w.mayBeCallers(s.name) || w.src.LexicalNames) {
			return fact{}
		}
	}
	if entry != nil {
		return w.libraryCall(entry, s, false)
	}
	e := w.errorf(s.name, "there is no function `%s`", name)
	switch {
	case w.home.function(name) != nil:
		e = e.WithHint("write `self.%s(…)` to call a function of the document", name).WithReplacement(e.At, "self."+name)
	case !w.src.CallsVariables && w.suggestions > 0 && slices.Contains(slices.Collect(w.variableNames(s.name)), name):
		e = e.WithHint("write `%s.call(…)` to call the function in a variable", name)
	case w.src.undecided && w.options.Libraries.Find(library.Current, naming.Standard(library.Current), name) != nil:
		e = e.WithHint("it belongs to the current edition; start the file with `// stof: current`")
	}
	w.missing(certain, e, name, w.libraryNames(standard))
	if e.Hint == "" {
		e.Hint = hostHint(name)
	}
	return fact{}
}

func hostHint(name string) string {
	return "if the host provides it, say so in a comment: `" + syntax.HostDirective + name + "`"
}

func (w *walker) libraryNames(name string) names {
	return func(yield func(string) bool) { slices.Values(w.options.Libraries.Names(w.src.Vocabulary, name))(yield) }
}

// namesLibrary tells whether a name before a dot may mean a library.
func (w *walker) namesLibrary(name *syntax.Ident) bool {
	return !w.isVariable(name) && w.options.Libraries.Has(w.src.Vocabulary, name.Name)
}

// onName checks a call on a name that is no variable: an object's function, or else a library's.
func (w *walker) onName(name *syntax.Ident, fun *syntax.Member, args []syntax.Arg) fact {
	isLibrary := w.namesLibrary(name)
	receiver, m, found := w.meaning(name, !isLibrary)
	w.mentionName(name, m)
	if w.queried(w.src, name.Span) {
		w.answerName(name, receiver, m)
	}
	s := w.site(&fun.Name, args)
	if isLibrary && w.queried(w.src, fun.Name.Span) {
		w.answerLibrary(name.Name, &fun.Name)
	}
	entry := w.options.Libraries.Find(w.src.Vocabulary, name.Name, fun.Name.Name)
	switch {
	case (found || w.mayBeMade(name.Name)) && entry != nil:
		return fact{}
	case found || w.mayBeMade(name.Name):
		return w.onValue(receiver, fun, s)
	case entry != nil:
		w.mentionMember(&fun.Name, fact{kind: value.KindFunc}, true)
		return w.libraryCall(entry, s, false)
	case (w.survey.hosted[name.Name] || w.src.LexicalNames) && !isLibrary || fun.Optional:
	case isLibrary:
		e := w.errorf(&fun.Name, "the library %s has no function `%s`", name.Name, fun.Name.Name)
		w.missing(certain, e, fun.Name.Name, w.libraryNames(name.Name))
	case w.method(fact{kind: value.KindBool}, fun.Name.Name) == nil: // null has the methods that every kind has
		sure := standalone
		if w.survey.incomplete || len(w.named[name.Name]) > 0 && !w.src.PathsStartAtRoots {
			sure = possible
		}
		e := w.hintName(w.errorf(name, "there is no variable, object or library `%s`", name.Name), name)
		libraries := slices.Values(w.options.Libraries.Libraries(w.src.Vocabulary))
		w.missing(sure, e, name.Name, union(w.variableNames(name), w.objectNames(w.src, w.home), libraries, slices.Values([]string{"self", "super"})))
		if e.Hint == "" {
			e.Hint = hostHint(name.Name)
		}
	}
	return fact{}
}

// method finds a library function of a value's kind.
func (w *walker) method(of fact, name string) *library.Builtin {
	return w.options.Libraries.Find(w.src.Vocabulary, naming.OfKind(w.src.Vocabulary, of.kind), name)
}

// onValue checks a call of a method.
func (w *walker) onValue(receiver fact, fun *syntax.Member, s site) fact {
	name := s.name.Name
	if w.queried(w.src, s.name.Span) {
		w.answerMember(receiver, s.name, true)
	}
	w.mentionMember(s.name, receiver, true)
	if receiver.object != nil {
		if m := receiver.object.function(name); m != nil {
			return w.documentCall(receiver, m, s)
		}
	}
	entry := w.method(receiver, name)
	definable := w.functions[name] > 0 || w.survey.made[name] || w.survey.built[name] || w.src.OneNameSpace && w.survey.fields[name]
	if receiver.object != nil && receiver.object.field(name) == nil {
		w.objectFunction(receiver, s)
	}
	switch {
	case receiver.kind == value.KindNull && w.src.MissingIsError && entry == nil && !fun.Optional && !w.lenient && w.probed != fun.X:
		w.fail(w.errorf(s.name, "cannot call `%s` on null", name).WithHint("if null is expected here, write `?.%s(…)`", name))
	case fun.Optional && w.src.LenientChains || receiver.is(1<<value.KindNull|1<<value.KindData|1<<value.KindPromise):
	case !receiver.known() || receiver.kind == value.KindObject && receiver.object == nil:
		if !definable && !w.survey.methods(w.src.Edition, w.options.Libraries)[name] {
			known := union(maps.Keys(w.functions), maps.Keys(w.survey.methods(w.src.Edition, w.options.Libraries)))
			w.missing(possible, w.errorf(s.name, "no library and no object has a function `%s`", name), name, known)
		}
	case receiver.object != nil:
		return w.onObject(receiver, entry, definable, s)
	case entry != nil:
		return listResult(receiver, s, w.libraryCall(entry, s, true))
	default:
		e := w.errorf(s.name, "%s has no function `%s`", w.typeName(receiver), name)
		e.Hint = naming.Translation(w.src.Vocabulary, receiver.kind, name)
		w.missing(certain, e, name, w.libraryNames(naming.OfKind(w.src.Vocabulary, receiver.kind)))
	}
	return fact{}
}

// onObject checks a call of something that is no function of an object's model. Entry may be nil.
func (w *walker) onObject(receiver fact, entry *library.Builtin, definable bool, s site) fact {
	o, name := receiver.object, s.name.Name
	changes := receiver.instance || o.isOpen() || w.survey.unsettled(name) || w.survey.casts
	switch field := o.field(name); {
	case definable && changes && !o.isClosed() || o.isClosed() && w.subtypeMayHave(o, name) || field != nil && (w.src.OneNameSpace || field.unsure):
		return fact{}
	case entry != nil:
		return w.libraryCall(entry, s, true)
	}
	sure := standalone
	switch {
	case o.isClosed() && o.field(name) == nil && !w.subtypeMayHave(o, name):
		sure = certain
	case w.survey.incomplete || o.isOpen():
		sure = possible
	case receiver.instance: // a type may leave a function to subtypes that other files declare
		sure = likely
	}
	e := w.errorf(s.name, "%s has no function `%s`", objectName(receiver), name)
	if o.field(name) != nil {
		e = e.WithHint("`%s` is a field; if it holds a function, run that with `.%s.call(…)`", name, name)
	}
	w.missing(sure, e, name, union(o.memberNames, w.libraryNames(naming.OfKind(w.src.Vocabulary, value.KindObject))))
	return fact{}
}

// objectFunction looks at a call of a library function on an object, which may name its fields or hand them on.
func (w *walker) objectFunction(receiver fact, s site) {
	receiver.escaping()
	switch s.name.Name {
	case "pick", "omit", "get", "contains", "set", "insert", "remove", "unset", "at":
		for i, arg := range s.args {
			text, isText := arg.Value.(*syntax.String)
			if isText && s.name.Name == "pick" && w.src.MissingIsError {
				w.read(receiver, w.quotedName(text), false)
			} else if !isText && i == 0 {
				w.mentionComputed(arg.Value, receiver, s.facts[0])
			}
		}
	}
}

// parameter is one of a library function or of the document's.
type parameter struct {
	name     string
	optional bool
}

// bind matches arguments to parameters, and returns the argument of each parameter, or -1. It returns nil, and the
// fault if that is certain, when they do not match.
func (w *walker) bind(s site, callee string, params []parameter, variadic bool) ([]int, *source.Error) {
	slots := slices.Repeat([]int{-1}, len(params))
	var positional []int
	mayVanish := false
	for i, arg := range s.args {
		// Classic Stof leaves out an argument that is void.
		mayVanish = mayVanish || !w.src.VoidIsNull && !s.facts[i].known() && mayBeVoid(arg.Value)
		if arg.Name == nil {
			positional = append(positional, i)
			continue
		}
		w.machine.Step(len(params))
		switch k := slices.IndexFunc(params, func(p parameter) bool { return p.name == arg.Name.Name }); {
		case k < 0:
			names := make([]string, len(params))
			for i, p := range params {
				names[i] = p.name
			}
			return nil, w.errorf(arg.Name, "%s has no parameter `%s`", callee, arg.Name.Name).Suggest(arg.Name.Name, slices.Values(names))
		case slots[k] >= 0:
			return nil, w.errorf(arg.Name, "%s is given `%s` twice", callee, arg.Name.Name)
		default:
			slots[k] = i
		}
	}
	for k, p := range params {
		switch {
		case slots[k] >= 0:
		case len(positional) > 0:
			slots[k], positional = positional[0], positional[1:]
		case !p.optional:
			return nil, w.errorf(s.name, "%s needs an argument for `%s`", callee, p.name)
		}
	}
	switch {
	case len(positional) == 0 || variadic:
		return slots, nil
	case mayVanish:
		return nil, nil
	}
	return nil, w.errorf(s.args[positional[0]].Value, "%s takes %s, but is given %d", callee, source.Count(len(params), "argument"), len(s.args))
}

func mayBeVoid(x syntax.Expr) bool {
	switch syntax.Unparen(x).(type) {
	case *syntax.Call, *syntax.Ident, *syntax.BlockExpr, *syntax.Cond, *syntax.Index, *syntax.Unary:
		return true
	}
	return false
}

func (w *walker) documentCall(receiver fact, m *member, s site) fact {
	d, name := m.decl.(*syntax.Func), s.name.Name
	overridable := (receiver.instance || m.owner != receiver.object || m.owner.isType) && w.functions[name] > 1
	if m.src.broken || !w.guessing() && (m.unsure || overridable || w.survey.made[name] || receiver.instance && w.survey.built[name]) {
		return w.resultOf(m, w.guessing())
	}
	params := make([]parameter, len(d.Params))
	for i, p := range d.Params {
		params[i] = parameter{p.Name.Name, p.Optional || p.Default != nil}
	}
	slots, fault := w.bind(s, "`"+name+"`", params, false)
	if fault != nil {
		w.fail(fault.WithNote(m.at(), "it is declared here"))
	}
	for k, i := range slots {
		if i < 0 {
			continue
		}
		w.argumentFor(s.args[i], d.Params[k])
		w.castBy(m.src, m.owner, given{s.args[i].Value, s.facts[i]}, m.src.Type(d.Params[k].Type), " for the parameter `"+params[k].name+"`")
	}
	return w.resultOf(m, true)
}

// argumentFor tells a search which parameter a named argument is for.
func (w *walker) argumentFor(arg syntax.Arg, parameter syntax.Node) {
	if arg.Name == nil || !w.seeks(arg.Name.Name) {
		return
	}
	at := w.src.file.At(arg.Name.Span)
	for i, named := range slices.Backward(w.namedArguments) {
		if named.at == at {
			w.namedArguments[i].parameter = parameter
			return
		}
	}
}

func isAsync(d *syntax.Func) bool { return d.Async || syntax.FindAttr(d.Attrs, "async") != nil }

// resultOf returns what a function gives, if its declaration can be trusted.
func (w *walker) resultOf(m *member, trusted bool) fact {
	if d := m.decl.(*syntax.Func); trusted && d.Result != nil && !isAsync(d) {
		return w.ofType(m.src.Type(d.Result), m.owner)
	}
	return fact{}
}

func (w *walker) libraryCall(entry *library.Builtin, s site, hasReceiver bool) fact {
	native := entry.Native()
	declared := native.Params
	if hasReceiver && len(declared) > 0 {
		declared = declared[1:]
	}
	if native.Forwards {
		return fact{}
	}
	params := make([]parameter, len(declared))
	for i, p := range declared {
		params[i] = parameter{p.Name, p.Optional}
	}
	slots, fault := w.bind(s, "`"+native.Name+"`", params, native.Variadic)
	if fault != nil {
		if fault.Hint == "" {
			fault.Hint = "it is " + signature(entry, hasReceiver)
		}
		w.fail(fault)
	}
	w.hostArguments(entry, s)
	for k, i := range slots {
		if i >= 0 {
			w.argumentFor(s.args[i], s.name)
		}
		if p := &declared[k]; i >= 0 && p.Type != nil && !w.accepts(p, s.facts[i]) {
			w.fail(w.errorf(s.args[i].Value, "`%s` needs %s for `%s`, but is given %s", native.Name, p.Type.Text, p.Name, w.describe(s.facts[i])))
		}
	}
	result := w.libraryResult(entry)
	switch {
	case hasReceiver || !w.src.MissingIsError:
	case entry.Name == "range" && entry.Extension:
		result.item = &fact{kind: value.KindInt}
	case entry.Name == "map" && result.kind == value.KindMap:
		result.items = make([]given, len(s.args))
		for i, arg := range s.args {
			result.items[i] = given{arg.Value, s.facts[i]}
		}
	}
	return result
}

// hostArguments checks the arguments of a function that converts them itself, as a host's does.
func (w *walker) hostArguments(entry *library.Builtin, s site) {
	if len(entry.Takes) == 0 || slices.ContainsFunc(s.args, func(arg syntax.Arg) bool { return arg.Name != nil }) {
		return
	}
	native := entry.Native()
	for i, f := range s.facts {
		takes := entry.Takes[min(i, len(entry.Takes)-1)]
		anyNumber := f.kind == value.KindFloat && f.exact.IsVoid() && takes&value.Numbers != 0
		if takes == 0 || !f.known() || f.is(takes|1<<value.KindNull) || anyNumber || i >= len(entry.Takes) && !native.Variadic {
			continue
		}
		w.fail(w.errorf(s.args[i].Value, "`%s` cannot take %s as its argument %d", native.Name, w.describe(f), i+1).
			WithHint("it is %s", signature(entry, false)))
	}
}

// accepts tells whether a library function's parameter could take a value.
func (w *walker) accepts(p *vm.NativeParam, f fact) bool {
	if f.is(p.Accepts|1<<value.KindNull) || !f.known() {
		return true
	}
	samples := w.samplesOf(f)
	return len(samples) == 0 || slices.ContainsFunc(samples, func(sample value.Value) bool {
		converted, err := w.src.Rules.Argument(w.machine, sample, p.Type)
		return err == nil && converted.In(p.Accepts)
	})
}

func (w *walker) libraryResult(entry *library.Builtin) fact {
	switch entry.Result {
	case "list", "vec", "array":
		return fact{kind: value.KindList}
	case "number":
		return fact{kind: value.KindFloat}
	case "":
		return fact{}
	}
	t := w.src.Type(&syntax.Type{Path: []syntax.Ident{{Name: entry.Result}}})
	if t.Form != value.FormKind {
		return fact{}
	}
	return fact{kind: t.Kind, unit: t.Unit}
}
