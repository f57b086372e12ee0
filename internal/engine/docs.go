package engine

import (
	"context"
	"path/filepath"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/outline"
	"example.com/weft/internal/lang/stof/host"
)

// Docs returns Markdown that describes what a file declares. It runs nothing.
func Docs(ctx context.Context, options *Options, s Source) (_ []byte, err error) {
	defer shield(&err)
	language, err := options.FormatOf(s)
	if err != nil {
		return nil, err
	}
	if !IsLanguage(language) {
		return nil, source.Errorf(source.Runtime, "cannot describe %s: %s is a data format, and declares nothing", s.Name, language)
	}
	file, err := source.Read(s.Name, s.Data, options.warn())
	if err != nil {
		return nil, err
	}
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	readings := []string{language}
	if language == Stof {
		editions, err := PossibleEditions(h, options, file)
		if err != nil {
			return nil, err
		}
		readings = nil
		for _, id := range editions {
			readings = append(readings, id.String())
		}
	}
	var first error
	for _, reading := range readings {
		top, err := outline.Read(h, file, reading)
		if err == nil {
			out := &value.Buffer{Heap: h}
			top.Markdown(out, filepath.Base(s.Name), language)
			return out.Data, nil
		}
		if first == nil {
			first = err
		}
	}
	return nil, first
}

// docsCodec describes a loaded document.
func docsCodec() *host.Codec {
	return &host.Codec{Name: "docs", MediaType: "stof/docs+md", Save: func(m *vm.Machine, out *value.Buffer, o *value.Object) error {
		title := m.Main().Name(&m.Heap)
		if o != nil {
			title = o.Name(&m.Heap)
		}
		outline.Loaded(m, o, Of(m).workspace.code).Markdown(out, title, Stof)
		return nil
	}}
}
