package engine

import (
	"encoding/json"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// A conversion between formats keeps every digit, but code has always seen such numbers as floats. So a document of
// nothing but data files reads a number that a float would change as a decimal, until the first code comes.

// onlyData tells whether none of the files holds code.
func onlyData(files []*prepared) bool {
	return !slices.ContainsFunc(files, func(file *prepared) bool { return !file.isData })
}

// admitCode rounds the numbers that were kept whole for the sake of a conversion, and tells whether there were any.
func (d *Document) admitCode(m *vm.Machine) (rounded bool) {
	rounded = d.keptDigits
	if rounded {
		roundDecimals(&m.Heap, m.Main().Value())
	}
	d.onlyData, d.keptDigits = false, false
	return rounded
}

// roundDecimals changes objects in place, and makes new lists, since a copy of the document may share the old ones.
func roundDecimals(h *value.Heap, v value.Value) value.Value {
	h.Step(1)
	if list := v.List(); list != nil {
		rounded := h.NewList(list.Len())
		for _, item := range list.Items() {
			rounded.Push(h, roundDecimals(h, item))
		}
		return rounded.As(v)
	}
	if o := v.Object(); o != nil {
		for _, name := range o.Names(h) {
			field, _ := o.Get(name)
			o.Put(h, name, roundDecimals(h, field))
		}
	}
	if v.IsDecimal() {
		return value.Float(v.ToFloat())
	}
	return v
}

// isPreciseJSON tells whether text is JSON with a fraction that may have more digits than a float holds.
func isPreciseJSON(text []byte) bool {
	const floatDigits = 15
	digits, hasPoint := 0, false
	for _, c := range text {
		switch {
		case '0' <= c && c <= '9':
			digits++
		case c == '.' || c == 'e' || c == 'E':
			hasPoint = true
		default:
			digits, hasPoint = 0, false
		}
		if hasPoint && digits > floatDigits {
			return json.Valid(text)
		}
	}
	return false
}
