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

func (t *twins) get(original unsafe.Pointer) unsafe.Pointer {
	if t.count == 0 {
		return nil
	}
	return t.find(original).made
}

func (t *twins) put(original, made unsafe.Pointer) {
	if t.count++; t.count > len(t.slots)/4*3 {
		old := t.slots
		t.slots = make([]twin, max(2*len(old), 32))
		for _, slot := range old {
			if slot.original != nil {
				*t.find(slot.original) = slot
			}
		}
	}
	*t.find(original) = twin{original, made}
}
