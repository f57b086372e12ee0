package value

import (
	"cmp"
	"slices"
	"unsafe"
)

// The names and strings of a file point into its text, so any one of them keeps all of it alive. The heap lists such
// texts. A measure counts one in full if it meets a part of it, and otherwise forgets it.

// Keep charges for a text that strings will point into. The latest counts as live until the host's call ends, so
// that there is time to store them.
func (h *Heap) Keep(text string) {
	if h.Limits.Memory == 0 || text == "" {
		return
	}
	h.keepsLatest = false
	h.Charge(Size + len(text))
	h.sources, h.keepsLatest = append(h.sources, text), true
}

// Derive records that the heap's shapes were made from a text, for which a document that holds one then pays.
func (h *Heap) Derive(text string) { h.identity().text = text }

// keptText is a text during a measure.
type keptText struct {
	text string
	live bool
}

func address(s string) uintptr { return uintptr(unsafe.Pointer(unsafe.StringData(s))) }

func (t *Tracer) listSources() {
	sources := t.h.sources
	for _, text := range sources {
		t.sources = append(t.sources, keptText{text: text})
	}
	slices.SortFunc(t.sources, func(a, b keptText) int {
		return cmp.Or(cmp.Compare(address(a.text), address(b.text)), cmp.Compare(len(b.text), len(a.text)))
	})
	t.sources = slices.CompactFunc(t.sources, func(a, b keptText) bool { return address(a.text) == address(b.text) })
	if t.h.keepsLatest {
		t.inSource(sources[len(sources)-1])
	}
}

// inSource counts the text that s is a part of, and tells whether there is one.
func (t *Tracer) inSource(s string) bool {
	at, after := address(s), 0
	for end := len(t.sources); after < end; {
		if middle := (after + end) / 2; address(t.sources[middle].text) <= at {
			after = middle + 1
		} else {
			end = middle
		}
	}
	if after == 0 {
		return false
	}
	kept := &t.sources[after-1]
	if at-address(kept.text) >= uintptr(len(kept.text)) {
		return false
	}
	if !kept.live {
		kept.live = true
		t.Bytes(Size + len(kept.text))
	}
	return true
}

// liveSources returns a new list, since a clone may share the old one.
func (t *Tracer) liveSources() (live []string) {
	for _, kept := range t.sources {
		if kept.live {
			live = append(live, kept.text)
		}
	}
	if t.h.keepsLatest {
		live = append(live, t.h.sources[len(t.h.sources)-1])
	}
	return live
}
