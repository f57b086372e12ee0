package explain

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"weak"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// How a read finds the origin of its field.

// reader returns the evaluation that a read counts for, or nil.
func (l *Load) reader(m *vm.Machine, v value.Value) *evaluation {
	open := l.open.unwind(m, math.MaxInt)
	if len(open) == 0 || open[len(open)-1].thing.settled {
		return nil
	}
	e := open[len(open)-1].thing
	if v.Object() != nil {
		e.origin.meet(weak.Make(v.Object()))
	}
	return e
}

func (e *evaluation) add(r *read, v value.Value) {
	r.object, e.latest = weak.Make(v.Object()), r
	e.origin.addRead(r)
	e.direct.addRead(r)
}

// Read implements instrument.OriginObserver.
func (l *Load) Read(m *vm.Machine, holder, key, v value.Value) {
	o, name, v := m.Content(holder).Object(), m.Content(key), m.Content(v)
	e := l.reader(m, v)
	if e == nil || o == nil || !name.IsStr() || v.Func() != nil {
		return
	}
	if _, isField := o.Get(name.Str()); !isField {
		return
	}
	if len(e.direct.reads) == mostReads && l.origins[fieldOf(o, name.Str())] == nil {
		e.origin.omitted++ // finding its origin may take a search
		return
	}
	shown := l.summarize(&m.Heap, v)
	r := &read{field: fieldOf(o, strings.Clone(name.Str())), origin: l.find(&m.Heap, o, name.Str(), shown, 0), value: shown}
	if e.latest != nil && e.latest.object == r.holder && e.latest.depth() < farthest {
		r.via = e.latest
	}
	if r.origin == nil && r.via != nil {
		r.origin = cmp.Or(l.among(r.via.origin, r.name, shown), r.via.origin.part(value.Path{value.Str(r.name)}, shown))
	}
	if r.origin != nil {
		e.add(r, v)
	}
}

// ReadVariable implements instrument.OriginObserver.
func (l *Load) ReadVariable(m *vm.Machine, variable *instrument.Variable, v value.Value) {
	e, from := l.reader(m, v), l.variables[variable]
	if e == nil || from == nil || v.Func() != nil {
		return
	}
	if shown := l.summarize(&m.Heap, v); shown.mayBe(from.value) || shown.class == collectionClass { // or a recursion has set it again
		e.add(&read{origin: from, value: shown}, v)
	}
}

// find returns the origin of a field that holds v, or nil if nothing in the files or the overrides has given it.
func (l *Load) find(h *value.Heap, holder *value.Object, name string, v summary, depth int) *origin {
	key := fieldOf(holder, name)
	if known := l.origins[key]; known != nil || depth > deepestMerge {
		return known
	}
	found := l.infer(h, holder, name, v, depth)
	if found != nil && l.hasRoom(found) {
		key.name = strings.Clone(name)
		l.keep(h, found)
		l.origins[key] = found
	}
	return found
}

// infer is find for a field that no definition has set itself: an override's, a default, or a part of a copy.
func (l *Load) infer(h *value.Heap, holder *value.Object, name string, v summary, depth int) *origin {
	fallback := l.defaultOf(h, holder, name)
	if node := l.layer.Override(holder, name); node.IsLeaf() {
		return overrideOf(node, v, fallback)
	}
	var around, aroundDefault *origin
	steps := host.StepsTo(h, holder)
	if steps != nil {
		held, _ := holder.Parent().Get(steps[0].Str())
		around = l.find(h, holder.Parent(), steps[0].Str(), l.summarize(h, held), depth+1)
		aroundDefault = l.defaultOf(h, holder.Parent(), steps[0].Str())
	}
	if around == nil || around.override == nil {
		if found := l.amongAny([]*origin{around, aroundDefault}, name, v); found != nil && len(steps) == 1 {
			return found
		}
		if found := l.amongAny(l.running(), name, v); found != nil && around == nil {
			return found
		}
		if fallback != nil && v.mayBe(fallback.value) {
			return fallback
		}
	}
	switch {
	case around == nil && holder.IsRoot():
		return &origin{value: v} // a compiled file has it, or a library function has made it
	case around == nil:
		return nil
	}
	return around.part(append(steps[1:], value.Str(name)), v)
}

// amongAny is among for several origins, of which some may be nil.
func (l *Load) amongAny(origins []*origin, name string, v summary) *origin {
	for _, from := range origins {
		if found := l.among(from, name, v); found != nil {
			return found
		}
	}
	return nil
}

// running returns the origins of the values that are being stored, which may be becoming instances that no field holds yet.
func (l *Load) running() (origins []*origin) {
	open := l.open.tasks[l.machine.Task()]
	for _, e := range slices.Backward(open[max(len(open)-farthest, 0):]) {
		if e.thing.settled {
			origins = append(origins, e.thing.origin)
		}
	}
	return origins
}

// defaultOf returns the origin of a field in the type of an object, or nil.
func (l *Load) defaultOf(h *value.Heap, o *value.Object, name string) *origin {
	for proto := o.Prototype(); proto != nil; proto = proto.Prototype() {
		h.Step(1)
		if found := l.origins[fieldOf(proto, name)]; found != nil {
			return found
		}
	}
	return nil
}
