package value

import (
	"slices"
	"unsafe"
)

// List is the storage of a list or a tuple. Its methods change it in place, for every holder to see; a language
// whose collections are copied gets that from Own and Share.
type List struct {
	items []Value
	refs  map[int]*Cell // references to items, by index
	block *Block        // that it lies in, or nil
	front int32         // unused slots before items[0]
	mark  mark
	// owned is set while exactly one variable or box holds the list, which may then change it in place.
	owned bool
	// forked is set while another List may use the same storage. Only one of them has the spare capacity, so
	// appending is safe; any other write copies first.
	forked bool
}

const listSize = int(unsafe.Sizeof(List{}))

// NewList makes an empty list with room for capacity items.
func (h *Heap) NewList(capacity int) *List {
	h.ChargeEach(int64(capacity+listSize/Size), Size)
	switch {
	case capacity <= 0:
		return new(List)
	case capacity == 1:
		return newShortList[[1]Value]()
	case capacity == 2:
		return newShortList[[2]Value]()
	case capacity == 3:
		return newShortList[[3]Value]()
	case capacity == mostInlineItems:
		return newShortList[[mostInlineItems]Value]()
	}
	return &List{items: make([]Value, 0, capacity)}
}

const mostInlineItems = 4

// newShortList makes a list that shares one allocation with its items.
func newShortList[Items any]() *List {
	both := new(struct {
		List
		room Items
	})
	both.items = unsafe.Slice((*Value)(unsafe.Pointer(&both.room)), unsafe.Sizeof(both.room)/Size)[:0]
	return &both.List
}

// ListOf makes a list of copies of items.
func (h *Heap) ListOf(items ...Value) *List {
	l := h.NewList(len(items))
	if len(items) > mostInlineItems {
		l.items = append(l.items, items...)
		return l
	}
	for _, item := range items { // for so few, a bulk copy costs more
		l.TryPush(item)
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
	if (v.n == uint64(KindList)<<kindShift || v.n == uint64(KindTuple)<<kindShift) && !v.tagged() {
		return (*List)(v.p)
	}
	return nil
}

// Len returns the number of items.
func (l *List) Len() int { return len(l.items) }

// At returns item i, which must exist.
func (l *List) At(i int) Value { return l.items[i] }

// Items returns the items, for reading only and only until the list is next changed.
func (l *List) Items() []Value { return l.items }

// Owned tells whether the one holder of l may change it without a copy.
func (l *List) Owned() bool { return l.owned }

// TryPush appends v if there is room, and tells whether it did.
func (l *List) TryPush(v Value) bool {
	n := len(l.items)
	if n >= cap(l.items) {
		return false
	}
	l.items = l.items[:n+1]
	l.items[n] = v
	return true
}

// TrySet replaces item i if that needs no copy and it exists, and tells whether it did.
func (l *List) TrySet(i int64, v Value) bool {
	if l.forked || uint64(i) >= uint64(len(l.items)) {
		return false
	}
	l.items[i] = v
	return true
}

// relocate moves the items to storage of their own, with room before and after them.
func (l *List) relocate(h *Heap, before, after int) {
	n := len(l.items)
	h.ChargeEach(int64(before+n+after), Size)
	h.Step(n / 4)
	storage := make([]Value, before+n, before+n+after)
	copy(storage[before:], l.items)
	if !l.forked {
		h.Release(cap(l.items) * Size)
		if cap(l.items) <= mostInlineItems {
			clear(l.items) // storage inside the List's own allocation would keep its items alive
		}
	}
	l.items, l.front, l.forked = storage[before:], int32(before), false
}

func (l *List) reserve(h *Heap, extra int) {
	if n := len(l.items); extra > cap(l.items)-n {
		growth := n
		if n > 1<<20 {
			growth = n / 2
		}
		l.relocate(h, 0, max(extra, growth, 4))
	}
}

func (l *List) writable(h *Heap) {
	if l.forked {
		l.relocate(h, 0, 0)
	}
}

// Push appends v.
func (l *List) Push(h *Heap, v Value) {
	if !l.TryPush(v) {
		l.reserve(h, 1)
		l.items = append(l.items, v)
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
	l.items = append(l.items, items...)
}

// Set replaces item i, which must exist.
func (l *List) Set(h *Heap, i int, v Value) {
	l.writable(h)
	l.items[i] = v
}

// Insert puts items before index i, which may be the length.
func (l *List) Insert(h *Heap, i int, items ...Value) {
	if i == 0 && len(items) == 1 && len(l.items) > 0 {
		if l.front == 0 || l.forked {
			l.relocate(h, len(l.items)/2+2, min(cap(l.items)-len(l.items), len(l.items)))
		}
		first := (*Value)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(l.items)), -Size))
		l.items = unsafe.Slice(first, cap(l.items)+1)[:len(l.items)+1]
		l.items[0] = items[0]
		l.front--
	} else {
		h.Step((len(l.items) - i + len(items)) / 16)
		if i < len(l.items) {
			l.writable(h)
		}
		l.reserve(h, len(items))
		l.items = slices.Insert(l.items, i, items...)
	}
	if l.refs != nil {
		l.moveRefs(h, func(old int) int {
			if old >= i {
				return old + len(items)
			}
			return old
		})
	}
}

// Remove takes out item i, which must exist, and returns it. Both ends take constant time.
func (l *List) Remove(h *Heap, i int) Value {
	if last := len(l.items) - 1; i > 0 && i < last { // what may abort comes before the references move
		h.Step((last - i) / 16)
		l.writable(h)
	}
	if l.refs != nil {
		l.moveRefs(h, func(old int) int {
			switch {
			case old == i:
				return -1
			case old > i:
				return old - 1
			}
			return old
		})
	}
	item, last := l.items[i], len(l.items)-1
	switch {
	case i == last && l.forked:
		l.items = l.items[:last:last]
	case i == last:
		l.items[last], l.items = Value{}, l.items[:last]
	case i == 0:
		if !l.forked {
			l.items[0] = Value{}
		}
		l.items = l.items[1:]
		l.front++
	default:
		l.items = slices.Delete(l.items, i, i+1)
	}
	return item
}

// Select keeps only the items at the given indexes, in that order. It is how a list is sorted, reversed, filtered
// and cleared, so that references follow their items.
func (l *List) Select(h *Heap, indexes []int) {
	h.ChargeEach(int64(len(indexes)), Size)
	h.Step(len(indexes) / 4)
	items := make([]Value, len(indexes))
	for to, from := range indexes {
		items[to] = l.items[from]
	}
	if l.refs != nil {
		moved := make(map[int]int, len(l.refs))
		for to, from := range indexes {
			if l.refs[from] != nil {
				moved[from] = to + 1
			}
		}
		l.moveRefs(h, func(old int) int { return moved[old] - 1 })
	}
	l.Replace(items)
}

// HasRefs tells whether any reference follows an item.
func (l *List) HasRefs() bool { return l.refs != nil }

// Replace is Select for a list that had no references when items was made from it. Items is as long as the list,
// has been charged for, and becomes its storage.
func (l *List) Replace(items []Value) {
	if !l.forked && cap(l.items) <= mostInlineItems {
		clear(l.items)
	}
	l.items, l.front, l.forked = items, 0, false
}

// Fork returns a copy of l in constant time. The copy takes over the spare capacity, so that a loop which appends
// to a copy and stores it back is linear.
func (l *List) Fork(h *Heap) *List {
	if len(l.items) == 0 {
		return h.NewList(0)
	}
	if l.refs != nil {
		fork := h.ListOf(l.items...)
		for i := range l.refs {
			fork.items[i] = h.Share(fork.items[i])
		}
		return fork
	}
	h.Charge(listSize)
	fork := &List{items: l.items, forked: true}
	l.items, l.forked = slices.Clip(l.items), true
	return fork
}
