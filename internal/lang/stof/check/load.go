package check

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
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
	path, language, importer string
}

// parse reads a file and reports what would keep it from compiling. Importer is nil for the entry file.
func (c *checker) parse(file *source.File, language string, importer *unit, handedOn string) *unit {
	h := &c.machine.Heap
	h.Pin(lang.TreeCost * len(file.Text))
	u := &unit{file: file, Dialect: rules.For(edition.Ase)}
	if language != imports.Ase {
		c.chooseEdition(u, importer, handedOn)
	}
	tree, errs := syntax.Parse(file, u.Edition, h.Limits.Nesting)
	if u.tree = tree; !u.broken {
		c.found = append(c.found, errs...)
	}
	if u.broken = u.broken || errs != nil; u.broken {
		c.survey.incomplete = true
	} else if c.query == nil {
		err := value.Guard(func() error {
			_, err := lower.New(h, file, u.Edition, c.options.Libraries).Document(tree)
			return err
		})
		if err != nil {
			c.found = append(c.found, source.Flatten(err)...)
		}
	}
	c.survey.add(u, c.options.Libraries)
	return u
}

func (c *checker) chooseEdition(u, importer *unit, handedOn string) {
	choice, err := imports.ChooseEdition(c.options, u.file, handedOn)
	if err != nil {
		c.found, u.broken = append(c.found, source.Flatten(err)...), true
	}
	u.Dialect = rules.For(choice.ID)
	u.undecided = choice.IsGuess && choice.ID == edition.Classic || choice.IsInherited && importer.undecided
}

// declare adds a file's members to an object.
func (c *checker) declare(u *unit, into *object) {
	c.machine.Pin(lang.TreeCost / 4 * len(u.file.Text))
	c.machine.Step(16 + len(u.file.Text)/4)
	if c.members(u, u.tree.Members, into); u.tree.Value != nil {
		into.open = true
		c.values = append(c.values, func() { c.walker(u, into).expr(u.tree.Value) })
	}
}
