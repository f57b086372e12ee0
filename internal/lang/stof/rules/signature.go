package rules

import (
	"fmt"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// signatureOf returns the type of a function as it is declared. A parameter without a type takes anything.
func (d *Dialect) signatureOf(h *value.Heap, code *vm.Code) *value.Type {
	h.Step(1 + len(code.Params))
	t := &value.Type{Form: value.FormSignature, Result: code.Result}
	for _, p := range code.Params {
		if p.Type == nil {
			p.Type = d.unknown
		}
		t.Args = append(t.Args, p.Type)
	}
	if t.Result == nil {
		t.Result = d.implied[value.KindVoid]
	}
	return t
}

// misfit says why f does not fit a signature, or gives "" if it does.
func (d *Dialect) misfit(m *vm.Machine, f *value.Func, wanted *value.Type, scope *value.Object) string {
	code := vm.CodeOf(f)
	own := d.signatureOf(&m.Heap, code)
	if len(own.Args) < len(wanted.Args) {
		return "it takes only " + source.Count(len(own.Args), "argument")
	}
	for i, p := range code.Params {
		switch {
		case i >= len(wanted.Args) && !p.Optional:
			return fmt.Sprintf("its parameter `%s` has no default", p.Name)
		case i < len(wanted.Args) && !d.takes(m, own.Args[i], wanted.Args[i], scope):
			return fmt.Sprintf("its parameter `%s` does not take %s", p.Name, wanted.Args[i].Text)
		}
	}
	result := own.Result
	if code.Async && result.Form == value.FormPromise {
		result = result.Args[0]
	}
	switch {
	case wanted.Result == nil || d.takes(m, wanted.Result, result, scope):
		return ""
	case code.Result == nil:
		return "it declares no result type"
	}
	return "it returns " + result.Text
}

// takes tells whether whatever is of the type b will do where a is wanted.
func (d *Dialect) takes(m *vm.Machine, a, b *value.Type, scope *value.Object) bool {
	return (!a.NotNull || b.NotNull) && d.takesNullable(m, a, b, scope)
}

// takesNullable is takes, whatever the two types themselves say of null.
func (d *Dialect) takesNullable(m *vm.Machine, a, b *value.Type, scope *value.Object) bool {
	m.Step(1)
	switch {
	case a.Form == value.FormAny || b.Form == value.FormAny:
		return true
	case b.Form == value.FormUnion:
		for _, member := range b.Args {
			bare := *a
			bare.NotNull = false
			if !d.takes(m, &bare, member, scope) {
				return false
			}
		}
		return true
	case a.Form == value.FormUnion:
		for _, member := range a.Args {
			if d.takes(m, member, b, scope) {
				return true
			}
		}
		return false
	case isNumeric(a) && isNumeric(b):
		return a.Unit == b.Unit || a.Kind == value.KindFloat || b.Kind == value.KindFloat
	case b.Form == value.FormNamed && a.Form == value.FormNamed:
		base, derived := d.FindType(m, a.Path, scope), d.FindType(m, b.Path, scope)
		return base != nil && derived != nil && d.InstanceOf(&m.Heap, derived, base)
	case b.Form == value.FormNamed:
		return isKind(a, value.KindObject)
	case b.Form == value.FormSignature && a.Form == value.FormSignature:
		return d.takesSignature(m, a, b, scope)
	case b.Form == value.FormSignature:
		return isKind(a, value.KindFunc)
	case b.Form == value.FormList && a.Form == value.FormList:
		return d.takes(m, a.Args[0], b.Args[0], scope)
	case b.Form == value.FormList || a.Form == value.FormList:
		return isKind(a, value.KindList) || isKind(b, value.KindList)
	}
	return strings.TrimSuffix(a.Text, "!") == strings.TrimSuffix(b.Text, "!")
}

func (d *Dialect) takesSignature(m *vm.Machine, a, b *value.Type, scope *value.Object) bool {
	if len(a.Args) != len(b.Args) {
		return false
	}
	for i := range a.Args {
		if !d.takes(m, b.Args[i], a.Args[i], scope) {
			return false
		}
	}
	return a.Result == nil || b.Result != nil && d.takes(m, a.Result, b.Result, scope)
}

func isKind(t *value.Type, kind value.Kind) bool {
	return t != nil && t.Form == value.FormKind && t.Kind == kind
}

func isNumeric(t *value.Type) bool {
	return t.Form == value.FormKind && (value.Numbers.Has(t.Kind) || t.Unit != unit.None)
}
