package lower

import (
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// pattern lowers the declarations that take x apart. They belong in the list of statements that is their scope.
func (l *Lowerer) pattern(p *syntax.Pattern, x ir.Expr) []ir.Stmt {
	declare, whole := temporary(x)
	kinds := value.Sequences
	if p.ByName {
		kinds = object | 1<<value.KindMap
	}
	misfit := &ir.Eval{X: ir.CallNative(p.Span, l.helpers.misfit, whole, ir.Constant(value.Bool(p.ByName)))}
	out := []ir.Stmt{declare, ir.When(p.Span, &ir.Not{X: &ir.IsKind{X: whole, Kinds: kinds}}, misfit)}
	for i, part := range p.Parts {
		l.heap.Step(1)
		required := ir.Constant(value.Bool(l.MissingIsError && part.Default == nil))
		var v ir.Expr
		if p.ByName {
			v = ir.CallNative(part.Span, l.helpers.namedPart, whole, text(part.Key.Name.Name), required)
		} else {
			v = l.item(part.Span, whole, i, l.MissingIsError && part.Default == nil)
		}
		if part.Default != nil {
			v = orElse(v, l.stored(part.Default))
		}
		switch {
		case part.Nested != nil:
			out = append(out, l.pattern(part.Nested, v)...)
		case part.Name.Name == "_":
			out = append(out, &ir.Eval{X: v})
		default:
			out = append(out, l.declare(&part.Name, nil, v))
		}
	}
	return out
}

// item lowers the reading of a position in a list or tuple.
func (l *Lowerer) item(at source.Span, sequence ir.Expr, i int, required bool) ir.Expr {
	native := l.helpers.optionalItem
	if required {
		native = l.helpers.requiredItem
	}
	return &ir.Call{At: at, Native: native, Args: []ir.Expr{sequence, integer(int64(i))}, Intrinsic: ir.Item}
}

func (hs *helpers) addPatterns(d *rules.Dialect) {
	hs.misfit = vm.Helper("pattern", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		wants := "a list or a tuple"
		if args[1].IsTrue() {
			wants = "an object or a map"
		}
		return value.Void(), vm.Failf("Destructure", "this pattern needs %s, but has %s", wants, d.Describe(&m.Heap, args[0]))
	})
	hs.optionalItem = pure("item", func(m *vm.Machine, args []value.Value) value.Value {
		if list, i := m.Content(args[0]).List(), int(args[1].Int()); i < list.Len() {
			return list.At(i)
		}
		return value.Null()
	})
	hs.requiredItem = vm.Helper("item", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		list, i := m.Content(args[0]).List(), int(args[1].Int())
		if i < list.Len() {
			return list.At(i), nil
		}
		return value.Void(), vm.Failf("Destructure", "this pattern needs an item at index %d, but the value has %s", i, source.Count(list.Len(), "item")).
			WithHint("give the part a default, as in `[a, b = null]`")
	})
	hs.namedPart = vm.Helper("part", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return namedPart(d, m, m.Content(args[0]), args[1], args[2].IsTrue())
	})
}

// namedPart reads an own field of an object, or a key of a map.
func namedPart(d *rules.Dialect, m *vm.Machine, whole, name value.Value, required bool) (value.Value, error) {
	if o := whole.Object(); o != nil {
		v, found, err := d.Lookup(m, o, name.Str())
		if err == nil && !found && required {
			err = d.NoField(m, o, name.Str())
		}
		return v.OrNull(), err
	}
	v, found := whole.Map().Get(&m.Heap, name)
	if !found && required {
		return d.Index(m, whole, name, false) // for its error
	}
	return v.OrNull(), nil
}
