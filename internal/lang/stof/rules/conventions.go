package rules

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

// opaqueKinds is the kinds that no data format can hold.
const opaqueKinds value.Kinds = 1<<value.KindFunc | 1<<value.KindData | 1<<value.KindPromise | 1<<value.KindGenerator

func (d *Dialect) newConventions() *format.Conventions {
	c := currentConventions()
	if d.SortsExports {
		c = classicConventions()
	}
	c.Text = d.Text
	c.SpellNonFinite, c.NullNonFinite = d.SpellsInfinity, !d.SpellsInfinity
	c.KeepText, c.WarnUnits = d.ImportsKeepText, d.CheckedOperands
	return c
}

// classicConventions returns the conventions of import, parse and stringify in classic Stof and in Ase.
func classicConventions() *format.Conventions {
	return &format.Conventions{
		SortKeys: true, Omit: value.KindsOf(value.KindFunc, value.KindData), Nullify: opaqueKinds,
		NullNonFinite: true, BlobsAsLists: true, Lossy: true, TablesLast: true, BareLetters: true,
		CombineLines: true, XMLFragments: true, GuessFormTypes: true, ExactText: true,
	}
}

// currentConventions returns the conventions of import, parse and stringify in the later editions.
func currentConventions() *format.Conventions {
	return &format.Conventions{
		Nullify: opaqueKinds, NullNonFinite: true, BareMeasures: true, BlobsAsLists: true, Lossy: true,
		TablesLast: true, BareLetters: true, PrintFormValues: true,
		AllowEmpty: true, OneDocument: true, GuessFormTypes: true, LooseForms: true,
		MarkdownField: "md", ExactText: true, OptionalField: true,
	}
}
