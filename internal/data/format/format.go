// Package format reads and writes the plain data formats: JSON and its kin, YAML, TOML, XML, CSV, TSV, URL-encoded
// forms, files of settings, text, Markdown and bytes. Each is one Format, and Builtin lists them.
//
// Plain data is null, bool, int, big int, float, string, blob, list and object. Decoders make it, Plain lowers any
// other value to it, and encoders see nothing else. Where the languages disagree, the choice is a field of
// Conventions.
//
// Inside the package a fault unwinds with value.Abort, as a spent budget does. Import and Export return both as
// errors.
package format

import (
	"path"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// Format is one way to write data down. Use it through Import and Export: Decode and Encode may abort.
type Format struct {
	Name       string
	Aliases    []string // other names and media types
	Extensions []string // in lower case, each with its dot
	MediaType  string
	// Binary is set if the encoded form need not be text.
	Binary bool
	// Field is set if the format holds one field of an object, and not a tree. Decode and Encode then deal with
	// the field's value alone. Conventions.FieldOf has the last word on the name.
	Field string
	// Lines is set if Decode gives a list of separate records; see Conventions.CombineLines.
	Lines bool
	// AlwaysList is set if Decode gives a list under all conventions, even for blank input.
	AlwaysList bool
	// Finite is set if the format has no NaN or infinities, and Blobs if it can write a blob. For the others,
	// Export makes each blob a list of numbers.
	Finite, Blobs bool
	// Untyped is set if the format writes every scalar as bare text.
	Untyped bool
	// Informal is set if files with the format's name come in many dialects, so that one which does not read need not be faulty.
	Informal bool
	// CopyStrings is set if the text is mostly keys and layout, so that copies of its strings take less memory than it does.
	CopyStrings bool

	// Decode is nil if the format cannot be read, and Encode if it cannot be written.
	Decode func(h *value.Heap, in Input, c *Conventions) (value.Value, error)
	Encode func(out *value.Buffer, plain value.Value, c *Conventions) error
	// Places reads what Decode reads, and says where each value stands. It is nil if the format cannot say.
	Places func(h *value.Heap, in Input, c *Conventions) (*place.Tree, error)

	// direct encodes a value that has not been lowered, and gives up if it turns out not to be plain.
	direct func(out *value.Buffer, v value.Value, c *Conventions) bool
}

// Input is the bytes to decode. Errors and warnings quote from Data, so it must not change while they are in use.
type Input struct {
	Name string // for messages
	Data []byte
	// Pinned says that Data has been charged for, lives as long as the document and is never written to, so that
	// strings may point into it.
	Pinned bool
}

// Builtin returns new copies of the formats of this package.
func Builtin() []*Format {
	return []*Format{
		JSON(), jsonLines(), yamlFormat(), yamlStreamFormat(), tomlFormat(), xmlFormat(), csvFormat(), tsvFormat(), formFormat(),
		json5Format(), envFormat(), iniFormat(), propertiesFormat(),
		plainText(), markdown(), rawBytes(),
	}
}

// Import decodes in to plain data. No object in it has a parent, and no object or list is reachable twice.
// A format with a Field gives an object with that one field.
func Import(h *value.Heap, f *Format, in Input, c *Conventions) (v value.Value, err error) {
	defer func() { explainPasting(err) }()
	defer value.Recover(&err)
	field := c.FieldOf(f)
	switch {
	case f.Decode == nil:
		return v, source.Errorf(source.Runtime, "the format %s can be written but not read", f.Name)
	case c.AllowEmpty && !f.AlwaysList && field == "" && isBlankText(h, in.Data):
		return h.NewObject().Value(), nil
	}
	v, err = f.Decode(h, in, c)
	if err != nil || field == "" {
		return v, err
	}
	holder := h.NewObject()
	holder.Put(h, field, v)
	return holder.Value(), nil
}

// Places says where the parts of what Import gives for the same arguments stand in the text. It repeats no warning.
// The tree is nil if the format cannot say, and has been charged to h.
func Places(h *value.Heap, f *Format, in Input, c *Conventions) (tree *place.Tree, err error) {
	defer value.Recover(&err)
	if f.Places == nil {
		return nil, nil
	}
	quiet := *c
	if c.Warn != nil {
		quiet.Warn = func(*source.Error) {}
	}
	if c.AllowEmpty && !f.AlwaysList && isBlankText(h, in.Data) {
		return &place.Tree{File: source.NewFile(in.Name, ""), Root: &place.Node{Kind: place.Object}}, nil
	}
	return f.Places(h, in, &quiet)
}

// Export appends any value to out in the format f. After an error, out is as it was. An error that concerns one
// part of the value has a *PathError as its cause.
func Export(out *value.Buffer, f *Format, v value.Value, c *Conventions) (err error) {
	start := len(out.Data)
	defer func() {
		if err != nil {
			out.Data = out.Data[:start]
		}
	}()
	defer value.Recover(&err)
	switch {
	case f.Encode == nil:
		return source.Errorf(source.Runtime, "the format %s can be read but not written", f.Name)
	case f.Field != "":
		return exportField(out, f, v, c)
	case f.direct != nil && f.direct(out, v, c):
		return nil
	}
	out.Data = out.Data[:start]
	l := lowering{h: out.Heap, c: c, target: f}
	return f.Encode(out, l.run(v), c)
}

// Set finds formats. Where two claim a name, the one added later wins. The zero Set is empty; one that is no
// longer added to is safe for concurrent use.
type Set struct{ formats []*Format }

// NewSet makes a set of formats, such as those of Builtin.
func NewSet(formats ...*Format) *Set { return &Set{slices.Clone(formats)} }

// Add puts formats in s, each in place of any that has its name.
func (s *Set) Add(formats ...*Format) {
	for _, f := range formats {
		s.formats = append(slices.DeleteFunc(s.formats, func(old *Format) bool { return old.Name == f.Name }), f)
	}
}

// All returns the formats in the order that they were added. The slice must not be changed.
func (s *Set) All() []*Format { return s.formats }

// Find returns the format with a name, alias or media type, or nil. Case does not count, nor do parameters
// after a semicolon. A media type such as application/problem+json stands for the format of its suffix.
func (s *Set) Find(name string) *Format {
	name, _, _ = strings.Cut(name, ";")
	name = strings.TrimSpace(name)
	if f := s.named(name); f != nil {
		return f
	}
	if plus := strings.LastIndexByte(name, '+'); plus >= 0 && strings.Contains(name[:plus], "/") {
		return s.named("application/" + name[plus+1:])
	}
	return nil
}

func (s *Set) named(name string) *Format {
	is := func(other string) bool { return other != "" && strings.EqualFold(name, other) }
	for _, f := range slices.Backward(s.formats) {
		if is(f.Name) || is(f.MediaType) || slices.ContainsFunc(f.Aliases, is) {
			return f
		}
	}
	return nil
}

// ForFile returns the format that a file name's extension stands for, or nil. Failing that, a name such as
// .env.local is an env file, so a caller that knows other extensions asks about those first.
func (s *Set) ForFile(name string) *Format {
	name = strings.ToLower(name[strings.LastIndexAny(name, `/\`)+1:])
	if f := s.withExtension(path.Ext(name)); f != nil || !strings.HasPrefix(name, ".env.") {
		return f
	}
	return s.withExtension(".env")
}

func (s *Set) withExtension(extension string) *Format {
	for _, f := range slices.Backward(s.formats) {
		if slices.Contains(f.Extensions, extension) {
			return f
		}
	}
	return nil
}

// Names yields the name of each format, for lists and suggestions.
func (s *Set) Names(yield func(string) bool) {
	for _, f := range s.formats {
		if !yield(f.Name) {
			return
		}
	}
}
