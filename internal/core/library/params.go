package library

import (
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

const plain = value.Anything &^ (1<<value.KindVoid | 1<<value.KindBox)

// parameterKinds gives what each type in a parameter list accepts as it is, and the kind that other arguments are
// converted to. Types may be joined by |; the first decides the conversion.
func parameterKinds(name string) (accepts value.Kinds, target value.Kind) {
	switch name {
	case "any": // read through a box
		return plain, value.KindVoid
	case "item": // what a collection can hold: a box stays one
		return plain | 1<<value.KindBox, value.KindVoid
	case "raw": // a box or void too
		return value.Anything, value.KindVoid
	case "ref": // a reference stays one
		return 1 << value.KindRef, value.KindVoid
	case "box":
		return 1 << value.KindBox, value.KindVoid
	case "number":
		return value.Numbers, value.KindFloat
	case "int":
		return 1 << value.KindInt, value.KindInt
	case "text": // a str, or the display text of anything else
		return 1 << value.KindStr, value.KindPrompt
	case "data":
		return 1<<value.KindData | 1<<value.KindFunc, value.KindData
	}
	kinds := [...]string{
		value.KindNull: "null", value.KindBool: "bool", value.KindStr: "str", value.KindBlob: "blob",
		value.KindVersion: "ver", value.KindPrompt: "prompt", value.KindList: "list", value.KindTuple: "tuple",
		value.KindSet: "set", value.KindMap: "map", value.KindObject: "obj", value.KindFunc: "fn",
		value.KindPromise: "promise",
	}
	for kind, known := range kinds {
		if known == name {
			return 1 << kind, value.Kind(kind)
		}
	}
	panic("library: unknown parameter type " + name)
}

// IsText tells whether t is the parameter type that takes the display text of any value.
func IsText(t *value.Type) bool { return t.Kind == value.KindPrompt && t.Accepts.Has(value.KindStr) }

func parseParams(list string) (params []vm.NativeParam, variadic bool) {
	for text := range strings.SplitSeq(list, ", ") {
		if text == "" || strings.HasSuffix(text, "..") {
			variadic = text != ""
			continue
		}
		p := vm.NativeParam{Accepts: plain}
		text, fallback, hasDefault := strings.Cut(text, " = ")
		text, types, typed := strings.Cut(text, ": ")
		p.Name, p.Optional = strings.CutSuffix(text, "?")
		if hasDefault {
			p.Optional, p.Default = true, parseDefault(fallback)
		}
		if typed {
			p.Type = parseType(types)
			p.Accepts = p.Type.Accepts
		}
		params = append(params, p)
	}
	return params, variadic
}

func parseType(types string) *value.Type {
	t := &value.Type{Text: types}
	for name := range strings.SplitSeq(types, "|") {
		accepts, target := parameterKinds(strings.TrimSpace(name))
		if t.Accepts == 0 {
			t.Kind = target
		}
		t.Accepts |= accepts
	}
	if t.Kind == value.KindVoid {
		t.Form = value.FormAny
	}
	return t
}

func parseDefault(text string) value.Value {
	if i, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.Int(i)
	}
	switch text {
	case "null":
		return value.Null()
	case "true", "false":
		return value.Bool(text == "true")
	case "self": // the function takes void for the caller's self
		return value.Void()
	}
	return value.Str(strings.Trim(text, "'"))
}
