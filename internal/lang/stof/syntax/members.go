package syntax

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

const aMember = "a field, a function or an import"

func (p *parser) document() *Document {
	doc := &Document{Span: source.NewSpan(0, len(p.text)), File: p.file, Edition: p.dialect}
	if p.atLoneValue() {
		doc.Value = p.value()
		p.expectEnd("the end of the document after its one value")
	} else {
		doc.Members = p.members()
	}
	doc.Comments = p.comments
	return doc
}

func (p *parser) atLoneValue() bool {
	switch p.tok.kind {
	case tLBracket:
		return !p.has(edition.BraceObjects) || !p.computedKeyAt(p.tok)
	case tOperator:
		return p.tok.isSign() && p.peek().kind == tNumber
	case tNumber, tVersion:
		return p.peek().kind != tColon
	}
	return (p.tok.kind == tString || p.at("true") || p.at("false") || p.at("null")) && p.peek().kind == tEOF
}

// members reads up to the `}` of the innermost bracket, or to the end of the text.
func (p *parser) members() []Decl {
	mark, l := len(p.decls), p.startList(true)
	for p.tok.kind != tEOF && (p.tok.kind != tRBrace || l.level == 0) {
		if p.closesOuterBracket() {
			break
		}
		start := p.tok.Start
		member := p.member()
		p.decls = append(p.decls, member)
		p.acceptSeparator()
		p.recover(l, start)
	}
	return cut(&p.decls, mark)
}

// closesOuterBracket tells whether the current token would fit if the innermost `{` had been closed before it.
func (p *parser) closesOuterBracket() bool {
	n := len(p.brackets)
	return n > 1 && p.tok.kind != tRBrace && p.tok.kind == p.brackets[n-2].kind.closer()
}

func (p *parser) member() Decl {
	start := p.tok.Start
	attrs := p.attrs()
	if p.tok.kind == tString {
		return p.field(start, attrs, false)
	}
	if isField, typed := p.fieldAt(p.tok); isField {
		return p.field(start, attrs, typed)
	}
	switch {
	case p.has(edition.RequiredFields) && p.requiredAt(p.tok):
		return p.requiredField(start, attrs)
	case p.has(edition.BraceObjects) && p.tok.kind == tLBracket:
		return p.field(start, attrs, false)
	case p.has(edition.BraceObjects) && p.tok.kind == tEllipsis:
		p.refuseAttrs(attrs, "a spread in a declared object")
		return p.spread()
	case p.functionAt(p.tok):
		return p.function(start, attrs, true)
	case p.at("import"):
		if !p.has(edition.RootBlocks) {
			p.refuseAttrs(attrs, "an import")
		}
		return p.importDecl(start, attrs)
	case p.has(edition.TypeDecls) && p.typeDeclAt(p.tok):
		return p.typeDecl(start, attrs)
	case p.tok.kind == tLBrace:
		p.refuseAttrs(attrs, "bare braces")
		p.open(tLBrace, "`{`")
		members := p.members()
		p.close("`}`")
		return &Group{p.from(start), members}
	case p.has(edition.TypeDecls) && p.refAt(p.tok):
		p.refuseAttrs(attrs, "`ref`")
		p.next()
		key := p.key(true)
		return &RefDecl{p.from(start), key}
	case p.has(edition.TypeDecls) && p.externAt(p.tok):
		p.refuseAttrs(attrs, "`extern`")
		return p.extern(start)
	case p.has(edition.RootBlocks) && p.rootAt(p.tok):
		p.refuseAttrs(attrs, "a root")
		return p.root(start)
	case p.has(edition.Blobs) && p.dataAt(p.tok):
		p.refuseAttrs(attrs, "a data declaration")
		return p.data(start)
	case startsType(p.tok):
		return p.brokenField(start)
	}
	p.badMember()
	return &Bad{p.from(start)}
}

func (p *parser) badMember() {
	if p.state != parsing {
		return
	}
	e := p.unexpected(aMember)
	switch {
	case p.tok.kind == tNumber || p.tok.kind == tVersion:
		if p.peek().kind == tColon {
			e = e.WithHint("a field name that starts with a digit needs quotes")
		} else if len(p.brackets) > 0 && p.peek().kind == tComma {
			e = e.WithHint("as a field's value, braces make an object; write `[…]` for a list, or `set(…)`")
		}
	case p.tok.kind == tLBracket && p.computedKeyAt(p.tok):
		e = e.WithHint("%s", p.needs(edition.BraceObjects, "a computed name in a declared object", "`new { [name]: value }`"))
	case p.tok.kind == tEllipsis:
		e = e.WithHint("%s", p.needs(edition.BraceObjects, "a spread in a declared object", "`new { ...other }`"))
	case p.tok.kind.isCloser() && len(p.brackets) == 0:
		if len(p.errors) > 0 {
			p.stop(unwinding) // an earlier fault probably hid its opener
			return
		}
		e = p.file.Errorf(p.tok.Span, "this %s closes nothing", p.describe(p.tok))
	}
	p.fail(e)
}

func (p *parser) refuseAttrs(attrs []*Attr, what string) {
	if len(attrs) > 0 {
		p.report(p.file.Errorf(attrs[0].Span, "%s cannot have attributes", what))
	}
}

func (p *parser) attrs() []*Attr {
	var attrs []*Attr
	for p.tok.kind == tAttr {
		attrs = append(attrs, p.attr())
	}
	return attrs
}

func (p *parser) attr() *Attr {
	start := p.tok.Start
	p.open(p.tok.kind, "`#[`")
	a := &Attr{Name: p.dashedIdent("the name of an attribute")}
	if p.tok.kind == tLParen {
		p.open(tLParen, "`(`")
		a.Value = p.expr()
		p.close("`)` after the attribute's one value")
	}
	p.close("`]`")
	a.Span = p.from(start)
	return a
}

func (p *parser) key(dotted bool) Key {
	if p.tok.kind == tString {
		at := p.tok.Span
		return Key{Span: at, Name: Ident{at, p.stringValue()}, Quoted: true}
	}
	start := p.tok.Start
	key := Key{Name: p.dashedIdent("a field name")}
	for dotted && p.accept(tDot) {
		key.Parents = append(key.Parents, key.Name)
		key.Name = p.dashedIdent("a name after `.`")
	}
	key.Span = p.from(start)
	return key
}

func (p *parser) field(start source.Pos, attrs []*Attr, prefixed bool) Decl {
	f := Field{Attrs: attrs}
	if prefixed {
		f.Const = p.has(edition.ConstFields) && p.acceptWord("const")
		if !f.Const || !p.keyAt(p.tok) {
			f.Type = p.typ()
		}
	}
	if p.tok.kind == tLBracket {
		f.Key = p.computedKey()
	} else {
		f.Key = p.key(p.has(edition.DottedKeys))
	}
	p.expect(tColon, "`:` after the field name")
	f.Value = p.value()
	f.Span = p.from(start)
	if f.Type != nil && !p.has(edition.RootBlocks) && len(f.Type.Path) == 1 && f.Type.Kind == TypeName && f.Type.Path[0].Name == "root" {
		return p.rootFromField(f)
	}
	return place(&p.fieldSlab, f)
}

func (p *parser) requiredField(start source.Pos, attrs []*Attr) Decl {
	f := &Field{Attrs: attrs, Const: p.acceptWord("const")}
	f.Type = p.typ()
	f.Key = p.key(false)
	f.Span = p.from(start)
	return f
}

func (p *parser) rootFromField(f Field) Decl {
	root := &RootDecl{Span: f.Span, Attrs: f.Attrs, Key: &f.Key}
	value := f.Value
	if cast, ok := value.(*Cast); ok {
		value, root.As = cast.X, cast.Type
	}
	root.Body, _ = value.(*Object)
	switch {
	case len(f.Key.Parents) > 0:
		p.report(p.file.Errorf(f.Key.Span, "the name of a root cannot have dots"))
	case root.Body == nil:
		p.report(p.file.Errorf(f.Value.Range(), "a root must be an object, as in `root Name: { … }`"))
	default:
		return root
	}
	return &Bad{f.Span}
}

// brokenField reads what starts like a field but is none, to find the place where it goes wrong.
func (p *parser) brokenField(start source.Pos) Decl {
	first := p.tok
	if p.has(edition.ConstFields) && p.at("const") && !p.peek().startsLine() {
		p.next()
	}
	if after, _ := p.skipType(p.tok); p.tok.kind == tName && after.kind == tColon && !p.has(edition.DottedKeys) {
		p.next() // a dotted name, which reads as a type
	} else if p.dashed(p.tok) != p.tok {
		p.key(true)
	} else {
		p.typ()
		if (p.tok.kind == tName || p.tok.kind == tString) && !p.tok.startsLine() {
			p.key(p.has(edition.DottedKeys))
		}
	}
	if e := p.spacedUnit(); e != nil {
		p.fail(e)
	} else if p.state == parsing {
		e := p.unexpected("`:` after the field name")
		if p.tok.startsLine() {
			e.At.Span = p.from(p.prevEnd)
		}
		if hint := p.memberHint(first); hint != "" {
			e.Hint = hint
		}
		p.fail(e)
	}
	return &Bad{p.from(start)}
}

// value reads a field's value, where brackets hold objects and not expressions.
func (p *parser) value() Expr {
	if p.tok.kind != tLBracket && (p.tok.kind != tLBrace || p.has(edition.BlockValues) && !p.objectAhead()) {
		return p.expr()
	}
	defer p.endChain(p.startChain())
	var x Expr
	isArray := p.tok.kind == tLBracket
	if isArray {
		x = p.array()
	} else {
		x = p.object()
	}
	mayGoOn := isArray || p.has(edition.BraceObjects)
	if mayGoOn && p.atPostfix() {
		return p.exprFrom(p.postfix(p.asExpr(x)))
	}
	if p.atCast() {
		x = p.cast(x)
	}
	if _, level := p.binaryOp(); mayGoOn && (level > 0 || p.atCond()) {
		return p.exprFrom(p.asExpr(x))
	}
	return x
}

// asExpr turns a value that proved to be the start of an expression into what it would have parsed as.
func (p *parser) asExpr(x Expr) Expr {
	switch x := x.(type) {
	case *Array:
		for i, item := range x.Items {
			x.Items[i] = p.asExpr(item)
		}
		return &List{x.Span, x.Items}
	case *Cast:
		switch x.X.(type) {
		case *Array, *Object:
			x.X = p.asExpr(x.X)
		}
	case *Object:
		if p.has(edition.BraceObjects) {
			return p.asNew(x)
		}
		if len(x.Members) == 0 && p.has(edition.BlockValues) {
			return &BlockExpr{x.Span, &Block{Span: x.Span}}
		}
		p.report(p.file.Errorf(x.Span, "an object cannot be declared inside an expression").
			WithNote(p.file.At(p.tok.Span), "this makes the list an expression").
			WithHint("write `new { … }`, or give the list a field of its own"))
		return &Bad{x.Span}
	}
	return x
}

// objectAhead tells a classic object from a block, by the first item after the current `{`.
func (p *parser) objectAhead() bool {
	t := p.peek()
	for t.kind == tLBrace {
		t = p.after(t)
	}
	switch t.kind {
	case tRBrace, tAttr, tEOF:
		return true
	case tString:
		next := p.after(t).kind
		return next != tDot && next != tQuestionDot && next != tOperator && next != tSemicolon && next != tLBracket
	case tName:
		if (p.isWord(t, "let") || p.isWord(t, "const")) && p.after(t).kind == tName {
			return false
		}
	case tNumber:
		return p.after(t).kind == tColon // an error either way, but better told as one of an object
	}
	isField, _ := p.fieldAt(t)
	return isField || p.functionAt(t) || p.importAt(t) || p.typeDeclAt(t) || p.refAt(t) || p.externAt(t)
}

func (p *parser) object() *Object {
	start := p.tok.Start
	p.open(tLBrace, "`{`")
	o := new(Object)
	if p.tok.kind == tLParen && !p.tok.startsLine() && p.has(edition.RootBlocks) {
		o.ID = p.objectID()
	}
	o.Members = p.members()
	p.close("`}`")
	o.Span = p.from(start)
	return o
}

// objectID reads `(id)`, unless it is part of the type of a first field.
func (p *parser) objectID() *Ident {
	start := int(p.tok.End)
	n := strings.IndexAny(p.text[start:], ")\n")
	if n < 0 || p.text[start+n] != ')' {
		return nil
	}
	id := p.text[start : start+n]
	after := p.scan(source.Pos(start + n + 1))
	if strings.Contains(id, ",") || after.kind != tName && after.kind != tString {
		if isField, _ := p.fieldAt(p.tok); isField {
			return nil
		}
	}
	p.tok.End = source.Pos(start + n + 1)
	p.next()
	return &Ident{source.NewSpan(start, start+n), id}
}

func (p *parser) array() *Array {
	start, mark := p.tok.Start, len(p.exprs)
	p.open(tLBracket, "`[`")
	p.listItems(p.value)
	p.close("`,` or `]`")
	return &Array{p.from(start), cut(&p.exprs, mark)}
}

func (p *parser) function(start source.Pos, attrs []*Attr, hasBody bool) *Func {
	code := p.tok.Start
	f := &Func{Attrs: attrs}
	p.acceptWord("local")
	f.Async = p.acceptWord("async")
	p.next()
	f.Name = p.ident("the function's name")
	f.Params = p.params(func() *Param { return p.param("parameter") })
	if p.tok.kind == tColon && !p.has(edition.TypeDecls) {
		p.report(p.unexpected("`->` before the return type").WithHint("%s", p.foreign("`fn f(): T`", "`fn f() -> T`")))
	}
	p.inResult = true
	f.Result = p.result()
	p.inResult = false
	f.Braceless = hasBody && p.atExprBody()
	if f.Braceless {
		f.Body = p.exprBody()
	} else if hasBody {
		p.checkBodyStart()
		f.Body = p.block("`{` to start the function's body")
	}
	f.Span, f.Code = p.from(start), p.from(code)
	return f
}

// atExprBody tells whether an expression starts on the line where a function's signature ends.
func (p *parser) atExprBody() bool {
	if !p.has(edition.ExprBodies) || p.tok.startsLine() {
		return false
	}
	switch p.tok.kind {
	case tName, tNumber, tVersion, tString, tTemplate, tHole, tLParen, tLBracket, tBang, tQuestion, tOperator:
		return true
	}
	return false
}

func (p *parser) exprBody() *Block {
	start := p.tok.Start
	p.skipReturn()
	x := p.nestedExpr()
	if p.tok.kind == tLBrace && !p.tok.startsLine() {
		p.fail(p.file.Errorf(x.Range(), "expected `{` to start the function's body, found `%s`", source.Clip(p.file.Slice(x.Range()), 40)).
			WithHint("a result type follows `->`, as in `fn f() -> int { … }`"))
	}
	return &Block{p.from(start), []Stmt{&ExprStmt{Span: x.Range(), X: x}}}
}

func (p *parser) result() *Type {
	if p.accept(tColon) || p.accept(tThinArrow) {
		return p.typ()
	}
	return nil
}

func (p *parser) params(read func() *Param) []*Param {
	var params []*Param
	p.open(tLParen, "`(` and the parameters")
	for p.more() {
		params = append(params, read())
		if !p.accept(tComma) {
			break
		}
	}
	p.close("`,` or `)`")
	return params
}

func (p *parser) param(what string) *Param {
	start := p.tok.Start
	param := new(Param)
	if p.tok.kind != tName {
		p.expected("a " + what + " name")
	}
	param.Name = p.ident("")
	param.Optional = p.accept(tQuestion)
	if !p.accept(tColon) {
		p.untypedParam(what, param.Name)
	}
	param.Type = p.typ()
	if p.acceptEquals() {
		param.Default = p.expr()
	}
	param.Span = p.from(start)
	return param
}

func (p *parser) acceptEquals() bool { return p.tok.op == NoOp && p.accept(tAssign) }

func (p *parser) importDecl(start source.Pos, attrs []*Attr) Decl {
	p.next()
	d := &Import{Attrs: attrs}
	if p.tok.kind == tName {
		d.Format = p.identPointer("a format")
	}
	if p.tok.kind != tString {
		p.expected("the path to import, in quotes")
		return &Bad{p.from(start)}
	}
	d.Path = p.stringLit()
	if (p.at("as") || p.has(edition.RootBlocks) && p.at("on")) && p.peek().kind == tName {
		p.next()
		key := p.key(true)
		d.Target = append(key.Parents, key.Name)
	}
	if p.has(edition.ImportWith) && p.at("with") && p.peek().kind == tLBrace {
		p.next()
		brace := p.tok.Start
		fields := p.newFields()
		d.With = &New{Span: p.from(brace), Braces: true, Fields: fields}
	}
	d.Span = p.from(start)
	return d
}

func (p *parser) typeDecl(start source.Pos, attrs []*Attr) *TypeDecl {
	p.next()
	d := &TypeDecl{Attrs: attrs, Name: p.ident("the type's name")}
	if p.acceptWord("extends") {
		d.Extends = p.namedType("the type to extend")
	}
	p.open(tLBrace, "`{`")
	for l := p.startList(true); p.more(); {
		item := p.tok.Start
		attrs := p.attrs()
		if p.functionAt(p.tok) {
			d.Funcs = append(d.Funcs, p.function(item, attrs, true))
		} else {
			p.tok = p.dashed(p.tok)
			param := p.param("field")
			d.Fields = append(d.Fields, &TypeField{p.from(item), attrs, param})
		}
		p.acceptSeparator()
		p.recover(l, item)
	}
	p.close("`}`")
	d.Span = p.from(start)
	return d
}

func (p *parser) extern(start source.Pos) *Extern {
	p.next()
	d := new(Extern)
	if p.tok.kind == tName {
		d.Name = p.identPointer("the library's name")
		if p.tok.kind == tLBracket {
			d.Attr = p.attr()
		}
	}
	p.open(tLBrace, "`{`")
	for p.more() {
		item := p.tok.Start
		attrs := p.attrs()
		if !p.functionAt(p.tok) {
			p.expected("`fn`")
			break
		}
		d.Funcs = append(d.Funcs, p.function(item, attrs, false))
		p.expect(tSemicolon, "`;`, since an extern function has no body")
	}
	p.close("`}`")
	d.Span = p.from(start)
	return d
}

func (p *parser) root(start source.Pos) *RootDecl {
	p.next()
	d := new(RootDecl)
	if p.tok.kind != tLBrace {
		d.Key = new(p.key(false))
	}
	d.Body = p.object()
	d.Span = p.from(start)
	return d
}

func (p *parser) data(start source.Pos) *DataDecl {
	p.accept(tName)
	blob := p.blob()
	return &DataDecl{p.from(start), blob}
}
