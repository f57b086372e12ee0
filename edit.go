package weft

import (
	"context"
	"encoding/json"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/edit"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/engine"
)

// Change is one change that [Edit] makes.
type Change struct {
	Path string
	// Value is a Go value, which is written as its JSON would be, or a [Text]. An [encoding/json.RawMessage] keeps the
	// spelling of its numbers.
	Value any
	// Remove takes out the field or item at the path, in place of setting it.
	Remove bool
}

// Edit returns the content of a YAML, JSON, TOML or Stof file after some changes, made in order. Every byte outside the
// changed values stays: comments, layout, quotes, line ends and encoding. A missing field is added with the objects on its
// way, and an index equal to a list's length appends. A change that cannot be made safely is an error. Nothing is run.
func Edit(ctx context.Context, file File, changes []Change, options ...Option) ([]byte, error) {
	o, err := start(options, "Edit", reading|running|editing)
	if err != nil {
		return nil, err
	}
	edits := make([]edit.Change, len(changes))
	for i, change := range changes {
		if edits[i], err = change.convert(ctx, o); err != nil {
			return nil, err
		}
	}
	document := edit.OnlyDocument
	if o.StreamDocument != nil {
		document = *o.StreamDocument
	}
	data, err := engine.Edit(ctx, o, sources(o, []File{file})[0], document, edits)
	if err != nil {
		return nil, newError(err)
	}
	return data, nil
}

func (c Change) convert(ctx context.Context, o *settings) (edit.Change, error) {
	steps, err := path.Parse(c.Path)
	if err != nil {
		return edit.Change{}, newError(err)
	}
	if c.Remove {
		return edit.Change{Path: steps, Op: edit.Unset}, nil
	}
	switch v := c.Value.(type) {
	case Text:
		return edit.Change{Path: steps, Op: edit.SetText, Text: string(v)}, nil
	case json.RawMessage:
		return edit.Change{Path: steps, Op: edit.SetJSON, Text: string(v)}, nil
	}
	doc, err := emptyDocument(ctx, o)
	if err != nil {
		return edit.Change{}, err
	}
	converted, err := doc.evaluate(ctx, func(*vm.Machine) (value.Value, error) { return doc.importer.Import(c.Value, "the value for "+c.Path) })
	if err != nil {
		return edit.Change{}, err
	}
	text, err := converted.MarshalJSON()
	return edit.Change{Path: steps, Op: edit.SetJSON, Text: string(text)}, err
}

// WithStreamDocument chooses the document of a YAML stream that [Edit] changes, counting from 0. Without it, a stream of
// several is an error. It applies only there.
func WithStreamDocument(index int) Option {
	if index < 0 {
		return invalid(source.Errorf(source.Runtime, "there is no document %d in a stream: they count from 0", index))
	}
	return option("WithStreamDocument", editing, func(o *settings) { o.StreamDocument = &index })
}
