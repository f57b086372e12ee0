package syntax

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

type statementKind uint8

const (
	simpleStmt statementKind = iota // an expression or an assignment
	blockStmt
	emptyStmt
	letStmt
	returnStmt
	jumpStmt
	ifStmt
	loopStmt
	switchStmt
	tryStmt
	dropStmt
	asyncStmt
)

// statementKind tells what starts at the current token. No word is reserved, so the next token has a say.
func (p *parser) statementKind() statementKind {
	switch {
	case p.blockAt(p.tok):
		return blockStmt
	case p.tok.kind == tSemicolon:
		return emptyStmt
	case p.tok.is(BitXor) && p.has(edition.Labels):
		return loopStmt
	case p.tok.kind != tName:
		return simpleStmt
	}
	k, ok := simpleStmt, false
	switch p.textOf(p.tok) {
	case "let", "const":
		k, ok = letStmt, p.peek().kind == tName || p.patternAt(p.peek())
	case "using":
		after := p.after(p.peek())
		k, ok = letStmt, p.usingAt(p.tok) && (after.isEquals() || after.kind == tColon)
	case "return":
		k, ok = returnStmt, !p.usedAsName()
	case "break", "continue":
		k, ok = jumpStmt, !p.usedAsName() && p.peek().kind != tLParen
	case "if":
		k, ok = ifStmt, p.peek().kind == tLParen
	case "while", "for":
		k, ok = loopStmt, p.peek().kind == tLParen
	case "loop":
		k, ok = loopStmt, p.has(edition.Labels) && p.leadsStatement()
	case "switch":
		k, ok = switchStmt, p.peek().kind == tLParen
	case "try":
		k, ok = tryStmt, p.leadsStatement()
	case "drop":
		k, ok = dropStmt, p.has(edition.DropStmts) && p.peek().kind == tName
	case "async":
		k, ok = asyncStmt, p.has(edition.AsyncExprs) && p.leadsStatement() && !p.arrowAt(p.peek())
	}
	if !ok {
		return simpleStmt
	}
	return k
}

// usedAsName tells whether the current word starts a path or is assigned to.
func (p *parser) usedAsName() bool {
	k := p.peek().kind
	return k == tDot || k == tQuestionDot || k == tAssign || k == tScope || k == tComma || k == tColon
}

func (p *parser) leadsStatement() bool {
	next := p.peek()
	if next.kind == tLBracket && next.touches() {
		return false
	}
	return p.leadsOperand() || next.is(BitXor) && p.has(edition.Labels) && p.after(next).touches()
}

func (p *parser) block(what string) *Block {
	start := p.tok.Start
	p.open(tLBrace, what)
	return p.blockRest(start, nil)
}

// blockRest reads a block whose `{` is open, and whose first statement may have been read.
func (p *parser) blockRest(start source.Pos, first Stmt) *Block {
	mark, l := len(p.stmts), p.startList(false)
	if first != nil {
		p.stmts = append(p.stmts, first)
	}
	for p.tok.kind != tEOF && p.tok.kind != tRBrace && !p.closesOuterBracket() {
		item := p.tok.Start
		if p.tok.kind == tAttr || p.functionAt(p.tok) {
			if p.tok.startsLine() && p.indentAt(item) <= p.indentAt(start) {
				return p.abandonBlock(start, mark)
			}
			p.fail(p.file.Errorf(p.tok.Span, "functions and attributes cannot be declared inside a block").
				WithHint("use an arrow function, as in `let f = () => { … };`, or move this into an object"))
		} else {
			s := p.stmt(true)
			p.stmts = append(p.stmts, s)
		}
		p.recover(l, item)
	}
	p.close("`}`")
	return &Block{p.from(start), cut(&p.stmts, mark)}
}

// abandonBlock ends a block before a declaration that, by its indentation, was meant to come after it.
func (p *parser) abandonBlock(start source.Pos, mark int) *Block {
	last := len(p.brackets) - 1
	e := p.unexpected("`}`")
	p.noteOpener(e, p.brackets[last])
	p.report(e)
	p.brackets = p.brackets[:last]
	p.leave()
	return &Block{p.from(start), cut(&p.stmts, mark)}
}

// body reads the statement that another one controls.
func (p *parser) body() Stmt {
	if p.blockAt(p.tok) {
		return p.block("`{`")
	}
	p.enter()
	s := p.stmt(false)
	p.leave()
	return s
}

func (p *parser) stmt(inBlock bool) Stmt {
	switch p.statementKind() {
	case blockStmt:
		return p.block("`{`")
	case emptyStmt:
		return &Empty{p.next().Span}
	case letStmt:
		s := p.let()
		s.Span = p.semicolon(s.Start)
		return s
	case returnStmt:
		return p.returnStmt()
	case jumpStmt:
		return p.jump()
	case ifStmt:
		return p.ifStmt()
	case loopStmt:
		return p.loop()
	case switchStmt:
		return p.switchStmt()
	case tryStmt:
		return p.try()
	case dropStmt:
		return p.drop()
	case asyncStmt:
		start := p.next().Start
		body := p.body()
		return &AsyncStmt{p.from(start), body}
	}
	if p.tok.kind.isCloser() {
		p.expected("a statement")
		return &Bad{p.from(p.prevEnd)}
	}
	return p.simpleStmtFrom(p.expr(), inBlock)
}

// semicolon ends the statement that began at start, and returns its span.
func (p *parser) semicolon(start source.Pos) source.Span {
	if p.accept(tSemicolon) || p.state != parsing || p.typed && p.tok.kind == tEOF {
		return p.from(start)
	}
	e := p.unexpected("`;`")
	if p.tok.kind == tRBrace || p.tok.startsLine() && p.beginsItem(p.tok) {
		e.At.Span = p.from(p.prevEnd)
		p.report(e)
	} else {
		p.fail(e)
	}
	return p.from(start)
}

// lastSemicolon is semicolon for the statements that leave their block, where the current edition can spare it.
func (p *parser) lastSemicolon(start source.Pos) source.Span {
	if p.tok.kind == tRBrace && p.has(edition.TailReturns) {
		return p.from(start)
	}
	return p.semicolon(start)
}

func (p *parser) simpleStmtFrom(x Expr, inBlock bool) Stmt {
	start := x.Range().Start
	if p.tok.kind == tAssign {
		s := p.assign(x)
		s.Span = p.semicolon(start)
		return s
	}
	if p.accept(tSemicolon) {
		return &ExprStmt{p.from(start), x, true}
	}
	// A lone name with more on its line is a misspelt keyword: as a return it would make the rest unreachable.
	name, isName := x.(*Ident)
	switch {
	case isName && p.more() && !p.tok.startsLine() && (inBlock || !p.has(edition.TailReturns)):
		p.fail(p.afterLoneName(name))
	case p.has(edition.BraceObjects) && (p.tok.kind == tColon || p.tok.kind == tComma && inBlock):
		p.fail(p.notAnObject())
	case p.has(edition.BraceObjects) && p.spacedUnit() != nil:
		p.fail(p.spacedUnit())
	case !p.has(edition.TailReturns):
		return &ExprStmt{p.semicolon(start), x, true}
	case p.tok.kind == tColon || p.tok.kind == tDotDot || p.tok.kind == tFatArrow:
		p.expected("`;`")
	}
	return &ExprStmt{Span: p.from(start), X: x}
}

// afterLoneName is the error for a statement that goes on wrongly after its first word.
func (p *parser) afterLoneName(name *Ident) *source.Error {
	e := p.unexpected("`;`")
	switch hint, keyword := p.statementHint(name.Name), nearestKeyword(name.Name); {
	case hint != "":
		e.Hint = hint
	case keyword != "":
		return e.DidYouMean(name.Name, keyword).WithReplacement(p.file.At(name.Span), keyword)
	case p.tok.kind == tColon && !p.has(edition.BraceLiterals):
		e.Hint = "these braces are a block; in an expression, an object is made with `new { … }`"
	case p.has(edition.BraceObjects) && (p.tok.kind == tColon || p.tok.kind == tComma || p.keyAt(p.tok)):
		return p.notAnObject()
	}
	return e
}

func (p *parser) assign(target Expr) *Assign {
	if p.tok.kind != tAssign {
		p.expected("an assignment")
	}
	op := p.next()
	if op.op >= BitAnd && !p.has(edition.BitAssign) {
		p.report(p.file.Errorf(op.Span, "there is no `%s` here", p.textOf(op)).
			WithHint("%s", p.foreign("it", "`x = x "+op.op.String()+" y`")))
	}
	p.checkTarget(target, "assigned to")
	value := p.expr()
	return &Assign{p.from(target.Range().Start), target, op.op, op.Span, value}
}

func (p *parser) checkTarget(target Expr, verb string) {
	switch {
	case isPath(target):
	case !p.has(edition.ComputedTargets):
		e := p.file.Errorf(target.Range(), "only a variable or a dotted path can be %s", verb)
		if _, isIndex := target.(*Index); isIndex {
			e = e.WithHint("change an item with a method of its collection, such as `replace` or `insert`")
		}
		p.report(e)
	case !isPlace(target):
		e := p.file.Errorf(target.Range(), "only a variable, a field or an item can be %s", verb)
		switch target.(type) {
		case *List, *Tuple:
			e = e.WithHint("a pattern declares its names, so it follows `let` or `const`")
		case *Member:
			e = e.WithHint("write `.` in place of `?.`, and test for null first")
		}
		p.report(e)
	}
}

// isPath tells whether x is a name or a prototype under any number of plain members.
func isPath(x Expr) bool {
	switch x := x.(type) {
	case *Ident, *TypeRef, *Bad:
		return true
	case *Member:
		return !x.Optional && isPath(x.X)
	}
	return false
}

// isPlace tells whether x is a field or an item at the end of a chain that has no `?.`.
func isPlace(x Expr) bool {
	switch x := x.(type) {
	case *Member:
		return !hasOptionalStep(x)
	case *Index:
		return len(x.Args) == 1 && x.Args[0].Name == nil && !hasOptionalStep(x)
	}
	return false
}

func hasOptionalStep(x Expr) bool {
	switch x := x.(type) {
	case *Member:
		return x.Optional || hasOptionalStep(x.X)
	case *Index:
		return hasOptionalStep(x.X)
	case *Call:
		return x.Optional || hasOptionalStep(x.Fun)
	}
	return false
}

func (p *parser) let() *Let {
	s := p.letHead()
	p.letValue(s)
	return s
}

func (p *parser) letHead() *Let {
	s := &Let{Span: p.tok.Span, Const: !p.at("let"), Using: p.at("using")}
	p.next()
	if p.has(edition.Patterns) && startsPattern(p.tok) {
		s.Name, s.Pattern = p.target("a pattern")
		return s
	}
	p.variable(s)
	return s
}

func (p *parser) variable(s *Let) {
	s.Name = p.ident("a variable's name")
	if p.accept(tColon) {
		s.Type = p.typ()
	}
}

func (p *parser) letValue(s *Let) {
	if p.acceptEquals() {
		s.Value = p.expr()
	} else if s.Pattern != nil {
		p.expected("`=` and the value to take apart")
	} else if s.Const && p.has(edition.ConstFields) {
		p.expected("`=` and the constant's value")
	}
	s.Span = p.from(s.Start)
}

func (p *parser) returnStmt() Stmt {
	start := p.next().Start
	s := new(Return)
	if p.tok.kind != tSemicolon && p.tok.kind != tRBrace {
		s.Value = p.expr()
	}
	s.Span = p.lastSemicolon(start)
	return s
}

func (p *parser) jump() Stmt {
	s := &Jump{Continue: p.at("continue")}
	start := p.next().Start
	s.Label = p.label()
	s.Span = p.lastSemicolon(start)
	return s
}

func (p *parser) label() *Ident {
	if !p.tok.is(BitXor) || !p.has(edition.Labels) {
		return nil
	}
	p.next()
	return p.identPointer("a label after `^`")
}

func (p *parser) condition() Expr {
	p.open(tLParen, "`(`")
	x := p.expr()
	if p.tok.kind == tAssign && p.tok.op == NoOp {
		p.fail(p.unexpected("`)`").WithHint("compare with `==`"))
	}
	p.close("`)`")
	return x
}

func (p *parser) ifStmt() Stmt {
	start := p.tok.Start
	s := new(If)
	for {
		p.next()
		paren := p.tok.Start
		cond := p.condition()
		if p.tok.kind == tQuestion && p.has(edition.PrefixIf) && s.Branches == nil {
			c := p.branches(&Cond{Span: p.from(start), Cond: &Paren{p.from(paren), cond}})
			return p.simpleStmtFrom(c, false)
		}
		s.Branches = append(s.Branches, Branch{cond, p.body()})
		if !p.at("else") || p.usedAsName() {
			break
		}
		p.next()
		if p.statementKind() != ifStmt {
			s.Else = p.body()
			break
		}
	}
	s.Span = p.from(start)
	return s
}

func (p *parser) loop() Stmt {
	start := p.tok.Start
	label := p.label()
	if p.acceptWord("for") {
		return p.forStmt(start, label)
	}
	s := &While{Label: label}
	if p.acceptWord("while") {
		s.Cond = p.condition()
	} else if !p.acceptWord("loop") {
		p.expected("`while`, `for` or `loop` after the label")
	}
	s.Body = p.body()
	s.Span = p.from(start)
	return s
}

func (p *parser) forStmt(start source.Pos, label *Ident) Stmt {
	p.open(tLParen, "`(`")
	s := &For{Label: label}
	switch {
	case p.statementKind() == letStmt:
		s.Init = p.letHead()
		if p.at("in") && !s.Init.Using {
			return p.forIn(start, label, s.Init)
		}
		p.letValue(s.Init)
	case p.tok.kind == tName:
		variable := new(Let)
		p.variable(variable)
		if !p.at("in") {
			p.fail(p.unexpected("`in`").WithHint("a counting loop declares its variable, as in `for (let i = 0; …`"))
		} else if !p.has(edition.DropStmts) {
			p.report(p.file.Errorf(variable.Name.Span, "expected `let` or `const` before the loop's variable").
				WithHint("%s", p.foreign("`for (x in …)`", "`for (const x in …)`")))
		}
		return p.forIn(start, label, variable)
	}
	p.expect(tSemicolon, "`;` or `in`")
	if p.tok.kind != tSemicolon {
		s.Cond = p.expr()
	}
	p.expect(tSemicolon, "`;` after the loop's condition")
	if p.more() && p.tok.kind != tSemicolon {
		s.Step = p.assign(p.expr())
	}
	p.accept(tSemicolon)
	p.close("`)`")
	s.Body = p.body()
	s.Span = p.from(start)
	return s
}

func (p *parser) forIn(start source.Pos, label *Ident, variable *Let) Stmt {
	p.next()
	s := &ForIn{Label: label, Const: variable.Const, Name: variable.Name, Pattern: variable.Pattern, Type: variable.Type}
	s.Subject = p.expr()
	p.close("`)`")
	s.Body = p.body()
	s.Span = p.from(start)
	return s
}

func (p *parser) switchStmt() *Switch {
	start := p.next().Start
	s := &Switch{Subject: p.condition()}
	p.open(tLBrace, "`{` and the cases")
	for p.at("case") {
		s.Cases = append(s.Cases, p.switchCase())
	}
	what := "`case`, `default` or `}`"
	if p.acceptWord("default") {
		p.expect(tColon, "`:` after `default`")
		s.Default, what = p.body(), "`}`, since `default` comes last"
		p.acceptSeparator()
	}
	if p.tok.kind == tName && !p.at("case") {
		p.fail(p.unexpected(what).WithHint("a case has one statement; put several in braces"))
	}
	p.close(what)
	s.Span = p.from(start)
	return s
}

func (p *parser) switchCase() *Case {
	start := p.tok.Start
	c := new(Case)
	for p.at("case") && !p.usedAsName() || c.Labels == nil {
		p.next()
		c.Labels = append(c.Labels, p.expr())
		if !p.at("or") {
			p.expect(tColon, "`:` after the case")
			continue
		}
		if !p.has(edition.DropStmts) {
			p.report(p.unexpected("`:` after the case").WithHint("%s", p.foreign("`or case`", "`case a: case b:`")))
		}
		p.next()
		if !p.at("case") {
			p.expected("`case` after `or`")
		}
	}
	if p.more() && (!p.at("default") || p.peek().kind != tColon) {
		c.Body = p.body()
	}
	c.Span = p.from(start)
	if c.Body != nil {
		p.acceptSeparator()
	}
	return c
}

func (p *parser) try() Stmt {
	start := p.next().Start
	s := &Try{Body: p.body()}
	if !p.acceptWord("catch") {
		p.expected("`catch`")
	}
	if p.atCatchVariable() {
		p.open(tLParen, "`(`")
		var variable Let
		p.variable(&variable)
		if variable.Type == nil && !p.has(edition.TailReturns) {
			p.expected("`:` and a type (`str`, `(str, str)` or `map`)")
		}
		s.Name, s.Type = &variable.Name, variable.Type
		if p.has(edition.Patterns) && p.accept(tComma) {
			s.Text = p.identPointer("a name for the error's text")
		}
		p.close("`)`")
	}
	s.Catch = p.body()
	s.Span = p.from(start)
	return s
}

func (p *parser) atCatchVariable() bool {
	if p.tok.kind != tLParen {
		return false
	}
	name := p.peek()
	after := p.after(name)
	if text := p.after(after); after.kind == tComma && text.kind == tName && p.has(edition.Patterns) {
		return name.kind == tName && p.after(text).kind == tRParen
	}
	return name.kind == tName && (after.kind == tColon || after.kind == tRParen)
}

func (p *parser) drop() Stmt {
	start := p.next().Start
	s := new(Drop)
	for more := true; more; more = p.accept(tComma) {
		target := p.expr()
		p.checkTarget(target, "dropped")
		s.Targets = append(s.Targets, target)
	}
	s.Span = p.semicolon(start)
	return s
}
