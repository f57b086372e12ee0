package value

import (
	"slices"
	"unsafe"
)

// Baseline remembers the state of a fresh copy of a document, so that the copy can serve again after a call that
// changed nothing. Looking is many times cheaper than copying. What is only a cache is left out, and where it is in
// doubt the answer is that something changed.
type Baseline struct {
	heap     *Heap
	objects  []recorded[Object]
	extras   []objectExtra // of those objects that have one
	entries  []recordedEntry
	holders  []recordedHolder
	prompts  []recorded[Prompt]
	values   []Value // the content of every object
	roots    []*Object
	unknown  bool // there is a task or a generator, whose state cannot be seen from here
	marks    bool // Heap.marksAssignments
	ids      int
	seq      uint32
	pinned   int64
	epoch    uint64
	names    uint64
	contents []int32 // where the values of each object start
}

type recorded[T any] struct {
	at  *T
	was T
}

type recordedEntry struct {
	recorded[Entry]
	extra entryExtra
	fn    Func
}

// recordedHolder is anything but an object that holds values.
type recordedHolder struct {
	holder  Value
	was     []Value
	holding holding
}

// Record makes s the baseline of the copy that c makes, part by part as it goes. Close must follow CloneFrom.
func (c *Cloner) Record(s *Baseline) {
	*s = Baseline{
		heap: c.heap, objects: s.objects[:0], extras: s.extras[:0], entries: s.entries[:0], holders: s.holders[:0],
		prompts: s.prompts[:0], values: s.values[:0], contents: s.contents[:0],
	}
	c.baseline = s
}

// Close completes the baseline.
func (s *Baseline) Close() {
	h := s.heap
	s.marks = h.marksAssignments
	s.roots, s.ids, s.seq, s.pinned, s.epoch, s.names = slices.Clone(h.roots), len(h.ids), h.seq, h.pinned, h.Epoch, h.Names
}

func (s *Baseline) add(original, v Value) {
	switch v.Kind() {
	case KindObject:
		o := v.Object()
		s.objects, s.contents = append(s.objects, recorded[Object]{o, *o}), append(s.contents, int32(len(s.values)))
		s.values = append(s.values, o.slots.all()...)
		if o.extra != nil {
			s.extras = append(s.extras, *o.extra)
		}
		return
	case KindPrompt:
		s.prompts = append(s.prompts, recorded[Prompt]{v.Prompt(), *v.Prompt()})
		return
	case KindPromise, KindGenerator:
		s.unknown = true
		return
	case KindFunc, KindData:
		e := recordedEntry{recorded: recorded[Entry]{v.Entry(), *v.Entry()}}
		if e.at.extra != nil {
			e.extra = *e.at.extra
		}
		if f := e.at.Func(); f != nil {
			e.fn = *f
		}
		s.entries = append(s.entries, e)
		if len(held(v)) == 0 {
			return
		}
	default:
	}
	was := held(v)
	if !sameSlice(was, held(original)) { // the original's own storage never changes
		was = slices.Clone(was)
	}
	s.holders = append(s.holders, recordedHolder{v, was, s.heap.holdingOf(v)})
}

// held returns the values in a list, a map, a cell or an entry.
func held(v Value) []Value {
	if l := v.List(); l != nil {
		return l.Items()
	}
	if m := v.Map(); m != nil {
		return m.values()
	}
	if c := v.Cell(); c != nil {
		return unsafe.Slice(&c.value, 1)
	}
	if field := v.Entry().field(); field != nil {
		return unsafe.Slice(&field.value, 1)
	}
	if f := v.Entry().Func(); f != nil {
		return f.Captures
	}
	return nil
}

// Restore drops the objects that have been made since the baseline, and tells whether the document is then as it was.
// If it is not, it must not be used again.
func (s *Baseline) Restore() bool {
	const mostPinned = 64 << 10 // by indexes and by text that was parsed
	h := s.heap
	if s.unknown || h.seq-s.seq >= 1<<31 || h.pinned-s.pinned > mostPinned || h.Epoch != s.epoch || !s.restoreObjects() {
		return false
	}
	if h.Epoch != s.epoch || h.marksAssignments != s.marks || len(h.ids) != s.ids || !slices.Equal(h.roots, s.roots) {
		return false
	}
	for _, part := range s.holders {
		if now := held(part.holder); !sameSlice(now, part.was) && !slices.Equal(now, part.was) || h.holdingOf(part.holder) != part.holding {
			return false
		}
	}
	for i := range s.entries {
		if !s.entries[i].intact() {
			return false
		}
	}
	for _, p := range s.prompts {
		if p.at.Text != p.was.Text || p.at.Tag != p.was.Tag || p.at.Children != p.was.Children {
			return false
		}
	}
	if h.Names != s.names {
		for _, named := range h.watched {
			named.objects = slices.DeleteFunc(named.objects, s.young)
		}
		h.Names++
		s.names = h.Names
	}
	return true
}

func (s *Baseline) young(o *Object) bool { return o.seq > s.seq }

// restoreObjects need not look at the order of children: moving one changes the Epoch.
func (s *Baseline) restoreObjects() bool {
	const place = flagRoot | flagDead | flagErased | flagAdopts | flagAdopted | flagSealed | flagReplaced
	var none objectExtra
	extras := s.extras
	for i := range s.objects {
		o, was := s.objects[i].at, &s.objects[i].was
		for o.firstChild != nil && s.young(o.firstChild.previous) {
			o.firstChild.previous.Drop(s.heap)
		}
		if o.shape != was.shape || o.methods != was.methods || o.parent != was.parent || o.firstChild != was.firstChild ||
			o.name != was.name || o.holds != was.holds || (o.flags^was.flags)&place != 0 || !slices.Equal(o.slots.all(), s.values[s.contents[i]:][:was.slots.len()]) {
			return false
		}
		extra := &none
		if was.extra != nil {
			extra, extras = &extras[0], extras[1:]
		}
		if now := o.extra; now != nil && (now.id != extra.id || now.prototype != extra.prototype || now.class != extra.class || now.seal != extra.seal ||
			!sameSlice(now.attrs, extra.attrs) || !sameSlice(now.funcs, extra.funcs) || !sameSlice(now.opaque, extra.opaque) || !sameSlice(now.types, extra.types)) {
			return false
		}
	}
	return true
}

func (e *recordedEntry) intact() bool {
	now, was := e.at, &e.was
	if now.name != was.name || now.meta != was.meta || now.owner != was.owner || now.dead != was.dead || now.extra != was.extra {
		return false
	}
	if extra := now.extra; extra != nil {
		// Opaque data is immutable, and need not be comparable.
		type words = [2]unsafe.Pointer
		if extra.id != e.extra.id || extra.dirty != e.extra.dirty || !sameSlice(extra.others, e.extra.others) ||
			*(*words)(unsafe.Pointer(&extra.opaque)) != *(*words)(unsafe.Pointer(&e.extra.opaque)) {
			return false
		}
	}
	f := now.Func()
	return f == nil || f.Code == e.fn.Code && f.Home == e.fn.Home && sameSlice(f.Bound, e.fn.Bound) && sameSlice(f.Captures, e.fn.Captures)
}

func sameSlice[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
