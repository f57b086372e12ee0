package weft

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"os"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
)

// Unmarshal loads the document in src and stores its data in what target points to, as [Value.Decode] does. The
// text is Stof, of which JSON is a part, unless [WithLanguage] says otherwise.
func Unmarshal(ctx context.Context, src []byte, target any, options ...Option) error {
	return unmarshal(ctx, configure(defaults(), options), File{Name: "(input)", Data: bytes.Clone(src)}, target)
}

// UnmarshalFile is [Unmarshal] for a file, whose extension gives its language or format. It reads that file from
// the file system of [WithFS], or else the operating system's, and grants the document nothing: one that imports
// other files needs [WithFS] or [AllowRead].
func UnmarshalFile(ctx context.Context, name string, target any, options ...Option) error {
	settings := configure(defaults(), options)
	data, err := readFile(settings, name)
	if err != nil {
		return newError(err)
	}
	return unmarshal(ctx, settings, File{Name: name, Data: data}, target)
}

func readFile(settings *engine.Options, name string) (_ []byte, err error) {
	var file fs.File
	if files := settings.Grants.FS; files != nil {
		file, err = files.Open(name)
	} else {
		file, err = os.Open(name)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // read only
	defer value.Recover(&err)
	content := value.Buffer{Heap: value.NewHeap(value.Limits{Memory: settings.Limits.Memory})}
	if _, err = io.Copy(&content, struct{ io.Reader }{file}); err != nil {
		return nil, err
	}
	return content.Data, nil
}

func unmarshal(ctx context.Context, settings *engine.Options, file File, target any) error {
	doc, err := loadOnce(ctx, settings, file)
	if err != nil {
		return err
	}
	data, err := doc.evaluate(ctx, func(*vm.Machine) (value.Value, error) { return doc.engine.Value(), nil })
	if err != nil {
		return err
	}
	if err := govalue.Decode(data.raw(), target, settings.KnownFields); err != nil {
		e := source.Flatten(err)[0]
		e.Message = file.Name + ": " + e.Message
		return newError(e)
	}
	return nil
}

func loadOnce(ctx context.Context, settings *engine.Options, files ...File) (*Document, error) {
	program, err := compile(ctx, settings, files)
	if err != nil {
		return nil, err
	}
	return program.Load(ctx)
}

// Marshal returns a Go value in a format, such as "json", "yaml" or "stof". See [Document.Export].
func Marshal(ctx context.Context, v any, format string, options ...Option) ([]byte, error) {
	settings := configure(defaults(), options)
	settings.Settings = nil
	doc, err := loadOnce(ctx, settings)
	if err != nil {
		return nil, err
	}
	return doc.export(ctx, format, settings.Layout, func(m *vm.Machine) (value.Value, error) {
		data, err := doc.importer.Import(v, "")
		if err == nil && data.Object() != nil && settings.Codec(format) != nil {
			// A format that holds whole documents gets this one as its root.
			return value.Void(), doc.engine.Absorb(m, data.Object())
		}
		return data, err
	})
}
