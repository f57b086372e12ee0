package engine

import (
	"context"
	"slices"
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/lang/stof/describe"
	"example.com/weft/internal/lang/stof/host"
)

// Conventions returns how the host reads data files that no document's edition has a say in.
func (o *Options) Conventions() *format.Conventions {
	c := format.Host()
	c.Warn, c.InferColumns = o.warn(), o.InferColumns
	return c
}

// Read returns the data of a file of any language or format, detached and with every digit, and leaves the document as it
// is. It runs inside Do.
func (d *Document) Read(m *vm.Machine, s Source) (value.Value, error) {
	v, _, err := d.read(m, s, true)
	return v, err
}

func (d *Document) read(m *vm.Machine, s Source, keepDigits bool) (value.Value, *prepared, error) {
	if name, _ := d.options.FormatOf(s); keepDigits && name == Stof && isPreciseJSON(s.Data) {
		s.Format = "json"
	}
	c := newCompiler(d.workspace)
	file, err := c.entry(&m.Heap, s)
	if err != nil {
		return value.Void(), nil, err
	}
	if !file.isData {
		v, err := c.evaluateApart(&m.Heap, file, apart{keepUnits: true})
		return v, file, err
	}
	conventions := d.conventions()
	conventions.KeepDigits = keepDigits
	v, err := d.content(m, file, conventions, nil, d.hold(&m.Heap, file))
	return v, file, err
}

// Place is where a part of a file's data stands. Key is the name of its field, or else the same as Value.
type Place struct {
	Key, Value source.Location
	// depth is how many steps of the path were found.
	depth int
}

// locator returns a function that finds a part of a file's data, as nearly as it can, or gives the zero Place. It reads
// the text again when it is first called, under limits of its own.
func (o *Options) locator(file *prepared) func(value.Path) Place {
	if file.module != nil && file.module.Locate != nil {
		return func(at value.Path) Place {
			found := file.module.Locate(at)
			return Place{Key: found, Value: found, depth: len(at)}
		}
	}
	places := sync.OnceValue(func() (tree *place.Tree) {
		h := value.NewHeap(o.Limits)
		_ = value.Guard(func() (err error) { // past a limit, a message goes without its place
			if id, isStof := file.edition(); isStof {
				tree = describe.Places(h, file.module.Code.At.File, id)
			} else if file.isData {
				tree, err = format.Places(h, o.Formats.Find(file.format), file.input(), o.Conventions())
			}
			return err
		})
		return tree
	})
	return func(at value.Path) Place { return placeIn(places(), at) }
}

func placeIn(tree *place.Tree, at value.Path) Place {
	if tree == nil || tree.Root == nil {
		return Place{}
	}
	node, depth := tree.Nearest(at)
	found := Place{Key: tree.File.At(node.Key), Value: tree.File.At(node.Span), depth: depth}
	if node.Key == (source.Span{}) {
		found.Key = found.Value
	}
	return found
}

// sourceOf lets a message show where a value stands in a file.
func (d *Document) sourceOf(file *prepared) host.Source {
	locate := d.options.locator(file)
	return host.Source{Label: file.name, Locate: func(at value.Path) source.Location { return locate(at).Key }}
}

// Locator returns a function that finds the text which gave a part of a loaded document: in the last file or file of
// values that has it, or else the nearest value around it. It gives the zero Place if no file can tell.
func (p *Program) Locator() func(value.Path) Place {
	var locators []func(value.Path) Place
	for _, file := range p.entries {
		locators = append(locators, p.locator(file))
	}
	for _, setting := range p.Settings {
		if setting.File != nil {
			locators = append(locators, p.locateValues(*setting.File))
		}
	}
	for _, setting := range p.Settings {
		if setting.File == nil {
			locators = append(locators, p.locateSetting(setting))
		}
	}
	return func(at value.Path) (best Place) {
		for _, locate := range locators {
			found := locate(at)
			if found.Value.File != nil && found.depth >= best.depth && (found.depth > 0 || best.Value.File == nil) {
				best = found
			}
		}
		return best
	}
}

func (p *Program) locateValues(s Source) func(value.Path) Place {
	quiet := *p.Options
	quiet.Warn = nil // the load has given its warnings
	var file *prepared
	err := value.Guard(func() (err error) {
		file, err = newCompiler(&workspace{Options: &quiet}).entry(value.NewHeap(p.Limits), s)
		return err
	})
	if err != nil {
		return func(value.Path) Place { return Place{} }
	}
	return p.locator(file)
}

// locateSetting shows a single value as a file of one line.
func (p *Program) locateSetting(setting Setting) func(value.Path) Place {
	text := p.label(setting)
	line := source.NewFile("(override)", text).At(source.NewSpan(0, len(text)))
	return func(at value.Path) Place {
		for i, step := range setting.Path {
			if i >= len(at) || !takes(step, at[i]) {
				return Place{}
			}
		}
		return Place{Key: line, Value: line, depth: len(at)}
	}
}

// holdsNothing tells whether a file has only comments.
func (d *Document) holdsNothing(h *value.Heap, file *prepared) bool {
	return file.isData && format.HoldsNothing(h, d.options.Formats.Find(file.format), file.input())
}

// HoldsNothing tells whether each of the program's files has only comments.
func (p *Program) HoldsNothing(ctx context.Context) (nothing bool, err error) {
	defer shield(&err)
	h := value.NewHeap(p.Limits)
	h.Begin(ctx)
	return !slices.ContainsFunc(p.entries, func(file *prepared) bool {
		return !file.isData || !format.HoldsNothing(h, p.DataFormat(file.format), file.input())
	}), nil
}

// takes tells whether a step of the host's is that index or name.
func takes(step path.Step, key value.Value) bool {
	if key.IsInt() {
		return step.IsIndex && key.Int() == int64(step.Index)
	}
	return step.IsName && key.Str() == step.Name
}

// ReadWith is Read under other options, whose overrides apply to the file. It also returns a function that finds the
// text of each part of the data.
func (d *Document) ReadWith(m *vm.Machine, o *Options, s Source) (value.Value, func(value.Path) Place, error) {
	program, err := Compile(m.Context(), o, s)
	if err != nil {
		return value.Void(), nil, err
	}
	file := program.entries[0]
	var v value.Value
	if file.isData && len(o.Settings) == 0 {
		conventions := o.Conventions()
		conventions.KeepDigits = true
		v, err = format.Import(&m.Heap, o.Formats.Find(file.format), file.input(), conventions)
	} else {
		v, err = newCompiler(program.workspace).evaluateApart(&m.Heap, file, apart{keepUnits: true, overrides: true})
	}
	return v, program.Locator(), err
}
