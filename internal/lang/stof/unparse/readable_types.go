package unparse

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
)

// The readable export gives an object its type by a cast, so the type must be declared by then, and the cast must
// change nothing.

// templates returns the parts of closed types that shape o, which stands in a field of an object shaped by outer.
func (r *readable) templates(outer []*value.Object, field string, o *value.Object) (templates []*value.Object) {
	if o.Class() != nil {
		return nil
	}
	for _, template := range outer {
		if v, _ := template.Get(field); v.Object() != nil && o.Prototype() == nil {
			templates = append(templates, v.Object())
		}
	}
	for proto := o.Prototype(); proto != nil && proto.Class() != nil && proto.Class().Closed; proto = proto.Prototype() {
		r.h.Step(1)
		templates = append(templates, proto)
	}
	return templates
}

// isDeclared tells whether a type can be used at this point of the text.
func (r *readable) isDeclared(proto *value.Object) bool {
	return r.places[proto].closed || !r.inExport(proto)
}

// typesAreDeclared tells whether no type that t names comes later in the text, where that matters.
func (r *readable) typesAreDeclared(t *value.Type, b *block) bool {
	if t.Form == value.FormNamed && !b.inType {
		proto := r.FindType(r.m, t.Path, b.object)
		_, begun := r.places[proto]
		return proto != nil && (begun || !r.inExport(proto))
	}
	return !slices.ContainsFunc(t.Args, func(arg *value.Type) bool { return !r.typesAreDeclared(arg, b) })
}

// typeName returns what the text of scope calls the type of o, or "" if it has none.
func (r *readable) typeName(scope, o *value.Object) string {
	proto := o.Prototype()
	if proto == nil || proto.Dead() {
		return ""
	}
	class := proto.Class()
	r.require(r.survivesCast(o))
	if class == nil { // the default of a field, which the cast of the parent gives again
		r.require(o.Parent() != nil && o.Parent().Prototype() != nil)
		return ""
	}
	path := []string{class.Name}
	for above := proto.Parent(); r.FindType(r.m, path, scope) != proto; above = above.Parent() {
		name, named := "", false
		if above != nil {
			name, named = above.KnownName()
		}
		if !r.require(named && isIdentifier(name)) {
			return ""
		}
		path = slices.Insert(path, 0, name)
	}
	text := strings.Join(path, ".")
	t, err := r.ParseType(r.h, text)
	r.h.Release(128 * len(text))
	r.require(err == nil && t.Form == value.FormNamed && r.isDeclared(proto))
	return text
}

// survivesCast tells whether the cast that gives o its prototype again would neither add a field nor convert one.
func (r *readable) survivesCast(o *value.Object) bool {
	proto := o.Prototype()
	for declared := range proto.Members {
		r.h.Step(1)
		if declared.Func != nil || declared.Meta.Attributes().Has("type_ignore") || declared.Value.Object() != nil && declared.Value.Object().Class() != nil {
			continue
		}
		v, meta, present := o.Field(declared.Name)
		if !present || v.Object() != nil && v.Object().Dead() {
			return false
		}
		if class := proto.Class(); Withholds(meta) || class != nil && class.Closed { // which checks each assignment
			continue
		}
		t := r.ExactType(r.h, declared.Value)
		if declared.Meta != nil && declared.Meta.Type != nil {
			t = declared.Meta.Type
		}
		if t != nil && !mayPass(v, t) {
			return false
		}
	}
	return true
}

// mayPass tells whether v is of a kind that a cast to t leaves as it is.
func mayPass(v value.Value, t *value.Type) bool {
	switch t.Form {
	case value.FormKind:
		return v.In(t.Accepts) || v.Kind() == value.KindMeasure && v.Unit() == t.Unit
	case value.FormUnion:
		return slices.ContainsFunc(t.Args, func(member *value.Type) bool { return mayPass(v, member) })
	case value.FormTuple:
		return v.In(t.Accepts) || v.Kind() == value.KindTuple && slices.EqualFunc(v.List().Items(), t.Args, mayPass)
	case value.FormList:
		return v.In(t.Accepts) || v.IsList()
	case value.FormSignature:
		return v.In(t.Accepts) || v.Func() != nil
	default:
		return v.In(t.Accepts) || v.Object() != nil
	}
}
