package asc

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/asc/syntax"
)

const symbolKind = value.KindBlob

// The codes of ASC's run-time errors.
const (
	badOperands = "BadOperands"
	notFound    = "NotFound"
)

// runtime is what compiled ASC calls. It is immutable.
type runtime struct {
	rules               vm.Rules
	divide, join, index *vm.Native
}

var sharedRuntime = sync.OnceValue(func() *runtime {
	return &runtime{
		rules: vm.Rules{Language: "asc", Binary: arithmetic, Compare: compare, Truthy: truthy, Member: member},
		divide: vm.Helper("/", func(m *vm.Machine, args []value.Value) (value.Value, error) {
			return arithmetic(m, vm.Div, args[0], args[1])
		}),
		join: vm.Helper("++", join), index: vm.Helper("[]", index),
	}
})

// describe names the type of v, with its article.
func describe(v value.Value) string {
	switch v.Kind() {
	case value.KindNull:
		return "null"
	case value.KindInt, value.KindBigInt:
		return "an integer"
	case symbolKind:
		return "a symbol"
	case value.KindObject:
		return "an object"
	default:
		return "a " + v.Kind().String()
	}
}

func arithmetic(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, error) {
	if !exact.Is(a) || !exact.Is(b) {
		wrong := a
		if exact.Is(a) {
			wrong = b
		}
		if op == vm.Mul && a.IsInt() && a.Int() == -1 { // how the machine asks for negation
			return a, vm.Failf(badOperands, "this needs a number, but was given %s", describe(wrong))
		}
		e := vm.Failf(badOperands, "`%s` needs numbers, but was given %s", op, describe(wrong))
		if op == vm.Add && (wrong.IsStr() || wrong.IsList()) {
			e.Hint = "strings and lists are joined with `++`"
		}
		return a, e
	}
	switch h := &m.Heap; op {
	case vm.Add:
		return exact.Add(h, a, b), nil
	case vm.Sub:
		return exact.Sub(h, a, b), nil
	case vm.Mul:
		return exact.Mul(h, a, b), nil
	case vm.Div:
		return exact.Div(h, a, b)
	default:
		return exact.Mod(h, a, b)
	}
}

func compare(m *vm.Machine, op vm.Operator, a, b value.Value) (bool, error) {
	switch {
	case op == vm.Equal:
		return equal(&m.Heap, a, b, 0), nil
	case exact.Is(a) && exact.Is(b):
		return op.Holds(exact.Compare(&m.Heap, a, b)), nil
	case a.IsStr() && b.IsStr():
		m.Scan(min(len(a.Str()), len(b.Str())))
		return op.Holds(strings.Compare(a.Str(), b.Str())), nil
	}
	e := vm.Failf(badOperands, "`%s` needs two numbers or two strings, but was given %s and %s", op, describe(a), describe(b))
	if a.IsStr() && b.IsInt() || a.IsInt() && b.IsStr() {
		e.Hint = "one character in quotes is a number; `\"\" ++ \"a\"` is a string"
	}
	return false, e
}

// equal differs from value.Equality in that the names of fields fold.
func equal(h *value.Heap, a, b value.Value, depth int) bool {
	h.Step(1)
	switch {
	case exact.Is(a) && exact.Is(b):
		return exact.Compare(h, a, b) == 0
	case a.IsList() && b.IsList():
		h.Descend(a, depth)
		return slices.EqualFunc(a.List().Items(), b.List().Items(), func(x, y value.Value) bool { return equal(h, x, y, depth+1) })
	case a.Object() != nil && b.Object() != nil && a.Object().Len() == b.Object().Len():
		h.Descend(a, depth)
		for name, x := range a.Object().Fields {
			if y, found := field(h, b.Object(), name); !found || !equal(h, x, y, depth+1) {
				return false
			}
		}
		return true
	}
	return new(value.Equality).Equal(h, a, b)
}

func truthy(_ *vm.Machine, v value.Value) (bool, error) {
	return false, vm.Failf(badOperands, "a condition must be true or false, but this one is %s", describe(v))
}

// field finds a field by any spelling of its name.
func field(h *value.Heap, o *value.Object, name string) (value.Value, bool) {
	h.Scan(len(name))
	if v, found := o.Get(name); found {
		return v, true
	}
	folded := syntax.Fold(name)
	for other, v := range o.Fields {
		// Folding keeps a name's length.
		h.Step(1 + len(name)/16)
		if len(other) == len(name) && syntax.Fold(other) == folded {
			return v, true
		}
	}
	return value.Value{}, false
}

func member(m *vm.Machine, of value.Value, site *vm.Site) (value.Value, error) {
	return needField(&m.Heap, of, site.Name)
}

func needField(h *value.Heap, of value.Value, name string) (value.Value, error) {
	o := of.Object()
	if o == nil {
		return of, vm.Failf(badOperands, "cannot read the field `%s` of %s", source.Clip(name, 60), describe(of))
	}
	if v, found := field(h, o, name); found {
		return v, nil
	}
	return of, vm.Failf(notFound, "the object has no field `%s`", source.Clip(name, 60)).Suggest(name, h.Candidates(slices.Values(o.Names(h))))
}

func index(m *vm.Machine, args []value.Value) (value.Value, error) {
	of, i := args[0], args[1]
	var length int
	switch {
	case of.Object() != nil && (i.IsStr() || i.Kind() == symbolKind):
		return needField(&m.Heap, of, i.Str())
	case !i.In(exact.Integers) || !of.IsList() && !of.IsStr():
		return of, vm.Failf(badOperands, "cannot index %s with %s", describe(of), describe(i))
	case of.IsList():
		length = of.List().Len()
		if uint64(i.ToInt()) < uint64(length) {
			return of.List().At(int(i.Int())), nil
		}
	default:
		if c, exists := m.CharAt(of.Str(), i.ToInt()); exists {
			code, _ := utf8.DecodeRuneInString(c.Str())
			return value.Int(int64(code)), nil
		}
		length = m.CharCount(of.Str())
	}
	return of, vm.Failf(notFound, "index %s is out of range for %s of length %d", digits(&m.Heap, i), describe(of), length).
		WithHint("indexes count from 0")
}

func digits(h *value.Heap, number value.Value) string {
	out := value.Buffer{Heap: h}
	out.AddNumber(number)
	return source.Clip(out.Take(), 40)
}

func join(m *vm.Machine, args []value.Value) (value.Value, error) {
	const textual = exact.Integers | 1<<value.KindStr
	a, b := args[0], args[1]
	if a.IsList() && b.IsList() {
		joined := a.List().Fork(&m.Heap)
		joined.Extend(&m.Heap, b.List().Items()...)
		return joined.Value(), nil
	}
	if !a.In(textual) || !b.In(textual) {
		return a, vm.Failf(badOperands, "`++` joins two lists, or strings and characters, but was given %s and %s", describe(a), describe(b))
	}
	for i, v := range args {
		if code := v.ToInt(); !v.IsStr() {
			if code < 0 || code > unicode.MaxRune || !utf8.ValidRune(rune(code)) {
				return v, vm.Failf(badOperands, "`++` reads an integer as a character, but none has the code %s", digits(&m.Heap, v))
			}
			args[i] = value.Str(string(rune(code)))
		}
	}
	return m.Append(args[0], args[1].Str()), nil
}
