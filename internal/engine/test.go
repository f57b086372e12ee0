package engine

import (
	"cmp"
	"context"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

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
		outcome.Err = nil
		if err == nil {
			outcome.Err = &source.Error{Kind: source.Thrown, At: at, Message: "the test is marked #[errors], but raised none"}
		}
	}
	if times, profiled := f.Attrs().Get("profile"); profiled && outcome.Err == nil {
		outcome.Profiled = 100
		if times.IsNumber() {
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
