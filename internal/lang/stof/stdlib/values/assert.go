package values

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

func assertFunctions() []library.Function {
	const withMessage = ", message: str = null"
	truthy, falsy := verdict("AssertFailed", true), verdict("AssertNotFailed", false)
	isNull := func(want bool) func(*vm.Machine, value.Value) bool {
		return func(_ *vm.Machine, v value.Value) bool { return v.IsNull() == want }
	}
	ofKind := func(name, what string, kinds value.Kinds) library.Function {
		return library.Function{Classic: "std." + name, Params: "value: raw", Effect: pure, Doc: "Fails unless the value is " + what + ".",
			Fn: assertion("AssertFailed", what, func(m *vm.Machine, v value.Value) bool { return m.Content(v).In(kinds) })}
	}
	return []library.Function{
		{Classic: "std.assert", Params: "value: raw", Fn: truthy, Effect: pure, Doc: "Fails unless the value is truthy."},
		{Current: "Std.assert", Params: "value = false" + withMessage, Fn: explained(truthy), Effect: pure, Doc: "Fails unless the value is truthy."},
		{Classic: "std.assertNot", Params: "value: raw", Fn: falsy, Effect: pure, Doc: "Fails unless the value is falsy."},
		{Current: "Std.assert_not", Params: "value = true" + withMessage, Fn: explained(falsy), Effect: pure, Doc: "Fails unless the value is falsy."},
		{Classic: "std.assertEq", Params: "first: raw, second: raw", Fn: assertEqual, Effect: pure, Doc: "Fails unless the values are equal."},
		{Current: "Std.assert_eq", Params: "first, second" + withMessage, Fn: explained(assertEqual), Effect: pure, Doc: "Fails unless the values are equal."},
		{Classic: "std.assertNeq", Params: "first: raw, second: raw", Fn: assertUnequal, Effect: pure, Doc: "Fails if the values are equal."},
		{Current: "Std.assert_neq", Params: "first, second" + withMessage, Fn: explained(assertUnequal), Effect: pure, Doc: "Fails if the values are equal."},
		{Current: "Std.assert_null", Params: "value" + withMessage, Fn: explained(assertion("AssertFailed", "null", isNull(true))),
			Effect: pure, Doc: "Fails unless the value is null."},
		{Current: "Std.assert_not_null", Params: "value" + withMessage, Fn: explained(assertion("AssertFailed", "a value", isNull(false))),
			Effect: pure, Doc: "Fails if the value is null."},
		ofKind("assertNull", "null", 1<<value.KindNull),
		ofKind("assertObject", "an object", 1<<value.KindObject),
		ofKind("assertArray", "an array", 1<<value.KindList),
		ofKind("assertTuple", "a tuple", 1<<value.KindTuple),
		ofKind("assertNumber", "a number", value.Numbers),
	}
}

// Sizes in a failed assertion's message, in bytes.
const (
	longestShown  = 200
	longestGlance = 40 // the difference between values this short needs no pointing out
	excerptMargin = 20
)

func failedAssertion(code, message string) (value.Value, error) {
	return value.Void(), &source.Error{Kind: source.Thrown, Code: code, Message: assertionFailed + message}
}

const assertionFailed = "assertion failed: "

// explained lets the text in an assertion's last argument lead the details of its error.
func explained(assert vm.NativeFunc) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		result, err := assert(m, args)
		message := args[len(args)-1]
		if e, failed := errors.AsType[*source.Error](err); failed && e.Kind == source.Thrown && message.IsStr() {
			m.Charge(len(message.Str()))
			e.Message = assertionFailed + message.Str() + ": " + strings.TrimPrefix(e.Message, assertionFailed)
		}
		return result, err
	}
}

// verdict makes the assertion that a value, taken as a condition, is true or that it is false.
func verdict(code string, want bool) vm.NativeFunc {
	wanted := "a falsy value"
	if want {
		wanted = "a truthy value"
	}
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if value.Same(args[0], value.Bool(want)) {
			return value.Void(), nil
		}
		d := rules.Of(m)
		holds, err := d.Condition(m, m.Content(args[0]))
		switch {
		case err != nil || holds == want:
			return value.Void(), err
		case d.BoolConditions:
			return failedAssertion(code, fmt.Sprintf("expected %t, but got %t", want, holds))
		}
		return failedAssertion(code, "expected "+wanted+", but got "+d.Literal(&m.Heap, args[0], longestShown))
	}
}

func assertion(code, want string, holds func(*vm.Machine, value.Value) bool) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if holds(m, args[0]) {
			return value.Void(), nil
		}
		return failedAssertion(code, "expected "+want+", but got "+rules.Of(m).Literal(&m.Heap, args[0], longestShown))
	}
}

func assertUnequal(m *vm.Machine, args []value.Value) (value.Value, error) {
	d := rules.Of(m)
	if !equal(m, d, args[0], args[1]) {
		return value.Void(), nil
	}
	left, right := d.Literal(&m.Heap, args[0], longestShown), d.Literal(&m.Heap, args[1], longestShown)
	return failedAssertion("AssertNotEqFailed", "the values are equal\n left: "+left+"\nright: "+right)
}

func assertEqual(m *vm.Machine, args []value.Value) (value.Value, error) {
	d, h := rules.Of(m), &m.Heap
	if equal(m, d, args[0], args[1]) {
		return value.Void(), nil
	}
	left, right := d.Literal(h, args[0], longestShown), d.Literal(h, args[1], longestShown)
	message := "the values are not equal\n left: " + left + "\nright: " + right
	if left == right || max(len(left), len(right)) > longestGlance {
		message += "\n" + difference(m, m.Content(args[0]), m.Content(args[1]))
	}
	return failedAssertion("AssertEqFailed", message)
}

// difference says where two unequal values first differ, and how.
func difference(m *vm.Machine, a, b value.Value) string {
	var path value.Path
	how := ""
	for how == "" && len(path) < m.Limits.Nesting {
		var step value.Value
		switch {
		case a.Kind() == b.Kind() && a.List() != nil:
			step, a, b, how = listDifference(m, a.List(), b.List())
		case a.Kind() == b.Kind() && a.Map() != nil:
			step, a, b, how = mapDifference(m, a.Map(), b.Map())
		case a.Object() != nil && b.Object() != nil && rules.Of(m).EqualsByContent:
			step, a, b, how = mapDifference(m, FieldMap(&m.Heap, a.Object()), FieldMap(&m.Heap, b.Object()))
		default:
			how = leafDifference(m, a, b)
		}
		a, b = m.Content(a), m.Content(b)
		if how == "" {
			path = append(path, step)
		}
	}
	if len(path) == 0 {
		return "difference: " + how
	}
	return "first difference, at " + path.String() + ": " + how
}

// listDifference gives either the step to the first unequal items, with those, or how the lists themselves differ.
func listDifference(m *vm.Machine, a, b *value.List) (step, x, y value.Value, how string) {
	d, shared := rules.Of(m), min(a.Len(), b.Len())
	for i := range shared {
		if !equal(m, d, a.At(i), b.At(i)) {
			return integer(i), a.At(i), b.At(i), ""
		}
	}
	side, longer := "left", a
	if b.Len() > a.Len() {
		side, longer = "right", b
	}
	return step, x, y, fmt.Sprintf("the lengths are %d and %d; the %s goes on with %s",
		a.Len(), b.Len(), side, d.Literal(&m.Heap, itemOrNull(longer, int64(shared)), longestGlance))
}

// mapDifference is listDifference for maps and sets.
func mapDifference(m *vm.Machine, a, b *value.Map) (step, x, y value.Value, how string) {
	d, h := rules.Of(m), &m.Heap
	for key, left := range a.All(h) {
		right, shared := b.Get(h, key)
		switch {
		case !shared:
			return step, x, y, "only the left has " + d.Literal(h, key, longestGlance)
		case equal(m, d, left, right):
		case key.IsInt() || key.IsStr():
			return key, left, right, ""
		default:
			return value.Str(d.Literal(h, key, longestGlance)), left, right, ""
		}
	}
	for key := range b.All(h) {
		if !a.Has(h, key) {
			return step, x, y, "only the right has " + d.Literal(h, key, longestGlance)
		}
	}
	return step, x, y, "their keys sort alike, but are not equal"
}

func leafDifference(m *vm.Machine, a, b value.Value) string {
	d, h := rules.Of(m), &m.Heap
	switch kind := a.Kind(); {
	case kind != b.Kind():
	case kind == value.KindObject || kind == value.KindFunc || kind == value.KindData:
		return "they are not the same " + kind.String() + "; such values are compared by identity, not by content"
	case kind == value.KindBlob:
		x, y := a.Str(), b.Str()
		at := commonPrefix(m, x, y)
		return fmt.Sprintf("from byte %d, the left has [% x] and the right [% x]", at, x[at:min(at+8, len(x))], y[at:min(at+8, len(y))])
	case kind == value.KindPrompt || kind == value.KindStr && max(len(a.Str()), len(b.Str())) > excerptMargin:
		x, y := d.Display(h, a), d.Display(h, b)
		at := commonPrefix(m, x, y)
		for at > 0 && at < len(x) && !utf8.RuneStart(x[at]) {
			at--
		}
		return fmt.Sprintf("from character %d, the left has %q and the right %q",
			utf8.RuneCountInString(x[:at]), source.Clip(x[at:], excerptMargin), source.Clip(y[at:], excerptMargin))
	}
	return "the left is " + d.Describe(h, a) + " and the right " + d.Describe(h, b)
}

func commonPrefix(m *vm.Machine, a, b string) (length int) {
	m.Step(min(len(a), len(b)) / 8)
	for length < min(len(a), len(b)) && a[length] == b[length] {
		length++
	}
	return length
}
