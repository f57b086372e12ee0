package value

import "unsafe"

// Batch makes the objects and lists of one small request in a single allocation, a block, which it sizes by what
// the request before needed. What does not fit is made as usual. The zero Batch is ready to use.
type Batch struct {
	block   *Block
	objects []Object
	lists   []List
	values  []Value
	needs   blockSize
	spare   *Block
}

type blockSize struct{ objects, lists, values int }

// Block is the start of a room. Any one member keeps all the others alive, so the measure counts them together.
type Block struct{ class uintptr }

type room[Objects, Lists, Values any] struct {
	Block
	objects Objects
	lists   Lists
	values  Values
}

// Each room just fills one of the allocator's sizes.
type (
	room256  = room[[1]Object, [1]List, [6]Value]
	room512  = room[[2]Object, [2]List, [13]Value]
	room1024 = room[[4]Object, [3]List, [30]Value]
	room2048 = room[[8]Object, [6]List, [61]Value]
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

// Begin starts a request, and returns its block or nil. End must follow.
func (b *Batch) Begin(h *Heap) *Block {
	needs, class := b.needs, uintptr(2048)
	switch b.needs = (blockSize{}); {
	case needs.objects+needs.lists == 0:
		return nil
	case needs.within(1, 1, 6):
		class = 256
	case needs.within(2, 2, 13):
		class = 512
	case needs.within(4, 3, 30):
		class = 1024
	}
	if b.spare != nil && b.spare.class >= class {
		b.block, b.spare = b.spare, nil
	} else {
		h.Charge(int(class))
		b.block = newBlock(class)
	}
	b.objects, b.lists, b.values = b.block.members()
	return b.block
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

// Reuse keeps a block, which may be nil, for the next request. Nothing may refer to its members any more.
func (b *Batch) Reuse(block *Block) {
	if block != nil {
		objects, lists, values := block.members()
		// A register that is no longer in use may still be measured, so the members stay sound.
		for i := range objects {
			objects[i] = Object{shape: noKeys, inBlock: uint8(i + 1)}
		}
		for i := range lists {
			lists[i] = List{block: block}
		}
		clear(values)
		b.spare = block
	}
}

// End lets go of the block.
func (b *Batch) End() { b.block, b.objects, b.lists, b.values = nil, nil, nil, nil }

// NewShaped is Heap.NewShaped, with void in every field.
func (b *Batch) NewShaped(h *Heap, shape *Shape) *Object {
	n := len(shape.keys)
	b.needs.objects++
	if b.needs.values += n; len(b.objects) == 0 || n > len(b.values) || shape.dict != nil {
		return h.NewShaped(shape, nil, 0)
	}
	last := len(b.objects) - 1
	o := &b.objects[last]
	o.shape, o.slots, o.seq, o.inBlock = shape, b.values[:n:n], h.nextSeq(), uint8(last+1)
	b.objects, b.values = b.objects[:last], b.values[n:]
	return o
}

// NewList is Heap.NewList.
func (b *Batch) NewList(h *Heap, capacity int) *List {
	b.needs.lists++
	if b.needs.values += capacity; len(b.lists) == 0 || capacity > len(b.values) {
		return h.NewList(capacity)
	}
	l := &b.lists[0]
	l.items, l.block = b.values[:0:capacity], b.block
	b.lists, b.values = b.lists[1:], b.values[capacity:]
	return l
}

// block returns the block that o lies in, or nil.
func (o *Object) block() *Block {
	if o.inBlock == 0 {
		return nil
	}
	return (*Block)(unsafe.Add(unsafe.Pointer(o), -int(unsafe.Offsetof(room256{}.objects))-int(o.inBlock-1)*objectSize))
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
