// Package unparse writes a document or an object as Stof or Ase source that loads back as an equal one.
//
// There are two writers. The graph export (graph.go) is exact: its text says all that plain source can say without
// running anything, and notes the rest in a Patch, whose binary form a last line imports. The readable export
// (readable.go) is plain source alone, and keeps values, types, attributes and functions, but no ids and no sharing.
// Where it cannot keep even those, it gives way to the graph export.
package unparse

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// DataPrefix starts the path of an import that holds its own content, in Base64.
const DataPrefix = "data:application/weft;base64,"

// Style is the kind of text that a format asks for.
type Style uint8

// The styles.
const (
	Usual Style = iota // readable or exact, as the edition has it
	Human              // exact, unless the exact text of the edition is not for reading
	Graph              // exact
)

// Export says what to write.
type Export struct {
	// Object is nil for the whole document.
	Object *value.Object
	Style  Style
	// Ase is set for Ase. Otherwise the text is in the edition of the running code, or else of the document.
	Ase bool
	// Survey is called if the text has to be exact.
	Survey func() Survey
}

// Write appends the text of an export.
func Write(m *vm.Machine, out *value.Buffer, x Export) (err error) {
	defer value.Recover(&err)
	m.Sweep()
	defer m.ReadInPlace()()
	d := x.dialect(m)
	readable := d.ReadableExport && (x.Style == Usual || x.Style == Human && d.ClosedTypes)
	if !readable || !writeReadable(m, out, d, x.Object) {
		writeGraph(m, out, d, x)
	}
	return nil
}

func (x Export) dialect(m *vm.Machine) *rules.Dialect {
	d := rules.ByRules(m.Rules())
	if d == nil {
		d = rules.For(host.Of(m).Loader.Edition())
	}
	switch ase := rules.For(edition.Ase); {
	case x.Ase:
		return ase
	case d == ase:
		return rules.For(edition.Classic)
	}
	return d
}

// Withholds tells whether an export leaves out the field or function that has meta, which may be nil.
func Withholds(meta *value.Meta) bool {
	return meta != nil && meta.Hidden && meta.Attrs.Has("no-export")
}

func editionLine(d *rules.Dialect) string { return "// stof: " + d.Name + "\n" }
