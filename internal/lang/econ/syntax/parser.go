package syntax

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/source"
)

// Limits bounds the work of a parse. A field that is zero takes its default.
type Limits struct {
	Nesting   int // the depth of the tree
	Expansion int // the tokens that macro calls may copy, all told
	// Charge, if it is set, hears of those tokens before they are copied. It may panic to end the parse.
	Charge func(tokens int)
}

// MaxExpansion is the default for Limits.Expansion.
const MaxExpansion = 1 << 22

type parser struct {
	file   *source.File
	tree   *File
	limits Limits
	errors source.Errors

	input     stream
	tok, last Token
	macros    map[string]*Macro
	copied    int
	skipping  bool // a skipItem is on its way up

	open    int // brackets that have been read and not closed
	depth   int // of the node being read
	deepest int // the greatest depth in the operand being read
}

// The panics that leave an item, and the whole parse.
type (
	skipItem struct{}
	bailout  struct{}
)

// Parse reads a file. It returns a tree even if there are errors.
func Parse(file *source.File, limits Limits) (*File, source.Errors) {
	limits.Nesting = cmp.Or(limits.Nesting, source.MaxNesting)
	limits.Expansion = cmp.Or(limits.Expansion, MaxExpansion)
	p := &parser{file: file, tree: &File{Source: file}, limits: limits, macros: make(map[string]*Macro)}
	p.tree.Tokens, p.tree.Comments, p.errors = Scan(file)
	p.input = stream{runs: [][]Token{p.tree.Tokens}, end: p.tree.Tokens[len(p.tree.Tokens)-1]}
	if len(p.errors) < source.MaxErrors {
		p.whole()
	}
	p.errors.Sort()
	return p.tree, p.errors
}

func (p *parser) whole() {
	defer func() {
		switch r := recover(); r.(type) {
		case nil, bailout, skipItem:
		default:
			panic(r)
		}
	}()
	p.next()
	p.definitions()
	p.tree.Value = p.expr()
	if p.tok.Kind != EOF {
		e := p.unexpected("the end of the file")
		if p.tok.Kind == Colon {
			e.Hint = "a file is one value, so its members need `{` and `}` around them"
		}
		p.fail(e)
	}
}

func (p *parser) text(t Token) string { return p.file.Slice(t.Span) }

func (p *parser) next() Token {
	p.file.Poll()
	if p.tok.Kind.Opens() {
		p.open++
	} else if p.tok.Kind.Closes() {
		p.open--
	}
	p.last, p.tok = p.tok, p.expanded(&p.input)
	return p.last
}

func (p *parser) accept(kind Kind) bool {
	if p.tok.Kind != kind {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(kind Kind, wanted string) {
	if !p.accept(kind) {
		p.fail(p.unexpected(wanted))
	}
}

// since returns the place from start to the last token read.
func (p *parser) since(start Place) Place { return start.through(p.last.Place) }

func (p *parser) errorAt(at Place, format string, args ...any) *source.Error {
	blamed, notes := at.Blame(p.file)
	e := p.file.Errorf(blamed, format, args...)
	e.Notes = notes
	return e
}

// unexpected describes the current token as not being what was wanted.
func (p *parser) unexpected(wanted string) *source.Error {
	switch p.tok.Kind {
	case EOF:
		return p.errorAt(p.tok.Place, "expected %s, but the file ends", wanted)
	case MacroName:
		if p.last.Kind == Colon || !p.tok.StartsLine || p.tok.From != nil {
			return p.unknownMacro()
		}
	default:
	}
	e := p.errorAt(p.tok.Place, "expected %s, but found `%s`", wanted, source.Clip(p.text(p.tok), 40))
	switch {
	case p.last.Kind == Word && p.tok.Kind == LeftParen:
		e = e.WithHint("there is no function `%s`; a macro is called with `@`", p.text(p.last)).
			Suggest(p.text(p.last), slices.Values(functionNames[:]))
	case (p.last.Kind == Word || p.last.Kind == Number) && p.isWord() && !p.tok.StartsLine:
		e.Hint = "text that is not a single word needs double quotes"
	}
	return e
}

// isWord tells whether the current token is spelt as a word, though it may be a keyword.
func (p *parser) isWord() bool {
	return p.tok.Kind == Word || p.tok.Kind > Word && p.tok.Kind <= Function && kindOfWord(p.text(p.tok)) != Word
}

func (p *parser) report(e *source.Error) {
	repeated := len(p.errors) > 0 && (p.tok.Kind == EOF || p.errors[len(p.errors)-1].At == e.At)
	if p.tok.Kind != Illegal && !repeated {
		p.errors = append(p.errors, e)
	}
	if len(p.errors) >= source.MaxErrors {
		panic(bailout{})
	}
}

// fail reports e and gives up on the member or element being read.
func (p *parser) fail(e *source.Error) {
	p.report(e)
	p.skipping = true
	panic(skipItem{})
}

// stop reports e and gives up on the file.
func (p *parser) stop(e *source.Error) {
	p.errors = append(p.errors, e)
	panic(bailout{})
}

// enter goes one level down the tree. The caller decrements depth.
func (p *parser) enter(at Place) {
	p.depth++
	p.reach(p.depth, at)
}

func (p *parser) reach(depth int, at Place) {
	p.deepest = max(p.deepest, depth)
	if depth > p.limits.Nesting {
		e := p.errorAt(at, "nesting limit exceeded: the text is nested more than %d deep", p.limits.Nesting)
		e.Kind, e.Code = source.Limit, source.NestingLimit
		p.stop(e)
	}
}

// items reads a bracketed list from its opener on. Item tells whether a comma must follow what it has read.
func (p *parser) items(closer Kind, closerText string, item func() bool) {
	opener := p.next()
	p.enter(opener.Place)
	for open := p.open; ; {
		p.definitions()
		if p.tok.Kind == EOF || p.tok.Kind.Closes() {
			break
		}
		p.recovering(open, func() {
			if needsComma := item(); !p.accept(Comma) && needsComma && p.tok.Kind != EOF && !p.tok.Kind.Closes() {
				p.missingComma(closerText)
			}
		})
	}
	p.depth--
	if !p.accept(closer) {
		p.report(p.unexpected("`"+closerText+"`").WithNote(p.file.At(opener.Outermost()), "to close this"))
		panic(bailout{})
	}
}

func (p *parser) missingComma(closerText string) {
	e := p.unexpected("`,` or `" + closerText + "`")
	if !p.tok.StartsLine || p.tok.From != nil {
		p.fail(e)
	}
	before := p.last.Outermost()
	p.report(e.WithNote(p.file.At(source.Span{Start: before.End, End: before.End}), "a comma is probably missing here"))
}

// recovering runs read, and after an error in it skips to the next item of the list whose brackets number open.
func (p *parser) recovering(open int, read func()) {
	depth := p.depth
	if p.attempt(read) {
		return
	}
	for p.depth = depth; p.tok.Kind != EOF; p.next() {
		if p.open <= open && (p.accept(Comma) || p.tok.Kind.Closes()) {
			return
		}
	}
}

// attempt leaves other panics alone: to recover and raise one again at each level would take quadratic time.
func (p *parser) attempt(read func()) (ok bool) {
	defer func() {
		if p.skipping {
			p.skipping = false
			_ = recover()
		}
	}()
	read()
	return true
}
