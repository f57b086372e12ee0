package value

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
)

// A child lives until it is dropped, so a document whose functions make objects grows with each call. While
// Heap.Sweeping is set, new children are transient, and a sweep drops those that nothing but their parent's ring of
// children leads to. It is a measure of memory that does not follow those links.

// sweeper is the state of the sweep.
type sweeper struct {
	// Sweeping is set while the children that are made are to be freed once nothing holds them.
	Sweeping bool
	// Merging changes what Sweeping applies to: not new children, but those whose field is given another value.
	Merging bool

	transients bool   // some object may be transient
	swept      bool   // since the latest call ended
	sweepAt    int64  // the charged bytes at which the next sweep is due, or zero if none is planned
	callSeq    uint32 // Heap.seq when the latest call ended
}

// EndCall follows each call from the host. It sweeps often enough to keep memory flat, and seldom enough to cost a
// constant for each byte that the calls allocate.
func (h *Heap) EndCall() {
	h.callSeq, h.swept = h.seq, false
	h.Settle()
	switch {
	case !h.transients:
	case h.sweepAt == 0:
		h.planSweep()
	case h.used > h.sweepAt:
		h.Sweep()
	}
}

func (h *Heap) planSweep() {
	const least = 1 << 20
	room := h.used + least
	if limit := h.Limits.Memory; limit > 0 {
		room = min(room, max((limit-h.used)/2, limit/32))
	}
	h.sweepAt = h.used + room
}

// Sweep drops the transient objects that nothing holds, except those of the running call. It looks once a call.
func (h *Heap) Sweep() {
	if !h.transients || h.swept {
		return
	}
	h.swept = true
	fuel := h.Fuel
	t := h.trace(func(o *Object) bool {
		ofThisCall := o.seq-h.callSeq-1 < h.seq-h.callSeq // even if the numbers have wrapped
		return o.flags&(flagTransient|flagReplaced) != 0 && !ofThisCall
	})
	h.transients = t.transients || !t.complete()
	h.atomic++
	for _, o := range t.unheld() {
		o.Drop(h)
	}
	h.atomic--
	h.Fuel = fuel - int64(t.visited/16)
	h.correct(t.bytes)
	h.planSweep()
}

// SweepChildren comes before a look at o's children that does not go through its fields, so that a document cannot
// see when a sweep was due.
func (o *Object) SweepChildren(h *Heap) {
	if !h.transients || h.swept {
		return
	}
	for child := range o.ring {
		h.Step(1)
		if child.flags&(flagTransient|flagReplaced) != 0 {
			h.Sweep()
			return
		}
	}
}

// markReplaced lets a sweep drop the children of o that v is or holds.
func (o *Object) markReplaced(h *Heap, v Value) {
	seen := make(map[Value]bool)
	for pending := []Value{v}; len(pending) > 0; {
		v, pending = pending[len(pending)-1], pending[:len(pending)-1]
		if child := v.Object(); child != nil && child.parent == o {
			child.awake().record(h)
			child.flags |= flagReplaced
			h.transients = true
		}
		if v.In(Sequences|Sorted) && !seen[v] && !h.flatten(v) {
			seen[v] = true
			h.Fuel -= int64(len(contents(v)))
			pending = append(pending, contents(v)...)
		}
	}
}

// withinReplaced tells whether o or an ancestor has lost its field in a merge.
func (o *Object) withinReplaced() bool {
	for o != nil && o.flags&flagReplaced == 0 {
		o = o.parent
	}
	return o != nil
}

// Holdings says what fills a document's memory, for the message of an error.
type Holdings struct {
	// Unheld counts the children that no field, collection or variable holds, and Parent is the path of the object
	// that has the most of them.
	Unheld int
	Parent string
	// Largest is the path of the collection or string in a field that has the most items or bytes, and Size says how
	// many. Both are empty if there is none.
	Largest, Size string
}

// Holdings looks through the document. It never aborts.
func (h *Heap) Holdings() (held Holdings) {
	fuel := h.Fuel
	h.atomic++
	counts := make(map[*Object]int)
	var fullest *Object
	for _, o := range h.trace(func(o *Object) bool { return o.name == nil || o.flags&flagReplaced != 0 }).unheld() {
		held.Unheld++
		counts[o.parent]++
		if counts[o.parent] > counts[fullest] {
			fullest = o.parent
		}
	}
	held.Parent = fullest.knownPath()
	held.Largest, held.Size = h.largestField()
	h.atomic--
	h.Fuel = fuel
	return held
}

func (h *Heap) largestField() (path, size string) {
	var holder *Object
	most, name, count, noun := 0, "", 0, ""
	for _, root := range h.roots {
		for o := range root.walk(h) {
			if o.Len()*dictionaryCost > most {
				most, holder, name, count, noun = o.Len()*dictionaryCost, o, "", o.Len(), "field"
			}
			for i, key := range o.shape.keys {
				switch v := o.stored(i); {
				case len(v.Str()) > most:
					most, holder, name, count, noun = len(v.Str()), o, "."+key, len(v.Str()), "byte"
				case v.List() != nil && v.List().Len()*Size > most:
					most, holder, name, count, noun = v.List().Len()*Size, o, "."+key, v.List().Len(), "item"
				case v.Map() != nil && v.Map().Len()*pairCost > most:
					most, holder, name, count, noun = v.Map().Len()*pairCost, o, "."+key, v.Map().Len(), "key"
				}
			}
		}
	}
	if holder == nil {
		return "", ""
	}
	return holder.knownPath() + source.Clip(name, 60), source.Count(count, noun)
}

// knownPath is a short Path that names nothing. O may be nil.
func (o *Object) knownPath() string {
	const mostSteps = 8
	var names []string
	for ; o != nil && len(names) < mostSteps; o = o.parent {
		name, named := o.KnownName()
		if !named {
			name = "(unnamed)"
		}
		names = append(names, source.Clip(name, 60))
	}
	slices.Reverse(names)
	return strings.Join(names, ".")
}
