package weft

import (
	"context"
	"iter"
	"slices"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
)

// Document is a loaded program: data, and functions that may change it. One goroutine uses it at a time.
//
// Each method has the whole step limit to itself. A document stays usable after a method fails, and keeps the
// changes that were made before the failure.
type Document struct {
	engine   *engine.Document
	importer govalue.Importer
	// entries holds the functions that were called last.
	entries   [8]*engine.CallTarget
	nextEntry uint8
	options   []Option // those given to Load
	steps     int64    // of the latest call
	// measured is the memory that Stats found, which holds for as long as its calls are the engine's.
	measured struct{ memory, calls int64 }
}

func newDocument(loaded *engine.Document) *Document {
	d := new(Document)
	d.use(loaded)
	return d
}

func (d *Document) do(ctx context.Context, body func(m *vm.Machine) error) error {
	if err := d.engine.Do(ctx, body); err != nil {
		return newError(err)
	}
	return nil
}

// evaluate runs body, and hands its result to the host.
func (d *Document) evaluate(ctx context.Context, body func(m *vm.Machine) (value.Value, error)) (Value, error) {
	var result value.Value
	err := d.do(ctx, func(m *vm.Machine) error {
		v, err := body(m)
		if err == nil {
			result, err = d.engine.CopyOut(m, v)
		}
		return err
	})
	if err != nil {
		return Value{}, err
	}
	return wrap(result), nil
}

// Call calls the function at a path, such as "allow", "pricing.quote" or "<Order>.total", with copies of Go values. It returns when
// the function, and every task that it starts, has ended. The result of a function that has none is null.
func (d *Document) Call(ctx context.Context, function string, args ...any) (Value, error) {
	var result value.Value
	err := d.engine.Do(ctx, func(m *vm.Machine) error {
		entry := d.entry(function)
		fn, self, err := entry.Find(m, d.engine)
		if err != nil {
			return err
		}
		d.importer.Strict = entry.IsStrict(fn)
		var room [4]value.Value
		converted, err := d.importer.Arguments(room[:0], args, vm.CodeOf(fn).Params)
		if err != nil {
			return err
		}
		result, err = entry.CallFound(m, d.engine, fn, self, converted)
		if err == nil {
			result, err = d.engine.CopyOut(m, result)
		}
		if entry.Quiet {
			d.measured.calls++
		}
		d.importer.Done(entry.Quiet && !m.Busy())
		return err
	})
	d.count()
	if err != nil {
		return Value{}, newError(err)
	}
	return wrap(result), nil
}

// count notes the steps of a call that has just ended.
func (d *Document) count() { d.steps = d.engine.Steps }

func (d *Document) entry(function string) *engine.CallTarget {
	for _, entry := range d.entries {
		if entry != nil && entry.Name == function {
			return entry
		}
	}
	entry := &engine.CallTarget{Name: function}
	d.entries[int(d.nextEntry)%len(d.entries)] = entry
	d.nextEntry++
	return entry
}

// Get returns the data at a path. If there is none, the error is [ErrNotFound].
func (d *Document) Get(path string) (Value, error) {
	return d.evaluate(context.Background(), func(m *vm.Machine) (value.Value, error) {
		steps, err := engine.ParsePath(path)
		if err != nil {
			return value.Void(), err
		}
		return d.engine.Get(m, steps)
	})
}

// Set stores a copy of a Go value at a path, and makes any objects that are missing on the way. A field that was
// declared with a type converts the value to it; one that is constant or read-only refuses it.
func (d *Document) Set(path string, v any) error {
	return d.do(context.Background(), func(m *vm.Machine) error {
		steps, err := engine.ParsePath(path)
		if err != nil {
			return err
		}
		if len(steps) == 0 {
			return source.Errorf(source.Runtime, "cannot set the top level: the path is empty")
		}
		d.importer.Strict = d.engine.Dialect().MissingIsError
		converted, err := d.importer.Import(v, "")
		if err != nil {
			return err
		}
		return d.engine.Set(m, steps, converted)
	})
}

// Remove deletes the field, function, list item or map key at a path. An object goes with the field that owns it, and
// stays if the field only points at it. If there is nothing, the error is [ErrNotFound].
func (d *Document) Remove(path string) error {
	return d.do(context.Background(), func(m *vm.Machine) error {
		steps, err := engine.ParsePath(path)
		if err != nil {
			return err
		}
		if len(steps) == 0 {
			return source.Errorf(source.Runtime, "cannot remove the top level: the path is empty")
		}
		return d.engine.Remove(m, steps)
	})
}

// Eval returns the value of a Stof expression, in which self is the document.
func (d *Document) Eval(ctx context.Context, expression string) (Value, error) {
	defer d.count()
	return d.evaluate(ctx, func(m *vm.Machine) (value.Value, error) {
		return d.engine.Eval(m, "(expression)", expression)
	})
}

// Run calls the functions that have an attribute, such as "main" for #[main], and returns how many there are.
func (d *Document) Run(ctx context.Context, attribute string) (int, error) {
	defer d.count()
	count, err := d.engine.Run(ctx, attribute)
	if err != nil {
		return count, newError(err)
	}
	return count, nil
}

// Merge loads more data or logic over the document. Objects merge, and otherwise the later value wins.
func (d *Document) Merge(ctx context.Context, files ...File) error {
	defer d.count()
	if err := d.engine.Merge(ctx, sources(d.engine.Options(), files)...); err != nil {
		return newError(err)
	}
	return nil
}

// Clone returns a copy of the document that shares no state with it. Several goroutines may clone one document at
// once, as long as nothing else uses it meanwhile.
func (d *Document) Clone(ctx context.Context) (*Document, error) {
	clone, err := d.engine.Clone(ctx)
	if err != nil {
		return nil, newError(err)
	}
	made := newDocument(clone)
	made.options = d.options
	return made, nil
}

// Export returns the document in a format. "weft", the binary form, and "stof" keep its functions, types and
// units. "json", "ndjson", "yaml", "toml", "xml", "csv" and the others hold its data, in source order, and whatever
// the format cannot hold is an error that names the path. Of the options, [WithIndent], [WithRawCSV],
// [WithFormat] and [WithWarnings] apply.
func (d *Document) Export(format string, options ...Option) ([]byte, error) {
	return d.ExportContext(context.Background(), format, options...)
}

// ExportContext is [Document.Export], and stops when the context ends.
func (d *Document) ExportContext(ctx context.Context, format string, options ...Option) ([]byte, error) {
	own := d.engine.Options()
	o := configure(own, options, "Export", exporting)
	if known := own.Formats.Find(format); known != nil && known != o.Formats.Find(format) {
		if !slices.Contains(own.Given, engine.Given{Name: "WithFormat", Uses: reading | exporting}) {
			notice(o, "weft.WithFormat cannot replace %s for one export; give it to Compile or Load", known.Name)
			report(o)
		}
		o.Formats = own.Formats
	}
	return d.export(ctx, format, o, func(*vm.Machine) (value.Value, error) { return value.Void(), nil })
}

// export writes the value that subject gives, or the whole document for void.
func (d *Document) export(ctx context.Context, format string, o *settings, subject func(m *vm.Machine) (value.Value, error)) ([]byte, error) {
	out := value.Buffer{Heap: &d.engine.Machine.Heap}
	err := d.do(ctx, func(m *vm.Machine) error {
		v, err := subject(m)
		if err != nil {
			return err
		}
		return d.engine.WriteWith(m, &out, format, v, o)
	})
	if err != nil {
		return nil, err
	}
	return out.Data, nil
}

// TestResult is the outcome of one of a document's tests.
type TestResult struct {
	Name string // the function's path, from its root
	Pos  Position
	Err  error // nil if the test passed
	// Duration is that of the test or, if Runs is not zero, the mean of the further runs that #[profile] asked for.
	Duration time.Duration
	Runs     int
	Silent   bool // the test is marked #[silent]: its success is not worth showing
}

// Test runs the #[test] functions whose names match accepts, or all if match is nil, one for each turn of the
// loop. They share the document, which should have been compiled [WithTests]. If the context ends, the last result
// has that error.
func (d *Document) Test(ctx context.Context, match func(name string) bool) iter.Seq[TestResult] {
	return func(yield func(TestResult) bool) {
		var tests []engine.Marked
		if err := d.do(ctx, func(m *vm.Machine) error { tests = d.engine.Marked(m, "test"); return nil }); err != nil {
			yield(TestResult{Err: err})
			return
		}
		for _, test := range tests {
			if match != nil && !match(test.Path) {
				continue
			}
			outcome := d.engine.Test(ctx, test)
			result := TestResult{Name: test.Path, Pos: position(outcome.At), Duration: outcome.Duration, Runs: outcome.Profiled, Silent: outcome.Silent}
			if outcome.Err != nil {
				result.Err = newError(outcome.Err)
			}
			if !yield(result) || outcome.Err != nil && source.Flatten(outcome.Err)[0].Kind == source.Canceled {
				return
			}
		}
	}
}
