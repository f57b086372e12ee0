package weft

import (
	"bytes"
	"context"
	"errors"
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
// text is Stof, of which JSON is a part, unless [WithLanguage] says otherwise. A value that does not fit is an error at
// its place in the text, and a file with nothing but comments leaves target as it is.
func Unmarshal(ctx context.Context, src []byte, target any, options ...Option) error {
	o, err := start(options, "Unmarshal", loading|decoding)
	if err != nil {
		return err
	}
	return unmarshal(ctx, o, File{Name: "(input)", Data: bytes.Clone(src)}, target)
}

// UnmarshalFile is [Unmarshal] for a file, whose extension gives its language or format. It reads that file from
// the file system of [WithFS], or else the operating system's, and grants the document nothing: one that imports
// other files needs [WithFS] or [AllowRead].
func UnmarshalFile(ctx context.Context, name string, target any, options ...Option) error {
	o, err := start(options, "UnmarshalFile", loading|decoding)
	if err != nil {
		return err
	}
	data, err := readFile(o, name)
	if err != nil {
		return newError(err)
	}
	return unmarshal(ctx, o, File{Name: name, Data: data}, target)
}

func readFile(o *settings, name string) (_ []byte, err error) {
	var file fs.File
	if files := o.Grants.FS; files != nil {
		file, err = files.Open(name)
	} else {
		file, err = os.Open(name)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // read only
	defer value.Recover(&err)
	content := value.Buffer{Heap: value.NewHeap(value.Limits{Memory: o.Limits.Memory})}
	_, err = io.Copy(&content, struct{ io.Reader }{file})
	if err != nil {
		return nil, err
	}
	return content.Data, nil
}

func unmarshal(ctx context.Context, o *settings, file File, target any) error {
	program, err := compile(ctx, o, []File{file})
	if err != nil {
		return err
	}
	doc, err := program.Load(ctx)
	if err != nil {
		return err
	}
	data, err := doc.evaluate(ctx, func(*vm.Machine) (value.Value, error) { return doc.engine.Value(), nil })
	if err != nil {
		return err
	}
	if data.Kind() == Null || data.Kind() == List {
		if nothing, _ := program.engine.HoldsNothing(ctx); nothing { // the load has met any limit already
			return nil
		}
	}
	if err := govalue.Decode(data.raw(), target, o.KnownFields); err != nil {
		return newError(misfit(program.engine, file, source.Flatten(err)[0]))
	}
	return nil
}

// misfit gives an error of decoding the place of its value, or failing that the name of the file.
func misfit(program *engine.Program, file File, e *source.Error) *source.Error {
	if part, ok := errors.AsType[*govalue.PathError](e.Cause); ok {
		place := program.Locator()(part.Path)
		e.At = place.Value
		if part.InKey {
			e.At = place.Key
		}
	}
	if e.At.File == nil {
		e.Message = file.Name + ": " + e.Message
	}
	return e
}

// emptyDocument returns a document without files, in which to work on data under the limits.
func emptyDocument(ctx context.Context, o *settings) (*Document, error) {
	plain := *o
	plain.Settings = nil
	program, err := compile(ctx, &plain, nil)
	if err != nil {
		return nil, err
	}
	return program.Load(ctx)
}

// Marshal returns a Go value in a format, such as "json", "yaml" or "stof". See [Document.Export].
func Marshal(ctx context.Context, v any, format string, options ...Option) ([]byte, error) {
	o, err := start(options, "Marshal", reading|running|exporting)
	if err != nil {
		return nil, err
	}
	doc, err := emptyDocument(ctx, o)
	if err != nil {
		return nil, err
	}
	return doc.export(ctx, format, o, func(m *vm.Machine) (value.Value, error) {
		data, err := doc.importer.Import(v, "")
		if err == nil && data.Object() != nil && o.Codec(format) != nil {
			// A format that holds whole documents gets this one as its root.
			return value.Void(), doc.engine.Absorb(m, data.Object())
		}
		return data, err
	})
}
