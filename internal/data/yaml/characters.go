package yaml

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// chunk is how many bytes are handled between two looks at the budget.
const chunk = 64 << 10

// checkCharacters refuses the control characters, and makes each CR a line end like any other.
func (p *parser) checkCharacters() {
	if strings.IndexByte(p.text, '\r') >= 0 {
		p.h.Charge(len(p.text))
		p.text = strings.ReplaceAll(p.text, "\r", "\n")
	}
	p.quotedOnly = len(p.text)
	for start := 0; start < len(p.text); start += chunk {
		piece := p.text[start:min(start+chunk, len(p.text))]
		p.h.Scan(len(piece))
		for i := range len(piece) {
			switch c := piece[i]; {
			case c-' ' < 0x7F-' ' || c == '\n' || c == '\t':
			case c < ' ':
				p.failAtCharacter(start + i)
			case start+i < p.quotedOnly && p.isQuotedOnly(start+i):
				p.quotedOnly = start + i
			}
		}
	}
}

// isQuotedOnly tells whether a character starts at i that JSON allows in a string, and YAML therefore only in quotes.
func (p *parser) isQuotedOnly(i int) bool {
	if c := p.text[i]; c != 0x7F && c != 0xC2 && c != 0xEF {
		return false
	}
	r, _ := utf8.DecodeRuneInString(p.text[i:])
	return r < 0xA0 && r != 0x85 || r == 0xFFFE || r == 0xFFFF
}

// allowQuotedOnly lets such characters stand from start to end, and in no text before that has not been allowed them.
func (p *parser) allowQuotedOnly(start, end int) {
	p.refuseQuotedOnlyBefore(start)
	if p.quotedOnly >= end {
		return
	}
	p.quotedOnly = end
	for p.quotedOnly < len(p.text) && !p.isQuotedOnly(p.quotedOnly) {
		p.quotedOnly++
	}
	p.h.Scan(p.quotedOnly - end)
}

func (p *parser) refuseQuotedOnlyBefore(end int) {
	if p.quotedOnly < end {
		p.failAtCharacter(p.quotedOnly)
	}
}

func (p *parser) failAtCharacter(i int) {
	r, _ := utf8.DecodeRuneInString(p.text[i:])
	p.fail(i, fmt.Sprintf("YAML cannot hold the character %U; in double quotes, write it as \\u%04x", r, r), "")
}
