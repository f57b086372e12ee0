// Package govalue converts between Go values and the engine's, by the conventions of encoding/json.
package govalue

import (
	"fmt"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

// Copy is a value from Heap.CopyOut. The public Value embeds it, and is recognised here by its methods.
type Copy struct{ v value.Value }

// Wrap makes a Copy of a value that nothing will change.
func Wrap(v value.Value) Copy { return Copy{v} }

// Unwrap returns the value, which is never void.
func Unwrap(f Copy) value.Value { return f.v.OrNull() }

func (f Copy) frozen() value.Value { return f.v.OrNull() }

func (f *Copy) hold(v value.Value) { f.v = v }

type (
	giver  interface{ frozen() value.Value }
	holder interface{ hold(value.Value) }
)

// Scratch returns a heap for reading a frozen value, whose size and depth its own document has bounded.
func Scratch() *value.Heap { return value.NewHeap(value.Limits{Nesting: 1 << 30}) }

// JSON returns a frozen value as compact JSON.
func JSON(v value.Value, strictNumbers bool) ([]byte, error) {
	out, c := value.Buffer{Heap: Scratch()}, format.Host()
	c.StrictNumbers = strictNumbers
	err := format.AppendJSON(&out, v, c)
	return out.Data, err
}

// fault is a part that cannot be converted. It collects its path on the way out, so that success pays nothing.
type fault struct {
	reason  string
	cause   error
	hint    string
	tooDeep bool
	inKey   bool
	steps   value.Path // from the part outwards
	holders []identity // of the container that each step was taken in
}

func failf(format string, args ...any) *fault { return &fault{reason: fmt.Sprintf(format, args...)} }

func failure(cause error) *fault { return &fault{reason: cause.Error(), cause: cause} }

func (f *fault) at(step value.Value, holder identity) *fault {
	f.steps, f.holders = append(f.steps, step), append(f.holders, holder)
	return f
}

// report makes the error. Root names the whole value, and may be empty.
func (f *fault) report(verb, root string) *source.Error {
	slices.Reverse(f.steps)
	slices.Reverse(f.holders)
	if f.tooDeep {
		seen := make(map[identity]bool)
		for depth, holder := range f.holders {
			if holder.address != 0 && seen[holder] {
				f.steps, f.tooDeep, f.reason = f.steps[:depth], false, "it holds itself"
				break
			}
			seen[holder] = true
		}
	}
	if f.tooDeep {
		return value.Exceeded(source.NestingLimit, "nesting limit exceeded: a Go value is nested more than %d deep", len(f.steps))
	}
	where := f.steps.String()
	if root != "" && len(f.steps) > 0 {
		where += " of " + root
	} else if root != "" {
		where = root
	}
	e := source.Errorf(source.Runtime, "cannot %s %s: %s", verb, where, f.reason)
	e.Hint, e.Cause = f.hint, &PathError{Path: f.steps, Cause: f.cause, InKey: f.inKey}
	return e
}

// PathError is the cause of an error about one part of a converted value.
type PathError struct {
	Path  value.Path
	Cause error // that of the part's own Marshal or Unmarshal method, or nil
	InKey bool  // the field's name is at fault, and not its value
}

func (e *PathError) Error() string { return "at " + e.Path.String() }

// Unwrap returns the cause.
func (e *PathError) Unwrap() error { return e.Cause }
