package govalue

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"example.com/weft/internal/core/value"
)

// field is a field of a struct, or of one that it embeds.
type field struct {
	name                        string
	index                       []int
	tagged                      bool
	omitEmpty, omitZero, quoted bool
}

// layout is how a struct type appears as an object.
type layout struct {
	fields []field
	byName map[string]*field
	shape  *value.Shape // of all the fields
}

// layouts only remembers what follows from a type.
var layouts sync.Map

func layoutOf(t reflect.Type) *layout {
	if known, ok := layouts.Load(t); ok {
		return known.(*layout)
	}
	l := &layout{fields: visibleFields(t), byName: make(map[string]*field)}
	names := make([]string, len(l.fields))
	for i := range l.fields {
		names[i] = l.fields[i].name
		l.byName[names[i]] = &l.fields[i]
	}
	l.shape = value.NewShape(names, nil)
	known, _ := layouts.LoadOrStore(t, l)
	return known.(*layout)
}

// find returns the field of that name or, failing that, the first that differs only in case.
func (l *layout) find(name string) *field {
	if f := l.byName[name]; f != nil {
		return f
	}
	if i := slices.IndexFunc(l.fields, func(f field) bool { return strings.EqualFold(f.name, name) }); i >= 0 {
		return &l.fields[i]
	}
	return nil
}

// visibleFields keeps, of the fields that share a name, the one that outranks all the others.
func visibleFields(t reflect.Type) (visible []field) {
	all := collectFields(t, nil, []reflect.Type{t})
	for _, f := range all {
		hidden := slices.ContainsFunc(all, func(rival field) bool {
			if rival.name != f.name || slices.Equal(rival.index, f.index) {
				return false
			}
			return len(rival.index) < len(f.index) || len(rival.index) == len(f.index) && (rival.tagged || !f.tagged)
		})
		if !hidden {
			visible = append(visible, f)
		}
	}
	return visible
}

func collectFields(t reflect.Type, index []int, open []reflect.Type) (fields []field) {
	for i := range t.NumField() {
		declared, here := t.Field(i), append(slices.Clip(index), i)
		tag, inner := declared.Tag.Get("json"), declared.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		name, rest, _ := strings.Cut(strings.ToValidUTF8(tag, "\uFFFD"), ",")
		options, embeds := strings.Split(rest, ","), declared.Anonymous && inner.Kind() == reflect.Struct
		switch {
		case tag == "-" || !declared.IsExported() && !embeds:
		case embeds && name == "":
			if !slices.Contains(open, inner) {
				fields = append(fields, collectFields(inner, here, append(slices.Clip(open), inner))...)
			}
		default:
			f := field{
				name: name, index: here, tagged: name != "",
				omitEmpty: slices.Contains(options, "omitempty"), omitZero: slices.Contains(options, "omitzero"),
				quoted: slices.Contains(options, "string") && (inner.Kind() <= reflect.Float64 || inner.Kind() == reflect.String),
			}
			if !f.tagged {
				f.name = declared.Name
			}
			fields = append(fields, f)
		}
	}
	return fields
}

// omits tells whether the field's tag leaves out v.
func (f *field) omits(v reflect.Value) bool {
	if f.omitZero {
		if v.IsZero() {
			return true
		}
		if zeroer, ok := methods[interface{ IsZero() bool }](v); ok && zeroer.IsZero() {
			return true
		}
	}
	if !f.omitEmpty {
		return false
	}
	switch v.Kind() {
	case reflect.Array, reflect.Map, reflect.Slice:
		return v.Len() == 0
	default:
		return v.Kind() != reflect.Struct && v.IsZero()
	}
}

// methods returns v as an I, through its address if need be.
func methods[I any](v reflect.Value) (i I, ok bool) {
	if v.CanAddr() && v.Kind() != reflect.Pointer {
		v = v.Addr()
	}
	if v.Type().NumMethod() == 0 || !v.CanInterface() || !v.Type().Implements(reflect.TypeFor[I]()) {
		return i, false
	}
	return reflect.TypeAssert[I](v)
}
