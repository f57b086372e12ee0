package syntax

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

func (p *parser) expr() Expr {
	outer := p.startChain()
	x := p.exprFrom(p.unary())
	p.endChain(outer)
	return x
}

// nestedExpr reads an expression that is a level down without being in brackets.
func (p *parser) nestedExpr() Expr {
	p.enter()
	x := p.expr()
	p.leave()
	return x
}

// exprFrom finishes the expression whose first operand is x.
func (p *parser) exprFrom(x Expr) Expr {
	x = p.binary(x, 1)
	if p.atCond() {
		p.link()
		return p.branches(&Cond{Span: x.Range(), Cond: x})
	}
	return x
}

func (p *parser) atCond() bool {
	if p.tok.kind != tQuestion || p.has(edition.PrefixIf) {
		return false
	}
	next := p.peek()
	return !p.lineBreak() || !next.touches() || next.kind != tName && !next.is(BitAnd)
}

// branches reads `? a : b` into c.
func (p *parser) branches(c *Cond) *Cond {
	p.expect(tQuestion, "`?` after the condition")
	c.Then = p.nestedExpr()
	p.expect(tColon, "`:` and the other value")
	c.Else = p.nestedExpr()
	c.Span = p.from(c.Start)
	return c
}

// binaryOp returns the operator that continues the expression, NoOp for `as`, and a level of 0 if there is none.
func (p *parser) binaryOp() (op Op, level uint8) {
	if p.tok.kind != tOperator {
		if p.atCast() {
			return NoOp, p.grammar.levels[NoOp]
		}
		return NoOp, 0
	}
	op = p.tok.op
	switch op {
	case Add, Sub, Lt, BitAnd, BitOr, BitXor:
		if p.lineBreak() {
			return NoOp, 0
		}
	}
	return op, p.grammar.levels[op]
}

func (p *parser) atCast() bool { return p.at("as") && startsType(p.peek()) }

func (p *parser) cast(x Expr) Expr {
	p.link()
	p.next()
	t := p.typ()
	return &Cast{p.from(x.Range().Start), x, t}
}

// binary extends x with the operators of level lowest and above.
func (p *parser) binary(x Expr, lowest uint8) Expr {
	for {
		op, level := p.binaryOp()
		if level < lowest {
			return x
		}
		if op == NoOp {
			x = p.cast(x)
			continue
		}
		p.link()
		at := p.next().Span
		if op != p.grammar.rightOp {
			level++
		}
		p.enter()
		outer := p.startChain()
		y := p.binary(p.unary(), level)
		p.endChain(outer)
		p.leave()
		if op == Coalesce && p.has(edition.FencedCoalesce) {
			p.checkFenced(at, x, y)
		}
		x = place(&p.binarySlab, Binary{p.from(x.Range().Start), op, at, x, y})
	}
}

// checkFenced refuses a `??` that has a comparison, `&&` or `||` as an operand without parentheses.
func (p *parser) checkFenced(at source.Span, x, y Expr) {
	for _, operand := range []Expr{x, y} {
		for cast, ok := operand.(*Cast); ok; cast, ok = operand.(*Cast) {
			operand = cast.X
		}
		inner, ok := operand.(*Binary)
		if !ok || inner.Op < Eq || inner.Op > Or {
			continue
		}
		hint := "write `(a ?? b) %[1]s c`, or `a ?? (b %[1]s c)`"
		if inner.Start < at.Start {
			hint = "write `a %[1]s (b ?? c)`, or `(a %[1]s b) ?? c`"
		}
		p.report(p.file.Errorf(at, "`??` beside `%s` needs parentheses", inner.Op).WithHint(hint, inner.Op))
	}
}

func (p *parser) unary() Expr {
	start := p.tok.Start
	op := p.unaryOp()
	if op == NoOp {
		return p.operand()
	}
	p.next()
	p.enter()
	u := &Unary{Op: op}
	if p.has(edition.GreedyWords) && (op == Typeof || op == Typename || op == Await) {
		u.X = p.expr()
	} else {
		u.X = p.unary()
	}
	p.leave()
	u.Span = p.from(start)
	return u
}

func (p *parser) unaryOp() Op {
	switch {
	case p.tok.kind == tBang:
		return Not
	case p.tok.is(Sub) && !p.atSignedNumber():
		return Neg
	case p.tok.kind != tName:
		return NoOp
	}
	var op Op
	switch p.textOf(p.tok) {
	case "typeof":
		op = Typeof
	case "typename":
		op = Typename
	case "await":
		op = Await
	case "ref":
		op = Ref
	case "deref":
		op = Deref
	default:
		return NoOp
	}
	if (op == Ref || op == Deref) && (!p.has(edition.RefWords) || p.peek().kind != tName) || !p.leadsOperand() {
		return NoOp
	}
	return op
}

// leadsOperand tells whether the current word has an operand after it, and so is a keyword and not a name. Before a
// token that may be infix or prefix, the spacing decides: `await -x` against `await - x`.
func (p *parser) leadsOperand() bool {
	switch t := p.peek(); t.kind {
	case tName:
		return !p.isWord(t, "as") && !p.isWord(t, "else")
	case tNumber, tVersion, tString, tTemplate, tHole, tOpenString, tLParen, tLBracket, tLBrace, tBang:
		return true
	case tQuestion:
		return p.has(edition.ChainPrefix) && !t.touches() && p.after(t).touches()
	case tOperator:
		prefix := t.isSign() || t.is(Mul) && p.versionEnd(int(t.Start)) > int(t.Start) ||
			p.has(edition.ChainPrefix) && (t.is(Lt) || t.is(BitAnd) || t.is(BitOr))
		return prefix && !t.touches() && p.after(t).touches()
	}
	return false
}

// operand reads a chain with its prefixes.
func (p *parser) operand() Expr {
	start := p.tok.Start
	maybe := p.has(edition.ChainPrefix) && p.accept(tQuestion)
	borrowAt := p.tok.Start
	borrow := p.has(edition.ChainPrefix) && p.tok.is(BitAnd) && p.accept(tOperator)
	x := p.postfix(p.primary())
	if borrow {
		p.link()
		x = &Borrow{p.from(borrowAt), x}
	}
	if maybe {
		p.link()
		x = &Maybe{p.from(start), x}
	}
	return x
}

// attached tells whether the current `(` or `[` applies to what precedes it.
func (p *parser) attached() bool {
	if p.has(edition.LineBreaks) {
		return p.tok.touches()
	}
	return !p.tok.startsLine()
}

func (p *parser) atPostfix() bool {
	switch p.tok.kind {
	case tDot, tQuestionDot:
		return true
	case tLBracket:
		return p.attached()
	case tLParen:
		return p.has(edition.ChainPrefix) && p.attached()
	}
	return false
}

func (p *parser) postfix(x Expr) Expr {
	for p.atPostfix() {
		start := x.Range().Start
		p.link()
		switch p.tok.kind {
		case tLBracket:
			args := p.arguments(tLBracket)
			x = &Index{p.from(start), x, args}
		case tLParen:
			x = p.call(x, nil)
		default:
			optional := p.next().kind == tQuestionDot
			qualifier, name := p.scopedName()
			x = p.maybeCall(place(&p.memberSlab, Member{p.from(start), x, name, optional}), qualifier)
		}
	}
	return x
}

// scopedName reads `name` or the classic `T::name`.
func (p *parser) scopedName() (qualifier *Ident, name Ident) {
	name = p.ident("a name after `.`")
	if p.has(edition.ScopedCalls) && p.accept(tScope) {
		return place(&p.identSlab, name), p.ident("a function's name after `::`")
	}
	return nil, name
}

// libraryCall reads `L::f(…)` or `L?::f(…)`.
func (p *parser) libraryCall() Expr {
	library := p.identPointer("a library")
	optional := p.accept(tQuestion)
	p.next()
	name := p.identPointer("a function's name after `::`")
	p.link()
	call := p.call(name, nil)
	call.Start, call.Library, call.Optional = library.Start, library, optional
	return call
}

// maybeCall reads the arguments that make a call of x, which ends in a name, if there are any.
func (p *parser) maybeCall(x Expr, qualifier *Ident) Expr {
	if p.has(edition.ChainPrefix) && p.typeArgumentAt(p.tok) {
		p.next()
		qualifier = p.identPointer("a type")
		p.next()
	}
	if qualifier == nil && (p.tok.kind != tLParen || !p.attached()) {
		return x
	}
	p.link()
	call := p.call(x, qualifier)
	if qualifier != nil {
		call.Start = min(call.Start, qualifier.Start)
	}
	return call
}

// typeArgumentAt looks for `<T>(`, written without spaces.
func (s *scanner) typeArgumentAt(t token) bool {
	if !t.is(Lt) || !t.touches() {
		return false
	}
	name := s.after(t)
	return name.kind == tName && name.touches() && strings.HasPrefix(s.text[name.End:], ">(")
}

func (p *parser) call(fun Expr, qualifier *Ident) *Call {
	args := p.arguments(tLParen)
	return place(&p.callSlab, Call{Span: p.from(fun.Range().Start), Fun: fun, Qualifier: qualifier, Args: args})
}

func (p *parser) arguments(opener kind) []Arg {
	mark, ends := len(p.args), "`,` or `)`"
	p.open(opener, "`(` and the arguments")
	if opener == tLBracket {
		ends = "`,` or `]`"
		if !p.more() {
			p.expected("an index")
		}
	}
	for p.more() {
		var arg Arg
		if p.tok.kind == tName && (opener == tLParen || p.has(edition.ChainPrefix)) {
			if p.peek().isEquals() {
				arg.Name = p.identPointer("a parameter's name")
				p.next()
			}
		}
		arg.Value = p.expr()
		p.args = append(p.args, arg)
		if !p.accept(tComma) {
			break
		}
	}
	p.close(ends)
	return cut(&p.args, mark)
}
