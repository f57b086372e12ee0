package vm

import (
	"errors"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Signals that travel as errors, so that they pass through library code like one.
var (
	errReturned  = errors.New("returned to Go")
	errSuspended = errors.New("task suspended")
	errExit      = errors.New("task ended")
)

// Catchable tells whether a library that treats a failed callback as an answer may swallow err.
func Catchable(err error) bool {
	e, ok := errors.AsType[*source.Error](err)
	return ok && e.Catchable()
}

// Call runs fn with a self, as a method. An async function is simply run.
func (m *Machine) Call(fn *value.Func, self value.Value, args ...value.Value) (value.Value, error) {
	return m.call(fn, self, frameEntry, args)
}

// CallBack runs a function value for a library: with its owner as self, and seeing the variables of the code that
// called the library. A library must keep results that it collects reachable from its arguments, or charge for them.
func (m *Machine) CallBack(fn *value.Func, args ...value.Value) (value.Value, error) {
	return m.call(fn, m.selfFor(fn), frameEntry|frameInherits, args)
}

// Run runs code that takes no arguments and captures nothing, such as a file's top level. Self may be nil.
func (m *Machine) Run(code *Code, self *value.Object) (value.Value, error) {
	return m.call(m.NewFunc(code, self, nil), self.Value(), frameEntry, nil)
}

func (m *Machine) selfFor(fn *value.Func) value.Value {
	if !fn.Simple() && CodeOf(fn).Rules.LatestOwnerIsSelf {
		return fn.LatestOwner().Value()
	}
	return fn.Owner().Value()
}

func (m *Machine) call(fn *value.Func, self value.Value, flags uint8, args []value.Value) (value.Value, error) {
	if m.nesting > m.mostNested() {
		return value.Value{}, tooDeep(m.mostNested())
	}
	m.Step(1)
	base, reserved, floor := m.top(), m.reserved, len(m.frames)
	m.ensure(base + 1 + len(args))
	slots := m.stack[base:][:1+len(args)]
	slots[0] = self
	for i, arg := range args {
		slots[1+i] = arg
	}
	var err error
	if r, _ := fn.Link.(*routine); r != nil && int(r.arity) == len(args) && !fn.Dead() && r.accept(args) &&
		floor < cap(m.frames) && base+int(r.registers) <= len(m.stack) {
		m.frames = m.frames[:floor+1]
		f := &m.frames[floor]
		f.routine, f.fn, f.base, f.pc, f.flags = r, fn, int32(base), r.entry, flags
	} else {
		m.reserved = base + 1 + len(args)
		err = m.enter(fn, base, len(args), nil, flags)
	}
	if err == nil && len(m.frames) > floor {
		m.effects |= m.frame().routine.effects
		held := m.Hold()
		m.entries++
		m.nesting++
		err = m.execute(floor)
		m.entries--
		m.nesting--
		m.Unhold(held)
	}
	m.reserved = reserved
	return m.stack[base], err
}

// execute runs the frames above floor to their end, or until the task is suspended, and finds handlers for errors.
func (m *Machine) execute(floor int) error {
	before := m.depths()
	if err := m.guardedRun(); err != nil {
		return m.recoverFrom(before, floor, err)
	}
	return nil
}

// depths is what an abort may leave out of step, since it skips the ends of the calls that it passes.
type depths struct{ reserved, entries, nesting int }

func (m *Machine) depths() depths { return depths{m.reserved, m.entries, m.nesting} }

// recoverFrom goes on with execute after the loop has returned err.
func (m *Machine) recoverFrom(before depths, floor int, err error) error {
	for ; err != nil && err != errReturned; err = m.guardedRun() { //nolint:errorlint // signals are never wrapped
		if err == errSuspended { //nolint:errorlint // likewise
			return err
		}
		m.reserved, m.entries, m.nesting = before.reserved, before.entries, before.nesting
		err = m.unwind(err, floor)
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *Machine) guardedRun() (err error) {
	returned := false
	defer func() {
		if !returned { // recover costs as much as a short function
			r := recover()
			err = value.Aborted(r)
			if err == nil && r != nil {
				panic(r)
			}
		}
	}()
	m.Step(0) // a handler may have been reached on credit
	err = m.run()
	returned = true
	return err
}

// enter starts a call whose self and n arguments lie on the stack from base. It pushes a frame, unless the call
// only makes a generator or a task, which it leaves at base.
func (m *Machine) enter(fn *value.Func, base, n int, names []string, flags uint8) error {
	if fn.Dead() {
		return Failf(NoSuchFunction, "the function %s has been dropped", describe(fn))
	}
	if top := base + 1 + len(CodeOf(fn).Params); names != nil && top > m.reserved {
		// Named arguments may move above the caller's registers, where a measure would clear them.
		defer func(reserved int) { m.reserved = reserved }(m.reserved)
		m.reserved = top
	}
	r := m.link(fn)
	f := frame{routine: r, fn: fn, base: int32(base), pc: r.entry, flags: flags}
	if inOrder := n == len(r.Params) && names == nil; !inOrder || !r.accept(m.stack[base+1:]) {
		if !inOrder || slices.ContainsFunc(m.stack[base+1:][:n], needsBinding) {
			if err := m.bind(fn, base, n, names); err != nil {
				return err
			}
		}
		f.pc = firstInstr
	}
	under, err := m.admit(&f)
	switch {
	case err != nil:
		return err
	case r.Generator && under != nil:
		return value.Refusal("confined code cannot run a generator")
	case r.Generator:
		m.stack[base] = m.newGenerator(f)
		return nil
	case f.flags&(frameEntry|frameFenced) != 0:
	case keepsSelf(fn):
		m.stack[base] = m.Self().Value()
	}
	switch {
	case r.Async && m.startsTask(r, flags):
		task := m.spawnUnder(under, f)
		m.stack[base] = r.Rules.Promise(m, task, r.Code)
		return m.giveWayToStarted()
	case under != m.confined:
		return m.runUnder(under, f)
	}
	return m.push(f)
}

// startsTask tells whether a call of an async function starts a task, or else simply runs it.
func (m *Machine) startsTask(r *routine, flags uint8) bool {
	if r.Rules.Preemptive {
		return flags&frameEntry == 0 && !m.frame().routine.Body
	}
	return flags&(frameEntry|frameInherits) == 0
}

func needsBinding(v value.Value) bool { return v.IsVoid() || v.IsRef() }

// keepsSelf tells whether fn runs with its caller's self.
func keepsSelf(fn *value.Func) bool { return fn.Meta() != nil && fn.Meta().KeepsSelf }

func describe(fn *value.Func) string {
	switch {
	case fn.Name() != "":
		return fn.Name()
	case CodeOf(fn).Name != "":
		return CodeOf(fn).Name
	}
	return "(anonymous)"
}

// bind puts the arguments in the order of the parameters, with void for those left out.
func (m *Machine) bind(fn *value.Func, base, n int, names []string) error {
	code := CodeOf(fn)
	var room [8]value.Value
	given := append(room[:0], m.stack[base+1:base+1+n]...)
	m.ensure(base + 1 + len(code.Params))
	slots := m.stack[base+1 : base+1+len(code.Params)]
	nameOf := func(i int) string { return code.Params[i].Name }
	extra, err := arrange(&m.Heap, slots, given, names, nameOf, code.Rules.SkipVoidArguments)
	if err == nil && len(extra) > 0 {
		err = Failf(BadArguments, "takes %s, but was given %d", source.Count(len(slots), "argument"), n)
	}
	for i, p := range code.Params {
		if !code.Rules.RefParameters {
			slots[i] = m.Deref(slots[i])
		}
		if err == nil && slots[i].IsVoid() && !p.Optional {
			err = Failf(BadArguments, "needs an argument for `%s`", p.Name)
		}
	}
	if err != nil {
		err.Message = describe(fn) + " " + err.Message
		return err.WithNote(source.Location{File: code.At.File, Span: source.Span{Start: code.At.Start, End: code.At.Start + 1}}, "it is declared here")
	}
	return nil
}

// arrange fills slots: named arguments take theirs, and the others the rest in order. It returns what is left over.
func arrange(h *value.Heap, slots, given []value.Value, names []string, nameOf func(int) string, skipVoid bool) ([]value.Value, *source.Error) {
	clear(slots)
	positional := given[:0]
	for i, v := range given {
		switch {
		case v.IsVoid() && skipVoid:
		case names == nil || names[i] == "":
			positional = append(positional, v.OrNull())
		default:
			k := 0
			for ; k < len(slots) && nameOf(k) != names[i]; k++ {
				h.Step(1)
			}
			if k == len(slots) {
				var known []string
				for k := range slots {
					known = append(known, nameOf(k))
				}
				return nil, Failf(BadArguments, "has no parameter `%s`", names[i]).Suggest(names[i], h.Candidates(slices.Values(known)))
			}
			if !slots[k].IsVoid() {
				return nil, Failf(BadArguments, "was given `%s` twice", names[i])
			}
			slots[k] = v.OrNull()
		}
	}
	for k := range slots {
		if slots[k].IsVoid() && len(positional) > 0 {
			slots[k], positional = positional[0], positional[1:]
		}
	}
	return positional, nil
}

func (m *Machine) leave(v value.Value, unchecked value.Kinds) (err error) {
	r := m.frame().routine
	v = m.Deref(v)
	if !v.In(unchecked) {
		v, err = r.Rules.Return(m, r.Code, v)
		if err != nil {
			return err
		}
	}
	f := m.frame()
	base, flags := f.base, f.flags
	m.frames = m.frames[:len(m.frames)-1]
	if v.IsVoid() && flags&NeedsValue != 0 {
		v, err = m.Rules().NoValue(m)
	}
	m.stack[base] = v
	if flags&frameEntry != 0 {
		return errReturned
	}
	return err
}

func (m *Machine) callValue(in *Instr) error {
	callee := m.Content(*m.register(in.B))
	fn := callee.Func()
	if fn == nil {
		return m.missing(in, Failf(NoSuchFunction, "cannot call this: it is %s, not a function", callee.Kind()))
	}
	if fn.Dead() && in.X&Lenient != 0 {
		return m.store(in.A, missingResult(in), nil)
	}
	return m.callFunc(in, fn, m.selfFor(fn), 0)
}

func (m *Machine) callFunc(in *Instr, fn *value.Func, self value.Value, flags uint8) error {
	switch {
	case m.turns > 0:
		m.turns--
	case m.Rules().StarterRunsOn && CodeOf(fn).Async:
		m.Step(1) // starting one task is no reason to run another
	default:
		return m.tick(true)
	}
	f := m.frame()
	*m.register(in.A) = self
	return m.enter(fn, int(f.base+in.A/value.Size), int(in.N), f.routine.Sites[in.C].Arguments, flags|in.X&NeedsValue)
}

// missing handles a callee that does not exist.
func (m *Machine) missing(in *Instr, err error) error {
	if e, ok := errors.AsType[*source.Error](err); ok && e.Code == NoSuchFunction && in.X&Lenient != 0 {
		return m.store(in.A, missingResult(in), nil)
	}
	return err
}

// missingResult is what a lenient call gives if its callee does not exist.
func missingResult(in *Instr) value.Value {
	if in.X&MissingIsVoid != 0 {
		return value.Void()
	}
	return value.Null()
}

func (m *Machine) callMethod(in *Instr) error {
	r, receiver := m.frame().routine, m.Content(*m.register(in.B))
	c, o := &r.caches[in.C], receiver.Object()
	if c.native != nil && receiver.In(c.accepts) {
		return m.callNative(in, c.native, c.static)
	}
	if o != nil {
		if known := c.method(o, m.Epoch); known != nil {
			return m.callFunc(in, known.fn, receiver, 0)
		}
	}
	site := &r.Sites[in.C]
	if o != nil && c.native != nil && o.Methods() == c.methods && c.epoch == m.Epoch {
		shadowed := false
		if r.Rules.FieldsAreMethods {
			_, shadowed = o.Get(site.Name)
		}
		if !shadowed {
			if o.Shape().Shared() {
				c.methodless = o.Shape()
			}
			return m.callLibrary(in, c, m.window())
		}
	}
	callee, err := r.Rules.Method(m, receiver, site)
	if err != nil {
		return m.missing(in, err)
	}
	if callee.Native != nil {
		c.rememberNative(callee, receiver)
		if o != nil && callee.Stable {
			*c = cache{native: callee.Native, static: callee.Static, methods: o.Methods(), epoch: m.Epoch}
		}
		c.noteArguments(in)
		return m.callNative(in, callee.Native, callee.Static)
	}
	if target := m.link(callee.Func); callee.Stable && target.arity >= int32(in.N) && site.Arguments == nil && !keepsSelf(callee.Func) {
		c.remember(&m.Heap, cache{shape: o.Shape(), methods: o.Methods(), epoch: m.Epoch, fn: callee.Func, routine: target})
	}
	return m.callFunc(in, callee.Func, callee.Self, 0)
}

// CallMethod calls a method by the rules of the running code. If lenient is set, one that does not exist gives null.
func (m *Machine) CallMethod(receiver value.Value, site *Site, lenient bool, args ...value.Value) (value.Value, error) {
	var flags uint8
	if lenient {
		flags = Lenient
	}
	return m.invoke(receiver, site, new(cache), flags, args)
}

func (m *Machine) invoke(receiver value.Value, site *Site, c *cache, flags uint8, args []value.Value) (_ value.Value, err error) {
	receiver = m.Content(receiver)
	callee := Callee{Native: c.native, Static: c.static}
	if c.native == nil || !receiver.In(c.accepts) {
		callee, err = m.Rules().Method(m, receiver, site)
		c.rememberNative(callee, receiver)
	}
	switch {
	case err != nil && flags&Lenient != 0 && Catchable(err):
		return value.Null(), nil
	case err != nil:
		return value.Value{}, err
	case callee.Func != nil:
		return m.Call(callee.Func, callee.Self, args...)
	}
	base, reserved := m.top(), m.reserved
	m.ensure(base + 1 + len(args))
	all := append(append(m.stack[base:base], receiver), args...)
	m.reserved = base + len(all)
	if callee.Static {
		all = all[1:]
	}
	m.entries++
	v, err := m.apply(callee.Native, all, nil, flags, nil)
	m.entries--
	m.reserved = reserved
	return v, err
}
