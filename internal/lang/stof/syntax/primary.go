package syntax

import (
	"strconv"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

func (p *parser) primary() Expr {
	start := p.tok.Start
	switch p.tok.kind {
	case tName:
		return p.word()
	case tString:
		return p.stringLit()
	case tNumber:
		return p.numberOrRange()
	case tVersion:
		return p.version()
	case tTemplate, tHole:
		return p.template()
	case tLParen:
		if p.arrowAt(p.tok) {
			return p.arrow()
		}
		return p.parenthesized()
	case tLBracket:
		mark := len(p.exprs)
		p.open(tLBracket, "`[`")
		p.listItems(p.expr)
		p.close("`,` or `]`")
		return &List{p.from(start), cut(&p.exprs, mark)}
	case tLBrace:
		if p.objectAt(p.tok) {
			return p.newObject()
		}
		if p.has(edition.BraceLiterals) && !p.has(edition.BraceObjects) {
			return p.braces()
		}
		return p.blockExpr()
	case tOperator:
		switch end := p.versionEnd(int(start)); {
		case p.atSignedNumber():
			return p.numberOrRange()
		case end > int(start):
			p.tok.End = source.Pos(end)
			return p.version()
		case p.tok.is(BitOr) && p.has(edition.Blobs):
			return p.blob()
		case p.tok.is(Lt) && p.has(edition.ChainPrefix):
			return p.typeRef()
		}
	}
	p.expected("a value")
	return &Bad{p.from(p.prevEnd)}
}

func (p *parser) word() Expr {
	switch next := p.peek(); {
	case next.kind == tFatArrow && p.has(edition.ShortArrows):
		return p.arrow()
	case next.kind == tScope || next.kind == tQuestion && p.after(next).kind == tScope:
		if p.has(edition.LibraryCalls) && !p.at("super") {
			return p.libraryCall()
		}
	}
	switch word := p.textOf(p.tok); word {
	case "null":
		return &Null{p.next().Span}
	case "true", "false":
		return &Bool{p.next().Span, word == "true"}
	case "new":
		if next := p.peek().kind; next == tLBrace || next == tName && p.leadsOperand() {
			return p.newObject()
		}
	case "if":
		if p.has(edition.PrefixIf) && p.leadsOperand() {
			c := &Cond{Span: p.next().Span}
			c.Cond = p.nestedExpr()
			return p.branches(c)
		}
	case "switch":
		if p.has(edition.BraceLiterals) && p.peek().kind == tLParen {
			s := p.switchStmt()
			return &SwitchExpr{s.Span, s}
		}
	case "using":
		if p.usingAt(p.tok) && p.byteAt(int(p.dashed(p.peek()).End)) != ':' {
			start := p.next().Start
			x := p.nestedExpr()
			return &UsingExpr{p.from(start), x}
		}
	case "async":
		if p.has(edition.AsyncExprs) && p.leadsOperand() {
			return p.asyncExpr()
		}
	}
	qualifier, name := p.scopedName()
	return p.maybeCall(place(&p.identSlab, name), qualifier)
}

func (p *parser) asyncExpr() Expr {
	if p.arrowAt(p.peek()) {
		return p.arrow()
	}
	start := p.next().Start
	x := new(AsyncExpr)
	if p.blockAt(p.tok) {
		x.X = p.blockExpr()
	} else {
		x.X = p.nestedExpr()
	}
	x.Span = p.from(start)
	return x
}

func (p *parser) blockExpr() Expr {
	b := p.block("`{`")
	return &BlockExpr{b.Span, b}
}

// items pushes expressions, with commas between them, up to a closing bracket.
func (p *parser) items() {
	for p.more() {
		item := p.expr()
		p.exprs = append(p.exprs, item)
		if !p.accept(tComma) {
			return
		}
	}
}

// listItems pushes the items of a list, each a spread or else read by item.
func (p *parser) listItems(item func() Expr) {
	for p.more() {
		var x Expr
		if p.tok.kind == tEllipsis {
			x = p.spread()
		} else {
			x = item()
		}
		p.exprs = append(p.exprs, x)
		if !p.accept(tComma) {
			return
		}
	}
}

func (p *parser) parenthesized() Expr {
	start := p.tok.Start
	p.open(tLParen, "`(`")
	x := p.expr()
	if !p.accept(tComma) {
		p.close("`)`")
		return &Paren{p.from(start), x}
	}
	mark := len(p.exprs)
	p.exprs = append(p.exprs, x)
	if !p.more() {
		p.expected("a second item of the tuple")
	}
	p.items()
	p.close("`,` or `)`")
	return &Tuple{p.from(start), cut(&p.exprs, mark)}
}

// braces reads the current edition's set, map or block. The token after the first expression tells which it is.
func (p *parser) braces() Expr {
	start := p.tok.Start
	p.open(tLBrace, "`{`")
	if p.tok.kind == tRBrace {
		p.close("`}`")
		return &Set{Span: p.from(start)}
	}
	var first Stmt
	if k := p.statementKind(); k == simpleStmt || k == blockStmt || k == switchStmt || k == asyncStmt && !p.asyncKeywordStmt() {
		l := p.startList(false)
		x := p.expr()
		switch p.tok.kind {
		case tComma, tRBrace:
			return p.set(start, x)
		case tColon:
			return p.mapLiteral(start, x)
		}
		first = p.asStmt(x)
		p.recover(l, l.first)
	}
	b := p.blockRest(start, first)
	return &BlockExpr{b.Span, b}
}

// asyncKeywordStmt tells whether the current `async` leads a statement that no expression can be.
func (p *parser) asyncKeywordStmt() bool {
	async := p.tok
	p.tok = p.peek()
	k := p.statementKind()
	p.tok = async
	return k != simpleStmt && k != blockStmt && k != switchStmt
}

// asStmt turns the expression that proved to start a block into what it would have parsed as there.
func (p *parser) asStmt(x Expr) Stmt {
	if async, ok := x.(*AsyncExpr); ok {
		body := p.asStmt(async.X)
		return &AsyncStmt{p.from(async.Start), body}
	}
	if s := bracedStmt(x); s != nil {
		return s
	}
	return p.simpleStmtFrom(x, true)
}

// bracedStmt returns the statement that has the same text as x, if x ends in a brace that needs no `;`, or else nil.
func bracedStmt(x Expr) Stmt {
	switch x := x.(type) {
	case *BlockExpr:
		return x.Block
	case *SwitchExpr:
		return x.Switch
	case *Set:
		switch len(x.Items) {
		case 0:
			return &Block{Span: x.Span}
		case 1:
			s := bracedStmt(x.Items[0])
			if s == nil {
				s = &ExprStmt{Span: x.Items[0].Range(), X: x.Items[0]}
			}
			return &Block{x.Span, []Stmt{s}}
		}
	}
	return nil
}

func (p *parser) set(start source.Pos, first Expr) Expr {
	mark := len(p.exprs)
	p.exprs = append(p.exprs, first)
	if p.accept(tComma) {
		p.items()
	}
	p.close("`,` or `}`")
	return &Set{p.from(start), cut(&p.exprs, mark)}
}

func (p *parser) mapLiteral(start source.Pos, key Expr) Expr {
	m := new(Map)
	for {
		p.expect(tColon, "`:` after the key")
		m.Entries = append(m.Entries, Pair{key, p.expr()})
		if !p.accept(tComma) || !p.more() {
			break
		}
		key = p.expr()
	}
	p.close("`,` or `}`")
	m.Span = p.from(start)
	return m
}

func (p *parser) typeRef() Expr {
	start := p.next().Start
	if !p.tok.touches() {
		p.fail(p.file.Errorf(p.from(start), "expected a value, found `<`").
			WithHint("a prototype is written without spaces, as in `<Point>`"))
	}
	path := p.path("a type")
	if !p.acceptByte('>') {
		p.expected("`>`")
	}
	return &TypeRef{p.from(start), path}
}

func (p *parser) atSignedNumber() bool {
	next := int(p.tok.End)
	return p.tok.isSign() && isDigit(p.byteAt(next)) && p.versionEnd(next) == next
}

func (p *parser) atNumber() bool { return p.tok.kind == tNumber || p.atSignedNumber() }

func (p *parser) numberLit() *NumberLit {
	digits, negative := p.tok.Start, p.tok.is(Sub)
	if p.tok.kind == tOperator {
		digits++
	}
	n := p.number(int(digits))
	p.tok.End = source.Pos(n.end)
	at := p.next().Span
	p.lastNumber = at
	value, fault := p.numberValue(n, negative, p.grammar.units)
	if fault != numberOK {
		p.report(p.numberError(n, fault, at))
	}
	return place(&p.numberSlab, NumberLit{at, value})
}

func (p *parser) numberOrRange() Expr {
	first := p.numberLit()
	if p.tok.kind != tDotDot || !p.has(edition.Ranges) || !p.tok.touches() {
		return first
	}
	p.next()
	if !p.atNumber() || !p.tok.touches() {
		p.fail(p.unexpected("a number directly after `..`").WithHint("the bounds of a range are literals, as in `0..10`"))
		return &Bad{p.from(first.Start)}
	}
	r := &RangeLit{First: first, Limit: p.numberLit()}
	if bar := p.tok; bar.is(BitOr) && bar.touches() {
		p.tok = p.peek()
		hasStep := p.tok.touches() && p.atNumber()
		p.tok = bar
		if hasStep {
			p.next()
			r.Step = p.numberLit()
		}
	}
	r.Span = p.from(first.Start)
	return r
}

func (p *parser) version() Expr {
	t := p.next()
	v, ok := ParseVersion(p.textOf(t))
	if !ok {
		p.report(p.file.Errorf(t.Span, "a part of this version does not fit in 64 bits"))
	}
	return &VersionLit{t.Span, v}
}

func (p *parser) blob() *Blob {
	start := p.next().Start
	b := new(Blob)
	for p.tok.kind == tNumber || b.Bytes == nil {
		n, err := strconv.ParseUint(p.textOf(p.tok), 10, 8)
		if err != nil {
			p.expected("a byte, from 0 to 255")
			break
		}
		p.next()
		b.Bytes = append(b.Bytes, byte(n))
		if !p.accept(tComma) {
			break
		}
	}
	if !p.acceptByte('|') {
		p.expected("`,` or the `|` that ends the blob")
	}
	b.Span = p.from(start)
	return b
}

func (p *parser) stringLit() *String {
	at := p.tok.Span
	return place(&p.stringSlab, String{at, p.stringValue()})
}

// stringValue reads a string or a piece of a template.
func (p *parser) stringValue() string {
	value, unknown := p.decode(p.next())
	if unknown >= 0 && !p.has(edition.LooseEscapes) {
		_, size := utf8.DecodeRuneInString(p.text[unknown+1:])
		at := source.NewSpan(unknown, unknown+1+size)
		e := p.file.Errorf(at, "unknown escape `%s`", p.file.Slice(at)).
			WithHint("write `\\\\` for a backslash, or use a raw string, `r#\"…\"#`")
		if p.text[unknown+1] == 'u' {
			e.Message, e.Hint = "`\\u` needs four hexadecimal digits", ""
		}
		p.report(e)
	}
	return value
}

// template reads a backtick string or a `"""` string. The latter is a *String if it has no holes.
func (p *parser) template() Expr {
	start, triple := p.tok.Start, p.tok.flags&inTriple != 0
	t := new(Template)
	var pieces []source.Span
	for p.tok.kind == tHole || p.tok.kind == tTemplate {
		piece := p.tok
		if triple {
			pieces = append(pieces, p.content(p.next()))
		} else {
			t.Texts = append(t.Texts, p.stringValue())
		}
		if piece.kind == tTemplate {
			break
		}
		t.Holes = append(t.Holes, p.hole(start, piece))
	}
	t.Span = p.from(start)
	if triple {
		t.Texts = p.tripleTexts(pieces)
	}
	if len(t.Texts) == len(t.Holes) {
		t.Texts = append(t.Texts, "") // it is never closed
	}
	if triple && t.Holes == nil {
		return &String{t.Span, t.Texts[0]}
	}
	return t
}

// hole reads the expression after a piece of the template at start, and stops at the next piece.
func (p *parser) hole(start source.Pos, piece token) Expr {
	p.brackets = append(p.brackets, piece)
	x := p.nestedExpr()
	if p.tok.kind != tRBrace {
		p.unclosed(piece, "`}`")
		return x
	}
	p.brackets = p.brackets[:len(p.brackets)-1]
	p.tok = p.resumeTemplate(piece, p.tok)
	if p.tok.kind == tOpenString {
		p.fail(p.file.Errorf(source.Span{Start: start, End: start + 1}, "this string is never closed"))
	}
	return x
}
