package vm

import (
	"context"
	"errors"
	"slices"
	"time"

	"example.com/weft/internal/core/value"
)

// Clock is a source of time.
type Clock interface {
	Now() time.Time
	// After returns a channel that receives when d has passed.
	After(d time.Duration) <-chan time.Time
}

// Now returns the time by the machine's clock.
func (m *Machine) Now() time.Time {
	m.Impure = true
	if m.Clock != nil {
		return m.Clock.Now()
	}
	return time.Now()
}

// scheduler is idle, and main is nil, until a call from the host first starts a task or sleeps.
type scheduler struct {
	main, current *Task
	live          map[*Task]struct{} // not ended; main is not among them
	ready         []*Task
	sleepers      []*Task // by waking time
	failed        []*Task
	started       bool // a task has been started since the running one last gave way
	sinceYield    int

	outside        chan outcome
	outsideContext context.Context
	stopOutside    context.CancelFunc
	away           int // goroutines that have not reported
}

type outcome struct {
	task   *Task
	finish func(m *Machine) (value.Value, error)
}

func (m *Machine) startScheduler() {
	if m.main == nil {
		m.main, m.live = new(Task), make(map[*Task]struct{})
		m.current = m.main
	}
}

func (m *Machine) traceTasks(t *value.Tracer) {
	if m.main == nil {
		return
	}
	m.main.Trace(t)
	for task := range m.live {
		task.Trace(t)
	}
	// Tasks that are over and done with are let go here, where a search costs nothing extra.
	m.ready = slices.DeleteFunc(m.ready, func(task *Task) bool { return task.done && task.parked })
	m.failed = slices.DeleteFunc(m.failed, func(task *Task) bool { return task.observed })
	for _, task := range slices.Concat(m.failed, m.ready) {
		task.Trace(t)
	}
}

func (m *Machine) makeReady(t *Task) {
	if !t.queued && !t.done {
		t.queued = true
		m.ready = append(m.ready, t)
	}
}

const (
	turnsPerBatch  = 256
	turnsPerYield  = 64 // of a loop, while other tasks are ready
	batchesInLimit = 16 // so that a small step limit is not spent on turns that were never taken
)

// tick pays for more turns, and lets other tasks run if the code is preemptive. The instruction then runs again.
func (m *Machine) tick(call bool) error {
	if err := m.checkTime(); err != nil {
		return err
	}
	if m.main != nil && m.Rules().Preemptive {
		m.poll()
	}
	if len(m.ready) > 0 && m.Rules().Preemptive {
		m.buyTurns(1)
	} else {
		m.buyTurns(turnsPerBatch)
	}
	m.frame().pc--
	m.sinceYield++
	if len(m.ready) > 0 && (call || m.sinceYield >= turnsPerYield) {
		return m.GiveWay()
	}
	return nil
}

// buyTurns pays for at most n turns.
func (m *Machine) buyTurns(n int) {
	if limit := m.Limits.Steps; limit > 0 {
		n = int(min(int64(n), limit/batchesInLimit+1))
	}
	m.Step(n)
	m.turns = n
}

// giveWayToStarted follows an instruction that has started a task.
func (m *Machine) giveWayToStarted() error {
	if !m.Rules().StarterRunsOn {
		return m.GiveWay()
	}
	// The turns that are paid for are given back, so that the next call or loop looks for ready tasks.
	m.Fuel += int64(max(m.turns, 0))
	m.started, m.turns = false, 0
	return nil
}

// GiveWay lets the ready tasks run first, if the running code is preemptive and no library waits for it.
func (m *Machine) GiveWay() error {
	m.started, m.sinceYield = false, 0
	const hostEntries = 2 // Do, and the host's call
	inLibrary := m.entries > 0 && (m.current != m.main || m.entries > hostEntries)
	if len(m.ready) == 0 || inLibrary || !m.Rules().Preemptive {
		return nil
	}
	m.makeReady(m.current)
	return m.block()
}

// block stops the running task until something makes it ready.
func (m *Machine) block() error {
	if m.entries == 0 {
		return errSuspended
	}
	me, held := m.current, m.Hold()
	m.nesting++
	err := m.schedule(func() bool { return false })
	m.nesting--
	m.Unhold(held)
	m.turns = 1
	if err == nil && me.done {
		return errExit
	}
	return err
}

// schedule runs other tasks until it is the turn of the running one, or enough holds.
func (m *Machine) schedule(enough func() bool) error {
	if m.nesting > m.mostNested() {
		return tooDeep(m.mostNested())
	}
	for me := m.current; !enough(); {
		m.Fuel -= 4 // the task that runs next finds it out, and has a place for the error
		m.poll()
		switch next := m.takeReady(me); {
		case next == me:
			return nil
		case next != nil:
			if err := m.runTask(next); err != nil {
				return err
			}
		default:
			if err := m.idle(); err != nil {
				return err
			}
		}
	}
	return nil
}

// takeReady returns the first ready task that can run here: a parked one, or me.
func (m *Machine) takeReady(me *Task) *Task {
	for i := 0; i < len(m.ready); i++ {
		t := m.ready[i]
		if t != me && !t.parked {
			m.Fuel--
			continue
		}
		copy(m.ready[1:], m.ready[:i])
		m.ready[0] = nil
		m.ready, t.queued = m.ready[1:], false
		if t == me || !t.done {
			return t
		}
		i--
	}
	return nil
}

// runTask gives t a turn. It returns only errors that end every task.
func (m *Machine) runTask(t *Task) error {
	me := m.current
	me.thread, m.thread, t.thread, m.current, t.parked = m.thread, t.thread, thread{}, t, false
	m.turns = 1
	if m.keeper != nil {
		m.confine(m.confined)
	}
	err := m.execute(0)
	t.thread, m.thread, me.thread, m.current, t.parked = m.thread, me.thread, thread{}, me, true
	if m.keeper != nil {
		m.confine(m.confined)
	}
	switch {
	case errors.Is(err, errSuspended):
	case err == nil:
		m.end(t, t.stack[0], nil)
	case errors.Is(err, errExit):
		m.end(t, value.Void(), nil)
	case Catchable(err):
		m.end(t, value.Void(), err)
	default:
		return err
	}
	return nil
}

// poll makes ready whatever has finished waiting.
func (m *Machine) poll() {
	if len(m.sleepers) > 0 {
		for now := m.Now(); len(m.sleepers) > 0 && !m.sleepers[0].wake.After(now); {
			m.wakeFirst()
		}
	}
	if m.away > 0 {
		select {
		case result := <-m.outside:
			m.receive(result)
		default:
		}
	}
}

func (m *Machine) wakeFirst() {
	t := m.sleepers[0]
	m.sleepers[0], t.slept = nil, true
	m.sleepers = m.sleepers[1:]
	m.makeReady(t)
}

func (m *Machine) receive(result outcome) {
	m.away--
	if !result.task.done {
		v, err := result.finish(m)
		m.end(result.task, v, err)
	}
}

// idle waits for a sleeper, a goroutine or the end of the context.
func (m *Machine) idle() error {
	var alarm <-chan time.Time
	switch {
	case len(m.sleepers) == 0 && m.away == 0:
		return Failf("Deadlock", "the tasks are all waiting for each other")
	case len(m.sleepers) == 0:
	case m.Clock != nil:
		alarm = m.Clock.After(m.sleepers[0].wake.Sub(m.Now()))
	default:
		alarm = time.After(time.Until(m.sleepers[0].wake))
	}
	select {
	case <-alarm:
		m.wakeFirst()
	case result := <-m.outside:
		m.receive(result)
	case <-m.Context().Done():
		e := value.Interrupted(m.Context().Err())
		if len(m.frames) == 0 && len(m.sleepers) > 0 && len(m.sleepers[0].frames) > 0 {
			frames := m.sleepers[0].frames
			e.At = frames[len(frames)-1].next()
		}
		return e
	}
	return nil
}

// drain runs every task to its end, and returns the first error that nothing awaited.
func (m *Machine) drain() error {
	for len(m.live) > 0 {
		if err := m.schedule(func() bool { return len(m.live) == 0 }); err != nil {
			return err
		}
	}
	for _, t := range m.failed {
		if !t.observed {
			return t.err
		}
	}
	return nil
}

// abandonTasks ends what a failed call left running, and waits for its goroutines.
func (m *Machine) abandonTasks() {
	if m.stopOutside != nil {
		m.stopOutside()
	}
	for ; m.away > 0; m.away-- {
		<-m.outside
	}
	for t := range m.live {
		*t = Task{done: true, err: Failf("TaskAbandoned", "the task was ended by the failure of the call that started it")}
	}
	m.scheduler = scheduler{}
}
