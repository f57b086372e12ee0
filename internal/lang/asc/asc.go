// Package asc compiles ASC: definitions in a notation that the file declares for itself, with exact arithmetic.
//
// A field is a variable and a pattern is a closure. A quoted symbol is a blob while the file runs, which keeps it
// apart from strings, and becomes a string in the file's value.
package asc

import (
	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asc/syntax"
)

// Compile is the lang.Frontend for ASC.
func Compile(c *lang.Context, file *source.File) (*lang.Module, error) {
	h := c.Heap
	nesting := h.Limits.Nesting
	tree, errs := syntax.Parse(c.Heap.Watch(file), ParseLimits(h))
	if errs != nil {
		return nil, errs
	}
	marks := instrument.NewMarks(c.Probes)
	fn, errs := lower(h, tree, marks)
	if errs != nil {
		return nil, errs
	}
	code, err := compile.Func(marks.Apply(fn))
	if err != nil {
		return nil, err
	}
	return &lang.Module{
		Code: code, Document: document,
		Locate: func(path value.Path) source.Location { return locate(file, nesting, path) },
	}, nil
}

// ParseLimits returns limits under which a parse is charged to a heap.
func ParseLimits(h *value.Heap) syntax.Limits {
	return syntax.Limits{Nesting: h.Limits.Nesting, Charge: func(steps, bytes int) {
		h.Step(steps)
		h.Charge(bytes)
	}}
}

func lower(h *value.Heap, tree *syntax.File, marks *instrument.Marks) (*ir.Func, source.Errors) {
	l := &lowering{
		runtime: sharedRuntime(), heap: h, file: tree.Source, marks: marks,
		names: make(map[string]*binding), patterns: make(map[*syntax.Pattern]*closure),
	}
	l.fn = &ir.Func{Signature: vm.Signature{At: l.file.At(tree.Body.Span), Rules: &l.rules, Body: true}}
	l.fn.Body = []ir.Stmt{&ir.Return{Value: l.object(tree.Body)}}
	return l.fn, l.errors
}

// document turns symbols into strings, and fractions whose expansion does not end into floats.
func document(m *vm.Machine, result value.Value) (value.Value, error) {
	return m.Rewrite(result, func(v value.Value) value.Value {
		if v.Kind() == symbolKind {
			return value.Str(v.Str())
		}
		if v.Rational() != nil && !exact.EndsInDecimal(&m.Heap, v) {
			return value.Float(v.ToFloat())
		}
		return v
	}), nil
}

// locate follows a path through the literals of a file, as far as they go. It is needed only after an error, so it
// parses again and the module keeps no tree.
func locate(file *source.File, nesting int, path value.Path) source.Location {
	tree, _ := syntax.Parse(file, syntax.Limits{Nesting: nesting})
	var x syntax.Expr = tree.Body
	for _, step := range path {
		if list, ok := x.(*syntax.List); ok && step.IsInt() && uint64(step.Int()) < uint64(len(list.Items)) {
			x = list.Items[step.Int()]
			continue
		}
		object, ok := x.(*syntax.Object)
		if !ok {
			break
		}
		for _, definition := range object.Definitions {
			if field, ok := definition.(*syntax.Field); ok && file.Slice(field.Name.Span) == step.Str() {
				x = field.Value
			}
		}
	}
	return file.At(x.Range())
}
