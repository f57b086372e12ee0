package docx

import (
	"encoding/xml"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

// Two characters that XML cannot hold mark the places where the function text may put a separator.
const (
	paragraphEnd = "\x00"
	// runEnd stands between two runs, where the second starts with the punctuation that ends a word. Upstream's reader
	// puts a space there, as after every run, and Stof's own tests expect it of text() without a separator.
	runEnd = "\x01"
)

// textReader gathers what a reader of the body sees, from the tokens of the main part.
type textReader struct {
	out *value.Buffer
	// open holds the elements around the token at hand, and skipFrom, unless it is zero, how many of them were open
	// when one began whose content is not shown.
	open     []xml.Name
	skipFrom int
	inBody   bool
	// paragraphs holds those that are open. A text box puts one inside another; the first is for stray text.
	paragraphs []*paragraph
}

// paragraph is the text so far of one paragraph, and that of the finished ones inside it, which follow it.
type paragraph struct{ own, inner value.Buffer }

func newTextReader(out *value.Buffer) *textReader {
	r := &textReader{out: out}
	r.beginParagraph()
	return r
}

func (r *textReader) visit(token xml.Token) {
	switch token := token.(type) {
	case xml.StartElement:
		r.open = append(r.open, token.Name)
		r.inBody = r.inBody || isWord(token.Name, "body")
		if r.inBody && r.skipFrom == 0 {
			r.start(token)
		}
	case xml.CharData:
		if r.inBody && r.skipFrom == 0 && isText(r.open[len(r.open)-1]) {
			r.add(value.StringView(token))
		}
	case xml.EndElement:
		if r.inBody && r.skipFrom == 0 && isWord(token.Name, "p") {
			r.endParagraph()
		}
		if len(r.open) == r.skipFrom {
			r.skipFrom = 0
		}
		r.open = r.open[:len(r.open)-1]
		r.inBody = r.inBody && !isWord(token.Name, "body")
	}
}

func isText(name xml.Name) bool {
	return isWord(name, "t") || name.Local == "t" && strings.HasSuffix(name.Space, "/math")
}

// inside tells whether the element that is some levels above the one at hand has a name.
func (r *textReader) inside(levels int, name string) bool {
	return len(r.open) > levels && isWord(r.open[len(r.open)-1-levels], name)
}

func (r *textReader) start(element xml.StartElement) {
	switch name := element.Name; {
	case name.Local == "Fallback" && strings.Contains(name.Space, "markup-compatibility"), // it repeats the choice before it
		isWord(name, "del"), isWord(name, "moveFrom"), isWord(name, "rt"):
		r.skipFrom = len(r.open)
	case isWord(name, "vanish") && r.inside(2, "r") && !slices.Contains([]string{"0", "false", "off"}, attribute(element, "val")):
		r.skipFrom = len(r.open) - 2 // the rest of the run
	case isWord(name, "p"):
		r.beginParagraph()
	case r.inside(1, "r") && isWord(name, name.Local):
		r.add(character(element))
	}
}

// character returns the text of an element of a run that stands for one character, or "".
func character(element xml.StartElement) string {
	switch element.Name.Local {
	case "tab", "ptab":
		return "\t"
	case "br", "cr":
		return "\n"
	case "noBreakHyphen":
		return "-"
	case "sym":
		if code, err := strconv.ParseUint(attribute(element, "char"), 16, 16); err == nil && code >= ' ' {
			return string(rune(code))
		}
	}
	return ""
}

func (r *textReader) add(text string) {
	own := &r.paragraphs[len(r.paragraphs)-1].own
	before, _ := utf8.DecodeLastRune(own.Data)
	first, size := utf8.DecodeRuneInString(text)
	if unicode.IsLetter(before) && unicode.IsPunct(first) && strings.HasPrefix(text[size:], " ") {
		own.Add(runEnd)
	}
	own.Add(text)
}

func (r *textReader) beginParagraph() {
	h := r.out.Heap
	h.Charge(96)
	r.paragraphs = append(r.paragraphs, &paragraph{own: value.Buffer{Heap: h}, inner: value.Buffer{Heap: h}})
}

func (r *textReader) endParagraph() {
	last := len(r.paragraphs) - 1
	ended, to := r.paragraphs[last], r.out
	if last > 1 {
		to = &r.paragraphs[last-1].inner
	}
	r.paragraphs = r.paragraphs[:last]
	r.out.Heap.Scan(len(ended.own.Data) + len(ended.inner.Data))
	if len(ended.own.Data) > 0 {
		to.Add(value.StringView(ended.own.Data))
		to.Add(paragraphEnd)
	}
	to.Add(value.StringView(ended.inner.Data))
}
