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

// Budget counts the steps and the memory of one document, and knows nothing of what they are spent on. Memory is
// charged as it is allocated and never given back one by one; when the charges pass the limit, the Budget has its
// meter find out how much is still live.
type Budget struct {
	// Fuel is the number of steps left before Refuel must be called.
	Fuel   int64
	Limits Limits

	meter    meter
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

// meter measures live memory for a Budget.
type meter interface {
	// measure returns the live bytes, and how many values it visited. It may give up once the Budget says cutShort.
	measure() (live int64, visited int)
}

func (b *Budget) init(limits Limits, m meter) {
	if limits.Depth <= 0 {
		limits.Depth = DefaultDepth
	}
	if limits.Nesting <= 0 {
		limits.Nesting = source.MaxNesting
	}
	b.Limits, b.meter, b.measures = limits, m, limits.Memory
	if limits.Memory == 0 {
		b.measures = math.MaxInt64
	}
}

// inherit starts b with the charges of the document that its own is a copy of.
func (b *Budget) inherit(original *Budget) {
	b.used, b.settled, b.pinned = original.used, original.used, original.pinned-original.held
	b.planPause()
}

// correct replaces the settled charges by what a measure has found live. What the running instruction has charged
// may be held only by Go variables, so it stays.
func (b *Budget) correct(live int64) {
	pending := b.used - b.settled
	b.settled = live + b.pinned
	b.used = b.settled + pending
	b.planPause()
}

// cutShort tells whether a measure that has found this much gives up. Copies that share storage are each counted in
// full, so going on could take the square of the time.
func (b *Budget) cutShort(live int64) bool { return b.Limits.Memory > 0 && live/2 > b.Limits.Memory }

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

func (b *Budget) begin(ctx context.Context) {
	b.ctx, b.granted, b.Fuel, b.settled = ctx, 0, 0, b.used
	b.pinned, b.held, b.atomic, b.busy = b.pinned-b.held, 0, 0, false
	b.planPause()
	b.grant()
}

func (b *Budget) planPause() { b.paid, b.pause = b.used, min(b.measures, b.used+bytesBetweenPolls) }

// Busy tells whether the running call has allocated more than a little.
func (b *Budget) Busy() bool { return b.busy }

// Context returns the context of the running call.
func (b *Budget) Context() context.Context { return b.ctx }

func (b *Budget) grant() {
	spent := b.Spent()
	b.Fuel = stepsBetweenPolls
	if b.Limits.Steps > 0 {
		b.Fuel = min(b.Fuel, b.Limits.Steps-spent)
	}
	b.granted = spent + b.Fuel
}

// Spent returns the steps that the running call has taken.
func (b *Budget) Spent() int64 { return b.granted - b.Fuel }

// Step charges n steps: one for each item that a library visits.
func (b *Budget) Step(n int) {
	b.Fuel -= int64(n)
	if b.Fuel < 0 {
		b.Refuel()
	}
}

// Scan charges the steps for reading n bytes.
func (b *Budget) Scan(n int) { b.Step(n / bytesPerStep) }

// Refuel aborts if the steps are spent or the context has ended, and otherwise refills Fuel.
func (b *Budget) Refuel() {
	if b.atomic > 0 {
		return
	}
	b.grant()
	if b.Fuel < 0 {
		Abort(Exceeded(source.StepLimit, "step limit exceeded: the call took more than %d steps", b.Limits.Steps))
	}
	err := b.ctx.Err()
	// The clock is read too, since a context's timer cannot fire on a host with one thread.
	if deadline, ok := b.ctx.Deadline(); err == nil && ok && !time.Now().Before(deadline) {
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
func (b *Budget) Charge(n int) {
	b.used += int64(n)
	if uint64(b.used) > uint64(b.pause) || n > bytesBetweenPolls {
		b.chargeSlowly(int64(n))
	}
}

// ChargeQuietly is Charge for a few bytes, at a moment when no measure may run.
func (b *Budget) ChargeQuietly(n int) { b.used += int64(n) }

// ChargeEach charges for count things of size bytes, safe from overflow.
func (b *Budget) ChargeEach(count int64, size int) {
	if size > 0 && count > mostBytes/int64(size) {
		b.outOfMemory()
	}
	b.Charge(int(max(count, 0)) * size)
}

// mostBytes bounds one allocation even when memory has no limit, so that a size cannot overflow.
const mostBytes = min(1<<38, math.MaxInt)

func (b *Budget) chargeSlowly(n int64) {
	if b.atomic > 0 {
		return
	}
	if n < 0 || n > mostBytes || b.Limits.Memory > 0 && n > b.Limits.Memory {
		b.used -= n
		b.outOfMemory()
	}
	b.busy = true
	steps := int(max(b.used-b.paid, n) / allocatedPerStep)
	if b.used > b.measures {
		steps += b.recount() / 16
	}
	b.planPause()
	b.Step(steps)
}

// recount replaces the charges by what is really live, and returns how many values it visited.
func (b *Budget) recount() (visited int) {
	limit := b.Limits.Memory
	live, visited := b.meter.measure()
	b.correct(live)
	// The slack keeps a document that sits just under the limit from being measured at every allocation.
	slack := limit / 16
	if b.used <= limit {
		b.measures, b.ceiling = max(limit, b.used+slack), 0
		return visited
	}
	// Later calls get a little room, once, in which to let go of what the document holds.
	b.used = b.settled
	if b.ceiling == 0 {
		b.ceiling = max(b.used, limit) + slack
	} else if b.cutShort(live) {
		b.used = max(b.used, b.ceiling) // the figure cannot show how much of the room has been taken
	}
	b.measures = max(limit, min(b.used+slack, b.ceiling))
	b.planPause()
	b.outOfMemory()
	return visited
}

func (b *Budget) outOfMemory() {
	if b.Limits.Memory == 0 {
		Abort(Exceeded(source.MemoryLimit, "memory limit exceeded: the value is too large to allocate"))
	}
	Abort(Exceeded(source.MemoryLimit, "memory limit exceeded: the document needs more than %s", ByteSize(b.Limits.Memory)))
}

// Release takes back a charge of n bytes made by the running instruction, for scratch space that is now garbage.
func (b *Budget) Release(n int) { b.used = max(b.used-int64(n), b.settled) }

// Pin charges n bytes that no value accounts for and that live as long as the document, such as compiled code.
func (b *Budget) Pin(n int) {
	b.Charge(n)
	b.pinned += int64(n)
	b.settled += int64(n)
}

// Settle declares that everything charged so far is either garbage or reachable from a root. The VM calls it
// between instructions.
func (b *Budget) Settle() { b.settled = b.used }

// Unsettled returns the bytes that have been charged since Settle, and not released.
func (b *Budget) Unsettled() int64 { return b.used - b.settled }

// Hold keeps what the running library function has charged on the books while it calls back into the document.
// Its result must be passed to Unhold afterwards.
func (b *Budget) Hold() int64 {
	held := b.Unsettled()
	b.pinned += held
	b.held += held
	return held
}

// Unhold undoes Hold.
func (b *Budget) Unhold(held int64) {
	b.pinned -= held
	b.held -= held
	b.settled = b.used - held
}

// Available returns how many more bytes could be charged at most. Libraries use it to bound a read or a decoder.
func (b *Budget) Available() int64 {
	if b.Limits.Memory == 0 {
		return mostBytes
	}
	return max(b.Limits.Memory-b.pinned-(b.used-b.settled), 0)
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
func (b *Budget) Watch(file *source.File) *source.File { return file.Polled(func() { b.Step(1) }) }

// Candidates charges for the comparisons that a suggestion makes with each of names.
func (b *Budget) Candidates(names iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name := range names {
			n := min(len(name), source.LongestSuggested)
			b.Step(2 + n*n/32)
			if !yield(name) {
				return
			}
		}
	}
}
