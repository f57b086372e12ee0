package rules

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// casting is the circumstances of a cast.
type casting struct {
	scope    *value.Object // where named types are looked for
	depth    int           // of the objects being cast, one inside another; a type's own depth was bounded by the parser
	explicit bool          // it is written with `as`
}

// Cast converts v to t for a declaration, looking for named types from the running code. An object is changed in
// place, unless t is a closed type.
func (d *Dialect) Cast(m *vm.Machine, v value.Value, t *value.Type) (value.Value, error) {
	if v.IsInt() && t == d.implied[value.KindFloat] {
		return value.Float(float64(v.Int())), nil
	}
	converted, err := d.cast(m, v, t, casting{scope: d.Scope(m)})
	if err != nil || !d.References || !v.IsRef() || converted.IsRef() {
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

// As is Cast for the operator `as`, which may lose what a declaration may not.
func (d *Dialect) As(m *vm.Machine, v value.Value, t *value.Type) (value.Value, error) {
	if !d.LosslessCasts {
		return d.Cast(m, v, t)
	}
	return d.cast(m, m.Deref(v), t, casting{scope: d.Scope(m), explicit: true})
}

func (d *Dialect) cast(m *vm.Machine, v value.Value, t *value.Type, c casting) (value.Value, error) {
	if d.matches(m, m.Deref(v), t, c.scope) {
		return v, nil
	}
	m.Step(1)
	if t.Form != value.FormKind {
		// A default may run code that casts again, so the count has to outlast calls.
		defer m.Nest(v)()
	}
	return d.change(m, m.Share(v), t, c)
}

// change is cast for a value that does not match.
func (d *Dialect) change(m *vm.Machine, v value.Value, t *value.Type, c casting) (value.Value, error) {
	switch {
	case v.IsVoid() && d.VoidIsNull:
		return d.cast(m, value.Null(), t, c)
	case v.IsVoid() || v.IsNull() && t.NotNull:
		return v, d.cannotCast(m, v, t)
	case t.Form == value.FormBox:
		content, err := d.cast(m, m.Share(m.Content(v)), t.Args[0], c)
		return m.NewCell(m.Content(content)).Box(), err
	case t.Form == value.FormUnion:
		return d.castUnion(m, v, t, c)
	case v.IsBox():
		return d.cast(m, m.Share(m.Content(v)), t, c)
	case v.Kind() == value.KindPromise:
		if t.Form == value.FormPromise {
			t = t.Args[0]
		}
		return m.NewHandle(value.KindPromise, v.Handle().Body, t), nil
	case t.Form == value.FormPromise:
		return d.cast(m, v, t.Args[0], c)
	case t.Form == value.FormNamed && v.Object() != nil:
		return d.castNamed(m, v.Object(), t, c)
	case t.Kind == value.KindDecimal && v.Object() != nil && len(m.Types("dec")) > 0:
		return d.castNamed(m, v.Object(), &value.Type{Path: []string{"dec"}, Text: t.Text}, c) // the document's own wins
	case t.Form == value.FormTuple:
		return d.castTuple(m, v, t, c)
	case t.Form == value.FormList && v.In(collections):
		check := validation{d: d, m: m}
		list, _ := check.convertItems(v, t.Args[0], c.scope, nil)
		return list, check.report(t.Text)
	case t.Form == value.FormKind:
		if converted, ok := d.convert(&m.Heap, v, t, c.explicit); ok {
			return converted, nil
		}
	}
	return v, d.cannotCast(m, v, t)
}

func (d *Dialect) castTuple(m *vm.Machine, v value.Value, t *value.Type, c casting) (value.Value, error) {
	items := v.List()
	if v.Kind() == value.KindSet && d.LosslessCasts {
		items = v.Map().Keys(&m.Heap)
	}
	if items == nil || items.Len() != len(t.Args) {
		return v, d.cannotCast(m, v, t)
	}
	tuple := m.NewList(len(t.Args))
	for i, item := range slices.Clone(items.Items()) {
		item, err := d.cast(m, item, t.Args[i], c)
		if err != nil {
			return v, err
		}
		tuple.Push(&m.Heap, item)
	}
	return tuple.Tuple(), nil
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
	case value.FormSignature:
		return v.Func() != nil && d.misfit(m, v.Func(), t, scope) == ""
	case value.FormList:
		if v.Kind() == value.KindList {
			m.Step(v.List().Len())
			return !slices.ContainsFunc(v.List().Items(), func(item value.Value) bool { return !d.matches(m, item, t.Args[0], scope) })
		}
	case value.FormAny, value.FormPromise:
	}
	return false
}

func (d *Dialect) castUnion(m *vm.Machine, v value.Value, t *value.Type, c casting) (value.Value, error) {
	if content := m.Share(m.Content(v)); v.IsBox() && d.matches(m, content, t, c.scope) {
		return content, nil
	}
	for _, member := range t.Args {
		converted, err := d.cast(m, v, member, c)
		if err == nil || !vm.Catchable(err) {
			return converted, err
		}
	}
	return v, d.cannotCast(m, v, t)
}

func (d *Dialect) cannotCast(m *vm.Machine, v value.Value, t *value.Type) *source.Error {
	m.Step(32 + len(t.Text)/8) // a union tries its next member, and never raises this
	e := vm.Failf("CastVal", "cannot cast %s to %s", d.Describe(&m.Heap, v), t.Text)
	e.Cause = detail(source.Clip(d.TypeName(&m.Heap, v), longestTypeText) + ", " + t.Text)
	switch {
	case v.IsNull() && t.NotNull:
		e.Message = strings.TrimSuffix(e.Message, "!") + "!, which does not allow null"
	case t.Unit != unit.None && v.Object() != nil:
		return e.WithHint("%s is a unit, so a type of the document cannot have that name", t.Text)
	case t.Form == value.FormNamed && len(m.Types(t.Path[len(t.Path)-1])) == 0:
		e.Message += ": there is no such type"
		return e.Suggest(t.Text, m.Candidates(d.BuiltinTypeNames))
	case t.Form == value.FormSignature && v.Func() != nil:
		e.Message += ": " + d.misfit(m, v.Func(), t, d.Scope(m))
	case t.Form == value.FormList:
		return d.explainConversion(&m.Heap, e, v, d.implied[value.KindList])
	case t.Form == value.FormKind:
		return d.explainConversion(&m.Heap, e, v, t)
	}
	return e
}

func (d *Dialect) noValue(*vm.Machine) (value.Value, error) {
	if d.VoidIsNull {
		return value.Null(), nil
	}
	return value.Void(), vm.Failf("NoValue", "this has no value to store").
		WithHint("a function or block gives a value only by `return`")
}

// checkResult handles a result that is not plainly of the declared type.
func (d *Dialect) checkResult(m *vm.Machine, code *vm.Code, v value.Value) (value.Value, error) {
	const invalid = "FuncInvalidReturn"
	if d.Promises && code.Async && m.AtTaskStart() {
		return v, nil // it is cast when its promise is awaited
	}
	name := code.Name
	if name == "" {
		name = "this function"
	}
	switch declared := code.Result != nil && !isKind(code.Result, value.KindVoid); {
	case declared && v.IsVoid():
		e := vm.Failf(invalid, "%s ends without a value, but is declared to return %s", name, code.Result.Text)
		if d.TailOnlyLast {
			e = e.WithHint("give every way through it a `return`, or a last expression without `;`")
		}
		return v, e
	case declared:
		return d.Cast(m, v, code.Result)
	case v.IsVoid() || v.IsNull() && !d.VoidIsNull:
		return value.Void(), nil
	}
	return v, vm.Failf(invalid, "%s returns %s, but declares no result", name, d.Describe(&m.Heap, v)).
		WithHint("add a result type after the parameters, such as `-> %s`", d.TypeOf(&m.Heap, v))
}
