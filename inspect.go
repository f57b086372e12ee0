package weft

import (
	"context"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
)

// Function describes a function of a document.
type Function struct {
	Path   string // as [Document.Call] takes it
	Params []Param
	Result string // the declared type, or ""
	// Attributes has the value of each attribute, which is null for one such as #[main] and for one that is no data.
	Attributes map[string]Value
	Doc        string // the comment above it
	Pos        Position
}

// Param is a parameter of a [Function].
type Param struct {
	Name     string
	Type     string // the declared type, or ""
	Optional bool
}

// Functions returns the functions that the document offers, other than private ones: those of each object before those
// of the objects in it. A type's functions are listed once, as <T>.name, and not for each instance. It runs nothing, and
// gives nothing for a document that is too deep or too large to walk within its limits.
func (d *Document) Functions() (functions []Function) {
	err := d.engine.Do(context.Background(), func(m *vm.Machine) error {
		for _, offered := range d.engine.Functions(m) {
			functions = append(functions, d.describe(m, offered))
		}
		return nil
	})
	if err != nil {
		return nil
	}
	return functions
}

func (d *Document) describe(m *vm.Machine, offered engine.Offered) Function {
	code := vm.CodeOf(offered.Func)
	f := Function{Path: offered.Path, Result: typeText(code.Result), Doc: offered.Doc, Pos: position(code.At)}
	for _, p := range code.Params {
		f.Params = append(f.Params, Param{Name: p.Name, Type: typeText(p.Type), Optional: p.Optional})
	}
	for _, attribute := range offered.Func.Attrs() {
		if f.Attributes == nil {
			f.Attributes = make(map[string]Value)
		}
		data, _ := d.engine.CopyOut(m, attribute.Value) // it is void if it is no data
		f.Attributes[attribute.Name] = wrap(data)
	}
	return f
}

func typeText(t *value.Type) string {
	if t == nil {
		return ""
	}
	return t.Text
}

// Stats is what a document has used, in the measures of [Limits].
type Stats struct {
	// Steps is the work of the latest Call, Eval, Run, Merge or load, whether or not it failed.
	Steps int64
	// Memory is the bytes that the document holds now.
	Memory int64
}

// Stats returns the document's figures. It measures the memory, in time that is in proportion to it, unless the calls since
// it last did have only read the document.
func (d *Document) Stats() Stats {
	if d.measured.memory == 0 || d.measured.calls != d.engine.Calls {
		_ = d.engine.Do(context.Background(), func(m *vm.Machine) error { // a measure is under no limit
			m.Sweep()
			d.measured.memory, d.measured.calls = m.Live(), d.engine.Calls
			return nil
		})
	}
	return Stats{Steps: d.steps, Memory: d.measured.memory}
}
