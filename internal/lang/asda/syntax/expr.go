package syntax

// How tightly the operators bind.
const (
	noLevel = iota
	orLevel
	andLevel
	notLevel
	comparisonLevel
	sumLevel
	productLevel
	negationLevel
)

func (p *parser) expr() Expr { return p.binary(orLevel) }

// infix returns the operator that the token is when it follows an operand.
func (p *parser) infix(t Token) (Kind, int) {
	switch {
	case t.Kind.IsComparison():
		return t.Kind, comparisonLevel
	case t.Kind == Plus || t.Kind == Minus:
		return t.Kind, sumLevel
	case t.Kind == Times || t.Kind == Divide || t.Kind == Modulo:
		return t.Kind, productLevel
	case p.isWord(t, "and"):
		return And, andLevel
	case p.isWord(t, "or"):
		return Or, orLevel
	}
	return t.Kind, noLevel
}

// binary reads an expression whose operators bind at least as tightly as loosest.
func (p *parser) binary(loosest int) Expr {
	defer p.leave()
	if !p.enter() {
		return &Bad{p.token.Span}
	}
	x := p.prefix(loosest)
	for compared := false; ; {
		kind, level := p.infix(p.token)
		if level < loosest {
			return x
		}
		if compared && level == comparisonLevel {
			p.fail(p.token.Span, "comparisons cannot be chained").Hint = "join two comparisons with `and`"
			return x
		}
		compared = level == comparisonLevel
		op, left := p.nextAs(kind), p.height
		if p.token.Kind == Becomes && p.token.Start == op.End {
			p.fail(op.To(p.token.Span), "asda has no `%s=`", kind).WithHint("write it out, as in `n = n %s 1`", kind)
		}
		y := p.binary(level + 1)
		x = &Binary{p.from(x.Range().Start), op, x, y}
		p.grow(left)
	}
}

// grow accounts for a node over the expression just read and another of the given height.
func (p *parser) grow(other int) {
	p.height = max(p.height, other) + 1
	p.within(p.height)
}

func (p *parser) prefix(loosest int) Expr {
	t, level := p.token, negationLevel
	switch {
	case p.isWord(t, "not") && !p.notIsName:
		level = notLevel
		if loosest > notLevel {
			p.report(t.Span, "`not` binds more loosely than the operator before it").Hint = "put it in parentheses with its operand"
		}
		t = p.nextAs(Not)
	case t.Kind == Minus && (p.peek().Kind != Digits || p.peek().Start != t.End):
		p.next()
	default:
		return p.suffixes(p.operand())
	}
	x := p.binary(level)
	p.grow(0)
	return &Unary{p.from(t.Start), t.Kind, x}
}

func (p *parser) operand() Expr {
	t := p.token
	p.height = 0
	switch t.Kind {
	case Word:
		if _, level := p.infix(p.peek()); p.isWord(t, "new") && p.peek().Kind == Word && level == noLevel {
			return p.newArray()
		}
		return p.name("")
	case Minus, Digits:
		if t.Kind == Minus {
			p.nextAs(Sign)
		}
		span := t.To(p.next().Span)
		if p.token.Kind == Dot && p.peek().Kind == Digits {
			p.fail(span.To(p.peek().Span), "asda has no fractions, only integers")
		}
		return &Int{span, p.File.Slice(span)}
	case Quote:
		return p.string()
	case LeftParen:
		p.next()
		x := p.expr()
		p.expect(RightParen, "")
		p.grow(0)
		return &Paren{p.from(t.Start), x}
	default:
		if e := p.expected("an expression"); t.Kind == LeftBracket {
			e.Hint = "make an array with `new Array[T]()`, and fill it with `push`"
		}
		return &Bad{t.Span}
	}
}

func (p *parser) newArray() Expr {
	start := p.next().Start
	x := &New{Type: p.typ()}
	p.expect(LeftParen, "")
	p.expect(RightParen, ", since a new array is empty")
	x.Span = p.from(start)
	return x
}

func (p *parser) suffixes(x Expr) Expr {
	start := x.Range().Start
	for {
		tallest := p.height
		switch {
		case p.accept(Dot):
			if t := p.token; t.Kind.IsKeyword() {
				p.expected("a name after `.`").WithHint(`a field of that name is read with ["%s"]`, t.Kind)
			}
			name := p.name("a name after `.`")
			x = &Attribute{p.from(start), x, name}
		case p.accept(LeftParen):
			var args []Expr
			if !p.accept(RightParen) {
				args = list(p, RightParen, func() Expr {
					arg := p.expr()
					tallest = max(tallest, p.height)
					return arg
				})
			}
			x = &Call{p.from(start), x, args}
		case p.accept(LeftBracket):
			x = p.bracketed(x)
		default:
			return x
		}
		p.grow(tallest)
	}
}

func (p *parser) bracketed(x Expr) Expr {
	if p.token.Kind == Quote {
		key := p.plainString("a key")
		p.expect(RightBracket, "")
		return &Key{p.from(x.Range().Start), x, key}
	}
	if p.token.Kind != Word {
		p.expected("a type or a quoted key").Hint = "an array's item is read with `.get(index)`"
	}
	args := list(p, RightBracket, p.typ)
	return &Instance{p.from(x.Range().Start), x, args}
}

func (p *parser) string() *String {
	start, s, tallest := p.next().Start, new(String), 0
	for !p.failed && !p.accept(Quote) {
		if t := p.token; p.accept(Text) {
			s.Parts = append(s.Parts, &Chars{t.Span, unescape(p.File.Slice(t.Span))})
			continue
		}
		p.expect(LeftBrace, "")
		s.Parts = append(s.Parts, p.expr())
		tallest = max(tallest, p.height+1)
		p.expect(RightBrace, "")
	}
	s.Span, p.height = p.from(start), tallest
	return s
}

func (p *parser) plainString(what string) *String {
	s := p.string()
	if _, plain := s.Plain(); !plain {
		p.report(s.Span, "%s must be plain text, without code in braces", what)
	}
	return s
}
