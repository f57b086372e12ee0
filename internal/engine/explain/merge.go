package explain

import (
	"slices"
	"weak"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// How the origins of written data follow it into the objects that it is copied to, or merged with.

// declare records o as the origin of a field of holder, to which it has given written.
func (l *Load) declare(h *value.Heap, holder *value.Object, o *origin, written value.Value, depth int) {
	held, exists := holder.Get(o.name)
	if !exists {
		return
	}
	o.holder, o.overrides = weak.Make(holder), l.layer.Override(holder, o.name)
	switch known := l.origins[o.field]; {
	case known == nil:
	case known.override != nil && known.override == o.overrides, known.isSameText(o):
		o.replaces = known.replaces
	case known.value.class != objectClass || o.value.class != objectClass:
		o.replaces = known
	}
	if o.replaces != nil && o.replaces.isSameText(o) {
		o.replaces = o.replaces.replaces
	}
	l.keep(h, o)
	if o.overrides.IsLeaf() {
		winner := overrideOf(o.overrides, l.summarize(h, held), o)
		winner.field = o.field
		l.keep(h, winner)
		l.origins[o.field] = winner
		return
	}
	l.origins[o.field] = o
	l.mergeParts(h, o, holder, h.Content(held), written, depth+1)
}

// spread records that the fields of an object, which is the value of from and may be nil, have gone into target.
func (l *Load) spread(h *value.Heap, from *origin, target, spread *value.Object) {
	if !from.computed || spread == nil {
		l.merge(h, from, target, spread, 0)
		return
	}
	for name, v := range spread.Fields {
		o := &origin{field: field{name: name}, at: from.at, text: from.text, computed: true, reads: from.reads, value: l.summarize(h, v)}
		if original := l.find(h, spread, name, o.value, 0); original != nil {
			o.reads = []*read{{field: fieldOf(spread, name), origin: original, value: o.value}}
		}
		l.declare(h, target, o, h.Content(v), 0)
	}
}

// deepestMerge is how far the origins of data are recorded field by field. Below that, each is found when it is read.
const deepestMerge = 32

// mergeParts is merge for any value of a field of holder, which has been copied or merged from written.
func (l *Load) mergeParts(h *value.Heap, from *origin, holder *value.Object, held, written value.Value, depth int) {
	if depth > deepestMerge || value.Same(held, written) {
		return
	}
	if o := held.Object(); o != nil && (o.Parent() == holder || o.Detached()) {
		l.merge(h, from, o, written.Object(), depth)
	}
	if held.List() == nil || written.List() == nil || held.List().Len() != written.List().Len() {
		return
	}
	for i, item := range held.List().Items() {
		h.Step(1)
		if l.bytes > l.spare {
			return // lists never merge, so the origins in a long one can be found when they are read
		}
		if item.Object() != nil || item.List() != nil {
			part := from.part(value.Path{value.Int(int64(i))}, summary{})
			if part.override == nil {
				l.mergeParts(h, part, holder, item, written.List().At(i), depth+1)
			}
		}
	}
}

// merge records that the fields of written, which is the value of from, have gone into target. Either may be nil.
func (l *Load) merge(h *value.Heap, from *origin, target, written *value.Object, depth int) {
	if target == nil || written == nil {
		return
	}
	for name, v := range written.Fields {
		h.Step(1)
		shown := l.summarize(h, v)
		o := l.origins[fieldOf(written, name)]
		if o == nil && (from.computed || from.at.File == nil) {
			o = l.among(from, name, shown)
		}
		if o == nil {
			o = from.written(value.Str(name))
			o.value = shown
		} else {
			if holder := o.holder.Value(); holder == nil || holder.Detached() {
				o.holder = weak.Make(target) // what has read it there has read this field
			}
			o = new(*o)
		}
		o.name = name
		l.declare(h, target, o, h.Content(v), depth)
	}
}

// among looks for the origin of a field in the objects that an origin has met. It returns nil if there is none.
func (l *Load) among(from *origin, name string, v summary) *origin {
	if from == nil {
		return nil
	}
	for _, object := range slices.Backward(from.met) {
		if o := l.origins[field{object, name}]; o != nil && v.mayBe(o.value) {
			return o
		}
	}
	return nil
}

// Absorbing is told that the value of a file is about to go into an object. What it returns is to be called afterwards.
// IsModule is set if the file is in a language, whose code has just given that value.
func (l *Load) Absorbing(m *vm.Machine, into, data *value.Object, from host.Source, isModule bool) (done func()) {
	h, file := &m.Heap, &origin{source: from}
	if layer := host.Of(m).Layer; layer != nil {
		l.layer = layer
	}
	result, original := l.result.origin, l.result.value
	written := h.Instantiate(data.Value()).Object()
	if isModule && result != nil {
		file.met = result.met
		if _, bare := data.Get(host.BareField); bare && original.Object() == nil {
			written = h.NewObject()
			written.Put(h, host.BareField, original)
		} else if original.Object() != nil {
			written = original.Object()
		}
	}
	l.result.origin, l.result.value = nil, written.Value()
	return func() {
		l.result.value = value.Void()
		for name := range written.Fields {
			if o := l.globals[global{from.Label, name}]; o != nil {
				o.field = fieldOf(written, name)
				l.origins[o.field] = o
			}
		}
		l.merge(h, file, into, written, 0)
	}
}
