package syntax

import (
	"fmt"
	"unicode"

	"example.com/weft/internal/core/source"
)

// Parse reads a file whose blocks and expressions nest at most maxNesting deep. It always returns a tree.
func Parse(file *source.File, maxNesting int) (*Program, source.Errors) {
	program, errs := scan(file)
	p := &parser{Program: program, token: program.Tokens[0], maxNesting: maxNesting}
	program.Body = p.statements()
	errs = append(errs, p.Errors...)
	errs.Sort()
	return program, errs[:min(len(errs), source.MaxErrors)]
}

type parser struct {
	*Program
	Faults
	index int
	token Token      // Tokens[index]
	end   source.Pos // of the last code that was read
	// failed is set from an error to the end of its line. The parser waits there, and its callers wind up quietly.
	failed bool

	maxNesting int
	depth      int // of the parser's own recursion
	height     int // of the expression just read; a chain of operators grows it without recursion

	fn        *Func // being read, or nil
	indented  bool
	started   bool // a statement other than an import has been read
	notIsName bool // a variable called `not` is visible
}

func (p *parser) next() Token {
	p.File.Poll()
	t := p.token
	if t.Kind >= Word {
		p.end = t.End
	}
	p.index = min(p.index+1, len(p.Tokens)-1)
	p.token = p.Tokens[p.index]
	return t
}

func (p *parser) peek() Token { return p.Tokens[min(p.index+1, len(p.Tokens)-1)] }

// nextAs takes a token and records what it turned out to be.
func (p *parser) nextAs(kind Kind) Token {
	p.token.Kind, p.Tokens[p.index].Kind = kind, kind
	return p.next()
}

func (p *parser) accept(kind Kind) bool {
	found := p.token.Kind == kind
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(kind Kind, purpose string) {
	if !p.accept(kind) {
		p.expected(quoted(kind.String()) + purpose)
	}
}

func (p *parser) isWord(t Token, word string) bool {
	return t.Kind == Word && p.File.Slice(t.Span) == word
}

// from returns the span from start to the last code that was read.
func (p *parser) from(start source.Pos) source.Span {
	return source.Span{Start: start, End: max(start, p.end)}
}

// report records an error after which the line can still be read.
func (p *parser) report(at source.Span, format string, args ...any) *Fault {
	e := p.File.Errorf(at, format, args...)
	if p.failed {
		return (*Fault)(e)
	}
	return p.Record(e)
}

// fail records an error and gives up on the line.
func (p *parser) fail(at source.Span, format string, args ...any) *Fault {
	p.failed = p.failed || p.token.Kind == Invalid // the scanner has said why
	e := p.report(at, format, args...)
	for p.failed = true; p.token.Kind != Newline && p.token.Kind != EOF; {
		p.next()
	}
	return e
}

func (p *parser) expected(what string) *Fault {
	t, found := p.token, quoted(p.File.Slice(p.token.Span))
	switch {
	case t.Kind < Word:
		found = t.Kind.String()
	case t.Kind == Quote:
		found = "a string"
	case t.Kind.IsKeyword():
		found = "the keyword " + found
	}
	e := p.fail(t.Span, "expected %s, but found %s", what, found)
	if t.Kind == Becomes {
		e.Hint = "`==` compares; only a statement can assign"
	}
	return e
}

// within tells whether a depth is allowed. If not, it ends the parse.
func (p *parser) within(depth int) bool {
	if depth <= p.maxNesting {
		return true
	}
	e := p.fail(p.token.Span, "nesting limit exceeded: the code is nested more than %d deep", p.maxNesting)
	e.Kind, e.Code = source.Limit, source.NestingLimit
	p.index = len(p.Tokens) - 1
	p.token = p.Tokens[p.index]
	return false
}

// enter counts a level of recursion, which the caller ends with leave whatever the answer.
func (p *parser) enter() bool {
	p.depth++
	return p.within(p.depth)
}

func (p *parser) leave() { p.depth-- }

func (p *parser) name(what string) *Name {
	if p.token.Kind != Word {
		at := source.Span{Start: p.token.Start, End: p.token.Start}
		p.expected(what)
		return &Name{Span: at}
	}
	t := p.next()
	return &Name{t.Span, p.File.Slice(t.Span)}
}

// list reads items with commas between them, and the closing bracket.
func list[T any](p *parser, closer Kind, item func() T) []T {
	var items []T
	for {
		items = append(items, item())
		comma := p.token
		if !p.accept(Comma) {
			break
		}
		if p.token.Kind == closer {
			p.report(comma.Span, "a list cannot end with a comma")
			break
		}
	}
	if !p.accept(closer) {
		unfinished := p.token.Kind == Newline
		if e := p.expected("`,` or " + quoted(closer.String())); unfinished {
			e.Hint = "brackets must close on the line where they open"
		}
	}
	return items
}

func (p *parser) typ() *Type {
	t := &Type{Name: p.name("a type")}
	defer p.leave()
	if p.enter() && p.accept(LeftBracket) {
		t.Args = list(p, RightBracket, p.typ)
	}
	t.Span = p.from(t.Name.Start)
	return t
}

func quoted(text string) string { return "`" + source.Clip(text, 60) + "`" }

func character(c rune) string {
	if unicode.IsGraphic(c) && c != '`' {
		return quoted(string(c))
	}
	return fmt.Sprintf("%U", c)
}
