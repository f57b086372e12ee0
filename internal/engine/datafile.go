package engine

import (
	"context"
	"slices"
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/lang/stof/describe"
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
	v, _, err := d.read(m, s)
	return v, err
}

func (d *Document) read(m *vm.Machine, s Source) (value.Value, *prepared, error) {
	if name, _ := d.options.FormatOf(s); name == Stof && isPreciseJSON(s.Data) {
		s.Format = "json"
	}
	c := newCompiler(d.workspace)
	file, err := c.entry(&m.Heap, s)
	if err != nil {
		return value.Void(), nil, err
	}
	if !file.isData {
		v, err := c.evaluateApart(&m.Heap, file, true)
		return v, file, err
	}
	conventions := d.conventions()
	conventions.KeepDigits = true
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
func (d *Document) locator(file *prepared) func(value.Path) Place {
	if file.module != nil && file.module.Locate != nil {
		return func(path value.Path) Place {
			at := file.module.Locate(path)
			return Place{Key: at, Value: at, depth: len(path)}
		}
	}
	conventions, limits, f := d.conventions(), d.options.Limits, d.workspace.DataFormat(file.format)
	places := sync.OnceValue(func() (tree *place.Tree) {
		h := value.NewHeap(limits)
		_ = value.Guard(func() (err error) { // past a limit, a message goes without its place
			if id, isStof := file.edition(); isStof {
				tree = describe.Places(h, file.module.Code.At.File, id)
			} else if f != nil {
				tree, err = format.Places(h, f, format.Input{Name: file.name, Data: file.data}, conventions)
			}
			return err
		})
		return tree
	})
	return func(path value.Path) Place { return placeIn(places(), path) }
}

func placeIn(tree *place.Tree, path value.Path) Place {
	if tree == nil || tree.Root == nil {
		return Place{}
	}
	node, depth := tree.Root, 0
	for depth < len(path) && node.Child(path[depth]) != nil {
		node = node.Child(path[depth])
		depth++
	}
	found := Place{Key: tree.File.At(node.Key), Value: tree.File.At(node.Span), depth: depth}
	if node.Key == (source.Span{}) {
		found.Key = found.Value
	}
	return found
}

// Locator returns a function that finds the text which gave a part of a loaded document: in the last file that has it,
// or else the nearest value around it. It gives the zero Place if no file can tell.
func (p *Program) Locator() func(value.Path) Place {
	d := newDocument(p.workspace, p.Options)
	var locators []func(value.Path) Place
	for _, file := range p.entries {
		locators = append(locators, d.locator(file))
	}
	return func(path value.Path) (best Place) {
		for _, locate := range locators {
			if found := locate(path); found.Value.File != nil && found.depth >= best.depth {
				best = found
			}
		}
		return best
	}
}

// HoldsNothing tells whether each of the program's files has only comments.
func (p *Program) HoldsNothing(ctx context.Context) (nothing bool, err error) {
	defer shield(&err)
	h := value.NewHeap(p.Limits)
	h.Begin(ctx)
	return !slices.ContainsFunc(p.entries, func(file *prepared) bool {
		return !file.isData || !format.HoldsNothing(h, p.DataFormat(file.format), format.Input{Name: file.name, Data: file.data})
	}), nil
}
