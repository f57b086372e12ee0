package syntax

import (
	"strings"

	"example.com/weft/internal/core/source"
)

// A `"""` string is scanned as a template is, in pieces around its holes. Its layout is settled once all the pieces
// are known, since the indentation to remove stands before the closing quotes.

const tripleQuote = `"""`

// tripleAt tells whether a `"""` string opens at i. Three quotes may also be an empty string that touches a quoted
// field name, as in `a: """b": 1`.
func (s *scanner) tripleAt(i int) bool {
	if !strings.HasPrefix(s.text[i:], tripleQuote) {
		return false
	}
	if strings.Contains(s.text[i+len(tripleQuote):], tripleQuote) {
		return true
	}
	var key token
	return s.byteAt(s.stringEnd(&key, i+2)) != ':'
}

// tripleEnd scans a piece of a `"""` string whose text starts at i.
func (s *scanner) tripleEnd(t *token, i int) int {
	t.flags |= inTriple
	for ; i < len(s.text); i++ {
		switch rest := s.text[i:]; {
		case strings.HasPrefix(rest, tripleQuote):
			t.kind = tTemplate
			return i + len(tripleQuote)
		case strings.HasPrefix(rest, "${"):
			t.kind = tHole
			return i + 2
		case strings.HasPrefix(rest, `\${`):
			i += 2
		}
	}
	t.kind = tOpenString
	return len(s.text)
}

// tripleLine is a line of a `"""` string, or the part of one that lies in one piece.
type tripleLine struct {
	text   string
	at     source.Pos
	piece  int
	starts bool // it follows a line break
	blank  bool // it is a whole line, of nothing but white space
}

func (l tripleLine) indent() string {
	return l.text[:len(l.text)-len(strings.TrimLeft(l.text, " \t"))]
}

func (p *parser) tripleLines(pieces []source.Span) []tripleLine {
	var lines []tripleLine
	for i, piece := range pieces {
		at := piece.Start
		for raw := range strings.SplitSeq(p.file.Slice(piece), "\n") {
			p.file.Poll()
			line := tripleLine{text: raw, at: at, piece: i, starts: at > piece.Start}
			at += source.Pos(len(raw) + 1)
			broken := at <= piece.End
			if broken {
				line.text = strings.TrimSuffix(raw, "\r")
			}
			whole := (line.starts || i == 0) && (broken || i == len(pieces)-1)
			line.blank = whole && line.indent() == line.text
			lines = append(lines, line)
		}
	}
	return lines
}

// tripleTexts returns the values of the pieces of a `"""` string, without their layout.
func (p *parser) tripleTexts(pieces []source.Span) []string {
	lines := p.tripleLines(pieces)
	opensWithBreak := len(lines) > 1 && lines[0].text == "" && lines[1].starts
	var indent string
	if last := lines[len(lines)-1]; last.starts && last.blank {
		indent, lines = last.text, lines[:len(lines)-1]
	} else {
		indent = commonIndent(lines)
	}
	texts := make([]strings.Builder, len(pieces))
	for i, line := range lines {
		out := &texts[line.piece]
		if line.starts && (i > 1 || !opensWithBreak) {
			out.WriteByte('\n')
		}
		if line.blank {
			continue
		}
		text := line.text
		if line.starts {
			text = p.outdent(line, indent)
		}
		out.WriteString(strings.ReplaceAll(text, `\${`, "${"))
	}
	values := make([]string, len(texts))
	for i := range texts {
		values[i] = texts[i].String()
	}
	return values
}

func (p *parser) outdent(line tripleLine, indent string) string {
	text, ok := strings.CutPrefix(line.text, indent)
	if !ok {
		at := line.at + source.Pos(len(line.indent()))
		p.report(p.file.Errorf(source.Span{Start: at, End: at}, "this line is indented less than the `\"\"\"` that ends its string").
			WithHint("start each line with the same white space as the closing quotes, or move those to the left"))
	}
	return text
}

func commonIndent(lines []tripleLine) string {
	common, first := "", true
	for _, line := range lines {
		if !line.starts || line.blank {
			continue
		}
		indent := line.indent()
		if first {
			common, first = indent, false
		}
		n := 0
		for n < len(common) && n < len(indent) && common[n] == indent[n] {
			n++
		}
		common = common[:n]
	}
	return common
}
