// Package check finds faults in files of every language and format, and answers an editor's questions about them.
//
// Nothing that has an effect runs. Stof, Ase and asda are only analysed. Econ and ASC, which cannot have effects,
// are evaluated, and so is a document that asda imports; these have no output, can read nothing but imports, and are
// always under limits.
package check

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"time"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/registry"
)

// The limits on checking one file, where the host sets none.
const (
	defaultSteps   = 100_000_000
	defaultMemory  = 1 << 30
	defaultTimeout = 30 * time.Second
)

// confine returns options under which a document can do nothing but import.
func confine(options *engine.Options, warn func(*source.Error)) *engine.Options {
	confined, g := *options, options.Grants
	confined.Grants = grant.Grants{FS: g.FS, Import: slices.Concat(g.Import, g.Read), Flags: g.Flags}
	confined.Stdout, confined.Stderr, confined.Log, confined.Settings, confined.Warn = nil, nil, nil, nil, warn
	confined.Limits.Steps = cmp.Or(options.Limits.Steps, defaultSteps)
	confined.Limits.Memory = cmp.Or(options.Limits.Memory, defaultMemory)
	confined.Limits.Nesting = cmp.Or(options.Limits.Nesting, source.MaxNesting)
	return &confined
}

// Files checks each file, with what it imports, and returns the diagnostics by file and place. A file that another
// of them imports is judged as a part of that document, since it may rely on what its importer declares.
func Files(ctx context.Context, options *engine.Options, sources ...engine.Source) source.Errors {
	results := make([]*result, len(sources))
	for i, s := range sources {
		results[i] = run(ctx, options, s, nil)
	}
	return gather(results)
}

// Document is Files for files that load into one document, so that each may rely on what the others declare. It checks
// the files of values among the options too.
func Document(ctx context.Context, options *engine.Options, sources ...engine.Source) source.Errors {
	for _, setting := range options.Settings {
		if setting.File != nil {
			sources = append(slices.Clip(sources), *setting.File)
		}
	}
	layers := make([]lang.Layer, len(sources))
	for i, s := range sources {
		name, _ := options.FormatOf(s) // its own check reports a failure
		layers[i] = lang.Layer{Name: s.Name, Format: name, Data: s.Data}
	}
	results := make([]*result, len(sources))
	for i, s := range sources {
		others := slices.DeleteFunc(slices.Concat(layers[:i], layers[i+1:]), func(l lang.Layer) bool { return l.Format == "" })
		results[i] = run(ctx, options, s, nil, others...)
	}
	return gather(results)
}

// gather sorts the diagnostics of some checks, and leaves out those of a file that another has judged as its part.
func gather(results []*result) source.Errors {
	// An importer has more imports than any file that it imports, cycles apart.
	slices.SortStableFunc(results, func(a, b *result) int { return cmp.Compare(len(b.imports), len(a.imports)) })
	var all source.Errors
	covered := make(map[string]bool)
	for _, r := range results {
		if covered[identity(r.name)] {
			continue
		}
		all = append(all, r.found...)
		for _, name := range r.imports {
			covered[identity(name)] = true
		}
	}
	slices.SortStableFunc(all, compare)
	return slices.CompactFunc(all, func(a, b *source.Error) bool { return compare(a, b) == 0 })
}

func identity(name string) string {
	if absolute, err := filepath.Abs(name); err == nil {
		return absolute
	}
	return name
}

func compare(a, b *source.Error) int {
	return cmp.Or(cmp.Compare(filepath.Clean(a.At.File.Name), filepath.Clean(b.At.File.Name)), cmp.Compare(a.At.Start, b.At.Start), cmp.Compare(a.Message, b.Message))
}

// result is the check of one file. Each diagnostic has a place.
type result struct {
	name    string
	found   source.Errors
	imports []string
	layers  []lang.Layer
}

func (r *result) warn(e *source.Error) { r.found = append(r.found, e) }

func (r *result) add(err error) {
	if err != nil {
		r.found = append(r.found, source.Flatten(err)...)
	}
}

// run checks a file, and answers q if that is not nil.
func run(ctx context.Context, options *engine.Options, s engine.Source, q *query.Query, layers ...lang.Layer) *result {
	ctx, cancel := context.WithTimeout(ctx, defaultTimeout)
	defer cancel()
	r := &result{name: s.Name, layers: layers}
	r.add(value.Guard(func() error { return r.check(ctx, confine(options, r.warn), s, q) }))
	for _, e := range r.found {
		if e.At.File == nil {
			e.At = source.NewFile(s.Name, "").At(source.Span{})
		}
	}
	return r
}

func (r *result) check(ctx context.Context, options *engine.Options, s engine.Source, q *query.Query) error {
	name, err := options.FormatOf(s)
	if err != nil {
		return err
	}
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	language := registry.Find(name)
	switch {
	case language != nil:
	case options.Codec(name) != nil:
		return r.evaluate(ctx, options, s)
	default:
		return r.decode(h, options.Formats.Find(name), s)
	}
	file, err := source.Read(s.Name, s.Data, r.warn)
	if err != nil {
		return err
	}
	if q == nil && language.ExtendsJSON {
		// The decoder of JSON is far quicker than a parser.
		if _, isJSON := format.ProbeJSON(h, file.Text, true); isJSON {
			return r.decode(h, format.JSON(), engine.Source{Name: s.Name, Data: []byte(file.Text)})
		}
	}
	err = engine.Examine(ctx, options, file, func(c *lang.Context) (err error) {
		if !language.ChargesTrees {
			c.Heap.Pin(lang.TreeCost * len(file.Text))
		}
		c.Layers = r.layers
		r.imports, err = language.Check(c, file, q)
		return err
	})
	if err == nil && q == nil && language.Pure {
		return r.evaluate(ctx, options, textSource(file, name))
	}
	return err
}

func textSource(file *source.File, language string) engine.Source {
	return engine.Source{Name: file.Name, Data: []byte(file.Text), Format: language}
}

func (r *result) decode(h *value.Heap, f *format.Format, s engine.Source) error {
	conventions := format.Host()
	conventions.Warn, conventions.WarnDuplicates = r.warn, true
	_, err := format.Import(h, f, format.Input{Name: s.Name, Data: s.Data, Pinned: true}, conventions)
	return err
}

// evaluate loads a file. That it needs more than the checker's budget does not make it faulty.
func (r *result) evaluate(ctx context.Context, options *engine.Options, s engine.Source) error {
	program, err := engine.Compile(ctx, options, s)
	if err != nil {
		return err
	}
	_, err = program.Load(ctx, options)
	if err != nil {
		if e := source.Flatten(err)[0]; e.Code == source.StepLimit || e.Code == source.MemoryLimit {
			e.Kind, e.Message, e.Stack = source.Warning, "the rest of this file is not checked: "+e.Message, nil
		}
	}
	return err
}
