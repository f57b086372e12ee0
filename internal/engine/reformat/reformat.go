// Package reformat puts a file of any language into the standard style, by that language's formatter and under the limits.
package reformat

import (
	"context"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/registry"
	"example.com/weft/internal/lang/stof/edition"
)

// Text returns the text of a file, which has LF line ends, in the standard style. If name is empty the file's extension
// gives the language, and failing that it is Stof. The options choose a Stof file's edition, as they do for loading.
func Text(ctx context.Context, options *engine.Options, file *source.File, name string) (text string, err error) {
	name, err = options.FormatOf(engine.Source{Name: file.Name, Format: name})
	if err != nil {
		return "", err
	}
	language := registry.Find(name)
	if name == "json" { // classic Stof's style for it is JSON still
		classic := *options
		classic.Edition, classic.HasEdition = edition.Classic, true
		options, language = &classic, registry.Find(engine.Stof)
	}
	if language == nil {
		return "", source.Errorf(source.Runtime, "cannot format %s: there is no formatter for %s", file.Name, name).
			WithHint("Stof, Ase, Econ, asda, ASC and JSON can be formatted")
	}
	err = engine.Examine(ctx, options, file, func(c *lang.Context) (err error) {
		c.Heap.Charge(lang.TreeCost * len(file.Text))
		text, err = language.Format(c, file)
		return err
	})
	if err != nil {
		if e := source.Flatten(err)[0]; e.At.File == nil {
			e.At = file.At(source.Span{})
		}
	}
	return text, err
}
