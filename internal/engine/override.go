package engine

import (
	"encoding/json"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine/govalue"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// overrides gathers the host's settings into one tree: the files in order, and then the single values, which win.
func (d *Document) overrides(m *vm.Machine, files []*prepared) (*host.Override, error) {
	tree := new(host.Override)
	d.World.Layer.Keep(tree)
	for _, setting := range d.options.Settings {
		if setting.File != nil {
			if err := d.mergeValues(m, tree, *setting.File); err != nil {
				return nil, err
			}
		}
	}
	importer := &govalue.Importer{Heap: &m.Heap, Strict: slices.ContainsFunc(files, isStrict)}
	for _, setting := range d.options.Settings {
		if setting.File != nil {
			continue
		}
		v, err := d.valueOf(importer, setting)
		if err == nil {
			err = tree.Set(&m.Heap, setting.Path, v, setting.Text, host.Source{Label: d.options.label(setting)})
		}
		if err != nil {
			return nil, err
		}
	}
	return tree, nil
}

func isStrict(file *prepared) bool {
	id, isStof := file.edition()
	return isStof && rules.For(id).MissingIsError
}

// label names a single value as the host gave it.
func (o *Options) label(setting Setting) string {
	switch {
	case !o.Grants.Flags:
		return "the value for " + setting.Label
	case setting.Value == nil:
		return "--set " + source.Clip(setting.Label+"="+setting.Text, 80)
	}
	return "--set-string " + setting.Label
}

func (d *Document) valueOf(importer *govalue.Importer, setting Setting) (value.Value, error) {
	h, text := importer.Heap, []byte(setting.Text)
	switch {
	case setting.Value != nil:
		h.Impure = true // the host may change what it gave between two loads
		return setting.Value(importer)
	case json.Valid(text):
		return format.Import(h, format.JSON(), format.Input{Name: d.options.label(setting), Data: text}, &format.Conventions{KeepDigits: d.onlyData, KeptDigits: &d.keptDigits})
	}
	return importer.Import(setting.Text, d.options.label(setting))
}

func (d *Document) mergeValues(m *vm.Machine, tree *host.Override, s Source) error {
	data, file, err := d.read(m, s, d.onlyData)
	switch {
	case err != nil:
		return err
	case data.Object() != nil:
		tree.Merge(&m.Heap, data.Object(), d.sourceOf(file))
		return nil
	case d.holdsNothing(&m.Heap, file):
		return nil
	}
	e := source.Errorf(source.Runtime, "the values in %s must be an object, and are %s", s.Name, d.dialect.Describe(&m.Heap, data))
	e.At = d.options.locator(file)(nil).Value
	return e
}
