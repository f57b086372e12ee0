package value

import (
	"slices"
	"unsafe"
)

// mark is the number of the latest measure that reached a thing. Every measure reaches all that is live, so the
// number may wrap.
type mark uint16

// Traceable is something outside this package that holds values.
type Traceable interface {
	// Trace reports what it holds. It may be called more than once in a measure; see Tracer.First.
	Trace(t *Tracer)
}

// Tracer adds up the memory that is reachable in a document. It keeps its own stack, since values may be nested
// to any depth.
type Tracer struct {
	h       *Heap
	bytes   int64
	visited int
	pending []Value
	shared  map[unsafe.Pointer]int // the longest size counted at an address that has no room for a mark
	foreign map[Traceable]bool
	sources []keptText // by address
	visitor *Shape     // the latest shape of another heap's

	adopted []*Object // whose parents are still to be followed
	// weak, if it is not nil, picks the children that their parents do not keep alive.
	weak       func(child *Object) bool
	passed     []*Object // those that it picked
	transients bool      // some object that was reached may be swept later
}

// Short strings are counted at each use, which costs less than remembering them.
const shortestShared = 64

// Live measures the memory that the document holds.
func (h *Heap) Live() int64 {
	live, _ := h.measure()
	return live + h.pinned
}

func (h *Heap) measure() (live int64, visited int) {
	t := h.trace(nil)
	return t.bytes, t.visited
}

// trace marks and counts all that is live. Weak may be nil.
func (h *Heap) trace(weak func(child *Object) bool) *Tracer {
	h.Wake()
	h.mark++
	if h.mark == 0 {
		h.mark++
	}
	// Caches would keep garbage alive unseen.
	h.transitions, h.empty, h.texts, h.buffers = nil, nil, nil, nil
	h.recent = recentKey{}
	h.watched = nil
	h.Names++
	t := &Tracer{h: h, weak: weak, shared: make(map[unsafe.Pointer]int), foreign: make(map[Traceable]bool)}
	t.listSources()
	t.roots()
	t.drain()
	t.followParents()
	if t.complete() {
		t.forgetIDs()
		if weak == nil {
			h.sources = t.liveSources()
		}
	}
	return t
}

func (t *Tracer) roots() {
	h := t.h
	for _, root := range h.roots {
		t.Object(root)
	}
	for name, protos := range h.types {
		t.Text(name)
		t.Bytes(8 * len(protos))
		for _, proto := range protos {
			if t.weak == nil || !proto.withinReplaced() {
				t.Object(proto)
			}
		}
	}
	for id, v := range h.ids {
		t.Bytes(idSize)
		t.Text(id)
		if o := v.Object(); o == nil || !o.Adopts() && t.weak == nil {
			t.Value(v)
		}
	}
	if h.journal != nil {
		h.journal.trace(t)
	}
	if h.Extra != nil {
		h.Extra.Trace(t)
	}
}

func (t *Tracer) drain() {
	for len(t.pending) > 0 && !t.h.cutShort(t.bytes) {
		v := t.pending[len(t.pending)-1]
		t.pending = t.pending[:len(t.pending)-1]
		t.visit(v)
	}
}

// complete tells whether the measure was not cut short.
func (t *Tracer) complete() bool { return len(t.pending) == 0 }

func (t *Tracer) reached(o *Object) bool { return o.mark == t.h.mark }

// followParents reaches the parents that only their adopted children lead to. The nodes that a linked queue has left
// behind are such a chain, without end, so it is cut far beyond where any path would lead.
func (t *Tracer) followParents() {
	const mostGenerations = 64
	for generation := 0; len(t.adopted) > 0 && t.complete(); generation++ {
		children := t.adopted
		t.adopted = nil
		for _, child := range children {
			if generation < mostGenerations || child.flags&(flagSealed|flagAboveSeal) != 0 {
				t.Object(child.parent)
			} else if !t.reached(child.parent) {
				child.setFree(t.h)
			}
		}
		t.drain()
	}
}

// forgetIDs lets go of the free objects that only their ids lead to.
func (t *Tracer) forgetIDs() {
	for id, v := range t.h.ids {
		if o := v.Object(); o != nil && o.Adopts() && !t.reached(o) && t.weak == nil {
			t.h.setID(id, Value{})
		}
	}
}

// unheld returns the weak children that nothing has led to.
func (t *Tracer) unheld() []*Object {
	if !t.complete() {
		return nil
	}
	return slices.DeleteFunc(t.passed, t.reached)
}

// unstamp takes the stamp of an ended checkpoint off something, so that the numbers can be used again.
func (t *Tracer) unstamp(s *stamp) {
	if t.h.stamp == 0 {
		*s &= frozenStamp
	}
}

// Bytes counts n bytes.
func (t *Tracer) Bytes(n int) { t.bytes += int64(n) }

// First tells whether this is the first time that the measure meets thing.
func (t *Tracer) First(thing Traceable) bool {
	seen := t.foreign[thing]
	t.foreign[thing] = true
	return !seen
}

func (t *Tracer) once(p unsafe.Pointer, size int) bool {
	counted, seen := t.shared[p]
	if !seen || size > counted {
		t.shared[p] = size
		t.Bytes(size - counted)
	}
	return !seen
}

// Text counts a string.
func (t *Tracer) Text(s string) {
	switch {
	case t.inSource(s):
	case len(s) < shortestShared:
		t.Bytes(len(s))
	default:
		t.once(unsafe.Pointer(unsafe.StringData(s)), len(s))
	}
}

// Type counts a declared type, which may be nil. Its depth was bounded by a parser.
func (t *Tracer) Type(declared *Type) {
	if declared != nil && t.once(unsafe.Pointer(declared), int(unsafe.Sizeof(*declared))) {
		t.Text(declared.Text)
		for _, name := range declared.Path {
			t.Text(name)
		}
		for _, arg := range declared.Args {
			t.Type(arg)
		}
		t.Type(declared.Result)
	}
}

// Values counts what each of values holds, but not the slice.
func (t *Tracer) Values(values []Value) {
	t.visited += len(values)
	for _, v := range values {
		if !v.tagged() && v.p != nil {
			t.Value(v)
		}
	}
}

// Object counts o, which may be nil.
func (t *Tracer) Object(o *Object) {
	if o != nil {
		t.reach(&o.mark, o.Value())
	}
}

func (t *Tracer) objects(list []*Object) {
	t.Bytes(8 * len(list))
	for _, o := range list {
		t.Object(o)
	}
}

func (t *Tracer) reach(m *mark, v Value) {
	if *m != t.h.mark {
		*m = t.h.mark
		t.pending = append(t.pending, v)
	}
}

// Value counts what v holds.
func (t *Tracer) Value(v Value) {
	switch v.Kind() {
	case KindStr, KindBlob:
		if v.n&growableFlag != 0 {
			t.once(v.p, headerSize+int(v.header().capacity))
		} else {
			t.Text(v.Str())
		}
	case KindBigInt, KindRational, KindDecimal:
		t.once(v.p, 32+8*v.Words())
	case KindVersion:
		t.Bytes(int(unsafe.Sizeof(Version{})))
		t.Text(v.Version().Release)
		t.Text(v.Version().Build)
	case KindPrompt:
		t.reach(&v.Prompt().mark, v)
	case KindList, KindTuple:
		t.reach(&v.List().mark, v)
	case KindSet, KindMap:
		t.reach(&v.Map().mark, v)
	case KindObject:
		t.Object(v.Object())
	case KindFunc, KindData:
		t.reach(&v.Entry().mark, v)
	case KindBox, KindRef:
		t.reach(&v.Cell().mark, v)
	case KindPromise, KindGenerator:
		if t.once(v.p, int(unsafe.Sizeof(Handle{}))) {
			t.pending = append(t.pending, v)
		}
	default:
	}
}

// withinLimit tells whether the measure may still spend memory on separating forks. A fork can keep values alive in
// the part of its storage that it does not use, so each gets storage of its own, which is what it is counted as.
func (t *Tracer) withinLimit() bool { return t.bytes <= t.h.Limits.Memory }

func (t *Tracer) visit(v Value) {
	t.visited++
	switch v.Kind() {
	case KindList, KindTuple:
		t.visitList(v.List())
	case KindSet, KindMap:
		m := v.Map()
		m.ends = nil
		t.unstamp(&m.stamp)
		t.Object(m.mirrors)
		t.Object(m.holder)
		t.Bytes(mapSize + pairCost*len(m.table)/2)
		if m.forked && t.withinLimit() {
			m.unfork(t.h)
		}
		t.Values(m.values())
	case KindObject:
		t.visitObject(v.Object())
	case KindFunc, KindData:
		t.visitEntry(v.Entry())
	case KindBox, KindRef:
		c := v.Cell()
		t.unstamp(&c.stamp)
		t.Bytes(cellSize)
		t.Value(c.value)
		if c.at != nil {
			t.Bytes(2 * Size)
			t.Value(c.at.container)
			t.Value(c.at.key)
		}
	case KindPrompt:
		p := v.Prompt()
		t.unstamp(&p.stamp)
		t.Bytes(int(unsafe.Sizeof(*p)))
		t.Text(p.Text)
		t.Text(p.Tag)
		t.Value(p.Children.Value())
	default:
		t.Type(v.Handle().Type)
		v.Handle().Body.Trace(t)
	}
}

func (t *Tracer) visitList(l *List) {
	t.unstamp(&l.stamp)
	t.Bytes(listSize + Size*(l.front()+l.items.cap()))
	if l.forked() && t.withinLimit() {
		l.use(append(make([]Value, 0, l.items.cap()), l.Items()...))
	}
	if l.flags&listUnscanned == 0 {
		t.Values(l.Items())
	}
	t.block(l.block())
	if l.extra != nil {
		t.Bytes(listExtraSize + refSize*len(l.extra.refs))
		t.Object(l.extra.holder)
		for _, c := range l.extra.refs {
			t.Value(c.Ref())
		}
	}
}

// visitTree follows the links of o to its parent and its children.
func (t *Tracer) visitTree(o *Object) {
	if !o.Adopted() {
		t.Object(o.parent)
	} else if !t.reached(o.parent) {
		t.adopted = append(t.adopted, o)
	}
	for child := range o.ring {
		if t.weak != nil && t.weak(child) {
			t.passed = append(t.passed, child)
		} else {
			t.Object(child)
		}
	}
	t.transients = t.transients || o.flags&(flagTransient|flagReplaced) != 0
}

func (t *Tracer) visitObject(o *Object) {
	t.unstamp(&o.stamp)
	t.Bytes(objectSize + Size*o.slots.cap())
	t.Values(o.slots.all())
	t.block(o.block())
	t.shape(o.shape)
	t.Object(o.methods)
	t.visitTree(o)
	if o.name != nil {
		if o.flags&flagBorrowsName != 0 {
			o.name, o.flags = new(*o.name), o.flags&^flagBorrowsName // the other keys of that shape may be garbage
		}
		t.Text(*o.name)
	}
	extra := o.extra
	if extra == nil {
		return
	}
	t.Bytes(extraSize + dictionaryCost*(len(extra.funcs)+len(extra.children)))
	t.Text(extra.id)
	t.attrs(extra.attrs)
	t.Object(extra.prototype)
	t.objects(extra.types)
	for _, f := range extra.funcs {
		t.Value(f.Value())
	}
	for _, e := range extra.opaque {
		t.Value(e.Data())
	}
	if s := extra.seal; s != nil {
		t.Bytes(sealSize + Size*(len(s.covers)+len(s.confinements)))
		t.Values(s.confinements)
	}
	if class := extra.class; class != nil {
		t.Text(class.Name)
		t.Object(class.Scope)
		for _, field := range class.Fields {
			t.Bytes(int(unsafe.Sizeof(field)))
			t.Text(field.Name)
			t.Type(field.Type)
			t.Value(field.Default)
			t.meta(field.Meta)
		}
	}
}

func (t *Tracer) shape(s *Shape) {
	if !t.h.owns(s) {
		t.foreignShape(s)
		return
	}
	if s.mark == t.h.mark {
		return
	}
	s.mark, s.next = t.h.mark, nil
	if s.dict != nil {
		s.dict.missing = ""
		t.Bytes(dictionaryCost * len(s.keys))
	}
	// The spare capacity may hold the keys of a longer shape.
	t.Bytes(shapeSize + Size*cap(s.keys) + 8*cap(s.metas))
	for _, key := range s.keys[:cap(s.keys)] {
		t.Text(key)
	}
	for _, meta := range s.metas[:cap(s.metas)] {
		t.meta(meta)
	}
}

// foreignShape counts a shape without writing to it, or reading what its owner may be writing.
func (t *Tracer) foreignShape(s *Shape) {
	if s == t.visitor {
		return
	}
	t.visitor = s
	if !t.once(unsafe.Pointer(s), shapeSize+Size*len(s.keys)) {
		return
	}
	if s.owner != nil {
		t.Text(s.owner.text)
	}
	for i, key := range s.keys {
		t.Text(key)
		t.meta(s.meta(i))
	}
}

func (t *Tracer) meta(m *Meta) {
	if m != nil && t.once(unsafe.Pointer(m), int(unsafe.Sizeof(*m))) {
		t.attrs(m.Attrs)
		t.Type(m.Type)
	}
}

func (t *Tracer) attrs(attrs Attrs) {
	for _, a := range attrs {
		t.Bytes(2 * Size)
		t.Text(a.Name)
		t.Value(a.Value)
	}
}

func (t *Tracer) visitEntry(e *Entry) {
	t.Bytes(int(unsafe.Sizeof(fieldEntry{})))
	t.unstamp(&e.stamp)
	t.Text(e.name)
	t.meta(e.meta)
	t.Object(e.owner)
	t.Value(e.stored())
	if e.extra != nil {
		t.Text(e.extra.id)
		t.objects(e.extra.others)
		if e.extra.dirty != nil {
			t.Value(e.extra.dirty.Set())
		}
		if e.extra.opaque != nil {
			t.Bytes(e.extra.opaque.Size())
		}
	}
	if f := e.Func(); f != nil {
		t.Bytes(int(unsafe.Sizeof(*f)-unsafe.Sizeof(fieldEntry{})) + Size*len(f.Captures))
		t.Object(f.Home)
		t.Values(f.Captures)
		t.attrs(f.Bound)
		f.Code.Trace(t)
		if f.Link != nil {
			f.Link.Trace(t)
		}
	}
}
