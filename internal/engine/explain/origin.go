package explain

import (
	"slices"
	"strings"
	"weak"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/host"
)

// field names one field of an object, which it does not keep alive.
type field struct {
	holder weak.Pointer[value.Object]
	name   string
}

func fieldOf(o *value.Object, name string) field { return field{weak.Make(o), name} }

// origin is what gave a field its value: a definition in code, a part of some data, or an override.
type origin struct {
	field
	// At is the name and text the value, for a definition in code.
	at, text source.Location
	computed bool
	// source finds the text of data, and path is the part of it that this is.
	source host.Source
	path   value.Path
	// override is set if this is one, and overrides if some apply to the parts of the value.
	override, overrides *host.Override
	// whole is set if this is only known to be a part of a value that was computed.
	whole *origin

	// items is set if the value is written as a list, and holds the origins of those that are computed.
	items map[int]*origin

	// began orders the definitions by their starts. It is zero for any other origin, and for the default of an instance.
	began int

	value    summary
	reads    []*read
	omitted  int // reads beyond mostReads
	replaces *origin
	// met holds the latest objects that the definition has made or read. A copy of an object has no origins of its own,
	// so its fields are looked for in these.
	met []weak.Pointer[value.Object]
}

// read is a field as a definition found it.
type read struct {
	field
	origin *origin
	value  summary
	// object is the value, if that is one, and via the read that has just given the holder, or nil.
	object weak.Pointer[value.Object]
	via    *read
}

// Bounds on one origin, and what is charged for it.
const (
	mostReads  = 40
	mostMet    = 16
	originSize = 640
	readSize   = 192
)

func (r *read) repeats(known *read) bool {
	return known.field == r.field && (known.origin == r.origin || r.via != nil && known.value == r.value)
}

func (r *read) depth() int {
	if r.via == nil {
		return 0
	}
	return 1 + r.via.depth()
}

// addRead notes a read, unless the origin has it. What the definition has itself made adds nothing to its other reads.
func (o *origin) addRead(r *read) {
	switch {
	case o.began > 0 && r.origin.began > o.began, slices.ContainsFunc(o.reads, r.repeats):
	case len(o.reads) == mostReads:
		o.omitted++
	default:
		o.reads = append(o.reads, r)
	}
}

// isSameText tells whether two origins are one piece of code or data, which has been met twice.
func (o *origin) isSameText(other *origin) bool {
	return o.at.File != nil && o.at == other.at && slices.EqualFunc(o.path, other.path, func(a, b value.Value) bool {
		return value.Same(a, b) || a.IsStr() && a.Str() == b.Str()
	})
}

func (o *origin) size() int {
	return originSize + readSize*len(o.reads) + value.Size*len(o.path) + len(o.name)
}

func (o *origin) meet(object weak.Pointer[value.Object]) {
	o.met = slices.DeleteFunc(o.met, func(known weak.Pointer[value.Object]) bool { return known == object })
	o.met = append(slices.Delete(o.met, 0, max(len(o.met)+1-mostMet, 0)), object)
}

// part returns the origin of what lies at some steps inside the value, from what o itself knows.
func (o *origin) part(steps value.Path, v summary) *origin {
	for _, step := range steps {
		var node *host.Override
		if step.IsInt() {
			node = o.overrides.Item(int(step.Int()))
		} else {
			node = o.overrides.Field(step.Str())
		}
		o = o.written(step)
		o.overrides = node
		if node.IsLeaf() {
			o = overrideOf(node, summary{}, o)
		}
	}
	if o.value.class == unknownClass {
		o.value = v
	}
	return o
}

// written returns a new origin for one part of the value as it is written, before any override.
func (o *origin) written(step value.Value) *origin {
	if item := o.items[int(step.Int())]; item != nil && step.IsInt() {
		return new(*item)
	}
	made := &origin{at: o.at, source: o.source, path: append(slices.Clip(o.path), step), override: o.override, whole: o.whole}
	if o.computed && o.items == nil {
		made.whole = o
	}
	return made
}

func overrideOf(node *host.Override, v summary, replaced *origin) *origin {
	return &origin{source: node.Source, path: node.Path, override: node, overrides: node, value: v, replaces: replaced}
}

// summary is as much of a value as it takes to show it, and to know it again.
type summary struct {
	text   string
	class  class
	number float64 // or the length of a collection
}

// class groups the kinds that a conversion or a copy moves between without changing what a value is.
type class uint8

const (
	unknownClass class = iota
	numberClass
	measureClass
	objectClass
	collectionClass
	otherClass
	textClass
)

func (l *Load) summarize(h *value.Heap, v value.Value) summary {
	v = h.Content(v)
	s := summary{text: show(h, l.dialect(), v, shortValue), class: otherClass}
	switch {
	case v.Kind() == value.KindMeasure:
		s.class = measureClass
	case v.IsNumber():
		s.class, s.number = numberClass, v.ToFloat()
	case v.Object() != nil:
		s.class = objectClass
	case v.List() != nil:
		s.class, s.number = collectionClass, float64(v.List().Len())
	case v.Map() != nil:
		s.class, s.number = collectionClass, float64(v.Map().Len())
	case v.IsStr():
		s.class, s.number = textClass, float64(len(v.Str()))
	case v.Kind() == value.KindBlob: // as a symbol of ASC is, until it leaves its file
		s.class, s.text = textClass, show(h, l.dialect(), value.Str(strings.ToValidUTF8(source.Clip(v.Str(), shortValue), "")), shortValue)
		s.number = float64(len(v.Str()))
	}
	return s
}

// mayBe tells whether a value may be the one that was summarized as earlier, after a copy or a change of its unit.
func (s summary) mayBe(earlier summary) bool {
	switch {
	case s.text == earlier.text && s.number == earlier.number:
		return true
	case s.class == measureClass:
		return earlier.class == measureClass || earlier.class == numberClass
	}
	return s.class == earlier.class && s.class < otherClass && s.number == earlier.number
}

// changedFrom tells whether no conversion to a declared type can have made the value of the earlier one.
func (s summary) changedFrom(earlier summary) bool {
	return s.class == earlier.class && !s.mayBe(earlier)
}
