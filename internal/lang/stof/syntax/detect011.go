package syntax

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// The markers of 0.11. Each spelling that sets Markers.V011 is an error in both older editions, so finding one never
// takes a working file out of its edition. Where the tokens leave a doubt, nothing is marked.

// laterToken looks for a marker of 0.11 at the current token.
func (d *detector) laterToken() {
	t := d.tok
	switch t.kind {
	case tName:
		d.laterName(d.textOf(t))
	case tTemplate:
		d.markIf(t.flags&inTriple != 0, edition.V011, "a `\"\"\"` string")
	case tNumber:
		d.markIf(strings.HasSuffix(d.textOf(t), decimalSuffix) && d.number(int(t.Start)).radix == 10, edition.V011, "a `dec` number")
	case tEllipsis:
		d.mark(edition.V011, t.Span, "a spread")
	case tScope:
		d.scopedCall()
	case tAssign:
		d.markIf(d.inComputedPath || d.prev.kind == tRBracket, edition.V011, "an assignment to an item or a computed object")
	case tFatArrow:
		d.fatArrow()
	case tComma:
		if d.inside() == inArrowParams && d.ahead.kind == tName {
			k := d.after(d.ahead).kind
			d.markIf(k == tComma || k == tRParen, edition.V011, "a parameter without a type")
		}
	case tAttr:
		d.markIf(d.inside() == inNew, edition.V011, "an attribute inside `new`")
	case tLBracket:
		k := d.prev.kind
		startsField := d.inside() == inNew && (k == tLBrace || k == tComma || k == tSemicolon)
		d.markIf(startsField && d.computedKeyAt(t), edition.V011, "a computed name")
	}
	afterCall := d.prev.kind == tRParen || d.prev.kind == tRBracket
	d.inComputedPath = t.kind == tDot && (afterCall || d.inComputedPath) || t.kind == tName && d.prev.kind == tDot && d.inComputedPath
}

func (d *detector) laterName(word string) {
	if d.prev.kind == tDot || d.prev.kind == tQuestionDot {
		d.laterMethod(word)
		return
	}
	if isLaterFunction(word) && d.ahead.kind == tLParen && d.prev.kind != tScope {
		d.laterUse(d.tok.Span, word, "the function")
	}
	switch word {
	case "let", "const":
		if !startsPattern(d.ahead) {
			return
		}
		if after, ok := d.skipBrackets(d.ahead, false); ok && (after.isEquals() || d.isWord(after, "in") && !d.keyAt(after)) {
			d.mark(edition.V011, d.ahead.Span, "a pattern")
			d.patternEnd = max(d.patternEnd, after.Start)
		}
	case "using":
		d.markIf(d.usingAt(d.tok) && d.usingIsKeyword(), edition.V011, "`using`")
	}
}

// usingIsKeyword rules out a field whose type or value is called `using`.
func (d *detector) usingIsKeyword() bool {
	after := d.after(d.ahead)
	if after.kind == tColon {
		end, ok := d.skipType(d.after(after))
		return ok && end.isEquals()
	}
	k := d.prev.kind
	return after.isEquals() || k == tLParen || k == tLBracket || k == tAssign || k == tComma && d.inside() == inGroup
}

func (d *detector) laterMethod(name string) {
	switch {
	case d.ahead.kind != tLParen:
	case isLaterMethod(name):
		d.laterUse(d.tok.Span, name, "the method")
	case takesLaterArrow(name) && d.arrowAt(d.after(d.ahead)):
		d.laterUse(d.tok.Span, name, "an arrow as the argument of")
	}
}

// laterUse records a name that marks 0.11 unless something declares it.
func (d *detector) laterUse(at source.Span, name, what string) {
	if !slices.ContainsFunc(d.Calls, func(m Marker) bool { return m.Name == name }) {
		d.Calls = append(d.Calls, Marker{at, what + " `" + name + "`", name})
	}
}

func (d *detector) scopedCall() {
	switch {
	case d.ahead.kind != tName:
	case d.prev.kind == tQuestion:
		d.mark(edition.V011, d.prev.To(d.tok.Span), "`?::`")
	case d.prev.kind != tName:
	case d.earlier.kind == tDot || d.earlier.kind == tQuestionDot || d.follows("super"):
		d.mark(edition.Classic, d.tok.Span, "`T::f()`")
	default:
		if d.Scoped == nil {
			d.Scoped = &Marker{Span: d.tok.Span, What: "`T::f()`"}
		}
		if name := d.textOf(d.prev); isLaterLibrary(name) {
			d.laterUse(d.prev.To(d.tok.Span), name, "`::` after the library")
		}
	}
}

func (d *detector) fatArrow() {
	if d.prev.kind == tRParen {
		d.markIf(d.lastClosed == inGroup, edition.V011, "a parameter without a type")
	}
	if !d.isWord(d.ahead, "return") {
		return
	}
	value := d.after(d.ahead)
	isField, _ := d.fieldAt(value)
	startsMember := isField || d.functionAt(value) || d.importAt(value)
	if !value.startsLine() && startsWithWordOrLiteral(value) && !continuesOperand(d.textOf(value)) && !startsMember {
		d.mark(edition.V011, d.ahead.Span, "`return` after `=>`")
	}
}

// shortArrowAt tells whether the current name is the one parameter of an arrow, and not the end of a result type.
func (d *detector) shortArrowAt() bool {
	return d.ahead.kind == tFatArrow && d.prev.kind != tDot && !d.mayBeResult()
}

// mayBeResult tells whether the current token may start an arrow's result type, or a member of it.
func (d *detector) mayBeResult() bool {
	return d.prev.kind == tThinArrow || d.prev.is(BitOr) || d.prev.kind == tColon && d.earlier.kind == tRParen
}

// exprBody looks at what follows the `)` of a function's parameters.
func (d *detector) exprBody() {
	body := d.ahead
	if body.kind == tThinArrow {
		var ok bool
		body, ok = d.skipType(d.after(body))
		if !ok {
			return
		}
	}
	starts := startsWithWordOrLiteral(body) || body.kind == tLParen || body.kind == tLBracket
	if starts && !body.startsLine() {
		d.mark(edition.V011, body.Span, "a function's body without braces")
	}
}

func startsWithWordOrLiteral(t token) bool {
	switch t.kind {
	case tName, tNumber, tVersion, tString, tTemplate, tHole:
		return true
	}
	return false
}

// laterTypeWord looks for a marker at t, which is part of a type.
func (d *detector) laterTypeWord(prev, t token) {
	switch next := d.after(t); {
	case d.signatureAt(t):
		d.mark(edition.V011, t.Span, "a signature type")
	case t.kind == tBang && next.is(BitOr) && !next.startsLine() && startsType(d.after(next)):
		d.mark(edition.V011, t.Span, "`!` inside a union")
	case d.isWord(t, decimalSuffix) && prev.kind != tDot && next.kind != tDot:
		d.laterUse(t.Span, decimalSuffix, "the type")
	}
}
