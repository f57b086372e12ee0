package syntax

import "example.com/weft/internal/lang/stof/edition"

// arrowAt tells whether an arrow's parameters start at t. No other expression starts with `()`, or has `name:` or
// `name =` directly in its parentheses, which mostly spares a search for the `=>`.
func (s *scanner) arrowAt(t token) bool {
	short := s.has(edition.ShortArrows)
	if t.kind != tLParen {
		return short && t.kind == tName && s.after(t).kind == tFatArrow
	}
	t = s.after(t)
	if t.kind == tRParen {
		return true
	}
	for t.kind != tRParen {
		first := t
		var ok bool
		t, ok = s.skipParamName(t)
		switch {
		case !ok:
			return false
		case first.kind == tLParen && t.kind == tColon: // a pattern's type, or the result of an inner arrow
			after, ok := s.skipType(s.after(t))
			return ok && after.kind != tFatArrow
		case t.kind == tColon || short && t.isEquals():
			return true
		case !short || t.kind != tComma && t.kind != tRParen:
			return false
		case t.kind == tComma:
			t = s.after(t)
		}
	}
	return s.arrowTailAt(s.after(t))
}

// skipParamName returns the token after the `name`, `name?` or pattern at t.
func (s *scanner) skipParamName(t token) (after token, ok bool) {
	if t.kind != tName {
		if !s.has(edition.ShortArrows) || !startsPattern(t) {
			return t, false
		}
		return s.skipPattern(t)
	}
	t = s.after(t)
	if t.kind == tQuestion {
		t = s.after(t)
	}
	return t, true
}

// arrowTailAt tells whether `=>` is at t, or a result type and then `=>`. The colon of a result must touch the
// parameters, which leaves `c ? (f) : x => x` a conditional.
func (s *scanner) arrowTailAt(t token) bool {
	if t.kind == tColon && t.touches() {
		after, ok := s.skipType(s.after(t))
		return ok && after.kind == tFatArrow
	}
	return t.kind == tFatArrow || t.kind == tThinArrow
}

func (p *parser) arrow() Expr {
	start := p.tok.Start
	a := new(Arrow)
	if p.peek().kind != tFatArrow {
		a.Async = p.acceptWord("async")
	}
	if p.tok.kind == tName {
		name := p.ident("a parameter name")
		a.Params = []*Param{{Span: name.Span, Name: name}}
	} else {
		a.Params = p.params(p.arrowParam)
		a.Result = p.result()
	}
	for _, param := range a.Params {
		a.Short = a.Short || param.Type == nil
	}
	p.expect(tFatArrow, "`=>` after the parameters")
	if p.tok.kind == tLBrace && !p.objectAt(p.tok) {
		a.Body = p.block("`{`")
	} else {
		p.skipReturn()
		a.Value = p.nestedExpr()
	}
	a.Span = p.from(start)
	return a
}

// arrowParam reads a parameter of an arrow, which may be a pattern and lack a type.
func (p *parser) arrowParam() *Param {
	if !p.has(edition.ShortArrows) {
		return p.param("parameter")
	}
	start := p.tok.Start
	param := new(Param)
	param.Name, param.Pattern = p.target("a parameter name")
	param.Optional = param.Pattern == nil && p.accept(tQuestion)
	if p.accept(tColon) {
		param.Type = p.typ()
	}
	if p.acceptEquals() {
		param.Default = p.expr()
	}
	param.Span = p.from(start)
	return param
}

// skipReturn reads the `return` that may stand before a body that is one expression.
func (p *parser) skipReturn() {
	if p.has(edition.ExprBodies) && p.at("return") && !p.peek().startsLine() && p.leadsOperand() {
		p.next()
	}
}
