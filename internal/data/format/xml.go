package format

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

func xmlFormat() *Format {
	f := &Format{
		Name: "xml", Aliases: []string{"application/xml"}, Extensions: []string{".xml", ".svg", ".xsd", ".rss", ".atom"},
		MediaType: "text/xml", Untyped: true, Encode: encodeXML,
	}
	return f.readBy(openXML, parseXML)
}

// The fields of an element that are not its children.
//
// A child element can have one of these names too. Its data then looks the same, so the decoder marks (value.Marked)
// the strings that are not what the encoder would take them for: the text of a child called text, the first text within
// a lone child called attributes, and the first real attribute where these share a list with such a child.
const (
	xmlAttributes = "attributes"
	xmlText       = "text"
	xmlComments   = "comments"
	xmlProcessing = "processing"
)

// xmlDecoder makes a field of each element.
type xmlDecoder struct {
	*XMLScanner
	mixed, reordered bool // the loss has been reported
}

// xmlElement is an element whose end has not been read yet.
type xmlElement struct {
	name     string
	start    source.Span // its start tag
	preserve bool        // xml:space says that its white space counts

	fields     *value.Object // nil while there is only text
	attributes *value.Object
	lastChild  string // the name of the latest child element
	text       value.Buffer
	kept       int // the length of text without the layout at its end
	textSpan   source.Span

	node       *place.Node
	fieldNodes map[string]*place.Node
}

func parseXML(r reader) (value.Value, *place.Node) {
	d := xmlDecoder{XMLScanner: newXMLScanner(r)}
	top := xmlElement{fields: d.h.NewObject(), node: d.node(place.Object, 0, len(d.text))}
	d.content(&top)
	if top.fields.Len() == 0 && !d.c.XMLFragments {
		d.expected(len(d.text), "an element")
	}
	return top.fields.Value(), top.node
}

// content reads up to the end of e. The whole text is an element without a name.
func (d *xmlDecoder) content(e *xmlElement) {
	for {
		switch token := d.Next(); token.Kind {
		case XMLEndOfText, XMLEndTag:
			return
		case XMLStartTag:
			d.child(e, token)
		case XMLCharacters:
			d.addText(e, token)
		case XMLComment:
			d.addAside(e, xmlComments, token.Text, token.Span)
		case XMLInstruction:
			d.addAside(e, xmlProcessing, token.Name+" "+token.Text, token.Span)
		}
	}
}

func (d *xmlDecoder) child(parent *xmlElement, tag XMLToken) {
	d.checkOrder(parent, tag)
	parent.lastChild = tag.Name
	v, node := d.element(tag, parent.preserve)
	switch {
	case tag.Name == xmlText && v.IsStr():
		v = value.Marked(v)
	case tag.Name == xmlAttributes:
		d.markAttributes(parent, v)
	}
	d.add(parent, tag.Name, source.Span{Start: tag.Start + 1, End: tag.Start + 1 + source.Pos(len(tag.Name))}, v, node)
}

func (e *xmlElement) has(field string) bool {
	if e.fields == nil {
		return false
	}
	_, found := e.fields.Get(field)
	return found
}

// markAttributes sets the marks for a child called attributes that is about to be added to parent.
func (d *xmlDecoder) markAttributes(parent *xmlElement, child value.Value) {
	o, mark := child.Object(), true
	if parent.has(xmlAttributes) {
		earlier, _ := parent.fields.Get(xmlAttributes)
		o = earlier.Object()
		mark = o == parent.attributes
	}
	if o == nil {
		return
	}
	if name, first, _ := o.At(0); first.IsStr() && mark {
		o.Put(d.h, name, value.Marked(first))
	} else if first.IsStr() {
		o.Put(d.h, name, value.Str(first.Str()))
	}
}

// checkOrder warns, once, of an element that will join others of its name from which a different one parts it.
func (d *xmlDecoder) checkOrder(parent *xmlElement, tag XMLToken) {
	if d.reordered || d.c.Lossy || parent.lastChild == "" || parent.lastChild == tag.Name || !parent.has(tag.Name) {
		return
	}
	if held, _ := parent.fields.Get(tag.Name); parent.attributes == nil || held.Object() != parent.attributes {
		d.reordered = true
		d.warnAt(int(tag.Start), int(tag.End), "this %s was put in one list with those before it, which loses its place after %s",
			quoted(tag.Name), quoted(parent.lastChild))
	}
}

func (d *xmlDecoder) element(tag XMLToken, preserve bool) (value.Value, *place.Node) {
	e := xmlElement{name: tag.Name, start: tag.Span, preserve: preserve, text: value.Buffer{Heap: d.h}}
	e.node = d.node(place.Object, int(tag.Start), int(tag.End))
	if len(tag.Attributes) > 0 {
		d.addAttributes(&e, tag.Attributes)
	}
	d.content(&e)
	placeEnd(e.node, d.at)
	text := value.StringView(e.text.Data)
	switch {
	case d.c.XMLFragments:
		text = strings.Trim(text, xmlSpace)
	case !e.preserve || e.lastChild != "" && e.kept == 0:
		text = text[:e.kept]
	}
	held := d.h.NewStr(text)
	d.h.Release(cap(e.text.Data))
	if text == "" {
		e.textSpan = source.Span{Start: tag.Start, End: source.Pos(d.at)}
	}
	textNode := d.node(place.Scalar, int(e.textSpan.Start), int(e.textSpan.End))
	if e.fields == nil {
		return held, textNode
	}
	if text != "" {
		d.noteMixed(&e)
		d.add(&e, xmlText, e.textSpan, held, textNode)
	}
	return e.fields.Value(), e.node
}

// noteMixed warns, once, of an element that has both text and children.
func (d *xmlDecoder) noteMixed(e *xmlElement) {
	if !d.mixed && !d.c.Lossy && e.lastChild != "" {
		d.mixed = true
		d.warnAt(int(e.start.Start), int(e.start.Start)+1+len(e.name),
			"%s has text among its elements; it was gathered in the field `text`, which loses its place", quoted(e.name))
	}
}

func (d *xmlDecoder) addAttributes(e *xmlElement, attributes []XMLAttribute) {
	e.attributes = d.h.NewObject()
	node := d.node(place.Object, int(e.start.Start), int(e.start.End))
	for _, attribute := range attributes {
		d.h.Step(1)
		e.attributes.Put(d.h, d.keep(attribute.Name).Str(), attribute.Value)
		placeField(node, attribute.Name, attribute.key, d.node(place.Scalar, int(attribute.text.Start), int(attribute.text.End)))
		if attribute.Name == "xml:space" {
			e.preserve = attribute.Value.Str() == "preserve"
		}
	}
	d.add(e, xmlAttributes, attributes[0].key, e.attributes.Value(), node)
}

// add makes a field of e, or a list if the name is taken.
func (d *xmlDecoder) add(e *xmlElement, name string, key source.Span, v value.Value, node *place.Node) {
	if e.fields == nil {
		e.fields = d.h.NewObject()
	}
	AddRepeatable(d.h, e.fields, name, v)
	if !d.placing {
		return
	}
	if earlier := e.fieldNodes[name]; earlier != nil {
		d.placeRepeat(earlier, node)
		return
	}
	if e.fieldNodes == nil {
		e.fieldNodes = make(map[string]*place.Node)
	}
	e.fieldNodes[name] = node
	placeField(e.node, name, key, node)
}

// AddRepeatable gives o a field, which becomes a list if the name comes again. V is no list, unless it is the first.
func AddRepeatable(h *value.Heap, o *value.Object, name string, v value.Value) {
	switch earlier, repeated := o.Get(name); {
	case !repeated:
		o.Put(h, h.NewStr(name).Str(), v)
	case earlier.IsList():
		earlier.List().Push(h, v)
	default:
		o.Put(h, name, h.ListOf(earlier, v).Value())
	}
}

// addText gathers text. Bare white space at its ends is layout; that in CDATA or written by number is kept.
func (d *xmlDecoder) addText(e *xmlElement, token XMLToken) {
	raw, text := d.slice(token.Span), token.Text
	leading := len(raw) - len(strings.TrimLeft(raw, xmlSpace))
	trailing := len(raw) - len(strings.TrimRight(raw, xmlSpace))
	if len(e.text.Data) == 0 && !e.preserve {
		text = text[leading:]
	}
	e.text.Add(text)
	if leading == len(raw) {
		return
	}
	if e.kept == 0 {
		e.textSpan.Start = token.Start + source.Pos(leading)
	}
	e.textSpan.End = token.End - source.Pos(trailing)
	e.kept = max(len(e.text.Data)-trailing, 0)
}

// addAside keeps a comment or a processing instruction, in a list even if it is the only one.
func (d *xmlDecoder) addAside(e *xmlElement, field, text string, at source.Span) {
	if !d.c.XMLFragments || e.name == "" {
		return
	}
	v, node := d.h.NewStr(strings.Trim(text, xmlSpace)), d.node(place.Scalar, int(at.Start), int(at.End))
	if !e.has(field) {
		list := d.node(place.List, int(at.Start), int(at.End))
		placeItem(list, node)
		v, node = d.h.ListOf(v).Value(), list
	}
	d.add(e, field, at, v, node)
}
