package value

import "unsafe"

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
}

// Short strings are counted at each use, which costs less than remembering them.
const shortestShared = 64

// Live measures the memory that the document holds.
func (h *Heap) Live() int64 {
	live, _ := h.measure()
	return live + h.pinned
}

// cutShort tells whether a measure that has found this much gives up. Copies that share storage are each counted in
// full, so going on could take the square of the time.
func (h *Heap) cutShort(live int64) bool { return h.Limits.Memory > 0 && live/2 > h.Limits.Memory }

func (h *Heap) measure() (live int64, visited int) {
	h.Wake()
	if h.mark++; h.mark == 0 {
		h.mark++
	}
	// Caches would keep garbage alive unseen.
	h.transitions, h.empty, h.texts = nil, nil, nil
	h.recent = recentKey{}
	h.watched = nil
	h.Names++
	t := &Tracer{h: h, shared: make(map[unsafe.Pointer]int), foreign: make(map[Traceable]bool)}
	t.listSources()
	for _, root := range h.roots {
		t.Object(root)
	}
	for name, protos := range h.types {
		t.Text(name)
		t.objects(protos)
	}
	for id, v := range h.ids {
		t.Bytes(64)
		t.Text(id)
		t.Value(v)
	}
	if h.Extra != nil {
		h.Extra.Trace(t)
	}
	for len(t.pending) > 0 && !h.cutShort(t.bytes) {
		v := t.pending[len(t.pending)-1]
		t.pending = t.pending[:len(t.pending)-1]
		t.visit(v)
	}
	if len(t.pending) == 0 {
		h.sources = t.liveSources()
	}
	return t.bytes, t.visited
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
		l := v.List()
		if t.Bytes(listSize + Size*(int(l.front)+cap(l.items)) + 32*len(l.refs)); l.forked && t.withinLimit() {
			l.items, l.front = append(make([]Value, 0, cap(l.items)), l.items...), 0
		}
		t.Values(l.items)
		t.block(l.block)
		for _, c := range l.refs {
			t.Value(c.Ref())
		}
	case KindSet, KindMap:
		m := v.Map()
		t.Object(m.mirrors)
		if t.Bytes(mapSize + pairCost*len(m.table)/2); m.forked && t.withinLimit() {
			m.unfork(t.h)
		}
		t.Values(m.values())
	case KindObject:
		t.visitObject(v.Object())
	case KindFunc, KindData:
		t.visitEntry(v.Entry())
	case KindBox, KindRef:
		c := v.Cell()
		t.Bytes(cellSize)
		if t.Value(c.value); c.at != nil {
			t.Bytes(2 * Size)
			t.Value(c.at.container)
			t.Value(c.at.key)
		}
	case KindPrompt:
		p := v.Prompt()
		t.Bytes(int(unsafe.Sizeof(*p)))
		t.Text(p.Text)
		t.Text(p.Tag)
		t.Value(p.Children.Value())
	default:
		t.Type(v.Handle().Type)
		v.Handle().Body.Trace(t)
	}
}

func (t *Tracer) visitObject(o *Object) {
	t.Bytes(objectSize + Size*cap(o.slots))
	t.Values(o.slots)
	t.block(o.block())
	t.shape(o.shape)
	for _, linked := range [...]*Object{o.methods, o.parent, o.firstChild, o.next} {
		t.Object(linked)
	}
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
	if t.visitor = s; !t.once(unsafe.Pointer(s), shapeSize+Size*len(s.keys)) {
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
	t.Text(e.name)
	t.meta(e.meta)
	t.Object(e.owner)
	t.Value(e.FieldValue())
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
		if f.Code.Trace(t); f.Link != nil {
			f.Link.Trace(t)
		}
	}
}
