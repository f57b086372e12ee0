package engine

import (
	"cmp"
	"encoding/base64"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/registry"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
)

// parsedName stands for a file name in messages about what a document gives to parse.
const parsedName = "(parsed text)"

// Parse implements host.Loader.
func (d *Document) Parse(m *vm.Machine, dialect edition.ID, formatName string, data value.Value, into *value.Object, profile string) error {
	defer m.Nest(value.Null())()
	m.Step(32 + len(formatName)/4)
	name, content := d.options.Canonical(formatName), value.Bytes(data.Str())
	switch codec := d.options.Codec(name); {
	case name == "" && !dialect.Choices().SkipsUnknownFormats && !dialect.Choices().UnknownFilesAreText:
		return d.options.unknownFormat(formatName)
	case name == "" && data.IsStr():
		name = "text"
	case name == "":
		name = "bytes"
	case codec != nil && codec.Base64 && data.IsStr():
		m.Charge(len(content))
		var err error
		content, err = base64.StdEncoding.DecodeString(data.Str())
		if err != nil {
			return vm.Failf("", "a %s in a string must be Base64: %v", name, err)
		}
	}
	if d.World.Confined() {
		profile = Untrusted
	}
	return parseFailure(d.parse(m, dialect, Source{Name: parsedName, Data: content, Format: name}, into, profile))
}

// ParseFile is Parse for the host. It runs inside Do.
func (d *Document) ParseFile(m *vm.Machine, s Source, into *value.Object, profile string) (err error) {
	d.admitCode(m)
	s.Format, err = d.options.FormatOf(s)
	if err != nil {
		return err
	}
	defer func(own string, merging bool) { d.World.Profile, m.Merging = own, merging }(d.World.Profile, m.Merging)
	m.Merging = true
	return d.parse(m, d.dialect.Edition, s, into, cmp.Or(profile, d.World.Profile))
}

// parse loads a source, whose format is a main name, as the parse of some edition does.
func (d *Document) parse(m *vm.Machine, dialect edition.ID, s Source, into *value.Object, profile string) error {
	if profile == Untrusted && runsCode(s.Format) {
		return value.Refusal("untrusted text cannot be in the format %s, since loading that runs code", s.Format)
	}
	outerProfile := d.World.Profile
	d.World.Profile = profile
	defer func() {
		if d.loads > 0 || profile == Untrusted {
			d.World.Profile = outerProfile
		}
	}()
	return d.loading(m, func() error {
		file, err := d.files().prepare(&m.Heap, s.Name, s.Format, s.Data, origin{importer: dialect.String(), untrusted: profile == Untrusted})
		if err != nil {
			return err
		}
		if file.module != nil {
			d.hold(&m.Heap, file)
			defer func() { delete(d.World.Modules, file.module) }() // nothing can import it again
		}
		return d.loadInto(m, file, rules.For(dialect), into, false)
	})
}

// CallSource calls the first function of a text as a method of self. Until the call ends, self has all the text's
// functions, even if it is sealed. It runs inside Do.
func (d *Document) CallSource(m *vm.Machine, self *value.Object, s Source, args func(*value.Func) ([]value.Value, error)) (value.Value, error) {
	h, apart := &m.Heap, m.NewObject()
	defer apart.Drop(h)
	if err := d.ParseFile(m, s, apart, Untrusted); err != nil {
		return value.Void(), err
	}
	if apart.Len() > 0 || len(apart.Funcs()) == 0 {
		return value.Void(), source.Errorf(source.Syntax, "%s must have functions, and nothing else", s.Name)
	}
	for _, f := range apart.Funcs() {
		inherited, _ := d.dialect.FindMethod(m, self, self, f.Name())
		if _, isField := self.Get(f.Name()); isField || inherited != nil || self.Func(f.Name()) != nil {
			e := source.Errorf(source.Runtime, "%s has a member `%s` already", self.Path(h), f.Name())
			e.At = vm.CodeOf(f).At
			return value.Void(), e
		}
	}
	var lent []*value.Func
	defer h.Exempt(func() {
		for _, f := range lent {
			f.Delete(h)
		}
	})
	h.Exempt(func() {
		for _, f := range apart.Funcs() {
			lent = append(lent, h.CopyFunc(f, self))
			lent[len(lent)-1].Rename(h, f.Name())
		}
	})
	converted, err := args(lent[0])
	if err != nil {
		return value.Void(), err
	}
	return new(CallTarget).CallFound(m, d, lent[0], self.Value(), converted)
}

// Untrusted is the profile under which a text may only declare.
const Untrusted = "untrusted"

// runsCode tells whether a format has no subset that only declares.
func runsCode(format string) bool {
	return format == imports.Package || snapshot.IsName(format) || IsLanguage(format) && format != imports.Stof && format != imports.Ase
}

// parseFailure keeps the first of several syntax errors, since a handler catches one.
func parseFailure(err error) error {
	if list, several := err.(source.Errors); several { //nolint:errorlint // only a parser's own list
		return list[0]
	}
	return err
}

// CompileFunc implements host.Loader.
func (d *Document) CompileFunc(m *vm.Machine, language, name string, file *source.File) (code *vm.Code, err error) {
	dialect, known := edition.Named(language)
	if !known {
		return nil, d.options.unknownFormat(language)
	}
	m.Keep(file.Text)
	err = scratch(&m.Heap, file, func(h *value.Heap) (err error) {
		h.Charge(lang.TreeCost * len(file.Text))
		defer h.Release(lang.TreeCost * len(file.Text))
		code, err = lower.New(h, file, dialect, d.options.Libraries).Function(name, false)
		return err
	})
	return code, err
}

// CompileModule implements host.Loader.
func (d *Document) CompileModule(m *vm.Machine, language string, file *source.File, saved []lang.Import) (module *lang.Module, err error) {
	found := registry.Find(language)
	if found == nil || language == imports.Stof || language == imports.Ase {
		return nil, d.options.unknownFormat(language)
	}
	m.Keep(file.Text)
	err = scratch(&m.Heap, file, func(h *value.Heap) (err error) {
		h.Pin(lang.TreeCost * len(file.Text))
		find := func(path string, at source.Span) (lang.Imported, error) {
			h.Step(len(saved))
			i := slices.IndexFunc(saved, func(known lang.Import) bool { return known.Path == path })
			if i < 0 {
				return lang.Imported{}, file.Errorf(at, "this import was not saved with the file")
			}
			return lang.Imported{Module: saved[i].Module, Value: h.Instantiate(saved[i].Value)}, nil
		}
		module, err = found.Compile(&lang.Context{Heap: h, Warn: func(*source.Error) {}, Import: find, Probes: d.options.Probes}, file)
		return err
	})
	return module, err
}
