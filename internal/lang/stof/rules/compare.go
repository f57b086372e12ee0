package rules

import (
	"cmp"
	"math"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Truthy tells whether v counts as true.
func (d *Dialect) Truthy(h *value.Heap, v value.Value) bool {
	switch v = h.Content(v); {
	case v.IsEmpty() || v.IsFalse():
		return false
	case v.IsStr():
		return v.Str() != ""
	case v.IsNumber():
		return v.ToFloat() != 0 && (d.NaNIsTrue || !math.IsNaN(v.ToFloat()))
	}
	return true
}

// Equal is ==.
func (d *Dialect) Equal(h *value.Heap, a, b value.Value) bool { return d.equality.Equal(h, a, b) }

func (d *Dialect) equalOthers(h *value.Heap, a, b value.Value) bool {
	if x, y, ok := d.versions(h, a, b); ok && (!d.OneWayVersionText || !a.IsStr()) {
		return x.Release == y.Release && value.CompareVersions(x, y, true) == 0
	}
	switch {
	case a.Prompt() != nil && b.Prompt() != nil:
		return d.Display(h, a) == d.Display(h, b)
	case a.IsEmpty():
		return d.VoidIsNull && b.IsEmpty()
	}
	return d.FunctionsHaveIdentity && a.Entry() != nil && a.Entry() == b.Entry()
}

// versions reads a pair as versions, where one is a version and the other is one too, or its text.
func (d *Dialect) versions(h *value.Heap, a, b value.Value) (x, y *value.Version, ok bool) {
	switch {
	case a.Version() != nil && b.IsStr():
		b, ok = ParseVersion(h, b.Str())
	case a.IsStr() && b.Version() != nil:
		a, ok = ParseVersion(h, a.Str())
	default:
		ok = a.Version() != nil && b.Version() != nil
	}
	if ok {
		h.Step((len(a.Version().Release) + len(a.Version().Build) + len(b.Version().Release)) / 4)
	}
	return a.Version(), b.Version(), ok
}

// Compare applies a comparison.
func (d *Dialect) Compare(m *vm.Machine, op vm.Operator, a, b value.Value) (bool, error) {
	if op == vm.Equal {
		return d.Equal(&m.Heap, a, b), nil
	}
	order := d.Order(&m.Heap, a, b)
	if order < 0 && op <= vm.LessEqual || order > 0 && op >= vm.Greater {
		return true, nil
	}
	return (op == vm.LessEqual || op == vm.GreaterEqual) && d.Equal(&m.Heap, a, b), nil
}

// Order is negative if a < b, positive if a > b, and otherwise zero, whether they are equal or have no order.
func (d *Dialect) Order(h *value.Heap, a, b value.Value) int {
	a, b = h.Content(a), h.Content(b)
	if numeric := value.Numbers | boolean; a.IsNumber() && b.IsNumber() || d.BoolsAreNumbers && a.In(numeric) && b.In(numeric) {
		order, _ := value.CompareNumbers(asNumber(a), asNumber(b), d.equality.InCommonUnit)
		return order
	}
	if x, y, ok := d.versions(h, a, b); ok {
		if d.BuildsOrderVersions {
			return cmp.Or(cmp.Compare(x.Major, y.Major), cmp.Compare(x.Minor, y.Minor), cmp.Compare(x.Patch, y.Patch),
				strings.Compare(x.Release, y.Release), strings.Compare(x.Build, y.Build))
		}
		return value.CompareVersions(x, y, true)
	}
	switch kind := a.Kind(); {
	case kind != b.Kind():
	case kind == value.KindStr || kind == value.KindPrompt:
		x, y := d.Display(h, a), d.Display(h, b)
		h.Scan(min(len(x), len(y)))
		return strings.Compare(x, y)
	case kind == value.KindBlob:
		return cmp.Compare(len(a.Str()), len(b.Str()))
	case a.Map() != nil:
		return cmp.Compare(a.Map().Len(), b.Map().Len())
	case kind == value.KindObject && d.ObjectsAreOrdered && !value.Same(a, b):
		return bit(value.Bool(b.Object().Within(h, a.Object()))) - bit(value.Bool(a.Object().Within(h, b.Object())))
	}
	return 0
}

func asNumber(v value.Value) value.Value {
	if v.IsNumber() {
		return v
	}
	return value.Int(int64(bit(v)))
}
