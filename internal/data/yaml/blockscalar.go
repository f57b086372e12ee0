package yaml

import "example.com/weft/internal/core/source"

// blockScalar reads the literal or folded scalar whose header is at pos.
func (p *parser) blockScalar(s slot, properties Properties) {
	e := Event{Kind: Scalar, Style: Literal, Indicator: source.Pos(s.indicator), Properties: properties}
	if p.at(p.pos) == '>' {
		e.Style = Folded
	}
	start := p.pos
	chomping, increment := p.blockHeader()
	line := min(p.lineEnd(p.pos)+1, len(p.text))
	indent := max(s.parent, 0) + increment
	if increment == 0 {
		indent = p.detectIndent(line, s.parent)
	}
	line, lineEnds := p.blockLines(line, indent, e.Style == Folded)
	switch {
	case chomping == '+':
		p.addLineEnds(lineEnds)
	case chomping != '-' && len(p.scratch.Data) > 0:
		p.addLineEnds(min(lineEnds, 1))
	}
	p.takeScratch(&e)
	e.Span = source.NewSpan(start, p.end)
	p.send(&e)

	p.startLine(line)
	after := p.pos
	p.skip()
	if p.at(after) == '\t' && p.indent != boundary {
		p.failAtTab(after)
	}
}

// blockHeader reads the header, up to its comment or line end. Chomping is '+', '-' or 0.
func (p *parser) blockHeader() (chomping byte, increment int) {
	p.takeIndicator()
	for {
		switch c := p.at(p.pos); {
		case (c == '+' || c == '-') && chomping == 0:
			chomping = c
		case '1' <= c && c <= '9' && increment == 0:
			increment = int(c - '0')
		default:
			p.pos = p.afterSpaces(p.pos)
			if next := p.at(p.pos); !isLineEnd(next) && (next != '#' || p.pos == p.end) {
				p.fail(p.pos, "the text of a block scalar must start on the line after its `|` or `>`", "put quotes around a text that starts with one of them")
			}
			return chomping, increment
		}
		p.takeIndicator()
	}
}

// detectIndent returns the indentation of a block scalar whose first line starts at line.
func (p *parser) detectIndent(line, parent int) int {
	widest := 0 // of the lines that have only spaces
	for {
		indent := p.indentAt(line)
		p.h.Step(1 + indent/64)
		c := p.at(line + indent)
		if c == '\n' {
			widest = max(widest, indent)
			line += indent + 1
			continue
		}
		if parent < indent && indent < widest && c != '#' && !isBlank(c) && !p.isBoundary(line) {
			p.fail(line+indent, "an empty line above has more spaces than this first line of the block scalar", "remove the spaces from the empty lines")
		}
		return max(widest, indent, parent+1)
	}
}

// blockLines gathers the lines from line on in scratch. It returns where the first line that is not the scalar's starts,
// and how many line ends followed the last content.
func (p *parser) blockLines(line, indent int, folds bool) (next, lineEnds int) {
	joinable := false // the line before may be folded into the next
	for !p.isBoundary(line) {
		spaces := min(p.indentAt(line), indent)
		p.h.Step(1 + spaces/64)
		start := line + spaces
		if isLineEnd(p.at(start)) {
			line = min(start+1, len(p.text))
			lineEnds++
			continue
		}
		if spaces < indent {
			break
		}
		isText := folds && !isSpace(p.text[start])
		if joinable && isText {
			p.fold(lineEnds - 1)
		} else {
			p.addLineEnds(lineEnds)
		}
		p.end = p.lineEnd(start)
		p.scratch.Add(p.text[start:p.end])
		joinable, line, lineEnds = isText, min(p.end+1, len(p.text)), 1
		// A last line of the file that lacks its line end gives none, unless it has only white space.
		if p.end == len(p.text) && p.afterSpaces(start) < p.end {
			lineEnds = 0
		}
	}
	return line, lineEnds
}
