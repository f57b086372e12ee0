package format

import (
	"encoding/xml"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/value"
)

// The elements that stand in where the data has no name to give.
const (
	xmlRoot = "root"
	xmlItem = "item"
)

type xmlEncoder struct {
	trail
	out *value.Buffer
	c   *Conventions
}

func encodeXML(out *value.Buffer, plain value.Value, c *Conventions) error {
	e := xmlEncoder{out: out, c: c}
	out.Add(`<?xml version="1.0" encoding="UTF-8"?>`)
	if o := plain.Object(); o != nil && (c.XMLFragments || isOneElement(o)) {
		for name, v := range o.Fields {
			e.field(name, v, 0)
		}
	} else {
		e.element(xmlRoot, plain, 0)
	}
	e.newLine(0)
	return nil
}

func isOneElement(o *value.Object) bool {
	_, values, _ := o.Plain()
	return len(values) == 1 && !values[0].IsList()
}

func (e *xmlEncoder) newLine(depth int) {
	if e.c.Indent {
		addIndent(e.out, depth)
	}
}

// field writes one element, or one for each item of a list.
func (e *xmlEncoder) field(name string, v value.Value, depth int) {
	if e.enterKey(name); !e.isName(name) {
		e.refuse("%s cannot be the name of an XML element", quoted(name))
	}
	if v.IsList() && (v.List().Len() > 0 || e.c.Lossy) {
		e.items(name, v.List(), depth)
	} else {
		e.element(name, v, depth)
	}
	e.leave()
}

func (e *xmlEncoder) items(name string, list *value.List, depth int) {
	for i, item := range list.Items() {
		e.enterIndex(i)
		e.element(name, item, depth)
		e.leave()
	}
}

func (e *xmlEncoder) element(name string, v value.Value, depth int) {
	out := e.out
	out.Heap.Step(1)
	e.newLine(depth)
	out.AddByte('<')
	out.Add(name)
	o := v.Object()
	attributed := o != nil && e.attributes(o)
	out.AddByte('>')
	switch {
	case o != nil:
		e.children(o, attributed, depth)
	case v.IsList() && v.List().Len() > 0:
		e.items(xmlItem, v.List(), depth+1)
		e.newLine(depth)
	case !v.IsList():
		e.text(v)
	}
	out.Add("</")
	out.Add(name)
	out.AddByte('>')
}

func (e *xmlEncoder) children(o *value.Object, attributed bool, depth int) {
	if text, ok := o.Get(xmlText); ok && attributed && o.Len() == 2 && text.Str() != "" {
		e.enterKey(xmlText)
		e.text(text)
		e.leave()
		return
	}
	start := len(e.out.Data)
	for name, v := range o.Fields {
		if !attributed || name != xmlAttributes {
			e.field(name, v, depth+1)
		}
	}
	if len(e.out.Data) > start {
		e.newLine(depth)
	}
}

// attributes writes the field in which the decoder puts attributes, if o has it and it is fit for that.
func (e *xmlEncoder) attributes(o *value.Object) bool {
	held, _ := o.Get(xmlAttributes)
	attributes := held.Object()
	if e.c.XMLFragments || attributes == nil || attributes.Len() == 0 {
		return false
	}
	for name, v := range attributes.Fields {
		if e.out.Heap.Step(1); v.In(compoundKinds) || !e.isName(name) {
			return false
		}
	}
	e.enterKey(xmlAttributes)
	for name, v := range attributes.Fields {
		e.enterKey(name)
		e.out.Add(" " + name + `="`)
		e.escaped(v, func(r rune) bool { return r < ' ' || r == '"' || needsXMLEscape(r) })
		e.out.AddByte('"')
		e.leave()
	}
	e.leave()
	return true
}

func needsXMLEscape(r rune) bool {
	return r < ' ' && r != '\n' && r != '\t' || r == '<' || r == '>' || r == '&' || r == 0xFFFE || r == 0xFFFF
}

// text numbers the white space at either end, which would otherwise be read as layout.
func (e *xmlEncoder) text(v value.Value) {
	s := v.Str()
	if s == "" || e.c.XMLFragments {
		e.escaped(v, needsXMLEscape)
		return
	}
	if s[0] <= ' ' {
		e.reference(rune(s[0]))
		s = s[1:]
	}
	if last := len(s) - 1; last >= 0 && s[last] <= ' ' {
		e.escaped(value.Str(s[:last]), needsXMLEscape)
		e.reference(rune(s[last]))
	} else {
		e.escaped(value.Str(s), needsXMLEscape)
	}
}

func (e *xmlEncoder) escaped(v value.Value, needsEscape func(rune) bool) {
	if !v.IsStr() && !v.IsNull() {
		addScalar(e.out, v)
	}
	for s := v.Str(); s != ""; {
		end := indexRune(e.out.Heap, s, needsEscape)
		e.out.Add(s[:end])
		r, size := utf8.DecodeRuneInString(s[end:])
		if s = s[end+size:]; size > 0 {
			e.reference(r)
		}
	}
}

func (e *xmlEncoder) reference(r rune) {
	switch r {
	case '<':
		e.out.Add("&lt;")
	case '>':
		e.out.Add("&gt;")
	case '&':
		e.out.Add("&amp;")
	case '"':
		e.out.Add("&quot;")
	case ' ', '\t', '\n', '\r':
		e.out.Add("&#" + strconv.Itoa(int(r)) + ";")
	default:
		e.refuse("it has the character %U, which XML cannot hold", r)
	}
}

// longestForeignName bounds a name that the tokenizer must be asked about.
const longestForeignName = 1024

// isName tells whether name can be that of an element or an attribute, with at most one prefix.
func (e *xmlEncoder) isName(name string) bool {
	odd := func(r rune) bool {
		return r < utf8.RuneSelf && !isASCIIAlphanumeric(r) && !strings.ContainsRune("_-.:", r)
	}
	if indexRune(e.out.Heap, name, odd) < len(name) {
		return false
	}
	parts := strings.SplitN(name, ":", 3)
	for _, part := range parts {
		if part == "" || part[0] <= '9' || len(parts) > 2 {
			return false
		}
	}
	if value.IsASCII(name) {
		return true
	}
	// Readers disagree on the letters beyond ASCII; the tokenizer has the narrowest of their tables.
	e.out.Heap.Step(16)
	if len(name) > longestForeignName {
		return false
	}
	_, err := xml.NewDecoder(strings.NewReader("<" + name + ">")).RawToken()
	return err == nil
}
