package econ

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"sync"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// The codes of Econ's run-time errors.
const (
	badOperands = "BadOperands"
	badKey      = "BadKey"
)

// runtime is what compiled Econ calls. It is immutable.
type runtime struct {
	rules     vm.Rules
	functions map[string]*vm.Native // those that take no lambda

	length, joinLines, index, needBool, newKey, put, search *vm.Native
	items, entry, roomFor, push, withValues, onlyAt, absorb *vm.Native
	absorbOne, sortable, sortPlainly, sortBy                *vm.Native
}

var sharedRuntime = sync.OnceValue(func() *runtime {
	return &runtime{
		rules: vm.Rules{Language: "econ", Binary: arithmetic, Compare: compare, Truthy: truthy, Member: member},
		functions: map[string]*vm.Native{
			"chars": vm.Helper("chars", chars), "to_string": vm.Helper("to_string", toString),
			"keys": vm.Helper("keys", keys), "values": vm.Helper("values", values), "zip": vm.Helper("zip", zip),
		},
		length: vm.Helper("#", length), joinLines: vm.Helper(`\`, joinLines), index: vm.Helper("[]", index),
		needBool: vm.Helper("bool", needBool), newKey: vm.Helper("key", newKey), put: vm.Helper("put", put),
		search: vm.Helper("search", search), items: vm.Helper("items", items), entry: entryMaker(),
		roomFor: vm.Helper("room", roomFor), push: vm.Helper("push", push), withValues: vm.Helper("map", withValues),
		onlyAt: vm.Helper("filter", onlyAt), absorb: vm.Helper("fold", absorb), sortable: vm.Helper("sort", sortable),
		absorbOne: vm.Helper("fold", absorbOne), sortPlainly: vm.Helper("sort", sortPlainly), sortBy: vm.Helper("sort", sortBy),
	}
})

// describe names the type of v, with its article.
func describe(v value.Value) string {
	switch v.Kind() {
	case value.KindNull:
		return "nil"
	case value.KindBool:
		return "a bool"
	case value.KindStr:
		return "a string"
	case value.KindList:
		return "an array"
	case value.KindObject:
		return "an object"
	default:
		return "a number"
	}
}

// mismatch makes the error for operands of the wrong types.
func mismatch(format string, operands ...value.Value) *source.Error {
	e := vm.Failf(badOperands, "")
	described := make([]any, len(operands))
	for i, v := range operands {
		described[i] = describe(v)
		if v.IsNull() {
			e.Hint = "a reference gives nil if its key is misspelt, comes later, or is in another object; " +
				"`$name` looks only in the innermost object, and `!name` in all"
		}
	}
	e.Message = fmt.Sprintf(format, described...)
	return e
}

func arithmetic(m *vm.Machine, op vm.Operator, a, b value.Value) (value.Value, error) {
	switch {
	case a.IsFloat() && b.IsFloat():
		return calculate(op, a.Float(), b.Float())
	case op == vm.Add:
		return add(m, a, b)
	case a.IsInt(): // Econ has no ints: this is the machine's -1
		return a, mismatch("`-` needs a number, but was given %s", b)
	}
	name := [...]string{vm.Sub: "subtraction", vm.Mul: "multiplication", vm.Div: "division", vm.Mod: "remainder"}[op]
	e := mismatch("Invalid "+name+" of types: %s and %s", a, b)
	if op == vm.Sub && a.IsStr() {
		e.Hint = "text with a `-` in it needs double quotes"
	}
	return a, e
}

func calculate(op vm.Operator, a, b float64) (value.Value, error) {
	var f float64
	switch {
	case op == vm.Mod:
		f = remainder(a, b)
	case op == vm.Div && b == 0 && a < 0:
		f = math.Inf(-1)
	case op == vm.Div && b == 0:
		f = math.Inf(1)
	default:
		f = vm.FloatOperation(op, a, b)
	}
	if math.IsNaN(f) {
		return value.Value{}, vm.Failf(badOperands, "%s %s %s is not a number", preview(value.Float(a)), op, preview(value.Float(b)))
	}
	return value.Float(f), nil
}

// remainder is never negative.
func remainder(a, b float64) (r float64) {
	if isSmallWhole(a) && isSmallWhole(b) && b != 0 {
		r = float64(int64(a) % int64(b))
	} else {
		r = math.Mod(a, b)
	}
	if r < 0 {
		r += math.Abs(b)
	}
	return r
}

func isSmallWhole(f float64) bool { return math.Abs(f) <= 1<<53 && f == float64(int64(f)) }

// joinable is what may be joined to a string.
const joinable = value.Kinds(1<<value.KindStr | 1<<value.KindFloat | 1<<value.KindBool)

func joinsAsText(a, b value.Value) bool {
	return a.IsStr() && b.In(joinable) || b.IsStr() && a.In(joinable)
}

func add(m *vm.Machine, a, b value.Value) (value.Value, error) {
	const absorbsNil = containers | 1<<value.KindFloat | 1<<value.KindStr
	h := &m.Heap
	switch {
	case joinsAsText(a, b):
		return join(h, a, b), nil
	case a.IsNull() && b.In(absorbsNil):
		return b, nil
	case b.IsNull() && a.In(absorbsNil):
		return a, nil
	case a.IsList() && b.IsList():
		joined := a.List().Fork(h)
		joined.Extend(h, b.List().Items()...)
		return joined.Value(), nil
	case a.Object() != nil && b.Object() != nil:
		return merge(h, copyObject(h, a.Object(), b.Object().Len()), b.Object()), nil
	}
	return a, mismatch("Invalid addition of types: %s and %s", a, b)
}

func join(h *value.Heap, a, b value.Value) value.Value {
	if !a.IsStr() {
		a = value.Str(atomText(a))
	}
	return h.Append(a, atomText(b))
}

func copyObject(h *value.Heap, o *value.Object, spare int) *value.Object {
	h.Step(o.Len())
	_, fields, _ := o.Plain()
	return h.NewShaped(o.Shape(), fields, spare)
}

func merge(h *value.Heap, into, from *value.Object) value.Value {
	for key, v := range from.Fields {
		h.Step(1)
		into.Put(h, key, v)
	}
	return into.Value()
}

func joinLines(m *vm.Machine, args []value.Value) (value.Value, error) {
	switch a, b := args[0], args[1]; {
	case joinsAsText(a, b):
		return join(&m.Heap, join(&m.Heap, a, value.Str("\n")), b), nil
	case a.IsStr() && b.IsNull():
		return a, nil
	case a.IsNull() && b.IsStr():
		return b, nil
	default:
		return a, mismatch("`\\` joins a string to a string, a number or a bool, but was given %s and %s", a, b)
	}
}

// atomText returns the text of a value that is no array or object.
func atomText(v value.Value) string {
	switch {
	case v.IsStr():
		return v.Str()
	case v.IsNull():
		return "nil"
	case !v.IsFloat():
		return strconv.FormatBool(v.IsTrue())
	case isSmallWhole(v.Float()):
		return strconv.FormatInt(int64(v.Float()), 10)
	case math.IsInf(v.Float(), 1):
		return "inf"
	case math.IsInf(v.Float(), -1):
		return "-inf"
	}
	return strconv.FormatFloat(v.Float(), 'f', -1, 64)
}

// preview shows an atom in a message.
func preview(v value.Value) string {
	if v.IsStr() {
		return strconv.Quote(source.Clip(v.Str(), 60))
	}
	return source.Clip(atomText(v), 60)
}

func compare(m *vm.Machine, op vm.Operator, a, b value.Value) (bool, error) {
	if op == vm.Equal {
		if a.IsFloat() && b.IsFloat() {
			return a.Float() == b.Float(), nil
		}
		equality := value.Equality{DeepObjects: true}
		return equality.Equal(&m.Heap, a, b), nil
	}
	sign, err := order(&m.Heap, a, b)
	return op.Holds(sign), err
}

func order(h *value.Heap, a, b value.Value) (int, error) {
	switch {
	case a.IsFloat() && b.IsFloat():
		return cmp.Compare(a.Float(), b.Float()), nil
	case a.IsStr() && b.IsStr():
		h.Scan(min(len(a.Str()), len(b.Str())))
		return compareLowered(a.Str(), b.Str()), nil
	}
	return 0, mismatch("Invalid comparison of types: %s and %s", a, b)
}

func compareLowered(a, b string) int {
	for a != "" && b != "" {
		x, sizeA := utf8.DecodeRuneInString(a)
		y, sizeB := utf8.DecodeRuneInString(b)
		if x != y {
			if sign := cmp.Compare(unicode.ToLower(x), unicode.ToLower(y)); sign != 0 {
				return sign
			}
		}
		a, b = a[sizeA:], b[sizeB:]
	}
	return cmp.Compare(len(a), len(b))
}

func truthy(_ *vm.Machine, v value.Value) (bool, error) {
	return false, mismatch("`and`, `or`, `not` and `?` need a bool, but this was given %s", v)
}

// needBool takes a value, the name of what gave it, and whether nil counts as true.
func needBool(_ *vm.Machine, args []value.Value) (value.Value, error) {
	switch v := args[0]; {
	case v.Kind() == value.KindBool:
		return v, nil
	case v.IsNull() && args[2].IsTrue():
		return args[2], nil
	default:
		return v, mismatch(args[1].Str()+" must give a bool, but gave %s", v)
	}
}

func length(m *vm.Machine, args []value.Value) (value.Value, error) {
	switch v := args[0]; v.Kind() {
	case value.KindList:
		return value.Float(float64(v.List().Len())), nil
	case value.KindObject:
		return value.Float(float64(v.Object().Len())), nil
	case value.KindStr:
		return value.Float(float64(m.CharCount(v.Str()))), nil
	case value.KindFloat:
		return v, nil
	default:
		return v, mismatch("`#` needs an array, an object, a string or a number, but was given %s", v)
	}
}

func member(m *vm.Machine, of value.Value, site *vm.Site) (value.Value, error) {
	return access(&m.Heap, of, value.Str(site.Name))
}

func index(m *vm.Machine, args []value.Value) (value.Value, error) {
	return access(&m.Heap, args[0], args[1])
}

func access(h *value.Heap, of, key value.Value) (value.Value, error) {
	switch {
	case of.IsNull():
		return of, nil
	case of.Object() != nil && key.IsStr():
		h.Scan(len(key.Str()))
		v, _ := of.Object().Get(key.Str())
		return v.OrNull(), nil
	case !key.IsFloat() || !of.IsList() && !of.IsStr():
		e := mismatch("cannot index %s with %s", of, key)
		if key.IsStr() && of.IsList() {
			e = e.WithHint("%s is a string here; to use the value of a key, put `$` before it", preview(key))
		}
		return of, e
	case key.Float() < 0:
	case of.IsStr():
		if c, exists := h.CharAt(of.Str(), key.ToInt()); exists {
			return c, nil
		}
	case key.Float() < float64(of.List().Len()):
		return of.List().At(int(key.Float())), nil
	}
	return value.Null(), nil
}
