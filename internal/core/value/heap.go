package value

import (
	"context"
	"math/rand/v2"
	"slices"
)

// Heap is the state of one document: its budgets, its roots and the tables that its values share. One goroutine
// uses it at a time.
type Heap struct {
	Budget
	// stamp is that of the latest checkpoint. An object that bears objectStamp may be written without a check.
	stamp, objectStamp stamp
	sweeper

	// Epoch changes whenever a method or type lookup could get another answer, and Names whenever the search for
	// an object by name could. Inline caches compare them.
	Epoch, Names uint64
	// Random makes ids. If it is nil, the process's generator does.
	Random rand.Source
	// Impure is set once the document has seen or done something that a copy of it would not repeat: the time,
	// chance, output or the host's code.
	Impure bool
	// Extra is the VM: further roots for the measure of live memory.
	Extra Traceable

	roots       []*Object
	types       map[string][]*Object
	ids         map[string]Value // objects and entries whose id has been asked for
	watched     map[string]*Namesakes
	self        *identity
	empty       *Shape
	transitions map[transition]*Shape
	recent      recentKey
	texts       *textCursors
	buffers     *openBuffers
	sources     []string // see Keep
	keepsLatest bool
	cloner      *Cloner // while some of the document has not been copied from its original
	seq         uint32
	erasures    uint32
	nested      int // see Nest
	mark        mark

	journal          *journal
	undoing          bool
	warden           Warden
	hasSeals         bool
	readsInPlace     bool
	marksAssignments bool
}

// NewHeap makes an empty document.
func NewHeap(limits Limits) *Heap {
	h := new(Heap)
	h.Init(limits)
	return h
}

// Init prepares a zero Heap in place.
func (h *Heap) Init(limits Limits) {
	h.init(limits, h)
	h.Epoch, h.Names = 1, 1
	h.Begin(context.Background())
}

// Begin starts a call from the host, with a full step budget.
func (h *Heap) Begin(ctx context.Context) {
	h.keepsLatest = false
	h.begin(ctx)
}

func (h *Heap) nextSeq() uint32 {
	h.seq++
	return h.seq
}

// Roots returns the root objects, the main one first. The slice must not be changed.
func (h *Heap) Roots() []*Object { return h.roots }

// Main returns the first root, which it makes if there is none.
func (h *Heap) Main() *Object {
	if len(h.roots) == 0 {
		h.MakeRoot(h.NewObject(), "root")
	}
	return h.roots[0]
}

// Root returns the root of that name, or nil.
func (h *Heap) Root(name string) *Object {
	h.Step(len(h.roots) * (1 + len(name)/bytesPerStep) / 8)
	for _, root := range h.roots {
		if root.HasName(name) {
			return root
		}
	}
	return nil
}

// MakeRoot detaches o from its parent and makes it a root. An empty name keeps the one it has.
func (h *Heap) MakeRoot(o *Object, name string) {
	if !o.IsRoot() {
		if !h.mayChange(nil) {
			Abort(Refusal("confined code cannot make a root"))
		}
		o.allowMove(h, "move")
		if o.parent != nil {
			h.Epoch++ // the parent of a prototype may be its base
		}
		o.unlink(h)
		o.flags |= flagRoot
		h.roots = append(h.roots, o)
	}
	if name != "" {
		o.SetName(h, name)
	}
	h.Names++
}

// Define registers proto as the prototype of the type that class describes.
func (h *Heap) Define(proto *Object, class *Class) {
	h.allowType(proto, class)
	h.Charge(128 + 80*len(class.Fields))
	proto.extend(h)
	class.Scope.extend(h)
	h.undefine(proto)
	proto.record(h)
	proto.extra.class = class
	h.setTypes(class.Name, append(h.types[class.Name], proto))
	if class.Scope != proto {
		class.Scope.record(h)
		class.Scope.extra.types = append(class.Scope.extra.types, proto)
	}
	h.Epoch++
}

func (h *Heap) undefine(proto *Object) {
	if class := proto.Class(); class != nil {
		h.Step(len(h.types[class.Name]))
		h.setTypes(class.Name, without(h.types[class.Name], proto))
		h.Epoch++
	}
}

func (h *Heap) setTypes(name string, protos []*Object) {
	if h.recording() {
		was := h.types[name]
		h.log(nil, nil, func() { h.setTypes(name, was) })
	}
	switch {
	case len(protos) == 0:
		delete(h.types, name)
	case h.types == nil:
		h.types = map[string][]*Object{name: protos}
	default:
		h.types[name] = protos
	}
}

// Types returns the prototypes registered under a name, oldest first. The slice must not be changed.
func (h *Heap) Types(name string) []*Object { return h.types[name] }

// TypeNames yields the name of every type, in no order.
func (h *Heap) TypeNames(yield func(string) bool) {
	for name := range h.types {
		if !yield(name) {
			return
		}
	}
}

// without returns list less item, in new storage, so that a caller's loop over the old list is not disturbed.
func without[T comparable](list []T, item T) []T {
	if i := slices.Index(list, item); i >= 0 {
		return append(list[:i:i], list[i+1:]...)
	}
	return list
}
