package snapshot

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// writer builds one section. A section that is a table counts its rows, and frame writes that count first.
type writer struct {
	value.Buffer
	rows int
}

func (w *writer) uint(n int) {
	w.Reserve(binary.MaxVarintLen64)
	w.Data = binary.AppendUvarint(w.Data, uint64(n))
}

func (w *writer) int(n int64) {
	w.Reserve(binary.MaxVarintLen64)
	w.Data = binary.AppendVarint(w.Data, n)
}

func (w *writer) fixed(bits uint64, size int) {
	w.Reserve(8)
	w.Data = binary.LittleEndian.AppendUint64(w.Data, bits)[:len(w.Data)+size]
}

// pool is the strings or the blobs of a file, each kept once.
type pool struct {
	numbers map[string]int
	items   []string
}

func (p *pool) number(h *value.Heap, s string) int {
	h.Scan(len(s))
	n, known := p.numbers[s]
	if !known {
		h.Charge(64)
		if p.numbers == nil {
			p.numbers = make(map[string]int)
		}
		n = len(p.items)
		p.numbers[s], p.items = n, append(p.items, s)
	}
	return n
}

func (p *pool) write(w *writer) {
	w.rows = len(p.items)
	for _, s := range p.items {
		w.uint(len(s))
	}
	for _, s := range p.items {
		w.Add(s)
	}
}

// frame appends a whole file.
func frame(out *value.Buffer, sections *[sectionsKnown]writer, needed int) {
	w, start := writer{Buffer: *out}, len(out.Data)
	size := headerSize + checksumSize
	for i := range sections {
		size += len(sections[i].Data) + 3*binary.MaxVarintLen64
	}
	w.Reserve(size)
	w.Add(magic)
	w.fixed(uint64(needed), 2)
	w.fixed(0, 8)
	for id := range sections {
		if section := &sections[id]; section.rows > 0 {
			rows := binary.AppendUvarint(nil, uint64(section.rows))
			w.uint(id + flag(id == sectionPlaces, placesInFile-sectionPlaces))
			w.uint(len(rows) + len(section.Data))
			w.Data = append(append(w.Data, rows...), section.Data...)
		}
	}
	file := w.Data[start:]
	binary.LittleEndian.PutUint64(file[len(magic)+2:], uint64(len(file)+checksumSize))
	w.fixed(uint64(checksum(w.Heap, file)), checksumSize)
	*out = w.Buffer
}

func checksum(h *value.Heap, data []byte) (sum uint32) {
	const chunk = 1 << 20
	for len(data) > 0 {
		n := min(len(data), chunk)
		h.Scan(n / 8)
		sum, data = crc32.Update(sum, crc32.IEEETable, data[:n]), data[n:]
	}
	return sum
}

// Damaged is the code of the error for a file that cannot be read.
const Damaged = "BadBinary"

// reader reads one section. Its faults abort.
type reader struct {
	name     string
	data     []byte // the file, up to the end of the section
	at, rows int
}

func (r *reader) refuse(format string, args ...any) *source.Error {
	e := vm.Failf(Damaged, format, args...)
	e.Message = "cannot read " + r.name + ": " + e.Message
	return e
}

func (r *reader) fail(what string) {
	value.Abort(r.refuse("it is damaged near byte %d: %s", r.at, what))
}

// unknown is fail for what a later release may have written.
func (r *reader) unknown(what string, which any) {
	value.Abort(r.refuse("it holds %s (%v) that this release of Weft does not know, near byte %d", what, which, r.at).
		WithHint("it may have been written by a newer release; upgrade Weft"))
}

func (r *reader) byte() byte {
	if r.at >= len(r.data) {
		r.fail("a section ends too soon")
	}
	r.at++
	return r.data[r.at-1]
}

func (r *reader) uint() uint64 {
	if rest := r.data[r.at:]; len(rest) >= 3 {
		switch a, b, c := uint64(rest[0]), uint64(rest[1]), uint64(rest[2]); {
		case a < 0x80:
			r.at++
			return a
		case b < 0x80:
			r.at += 2
			return a&0x7f | b<<7
		case c < 0x80:
			r.at += 3
			return a&0x7f | b&0x7f<<7 | c<<14
		}
	}
	n, size := binary.Uvarint(r.data[r.at:])
	if size <= 0 {
		r.fail("a number is cut short or too long")
	}
	r.at += size
	return n
}

func (r *reader) int() int64 {
	n := r.uint()
	return int64(n>>1) ^ -int64(n&1)
}

// below reads a number that must be less than limit.
func (r *reader) below(limit int) int {
	n := r.uint()
	if n >= uint64(limit) {
		r.fail("a number is out of range")
	}
	return int(n)
}

// count reads a number of things, each of which takes a byte at least.
func (r *reader) count() int { return r.below(len(r.data) - r.at) }

func (r *reader) flags(end int) int {
	n := r.uint()
	if n >= uint64(end) {
		r.unknown("flags", n)
	}
	return int(n)
}

func (r *reader) take(n int) []byte {
	if n > len(r.data)-r.at {
		r.fail("a section ends too soon")
	}
	r.at += n
	return r.data[r.at-n : r.at]
}

// texts is the strings or the blobs of a file that is being read.
type texts struct {
	all    string
	bounds []int    // where each starts in all, and where the last ends
	copies []string // unless they may point into the file
}

func (t *texts) len() int { return len(t.bounds) - 1 }

func (t *texts) at(i int) string {
	if t.copies != nil {
		return t.copies[i]
	}
	return t.all[t.bounds[i]:t.bounds[i+1]]
}

func (r *reader) pool(h *value.Heap, isText, pinned bool) texts {
	h.ChargeEach(int64(r.rows), 8)
	h.Step(r.rows / 4)
	t, total := texts{bounds: make([]int, r.rows+1)}, 0
	for i := range r.rows {
		total += r.count()
		if total > len(r.data) {
			r.fail("the strings are longer than the file")
		}
		t.bounds[i+1] = total
	}
	t.all = value.StringView(r.take(total))
	splits := func(at int) bool { return at < total && !utf8.RuneStart(t.all[at]) }
	h.Scan(total)
	if isText && (!utf8.ValidString(t.all) || slices.ContainsFunc(t.bounds, splits)) {
		r.fail("a string is not UTF-8")
	}
	if !pinned {
		h.Charge(total + value.Size*r.rows)
		copies := make([]string, r.rows)
		for i := range copies {
			h.Step(1)
			copies[i] = strings.Clone(t.at(i))
		}
		t.copies = copies
	}
	return t
}

// unframe checks a file and splits it into its sections.
func unframe(h *value.Heap, name string, data []byte) (sections [sectionsKnown]reader) {
	r := reader{name: name, data: data}
	r.checkFrame(h)
	r.data, r.at = data[:len(data)-checksumSize], headerSize
	for id := range sections {
		sections[id].name = name
	}
	for last := uint64(0); r.at < len(r.data); {
		h.Step(1)
		id := r.uint()
		size := len(r.take(r.count()))
		switch {
		case id <= last:
			r.fail("the sections are out of order")
		case id < sectionPlaces || id == placesInFile:
			section := &sections[min(id, sectionPlaces)]
			section.data, section.at = data[:r.at], r.at-size
			section.rows = section.count()
		case id < firstOptionalSection:
			r.unknown("a section", id)
		}
		last = id
	}
	return sections
}

func (r *reader) checkFrame(h *value.Heap) {
	text := value.StringView(r.data)
	switch {
	case text == "":
		value.Abort(r.refuse("it is empty"))
	case strings.HasPrefix(text, magic) || strings.HasPrefix(magic, text):
	case strings.Contains(text[:min(len(text), 2*len(magic))], magic[1:5]) && !value.IsASCII(text[:1]):
		value.Abort(r.refuse("it has been changed as if it were text").WithHint("copy or check it out again, as binary"))
	default:
		value.Abort(r.refuse("it is not in Weft's binary form").
			WithHint("`weft compile` writes that form; the binary formats of other implementations of Stof cannot be read"))
	}
	if len(text) < headerSize+checksumSize {
		value.Abort(r.refuse("it is cut short: it has only %d bytes", len(text)))
	}
	if written := binary.LittleEndian.Uint16(r.data[len(magic):]); written > version {
		value.Abort(r.refuse("it is in version %d of the binary form, which is newer than this release reads (version %d)", written, version).
			WithHint("upgrade Weft"))
	} else if written == 0 {
		value.Abort(r.refuse("it is damaged: its version is 0"))
	}
	end := len(text) - checksumSize
	switch size := binary.LittleEndian.Uint64(r.data[len(magic)+2:]); {
	case size > uint64(len(text)):
		value.Abort(r.refuse("it is cut short or damaged: it has %d of its %d bytes", len(text), size))
	case size < uint64(len(text)):
		value.Abort(r.refuse("it is damaged: it has %d bytes, but should have %d", len(text), size))
	case checksum(h, r.data[:end]) != binary.LittleEndian.Uint32(r.data[end:]):
		value.Abort(r.refuse("it is damaged: its checksum does not match"))
	}
}
