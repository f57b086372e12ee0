package pdf

import (
	"slices"
	"strings"
)

// readIndex reads the cross-reference sections, newest first, and tells whether they are sound.
func (r *reader) readIndex() bool {
	const marker = "startxref"
	r.h.Scan(len(r.data))
	at := strings.LastIndex(r.data, marker)
	if at < 0 {
		return false
	}
	seen := make(map[int64]bool)
	for pending := []object{r.scannerAt(int64(at + len(marker))).next()}; len(pending) > 0; pending = pending[1:] {
		offset := pending[0].integer(-1)
		if pending[0].kind == null || seen[offset] {
			continue
		}
		r.h.Charge(placeCost + 2*objectCost)
		seen[offset] = true
		trailer, ok := r.readSection(offset)
		if !ok {
			return false
		}
		if r.trailer.kind == null {
			r.trailer = trailer
		}
		pending = append(pending, r.entry(trailer, "XRefStm"), r.entry(trailer, "Prev"))
	}
	clear(r.loaded) // what was looked up meanwhile may have been missing from the index
	return true
}

// note records a place, unless a newer section has.
func (r *reader) note(id int64, at place) {
	r.h.Step(4)
	if _, known := r.places[id]; !known {
		r.h.Charge(placeCost)
		r.places[id] = at
	}
}

func (r *reader) readSection(offset int64) (trailer object, ok bool) {
	s := r.scannerAt(offset)
	if !s.next().is("xref") {
		_, o := r.objectAt(offset)
		return o, o.kind == stream && r.readStreamSection(o)
	}
	var deleted []int64
	for first := s.next(); !first.is("trailer"); first = s.next() {
		count := s.next()
		if first.kind != number || count.kind != number {
			return object{}, false
		}
		for i := range count.number {
			at, _, state := s.next(), s.next(), s.next()
			switch {
			case state.is("n"):
				r.note(first.number+i, place{offset: at.integer(0)})
			case state.is("f"):
				r.h.Charge(16)
				deleted = append(deleted, first.number+i)
			default:
				return object{}, false
			}
		}
	}
	// A file with both kinds of section lists the members of object streams as deleted in this one.
	trailer = s.next()
	if r.entry(trailer, "XRefStm").kind == null {
		for _, id := range deleted {
			r.note(id, place{})
		}
	}
	return trailer, trailer.kind == dictionary
}

func (r *reader) readStreamSection(o object) bool {
	var widths [3]int
	for i := range widths {
		width := r.item(r.entry(o, "W"), i).integer(-1)
		widths[i] = int(width)
		if width < 0 || width > 8 {
			return false
		}
	}
	size, ranges := widths[0]+widths[1]+widths[2], r.entry(o, "Index").list()
	if size == 0 {
		return false
	}
	if ranges == nil {
		ranges = []object{{kind: number}, r.entry(o, "Size")}
	}
	for data := r.content(o); len(ranges) >= 2; ranges = ranges[2:] {
		for i := range ranges[1].integer(0) {
			if len(data) < size {
				return false
			}
			id, where := ranges[0].integer(0)+i, int64(bigEndian(data[widths[0]:][:widths[1]]))
			switch state := bigEndian(data[:widths[0]]); {
			case state == 1 || widths[0] == 0:
				r.note(id, place{offset: where})
			case state == 2:
				r.note(id, place{pack: where})
			default:
				r.note(id, place{})
			}
			data = data[size:]
		}
	}
	return true
}

func bigEndian(data string) (n uint64) {
	for i := range len(data) {
		n = n<<8 | uint64(data[i])
	}
	return n
}

// repair makes the index from the objects themselves. Of two with one number, the later counts.
func (r *reader) repair() {
	r.repaired = true
	r.reset()
	r.h.Step(len(r.data) / 8)
	var catalog object
	for at := 0; ; at += len("obj") {
		distance := strings.Index(r.data[at:], "obj")
		if distance < 0 {
			break
		}
		at += distance
		start := r.headerStart(at)
		if start < 0 {
			continue
		}
		id, o := r.objectAt(int64(start))
		r.h.Charge(placeCost)
		r.places[id] = place{offset: int64(start)}
		switch t := r.entry(o, "Type"); {
		case t.is("ObjStm"):
			r.unindexed = append(r.unindexed, id)
		case t.is("XRef") && r.entry(o, "Root").kind != null:
			r.trailer = o
		case t.is("Catalog"):
			catalog = object{kind: reference, number: id}
		}
	}
	r.repairTrailer(catalog)
}

// repairTrailer takes the last trailer that names a catalog, or else makes one.
func (r *reader) repairTrailer(catalog object) {
	const marker = "trailer"
	for at := strings.LastIndex(r.data, marker); at >= 0; at = strings.LastIndex(r.data[:at], marker) {
		if trailer := r.scannerAt(int64(at + len(marker))).next(); r.entry(trailer, "Root").kind != null {
			r.trailer = trailer
			return
		}
	}
	if r.entry(r.trailer, "Root").kind == null {
		r.trailer = object{kind: dictionary, items: []object{{kind: name, text: "Root"}, catalog}}
	}
}

// headerStart goes back from the word obj over two numbers, or gives -1.
func (r *reader) headerStart(at int) int {
	r.h.Step(4)
	for _, belongs := range []func(byte) bool{isSpace, isDigit, isSpace, isDigit} {
		from := at
		for at > 0 && belongs(r.data[at-1]) {
			at--
		}
		if at == from {
			return -1
		}
	}
	return at
}

// indexPacks finishes a repair. It is put off until it is needed, since the streams may be encrypted.
func (r *reader) indexPacks() {
	packs := r.unindexed
	r.unindexed = nil
	for _, id := range slices.Backward(packs) {
		for member := range r.pack(id) {
			r.note(member, place{pack: id})
		}
	}
}
