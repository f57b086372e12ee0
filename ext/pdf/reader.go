package pdf

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// reader finds the objects of one file, for the length of one call.
type reader struct {
	h       *value.Heap
	data    string
	trailer object
	places  map[int64]place
	// loaded holds the objects that have been read. One that is being read is null, which ends any cycle.
	loaded map[int64]object
	// packs holds, for each object stream, the text from the start of each object in it.
	packs map[int64]map[int64]string
	// unindexed lists the object streams that a repair found, whose members are not in places yet.
	unindexed []int64
	repaired  bool
	cipher    *fileCipher // nil unless the file is encrypted
	depth     int
}

// place is where an object is: at an offset, or in an object stream. The zero place is that of a deleted object.
type place struct{ offset, pack int64 }

const placeCost = 64

// open reads a file's index, or makes one if that is damaged.
func open(h *value.Heap, data string) *reader {
	start := strings.Index(data[:min(len(data), 1024)], "%PDF-")
	if start < 0 {
		fail("it is not a PDF file")
	}
	r := &reader{h: h, data: data[start:]}
	r.reset()
	sound := false
	if err := value.Guard(func() error { sound = r.readIndex(); return nil }); err != nil && !vm.Catchable(err) {
		value.Abort(source.Flatten(err)[0])
	}
	r.depth = 0
	if !sound || r.entry(r.trailer, "Root").kind == null {
		r.repair()
	}
	if r.entry(r.trailer, "Root").kind == null {
		fail("it is damaged, and has no catalog")
	}
	return r
}

func (r *reader) reset() {
	r.places, r.loaded, r.packs = make(map[int64]place), make(map[int64]object), make(map[int64]map[int64]string)
}

func (r *reader) catalog() object {
	catalog := r.get(r.trailer, "Root")
	if r.get(catalog, "Pages").kind != dictionary {
		fail("it is damaged, and has no pages")
	}
	return catalog
}

func (r *reader) scannerAt(offset int64) *scanner {
	if offset < 0 || offset > int64(len(r.data)) {
		offset = int64(len(r.data))
	}
	return &scanner{h: r.h, rest: r.data[offset:], references: true}
}

// entry returns a value of a dictionary or stream as it is written.
func (r *reader) entry(o object, key string) object {
	r.h.Step(1 + len(o.items)/8)
	for candidate, v := range o.pairs {
		if candidate == key {
			return v
		}
	}
	return object{}
}

func (r *reader) get(o object, key string) object { return r.resolve(r.entry(o, key)) }

func (r *reader) item(o object, i int) object {
	if items := o.list(); i < len(items) {
		return r.resolve(items[i])
	}
	return object{}
}

// resolve follows a reference. One that leads nowhere gives null.
func (r *reader) resolve(o object) object {
	if o.kind != reference {
		return o
	}
	if known, ok := r.loaded[o.number]; ok {
		return known
	}
	r.depth++
	checkDepth(r.h, r.depth)
	r.h.Charge(objectCost)
	r.loaded[o.number] = object{}
	found := r.resolve(r.load(o.number))
	r.loaded[o.number] = found
	r.depth--
	return found
}

func (r *reader) load(id int64) object {
	if _, known := r.places[id]; !known {
		r.indexPacks()
	}
	at := r.places[id]
	if at.pack != 0 {
		return (&scanner{h: r.h, rest: r.pack(at.pack)[id], references: true}).next()
	}
	if at.offset == 0 {
		return object{}
	}
	found, o := r.objectAt(at.offset)
	if found == id {
		return o
	}
	if r.repaired {
		return object{}
	}
	r.repair()
	return r.load(id)
}

// objectAt reads "N G obj" and what follows. The id is -1 if that is not there.
func (r *reader) objectAt(offset int64) (id int64, o object) {
	s := r.scannerAt(offset)
	first, generation := s.next(), s.next()
	s.skipSpace()
	rest, marked := strings.CutPrefix(s.rest, "obj")
	s.rest = rest
	if !marked || first.kind != number || generation.kind != number {
		return -1, object{}
	}
	o = s.next()
	s.skipSpace()
	if data, isStream := strings.CutPrefix(s.rest, "stream"); isStream && o.kind == dictionary {
		o.kind, o.number, o.generation = stream, first.number, uint16(generation.number)
		o.text = strings.TrimPrefix(strings.TrimPrefix(data, "\r"), "\n")
	}
	return first.number, o
}

// pack returns the members of an object stream.
func (r *reader) pack(id int64) map[int64]string {
	if members, known := r.packs[id]; known {
		return members
	}
	r.h.Charge(4 * placeCost)
	members := make(map[int64]string)
	r.packs[id] = members
	o := r.resolve(object{kind: reference, number: id})
	data, first := r.content(o), r.get(o, "First").integer(0)
	s := scanner{h: r.h, rest: data}
	for range r.get(o, "N").integer(0) {
		member, offset := s.next(), s.next()
		at := first + offset.number
		if member.kind != number || offset.kind != number || at < 0 || at > int64(len(data)) {
			break
		}
		r.h.Charge(placeCost)
		members[member.number] = data[at:]
	}
	return members
}
