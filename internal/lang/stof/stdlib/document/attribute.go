package document

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// attributeFunctions change the attributes of objects, fields and functions.
func attributeFunctions() []library.Function {
	return []library.Function{
		{Current: "Obj.set_attribute", Params: "obj: obj, name: str, value = null, path?: str", Result: "bool", Fn: onLiving(annotating(withAttribute)),
			Effect: changes, Doc: "Adds or replaces an attribute of the object, or of what a path names. False if that is nothing."},
		{Current: "Obj.remove_attribute", Params: "obj: obj, name: str, path?: str", Result: "bool", Fn: onLiving(annotating(withoutAttribute)),
			Effect: changes, Doc: "Removes an attribute of the object, or of what a path names. Tells whether it was there."},
		{Current: "Fn.set_attribute", Params: "func: fn, name: str, value = null", Result: "bool", Fn: annotatingFunction(withAttribute),
			Effect: changes, Doc: "Adds or replaces an attribute. False if the function has been dropped."},
		{Current: "Fn.remove_attribute", Params: "func: fn, name: str", Result: "bool", Fn: annotatingFunction(withoutAttribute),
			Effect: changes, Doc: "Removes an attribute. Tells whether it was there."},
	}
}

// attributeEdit returns a changed copy of attrs, and the result of the call. Its arguments start with the name.
type attributeEdit func(h *value.Heap, attrs value.Attrs, args []value.Value) (_ value.Attrs, done bool)

// copyAttributes returns a copy with room for one more, and the index of the name in it or -1.
func copyAttributes(h *value.Heap, attrs value.Attrs, name string) (value.Attrs, int) {
	h.Step((1 + len(attrs)) * (1 + len(name)/32))
	h.Charge(32 * (1 + len(attrs)))
	index := slices.IndexFunc(attrs, func(a value.Attr) bool { return a.Name == name })
	return append(make(value.Attrs, 0, len(attrs)+1), attrs...), index
}

func withAttribute(h *value.Heap, attrs value.Attrs, args []value.Value) (value.Attrs, bool) {
	attrs, i := copyAttributes(h, attrs, args[0].Str())
	if i < 0 {
		return append(attrs, value.Attr{Name: args[0].Str(), Value: args[1]}), true
	}
	attrs[i].Value = args[1]
	return attrs, true
}

func withoutAttribute(h *value.Heap, attrs value.Attrs, args []value.Value) (value.Attrs, bool) {
	attrs, i := copyAttributes(h, attrs, args[0].Str())
	if i < 0 {
		return attrs, false
	}
	return slices.Delete(attrs, i, i+1), true
}

// annotating makes a method that edits what Obj.attributes reads for the path in its last argument. An edit that
// changes nothing is stored too, so that a seal refuses it.
func annotating(edit attributeEdit) objectFunc {
	return func(m *vm.Machine, o *value.Object, args []value.Value) (value.Value, error) {
		h, d := &m.Heap, rules.Of(m)
		if path := args[len(args)-1]; !path.IsVoid() {
			at := find(m, o, path.Str())
			if _, meta, isField := at.field(); isField {
				attrs, done := edit(h, meta.Attributes(), args)
				at.holder.SetMeta(h, at.name, annotated(m, meta, attrs))
				return value.Bool(done), nil
			}
			if f := at.function(); f != nil {
				return annotateFunction(m, f, edit, args), nil
			}
			o = d.Step(m, at.holder, at.name)
		}
		if o == nil {
			return value.Bool(false), nil
		}
		attrs, done := edit(h, o.Attrs(), args)
		o.SetAttrs(h, attrs)
		return value.Bool(done), nil
	}
}

func annotatingFunction(edit attributeEdit) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return annotateFunction(m, args[0].Func(), edit, args[1:]), nil
	}
}

func annotateFunction(m *vm.Machine, f *value.Func, edit attributeEdit, args []value.Value) value.Value {
	if f.Dead() {
		return value.Bool(false)
	}
	attrs, done := edit(&m.Heap, attributesOf(f), args)
	f.Annotate(&m.Heap, annotated(m, f.Meta(), attrs))
	m.Epoch++ // a call site may have cached that the function has no attributes
	return value.Bool(done)
}

// annotated returns a member's Meta, which may be nil, with other attributes. What those do not decide is kept.
func annotated(m *vm.Machine, old *value.Meta, attrs value.Attrs) *value.Meta {
	meta := rules.Of(m).NewMeta(&m.Heap, attrs, nil, false)
	if old == nil {
		return meta
	}
	if meta == nil {
		meta = new(value.Meta)
	}
	m.Charge(64)
	kept := *old
	kept.Attrs, kept.Readonly, kept.Private, kept.Hidden, kept.KeepsSelf = attrs, meta.Readonly, meta.Private, meta.Hidden, meta.KeepsSelf
	return &kept
}
