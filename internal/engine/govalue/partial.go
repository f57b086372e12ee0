package govalue

import (
	"reflect"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// A function that does nothing with an argument but read some of its fields cannot tell whether the others are there, so
// only those are converted. Whenever that is not plainly so, as when a field is missing and an error would suggest
// another, the functions here give up, and the argument is converted whole.

// selection is how to convert the fields that some code reads from an object.
type selection struct {
	reads *vm.Fields
	shape *value.Shape
	below []*selection // nil where the value is used whole

	// For the struct type that came last, members holds each name's field. It is nil if that type must be converted whole.
	structType reflect.Type
	members    []member
}

// member is a field of a struct. Plain is its kind if its type has no methods and its tag no options, and otherwise Invalid.
type member struct {
	*field
	plain reflect.Kind
}

func newSelection(reads *vm.Fields) *selection {
	if reads == nil {
		return nil
	}
	s := &selection{reads: reads, shape: value.NewShape(reads.Names, nil)}
	for _, below := range reads.Below {
		s.below = append(s.below, newSelection(below))
	}
	return s
}

// selectionFor returns the selection for a parameter, or nil if its argument is to be converted whole.
func (im *Importer) selectionFor(reads *vm.Fields) *selection {
	const mostNames, mostSelections = 32, 256
	if im.latest != nil && im.latest.reads == reads {
		return im.latest
	}
	if reads == nil || len(reads.Names) == 0 || len(reads.Names) > mostNames {
		return nil
	}
	if im.selections[reads] == nil {
		if im.selections == nil || len(im.selections) >= mostSelections {
			im.selections = make(map[*vm.Fields]*selection)
		}
		im.selections[reads] = newSelection(reads)
	}
	im.latest = im.selections[reads]
	return im.latest
}

// part converts x, as far as s reads it if that is not nil.
func (im *Importer) part(x any, s *selection, depth int) (value.Value, *fault) {
	if s != nil && depth < im.Heap.Limits.Nesting && s.shape.Shared() {
		var o *value.Object
		if m, isMap := x.(map[string]any); isMap {
			o = im.someKeys(m, s, depth)
		} else {
			o = im.someFields(reflect.ValueOf(x), s, depth)
		}
		if o != nil {
			return o.Value(), nil
		}
	}
	return im.convert(x, depth)
}

// someKeys converts a part of a map, or gives nil.
func (im *Importer) someKeys(m map[string]any, s *selection, depth int) *value.Object {
	im.Heap.Step(1 + len(s.below))
	o := im.batch.NewShaped(im.Heap, s.shape)
	for i, name := range s.reads.Names {
		x, found := m[name]
		if !found {
			return nil
		}
		var f *fault
		switch typed := x.(type) {
		case string:
			*o.Slot(int32(i)), f = im.text(typed)
		case int:
			*o.Slot(int32(i)) = value.Int(int64(typed))
		case float64:
			*o.Slot(int32(i)) = value.Float(typed)
		case bool:
			*o.Slot(int32(i)) = value.Bool(typed)
		default:
			*o.Slot(int32(i)), f = im.part(x, s.below[i], depth+1)
		}
		if f != nil {
			return nil
		}
	}
	return o
}

// someFields converts a part of a struct, or of one that v points to, or gives nil.
func (im *Importer) someFields(v reflect.Value, s *selection, depth int) *value.Object {
	if v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	if v.Kind() != reflect.Struct || depth >= im.Heap.Limits.Nesting {
		return nil
	}
	if t := v.Type(); t != s.structType {
		s.structType, s.members = t, membersOf(t, s.reads.Names)
	}
	if s.members == nil {
		return nil
	}
	im.Heap.Step(1 + len(s.members))
	o := im.batch.NewShaped(im.Heap, s.shape)
	for i, m := range s.members {
		converted, ok := im.member(v, m, s.below[i], depth+1)
		if !ok {
			return nil
		}
		*o.Slot(int32(i)) = converted
	}
	return o
}

func (im *Importer) member(holder reflect.Value, m member, below *selection, depth int) (converted value.Value, ok bool) {
	v, err := holder.FieldByIndexErr(m.index)
	if err != nil {
		return converted, false
	}
	var f *fault
	switch m.plain {
	case reflect.String:
		converted, f = im.text(v.String())
	case reflect.Int, reflect.Int32, reflect.Int64:
		converted = value.Int(v.Int())
	case reflect.Float64:
		converted = value.Float(v.Float())
	case reflect.Bool:
		converted = value.Bool(v.Bool())
	default:
		if !im.Strict && m.omits(v) {
			return converted, false
		}
		if below != nil && below.shape.Shared() {
			if o := im.someFields(v, below, depth); o != nil {
				return o.Value(), true
			}
		}
		converted, f = im.reflected(v, depth)
	}
	return converted, f == nil
}

// membersOf finds the fields of some names, or gives nil if one is missing or the type is not simply its fields.
func membersOf(t reflect.Type, names []string) (members []member) {
	if hasOwnForm(t) {
		return nil
	}
	l := layoutOf(t)
	for _, name := range names {
		f := l.byName[name]
		if f == nil || f.quoted {
			return nil
		}
		m := member{field: f}
		if declared := t.FieldByIndex(f.index).Type; !hasOwnForm(declared) && !f.omitEmpty && !f.omitZero {
			m.plain = declared.Kind()
		}
		members = append(members, m)
	}
	return members
}
