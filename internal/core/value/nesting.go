package value

import (
	"example.com/weft/internal/core/source"
)

// Descend is called by every recursion over a value before it enters a container that stands at depth below top.
// Past the nesting limit it aborts, naming the path if the cause is a value that holds itself.
func (h *Heap) Descend(top Value, depth int) {
	if depth >= h.Limits.Nesting {
		Abort(h.tooDeep(top))
	}
}

// Nest is Descend for a recursion that cannot pass its depth along. The caller defers the function that it returns.
func (h *Heap) Nest(top Value) (leave func()) { return h.NestBy(top, 1) }

// NestBy is Nest for a recursion that has come some levels down, and is about to start another with a count of its
// own. Without it their depths would multiply.
func (h *Heap) NestBy(top Value, levels int) (leave func()) {
	h.Descend(top, h.nested)
	h.nested += levels
	return func() { h.nested -= levels }
}

func (h *Heap) tooDeep(top Value) *source.Error {
	finder := cycleFinder{h: h, state: make(map[Value]bool)}
	if finder.search(top) {
		return Cycle(finder.path)
	}
	return Exceeded(source.NestingLimit, "nesting limit exceeded: a value is nested more than %d deep", h.Limits.Nesting)
}

// Cycle makes the error for a value that is met again inside itself, at path.
func Cycle(path Path) *source.Error {
	e := source.Errorf(source.Runtime, "the value holds itself: there is a cycle at %s", path)
	e.Code = "Cycle"
	return e
}

type cycleFinder struct {
	h     *Heap
	state map[Value]bool // true while the search is inside the value
	path  Path
}

func (f *cycleFinder) search(v Value) bool {
	v = f.h.Content(v)
	if !v.In(Sequences|Sorted|1<<KindObject) || len(f.path) > f.h.Limits.Nesting {
		return false
	}
	if inside, seen := f.state[v]; seen {
		return inside
	}
	f.state[v] = true
	try := func(step, item Value) bool {
		f.h.Step(1)
		f.path = append(f.path, step)
		if f.search(item) {
			return true
		}
		f.path = f.path[:len(f.path)-1]
		return false
	}
	if l := v.List(); l != nil {
		for i, item := range l.Items() {
			if try(Int(int64(i)), item) {
				return true
			}
		}
	} else if m := v.Map(); m != nil {
		for i, p := range m.pairs {
			step := Int(int64(i))
			if p.key.IsStr() {
				step = p.key
			}
			if !p.hole() && (try(step, p.key) || try(step, p.value)) {
				return true
			}
		}
	} else {
		for name, item := range v.Object().Fields {
			if try(Str(name), item) {
				return true
			}
		}
	}
	f.state[v] = false
	return false
}
