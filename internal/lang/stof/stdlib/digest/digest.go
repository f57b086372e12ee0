// Package digest hashes an object with everything below it, so that a seal or a signature can vouch for it.
//
// The hash is SHA-256 over a canonical S-expression, which docs/digest.md defines. That encoding is a stored format:
// signatures that were made over it must fit for ever. So it is made of values and of the syntax of functions, never of
// compiled code, and each word in it is spelled out here, never taken from a constant's number or a name for messages.
// The vectors under testdata hold it to that.
//
// The work has two passes. The first (places.go) decides where each object of the part is written, and gives it a path
// that depends on no id and no generated name. The second writes objects (object.go), values (value.go) and functions
// (syntax.go); whatever it meets away from its own place, it writes as its path.
package digest

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"math"
	"strconv"

	"example.com/weft/internal/core/value"
)

// Of returns the digest of a live object, as 64 hexadecimal digits. It covers the functions, types and children, and
// with fields all the other fields too.
func Of(h *value.Heap, part *value.Object, fields bool) (string, error) {
	hasher := sha256.New()
	if err := Encode(h, hasher, part, fields); err != nil {
		return "", err
	}
	return hex.EncodeToString(hasher.Sum(nil)), nil
}

// Encode writes the bytes that Of hashes.
func Encode(h *value.Heap, to io.Writer, part *value.Object, fields bool) error {
	defer h.ReadInPlace()()
	e := &encoder{writer: writer{h: h, to: to}, part: part, places: make(map[*value.Object]*place), data: fields}
	e.survey(part, &place{}, 0)
	e.list("weft-digest-1", func() {
		e.flag(fields)
		e.object(part, 0)
	})
	e.flush()
	return e.err
}

// encoder writes one part.
type encoder struct {
	writer
	part   *value.Object
	places map[*value.Object]*place
	// data is set while plain data counts.
	data bool
	// running holds the functions that are being written, outermost first, since one may capture itself.
	running []*value.Func
}

// writer writes canonical S-expressions: an atom is its length, a colon and its bytes, and a list is its items between
// parentheses. It keeps the first error.
type writer struct {
	h       *value.Heap
	to      io.Writer
	pending []byte
	err     error
}

func (w *writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *writer) flush() {
	w.h.Step(len(w.pending) / 8)
	_, err := w.to.Write(w.pending)
	w.fail(err)
	w.pending = w.pending[:0]
}

func (w *writer) add(text string) {
	const mostPending = 4 << 10
	for len(w.pending)+len(text) > mostPending {
		room := mostPending - len(w.pending)
		w.pending, text = append(w.pending, text[:room]...), text[room:]
		w.flush()
	}
	w.pending = append(w.pending, text...)
}

func (w *writer) atom(text string) {
	w.h.Step(1)
	w.add(strconv.Itoa(len(text)))
	w.add(":")
	w.add(text)
}

func (w *writer) integer(i int64) { w.atom(strconv.FormatInt(i, 10)) }

// float writes the bits of f in hexadecimal. Processors differ in the bits of NaN, so that is a word.
func (w *writer) float(f float64) {
	if math.IsNaN(f) {
		w.atom("nan")
	} else {
		w.atom(strconv.FormatUint(math.Float64bits(f), 16))
	}
}

func (w *writer) flag(on bool) {
	if on {
		w.atom("1")
	} else {
		w.atom("0")
	}
}

// none writes the empty list, for what is absent.
func (w *writer) none() { w.add("()") }

// list writes a list of a tag and of whatever items writes.
func (w *writer) list(tag string, items func()) {
	w.add("(")
	w.atom(tag)
	items()
	w.add(")")
}

// atoms writes a list of a tag and atoms.
func (w *writer) atoms(tag string, texts ...string) {
	w.list(tag, func() {
		for _, text := range texts {
			w.atom(text)
		}
	})
}
