package engine

import (
	"cmp"
	"path/filepath"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/archive"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// manifestOf returns the manifest of the package at path, which is its folder or the manifest itself.
func manifestOf(path string) string {
	if filepath.Base(path) == archive.Manifest {
		return path
	}
	return filepath.Join(path, archive.Manifest)
}

// ManifestList returns the field of a manifest that lists its files. Field looks one up, in the text or in the value.
func ManifestList[T any](dialect edition.ID, field func(name string) (T, bool)) (listed T, ok bool) {
	if listed, ok = field("import"); !ok && dialect.Choices().PluralManifest {
		return field("imports")
	}
	return listed, ok
}

// PackageItem is one import that a manifest lists.
type PackageItem struct {
	Path, Format string
	// Target is a dotted path from the object that the package is imported into, or "" for that object.
	Target string
}

// PackageItemOf reads an item that is an object. Text gives the string in one of its fields, or "".
func PackageItemOf(text func(field string) string) PackageItem {
	return PackageItem{Path: text("path"), Format: text("format"), Target: cmp.Or(text("as"), text("on"), text("scope"))}
}

// ResolveItem is Resolve for an item of a manifest, which is always relative to that.
func (o *Options) ResolveItem(manifest string, d edition.ID, item PackageItem) ([]string, string) {
	return o.Resolve(manifest, d, item.Format, "./"+item.Path)
}

// manifestImports guesses at the files that a manifest names, before its edition is known: any string there may be one.
func manifestImports(file *source.File, nesting int) (imports []syntax.ImportAt) {
	tree, _ := syntax.Parse(file, edition.Classic, nesting)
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
func (d *Document) loadPackage(m *vm.Machine, manifest *unit, dialect edition.ID, into *value.Object) error {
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
	listed, ok := ManifestList(dialect, scratch.Get)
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

func (d *Document) loadPackageItem(m *vm.Machine, manifest string, listed value.Value, dialect edition.ID, into *value.Object) (err error) {
	item := PackageItem{Path: listed.Str()}
	if o := listed.Object(); o != nil {
		item = PackageItemOf(func(field string) string {
			if v, ok := o.Get(field); ok && v.IsStr() {
				return v.Str()
			}
			return ""
		})
	}
	if item.Target != "" {
		if into, err = rules.For(dialect).LocationFrom(m, into, rules.Segments(&m.Heap, item.Target)); err != nil {
			return err
		}
	}
	if item.Path == "" {
		return vm.Failf("Package", "in the manifest %s, each import must be a file name or an object with a path", manifest)
	}
	paths, formatName := d.options.ResolveItem(manifest, dialect, item)
	return d.importFirst(m, paths, dialect, formatName, into)
}
