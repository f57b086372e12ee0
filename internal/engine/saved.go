package engine

import (
	"encoding/base64"
	"slices"

	"example.com/weft/internal/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/snapshot"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// loadSaved loads a file in the binary form that the host gave.
func (d *Document) loadSaved(m *vm.Machine, u *unit, root *value.Object, several bool) error {
	head, err := snapshot.Load(m, format.Input{Name: u.name, Data: u.data, Pinned: d.hold(&m.Heap, u)}, root, nil)
	if err != nil {
		return err
	}
	// Like a file of plain data, one without functions leaves the dialect to the others.
	if head.HasCode || !d.hasStof && head.Dialect != syntax.Classic {
		d.dialect, d.hasStof = rules.For(head.Dialect), true
	}
	if several && d.World.Bare {
		nameAfterFile(&m.Heap, root, u, d.Value())
	}
	return nil
}

// runProgram runs the program of a file in the binary form from its start, as loading its source would have.
func (d *Document) runProgram(m *vm.Machine) error {
	loaded := d.World.Modules
	d.World.Modules = nil
	defer func() { d.World.Modules = loaded }()
	_, err := d.RunModule(m, d.World.Program)
	return err
}

// importInline loads the binary form that an import holds in its own path.
func importInline(m *vm.Machine, encoded string, dialect syntax.Dialect, into *value.Object) error {
	m.Charge(len(encoded))
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return vm.Failf(snapshot.Damaged, "the data of this import is damaged: %v", err)
	}
	_, err = snapshot.Load(m, format.Input{Name: "the data of this import", Data: data}, into, rules.For(dialect))
	return err
}

// Syntax implements host.Loader.
func (d *Document) Syntax() syntax.Dialect { return d.dialect.Syntax }

// CompileModule implements host.Loader.
func (d *Document) CompileModule(m *vm.Machine, language string, file *source.File, imports []lang.Import) (module *lang.Module, err error) {
	compile := frontend(language)
	if compile == nil {
		return nil, d.options.unknownFormat(language)
	}
	m.Keep(file.Text)
	err = (&compilation{workspace: d.workspace, owner: &m.Heap}).scratch(file, func(h *value.Heap) (err error) {
		h.Pin(lang.TreeCost * len(file.Text))
		find := func(path string, at source.Span) (lang.Imported, error) {
			h.Step(len(imports))
			i := slices.IndexFunc(imports, func(known lang.Import) bool { return known.Path == path })
			if i < 0 {
				return lang.Imported{}, file.Errorf(at, "this import was not saved with the file")
			}
			return lang.Imported{Module: imports[i].Module, Value: h.Instantiate(imports[i].Value)}, nil
		}
		module, err = compile(&lang.Context{Heap: h, Warn: func(*source.Error) {}, Import: find}, file)
		return err
	})
	return module, err
}
