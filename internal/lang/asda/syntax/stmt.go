package syntax

// statements reads to the end of the block or the file.
func (p *parser) statements() []Stmt {
	var body []Stmt
	for p.token.Kind != Dedent && p.token.Kind != EOF {
		if p.token.Kind != Indent {
			p.failed = false
			body = append(body, p.statement())
			continue
		}
		p.report(p.token.Span, "unexpected indent: the line before does not end with `:`")
		body = append(body, p.block()...)
	}
	return body
}

// block reads from an Indent to its Dedent.
func (p *parser) block() []Stmt {
	defer p.leave()
	if !p.enter() {
		return nil
	}
	p.next()
	indented := p.indented
	p.indented = true
	body := p.statements()
	p.indented = indented
	p.next()
	return body
}

func (p *parser) body() []Stmt {
	colon := p.token
	p.expect(Colon, "")
	if p.token.Kind != Newline {
		p.expected("the end of the line").Hint = "the body goes on the next line, indented"
	}
	p.next()
	if p.token.Kind == Indent {
		return p.block()
	}
	p.report(colon.Span, "expected an indented body after this `:`").Hint = "a body that should do nothing is written `void`"
	return nil
}

func (p *parser) endLine() {
	if p.token.Kind != Newline {
		p.expected("the end of the line")
	}
	p.next()
}

func (p *parser) statement() Stmt {
	if p.isWord(p.token, "import") && p.peek().Kind == Quote {
		return p.importLine()
	}
	p.started = true
	first := p.token
	export := p.atExport()
	if export {
		p.next()
		if p.indented {
			p.report(first.Span, "`export` is allowed only on a line that is not indented")
		}
	}
	switch p.token.Kind {
	case KeywordFunc:
		fn := p.function()
		fn.Start, fn.Export = first.Start, export
		return fn
	case KeywordIf:
		return p.ifChain()
	case KeywordWhile, KeywordFor:
		return p.loop()
	case KeywordElif, KeywordElse:
		p.fail(first.Span, "`%s` has no `if` before it at the same indentation", first.Kind)
	default:
	}
	s := p.simple()
	if let, ok := s.(*Let); ok {
		let.Start, let.Export = first.Start, export
	}
	p.endLine()
	return s
}

func (p *parser) atExport() bool {
	return p.isWord(p.token, "export") && (p.peek().Kind == KeywordLet || p.peek().Kind == KeywordFunc)
}

func (p *parser) importLine() Stmt {
	keyword := p.next()
	if p.started {
		p.report(keyword.Span, "an `import` must come before all statements")
	}
	s := &Import{Path: p.plainString("the path of an import")}
	if p.isWord(p.token, "as") {
		p.next()
	} else {
		p.expected("`as` and a name for the import")
	}
	s.Name = p.name("a name for the import")
	s.Span = p.from(keyword.Start)
	p.define(s.Name)
	p.endLine()
	return s
}

// define notes a name that becomes visible, since one of them changes the grammar.
func (p *parser) define(name *Name) { p.notIsName = p.notIsName || name.Text == "not" }

// simple reads a single-line statement, without its line end.
func (p *parser) simple() Stmt {
	start := p.token.Start
	switch {
	case p.atExport():
		p.fail(p.token.Span, "`export` must begin its line")
	case p.accept(KeywordVoid):
		return &Void{p.from(start)}
	case p.accept(KeywordLet):
		s := &Let{Name: p.name("a name for the variable")}
		p.expect(Becomes, " and the variable's value")
		s.Value = p.expr()
		s.Span = p.from(start)
		p.define(s.Name)
		return s
	case p.accept(KeywordReturn):
		s := new(Return)
		if kind := p.token.Kind; kind != Newline && kind != Semicolon && kind != Colon {
			s.Value = p.expr()
		}
		s.Span = p.from(start)
		return s
	case p.accept(KeywordYield):
		s := &Yield{Value: p.expr()}
		s.Span = p.from(start)
		if p.fn != nil && p.fn.Yield == nil {
			p.fn.Yield = s
		}
		return s
	case p.token.Kind == Word && p.peek().Kind == Becomes:
		s := &Assign{Name: p.name("")}
		p.next()
		s.Value = p.expr()
		s.Span = p.from(start)
		return s
	}
	x := p.expr()
	if p.token.Kind == Becomes {
		p.fail(x.Range(), "cannot assign to %s: only a variable can be assigned", quoted(p.File.Slice(x.Range())))
	}
	if name, ok := x.(*Name); ok && p.token.Kind == Word {
		p.expected("the end of the line").Hint = foreignKeyword(name.Text)
	}
	return &Eval{p.from(start), x}
}

// foreignKeyword helps someone who began a line as another language would.
func foreignKeyword(word string) string {
	switch word {
	case "def", "fn", "function":
		return "a function is defined with `func`"
	case "var", "const", "Int", "Str", "Bool":
		return "a variable is defined with `let`"
	case "import":
		return "an import is written `import \"file\" as name`"
	case "export":
		return "an export is written `export let` or `export func`"
	}
	return ""
}

func (p *parser) ifChain() Stmt {
	s := new(If)
	for {
		p.failed = false
		keyword := p.next()
		var clause Clause
		if keyword.Kind != KeywordElse {
			clause.Cond = p.expr()
		} else if p.token.Kind == KeywordIf {
			p.report(keyword.To(p.next().Span), "`else if` is written `elif`")
			clause.Cond = p.expr()
		}
		clause.Body = p.body()
		clause.Span = p.from(keyword.Start)
		s.Clauses = append(s.Clauses, clause)
		if clause.Cond == nil || p.token.Kind != KeywordElif && p.token.Kind != KeywordElse {
			s.Span = p.from(s.Clauses[0].Start)
			return s
		}
	}
}

func (p *parser) loop() Stmt {
	keyword, s := p.next(), new(Loop)
	if keyword.Kind == KeywordWhile {
		s.Cond = p.expr()
	} else {
		if p.token.Kind == Word && p.isWord(p.peek(), "in") {
			p.fail(p.peek().Span, "asda has no `for … in`").Hint = "write `for let i = 0; i < count; i = i + 1:`"
		}
		s.Init = p.simple()
		p.expect(Semicolon, " and the loop's condition")
		s.Cond = p.expr()
		p.expect(Semicolon, " and the loop's step")
		s.Step = p.simple()
	}
	s.Body = p.body()
	s.Span = p.from(keyword.Start)
	return s
}

func (p *parser) function() *Func {
	start := p.next().Start
	fn := &Func{Name: p.name("a name for the function")}
	p.define(fn.Name)
	outer, notIsName := p.fn, p.notIsName
	if p.accept(LeftBracket) {
		fn.TypeParams = list(p, RightBracket, func() *Name { return p.name("a name for the type") })
	}
	p.expect(LeftParen, " and the function's arguments")
	if !p.failed && !p.accept(RightParen) {
		fn.Params = list(p, RightParen, p.param)
	}
	if !p.accept(Arrow) {
		p.expected("`->` and the return type").Hint = "a function that returns nothing has `-> void`"
	}
	if !p.accept(KeywordVoid) {
		fn.Result = p.typ()
	}
	p.fn = fn
	fn.Body = p.body()
	p.fn, p.notIsName = outer, notIsName
	fn.Span = p.from(start)
	return fn
}

func (p *parser) param() Param {
	param := Param{Type: p.typ()}
	if p.token.Kind != Word {
		p.expected("a name for the argument").Hint = "an argument is a type and then a name, as in `Int count`"
	}
	param.Name = p.name("")
	p.define(param.Name)
	return param
}
