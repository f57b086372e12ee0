package format

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// The scanner follows XML 1.0, fifth edition. It is our own because encoding/xml has the narrow names of the fourth,
// refuses version 1.1, neither normalises attributes nor reads their defaults, and gives them no places. It expands
// no entity that a document declares, and fetches nothing.

// XMLTokenKind is what an XMLToken is.
type XMLTokenKind uint8

// The kinds of XMLToken.
const (
	XMLEndOfText XMLTokenKind = iota
	XMLStartTag
	XMLEndTag // an empty-element tag gives a start tag and then this
	XMLCharacters
	XMLComment
	XMLInstruction
)

// XMLToken is one piece of a document. Its strings and attributes last only until the next token is read.
type XMLToken struct {
	Kind XMLTokenKind
	source.Span
	// Name is that of a tag, or the target of an instruction.
	Name string
	// Text is the characters, with references resolved, or the content of a comment or an instruction.
	Text       string
	Attributes []XMLAttribute
}

// XMLAttribute is an attribute of a start tag. Its value has been charged for, and may be kept.
type XMLAttribute struct {
	Name      string
	Value     value.Value
	key, text source.Span
}

const xmlAttributeSize = 48

const xmlSpace = " \t\r\n"

// XMLScanner reads the tokens of a well-formed document, which may have any number of top-level elements. At a fault
// it aborts with a syntax error.
type XMLScanner struct {
	reader
	// Entity is the place of the first entity that the document declares, once the scanner has passed it.
	Entity source.Span

	at         int
	open       []source.Span // the names of the elements that have not ended
	closing    bool          // the latest token was an empty-element tag
	controls   bool          // the document is XML 1.1, in which a reference may name a control character
	scratch    value.Buffer
	attributes []XMLAttribute
	names      map[string]bool // of attributes
	declared   map[string]*xmlAttributeList
}

// ScanXML starts to read in, in the encoding that it declares.
func ScanXML(h *value.Heap, in Input, c *Conventions) *XMLScanner {
	return newXMLScanner(openXML(h, in, c))
}

func newXMLScanner(r reader) *XMLScanner {
	s := &XMLScanner{reader: r, scratch: value.Buffer{Heap: r.h}, names: make(map[string]bool)}
	version, _ := xmlDeclares(r.text, "version")
	s.controls = version == "1.1"
	return s
}

// Fail aborts with a syntax error at a part of the text.
func (s *XMLScanner) Fail(at source.Span, format string, args ...any) {
	s.failAt(int(at.Start), int(at.End), format, args...)
}

func (s *XMLScanner) slice(at source.Span) string { return s.text[at.Start:at.End] }

// take passes word if it comes next.
func (s *XMLScanner) take(word string) bool {
	found := strings.HasPrefix(s.text[s.at:], word)
	if found {
		s.at += len(word)
	}
	return found
}

func (s *XMLScanner) need(word string) {
	if !s.take(word) {
		s.expected(s.at, quoted(word))
	}
}

func (s *XMLScanner) skipSpace() {
	start := s.at
	for s.at < len(s.text) && isXMLSpace(rune(s.text[s.at])) {
		s.at++
	}
	s.h.Scan(s.at - start)
}

func isXMLSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }

func (s *XMLScanner) name() source.Span {
	start := s.at
	s.at += xmlNameLength(s.h, s.text[start:])
	if s.at == start {
		s.expected(start, "a name")
	}
	return source.NewSpan(start, s.at)
}

// Next returns the next token.
func (s *XMLScanner) Next() XMLToken {
	for {
		s.h.Step(1)
		start := s.at
		token, found := s.token()
		if found {
			token.Span = source.NewSpan(start, s.at)
			return token
		}
	}
}

// token reports false for what is no part of the content: a declaration, or white space outside the elements.
func (s *XMLScanner) token() (token XMLToken, found bool) {
	start := s.at
	switch {
	case s.closing:
		s.closing = false
		return s.closeElement(), true
	case start == len(s.text):
		if len(s.open) > 0 {
			name := s.open[len(s.open)-1]
			s.failAt(int(name.Start)-1, int(name.End), "the element %s is never closed", quoted(s.slice(name)))
		}
		return XMLToken{}, true
	case s.text[start] != '<' && len(s.open) == 0 || len(s.open) == 0 && strings.HasPrefix(s.text[start:], "<![CDATA["):
		s.skipSpace()
		if s.at == start {
			s.failAt(start, start+1, "this text stands outside any element")
		}
		return token, false
	case s.text[start] != '<':
		return XMLToken{Kind: XMLCharacters, Text: s.characters('<')}, true
	case s.take("</"):
		return s.endTag(start), true
	case s.take("<!--"):
		return XMLToken{Kind: XMLComment, Text: s.comment(start)}, true
	case s.take("<![CDATA["):
		return XMLToken{Kind: XMLCharacters, Text: s.section(start)}, true
	case s.take("<?"):
		return s.instruction(start), true
	case s.take("<!"):
		s.declaration(start)
		return token, false
	}
	return s.startTag(), true
}

func (s *XMLScanner) comment(start int) string {
	s.at = s.after(start, "<!--", "--", "comment")
	if !s.take(">") {
		s.failAt(s.at-2, s.at, "a comment cannot have `--` inside it")
	}
	return s.text[start+len("<!--") : s.at-len("-->")]
}

// section reads the CDATA section at start.
func (s *XMLScanner) section(start int) string {
	s.at = s.after(start, "<![CDATA[", "]]>", "CDATA section")
	start += len("<![CDATA[")
	text := s.text[start : s.at-len("]]>")]
	if bad := indexRune(s.h, text, isNotXML); bad < len(text) {
		s.badCharacter(start + bad)
	}
	if strings.IndexByte(text, '\r') >= 0 {
		s.h.Charge(len(text))
	}
	return strings.ReplaceAll(text, "\r", "\n")
}

func (s *XMLScanner) instruction(start int) XMLToken {
	target := s.name()
	s.at = s.after(start, "<?", "?>", "processing instruction")
	content := strings.TrimLeft(s.text[target.End:s.at-len("?>")], xmlSpace)
	return XMLToken{Kind: XMLInstruction, Name: s.slice(target), Text: content}
}

func (s *XMLScanner) startTag() XMLToken {
	start := s.at
	s.at++
	name := s.name()
	// An element with only text is no container, so it may stand one level below the limit.
	s.descend(len(s.open), start)
	s.open = append(s.open, name)
	for _, earlier := range s.attributes {
		delete(s.names, earlier.Name)
	}
	s.attributes = s.attributes[:0]
	for {
		s.skipSpace()
		s.closing = s.take("/>")
		if s.closing || s.take(">") {
			break
		}
		attribute := s.attribute()
		if s.names[attribute.Name] {
			s.failAt(start, s.at, "this tag has the attribute %s twice", quoted(attribute.Name))
		}
		s.addAttribute(attribute)
	}
	s.applyDeclarations(name)
	return XMLToken{Kind: XMLStartTag, Name: s.slice(name), Attributes: s.attributes}
}

func (s *XMLScanner) addAttribute(attribute XMLAttribute) {
	const mapEntrySize = 48
	s.attributes = append(grown(s.h, s.attributes, xmlAttributeSize+mapEntrySize), attribute)
	s.names[attribute.Name] = true
}

func (s *XMLScanner) attribute() XMLAttribute {
	if xmlNameLength(s.h, s.text[s.at:]) == 0 {
		s.expected(s.at, "an attribute or `>`")
	}
	key := s.name()
	s.skipSpace()
	s.need("=")
	s.skipSpace()
	start := s.at
	v := s.attributeValue()
	return XMLAttribute{s.slice(key), v, key, source.NewSpan(start, s.at)}
}

func (s *XMLScanner) attributeValue() value.Value {
	start := s.at
	if !s.take(`"`) && !s.take("'") {
		s.expected(start, "a value in quotes")
	}
	text := s.characters(rune(s.text[start]))
	if !s.take(s.text[start : start+1]) {
		s.failAt(start, start+1, "this quote is never closed")
	}
	return s.h.NewStr(text)
}

func (s *XMLScanner) endTag(start int) XMLToken {
	name := s.slice(s.name())
	s.skipSpace()
	s.need(">")
	if len(s.open) == 0 {
		s.failAt(start, s.at, "the end tag %s closes nothing", quoted(name))
	}
	if opened := s.open[len(s.open)-1]; s.slice(opened) != name {
		value.Abort(s.errorAt(start, s.at, "expected the end of %s, but found that of %s", quoted(s.slice(opened)), quoted(name)).
			WithNote(s.location(int(opened.Start)-1, int(opened.Start)), "the element starts here"))
	}
	return s.closeElement()
}

func (s *XMLScanner) closeElement() XMLToken {
	last := len(s.open) - 1
	name := s.slice(s.open[last])
	s.open = s.open[:last]
	return XMLToken{Kind: XMLEndTag, Name: name}
}

// characters reads up to stop, which is `<` in content and the quote in an attribute. There, bare white space of any
// kind is a space.
func (s *XMLScanner) characters(stop rune) string {
	inAttribute := stop != '<'
	special := func(r rune) bool {
		return r == stop || r == '&' || r == '<' || r == '>' || r == '\r' || r < ' ' && inAttribute || isNotXML(r)
	}
	start := s.at
	s.scratch.Data = s.scratch.Data[:0]
	for {
		from := s.at
		s.at += indexRune(s.h, s.text[from:], special)
		ended := s.at == len(s.text) || rune(s.text[s.at]) == stop
		if ended && from == start {
			return s.text[start:s.at]
		}
		s.scratch.Add(s.text[from:s.at])
		if ended {
			return value.StringView(s.scratch.Data)
		}
		addRune(&s.scratch, s.specialCharacter(inAttribute))
	}
}

func (s *XMLScanner) specialCharacter(inAttribute bool) rune {
	at := s.at
	s.at++
	switch c := rune(s.text[at]); {
	case c == '&':
		return s.reference(at)
	case c == '<':
		s.failAt(at, at+1, "an attribute cannot hold `<`; write &lt;, or close its quote")
	case c == '>' && !inAttribute && strings.HasSuffix(s.text[:at], "]]"):
		s.failAt(at-2, at+1, "`]]>` ends no CDATA section here; write ]]&gt;")
	case c == '>':
		return c
	case isXMLSpace(c) && inAttribute:
		return ' '
	case c == '\r':
		return '\n'
	}
	s.badCharacter(at)
	return 0
}

func (s *XMLScanner) badCharacter(at int) {
	r, size := utf8.DecodeRuneInString(s.text[at:])
	s.failAt(at, at+size, "XML cannot hold the character %U", r)
}

// isNotXML tells whether r is no character of XML 1.0.
func isNotXML(r rune) bool { return r < ' ' && !isXMLSpace(r) || r == 0xFFFE || r == 0xFFFF }

// reference reads on from the ampersand at start.
func (s *XMLScanner) reference(start int) rune {
	if s.take("#") {
		return s.numberedCharacter(start)
	}
	for i, name := range [...]string{"lt;", "gt;", "amp;", "apos;", "quot;"} {
		if s.take(name) {
			return rune(`<>&'"`[i])
		}
	}
	s.at += xmlNameLength(s.h, s.text[s.at:])
	s.take(";")
	value.Abort(s.errorAt(s.at-1, s.at, "invalid character entity %s", source.Clip(s.text[start:s.at], 40)).
		WithHint("write & as &amp;; only numbered characters and the five entities of XML itself are read"))
	return 0
}

// numberedCharacter also joins the two halves in which programs that think in UTF-16 write some characters.
func (s *XMLScanner) numberedCharacter(start int) rune {
	r := s.number(start)
	if utf16.IsSurrogate(r) {
		end, low := s.at, rune(0)
		if s.take("&#") {
			low = s.number(end)
		}
		r = utf16.DecodeRune(r, low)
		if r == utf8.RuneError {
			s.failAt(start, end, halfOfPair, source.Clip(s.text[start:end], 40))
		}
	}
	isAllowedControl := s.controls && 0 < r && r < ' '
	if r > utf8.MaxRune || isNotXML(r) && !isAllowedControl {
		s.failAt(start, s.at, "XML cannot hold the character %U", r)
	}
	return r
}

func (s *XMLScanner) number(start int) rune {
	base := 10
	if s.take("x") {
		base = 16
	}
	from := s.at
	s.at += indexRune(s.h, s.text[from:], func(r rune) bool { return !isASCIIAlphanumeric(r) })
	n, err := strconv.ParseUint(s.text[from:s.at], base, 31)
	if err != nil || !s.take(";") {
		s.failAt(start, s.at, "a numbered character is written as in &#233; or &#xE9;")
	}
	return rune(n)
}

// xmlNameLength returns the length of the name that text starts with, or 0.
func xmlNameLength(h *value.Heap, text string) int {
	if first, _ := utf8.DecodeRuneInString(text); !startsXMLName(first) {
		return 0
	}
	return indexRune(h, text, func(r rune) bool { return !continuesXMLName(r) })
}

func startsXMLName(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_' || r == ':'
	}
	for _, letters := range [...][2]rune{
		{0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D}, {0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F},
		{0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
	} {
		if r <= letters[1] {
			return r >= letters[0]
		}
	}
	return false
}

func continuesXMLName(r rune) bool {
	return startsXMLName(r) || '0' <= r && r <= '9' || r == '-' || r == '.' || r == 0xB7 ||
		0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}
