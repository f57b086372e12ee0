package rules

import (
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// readOverride prepares a value from an override or a later file for the cast to a declared type, which decides how
// its text is read. It refuses what the dialect's own cast would misread.
func (d *Dialect) readOverride(m *vm.Machine, node *host.Override, v value.Value, t *value.Type) (value.Value, *source.Error) {
	h := &m.Heap
	if t.Form != value.FormKind || v.In(t.Accepts) {
		return v, nil
	}
	number := v
	if v.IsStr() {
		number, _ = d.ParseNumber(h, v.Str())
	}
	_, whole, _ := truncate(number)
	switch {
	case t.Kind == value.KindStr && node.Text != "":
		return h.NewStr(node.Text), nil
	case t.Kind == value.KindStr && v.IsNumber() && !d.LosslessCasts:
		if digits := writtenNumber(node); digits != "" {
			return h.NewStr(digits), nil
		}
	case t.Kind == value.KindDecimal && v.IsNumber():
		if exactly, ok := exact.ParseDec(h, writtenNumber(node)); ok {
			return exactly, nil
		}
	case d.LosslessCasts:
	case t.Kind == value.KindBool && v.IsStr():
		word := strings.ToLower(v.Str())
		if i := slices.Index([]string{"false", "true", "no", "yes", "off", "on", "0", "1", ""}, word); i >= 0 {
			return value.Bool(i%2 == 1), nil
		}
		return v, d.cannotCast(m, v, t)
	case value.Integers.Has(t.Kind) && number.IsNumber() && !whole:
		return v, vm.Failf("CastVal", "cannot cast %s to %s: the fraction would be lost", d.Describe(h, v), t.Text)
	case t.Unit != unit.None && number.Unit() != unit.None && number.Unit().Dimension() != t.Unit.Dimension():
		return v, d.cannotCast(m, v, t)
	}
	return v, nil
}

// writtenNumber returns the text of an override that is a number, or "" if that is not known.
func writtenNumber(node *host.Override) string {
	if node.Text != "" {
		return node.Text
	}
	at := node.Source.At(node.Path)
	if at.File == nil || !node.Value.IsNumber() {
		return ""
	}
	text := strings.TrimLeft(at.File.Text[at.End:], " \t:=") // the place is that of the key
	text = text[:len(text)-len(strings.TrimLeft(text, "0123456789+-.eE"))]
	if read, err := strconv.ParseFloat(text, 64); err != nil || read != node.Value.ToFloat() {
		return ""
	}
	return text
}
