package asda

import (
	"fmt"
	"slices"
	"strconv"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/asda/types"
)

// checkArgument makes the helper that admits one argument of an exported function.
func checkArgument(fn *types.Symbol, index int, name string) *vm.Native {
	want := fn.Type.Parts[index]
	return vm.Helper(fn.Name, func(m *vm.Machine, args []value.Value) (value.Value, error) {
		v, wrong := admit(&m.Heap, args[0], want)
		if wrong == nil {
			return v, nil
		}
		return v, vm.Failf(vm.BadArguments, "argument `%s` of `%s` must be %s, but %s", name, fn.Name, want, wrong.describe(name)).
			WithNote(fn.At, "it is declared as `%s`", fn)
	})
}

func refuseGenerators(fn *types.Symbol) *vm.Native {
	return vm.Helper(fn.Name, func(*vm.Machine, []value.Value) (value.Value, error) {
		return value.Value{}, vm.Failf(vm.BadArguments, "`%s` can be called only from asda, since it takes or returns a generator", fn.Name).
			WithNote(fn.At, "it is declared as `%s`", fn).WithHint("export a function that collects the values in an Array")
	})
}

func copyResult(t *types.Type) *vm.Native {
	return vm.Helper("copy", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return release(&m.Heap, args[0], t), nil
	})
}

// release copies a value that leaves asda. What has a type parameter's type is the caller's own, and goes back as it is.
func release(h *value.Heap, v value.Value, t *types.Type) value.Value {
	switch {
	case t.Kind == types.Param:
		return v
	case !t.Mentions(types.Param):
		return h.Instantiate(v)
	}
	array := h.NewList(v.List().Len())
	for _, item := range v.List().Items() {
		h.Step(1)
		array.Push(h, release(h, item, t.Elem))
	}
	return array.Value()
}

// mismatch is the part of a value that does not have its type.
type mismatch struct {
	steps value.Path // from the part outwards
	found string
}

func (e *mismatch) at(step value.Value) *mismatch {
	e.steps = append(e.steps, step)
	return e
}

func (e *mismatch) describe(name string) string {
	if len(e.steps) == 0 {
		return "it is " + e.found
	}
	path := append(slices.Clone(e.steps), value.Str(name))
	slices.Reverse(path)
	return fmt.Sprintf("`%s` is %s", path, e.found)
}

// admit returns asda's own copy of a value from outside, if that has type t. It recurses only as deep as t does.
func admit(h *value.Heap, v value.Value, t *types.Type) (value.Value, *mismatch) {
	h.Step(1)
	v = h.Content(v).OrNull()
	switch {
	case t.Kind == types.Int && types.IsWhole(v):
		return integer(h, v), nil
	case t.Kind == types.Str && v.IsStr(), t.Kind == types.Bool && v.Kind() == value.KindBool:
		return v, nil
	case t.Kind == types.Param:
		// asda can only hand it back, so any value will do.
		return h.Share(v), nil
	case t.Kind == types.Object:
		plain, err := format.Plain(h, v, format.Host())
		if err == nil {
			return h.Instantiate(plain), nil
		}
		if !vm.Catchable(err) {
			value.Abort(source.Flatten(err)[0])
		}
		return v, &mismatch{found: "not plain data: " + source.Flatten(err)[0].Message}
	case t.Kind == types.Array && v.List() != nil:
		array := h.NewList(v.List().Len())
		for i, item := range v.List().Items() {
			own, wrong := admit(h, item, t.Elem)
			if wrong != nil {
				return v, wrong.at(value.Int(int64(i)))
			}
			array.Push(h, own)
		}
		return array.Value(), nil
	case t.Kind == types.Record && v.Object() != nil:
		return admitRecord(h, v.Object(), t)
	}
	return v, &mismatch{found: preview(h, v)}
}

func admitRecord(h *value.Heap, object *value.Object, t *types.Type) (value.Value, *mismatch) {
	record := h.NewObject()
	for name, v := range object.Fields {
		if t.Field(name) == nil {
			return v, (&mismatch{found: "not one of its fields"}).at(value.Str(name))
		}
		own, wrong := admit(h, v, t.Field(name))
		if wrong != nil {
			return v, wrong.at(value.Str(name))
		}
		record.Put(h, name, own)
	}
	for _, name := range t.Names {
		if _, ok := record.Get(name); !ok {
			return value.Value{}, (&mismatch{found: "missing"}).at(value.Str(name))
		}
	}
	return record.Value(), nil
}

// integer gives a whole number as an Int.
func integer(h *value.Heap, v value.Value) value.Value {
	switch {
	case v.In(value.Floats):
		v = exact.FromWhole(h, v.Float())
	case v.Kind() == value.KindInt32:
		v = value.Int(v.Int())
	}
	return v
}

func preview(h *value.Heap, v value.Value) string {
	const longest = 40
	switch kind := v.Kind(); {
	case kind == value.KindNull:
		return "null"
	case kind == value.KindBool:
		return strconv.FormatBool(v.IsTrue())
	case kind == value.KindStr:
		return "the string " + strconv.Quote(source.Clip(v.Str(), longest))
	case kind == value.KindMeasure:
		return "a number with a unit"
	case v.IsNumber():
		digits := value.Buffer{Heap: h}
		digits.AddNumber(v)
		return "the number " + source.Clip(digits.Take(), longest)
	case kind == value.KindObject:
		return "an object"
	default:
		return "a " + kind.String()
	}
}
