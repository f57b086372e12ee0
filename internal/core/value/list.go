package value

import (
	"slices"
	"unsafe"
)

// List is the storage of a list or a tuple. Its methods change it in place, for every holder to see; a language
// whose collections are copied gets that from Own and Share.
type List struct {
	items row
	extra *listExtra
	stamp stamp
	mark  mark
	// guard is the least kind that TryPush and TrySet refuse, or zero. It follows from the rest; see updateGuard.
	guard Kind
	flags uint8
}

// The flags of a List.
const (
	// listOwned is set while exactly one variable or box holds the list, which may then change it in place.
	listOwned = 1 << iota
	// listForked is set while another List may use the same storage. Only one of them has the spare capacity, so
	// appending is safe; any other write copies first.
	listForked
	// listFlat is set if no item is of a kind from KindList on. It may be unset although none is.
	listFlat
	// listUnscanned is set if Go's collector takes the storage for plain bytes. It must then hold no kind from
	// KindBigInt on, since those point at memory that the collector has to see.
	listUnscanned
	// The remaining bits count in units of listInBlock: one more than its index among the lists of a block, or zero.
	listInBlock
)

// listExtra is what few lists need.
type listExtra struct {
	holding
	refs   map[int]*Cell // references to items, by index plus origin
	origin int           // moves when the first item does, so that the references need not
	// private is the position from which no other list sees the storage of a long fork, or zero if that is not known.
	private int
	front   int // unused slots before the first item
}

const (
	listSize      = int(unsafe.Sizeof(List{}))
	listExtraSize = int(unsafe.Sizeof(listExtra{}))
)

// NewList makes an empty list with room for capacity items.
func (h *Heap) NewList(capacity int) *List {
	if capacity > mostItems {
		h.outOfMemory()
	}
	h.Charge(listSize + Size*max(capacity, 0))
	var l *List
	switch {
	case capacity <= 0:
		l = new(List)
	case capacity == 1:
		l = newShortList[[1]Value]()
	case capacity == 2:
		l = newShortList[[2]Value]()
	case capacity == 3:
		l = newShortList[[3]Value]()
	case capacity == mostInlineItems:
		l = newShortList[[mostInlineItems]Value]()
	default:
		l = &List{items: rowOf(make([]Value, 0, capacity))}
	}
	l.stamp = h.stamp
	return l
}

const mostInlineItems = 4

// newShortList makes a list that shares one allocation with its items.
func newShortList[Items any]() *List {
	both := new(struct {
		List
		room Items
	})
	both.items = row{first: (*Value)(unsafe.Pointer(&both.room)), capacity: uint32(unsafe.Sizeof(both.room) / Size)}
	return &both.List
}

// ListOf makes a list of copies of items.
func (h *Heap) ListOf(items ...Value) *List {
	l := h.NewList(len(items))
	l.items.length = uint32(len(items))
	if len(items) > mostInlineItems {
		copy(l.items.all(), items)
		return l
	}
	for i, item := range items { // for so few, a bulk copy costs more
		*Neighbour(l.items.first, i) = item
	}
	return l
}

// Value wraps l as a list.
func (l *List) Value() Value { return boxed(KindList, l) }

// Tuple wraps l as a tuple.
func (l *List) Tuple() Value { return boxed(KindTuple, l) }

// As wraps l as the same kind as like: a tuple if that is one, and otherwise a list.
func (l *List) As(like Value) Value {
	if like.is(KindTuple) {
		return l.Tuple()
	}
	return l.Value()
}

// IsList tells whether v is of KindList.
func (v Value) IsList() bool { return v.is(KindList) }

// ListOnly returns the storage of a value of KindList, or nil.
func (v Value) ListOnly() *List { return pointer[List](v, KindList) }

// List returns the storage of a list or a tuple, or nil.
func (v Value) List() *List {
	if v.n>>kindShift-uint64(KindList) <= uint64(KindTuple-KindList) && !v.tagged() {
		return (*List)(v.p)
	}
	return nil
}

// Len returns the number of items.
func (l *List) Len() int { return int(l.items.length) }

// At returns item i, which must exist.
func (l *List) At(i int) Value {
	return (*[mostItems]Value)(unsafe.Pointer(l.items.first))[:l.items.length:l.items.length][i]
}

// Items returns the items, for reading only and only until the list is next changed.
func (l *List) Items() []Value { return unsafe.Slice(l.items.first, l.items.length) }

// Owned tells whether the one holder of l may change it without a copy.
func (l *List) Owned() bool { return l.flags&listOwned != 0 }

func (l *List) forked() bool { return l.flags&listForked != 0 }

// Writable tells whether TryPush and TrySet may be used on l. It holds for a new list.
func (l *List) Writable(h *Heap) bool { return l.stamp == h.stamp }

// TryPush appends v to a Writable list if nothing else needs doing, and tells whether it did.
func (l *List) TryPush(v Value) bool {
	n := l.items.length
	if n >= l.items.capacity || l.guard != 0 && v.Kind() >= l.guard {
		return false
	}
	*(*Value)(unsafe.Add(unsafe.Pointer(l.items.first), uintptr(n)*Size)) = v
	l.items.length = n + 1
	return true
}

// TrySet replaces item i of a Writable list if it exists and nothing else needs doing, and tells whether it did.
func (l *List) TrySet(i int64, v Value) bool {
	if l.flags&listForked != 0 || uint64(i) >= uint64(l.items.length) || l.guard != 0 && v.Kind() >= l.guard {
		return false
	}
	*(*Value)(unsafe.Add(unsafe.Pointer(l.items.first), i*Size)) = v
	return true
}

func (l *List) updateGuard() {
	switch {
	case l.flags&listUnscanned != 0:
		l.guard = KindBigInt
	case l.flags&listFlat != 0:
		l.guard = KindList
	case l.holder() != nil:
		l.guard = KindNull // the item that is replaced may have to be let go
	default:
		l.guard = 0
	}
}

// admit prepares l for holding items. It comes after whatever else may relocate them.
func (l *List) admit(h *Heap, items ...Value) {
	if l.flags&listFlat == 0 {
		return
	}
	for _, v := range items {
		if v.Kind() >= KindBigInt && l.flags&listUnscanned != 0 {
			l.relocate(h, l.front(), l.items.cap()-l.Len(), false)
		}
		if v.Kind() >= KindList {
			l.flags &^= listFlat
			l.updateGuard()
			return
		}
	}
}

func (l *List) extend(h *Heap) *listExtra {
	if l.extra == nil {
		h.ChargeQuietly(listExtraSize)
		l.extra = new(listExtra)
	}
	return l.extra
}

func (l *List) front() int {
	if l.extra == nil {
		return 0
	}
	return l.extra.front
}

// fewestUnscanned is the capacity from which it pays to hide a list of numbers from the collector.
const fewestUnscanned = 1024

// move is relocate into the storage that suits the present items.
func (l *List) move(h *Heap, before, after int) {
	points := func(v Value) bool { return v.Kind() >= KindBigInt }
	large := l.Len() >= fewestUnscanned
	l.relocate(h, before, after, large && (l.flags&listUnscanned != 0 || !slices.ContainsFunc(l.Items(), points)))
}

// relocate moves the items to storage of their own, with room before and after them.
func (l *List) relocate(h *Heap, before, after int, unscanned bool) {
	n := l.Len()
	capacity := before + n + after
	if capacity > mostItems {
		h.outOfMemory()
	}
	h.Charge(capacity * Size)
	h.Step(n / 4)
	var storage []Value
	if unscanned {
		storage = unsafe.Slice((*Value)(unsafe.Pointer(unsafe.SliceData(make([][2]uint64, capacity)))), capacity)
	} else {
		storage = make([]Value, capacity)
	}
	copy(storage[before:], l.Items())
	if !l.forked() {
		h.Release(l.items.cap() * Size)
	}
	l.use(storage[before : before+n])
	if before > 0 {
		l.extend(h).front = before
	}
	if unscanned {
		l.flags |= listUnscanned | listFlat
		l.updateGuard()
	}
}

// use gives l storage that is its alone, and that the collector scans.
func (l *List) use(storage []Value) {
	if !l.forked() && l.items.capacity <= mostInlineItems {
		clear(l.Items()) // storage inside the List's own allocation would keep its items alive
	}
	l.items = rowOf(storage)
	l.flags &^= listForked | listUnscanned
	if l.extra != nil {
		l.extra.front, l.extra.private = 0, 0
	}
	l.updateGuard()
}

func (l *List) reserve(h *Heap, extra int) {
	if n := l.Len(); extra > l.items.cap()-n {
		growth := n
		if n > 1<<20 {
			growth = n / 2
		}
		l.move(h, 0, max(extra, growth, 4))
	}
}

// shares tells whether another list may see item i.
func (l *List) shares(i int) bool {
	return l.forked() && (l.extra == nil || l.extra.private == 0 || i+l.extra.origin < l.extra.private)
}

func (l *List) unfork(h *Heap) {
	if l.forked() {
		l.move(h, 0, 0)
	}
}

// Push appends v.
func (l *List) Push(h *Heap, v Value) {
	if !l.Writable(h) || !l.TryPush(v) {
		l.Extend(h, v)
	}
}

// Extend appends items, which may be the list's own.
func (l *List) Extend(h *Heap, items ...Value) {
	h.Step(len(items) / 4)
	if len(items) <= mostInlineItems {
		var few [mostInlineItems]Value
		items = few[:copy(few[:], items)]
	}
	l.reserve(h, len(items))
	l.admit(h, items...)
	l.recordInsert(h, l.Len(), len(items))
	n := l.Len()
	l.items.length += uint32(len(items))
	copy(l.Items()[n:], items)
	l.holder().hold(h, items...)
}

// Set replaces item i, which must exist.
func (l *List) Set(h *Heap, i int, v Value) {
	if l.shares(i) {
		l.unfork(h)
	}
	l.admit(h, v)
	old := l.At(i)
	if l.record(h) {
		h.log(&l.stamp, []Value{l.Value(), old}, func() { l.Set(h, i, old) })
	}
	*l.items.at(i) = v
	l.holder().hold(h, v)
	l.holder().letGo(h, old)
}

// Insert puts items before index i, which may be the length.
func (l *List) Insert(h *Heap, i int, items ...Value) {
	switch {
	case i == l.Len():
		l.Extend(h, items...)
	case i == 0 && len(items) == 1:
		l.prepend(h, items[0])
	default:
		h.Step((l.Len() - i + len(items)) / 16)
		l.unfork(h)
		l.reserve(h, len(items))
		l.admit(h, items...)
		l.recordInsert(h, i, len(items))
		l.items = rowOf(slices.Insert(l.items.slice(), i, items...))
		l.shiftRefs(h, i, len(items))
		l.holder().hold(h, l.Items()[i:i+len(items)]...)
	}
}

func (l *List) prepend(h *Heap, v Value) {
	if l.front() == 0 || l.forked() {
		l.move(h, l.Len()/2+2, min(l.items.cap()-l.Len(), l.Len()))
	}
	l.admit(h, v)
	l.recordInsert(h, 0, 1)
	l.items = row{Neighbour(l.items.first, -1), l.items.length + 1, l.items.capacity + 1}
	*l.items.first = v
	l.extra.front--
	l.extra.origin--
	l.holder().hold(h, v)
}

// Remove takes out item i, which must exist, and returns it. Both ends take constant time.
func (l *List) Remove(h *Heap, i int) Value {
	item, last := l.At(i), l.Len()-1
	if i > 0 && i < last { // what may abort comes before the first change
		h.Step((last - i) / 16)
		l.unfork(h)
	}
	if l.record(h) {
		h.log(&l.stamp, []Value{l.Value(), item}, func() { l.Insert(h, i, item) })
	}
	if l.HasRefs() {
		l.cutRef(h, i)
	}
	shared := l.shares(i)
	if !shared {
		*l.items.at(i) = Value{}
	}
	switch i {
	case last:
		l.items.length--
		if shared {
			l.items.capacity = l.items.length
		}
	case 0:
		l.items = row{Neighbour(l.items.first, 1), l.items.length - 1, l.items.capacity - 1}
		l.extend(h).front++
		l.extra.origin++
	default:
		l.items = rowOf(slices.Delete(l.items.slice(), i, i+1))
		l.shiftRefs(h, i, -1)
	}
	l.holder().letGo(h, item)
	return item
}

// Select keeps only the items at the given indexes, in that order. It is how a list is sorted, reversed, filtered
// and cleared, so that references follow their items.
func (l *List) Select(h *Heap, indexes []int) {
	h.ChargeEach(int64(len(indexes)), Size)
	h.Step(len(indexes) / 4)
	l.recordAll(h)
	items := make([]Value, len(indexes))
	for to, from := range indexes {
		items[to] = l.At(from)
	}
	if l.HasRefs() {
		l.selectRefs(h, indexes)
	}
	if l.flags&listFlat == 0 {
		l.holder().hold(h, items...)
		l.holder().letGo(h, l.Items()...)
	}
	l.use(items)
}

// Reorder is Select for a list that had no references when items was made from it. Items is the same values in
// another order, has been charged for, and becomes its storage.
func (l *List) Reorder(h *Heap, items []Value) {
	if l.flags&listFlat != 0 || l.holder() != nil { // a callback may have changed the list meanwhile
		l.admit(h, items...)
		l.holder().hold(h, items...)
		l.holder().letGo(h, l.Items()...)
	}
	l.recordAll(h)
	l.use(items)
}

// longFork is the length from which it pays a copy to know which items are its alone.
const longFork = 64

// Fork returns a copy of l in constant time. The copy takes over the spare capacity, so that a loop which appends
// to a copy and stores it back is linear. What it has appended, it may change or remove without copying the rest.
func (l *List) Fork(h *Heap) *List {
	if l.Len() == 0 {
		return h.NewList(0)
	}
	if l.HasRefs() {
		fork := h.ListOf(l.Items()...)
		for position := range l.extra.refs {
			item := fork.items.at(position - l.extra.origin)
			*item = h.Share(*item)
		}
		return fork
	}
	h.Charge(listSize)
	fork := &List{items: l.items, stamp: h.stamp, flags: listForked | l.flags&(listFlat|listUnscanned)}
	fork.updateGuard()
	if l.Len() >= longFork {
		fork.extend(h).private = l.Len()
	}
	if l.extra != nil {
		l.extra.private = 0
	}
	l.items.capacity = l.items.length
	l.flags |= listForked
	return fork
}
