package syntax

import "example.com/weft/internal/lang/stof/edition"

func startsPattern(t token) bool {
	return t.kind == tLBrace || t.kind == tLBracket || t.kind == tLParen
}

// patternAt tells whether t, which follows `let` or `const`, starts a pattern. Those words are names too, so a
// bracket that could make a call or an index of them counts only if `=` or `in` comes after it.
func (s *scanner) patternAt(t token) bool {
	if !s.has(edition.Patterns) || !startsPattern(t) {
		return false
	}
	if !t.startsLine() && (t.kind == tLBrace || !t.touches()) {
		return true
	}
	after, ok := s.skipPattern(t)
	return ok && (after.isEquals() || s.isWord(after, "in"))
}

// target reads what a declaration declares: a name, or else a pattern.
func (p *parser) target(what string) (Ident, *Pattern) {
	if !p.has(edition.Patterns) || !startsPattern(p.tok) {
		return p.ident(what), nil
	}
	pattern := p.pattern()
	return Ident{Span: p.from(p.prevEnd)}, pattern
}

func (p *parser) pattern() *Pattern {
	opener := p.tok
	pattern := &Pattern{ByName: opener.kind == tLBrace}
	p.open(opener.kind, "a pattern")
	for p.more() {
		pattern.Parts = append(pattern.Parts, p.patternPart(pattern.ByName))
		if !p.accept(tComma) {
			break
		}
	}
	p.close("`,` or " + opener.kind.closerText())
	pattern.Span = p.from(opener.Start)
	return pattern
}

func (p *parser) patternPart(byName bool) *PatternPart {
	start := p.tok.Start
	part := new(PatternPart)
	switch {
	case p.tok.kind == tEllipsis:
		p.fail(p.file.Errorf(p.tok.Span, "a pattern cannot take the rest with `...`").
			WithHint("use `slice` on a list, or `omit` on an object"))
	case !byName:
		part.Name, part.Nested = p.target("a variable's name or a pattern")
	case p.tok.kind == tString || p.keyAt(p.tok):
		part.Key = p.key(false)
		p.expect(tColon, "`:` and a variable's name")
		part.Name, part.Nested = p.target("a variable's name or a pattern")
	default:
		part.Name = p.ident("a field name")
		part.Key = Key{Span: part.Name.Span, Name: part.Name}
	}
	if p.acceptEquals() {
		part.Default = p.expr()
	}
	part.Span = p.from(start)
	return part
}

// Names calls visit for each variable that the pattern declares, from left to right.
func (p *Pattern) Names(visit func(*Ident)) {
	for _, part := range p.Parts {
		switch {
		case part.Nested != nil:
			part.Nested.Names(visit)
		case part.Name.Name != "_" && part.Name.Name != "":
			visit(&part.Name)
		}
	}
}
