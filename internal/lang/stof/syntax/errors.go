package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
)

// After an error the parser is shown the end of the text, so every rule returns at once with what it has, and
// reports nothing more. The nearest list of members or statements then skips the rest of the broken item.
type state uint8

const (
	parsing state = iota
	unwinding
	halted
)

// report records an error after which parsing can simply go on.
func (p *parser) report(e *source.Error) {
	if p.state != parsing || len(p.errors) > 0 && p.errors[len(p.errors)-1].At.Start == e.At.Start {
		return
	}
	p.errors = append(p.errors, e)
	if len(p.errors) == source.MaxErrors {
		p.stop(halted)
	}
}

// fail records an error and abandons the current member or statement.
func (p *parser) fail(e *source.Error) {
	p.report(e)
	if p.state == parsing {
		p.stop(unwinding)
	}
}

func (p *parser) stop(s state) {
	p.state, p.held = s, p.tok
	p.tok = token{Span: source.Span{Start: p.prevEnd, End: p.prevEnd}}
}

func (p *parser) sortedErrors() source.Errors {
	p.errors.Sort()
	return p.errors
}

func (p *parser) tooDeep() {
	e := p.file.Errorf(p.tok.Span, "the nesting depth of this text is over the limit of %d", p.maxDepth).
		WithHint("each bracket, operator and step of a chain is one level; split it up")
	e.Kind, e.Code = source.Limit, source.NestingLimit
	p.errors = append(p.errors, e)
	p.stop(halted)
}

func (p *parser) expected(what string) {
	if p.state == parsing {
		p.fail(p.unexpected(what))
	}
}

// unexpected describes the current token as a wrong one.
func (p *parser) unexpected(what string) *source.Error {
	if e := p.spacedUnit(); e != nil {
		return e
	}
	t := p.tok
	opening := source.Span{Start: t.Start, End: t.Start + 1}
	switch t.kind {
	case tOpenString:
		if t.flags&inTriple != 0 {
			return p.file.Errorf(opening, "this string is never closed").WithHint("end it with `%s`", tripleQuote)
		}
		return p.withRunawayString(p.file.Errorf(opening, "this string is never closed"))
	case tOpenComment:
		opening.End++
		return p.file.Errorf(opening, "this comment is never closed").WithHint("end it with `*/`")
	case tEOF:
		e := p.file.Errorf(p.from(p.prevEnd), "expected %s, found the end of the text", what)
		if len(p.brackets) > 0 {
			p.noteOpener(e, p.brackets[len(p.brackets)-1])
		}
		return e
	}
	e := p.file.Errorf(t.Span, "expected %s, found %s", what, p.describe(t))
	e.Hint = p.hint()
	return e
}

// withRunawayString points at the first string that spans lines, since a lost quote shifts all that follow it.
func (p *parser) withRunawayString(e *source.Error) *source.Error {
	for t := p.scan(0); t.kind != tEOF && t.Start < e.At.Start; t = p.after(p.wholeTemplate(t)) {
		if text := p.textOf(t); t.kind == tString && text[0] == p.text[e.At.Start] && strings.Contains(text, "\n") {
			return e.WithNote(p.file.At(t.Span), "this earlier string spans lines, and may be the one that lacks its quote")
		}
	}
	return e
}

func (p *parser) describe(t token) string {
	text := p.textOf(t)
	switch t.kind {
	case tString:
		return "a string"
	case tTemplate, tHole:
		return "a template string"
	case tStray:
		if r, _ := utf8.DecodeRuneInString(text); !unicode.IsPrint(r) || r == utf8.RuneError {
			return "the character " + codePoint(r)
		}
	}
	return "`" + source.Clip(text, 40) + "`"
}

func (p *parser) unclosed(opener token, what string) {
	e := p.unexpected(what)
	// The opener is worth a note when the fault is far from it, or is a bracket of another kind.
	if k := p.tok.kind; len(e.Notes) == 0 && k != tOpenString && k != tOpenComment &&
		(k.isCloser() || k == tSemicolon || k == tLBrace || p.tok.startsLine()) {
		p.noteOpener(e, opener)
	}
	p.fail(e)
}

func (p *parser) noteOpener(e *source.Error, opener token) {
	if opener.kind == tHole {
		opener.Start = opener.End - 2
	}
	e.WithNote(p.file.At(opener.Span), "this `%s` is not closed", p.textOf(opener))
}

// indentAt returns the indentation, in bytes, of the line that holds pos. It is a guide for recovery only, so it
// does not search far for the start of the line.
func (p *parser) indentAt(pos source.Pos) int {
	const farthest = 1024
	line := p.text[max(pos-farthest, 0):pos]
	line = line[strings.LastIndexByte(line, '\n')+1:]
	return len(line) - len(strings.TrimLeft(line, " \t"))
}

// list is what recovery has to know of a list of members or statements.
type list struct {
	first  source.Pos // the start of its first item, whose indentation the others are taken to share
	level  int        // how many brackets are open around its items
	commas bool       // a comma can end an item
}

func (p *parser) startList(commas bool) list { return list{p.tok.Start, len(p.brackets), commas} }

// recover skips what is left of a broken item that began at start. It stops before the `}` of the list, after a
// separator within a line, or at a line that is indented no further than the list's items.
func (p *parser) recover(l list, start source.Pos) {
	if p.state != unwinding {
		return
	}
	p.state, p.tok = parsing, p.held
	indent := p.indentAt(l.first)
	if gap := strings.TrimRight(p.text[:l.first], " \t"); gap != "" && !strings.HasSuffix(gap, "\n") {
		indent = p.indentAt(start) // the first item shares the line of its bracket
	}
	skipped := newBracketStack(p.brackets[l.level:])
	p.brackets = p.brackets[:l.level]
	for p.tok.kind != tEOF {
		t, inBraces := p.tok, skipped.count[tRBrace] > 0
		if t.kind == tRBrace && !inBraces && l.level > 0 {
			return
		}
		if !inBraces && t.startsLine() && t.Start > start && p.beginsItem(t) && p.indentAt(t.Start) <= indent {
			return
		}
		p.tok = skipped.pass(&p.scanner, t)
		p.next()
		separator := t.kind == tSemicolon || t.kind == tComma && l.commas
		if separator && len(skipped.open) == 0 && !p.tok.startsLine() && p.beginsItem(p.tok) {
			return
		}
	}
	// Whatever is still open was probably closed in the skipped text.
	p.stop(halted)
}

func (p *parser) beginsItem(t token) bool {
	return t.kind == tAttr || t.kind == tString || t.kind == tName && !p.isWord(t, "else") && !p.isWord(t, "catch")
}

// bracketStack follows brackets and template holes through text that is not being parsed.
type bracketStack struct {
	open  []token
	count [tRBrace + 1]int // by closer, so that a stray one costs no search
}

func newBracketStack(open []token) *bracketStack {
	b := new(bracketStack)
	for _, t := range open {
		b.push(t)
	}
	return b
}

func (b *bracketStack) push(t token) {
	b.open = append(b.open, t)
	b.count[t.kind.closer()]++
}

// pass takes in t. A `}` that ends a hole is returned as the next piece of its template.
func (b *bracketStack) pass(s *scanner, t token) token {
	for closer := t.kind; closer.isCloser() && b.count[closer] > 0; {
		top := b.open[len(b.open)-1]
		b.open = b.open[:len(b.open)-1]
		b.count[top.kind.closer()]--
		if top.kind.closer() == closer {
			if top.kind == tHole {
				t = s.resumeTemplate(top, t)
			}
			break
		}
	}
	if t.kind.closer() != tEOF {
		b.push(t)
	}
	return t
}

// wholeTemplate extends the first piece of a template over its holes. Other tokens come back as they are.
func (s *scanner) wholeTemplate(first token) token {
	if first.kind != tHole {
		return first
	}
	var inside bracketStack
	t := inside.pass(s, first)
	for len(inside.open) > 0 && t.kind != tEOF {
		t = inside.pass(s, s.after(t))
	}
	first.kind, first.End = tTemplate, t.End
	return first
}
