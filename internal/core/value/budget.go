package value

import (
	"context"
	"fmt"
	"iter"
	"math"
	"strconv"
	"time"

	"example.com/weft/internal/core/source"
)

// Limits bounds what a document may use. For Steps and Memory, zero means no bound.
type Limits struct {
	Steps   int64 // for each call from the host
	Memory  int64 // live bytes
	Depth   int   // nested calls
	Nesting int   // of source text and of values
}

// DefaultDepth is the default bound on nested calls.
const DefaultDepth = 10_000

const (
	stepsBetweenPolls = 4096 // a few tens of microseconds
	bytesPerStep      = 32   // of text scanned
	allocatedPerStep  = 128
	bytesBetweenPolls = 64 << 10 // of allocation
)

// budget counts steps and memory.
type budget struct {
	// Fuel is the number of steps left before Refuel must be called.
	Fuel   int64
	Limits Limits

	granted  int64 // the steps of this call that have been handed to Fuel
	ctx      context.Context
	used     int64 // live bytes when last measured, plus all charges since
	settled  int64 // the value of used when everything charged was last known to be reachable from a root
	pinned   int64 // bytes held outside the values, for as long as the document lives
	held     int64 // the part of pinned that Hold added
	measures int64 // the value of used at which to measure again
	paid     int64 // the value of used when steps were last charged for allocating
	pause    int64 // the value of used at which to charge steps or to measure, whichever comes first
	ceiling  int64 // what a document that was found to be over its limit may still grow to, or 0
	busy     bool
	// atomic is not zero during a short change that must not be left half done. An abort waits for its end.
	atomic int
}

type abort struct{ err *source.Error }

// Abort unwinds to the nearest Recover, which returns err.
func Abort(err *source.Error) { panic(abort{err}) }

// Recover stores the error of an Abort in *err, when it is deferred. Other panics go on.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case abort:
		*err = r.err
	default:
		panic(r)
	}
}

// Aborted returns the error of an Abort, given what recover gave, and nil for anything else.
func Aborted(r any) error {
	if r, ok := r.(abort); ok {
		return r.err
	}
	return nil
}

// Guard runs f and returns its error, or that of an Abort inside it.
func Guard(f func() error) (err error) {
	defer Recover(&err)
	return f()
}

// Exceeded makes the error for one of the limits.
func Exceeded(code, format string, args ...any) *source.Error {
	return &source.Error{Kind: source.Limit, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Begin starts a call from the host, with a full step budget.
func (h *Heap) Begin(ctx context.Context) {
	h.ctx, h.granted, h.Fuel, h.settled = ctx, 0, 0, h.used
	h.pinned, h.held, h.atomic, h.busy, h.keepsLatest = h.pinned-h.held, 0, 0, false, false
	h.planPause()
	h.grant()
}

func (h *Heap) planPause() { h.paid, h.pause = h.used, min(h.measures, h.used+bytesBetweenPolls) }

// Busy tells whether the running call has allocated more than a little.
func (h *Heap) Busy() bool { return h.busy }

// Context returns the context of the running call.
func (h *Heap) Context() context.Context { return h.ctx }

func (h *Heap) grant() {
	spent := h.Spent()
	h.Fuel = stepsBetweenPolls
	if h.Limits.Steps > 0 {
		h.Fuel = min(h.Fuel, h.Limits.Steps-spent)
	}
	h.granted = spent + h.Fuel
}

// Spent returns the steps that the running call has taken.
func (h *Heap) Spent() int64 { return h.granted - h.Fuel }

// Step charges n steps: one for each item that a library visits.
func (h *Heap) Step(n int) {
	if h.Fuel -= int64(n); h.Fuel < 0 {
		h.Refuel()
	}
}

// Scan charges the steps for reading n bytes.
func (h *Heap) Scan(n int) { h.Step(n / bytesPerStep) }

// Refuel aborts if the steps are spent or the context has ended, and otherwise refills Fuel.
func (h *Heap) Refuel() {
	if h.atomic > 0 {
		return
	}
	if h.grant(); h.Fuel < 0 {
		Abort(Exceeded(source.StepLimit, "step limit exceeded: the call took more than %d steps", h.Limits.Steps))
	}
	err := h.ctx.Err()
	// The clock is read too, since a context's timer cannot fire on a host with one thread.
	if deadline, ok := h.ctx.Deadline(); err == nil && ok && !time.Now().Before(deadline) {
		err = context.DeadlineExceeded
	}
	if err != nil {
		Abort(Interrupted(err))
	}
}

// Interrupted makes the error for a context that has ended with cause.
func Interrupted(cause error) *source.Error {
	return &source.Error{Kind: source.Canceled, Message: "stopped: " + cause.Error(), Cause: cause}
}

// Charge accounts for n bytes that are about to be allocated. When the charges pass the limit it measures what is
// really live, and aborts only if that is too much.
func (h *Heap) Charge(n int) {
	h.used += int64(n)
	if uint64(h.used) > uint64(h.pause) || n > bytesBetweenPolls {
		h.chargeSlowly(int64(n))
	}
}

// ChargeQuietly is Charge for a few bytes, at a moment when no measure may run.
func (h *Heap) ChargeQuietly(n int) { h.used += int64(n) }

// ChargeEach charges for count things of size bytes, safe from overflow.
func (h *Heap) ChargeEach(count int64, size int) {
	if size > 0 && count > mostBytes/int64(size) {
		h.outOfMemory()
	}
	h.Charge(int(max(count, 0)) * size)
}

// mostBytes bounds one allocation even when memory has no limit, so that a size cannot overflow.
const mostBytes = min(1<<38, math.MaxInt)

func (h *Heap) chargeSlowly(n int64) {
	if h.atomic > 0 {
		return
	}
	if n < 0 || n > mostBytes || h.Limits.Memory > 0 && n > h.Limits.Memory {
		h.used -= n
		h.outOfMemory()
	}
	h.busy = true
	steps := int(max(h.used-h.paid, n) / allocatedPerStep)
	if h.used > h.measures {
		steps += h.recount() / 16
	}
	h.planPause()
	h.Step(steps)
}

// recount replaces the charges by what is really live, and returns how many values it visited.
func (h *Heap) recount() (visited int) {
	// What the running instruction has charged may be held only by Go variables, so it counts as live.
	pending, limit := h.used-h.settled, h.Limits.Memory
	live, visited := h.measure()
	h.settled = live + h.pinned
	h.used = h.settled + pending
	// The slack keeps a document that sits just under the limit from being measured at every allocation.
	slack := limit / 16
	if h.used <= limit {
		h.measures, h.ceiling = max(limit, h.used+slack), 0
		return visited
	}
	// Later calls get a little room, once, in which to let go of what the document holds.
	if h.used = h.settled; h.ceiling == 0 {
		h.ceiling = max(h.used, limit) + slack
	} else if h.cutShort(live) {
		h.used = max(h.used, h.ceiling) // the figure cannot show how much of the room has been taken
	}
	h.measures = max(limit, min(h.used+slack, h.ceiling))
	h.planPause()
	h.outOfMemory()
	return visited
}

func (h *Heap) outOfMemory() {
	if h.Limits.Memory == 0 {
		Abort(Exceeded(source.MemoryLimit, "memory limit exceeded: the value is too large to allocate"))
	}
	Abort(Exceeded(source.MemoryLimit, "memory limit exceeded: the document needs more than %s", ByteSize(h.Limits.Memory)))
}

// Release takes back a charge of n bytes made by the running instruction, for scratch space that is now garbage.
func (h *Heap) Release(n int) { h.used = max(h.used-int64(n), h.settled) }

// Pin charges n bytes that no value accounts for and that live as long as the document, such as compiled code.
func (h *Heap) Pin(n int) {
	h.Charge(n)
	h.pinned += int64(n)
	h.settled += int64(n)
}

// Settle declares that everything charged so far is either garbage or reachable from a root. The VM calls it
// between instructions.
func (h *Heap) Settle() { h.settled = h.used }

// Unsettled returns the bytes that have been charged since Settle, and not released.
func (h *Heap) Unsettled() int64 { return h.used - h.settled }

// Hold keeps what the running library function has charged on the books while it calls back into the document.
// Its result must be passed to Unhold afterwards.
func (h *Heap) Hold() int64 {
	held := h.Unsettled()
	h.pinned += held
	h.held += held
	return held
}

// Unhold undoes Hold.
func (h *Heap) Unhold(held int64) {
	h.pinned -= held
	h.held -= held
	h.settled = h.used - held
}

// Available returns how many more bytes could be charged at most. Libraries use it to bound a read or a decoder.
func (h *Heap) Available() int64 {
	if h.Limits.Memory == 0 {
		return mostBytes
	}
	return max(h.Limits.Memory-h.pinned-(h.used-h.settled), 0)
}

// ByteSize prints a number of bytes in the largest binary unit that divides it.
func ByteSize(n int64) string {
	for i, name := range []string{"GiB", "MiB", "KiB"} {
		if size := int64(1) << (30 - 10*i); n >= size && n%size == 0 {
			return strconv.FormatInt(n/size, 10) + name
		}
	}
	return strconv.FormatInt(n, 10) + " bytes"
}

// Watch returns a stand-in for file, for a parser alone, that charges a step for each token.
func (h *Heap) Watch(file *source.File) *source.File { return file.Polled(func() { h.Step(1) }) }

// Candidates charges for the comparisons that a suggestion makes with each of names.
func (h *Heap) Candidates(names iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name := range names {
			n := min(len(name), source.LongestSuggested)
			if h.Step(4 + n*n/8); !yield(name) {
				return
			}
		}
	}
}
