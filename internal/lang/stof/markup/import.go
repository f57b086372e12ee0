package markup

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/rules"
)

// LoadXML fills target with the root element of a document, marked so that WriteXML gives it back. After a fault in the
// text, target is as it was.
func LoadXML(m *vm.Machine, d *rules.Dialect, in format.Input, c *format.Conventions, target *value.Object) error {
	h := &m.Heap
	var name string
	var root *value.Object
	err := value.Guard(func() error {
		r := reader{XMLScanner: format.ScanXML(h, in, c), h: h, d: d, plainMarks: make(map[string]*value.Meta)}
		name, root = r.document()
		return nil
	})
	if err != nil {
		if fault := source.Flatten(err)[0]; fault.Kind == source.Syntax {
			fault.Kind, fault.Code = source.Runtime, importFault
		}
		return err
	}
	if err := d.Absorb(m, target, root, d.Redeclare); err != nil {
		return err
	}
	copyMarks(h, target, root)
	if !target.HasName(name) || target.Attrs().Has(tagMark) {
		target.SetAttrs(h, withAttr(target.Attrs(), value.Attr{Name: tagMark, Value: h.NewStr(name)}))
	}
	return nil
}

// copyMarks gives the fields of target the marks of those in data, since Absorb moves only their values.
func copyMarks(h *value.Heap, target, data *value.Object) {
	for i := range data.Len() {
		h.Step(1)
		name, read, marks := data.At(i)
		now, meta, exists := target.Field(name)
		switch {
		case exists && marks != nil && meta == nil:
			target.SetMeta(h, name, marks)
		case exists && marks != nil:
			marked := *meta
			marked.Attrs = withAttr(meta.Attrs, marks.Attrs[0])
			h.Charge(64 + 32*len(marked.Attrs))
			target.SetMeta(h, name, &marked)
		case read.Object() != nil && now.Object() != nil && now.Object() != read.Object():
			copyMarks(h, now.Object(), read.Object())
		}
	}
}

func withAttr(attrs value.Attrs, added value.Attr) value.Attrs {
	return append(slices.DeleteFunc(slices.Clone(attrs), func(a value.Attr) bool { return a.Name == added.Name }), added)
}

// reader makes detached objects of elements.
type reader struct {
	*format.XMLScanner
	h *value.Heap
	d *rules.Dialect
	// plainMarks holds the metadata of a bare #[attr] and #[text], so that like elements share a shape.
	plainMarks map[string]*value.Meta
}

func (r *reader) document() (name string, root *value.Object) {
	for {
		token := r.Next()
		switch {
		case r.Entity.End > 0:
			r.Fail(r.Entity, "the document declares an entity, and those are not read")
		case token.Kind == format.XMLStartTag && root != nil:
			r.Fail(token.Span, "a second root element starts here, and a document has only one")
		case token.Kind == format.XMLStartTag:
			name, root = token.Name, r.element(token, true).Object()
		case token.Kind == format.XMLEndOfText && root == nil:
			r.Fail(token.Span, "expected an element, but the text ends")
		case token.Kind == format.XMLEndOfText:
			return name, root
		}
	}
}

// element reads up to the end of the element that tag starts. One with only text gives that, unless it is the root.
func (r *reader) element(tag format.XMLToken, isRoot bool) value.Value {
	h := r.h
	h.ChargeEach(int64(len(tag.Attributes)), 48)
	attributes := slices.Clone(tag.Attributes)
	children, text := r.content()
	defer h.Release(48*len(attributes) + cap(text))
	if len(attributes) == 0 && children == nil && !isRoot {
		return h.NewStr(value.StringView(text))
	}
	if children == nil {
		children = h.NewObject()
	}
	o := children
	if len(attributes) > 0 {
		o = r.withAttributes(attributes, children)
	}
	if own := strings.Trim(value.StringView(text), " \t\r\n"); own != "" {
		o.Declare(h, freeName(h, o, "text"), h.NewStr(own), r.mark(textMark))
	}
	return o.Value()
}

// content reads up to an end tag. It returns the child elements as the fields of an object, or nil, and the text.
func (r *reader) content() (children *value.Object, text []byte) {
	joined := value.Buffer{Heap: r.h}
	for {
		switch token := r.Next(); token.Kind {
		case format.XMLEndTag:
			return children, joined.Data
		case format.XMLCharacters:
			joined.Add(token.Text)
		case format.XMLStartTag:
			if children == nil {
				children = r.h.NewObject()
			}
			format.AddRepeatable(r.h, children, token.Name, r.element(token, false))
		}
	}
}

// withAttributes returns an object of the attributes, followed by the fields of children.
func (r *reader) withAttributes(attributes []format.XMLAttribute, children *value.Object) *value.Object {
	h, o := r.h, r.h.NewObject()
	for _, attribute := range attributes {
		h.Step(1)
		name, meta := h.NewStr(attribute.Name), r.mark(attrMark)
		if _, taken := children.Get(attribute.Name); taken {
			meta = r.d.NewMeta(h, value.Attrs{{Name: attrMark, Value: name}}, nil, false)
			name = h.NewStr("@" + attribute.Name)
		}
		o.Declare(h, name.Str(), attribute.Value, meta)
	}
	for name, v := range children.Fields {
		h.Step(1)
		o.Put(h, name, v)
	}
	return o
}

func (r *reader) mark(name string) *value.Meta {
	if r.plainMarks[name] == nil {
		r.plainMarks[name] = r.d.NewMeta(r.h, value.Attrs{{Name: name, Value: value.Null()}}, nil, false)
	}
	return r.plainMarks[name]
}

// freeName puts underscores before name until o has no such field.
func freeName(h *value.Heap, o *value.Object, name string) string {
	for {
		h.Scan(len(name) + 32)
		if _, taken := o.Get(name); !taken {
			return name
		}
		name = "_" + name
	}
}
