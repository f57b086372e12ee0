package check

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

// sourceFile is a parsed file.
type sourceFile struct {
	*rules.Dialect
	file  *source.File
	tree  *syntax.Document
	names *resolve.Result
	// faulted holds the places whose fault has been reported, so that nothing that follows from it is.
	faulted map[source.Pos]bool
	// undecided is set if the file is classic only because nothing chose an edition.
	undecided bool
	// broken is set if the tree is partial.
	broken bool
	// inLayer is set if the file is read only for what it declares.
	inLayer bool
}

// fileKey has the importer's dialect because a file without markers takes that.
type fileKey struct {
	path, language, importer string
}

// parse reads a file and reports what would keep it from compiling. Importer is nil for the entry file.
func (c *checker) parse(file *source.File, language string, importer *sourceFile, handedOn string) *sourceFile {
	h := &c.machine.Heap
	h.Pin(lang.TreeCost * len(file.Text))
	src := &sourceFile{file: file, Dialect: rules.For(edition.Ase), faulted: make(map[source.Pos]bool)}
	if language != imports.Ase {
		c.chooseEdition(src, importer, handedOn)
	}
	tree, errs := syntax.Parse(h.Watch(file), src.Edition, h.Limits.Nesting)
	tree.File = file
	if !src.broken {
		c.found = append(c.found, errs...)
	}
	src.tree, src.names = tree, resolve.Tree(tree, src.Edition)
	src.broken = src.broken || errs != nil
	c.parsed = append(c.parsed, src)
	c.suggestions += suggestionsPerByte * len(file.Text)
	c.survey.incomplete = c.survey.incomplete || src.broken
	if !src.broken && c.query == nil {
		c.compile(src)
	}
	c.survey.add(src, c.options.Libraries)
	return src
}

// compile reports what the resolver or the lowering refuses. Unknown names wait until all files have been read.
func (c *checker) compile(src *sourceFile) {
	faults := src.names.Faults(src.file)
	for _, e := range faults {
		src.faulted[e.At.Start] = true
		c.report(src, e)
	}
	if faults != nil || src.names.Unknown(resolve.Globals{Libraries: c.options.Libraries}) != nil {
		return
	}
	err := value.Guard(func() error {
		_, err := lower.New(&c.machine.Heap, src.file, src.Edition, c.options.Libraries).Document(src.tree)
		return err
	})
	if err != nil {
		c.found = append(c.found, source.Flatten(err)...)
	}
}

// unknownNames reports the bare names that mean nothing, in an edition where those fail the load.
func (c *checker) unknownNames(src *sourceFile) {
	declared := func(name string) bool { return c.root(name) != nil || len(c.types[name]) > 0 || c.survey.blind }
	for _, free := range src.names.Unknown(resolve.Globals{Libraries: c.options.Libraries, Declared: declared}) {
		name := free.Ident.Name
		switch {
		case c.survey.hosted[name] || src.faulted[free.Ident.Start]:
		case c.suggestions > 0:
			c.spendOnSuggestion(len(src.names.Bindings) + len(src.tree.Members) + 200)
			c.report(src, src.names.Explain(src.file, free, c.options.Libraries))
		default:
			c.report(src, src.file.Errorf(free.Ident.Span, "there is no variable or function `%s`", source.Clip(name, 60)))
		}
	}
}

// ambiguities warns of text that would mean something else in another edition, where nothing else has been said of it.
func (c *checker) ambiguities(src *sourceFile) {
	const most = 1000
	said := make(map[source.Pos]bool)
	for _, e := range c.found {
		said[e.At.Start] = said[e.At.Start] || e.At.File == src.file
	}
	c.machine.Step(len(c.found) + len(src.file.Text)/4)
	for _, e := range guess.Ambiguities(src.tree, c.options.Libraries, most) {
		if !said[e.At.Start] {
			c.report(src, e)
		}
	}
}

func (c *checker) chooseEdition(src, importer *sourceFile, handedOn string) {
	choice, err := imports.ChooseEdition(c.options, src.file, handedOn)
	if err != nil {
		c.found, src.broken = append(c.found, source.Flatten(err)...), true
	}
	src.Dialect = rules.For(choice.ID)
	src.undecided = choice.IsGuess && !src.NeedsMarker || choice.IsInherited && importer.undecided
}

// declareLayers adds what the host's other files declare. Each has a check of its own, so nothing is said of them here.
func (c *checker) declareLayers(entry *sourceFile, root *object) {
	found, parsed := len(c.found), len(c.parsed)
	for _, layer := range c.options.Layers {
		f := imports.File{Path: layer.Name, Format: layer.Format, Data: layer.Data}
		if err := c.absorb(request{importer: entry, into: root}, f); err != nil {
			c.giveUp(root)
		}
	}
	for _, src := range c.parsed[parsed:] {
		src.inLayer = true
	}
	for _, m := range root.order {
		m.src.inLayer = true
	}
	c.found, c.imports = c.found[:found], nil
}

// declare adds a file's members to an object.
func (c *checker) declare(src *sourceFile, into *object) {
	c.machine.Pin(lang.TreeCost / 4 * len(src.file.Text))
	c.machine.Step(16 + len(src.file.Text)/4)
	c.members(src, src.tree.Members, into)
	if src.tree.Value != nil {
		into.open = true
		c.objectsIn(src, src.tree.Value, into, false)
		c.values = append(c.values, func() { c.walker(src, into).expr(src.tree.Value) })
	}
}
