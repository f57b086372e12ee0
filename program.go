package weft

import (
	"bytes"
	"cmp"
	"context"

	"example.com/weft/internal/engine"
)

// Program is compiled source, from which any number of documents can be loaded. It is immutable, and safe for
// concurrent use.
type Program struct{ engine *engine.Program }

// File is a named piece of source text or data.
type File struct {
	// Name appears in errors, and imports are relative to it.
	Name string
	// Data is the content, in any common encoding. It is kept, and must not be changed afterwards.
	Data []byte
	// Language is a language or format, such as "econ" or "yaml". If it is empty, [WithLanguage] decides, then the
	// extension of Name, and failing that it is Stof. With "pkg", a file named pkg.stof stands for the whole
	// package in its folder, all of which is read as imports are.
	Language string
}

// Compile compiles one file, and keeps no reference to src. The extension of name gives the language or format.
// The options apply to the compilation and to every document that is loaded from the program.
func Compile(name string, src []byte, options ...Option) (*Program, error) {
	return CompileFiles(context.Background(), []File{{Name: name, Data: bytes.Clone(src)}}, options...)
}

// CompileFiles compiles files that load into one document, in order. Objects merge, and otherwise the later value
// wins.
func CompileFiles(ctx context.Context, files []File, options ...Option) (*Program, error) {
	o, err := start(options, "Compile", loading|exporting)
	if err != nil {
		return nil, err
	}
	return compile(ctx, o, files)
}

func compile(ctx context.Context, o *settings, files []File) (*Program, error) {
	program, err := engine.Compile(ctx, o, sources(o, files)...)
	if err != nil {
		return nil, newError(err)
	}
	return &Program{program}, nil
}

func sources(o *settings, files []File) []engine.Source {
	list := make([]engine.Source, len(files))
	for i, file := range files {
		list[i] = engine.Source{Name: file.Name, Data: file.Data, Format: cmp.Or(file.Language, o.Language)}
	}
	return list
}

// Load evaluates the program into a new document, which shares no state with any other. The options are added to
// the program's own, for this document alone; those that choose a language or an edition come too late for the
// files that are already compiled.
//
// Without options, and if evaluation turns out to depend on nothing outside the program, repeated loads are only
// copies. Otherwise each one evaluates afresh.
func (p *Program) Load(ctx context.Context, options ...Option) (*Document, error) {
	program := p.engine
	if len(options) > 0 {
		o := configure(program.Options, options, "Load", loading|exporting)
		if o.Invalid != nil {
			return nil, newError(o.Invalid)
		}
		if o.Language != program.Language || o.Edition != program.Edition || o.HasEdition != program.HasEdition {
			notice(o, "weft.WithLanguage and weft.WithEdition come too late at Load for the program's own files; give them to Compile")
			report(o)
		}
		var err error
		program, err = program.Under(ctx, o)
		if err != nil {
			return nil, newError(err)
		}
	}
	loaded, err := program.New(ctx)
	if err != nil {
		return nil, newError(err)
	}
	doc := newDocument(loaded)
	doc.options, doc.steps = options, loaded.Machine.Spent()
	return doc, nil
}
