package engine

import (
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/markup"
	"example.com/weft/internal/lang/stof/rules"
)

// loading runs load, and then the init functions that it declared.
func (d *Document) loading(m *vm.Machine, load func() error) error {
	mark := len(d.World.Inits)
	d.loads++
	defer func() {
		d.World.Inits = d.World.Inits[:mark]
		d.loads--
		if d.loads == 0 {
			d.compiler = nil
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

// loadEntries loads the host's files into the main root, each over the ones before, and all under the overrides.
func (d *Document) loadEntries(files []*prepared) error {
	m, w := d.Machine, d.World
	outer, merging := w.Layer, m.Merging
	defer func() { w.Layer, m.Merging = outer, merging }()
	m.Merging = true // what a file declares stays, and what it replaces may be swept
	return d.loading(m, func() error {
		w.Layer = new(host.Layer)
		root := m.Main()
		tree, err := d.overrides(m, files)
		if err != nil {
			return err
		}
		several := len(files) > 1 || root.Len() > 0 || len(tree.Children) > 0
		rules.BeginOverrides(m, root, tree)
		for _, file := range files {
			w.Layer.Begin(&m.Heap)
			if err := d.loadEntry(m, file, root, several); err != nil {
				return err
			}
			if err := d.dialect.EndFile(m); err != nil {
				return err
			}
		}
		err = d.dialect.EndOverrides(m, root, tree)
		w.Layer, m.Merging = outer, merging // init functions are no part of a file
		return err
	})
}

func (d *Document) loadEntry(m *vm.Machine, file *prepared, root *value.Object, several bool) error {
	if file.module != nil || file.format == imports.Package {
		defer d.files().walk.Enter(&m.Heap, file.name, file.format, root)()
	}
	wasBare := d.World.Bare
	d.World.Bare = false
	if id, isStof := file.edition(); isStof {
		d.dialect, d.hasStof = rules.For(id), true
	}
	if file.module != nil && file.module.Locate != nil {
		const most = 16 // so that merging file after file does not keep them all
		d.locators = append(slices.Clip(d.locators[max(len(d.locators)-most, 0):]), file.module)
	}
	if file.module != nil && file.module.Parts != nil {
		d.World.Program, d.World.ProgramPending = file.module, false
	}
	if file.format == imports.Package {
		d.hold(&m.Heap, file)
		d.dialect, d.hasStof = rules.For(edition.V09), true
		return d.loadArchive(m, file, edition.V09, root)
	}
	if snapshot.IsName(file.format) {
		return d.loadSaved(m, file, root, several)
	}
	data, err := d.content(m, file, d.conventions(), root, d.hold(&m.Heap, file))
	if err != nil || data.IsVoid() {
		return err
	}
	if data.Object() == nil {
		return d.loadBare(m, file, data, wasBare, several)
	}
	if d.onlyData && !several && m.Observer == nil && !d.dialect.FreeObjects && root.TakeFields(&m.Heap, data.Object()) { // a large index is not built a second time
		for name, v := range root.Fields {
			m.Step(1)
			if v.Object() != nil || v.List() != nil {
				root.AdoptAll(&m.Heap, v, new(name))
			}
		}
		return nil
	}
	return d.absorb(m, d.dialect, root, data.Object(), edition.ReopenObjects, file)
}

// loadBare makes a value that is no object the document's data.
func (d *Document) loadBare(m *vm.Machine, file *prepared, data value.Value, wasBare, several bool) error {
	h, root := &m.Heap, m.Main()
	if several && d.holdsNothing(h, file) {
		d.World.Bare = wasBare
		return nil
	}
	if wasBare {
		d.World.Warning(source.Errorf(source.Warning, "%s replaces all the data of the file before it, since only objects merge", file.name).
			WithHint(keepBoth))
	}
	d.isStream = data.IsList() && file.format == "yaml" && d.options.Warn != nil && format.IsStream(h, d.options.Formats.Find(file.format), file.input())
	if several {
		d.bareLayer, d.hidesLayers = file.name, !wasBare && root.Len() > 0
	}
	d.World.Bare = true
	wrapped := wrap(h, data)
	done := d.absorbing(m, root, wrapped, file)
	if err := d.dialect.Absorb(m, root, wrapped, edition.ReopenObjects); err != nil {
		return err
	}
	done()
	if several {
		nameAfterFile(h, root, file, data)
	}
	return nil
}

// absorb moves the data of a file into an object, so that an error about one of its values can show its line.
func (d *Document) absorb(m *vm.Machine, dialect *rules.Dialect, into, data *value.Object, how edition.Redeclaration, file *prepared) error {
	const mostKept = 4 << 20 // a document keeps no larger text for the sake of later messages
	from := d.sourceOf(file)
	if !d.onlyData && file.name != parsedName && file.size <= mostKept {
		d.World.NoteSource(into, from)
	}
	done := d.absorbing(m, into, data, file)
	if err := dialect.AbsorbFrom(m, into, data, how, from); err != nil {
		return err
	}
	done()
	return nil
}

// nameAfterFile lets rules reach a value that is no object by the name of its file.
func nameAfterFile(h *value.Heap, root *value.Object, file *prepared, data value.Value) {
	stem := strings.TrimSuffix(filepath.Base(file.name), filepath.Ext(file.name))
	if _, taken := root.Get(stem); !taken {
		root.Declare(h, stem, data, &value.Meta{Hidden: true})
	}
}

func wrap(h *value.Heap, v value.Value) *value.Object {
	o := h.NewObject()
	o.Put(h, host.BareField, v)
	return o
}

// content loads a file's members into an object and returns void, or else returns its value as detached data.
func (d *Document) content(m *vm.Machine, file *prepared, c *format.Conventions, into *value.Object, pinned bool) (value.Value, error) {
	in := format.Input{Name: file.name, Data: file.data, Pinned: pinned}
	switch codec := d.options.Codec(file.format); {
	case file.module != nil && file.module.Members:
		mark := len(d.World.Inits)
		_, err := m.Run(file.module.Code, into)
		id, _ := file.edition()
		if err == nil && !id.Choices().InitsWaitForImporter && d.files().walk.Depth() > 1 {
			err = d.initialize(m, mark) // a classic file's init functions do not wait for its importer
		}
		return value.Void(), err
	case file.module != nil:
		return d.evaluate(m, file, into)
	case codec != nil && codec.Load != nil:
		return value.Void(), codec.Load(m, in, into)
	case codec != nil:
		return value.Void(), vm.Failf(imports.NoSuchFormat, "cannot read %s: %s can only be written", file.name, file.format)
	}
	return format.Import(&m.Heap, d.options.Formats.Find(file.format), in, c)
}

// evaluate returns the value of a module that has one.
func (d *Document) evaluate(m *vm.Machine, file *prepared, into *value.Object) (value.Value, error) {
	if _, isStof := file.edition(); isStof {
		return m.Run(file.module.Code, into)
	}
	v, err := d.RunModule(m, file.module)
	if err == nil && file.module.Document != nil {
		v, err = file.module.Document(m, v)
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
		args[i], err = d.RunModule(m, needed)
		if err != nil {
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

// loadInto loads a file as a dialect's import or parse does.
func (d *Document) loadInto(m *vm.Machine, file *prepared, dialect *rules.Dialect, into *value.Object, pinned bool) error {
	if file.format == imports.Package {
		return d.loadArchive(m, file, dialect.Edition, into)
	}
	c := *dialect.Conventions
	c.Warn, c.InferColumns = d.options.warn(), d.options.InferColumns
	if isMarkedXML(dialect, d.options.Formats.Find(file.format)) {
		return markup.LoadXML(m, dialect, format.Input{Name: file.name, Data: file.data}, &c, into)
	}
	data, err := d.content(m, file, &c, into, pinned)
	if err != nil || data.IsVoid() {
		return err
	}
	records := m.ListOf(data)
	if f := d.options.Formats.Find(file.format); f != nil && f.Lines && c.CombineLines && data.IsList() {
		records = data.List()
	}
	for _, record := range records.Items() {
		o := record.Object()
		if o == nil {
			o = wrap(&m.Heap, record)
		}
		if o == data.Object() {
			err = d.absorb(m, dialect, into, o, dialect.Redeclare, file)
		} else {
			done := d.absorbing(m, into, o, file)
			err = dialect.Absorb(m, into, o, dialect.Redeclare)
			done()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// hold charges for a file's text, for as long as strings point into it, and tells whether they may.
func (d *Document) hold(h *value.Heap, file *prepared) (pinned bool) {
	switch f := d.options.Formats.Find(file.format); {
	case file.module != nil:
		h.Keep(file.module.Code.At.File.Text)
	case f != nil && f.CopyStrings:
		return false
	default:
		h.Keep(value.StringView(file.data))
	}
	return true
}
