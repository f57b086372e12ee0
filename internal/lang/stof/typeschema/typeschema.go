// Package typeschema describes a type of the strict edition as JSON Schema 2020-12.
//
// It reads the loaded type, with its bases, and runs nothing. Each type that a field names goes into $defs once. The schema
// describes data in its plain form: it does not offer the text that a cast would also take for a number or a bool.
package typeschema

import (
	"net/url"
	"slices"
	"strconv"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/diff"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// Comment returns the description of an object's field, or of the object itself if name is empty.
type Comment func(o *value.Object, name string) string

// Of returns the schema of a closed type, as detached data. What it cannot express is reported as a warning.
func Of(m *vm.Machine, d *rules.Dialect, proto *value.Object, comment Comment) value.Value {
	w := &writer{m: m, h: &m.Heap, dialect: d, comment: comment, refs: map[*value.Object]string{proto: "#"}, defs: m.NewObject()}
	top := w.object("$schema", value.Str("https://json-schema.org/draft/2020-12/schema"))
	w.describeType(top, proto)
	if w.defs.Len() > 0 {
		top.Put(w.h, "$defs", w.defs.Value())
	}
	return top.Value()
}

type writer struct {
	m       *vm.Machine
	h       *value.Heap
	dialect *rules.Dialect
	comment Comment
	refs    map[*value.Object]string // the address of each type's schema
	defs    *value.Object
}

func (w *writer) object(keyword string, v value.Value) *value.Object {
	o := w.h.NewObject()
	o.Put(w.h, keyword, v)
	return o
}

func (w *writer) warn(at source.Location, message string, args ...any) {
	e := source.Errorf(source.Warning, message, args...)
	e.At = at
	host.Of(w.m).Warning(e)
}

// describeType describes a type under some further defaults, and tells whether a field is still required.
func (w *writer) describeType(schema, proto *value.Object, defaults ...*value.Object) (required bool) {
	templates := append([]*value.Object{proto}, slices.Collect(w.dialect.Chain(w.h, proto))...)
	slices.Reverse(templates)
	schema.Put(w.h, "title", w.h.NewStr(proto.Class().Name))
	if doc := w.comment(proto, ""); doc != "" {
		schema.Put(w.h, "description", w.h.NewStr(doc))
	}
	required = w.describeObject(schema, slices.Concat(templates, defaults))
	if !slices.ContainsFunc(templates, func(o *value.Object) bool { return o.Attrs().Has("open") }) {
		schema.Put(w.h, "additionalProperties", value.Bool(false))
	}
	return required
}

// field is what a stack of templates says of one name.
type field struct {
	name, doc string
	declared  *value.Type
	scope     *value.Object // where the names in declared are looked up
	meta      *value.Meta   // of the last declaration, as is value
	value     value.Value
	rules     []value.Value
	objects   []*value.Object // the defaults that are objects, which merge
}

// fields lays each template over those before it.
func (w *writer) fields(templates []*value.Object) (all []*field) {
	byName := make(map[string]*field)
	for _, o := range templates {
		for i := range o.Len() {
			w.h.Charge(128)
			name, v, meta := o.At(i)
			if v.Object() != nil && v.Object().Class() != nil || meta.Attributes().Has("type_ignore") {
				continue
			}
			if byName[name] == nil {
				byName[name] = &field{name: name}
				all = append(all, byName[name])
			}
			byName[name].declare(o, v, meta, w.comment(o, name))
		}
	}
	return all
}

func (f *field) declare(o *value.Object, v value.Value, meta *value.Meta, doc string) {
	f.value, f.meta = v, meta
	if doc != "" {
		f.doc = doc
	}
	if meta != nil && meta.Type != nil {
		f.declared, f.scope = meta.Type, o
	}
	if rule, _ := meta.Attributes().Get("schema"); rule.List() != nil {
		f.rules = append(f.rules, rule.List().Items()...)
	} else if !rule.IsEmpty() {
		f.rules = append(f.rules, rule)
	}
	if v.Object() == nil {
		f.objects = nil
	} else {
		f.objects = append(f.objects, v.Object())
	}
}

// describeObject tells whether the object has a required field.
func (w *writer) describeObject(schema *value.Object, templates []*value.Object) bool {
	defer w.h.Nest(schema.Value())()
	properties, required := w.h.NewObject(), w.h.NewList(0)
	for _, f := range w.fields(templates) {
		property, needed := w.describeField(f)
		properties.Put(w.h, f.name, property.Value())
		if needed {
			required.Push(w.h, value.Str(f.name))
		}
	}
	schema.Put(w.h, "type", value.Str("object"))
	schema.Put(w.h, "properties", properties.Value())
	if required.Len() > 0 {
		schema.Put(w.h, "required", required.Value())
	}
	return required.Len() > 0
}

func (w *writer) describeField(f *field) (schema *value.Object, required bool) {
	schema, required = w.h.NewObject(), f.meta != nil && f.meta.Required
	switch proto := w.typeOf(f); {
	case proto != nil && f.objects != nil:
		// The default gives some of the type's fields, so the data need not. A reference could not say that.
		required = w.describeType(schema, proto, f.objects...)
	case f.declared != nil:
		schema = w.typeSchema(f.declared, f.scope)
		if !f.meta.Abstract() && f.value.IsNull() && !f.declared.NotNull {
			schema = w.orNull(schema)
		}
	case f.objects != nil:
		required = w.describeObject(schema, f.objects)
	}
	if f.doc != "" {
		schema.Put(w.h, "description", w.h.NewStr(f.doc))
	}
	if !f.meta.Abstract() && f.objects == nil {
		if literal, err := format.Plain(w.h, f.value, format.Host()); err == nil {
			schema.Put(w.h, "default", literal)
		}
	}
	for _, rule := range f.rules {
		w.addRule(schema, f, rule)
	}
	return schema, required
}

// typeOf returns the closed type that a field is declared with, or nil.
func (w *writer) typeOf(f *field) *value.Object {
	if f.declared == nil || f.declared.Form != value.FormNamed {
		return nil
	}
	return w.closedType(f.declared, f.scope)
}

func (w *writer) closedType(t *value.Type, scope *value.Object) *value.Object {
	if proto := w.dialect.FindType(w.m, t.Path, scope); proto != nil && proto.Class().Closed {
		return proto
	}
	return nil
}

func (w *writer) orNull(schema *value.Object) *value.Object {
	null := value.Str("null")
	switch name, _ := schema.Get("type"); {
	case schema.Len() == 0:
		return schema
	case name.IsStr():
		schema.Put(w.h, "type", w.h.ListOf(name, null).Value())
		return schema
	}
	return w.object("anyOf", w.h.ListOf(schema.Value(), w.object("type", null).Value()).Value())
}

func (w *writer) typeSchemas(types []*value.Type, scope *value.Object) value.Value {
	list := w.h.NewList(len(types))
	for _, t := range types {
		list.Push(w.h, w.typeSchema(t, scope).Value())
	}
	return list.Value()
}

func (w *writer) typeSchema(t *value.Type, scope *value.Object) *value.Object {
	schema := w.h.NewObject()
	switch t.Form {
	case value.FormKind:
		return w.kindSchema(t)
	case value.FormNamed:
		if proto := w.closedType(t, scope); proto != nil {
			return w.object("$ref", w.h.NewStr(w.reference(proto)))
		}
		schema.Put(w.h, "type", value.Str("object"))
	case value.FormUnion:
		schema.Put(w.h, "anyOf", w.typeSchemas(t.Args, scope))
	case value.FormList:
		schema.Put(w.h, "type", value.Str("array"))
		schema.Put(w.h, "items", w.typeSchema(t.Args[0], scope).Value())
	case value.FormTuple:
		schema.Put(w.h, "type", value.Str("array"))
		schema.Put(w.h, "prefixItems", w.typeSchemas(t.Args, scope))
		schema.Put(w.h, "minItems", value.Int(int64(len(t.Args))))
		schema.Put(w.h, "items", value.Bool(false))
	default:
	}
	return schema
}

func (w *writer) kindSchema(t *value.Type) *value.Object {
	named := func(name string) *value.Object { return w.object("type", value.Str(name)) }
	switch t.Kind {
	case value.KindNull:
		return named("null")
	case value.KindBool:
		return named("boolean")
	case value.KindInt:
		return named("integer")
	case value.KindFloat:
		return named("number")
	case value.KindMeasure, value.KindDecimal: // text is how data writes a unit, and keeps trailing zeros
		return w.object("type", w.h.ListOf(value.Str("number"), value.Str("string")).Value())
	case value.KindStr, value.KindVersion, value.KindPrompt:
		return named("string")
	case value.KindList, value.KindTuple:
		return named("array")
	case value.KindSet:
		schema := named("array")
		schema.Put(w.h, "uniqueItems", value.Bool(true))
		return schema
	case value.KindObject, value.KindMap:
		return named("object")
	default:
		return w.h.NewObject()
	}
}

// reference returns the address of a type's schema, which it writes when it first meets the type.
func (w *writer) reference(proto *value.Object) string {
	if w.refs[proto] == "" {
		name := proto.Class().Name
		if _, taken := w.defs.Get(name); taken {
			name += strconv.Itoa(w.defs.Len())
		}
		w.refs[proto] = "#" + (&url.URL{Fragment: diff.Pointer(value.Path{value.Str("$defs"), value.Str(name)})}).EscapedFragment()
		schema := w.h.NewObject()
		w.defs.Put(w.h, name, schema.Value())
		w.describeType(schema, proto)
	}
	return w.refs[proto]
}
