package vm

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// NativeFunc is a function written in Go. The arguments are good until it returns, and it may overwrite them.
type NativeFunc func(m *Machine, args []value.Value) (value.Value, error)

// Native is a library function, or a helper that a front end calls. It is immutable.
type Native struct {
	Name string
	// Library is the library that has it, or "" for a helper.
	Library string
	Fn      NativeFunc
	// Ref, if it is set, runs instead of Fn where the caller asks for a reference.
	Ref NativeFunc
	// Params includes the receiver. Fn gets exactly one argument for each, and then the rest if Variadic is set.
	Params   []NativeParam
	Variadic bool
	// Unbound is set for a helper that takes its arguments exactly as they come: cells, voids and all.
	Unbound bool
	// Mutates is set if the receiver is of a copied kind and Fn changes it, in place or by overwriting args[0].
	// The change reaches the variable or box that the receiver was read from, and nothing else.
	Mutates bool
	// Reads is set if, given a receiver and scalars, Fn changes nothing and keeps nothing.
	Reads bool
	// Blind is set for a helper that looks into no object, so that confined code may hand it any.
	Blind bool
	// Forwards is set for the function that calls its first argument with the others. It needs no Fn.
	Forwards bool
	// Advise, if it is set, says what to write for a parameter that was given the wrong kind, or void for nothing.
	Advise func(p *NativeParam, given value.Value) string
	// Code is the code of the errors that it raises without one.
	Code string
}

// Helper makes an Unbound native.
func Helper(name string, fn NativeFunc) *Native { return &Native{Name: name, Fn: fn, Unbound: true} }

// NativeParam is a parameter of a library function.
type NativeParam struct {
	Name string
	// Accepts holds the kinds that are passed as they are. A box or a reference that is not among them is read
	// through; anything else goes to Rules.Argument with Type.
	Accepts value.Kinds
	Type    *value.Type
	// An Optional parameter that is left out gets Default, which may be void.
	Optional bool
	Default  value.Value
}

// noReceiver joins the flags of a call whose arguments are all as written.
const noReceiver = 1 << 7

// noteArguments works out whether a call gives the cached native its parameters in order, leaving out only optional
// ones, and which kinds of argument it can pass as they are.
func (c *cache) noteArguments(in *Instr) {
	n := c.native
	c.inOrder = false
	if n == nil || n.Fn == nil || in.D != int32(in.N) || in.X&WantsRef != 0 || int(in.N) > len(c.arguments) {
		return
	}
	params := n.Params
	if !c.static {
		// An object's cache has no kinds, and a box or reference never reaches the cache.
		if len(params) == 0 || params[0].Accepts&cmp.Or(c.accepts, 1<<value.KindObject) == 0 {
			return
		}
		params = params[1:]
	}
	for i := range int(in.N) {
		c.arguments[i] = value.Anything &^ (1 << value.KindVoid)
		if i < len(params) {
			c.arguments[i] &= params[i].Accepts
		}
	}
	lacks := params[min(int(in.N), len(params)):]
	c.inOrder = (int(in.N) <= len(params) || n.Variadic) && !slices.ContainsFunc(lacks, func(p NativeParam) bool { return !p.Optional })
}

// callLibrary makes a cached library call. It is callNative for the usual case, with nothing to arrange or convert.
func (m *Machine) callLibrary(in *Instr, c *cache, regs value.Window) error {
	m.judge(in)
	m.Settle()
	native, receiver := c.native, *regs.At(in.B)
	if !c.inOrder || receiver.IsCell() || native.Mutates && (c.static || !receiver.IsOwned()) {
		return m.callNative(in, native, c.static)
	}
	args, params := regs.Run(in.A, 1+int(in.N)), native.Params
	for i, arg := range args[1:] {
		if !arg.In(c.arguments[i&3]) {
			return m.callNative(in, native, c.static)
		}
		if arg.NeedsShare() {
			args[1+i] = m.Share(arg)
		}
	}
	if c.static {
		args = args[1:]
	} else {
		args[0] = receiver
	}
	reserved := m.reserved
	if len(args) < len(params) {
		args = m.withDefaults(native, args)
	}
	v, err := native.Fn(m, args)
	m.reserved = reserved
	if native.Mutates && err == nil {
		*m.register(in.B) = args[0]
	}
	if err != nil || v.IsVoid() && in.X&NeedsValue != 0 || v.NeedsShare() || m.started {
		return m.deliver(in, m.Share(v), native.coded(err))
	}
	*m.register(in.A) = v
	return nil
}

// coded gives an error that the function raised its code, unless it has one.
func (n *Native) coded(err error) error {
	if e, ok := err.(*source.Error); ok && e.Code == "" { //nolint:errorlint // only the function's own error
		e.Code = n.Code
	}
	return err
}

// callNative runs a library function for a call instruction. Unless static is set, the receiver comes first.
func (m *Machine) callNative(in *Instr, native *Native, static bool) error {
	f := m.frame()
	names := f.routine.Sites[in.C].Arguments
	args := m.registers(in.A, 1+int(in.N))
	if native.Forwards && m.confined != nil {
		if err := m.confined.CheckLibrary(native.Library); err != nil {
			return err
		}
	}
	if native.Forwards {
		return m.forward(in, static)
	}
	var holder *value.Value
	flags := in.X
	if static {
		args, flags = args[1:], flags|noReceiver
	} else {
		// A reference into a copied collection is a way to change it.
		holder = m.register(in.B)
		if native.Mutates || native.Ref != nil && flags&WantsRef != 0 && flags&Copying != 0 {
			m.own(holder)
		}
		args[0] = *holder
		if names != nil {
			names = append([]string{""}, names...)
		}
	}
	var changed value.Value
	v, err := m.apply(native, args, names, flags, &changed)
	if native.Mutates && err == nil {
		if static {
			holder = &args[0]
		} else {
			holder = m.register(in.B)
		}
		m.writeBack(holder, changed, !static)
	}
	return m.deliver(in, v, err)
}

// deliver ends a library call.
func (m *Machine) deliver(in *Instr, v value.Value, err error) error {
	switch {
	case err == errSuspended: //nolint:errorlint // signals are never wrapped
		m.frame().pc-- // the call is made again when the task wakes
	case err == nil && v.IsVoid() && in.X&NeedsValue != 0:
		v, err = m.Rules().NoValue(m)
	}
	err = m.store(in.A, v, err)
	if err == nil && m.started {
		return m.giveWayToStarted()
	}
	return err
}

// innermost returns the cell that holds the content of v, or nil if v is no cell.
func (m *Machine) innermost(v value.Value) *value.Cell {
	if inner := m.Deref(v); inner.IsBox() {
		return inner.Cell()
	}
	return v.Cell()
}

// own makes the collection in a variable, or in the cell that it holds, safe to change.
func (m *Machine) own(holder *value.Value) {
	m.writeBack(holder, m.Own(m.Content(*holder)), true)
}

func (m *Machine) writeBack(holder *value.Value, v value.Value, variable bool) {
	if cell := m.innermost(*holder); cell != nil {
		cell.Set(&m.Heap, v)
	} else if variable {
		*holder = v
	}
}

// apply binds the arguments and runs a library function. If it mutates its receiver, that is left in *changed.
func (m *Machine) apply(native *Native, args []value.Value, names []string, flags uint8, changed *value.Value) (value.Value, error) {
	if native.Unbound {
		return m.runNative(native, native.Fn, args)
	}
	reserved := m.reserved
	switch {
	case names == nil && native.accept(args):
	case names == nil && native.lacksOnlyDefaults(args):
		args = m.withDefaults(native, args)
	default:
		var err *source.Error
		args, err = m.bindNative(native, args, names)
		if err != nil {
			m.reserved = reserved
			return value.Value{}, err
		}
	}
	// The receiver is only lent; any other argument may be kept.
	for i := range args {
		if args[i].NeedsShare() && !args[i].IsRef() && (i > 0 || flags&noReceiver != 0) {
			args[i] = m.Share(args[i])
		}
	}
	fn := native.Fn
	if flags&WantsRef != 0 && native.Ref != nil {
		fn = native.Ref
	}
	if native.Mutates {
		args[0] = m.Own(args[0])
	}
	v, err := m.runNative(native, fn, args)
	m.reserved = reserved
	if err != nil {
		return value.Value{}, native.coded(err)
	}
	if native.Mutates && changed != nil {
		*changed = args[0]
	}
	if flags&WantsRef == 0 || !v.IsRef() {
		v = m.Share(v)
	}
	return v, nil
}

func (m *Machine) runNative(native *Native, fn NativeFunc, args []value.Value) (value.Value, error) {
	if m.confined != nil {
		return m.callConfined(native, fn, args)
	}
	return fn(m, args)
}

func (n *Native) accept(args []value.Value) bool {
	if len(args) != len(n.Params) && (!n.Variadic || len(args) < len(n.Params)) {
		return false
	}
	for i := range n.Params {
		if !args[i].In(n.Params[i].Accepts) {
			return false
		}
	}
	for _, v := range args[len(n.Params):] {
		if v.IsVoid() || v.IsRef() {
			return false
		}
	}
	return true
}

func (n *Native) lacksOnlyDefaults(args []value.Value) bool {
	for i := range n.Params {
		if p := &n.Params[i]; i < len(args) && (args[i].IsVoid() || !args[i].In(p.Accepts)) || i >= len(args) && !p.Optional {
			return false
		}
	}
	return len(args) < len(n.Params)
}

// withDefaults is bindNative for arguments that need nothing else.
func (m *Machine) withDefaults(native *Native, args []value.Value) []value.Value {
	base := m.top()
	m.ensure(base + len(native.Params))
	m.reserved = base + len(native.Params)
	slots := m.stack[base:m.reserved]
	for i := copy(slots, args); i < len(slots); i++ {
		slots[i] = native.Params[i].Default
	}
	return slots
}

// bindNative arranges and converts the arguments in new slots above the top of the stack, which it reserves. The
// originals stay as they were, so that a suspended call can be made again.
func (m *Machine) bindNative(native *Native, args []value.Value, names []string) ([]value.Value, *source.Error) {
	rules, params := m.Rules(), native.Params
	var room [8]value.Value
	given := append(room[:0], args...)
	base := m.top()
	m.ensure(base + len(params) + len(args))
	slots := m.stack[base : base+len(params)]
	// A function that takes a void as it is would be misled if it were left out.
	skipVoid := rules.SkipVoidArguments && !slices.ContainsFunc(params, func(p NativeParam) bool { return p.Accepts.Has(value.KindVoid) })
	if !skipVoid && rules.SkipVoidArguments && names == nil && len(given) == len(params) {
		copy(slots, given)
		given = nil
	} else {
		var err *source.Error
		given, err = arrange(&m.Heap, slots, given, names, func(i int) string { return params[i].Name }, skipVoid)
		if err != nil {
			err.Message = native.Name + " " + err.Message
			return nil, err
		}
	}
	if len(given) > 0 && !native.Variadic {
		return nil, Failf(BadArguments, "%s was given %s too many", native.Name, source.Count(len(given), "argument"))
	}
	for _, v := range given {
		slots = append(slots, m.Deref(v))
	}
	m.reserved = base + len(slots)
	for i := range params {
		var err *source.Error
		slots[i], err = m.convert(native, &params[i], slots[i], len(args) > i)
		if err != nil {
			return nil, err
		}
	}
	return slots, nil
}

func (m *Machine) convert(native *Native, p *NativeParam, v value.Value, given bool) (value.Value, *source.Error) {
	switch {
	case v.IsVoid() && p.Optional:
		return p.Default, nil
	case v.IsVoid() && (!given || !p.Accepts.Has(value.KindVoid)):
		return v, native.advised(Failf(BadArguments, "%s needs an argument for `%s`", native.Name, p.Name), p, v)
	case v.In(p.Accepts):
		return v, nil
	}
	v = m.Deref(v)
	if !v.In(p.Accepts) {
		v = m.Content(v)
	}
	switch {
	case v.In(p.Accepts):
		return v, nil
	case v.IsNull() && p.Optional:
		return p.Default, nil
	}
	want := "something else"
	if p.Type != nil {
		want = p.Type.Text
		if convert := m.Rules().Argument; convert != nil {
			converted, err := convert(m, v, p.Type)
			if err == nil && converted.In(p.Accepts) {
				return converted, nil
			}
			if err != nil && !Catchable(err) {
				return v, source.Flatten(err)[0]
			}
		}
	}
	return v, native.advised(Failf(native.Code, "%s needs %s for `%s`, but was given %s", native.Name, want, p.Name, v.Kind()), p, v)
}

func (n *Native) advised(e *source.Error, p *NativeParam, given value.Value) *source.Error {
	if n.Advise != nil {
		e.Hint = n.Advise(p, given)
	}
	return e
}

// forward calls a function value in the loop itself, so that it costs no Go stack and may be suspended.
func (m *Machine) forward(in *Instr, static bool) error {
	callee, n, names := *m.register(in.B), int(in.N), m.frame().routine.Sites[in.C].Arguments
	if static && n > 0 {
		callee = *m.register(in.A + value.Size)
	}
	fn := m.Content(callee).Func()
	switch {
	case fn == nil:
		return Failf(BadArguments, "cannot call this: it is %s, not a function", m.Content(callee).Kind())
	case fn.Dead() && in.X&Lenient != 0:
		return m.store(in.A, value.Null(), nil)
	case !static:
		return m.callFunc(in, fn, m.selfFor(fn), frameInherits)
	}
	m.Step(1)
	args := m.registers(in.A, 1+n)
	copy(args, args[1:])
	args[0] = m.selfFor(fn)
	if names != nil {
		names = names[1:]
	}
	return m.enter(fn, int(m.frame().base+in.A/value.Size), n-1, names, frameInherits|in.X&NeedsValue)
}
