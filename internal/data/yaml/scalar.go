package yaml

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// leaf reads the alias, quoted scalar or plain scalar at pos into e.
func (p *parser) leaf(e *Event, parent int, inFlow bool) {
	switch c := p.at(p.pos); c {
	case '*':
		p.alias(e)
	case '\'', '"':
		p.quoted(e, c)
	case ',', ']', '}', '|', '>', '%', '@', '`':
		p.failAtStart()
	case '-', '?':
		if isBlank(p.at(p.pos+1)) || c == '-' && p.endsPlain(p.pos+1, inFlow) {
			p.failAtStart()
		}
		p.plain(e, parent, inFlow)
	default:
		p.plain(e, parent, inFlow)
	}
	p.end, p.first = p.pos, false
}

func (p *parser) failAtStart() {
	p.fail(p.pos, fmt.Sprintf("a value without quotes cannot start with %q here", p.at(p.pos)), "if it is text, put it in quotes")
}

// sendLeaf emits a scalar or an alias.
func (p *parser) sendLeaf(e *Event) {
	if e.Kind == Alias && e.hasProperties() {
		p.fail(int(e.At.Start), "an alias cannot have an anchor or a tag of its own", "")
	}
	p.send(e)
}

// takeScratch makes what has been gathered in scratch the text of e.
func (p *parser) takeScratch(e *Event) {
	p.h.Charge(len(p.scratch.Data))
	e.Text, e.Verbatim = string(p.scratch.Data), false
	p.scratch.Data = p.scratch.Data[:0]
}

// addLineEnds adds n line ends to scratch.
func (p *parser) addLineEnds(n int) {
	for range n {
		p.scratch.AddByte('\n')
	}
}

// fold adds what a line end with some empty lines after it stands for: a space, or else those lines.
func (p *parser) fold(emptyLines int) {
	if emptyLines == 0 {
		p.scratch.AddByte(' ')
	}
	p.addLineEnds(emptyLines)
}

// nextLine looks from the line end at i for a line that is not empty. It returns where that line and its content start.
func (p *parser) nextLine(i int) (line, content, emptyLines int) {
	for {
		line, content = i+1, p.afterSpaces(i+1)
		p.h.Scan(content - line)
		if p.at(content) != '\n' {
			return line, content, emptyLines
		}
		p.h.Step(1)
		i = content
		emptyLines++
	}
}

// endsPlain tells whether the character at i makes an indicator of a colon before it.
func (p *parser) endsPlain(i int, inFlow bool) bool {
	return isBlank(p.at(i)) || inFlow && isFlowIndicator(p.at(i))
}

// plainLine returns where the plain text from start ends on its line, and where the thing that ends it stands.
func (p *parser) plainLine(start int, inFlow bool) (end, stop int) {
	text := p.text
scan:
	for stop = start; stop < len(text); stop++ {
		switch text[stop] {
		case '\n':
			break scan
		case ':':
			if p.endsPlain(stop+1, inFlow) {
				break scan
			}
		case '#':
			if isBlank(text[stop-1]) {
				break scan
			}
		case ',', '[', ']', '{', '}':
			if inFlow {
				break scan
			}
		}
	}
	p.h.Scan(stop - start)
	end = stop
	for end > start && isSpace(text[end-1]) {
		end--
	}
	return end, stop
}

// plain reads a scalar without quotes, which goes on over each later line that is indented more than parent.
func (p *parser) plain(e *Event, parent int, inFlow bool) {
	start := p.pos
	end, stop := p.plainLine(start, inFlow)
	e.Kind, e.Text, e.Verbatim = Scalar, p.text[start:end], true
	for p.at(stop) == '\n' {
		line, content, emptyLines := p.nextLine(stop)
		if !inFlow && p.indentAt(line) <= parent || p.isBoundary(line) {
			break
		}
		nextEnd, nextStop := p.plainLine(content, inFlow)
		if nextEnd == content {
			break
		}
		if len(p.scratch.Data) == 0 {
			p.scratch.Add(e.Text)
		}
		p.h.Step(1)
		p.fold(emptyLines)
		p.scratch.Add(p.text[content:nextEnd])
		end, stop, p.line = nextEnd, nextStop, line
	}
	if len(p.scratch.Data) > 0 {
		p.takeScratch(e)
	}
	e.Span, p.pos = source.NewSpan(start, end), end
}

// quoted reads a scalar in single or double quotes.
func (p *parser) quoted(e *Event, quote byte) {
	start := p.pos
	e.Kind, e.Style, e.Verbatim = Scalar, SingleQuoted, true
	if quote == '"' {
		e.Style = DoubleQuoted
	}
	p.pos++
	for {
		run := p.quotedRun(quote)
		switch c := p.at(p.pos); {
		case c == 0:
			p.fail(start, "found unexpected end of stream: this string has no closing quote", "")
		case c == '\n':
			p.scratch.Add(strings.TrimRight(run, " \t"))
			p.fold(p.nextQuotedLine(start))
		case c == '\\':
			p.scratch.Add(run)
			p.escape(start)
		case c == '\'' && p.at(p.pos+1) == '\'':
			p.scratch.Add(run)
			p.scratch.AddByte('\'')
			p.pos += len("''")
		default:
			e.Text = run
			if !e.Verbatim {
				p.scratch.Add(run)
				p.takeScratch(e)
			}
			p.pos++
			e.Span = source.NewSpan(start, p.pos)
			p.allowQuotedOnly(start, p.pos)
			return
		}
		e.Verbatim = false
	}
}

// quotedRun reads the characters that stand for themselves.
func (p *parser) quotedRun(quote byte) string {
	text, i := p.text, p.pos
	for i < len(text) && text[i] != quote && text[i] != '\n' && (text[i] != '\\' || quote == '\'') {
		i++
	}
	run := text[p.pos:i]
	p.h.Step(1 + len(run)/64)
	p.pos = i
	return run
}

// nextQuotedLine moves from a line end to the next content of the string that opened at start.
func (p *parser) nextQuotedLine(start int) (emptyLines int) {
	p.line, p.pos, emptyLines = p.nextLine(p.pos)
	if p.pos < len(p.text) && p.isBoundary(p.line) {
		e := p.errorAt(start, "this string has no closing quote", "")
		value.Abort(e.WithNote(p.file.At(p.character(p.pos)), "the document ends here"))
	}
	return emptyLines
}

// escape reads the escape at pos, in the string that opened at start.
func (p *parser) escape(start int) {
	const letters, meanings = "0abt\tnvfre \"/\\", "\x00\a\b\t\t\n\v\f\r\x1b \"/\\"
	p.pos++
	var r rune
	switch c := p.at(p.pos); c {
	case 0:
		return
	case '\n':
		p.addLineEnds(p.nextQuotedLine(start))
		return
	case 'x':
		r = p.hexadecimal(2)
	case 'u':
		r = p.hexadecimal(4)
	case 'U':
		r = p.hexadecimal(8)
	case 'N':
		r = '\u0085'
	case '_':
		r = '\u00A0'
	case 'L':
		r = '\u2028'
	case 'P':
		r = '\u2029'
	default:
		i := strings.IndexByte(letters, c)
		if i < 0 {
			p.fail(p.pos-1, "this is not an escape of YAML", `write a backslash as \\, or put the text in single quotes`)
		}
		r = rune(meanings[i])
	}
	p.pos++
	p.scratch.Reserve(utf8.UTFMax)
	p.scratch.Data = utf8.AppendRune(p.scratch.Data, r)
}

// hexadecimal reads the digits after the letter at pos, and stops on the last. It joins a surrogate pair, as in JSON.
func (p *parser) hexadecimal(digits int) rune {
	start := p.pos + 1
	r := p.codePoint(digits)
	if digits == 4 && utf16.IsSurrogate(r) && strings.HasPrefix(p.text[p.pos+1:], `\u`) {
		p.pos += len(`\u`)
		if pair := utf16.DecodeRune(r, p.codePoint(4)); pair != utf8.RuneError {
			return pair
		}
	}
	if !utf8.ValidRune(r) {
		p.fail(start, "found invalid Unicode character escape", "half of a surrogate pair is no character by itself, and the last character is U+10FFFF")
	}
	return r
}

func (p *parser) codePoint(digits int) rune {
	text := p.text[p.pos+1 : min(p.pos+1+digits, len(p.text))]
	code, err := strconv.ParseUint(text, 16, 32)
	if err != nil || len(text) < digits {
		p.fail(p.pos-1, fmt.Sprintf("%d hexadecimal digits must follow \\%c", digits, p.at(p.pos)), `write a backslash as \\, or put the text in single quotes`)
	}
	p.pos += digits
	return rune(code)
}
