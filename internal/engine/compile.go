package engine

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/syntax"
)

// compilation compiles one file, with whatever that imports at compile time.
type compilation struct {
	workspace *workspace
	// owner pays for the work: the heap of the program's own compilation, or of the document that asked.
	owner *value.Heap
	chain chain
}

// chain is the files whose imports are being followed, outermost first.
type chain []link

type link struct {
	name, identity string
	into           *value.Object
	mount          *mount // if the file is a zipped package
}

// enter returns the chain with one more file, or the error for a cycle.
func (c chain) enter(next link, limit int) (chain, *source.Error) {
	at := slices.IndexFunc(c, func(l link) bool { return l.identity == next.identity })
	if at >= 0 {
		var names []string
		for _, l := range c[at:] {
			names = append(names, l.name)
		}
		return c, vm.Failf("ImportCycle", "import cycle: %s imports %s", strings.Join(names, " imports "), next.name)
	}
	if len(c) >= limit {
		return c, value.Exceeded(source.NestingLimit, "nesting limit exceeded: imports are nested more than %d deep", limit)
	}
	return append(slices.Clip(c), next), nil
}

func (c *compilation) entry(s Source) (*unit, error) {
	name, err := c.workspace.Options.FormatOf(s)
	if err != nil {
		return nil, err
	}
	c.chain = chain{{name: s.Name, identity: c.workspace.identity(s.Name)}}
	return c.prepare(s.Name, name, s.Data, nil)
}

// prepare makes a unit of a file's bytes. Importer is nil for a file that the host gave.
func (c *compilation) prepare(name, formatName string, data []byte, importer *edition.ID) (*unit, error) {
	if formatName == textOrBytes {
		c.owner.Scan(len(data))
		formatName = "bytes"
		if utf8.Valid(data) {
			formatName = "text"
		}
	}
	u := &unit{name: name, format: formatName, size: len(data)}
	if !IsLanguage(formatName) {
		u.data = data
		return u, nil
	}
	c.owner.Charge(len(data))
	file, err := source.Read(name, data, c.workspace.Options.warn())
	if err != nil {
		return nil, err
	}
	err = c.scratch(file, func(h *value.Heap) (err error) {
		if compile := frontend(formatName); compile != nil {
			u.module, err = c.foreign(h, compile, file)
			return err
		}
		u.module, u.dialect, err = c.stof(h, file, formatName, importer)
		return err
	})
	return u, err
}

// scratch runs work on a heap of its own, within what the owner has left. Templates must belong to a heap that
// nothing changes afterwards, since documents share them.
func (c *compilation) scratch(file *source.File, work func(h *value.Heap) error) error {
	c.owner.Step(16 + len(file.Text)/4)
	h := value.NewHeap(c.owner.Limits)
	h.Begin(c.owner.Context())
	h.Derive(file.Text)
	err := value.Guard(func() error {
		if h.Limits.Memory > 0 {
			h.Pin(int(h.Limits.Memory - c.owner.Available()))
		}
		if err := work(h); err != nil {
			return err
		}
		c.owner.Charge(int(h.Unsettled())) // the templates, which no measure of the owner's meets
		return nil
	})
	c.owner.Fuel -= h.Spent()
	if err != nil {
		if e := source.Flatten(err)[0]; e.At.File == nil {
			e.At = file.At(source.Span{})
		}
	}
	return err
}

func (c *compilation) foreign(h *value.Heap, compile lang.Frontend, file *source.File) (*lang.Module, error) {
	if !looksLikeData(file.Text) {
		h.Pin(lang.TreeCost * len(file.Text))
	}
	return compile(&lang.Context{Heap: h, Warn: c.workspace.Options.warn(), Import: func(path string, at source.Span) (lang.Imported, error) {
		imported, err := c.importNow(h, filepath.Join(filepath.Dir(file.Name), filepath.FromSlash(path)))
		if err != nil {
			if e := source.Flatten(err)[0]; e.At.File == nil {
				if e.At = file.At(at); e.Kind == source.Runtime {
					e.Kind = source.Syntax
				}
			} else {
				e.WithNote(file.At(at), "imported here")
			}
		}
		return imported, err
	}}, file)
}

// looksLikeData tells whether text is JSON, for which front ends build no tree.
func looksLikeData(text string) bool { return len(text) > 1<<16 && json.Valid(value.Bytes(text)) }

// importNow settles an import at compile time.
func (c *compilation) importNow(h *value.Heap, path string) (lang.Imported, error) {
	p := c.workspace
	formatName := p.Options.FormatOfFile(path)
	if formatName == "" {
		return lang.Imported{}, vm.Failf(NoSuchFormat, "cannot import %s: its extension names no language or format", path)
	}
	longer, cycle := c.chain.enter(link{name: path, identity: p.identity(path)}, h.Limits.Nesting)
	if cycle != nil {
		return lang.Imported{}, cycle
	}
	u, err := (&compilation{workspace: p, owner: h, chain: longer}).file(path, formatName, nil)
	if err != nil {
		return lang.Imported{}, err
	}
	if u.module != nil && u.module.Interface != nil {
		return lang.Imported{Module: u.module}, nil
	}
	// The file runs as a document of its own, on what is left of this compilation's budgets.
	options := *p.Options
	if options.Settings = nil; h.Limits.Memory > 0 {
		options.Limits.Memory = max(h.Available(), 1)
	}
	d := newDocument(p, &options)
	d.chain = longer[:len(longer)-1]
	var plain value.Value
	err = d.Do(h.Context(), func(m *vm.Machine) (err error) {
		if err = d.loadEntries([]*unit{u}); err == nil {
			plain, err = format.Plain(&m.Heap, d.Value(), d.conventions())
		}
		return err
	})
	if h.Step(int(d.Machine.Spent())); err != nil {
		return lang.Imported{}, err
	}
	return lang.Imported{Value: h.Instantiate(plain)}, nil
}

// file reads and prepares an import, or finds it in the program's cache.
func (c *compilation) file(path, formatName string, importer *edition.ID) (*unit, error) {
	key := importKey{path: c.workspace.identity(path), format: formatName, importer: noImporter}
	if importer != nil && formatName == Stof {
		key.importer = *importer
	}
	if from, inside := c.chain.mounted(path); from != nil {
		return c.packedFile(from, inside, path, key, importer)
	}
	if u := c.workspace.cached(key); u != nil {
		return u, nil
	}
	data, err := c.workspace.Options.Grants.ReadImport(c.owner, path)
	if err != nil {
		return nil, err
	}
	u, err := c.prepare(path, formatName, data, importer)
	if err != nil {
		return nil, err
	}
	return c.workspace.remember(key, u), nil
}

const noImporter = edition.ID(255)

func (c *compilation) stof(h *value.Heap, file *source.File, formatName string, importer *edition.ID) (_ *lang.Module, d edition.ID, err error) {
	options := c.workspace.Options
	template, isJSON := format.ProbeJSON(h, file.Text, true)
	if !isJSON {
		h.Charge(lang.TreeCost * len(file.Text))
		defer h.Release(lang.TreeCost * len(file.Text))
	}
	switch {
	case formatName == Ase:
		d = edition.Ase
	case isJSON:
		d, _ = options.impliedEdition(importer)
	default:
		if d, err = c.edition(h.Watch(file), importer); err != nil {
			return nil, d, err
		}
	}
	lowerer := lower.New(h, file, d, options.Libraries)
	if isJSON {
		module, err := lowerer.Data(template)
		return module, d, err
	}
	tree, errs := syntax.Parse(h.Watch(file), d, h.Limits.Nesting)
	if errs != nil {
		return nil, d, errs
	}
	module, err := lowerer.Document(tree)
	return module, d, err
}
