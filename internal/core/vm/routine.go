package vm

import (
	"example.com/weft/internal/core/value"
)

// routine is a Code as one document runs it, with what the loop needs close at hand.
type routine struct {
	instrs    []Instr
	start     *Instr // the last instruction of the prologue
	consts    []value.Value
	fields    []fieldCache
	caches    []cache
	accepts   []value.Kinds // of each parameter; empty if none needs a look
	registers int32
	entry     int32
	arity     int32 // the argument count for which the loop may enter it unaided, or -1
	fewest    int32 // the least count that constant defaults bring up to that
	effects   effects
	names     uint64 // the nameBits of all its variables
	machine   *Machine
	confined  *routine // the copy that confined code runs, once it has
	*Code
}

// Trace implements value.Traceable. A measure forgets every routine, and each that is still in use comes back here.
func (r *routine) Trace(t *value.Tracer) {
	if t.First(r) {
		t.Bytes(routineCost(r.Code))
		clear(r.fields) // they would keep garbage alive unseen
		clear(r.caches)
		r.confined = nil
		r.machine.routines[r.Code] = r
	}
}

// mostDefaults bounds the arguments that a call fills in for its one turn.
const mostDefaults = 16

func routineCost(code *Code) int {
	return routineSize + fieldCacheSize*len(code.Fields) + cacheSize*len(code.Sites)
}

func (m *Machine) link(f *value.Func) *routine {
	r, ok := f.Link.(*routine)
	if !ok {
		r = m.routineFor(CodeOf(f))
		f.Link = r
	}
	return r
}

func (m *Machine) routineFor(code *Code) *routine {
	if r := m.routines[code]; r != nil {
		return r
	}
	if code.fault != nil {
		code.raiseFault()
	}
	m.Charge(routineCost(code))
	r := &routine{
		instrs: code.Instrs, start: &code.Instrs[code.BodyStart-1], consts: code.Consts,
		fields: make([]fieldCache, len(code.Fields)), caches: make([]cache, len(code.Sites)),
		registers: code.Registers, entry: code.BodyStart, arity: int32(len(code.Params)), machine: m, Code: code,
		effects: effectsOf(code),
	}
	for i, p := range code.Params {
		if p.Accepts != 0 {
			for len(r.accepts) < i {
				r.accepts = append(r.accepts, ^value.Kinds(0))
			}
			r.accepts = append(r.accepts, p.Accepts)
		}
	}
	r.fewest = r.arity
	for r.fewest > 0 && r.arity-r.fewest < mostDefaults && !code.Params[r.fewest-1].Default.IsVoid() {
		r.fewest--
	}
	for _, v := range code.Variables {
		r.names |= nameBits(v.Name)
	}
	for _, c := range code.Captures {
		r.names |= nameBits(c.Name)
	}
	if code.Async || code.Generator || m.keeper != nil {
		r.arity = -1
	}
	if m.routines == nil {
		m.routines = make(map[*Code]*routine)
	}
	m.routines[code] = r
	if m.declared != nil {
		m.declare(code)
	}
	return r
}

func (r *routine) accept(args []value.Value) bool {
	for i, kinds := range r.accepts {
		if !args[i].In(kinds) {
			return false
		}
	}
	return true
}
