// Package diff compares plain data, as format.Plain gives it.
//
// Compare walks two values side by side: objects by key, whatever the order, and lists by position. Its changes can be
// written as lines for a person, or made into a JSON Patch.
package diff

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

// Op is what a Change does. Its values are the names that JSON Patch uses.
type Op string

// The operations.
const (
	Add     Op = "add"
	Remove  Op = "remove"
	Replace Op = "replace"
)

// Change is one difference. Old is void for Add, and New for Remove.
type Change struct {
	Op       Op
	Path     value.Path
	Old, New value.Value
}

// changeSize is the bytes of a Change, with the slack of a slice that grows.
const changeSize = 2 * 72

// Compare returns the changes that make a into b. They can be applied in their order, since the items that a list
// loses come last first. Numbers are equal if their values are. A spent budget aborts.
func Compare(h *value.Heap, a, b value.Value) []Change {
	c := comparison{h: h, top: a}
	c.values(a, b)
	return c.changes
}

type comparison struct {
	h       *value.Heap
	top     value.Value
	path    value.Path
	changes []Change
}

// values compares what stands at the current path. Void is a value that is not there.
func (c *comparison) values(a, b value.Value) {
	c.h.Step(1)
	switch {
	case a.IsVoid():
		c.record(Add, a, b)
	case b.IsVoid():
		c.record(Remove, a, b)
	case a.Object() != nil && b.Object() != nil:
		c.h.Descend(c.top, len(c.path))
		c.objects(a.Object(), b.Object())
	case a.IsList() && b.IsList():
		c.h.Descend(c.top, len(c.path))
		c.lists(a.List().Items(), b.List().Items())
	case !equalScalars(c.h, a, b):
		c.record(Replace, a, b)
	}
}

func (c *comparison) below(step, a, b value.Value) {
	c.path = append(c.path, step)
	c.values(a, b)
	c.path = c.path[:len(c.path)-1]
}

func (c *comparison) objects(a, b *value.Object) {
	for name, old := range a.Fields {
		c.h.Scan(len(name))
		now, _ := b.Get(name)
		c.below(value.Str(name), old, now)
	}
	for name, now := range b.Fields {
		c.h.Scan(len(name))
		if _, shared := a.Get(name); !shared {
			c.below(value.Str(name), value.Void(), now)
		}
	}
}

func (c *comparison) lists(a, b []value.Value) {
	for i, now := range b {
		old := value.Void()
		if i < len(a) {
			old = a[i]
		}
		c.below(value.Int(int64(i)), old, now)
	}
	for i := len(a) - 1; i >= len(b); i-- {
		c.below(value.Int(int64(i)), a[i], value.Void())
	}
}

func (c *comparison) record(op Op, old, now value.Value) {
	c.h.Step(len(c.path))
	c.h.Charge(changeSize + len(c.path)*value.Size)
	c.changes = append(c.changes, Change{op, append(value.Path(nil), c.path...), old, now})
}

// equalScalars counts NaN as equal to itself, so that no file differs from its own copy.
func equalScalars(h *value.Heap, a, b value.Value) bool {
	switch {
	case a.IsNumber() && b.IsNumber():
		h.Step(a.Words() + b.Words())
		order, ordered := value.CompareNumbers(printed(a, b), printed(b, a), false)
		return ordered && order == 0 || math.IsNaN(a.ToFloat()) && math.IsNaN(b.ToFloat())
	case a.Kind() == b.Kind() && a.In(value.KindsOf(value.KindStr, value.KindBlob)):
		h.Scan(len(a.Str()))
		return a.Str() == b.Str()
	}
	return value.Same(a, b)
}

// printed makes a float that is compared with an exact number count by the digits that it prints with, so that 0.1
// equals one tenth.
func printed(v, other value.Value) value.Value {
	if !v.IsFloat() || other.IsFloat() {
		return v
	}
	if digits := v.ToDecimal(); digits != nil {
		return value.Decimal(digits)
	}
	return v
}

// AppendLines writes each change as `~ path: old -> new`, `+ path: new` or `- path: old`, with values as compact JSON.
// The top level is written as a dot. A spent budget aborts.
func AppendLines(out *value.Buffer, changes []Change, c *format.Conventions) error {
	spelled := *c
	spelled.SpellNonFinite = true
	for _, change := range changes {
		if err := appendLine(out, change, &spelled); err != nil {
			return err
		}
	}
	return nil
}

func appendLine(out *value.Buffer, change Change, c *format.Conventions) error {
	sign, shown := "~ ", []value.Value{change.Old, change.New}
	switch change.Op {
	case Add:
		sign, shown = "+ ", shown[1:]
	case Remove:
		sign, shown = "- ", shown[:1]
	}
	out.Add(sign)
	out.Add(cmp.Or(change.Path.Whole(), "."))
	separator := ": "
	for _, v := range shown {
		out.Add(separator)
		if err := format.AppendJSON(out, v, c); err != nil {
			return err
		}
		separator = " -> "
	}
	out.AddByte('\n')
	return nil
}

// Patch returns changes as the operations of a JSON Patch (RFC 6902). A spent budget aborts.
func Patch(h *value.Heap, changes []Change) value.Value {
	patch := h.NewList(len(changes))
	for _, change := range changes {
		h.Step(len(change.Path))
		operation := h.NewObject()
		operation.Put(h, "op", value.Str(string(change.Op)))
		operation.Put(h, "path", h.NewStr(Pointer(change.Path)))
		if change.Op != Remove {
			operation.Put(h, "value", change.New)
		}
		patch.Push(h, operation.Value())
	}
	return patch.Value()
}

// Pointer spells a path as a JSON Pointer (RFC 6901).
func Pointer(path value.Path) string {
	var pointer strings.Builder
	for _, step := range path {
		pointer.WriteByte('/')
		if step.IsInt() {
			pointer.WriteString(strconv.FormatInt(step.Int(), 10))
		} else {
			pointer.WriteString(strings.ReplaceAll(strings.ReplaceAll(step.Str(), "~", "~0"), "/", "~1"))
		}
	}
	return pointer.String()
}
