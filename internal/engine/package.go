package engine

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/rules"
)

// loadPackage runs a manifest apart from the document, and imports the files that it names.
func (d *Document) loadPackage(m *vm.Machine, manifest *prepared, dialect edition.ID, into *value.Object) error {
	h, scratch := &m.Heap, m.NewObject()
	inits, roots := len(d.World.Inits), len(m.Roots())
	if _, err := m.Run(manifest.module.Code, scratch); err != nil {
		return err
	}
	defer scratch.Drop(h)
	d.World.Inits = d.World.Inits[:inits]
	for len(m.Roots()) > roots {
		m.Roots()[roots].Drop(h)
	}
	listed, ok := imports.ManifestList(dialect, scratch.Get)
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
	item := imports.Item{Path: listed.Str()}
	if o := listed.Object(); o != nil {
		item = imports.ItemOf(func(field string) string {
			if v, ok := o.Get(field); ok && v.IsStr() {
				return v.Str()
			}
			return ""
		})
	}
	if item.Target != "" {
		into, err = rules.For(dialect).LocationFrom(m, into, rules.Segments(&m.Heap, item.Target))
		if err != nil {
			return err
		}
	}
	if item.Path == "" {
		return vm.Failf("Package", "in the manifest %s, each import must be a file name or an object with a path", manifest)
	}
	return d.follow(m, item.Import(manifest, dialect, into), into)
}
