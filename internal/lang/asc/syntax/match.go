package syntax

import (
	"slices"

	"example.com/weft/internal/core/source"
)

// match is an expression and where it ends. It has failed if x is nil.
type match struct {
	x      Expr
	end    cursor
	height int
}

// bounds says where an expression ends: before an operator that binds less tightly than floor, or the symbol stop.
type bounds struct {
	floor int
	stop  string
}

// Floors that are no precedence, under which the parts of an expression are remembered.
const (
	operandOnly = -1 - iota
	listOnly
	objectOnly
)

type memoKey struct {
	at cursor
	bounds
	grammar *Pattern
}

func (p *parser) remembered(at cursor, b bounds, parse func() match) match {
	p.step(at)
	key := memoKey{at, b, p.latest()}
	m, known := p.memo[key]
	if !known {
		m = parse()
		p.memo[key] = m
	}
	return m
}

// forgetAfter keeps the memo small in a long list or object, and is called after its nth separator. Unless a pattern
// has that separator too, nothing else can read what follows it. The caller puts the outer memo back at its end.
func (p *parser) forgetAfter(separator string, nth int) {
	const often = 16
	if nth%often == 0 && len(p.symbols[separator].uses) == 1 {
		p.memo = make(map[memoKey]match, 4*often)
	}
}

// before reads a whole expression that closer is to follow. If closer is also an operator, as `and` is in
// `x 'between a 'and b`, and the whole expression has swallowed it, the expression ends at its first use instead.
func (p *parser) before(at cursor, closer string) match {
	whole := p.expr(at, bounds{})
	if s := p.symbols[closer]; whole.x == nil || len(s.continues) == 0 {
		return whole
	}
	if t, _ := p.peek(whole.end); !t.is(closer) {
		return p.expr(at, bounds{stop: closer})
	}
	return whole
}

// symbolFor returns what the grammar knows of t, or nil.
func (p *parser) symbolFor(t Token) *symbol {
	switch t.Kind {
	case Name, Terminal:
		return p.symbols[t.Value]
	case Numeral:
		return p.symbols[Fold(t.Value)]
	default:
		return nil
	}
}

func (p *parser) expr(at cursor, b bounds) match {
	left := p.operand(at, b.stop)
	if left.x == nil || p.operators(left.end, b) == nil {
		return left
	}
	return p.remembered(at, b, func() match {
		for {
			candidates := p.operators(left.end, b)
			longer := p.longestOf(candidates, left, b)
			if longer.x == nil || p.outmatched(longer, candidates, left, b) {
				return left
			}
			left = longer
		}
	})
}

// outmatched tells whether m leads nowhere, while a pattern that is too loose for this expression goes further. The
// operator is then left to an enclosing expression: beside a tight postfix %, `2 * 7 % 4` is still a remainder.
func (p *parser) outmatched(m match, candidates []*Pattern, left match, b bounds) bool {
	return slices.ContainsFunc(candidates, func(c *Pattern) bool { return c.Precedence < b.floor }) &&
		p.operators(m.end, bounds{}) == nil &&
		p.longestOf(candidates, left, bounds{stop: b.stop}).end.compare(m.end) > 0
}

// operators returns the patterns that may continue an expression at a cursor, if any of them binds tightly enough.
func (p *parser) operators(at cursor, b bounds) []*Pattern {
	t, _ := p.peek(at)
	s := p.symbolFor(t)
	if s == nil || t.is(b.stop) || !slices.ContainsFunc(s.continues, func(c *Pattern) bool { return c.Precedence >= b.floor }) {
		return nil
	}
	return s.continues
}

func (p *parser) operand(at cursor, stop string) match {
	t, next := p.peek(at)
	if t.is("-") {
		// A sign that touches a constant is part of it, and does not repeat.
		switch after, end := p.peek(next); {
		case after.Start != t.End:
		case after.Kind == Numeral:
			after.Start = t.Start
			return match{x: &Atom{after, true}, end: end}
		case after.is("-") && p.tokens[end.token].Kind == Numeral && p.tokens[end.token].Start == after.End:
			p.report(p.file.Errorf(t.To(after.Span), "a constant takes only one `-`").WithHint("to negate a negative constant, put a space between the signs"))
		}
	}
	s := p.symbolFor(t)
	if s != nil && s.opens != nil {
		m := p.remembered(at, bounds{operandOnly, stop}, func() match { return p.longestOf(s.opens, match{end: at}, bounds{stop: stop}) })
		if m.x != nil {
			return m
		}
	}
	if t.Kind == EOF || t.Kind == Illegal || t.Kind == Terminal || t.Kind == Name && s != nil {
		p.want(at, anExpression, nil)
		return match{}
	}
	return match{x: &Atom{Token: t}, end: next}
}

// longestOf tries patterns after left, which is only a place for those that begin with a symbol. Of two matches of
// one length, the one with more quoted symbols wins, and then the later pattern.
func (p *parser) longestOf(candidates []*Pattern, left match, b bounds) (best match) {
	p.depth++
	p.checkDepth(p.depth, left.end)
	bestSymbols := 0
	for _, pattern := range candidates {
		p.step(left.end)
		if pattern.Precedence < b.floor || len(candidates) > 1 && p.current(pattern.key) != pattern {
			continue
		}
		m, symbols := p.form(pattern, left, b.stop), 0
		if use, ok := m.x.(*Use); ok {
			symbols = len(use.Symbols)
		}
		if order := m.end.compare(best.end); m.x != nil && (order > 0 || order == 0 && symbols >= bestSymbols) {
			best, bestSymbols = m, symbols
		}
	}
	p.depth--
	best.height++
	p.checkDepth(best.height, left.end)
	return best
}

func (p *parser) form(pattern *Pattern, left match, stop string) match {
	switch pattern.Op {
	case member:
		return p.member(left)
	case list:
		return p.remembered(left.end, bounds{floor: listOnly}, func() match { return p.list(left.end) })
	case object:
		return p.remembered(left.end, bounds{floor: objectOnly}, func() match { return p.object(left.end) })
	default:
		return p.use(pattern, left, stop)
	}
}

func (p *parser) use(pattern *Pattern, left match, stop string) match {
	var symbolRoom [4]source.Span
	var argRoom [4]Expr
	symbols, args := symbolRoom[:0], argRoom[:0]
	at, height := left.end, left.height
	var whole source.Span
	for i, part := range pattern.Parts {
		p.step(at)
		var read source.Span
		if part.Kind == Quoted {
			var ok bool
			read, at, ok = p.accept(at, part.Value, pattern)
			if !ok {
				return match{}
			}
			symbols = append(symbols, read)
		} else {
			arg := left
			if i > 0 {
				arg = p.argument(pattern, i, at, stop)
			}
			if arg.x == nil {
				return match{}
			}
			args, at, height, read = append(args, arg.x), arg.end, max(height, arg.height), arg.x.Range()
		}
		whole.End = read.End
		if i == 0 {
			whole.Start = read.Start
		}
	}
	return match{&Use{whole, pattern, slices.Clone(symbols), slices.Clone(args)}, at, height}
}

// argument reads the parameter that is part i of a pattern.
func (p *parser) argument(pattern *Pattern, i int, at cursor, stop string) (m match) {
	switch {
	case i+1 < len(pattern.Parts):
		m = p.before(at, pattern.Parts[i+1].Value)
	case pattern.Right:
		m = p.expr(at, bounds{pattern.Precedence, stop})
	default:
		m = p.expr(at, bounds{pattern.Precedence + 1, stop})
	}
	if m.x == nil {
		p.want(at, anExpression, pattern)
	}
	return m
}

func (p *parser) member(left match) match {
	dot, at := p.peek(left.end)
	name, end := p.peek(at)
	if name.Kind != Name {
		p.want(at, aFieldName, nil)
		return match{}
	}
	return match{&Member{left.x.Range().To(name.Span), left.x, dot.Span, name}, end, left.height}
}

func (p *parser) list(at cursor) match {
	opener, at := p.peek(at)
	x, height, outer := &List{Span: opener.Span}, 0, p.memo
	defer func() { p.memo = outer }()
	for {
		if closer, end, ok := p.accept(at, "]", nil); ok {
			x.End = closer.End
			return match{x, end, height}
		}
		if len(x.Commas) < len(x.Items) {
			return match{}
		}
		p.step(at)
		item := p.expr(at, bounds{})
		if item.x == nil {
			return item
		}
		x.Items, at, height = append(x.Items, item.x), item.end, max(height, item.height)
		if comma, next, ok := p.accept(at, ",", nil); ok {
			x.Commas, at = append(x.Commas, comma), next
			p.forgetAfter(",", len(x.Commas))
		}
	}
}

// object commits itself once it has seen a definition begin, and reports the errors inside as its own.
func (p *parser) object(at cursor) match {
	opener, at := p.peek(at)
	if t, _ := p.peek(at); len(p.symbols["{"].uses) > 1 && !t.is("}") && !p.startsDefinition(at) {
		return match{}
	}
	x := &Object{Span: opener.Span}
	at, height := p.definitions(x, at)
	closer, end := p.peek(at)
	x.End = closer.End
	if closer.Kind == EOF && len(p.errors) == 0 {
		p.report(p.unexpected(at, "`}`").WithNote(p.file.At(opener.Span), "to close this"))
	}
	return match{x, end, height}
}
