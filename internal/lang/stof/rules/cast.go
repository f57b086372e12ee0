package rules

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/library"
	"example.com/weft/internal/source"
	"example.com/weft/internal/unit"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// Cast converts v to t, looking for named types from the running code. An object is changed in place.
func (d *Dialect) Cast(m *vm.Machine, v value.Value, t *value.Type) (value.Value, error) {
	if v.IsInt() && t == d.implied[value.KindFloat] {
		return value.Float(float64(v.Int())), nil
	}
	converted, err := d.cast(m, v, t, d.Scope(m), 0)
	if err != nil || !d.Modern || !v.IsRef() || converted.IsRef() {
		return converted, err
	}
	// An alias has to stay one, so its cell takes the converted value, unless that is a field that may not change.
	if o, name := v.Cell().Field(); o != nil {
		if _, meta, _ := o.Field(name); meta != nil && (meta.Type != nil || meta.Const || meta.Readonly) {
			return v, nil
		}
	}
	v.Cell().Set(&m.Heap, converted)
	return v, nil
}

// depth counts the objects being cast, one inside another; the nesting of t itself was bounded by the parser.
func (d *Dialect) cast(m *vm.Machine, v value.Value, t *value.Type, scope *value.Object, depth int) (value.Value, error) {
	if d.matches(m, m.Deref(v), t, scope) {
		return v, nil
	}
	if m.Step(1); t.Form != value.FormKind {
		// A default may run code that casts again, so the count has to outlast calls.
		defer m.Nest(v)()
	}
	return d.change(m, v, t, scope, depth)
}

// change is cast for a value that does not match.
func (d *Dialect) change(m *vm.Machine, v value.Value, t *value.Type, scope *value.Object, depth int) (value.Value, error) {
	switch v = m.Share(v); {
	case v.IsVoid() && d.Modern:
		return d.cast(m, value.Null(), t, scope, depth)
	case v.IsVoid() || v.IsNull() && t.NotNull:
		return v, d.cannotCast(m, v, t)
	case t.Form == value.FormBox:
		content, err := d.cast(m, m.Share(m.Content(v)), t.Args[0], scope, depth)
		return m.NewCell(m.Content(content)).Box(), err
	case t.Form == value.FormUnion:
		return d.castUnion(m, v, t, scope, depth)
	case v.IsBox():
		return d.cast(m, m.Share(m.Content(v)), t, scope, depth)
	case v.Kind() == value.KindPromise:
		if t.Form == value.FormPromise {
			t = t.Args[0]
		}
		return m.NewHandle(value.KindPromise, v.Handle().Body, t), nil
	case t.Form == value.FormPromise:
		return d.cast(m, v, t.Args[0], scope, depth)
	case t.Form == value.FormNamed && v.Object() != nil:
		return v, d.castNamed(m, v.Object(), t, scope, depth)
	case t.Form == value.FormTuple && v.List() != nil && v.List().Len() == len(t.Args):
		tuple := m.NewList(len(t.Args))
		for i, item := range slices.Clone(v.List().Items()) {
			item, err := d.cast(m, item, t.Args[i], scope, depth)
			if err != nil {
				return v, err
			}
			tuple.Push(&m.Heap, item)
		}
		return tuple.Tuple(), nil
	case t.Form == value.FormKind:
		if converted, ok := d.convert(m, v, t); ok {
			return converted, nil
		}
	}
	return v, d.cannotCast(m, v, t)
}

// matches tells whether v passes a cast to t untouched.
func (d *Dialect) matches(m *vm.Machine, v value.Value, t *value.Type, scope *value.Object) bool {
	if v.In(t.Accepts) {
		return true
	}
	if v.IsNull() && t.NotNull {
		return false
	}
	m.Step(len(t.Args))
	switch t.Form {
	case value.FormKind:
		return t.Unit != unit.None && v.Unit() == t.Unit && t.Unit.Dimension() != unit.Angle
	case value.FormBox:
		return v.IsBox() && d.matches(m, m.Content(v), t.Args[0], scope)
	case value.FormUnion:
		return slices.ContainsFunc(t.Args, func(member *value.Type) bool {
			return d.matches(m, v, member, scope) || member.Unit != unit.None && v.Unit() == member.Unit
		})
	case value.FormTuple:
		return v.Kind() == value.KindTuple &&
			slices.EqualFunc(v.List().Items(), t.Args, func(item value.Value, t *value.Type) bool { return d.matches(m, item, t, scope) })
	case value.FormData:
		return v.Kind() == value.KindData && v.Entry().Opaque() != nil && v.Entry().Opaque().Tag() == t.Path[0]
	case value.FormNamed:
		if o := v.Object(); o != nil && (o.Prototype() != nil || o.Class() != nil) {
			proto := d.FindType(m, t.Path, scope)
			return proto != nil && d.InstanceOf(&m.Heap, o, proto)
		}
	case value.FormAny, value.FormPromise:
	}
	return false
}

func (d *Dialect) castUnion(m *vm.Machine, v value.Value, t *value.Type, scope *value.Object, depth int) (value.Value, error) {
	if content := m.Share(m.Content(v)); v.IsBox() && d.matches(m, content, t, scope) {
		return content, nil
	}
	for _, member := range t.Args {
		if converted, err := d.cast(m, v, member, scope, depth); err == nil || !vm.Catchable(err) {
			return converted, err
		}
	}
	return v, d.cannotCast(m, v, t)
}

func (d *Dialect) cannotCast(m *vm.Machine, v value.Value, t *value.Type) error {
	m.Step(32 + len(t.Text)/8) // a union tries its next member, and never raises this
	e := vm.Failf("CastVal", "cannot cast %s to %s", d.Describe(&m.Heap, v), t.Text)
	e.Cause = detail(source.Clip(d.TypeName(&m.Heap, v), longestTypeText) + ", " + t.Text)
	switch from, to := v.Unit().Dimension(), t.Unit.Dimension(); {
	case v.IsNull() && t.NotNull:
		e.Message += "!, which does not allow null"
	case from != unit.Plain && to != unit.Plain:
		e.Message += ": they measure different things"
	case t.Unit != unit.None && v.Object() != nil:
		e = e.WithHint("%s is a unit, so a type of the document cannot have that name", t.Text)
	case t.Form == value.FormNamed && len(m.Types(t.Path[len(t.Path)-1])) == 0:
		e.Message += ": there is no such type"
		e = e.Suggest(t.Text, m.Candidates(d.BuiltinTypeNames))
	}
	return e
}

// convert does the casts between built-in kinds.
func (d *Dialect) convert(m *vm.Machine, v value.Value, t *value.Type) (value.Value, bool) {
	h, from := &m.Heap, v.Kind()
	if from == value.KindPrompt {
		v, from = value.Str(d.Display(h, v)), value.KindStr
	}
	scalar := v.IsNumber() || from == value.KindBool
	switch t.Kind {
	case value.KindInt, value.KindInt32, value.KindFloat, value.KindFloat32, value.KindMeasure:
		return d.toNumber(h, v, t)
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
		if from == value.KindStr || from == value.KindList || !d.Modern && (from == value.KindTuple || from == value.KindMap) {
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
	case d.Modern:
		return value.Measure(n.Float, n.Unit)
	}
	return value.Measure(n.Unit.Normalize(n.Float), n.Unit)
}

// ParseNumber reads a whole text as a number literal.
func (d *Dialect) ParseNumber(h *value.Heap, text string) (value.Value, bool) {
	h.Step(len(text) / 4)
	n, ok := syntax.ParseNumber(text, d.Syntax)
	if !ok {
		return value.Void(), false
	}
	return d.Number(h, n), true
}

func (d *Dialect) toNumber(h *value.Heap, v value.Value, t *value.Type) (value.Value, bool) {
	switch v.Kind() {
	case value.KindBool:
		v = value.Int(int64(bit(v)))
	case value.KindStr:
		var ok bool
		if v, ok = d.ParseNumber(h, v.Str()); !ok || !d.Modern && value.Integers.Has(t.Kind) && !v.IsInt() {
			return v, false
		}
	default:
		if !v.IsNumber() {
			return v, false
		}
	}
	switch x, from := v.ToFloat(), v.Unit(); {
	case t.Kind == value.KindInt:
		return value.Int(v.ToInt()), true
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
		return value.Float(x), d.Modern
	default:
		return value.Measure(t.Unit.Normalize(unit.Convert(x, from, t.Unit)), t.Unit), true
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
	return value.Blob(value.Frozen(bytes)), true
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
	case from == value.KindStr && d.Modern:
		return Split(h, v.Str(), "").Value(), true
	case d.Modern:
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
	case d.Modern || v.IsNumber() && t.Kind == value.KindInt:
		if converted, ok := d.convert(m, v, t); ok {
			return converted, nil
		}
	}
	return v, nil
}

// assign is the guard of a variable.
func (d *Dialect) assign(m *vm.Machine, old, v value.Value, t *value.Type) (_ value.Value, err error) {
	if v.IsVoid() {
		if v, err = d.noValue(m); err != nil {
			return old, err
		}
	}
	if v.IsRef() {
		return v, nil
	}
	box := m.Deref(old)
	intoBox := box.IsBox() && !v.IsBox()
	if t != nil && intoBox && t.Form == value.FormBox {
		t = t.Args[0]
	}
	if t != nil {
		if v, err = d.Cast(m, v, t); err != nil {
			return old, err
		}
	}
	switch {
	case intoBox:
		box.Cell().Set(&m.Heap, m.Content(v))
	case !old.IsRef():
		return v, nil
	default:
		if o, name := old.Cell().Field(); o != nil {
			_, err = d.Set(m, o, name, v)
		} else {
			old.Cell().Set(&m.Heap, v)
		}
	}
	return old, err
}

func (d *Dialect) noValue(*vm.Machine) (value.Value, error) {
	if d.Modern {
		return value.Null(), nil
	}
	return value.Void(), vm.Failf("NoValue", "this has no value to store").
		WithHint("a function or block gives a value only by `return`")
}

// checkResult handles a result that is not plainly of the declared type.
func (d *Dialect) checkResult(m *vm.Machine, code *vm.Code, v value.Value) (value.Value, error) {
	const invalid = "FuncInvalidReturn"
	if d.Modern && code.Async && m.AtTaskStart() {
		return v, nil // it is cast when its promise is awaited
	}
	name := code.Name
	if name == "" {
		name = "this function"
	}
	switch declared := code.Result != nil && (code.Result.Form != value.FormKind || code.Result.Kind != value.KindVoid); {
	case declared && v.IsVoid():
		return v, vm.Failf(invalid, "%s ends without a value, but is declared to return %s", name, code.Result.Text)
	case declared:
		return d.Cast(m, v, code.Result)
	case v.IsVoid() || v.IsNull() && !d.Modern:
		return value.Void(), nil
	}
	return v, vm.Failf(invalid, "%s returns %s, but declares no result", name, d.Describe(&m.Heap, v)).
		WithHint("add a result type after the parameters, such as `-> %s`", d.TypeOf(&m.Heap, v))
}
