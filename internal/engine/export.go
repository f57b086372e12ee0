package engine

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/markup"
	"example.com/weft/internal/lang/stof/rules"
)

func (d *Document) conventions() *format.Conventions {
	c := d.options.Conventions()
	c.Text = d.dialect.Text
	if d.dialect.SpellsInfinity {
		c.SpellNonFinite, c.NullNonFinite = true, false
	}
	c.KeepText, c.WarnUnits = d.dialect.Conventions.KeepText, d.dialect.Conventions.WarnUnits
	if d.onlyData {
		c.KeepDigits, c.KeptDigits, c.EmptyHeader = true, &d.keptDigits, &d.header
	}
	return c
}

// Layout is the host's choices for an export.
type Layout struct{ Indent, RawCSV bool }

// Write appends a value, or the whole document if v is void, in a format and by the host's conventions. It runs
// inside Do.
func (d *Document) Write(m *vm.Machine, out *value.Buffer, formatName string, v value.Value, layout Layout) error {
	o := *d.options
	o.Layout = layout
	return d.WriteWith(m, out, formatName, v, &o)
}

// WriteWith is Write with the layout, the formats and the warnings of other options.
func (d *Document) WriteWith(m *vm.Machine, out *value.Buffer, formatName string, v value.Value, o *Options) error {
	whole := v.IsVoid()
	if codec := d.options.Codec(formatName); codec != nil {
		if d.admitCode(m) {
			o.warn()(source.Errorf(source.Warning, "some numbers have more digits than a float holds, and are rounded in %s", codec.Name).
				WithHint("a data format such as JSON keeps them all"))
		}
		m.Sweep()
		if whole && d.World.Bare && d.Value().Object() != nil {
			v = d.Value()
		}
		if d.World.Bare && d.dialect.FreeObjects {
			m.StartAdopting(m.Main().Value()) // the result of a query has no place in the tree yet
		}
		if !whole && m.Content(v).Object() == nil {
			return source.Errorf(source.Runtime, "only an object can be written as %s, and this is %s", codec.Name, d.dialect.Describe(&m.Heap, v))
		}
		return save(m, out, codec, m.Content(v).Object())
	}
	if o.IsHTML(formatName) {
		return d.writeHTML(m, out, v)
	}
	f := o.Formats.Find(formatName)
	if f == nil {
		return o.unknownFormat(formatName)
	}
	c := d.conventions()
	c.Indent, c.RawCSV, c.Warn = o.Layout.Indent, o.Layout.RawCSV, o.warn()
	if !whole {
		return format.Export(out, f, v, c)
	}
	warn := c.Warn
	d.warnOfLayers(f, warn)
	c.Warn = func(warning *source.Error) {
		if at := d.locate(warning); at.File != nil && !c.WarnUnits {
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

// warnOfLayers reports where the shape of a whole export is not that of the files.
func (d *Document) warnOfLayers(f *format.Format, warn func(*source.Error)) {
	_, hasField := d.Machine.Main().Get(host.BareField)
	switch {
	case d.isStream && f.Name == "yaml":
		warn(source.Errorf(source.Warning, "the input is a stream of several documents, and is written as one list").
			WithHint("to keep them apart, use the format yaml-stream"))
	case d.bareLayer == "":
	case d.World.Bare && d.hidesLayers:
		warn(source.Errorf(source.Warning, "%s holds no object, so it replaces the data of the files before it", d.bareLayer).WithHint(keepBoth))
	case !d.World.Bare && hasField:
		warn(source.Errorf(source.Warning, "%s holds no object, so its value is written under the name %q", d.bareLayer, host.BareField).WithHint(keepBoth))
	}
}

const keepBoth = "only objects merge; to put the files together in another way, use `weft query`"

// locate finds the text that made the value that an export complains of.
func (d *Document) locate(e *source.Error) source.Location {
	if where, ok := errors.AsType[*format.PathError](e.Cause); ok {
		for i := len(d.locators) - 1; i >= 0; i-- {
			if at := d.locators[i].Locate(where.Path); at.File != nil {
				return at
			}
		}
	}
	return source.Location{}
}

func save(m *vm.Machine, out *value.Buffer, codec *host.Codec, o *value.Object) error {
	if codec.Save == nil {
		return vm.Failf(imports.NoSuchFormat, "%s can be read, but not written", codec.Name)
	}
	return codec.Save(m, out, o)
}

// Export implements host.Loader.
func (d *Document) Export(m *vm.Machine, dialect edition.ID, formatName string, o *value.Object, asBlob, pretty bool) (_ value.Value, err error) {
	m.Step(32 + len(formatName)/4)
	out := &value.Buffer{Heap: &m.Heap}
	codec, f := d.options.Codec(formatName), d.options.Formats.Find(formatName)
	switch {
	case codec != nil:
		err = save(m, out, codec, o)
	case d.options.IsHTML(formatName):
		err = markup.WriteHTML(m, rules.For(dialect), out, cmp.Or(o, m.Main()))
	case isMarkedXML(rules.For(dialect), f):
		err = markup.WriteXML(m, rules.For(dialect), out, cmp.Or(o, m.Main()))
	case f != nil:
		c := *rules.For(dialect).Conventions
		c.Indent = pretty
		if o == nil {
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

// CopyOut returns v as the host gets it: data, with its units, that shares nothing changeable with the document. It
// runs inside Do.
func (d *Document) CopyOut(m *vm.Machine, v value.Value) (value.Value, error) {
	const asTheyAre = 1<<value.KindVoid | 1<<value.KindNull | 1<<value.KindBool | 1<<value.KindInt | 1<<value.KindFloat |
		1<<value.KindMeasure | 1<<value.KindStr | 1<<value.KindBlob
	if v.In(asTheyAre) {
		return v.Portable(), nil
	}
	c := d.conventions()
	c.KeepNumbers, c.SpellNonFinite, c.WarnUnits = true, false, false
	plain, err := format.Plain(&m.Heap, v, c)
	if err != nil {
		return value.Void(), err
	}
	return m.CopyOut(plain), nil
}

// freezeThrown gives the host its copy of the value that err carries, unless that is no data or is too large.
func (d *Document) freezeThrown(ctx context.Context, err error) {
	if thrown, ok := source.Flatten(err)[0].Cause.(*vm.Thrown); ok { //nolint:errorlint // it is never wrapped
		_ = d.Machine.Do(ctx, func(m *vm.Machine) (err error) {
			thrown.Copy, err = d.CopyOut(m, thrown.Value)
			return err
		})
	}
}
