package weft

import (
	"context"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Validate checks a file of any format or language against one of the document's strict types, and each document of a
// YAML stream that is not empty. The options say how to read the file, and with [WithValue] or [WithValues] it checks the
// merged data. Package ext/schema does the same for JSON Schema.
//
// If the data does not fit, the error is the first fault and its More has the others, in the order of the file, each
// with its Pos and Path. If there is no such type, it is [ErrNotFound].
func (d *Document) Validate(ctx context.Context, typeName string, file File, options ...Option) error {
	base := *d.engine.Options()
	base.Settings, base.Language = nil, "" // those were for the document's own files
	o := configure(&base, options, "Validate", loading)
	if o.Invalid != nil {
		return newError(o.Invalid)
	}
	defer d.count()
	return d.do(ctx, func(m *vm.Machine) error { return d.engine.Validate(m, typeName, o, sources(o, []File{file})[0]) })
}

// Schema returns one of the document's strict types as JSON Schema 2020-12, with its comments as descriptions. Each rule
// that a schema cannot express is reported through [WithWarnings].
func (d *Document) Schema(ctx context.Context, typeName string) (Value, error) {
	return d.evaluate(ctx, func(m *vm.Machine) (value.Value, error) { return d.engine.Schema(m, typeName) })
}
