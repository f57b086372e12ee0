package engine

import (
	"cmp"
	"context"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/rules/trust"
)

// Marked is a function that has some attribute.
type Marked struct {
	Func *value.Func
	// Path is the dotted path of its object and its own name.
	Path  string
	owner *value.Object
}

// Marked returns the functions that have an attribute, in every root, in the order that their edition runs them.
// Those of a confined part are left out.
// It runs inside Do.
func (d *Document) Marked(m *vm.Machine, attribute string) (found []Marked) {
	for _, root := range m.Roots() {
		for o := range root.Subtree(&m.Heap) {
			for _, f := range o.Funcs() {
				m.Step(1)
				if f.Attrs().Has(attribute) && f.Owner() == o && !trust.IsConfined(&m.Heap, f) {
					found = append(found, Marked{Func: f, Path: o.Path(&m.Heap) + "." + f.Name(), owner: o})
				}
			}
		}
	}
	if !d.dialect.FuncsInDefinitionOrder {
		ownerPath := func(f Marked) string { return f.Path[:len(f.Path)-len(f.Func.Name())-1] }
		slices.SortStableFunc(found, func(a, b Marked) int { return cmp.Compare(ownerPath(a), ownerPath(b)) })
	}
	return found
}

// attributeValue returns the value of a function's attribute, in the dialects that give it a meaning.
func attributeValue(f *value.Func, attribute string) (value.Value, bool) {
	v, _ := f.Attrs().Get(attribute)
	dialect := rules.ByRules(vm.CodeOf(f).Rules)
	return v, !v.IsEmpty() && dialect != nil && !dialect.IgnoresTestValues
}

// CallMarked calls a function for the sake of an attribute, with that attribute's value if its edition passes one.
func CallMarked(m *vm.Machine, f *value.Func, attribute string) (value.Value, error) {
	if argument, ok := attributeValue(f, attribute); ok && len(vm.CodeOf(f).Params) > 0 {
		return m.Call(f, f.Owner().Value(), argument)
	}
	return m.Call(f, f.Owner().Value())
}

// Run calls the functions that have an attribute, such as main, and returns how many there were. Those of the
// current edition run side by side, as tasks.
func (d *Document) Run(ctx context.Context, attribute string) (count int, err error) {
	err = d.Do(ctx, func(m *vm.Machine) (err error) {
		marked := d.Marked(m, attribute)
		count = len(marked)
		if attribute == "main" && d.World.ProgramPending {
			count++
			if err := d.runProgram(m); err != nil {
				return err
			}
		}
		for _, f := range marked {
			switch {
			case f.Func.Dead():
			case len(marked) > 1 && vm.CodeOf(f.Func).Rules.Preemptive:
				_, err = m.Spawn(f.Func)
			default:
				_, err = CallMarked(m, f.Func, attribute)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return count, err
}
