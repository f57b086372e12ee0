package rules

import (
	"cmp"
	"math"
	"strings"

	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Truthy tells whether v counts as true.
func (d *Dialect) Truthy(h *value.Heap, v value.Value) bool {
	v = h.Content(v)
	switch {
	case v.IsEmpty() || v.IsFalse():
		return false
	case v.IsStr():
		return v.Str() != ""
	case v.IsDecimal():
		return !v.Decimal().IsZero()
	case v.IsNumber():
		return v.ToFloat() != 0 && (d.NaNIsTrue || !math.IsNaN(v.ToFloat()))
	}
	return true
}

// Condition decides an `if`, an operand of a logical operator, or the result of a predicate.
func (d *Dialect) Condition(m *vm.Machine, v value.Value) (bool, error) {
	v = m.Content(v)
	if !d.BoolConditions || v.In(boolean) {
		return d.Truthy(&m.Heap, v), nil
	}
	e := vm.Failf("NotBool", "a condition must be true or false, but this is %s", d.Describe(&m.Heap, v.OrNull()))
	switch {
	case v.IsNumber():
		return false, e.WithHint("compare it, as in `x != 0`")
	case v.IsStr():
		return false, e.WithHint("compare it, as in `x != ''`, or read 'true' or 'false' with `x as bool`")
	case v.In(value.Sequences | value.Sorted):
		return false, e.WithHint("test its length, as in `x.len() > 0`")
	}
	return false, e.WithHint("write `x != null` to test for null, or `x ?? default` for a fallback")
}

// EqualContent is Equal that compares objects by their fields, whatever the dialect.
func (d *Dialect) EqualContent(h *value.Heap, a, b value.Value) bool {
	byContent := d.equality
	byContent.DeepObjects = true
	return byContent.Equal(h, a, b)
}

// Equal is == as it holds inside collections, where it never fails.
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
	if err := d.checkComparison(&m.Heap, op, a, b); err != nil {
		return false, err
	}
	if d.EqualsByContent && m.Guard() != nil && (m.CheckContent(a) != nil || m.CheckContent(b) != nil) {
		return value.Same(a, b), nil // what is out of reach has no content to compare
	}
	if op == vm.Equal {
		return d.Equal(&m.Heap, a, b), nil
	}
	order := d.Order(&m.Heap, a, b)
	if order < 0 && op <= vm.LessEqual || order > 0 && op >= vm.Greater {
		return true, nil
	}
	return (op == vm.LessEqual || op == vm.GreaterEqual) && d.Equal(&m.Heap, a, b), nil
}

// checkComparison tells why a and b cannot be compared.
func (d *Dialect) checkComparison(h *value.Heap, op vm.Operator, a, b value.Value) error {
	numbers := a.IsNumber() && b.IsNumber()
	switch {
	case numbers && (a.IsDecimal() || b.IsDecimal()) && max(a.Unit(), b.Unit()) != unit.None:
		return vm.Failf("NotImplemented", "cannot compare %s with %s: a dec has no unit", d.Describe(h, a), d.Describe(h, b))
	case !d.CheckedOperands:
		return nil
	case numbers:
		return d.checkUnits(h, op, a, b)
	case a.IsStr() && b.IsStr(), op == vm.Equal && (a.Kind() == b.Kind() || a.IsEmpty() || b.IsEmpty()):
		return nil
	}
	if _, _, areVersions := d.versions(h, a, b); areVersions {
		return nil
	}
	e := vm.Failf("NotImplemented", "cannot compare %s with %s", d.Describe(h, a), d.Describe(h, b))
	switch either := value.KindsOf(a.Kind(), b.Kind()); {
	case a.IsEmpty() || b.IsEmpty():
		return e.WithHint("null has no order: test `x != null` first, or say what it stands for, as in `(x ?? 0)`")
	case either.Has(value.KindStr) && either&value.Numbers != 0:
		return e.WithHint("convert one side, as in `(x as int)` or `str(x)`")
	case either.Has(value.KindStr) && either.Has(value.KindBool):
		return e.WithHint("`(x as bool)` reads 'true' and 'false'")
	case either.Has(value.KindList) && either&scalars != 0:
		return e.WithHint("`.contains(x)` looks for an item in a list, and `.len()` counts them")
	case op == vm.Equal:
		return e.WithHint("values of different kinds are never equal; convert one with `as`, or test `typeof x`")
	}
	return e.WithHint("only numbers, strings and versions have an order")
}

// OrderKeys orders two keys of a sort. A list or a tuple is ordered item by item.
func (d *Dialect) OrderKeys(m *vm.Machine, a, b value.Value) (int, error) {
	a, b = m.Content(a), m.Content(b)
	if a.List() != nil && b.List() != nil {
		defer m.Nest(a)()
		for i := range min(a.List().Len(), b.List().Len()) {
			if order, err := d.OrderKeys(m, a.List().At(i), b.List().At(i)); order != 0 || err != nil {
				return order, err
			}
		}
		return cmp.Compare(a.List().Len(), b.List().Len()), nil
	}
	if a.In(boolean) && b.In(boolean) {
		return m.Compare(a, b), nil
	}
	if err := d.checkComparison(&m.Heap, vm.Less, a, b); err != nil {
		return 0, err
	}
	if a.Unit() != unit.None && b.IsNumber() || a.Kind() != b.Kind() && d.CheckedOperands {
		m.Step(1)
		return d.Order(&m.Heap, a, b), nil
	}
	return m.Compare(a, b), nil
}

// Order is negative if a < b, positive if a > b, and otherwise zero, whether they are equal or have no order.
func (d *Dialect) Order(h *value.Heap, a, b value.Value) int {
	a, b = h.Content(a), h.Content(b)
	if numeric := value.Numbers | boolean; a.IsNumber() && b.IsNumber() || d.BoolsAreNumbers && a.In(numeric) && b.In(numeric) {
		h.Step(max(a.Words(), b.Words()) - 1)
		order, _ := d.equality.CompareNumbers(asNumber(a), asNumber(b))
		return order
	}
	if x, y, ok := d.versions(h, a, b); ok {
		if d.BuildsOrderVersions {
			return cmp.Or(cmp.Compare(x.Major, y.Major), cmp.Compare(x.Minor, y.Minor), cmp.Compare(x.Patch, y.Patch),
				value.CompareReleases(x.Release, y.Release), strings.Compare(x.Build, y.Build))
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
