package check

import (
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/stof/syntax"
)

// request is an import as its importer wrote it. The files of a package share that of the package.
type request struct {
	importer   *unit
	at         source.Span // in the importer
	into       *object
	mayBeUnrun bool
}

// importedFile is the file that an import means.
type importedFile struct {
	path, format string
	data         []byte
	isManifest   bool
}

// mount is a file imported into an object. The same import again is skipped.
type mount struct {
	path, format string
	into         *object
}

func (c *checker) importDecl(u *unit, decl *syntax.Import, self *object) {
	r := request{importer: u, at: decl.Path.Span, into: c.location(u, self, decl.Target), mayBeUnrun: isConditional(u, decl.Attrs)}
	path, formatName := decl.Path.Value, ""
	if decl.Format != nil {
		formatName = decl.Format.Name
	}
	if engine.IsInline(formatName, path) {
		c.giveUp(r.into)
		return
	}
	if strings.HasPrefix(path, "@") {
		c.conflict(u, r.at, "`@` stands for the folder __stof__", "it stands for the folder stof")
	}
	paths, formatName := c.options.Resolve(u.file.Name, u.Edition, formatName, path)
	c.follow(r, paths, formatName)
}

// giveUp notes that an object gets members which the checker cannot see, perhaps functions and types among them.
func (c *checker) giveUp(o *object) { o.open, c.survey.incomplete = true, true }

// location returns the target of an import.
func (c *checker) location(u *unit, self *object, path []syntax.Ident) *object {
	if len(path) == 0 {
		return self
	}
	first := path[0].Name
	o := c.root(first)
	if first == "self" || first == "super" || o == nil && u.GlobalObjectNames {
		o = c.start(u, self, first)
	}
	if o == nil {
		o = c.openRoot(first)
	}
	return c.makePath(u, o, path[1:])
}

// follow imports the first of paths that is there. What it cannot look into leaves the target open.
func (c *checker) follow(r request, paths []string, formatName string) {
	if c.options.Canonical(formatName) == "" {
		e := r.importer.file.Errorf(r.at, "there is no language or format %q", formatName)
		if r.importer.SkipsUnknownFormats {
			e.Kind, e.Message = source.Warning, "this import is skipped: "+e.Message
		}
		c.failImport(r, e.Suggest(formatName, slices.Values(c.options.FormatNames())))
		return
	}
	var f importedFile
	h := &c.machine.Heap
	err := engine.FindImport(h, paths, r.importer.Edition, formatName, func(path, fileFormat string) (err error) {
		f = importedFile{path: path, format: fileFormat, isManifest: fileFormat != formatName}
		f.data, err = c.options.Grants.ReadImport(h, path)
		return err
	})
	if err != nil {
		c.failImport(r, err)
		return
	}
	if c.queried(r.importer, r.at) && c.query.Subject == nil {
		c.query.Answer(r.at, query.Symbol{Name: f.path, Kind: query.File, Detail: filepath.ToSlash(f.path), At: source.NewFile(f.path, "").At(source.Span{})})
	}
	key := mount{f.path, formatName, r.into}
	at := slices.IndexFunc(c.chain, func(outer *source.File) bool { return filepath.Clean(outer.Name) == f.path })
	done := c.mounted[key] || at == 0 && r.into == c.roots[0]
	switch {
	case at >= 0 && (!r.importer.ImportsOnce || !done):
		var names []string
		for _, outer := range c.chain[at:] {
			names = append(names, outer.Name)
		}
		c.failImport(r, r.importer.file.Errorf(r.at, "import cycle: %s imports %s", strings.Join(names, " imports "), f.path))
	case c.depth > c.machine.Limits.Nesting:
		c.failImport(r, r.importer.file.Errorf(r.at, "imports are nested more than %d deep", c.machine.Limits.Nesting))
	case !done:
		c.mounted[key] = true
		mark := len(c.found)
		if err := c.absorb(r, f); err != nil {
			c.failImport(r, err)
		}
		for _, e := range c.found[mark:] {
			if e.Kind != source.Warning && e.At.File != r.importer.file && r.importer.file == c.entry {
				e.Notes = append(e.Notes, source.Note{Message: "imported here", At: c.entry.At(r.at)})
			}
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
func (c *checker) absorb(r request, f importedFile) error {
	switch {
	case f.format == engine.Stof || f.format == engine.Ase:
		return c.absorbStof(r, f)
	case engine.IsLanguage(f.format):
		r.into.open = true // only running it would tell what it holds
		_, err := engine.Compile(c.machine.Context(), c.options, engine.Source{Name: f.path, Data: f.data, Format: f.format})
		return err
	case c.options.Codec(f.format) != nil:
		c.giveUp(r.into)
		return nil
	}
	return c.absorbData(r, f)
}

func (c *checker) warn(e *source.Error) { c.found = append(c.found, e) }

func (c *checker) absorbStof(r request, f importedFile) error {
	c.imports = append(c.imports, f.path)
	key := unitKey{f.path, f.format, r.importer.Edition}
	if c.units[key] == nil {
		file, err := source.Read(f.path, f.data, c.warn)
		if err != nil {
			return err
		}
		c.units[key] = c.parse(file, f.format, r.importer)
	}
	if f.isManifest {
		c.followPackage(r, c.units[key])
	} else {
		c.declare(c.units[key], r.into)
	}
	return nil
}

func (c *checker) absorbData(r request, f importedFile) error {
	c.imports = append(c.imports, f.path)
	conventions := *r.importer.Conventions
	conventions.Warn, conventions.WarnDuplicates = c.warn, true
	v, err := format.Import(&c.machine.Heap, c.options.Formats.Find(f.format), format.Input{Name: f.path, Data: f.data}, &conventions)
	if err != nil {
		return err
	}
	text, _ := source.Read(f.path, f.data, func(*source.Error) {})
	if text == nil {
		text = source.NewFile(f.path, "") // a binary format
	}
	c.data(&unit{Dialect: r.importer.Dialect, file: text}, v, r.into, 0)
	return nil
}

// data declares the fields of plain data, and returns how far into its file they reach. Decoders keep no positions,
// so each key is taken to be the next place that spells it.
func (c *checker) data(u *unit, v value.Value, into *object, pos int) int {
	if v.Object() == nil {
		into.open = true
		return pos
	}
	const farthest = 1 << 16
	for name, held := range v.Object().Fields {
		key := syntax.Ident{Name: name}
		if c.query != nil {
			ahead := u.file.Text[pos:min(pos+farthest, len(u.file.Text))]
			if c.machine.Step(8); strings.Contains(ahead, name) {
				pos += strings.Index(ahead, name)
				key.Span = source.NewSpan(pos, pos+len(name))
			} else {
				c.machine.Scan(len(ahead))
			}
		}
		if held.Object() != nil {
			pos = c.data(u, held, c.child(u, into, key, nil), pos)
			continue
		}
		c.addField(u, into, key, nil).fact = kindOf(held)
	}
	return pos
}
