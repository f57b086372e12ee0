package format

import (
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

const markdownField = "markdown"

func plainText() *Format {
	return textFormat(&Format{
		Name: "text", Aliases: []string{"txt"}, Extensions: []string{".txt", ".text"}, MediaType: "text/plain",
		Field: "text",
	})
}

func markdown() *Format {
	return textFormat(&Format{
		Name: "md", Aliases: []string{"markdown"}, Extensions: []string{".md", ".markdown"}, MediaType: "text/markdown",
		Field: markdownField,
	})
}

// textFormat completes a format whose whole text is its one field.
func textFormat(f *Format) *Format {
	f.Decode, f.Encode = decodeText, encodeText
	f.Places = placesBy(open, func(r reader) (value.Value, *place.Node) {
		root := r.node(place.Object, 0, len(r.text))
		placeField(root, r.c.FieldOf(f), source.Span{}, r.node(place.Scalar, 0, len(r.text)))
		return value.Void(), root
	})
	return f
}

func rawBytes() *Format {
	return &Format{
		Name: "bytes", Extensions: []string{".bin", ".bytes"}, MediaType: "application/octet-stream", Binary: true,
		Field: "bytes", Blobs: true, Decode: decodeBytes, Encode: encodeText,
	}
}

func decodeText(h *value.Heap, in Input, c *Conventions) (value.Value, error) {
	r := openWith(h, in, c, c.ExactText)
	return r.keep(r.text), nil
}

func decodeBytes(h *value.Heap, in Input, _ *Conventions) (value.Value, error) {
	if in.Pinned {
		return value.Blob(value.StringView(in.Data)), nil
	}
	h.Charge(len(in.Data))
	return value.Blob(string(in.Data)), nil
}

func encodeText(out *value.Buffer, v value.Value, c *Conventions) error {
	if v.Kind() == value.KindBlob {
		out.Add(v.Str())
	} else {
		c.print(out, v)
	}
	return nil
}

// exportField encodes the format's field of an object, or any other value as it stands.
func exportField(out *value.Buffer, f *Format, v value.Value, c *Conventions) error {
	var t trail
	v = out.Heap.Content(v)
	if o := v.Object(); o != nil {
		name := c.FieldOf(f)
		held, meta, ok := o.Field(name)
		if !ok && f.Field == markdownField && c.MarkdownField == "" {
			held, meta, ok = o.Field("md")
		}
		if !ok || meta != nil && meta.Hidden {
			if c.OptionalField {
				return nil
			}
			return t.refusal("the format %s writes the field `%s`, and there is none", f.Name, name)
		}
		t.enterKey(name)
		v = out.Heap.Content(held)
	}
	switch blob := v.Kind() == value.KindBlob; {
	case f.Blobs && !blob && !v.IsStr():
		return t.refusal("it is %s, and the format %s needs a blob or a string", describe(v), f.Name)
	case !f.Binary && blob && !utf8.ValidString(v.Str()):
		return t.refusal("it is a blob that is not UTF-8 text")
	}
	return f.Encode(out, v, c)
}
