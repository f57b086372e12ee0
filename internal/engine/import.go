package engine

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/unparse"
)

// files returns the compiler of the running load.
func (d *Document) files() *compiler {
	if d.compiler == nil {
		d.compiler = newCompiler(d.workspace)
	}
	return d.compiler
}

// Import implements host.Loader.
func (d *Document) Import(m *vm.Machine, from source.Location, id edition.ID, formatName, path string, into *value.Object) error {
	if d.workspace.IsInline(formatName, path) {
		return importInline(m, path[len(unparse.DataPrefix):], id, into)
	}
	return d.follow(m, imports.Import{From: from.File.Name, Edition: id, Format: formatName, Path: path, Into: into}, into)
}

// follow loads the file that an import means into an object.
func (d *Document) follow(m *vm.Machine, i imports.Import, into *value.Object) error {
	_, err := d.files().walk.Follow(&m.Heap, i, d.importer(m, i.Edition, into))
	if err != nil {
		if e := source.Flatten(err)[0]; e.Kind == source.Warning {
			d.World.Warning(e)
			return nil
		}
	}
	return err
}

// importer returns a function that loads a file into an object, by the rules of an edition.
func (d *Document) importer(m *vm.Machine, id edition.ID, into *value.Object) func(imports.File) error {
	return func(f imports.File) error {
		file, err := d.files().imported(&m.Heap, f)
		if err != nil {
			return err
		}
		pinned := d.hold(&m.Heap, file)
		if f.IsManifest {
			return d.loadPackage(m, file, id, into)
		}
		return d.loadInto(m, file, rules.For(id), into, pinned)
	}
}

// loadArchive loads a zipped package.
func (d *Document) loadArchive(m *vm.Machine, file *prepared, id edition.ID, into *value.Object) error {
	folder := filepath.Clean(file.name)
	if file.name == parsedName {
		// Imports are told apart by name, so two packages must not share one.
		sum := sha256.Sum256(file.data)
		folder = fmt.Sprintf("(package %x)", sum[:6])
	}
	i := imports.Import{Edition: id, Path: file.name, Into: into}
	return d.files().walk.FollowArchive(&m.Heap, i, folder, file.data, d.importer(m, id, into))
}
