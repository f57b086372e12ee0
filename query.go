package weft

import (
	"context"
	"maps"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
)

// Query evaluates an expression of the strict edition, and returns a document whose data is the result: [Document.Get]
// with the empty path gives it, and [Document.Export] writes it without a copy.
//
// Variables gives the names that the expression may use, such as "it". A [File] stands for its data, whatever its
// language or format, and a []File for the list of theirs. Anything else is a Go value.
func Query(ctx context.Context, expression string, variables map[string]any, options ...Option) (*Document, error) {
	doc, fields, err := prepareQuery(ctx, expression, nil, variables, options)
	if err != nil {
		return nil, err
	}
	err = doc.do(ctx, func(m *vm.Machine) error {
		args := make([]value.Value, len(fields))
		for i, name := range fields {
			args[i], _ = m.Main().Get(name)
		}
		result, err := doc.entry(engine.QueryField).Call(m, doc.engine, args)
		if err != nil {
			return err
		}
		doc.engine.Become(m, result)
		return nil
	})
	if err != nil {
		return nil, err
	}
	doc.count()
	return doc, nil
}

// QueryLines is [Query] for each line of an input, which the expression has as `it`. It works as [Document.Stream] does.
func QueryLines(ctx context.Context, expression string, variables map[string]any, s Stream, options ...Option) error {
	doc, fields, err := prepareQuery(ctx, expression, []string{"it"}, variables, options)
	if err != nil {
		return err
	}
	return doc.stream(ctx, engine.QueryField, fields, s)
}

// prepareQuery returns a document with the query's function, whose parameters are first and then the variables, and the
// fields that hold the values of those.
func prepareQuery(ctx context.Context, expression string, first []string, variables map[string]any, options []Option) (_ *Document, fields []string, _ error) {
	o, err := start(options, "Query", reading|running|exporting)
	if err != nil {
		return nil, nil, err
	}
	doc, err := emptyDocument(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	names := slices.Sorted(maps.Keys(variables))
	err = doc.do(ctx, func(m *vm.Machine) error {
		if err := doc.engine.DeclareQuery(m, expression, slices.Concat(first, names)); err != nil {
			return err
		}
		for _, name := range names {
			v, err := doc.variable(m, name, variables[name])
			if err != nil {
				return err
			}
			fields = append(fields, "("+name+")")
			doc.engine.Keep(m, fields[len(fields)-1], v)
		}
		return nil
	})
	return doc, fields, err
}

func (d *Document) variable(m *vm.Machine, name string, v any) (value.Value, error) {
	switch v := v.(type) {
	case File:
		return d.read(m, v)
	case []File:
		list := m.NewList(len(v))
		for _, file := range v {
			data, err := d.read(m, file)
			if err != nil {
				return data, err
			}
			list.Push(&m.Heap, data)
		}
		return list.Value(), nil
	}
	d.importer.Strict = true
	return d.importer.Import(v, "the variable "+name)
}

// read returns the data of a file, and leaves the document as it is.
func (d *Document) read(m *vm.Machine, file File) (value.Value, error) {
	return d.engine.Read(m, sources(d.engine.Options(), []File{file})[0])
}
