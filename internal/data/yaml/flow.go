package yaml

import (
	"fmt"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// brackets is an open flow collection.
type brackets struct {
	start  int
	closer byte
	parent int // the indentation of the block collection around it
}

// flowCollection reads the sequence or mapping whose bracket is at pos. It refuses one that is known to be a key.
func (p *parser) flowCollection(parent, indicator int, properties Properties, isKey bool) {
	if isKey {
		p.failAtComplexKey(p.pos)
	}
	b, kind := brackets{start: p.pos, closer: ']', parent: parent}, Sequence
	if p.at(p.pos) == '{' {
		b.closer, kind = '}', Mapping
	}
	p.open(kind, Flow, p.pos, indicator, properties)
	p.takeIndicator()
	p.skipIn(b)
	for p.at(p.pos) != b.closer {
		if p.at(p.pos) == ',' {
			p.fail(p.pos, "there is no value before this comma", "remove the comma, or write `null`")
		}
		p.flowEntry(b)
		p.skipIn(b)
		if p.at(p.pos) == ',' {
			p.takeIndicator()
			p.skipIn(b)
		} else if p.at(p.pos) != b.closer {
			p.failUnclosed(b)
		}
	}
	p.takeIndicator()
	p.close()
}

// skipIn is skip inside b, which the end of the document must not interrupt.
func (p *parser) skipIn(b brackets) {
	p.first = false
	p.skip()
	if p.first && p.indent == boundary {
		p.failUnclosed(b)
	}
}

func (p *parser) failUnclosed(b brackets) {
	e := p.errorAt(p.pos, fmt.Sprintf("did not find expected ',' or '%c'", b.closer), "")
	if p.indent != boundary {
		e.Hint = "put a comma between two entries, and quotes around a text that has `: `, a comma or a bracket in it"
	}
	value.Abort(e.WithNote(p.file.At(p.character(b.start)), "the collection starts here"))
}

// flowEntry reads a field of a mapping, or an item of a sequence, which may be a pair.
func (p *parser) flowEntry(b brackets) {
	start, line, inSequence := p.pos, p.line, b.closer == ']'
	explicit := p.atIndicator('?')
	e := Event{Indicator: noIndicator}
	if explicit {
		e.Indicator = source.Pos(p.takeIndicator())
		p.skipIn(b)
	}
	isLeaf := p.flowNode(b, &e, explicit || !inSequence)
	p.skipIn(b)
	// As in JSON, nothing need follow this colon. One that is a part of a plain scalar has been read with it.
	hasColon := p.at(p.pos) == ':'
	switch {
	case !isLeaf && hasColon:
		p.failAtComplexKey(start)
	case !isLeaf:
		return
	case inSequence && !explicit && !hasColon:
		p.sendLeaf(&e)
		return
	case inSequence && !explicit && p.line != line:
		p.fail(p.pos, "in a list, a key and its colon must be on one line", "put braces around the field")
	case inSequence:
		p.open(Mapping, Pair, start, noIndicator, Properties{})
	}
	p.sendLeaf(&e)
	if hasColon {
		p.flowValue(b)
	} else {
		p.sendEmpty(noIndicator, Properties{})
	}
	if inSequence {
		p.close()
	}
}

func (p *parser) atFlowColon() bool { return p.at(p.pos) == ':' && p.endsPlain(p.pos+1, true) }

// flowValue reads the colon at pos and the value after it.
func (p *parser) flowValue(b brackets) {
	if p.pos-p.line <= b.parent {
		p.failAtColon()
	}
	e := Event{Indicator: source.Pos(p.takeIndicator())}
	p.skipIn(b)
	if p.flowNode(b, &e, false) {
		p.sendLeaf(&e)
	}
}

// flowNode reads a node inside b. It emits a collection. A scalar or an alias it leaves in e, and then reports true.
func (p *parser) flowNode(b brackets, e *Event, isKey bool) (isLeaf bool) {
	for p.atProperty() {
		e.Properties = p.join(e.Properties, p.properties(true))
		p.skipIn(b)
	}
	switch c := p.at(p.pos); {
	case c == '[' || c == '{':
		p.flowCollection(b.parent, int(e.Indicator), e.Properties, isKey)
		return false
	case c == ',' || c == b.closer:
		e.Kind, e.Span, e.Verbatim = Scalar, source.NewSpan(p.end, p.end), true
	case p.atFlowColon():
		p.end = p.pos
		e.Kind, e.Span, e.Verbatim = Scalar, source.NewSpan(p.pos, p.pos), true
	case c == ']' || c == '}':
		p.failUnclosed(b)
	default:
		p.leaf(e, b.parent, true)
	}
	return true
}
