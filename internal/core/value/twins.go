package value

import "unsafe"

// twins maps the parts of an original to their copies. A Go map would be most of the cost of a small copy.
type twins struct {
	slots []twin // open addressing
	count int
}

type twin struct{ original, made unsafe.Pointer }

// find returns the slot of original, or the empty one where it belongs. Nothing that a heap holds lies on a stack,
// so addresses stay the same.
func (t *twins) find(original unsafe.Pointer) *twin {
	mask := uint32(len(t.slots) - 1)
	for at := mix(uint64(uintptr(original))); ; at++ {
		if slot := &t.slots[at&mask]; slot.original == original || slot.original == nil {
			return slot
		}
	}
}

// twinOf returns the copy of original, which create makes the first time.
func twinOf[T any](t *twins, original *T, create func() *T) *T {
	if t.count > 0 {
		if made := t.find(unsafe.Pointer(original)).made; made != nil {
			return (*T)(made)
		}
	}
	made := create() // which may add others
	t.reserve(1)
	t.count++
	*t.find(unsafe.Pointer(original)) = twin{unsafe.Pointer(original), unsafe.Pointer(made)}
	return made
}

// reserve makes room for more twins.
func (t *twins) reserve(more int) {
	old, size := t.slots, max(len(t.slots), 4)
	for t.count+more > size/4*3 {
		size *= 2
	}
	if size == len(old) {
		return
	}
	t.slots = make([]twin, size)
	for _, slot := range old {
		if slot.original != nil {
			*t.find(slot.original) = slot
		}
	}
}
