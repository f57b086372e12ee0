// Package econ compiles Econ: JSON with expressions, references, macros and constraints.
//
// Every number is a float64, and no value changes once it is finished, so values are shared freely while a file
// runs. References are resolved to variables here; only an object with a computed key is searched at run time.
package econ

import (
	"cmp"
	"math"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/econ/syntax"
)

// bytesPerToken is about what a token from a macro costs as a token, a node and code.
const bytesPerToken = 160

// Compile is the lang.Frontend for Econ.
func Compile(c *lang.Context, file *source.File) (*lang.Module, error) {
	l := newLowering(c.Heap, file)
	l.marks = instrument.NewMarks(c.Probes)
	whole := source.Span{End: source.Pos(len(file.Text))}
	var result ir.Expr
	if data, isJSON := format.ProbeJSON(c.Heap, file.Text, true); isJSON {
		result = &ir.Data{Template: data}
	} else {
		tree, errs := syntax.Parse(c.Heap.Watch(file), ParseLimits(c.Heap))
		if errs != nil {
			return nil, errs
		}
		result = l.expr(tree.Value)
	}
	nesting := c.Heap.Limits.Nesting
	module := &lang.Module{Locate: func(path value.Path) source.Location { return locate(file, nesting, path) }}
	if data, known := ir.Known(result); known {
		result = &ir.Data{Template: exportNumbers(c.Heap, data)}
	} else {
		module.Document = document
	}
	l.fn.Signature = l.signature("", whole)
	l.fn.Body = []ir.Stmt{&ir.Return{Value: result}}
	var err error
	module.Code, err = compile.Func(l.marks.Apply(l.fn))
	if err != nil {
		return nil, err
	}
	return module, nil
}

// ParseLimits lets macros fill half the memory that is left, so that their own error, which has a place, comes first.
func ParseLimits(h *value.Heap) syntax.Limits {
	return syntax.Limits{
		Nesting:   h.Limits.Nesting,
		Expansion: int(min(h.Available()/2/bytesPerToken+1, syntax.MaxExpansion)),
		Charge: func(tokens int) {
			h.Step(tokens)
			h.Charge(tokens * bytesPerToken)
		},
	}
}

func document(m *vm.Machine, result value.Value) (value.Value, error) {
	return exportNumbers(&m.Heap, result), nil
}

// exportNumbers turns whole numbers below 1e21 into integers, which export without a point or an exponent. The
// integers of a JSON text are rounded to float64 first.
func exportNumbers(h *value.Heap, tree value.Value) value.Value {
	return h.Rewrite(tree, func(v value.Value) value.Value {
		if !v.IsNumber() {
			return v
		}
		f := v.ToFloat()
		if f != math.Trunc(f) || math.Abs(f) >= 1e21 {
			return value.Float(f)
		}
		return exact.FromWhole(h, f)
	})
}

// locate follows a path through the literals of a file, as far as they go. It is needed only after an error, so it
// parses again and the module keeps no tree.
func locate(file *source.File, nesting int, path value.Path) source.Location {
	tree, _ := syntax.Parse(file, syntax.Limits{Nesting: nesting})
	x := tree.Value
	if x == nil {
		return file.At(source.Span{})
	}
	for _, step := range path {
		part := partOf(x, step)
		if part == nil {
			break
		}
		x = part
	}
	return file.At(x.Where().Outermost())
}

// partOf returns the expression for one member or element of a literal, or nil.
func partOf(x syntax.Expr, step value.Value) (part syntax.Expr) {
	switch x := x.(type) {
	case *syntax.Paren:
		return partOf(x.X, step)
	case *syntax.Binary:
		if x.Op.Kind == syntax.Plus && step.IsStr() {
			return cmp.Or(partOf(x.Y, step), partOf(x.X, step))
		}
	case *syntax.Call:
		if x.Name == "map" {
			return x.Body
		}
	case *syntax.Array:
		if step.IsInt() && uint64(step.Int()) < uint64(len(x.Items)) {
			return x.Items[step.Int()]
		}
	case *syntax.Object:
		var computed []syntax.Expr
		for _, member := range x.Members {
			if key, written := member.Key.(*syntax.StringLit); written && key.Value == step.Str() {
				part = member.Value
			} else if !written && member.Key != nil {
				computed = append(computed, member.Value)
			}
		}
		if part == nil && len(computed) == 1 {
			return computed[0]
		}
	}
	return part
}
