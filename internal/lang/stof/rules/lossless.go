package rules

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

const collections = value.Sequences | 1<<value.KindSet

// loses tells whether converting v to the kind t would lose or invent something. With explicit, the conversion is
// written with `as`, which may truncate and print a number.
func (d *Dialect) loses(h *value.Heap, v value.Value, t *value.Type, explicit bool) bool {
	switch t.Kind {
	case value.KindInt:
		if v.IsStr() {
			v, _ = d.ParseNumber(h, v.Str())
			explicit = false
		}
		_, whole, _ := truncate(v)
		return !v.IsNumber() || !explicit && (!whole || v.Unit() != unit.None)
	case value.KindFloat, value.KindMeasure, value.KindDecimal:
		return !v.IsNumber() && !v.IsStr()
	case value.KindStr:
		printed := explicit && v.In(value.Numbers|1<<value.KindBlob|1<<value.KindPrompt)
		return !printed && v.Kind() != value.KindVersion
	case value.KindList:
		asBytes := explicit && v.Kind() == value.KindBlob
		return !asBytes && !v.In(collections)
	case value.KindSet:
		return !v.In(value.Sequences) || !explicit && SetOf(h, v).Len() != v.List().Len()
	default:
		return false
	}
}

// convertLosslessly is convert under the choice LosslessCasts.
func (d *Dialect) convertLosslessly(h *value.Heap, v value.Value, t *value.Type, explicit bool) (value.Value, bool) {
	switch {
	case d.loses(h, v, t, explicit):
		return v, false
	case t.Kind == value.KindBool:
		return readBool(v)
	case t.Kind == value.KindList && v.Kind() == value.KindTuple:
		return v.List().Fork(h).Value(), true
	case t.Kind == value.KindSet:
		return SetOf(h, v).Set(), true
	}
	return d.convertKind(h, v, t)
}

// readBool reads the text true or false, in any case.
func readBool(v value.Value) (value.Value, bool) {
	isTrue := strings.EqualFold(v.Str(), "true")
	return value.Bool(isTrue), v.IsStr() && (isTrue || strings.EqualFold(v.Str(), "false"))
}

// explainConversion adds to the error for converting v to the kind t why that cannot be done, and what to write.
func (d *Dialect) explainConversion(h *value.Heap, e *source.Error, v value.Value, t *value.Type) *source.Error {
	number := v
	if v.IsStr() {
		number, _ = d.ParseNumber(h, v.Str())
	}
	_, whole, fits := truncate(number)
	from, to := number.Unit(), t.Unit
	switch {
	case from != unit.None && to != unit.None:
		e.Message += ": they measure different things"
		if from == unit.Meter && to.Dimension() == unit.Time {
			return e.WithHint("`m` is metres; minutes are `min`")
		}
		return e.WithHint("%s is a unit of %s, and %s of %s", d.Units.Symbol(from), familyName(from), d.Units.Symbol(to), familyName(to))
	case t.Kind == value.KindInt && number.IsNumber() && !fits:
		e.Message += ": it does not fit in 64 bits"
	case t.Kind == value.KindDecimal && from != unit.None:
		e.Message += ": a dec has no unit"
	case t.Kind == value.KindBool && v.IsStr():
		return e.WithHint("a bool is written `true` or `false`")
	case !d.LosslessCasts:
	case t.Kind == value.KindInt && from != unit.None:
		e.Message += ": the unit would be lost"
		return e.WithHint("declare the unit as the type, such as `%s`, or drop it with `as int`", d.Units.Symbol(from))
	case t.Kind == value.KindInt && number.IsNumber() && !whole:
		e.Message += ": the fraction would be lost"
		return e.WithHint("give a whole number; `.round()`, `.div(n)` and `as int` make one")
	case t.Kind == value.KindStr && v.In(scalars):
		return e.WithHint("put it in quotes if it is text, or convert it with `str(…)`")
	case t.Kind == value.KindBool:
		return e.WithHint("give `true` or `false`, or a comparison such as `n != 0`")
	case t.Kind == value.KindSet && v.In(value.Sequences):
		e.Message += ": repeated items would be lost"
		return e.WithHint("write `as set` to drop them")
	case t.Kind == value.KindList && v.In(scalars):
		return e.WithHint("a list of one item is written `[%s]`", d.Literal(h, v, 40))
	}
	return e
}
