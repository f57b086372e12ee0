package format

import (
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
	e.enterKey(name)
	if !e.isName(name) {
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
	attributes, _ := o.Get(xmlAttributes)
	text, _ := o.Get(xmlText)
	if attributed && o.Len() == 2 && !attributes.IsList() && text.Str() != "" && !text.IsMarked() {
		e.enterKey(xmlText)
		e.text(text)
		e.leave()
		return
	}
	start := len(e.out.Data)
	for name, v := range o.Fields {
		switch {
		case !attributed || name != xmlAttributes:
			e.field(name, v, depth+1)
		case v.IsList():
			e.field(name, e.out.Heap.ListOf(v.List().Items()[1:]...).Value(), depth+1)
		}
	}
	if len(e.out.Data) > start {
		e.newLine(depth)
	}
}

// attributesIn returns the attributes that the field of that name holds, or nil if it stands for elements alone.
func attributesIn(field value.Value) *value.Object {
	shared := field.IsList() && field.List().Len() > 1
	if shared {
		field = field.List().At(0)
	}
	o := field.Object()
	if o == nil || o.Len() == 0 {
		return nil
	}
	if _, first, _ := o.At(0); first.IsMarked() != shared {
		return nil
	}
	return o
}

// attributes writes the field in which the decoder puts attributes, if o has it and it is fit for that.
func (e *xmlEncoder) attributes(o *value.Object) bool {
	held, _ := o.Get(xmlAttributes)
	attributes := attributesIn(held)
	if e.c.XMLFragments || attributes == nil {
		return false
	}
	for name, v := range attributes.Fields {
		e.out.Heap.Step(1)
		if v.In(compoundKinds) || !e.isName(name) {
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
	return r == '\r' || r == '<' || r == '>' || r == '&' || isNotXML(r)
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
		s = s[end+size:]
		if size > 0 {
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

// isName tells whether name can be that of an element or an attribute, with at most one prefix.
func (e *xmlEncoder) isName(name string) bool {
	isPart := func(part string) bool {
		return part != "" && !strings.Contains(part, ":") && xmlNameLength(e.out.Heap, part) == len(part)
	}
	prefix, local, prefixed := strings.Cut(name, ":")
	return isPart(prefix) && (!prefixed || isPart(local))
}
