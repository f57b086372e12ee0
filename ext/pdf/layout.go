package pdf

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"example.com/weft/internal/core/value"
)

// glyphPlace is where a glyph stands on the page.
type glyphPlace struct {
	start, end point
	direction  point   // of writing, with the length one
	size       float64 // of its font, or zero if the file has set none
}

// layout turns the glyphs of one page into lines and words. A file need not hold any spaces or line ends, so they are
// told from the gap between each glyph and the one that was drawn before it.
type layout struct {
	out       *value.Buffer
	started   bool
	last      glyphPlace
	lastText  int  // where the text of the last glyph starts in out
	blockEnds bool // a text object has ended since then
}

// The gaps that count, as parts of the font's size. Kerning stays under a tenth, and TeX's thin space is a sixth.
const (
	wordGap = 0.1
	lineGap = 0.6
)

func (l *layout) endBlock() { l.blockEnds = true }

// finish ends the last line, and tells whether the page has any text.
func (l *layout) finish() bool {
	if l.started && l.blockEnds {
		l.out.AddByte('\n')
	}
	return l.started
}

func (l *layout) add(text string, at glyphPlace) {
	if !l.started && text == "" {
		return
	}
	if l.started && l.joinAccent(text, at) {
		return
	}
	switch gap := l.gapBefore(at); {
	case gap == '\n' && l.isHyphenated(text):
		l.out.Data = l.out.Data[:l.lastText]
	case gap == '\n', gap == ' ' && !l.touchesSpace(text):
		l.out.AddByte(gap)
	}
	l.started, l.last, l.lastText, l.blockEnds = true, at, len(l.out.Data), false
	if first, _ := utf8.DecodeRuneInString(text); 'ﬀ' <= first && first <= 'ﬆ' && len(text) == 3 {
		text = norm.NFKC.String(text) // a reader sees the letters of a ligature
	}
	l.out.Add(text)
}

// gapBefore returns the space or line end that separates a glyph from the last, or zero.
func (l *layout) gapBefore(at glyphPlace) byte {
	size := max(at.size, l.last.size)
	move := at.start.minus(l.last.end)
	switch along := move.along(l.last.direction); {
	case !l.started:
		return 0
	case size == 0 && l.blockEnds:
		return '\n'
	case size == 0:
		return 0
	case math.Abs(move.across(l.last.direction)) > lineGap*size || at.direction.along(l.last.direction) < 0.5:
		return '\n'
	case along > wordGap*size:
		return ' '
	case along < -1.5*size && l.blockEnds:
		return '\n'
	case along < -1.5*size:
		return ' '
	}
	return 0
}

// isHyphenated tells whether the line so far ends in a word that was cut, and goes on with text.
func (l *layout) isHyphenated(text string) bool {
	hyphen := value.StringView(l.out.Data[l.lastText:])
	before, _ := utf8.DecodeLastRune(l.out.Data[:l.lastText])
	after, _ := utf8.DecodeRuneInString(text)
	return (hyphen == "-" || hyphen == "\u2010" || hyphen == "\u00ad") && unicode.IsLetter(before) && unicode.IsLower(after)
}

func (l *layout) touchesSpace(text string) bool {
	before, _ := utf8.DecodeLastRune(l.out.Data)
	after, _ := utf8.DecodeRuneInString(text)
	return unicode.IsSpace(before) || unicode.IsSpace(after)
}

// joinAccent makes one character of a letter and an accent that is drawn over it, as TeX does, in either order.
func (l *layout) joinAccent(text string, at glyphPlace) bool {
	letter, mark, place := text, combiningMark(value.StringView(l.out.Data[l.lastText:])), at
	if mark == "" {
		letter, mark, place = value.StringView(l.out.Data[l.lastText:]), combiningMark(text), l.last
	}
	base, length := utf8.DecodeRuneInString(letter)
	move := at.start.minus(l.last.end)
	overlaps := move.along(at.direction) < -0.2*at.size && at.end.minus(l.last.start).along(at.direction) > 0
	if mark == "" || length != len(letter) || !unicode.IsLetter(base) || !overlaps || math.Abs(move.across(at.direction)) > at.size {
		return false
	}
	if base == 'ı' {
		base = 'i'
	}
	l.out.Data = l.out.Data[:l.lastText]
	l.out.Add(norm.NFC.String(string(base) + mark))
	l.last = place
	return true
}

// combiningMark returns the mark that an accent stands for when it is drawn over a letter, or "".
func combiningMark(accent string) string {
	const (
		accents = "`´ˆ˜¯˘˙¨˚˝ˇ¸˛"
		marks   = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328"
	)
	at := strings.Index(accents, accent)
	if at < 0 || utf8.RuneCountInString(accent) != 1 {
		return ""
	}
	return marks[2*utf8.RuneCountInString(accents[:at]):][:2]
}
