package engine

import (
	"context"
	"encoding/base64"
	"errors"
	"slices"
	"sync"
	"unicode/utf8"

	"example.com/weft/internal/format"
	"example.com/weft/internal/host"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// Document is a loaded program, with state of its own. One goroutine uses it at a time. Whatever touches its
// values must run inside Do.
type Document struct {
	Machine *vm.Machine
	World   *host.World

	workspace *workspace
	options   *Options
	dialect   *rules.Dialect // of the latest Stof or Ase file that the host loaded
	strict    []*lang.Module // those of the host's files that can locate their values

	hasStof  bool // the host has loaded a file of Stof or Ase
	chain    chain
	imported map[imported]bool
	woken    sync.Once // a lazy copy is completed before it is copied in turn
	loads    int       // running, one inside another
}

func newDocument(w *workspace, options *Options) *Document {
	d := &Document{Machine: vm.New(options.Limits), workspace: w, options: options, dialect: rules.For(options.Edition)}
	d.World = &host.World{Config: &options.Config, Loader: d, Machine: d.Machine, Profile: "prod"}
	if options.Testing {
		d.World.Profile = "test"
	}
	d.Machine.Host, d.Machine.Clock = d.World, options.Clock
	if options.Random != nil {
		d.Machine.Random = options.Random()
	}
	return d
}

// Load runs the program's files into a new document. Options is the program's own, or a changed copy of them.
func (p *Program) Load(ctx context.Context, options *Options) (*Document, error) {
	d := newDocument(p.workspace, options)
	if err := d.Do(ctx, func(*vm.Machine) error { return d.loadEntries(p.entries) }); err != nil {
		return nil, err
	}
	return d, nil
}

// Merge loads more files over the document, as if they had followed its own.
func (d *Document) Merge(ctx context.Context, sources ...Source) error {
	return d.Do(ctx, func(m *vm.Machine) error {
		units := make([]*unit, len(sources))
		for i, s := range sources {
			var err error
			if units[i], err = (&compilation{workspace: d.workspace, owner: &m.Heap}).entry(s); err != nil {
				return err
			}
		}
		return d.loadEntries(units)
	})
}

// Clone returns an independent copy of the document. Any number of goroutines may clone one that nothing runs.
func (d *Document) Clone(ctx context.Context) (*Document, error) {
	return d.clone(ctx, d.options, false, nil)
}

// clone makes a copy under options that have the same libraries and formats. A lazy one copies each part when it is
// first used, so d must not run while it lives.
func (d *Document) clone(ctx context.Context, options *Options, lazy bool, seal *value.Seal) (_ *Document, err error) {
	defer shield(&err)
	d.woken.Do(d.Machine.Wake)
	made := newDocument(d.workspace, options)
	made.dialect, made.strict, made.hasStof = d.dialect, slices.Clip(d.strict), d.hasStof
	made.Machine.Begin(ctx)
	made.Machine.CloneFrom(&d.Machine.Heap, lazy, func(c *value.Cloner) {
		if made.World.CloneFrom(d.World, c); seal != nil {
			c.Record(seal)
		}
	})
	return made, nil
}

// Do runs body as one call from the host; see vm.Machine.Do.
func (d *Document) Do(ctx context.Context, body func(m *vm.Machine) error) error {
	d.World.ResetOutput()
	err := d.Machine.Do(ctx, body)
	if err != nil {
		d.freezeThrown(ctx, err)
	}
	return err
}

// Dialect returns the rules by which the host reads, writes and prints the document's values.
func (d *Document) Dialect() *rules.Dialect { return d.dialect }

// Value returns the document's data: its main root, or the value of a file whose top level is no object.
func (d *Document) Value() value.Value {
	root := d.Machine.Main()
	if v, ok := root.Get(host.BareField); ok && d.World.Bare {
		return v
	}
	return root.Value()
}

// Eval returns the value of a Stof expression, with the main root as self. It runs inside Do.
func (d *Document) Eval(m *vm.Machine, name, text string) (value.Value, error) {
	file := source.NewFile(name, text)
	code, err := d.CompileFunc(m, d.dialectOf(file, d.dialect.Syntax).String(), lower.DefaultName, file)
	if err != nil {
		return value.Void(), err
	}
	code.Body = true // it is no function of the document
	return m.Run(code, m.Main())
}

// dialectOf returns the dialect of a piece of text from the host: the usual one, unless the text has markers.
func (d *Document) dialectOf(file *source.File, usual syntax.Dialect) syntax.Dialect {
	if marked, decided := syntax.Detect(file).Edition(); decided && usual != syntax.Ase && !d.options.HasEdition {
		return marked
	}
	return usual
}

func (d *Document) conventions() *format.Conventions {
	c := format.Host()
	c.Text, c.Warn = d.dialect.Text, d.options.warn()
	return c
}

// Layout is the host's choices for an export.
type Layout struct{ Indent, RawCSV bool }

// Write appends a value, or the whole document if v is void, in a format and by the host's conventions. It runs
// inside Do.
func (d *Document) Write(m *vm.Machine, out *value.Buffer, formatName string, v value.Value, layout Layout) error {
	whole := v.IsVoid()
	if codec := d.options.Codec(formatName); codec != nil {
		if !whole && m.Content(v).Object() == nil {
			return source.Errorf(source.Runtime, "only an object can be written as %s, and this is %s", codec.Name, d.dialect.Describe(&m.Heap, v))
		}
		return save(m, out, codec, m.Content(v).Object())
	}
	f := d.options.Formats.Find(formatName)
	if f == nil {
		return d.options.unknownFormat(formatName)
	}
	c := d.conventions()
	c.Indent, c.RawCSV = layout.Indent, layout.RawCSV
	if !whole {
		return format.Export(out, f, v, c)
	}
	warn := c.Warn
	c.Warn = func(warning *source.Error) {
		if at := d.locate(warning); at.File != nil {
			c.StrictNumbers, c.Warn = true, warn
			value.Abort(source.Flatten(format.Export(out, f, d.Value(), c))[0])
		}
		warn(warning)
	}
	err := format.Export(out, f, d.Value(), c)
	if e, ok := errors.AsType[*source.Error](err); ok && e.At.File == nil {
		e.At = d.locate(e)
	}
	return err
}

// locate finds the text that made the value that an export complains of.
func (d *Document) locate(e *source.Error) source.Location {
	if where, ok := errors.AsType[*format.PathError](e.Cause); ok {
		for i := len(d.strict) - 1; i >= 0; i-- {
			if at := d.strict[i].Locate(where.Path); at.File != nil {
				return at
			}
		}
	}
	return source.Location{}
}

func save(m *vm.Machine, out *value.Buffer, codec *host.Codec, o *value.Object) error {
	if codec.Save == nil {
		return vm.Failf(NoSuchFormat, "%s can be read, but not written", codec.Name)
	}
	return codec.Save(m, out, o)
}

// Export implements host.Loader.
func (d *Document) Export(m *vm.Machine, dialect syntax.Dialect, formatName string, o *value.Object, asBlob, pretty bool) (_ value.Value, err error) {
	m.Step(32 + len(formatName)/4)
	out := &value.Buffer{Heap: &m.Heap}
	codec, f := d.options.Codec(formatName), d.options.Formats.Find(formatName)
	switch {
	case codec != nil:
		err = save(m, out, codec, o)
	case f != nil:
		c := *rules.For(dialect).Conventions
		if c.Indent = pretty; o == nil {
			o = m.Main()
		}
		err = format.Export(out, f, o.Value(), &c)
	default:
		err = d.options.unknownFormat(formatName)
	}
	switch {
	case err != nil:
		return value.Void(), err
	case asBlob:
		return value.Blob(out.Take()), nil
	case codec != nil && codec.Base64:
		m.Charge(base64.StdEncoding.EncodedLen(len(out.Data)))
		return value.Str(base64.StdEncoding.EncodeToString(out.Data)), nil
	case !utf8.Valid(out.Data):
		return value.Void(), vm.Failf("", "this %s is not text", formatName).WithHint("use blobify to get its bytes")
	}
	return value.Str(out.Take()), nil
}
