package engine

import (
	"context"
	"path/filepath"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/outline"
	"example.com/weft/internal/lang/registry"
	"example.com/weft/internal/lang/stof/describe"
	"example.com/weft/internal/lang/stof/host"
)

// Docs returns Markdown that describes what a file declares. It runs nothing.
func Docs(ctx context.Context, options *Options, s Source) (markdown []byte, err error) {
	name, err := options.FormatOf(s)
	if err != nil {
		return nil, err
	}
	language := registry.Find(name)
	if language == nil {
		return nil, source.Errorf(source.Runtime, "cannot describe %s: %s is a data format, and declares nothing", s.Name, name)
	}
	file, err := source.Read(s.Name, s.Data, options.warn())
	if err != nil {
		return nil, err
	}
	err = Examine(ctx, options, file, func(c *lang.Context) error {
		c.Heap.Charge(lang.TreeCost * len(file.Text))
		top, err := language.Outline(c, file)
		if err != nil {
			return err
		}
		out := &value.Buffer{Heap: c.Heap}
		top.Markdown(out, filepath.Base(s.Name), name)
		markdown = out.Data
		return nil
	})
	return markdown, err
}

// foreignOutline is the describe.Foreign of every registered language.
func foreignOutline(h *value.Heap, language string, file *source.File) *outline.Item {
	found := registry.Find(language)
	if found == nil {
		return nil
	}
	top, _ := found.Outline(&lang.Context{Heap: h}, file) // it has compiled, so it has no faults
	return top
}

// docsCodec describes a loaded document.
func docsCodec() *host.Codec {
	return &host.Codec{Name: "docs", MediaType: "stof/docs+md", Save: func(m *vm.Machine, out *value.Buffer, o *value.Object) error {
		title := m.Main().Name(&m.Heap)
		if o != nil {
			title = o.Name(&m.Heap)
		}
		describe.Loaded(m, o, Of(m).workspace.code, foreignOutline).Markdown(out, title, Stof)
		return nil
	}}
}
