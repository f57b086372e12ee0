package pdf

import (
	"strings"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

const tag = "Pdf"

// file is the bytes of a PDF file, as opaque data. Each call reads them anew, so documents that share it share
// nothing that changes.
type file string

// Tag implements value.Opaque.
func (file) Tag() string { return tag }

// Size implements value.Opaque.
func (f file) Size() int { return len(f) }

// Marshal implements value.Opaque.
func (f file) Marshal(h *value.Heap) ([]byte, error) {
	h.Charge(len(f))
	return []byte(f), nil
}

func codec() *host.Codec {
	return extension.FileFormat[file]{
		Tag: tag, Field: "pdf",
		Decode: func(h *value.Heap, data string) (file, error) {
			return file(data), extension.Contain(func() error {
				open(h, data)
				return nil
			})
		},
		Encode: func(out *value.Buffer, f file) error {
			out.Add(string(f))
			return nil
		},
	}.Codec(host.Codec{Name: "pdf", Extensions: []string{".pdf"}, MediaType: "application/pdf"})
}

func functions() []library.Function {
	return []library.Function{
		{Current: "Pdf.extract_text", Params: "pdf: data", Result: "str", Fn: extracting(extractText), Effect: library.Pure,
			Doc: "The text of the pages, with a space between words, a line break after each line, and an empty line between pages."},
		{Current: "Pdf.extract_images", Params: "pdf: data", Result: "list", Fn: extracting(extractImages), Effect: library.Pure,
			Doc: "A map for each image of each page: its width, height, content as stored, id and color_space."},
	}
}

// fail unwinds to the function or import that is reading the file.
func fail(format string, args ...any) { value.Abort(source.Errorf(source.Runtime, format, args...)) }

func extracting(extract func(r *reader) value.Value) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (result value.Value, err error) {
		f, err := extension.Data[file](m, args[0], tag)
		if err != nil {
			return result, err
		}
		err = extension.Contain(func() error {
			r := open(&m.Heap, string(f))
			r.unlock()
			result = extract(r)
			return nil
		})
		if err != nil {
			return result, extension.Unreadable("the PDF", err)
		}
		return result, nil
	}
}

// pages passes each page to visit, in order, with the resources that it has or inherits.
func (r *reader) pages(visit func(page, resources object)) {
	seen := make(map[int64]bool)
	var walk func(link, inherited object, depth int)
	walk = func(link, inherited object, depth int) {
		checkDepth(r.h, depth)
		if !r.firstVisit(seen, link) {
			return
		}
		node := r.resolve(link)
		if own := r.get(node, "Resources"); own.kind == dictionary {
			inherited = own
		}
		kids := r.get(node, "Kids")
		if kids.kind != array && node.kind == dictionary {
			visit(node, inherited)
			return
		}
		for _, kid := range kids.items {
			walk(kid, inherited, depth+1)
		}
	}
	walk(r.entry(r.catalog(), "Pages"), object{}, 0)
}

// firstVisit notes a reference, and tells whether it is new. It keeps a walk out of cycles.
func (r *reader) firstVisit(seen map[int64]bool, link object) bool {
	r.h.Step(4)
	if link.kind != reference {
		return true
	}
	if seen[link.number] {
		return false
	}
	r.h.Charge(32)
	seen[link.number] = true
	return true
}

func extractImages(r *reader) value.Value {
	images := r.h.NewList(0)
	r.pages(func(_, resources object) { r.addImages(images, resources, make(map[int64]bool), 0) })
	return images.Value()
}

// addImages adds the images among some resources, and those of the forms among them.
func (r *reader) addImages(images *value.List, resources object, seen map[int64]bool, depth int) {
	checkDepth(r.h, depth)
	for _, link := range r.get(resources, "XObject").pairs {
		if !r.firstVisit(seen, link) {
			continue
		}
		switch x := r.resolve(link); {
		case x.kind != stream:
		case r.get(x, "Subtype").is("Image"):
			images.Push(r.h, r.describeImage(x))
		case r.get(x, "Subtype").is("Form"):
			r.addImages(images, r.get(x, "Resources"), seen, depth+1)
		}
	}
}

func (r *reader) describeImage(image object) value.Value {
	h, fields := r.h, r.h.NewMap()
	h.Step(50)
	fields.Put(h, value.Str("width"), value.Int(r.get(image, "Width").integer(0)))
	fields.Put(h, value.Str("height"), value.Int(r.get(image, "Height").integer(0)))
	// A copy, since a part of the file would keep all of it alive without being counted.
	content := r.stored(image)
	h.Charge(len(content))
	fields.Put(h, value.Str("content"), value.Blob(strings.Clone(content)))
	fields.Put(h, value.Str("id"), h.ListOf(value.Int(image.number), value.Int(int64(image.generation))).Tuple())
	space := r.get(image, "ColorSpace")
	if space.kind == array {
		space = r.item(space, 0)
	}
	if space.kind == name {
		h.Charge(len(space.text))
		fields.Put(h, value.Str("color_space"), value.Str(strings.Clone(strings.ToValidUTF8(space.text, "?"))))
	}
	return fields.Value()
}
