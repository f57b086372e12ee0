// Package registry lists the languages. The engine, the formatter, the checker, the documentation and the language
// server all find a language here, so a new one needs its folder and one record.
package registry

import (
	"sync"

	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asc"
	asccheck "example.com/weft/internal/lang/asc/check"
	ascprinter "example.com/weft/internal/lang/asc/printer"
	"example.com/weft/internal/lang/asda"
	asdacheck "example.com/weft/internal/lang/asda/check"
	asdaprinter "example.com/weft/internal/lang/asda/printer"
	"example.com/weft/internal/lang/econ"
	econcheck "example.com/weft/internal/lang/econ/check"
	econprinter "example.com/weft/internal/lang/econ/printer"
	"example.com/weft/internal/lang/stof"
)

var languages = sync.OnceValue(func() []*lang.Language {
	return []*lang.Language{
		stof.Language(),
		stof.Ase(),
		{
			Name: "econ", Compile: econ.Compile, Check: econcheck.Check, Format: econprinter.Format, Outline: econ.Outline,
			ExtendsJSON: true, Pure: true, AtInNames: true,
		},
		{Name: asda.Name, Compile: asda.Compile, Check: asdacheck.Check, Format: asdaprinter.Format, Outline: asda.Outline, AtInNames: true},
		{Name: "asc", Compile: asc.Compile, Check: asccheck.Check, Format: ascprinter.Format, Outline: asc.Outline, Pure: true},
	}
})

// All returns the languages, which must not be changed.
func All() []*lang.Language { return languages() }

// Find returns the language of a name, or nil.
func Find(name string) *lang.Language {
	for _, language := range languages() {
		if language.Name == name {
			return language
		}
	}
	return nil
}
