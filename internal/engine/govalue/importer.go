package govalue

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Importer makes detached data of Go values, charged to one heap.
type Importer struct {
	Heap *value.Heap
	// Strict is set for code to which a missing field, null or text for a time would be an error. A time is then a number of
	// milliseconds, no tag leaves a field out, and a nil slice or map is an empty one.
	Strict bool
	// shapes holds that of the latest map, by its depth and length. A map that has those keys needs no sorting.
	shapes *[4][8]*value.Shape
	batch  value.Batch
	// selections holds what each function that has been called reads of an argument, and latest the last one used.
	selections map[*vm.Fields]*selection
	latest     *selection
}

// identity tells Go containers apart, to find a cycle.
type identity struct {
	address uintptr
	length  int
	t       reflect.Type
}

func identify(v reflect.Value) identity {
	switch {
	case v.Kind() == reflect.Map || v.Kind() == reflect.Slice:
		return identity{v.Pointer(), v.Len(), v.Type()}
	case v.CanAddr():
		return identity{v.UnsafeAddr(), 0, v.Type()}
	}
	return identity{}
}

// Import converts x. What names it in an error, and may be empty. A spent budget aborts.
func (im *Importer) Import(x any, what string) (value.Value, error) {
	v, f := im.convert(x, 0)
	if f != nil {
		return value.Void(), f.report("convert", what)
	}
	return v, nil
}

// Arguments converts as much of the arguments of a call as the parameters read, and appends them to list. Done must
// follow the call.
func (im *Importer) Arguments(list []value.Value, args []any, params []vm.Param) ([]value.Value, error) {
	im.batch.Begin(im.Heap)
	for i, x := range args {
		var s *selection
		if i < len(params) {
			s = im.selectionFor(params[i].Reads)
		}
		v, f := im.part(x, s, 0)
		if f != nil {
			return nil, f.report("convert", "argument "+strconv.Itoa(i+1))
		}
		list = append(list, v)
	}
	return list, nil
}

// Done follows a call. If nothing refers to its arguments any more, reuse keeps their memory for the next.
func (im *Importer) Done(reuse bool) { im.batch.End(reuse) }

// convert takes the types that requests are usually made of without reflection.
func (im *Importer) convert(x any, depth int) (value.Value, *fault) {
	switch typed := x.(type) {
	case nil:
		return value.Null(), nil
	case string:
		return im.text(typed)
	case int:
		return value.Int(int64(typed)), nil
	case int64:
		return value.Int(typed), nil
	case float64:
		return value.Float(typed), nil
	case bool:
		return value.Bool(typed), nil
	case map[string]any:
		return im.record(typed, depth)
	case []any:
		if typed != nil {
			return im.items(typed, depth)
		}
	case []string:
		if typed != nil {
			return im.list(len(typed), depth, reflect.Value{}, func(i int) (value.Value, *fault) { return im.text(typed[i]) })
		}
	}
	return im.reflected(reflect.ValueOf(x), depth)
}

func (im *Importer) text(s string) (value.Value, *fault) {
	im.Heap.Charge(len(s))
	if !value.IsASCII(s) && !utf8.ValidString(s) {
		return value.Void(), notText(s)
	}
	return value.Str(s), nil
}

func notText(s string) *fault {
	f := failf("%q is not valid UTF-8", source.Clip(s, 40))
	f.hint = "pass a []byte, or mend the text with strings.ToValidUTF8"
	return f
}

// enter pays for a container of n parts.
func (im *Importer) enter(n, depth int) *fault {
	im.Heap.Step(1 + n)
	if depth >= im.Heap.Limits.Nesting {
		return &fault{tooDeep: true}
	}
	return nil
}

func (im *Importer) list(n, depth int, of reflect.Value, item func(int) (value.Value, *fault)) (value.Value, *fault) {
	if f := im.enter(n, depth); f != nil {
		return value.Void(), f
	}
	list := im.batch.NewList(im.Heap, n)
	for i := range n {
		v, f := item(i)
		if f != nil {
			return v, f.at(value.Int(int64(i)), identify(of))
		}
		list.TryPush(v)
	}
	return list.Value(), nil
}

// items is list for the commonest kind.
func (im *Importer) items(items []any, depth int) (value.Value, *fault) {
	if f := im.enter(len(items), depth); f != nil {
		return value.Void(), f
	}
	list := im.batch.NewList(im.Heap, len(items))
	for i, x := range items {
		v, f := im.convert(x, depth+1)
		if f != nil {
			return v, f.at(value.Int(int64(i)), identify(reflect.ValueOf(items)))
		}
		list.TryPush(v)
	}
	return list.Value(), nil
}

func (im *Importer) record(m map[string]any, depth int) (value.Value, *fault) {
	if m == nil && !im.Strict {
		return value.Null(), nil
	}
	if f := im.enter(len(m), depth); f != nil {
		return value.Void(), f
	}
	if im.shapes == nil {
		im.shapes = new([4][8]*value.Shape)
	}
	var room [8]any
	known := &im.shapes[uint(depth)%uint(len(im.shapes))][uint(len(m))%uint(len(im.shapes[0]))]
	items, fits := valuesOf(m, *known, room[:0])
	var o *value.Object
	if fits {
		o = im.batch.NewShaped(im.Heap, *known)
	} else {
		var f *fault
		o, f = im.sortedObject(sortable(im.Heap, m))
		if f != nil {
			return value.Void(), f
		}
		items, _ = valuesOf(m, o.Shape(), room[:0])
		if o.Shape().Shared() {
			*known = o.Shape()
		}
	}
	for i, x := range items {
		v, f := im.convert(x, depth+1)
		if f != nil {
			return v, f.at(value.Str(o.Shape().Keys()[i]), identify(reflect.ValueOf(m)))
		}
		*o.Slot(int32(i)) = v
	}
	return o.Value(), nil
}

// valuesOf appends m's values in the order of a shape, and tells whether m has just the keys of that.
func valuesOf(m map[string]any, shape *value.Shape, values []any) ([]any, bool) {
	if shape == nil || len(shape.Keys()) != len(m) {
		return values, false
	}
	for _, key := range shape.Keys() {
		x, ok := m[key]
		if !ok {
			return values, false
		}
		values = append(values, x)
	}
	return values, true
}

func sortable(h *value.Heap, m map[string]any) []string {
	h.ChargeEach(int64(len(m)), 2*value.Size)
	keys := make([]string, 0, len(m))
	for key := range m {
		keys = append(keys, key)
	}
	return keys
}

// sortedObject makes an object that has the keys, in sorted order, and no values yet.
func (im *Importer) sortedObject(keys []string) (*value.Object, *fault) {
	slices.SortFunc(keys, func(a, b string) int {
		im.Heap.Step(1)
		return strings.Compare(a, b)
	})
	shaper := value.Shaper{Heap: im.Heap}
	for _, key := range keys {
		if _, f := im.text(key); f != nil {
			f.reason = "its key " + f.reason
			return nil, f
		}
		if _, fresh := shaper.Add(key); !fresh {
			return nil, failf("two of its keys have the text %q", source.Clip(key, 40))
		}
	}
	return shaper.Object(nil), nil
}
