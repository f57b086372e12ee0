package check

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// walker checks the code of one member.
type walker struct {
	*checker
	unit   *unit
	home   *object // whose text holds the code
	self   fact
	member syntax.Node

	// visible finds the variables in scope, which stack holds in order. Those from scopeStart on are of the
	// innermost block.
	visible    map[string]*variable
	stack      []*variable
	scopeStart int
	frame      *frame // nil in code that runs while the document loads

	expects expectation
	testing bool
	// probed is the expression, if any, whose being null the code around it allows for.
	probed syntax.Expr
	// lenient is set in a chain whose calls give null if their function is missing.
	lenient bool
}

// frame is a function, an arrow, or a block that is used for its value.
type frame struct {
	// variables is the frame that has the variables; a block shares those of the code around it.
	variables *frame
	result    *value.Type
	// returnsNothing is set if a value is a fault. Name is for messages.
	returnsNothing bool
	name           string
	isArrow        bool
	returns        bool // it has a return statement
	loops          int
}

type variable struct {
	name     syntax.Ident
	fact     fact // what holds for its whole life
	initial  fact
	lasting  *value.Type // what assignments are cast to, if anything
	constant bool
	frame    *frame
	index    int // in the stack
	hides    *variable
}

func (c *checker) walker(u *unit, home *object) *walker {
	w := &walker{checker: c, unit: u, home: home, self: theObject(home)}
	w.self.instance = home.isType
	return w
}

func (w *walker) variablesFrame() *frame {
	if w.frame == nil {
		return nil
	}
	return w.frame.variables
}

// scoped runs check in a block of its own.
func (w *walker) scoped(check func()) {
	outer, mark := w.scopeStart, len(w.stack)
	w.scopeStart = mark
	check()
	for i := len(w.stack) - 1; i >= mark; i-- {
		w.forget(w.stack[i])
	}
	w.scopeStart, w.stack = outer, w.stack[:mark]
}

func (w *walker) forget(v *variable) {
	if v.hides != nil {
		w.visible[v.name.Name] = v.hides
	} else {
		delete(w.visible, v.name.Name)
	}
}

// define declares a variable with the value f. It keeps only what stays true for the variable's whole life.
func (w *walker) define(name syntax.Ident, f fact, lasting *value.Type, constant bool) {
	initial, did := f, w.survey.changes[variableKey{w.member, name.Name}]|w.survey.freeChanges[name.Name]
	switch {
	case w.query != nil: // an editor does better with a good guess
	case did&reassigned != 0 && (!constant || w.unit.Shares):
		f = w.ofType(lasting, w.home)
	case did&mutated != 0 && f.kind == value.KindMeasure:
		f = fact{kind: value.KindFloat}
	case did&mutated != 0:
		f = f.vague()
	}
	v := &variable{name: name, fact: f, initial: initial, lasting: lasting, constant: constant, frame: w.variablesFrame(), index: len(w.stack), hides: w.visible[name.Name]}
	if w.visible == nil {
		w.visible = make(map[string]*variable)
	}
	w.visible[name.Name], w.stack = v, append(w.stack, v)
	if w.queried(w.unit, name.Span) && w.unit.file.Slice(name.Span) == name.Name {
		w.query.Answer(name.Span, w.variableSymbol(v))
	}
}

// local returns a variable of the running function. One from around an arrow is only a guess: there are no
// closures, so the name means whatever the arrow's caller has.
func (w *walker) local(name string) *variable {
	if v := w.visible[name]; v != nil && v.frame == w.variablesFrame() {
		return v
	}
	return nil
}

// expecting runs check as code that is prepared for failures, if mayFail is set.
func (w *walker) expecting(mayFail bool, check func()) {
	outer := w.expects
	if mayFail {
		w.expects = prepared
	}
	check()
	w.expects = outer
}

func (w *walker) attrs(attrs []*syntax.Attr) {
	for _, attr := range attrs {
		if attr.Value == nil {
			continue
		}
		w.probe(attr.Value)
		switch text, isText := attr.Value.(*syntax.String); {
		case attr.Name.Name == "init":
			w.conflict(w.unit, attr.Span, "this value is the function's argument", "it is ignored")
		case attr.Name.Name == "extends" && w.unit.PrototypeObjects && isText && syntax.IsName(text.Value, w.unit.Edition):
			w.customType([]syntax.Ident{{Span: text.Span, Name: text.Value}}, certain)
		}
	}
}

func (w *walker) field(m *member, d *syntax.Field) {
	if w.member = d; d.Type != nil && w.queried(w.unit, d.Type.Span) {
		w.query.OfferKeywords(memberKeywords) // a word on its own line reads as the type of the next field
	}
	w.expecting(isConditional(w.unit, d.Attrs), func() {
		f := w.expr(d.Value)
		t := w.typ(d.Type, castCertainty(f))
		if body, written := literalObject(d.Value, d.Type); body != nil && written != nil && written.Kind == syntax.TypeName {
			w.literalInstance(m, body, w.unit.Type(written))
		}
		// The host can set a field, so its kind is relied on and its value is not.
		m.fact, m.pending = w.cast(d.Value, f, t).vague(), false
	})
	if w.queried(w.unit, m.name.Span) {
		w.query.Answer(m.name.Span, w.memberSymbol(m))
	}
}

// castCertainty is how sure it is that a cast of f to an unknown type fails. Null passes.
func castCertainty(f fact) certainty {
	if f.kind == value.KindNull {
		return likely
	}
	return certain
}

func (w *walker) typeDecl(t *object, d *syntax.TypeDecl) {
	w.typ(d.Extends, certain)
	for _, field := range d.Fields {
		p := field.Param
		w.member = field
		w.attrs(field.Attrs)
		m, declared := t.fields[p.Name.Name], w.typ(p.Type, paramCertainty(p))
		if m.fact = w.ofType(declared, t); p.Default != nil {
			w.frame = new(frame) // it runs at each cast
			w.cast(p.Default, w.expr(p.Default), declared)
			w.frame = nil
		}
		if w.queried(w.unit, p.Name.Span) {
			w.query.Answer(p.Name.Span, w.memberSymbol(m))
		}
	}
	if w.queried(w.unit, d.Name.Span) {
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
	case syntax.FindAttr(d.Attrs, "errors") != nil || isConditional(w.unit, d.Attrs):
		w.expects = prepared
	case w.survey.tried[d.Name.Name] || w.survey.triesValues && w.survey.read[d.Name.Name] > 0:
		w.expects = callerPrepared
	}
	if syntax.FindAttr(d.Attrs, "unself") != nil {
		w.self = fact{kind: value.KindObject}
	}
	if w.queried(w.unit, d.Name.Span) {
		w.query.Answer(d.Name.Span, w.memberSymbol(m))
	}
	w.frame = &frame{name: "`" + d.Name.Name + "`", returnsNothing: d.Result == nil && (!isAsync(d) || !w.unit.Promises)}
	w.header(d.Params, d.Result)
	if isAsync(d) && w.unit.Promises {
		w.frame.result = nil // it is cast when its promise is awaited, to whatever type that has by then
	}
	if w.branch(d.Body) == goesOn && !w.frame.returns && w.frame.result != nil {
		w.fail(w.errorf(d.Result, "%s is declared to return %s, but returns nothing", w.frame.name, w.frame.result.Text))
	}
}

// header declares the parameters and the result of a new frame.
func (w *walker) header(params []*syntax.Param, result *syntax.Type) {
	w.frame.variables = w.frame
	for _, p := range params {
		t := w.typ(p.Type, paramCertainty(p))
		if p.Default != nil {
			self := w.self
			if w.unit.DefaultsUseCallersSelf {
				w.self = fact{kind: value.KindObject} // the caller's
			}
			w.cast(p.Default, w.expr(p.Default), t)
			w.self = self
		}
		if w.local(p.Name.Name) != nil {
			w.doubt(w.errorf(&p.Name, "the parameter `%s` is repeated", p.Name.Name))
		}
		w.define(p.Name, w.ofType(t, w.home), w.lasting(t), false)
	}
	if t := w.typ(result, certain); t != nil && t.Form == value.FormKind && t.Kind == value.KindVoid {
		w.frame.returnsNothing = !w.unit.VoidIsNull
	} else {
		w.frame.result = t
	}
}

// lasting returns the type that a parameter or loop variable keeps for later assignments.
func (w *walker) lasting(t *value.Type) *value.Type {
	if w.unit.KeepsTypes {
		return t
	}
	return nil
}

func (w *walker) arrow(x *syntax.Arrow) fact {
	outer, self, expects := w.frame, w.self, w.expects
	switch {
	case w.survey.triesValues && w.testing:
		w.expects = prepared // this is how a test hands a failure to its helper
	case w.survey.triesValues:
		w.expects = max(expects, callerPrepared)
	}
	w.frame, w.self.instance = &frame{name: "this function", isArrow: true, returnsNothing: x.Result == nil && !w.unit.ArrowsReturnAnything}, true
	w.scoped(func() {
		if w.header(x.Params, x.Result); x.Async {
			w.frame.result = nil
		}
		if x.Body != nil {
			w.branch(x.Body)
		} else {
			w.returned(x.Value)
		}
	})
	w.frame, w.self, w.expects = outer, self, expects
	return fact{kind: value.KindFunc}
}

// yielding checks statements whose return gives a value to the expression around them.
func (w *walker) yielding(check func()) fact {
	outer := w.frame
	if w.frame = (&frame{variables: w.variablesFrame()}); outer != nil {
		w.frame.isArrow = outer.isArrow
		if w.unit.JumpsLeaveBlocks {
			w.frame.loops = outer.loops
		}
	}
	check()
	w.frame = outer
	return fact{}
}
