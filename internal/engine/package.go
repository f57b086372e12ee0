package engine

import (
	"path/filepath"

	"example.com/weft/internal/archive"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// Manifest is the name of the file that describes a package.
const Manifest = archive.Manifest

// ManifestOf returns the manifest of the package at path, which is its folder or the manifest itself.
func ManifestOf(path string) string {
	if filepath.Base(path) == Manifest {
		return path
	}
	return filepath.Join(path, Manifest)
}

// manifestImports finds the files that a manifest names, without running it.
func manifestImports(file *source.File, nesting int) (imports []syntax.ImportAt) {
	tree, _ := syntax.Parse(file, syntax.Classic, nesting)
	syntax.Inspect(tree, func(node syntax.Node) bool {
		switch n := node.(type) {
		case *syntax.Field:
			return n.Key.Name.Name == "import" || n.Key.Name.Name == "imports" || n.Key.Name.Name == "path"
		case *syntax.String:
			imports = append(imports, syntax.ImportAt{Path: "./" + n.Value})
		}
		return true
	})
	return imports
}

// loadPackage runs a manifest apart from the document, and imports the files that it names.
func (d *Document) loadPackage(m *vm.Machine, manifest *unit, dialect syntax.Dialect, into *value.Object) error {
	h, scratch := &m.Heap, m.NewObject()
	inits, roots := len(d.World.Inits), len(m.Roots())
	d.hold(h, manifest)
	if _, err := m.Run(manifest.module.Code, scratch); err != nil {
		return err
	}
	defer scratch.Drop(h)
	d.World.Inits = d.World.Inits[:inits]
	for len(m.Roots()) > roots {
		m.Roots()[roots].Drop(h)
	}
	listed, ok := scratch.Get("import")
	if !ok && dialect != syntax.Current {
		listed, ok = scratch.Get("imports")
	}
	if !ok {
		return vm.Failf("Package", "the manifest %s has no field `import`", manifest.name)
	}
	items := h.ListOf(h.Content(listed))
	if list := items.At(0).List(); list != nil {
		items = list
	} else if items.At(0).Kind() == value.KindSet {
		items = items.At(0).Map().Keys(h)
	}
	for i := 0; i < items.Len(); i++ {
		if err := d.loadPackageItem(m, manifest.name, h.Content(items.At(i)), dialect, into); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) loadPackageItem(m *vm.Machine, manifest string, item value.Value, dialect syntax.Dialect, into *value.Object) (err error) {
	field := func(names ...string) string {
		for _, name := range names {
			if v, ok := item.Object().Get(name); ok && v.IsStr() {
				return v.Str()
			}
		}
		return ""
	}
	path, formatName := item.Str(), ""
	if item.Object() != nil {
		path, formatName = field("path"), field("format")
		if target := field("as", "on", "scope"); target != "" {
			if into, err = rules.For(dialect).LocationFrom(m, into, rules.Segments(&m.Heap, target)); err != nil {
				return err
			}
		}
	}
	if path == "" {
		return vm.Failf("Package", "in the manifest %s, each import must be a file name or an object with a path", manifest)
	}
	paths, formatName := d.options.Resolve(manifest, dialect, formatName, "./"+path)
	return d.importFirst(m, paths, dialect, formatName, into)
}
