package format

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func xmlFormat() *Format {
	return &Format{
		Name: "xml", Aliases: []string{"application/xml"}, Extensions: []string{".xml", ".svg", ".xsd", ".rss", ".atom"},
		MediaType: "text/xml", Untyped: true, Decode: decodeXML, Encode: encodeXML,
	}
}

// The fields of an element that are not its children.
const (
	xmlAttributes = "attributes"
	xmlText       = "text"
	xmlComments   = "comments"
	xmlProcessing = "processing"
)

const xmlSpace = " \t\r\n"

// xmlDecoder makes a field of each element. The tokenizer expands no entity that a document declares, and
// fetches nothing.
type xmlDecoder struct {
	reader
	input  meter
	tokens *xml.Decoder
	start  int // of the latest token
	mixed  bool
}

// xmlElement is an element whose end has not been read yet.
type xmlElement struct {
	name   string
	start  int
	fields *value.Object // nil while there is only text
	text   value.Buffer
	kept   int // the length of text without the layout at its end
}

func decodeXML(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	d := xmlDecoder{reader: openXML(h, in, c)}
	// The tokenizer gathers a token in a buffer that doubles, and a tag's attributes in a slice.
	cost := func(text string) int { return 3*len(text) + 128*strings.Count(text, "=") }
	d.input = meter{h: h, rest: d.text, cost: cost}
	d.tokens = xml.NewDecoder(&d.input)
	d.tokens.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	top := xmlElement{fields: h.NewObject()}
	d.content(&top, 0)
	d.input.release(d.input.held)
	if top.fields.Len() == 0 && !c.XMLFragments {
		d.failAt(d.start, d.start, "expected an element, but the text ends")
	}
	return top.fields.Value(), nil
}

// openXML is open for a text that may declare its encoding, which then is no guess.
func openXML(h *value.Heap, in Input, c *Conventions) reader {
	head, _, _ := strings.Cut(value.StringView(in.Data[:min(len(in.Data), 200)]), "?>")
	_, rest, declared := strings.Cut(head, "encoding")
	rest = strings.TrimLeft(rest, xmlSpace+`="'`)
	name := rest[:max(strings.IndexAny(rest, `"'`), 0)]
	if !declared || !strings.HasPrefix(head, "<?xml") || utf8.Valid(in.Data) {
		return open(h, in, c)
	}
	switch strings.ToLower(name) {
	case "utf-8", "us-ascii":
		return open(h, in, c)
	case "windows-1252", "cp1252", "iso-8859-1", "latin1":
		r := open(h, in, &Conventions{Warn: func(*source.Error) {}})
		r.c = c
		return r
	}
	r := reader{name: in.Name, text: strings.ToValidUTF8(head, "\uFFFD")}
	start := len(head) - len(rest)
	value.Abort(r.errorAt(start, start+len(name), "the encoding %s cannot be read", quoted(name)).WithHint("save the file as UTF-8"))
	return r
}

// next returns a token, or nil at the end of the text.
func (d *xmlDecoder) next() xml.Token {
	d.h.Step(1)
	d.input.release(d.input.held - d.input.latest)
	d.start = d.offset()
	token, err := d.tokens.RawToken()
	if err == nil || errors.Is(err, io.EOF) {
		return token
	}
	message := strings.TrimPrefix(err.Error(), "xml: ")
	if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = strings.Replace(fault.Msg, "EOF", "end of the text", 1)
	}
	at := max(d.offset()-1, d.start)
	e := d.errorAt(at, at+1, "%s", source.Clip(strings.ToValidUTF8(message, "\uFFFD"), 200))
	if strings.Contains(message, "entity") {
		e.Hint = "write & as &amp;; only numbered characters and the five entities of XML itself are read"
	}
	value.Abort(e)
	return nil
}

func (d *xmlDecoder) offset() int { return int(d.tokens.InputOffset()) }

func fullName(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

// content reads up to the end of e, which is the whole text at depth 0.
func (d *xmlDecoder) content(e *xmlElement, depth int) {
	for {
		switch token := d.next().(type) {
		case nil:
			if depth > 0 {
				d.failAt(e.start, e.start+1+len(e.name), "the element %s is never closed", quoted(e.name))
			}
			return
		case xml.StartElement:
			name := fullName(token.Name)
			d.add(e, name, d.element(name, token.Attr, depth+1))
		case xml.EndElement:
			if name := fullName(token.Name); depth == 0 {
				d.failAt(d.start, d.offset(), "the end tag %s closes nothing", quoted(name))
			} else if name != e.name {
				value.Abort(d.errorAt(d.start, d.offset(), "expected the end of %s, but found that of %s", quoted(e.name), quoted(name)).
					WithNote(d.location(e.start, e.start+1), "the element starts here"))
			}
			return
		case xml.CharData:
			d.addText(e, token, depth)
		case xml.Comment:
			d.addAside(e, xmlComments, value.StringView(token), depth)
		case xml.ProcInst:
			d.addAside(e, xmlProcessing, token.Target+" "+value.StringView(token.Inst), depth)
		}
	}
}

func (d *xmlDecoder) element(name string, attributes []xml.Attr, depth int) value.Value {
	// An element with only text is no container, so it may stand one level below the limit.
	d.descend(depth-1, d.start)
	d.h.Charge(len(name))
	e := xmlElement{name: name, start: d.start, text: value.Buffer{Heap: d.h}}
	if len(attributes) > 0 {
		d.add(&e, xmlAttributes, d.attributes(attributes))
	}
	d.content(&e, depth)
	text := value.StringView(e.text.Data[:e.kept])
	if d.c.XMLFragments {
		text = strings.Trim(text, xmlSpace)
	}
	held := d.h.NewStr(text)
	d.h.Release(cap(e.text.Data))
	if e.fields == nil {
		return held
	}
	if text != "" {
		d.noteMixed(&e, len(attributes) > 0)
		d.add(&e, xmlText, held)
	}
	return e.fields.Value()
}

// noteMixed warns, once, of an element that has both text and children.
func (d *xmlDecoder) noteMixed(e *xmlElement, hasAttributes bool) {
	if !d.mixed && !d.c.Lossy && (e.fields.Len() > 1 || !hasAttributes) {
		d.mixed = true
		d.c.warn(d.errorAt(e.start, e.start+1+len(e.name),
			"%s has text among its elements; it was gathered in the field `text`, which loses its place", quoted(e.name)))
	}
}

func (d *xmlDecoder) attributes(list []xml.Attr) value.Value {
	o := d.h.NewObject()
	for i, attribute := range list {
		name := fullName(attribute.Name)
		d.h.Step(1)
		d.h.Charge(len(name) + len(attribute.Value))
		if o.Put(d.h, name, value.Str(attribute.Value)); o.Len() == i {
			d.failAt(d.start, d.offset(), "this tag has the attribute %s twice", quoted(name))
		}
	}
	return o.Value()
}

// add makes a field of e, or a list if the name is taken.
func (d *xmlDecoder) add(e *xmlElement, name string, v value.Value) {
	if e.fields == nil {
		e.fields = d.h.NewObject()
	}
	switch earlier, repeated := e.fields.Get(name); {
	case !repeated:
		e.fields.Put(d.h, name, v)
	case earlier.IsList():
		earlier.List().Push(d.h, v)
	default:
		e.fields.Put(d.h, name, d.h.ListOf(earlier, v).Value())
	}
}

// addText gathers text. Bare white space at its ends is layout; that in CDATA or written by number is kept.
func (d *xmlDecoder) addText(e *xmlElement, data []byte, depth int) {
	raw := d.text[d.start:d.offset()]
	leading := len(raw) - len(strings.TrimLeft(raw, xmlSpace))
	if leading == len(raw) {
		if e.kept > 0 {
			e.text.Add(raw)
		}
		return
	}
	if depth == 0 {
		d.failAt(d.start+leading, d.offset(), "this text stands outside any element")
	}
	if e.kept == 0 {
		data = data[min(leading, len(data)):]
	}
	e.text.Add(value.StringView(data))
	e.kept = max(len(e.text.Data)-(len(raw)-len(strings.TrimRight(raw, xmlSpace))), 0)
}

func (d *xmlDecoder) addAside(e *xmlElement, field, text string, depth int) {
	if !d.c.XMLFragments || depth == 0 {
		return
	}
	v := d.h.NewStr(strings.Trim(text, xmlSpace))
	if e.fields != nil {
		if _, exists := e.fields.Get(field); exists {
			d.add(e, field, v)
			return
		}
	}
	d.add(e, field, d.h.ListOf(v).Value())
}
