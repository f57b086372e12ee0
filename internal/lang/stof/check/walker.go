package check

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

// walker checks the code of one member.
type walker struct {
	*checker
	src    *sourceFile
	home   *object // whose text holds the code
	self   fact
	member syntax.Node

	variables map[*resolve.Binding]*variable
	frame     *frame // nil in code that runs while the document loads

	expects expectation
	testing bool
	// probed is the expression, if any, whose being null the code around it allows for.
	probed syntax.Expr
	// lenient is set in a chain whose calls give null if their function is missing.
	lenient bool
	// guarded is set in code that runs only under some condition.
	guarded    bool
	callee     *callee // the next arrow that a list will call, or nil
	converting int     // how many objects are being checked against types, one inside another
}

// frame is a function, an arrow, or a block that is used for its value.
type frame struct {
	// function is the one that has the variables; a block shares those of the code around it.
	function *resolve.Function
	result   *value.Type
	// returnsNothing is set if a value is a fault. Name is for messages.
	returnsNothing bool
	name           string
	isArrow        bool
	returns        bool // it has a return statement
	faulted        bool // the resolver has refused one of its statements
	decides        bool // its result is a condition
	loops          int
}

func (c *checker) walker(src *sourceFile, home *object) *walker {
	return &walker{checker: c, src: src, home: home, self: selfOf(home)}
}

// expecting runs check on code that may be skipped. That is prepared for failures if mayFail is set.
func (w *walker) expecting(mayFail bool, check func()) {
	expects, guarded := w.expects, w.guarded
	if mayFail {
		w.expects = prepared
	}
	w.guarded = true
	check()
	w.expects, w.guarded = expects, guarded
}

func (w *walker) attrs(attrs []*syntax.Attr) {
	for _, attr := range attrs {
		if w.seeks(attr.Name.Name) {
			w.search.settled[w.src.file.At(attr.Name.Span)] = true
		}
		text, isText := attr.Value.(*syntax.String)
		switch name := attr.Name.Name; {
		case attr.Value == nil:
		case name == "if" || name == "not":
			w.condition(attr.Value)
		case name == "extends" && w.src.PrototypeObjects && isText && syntax.IsName(text.Value, w.src.Edition):
			w.customType([]syntax.Ident{{Span: text.Span, Name: text.Value}}, certain)
		default:
			w.probe(attr.Value)
		}
	}
}

func (w *walker) field(m *member, d *syntax.Field) {
	w.member = d
	if d.Type != nil && w.queried(w.src, d.Type.Span) {
		w.query.OfferKeywords(memberKeywords) // a word on its own line reads as the type of the next field
	}
	if isConditional(w.src, d.Attrs) {
		w.expects = prepared
	}
	f := w.expr(d.Value)
	f.christen(m.name.Name)
	t := w.typ(d.Type, castCertainty(f))
	body, written := literalObject(d.Value, d.Type)
	if body != nil && written != nil && written.Kind == syntax.TypeName {
		w.literalInstance(m, body, w.src.Type(written))
	}
	switch inherited := m.owner.base; {
	case d.Value == nil:
		m.initial = w.ofType(t, w.home)
	case t == nil && m.owner.closed && inherited != nil && f.object == nil && f.kind != value.KindNull:
		m.initial = w.giveField(given{d.Value, f}, inherited, m.name.Name)
	case body != nil && d.Type != nil:
		m.initial = w.castDefault(m, given{&m.name, f}, t)
	default:
		m.initial = w.castDefault(m, given{d.Value, f}, t)
	}
	// The host can set a field, so functions rely on its kind and not on its value.
	m.fact, m.pending, m.replaces = m.initial.vague(), false, false
	if w.queried(w.src, m.name.Span) {
		w.query.Answer(m.name.Span, w.memberSymbol(m))
	}
}

// castDefault is cast for a field's value. An object that others are merged over need not be complete by itself.
func (w *walker) castDefault(m *member, v given, t *value.Type) fact {
	if o := v.fact.object; o != nil && v.fact.fresh && (m.owner.closed || m.owner.merged || m.overridden || m.unsure) {
		o.open = true
	}
	return w.cast(v.at, v.fact, t)
}

func (w *walker) typeDecl(t *object, d *syntax.TypeDecl) {
	w.typ(d.Extends, certain)
	for _, field := range d.Fields {
		p := field.Param
		w.member = field
		w.attrs(field.Attrs)
		m, declared := t.fields[p.Name.Name], w.typ(p.Type, paramCertainty(p))
		m.fact = w.ofType(declared, t)
		if p.Default != nil {
			w.frame = new(frame) // it runs at each cast
			w.cast(p.Default, w.expr(p.Default), declared)
			w.frame = nil
		}
		if w.queried(w.src, p.Name.Span) {
			w.query.Answer(p.Name.Span, w.memberSymbol(m))
		}
	}
	if w.queried(w.src, d.Name.Span) {
		w.query.Answer(d.Name.Span, w.memberSymbol(t.declared))
	}
}

func paramCertainty(p *syntax.Param) certainty {
	if _, isNull := p.Default.(*syntax.Null); isNull || p.Optional {
		return likely
	}
	return certain
}

func (w *walker) function(m *member, d *syntax.Func) {
	w.member, w.testing = d, syntax.FindAttr(d.Attrs, "test") != nil
	switch {
	case syntax.FindAttr(d.Attrs, "errors") != nil || isConditional(w.src, d.Attrs):
		w.expects = prepared
	case w.survey.tried[d.Name.Name] || w.survey.triesValues && (w.survey.read[d.Name.Name] > 0 || w.survey.handed[d.Name.Name]):
		w.expects = callerPrepared
	}
	if syntax.FindAttr(d.Attrs, "unself") != nil {
		w.self = fact{kind: value.KindObject}
	}
	if w.queried(w.src, d.Name.Span) {
		w.query.Answer(d.Name.Span, w.memberSymbol(m))
	}
	w.frame = &frame{
		function: w.src.names.Function(d), name: "`" + d.Name.Name + "`",
		returnsNothing: d.Result == nil && (!isAsync(d) || !w.src.Promises),
	}
	w.header(d.Params, d.Result, nil)
	if isAsync(d) && w.src.Promises {
		w.frame.result = nil // it is cast when its promise is awaited, to whatever type that has by then
	}
	w.body(d.Body, d.Result)
}

// body checks the statements of the current frame, whose result type is written at result if it has one.
func (w *walker) body(block *syntax.Block, result *syntax.Type) {
	switch f, out := w.frame, w.branch(block); {
	case out != goesOn || f.result == nil:
	case !f.returns:
		w.fail(w.errorf(result, "%s is declared to return %s, but returns nothing", f.name, f.result.Text))
	case w.src.TailOnlyLast && !w.src.broken && !f.faulted && !endsInSwitch(block):
		w.fail(w.errorf(result, "%s is declared to return %s, but can end without a value", f.name, f.result.Text).
			WithHint("give every way through it a `return`, or a last expression without `;`"))
	}
}

// endsInSwitch tells whether the last statement is a switch, whose cases may cover every value that it ever gets.
func endsInSwitch(block *syntax.Block) bool {
	_, ok := block.Stmts[len(block.Stmts)-1].(*syntax.Switch)
	return ok
}

// header declares the parameters and the result of a new frame. The callee is nil unless a list calls it.
func (w *walker) header(params []*syntax.Param, result *syntax.Type, c *callee) {
	seen := make(map[string]bool)
	for i, p := range params {
		t := w.typ(p.Type, paramCertainty(p))
		if p.Default != nil {
			self := w.self
			if w.src.DefaultsUseCallersSelf {
				w.self = fact{kind: value.KindObject} // the caller's
			}
			w.cast(p.Default, w.expr(p.Default), t)
			w.self = self
		}
		f := w.ofType(t, w.home)
		f.plain = f.kind == value.KindInt && p.Default == nil
		if c != nil && i == c.parameter && t == nil {
			f = c.item
		}
		if p.Pattern != nil {
			w.pattern(p.Pattern, f)
			continue
		}
		if seen[p.Name.Name] && p.Name.Name != "_" {
			w.doubt(w.errorf(&p.Name, "the parameter `%s` is repeated", p.Name.Name))
		}
		seen[p.Name.Name] = true
		w.define(&p.Name, f, w.lasting(t))
	}
	if t := w.typ(result, certain); t != nil && t.Form == value.FormKind && t.Kind == value.KindVoid {
		w.frame.returnsNothing = !w.src.VoidIsNull
	} else {
		w.frame.result = t
	}
}

// lasting returns the type that a parameter or loop variable keeps for later assignments.
func (w *walker) lasting(t *value.Type) *value.Type {
	if w.src.KeepsTypes {
		return t
	}
	return nil
}

func (w *walker) arrow(x *syntax.Arrow) fact {
	outer, self, expects := w.frame, w.self, w.expects
	c := w.callee
	if c != nil && c.arrow != x {
		c = nil
	}
	switch {
	case c != nil: // it runs at once
	case w.survey.triesValues && w.testing:
		w.expects = prepared // this is how a test hands a failure to its helper
	case w.survey.triesValues:
		w.expects = max(expects, callerPrepared)
	}
	w.frame = &frame{
		function: w.src.names.Function(x), name: "this function", isArrow: true, decides: c != nil && c.decides,
		returnsNothing: x.Result == nil && !w.src.ArrowsReturnAnything,
	}
	w.self.instance = w.self.instance || !w.src.ArrowsKeepSelf
	w.header(x.Params, x.Result, c)
	if x.Async {
		w.frame.result, w.frame.decides = nil, false
	}
	f := fact{kind: value.KindFunc}
	for _, p := range x.Params {
		if p.Type != nil && w.src.MissingIsError {
			f.params = append(f.params, arrowParam{p.Name.Name, w.src.Type(p.Type)})
		} else {
			f.params = append(f.params, arrowParam{})
		}
	}
	if x.Body != nil {
		w.body(x.Body, x.Result)
	} else if result := w.returned(x.Value); !x.Async && w.src.MissingIsError {
		f.item = new(result.vague())
	}
	w.frame, w.self, w.expects = outer, self, expects
	return f
}

// yielding checks statements whose return gives a value to the expression around them.
func (w *walker) yielding(check func()) fact {
	outer := w.frame
	w.frame = new(frame)
	if outer != nil {
		w.frame.function, w.frame.isArrow = outer.function, outer.isArrow
		if w.src.JumpsLeaveBlocks {
			w.frame.loops = outer.loops
		}
	}
	check()
	w.frame = outer
	return fact{}
}
