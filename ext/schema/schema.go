// Package schema checks files against a JSON Schema, of draft 4, 6, 7, 2019-09 or 2020-12, and reports every fault at
// its place in the data.
//
// A schema is compiled once, and can then check any number of files at the same time. Both steps are under the limits,
// and neither uses the network.
package schema

import (
	"cmp"
	"context"
	"strings"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/data/schema"
	"example.com/weft/internal/engine"
)

// Schema is a compiled JSON Schema. It is safe for concurrent use.
type Schema struct {
	compiled *schema.Schema
	options  *engine.Options
	formats  bool
}

// Compile compiles the schema in a file of JSON, YAML or another data format. Without $schema, its draft is 2020-12.
//
// The meta-schemas are built in. Any other reference is to a file, relative to the schema's name, which must lie under
// [weft.AllowRead] or [weft.WithFS]. The options also apply to each later call of [Schema.Validate], but
// [weft.WithLanguage] applies only there. An error is a [*weft.Error].
func Compile(ctx context.Context, file weft.File, options ...weft.Option) (*Schema, error) {
	s := &Schema{options: configure(engine.NewOptions(), append([]weft.Option{weft.WithLimits(weft.Limits{})}, options...))}
	err := underLimits(ctx, s.options, func(h *value.Heap) error {
		main, err := readSchema(h, s.options, engine.Source{Name: file.Name, Data: file.Data, Format: file.Language})
		if err != nil {
			return err
		}
		s.compiled, err = schema.Compile(h, main, func(name string) (schema.Document, error) { return loadSchema(h, s.options, name) })
		return err
	})
	if err != nil {
		return nil, publicError(err)
	}
	return s, nil
}

// WithFormats returns the same schema with the keyword format asserted. By default it is only a note.
func (s *Schema) WithFormats() *Schema {
	return &Schema{compiled: s.compiled, options: s.options, formats: true}
}

// Validate checks a file of any format or language, and each document of a YAML stream that is not empty. The options are
// added to those of [Compile]. If they override values, it checks the merged data.
//
// An error is a [*weft.Error]. For data that does not fit, that is the first fault and its More has the others, in the
// order of the file, each with its Pos and Path. A wrong value is shown at the value, an unknown field at its name, and a
// missing one at the object that lacks it.
func (s *Schema) Validate(ctx context.Context, file weft.File, options ...weft.Option) error {
	o := configure(s.options, options)
	data := engine.Source{Name: file.Name, Data: file.Data, Format: cmp.Or(file.Language, o.Language)}
	name, err := o.FormatOf(data)
	switch {
	case err != nil:
	case o.Invalid == nil && (o.Codec(name) != nil || len(o.Settings) > 0):
		err = s.validateDocument(ctx, o, data)
	default:
		err = underLimits(ctx, o, func(h *value.Heap) error { return s.validateData(h, o, o.Formats.Find(name), data) })
	}
	return publicError(err)
}

// validateData checks a file that needs only to be read.
func (s *Schema) validateData(h *value.Heap, o *engine.Options, f *format.Format, data engine.Source) error {
	if f.Name != "yaml" {
		document, err := read(h, o, f, data)
		if err != nil {
			return err
		}
		return s.faults(h, document.Value, document.Locate).Err()
	}
	stream, err := read(h, o, o.Formats.Find("yaml-stream"), data)
	if err != nil {
		return err
	}
	var faults source.Errors
	for i, document := range stream.Value.List().Items() {
		faults = append(faults, s.faults(h, document, func(path value.Path) (key, val source.Location) {
			return stream.Locate(append(value.Path{value.Int(int64(i))}, path...))
		})...)
	}
	return faults.Err()
}

// validateDocument checks a file that must be loaded, because it has code or other values go over it.
func (s *Schema) validateDocument(ctx context.Context, o *engine.Options, data engine.Source) error {
	program, err := engine.Compile(ctx, o, data)
	if err != nil {
		return err
	}
	document, err := program.New(ctx)
	if err != nil {
		return err
	}
	locate := program.Locator()
	return document.Do(ctx, func(m *vm.Machine) error {
		conventions := o.Conventions()
		conventions.Text = document.Dialect().Text
		plain, err := format.Plain(&m.Heap, document.Value(), conventions)
		if err != nil {
			return err
		}
		return s.faults(&m.Heap, plain, func(path value.Path) (key, val source.Location) {
			found := locate(path)
			return found.Key, found.Value
		}).Err()
	})
}

func (s *Schema) faults(h *value.Heap, plain value.Value, locate schema.Locator) source.Errors {
	return schema.Report(h, s.compiled.Check(h, plain, s.formats), locate)
}

// read decodes a data file with every digit. Its places are worked out only for a fault.
func read(h *value.Heap, o *engine.Options, f *format.Format, data engine.Source) (schema.Document, error) {
	conventions := o.Conventions()
	conventions.KeepDigits = true
	h.Charge(len(data.Data))
	in := format.Input{Name: data.Name, Data: data.Data}
	v, err := format.Import(h, f, in, conventions)
	locate := schema.InTree(func() *place.Tree {
		tree, err := format.Places(h, f, in, conventions)
		if err != nil {
			value.Abort(source.Flatten(err)[0])
		}
		return tree
	})
	return schema.Document{Name: data.Name, Value: v, Locate: locate}, err
}

// readSchema takes a file whose name does not tell its format for JSON if it starts so, and otherwise for YAML.
func readSchema(h *value.Heap, o *engine.Options, file engine.Source) (schema.Document, error) {
	if file.Format == "" && o.FormatOfFile(file.Name) == "" {
		file.Format = "yaml"
		if strings.HasPrefix(strings.TrimLeft(value.StringView(file.Data), "\uFEFF \t\r\n"), "{") {
			file.Format = "json"
		}
	}
	name, err := o.FormatOf(file)
	if err != nil {
		return schema.Document{}, err
	}
	if o.Codec(name) != nil {
		return schema.Document{}, source.Errorf(source.Runtime, "%s is %s, and a JSON Schema is written in a data format such as JSON or YAML", file.Name, name)
	}
	return read(h, o, o.Formats.Find(name), file)
}

// loadSchema reads the file that a reference names.
func loadSchema(h *value.Heap, o *engine.Options, name string) (schema.Document, error) {
	data, err := o.Grants.ReadImport(h, name)
	if err != nil {
		return schema.Document{}, err
	}
	return readSchema(h, o, engine.Source{Name: name, Data: data})
}

// configure returns a changed copy of base.
func configure(base *engine.Options, options []weft.Option) *engine.Options {
	o := *base
	for _, apply := range options {
		if apply != nil {
			apply(&o)
		}
	}
	return &o
}

func underLimits(ctx context.Context, o *engine.Options, work func(h *value.Heap) error) (err error) {
	if o.Invalid != nil {
		return o.Invalid
	}
	defer func() {
		if r := recover(); r != nil {
			err = vm.Recovered(r)
		}
	}()
	h := value.NewHeap(o.Limits)
	h.Begin(ctx)
	return work(h)
}

// publicError makes a *weft.Error of an error of the engine's, which may be nil. Only the root package can fill in its
// excerpt, and it does so for the error of an option that failed.
func publicError(err error) error {
	if err == nil {
		return nil
	}
	_, public := weft.CompileFiles(context.Background(), nil, func(o *engine.Options) { o.Invalid = err })
	return public
}
