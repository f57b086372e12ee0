package engine

import (
	"context"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/data/edit"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/stofedit"
)

// Edit returns the bytes of a file after some changes. Document chooses one of a YAML stream, or is edit.OnlyDocument.
func Edit(ctx context.Context, options *Options, s Source, document int, changes []edit.Change) (data []byte, err error) {
	name, err := options.FormatOf(s)
	if err != nil {
		return nil, err
	}
	syntax := edit.ForFormat(name)
	if syntax == nil && name != Stof {
		return nil, source.Errorf(source.Runtime, "cannot edit %s: it is %s", s.Name, name).WithHint("YAML, JSON, TOML and Stof can be edited")
	}
	file, err := source.Read(s.Name, s.Data, func(*source.Error) {})
	if err != nil {
		return nil, err
	}
	err = Examine(ctx, options, file, func(c *lang.Context) (err error) {
		if syntax == nil {
			choice, err := imports.ChooseEdition(c, file, "")
			if err != nil {
				return err
			}
			syntax = stofedit.Syntax(choice.ID)
		}
		data, err = edit.Apply(c.Heap, syntax, format.Input{Name: s.Name, Data: s.Data}, document, changes)
		return err
	})
	return data, err
}
