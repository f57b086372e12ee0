package value

import (
	"iter"
	"math/bits"
	"slices"
	"unsafe"
)

// Map is the storage of a sorted map or set. It is a hash table whose order is worked out only when something
// asks for it, so look-ups and inserts take constant time. Like a List, it is changed in place.
type Map struct {
	mirrors *Object  // see Link
	pairs   []pair   // in order of insertion, with holes
	table   []uint64 // open addressing: the hash's high half, and a pair's index plus one
	order   []int32  // the indexes of pairs[:sorted] by key; may still name holes if stale is set
	ends    *ends
	holding
	stamp  stamp
	count  int32
	shared int32 // how many pairs another map may see, if this one is forked
	sorted int32
	mark   mark
	stale  bool
	flat   bool // as listFlat
	// owned and forked are as for a List. A fork ignores the entries of the table past its own pairs.
	owned, forked bool
}

type pair struct{ key, value Value }

const (
	mapSize  = int(unsafe.Sizeof(Map{}))
	pairCost = 2*Size + 2*8 + 4 // with its share of the table and the order
	holeBits = uint64(kindHole) << kindShift
)

func (p *pair) hole() bool { return p.key == Value{n: holeBits} }

// values returns the keys and values by turns, holes included.
func (m *Map) values() []Value {
	return unsafe.Slice((*Value)(unsafe.Pointer(unsafe.SliceData(m.pairs))), 2*len(m.pairs))
}

// NewMap makes an empty map or set.
func (h *Heap) NewMap() *Map {
	h.Charge(mapSize)
	return &Map{stamp: h.stamp}
}

// Value wraps m as a map.
func (m *Map) Value() Value { return boxed(KindMap, m) }

// Set wraps m as a set, whose members are the keys.
func (m *Map) Set() Value { return boxed(KindSet, m) }

// As wraps m as the same kind as like: a set if that is one, and otherwise a map.
func (m *Map) As(like Value) Value {
	if like.is(KindSet) {
		return m.Set()
	}
	return m.Value()
}

// Map returns the storage of a map or a set, or nil.
func (v Value) Map() *Map {
	if (v.n == uint64(KindMap)<<kindShift || v.n == uint64(KindSet)<<kindShift) && !v.tagged() {
		return (*Map)(v.p)
	}
	return nil
}

// Len returns the number of keys.
func (m *Map) Len() int { return int(m.count) }

// locate returns the index of key's pair, or else -1 and its hash. Code tends to test a key, read it and write it in
// a row, so the latest key that was found is remembered.
func (m *Map) locate(h *Heap, key Value) (index int, hash uint32) {
	recent := &h.recent
	if recent.key == key && recent.in == m && recent.index < len(m.pairs) && m.pairs[recent.index].key == recent.stored {
		return recent.index, 0
	}
	switch {
	case key.IsInt():
		hash = mix(key.n)
	case key.IsStr() && recent.hashed == key:
		hash = recent.hash
	case key.IsStr():
		hash = h.hashText(key.Str())
		recent.hashed, recent.hash = key, hash
	default: // it may change, and so is not remembered
		hash = h.hash(key, key, 0)
		return m.find(h, key, hash), hash
	}
	index = m.find(h, key, hash)
	if index >= 0 {
		recent.in, recent.key, recent.stored, recent.index = m, key, m.pairs[index].key, index // a literal would go through memory
	}
	return index, hash
}

type recentKey struct {
	in          *Map
	key, stored Value
	index       int
	hashed      Value // the latest string, whether or not it was found
	hash        uint32
}

// find returns the index of key's pair, or -1.
func (m *Map) find(h *Heap, key Value, hash uint32) int {
	if len(m.table) == 0 {
		return -1
	}
	mask := uint32(len(m.table) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		slot := m.table[at]
		if slot == 0 {
			return -1
		}
		if i := int(uint32(slot)) - 1; uint32(slot>>32) == hash && i < len(m.pairs) {
			if p := &m.pairs[i]; p.key == key || !p.hole() && sameKey(h, p.key, key) {
				return i
			}
		}
	}
}

func sameKey(h *Heap, a, b Value) bool {
	if a.IsStr() && b.IsStr() {
		return a.Str() == b.Str()
	}
	return h.Compare(a, b) == 0
}

// Get returns the value of key.
func (m *Map) Get(h *Heap, key Value) (Value, bool) {
	if i, _ := m.locate(h, key); i >= 0 {
		return m.pairs[i].value, true
	}
	return Value{}, false
}

// Has tells whether key is present.
func (m *Map) Has(h *Heap, key Value) bool {
	i, _ := m.locate(h, key)
	return i >= 0
}

// Put sets the value of key, and returns the one it had. The members of a set have void values.
func (m *Map) Put(h *Heap, key, v Value) (previous Value, existed bool) {
	i, hash := m.locate(h, key)
	if i >= 0 {
		return m.replace(h, i, v), true
	}
	if len(m.pairs) == cap(m.pairs) {
		m.rebuild(h, max(2*int(m.count), 4))
	}
	if m.record(h) {
		h.log(&m.stamp, []Value{m.Value(), key}, func() { m.Delete(h, key) })
	}
	m.pairs = append(m.pairs, pair{key, v})
	h.Fuel -= m.index(uint64(hash)<<32|uint64(len(m.pairs))) / 8
	m.count++
	m.gain(h, key)
	m.gain(h, v)
	return Value{}, false
}

// replace changes the value of pair i, and returns the one it had.
func (m *Map) replace(h *Heap, i int, v Value) Value {
	old := m.pairs[i]
	if old.value == v {
		return v
	}
	m.writable(h, i)
	if m.record(h) {
		m.logPair(h, old)
	}
	m.pairs[i].value = v
	m.gain(h, v)
	m.holder.letGo(h, old.value)
	return old.value
}

// logPair logs how to put back a pair that is about to be changed or deleted.
func (m *Map) logPair(h *Heap, old pair) {
	h.log(&m.stamp, []Value{m.Value(), old.key, old.value}, func() { m.Put(h, old.key, old.value) })
}

// gain follows the storing of a key or a value.
func (m *Map) gain(h *Heap, v Value) {
	if v.Kind() >= KindList {
		m.flat = false
		m.holder.hold(h, v)
	}
}

// Add puts a member in a set, and tells whether it was new.
func (m *Map) Add(h *Heap, member Value) bool {
	_, existed := m.Put(h, member, Value{})
	return !existed
}

// index files a slot, and returns how many others were in its way. It takes the place of a deleted key, or one key
// that comes and goes would make a chain without end. A fork that shares the table has that key deleted too, or never had it.
func (m *Map) index(slot uint64) (passed int64) {
	mask := uint32(len(m.table) - 1)
	at := uint32(slot>>32) & mask
	for ; m.table[at] != 0 && !m.pairs[uint32(m.table[at])-1].hole(); passed++ {
		at = (at + 1) & mask
	}
	m.table[at] = slot
	return passed
}

// rebuild moves the pairs to new storage without holes.
func (m *Map) rebuild(h *Heap, capacity int) {
	capacity = 1 << bits.Len(uint(capacity-1))
	h.ChargeEach(int64(capacity), pairCost)
	h.Step(len(m.pairs) / 2)
	old := *m
	m.pairs, m.table = make([]pair, 0, capacity), make([]uint64, 2*capacity)
	m.order, m.ends, m.sorted, m.stale, m.forked = nil, nil, 0, false, false
	moved := make([]int32, len(old.pairs)) // the new index plus one
	for i := range old.pairs {
		if !old.pairs[i].hole() {
			m.pairs = append(m.pairs, old.pairs[i])
			moved[i] = int32(len(m.pairs))
		}
	}
	for _, slot := range old.table {
		if i := int(uint32(slot)) - 1; slot != 0 && i < len(moved) && moved[i] != 0 {
			h.Fuel -= m.index(slot>>32<<32|uint64(moved[i])) / 8
		}
	}
	for _, i := range old.order {
		if moved[i] != 0 {
			m.order = append(m.order, moved[i]-1)
		}
	}
	m.sorted = int32(len(m.order))
	if !old.forked {
		h.Release(cap(old.pairs) * pairCost)
	}
}

// writable gives m storage of its own, if another map may see pair i. Pairs keep their indexes.
func (m *Map) writable(h *Heap, i int) {
	if m.forked && i < int(m.shared) {
		h.ChargeEach(int64(len(m.table)/2), pairCost)
		h.Step(len(m.pairs) / 4)
		m.unfork(h)
	}
}

func (m *Map) unfork(h *Heap) {
	shared := m.table
	m.pairs = append(make([]pair, 0, len(shared)/2), m.pairs...)
	m.table, m.order, m.forked = make([]uint64, len(shared)), slices.Clone(m.order), false
	for _, slot := range shared {
		if slot != 0 && int(uint32(slot)) <= len(m.pairs) {
			h.Fuel -= m.index(slot) / 8
		}
	}
}

// Delete removes key, and returns it as it was stored, with its value.
func (m *Map) Delete(h *Heap, key Value) (stored, v Value, existed bool) {
	i, _ := m.locate(h, key)
	if i < 0 {
		return Value{}, Value{}, false
	}
	stored, v = m.punch(h, i)
	return stored, v, true
}

// DeleteAt removes the pair at a position in key order, and returns it.
func (m *Map) DeleteAt(h *Heap, position int) (key, v Value) {
	return m.punch(h, m.position(h, position))
}

func (m *Map) punch(h *Heap, i int) (key, v Value) {
	m.writable(h, i)
	p := m.pairs[i]
	if m.record(h) {
		m.logPair(h, p)
	}
	m.pairs[i] = pair{key: Value{n: holeBits}}
	m.count--
	switch last := len(m.order) - 1; {
	case i >= int(m.sorted):
	case int(m.order[0]) == i:
		m.order = m.order[1:]
	case int(m.order[last]) == i:
		m.order = m.order[:last]
	default:
		m.stale = true
	}
	m.holder.letGo(h, p.key, p.value)
	return p.key, p.value
}

// Empty removes every key.
func (m *Map) Empty(h *Heap) {
	m.recordAll(h)
	if !m.flat {
		m.holder.letGo(h, m.values()...)
	}
	*m = Map{holding: m.holding, stamp: m.stamp, mark: m.mark, owned: m.owned}
}

func (m *Map) inOrder() bool { return !m.stale && int(m.sorted) == len(m.pairs) }

// sort brings order up to date: it sorts the pairs added since, and merges them in from the back.
func (m *Map) sort(h *Heap) {
	if m.inOrder() {
		return
	}
	m.ends = nil
	if m.forked {
		h.Step(len(m.order) / 64)
		m.order = slices.Clone(m.order)
	}
	if m.stale {
		h.Step(len(m.order) / 8)
		m.order = slices.DeleteFunc(m.order, func(i int32) bool { return m.pairs[i].hole() })
		m.stale = false
	}
	h.Step((len(m.pairs) - int(m.sorted)) / 8)
	var fresh []int32
	for i := m.sorted; int(i) < len(m.pairs); i++ {
		if !m.pairs[i].hole() {
			fresh = append(fresh, i)
		}
	}
	byKey := func(i, j int32) int { return h.Compare(m.pairs[i].key, m.pairs[j].key) }
	slices.SortFunc(fresh, byKey)
	// Every comparison, which may abort, comes before the first change to order.
	places, end := make([]int32, len(fresh)), len(m.order)
	for k, i := range slices.Backward(fresh) {
		end, _ = slices.BinarySearchFunc(m.order[:end], i, byKey)
		places[k] = int32(end)
	}
	h.Step((len(m.order) - end) / 256)
	end = len(m.order)
	m.order = append(m.order, fresh...)
	for k, i := range slices.Backward(fresh) {
		at := int(places[k])
		copy(m.order[at+k+1:], m.order[at:end])
		m.order[at+k], end = i, at
	}
	m.sorted = int32(len(m.pairs))
}

// At returns the pair at a position in key order, which must exist.
func (m *Map) At(h *Heap, position int) (key, v Value) {
	p := m.pairs[m.position(h, position)]
	return p.key, p.value
}

// All yields the pairs in key order, charging a step for each. The map may be changed meanwhile, at the price of
// pairs being skipped or repeated.
func (m *Map) All(h *Heap) iter.Seq2[Value, Value] {
	return func(yield func(key, v Value) bool) {
		m.sort(h)
		for i := 0; i < m.Len(); i++ {
			h.Step(1)
			if !yield(m.At(h, i)) {
				return
			}
		}
	}
}

// Keys returns the keys, or the members of a set, in order.
func (m *Map) Keys(h *Heap) *List {
	keys := h.NewList(m.Len())
	for key := range m.All(h) {
		keys.Push(h, key)
	}
	return keys
}

// Fork returns a copy of m in constant time; see List.Fork.
func (m *Map) Fork(h *Heap) *Map {
	fork := h.NewMap()
	if m.count > 0 {
		m.forked, m.shared = true, int32(len(m.pairs))
		*fork = *m
		fork.owned, fork.mark, fork.mirrors, fork.holding, fork.stamp = false, 0, nil, holding{}, h.stamp
		m.ends = nil // the fork takes over this too
		m.pairs = slices.Clip(m.pairs)
	}
	return fork
}
