package engine

import (
	"encoding/base64"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
)

// loadSaved loads a file in the binary form that the host gave.
func (d *Document) loadSaved(m *vm.Machine, file *prepared, root *value.Object, several bool) error {
	head, err := snapshot.Load(m, format.Input{Name: file.name, Data: file.data, Pinned: d.hold(&m.Heap, file)}, root, nil)
	if err != nil {
		return err
	}
	// Like a file of plain data, one without functions leaves the dialect to the others.
	if head.HasCode || !d.hasStof && head.Dialect != edition.Classic {
		d.dialect, d.hasStof = rules.For(head.Dialect), true
	}
	if several && d.World.Bare {
		nameAfterFile(&m.Heap, root, file, d.Value())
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
func importInline(m *vm.Machine, encoded string, dialect edition.ID, into *value.Object) error {
	m.Charge(len(encoded))
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return vm.Failf(snapshot.Damaged, "the data of this import is damaged: %v", err)
	}
	_, err = snapshot.Load(m, format.Input{Name: "the data of this import", Data: data}, into, rules.For(dialect))
	return err
}
