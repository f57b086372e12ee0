package syntax

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// Detect finds a Stof file's edition markers and imports in one pass over its tokens. The text need not parse.
func Detect(file *source.File) Markers {
	d := newDetector(file)
	d.run(file)
	for _, use := range d.uses {
		if !slices.Contains(d.declared, use.Name) {
			d.mark(use.marked, use.Span, use.What)
		}
	}
	m := d.Markers
	m.file = file
	m.Override, m.HasOverride = Override(file.Text)
	m.BadOverride = badOverride(file)
	m = m.Without(func(name string) bool { return slices.Contains(d.declared, name) })
	// The value of #[test] is ignored in 0.11, so there it marks nothing. A file that only calls show to be 0.11 may
	// run as classic, though, unless it has a marker of 0.9 too.
	later := m.V011 != nil || m.Calls != nil && m.Current != nil
	if test := d.testValue; test != nil && !later && (m.Classic == nil || test.Start < m.Classic.Start) {
		m.Classic = test
	}
	if m.Classic != nil {
		m.Calls, m.Scoped = nil, nil
	}
	return m
}

// Declares tells whether the file declares a function, field, variable or parameter of that name. Each call may
// read the file again.
func (m Markers) Declares(name string) bool {
	if m.file == nil || !strings.Contains(m.file.Text, name) {
		return false
	}
	d := newDetector(m.file)
	d.sought = name
	d.run(m.file)
	return slices.Contains(d.declared, name)
}

// anyEdition is the rules by which the tokens of every edition can be told.
const anyEdition = edition.HashStrings | edition.UnicodeNames | edition.WildVersions | edition.ScopedCalls |
	edition.DottedKeys | edition.TypeDecls | edition.TripleStrings | edition.Spreads | edition.SignatureTypes | edition.Patterns

func newDetector(file *source.File) *detector {
	return &detector{scanner: scanner{file.Text, anyEdition}}
}

func (d *detector) run(file *source.File) {
	d.ahead = d.read(0)
	for d.ahead.kind != tEOF {
		file.Poll()
		d.advance()
		d.laterToken()
		d.token()
	}
}

// purpose is what an open bracket is for.
type purpose uint8

const (
	inBraces purpose = iota
	inGroup          // any other `(` or `[`
	inAttr
	inParams      // of a function
	inArrowParams // also a catch variable
	inCondition   // after an `if` that may be an operand
	inTypedBody   // of a function with a return type
	inNew
	inDoubt // parentheses that may hold typed parameters or a result type, in a place where that is not sure
)

type detector struct {
	scanner
	Markers
	earlier, prev, tok, ahead token // four tokens in a row

	open           []purpose
	lastClosed     purpose
	coming         purpose    // what the next `{` opens
	typesEnd       source.Pos // text before this has been tried as a type, which keeps the pass linear
	patternEnd     source.Pos // names before this are in a pattern
	inComputedPath bool       // the tokens just read are the `.a.b` after a call or an index
	testValue      *Marker    // the first `#[test(`
	sought         string     // a further name whose declaration is of interest

	// A library's name counts only if the file does not declare it, which is known at the end. Both lists hold each
	// name that can be a marker at most once.
	uses     []use
	declared []string
}

type use struct {
	Marker
	marked edition.ID
}

func (d *detector) read(pos source.Pos) token { return d.wholeTemplate(d.scan(pos)) }

func (d *detector) advance() {
	d.earlier, d.prev, d.tok, d.ahead = d.prev, d.tok, d.ahead, d.read(d.ahead.End)
}

func (d *detector) mark(marked edition.ID, at source.Span, what string) {
	first := &d.Classic
	switch marked {
	case edition.V09:
		first = &d.Current
	case edition.V011:
		first = &d.V011
	}
	if *first == nil || at.Start < (*first).Start {
		*first = &Marker{Span: at, What: what}
	}
}

func (d *detector) markIf(found bool, marked edition.ID, what string) {
	if found {
		d.mark(marked, d.tok.Span, what)
	}
}

func (d *detector) inside() purpose {
	if len(d.open) == 0 {
		return inBraces
	}
	return d.open[len(d.open)-1]
}

func (d *detector) follows(words ...string) bool {
	return d.prev.kind == tName && slices.Contains(words, d.textOf(d.prev))
}

func (d *detector) token() {
	switch t := d.tok; t.kind {
	case tName:
		d.name()
	case tString:
		d.markIf(d.text[t.Start] == '#', edition.Classic, "the string form `#\"…\"#`")
		if d.ahead.kind == tColon {
			d.declare(d.text[t.Start+1 : t.End-1])
		}
	case tVersion:
		d.markIf(strings.Contains(d.textOf(t), "*"), edition.Classic, "`*` in a version")
	case tDotDot:
		d.markIf(d.prev.kind == tNumber, edition.Classic, "a range")
	case tThinArrow:
		d.typeAt(d.ahead)
	case tFatArrow:
		if d.ahead.kind == tLBrace && d.prev.kind != tRParen && !d.follows("void") {
			d.coming = inTypedBody
		}
	case tColon:
		if in := d.inside(); in == inParams || in == inArrowParams {
			d.parameterType()
		}
	case tSemicolon:
		d.coming = inBraces
	case tQuestion, tOperator:
		d.prefix()
	case tLParen, tLBracket, tLBrace, tAttr:
		d.opener()
	case tRParen, tRBracket, tRBrace:
		d.closer()
	}
}

// parameterType looks at what follows a parameter's `:`, but not that of a conditional in a default value.
func (d *detector) parameterType() {
	if k := d.earlier.kind; d.prev.kind == tQuestion || k == tLParen || k == tComma {
		d.typeAt(d.ahead)
	}
}

func (d *detector) opener() {
	p := inGroup
	switch d.tok.kind {
	case tLBrace:
		p, d.coming = d.coming, inBraces
	case tAttr:
		p = inAttr
	case tLParen:
		d.fieldType()
		if d.coming == inParams || d.coming == inCondition {
			p, d.coming = d.coming, inBraces
		} else if d.arrowAt(d.tok) {
			p = inDoubt
			if d.prev.kind != tName || d.wantsOperand() || d.follows("catch") {
				p = inArrowParams
			}
		} else if d.mayBeResult() {
			p = inDoubt
		}
	}
	d.open = append(d.open, p)
}

func (d *detector) closer() {
	closed := d.inside()
	d.open = d.open[:max(len(d.open)-1, 0)]
	switch closed {
	case inParams:
		d.exprBody()
		if d.ahead.kind == tColon {
			d.mark(edition.Classic, d.ahead.Span, "`:` before a function's return type")
		} else if d.ahead.kind == tThinArrow && !d.isWord(d.after(d.ahead), "void") {
			d.coming = inTypedBody
		}
	case inArrowParams:
		if d.ahead.kind == tColon {
			d.typeAt(d.after(d.ahead))
		}
	case inCondition:
		if d.ahead.kind == tQuestion && !d.after(d.ahead).touches() {
			d.mark(edition.Classic, d.ahead.Span, "`if c ? a : b`")
		}
	case inAttr:
		if d.importAt(d.ahead) && !d.keyAt(d.after(d.ahead)) {
			d.mark(edition.V09, d.ahead.Span, "an attribute on an import")
		}
	case inTypedBody:
		if k := d.prev.kind; k != tSemicolon && k != tLBrace && (k != tRBrace || d.lastClosed == inNew) {
			d.mark(edition.V09, d.prev.Span, "a result without `return` and `;`")
		}
	}
	d.lastClosed = closed
}

// wantsOperand tells whether the current token surely stands where an operand starts.
func (d *detector) wantsOperand() bool {
	switch d.prev.kind {
	case tName:
		return d.earlier.kind != tDot && !d.tok.touches() && d.follows("return", "in", "await", "typeof", "typename", "else", "try", "async", "case")
	case tNumber, tVersion, tString, tTemplate, tRParen, tRBracket, tDot, tQuestionDot:
		return false
	case tRBrace:
		return d.tok.startsLine() && d.ahead.touches()
	case tOperator: // `>` may end a type
		return !d.prev.is(Gt) && !d.prev.is(Shr) || !d.prev.touches()
	}
	return true
}

func (d *detector) prefix() {
	if !d.wantsOperand() {
		return
	}
	switch t := d.tok; {
	case t.kind == tQuestion:
		d.markIf(d.ahead.kind != tColon, edition.V09, "the prefix `?`")
	case t.op == BitAnd:
		d.mark(edition.V09, t.Span, "the prefix `&`")
	case t.op == BitOr:
		d.markIf(d.ahead.kind == tNumber, edition.V09, "a blob literal")
	case t.op == Lt:
		d.markIf(d.ahead.kind == tName && d.ahead.touches(), edition.V09, "`<T>` as a value")
	case t.op == Mul:
		d.markIf(d.versionEnd(int(t.Start)) > int(t.Start), edition.Classic, "`*` in a version")
	}
}

// typeAt looks for markers in the type that starts at t.
func (d *detector) typeAt(t token) {
	if t.Start < d.typesEnd {
		return
	}
	end, ok := d.skipType(t)
	d.typesEnd = end.Start
	if ok {
		d.typeWords(t, end)
	}
}

func (d *detector) typeWords(t, end token) {
	for prev := (token{}); t.Start < end.Start; prev, t = t, d.after(t) {
		d.laterTypeWord(prev, t)
		if marked, ok := typeEdition(d.textOf(t)); ok && prev.kind != tDot && d.after(t).kind != tDot {
			d.mark(marked, t.Span, "the type `"+d.textOf(t)+"`")
		} else if t.kind == tBang && !t.startsLine() {
			d.mark(edition.V09, t.Span, "`!` after a type")
		}
	}
}

// fieldType looks for markers in the type of a field that starts at the current token.
func (d *detector) fieldType() {
	if in := d.inside(); in != inBraces && in != inNew || d.tok.Start < d.typesEnd || d.ahead.kind == tColon {
		return
	}
	if k := d.prev.kind; k == tColon || k == tAssign || k == tQuestion || k == tOperator {
		return
	}
	key, ok := d.skipType(d.tok)
	d.typesEnd = key.Start
	if ok && !key.startsLine() && d.keyAt(key) {
		d.typeWords(d.tok, key)
		if d.follows("const") && !d.tok.startsLine() {
			d.mark(edition.V09, d.prev.Span, "a `const` field")
		}
	}
}

func (d *detector) declare(name string) {
	if (name == d.sought || mayMark(name)) && !slices.Contains(d.declared, name) {
		d.declared = append(d.declared, name)
	}
}

func (d *detector) attribute(name token) {
	if marked, ok := attributeEdition(d.textOf(name)); ok {
		d.mark(marked, name.Span, "the attribute `#["+d.textOf(name)+"]`")
	} else if d.isWord(name, "test") && d.ahead.kind == tLParen && d.testValue == nil {
		d.testValue = &Marker{Span: name.Span, What: "a value in `#[test]`"}
	}
}

func (d *detector) name() {
	if d.prev.kind == tAttr {
		d.attribute(d.dashed(d.tok))
		return
	}
	word := d.textOf(d.tok)
	d.markIf(d.typeArgumentAt(d.ahead), edition.V09, "`f<T>()`")
	shortArrow := d.shortArrowAt()
	d.markIf(shortArrow, edition.V011, "a parameter without a type")
	if shortArrow || d.tok.Start < d.patternEnd || d.ahead.kind == tColon || d.follows("fn", "let", "const", "using") ||
		d.isWord(d.ahead, "in") || d.ahead.kind == tQuestion && d.after(d.ahead).kind == tColon {
		d.declare(word)
	}
	switch {
	case d.prev.kind == tDot || d.prev.kind == tQuestionDot || d.prev.kind == tScope:
		d.libraryUse(word, methodRole)
	case d.follows("fn") && d.ahead.kind == tLParen && !d.isWord(d.earlier, "as"):
		d.coming = inParams
	case d.ahead.kind != tColon:
		d.fieldType()
		d.libraryUse(word, functionRole)
		d.declaration(word)
		d.statement(word)
	}
}

func (d *detector) libraryUse(name string, wanted role) {
	if d.ahead.kind != tLParen && d.ahead.kind != tDot {
		return
	}
	marked, r := libraryName(name)
	calls := d.ahead.kind == tLParen && !d.ahead.startsLine()
	what := ""
	switch {
	case r == methodRole && r == wanted && calls:
		what = "the method"
	case r == functionRole && r == wanted && calls:
		what = "the function"
		if name == "stringify" || name == "blobify" {
			marked, what = d.exportOrder()
		}
	case r == libraryRole && wanted == functionRole && d.ahead.kind == tDot:
		f := d.after(d.ahead)
		if name == "Http" && !d.isWord(f, "fetch") || name == "fs" && !d.isWord(f, "read_string") {
			return
		}
		if f.kind == tName && d.after(f).kind == tLParen {
			what = "this use of the library"
		}
	}
	if what != "" && !slices.ContainsFunc(d.uses, func(u use) bool { return u.Name == name && u.marked == marked }) {
		d.uses = append(d.uses, use{Marker{d.tok.Span, what + " `" + name + "`", name}, marked})
	}
}

// exportOrder tells the editions apart by where the format stands among the arguments. The text is "" if it cannot.
func (d *detector) exportOrder() (edition.ID, string) {
	first := d.after(d.ahead)
	after, ok := d.skipKey(first)
	switch second := d.after(after); {
	case first.kind == tString && (after.kind == tRParen || after.kind == tComma && second.kind == tName):
		return edition.V09, "the format as first argument of"
	case ok && first.kind == tName && after.kind == tComma && second.kind == tString:
		return edition.Classic, "the format as second argument of"
	}
	return edition.Classic, ""
}

// leadsName tells whether the current word is followed on its line by a name that does not continue an expression.
func (d *detector) leadsName() bool {
	return d.ahead.kind == tName && !d.ahead.startsLine() && !continuesOperand(d.textOf(d.ahead))
}

func (d *detector) leadsKey() bool {
	return d.leadsName() || d.ahead.kind == tString && !d.ahead.startsLine()
}

// namesType tells whether the current word may be the name of a type or root, before a `{`.
func (d *detector) namesType() bool {
	return d.prev.kind == tThinArrow || d.follows("new", "root", "type", "extends", "extern")
}

func (d *detector) declaration(word string) {
	switch word {
	case "import":
		d.importDecl()
	case "type":
		d.markIf(d.leadsName() && d.typeDeclAt(d.tok), edition.Classic, "a `type` declaration")
	case "extern":
		k := d.after(d.ahead).kind
		d.markIf(!d.namesType() && (d.ahead.kind == tLBrace || d.leadsName() && (k == tLBrace || k == tLBracket)), edition.Classic, "`extern`")
	case "ref":
		d.markIf(d.inside() == inBraces && d.leadsKey() && !d.keyAt(d.ahead), edition.Classic, "`ref`")
	case "local":
		d.markIf(d.functionAt(d.tok), edition.Classic, "`local async`")
	case "root":
		d.markIf(d.follows("new") && d.ahead.kind == tLBrace, edition.V09, "`new root`")
		d.markIf(d.leadsKey() && d.after(d.dashed(d.ahead)).kind == tLBrace, edition.V09, "`root Name { … }`")
	case "Box":
		d.markIf(d.ahead.is(Lt), edition.Classic, "the type `Box<T>`")
	case "Promise":
		d.markIf(d.ahead.is(Lt), edition.V09, "the type `Promise<T>`")
	case "as":
		d.typeAt(d.ahead)
	case "let", "const":
		if colon := d.after(d.ahead); d.ahead.kind == tName && colon.kind == tColon {
			d.typeAt(d.after(colon))
		}
	case "new":
		if d.ahead.kind == tLBrace || d.leadsName() {
			d.coming = inNew
		}
	default:
		d.markIf(strings.HasPrefix(word, "data@v") && d.ahead.is(BitOr), edition.V09, "a data declaration")
	}
}

func (d *detector) importDecl() {
	if !d.importAt(d.tok) {
		return
	}
	var found ImportAt
	path := d.ahead
	if path.kind == tName {
		found.Format, path = d.textOf(path), d.after(path)
	}
	after := d.after(path)
	if after.kind == tColon {
		return
	}
	found.Path, _ = d.decode(path)
	d.Imports = append(d.Imports, found)
	if d.isWord(after, "as") {
		d.typesEnd = d.after(after).End // a place, not a type
	}
}

func (d *detector) statement(word string) {
	switch word {
	case "drop":
		d.markIf(d.leadsName() && !d.keyAt(d.ahead), edition.Classic, "`drop` without parentheses")
	case "for":
		name := d.after(d.ahead)
		after := d.after(name)
		bare := name.kind == tName && !d.isWord(name, "let") && !d.isWord(name, "const")
		d.markIf(d.ahead.kind == tLParen && bare && (d.isWord(after, "in") || after.kind == tColon), edition.Classic, "`for (x in …)` without `let`")
		d.loopLabel()
	case "while":
		d.loopLabel()
	case "loop":
		d.markIf(d.ahead.kind == tLBrace && !d.namesType(), edition.V09, "`loop`")
		d.loopLabel()
	case "break", "continue":
		d.markIf(d.ahead.is(BitXor), edition.V09, "a loop label")
	case "or":
		d.markIf(d.isWord(d.ahead, "case"), edition.Classic, "`or case`")
	case "if":
		d.ifOperand()
	case "async":
		k := d.after(d.ahead).kind
		call := d.leadsName() && !d.isWord(d.ahead, "fn") && (k == tLParen || k == tDot || k == tQuestionDot)
		d.markIf(!d.namesType() && (d.ahead.kind == tLBrace || d.ahead.kind == tLParen || call), edition.V09, "`async` before an expression")
	}
}

func (d *detector) loopLabel() {
	if d.earlier.is(BitXor) && d.prev.kind == tName {
		d.mark(edition.V09, d.earlier.To(d.prev.Span), "a loop label")
	}
}

func (d *detector) ifOperand() {
	operand := d.follows("return")
	switch d.prev.kind {
	case tAssign, tLParen, tLBracket, tFatArrow, tOperator, tQuestion, tBang:
		operand = true
	case tComma:
		operand = d.inside() != inBraces || d.ahead.kind != tLParen
	case tColon: // also a statement may follow, after `case`
		operand = d.ahead.kind != tLParen
	}
	switch k := d.ahead.kind; {
	case operand:
		starts := d.leadsName() || k == tLParen || k == tBang || k == tNumber || k == tString || k == tLBracket
		d.markIf(starts, edition.Classic, "`if c ? a : b`")
	case k == tLParen:
		d.coming = inCondition
	}
}
