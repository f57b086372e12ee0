package syntax

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/source"
)

// Limits bounds the work of a parse.
type Limits struct {
	Nesting int // the depth of the tree; source.MaxNesting if zero
	// Charge, if it is set, hears from time to time of the steps taken and of the bytes held beyond the tree's own.
	// It may panic to end the parse.
	Charge func(steps, bytes int)
}

// A parse may take this many steps, and so many more for each byte. Ordinary files take about one for each byte.
const (
	freeSteps    = 1 << 22
	stepsPerByte = 256
)

type parser struct {
	*grammar
	file   *source.File
	tokens []Token
	limits Limits
	errors source.Errors
	// misread is set if the reader reported errors, which may have cost the file its end.
	misread bool

	memo     map[memoKey]match
	furthest failure
	ended    []*Pattern // those whose object has ended, for hints
	objects  int        // open around the definition being read
	depth    int        // of the recursion

	steps, charged int
	mostMemos      int
}

// bailout is the panic that ends a parse.
type bailout struct{}

// cursor is a place between symbols: a token, and how many bytes of it have been taken, if it is a terminal run.
type cursor struct{ token, taken int32 }

func (c cursor) compare(other cursor) int {
	return cmp.Or(cmp.Compare(c.token, other.token), cmp.Compare(c.taken, other.taken))
}

// Parse reads a file. It returns a tree even if there are errors.
func Parse(file *source.File, limits Limits) (*File, source.Errors) {
	limits.Nesting = cmp.Or(limits.Nesting, source.MaxNesting)
	tree := &File{Source: file, Body: &Object{Span: source.NewSpan(0, len(file.Text))}}
	p := &parser{grammar: newGrammar(), file: file, limits: limits, memo: make(map[memoKey]match)}
	tree.Tokens, tree.Comments, p.errors = Read(file)
	p.tokens, p.misread = tree.Tokens, p.errors != nil
	if len(p.errors) < source.MaxErrors {
		p.whole(tree.Body)
	}
	p.errors.Sort()
	return tree, slices.CompactFunc(p.errors, func(a, b *source.Error) bool { return a.At == b.At })
}

func (p *parser) whole(body *Object) {
	defer func() {
		if r := recover(); r != nil && r != (bailout{}) {
			panic(r)
		}
	}()
	p.definitions(body, cursor{})
}

func (p *parser) report(e *source.Error) {
	p.errors = append(p.errors, e)
	if len(p.errors) >= source.MaxErrors {
		panic(bailout{})
	}
}

func (p *parser) exceed(at cursor, code, format string, args ...any) {
	t, _ := p.peek(at)
	e := p.file.Errorf(t.Span, format, args...)
	e.Kind, e.Code = source.Limit, code
	p.report(e)
	panic(bailout{})
}

func (p *parser) checkDepth(depth int, at cursor) {
	if depth > p.limits.Nesting {
		p.exceed(at, source.NestingLimit, "nesting limit exceeded: the text is nested more than %d deep", p.limits.Nesting)
	}
}

func (p *parser) step(at cursor) {
	const batch, memoSize = 1024, 200
	p.steps++
	if p.steps-p.charged < batch {
		return
	}
	if p.steps > freeSteps+stepsPerByte*len(p.file.Text) {
		p.exceed(at, source.StepLimit, "step limit exceeded: the patterns in force can match this text in too many ways")
	}
	if p.limits.Charge != nil {
		p.limits.Charge(p.steps-p.charged, memoSize*max(len(p.memo)-p.mostMemos, 0))
	}
	p.charged, p.mostMemos = p.steps, max(p.mostMemos, len(p.memo))
}

// peek returns the symbol or literal at a cursor, and the cursor after it. From a run it takes the longest terminal
// that is declared, or else all that is left.
func (p *parser) peek(at cursor) (Token, cursor) {
	t := p.tokens[at.token]
	if t.Kind == EOF {
		return t, at
	}
	if t.Kind == Terminal && len(t.Value) > 1 {
		t.Start, t.Value = t.Start+source.Pos(at.taken), t.Value[at.taken:]
		for n := min(len(t.Value), p.longest); n > 0; n-- {
			p.steps += 1 + n/32
			if p.symbols[t.Value[:n]] == nil {
				continue
			}
			if n == len(t.Value) {
				break
			}
			t.End, t.Value = t.Start+source.Pos(n), t.Value[:n]
			return t, cursor{at.token, at.taken + int32(n)}
		}
	}
	return t, cursor{token: at.token + 1}
}

// isSymbol tells whether t could be quoted in a signature.
func (t Token) isSymbol() bool { return t.Kind == Name || t.Kind == Terminal || t.Kind == Numeral }

func (t Token) is(symbol string) bool {
	return t.isSymbol() && t.Value == symbol || t.Kind == Numeral && Fold(t.Value) == symbol
}

// accept takes one symbol, and otherwise notes that the pattern, which may be nil, wanted it.
func (p *parser) accept(at cursor, symbol string, by *Pattern) (source.Span, cursor, bool) {
	t, next := p.peek(at)
	if !t.is(symbol) {
		p.want(at, symbol, by)
		return t.Span, at, false
	}
	return t.Span, next, true
}

// definitions reads up to the `}` of an object or the end of the file. It returns where it stopped, and the height
// of the tallest tree.
func (p *parser) definitions(into *Object, at cursor) (_ cursor, height int) {
	outer, failed, memo := len(p.inForce), p.furthest, p.memo
	p.objects++
	for {
		if t, _ := p.peek(at); t.Kind == EOF || p.objects > 1 && t.is("}") {
			break
		}
		p.step(at)
		p.furthest = failure{at: at}
		definition, read := p.definition(at)
		if definition == nil {
			at = p.recoverFrom(at)
		} else {
			into.Definitions, at, height = append(into.Definitions, definition), read.end, max(height, read.height)
		}
		p.forgetAfter(";", len(into.Definitions))
	}
	p.objects--
	p.ended = append(p.ended, p.inForce[outer:]...)
	p.keep(outer)
	p.furthest, p.memo = failed, memo
	return at, height
}

// startsDefinition tells whether `name =` or `pattern (` stands at a cursor.
func (p *parser) startsDefinition(at cursor) bool {
	first, next := p.peek(at)
	second, _ := p.peek(next)
	return first.Kind == Name && (second.is("=") || first.Value == "pattern" && second.is("("))
}

// definition returns nil after an error, which it leaves in furthest.
func (p *parser) definition(at cursor) (Definition, match) {
	name, next := p.peek(at)
	if name.Kind != Name {
		p.want(at, aDefinition, nil)
		return nil, match{}
	}
	if t, _ := p.peek(next); name.Value == "pattern" && t.is("(") {
		return p.pattern(name, next)
	}
	equals, next, ok := p.accept(next, "=", nil)
	if !ok {
		return nil, match{}
	}
	body, semicolon := p.body(next)
	if body.x == nil {
		return nil, body
	}
	return &Field{name.To(semicolon), name, equals, body.x}, body
}

// body reads an expression and the `;` after it.
func (p *parser) body(at cursor) (m match, semicolon source.Span) {
	ok := false
	m = p.before(at, ";")
	if m.x != nil {
		semicolon, m.end, ok = p.accept(m.end, ";", nil)
	}
	if !ok {
		return match{}, semicolon
	}
	return m, semicolon
}

func (p *parser) pattern(keyword Token, at cursor) (Definition, match) {
	pattern := &Pattern{Span: keyword.Span, Precedence: defaultPrecedence, depth: p.objects}
	at, ok := p.signature(pattern, at)
	if !ok {
		return nil, match{}
	}
	t, next := p.peek(at)
	if t.Kind == Numeral {
		n, err := strconv.ParseInt(strings.TrimPrefix(t.Value, "0x"), baseOf(t.Value), 0)
		if err != nil || n < loosest || n > tightest {
			p.report(p.file.Errorf(t.Span, "a precedence is a whole number from %d to %d", loosest, tightest))
		} else {
			pattern.Precedence = int(n)
		}
		at = next
	}
	t, next = p.peek(at)
	if t.is("right") {
		pattern.Right, at = true, next
	}
	pattern.Equals, at, ok = p.accept(at, "=", nil)
	if !ok {
		return nil, match{}
	}
	if earlier := p.current(pattern.key); earlier != nil && earlier.depth == pattern.depth {
		p.report(p.file.Errorf(pattern.Signature, "the pattern %s is already defined in this object", pattern).
			WithNote(p.file.At(earlier.Signature), "it is first defined here"))
	}
	p.add(pattern)
	body, semicolon := p.body(at)
	pattern.Body, pattern.End = body.x, semicolon.End
	if body.x == nil {
		return nil, body
	}
	return pattern, body
}

func baseOf(numeral string) int {
	if strings.HasPrefix(numeral, "0x") {
		return 16
	}
	return 10
}

// signature reads from `(` to `)`.
func (p *parser) signature(pattern *Pattern, at cursor) (cursor, bool) {
	opener, at := p.peek(at)
	params := make(map[string]bool)
	for t, next := p.peek(at); t.Kind == Name || t.Kind == Quoted; t, next = p.peek(at) {
		switch n := len(pattern.Parts); {
		case t.Kind == Quoted:
		case n > 0 && pattern.Parts[n-1].Kind == Name:
			return at, p.refuse(p.file.Errorf(pattern.Parts[n-1].To(t.Span), "two parameters cannot be adjacent").
				WithHint("put a quoted symbol between them; a word that stands for itself needs `'` before it"))
		case params[t.Value]:
			return at, p.refuse(p.file.Errorf(t.Span, "the parameter `%s` is named twice", p.file.Slice(t.Span)))
		default:
			params[t.Value] = true
		}
		pattern.Parts, at = append(pattern.Parts, t), next
	}
	closer, next := p.peek(at)
	if !closer.is(")") {
		e := p.unexpected(at, "a parameter, a quoted symbol or `)`")
		if n := len(pattern.Parts); n > 0 && strings.HasSuffix(pattern.Parts[n-1].Value, ")") {
			e.Hint = "a quote takes the whole run of terminal characters, so put a space before `)`"
		} else if closer.Kind == Terminal {
			e = e.WithHint("a terminal in a signature is quoted: `'%s`", source.Clip(closer.Value, 40))
		}
		return at, p.refuse(e)
	}
	pattern.Signature, pattern.key = opener.To(closer.Span), keyOf(pattern.Parts)
	if len(params) == len(pattern.Parts) {
		return at, p.refuse(p.file.Errorf(pattern.Signature, "a signature needs at least one quoted symbol"))
	}
	return next, true
}

// refuse makes e the error of the definition being read, and returns false.
func (p *parser) refuse(e *source.Error) bool {
	p.furthest.err = e
	return false
}

// recoverFrom reports why the definition at start failed, and returns where the next one probably begins.
func (p *parser) recoverFrom(start cursor) cursor {
	failed := p.furthest.at
	if t, _ := p.peek(failed); t.Kind != Illegal && (t.Kind != EOF || !p.misread) {
		p.report(p.explain(start))
	}
	for at, open := start, 0; ; {
		p.step(at)
		t, next := p.peek(at)
		switch past := at.compare(failed) >= 0; {
		case t.Kind == EOF, t.is("}") && open == 0 && p.objects > 1:
			return at
		case t.is("{"):
			open++
		case t.is("}"):
			open = max(open-1, 0)
		case open == 0 && past && t.is(";"):
			return next
		case open == 0 && past && at != start && p.startsDefinition(at):
			return at
		}
		at = next
	}
}
