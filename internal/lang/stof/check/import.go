package check

import (
	"path/filepath"
	"strings"

	"example.com/weft/internal/lang/stof/imports"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/stof/syntax"
)

// request is an import as its importer wrote it. The files of a package share that of the package.
type request struct {
	importer   *sourceFile
	at         source.Span // in the importer
	into       *object
	mayBeUnrun bool
}

func (c *checker) importDecl(src *sourceFile, decl *syntax.Import, self *object) {
	r := request{importer: src, at: decl.Path.Span, into: c.location(src, self, decl.Target), mayBeUnrun: isConditional(src, decl.Attrs)}
	path, formatName := decl.Path.Value, ""
	if decl.Format != nil {
		formatName = decl.Format.Name
	}
	if c.options.Host.IsInline(formatName, path) {
		c.giveUp(r.into)
		return
	}
	c.follow(r, imports.Import{From: src.file.Name, Edition: src.Edition, Format: formatName, Path: path, Into: r.into, Again: decl.With != nil})
	if decl.With != nil {
		known := src.KnownOverrides && len(r.into.order) > 0 && r.into.order[len(r.into.order)-1].src.KnownOverrides
		c.override(r.into, decl.With)
		c.values = append(c.values, func() { c.walker(src, self).overrides(decl.With, r.into, known) })
	}
}

// override notes the members of o, at any depth, that the fields of an object may replace or add to.
func (c *checker) override(o *object, with *syntax.New) {
	for _, field := range with.Fields {
		m := o.fields[field.Key.Name.Name]
		switch {
		case field.Key.Computed != nil || field.Key.Name.Name == "":
			o.unsettle()
		case m == nil:
			o.open = o.open || len(o.order) == 0 || !o.order[0].src.KnownOverrides
		default:
			m.overridden = true
			c.mergeInto(m.object)
		}
	}
}

// mergeInto notes that o, which may be nil, and the objects in it may get other fields and values.
func (c *checker) mergeInto(o *object) {
	if o == nil || o.merged {
		return
	}
	o.merged = true
	for _, m := range o.order {
		c.machine.Step(1)
		c.mergeInto(m.object)
	}
}

// giveUp notes that an object gets members which the checker cannot see, perhaps functions and types among them.
func (c *checker) giveUp(o *object) { o.open, c.survey.incomplete, c.survey.blind = true, true, true }

// location returns the target of an import.
func (c *checker) location(src *sourceFile, self *object, path []syntax.Ident) *object {
	if len(path) == 0 {
		return self
	}
	first := path[0].Name
	o := c.root(first)
	if first == "self" || first == "super" || o == nil && src.GlobalObjectNames {
		o = c.start(src, self, first)
	}
	if o == nil {
		o = c.openRoot(first)
	}
	return c.makePath(src, o, path[1:])
}

// follow takes in the file that an import means. What it cannot look into leaves the target open.
func (c *checker) follow(r request, i imports.Import) {
	mark := len(c.found)
	asked := c.queried(r.importer, r.at) && c.query.Subject == nil
	path, err := c.walk.Follow(&c.machine.Heap, i, func(f imports.File) error { return c.absorb(r, f) })
	if asked && path != "" {
		c.query.Answer(r.at, query.Symbol{Name: path, Kind: query.File, Detail: filepath.ToSlash(path), At: source.NewFile(path, "").At(source.Span{})})
	}
	if err != nil {
		c.failImport(r, err)
	}
	for _, e := range c.found[mark:] {
		if e.Kind != source.Warning && e.At.File != r.importer.file && r.importer.file == c.entry {
			e.Notes = append(e.Notes, source.Note{Message: "imported here", At: c.entry.At(r.at)})
		}
	}
}

func (c *checker) failImport(r request, err error) {
	c.giveUp(r.into)
	for _, e := range source.Flatten(err) {
		if e.At.File == nil {
			e.At = r.importer.file.At(r.at)
		}
		if r.mayBeUnrun {
			e.Kind = source.Warning
		}
		c.found = append(c.found, e)
	}
}

// absorb adds what a file holds to the target of its import.
func (c *checker) absorb(r request, f imports.File) error {
	switch {
	case f.Format == imports.Stof || f.Format == imports.Ase:
		return c.absorbStof(r, f)
	case c.options.Host.IsLanguage(f.Format):
		r.into.open = true // only running it would tell what it holds
		return c.options.Host.Compiles(&c.machine.Heap, f.Path, f.Format, f.Data)
	case c.options.Host.DataFormat(f.Format) == nil:
		c.giveUp(r.into)
		return nil
	}
	return c.absorbData(r, f)
}

func (c *checker) warn(e *source.Error) { c.found = append(c.found, e) }

func (c *checker) absorbStof(r request, f imports.File) error {
	c.imports = append(c.imports, f.Path)
	key := fileKey{f.Path, f.Format, f.Importer}
	if c.files[key] == nil {
		file, err := source.Read(f.Path, f.Data, c.warn)
		if err != nil {
			return err
		}
		c.files[key] = c.parse(file, f.Format, r.importer, f.Importer)
	}
	if f.IsManifest {
		c.followPackage(r, c.files[key])
	} else {
		c.declare(c.files[key], r.into)
	}
	return nil
}

func (c *checker) absorbData(r request, f imports.File) error {
	c.imports = append(c.imports, f.Path)
	conventions := *r.importer.Conventions
	conventions.Warn, conventions.WarnDuplicates = c.warn, true
	v, err := format.Import(&c.machine.Heap, c.options.Host.DataFormat(f.Format), format.Input{Name: f.Path, Data: f.Data}, &conventions)
	if err != nil {
		return err
	}
	text, _ := source.Read(f.Path, f.Data, func(*source.Error) {})
	if text == nil {
		text = source.NewFile(f.Path, "") // a binary format
	}
	c.data(&sourceFile{Dialect: r.importer.Dialect, file: text}, v, r.into, 0)
	return nil
}

// data declares the fields of plain data, and returns how far into its file they reach. Decoders keep no positions,
// so each key is taken to be the next place that spells it.
func (c *checker) data(src *sourceFile, v value.Value, into *object, pos int) int {
	if v.Object() == nil {
		into.open = true
		return pos
	}
	const farthest = 1 << 16
	for name, held := range v.Object().Fields {
		key := syntax.Ident{Name: name}
		if c.query != nil {
			ahead := src.file.Text[pos:min(pos+farthest, len(src.file.Text))]
			c.machine.Step(8)
			if strings.Contains(ahead, name) {
				pos += strings.Index(ahead, name)
				key.Span = source.NewSpan(pos, pos+len(name))
			} else {
				c.machine.Scan(len(ahead))
			}
		}
		if held.Object() != nil {
			pos = c.data(src, held, c.child(src, into, key, nil), pos)
			continue
		}
		c.addField(src, into, key, nil).fact = kindOf(held)
	}
	return pos
}
