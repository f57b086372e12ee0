package syntax

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// Parse reads a whole document. It always returns a tree, which is partial if there are errors. Brackets, prefix
// operators, statement bodies and each link of a chain count towards maxNesting; 0 means source.MaxNesting.
func Parse(file *source.File, d edition.ID, maxNesting int) (*Document, source.Errors) {
	p := newParser(file, d, maxNesting)
	doc := p.document()
	return doc, p.sortedErrors()
}

// ParseTokens is Parse, and also returns the span of each token that was read, in order.
func ParseTokens(file *source.File, d edition.ID, maxNesting int) (*Document, []source.Span, source.Errors) {
	p := newParser(file, d, maxNesting)
	p.tokens = make([]source.Span, 0, len(file.Text)/4)
	doc := p.document()
	return doc, p.tokens, p.sortedErrors()
}

// ParseExpr reads a text that is one expression, as if it stood in parentheses. It always returns a tree.
func ParseExpr(file *source.File, d edition.ID, maxNesting int) (Expr, source.Errors) {
	p := newParser(file, d, maxNesting)
	p.lone = true
	x := p.expr()
	p.expectEnd("the end of the expression")
	return x, p.sortedErrors()
}

// ParseValue reads a text that is one value of a field, where braces and brackets declare objects.
func ParseValue(file *source.File, d edition.ID, maxNesting int) (Expr, source.Errors) {
	p := newParser(file, d, maxNesting)
	p.lone = true
	x := p.value()
	p.expectEnd("the end of the value")
	return x, p.sortedErrors()
}

// ParseType reads a text that is one type.
func ParseType(text string, d edition.ID) (*Type, error) {
	p := newParser(source.NewFile("type", text), d, 0)
	p.lone = true
	t := p.typ()
	p.expectEnd("the end of the type")
	if len(p.errors) > 0 {
		return nil, p.errors[0]
	}
	return t, nil
}

type parser struct {
	scanner
	file    *source.File
	dialect edition.ID
	grammar *grammar

	tok        token
	ahead      token // the token at or after aheadOf
	aheadOf    source.Pos
	prevEnd    source.Pos  // the end of the last token read
	lastNumber source.Span // the latest number literal
	brackets   []token     // those that are open, innermost last
	lone       bool        // the text is one expression, so line breaks end nothing at the top
	inResult   bool        // the type being read is a result, which an expression body may follow
	typed      bool        // the text was typed at a prompt, so its end stands for a `;`
	comments   []Comment
	tokens     []source.Span // nil unless they are wanted

	// A chain such as a+b+c grows upwards, so depth alone cannot bound the tree. deepest is the depth of the lowest
	// leaf of the expression being read, and each link pushes that down by one.
	depth, deepest, maxDepth int

	errors source.Errors
	state  state
	held   token // the real token while the parser unwinds

	// Items of the lists being read, innermost last; a finished list is copied out at its exact size.
	decls []Decl
	stmts []Stmt
	exprs []Expr
	args  []Arg

	// The commonest nodes come from slabs.
	identSlab  []Ident
	memberSlab []Member
	callSlab   []Call
	fieldSlab  []Field
	stringSlab []String
	numberSlab []NumberLit
	binarySlab []Binary
}

func newParser(file *source.File, d edition.ID, maxNesting int) *parser {
	if maxNesting <= 0 {
		maxNesting = source.MaxNesting
	}
	g := grammarOf(d)
	p := &parser{scanner: scanner{file.Text, g.features}, file: file, dialect: d, grammar: g, maxDepth: maxNesting}
	p.ahead = p.scan(0)
	p.moveTo(0)
	return p
}

// place puts a node in a slab. Slabs double up to a bound, so that a short text stays cheap.
func place[T any](slab *[]T, node T) *T {
	if len(*slab) == cap(*slab) {
		*slab = make([]T, 0, min(2*cap(*slab)+2, 128))
	}
	*slab = append(*slab, node)
	return &(*slab)[len(*slab)-1]
}

// cut takes the items from mark on off a stack.
func cut[T any](stack *[]T, mark int) []T {
	if len(*stack) == mark {
		return nil
	}
	items := slices.Clone((*stack)[mark:])
	*stack = (*stack)[:mark]
	return items
}

// next reads the current token and returns it. It stays at the end of the text.
func (p *parser) next() token {
	t := p.tok
	if t.kind != tEOF {
		if p.tokens != nil {
			p.tokens = append(p.tokens, t.Span)
		}
		p.moveTo(t.End)
	}
	return t
}

func (p *parser) moveTo(pos source.Pos) {
	p.file.Poll()
	p.prevEnd, p.tok = pos, p.scanAhead(pos)
	if p.tok.flags&afterComment == 0 {
		return
	}
	for i := int(pos); i < int(p.tok.Start); i++ {
		if p.text[i] == '/' {
			text := strings.TrimSuffix(p.text[i:p.commentEnd(i)], "\r")
			p.comments = append(p.comments, Comment{source.NewSpan(i, i+len(text)), text})
			i += len(text) - 1
		}
	}
}

// peek returns the token after the current one.
func (p *parser) peek() token {
	if p.tok.kind == tEOF {
		return p.tok
	}
	return p.scanAhead(p.tok.End)
}

// scanAhead is scan with a memory of one token, since most that are peeked at are read next.
func (p *parser) scanAhead(pos source.Pos) token {
	if pos != p.aheadOf {
		p.aheadOf, p.ahead = pos, p.scan(pos)
	}
	return p.ahead
}

func (p *parser) at(word string) bool { return p.isWord(p.tok, word) }

func (p *parser) accept(k kind) bool {
	if p.tok.kind != k {
		return false
	}
	p.next()
	return true
}

func (p *parser) acceptWord(word string) bool { return p.at(word) && p.accept(tName) }

// acceptByte reads c even from the front of a longer operator, as the `>` of `>>` or the `|` of `|=`.
func (p *parser) acceptByte(c byte) bool {
	if p.tok.kind != tOperator && p.tok.kind != tAssign || p.text[p.tok.Start] != c {
		return false
	}
	p.tok.End = p.tok.Start + 1
	p.next()
	return true
}

func (p *parser) acceptSeparator() bool { return p.accept(tComma) || p.accept(tSemicolon) }

func (p *parser) expect(k kind, what string) {
	if !p.accept(k) {
		p.expected(what)
	}
}

func (p *parser) expectEnd(what string) {
	if p.tok.kind != tEOF {
		p.expected(what)
	}
}

// from returns the span of all that was read since start.
func (p *parser) from(start source.Pos) source.Span {
	return source.Span{Start: start, End: max(start, p.prevEnd)}
}

// ident reads a name. On failure the name is empty, and stands where it was wanted.
func (p *parser) ident(what string) Ident {
	if p.tok.kind != tName {
		p.expected(what)
		return Ident{Span: p.from(p.prevEnd)}
	}
	t := p.next()
	return Ident{t.Span, p.textOf(t)}
}

func (p *parser) identPointer(what string) *Ident { return place(&p.identSlab, p.ident(what)) }

// dashedIdent reads a name in a place where it may hold dashes in every dialect.
func (p *parser) dashedIdent(what string) Ident {
	p.tok = p.dashed(p.tok)
	return p.ident(what)
}

func (p *parser) enter() {
	p.depth++
	p.reach(p.depth)
}

func (p *parser) leave() { p.depth-- }

// link records that all of the current expression becomes the child of a new node.
func (p *parser) link() { p.reach(p.deepest + 1) }

func (p *parser) reach(depth int) {
	p.deepest = max(p.deepest, depth)
	if depth > p.maxDepth && p.state == parsing {
		p.tooDeep()
	}
}

// startChain begins to measure an expression on its own. Its result goes to endChain.
func (p *parser) startChain() (outer int) {
	outer, p.deepest = p.deepest, p.depth
	return outer
}

func (p *parser) endChain(outer int) { p.deepest = max(p.deepest, outer) }

// open reads an opening bracket. Every call is paired with one of close, whether or not it succeeds.
func (p *parser) open(k kind, what string) {
	if p.tok.kind != k {
		p.expected(what)
	}
	p.enter()
	if p.state == parsing {
		p.brackets = append(p.brackets, p.next())
	}
}

// close reads the bracket that matches the innermost open one. A failure leaves that open, for recovery to skip.
func (p *parser) close(what string) {
	p.leave()
	if p.state != parsing {
		return
	}
	last := len(p.brackets) - 1
	if opener := p.brackets[last]; !p.accept(opener.kind.closer()) {
		p.unclosed(opener, what)
		return
	}
	p.brackets = p.brackets[:last]
}

// more tells whether a list has another item before its closer.
func (p *parser) more() bool { return p.tok.kind != tEOF && !p.tok.kind.isCloser() }

// lineBreak tells whether the current token starts a line in a place where that can end an expression.
func (p *parser) lineBreak() bool {
	if !p.tok.startsLine() || !p.has(edition.LineBreaks) {
		return false
	}
	if len(p.brackets) == 0 {
		return !p.lone
	}
	return p.brackets[len(p.brackets)-1].kind == tLBrace
}
