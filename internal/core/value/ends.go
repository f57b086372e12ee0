package value

// A set or map that serves as a priority queue is asked for its first or last key between changes. Merging each new
// key into the order would take time in proportion to the whole. So the keys that are not in the order yet wait in a
// binary heap for each end, until something asks for a position between the ends.

// ends is a cache, which may be dropped at any time.
type ends struct{ first, last waiting }

// waiting is a binary heap of the pairs from Map.sorted up to seen. Those that have been deleted stay until they
// come to the top.
type waiting struct {
	keys []indexedKey
	seen int
}

type indexedKey struct {
	key   Value
	index int32
}

const (
	fewestForEnds  = 64
	indexedKeySize = Size + 8
)

// position returns the index of the pair at a position in key order, which must exist.
func (m *Map) position(h *Heap, at int) int {
	switch {
	case m.inOrder():
	case m.Len() >= fewestForEnds && at == 0:
		return m.end(h, 1)
	case m.Len() >= fewestForEnds && at == m.Len()-1:
		return m.end(h, -1)
	default:
		m.sort(h)
	}
	return int(m.order[at])
}

// end returns the index of the first pair if sign is 1, and of the last if it is -1.
func (m *Map) end(h *Heap, sign int) int {
	for len(m.order) > 0 && m.pairs[m.order[0]].hole() {
		m.order = m.order[1:]
	}
	for len(m.order) > 0 && m.pairs[m.order[len(m.order)-1]].hole() {
		m.order = m.order[:len(m.order)-1]
	}
	before := func(a, b Value) bool { return sign*h.Compare(a, b) < 0 }
	cache := m.ends
	m.ends = nil // an abort leaves none that is half changed
	if cache == nil {
		cache = &ends{waiting{seen: int(m.sorted)}, waiting{seen: int(m.sorted)}}
	}
	w, outermost := &cache.first, 0
	if sign < 0 {
		w, outermost = &cache.last, len(m.order)-1
	}
	h.Charge(indexedKeySize * (len(m.pairs) - w.seen))
	for ; w.seen < len(m.pairs); w.seen++ {
		if p := &m.pairs[w.seen]; !p.hole() {
			w.push(indexedKey{p.key, int32(w.seen)}, before)
		}
	}
	for len(w.keys) > 0 && m.pairs[w.keys[0].index].hole() {
		w.pop(before)
	}
	m.ends = cache
	if len(w.keys) > 0 && (len(m.order) == 0 || before(w.keys[0].key, m.pairs[m.order[outermost]].key)) {
		return int(w.keys[0].index)
	}
	return int(m.order[outermost])
}

func (w *waiting) push(k indexedKey, before func(a, b Value) bool) {
	at := len(w.keys)
	w.keys = append(w.keys, k)
	for ; at > 0 && before(k.key, w.keys[(at-1)/2].key); at = (at - 1) / 2 {
		w.keys[at] = w.keys[(at-1)/2]
	}
	w.keys[at] = k
}

func (w *waiting) pop(before func(a, b Value) bool) {
	last := len(w.keys) - 1
	k, at := w.keys[last], 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && before(w.keys[child+1].key, w.keys[child].key) {
			child++
		}
		if !before(w.keys[child].key, k.key) {
			break
		}
		w.keys[at], at = w.keys[child], child
	}
	w.keys[at] = k
	w.keys[last] = indexedKey{}
	w.keys = w.keys[:last]
}
