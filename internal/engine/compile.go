package engine

import (
	"encoding/json"
	"path/filepath"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/archive"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/registry"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
)

// prepared is one file, ready to load: compiled if it is in a language, and otherwise still its bytes.
type prepared struct {
	name, format string
	data         []byte
	module       *lang.Module
	size         int
	isData       bool // it is in a format that holds no code
}

// edition returns the edition whose rules apply to the file as a whole, and false if it is not in Stof or Ase.
func (p *prepared) edition() (edition.ID, bool) {
	if p.module == nil || p.module.Edition == "" {
		return edition.Classic, false
	}
	return edition.Named(p.module.Edition)
}

func (p *prepared) input() format.Input { return format.Input{Name: p.name, Data: p.data} }

// compiler prepares the files of one program or document. Each method charges the heap that it is given.
type compiler struct {
	workspace *workspace
	walk      imports.Walk
	// packed holds the files of zipped packages. They stay out of the workspace's cache, which real files share.
	packed map[importKey]*prepared
}

func newCompiler(w *workspace) *compiler {
	c := &compiler{workspace: w}
	c.walk = imports.Walk{Host: w, Holds: func(f imports.File) bool { return c.known(f) != nil }}
	return c
}

func (c *compiler) known(f imports.File) *prepared {
	if f.Mount != nil {
		return c.packed[keyOf(f)]
	}
	return c.workspace.cached(keyOf(f))
}

// entry prepares a file that the host gave.
func (c *compiler) entry(h *value.Heap, s Source) (*prepared, error) {
	name, err := c.workspace.FormatOf(s)
	if err != nil {
		return nil, err
	}
	if name == imports.Package && filepath.Base(s.Name) == archive.Manifest {
		// A package's folder loads as if a file beside the manifest imported it.
		s.Name = filepath.Join(filepath.Dir(s.Name), "(package)")
		s.Data, name = []byte("import pkg './"+archive.Manifest+"';"), Stof
	}
	defer c.walk.Enter(h, s.Name, name, nil)()
	if s.Format != "" || c.workspace.FormatOfFile(s.Name) != "" {
		return c.prepare(h, s.Name, name, s.Data, origin{})
	}
	hint := "this text is read as Stof; if it is in another language or format, name that with weft.WithLanguage"
	if c.workspace.Grants.Flags {
		hint = "this text is read as Stof; if it is in another language or format, name that with --lang"
	}
	file, err := c.prepare(h, s.Name, name, s.Data, origin{languageHint: hint})
	if err != nil {
		if e := source.Flatten(err)[0]; e.Kind == source.Syntax {
			e.Hint = strings.TrimPrefix(e.Hint+"; "+hint, "; ")
		}
	}
	return file, err
}

// origin is how a file came to be compiled. Its fields are those of lang.Context.
type origin struct {
	importer, languageHint string
	untrusted              bool
}

// imported prepares a file that the walk has found, or takes it from a cache.
func (c *compiler) imported(h *value.Heap, f imports.File) (*prepared, error) {
	if file := c.known(f); file != nil {
		return file, nil
	}
	file, err := c.prepare(h, f.Path, f.Format, f.Data, origin{importer: f.Importer})
	switch {
	case err != nil:
		return nil, err
	case f.Mount == nil:
		return c.workspace.remember(keyOf(f), file), nil
	case c.packed == nil:
		c.packed = make(map[importKey]*prepared)
	}
	c.packed[keyOf(f)] = file
	return file, nil
}

// prepare compiles a file if it is in a language.
func (c *compiler) prepare(owner *value.Heap, name, formatName string, data []byte, from origin) (*prepared, error) {
	file := &prepared{name: name, format: formatName, size: len(data)}
	language := registry.Find(formatName)
	if language == nil {
		file.data, file.isData = data, c.workspace.DataFormat(formatName) != nil
		return file, nil
	}
	owner.Charge(len(data))
	text, err := source.Read(name, data, c.workspace.warn())
	if err != nil {
		return nil, err
	}
	err = scratch(owner, text, func(h *value.Heap) (err error) {
		if !language.ChargesTrees && !looksLikeData(text.Text) {
			h.Pin(lang.TreeCost * len(text.Text))
		}
		context := c.context(h, text)
		context.Importer, context.LanguageHint, context.Untrusted = from.importer, from.languageHint, from.untrusted
		file.module, err = language.Compile(context, text)
		return err
	})
	return file, err
}

// looksLikeData tells whether text is JSON, for which front ends build no tree.
func looksLikeData(text string) bool { return len(text) > 1<<16 && json.Valid(value.Bytes(text)) }

// scratch runs work on a heap of its own, within what the owner has left. Templates must belong to a heap that
// nothing changes afterwards, since documents share them.
func scratch(owner *value.Heap, file *source.File, work func(h *value.Heap) error) error {
	owner.Step(16 + len(file.Text)/4)
	h := value.NewHeap(owner.Limits)
	h.Begin(owner.Context())
	h.Derive(file.Text)
	err := value.Guard(func() error {
		if h.Limits.Memory > 0 {
			h.Pin(int(h.Limits.Memory - owner.Available()))
		}
		if err := work(h); err != nil {
			return err
		}
		owner.Charge(int(h.Unsettled())) // the templates, which no measure of the owner's meets
		return nil
	})
	owner.Fuel -= h.Spent()
	if err != nil {
		if e := source.Flatten(err)[0]; e.At.File == nil {
			e.At = file.At(source.Span{})
		}
	}
	return err
}

// context returns what a front end may use while it works on a file.
func (c *compiler) context(h *value.Heap, file *source.File) *lang.Context {
	w := c.workspace
	context := &lang.Context{Heap: h, Warn: w.warn(), Quiet: w.Warn == nil, Host: w, Libraries: w.Libraries, Probes: w.Probes}
	if w.HasEdition {
		context.Edition = w.Edition.String()
	}
	context.Import = func(path string, at source.Span) (imported lang.Imported, err error) {
		err = c.walk.FollowPath(h, filepath.Join(filepath.Dir(file.Name), filepath.FromSlash(path)), func(f imports.File) (err error) {
			imported, err = c.importNow(h, f)
			return err
		})
		if err != nil {
			blameImport(source.Flatten(err)[0], file.At(at))
		}
		return imported, err
	}
	return context
}

func blameImport(e *source.Error, at source.Location) {
	if e.At.File != nil {
		e.WithNote(at, "imported here")
		return
	}
	e.At = at
	if e.Kind == source.Runtime {
		e.Kind = source.Syntax
	}
}

// importNow settles an import at compile time.
func (c *compiler) importNow(h *value.Heap, f imports.File) (lang.Imported, error) {
	file, err := c.imported(h, f)
	if err != nil {
		return lang.Imported{}, err
	}
	if file.module != nil && file.module.Interface != nil {
		return lang.Imported{Module: file.module}, nil
	}
	v, err := c.evaluateApart(h, file, apart{})
	return lang.Imported{Value: v}, err
}

// apart is how evaluateApart runs a file.
type apart struct {
	keepUnits bool // numbers keep their units and digits
	overrides bool // the host's settings apply
}

// evaluateApart runs a file as a document of its own, on what is left of h's budgets, and returns a copy of its data.
func (c *compiler) evaluateApart(h *value.Heap, file *prepared, how apart) (value.Value, error) {
	options := *c.workspace.Options
	if !how.overrides {
		options.Settings = nil
	}
	if h.Limits.Memory > 0 {
		options.Limits.Memory = max(h.Available(), 1)
	}
	d := newDocument(c.workspace, &options)
	d.onlyData = file.isData && how.keepUnits
	d.files().walk.Continue(&c.walk)
	var plain value.Value
	err := d.Do(h.Context(), func(m *vm.Machine) (err error) {
		if err := d.loadEntries([]*prepared{file}); err != nil {
			return err
		}
		conventions := d.conventions()
		conventions.KeepNumbers, conventions.SpellNonFinite, conventions.WarnUnits = how.keepUnits, false, false
		plain, err = format.Plain(&m.Heap, d.Value(), conventions)
		return err
	})
	h.Step(int(d.Machine.Spent()))
	h.Impure = h.Impure || d.Machine.Impure
	if err != nil {
		return value.Void(), err
	}
	return h.Instantiate(plain), nil
}
