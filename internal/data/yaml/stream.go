package yaml

import (
	"fmt"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
)

// handle is a %TAG directive.
type handle struct {
	name, prefix string
	at           int
}

// mostHandles keeps the search for a tag's handle short.
const mostHandles = 100

// stream reads all the documents.
func (p *parser) stream() {
	p.startLine(0)
	p.skip()
	for {
		directed := p.directives()
		switch {
		case p.atMarker("---"):
			p.document(true)
		case directed:
			p.fail(p.pos, "directives must be followed by a line that starts with `---`", "")
		case p.pos == len(p.text):
			return
		case p.atMarker("..."):
			p.pos += len("...")
			p.finishLine("`...`")
		default:
			p.document(false)
		}
	}
}

func (p *parser) atMarker(marker string) bool {
	return p.indent == boundary && strings.HasPrefix(p.text[p.pos:], marker)
}

// document reads one document, up to the next marker or the end of the text.
func (p *parser) document(marked bool) {
	p.h.Release(len(p.anchors) * anchorSize)
	p.anchors, p.anchored = nil, 0
	p.send(&Event{Kind: Document, Span: source.NewSpan(p.pos, p.pos), Indicator: noIndicator})
	if marked {
		p.pos += len("---")
		p.first = false
	}
	p.end = p.pos
	p.blockNode(slot{parent: top, indicator: noIndicator})
	switch {
	case p.indent == boundary:
	case p.atDirective():
		p.fail(p.pos, "a directive cannot stand inside a document", "end the document before it with a line `...`, or quote a text that starts with `%`")
	default:
		p.failAtIndentation()
	}
}

func (p *parser) atDirective() bool { return p.pos == p.line && p.at(p.pos) == '%' }

// directives reads the directives of a document, and tells whether it has any.
func (p *parser) directives() (found bool) {
	p.handles = p.handles[:0]
	versioned := false
	for p.atDirective() {
		start := p.pos
		switch p.word() {
		case "%YAML":
			if versioned {
				p.fail(start, "a document may have only one %YAML directive", "")
			}
			p.version()
			versioned = true
		case "%TAG":
			p.tagDirective(start)
		case "%":
			p.fail(start, "this directive has no name", "put quotes around a text that starts with `%`")
		default: // reserved for later versions, and to be passed over
			p.pos = p.lineEnd(p.pos)
		}
		p.finishLine("the directive")
		found = true
	}
	for i, h := range p.handles {
		if slices.ContainsFunc(p.handles[:i], func(earlier handle) bool { return earlier.name == h.name }) {
			p.fail(h.at, "the tag handle "+source.Clip(h.name, 40)+" is already defined", "")
		}
	}
	return found
}

// word reads up to the next blank, after any spaces.
func (p *parser) word() string {
	start := p.afterSpaces(p.pos)
	p.pos = start
	for !isBlank(p.at(p.pos)) {
		p.pos++
	}
	p.h.Scan(p.pos - start)
	return p.text[start:p.pos]
}

func (p *parser) version() {
	version := p.word()
	major, minor, _ := strings.Cut(version, ".")
	if strings.TrimLeft(major, "0") != "1" || minor == "" || strings.Trim(minor, "0123456789") != "" {
		p.fail(p.pos-len(version), "this is not a version of YAML 1", "write `%YAML 1.2`, or leave the line out")
	}
}

func (p *parser) tagDirective(start int) {
	if len(p.handles) == mostHandles {
		p.fail(start, fmt.Sprintf("a document may have at most %d %%TAG directives", mostHandles), "")
	}
	name := p.word()
	named := name != "" && name[0] == '!' && p.handleEnd(p.pos-len(name)) == p.pos
	p.pos = p.afterSpaces(p.pos)
	prefix := p.uri(true)
	if !named || prefix == "" {
		p.fail(start, "this %TAG directive is malformed", "write a handle and a prefix, as in `%TAG !e! tag:example.com,2030:`")
	}
	p.handles = append(p.handles, handle{name, prefix, start})
}
