package trust

import (
	"net/url"
	"slices"
	"time"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// entry is one confinement, as it stood when a call entered it.
type entry struct {
	part  *value.Object
	terms *value.List
	// reads holds the objects that the paths of the terms led to. It is nil if reading is not restricted.
	reads []*value.Object
	// An object that belongs to nothing is the call's own if it is younger than start, or the host has passed it in.
	start *value.Object
	given map[*value.Object]bool
}

// guard implements vm.Guard. An action needs the consent of every entry.
type guard struct {
	heap     *value.Heap
	entries  []entry
	deadline time.Time
}

// keeper implements vm.Keeper.
type keeper struct{}

// Admit implements vm.Keeper.
func (keeper) Admit(m *vm.Machine, fn *value.Func, args []value.Value) (vm.Guard, error) {
	outer, _ := m.Guard().(*guard)
	switch {
	case vm.CodeOf(fn).Body: // a load is no function of the object that it fills
		return m.Guard(), nil
	case fn.Home != nil && fn.Home.Dead():
		return nil, value.Refusal("cannot call this function: the object that made it has been dropped, and may have been confined")
	case outer == nil:
	case outer.isGate(fn):
		outer = nil
	case !outer.seesFunction(&fn.Entry):
		return nil, value.Refusal("cannot call a function that is out of reach")
	}
	next := outer
	for part := range confinedParts(&m.Heap, fn) {
		for _, terms := range part.Confinements() {
			if next == nil || !next.has(terms.List()) {
				next = next.with(m, part, terms.List(), args)
			}
		}
	}
	if next == nil {
		return nil, nil //nolint:nilnil // no guard is the usual answer
	}
	return next, nil
}

// confinedParts yields the confined parts that fn is attached in, and those whose text has it. One may come twice.
func confinedParts(h *value.Heap, fn *value.Func) func(yield func(*value.Object) bool) {
	return func(yield func(*value.Object) bool) {
		places := []*value.Object{fn.Owner(), fn.Home}
		if fn.LatestOwner() != fn.Owner() {
			places = append(fn.Owners(), fn.Home)
		}
		for _, at := range places {
			for ; at != nil; at = above(at) {
				h.Fuel--
				if len(at.Confinements()) > 0 && !yield(at) {
					return
				}
			}
		}
	}
}

// IsConfined tells whether a call of fn enters a confinement.
func IsConfined(h *value.Heap, fn *value.Func) bool {
	if !h.HasSeals() {
		return false
	}
	for range confinedParts(h, fn) {
		return true
	}
	return false
}

func (g *guard) has(terms *value.List) bool {
	return slices.ContainsFunc(g.entries, func(e entry) bool { return e.terms == terms })
}

// with returns g, which may be nil, and one more confinement. Args is what the host passes in, if it makes the call.
func (g *guard) with(m *vm.Machine, part *value.Object, terms *value.List, args []value.Value) *guard {
	next := &guard{heap: &m.Heap}
	if g != nil {
		next.entries, next.deadline = slices.Clip(g.entries), g.deadline
	}
	m.Step(8 + len(next.entries))
	e := entry{part: part, terms: terms}
	if paths := terms.At(readsTerm).List(); paths != nil {
		e.reads, e.start = []*value.Object{part}, m.NewObject()
		for _, path := range paths.Items() {
			if o := findObject(m, path.Str()); o != nil {
				e.reads = append(e.reads, o)
			}
		}
		e.given = freeObjects(&m.Heap, args)
	}
	if limit := terms.At(timeTerm); !limit.IsNull() {
		const longest = 1 << 62
		deadline := m.Now().Add(time.Duration(min(limit.Float()*float64(time.Millisecond), longest)))
		if next.deadline.IsZero() || deadline.Before(next.deadline) {
			next.deadline = deadline
		}
	}
	next.entries = append(next.entries, e)
	return next
}

// freeObjects returns the objects in values, at any depth, that belong to nothing.
func freeObjects(h *value.Heap, values []value.Value) map[*value.Object]bool {
	var free map[*value.Object]bool
	walk(h, values, func(v value.Value) (enter bool) {
		o := v.Object()
		if o == nil {
			return true
		}
		if o.Detached() {
			if free == nil {
				free = make(map[*value.Object]bool)
			}
			free[o] = true
		}
		return topOf(h, o).Detached()
	})
	return free
}

func topOf(h *value.Heap, o *value.Object) *value.Object {
	for above(o) != nil {
		h.Fuel--
		o = above(o)
	}
	return o
}

// owns tells whether o is in the part, or in an object of the call's own.
func (e *entry) owns(h *value.Heap, o *value.Object) bool {
	if within(h, o, e.part) {
		return true
	}
	top := topOf(h, o)
	return top.Detached() && (e.start.Older(top) || e.given[top])
}

func (e *entry) sees(h *value.Heap, o *value.Object) bool {
	return e.reads == nil || o.Dead() || e.owns(h, o) ||
		slices.ContainsFunc(e.reads, func(readable *value.Object) bool { return within(h, o, readable) })
}

// every tells whether each entry that restricts reading agrees.
func (g *guard) every(agrees func(*entry) bool) bool {
	for i := range g.entries {
		if e := &g.entries[i]; e.reads != nil && !agrees(e) {
			return false
		}
	}
	return true
}

func (g *guard) restrictsReading() bool { return !g.every(func(*entry) bool { return false }) }

// MayChange implements value.Warden.
func (g *guard) MayChange(o *value.Object) bool {
	return g.every(func(e *entry) bool { return o != nil && e.owns(g.heap, o) })
}

// Sees implements vm.Guard.
func (g *guard) Sees(o *value.Object) bool {
	return g.every(func(e *entry) bool { return e.sees(g.heap, o) })
}

// LeadsTo implements vm.Guard.
func (g *guard) LeadsTo(o *value.Object) bool {
	return g.every(func(e *entry) bool {
		return e.sees(g.heap, o) || slices.ContainsFunc(e.reads, func(readable *value.Object) bool { return within(g.heap, readable, o) })
	})
}

// Part implements vm.Guard.
func (g *guard) Part() *value.Object { return g.entries[len(g.entries)-1].part }

// Deadline implements vm.Guard.
func (g *guard) Deadline() time.Time { return g.deadline }

// seesFunction tells whether a function or data is in reach: whether an object that it is attached to is.
func (g *guard) seesFunction(e *value.Entry) bool {
	switch {
	case e.Dead():
		return true
	case e.Owner() == nil && e.Func() != nil:
		return !g.restrictsReading() || e.Func().Home != nil && g.Sees(e.Func().Home)
	}
	return slices.ContainsFunc(e.Owners(), g.Sees) || e.Owner() == nil
}

func (g *guard) isGate(fn *value.Func) bool {
	for _, e := range g.entries {
		gates := e.terms.At(callsTerm).List()
		if gates == nil {
			return false
		}
		g.heap.Step(gates.Len() / 8)
		if !slices.Contains(gates.Items(), fn.Value()) {
			return false
		}
	}
	return true
}

// HostCheck returns a function that refuses the URLs which the running code may not fetch, or nil if it may fetch
// any. Any goroutine may call it, at any time.
func HostCheck(m *vm.Machine) func(*url.URL) error {
	g, _ := m.Guard().(*guard)
	if g == nil {
		return nil
	}
	var lists [][]grant.Host
	for _, e := range g.entries {
		if names := e.terms.At(hostsTerm).List(); names != nil {
			hosts := []grant.Host{}
			for _, name := range names.Items() {
				m.Step(4)
				host, _ := grant.ParseHost(name.Str()) // Seal has checked it
				hosts = append(hosts, host)
			}
			lists = append(lists, hosts)
		}
	}
	return func(u *url.URL) error {
		for _, hosts := range lists {
			if !slices.ContainsFunc(hosts, func(host grant.Host) bool { return host.Covers(u) }) {
				return value.Refusal("the confined code may not connect to %s", u.Host).WithHint("list it in the `hosts` of the seal")
			}
		}
		return nil
	}
}
