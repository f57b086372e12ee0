package format

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/exact"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Plain lowers any value to plain data. The result shares every part that needed no change with v, so it is for
// reading only. Besides the kinds that Import gives, it may hold decimals, and fractions whose decimal expansion ends,
// since a float would round them. Object.Plain succeeds on each of its objects.
func Plain(h *value.Heap, v value.Value, c *Conventions) (plain value.Value, err error) {
	defer value.Recover(&err)
	l := lowering{h: h, c: c}
	return l.run(v), nil
}

// lowering is one run of Plain.
type lowering struct {
	trail
	h      *value.Heap
	c      *Conventions
	target *Format // nil if there is none

	open     []value.Value // the containers that path leads through
	room     int64         // bytes left for the output
	warnings int
}

// field is a field on its way into a new object.
type field struct {
	name  string
	value value.Value
}

const fieldSize = 2 * value.Size

func (l *lowering) run(v value.Value) value.Value {
	l.room = l.h.Available()
	return l.lower(v)
}

func (l *lowering) lower(v value.Value) value.Value {
	v = l.h.Content(v)
	if l.c.KeepNumbers && v.In(1<<value.KindMeasure|1<<value.KindRational) {
		return v
	}
	switch v.Kind() {
	case value.KindVoid:
		return value.Null()
	case value.KindNull, value.KindBool, value.KindInt, value.KindBigInt, value.KindDecimal, value.KindStr:
		return v
	case value.KindInt32:
		return value.Int(v.Int())
	case value.KindFloat:
		return l.float(v.Float(), l.c.BareFloats)
	case value.KindMeasure:
		if l.c.WarnUnits && l.target != nil {
			l.checkUnit(v)
		}
		return l.float(v.Float(), l.c.BareFloats || l.c.BareMeasures)
	case value.KindFloat32:
		// Widening the digits, and not the bits, keeps 0.1 from becoming 0.10000000149011612.
		f, _ := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'e', -1, 32), 64)
		return l.float(f, l.c.BareFloats)
	case value.KindRational:
		if exact.EndsInDecimal(l.h, v) {
			return v
		}
		return l.float(v.ToFloat(), l.c.BareFloats)
	case value.KindBlob:
		return l.blob(v)
	case value.KindVersion:
		return l.h.NewStr(v.Version().String())
	case value.KindPrompt:
		return value.Str(l.printed(v))
	case value.KindList, value.KindTuple, value.KindSet, value.KindMap, value.KindObject:
		return l.container(v)
	default:
		if !v.In(l.c.Nullify) {
			l.refuse("it is %s, which no data format can hold", describe(v))
		}
		return value.Null()
	}
}

func (l *lowering) printed(v value.Value) string {
	defer l.h.NestBy(value.Null(), len(l.open))()
	text := value.Buffer{Heap: l.h}
	l.c.print(&text, v)
	return text.Take()
}

func (l *lowering) float(f float64, bare bool) value.Value {
	switch {
	case !isFinite(f):
		return l.nonFinite(f)
	case !bare || f != math.Trunc(f) || math.Abs(f) >= 1e21 || f == 0 && math.Signbit(f):
		return value.Float(f)
	}
	return exact.FromWhole(l.h, f)
}

func isFinite(f float64) bool { return f-f == 0 }

func (l *lowering) nonFinite(f float64) value.Value {
	if l.c.NullNonFinite {
		return value.Null()
	}
	if l.c.SpellNonFinite && l.target != nil && (l.target.Finite || l.target.Untyped) {
		return value.Str(spellNonFinite(f))
	}
	if l.target == nil || !l.target.Finite {
		return value.Float(f)
	}
	what, format := "infinite", strings.ToUpper(l.target.Name)
	if math.IsNaN(f) {
		what = "NaN"
	}
	if l.c.StrictNumbers {
		l.refuse("it is %s, and %s has only finite numbers", what, format)
	}
	l.warn("", "%s is %s, which %s cannot hold, so it was written as null", l.path, what, format)
	return value.Null()
}

func spellNonFinite(f float64) string {
	switch {
	case f > 0:
		return "Infinity"
	case f < 0:
		return "-Infinity"
	}
	return "NaN"
}

// warn reports a loss at the current path, unless there have been many.
func (l *lowering) warn(hint, format string, args ...any) {
	l.warnings++
	if l.warnings > source.MaxErrors {
		return
	}
	e := source.Errorf(source.Warning, format, args...)
	e.Hint = hint
	if l.warnings == source.MaxErrors {
		e.Hint = "any more such numbers are not reported"
	}
	l.c.warn(l.locate(e))
}

func (l *lowering) blob(v value.Value) value.Value {
	if l.target == nil || l.target.Blobs && !l.c.BlobsAsLists {
		return v
	}
	list := l.h.NewList(len(v.Str()))
	for _, b := range value.Bytes(v.Str()) {
		l.h.Step(1)
		list.Push(l.h, value.Int(int64(b)))
	}
	return list.Value()
}

func (l *lowering) container(v value.Value) (plain value.Value) {
	if o := v.Object(); o != nil && o.Dead() {
		return value.Null()
	}
	// A walk that is caught in a cycle repeats itself, so in time it meets the container halfway up.
	depth := len(l.open)
	l.open = append(l.open, v)
	if depth > 0 && value.Same(v, l.open[depth/2]) || depth >= l.h.Limits.Nesting {
		value.Abort(l.tooDeep())
	}
	switch v.Kind() {
	case value.KindObject:
		plain = l.object(v.Object())
	case value.KindMap:
		plain = l.mapping(v.Map())
	case value.KindSet:
		plain = l.list(v.Map().Keys(l.h))
	default:
		plain = l.list(v.List())
	}
	l.open = l.open[:depth]
	return plain
}

func (l *lowering) tooDeep() *source.Error {
	seen := make(map[value.Value]bool)
	for depth, v := range l.open {
		if seen[v] {
			l.path = l.path[:depth]
			return l.locate(value.Cycle(l.path))
		}
		seen[v] = true
	}
	return l.locate(nestingError(l.h))
}

func nestingError(h *value.Heap) *source.Error {
	return value.Exceeded(source.NestingLimit, "nesting limit exceeded: the data is nested more than %d deep", h.Limits.Nesting)
}

// child lowers one part of a container. A shared value costs no memory here however often it is met, so what it
// will take as text is counted; otherwise a few lists that share each other could be walked for years.
func (l *lowering) child(step, v value.Value) value.Value {
	l.h.Step(1)
	l.room -= int64(2 + len(step.Str()) + len(v.Str()))
	if l.room < 0 {
		value.Abort(value.Exceeded(source.MemoryLimit, "memory limit exceeded: the value is too large to export"))
	}
	l.path = append(l.path, step)
	v = l.lower(v)
	l.leave()
	return v
}

func (l *lowering) list(list *value.List) value.Value {
	var changed *value.List
	for i, item := range list.Items() {
		plain := l.child(value.Int(int64(i)), item)
		if changed == nil && !value.Same(plain, item) {
			changed = l.h.NewList(list.Len())
			changed.Extend(l.h, list.Items()[:i]...)
		}
		if changed != nil {
			changed.Push(l.h, plain)
		}
	}
	if changed == nil {
		return list.Value()
	}
	return changed.Value()
}

func (l *lowering) object(o *value.Object) value.Value {
	names, _, unchanged := o.Plain()
	unchanged = unchanged && (!l.c.SortKeys || slices.IsSorted(names))
	var fields []field
	if !unchanged {
		fields = l.firstFields(o, 0)
	}
	for i := range o.Len() {
		name, v, meta := o.At(i)
		var plain value.Value
		omitted := meta != nil && meta.Hidden || l.omits(l.h.Content(v))
		if !omitted {
			plain = l.child(value.Str(name), v)
		}
		if unchanged && (omitted || !value.Same(plain, v)) {
			unchanged, fields = false, l.firstFields(o, i)
		}
		if !unchanged && !omitted {
			fields = append(fields, field{name, plain})
		}
	}
	if unchanged {
		return o.Value()
	}
	return l.build(fields)
}

func (l *lowering) omits(v value.Value) bool {
	return v.In(l.c.Omit) || v.Object() != nil && v.Object().Dead()
}

// firstFields returns the first n fields of o, with room for all.
func (l *lowering) firstFields(o *value.Object, n int) []field {
	l.h.ChargeEach(int64(o.Len()), fieldSize)
	fields := make([]field, n, o.Len())
	for i := range fields {
		fields[i].name, fields[i].value, _ = o.At(i)
	}
	return fields
}

func (l *lowering) mapping(m *value.Map) value.Value {
	l.h.ChargeEach(int64(m.Len()), fieldSize)
	fields := make([]field, 0, m.Len())
	for key, v := range m.All(l.h) {
		name := key.Str()
		if !key.IsStr() {
			name = l.printed(key)
		}
		fields = append(fields, field{name, l.child(value.Str(name), v)})
	}
	return l.build(fields)
}

// build makes an object, and takes back the charge for fields.
func (l *lowering) build(fields []field) value.Value {
	if l.c.SortKeys {
		sortFields(l.h, fields)
	}
	empty := value.Shaper{Heap: l.h}
	o := l.h.NewShaped(empty.Object(nil).Shape(), nil, len(fields))
	for i, f := range fields {
		l.h.Step(1)
		o.Put(l.h, f.name, f.value)
		if o.Len() == i {
			l.enterKey(f.name)
			l.refuse("two keys of the map have this same text")
		}
	}
	l.h.Release(cap(fields) * fieldSize)
	return o.Value()
}

func sortFields(h *value.Heap, fields []field) {
	slices.SortStableFunc(fields, func(a, b field) int {
		h.Step(1)
		return strings.Compare(a.name, b.name)
	})
}
