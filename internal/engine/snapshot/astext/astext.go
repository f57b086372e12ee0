// Package astext gives the formats that write a document as source text. It joins the writer of that text, which
// belongs to the language, to the binary form, which completes what the text cannot say.
package astext

import (
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang/stof/unparse"
)

// Stof is the format stof. Like the others, it appends an object, or the whole document if that is nil.
func Stof(m *vm.Machine, out *value.Buffer, o *value.Object) error {
	return write(m, out, unparse.Export{Object: o})
}

// Human is the format stof:human.
func Human(m *vm.Machine, out *value.Buffer, o *value.Object) error {
	return write(m, out, unparse.Export{Object: o, Style: unparse.Human})
}

// Graph is the format stof:graph.
func Graph(m *vm.Machine, out *value.Buffer, o *value.Object) error {
	return write(m, out, unparse.Export{Object: o, Style: unparse.Graph})
}

// Ase is the format ase.
func Ase(m *vm.Machine, out *value.Buffer, o *value.Object) error {
	return write(m, out, unparse.Export{Object: o, Ase: true})
}

func write(m *vm.Machine, out *value.Buffer, x unparse.Export) error {
	x.Survey = func() unparse.Survey { return snapshot.NewSurvey(m, x.Object, true) }
	return unparse.Write(m, out, x)
}
