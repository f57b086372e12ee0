package yaml

import (
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// parser is the state of one Parse.
type parser struct {
	h    *value.Heap
	file *source.File
	text string
	emit func(*Event)

	pos    int
	line   int  // where the line of pos starts
	indent int  // the spaces that start that line, or boundary
	first  bool // skip has just found the first content of the line
	end    int  // of the latest node or indicator
	depth  int  // the open collections

	quotedOnly int // the next character that only quotes can hold, or the length of the text
	anchors    map[string]int
	anchored   int // how many anchors the document has had
	handles    []handle

	event   Event        // what emit is given, so that no event is allocated
	scratch value.Buffer // for a scalar that is not verbatim
}

const (
	// boundary is the indentation of a document marker and of the end of the text. It closes every block.
	boundary = -2
	// top is the indentation of the parent that a document's root does not have.
	top = -1
	// noIndicator is Event.Indicator for a node that has none.
	noIndicator = -1

	byteOrderMark = "\uFEFF"
)

// at returns the byte at i, or 0 past the end. The text itself holds no 0.
func (p *parser) at(i int) byte {
	if i < len(p.text) {
		return p.text[i]
	}
	return 0
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// isBlank tells whether c is white space, a line end or the end of the text, the only bytes left below a space.
func isBlank(c byte) bool { return c <= ' ' }

func isLineEnd(c byte) bool { return c == '\n' || c == 0 }

func isFlowIndicator(c byte) bool { return c == ',' || c == '[' || c == ']' || c == '{' || c == '}' }

// atIndicator tells whether c stands at pos with a blank after it.
func (p *parser) atIndicator(c byte) bool { return p.at(p.pos) == c && isBlank(p.at(p.pos+1)) }

// takeIndicator passes the one-byte indicator at pos, and returns its offset.
func (p *parser) takeIndicator() int {
	p.pos++
	p.end, p.first = p.pos, false
	return p.pos - 1
}

// afterSpaces returns the first offset from i on that is no space or tab.
func (p *parser) afterSpaces(i int) int {
	for i < len(p.text) && isSpace(p.text[i]) {
		i++
	}
	return i
}

// indentAt counts the spaces at i.
func (p *parser) indentAt(i int) int {
	start := i
	for i < len(p.text) && p.text[i] == ' ' {
		i++
	}
	return i - start
}

// lineEnd returns the offset of the next line end from i on, or of the end of the text.
func (p *parser) lineEnd(i int) int {
	length := strings.IndexByte(p.text[i:], '\n')
	if length < 0 {
		length = len(p.text) - i
	}
	p.h.Scan(length)
	return i + length
}

// isBoundary tells whether the line that starts at i is past the text, or starts with `---` or `...` as a word.
func (p *parser) isBoundary(i int) bool {
	switch p.at(i) {
	case 0:
		return true
	case '-', '.', byteOrderMark[0]:
		rest := strings.TrimPrefix(p.text[i:], byteOrderMark)
		return (strings.HasPrefix(rest, "---") || strings.HasPrefix(rest, "...")) && (len(rest) == 3 || isBlank(rest[3]))
	}
	return false
}

// startLine moves past the indentation of the line that starts at i.
func (p *parser) startLine(i int) {
	if strings.HasPrefix(p.text[i:], byteOrderMark) {
		i += len(byteOrderMark)
	}
	p.line, p.indent, p.first = i, p.indentAt(i), true
	p.pos = i + p.indent
	p.h.Step(1 + p.indent/64)
	if p.indent == 0 && p.isBoundary(i) {
		p.indent = boundary
	}
}

// skip moves past white space, comments and line ends.
func (p *parser) skip() {
	for {
		p.pos = p.afterSpaces(p.pos)
		switch p.at(p.pos) {
		case '#':
			if p.pos > p.line && !isSpace(p.text[p.pos-1]) {
				p.fail(p.pos, "a comment must have a space before its `#`", "")
			}
			p.pos = p.lineEnd(p.pos)
		case '\n':
			p.startLine(p.pos + 1)
		case 0:
			p.indent, p.first = boundary, true
			return
		default:
			return
		}
	}
}

// finishLine moves to the next content, which must be on a later line than the thing that has just been read.
func (p *parser) finishLine(thing string) {
	p.first = false
	p.skip()
	if p.first {
		return
	}
	if p.atIndicator(':') {
		p.failAtColon()
	}
	hint := ""
	if thing == "the value" {
		hint = "if all of it is one text, put quotes around the whole"
	}
	p.fail(p.pos, "there is more on the line after "+thing, hint)
}

// send emits e.
func (p *parser) send(e *Event) {
	p.h.Step(1)
	p.event = *e
	p.emit(&p.event)
}

// open emits the start of a collection.
func (p *parser) open(kind Kind, style Style, start, indicator int, properties Properties) {
	if p.depth >= p.h.Limits.Nesting {
		e := value.Exceeded(source.NestingLimit, "nesting limit exceeded: the data is nested more than %d deep", p.h.Limits.Nesting)
		e.At = p.file.At(p.character(start))
		value.Abort(e)
	}
	p.depth++
	p.send(&Event{Kind: kind, Style: style, Span: source.NewSpan(start, start), Indicator: source.Pos(indicator), Properties: properties})
}

// close emits the end of the innermost collection.
func (p *parser) close() {
	p.depth--
	p.send(&Event{Kind: End, Span: source.NewSpan(p.end, p.end), Indicator: noIndicator})
}

// sendEmpty emits a node that is left out, after the latest thing that is written.
func (p *parser) sendEmpty(indicator int, properties Properties) {
	p.send(&Event{Kind: Scalar, Span: source.NewSpan(p.end, p.end), Indicator: source.Pos(indicator), Properties: properties, Verbatim: true})
}

// character returns the span of the character at i.
func (p *parser) character(i int) source.Span {
	_, size := utf8.DecodeRuneInString(p.text[i:])
	return source.NewSpan(i, i+size)
}

// errorAt makes the error for the character at i. The hint may be empty.
func (p *parser) errorAt(i int, message, hint string) *source.Error {
	e := p.file.Errorf(p.character(i), "%s", message)
	e.Hint = hint
	return e
}

func (p *parser) fail(i int, message, hint string) { value.Abort(p.errorAt(i, message, hint)) }

// failAtStructure is fail at pos, for a fault whose cause may lie a little earlier: a no-break space in pasted text, which
// makes a plain scalar of what looks like a field or an item.
func (p *parser) failAtStructure(message, hint string) {
	const noBreakSpace, reach = "\u00A0", 1000
	e, start := p.errorAt(p.pos, message, hint), max(p.pos-reach, 0)
	before := p.text[start:p.pos]
	if i := max(strings.LastIndex(before, ":"+noBreakSpace), strings.LastIndex(before, "-"+noBreakSpace)); i >= 0 {
		e.WithNote(p.file.At(p.character(start+i+1)), "this is a no-break space (U+00A0)").WithHint("it looks like a space but is not one; type it again")
	}
	value.Abort(e)
}

func (p *parser) failAtColon() {
	p.failAtStructure("mapping values are not allowed here", "check the indentation, and quote any value that has `: ` in it")
}

func (p *parser) failAtTab(i int) {
	p.fail(i, "found character that cannot start a line's content: a tab", "YAML is indented with spaces, not tabs")
}

func (p *parser) failAtComplexKey(i int) {
	p.fail(i, "a key must be text, and this is a list or a mapping", "put quotes around a value that starts with `{{` or `[`")
}
