package value

import (
	"maps"
	"slices"
)

// The journal undoes what has changed since a checkpoint, at a cost in proportion to the changes.
//
// Each checkpoint has a stamp, greater than all before it, and whatever can change has one too. Something that bears
// the heap's present stamp was made since the checkpoint, or has been saved whole, so it may be changed freely.
// That one comparison is all that a write costs when there is no checkpoint. Anything else is first recorded: saved
// whole if it is small, and otherwise change by change, until the changes are so many that a copy costs less.

// stamp is the number of a checkpoint, or zero for none.
type stamp uint32

const (
	// frozenStamp is added to the stamp of a frozen object, which so is never Writable.
	frozenStamp stamp = 1 << 31
	// noStamp is borne by nothing.
	noStamp = ^stamp(0)
	// lastStamp is where the numbering starts again, with room left for nested checkpoints.
	lastStamp stamp = 1 << 30
	// itemsPerChange is how many items a copy saves for the cost of recording one change.
	itemsPerChange = 16
	undoSize       = 128
)

type journal struct {
	checkpoints []checkpoint
	undos       []undo
	changes     map[*stamp]int // how often each large thing has been recorded
	latest      stamp
}

type checkpoint struct {
	stamp        stamp
	start        int // in undos
	roots        []*Object
	epoch, names uint64
	ids          map[string]Value // what each id that has changed stood for, or void
}

// undo takes back one change. Those that came after it have been taken back when it runs.
type undo struct {
	at    *stamp // of what was changed, or nil for the heap
	was   stamp
	kept  []Value // what it keeps alive
	apply func()
}

// Checkpoint marks the present state, to which Rollback returns. Checkpoints nest; each is ended by Commit or
// Rollback. None of the three aborts.
func (h *Heap) Checkpoint() {
	if h.journal == nil {
		h.journal = new(journal)
	}
	j := h.journal
	if j.latest >= lastStamp && len(j.checkpoints) == 0 {
		h.measure() // which takes the stamp off all that is live
		j.latest = 0
	}
	j.latest++
	j.checkpoints = append(j.checkpoints, checkpoint{stamp: j.latest, start: len(j.undos), roots: h.roots, epoch: h.Epoch, names: h.Names})
	h.setStamp(j.latest)
}

// Commit ends the latest checkpoint and keeps the changes. An earlier checkpoint can still undo them.
func (h *Heap) Commit() {
	j := h.journal
	ended := h.endCheckpoint()
	if len(j.checkpoints) == 0 {
		j.truncate(0)
		return
	}
	needless := func(u undo) bool { return u.at != nil && u.was&^frozenStamp >= h.stamp }
	j.undos = j.undos[:ended.start+len(slices.DeleteFunc(j.undos[ended.start:], needless))]
	for id, was := range ended.ids {
		j.noteID(id, was, h.ids[id])
	}
}

// Rollback ends the latest checkpoint and undoes the changes since. What was made since must not be used again.
func (h *Heap) Rollback() {
	j, fuel := h.journal, h.Fuel
	ended := h.endCheckpoint()
	h.atomic++
	h.undoing = true
	for _, u := range slices.Backward(j.undos[ended.start:]) {
		u.apply()
		if u.at != nil {
			*u.at = u.was
		}
	}
	h.roots = slices.Clip(ended.roots)
	for id, was := range ended.ids {
		h.setID(id, was)
	}
	if h.Names != ended.names {
		h.restoreNames(j.undos[ended.start:], ended.stamp)
		h.Names++
	}
	if h.Epoch != ended.epoch {
		h.Epoch++ // it never goes back, since caches have been filled meanwhile
	}
	j.truncate(ended.start)
	if h.erasures > 0 {
		h.erasures++ // fields that were purged may be back
	}
	h.undoing = false
	h.atomic--
	h.Fuel = fuel
}

// OnRollback has restore called if the latest checkpoint, or an earlier one, is rolled back. It is for state outside
// the heap, and does nothing if there is no checkpoint.
func (h *Heap) OnRollback(restore func()) {
	if h.recording() {
		h.log(nil, nil, restore)
	}
}

func (h *Heap) endCheckpoint() checkpoint {
	j := h.journal
	last := len(j.checkpoints) - 1
	ended := j.checkpoints[last]
	j.checkpoints = slices.Delete(j.checkpoints, last, last+1)
	if last == 0 {
		h.setStamp(0)
		j.changes = nil
	} else {
		h.setStamp(j.checkpoints[last-1].stamp)
	}
	return ended
}

func (j *journal) truncate(length int) {
	const mostSpare = 256
	j.undos = slices.Delete(j.undos, length, len(j.undos))
	if length == 0 && cap(j.undos) > mostSpare {
		j.undos = nil
	}
}

func (h *Heap) setStamp(s stamp) {
	h.stamp, h.objectStamp = s, s
	if h.warden != nil || h.marksAssignments {
		h.objectStamp = noStamp
	}
}

// restoreNames takes the new objects out of the index of names, and puts the restored ones back.
func (h *Heap) restoreNames(undone []undo, since stamp) {
	for _, named := range h.watched {
		named.objects = slices.DeleteFunc(named.objects, func(o *Object) bool { return o.stamp&^frozenStamp >= since })
	}
	for _, u := range undone {
		if len(u.kept) > 0 && u.kept[0].Object() != nil {
			h.noteName(u.kept[0].Object())
		}
	}
}

func (h *Heap) recording() bool { return h.stamp != 0 && !h.undoing }

// needsUndo tells whether a change to what bears *s must be recorded. If not, that gets the present stamp.
func (h *Heap) needsUndo(s *stamp) bool {
	if *s&^frozenStamp < h.stamp && !h.undoing {
		return true
	}
	h.restamp(s)
	return false
}

func (h *Heap) restamp(s *stamp) { *s = *s&frozenStamp | h.stamp }

// piecemeal counts a change to something with that many items, and tells whether to record only the change.
func (h *Heap) piecemeal(s *stamp, items int) bool {
	j := h.journal
	if j.changes[s] >= items/itemsPerChange {
		return false
	}
	if j.changes == nil {
		j.changes = make(map[*stamp]int)
	}
	j.changes[s]++
	return true
}

// log adds an undo. The first of kept is what is about to change. A change is often one of several that belong
// together, so this must not abort; what it copies is no larger than what the document has already.
func (h *Heap) log(at *stamp, kept []Value, apply func()) {
	h.ChargeQuietly(undoSize + Size*len(kept))
	h.Fuel -= int64(len(kept) / 4)
	u := undo{at: at, kept: kept, apply: apply}
	if at != nil {
		u.was = *at
	}
	h.journal.undos = append(h.journal.undos, u)
}

func (j *journal) noteID(id string, was, now Value) {
	latest := &j.checkpoints[len(j.checkpoints)-1]
	if first, noted := latest.ids[id]; noted {
		was = first
	}
	if was == now {
		delete(latest.ids, id)
		return
	}
	if latest.ids == nil {
		latest.ids = make(map[string]Value)
	}
	latest.ids[id] = was
}

func (j *journal) trace(t *Tracer) {
	for _, u := range j.undos {
		t.Bytes(undoSize + Size*len(u.kept))
		t.Values(u.kept)
	}
	for _, c := range j.checkpoints {
		t.objects(c.roots)
		t.Bytes(idSize * len(c.ids))
	}
}

// keep returns a new slice of subject and then values.
func keep(subject Value, values []Value) []Value {
	return append(append(make([]Value, 0, 1+len(values)), subject), values...)
}

// record comes before a change to l. If it reports true, the caller must log how to undo it.
func (l *List) record(h *Heap) bool { return l.stamp != h.stamp && l.recordSlowly(h) }

func (l *List) recordSlowly(h *Heap) bool {
	if h.needsUndo(&l.stamp) && !l.HasRefs() && h.piecemeal(&l.stamp, l.Len()) {
		return true
	}
	l.recordAll(h)
	return false
}

func (l *List) recordInsert(h *Heap, at, count int) {
	if count > itemsPerChange && at < l.Len() {
		l.recordAll(h)
	} else if l.record(h) {
		h.log(&l.stamp, []Value{l.Value()}, func() {
			for i := count - 1; i >= 0; i-- {
				l.Remove(h, at+i)
			}
		})
	}
}

// recordAll comes before any change to l.
func (l *List) recordAll(h *Heap) {
	if !h.needsUndo(&l.stamp) {
		return
	}
	kept, flat := keep(l.Value(), l.Items()), l.flags&listFlat
	var extra *listExtra
	if l.extra != nil {
		extra = new(*l.extra)
		extra.refs = maps.Clone(extra.refs)
	}
	h.log(&l.stamp, kept, func() {
		l.extra, l.flags = extra, l.flags&^listFlat|flat
		l.use(kept[1:])
	})
	h.restamp(&l.stamp)
}

// record comes before a change to m. If it reports true, the caller must log how to undo it.
func (m *Map) record(h *Heap) bool { return m.stamp != h.stamp && m.recordSlowly(h) }

func (m *Map) recordSlowly(h *Heap) bool {
	if h.needsUndo(&m.stamp) && h.piecemeal(&m.stamp, m.Len()) {
		return true
	}
	m.recordAll(h)
	return false
}

// recordAll comes before any change to m.
func (m *Map) recordAll(h *Heap) {
	if !h.needsUndo(&m.stamp) {
		return
	}
	saved := new(*m)
	saved.owned, saved.mark, saved.ends = false, 0, nil
	saved.unfork(h)
	h.ChargeQuietly(mapSize + pairCost*len(saved.table)/2)
	h.Fuel -= int64(len(saved.pairs) / 4)
	h.log(&m.stamp, []Value{m.Value(), saved.Value()}, func() {
		saved.owned, saved.mark = m.owned, m.mark
		*m = *saved
	})
	h.restamp(&m.stamp)
}

// record comes before a change to anything of o's but its fields. If it reports true, that is all that it has
// saved, and a caller that changes a field must log how to undo that too.
func (o *Object) record(h *Heap) bool { return o.stamp != h.stamp && o.recordSlowly(h) }

func (o *Object) recordSlowly(h *Heap) bool {
	if h.needsUndo(&o.stamp) && !o.shape.Shared() && h.piecemeal(&o.stamp, o.slots.len()) {
		h.log(&o.stamp, []Value{o.NonNil()}, o.saveAllButFields())
		return true
	}
	o.recordAll(h)
	return false
}

// recordAll comes before any change to o.
func (o *Object) recordAll(h *Heap) {
	if !h.needsUndo(&o.stamp) {
		return
	}
	restoreRest := o.saveAllButFields()
	kept, shape := keep(o.NonNil(), o.slots.all()), o.shape
	if !shape.Shared() {
		h.ChargeQuietly(shapeSize + dictionaryCost*len(shape.keys))
		shape = shape.dictionaryFor(h)
	}
	h.log(&o.stamp, kept, func() {
		restoreRest()
		clear(o.slots.all())
		o.shape, o.slots = shape, rowOf(append(o.slots.slice()[:0], kept[1:]...))
	})
	h.restamp(&o.stamp)
}

// saveAllButFields returns the function that restores the rest of o.
func (o *Object) saveAllButFields() func() {
	o.awake().Funcs() // a lazy copy is completed first, since that is not undone
	was := *o
	var extra *objectExtra
	if o.extra != nil {
		extra = new(*o.extra)
	}
	return func() {
		if extra != nil && extra.indexChanges != o.extra.indexChanges {
			extra.funcIndex, extra.children, extra.indexChanges = nil, nil, o.extra.indexChanges
		}
		was.shape, was.slots, was.mark, was.extra = o.shape, o.slots, o.mark, extra
		*o = was
	}
}

// recordSlot comes before a change to the value in slot i.
func (o *Object) recordSlot(h *Heap, i int) {
	if o.record(h) {
		old := *o.slots.at(i)
		h.log(&o.stamp, []Value{o.NonNil(), old}, func() { *o.slots.at(i) = old })
	}
}

// recordKey comes before a change to the name or Meta of slot i, which may be a new one.
func (o *Object) recordKey(h *Heap, i int) {
	switch {
	case !o.record(h):
	case i == o.slots.len():
		h.log(&o.stamp, []Value{o.NonNil()}, o.removeLastSlot)
	default:
		name, meta := o.shape.keys[i], o.shape.meta(i)
		h.log(&o.stamp, []Value{o.NonNil()}, func() { o.shape = o.shape.rekeyed(i, name, meta) })
	}
}

// record comes before any change to e.
func (e *Entry) record(h *Heap) {
	if !h.needsUndo(&e.stamp) {
		return
	}
	was, held := *e, e.stored()
	if e.extra != nil {
		was.extra = new(*e.extra)
	}
	h.log(&e.stamp, []Value{e.Data(), held}, func() {
		was.mark = e.mark
		*e = was
		if field := e.field(); field != nil {
			field.value = held
		}
	})
	h.restamp(&e.stamp)
}

// record comes before any change to c.
func (c *Cell) record(h *Heap) {
	if !h.needsUndo(&c.stamp) {
		return
	}
	held, at := c.value, c.at
	if at != nil {
		at = new(*at)
	}
	h.log(&c.stamp, []Value{c.Ref(), held}, func() { c.value, c.at = held, at })
	h.restamp(&c.stamp)
}

// Set replaces the text and the tag of p.
func (p *Prompt) Set(h *Heap, text, tag string) {
	if h.needsUndo(&p.stamp) {
		oldText, oldTag := p.Text, p.Tag
		h.log(&p.stamp, []Value{p.Value(), Str(oldText), Str(oldTag)}, func() { p.Text, p.Tag = oldText, oldTag })
		h.restamp(&p.stamp)
	}
	p.Text, p.Tag = text, tag
}
