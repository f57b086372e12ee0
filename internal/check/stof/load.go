package stof

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/check/query"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/format"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
)

// unit is a parsed file.
type unit struct {
	*rules.Dialect
	file *source.File
	tree *syntax.Document
	// undecided is set if the file is classic only because nothing chose an edition.
	undecided bool
	// broken is set if the tree is partial.
	broken bool
}

// unitKey has the importer's dialect because a file without markers takes that.
type unitKey struct {
	path, language string
	importer       syntax.Dialect
}

// mount is a file imported into an object.
type mount struct {
	path string
	into *object
}

// bytesPerByte is about how much tree and model one byte of text turns into.
const bytesPerByte = 48

const packageFormat = "pkg"

// parse reads a file and reports what would keep it from compiling. Importer is nil for the entry file.
func (c *checker) parse(file *source.File, language string, importer *unit) *unit {
	h := &c.machine.Heap
	h.Pin(bytesPerByte * len(file.Text))
	u := &unit{file: file, Dialect: rules.For(syntax.Ase)}
	if language != engine.Ase {
		c.chooseEdition(u, importer)
	}
	tree, errs := syntax.Parse(file, u.Syntax, h.Limits.Nesting)
	if u.tree = tree; !u.broken {
		c.found = append(c.found, errs...)
	}
	if u.broken = u.broken || errs != nil; u.broken {
		c.survey.incomplete = true
	} else if c.query == nil {
		err := value.Guard(func() error {
			_, err := lower.New(h, file, u.Syntax, c.options.Libraries).Document(tree)
			return err
		})
		if err != nil {
			c.found = append(c.found, source.Flatten(err)...)
		}
	}
	c.survey.add(u, c.options.Libraries)
	return u
}

func (c *checker) chooseEdition(u, importer *unit) {
	edition, decided, err := engine.Edition(&c.machine.Heap, c.options, u.file)
	if err != nil {
		c.found, u.broken = append(c.found, source.Flatten(err)...), true
		if m := syntax.Detect(u.file); m.Classic != nil && m.Current != nil && m.Current.Start < m.Classic.Start {
			edition = syntax.Current // the later marker is the likelier slip
		}
	} else if importer != nil && !c.options.HasEdition {
		if _, marked := syntax.Detect(u.file).Edition(); !marked {
			if edition, decided = syntax.Classic, !importer.undecided; importer.Modern {
				edition = syntax.Current
			}
		}
	}
	u.Dialect, u.undecided = rules.For(edition), !decided
}

// declare adds a file's members to an object.
func (c *checker) declare(u *unit, into *object) {
	c.machine.Pin(bytesPerByte / 4 * len(u.file.Text))
	c.machine.Step(16 + len(u.file.Text)/4)
	c.chain = append(c.chain, u.file)
	if c.members(u, u.tree.Members, into); u.tree.Value != nil {
		into.open = true
		c.values = append(c.values, func() { c.walker(u, into).expr(u.tree.Value) })
	}
	c.chain = c.chain[:len(c.chain)-1]
}

// request is an import of one file.
type request struct {
	importer   *unit
	at         source.Span // in the importer
	from       string      // the file that the path is relative to
	format     string
	path       string
	into       *object
	mayBeUnrun bool
}

func (c *checker) importDecl(u *unit, decl *syntax.Import, self *object) {
	if decl.Path == nil {
		return
	}
	r := request{importer: u, at: decl.Path.Span, from: u.file.Name, path: decl.Path.Value, mayBeUnrun: isConditional(u, decl.Attrs)}
	if r.into = c.location(u, self, decl.Target); decl.Format != nil {
		r.format = decl.Format.Name
	}
	if strings.HasPrefix(r.path, "@") {
		c.conflict(u, r.at, "`@` stands for the folder __stof__", "it stands for the folder stof")
	}
	c.load(r)
}

// location returns the target of an import.
func (c *checker) location(u *unit, self *object, path []syntax.Ident) *object {
	if len(path) == 0 {
		return self
	}
	first := path[0].Name
	o := c.root(first)
	if first == "self" || first == "super" || o == nil && u.Modern {
		o = c.start(u, self, first)
	}
	if o == nil {
		o = c.openRoot(first)
	}
	return c.makePath(u, o, path[1:])
}

// load follows an import. What it cannot look into leaves the target open.
func (c *checker) load(r request) {
	paths, formatName := c.options.Resolve(r.from, r.importer.Syntax, r.format, r.path)
	if c.options.Canonical(formatName) == "" {
		e := r.importer.file.Errorf(r.at, "there is no language or format %q", formatName)
		if r.importer.Modern {
			e.Kind, e.Message = source.Warning, "this import is skipped: "+e.Message
		}
		c.failImport(r, e.Suggest(formatName, slices.Values(c.options.FormatNames())))
		return
	}
	path, data, err := c.readFirst(paths, formatName)
	if err != nil {
		c.failImport(r, err)
		return
	}
	if c.queried(r.importer, r.at) && c.query.Subject == nil {
		c.query.Answer(r.at, query.Symbol{Name: path, Kind: query.File, Detail: filepath.ToSlash(path), At: source.NewFile(path, "").At(source.Span{})})
	}
	at := slices.IndexFunc(c.chain, func(f *source.File) bool { return filepath.Clean(f.Name) == path })
	done := c.mounted[mount{path, r.into}] || at == 0 && r.into == c.roots[0]
	switch {
	case at >= 0 && (!r.importer.Modern || !done):
		var names []string
		for _, f := range c.chain[at:] {
			names = append(names, f.Name)
		}
		c.failImport(r, r.importer.file.Errorf(r.at, "import cycle: %s imports %s", strings.Join(names, " imports "), path))
	case c.depth > c.machine.Limits.Nesting:
		c.failImport(r, r.importer.file.Errorf(r.at, "imports are nested more than %d deep", c.machine.Limits.Nesting))
	case !done:
		c.mounted[mount{path, r.into}], c.imports = true, append(c.imports, path)
		mark := len(c.found)
		if err := c.absorb(r, path, formatName, data); err != nil {
			c.failImport(r, err)
		}
		for _, e := range c.found[mark:] {
			if e.Kind != source.Warning && e.At.File != r.importer.file && r.importer.file == c.entry {
				e.Notes = append(e.Notes, source.Note{Message: "imported here", At: c.entry.At(r.at)})
			}
		}
	}
}

// readFirst reads the first of paths that exists.
func (c *checker) readFirst(paths []string, formatName string) (path string, data []byte, failure error) {
	for _, path := range paths {
		if formatName == packageFormat && filepath.Ext(path) != ".pkg" {
			path = engine.ManifestOf(path)
		}
		c.machine.Step(100)
		data, err := c.options.Grants.ReadImport(&c.machine.Heap, path)
		if err == nil {
			return path, data, nil
		}
		if failure == nil || errors.Is(err, fs.ErrNotExist) && !errors.Is(failure, fs.ErrNotExist) && filepath.IsLocal(paths[0]) {
			failure = err
		}
	}
	return "", nil, failure
}

func (c *checker) failImport(r request, err error) {
	r.into.open, c.survey.incomplete = true, true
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
func (c *checker) absorb(r request, path, formatName string, data []byte) error {
	warn := func(e *source.Error) { c.found = append(c.found, e) }
	isPackage := formatName == packageFormat && filepath.Base(path) == engine.Manifest
	if formatName == engine.Stof || formatName == engine.Ase || isPackage {
		key := unitKey{path, formatName, r.importer.Syntax}
		if c.units[key] == nil {
			file, err := source.Read(path, data, warn)
			if err != nil {
				return err
			}
			c.units[key] = c.parse(file, formatName, r.importer)
		}
		if isPackage {
			c.loadPackage(r, c.units[key])
		} else {
			c.declare(c.units[key], r.into)
		}
		return nil
	}
	f := c.options.Formats.Find(formatName)
	if f == nil || c.options.Codec(formatName) != nil {
		// Only running it would tell what it holds, and that may be functions and types.
		r.into.open, c.survey.incomplete = true, c.survey.incomplete || !engine.IsLanguage(formatName)
		c.imports = c.imports[:len(c.imports)-1]
		if !engine.IsLanguage(formatName) {
			return nil
		}
		_, err := engine.Compile(c.machine.Context(), c.options, engine.Source{Name: path, Data: data, Format: formatName})
		return err
	}
	conventions := *r.importer.Conventions
	conventions.Warn, conventions.WarnDuplicates = warn, true
	v, err := format.Import(&c.machine.Heap, f, format.Input{Name: path, Data: data}, &conventions)
	if err == nil {
		text, _ := source.Read(path, data, func(*source.Error) {})
		if text == nil {
			text = source.NewFile(path, "")
		}
		c.data(&unit{Dialect: r.importer.Dialect, file: text}, v, r.into, 0)
	}
	return err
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
				key.Span = source.Span{Start: source.Pos(pos), End: source.Pos(pos + len(name))}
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

// loadPackage imports the files that a manifest names in plain literals.
func (c *checker) loadPackage(r request, manifest *unit) {
	c.chain = append(c.chain, manifest.file)
	c.depth++
	var follow func(x syntax.Expr)
	follow = func(x syntax.Expr) {
		item := r
		item.from, item.format, item.path = manifest.file.Name, "", ""
		switch x := x.(type) {
		case *syntax.String:
			item.path = x.Value
		case *syntax.Array:
			for _, inner := range x.Items {
				follow(inner)
			}
			return
		case *syntax.Object:
			item.path, item.format = stringField(x.Members, "path"), stringField(x.Members, "format")
			if target := stringField(x.Members, "as", "on", "scope"); target != "" {
				var path []syntax.Ident
				for name := range strings.SplitSeq(target, ".") {
					path = append(path, syntax.Ident{Name: name})
				}
				item.into = c.location(manifest, r.into, path)
			}
		}
		if item.path == "" {
			r.into.open, c.survey.incomplete = true, true
			return
		}
		item.path = "./" + item.path
		c.load(item)
	}
	follow(fieldValue(manifest.tree.Members, "import", "imports"))
	c.chain, c.depth = c.chain[:len(c.chain)-1], c.depth-1
}

// fieldValue returns the value of the first field that has one of the names, or nil.
func fieldValue(members []syntax.Decl, names ...string) syntax.Expr {
	for _, decl := range members {
		if field, ok := decl.(*syntax.Field); ok && slices.Contains(names, field.Key.Name.Name) {
			return field.Value
		}
		if group, ok := decl.(*syntax.Group); ok {
			if x := fieldValue(group.Members, names...); x != nil {
				return x
			}
		}
	}
	return nil
}

func stringField(members []syntax.Decl, names ...string) string {
	if text, ok := fieldValue(members, names...).(*syntax.String); ok {
		return text.Value
	}
	return ""
}
