package format

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// xmlDeclares returns the version or the encoding that the XML declaration of text gives, and its offset.
func xmlDeclares(text, what string) (setting string, offset int) {
	head, _, _ := strings.Cut(text[:min(len(text), 256)], "?>")
	_, rest, found := strings.Cut(head, what)
	if !found || !strings.HasPrefix(strings.TrimLeft(head, xmlSpace), "<?xml") {
		return "", 0
	}
	rest = strings.TrimLeft(rest, xmlSpace+`="'`)
	return rest[:max(strings.IndexAny(rest, `"'`), 0)], len(head) - len(rest)
}

// openXML is open for a text that may declare its encoding, which then is no guess.
func openXML(h *value.Heap, in Input, c *Conventions) reader {
	text := value.StringView(in.Data)
	name, start := xmlDeclares(text, "encoding")
	spelling := encodingSpelling(name)
	if name == "" || strings.HasPrefix(spelling, "utf") || strings.HasSuffix(spelling, "ascii") || value.IsASCII(text) {
		return open(h, in, c)
	}
	if utf8.ValidString(text) {
		// Text in a code page is hardly ever valid UTF-8, whereas editors often save a file anew and leave its first line.
		r := open(h, in, c)
		c.warn(r.errorAt(start, start+len(name), "the file declares the encoding %s, but was read as the UTF-8 that it seems to be", quoted(name)))
		return r
	}
	page := codePage(spelling)
	if page == nil {
		r := reader{name: in.Name, text: strings.ToValidUTF8(text[:start+len(name)], "\uFFFD")}
		value.Abort(r.errorAt(start, start+len(name), "the encoding %s cannot be read", quoted(name)).WithHint("save the file as UTF-8"))
	}
	return openCodePage(h, in, c, page)
}

// encodingSpelling returns a name in lower case, without punctuation.
func encodingSpelling(name string) string {
	return strings.Map(func(r rune) rune {
		if !isASCIIAlphanumeric(r) {
			return -1
		}
		return r | 0x20
	}, name)
}

// codePage returns the encoding of one byte a character that has a name, or nil.
func codePage(spelling string) *charmap.Charmap {
	switch spelling {
	case "iso88591", "latin1":
		return charmap.Windows1252 // which files so labelled are in
	case "latin2":
		return charmap.ISO8859_2
	case "latin9":
		return charmap.ISO8859_15
	case "tis620", "iso885911":
		return charmap.Windows874
	}
	number, numbered := strings.CutPrefix(spelling, "cp")
	for _, candidate := range charmap.All {
		page, ok := candidate.(*charmap.Charmap)
		if !ok {
			continue
		}
		known := strings.Replace(encodingSpelling(page.String()), "codepage", "", 1)
		if known == spelling || numbered && (known == "windows"+number || known == "ibm"+number) {
			return page
		}
	}
	return nil
}

// xmlAttributeList is what a document type declares about the attributes of one element.
type xmlAttributeList struct {
	defaults []XMLAttribute
	// isTokens has each declared attribute, and tells whether its value is words with any white space between them.
	isTokens map[string]bool
}

// declaration reads on from the `<!` at start. A document type may hold further declarations between brackets.
func (s *XMLScanner) declaration(start int) {
	if s.skipDeclaration(start) == '>' {
		return
	}
	for {
		s.h.Step(1)
		s.skipSpace()
		inner := s.at
		switch {
		case s.take("]"):
			s.skipSpace()
			s.need(">")
			return
		case s.take("<!--"):
			s.at = s.after(inner, "<!--", "-->", "comment")
		case s.take("<?"):
			s.instruction(inner)
		case s.take("<!ATTLIST"):
			s.attributeList(inner)
		case s.take("<!"):
			if s.take("ENTITY") && s.Entity.End == 0 {
				s.Entity = source.NewSpan(inner, s.at)
			}
			s.skipDeclaration(inner)
		case s.take("%"):
			s.name()
			s.need(";")
			s.warnAt(inner, s.at, "this entity is not read, so any default that it declares for an attribute is missing")
		default:
			s.expected(inner, "a declaration or `]`")
		}
	}
}

// skipDeclaration passes the next `>` or `[` that is not between quotes, and returns it.
func (s *XMLScanner) skipDeclaration(start int) byte {
	for {
		s.at += indexRune(s.h, s.text[s.at:], func(r rune) bool { return r == '>' || r == '[' || r == '"' || r == '\'' })
		if s.at == len(s.text) {
			s.failAt(start, start+2, "this declaration is never closed")
		}
		c := s.text[s.at]
		if c == '>' || c == '[' {
			s.at++
			return c
		}
		s.at = s.after(s.at, string(c), string(c), "quote")
	}
}

// attributeList reads the rest of the ATTLIST at start. One that depends on an entity is passed over, with a warning.
func (s *XMLScanner) attributeList(start int) {
	from := s.at
	s.skipDeclaration(start)
	if dependsOnEntity(s.text[from:s.at]) {
		s.warnAt(start, from, "this declaration uses an entity, so any default that it gives an attribute is missing")
		return
	}
	s.at = from
	s.skipSpace()
	element := s.slice(s.name())
	if s.declared == nil {
		s.declared = make(map[string]*xmlAttributeList)
	}
	if s.declared[element] == nil {
		s.h.Charge(512)
		s.declared[element] = &xmlAttributeList{isTokens: make(map[string]bool)}
	}
	for s.skipSpace(); !s.take(">"); s.skipSpace() {
		s.attributeDefinition(s.declared[element])
	}
}

// dependsOnEntity tells whether a declaration has a reference such as %name; or &name; that XML itself does not define.
func dependsOnEntity(declaration string) bool {
	for {
		at := strings.IndexAny(declaration, "%&")
		if at < 0 {
			return false
		}
		declaration = declaration[at+1:]
		rest := strings.TrimLeftFunc(declaration, continuesXMLName)
		switch declaration[:len(declaration)-len(rest)] {
		case "", "lt", "gt", "amp", "apos", "quot":
		default:
			if strings.HasPrefix(rest, ";") {
				return true
			}
		}
	}
}

func (s *XMLScanner) attributeDefinition(list *xmlAttributeList) {
	name := s.slice(s.name())
	s.skipSpace()
	isTokens := !s.take("CDATA")
	s.at += xmlNameLength(s.h, s.text[s.at:])
	s.skipSpace()
	if strings.HasPrefix(s.text[s.at:], "(") {
		s.at = s.after(s.at, "(", ")", "list of choices")
		s.skipSpace()
	}
	var given value.Value
	if !s.take("#REQUIRED") && !s.take("#IMPLIED") {
		s.take("#FIXED")
		s.skipSpace()
		given = s.attributeValue()
	}
	if _, repeated := list.isTokens[name]; repeated {
		return // the first definition counts
	}
	s.h.Charge(4 * xmlAttributeSize)
	list.isTokens[name] = isTokens
	if !given.IsVoid() {
		list.defaults = append(list.defaults, XMLAttribute{Name: name, Value: given})
	}
}

// applyDeclarations gives the latest start tag its defaults, whose place is the tag's name.
func (s *XMLScanner) applyDeclarations(element source.Span) {
	list := s.declared[s.slice(element)]
	if list == nil {
		return
	}
	for _, attribute := range list.defaults {
		s.h.Step(1)
		if !s.names[attribute.Name] {
			attribute.key, attribute.text = element, element
			s.addAttribute(attribute)
		}
	}
	for i, attribute := range s.attributes {
		if list.isTokens[attribute.Name] {
			s.attributes[i].Value = s.joinWords(attribute.Value.Str())
		}
	}
}

// joinWords leaves one space between the words of text, and none around them.
func (s *XMLScanner) joinWords(text string) value.Value {
	joined := value.Buffer{Heap: s.h}
	for word := range strings.SplitSeq(text, " ") {
		s.h.Step(1)
		if word != "" && len(joined.Data) > 0 {
			joined.AddByte(' ')
		}
		joined.Add(word)
	}
	return value.Str(joined.Take())
}
