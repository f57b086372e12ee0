package vm

import (
	"context"
	"errors"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Machine runs the code of one document. One goroutine uses it at a time.
type Machine struct {
	// turns is how many loop turns and calls are paid for. Counting them here keeps the loop to one decrement.
	turns   int
	effects effects
	thread
	value.Heap

	// Host is the state that libraries keep for the document.
	Host value.Traceable
	// Observer is what the probes of instrumented code report to, or nil.
	Observer value.Traceable
	// Plain turns the shortcuts off, for tests that compare them with the rules.
	Plain bool
	// Clock is the time that tasks sleep by. If it is nil, the system's.
	Clock Clock

	routines map[*Code]*routine
	declared map[string]bool // every variable name in routines; nil until a name is first searched for
	scratch  value.Buffer
	nesting  int // calls from Go that are running, over all tasks
	fault    fault
	// conversions remembers the latest pairs of units that met. It is nil until two different ones have.
	conversions *[64]conversion
	keeper      Keeper // nil until the document has a confinement
	scheduler
}

// thread is the part of a task that the loop works on.
type thread struct {
	stack  []value.Value
	frames []frame
	// reserved is the top of the stack while library arguments lie above the top frame.
	reserved int
	// entries counts the calls from Go that are running in this task. While there are any, it cannot be suspended.
	entries int
	// confined is the confinement of the running code, or nil.
	confined *confinement
}

type frame struct {
	routine *routine
	fn      *value.Func
	base    int32 // the index of register 0 in the stack
	pc      int32 // the next instruction
	flags   uint8
}

// Flags of a frame, beside NeedsValue.
const (
	frameEntry    = 1 << (4 + iota) // it returns to Go
	frameInherits                   // it sees its caller's variables
	frameOwned                      // its self is the function's owner
	frameResumed                    // it is a generator, whose handle is in register 0
)

// frameFenced marks a call into or out of a confinement, which does not see its caller's variables.
const frameFenced = 1 << 3

// What the machine charges for its own structures, in bytes.
const routineSize, fieldCacheSize, cacheSize, frameSize, taskSize = 240, 40, 128, 32, 256

// New makes a machine with an empty document.
func New(limits value.Limits) *Machine {
	m := new(Machine)
	m.Init(limits)
	m.Extra, m.scratch.Heap = m, &m.Heap
	return m
}

// Do is how the host runs anything on the machine. It gives body a full step budget, lets the tasks that body
// starts run to their end, and leaves the document usable whatever happens.
func (m *Machine) Do(ctx context.Context, body func(m *Machine) error) (err error) {
	if m.entries > 0 {
		return value.Guard(func() error { return body(m) }) // a host function has called back in
	}
	if err := ctx.Err(); err != nil {
		return value.Interrupted(err)
	}
	m.Begin(ctx)
	m.turns, m.entries = 0, 1
	returned := false
	defer func() {
		if !returned {
			err = Recovered(recover())
		}
		m.conclude(err != nil)
	}()
	err = body(m)
	if err != nil && errors.Is(err, errExit) {
		err = nil
	}
	if err == nil && m.main != nil {
		err = m.drain()
	}
	returned = true
	return err
}

// Recovered returns the error of an abort. Any other panic can only be a fault of the engine, which must not take
// the host down.
func Recovered(r any) error {
	if err := value.Aborted(r); err != nil || r == nil {
		return err
	}
	return source.Errorf(source.Runtime, "internal error: %v", r)
}

// conclude returns the machine to rest.
func (m *Machine) conclude(failed bool) {
	if m.main != nil {
		m.abandonTasks()
	}
	m.frames, m.reserved, m.entries, m.nesting = m.frames[:0], 0, 0, 0
	m.fault = fault{}
	if failed || m.Busy() {
		// What the call left in its registers would count against the next one.
		m.stack, m.frames, m.scratch.Data = nil, nil, nil
	}
}

// top returns the first free index of the stack.
func (t *thread) top() int {
	if len(t.frames) == 0 {
		return t.reserved
	}
	f := &t.frames[len(t.frames)-1]
	return max(int(f.base+f.routine.registers), t.reserved)
}

func (m *Machine) frame() *frame { return &m.frames[len(m.frames)-1] }

// register returns a register of the top frame. The pointer is good until the document is next called.
func (m *Machine) register(r value.Reg) *value.Value { return &m.stack[m.frame().base+r/value.Size] }

// ensure makes the stack at least size long.
func (m *Machine) ensure(size int) {
	if size > len(m.stack) {
		size = max(size, 2*len(m.stack), 16)
		m.ChargeEach(int64(size), value.Size)
		m.stack = append(make([]value.Value, 0, size), m.stack...)[:size]
	}
}

// entryFrames is how many frames beyond the depth limit are allowed, for the program's own top level.
const entryFrames = 4

// mostNested bounds the calls from Go, whatever the depth limit is, since they use Go's own stack.
func (m *Machine) mostNested() int { return min(m.Limits.Depth, value.DefaultDepth) }

func tooDeep(limit int) error {
	return value.Exceeded(source.DepthLimit, "call depth limit exceeded: more than %d nested calls", limit).
		WithHint("a function probably calls itself without end")
}

// push adds a frame. The capacity of frames never passes the depth limit, so the loop needs no other check.
func (m *Machine) push(f frame) error {
	if n := len(m.frames); n == cap(m.frames) {
		if n >= m.Limits.Depth+entryFrames {
			return tooDeep(m.Limits.Depth)
		}
		size := min(max(2*n, 4), m.Limits.Depth+entryFrames)
		m.Charge(size * frameSize)
		m.frames = append(make([]frame, 0, size), m.frames...)
	}
	m.Step(int(f.routine.Weight))
	m.ensure(int(f.base + f.routine.registers))
	m.frames = append(m.frames, f)
	return nil
}

// Self returns the self of the running code, or else the main root.
func (m *Machine) Self() *value.Object { return m.selfAt(len(m.frames) - 1) }

// CallerSelf returns the self of the code that called the running function, or else its own.
func (m *Machine) CallerSelf() *value.Object { return m.selfAt(max(len(m.frames)-2, 0)) }

func (m *Machine) selfAt(i int) *value.Object {
	if i >= 0 && i < len(m.frames) {
		if self := m.stack[m.frames[i].base].Object(); self != nil {
			return self
		}
	}
	return m.Main()
}

// Home returns the object whose text holds the running code.
func (m *Machine) Home() *value.Object {
	if fn := m.Func(); fn != nil && fn.Home != nil {
		return fn.Home
	}
	return m.Self()
}

// Func returns the running function, or nil.
func (m *Machine) Func() *value.Func {
	if len(m.frames) == 0 {
		return nil
	}
	return m.frame().fn
}

// Rules returns the rules of the running code, or nil.
func (m *Machine) Rules() *Rules {
	if len(m.frames) == 0 {
		return nil
	}
	return m.frame().routine.Rules
}

// Location returns the place of the running instruction.
func (m *Machine) Location() source.Location {
	if len(m.frames) == 0 {
		return source.Location{}
	}
	return m.frame().location()
}

// position is pc, as the ranges of handlers and variables see it: a detour stands where it comes back to.
func (f *frame) position() int32 {
	if f.pc <= f.routine.Detours {
		return f.pc
	}
	back := &f.routine.Instrs[f.pc]
	for back.Op != OpJump {
		back = &f.routine.Instrs[back.Next]
	}
	return back.target(back.C)
}

func (f *frame) location() source.Location {
	at, _ := f.blame()
	return at
}

// next is location for a frame that is about to make its call again.
func (f frame) next() source.Location {
	f.pc++
	return f.location()
}

func (f *frame) blame() (source.Location, []source.Note) {
	var notes []source.Note
	span := f.routine.Spans[max(f.pc-1, 0)]
	if f.routine.Blame != nil {
		span, notes = f.routine.Blame(span)
	}
	return f.routine.At.File.At(span), notes
}

// Stack returns the running functions, outermost first.
func (m *Machine) Stack() []*value.Func { return m.appendStack(nil) }

func (m *Machine) appendStack(funcs []*value.Func) []*value.Func {
	m.Fuel -= int64(len(m.frames))
	for i := range m.frames {
		if f := &m.frames[i]; !f.routine.Body {
			funcs = append(funcs, f.fn)
		}
	}
	return funcs
}

// Trace implements value.Traceable.
func (m *Machine) Trace(t *value.Tracer) {
	m.trace(t)
	m.traceTasks(t)
	m.fault.trace(t)
	if m.Host != nil {
		m.Host.Trace(t)
	}
	if m.Observer != nil {
		m.Observer.Trace(t)
	}
	t.Bytes(cap(m.scratch.Data))
	m.mayBeVariable("") // a task may have the variables of code that is about to be forgotten
	for name := range m.declared {
		t.Bytes(48 + len(name))
	}
	clear(m.routines)
}

func (t *thread) trace(tracer *value.Tracer) {
	top := min(t.top(), len(t.stack))
	tracer.Bytes(len(t.stack)*value.Size + cap(t.frames)*frameSize)
	tracer.Values(t.stack[:top])
	clear(t.stack[top:])
	clear(t.frames[len(t.frames):cap(t.frames)])
	for i := range t.frames {
		tracer.Value(t.frames[i].fn.Value())
	}
}
