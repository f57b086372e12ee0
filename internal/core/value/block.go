package value

import "unsafe"

// Batch makes the objects and lists of one small request in a single allocation, a block, which it sizes by what
// the request before needed. What does not fit is made as usual. The zero Batch is ready to use.
type Batch struct {
	block   *Block
	objects []Object
	lists   []List
	values  []Value
	// used counts what the request has asked for, whether or not it fitted.
	used blockSize
	idle bool // the block waits for the next request
}

type blockSize struct{ objects, lists, values int }

// Block is the start of a room. Any one member keeps all the others alive, so the measure counts them together.
type Block struct{ class uintptr }

type room[Objects, Lists, Values any] struct {
	Block
	lists   Lists // first, so that a list can find the start by its index
	objects Objects
	values  Values
}

// Each room just fills one of the allocator's sizes.
type (
	room256  = room[[1]Object, [1]List, [7]Value]
	room512  = room[[2]Object, [2]List, [15]Value]
	room1024 = room[[4]Object, [3]List, [33]Value]
	room2048 = room[[8]Object, [6]List, [67]Value]
)

func (b *Block) members() ([]Object, []List, []Value) {
	switch p := unsafe.Pointer(b); b.class {
	case 256:
		r := (*room256)(p)
		return r.objects[:], r.lists[:], r.values[:]
	case 512:
		r := (*room512)(p)
		return r.objects[:], r.lists[:], r.values[:]
	case 1024:
		r := (*room1024)(p)
		return r.objects[:], r.lists[:], r.values[:]
	default:
		r := (*room2048)(p)
		return r.objects[:], r.lists[:], r.values[:]
	}
}

func (s blockSize) within(objects, lists, values int) bool {
	return s.objects <= objects && s.lists <= lists && s.values <= values
}

// Begin starts a request.
func (b *Batch) Begin(h *Heap) {
	needs, idle := b.used, b.idle
	b.used, b.idle = blockSize{}, false
	if !idle || !needs.within(len(b.objects), len(b.lists), len(b.values)) && b.block.class < 2048 {
		b.renew(h, needs)
	}
}

func (b *Batch) renew(h *Heap, needs blockSize) {
	class := uintptr(2048)
	b.End(false)
	switch {
	case needs.objects+needs.lists == 0:
		return
	case needs.within(1, 1, 7):
		class = 256
	case needs.within(2, 2, 15):
		class = 512
	case needs.within(4, 3, 33):
		class = 1024
	}
	h.Charge(int(class))
	b.block = newBlock(class)
	b.objects, b.lists, b.values = b.block.members()
}

func newBlock(class uintptr) *Block {
	switch start := (Block{class}); class {
	case 256:
		return &(&room256{Block: start}).Block
	case 512:
		return &(&room512{Block: start}).Block
	case 1024:
		return &(&room1024{Block: start}).Block
	default:
		return &(&room2048{Block: start}).Block
	}
}

// End follows the use of a request. If nothing refers to its members any more, reuse keeps the block for the next
// one. They stay as they are until then, since a register that is no longer in use may still be measured.
func (b *Batch) End(reuse bool) {
	b.idle = reuse && b.block != nil
	if !b.idle && b.block != nil {
		*b = Batch{used: b.used}
	}
}

// NewShaped is Heap.NewShaped, for a caller that sets every field.
func (b *Batch) NewShaped(h *Heap, shape *Shape) *Object {
	at, from := b.used.objects, b.used.values
	to := from + len(shape.keys)
	b.used.objects, b.used.values = at+1, to
	if b.idle || at >= len(b.objects) || to > len(b.values) || shape.dict != nil {
		return h.NewShaped(shape, nil, 0)
	}
	o := &b.objects[at]
	*o = Object{}
	o.shape, o.slots, o.seq, o.stamp = shape, rowOf(b.values[from:to:to]), h.nextSeq(), h.stamp
	o.inBlock = uint8((uintptr(unsafe.Pointer(o)) - uintptr(unsafe.Pointer(b.block))) / wordSize)
	return o
}

// NewList is Heap.NewList.
func (b *Batch) NewList(h *Heap, capacity int) *List {
	at, from := b.used.lists, b.used.values
	to := from + capacity
	b.used.lists, b.used.values = at+1, to
	if b.idle || at >= len(b.lists) || to > len(b.values) {
		return h.NewList(capacity)
	}
	l := &b.lists[at]
	*l = List{}
	l.items, l.stamp, l.flags = rowOf(b.values[from:from:to]), h.stamp, uint8(at+1)*listInBlock
	return l
}

// block returns the block that o lies in, or nil.
func (o *Object) block() *Block {
	if o.inBlock == 0 {
		return nil
	}
	return (*Block)(unsafe.Add(unsafe.Pointer(o), -int(o.inBlock)*wordSize))
}

const wordSize = 8

// block returns the block that l lies in, or nil.
func (l *List) block() *Block {
	before := int(l.flags/listInBlock) - 1
	if before < 0 {
		return nil
	}
	return (*Block)(unsafe.Add(unsafe.Pointer(l), -int(unsafe.Offsetof(room256{}.lists))-before*listSize))
}

// block counts what the members of b, which may be nil, keep alive.
func (t *Tracer) block(b *Block) {
	if b == nil || !t.once(unsafe.Pointer(b), int(b.class)) {
		return
	}
	objects, lists, values := b.members()
	for i := range objects {
		if objects[i].shape != nil {
			t.Object(&objects[i])
		}
	}
	for i := range lists {
		t.Value(lists[i].Value())
	}
	t.Values(values)
}
