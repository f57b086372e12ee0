package value

import (
	"math/rand/v2"
)

// Alphabets of random text.
const (
	URLSafe = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-"
	letters = 52 // an id starts with a letter and has no dash, so that it is a valid path segment
)

const (
	idLength = 14
	idSize   = 64 // in the table
)

// Uint64 returns random bits.
func (h *Heap) Uint64() uint64 {
	h.Impure = true
	if h.Random != nil {
		return h.Random.Uint64()
	}
	return rand.Uint64()
}

// NewID makes an id that no object or entry has.
func (h *Heap) NewID() string {
	for {
		h.Step(1)
		var id [idLength]byte
		id[0] = URLSafe[h.Uint64()%letters]
		for i := 1; i < idLength; i++ {
			id[i] = URLSafe[h.Uint64()%uint64(len(URLSafe)-1)]
		}
		if _, taken := h.ids[string(id[:])]; !taken {
			return string(id[:])
		}
	}
}

// register files v under the wanted id, or under a new one if that is empty or taken, in place of its old id.
func (h *Heap) register(v Value, old, id string) string {
	if _, taken := h.ids[id]; taken && id != old || id == "" {
		id = h.NewID()
	}
	h.Charge(idSize + len(id))
	h.setID(old, Value{})
	h.setID(id, v)
	return id
}

// setID makes an id stand for v, or for nothing if that is void.
func (h *Heap) setID(id string, v Value) {
	if h.recording() {
		h.journal.noteID(id, h.ids[id], v)
	}
	switch {
	case v.IsVoid():
		delete(h.ids, id)
	case h.ids == nil:
		h.ids = map[string]Value{id: v}
	default:
		h.ids[id] = v
	}
}

// ObjectByID returns the object with an id, or else a dropped object that has it.
func (h *Heap) ObjectByID(id string) *Object {
	if o := h.ids[id].Object(); o != nil && o.flags&(flagTransient|flagReplaced) != 0 {
		h.Sweep()
	}
	if o := h.ids[id].Object(); o != nil {
		return o
	}
	o := h.NewObject()
	o.extend(h).id = id
	o.flags |= flagDead
	return o
}

// EntryByID returns the entry with an id, or else a dropped entry that has it.
func (h *Heap) EntryByID(id string) *Entry {
	if e := h.ids[id].Entry(); e != nil {
		return e
	}
	e := h.NewOpaque(nil)
	e.extend(h).id, e.dead = id, true
	return e
}
