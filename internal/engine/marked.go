package engine

import (
	"cmp"
	"context"
	"slices"
	"time"

	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// Marked is a function that has some attribute.
type Marked struct {
	Func *value.Func
	// Path is the dotted path of its object and its own name.
	Path  string
	owner *value.Object
}

// Marked returns the functions that have an attribute, in every root, in the order that their edition runs them.
// It runs inside Do.
func (d *Document) Marked(m *vm.Machine, attribute string) (found []Marked) {
	for _, root := range m.Roots() {
		for o := range root.Subtree(&m.Heap) {
			for _, f := range o.Funcs() {
				if m.Step(1); f.Attrs().Has(attribute) && f.Owner() == o {
					found = append(found, Marked{Func: f, Path: o.Path(&m.Heap) + "." + f.Name(), owner: o})
				}
			}
		}
	}
	if !d.dialect.Modern {
		ownerPath := func(f Marked) string { return f.Path[:len(f.Path)-len(f.Func.Name())-1] }
		slices.SortStableFunc(found, func(a, b Marked) int { return cmp.Compare(ownerPath(a), ownerPath(b)) })
	}
	return found
}

// attributeValue returns the value of a function's attribute, in the dialects that give it a meaning.
func attributeValue(f *value.Func, attribute string) (value.Value, bool) {
	v, _ := f.Attrs().Get(attribute)
	dialect := rules.ByRules(vm.CodeOf(f).Rules)
	return v, !v.IsEmpty() && dialect != nil && !dialect.Modern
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
		if count = len(marked); attribute == "main" && d.World.Unheard {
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

// Outcome is the result of one test.
type Outcome struct {
	Path   string
	At     source.Location
	Err    error // nil if it passed
	Silent bool
	// Duration is that of the call or, if Profiled is not zero, the mean of that many further calls.
	Duration time.Duration
	Profiled int
}

// Test runs one function that is marked as a test.
func (d *Document) Test(ctx context.Context, test Marked) Outcome {
	f, code := test.Func, vm.CodeOf(test.Func)
	at := code.At
	at.End = at.Start + 1
	outcome := Outcome{Path: test.Path, At: at, Silent: f.Attrs().Has("silent")}
	var mismatch error
	call := func(m *vm.Machine) error {
		result, err := m.Call(f, test.owner.Value())
		if want, checked := attributeValue(f, "test"); checked && err == nil {
			mismatch = compareResult(m, rules.ByRules(code.Rules), result, want, at)
		}
		return err
	}
	start := time.Now()
	err := d.Do(ctx, call)
	outcome.Duration, outcome.Err = time.Since(start), cmp.Or(err, mismatch)
	if f.Attrs().Has("errors") && (err == nil || source.Flatten(err)[0].Kind != source.Canceled) {
		if outcome.Err = nil; err == nil {
			outcome.Err = &source.Error{Kind: source.Thrown, At: at, Message: "the test is marked #[errors], but raised none"}
		}
	}
	if times, profiled := f.Attrs().Get("profile"); profiled && outcome.Err == nil {
		if outcome.Profiled = 100; times.IsNumber() {
			outcome.Profiled = int(min(max(times.ToInt(), 1), 1e9))
		}
		start = time.Now()
		// The calls share one step budget, and have no bearing on the outcome.
		_ = d.Do(ctx, func(m *vm.Machine) (err error) {
			for i := 0; i < outcome.Profiled && (err == nil || vm.Catchable(err)); i++ {
				err = call(m)
			}
			return nil
		})
		outcome.Duration = time.Since(start) / time.Duration(outcome.Profiled)
	}
	return outcome
}

func compareResult(m *vm.Machine, dialect *rules.Dialect, got, want value.Value, at source.Location) error {
	if dialect.Equal(&m.Heap, got, want) {
		return nil
	}
	const shown = 400
	return &source.Error{Kind: source.Thrown, At: at, Message: "the test's result is not the one in its attribute" +
		"\n  result: " + dialect.Literal(&m.Heap, got, shown) + "\nexpected: " + dialect.Literal(&m.Heap, want, shown)}
}
