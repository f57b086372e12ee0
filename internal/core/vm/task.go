package vm

import (
	"context"
	"errors"
	"slices"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Task is a thread of execution that takes turns with the others.
//
// A task whose frames are all the machine's own is suspended by leaving the loop, and makes its blocking call again
// when it wakes. One that has Go code among its callers cannot leave, so it runs the others on top of itself until
// its own turn comes.
type Task struct {
	thread
	inherited []Binding // the variables of its starter

	result   value.Value
	err      error
	done     bool
	observed bool // something has taken its result, or does not want it
	queued   bool
	parked   bool // it has left the loop, or not entered it, so any scheduler may run it
	slept    bool // it has woken from the sleep that it is about to ask for again
	wake     time.Time
	waiters  []*Task
	awaited  *Task        // see Await
	entered  *confinement // that which its function has entered, and which ends with it; or nil
}

// Done tells whether the task has ended.
func (t *Task) Done() bool { return t.done }

// Trace implements value.Traceable.
func (t *Task) Trace(tracer *value.Tracer) {
	if !tracer.First(t) {
		return
	}
	tracer.Bytes(taskSize + 64*len(t.inherited))
	t.trace(tracer)
	tracer.Value(t.result)
	if t.awaited != nil {
		t.awaited.Trace(tracer)
	}
	for _, b := range t.inherited {
		tracer.Text(b.Name)
		tracer.Type(b.Type)
		tracer.Value(*b.Slot)
	}
	if e, ok := errors.AsType[*source.Error](t.err); ok {
		traceError(tracer, e)
	}
	t.waiters = slices.DeleteFunc(t.waiters, (*Task).Done)
}

// Clone implements value.Cloneable. Between calls from the host, every task has ended.
func (t *Task) Clone(c *value.Cloner) value.Traceable {
	return value.Once(c, t, func() *Task {
		made := &Task{done: true, observed: true, result: c.Value(t.result)}
		if t.err != nil {
			e := *source.Flatten(t.err)[0]
			if thrown, ok := e.Cause.(*Thrown); ok { //nolint:errorlint // the direct cause is the one to replace
				e.Cause = &Thrown{Value: c.Value(thrown.Value)}
			}
			made.err = &e
		}
		return made
	})
}

// AtTaskStart tells whether the running function is the one that a task was started with.
func (m *Machine) AtTaskStart() bool { return m.current != m.main && len(m.frames) == 1 }

// TaskOf returns the task behind a promise, or nil.
func TaskOf(v value.Value) *Task {
	if handle := v.Handle(); handle != nil {
		task, _ := handle.Body.(*Task)
		return task
	}
	return nil
}

func (m *Machine) newTask() *Task {
	m.Charge(taskSize)
	m.Step(16)
	m.startScheduler()
	t := new(Task)
	m.live[t] = struct{}{}
	if m.confined != nil {
		m.enrol(t)
	}
	return t
}

// spawnFrame starts a task with a call whose arguments are bound.
func (m *Machine) spawnFrame(f frame) *Task {
	m.Step(int(f.routine.Weight))
	m.Charge(frameSize + value.Size*int(f.routine.registers))
	t := m.newTask()
	t.stack = make([]value.Value, f.routine.registers)
	for i := range 1 + len(f.routine.Params) {
		t.stack[i] = m.stack[int(f.base)+i]
		if !t.stack[i].IsRef() {
			t.stack[i] = m.Share(t.stack[i])
		}
	}
	f.base, f.flags = 0, frameEntry|f.flags&frameFenced
	t.frames, t.parked = []frame{f}, true
	if f.seesCallers() && len(m.frames) > 0 && !m.Rules().PrivateVariables {
		seen := make(map[string]bool)
		m.Visible(true, func(b Binding) bool {
			if !seen[b.Name] {
				m.Charge(64)
				seen[b.Name] = true
				b.Slot, b.Cell, b.frame = new(*b.Slot), value.Void(), nil
				t.inherited = append(t.inherited, b)
			}
			return true
		})
	}
	m.makeReady(t)
	m.started = true
	return t
}

// Spawn starts a task that calls fn with its owner as self.
func (m *Machine) Spawn(fn *value.Func, args ...value.Value) (*Task, error) {
	base, reserved := m.top(), m.reserved
	defer func() { m.reserved = reserved }()
	m.ensure(base + 1 + max(len(args), len(CodeOf(fn).Params)))
	m.reserved = base + 1 + max(len(args), len(CodeOf(fn).Params))
	m.stack[base] = m.selfFor(fn)
	copy(m.stack[base+1:], args)
	if CodeOf(fn).Generator {
		return nil, Failf(BadArguments, "a generator cannot run as a task")
	}
	if err := m.bind(fn, base, len(args), nil); err != nil {
		return nil, err
	}
	f := frame{routine: m.link(fn), fn: fn, base: int32(base), pc: firstInstr}
	under, err := m.admit(&f)
	if err != nil {
		return nil, err
	}
	return m.spawnUnder(under, f), nil
}

// Go starts a task whose work runs on a goroutine, for a library that waits on the outside world. Work must not
// touch the document, and must return soon after its context ends; the function that it returns then makes the
// task's result on the machine. No such goroutine outlives the host's call.
func (m *Machine) Go(work func(ctx context.Context) func(m *Machine) (value.Value, error)) *Task {
	t := m.newTask()
	if m.outside == nil {
		m.outside = make(chan outcome)
		m.outsideContext, m.stopOutside = context.WithCancel(m.Context())
	}
	m.Charge(32 << 10)
	m.away++
	go func(ctx context.Context, back chan<- outcome) { back <- outcome{t, work(ctx)} }(m.outsideContext, m.outside)
	return t
}

// Wait blocks the running task until t has ended. A library must return an error from it as it is, and must have
// had no effect before, since its call may be made again.
func (m *Machine) Wait(t *Task) error {
	for !t.done {
		if t == m.current {
			return Failf("Deadlock", "a task cannot wait for itself")
		}
		t.waiters = append(t.waiters, m.current)
		if err := m.blockInTime(); err != nil {
			return err
		}
	}
	return nil
}

// Await starts a task and waits for its result. Unlike Wait it suits a library whose call has an effect: when that
// call is made again after a suspension, start is not.
func (m *Machine) Await(start func() (*Task, error)) (value.Value, error) {
	m.startScheduler()
	me := m.current
	if me.awaited == nil {
		started, err := start()
		if err != nil {
			return value.Void(), err
		}
		me.awaited = started
	}
	task := me.awaited
	err := m.Wait(task)
	if !errors.Is(err, errSuspended) {
		me.awaited = nil
	}
	if err != nil {
		return value.Void(), err
	}
	return task.Result()
}

// Result returns what a task that has ended gave, or raises its error again.
func (t *Task) Result() (value.Value, error) {
	t.observed = true
	return t.result, t.err
}

// Sleep pauses the running task, under the same conditions as Wait. Confined code wakes when its time is up.
func (m *Machine) Sleep(d time.Duration) error {
	m.startScheduler()
	t := m.current
	if !t.slept {
		wake := m.Now().Add(d)
		if c := m.confined; c != nil && !c.Deadline().IsZero() && c.Deadline().Before(wake) {
			wake = c.Deadline()
		}
		m.setAlarm(t, wake)
		if err := m.block(); err != nil {
			return err
		}
	}
	t.slept = false
	return nil
}

// setAlarm has t made ready at a time.
func (m *Machine) setAlarm(t *Task, wake time.Time) {
	t.wake = wake
	at, _ := slices.BinarySearchFunc(m.sleepers, t, func(a, b *Task) int {
		if a.wake.After(b.wake) {
			return 1
		}
		return -1
	})
	m.Step(1 + (len(m.sleepers)-at)/64)
	m.sleepers = slices.Insert(m.sleepers, at, t)
}

func (m *Machine) cancelAlarm(t *Task) {
	m.Fuel -= int64(len(m.sleepers) / 16)
	m.sleepers = slices.DeleteFunc(m.sleepers, func(s *Task) bool { return s == t })
	t.slept = false
}

// Exit returns the error with which a library ends the running task, successfully.
func (m *Machine) Exit() error { return errExit }

// Cancel ends a task at once. If that is the running one, it returns the error from Exit.
func (m *Machine) Cancel(t *Task) error {
	if t == m.current {
		return errExit
	}
	if m.confined != nil && !t.done && !slices.Contains(m.confined.tasks, t) {
		return value.Refusal("confined code can end only the tasks that it has started")
	}
	m.stop(t)
	return nil
}

// stop ends a task without a result, and forgets its error.
func (m *Machine) stop(t *Task) {
	t.observed = true
	if t.done {
		return
	}
	m.cancelAlarm(t)
	if !t.parked && (len(t.frames) > 0 || t == m.current) {
		m.makeReady(t) // it has Go callers to unwind
	}
	m.end(t, value.Void(), nil)
}

func (m *Machine) end(t *Task, result value.Value, err error) {
	if t.done {
		return
	}
	t.done, t.result, t.err, t.inherited = true, result, err, nil
	if t.parked {
		t.thread = thread{}
	}
	delete(m.live, t)
	m.endTasksOf(t.entered)
	if err != nil {
		m.failed = append(m.failed, t)
	}
	for _, waiter := range t.waiters {
		m.makeReady(waiter)
	}
	t.waiters = nil
}
