package rules

import (
	"errors"
	"strconv"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// detail is the cause of an error whose caught text has these words in brackets, in place of its message.
type detail string

func (d detail) Error() string { return string(d) }

// Throw makes the error for a throw. Classic handlers see the code and the message, and current ones the value.
func Throw(code, message string, v value.Value) *source.Error {
	return &source.Error{Kind: source.Thrown, Code: code, Message: message, Cause: &vm.Thrown{Value: v}}
}

// Caught gives the value of a catch variable, before any cast to its type t, which may be nil.
func (d *Dialect) Caught(m *vm.Machine, t *value.Type) (value.Value, error) {
	e, stack := m.Caught()
	h, code := &m.Heap, e.Code
	if code == "" {
		code = "Error"
	}
	if d.CatchesValues {
		if thrown, ok := errors.AsType[*vm.Thrown](e.Cause); ok {
			return thrown.Value, nil
		}
		return h.NewStr(caughtText(code, e)), nil
	}
	kind, message := h.NewStr(code), h.NewStr(message(e))
	switch {
	case t == nil || t.Form == value.FormKind && t.Kind == value.KindStr:
		return message, nil
	case t.Form == value.FormTuple && len(t.Args) == 2 || t.Kind == value.KindTuple:
		return h.ListOf(kind, message).Tuple(), nil
	case t.Form == value.FormKind && t.Kind == value.KindMap:
		funcs, all := h.NewList(len(stack)), h.NewMap()
		for _, f := range stack {
			funcs.Push(h, f.Value())
		}
		all.Put(h, value.Str("type"), kind)
		all.Put(h, value.Str("message"), message)
		all.Put(h, value.Str("stack"), funcs.Value())
		return all.Value(), nil
	}
	return message, vm.Failf("CatchType", "cannot catch an error as %s", t.Text).WithHint("catch it as str, (str, str) or map")
}

// bareCodes are caught as the name alone.
const bareCodes = " AssignConst FieldReadOnlySet AssignSelf AssignSuper AssignRootNonObj AssignExistingRoot DeclareExisting" +
	" FuncArgs FuncInvalidReturn ObjectCastProtoDne NotImplemented GraphFormatNotFound "

func caughtText(code string, e *source.Error) string {
	if strings.Contains(bareCodes, " "+code+" ") {
		return code
	}
	if words, ok := errors.AsType[detail](e.Cause); ok {
		return code + "(" + string(words) + ")"
	}
	return code + "(" + strconv.Quote(strings.TrimPrefix(message(e), strings.ToLower(code)+": ")) + ")"
}

// CaughtText gives the second variable of a catch: the thrown value if that is a str, and otherwise a description.
func (d *Dialect) CaughtText(m *vm.Machine) value.Value {
	e, _ := m.Caught()
	thrown, ok := errors.AsType[*vm.Thrown](e.Cause)
	switch {
	case ok && thrown.Value.IsStr():
		return thrown.Value
	case ok:
		return m.NewStr("thrown: " + d.Literal(&m.Heap, thrown.Value, 1000))
	}
	return m.NewStr(message(e))
}

// message returns what a handler is told of an error: all of its faults, if it has several.
func message(e *source.Error) string {
	if all, ok := errors.AsType[faultList](e.Cause); ok {
		return string(all)
	}
	return e.Message
}
