// Package reformat puts a file of any language into the standard style.
package reformat

import (
	"context"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
	asc "example.com/weft/internal/lang/asc/printer"
	asda "example.com/weft/internal/lang/asda/printer"
	econ "example.com/weft/internal/lang/econ/printer"
	"example.com/weft/internal/lang/stof/edition"
	stof "example.com/weft/internal/lang/stof/printer"
)

// Text returns the text of a file, which has LF line ends, in the standard style. If language is empty the name's
// extension decides, and failing that it is Stof. The options choose a Stof file's edition, as they do for loading.
func Text(ctx context.Context, options *engine.Options, file *source.File, language string) (string, error) {
	language, err := options.FormatOf(engine.Source{Name: file.Name, Format: language})
	if err != nil {
		return "", err
	}
	switch language {
	case engine.Stof:
		return stofText(ctx, options, file)
	case engine.Ase:
		return stof.Format(file, edition.Ase)
	case engine.Econ:
		return econ.Format(file)
	case engine.Asda:
		return asda.Format(file)
	case engine.ASC:
		return asc.Format(file)
	case "json":
		return stof.Format(file, edition.Classic)
	}
	return "", source.Errorf(source.Runtime, "cannot format %s: there is no formatter for %s", file.Name, language).
		WithHint("Stof, Ase, Econ, asda, ASC and JSON can be formatted")
}

func stofText(ctx context.Context, options *engine.Options, file *source.File) (string, error) {
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	editions, err := engine.PossibleEditions(h, options, file)
	if err != nil {
		return "", err
	}
	text, err := stof.Format(file, editions[0])
	if err != nil && len(editions) > 1 {
		if text, other := stof.Format(file, editions[1]); other == nil {
			return text, nil
		}
	}
	return text, err
}
