package explain

import (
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
