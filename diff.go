package weft

import (
	"context"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/diff"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine/govalue"
)

// Difference is one way in which the data of two files differ.
type Difference struct {
	Op       string // "add", "remove" or "replace"
	Path     string // empty for the whole
	Old, New Value  // null where there is none

	change diff.Change
}

// Diff compares the data of two files of any language or format. The order of keys does not count, lists are compared by
// position, and 1 equals 1.0. As JSON, the result is a JSON Patch (RFC 6902) from a to b.
func Diff(ctx context.Context, a, b File, options ...Option) ([]Difference, error) {
	o, err := start(options, "Diff", loading)
	if err != nil {
		return nil, err
	}
	doc, err := emptyDocument(ctx, o)
	if err != nil {
		return nil, err
	}
	differences := []Difference{}
	err = doc.do(ctx, func(m *vm.Machine) error {
		var sides [2]value.Value
		for i, source := range sources(o, []File{a, b}) {
			data, _, err := doc.engine.ReadWith(m, o, source)
			if err == nil {
				sides[i], err = format.Plain(&m.Heap, data, o.Conventions())
			}
			if err != nil {
				return err
			}
			doc.engine.Keep(m, "ab"[i:i+1], sides[i])
		}
		for _, change := range diff.Compare(&m.Heap, sides[0], sides[1]) {
			change.Old, change.New = m.CopyOut(change.Old), m.CopyOut(change.New)
			d := Difference{Op: string(change.Op), Old: wrap(change.Old), New: wrap(change.New), change: change}
			if len(change.Path) > 0 {
				d.Path = change.Path.Whole()
			}
			differences = append(differences, d)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return differences, nil
}

// String returns the difference as `~ path: old -> new`, `+ path: new` or `- path: old`.
func (d Difference) String() string {
	out := value.Buffer{Heap: govalue.Scratch()}
	if err := diff.AppendLines(&out, []diff.Change{d.change}, format.Host()); err != nil {
		return "(" + err.Error() + ")"
	}
	return strings.TrimSuffix(string(out.Data), "\n")
}

// MarshalJSON returns the difference as an operation of a JSON Patch.
func (d Difference) MarshalJSON() ([]byte, error) {
	return wrap(diff.Patch(govalue.Scratch(), []diff.Change{d.change}).List().At(0)).MarshalJSON()
}
