package vm

import (
	"errors"
	"slices"
	"time"

	"example.com/weft/internal/core/value"
)

// Confined code runs under a Guard, which the machine asks before each read of a member and each call. The heap asks
// it before each change.
//
// No other code pays for this. A confined frame runs a copy of its instructions, in which those that need a check are
// replaced by OpConfined and so never take a fast path or meet a cache. Calls are the exception: once a document has
// a Keeper, all of them go through enter. A call that changes the guard runs to its end there, so the guard comes back
// however it ends.

// Keeper knows which functions of a document are confined. It has no state.
type Keeper interface {
	// Admit returns the guard under which a call of fn runs, which is nil for none, or why the running code may not
	// make it. Args is the arguments of a call from the host, and otherwise nil.
	Admit(m *Machine, fn *value.Func, args []value.Value) (Guard, error)
}

// Guard is the confinements that are in force.
type Guard interface {
	value.Warden
	// Part returns the part whose function was entered last.
	Part() *value.Object
	// Sees tells whether o's members may be read, and LeadsTo whether o is an ancestor of such an object.
	Sees(o *value.Object) bool
	LeadsTo(o *value.Object) bool
	// Deadline returns when the time is up, or the zero time.
	Deadline() time.Time
	// CheckLibrary tells why a library may not be used.
	CheckLibrary(name string) error
	// CheckCall tells why a library function or a helper may not be given args, and CheckResult why it may not give v.
	CheckCall(native *Native, args []value.Value) error
	CheckResult(native *Native, v value.Value) error
	// CheckContent tells why v may not be printed, compared or copied, with all that it holds.
	CheckContent(v value.Value) error
}

// confinement is a guard for as long as the call that entered it runs.
type confinement struct {
	Guard
	tasks []*Task // started under it
	// lending counts the running library calls that read objects which the code may not change.
	lending int
}

// SetKeeper has every later call cleared with k.
func (m *Machine) SetKeeper(k Keeper) {
	if m.keeper == nil && k != nil {
		m.Step(len(m.routines))
		for _, r := range m.routines {
			r.arity = -1
		}
		m.Epoch++
	}
	m.keeper = k
}

// Keeper returns what SetKeeper was given, or nil.
func (m *Machine) Keeper() Keeper { return m.keeper }

// Guard returns the guard of the running code, or nil.
func (m *Machine) Guard() Guard {
	if m.confined == nil {
		return nil
	}
	return m.confined.Guard
}

// Sees tells whether the running code may read the members of o.
func (m *Machine) Sees(o *value.Object) bool { return m.confined == nil || m.confined.Sees(o) }

// CheckContent tells why the running code may not look at v with all that it holds.
func (m *Machine) CheckContent(v value.Value) error {
	if m.confined == nil {
		return nil
	}
	return m.confined.CheckContent(v)
}

// Lend returns v, which a field of o holds, as the running code may have it: a copy, if it may not change o.
func (m *Machine) Lend(o *value.Object, v value.Value) value.Value {
	if m.confined == nil || m.confined.MayChange(o) {
		return v
	}
	return m.CopyCollections(v)
}

// confine makes c, which may be nil, the confinement of the running task.
func (m *Machine) confine(c *confinement) {
	m.confined = c
	if c == nil {
		m.Confine(nil)
	} else {
		m.Confine(c.Guard)
	}
}

// admit returns the confinement under which a call runs, or nil, and prepares its frame for that.
func (m *Machine) admit(f *frame) (_ *confinement, err error) {
	if m.keeper == nil {
		return nil, err
	}
	if err := m.checkTime(); err != nil {
		return nil, err
	}
	var fromHost []value.Value
	args := m.stack[f.base+1:][:len(f.routine.Params)]
	if len(m.frames) == 0 {
		fromHost = args
	}
	guard, err := m.keeper.Admit(m, f.fn, fromHost)
	if err != nil {
		return nil, err
	}
	next := m.confined
	for i := 0; next != nil && next.lending > 0 && i < len(args); i++ {
		args[i] = m.CopyCollections(args[i])
	}
	switch {
	case guard == m.Guard():
	case guard == nil: // a gate
		next, f.flags = nil, f.flags|frameFenced
		m.stack[f.base] = f.fn.Owner().Value()
	default:
		next, f.flags = &confinement{Guard: guard}, f.flags|frameFenced
	}
	if next != nil {
		f.routine = m.confinedRoutine(f.routine)
	}
	return next, nil
}

// runUnder runs a call to its end under another confinement than its caller's.
func (m *Machine) runUnder(c *confinement, f frame) error {
	if m.nesting > m.mostNested() {
		return tooDeep(m.mostNested())
	}
	floor, outer, before := len(m.frames), m.confined, m.depths()
	f.flags |= frameEntry
	if err := m.push(f); err != nil {
		return err
	}
	held := m.Hold()
	m.confine(c)
	m.entries++
	m.nesting++
	defer func() {
		m.entries, m.nesting = before.entries, before.nesting
		m.Unhold(held)
		m.confine(outer)
		m.endTasksOf(c)
	}()
	return m.execute(floor)
}

// spawnUnder starts a call as a task, under a confinement that may be nil.
func (m *Machine) spawnUnder(c *confinement, f frame) *Task {
	if c == m.confined {
		return m.spawnFrame(f)
	}
	outer := m.confined
	defer func() { m.confined = outer }()
	if c == nil {
		m.confined = nil // a gate's task outlives its caller
	}
	t := m.spawnFrame(f)
	t.confined, t.entered = c, c
	return t
}

// enrol puts a new task under the confinement of its starter.
func (m *Machine) enrol(t *Task) {
	c := m.confined
	t.confined = c
	if len(c.tasks) == cap(c.tasks) {
		c.tasks = slices.DeleteFunc(c.tasks, func(t *Task) bool { return t.done && t.err == nil })
		c.tasks = slices.Grow(c.tasks, len(c.tasks))
	}
	c.tasks = append(c.tasks, t)
}

// endTasksOf ends the tasks that were started under c, which may be nil, and forgets their errors.
func (m *Machine) endTasksOf(c *confinement) {
	if c == nil {
		return
	}
	tasks := c.tasks
	c.tasks = nil
	for _, t := range tasks {
		m.stop(t)
	}
}

// checkTime tells whether the running code has spent its time.
func (m *Machine) checkTime() error {
	if m.confined == nil {
		return nil
	}
	if deadline := m.confined.Deadline(); !deadline.IsZero() && !m.Now().Before(deadline) {
		return value.Refusal("the confined code has run out of time")
	}
	return nil
}

// blockInTime is block that also ends when the time of confined code is up.
func (m *Machine) blockInTime() error {
	if m.confined == nil || m.confined.Deadline().IsZero() {
		return m.block()
	}
	t := m.current
	m.cancelAlarm(t)
	if err := m.checkTime(); err != nil {
		return err
	}
	m.setAlarm(t, m.confined.Deadline())
	err := m.block()
	if !errors.Is(err, errSuspended) {
		m.cancelAlarm(t)
	}
	return err
}

// confinedRoutine returns r as confined code runs it.
func (m *Machine) confinedRoutine(r *routine) *routine {
	if r.confined != nil {
		return r.confined
	}
	m.Charge(routineCost(r.Code) + r.Size())
	copied := *r
	copied.instrs, copied.fields, copied.caches = slices.Clone(r.Instrs), make([]fieldCache, len(r.fields)), make([]cache, len(r.caches))
	for i := range copied.instrs {
		switch in := &copied.instrs[i]; in.Op {
		case OpField, OpReach, OpSetField, OpName, OpCast, OpConcat, OpClosure, OpIterStart, OpCallMethod, OpCallNative:
			in.Op = OpConfined
		case OpLength, OpItem, OpItemI, OpPush, OpSetItem:
			*in = Instr{Op: OpJump, Next: in.Next, C: in.D} // on to the call that it stands for
		case OpDirect:
			*in = Instr{Op: OpJump, Next: in.Next, C: InstrSize} // likewise, past its OpSite
		default:
		}
	}
	r.confined = &copied
	return r.confined
}

// stepConfined runs the instruction that an OpConfined stands for.
func (m *Machine) stepConfined() error {
	f := m.frame()
	r, guard := f.routine, m.confined
	in := &r.Instrs[f.pc-1]
	m.effects = 1
	var err error
	switch in.Op {
	case OpField, OpReach:
		return m.confinedMember(in)
	case OpName:
		r.caches[in.C] = cache{}
		m.name(in)
		if _, isVariable := m.Variable(r.Sites[in.C].Name); !isVariable {
			*m.register(in.A) = m.Reveal(*m.register(in.A))
		}
		return nil
	case OpClosure:
		m.closure(in)
		if fn := m.register(in.A).Func(); r.Body && !CodeOf(fn).Body {
			fn.Home = guard.Part() // what a part loads stays its own, wherever it is put
		}
		return nil
	case OpCallNative:
		if native := r.Natives[in.B]; native.Unbound {
			v, err := m.callConfined(native, native.Fn, m.registers(in.A+value.Size, int(in.N)))
			return m.deliver(in, v, err)
		}
	case OpSetField:
		if o := m.Content(*m.register(in.A)).Object(); o != nil && !guard.MayChange(o) {
			err = value.Refusal("cannot assign `%s`: the object lies outside the confined part", r.Fields[in.C].Name)
		}
	case OpCallMethod:
		r.caches[in.C] = cache{}
		if o := m.Content(*m.register(in.B)).Object(); o != nil && !guard.Sees(o) {
			err = value.Refusal("cannot call `%s`: the object is out of reach", r.Sites[in.C].Name)
		}
	case OpCast:
		r.caches[r.instrs[f.pc].C] = cache{}
	case OpConcat:
		for i := 0; i < int(in.N) && err == nil; i++ {
			err = guard.CheckContent(m.registers(in.B, int(in.N))[i])
		}
	case OpIterStart:
		err = m.checkIteration(in)
	default:
	}
	if err != nil {
		return err
	}
	return m.step(in)
}

// checkIteration asks for the library function that a loop over a list stands for.
func (m *Machine) checkIteration(in *Instr) error {
	subject, r := m.Content(*m.register(in.A)), m.frame().routine
	if subject.List() == nil {
		return nil
	}
	callee, err := r.Rules.Method(m, subject, &r.Sites[in.D])
	if err != nil || callee.Native == nil {
		return err
	}
	return m.confined.CheckLibrary(callee.Native.Library)
}

func (m *Machine) confinedMember(in *Instr) error {
	r, o := m.frame().routine, m.Content(*m.register(in.B)).Object()
	name := r.Fields[in.C].Name
	if o != nil && !o.Dead() && !m.confined.Sees(o) {
		next := m.passThrough(o, name)
		if in.Op == OpReach && next == nil {
			return value.Refusal("cannot assign below `%s`: it lies outside the confined part", name)
		}
		*m.register(in.A) = m.Reveal(next.Value())
		return nil
	}
	if err := m.member(in); err != nil || o == nil {
		return err
	}
	v := *m.register(in.A)
	if _, isField := o.Get(name); isField {
		*m.register(in.A) = m.Lend(o, v)
	} else {
		*m.register(in.A) = m.Reveal(v)
	}
	return nil
}

// passThrough takes a step from an object that is out of reach. Only a step to another object leads anywhere.
func (m *Machine) passThrough(o *value.Object, name string) *value.Object {
	if v, meta, isField := o.Field(name); isField {
		if meta != nil && meta.Private {
			return nil
		}
		return m.Content(v).Object()
	}
	if name == "super" {
		return o.Parent()
	}
	return o.Child(&m.Heap, name)
}

// Reveal returns v, at which the running instruction has arrived on a path, or null if that is an object out of
// reach and the path ends there.
func (m *Machine) Reveal(v value.Value) value.Value {
	o := v.Object()
	if o == nil || m.Sees(o) {
		return v
	}
	f := m.frame()
	in, next := &f.routine.Instrs[f.pc-1], &f.routine.Instrs[min(int(f.pc), len(f.routine.Instrs)-1)]
	steps := (next.Op == OpField || next.Op == OpReach) && next.B == in.A
	assigns := in.Op == OpReach || next.Op == OpSetField && next.A == in.A
	if steps || assigns || next.Op == OpJumpKind && m.confined.LeadsTo(o) {
		return v
	}
	return value.Null()
}

// callConfined runs a library function or a helper for confined code.
func (m *Machine) callConfined(native *Native, fn NativeFunc, args []value.Value) (value.Value, error) {
	c := m.confined
	if err := m.checkTime(); err != nil {
		return value.Void(), err
	}
	if err := c.CheckCall(native, args); err != nil {
		return value.Void(), err
	}
	lends := slices.ContainsFunc(args, func(v value.Value) bool {
		o := m.Content(v).Object()
		return o != nil && !c.MayChange(o) && !native.Blind
	})
	if lends {
		c.lending++
		defer func() { c.lending-- }()
	}
	v, err := fn(m, args)
	if err == nil {
		err = m.checkTime()
	}
	if err == nil {
		err = c.CheckResult(native, v)
	}
	if err != nil {
		return value.Void(), err
	}
	if v.IsRef() {
		if o, _ := v.Cell().Field(); o != nil && !c.MayChange(o) {
			return m.Lend(o, m.Deref(v)), nil
		}
	}
	if lends {
		return m.unshare(v), nil
	}
	return v, nil
}

// unshare makes sure that the result of a library call shares no collection with the objects that it was given.
func (m *Machine) unshare(v value.Value) value.Value {
	o := v.Object()
	if o == nil || o.Parent() != nil || !m.confined.MayChange(o) {
		return m.CopyCollections(v)
	}
	for _, name := range o.Names(&m.Heap) {
		if held, _ := o.Get(name); held.In(value.Sequences | value.Sorted | value.Cells | 1<<value.KindPrompt) {
			o.Put(&m.Heap, name, m.CopyCollections(held))
		}
	}
	return v
}
