package value

// A string that is built by putting text in front of it cannot have a header there. Instead the heap remembers the
// last few such strings with the buffers that they lie in. The bytes around one belong to no string yet, so it may
// take them, at either end. The measure of memory does not see that room, which is why there is so little of it.

// openBuffers is a cache, which may be dropped at any time.
type openBuffers struct {
	recent [16]openBuffer
	next   int
}

// openBuffer holds one string, from start to end.
type openBuffer struct {
	bytes      []byte
	start, end int
	appended   bool // it has grown at its end too
}

const (
	shortestOpen = 256
	roomDivisor  = 8 // the room at each end is this part of the string
)

func (b *openBuffer) holds(s string) bool {
	return b.end-b.start == len(s) && s != "" && address(StringView(b.bytes[b.start:])) == address(s)
}

// joinInOpenBuffer returns head followed by tail, if one of them lies in an open buffer, or head is much the shorter.
func (h *Heap) joinInOpenBuffer(head, tail string) (string, bool) {
	for i := 0; h.buffers != nil && i < len(h.buffers.recent); i++ {
		switch b := &h.buffers.recent[i]; {
		case b.holds(tail) && len(head) <= b.start:
			h.Scan(len(head))
			b.start -= len(head)
			copy(b.bytes[b.start:], head)
			return StringView(b.bytes[b.start:b.end]), true
		case b.holds(head) && len(tail) <= len(b.bytes)-b.end:
			h.Scan(len(tail))
			b.end += copy(b.bytes[b.end:], tail)
			return StringView(b.bytes[b.start:b.end]), true
		case b.holds(tail):
			return b.refill(h, head, tail, true), true
		case b.holds(head):
			b.appended = true
			return b.refill(h, head, tail, true), true
		}
	}
	if head == "" || len(head) > len(tail)/4 {
		return "", false
	}
	if h.buffers == nil {
		h.buffers = new(openBuffers)
	}
	b := &h.buffers.recent[h.buffers.next]
	h.buffers.next = (h.buffers.next + 1) % len(h.buffers.recent)
	*b = openBuffer{}
	return b.refill(h, head, tail, false), true // most strings are joined only once, and need no room
}

func (b *openBuffer) refill(h *Heap, head, tail string, withRoom bool) string {
	length, before, after := len(head)+len(tail), 0, 0
	if withRoom {
		before = length / roomDivisor
	}
	if b.appended {
		after = before
	}
	h.Charge(before + length + after)
	h.Scan(length)
	b.bytes, b.start, b.end = make([]byte, before+length+after), before, before+length
	copy(b.bytes[b.start:], head)
	copy(b.bytes[b.start+len(head):], tail)
	return StringView(b.bytes[b.start:b.end])
}
