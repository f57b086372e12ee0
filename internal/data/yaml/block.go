package yaml

import "example.com/weft/internal/core/source"

// The methods that read a node in block style leave the parser at the first content of the next line that has any. So
// the collections around it need only compare parser.indent with their own.

// slot is the place of a node in block style.
type slot struct {
	parent    int  // the indentation of the collection around it
	indicator int  // see Event.Indicator
	compact   bool // a collection may start on the indicator's line, as in `- a: 1`
	inMapping bool // a sequence may stand at the parent's own indentation
	isKey     bool // it follows `?`
}

// blockNode reads the node that fills s, or emits an empty one.
func (p *parser) blockNode(s slot) {
	// Properties that end their line belong to the node, whatever it is. Others belong to what follows them on the
	// line, which may be only the first key of the node.
	var outer Properties
	for {
		p.skip()
		if p.first && !p.startsNodeIn(s) {
			p.sendEmpty(s.indicator, outer)
			return
		}
		start, mayNest := p.pos, p.first || s.compact
		if p.atIndicator('-') || p.atIndicator('?') {
			p.blockCollection(s, mayNest, outer)
			return
		}
		own := p.properties(false)
		if c := p.at(p.pos); !own.hasProperties() || c != '#' && !isLineEnd(c) {
			p.blockContent(s, start, mayNest, outer, own)
			return
		}
		outer = p.join(outer, own)
	}
}

// startsNodeIn tells whether the line at pos is indented enough to fill s.
func (p *parser) startsNodeIn(s slot) bool {
	if p.indent != s.parent {
		return p.indent > s.parent
	}
	c := p.at(p.pos)
	return p.pos == p.line+p.indent && (c == '|' || c == '>' || s.inMapping && p.atIndicator('-'))
}

// blockCollection reads a collection that starts with `-` or `?`.
func (p *parser) blockCollection(s slot, mayNest bool, properties Properties) {
	if !mayNest {
		p.fail(p.pos, "a list or a mapping cannot start on this line", "start it on a line of its own, or put quotes around a text that starts with `"+p.text[p.pos:p.pos+1]+"`")
	}
	if p.at(p.pos) == '-' {
		p.blockSequence(s, properties)
	} else {
		p.blockMapping(s, p.pos, properties, nil)
	}
}

// blockContent reads a node whose first line, from start, has the properties own and then no `-` or `?`.
func (p *parser) blockContent(s slot, start int, mayNest bool, outer, own Properties) {
	switch p.at(p.pos) {
	case '|', '>':
		p.blockScalar(s, p.join(outer, own))
		return
	case '[', '{':
		p.flowCollection(s.parent, s.indicator, p.join(outer, own), s.isKey)
		if p.colonFollows() {
			p.failAtComplexKey(start)
		}
		p.finishLine("the value")
		return
	}
	line := p.line
	e := Event{Indicator: noIndicator, Properties: own}
	p.blockLeaf(&e, s.parent)
	if p.colonFollows() {
		if !mayNest || p.line != line {
			p.failAtColon()
		}
		p.blockMapping(s, start, outer, &e)
		return
	}
	e.Indicator, e.Properties = source.Pos(s.indicator), p.join(outer, own)
	p.sendLeaf(&e)
	p.finishLine("the value")
}

// blockLeaf reads a scalar or an alias into e. Before a colon, it may be left out.
func (p *parser) blockLeaf(e *Event, parent int) {
	if p.atIndicator(':') {
		e.Kind, e.Span, e.Verbatim = Scalar, source.NewSpan(p.pos, p.pos), true
		return
	}
	p.leaf(e, parent, false)
}

// colonFollows moves past spaces, and tells whether the colon of a block mapping is next.
func (p *parser) colonFollows() bool {
	p.pos = p.afterSpaces(p.pos)
	return p.atIndicator(':')
}

// openBlock emits the start of a block collection that starts at start on this line, and returns its indentation.
func (p *parser) openBlock(kind Kind, s slot, start int, properties Properties) int {
	if s.isKey {
		p.failAtComplexKey(start)
	}
	for i := start - 1; i >= p.line && isSpace(p.text[i]); i-- {
		if p.text[i] == '\t' {
			p.failAtTab(i)
		}
	}
	p.open(kind, Block, start, s.indicator, properties)
	return start - p.line
}

// continues tells whether the line at pos has the indentation of a collection. It refuses one that has more.
func (p *parser) continues(indent int) bool {
	if p.indent > indent || p.indent == indent && p.pos != p.line+indent {
		p.failAtIndentation()
	}
	return p.indent == indent
}

func (p *parser) failAtIndentation() {
	if p.pos != p.line+p.indent {
		p.failAtTab(p.line + p.indent)
	}
	p.failAtStructure("this line does not belong to what stands before it", "check its indentation: the keys of a mapping line up, and so do the dashes of a list")
}

func (p *parser) blockSequence(s slot, properties Properties) {
	indent := p.openBlock(Sequence, s, p.pos, properties)
	for {
		dash := p.takeIndicator()
		p.blockNode(slot{parent: indent, indicator: dash, compact: true})
		if !p.continues(indent) || !p.atIndicator('-') {
			break
		}
	}
	p.close()
}

// blockMapping reads a mapping that starts at start. If its first key has been read, pos is at the colon.
func (p *parser) blockMapping(s slot, start int, properties Properties, firstKey *Event) {
	indent := p.openBlock(Mapping, s, start, properties)
	if firstKey != nil {
		p.implicitField(indent, firstKey)
	} else {
		p.explicitField(indent)
	}
	for p.continues(indent) && !p.atDirective() {
		if p.atIndicator('?') {
			p.explicitField(indent)
			continue
		}
		key := Event{Indicator: noIndicator}
		p.implicitKey(&key, indent)
		p.implicitField(indent, &key)
	}
	p.close()
}

// implicitKey reads into key what must be a key on one line, up to its colon.
func (p *parser) implicitKey(key *Event, indent int) {
	start, line := p.pos, p.line
	if p.atIndicator('-') {
		p.fail(start, "this item of a list stands among the keys of a mapping", "check its indentation, and that the key above it has no other value")
	}
	key.Properties = p.properties(false)
	switch c := p.at(p.pos); {
	case c == '[' || c == '{':
		p.failAtComplexKey(start)
	case c != '#' && !isLineEnd(c):
		p.blockLeaf(key, indent)
	}
	if !p.colonFollows() || p.line != line {
		p.fail(start, "could not find expected ':' after this key", "write `key: value`, with a space after the colon, or indent a line that goes on with the value above")
	}
}

// implicitField emits key, and reads the colon at pos and the value.
func (p *parser) implicitField(indent int, key *Event) {
	p.sendLeaf(key)
	colon := p.takeIndicator()
	p.blockNode(slot{parent: indent, indicator: colon, compact: key.IsEmpty(), inMapping: true})
}

// explicitField reads a field that starts with `?`.
func (p *parser) explicitField(indent int) {
	mark := p.takeIndicator()
	p.blockNode(slot{parent: indent, indicator: mark, compact: true, inMapping: true, isKey: true})
	if !p.continues(indent) || !p.atIndicator(':') {
		p.sendEmpty(noIndicator, Properties{})
		return
	}
	colon := p.takeIndicator()
	p.blockNode(slot{parent: indent, indicator: colon, compact: true, inMapping: true})
}
