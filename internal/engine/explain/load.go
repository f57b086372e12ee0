package explain

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"weak"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
)

// Load is the observer that records, while a document loads, where its fields come from.
type Load struct {
	machine *vm.Machine
	dialect func() *rules.Dialect
	layer   *host.Layer // of the overrides, which the document forgets once it is loaded
	open    nesting[*evaluation]
	bytes   int

	origins   map[field]*origin
	variables map[*instrument.Variable]*origin
	globals   map[global]*origin
	// result is the latest file that gave a value. The engine loads a copy of that.
	result struct {
		origin *origin
		value  value.Value
	}
	// spare is how many more bytes may go to the origins of what code makes, since a loop may make any amount.
	spare int
	began int // how many definitions have
}

type global struct{ file, name string }

// evaluation is a definition that is running.
type evaluation struct {
	*instrument.Definition
	origin *origin
	// direct holds the reads that are in no definition inside it, and so may have gone into a variable.
	direct origin
	latest *read
	parts  []*origin
	// settled is set once the value is known. What is read afterwards is read for a check.
	settled bool
}

// NewLoad returns an observer for a machine that is about to load. Values are shown as the dialect of the moment does.
func NewLoad(m *vm.Machine, dialect func() *rules.Dialect) *Load {
	const mostSpare = 128 << 20
	l := &Load{
		machine: m, dialect: dialect, spare: int(min(m.Available()/4, mostSpare)),
		origins: make(map[field]*origin), variables: make(map[*instrument.Variable]*origin), globals: make(map[global]*origin),
	}
	l.open.abandon = func(inner, outer *evaluation) { inner.tell(outer) }
	return l
}

// Trace implements value.Traceable.
func (l *Load) Trace(t *value.Tracer) {
	t.Bytes(l.bytes)
	t.Value(l.result.value)
	for _, open := range l.open.tasks {
		t.Bytes(len(open) * originSize)
	}
}

// keep charges for an origin that outlives its evaluation.
func (l *Load) keep(h *value.Heap, o *origin) {
	h.Charge(o.size())
	l.bytes += o.size()
}

// hasRoom takes an origin's size from what is spare, if there is enough.
func (l *Load) hasRoom(o *origin) bool {
	if o.size() > l.spare {
		return false
	}
	l.spare -= o.size()
	return true
}

// Open implements instrument.OriginObserver.
func (l *Load) Open(m *vm.Machine, d *instrument.Definition) {
	if layer := host.Of(m).Layer; layer != nil {
		l.layer = layer
	}
	open := l.open.unwind(m, d.Level)
	if d.Kind == instrument.Function && len(open) > 0 {
		return // its reads are those of the definition that has called it
	}
	m.Charge(originSize)
	e := &evaluation{Definition: d, origin: &origin{at: d.At, text: d.Text, computed: d.Computed}}
	if dialect := rules.ByRules(m.Rules()); dialect != nil && d.Kind != instrument.Assigned {
		e.origin.source.Locate = func(p value.Path) source.Location { return dialect.PlaceIn(&m.Heap, d.Text, p) }
	}
	l.began++
	e.origin.began, e.direct.began = l.began, l.began
	if d.IsList {
		e.origin.items = make(map[int]*origin)
	}
	if d.UsesVariables && d.Computed {
		e.inherit(m, open)
	}
	l.open.push(m, d.Level, e)
}

// farthest is how many of the evaluations around the running one are looked at.
const farthest = 8

// inherit takes over what the code around e has read so far, any of which a variable may bring.
func (e *evaluation) inherit(m *vm.Machine, open []nested[*evaluation]) {
	first := len(open)
	for first > max(len(open)-farthest, 0) && !open[first-1].thing.settled {
		first--
		if outer := open[first].thing; outer.Kind != instrument.Literal && !outer.UsesVariables {
			break
		}
	}
	for _, outer := range open[first:] {
		m.Step(len(outer.thing.direct.reads))
		for _, r := range outer.thing.direct.reads {
			e.origin.addRead(r)
		}
	}
}

// tell passes what e has read to the evaluation around it, which may be nil.
func (e *evaluation) tell(outer *evaluation) {
	if outer == nil || outer.settled || e.Kind == instrument.Default {
		return
	}
	for _, r := range e.origin.reads {
		outer.origin.addRead(r)
	}
	outer.origin.omitted += e.origin.omitted
}

// Evaluated implements instrument.OriginObserver.
func (l *Load) Evaluated(m *vm.Machine, d *instrument.Definition, v value.Value) {
	e, found := l.open.at(m, d.Level)
	if !found || e.Definition != d {
		return
	}
	e.settled, e.origin.value = true, l.summarize(&m.Heap, v)
	if o := m.Content(v).Object(); o != nil {
		// It may become an instance on its way into the field, whose defaults read its fields.
		e.origin.meet(weak.Make(o))
		l.merge(&m.Heap, e.origin, o, d.Template.Object(), 0)
	}
}

// Close implements instrument.OriginObserver.
func (l *Load) Close(m *vm.Machine, d *instrument.Definition, holder, name, v value.Value) {
	if e, found := l.open.at(m, d.Level); !found || e.Definition != d {
		return
	}
	e, outer := l.open.pop(m.Task())
	e.tell(outer)
	h, o, into := &m.Heap, e.origin, m.Content(holder).Object()
	v, o.name = m.Content(v), strings.Clone(name.Str())
	if !e.settled && d.Kind != instrument.Literal {
		o.value = l.summarize(h, v)
	}
	if v.Object() != nil {
		o.meet(weak.Make(v.Object()))
	}
	if !d.Template.IsVoid() {
		v = d.Template // as it was before any cast or override
	}
	if d.Variable != nil {
		l.variables[d.Variable] = o
	}
	switch d.Kind {
	case instrument.Part:
		if outer != nil && outer.Kind == instrument.Literal {
			outer.parts = append(outer.parts, o)
		}
	case instrument.Item:
		if outer != nil && outer.origin.items != nil && l.hasRoom(o) {
			l.keep(h, o)
			outer.origin.items[int(name.Int())] = o
		} else if outer != nil {
			outer.origin.items = nil // so that each item is only known to be a part of the list
		}
	case instrument.Literal:
		l.closeLiteral(h, e, outer, v.Object())
	case instrument.Global:
		l.globals[global{d.At.File.Name, o.name}] = o
	case instrument.Result:
		l.result.origin, l.result.value = o, v
	case instrument.Spread:
		l.spread(h, o, into, v.Object())
	default:
		l.closeField(m, e, into, v)
	}
}

func (l *Load) closeLiteral(h *value.Heap, e, outer *evaluation, made *value.Object) {
	if made == nil {
		return
	}
	if outer != nil {
		outer.origin.meet(weak.Make(made))
	}
	for _, part := range e.parts {
		if !l.hasRoom(part) {
			return
		}
		part.holder = weak.Make(made)
		l.keep(h, part)
		l.origins[part.field] = part
	}
}

// closeField records that code has put v in a field of holder, which may be nil.
func (l *Load) closeField(m *vm.Machine, e *evaluation, holder *value.Object, v value.Value) {
	h, o := &m.Heap, e.origin
	if holder == nil {
		return
	}
	known := l.origins[fieldOf(holder, o.name)]
	if e.Kind == instrument.Assigned && known != nil && known.isSameText(o) {
		l.repeat(o, known)
		known = known.replaces
	} else if !vm.CodeOf(m.Func()).Body && !l.hasRoom(o) && (known == nil || known.replaces != nil) {
		delete(l.origins, fieldOf(holder, o.name))
		return
	}
	if e.Kind == instrument.Declared {
		l.declare(h, holder, o, v, 0)
		return
	}
	if held, _ := holder.Get(o.name); e.Kind == instrument.Assigned {
		o.value, o.replaces = l.summarize(h, held), known
	} else {
		o.began = 0 // it runs when it is first read, and is no part of its reader
	}
	o.holder = weak.Make(holder)
	l.keep(h, o)
	l.origins[o.field] = o
}

// repeat makes an assignment in a loop stand for its earlier turn too, so that the turns make no chain.
func (l *Load) repeat(o, earlier *origin) {
	reads := slices.DeleteFunc(o.reads, func(r *read) bool { return r.origin == earlier })
	o.reads = slices.Clone(earlier.reads)
	for _, r := range reads {
		if !slices.ContainsFunc(o.reads, func(known *read) bool { return known.field == r.field && known.origin.at == r.origin.at }) {
			o.addRead(r)
		}
	}
	l.bytes -= earlier.size()
	earlier.reads = nil
}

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
		if found := l.amongAny([]*origin{around, aroundDefault}, name, v); found != nil {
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

// running returns the origins of the innermost evaluations, which may be making an object that no field holds yet.
func (l *Load) running() (origins []*origin) {
	open := l.open.tasks[l.machine.Task()]
	for _, e := range slices.Backward(open[max(len(open)-farthest, 0):]) {
		origins = append(origins, e.thing.origin)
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
