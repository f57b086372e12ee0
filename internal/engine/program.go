package engine

import (
	"context"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Source is a file that the host hands over.
type Source struct {
	Name string
	// Data is kept, and must not be changed afterwards.
	Data []byte
	// Format is the language or format. If it is empty the name's extension decides, and failing that it is Stof.
	Format string
}

// Program is compiled files, from which any number of documents can be loaded. It is safe for concurrent use.
type Program struct {
	*workspace
	entries  []*prepared
	template template
}

// Compile compiles the files of a document, which load in this order.
func Compile(ctx context.Context, options *Options, sources ...Source) (_ *Program, err error) {
	defer shield(&err)
	p := &Program{workspace: &workspace{Options: options}}
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	if len(sources) == 1 {
		if name, _ := options.FormatOf(sources[0]); name == Stof && isPreciseJSON(sources[0].Data) {
			sources = []Source{{Name: sources[0].Name, Data: sources[0].Data, Format: "json"}}
		}
	}
	for _, s := range sources {
		s.Format, _ = options.FormatOf(s) // entry reports a failure
		if IsLanguage(s.Format) {
			p.sources = append(p.sources, s)
		}
	}
	for _, s := range sources {
		file, err := newCompiler(p.workspace).entry(h, s)
		if err != nil {
			return nil, err
		}
		p.entries = append(p.entries, file)
		if file.module != nil {
			p.code = append(p.code, file.module.Code)
		}
	}
	return p, nil
}

// With returns a program of the same compiled files under other options, which then also govern its imports.
func (p *Program) With(options *Options) *Program {
	return &Program{workspace: &workspace{Options: options, sources: p.sources, code: p.code}, entries: p.entries}
}

// shield is deferred by an entry point that does not go through Do.
func shield(err *error) {
	if r := recover(); r != nil {
		*err = vm.Recovered(r)
	}
}
