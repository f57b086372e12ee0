package syntax

import "example.com/weft/internal/lang/stof/edition"

// Objects that an expression makes: `new { }`, and bare braces where the grammar has BraceObjects.

// objectAt tells whether t is a `{` that makes an object in an expression.
func (s *scanner) objectAt(t token) bool {
	if t.kind != tLBrace || !s.has(edition.BraceObjects) {
		return false
	}
	first := s.after(t)
	switch first.kind {
	case tRBrace, tEllipsis, tAttr:
		return true
	case tName:
		return s.keyAt(first) || s.after(first).kind == tComma
	}
	return s.keyAt(first) || s.computedKeyAt(first)
}

// blockAt tells whether t is a `{` that opens a block at the start of a statement.
func (s *scanner) blockAt(t token) bool {
	return t.kind == tLBrace && (!s.objectAt(t) || s.after(t).kind == tRBrace)
}

func (p *parser) newObject() Expr {
	start := p.tok.Start
	n := &New{Braces: p.tok.kind == tLBrace}
	if !n.Braces {
		p.next()
	}
	switch {
	case p.tok.kind == tLBrace:
	case !p.has(edition.RootBlocks):
		n.Type = p.namedType("a type")
	case p.at("root") && p.peek().kind == tLBrace:
		n.Root = p.accept(tName)
	default:
		n.Type = p.typ()
	}
	n.Fields = p.newFields()
	if p.at("on") && p.leadsOperand() {
		n.On = p.newParent()
	}
	n.Span = p.from(start)
	return n
}

// newParent reads `on` and the object after it.
func (p *parser) newParent() Expr {
	p.next()
	if !p.has(edition.GreedyWords) {
		return p.nestedExpr()
	}
	p.enter()
	outer := p.startChain()
	parent := p.operand()
	p.endChain(outer)
	p.leave()
	return parent
}

func (p *parser) newFields() []*NewField {
	var fields []*NewField
	p.open(tLBrace, "`{` and the new object's fields")
	for p.more() {
		fields = append(fields, p.newField())
		p.acceptSeparator()
	}
	p.close("`}`")
	return fields
}

func (p *parser) newField() *NewField {
	start := p.tok.Start
	f := new(NewField)
	if p.has(edition.Spreads) {
		f.Attrs = p.attrs()
	}
	switch {
	case p.tok.kind == tEllipsis:
		f.Value = p.spread()
	case p.tok.kind == tLBracket && p.has(edition.Spreads):
		f.Key = p.computedKey()
		p.expect(tColon, "`:` after the computed name")
		f.Value = p.expr()
	default:
		p.namedNewField(f)
	}
	f.Span = p.from(start)
	return f
}

func (p *parser) namedNewField(f *NewField) {
	if p.has(edition.ConstFields) {
		if next := p.peek(); p.at("const") && !next.startsLine() && (startsType(next) || next.kind == tString) {
			f.Const = p.accept(tName)
		}
		if key, ok := p.skipType(p.tok); ok && !key.startsLine() && (key.kind == tName || key.kind == tString) {
			f.Type = p.typ()
		}
	}
	f.Key = p.key(false)
	switch {
	case p.accept(tColon):
		f.Value = p.expr()
	case f.Key.Quoted && !p.has(edition.ConstFields):
		p.expected("`:` after the field name")
	case p.tok.kind == tLParen && p.tok.touches() && f.Type != nil && JoinPath(f.Type.Path) == "fn":
		p.fail(p.file.Errorf(f.Type.To(f.Key.Span), "a function cannot be declared inside an expression").
			WithHint("give the field an arrow, as in `%s: () => …`", f.Key.Name.Name))
	case p.tok.isEquals():
		p.fail(p.unexpected("`:` after the field name").WithHint("a field is written `name: value`"))
	}
}

func (p *parser) computedKey() Key {
	start := p.tok.Start
	p.open(tLBracket, "`[`")
	name := p.expr()
	p.close("`]`")
	at := p.from(start)
	return Key{Span: at, Name: Ident{Span: at}, Computed: name}
}

func (p *parser) spread() *Spread {
	start := p.next().Start
	x := p.nestedExpr()
	return &Spread{p.from(start), x}
}

// asNew turns a declared object that proved to be part of an expression into what it would have parsed as there.
func (p *parser) asNew(o *Object) Expr {
	n := &New{Span: o.Span, Braces: true}
	refuse := func(part Node) {
		p.report(p.file.Errorf(part.Range(), "an object inside an expression can hold only fields with values").
			WithNote(p.file.At(p.tok.Span), "this makes the value an expression").
			WithHint("give the object a field of its own, and use that field here"))
	}
	if o.ID != nil {
		refuse(o.ID)
	}
	for _, member := range o.Members {
		switch m := member.(type) {
		case *Spread:
			n.Fields = append(n.Fields, &NewField{Span: m.Span, Value: m})
		case *Field:
			if m.Value == nil {
				refuse(m)
				continue
			}
			n.Fields = append(n.Fields, &NewField{m.Span, m.Attrs, m.Const, m.Type, m.Key, p.asExpr(m.Value)})
		case *Bad:
		default:
			refuse(m)
		}
	}
	return n
}
