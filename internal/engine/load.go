package engine

import (
	"path/filepath"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// loading runs load, and then the init functions that it declared.
func (d *Document) loading(m *vm.Machine, load func() error) error {
	mark := len(d.World.Inits)
	d.loads++
	defer func() {
		d.World.Inits = d.World.Inits[:mark]
		if d.loads--; d.loads == 0 {
			d.imported = nil
		}
	}()
	if err := load(); err != nil {
		return err
	}
	return d.initialize(m, mark)
}

func (d *Document) initialize(m *vm.Machine, from int) error {
	w := d.World
	for i := from; i < len(w.Inits); i++ {
		if f := w.Inits[i]; !f.Dead() {
			if _, err := CallMarked(m, f, "init"); err != nil {
				return err
			}
		}
	}
	w.Inits = w.Inits[:from]
	return nil
}

// loadEntries loads the host's files into the main root, each over the ones before.
func (d *Document) loadEntries(units []*unit) error {
	m, w := d.Machine, d.World
	root := m.Main()
	defer func() { w.Layer = nil }()
	return d.loading(m, func() error {
		layer := new(host.Layer)
		if err := d.fix(m, layer); err != nil {
			return err
		}
		for _, u := range units {
			if root.Len() > 0 {
				layer.Begin(&m.Heap)
				w.Layer = layer
			}
			if err := d.loadEntry(m, u, root, len(units) > 1 || root.Len() > 0); err != nil {
				return err
			}
		}
		w.Layer = nil
		return nil
	})
}

func (d *Document) fix(m *vm.Machine, layer *host.Layer) error {
	for _, setting := range d.options.Settings {
		v, err := setting.Value(m)
		if err != nil {
			return err
		}
		o, last := m.Main(), len(setting.Path)-1
		for _, name := range setting.Path[:last] {
			if held, _ := o.Get(name); held.Object() != nil {
				o = held.Object()
			} else {
				layer.Reserve(o, name)
				o = o.NewMember(&m.Heap, name)
			}
		}
		o.AdoptAll(&m.Heap, v, new(setting.Path[last]))
		if _, exists := o.Get(setting.Path[last]); !exists {
			layer.Reserve(o, setting.Path[last])
		}
		o.Put(&m.Heap, setting.Path[last], v)
		layer.Fix(o, setting.Path[last])
	}
	return nil
}

func (d *Document) loadEntry(m *vm.Machine, u *unit, root *value.Object, several bool) error {
	outer, identity := d.chain, ""
	defer func() { d.chain = outer }()
	if u.module != nil || u.format == packageFormat {
		identity = d.workspace.identity(u.name)
		d.chain = append(outer[:len(outer):len(outer)], link{name: u.name, identity: identity})
		d.markImported(&m.Heap, imported{identity, u.format, root})
	}
	if d.World.Bare = false; u.format == Stof || u.format == Ase {
		d.dialect, d.hasStof = rules.For(u.dialect), true
	}
	if u.module != nil && u.module.Locate != nil {
		const most = 16 // so that merging file after file does not keep them all
		d.strict = append(d.strict[max(len(d.strict)-most, 0):], u.module)
	}
	if u.module != nil && u.module.Parts != nil {
		d.World.Program, d.World.ProgramPending = u.module, false
	}
	if u.format == packageFormat {
		d.hold(&m.Heap, u)
		d.dialect, d.hasStof = rules.For(edition.V09), true
		return d.loadArchive(m, u, edition.V09, root)
	}
	if snapshot.IsName(u.format) {
		return d.loadSaved(m, u, root, several)
	}
	data, err := d.content(m, u, d.conventions(), root, d.hold(&m.Heap, u))
	if err != nil || data.IsVoid() {
		return err
	}
	if d.World.Bare = data.Object() == nil; !d.World.Bare {
		return d.dialect.Absorb(m, root, data.Object(), edition.ReopenObjects)
	}
	if err := d.dialect.Absorb(m, root, wrap(&m.Heap, data), edition.ReopenObjects); err != nil {
		return err
	}
	if several {
		nameAfterFile(&m.Heap, root, u, data)
	}
	return nil
}

// nameAfterFile lets rules reach a value that is no object by the name of its file.
func nameAfterFile(h *value.Heap, root *value.Object, u *unit, data value.Value) {
	stem := strings.TrimSuffix(filepath.Base(u.name), filepath.Ext(u.name))
	if _, taken := root.Get(stem); !taken {
		root.Declare(h, stem, data, &value.Meta{Hidden: true})
	}
}

func wrap(h *value.Heap, v value.Value) *value.Object {
	o := h.NewObject()
	o.Put(h, host.BareField, v)
	return o
}

// content loads a unit's members into an object and returns void, or else returns its value as detached data.
func (d *Document) content(m *vm.Machine, u *unit, c *format.Conventions, into *value.Object, pinned bool) (value.Value, error) {
	in := format.Input{Name: u.name, Data: u.data, Pinned: pinned}
	switch codec := d.options.Codec(u.format); {
	case u.module != nil && u.module.Members:
		mark := len(d.World.Inits)
		_, err := m.Run(u.module.Code, into)
		if err == nil && !u.dialect.Choices().InitsWaitForImporter && len(d.chain) > 1 {
			err = d.initialize(m, mark) // a classic file's init functions do not wait for its importer
		}
		return value.Void(), err
	case u.module != nil:
		return d.evaluate(m, u, into)
	case codec != nil && codec.Load != nil:
		return value.Void(), codec.Load(m, in, into)
	case codec != nil:
		return value.Void(), vm.Failf(NoSuchFormat, "cannot read %s: %s can only be written", u.name, u.format)
	}
	return format.Import(&m.Heap, d.options.Formats.Find(u.format), in, c)
}

// evaluate returns the value of a module that has one.
func (d *Document) evaluate(m *vm.Machine, u *unit, into *value.Object) (value.Value, error) {
	if u.format == Stof || u.format == Ase {
		return m.Run(u.module.Code, into)
	}
	v, err := d.RunModule(m, u.module)
	if err == nil && u.module.Document != nil {
		v, err = u.module.Document(m, v)
	}
	if err != nil {
		return v, err
	}
	// A part that the value holds twice must not become one object in two places.
	return m.Instantiate(v.OrNull()), nil
}

// RunModule runs a module after those that it needs. One with an interface runs only once in a document.
func (d *Document) RunModule(m *vm.Machine, module *lang.Module) (value.Value, error) {
	if result, done := d.World.Modules[module]; done {
		return result, nil
	}
	args := make([]value.Value, len(module.Needs))
	for i, needed := range module.Needs {
		var err error
		if args[i], err = d.RunModule(m, needed); err != nil {
			return value.Void(), err
		}
	}
	result, err := m.Call(m.NewFunc(module.Code, nil, nil), value.Null(), args...)
	if err == nil && module.Interface != nil {
		if d.World.Modules == nil {
			d.World.Modules = make(map[*lang.Module]value.Value)
		}
		d.World.Modules[module] = result
	}
	return result, err
}

// loadInto loads a unit as a dialect's import or parse does.
func (d *Document) loadInto(m *vm.Machine, u *unit, dialect *rules.Dialect, into *value.Object, pinned bool) error {
	if u.format == packageFormat {
		return d.loadArchive(m, u, dialect.Edition, into)
	}
	c := *dialect.Conventions
	c.Warn = d.options.warn()
	data, err := d.content(m, u, &c, into, pinned)
	if err != nil || data.IsVoid() {
		return err
	}
	records := m.ListOf(data)
	if f := d.options.Formats.Find(u.format); f != nil && f.Lines && c.CombineLines && data.IsList() {
		records = data.List()
	}
	for _, record := range records.Items() {
		o := record.Object()
		if o == nil {
			o = wrap(&m.Heap, record)
		}
		if err := dialect.Absorb(m, into, o, dialect.Redeclare); err != nil {
			return err
		}
	}
	return nil
}

// hold charges for a file's text, for as long as strings point into it, and tells whether they may.
func (d *Document) hold(h *value.Heap, u *unit) (pinned bool) {
	switch f := d.options.Formats.Find(u.format); {
	case u.module != nil:
		h.Keep(u.module.Code.At.File.Text)
	case f != nil && f.CopyStrings:
		return false
	default:
		h.Keep(value.StringView(u.data))
	}
	return true
}
