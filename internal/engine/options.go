package engine

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/engine/govalue"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/engine/snapshot/astext"
	"example.com/weft/internal/lang/asda"
	"example.com/weft/internal/lang/registry"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/stdlib"
)

// Options is everything that the host decides. It is immutable once a program or document uses it.
type Options struct {
	host.Config

	// Edition, if HasEdition is set, is that of every Stof file without a first line that says otherwise.
	Edition    edition.ID
	HasEdition bool
	// Testing keeps the members that exist only for tests.
	Testing bool
	// Settings are in place before the first file loads, and win over the files' own values.
	Settings []Setting
	Clock    vm.Clock
	// Random, if it is set, makes the source of each document's ids.
	Random func() rand.Source

	// Language, if it is set, is the language or format of each of the host's files that names none.
	Language string
	Layout   Layout
	// KnownFields makes it an error to decode a field that the host's struct lacks.
	KnownFields bool
	// InferColumns reads a column of a table as numbers or booleans, if all its cells are.
	InferColumns bool
	// StreamDocument, if it is set, chooses the document of a YAML stream that an edit changes.
	StreamDocument *int
	// Sweep frees the objects that a call has made and nothing holds.
	Sweep bool
	// HasHostFuncs is set if the host has added functions of its own.
	HasHostFuncs bool
	// Given lists the public options that made these, and Notices holds the warnings about them that are still to be given.
	Given   []Given
	Notices []*source.Error
	// Invalid is the fault of an option that could not be applied.
	Invalid error
}

// Given is a public option, and where it applies.
type Given struct {
	Name string
	Uses uint8
}

// Setting is an override: every field of a file, or else one value at a path.
type Setting struct {
	File *Source
	Path path.Path
	// Value makes the value as detached data. If it is nil, the value is Text as a person typed it.
	Value func(importer *govalue.Importer) (value.Value, error)
	Text  string
	// Label names the setting in messages.
	Label string
}

// builtinLibraries is the standard libraries, with the functions that need the binary form.
var builtinLibraries = sync.OnceValue(func() *library.Table { return library.NewTable(stdlib.Standard(), snapshot.Functions) })

var builtinFormats = sync.OnceValue(func() *format.Set { return format.NewSet(format.Builtin()...) })

// NewOptions returns the standard libraries and formats, with no grants and no limits but those on depth.
func NewOptions() *Options {
	return &Options{Config: host.Config{Libraries: builtinLibraries(), Formats: builtinFormats(), Codecs: builtinCodecs()}}
}

// Extend adds library functions, if functions is not nil, and codecs.
func (o *Options) Extend(functions func() []library.Function, codecs ...*host.Codec) {
	if functions != nil {
		o.Libraries = library.NewTable(o.Libraries, functions)
	}
	o.Codecs = slices.Concat(o.Codecs, codecs)
}

// The names of the languages that the engine or the command treats specially.
const (
	Stof = imports.Stof
	Asda = asda.Name
)

// builtinCodecs lists the languages, whose loading is the engine's own work, and the formats that hold code.
var builtinCodecs = sync.OnceValue(func() []*host.Codec {
	codecs := snapshot.Codecs()
	for _, language := range registry.All() {
		codec := &host.Codec{Name: language.Name, Extensions: []string{"." + language.Name}, MediaType: "application/" + language.Name}
		switch language.Name {
		case imports.Stof:
			codec.Save = astext.Stof
			// These are read as the language is, and so have its name. Only their aliases find them.
			codecs = append(codecs,
				&host.Codec{Name: language.Name, Aliases: []string{"stof:human"}, MediaType: codec.MediaType, Save: astext.Human},
				&host.Codec{Name: language.Name, Aliases: []string{"stof:graph"}, MediaType: codec.MediaType, Save: astext.Graph})
		case imports.Ase:
			codec.Save = astext.Ase
		}
		codecs = append(codecs, codec)
	}
	return append(codecs, docsCodec(), &host.Codec{
		Name: imports.Package, Extensions: []string{".pkg"}, Binary: true,
		MediaType: "application/pkg+octet-stream", Aliases: []string{"application/octet-stream+pkg"},
	})
})

// IsLanguage tells whether a canonical format name is that of a language.
func IsLanguage(name string) bool { return registry.Find(name) != nil }

// Canonical returns the main name of a language or format, given any of its names, or "".
func (o *Options) Canonical(name string) string {
	if codec := o.Codec(name); codec != nil {
		return codec.Name
	}
	if f := o.Formats.Find(name); f != nil {
		return f.Name
	}
	return ""
}

// FormatOfFile returns the language or format that a file name's extension stands for, or "".
func (o *Options) FormatOfFile(name string) string {
	extension := strings.ToLower(filepath.Ext(name))
	for _, codec := range slices.Backward(o.Codecs) {
		if slices.Contains(codec.Extensions, extension) {
			return codec.Name
		}
	}
	if f := o.Formats.ForFile(name); f != nil {
		return f.Name
	}
	return ""
}

// FormatOf returns the main name of a source's language or format.
func (o *Options) FormatOf(s Source) (string, error) {
	if s.Format == "" {
		if name := o.FormatOfFile(s.Name); name != "" {
			return name, nil
		}
		if lacking := format.Lacking(s.Name); lacking != nil {
			return "", lacking
		}
		return Stof, nil
	}
	if name := o.Canonical(s.Format); name != "" {
		return name, nil
	}
	return "", o.unknownFormat(s.Format)
}

func (o *Options) unknownFormat(name string) *source.Error {
	return imports.UnknownFormat(&workspace{Options: o}, name)
}

// warn never returns nil, so that text in a code page is read, and not refused, when nobody listens.
func (o *Options) warn() func(*source.Error) {
	if o.Warn == nil {
		return func(*source.Error) {}
	}
	return o.Warn
}
