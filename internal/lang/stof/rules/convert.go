package rules

import (
	"math"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

// convert does the casts between built-in kinds. Explicit is set for one that is written with `as`.
func (d *Dialect) convert(h *value.Heap, v value.Value, t *value.Type, explicit bool) (value.Value, bool) {
	if d.LosslessCasts {
		return d.convertLosslessly(h, v, t, explicit)
	}
	return d.convertKind(h, v, t)
}

func (d *Dialect) convertKind(h *value.Heap, v value.Value, t *value.Type) (value.Value, bool) {
	from := v.Kind()
	if from == value.KindPrompt {
		v, from = value.Str(d.Display(h, v)), value.KindStr
	}
	scalar := v.IsNumber() || from == value.KindBool
	switch t.Kind {
	case value.KindInt, value.KindInt32, value.KindFloat, value.KindFloat32, value.KindMeasure:
		return d.toNumber(h, v, t)
	case value.KindDecimal:
		return d.toDecimal(h, v)
	case value.KindBool:
		return value.Bool(d.Truthy(h, v)), v.IsNumber() || from == value.KindStr
	case value.KindStr:
		if from == value.KindBlob || from == value.KindStr {
			h.Scan(len(v.Str()))
			return value.Str(v.Str()), utf8.ValidString(v.Str())
		}
		if scalar || from == value.KindVersion {
			return value.Str(d.Display(h, v)), true
		}
	case value.KindPrompt:
		return h.NewPrompt(v.Str(), "").Value(), from == value.KindStr || from == value.KindBlob && utf8.ValidString(v.Str())
	case value.KindVersion:
		version, ok := ParseVersion(h, v.Str())
		return version, ok && from == value.KindStr
	case value.KindBlob:
		return toBlob(h, v)
	case value.KindList:
		return d.toList(h, v)
	case value.KindTuple:
		return v.List().Tuple(), from == value.KindList
	case value.KindSet:
		if from == value.KindStr || from == value.KindList || !d.NarrowCollectionCasts && (from == value.KindTuple || from == value.KindMap) {
			if from != value.KindMap {
				v, _ = d.toList(h, v)
			}
			return SetOf(h, v).Set(), true
		}
	case value.KindData:
		return v.Entry().Data(), from == value.KindFunc
	case value.KindFunc:
		if from == value.KindData && v.Entry().Func() != nil {
			return v.Entry().Func().Value(), true
		}
	default:
	}
	return v, false
}

// ParseVersion reads a whole text as a version.
func ParseVersion(h *value.Heap, text string) (value.Value, bool) {
	h.Charge(64 + len(text))
	h.Scan(len(text))
	version, ok := syntax.ParseVersion(strings.Clone(text))
	return value.Version(version).Value(), ok
}

// Number gives the value of a literal.
func (d *Dialect) Number(h *value.Heap, n syntax.Number) value.Value {
	switch {
	case n.Kind == syntax.Int:
		return value.Int(n.Int)
	case n.Kind == syntax.BigInt:
		v, _ := h.ParseInteger(n.Digits, 10)
		return v
	case n.Kind == syntax.Decimal:
		if v, ok := h.ParseDecimal(n.Digits); ok {
			return v
		}
	case d.AnglesAsWritten:
		return value.Measure(n.Float, n.Unit)
	}
	return value.Measure(n.Unit.Normalize(n.Float), n.Unit)
}

// ParseNumber reads a whole text as a number literal.
func (d *Dialect) ParseNumber(h *value.Heap, text string) (value.Value, bool) {
	h.Step(len(text) / 4)
	if x, ok := nonFinite(text); ok && d.SpellsInfinity {
		return value.Float(x), true
	}
	n, ok := syntax.ParseNumber(text, d.Edition)
	if !ok {
		return value.Void(), false
	}
	return d.Number(h, n), true
}

func nonFinite(word string) (float64, bool) {
	switch word {
	case "Infinity":
		return math.Inf(1), true
	case "-Infinity":
		return math.Inf(-1), true
	}
	return math.NaN(), word == "NaN"
}

func (d *Dialect) toDecimal(h *value.Heap, v value.Value) (value.Value, bool) {
	if v.IsStr() {
		if exactly, ok := exact.ParseDec(h, v.Str()); ok {
			return exactly, true
		}
		v, _ = d.ParseNumber(h, v.Str())
	}
	if !v.IsNumber() {
		return v, false
	}
	converted, err := exact.ToDec(h, v)
	return converted, err == nil
}

func (d *Dialect) toNumber(h *value.Heap, v value.Value, t *value.Type) (value.Value, bool) {
	switch v.Kind() {
	case value.KindBool:
		v = value.Int(int64(bit(v)))
	case value.KindStr:
		number, ok := d.ParseNumber(h, v.Str())
		if !ok || !d.TextTruncatesToInt && value.Integers.Has(t.Kind) && !number.IsInt() {
			return v, false
		}
		v = number
	default:
		if !v.IsNumber() {
			return v, false
		}
	}
	switch x, from := v.ToFloat(), v.Unit(); {
	case t.Kind == value.KindInt:
		i, _, fits := truncate(v)
		return value.Int(i), fits || d.ClampsToInt
	case t.Kind == value.KindInt32 && v.In(value.Integers):
		return value.Int32(int32(v.Int())), true
	case t.Kind == value.KindInt32:
		return value.Int32(int32(min(max(v.ToInt(), math.MinInt32), math.MaxInt32))), true
	case t.Kind == value.KindFloat32:
		return value.Float32(float32(x)), true
	case t.Kind == value.KindFloat:
		return value.Measure(x, from), true
	case from == unit.None:
		return value.Measure(t.Unit.Normalize(x), t.Unit), true
	case from.Dimension() != t.Unit.Dimension():
		return value.Float(x), d.CastsAcrossFamilies
	default:
		return value.Measure(t.Unit.Normalize(d.Ratios().Convert(x, from, t.Unit)), t.Unit), true
	}
}

func bit(v value.Value) int {
	if v.IsTrue() {
		return 1
	}
	return 0
}

func toBlob(h *value.Heap, v value.Value) (value.Value, bool) {
	if !v.IsList() {
		return value.Blob(v.Str()), v.IsStr()
	}
	h.Charge(v.List().Len())
	h.Step(v.List().Len())
	bytes := make([]byte, v.List().Len())
	for i, item := range v.List().Items() {
		item = h.Content(item)
		if x := item.ToFloat(); !item.IsNumber() || !(x >= 0 && x < 256) {
			return v, false
		}
		bytes[i] = byte(item.ToInt())
	}
	return value.Blob(value.StringView(bytes)), true
}

func (d *Dialect) toList(h *value.Heap, v value.Value) (value.Value, bool) {
	switch from := v.Kind(); {
	case from == value.KindList:
		return v, true
	case from == value.KindSet:
		return v.Map().Keys(h).Value(), true
	case from == value.KindBlob:
		list := h.NewList(len(v.Str()))
		for _, b := range value.Bytes(v.Str()) {
			list.Push(h, value.Int(int64(b)))
		}
		return list.Value(), true
	case from == value.KindStr && d.TextCastsToCharacters:
		return Split(h, v.Str(), "").Value(), true
	case d.NarrowCollectionCasts:
	case from == value.KindTuple:
		return v.List().Fork(h).Value(), true
	case from == value.KindStr || from == value.KindBool || v.IsNumber():
		return h.ListOf(v).Value(), true
	}
	return v, false
}

// argument converts what a library function's parameter does not accept.
func (d *Dialect) argument(m *vm.Machine, v value.Value, t *value.Type) (value.Value, error) {
	switch {
	case t.Form == value.FormAny || v.IsNull():
		return v, nil
	case library.IsText(t):
		return value.Str(d.Display(&m.Heap, v)), nil
	case v.IsNumber() && t.Kind == value.KindInt && !d.LosslessCasts:
		return value.Int(v.ToInt()), nil // a count or position beyond any int is as good as the nearest
	case d.ConvertsArguments:
		if converted, ok := d.convert(&m.Heap, v, t, false); ok {
			return converted, nil
		}
	}
	return v, nil
}
