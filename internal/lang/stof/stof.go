// Package stof joins the parts of the front end for Stof and Ase into a lang.Language for each. The two share all those
// parts: Ase is one more edition, which its own extension chooses.
package stof

import (
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/outline"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/stof/check"
	"example.com/weft/internal/lang/stof/describe"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/printer"
	"example.com/weft/internal/lang/stof/syntax"
)

// Language returns Stof.
func Language() *lang.Language { return frontend{imports.Stof}.language() }

// Ase returns Ase.
func Ase() *lang.Language { return frontend{imports.Ase}.language() }

type frontend struct{ name string }

func (f frontend) language() *lang.Language {
	return &lang.Language{
		Name: f.name, Compile: f.compile, Check: f.check, Format: f.format, Outline: f.outline, Units: f.units,
		ExtendsJSON: true, AtInNames: true, ChargesTrees: true,
	}
}

func (f frontend) choose(c *lang.Context, file *source.File) (imports.Choice, error) {
	if f.name == imports.Ase {
		return imports.Choice{ID: edition.Ase}, nil
	}
	return imports.ChooseEdition(c, file, c.Importer)
}

// parse reads a file in its edition.
func (f frontend) parse(c *lang.Context, file *source.File) (imports.Choice, error) {
	choice, err := f.choose(c, file)
	if err != nil || choice.Tree != nil {
		return choice, err
	}
	var errs source.Errors
	choice.Tree, errs = syntax.Parse(c.Heap.Watch(file), choice.ID, c.Heap.Limits.Nesting)
	return choice, errs.Err()
}

func (f frontend) compile(c *lang.Context, file *source.File) (module *lang.Module, err error) {
	h := c.Heap
	choice := imports.Choice{ID: edition.Ase}
	if data, isJSON := format.ProbeJSON(h, file.Text, true); isJSON {
		if f.name == imports.Stof {
			choice.ID = imports.EditionOfData(c)
		}
		module, err = lowerer(c, file, choice.ID).Data(data)
	} else {
		h.Charge(lang.TreeCost * len(file.Text))
		defer h.Release(lang.TreeCost * len(file.Text))
		choice, err = f.parse(c, file)
		if err != nil {
			return nil, err
		}
		if c.Untrusted {
			if err := onlyDeclares(file, choice.Tree); err != nil {
				return nil, err
			}
		}
		if !c.Quiet {
			warnOfGuesses(c, file, choice)
		}
		module, err = lowerer(c, file, choice.ID).Document(choice.Tree)
	}
	if err != nil {
		return nil, err
	}
	module.Edition = choice.ID.String()
	return module, nil
}

func lowerer(c *lang.Context, file *source.File, id edition.ID) *lower.Lowerer {
	l := lower.New(c.Heap, file, id, c.Libraries)
	l.Marks = instrument.NewMarks(c.Probes)
	return l
}

func (f frontend) check(c *lang.Context, file *source.File, q *query.Query) ([]string, error) {
	return check.Check(c, file, f.name, q)
}

func (f frontend) format(c *lang.Context, file *source.File) (string, error) {
	choice, err := f.choose(c, file)
	if err != nil {
		return "", err
	}
	return printer.Text(c.Heap, file, choice.ID)
}

func (f frontend) outline(c *lang.Context, file *source.File) (*outline.Item, error) {
	choice, err := f.parse(c, file)
	if err != nil {
		return nil, err
	}
	return describe.Source(choice.Tree), nil
}

func (f frontend) units(c *lang.Context, file *source.File) []query.Symbol {
	choice, _ := f.choose(c, file) // a faulty file still has its likeliest edition
	return check.Units(choice.ID)
}
