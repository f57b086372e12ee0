// Package compile turns the intermediate form into bytecode, in one pass. Registers are handed out as on a stack:
// self, the parameters, the variables in scope, and then temporaries.
package compile

import (
	"math"
	"strings"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Func compiles a function and the functions inside it. It may capture only the variables that it lists.
func Func(fn *ir.Func) (*vm.Code, error) { return Options{}.Func(fn) }

// Options changes what code is made, but not what it does.
type Options struct {
	// Plain leaves out the intrinsics and whatever else fuses instructions, for tests that compare the two.
	Plain bool
}

// Func is the package's Func, with the options.
func (options Options) Func(fn *ir.Func) (code *vm.Code, err error) {
	defer value.Recover(&err)
	file := &module{Options: options, shapes: make(map[string]*value.Shape)}
	return file.function(fn, nil).code, nil
}

// module is what the functions of one file share.
type module struct {
	Options
	// shapes makes objects with the same keys share a shape, wherever they are written, so caches stay warm.
	shapes map[string]*value.Shape
}

func (u *module) shape(keys []string) *value.Shape {
	id := strings.Join(keys, "\xff") // no key holds this byte
	if len(keys) == 0 {
		id = "\xff\xfe"
	}
	if u.shapes[id] == nil {
		u.shapes[id] = value.NewShape(keys, nil)
	}
	return u.shapes[id]
}

type compiler struct {
	*module
	outer *compiler
	code  *vm.Code
	at    source.Span // of the instructions being emitted

	next      value.Reg // the first free register
	held      value.Reg // the registers below this may belong to variables
	registers map[*ir.Var]value.Reg
	open      []int // the indexes of the code's variables that are still in scope
	captures  map[*ir.Var]int32
	captured  []int32 // see vm.Closure
	detours   []detour
	labels    map[*ir.Label]*exits
	consts    map[value.Value]int32
	types     map[*value.Type]int32
	natives   map[*vm.Native]int32
	directs   map[*vm.Direct]int32
}

// exits is the jumps that wait for the end of a block or loop, and for its next turn.
type exits struct{ breaks, continues []int }

func (u *module) function(fn *ir.Func, outer *compiler) *compiler {
	c := &compiler{
		module: u, outer: outer, at: source.Span{Start: fn.At.Start, End: fn.At.Start + 1},
		// Site 0 names no arguments, and type 0 is none.
		code:      &vm.Code{Signature: fn.Signature, Sites: make([]vm.Site, 1), Types: make([]*value.Type, 1)},
		registers: make(map[*ir.Var]value.Reg),
	}
	start := c.at
	c.emit(vm.Instr{Op: vm.OpSite})
	c.temp() // self
	for _, v := range fn.Captures {
		c.addCapture(v)
	}
	for _, v := range fn.Vars {
		c.bind(v, c.temp())
	}
	c.block(fn.Prologue)
	c.code.BodyStart = c.pc()
	for _, v := range fn.Vars {
		c.enclose(v)
	}
	c.block(fn.Body)
	c.at = start
	if fn.End != (source.Span{}) {
		c.at = fn.End
	}
	c.leave(nil)
	c.closeVariables(0)
	c.code.Weight = weight(c.pc())
	if c.code.Weight > 0 {
		// The length is known only now, so the entry moves here.
		entry := c.code.BodyStart
		c.at, c.code.BodyStart = start, c.pc()
		c.pay(0)
		c.aim(c.emit(vm.Instr{Op: vm.OpJump}), entry)
	}
	c.code.Detours = c.pc()
	for _, d := range c.detours {
		c.emitDetour(d)
	}
	return c
}

// weight gives the steps for running through some instructions. A call or a turn of a loop covers a few hundred;
// beyond that, a document could make its steps as long as it liked.
func weight(instructions int32) int32 {
	const free, perStep = 256, 32
	if instructions <= free {
		return 0
	}
	return instructions / perStep
}

// pay emits the charge for the instructions since an index, if they have one.
func (c *compiler) pay(since int32) {
	if steps := weight(c.pc() - since); steps > 0 {
		c.emit(vm.Instr{Op: vm.OpPay, B: steps})
	}
}

func (c *compiler) pc() int32 { return int32(len(c.code.Instrs)) }

func (c *compiler) emit(in vm.Instr) int {
	in.Next = c.pc() + 1
	if in.Next > math.MaxInt32/vm.InstrSize {
		c.tooMany("operations")
	}
	c.code.Instrs = append(c.code.Instrs, in)
	c.code.Spans = append(c.code.Spans, c.at)
	return len(c.code.Instrs) - 1
}

// emitAt emits an instruction that may fail.
func (c *compiler) emitAt(at source.Span, in vm.Instr) int {
	if at != (source.Span{}) {
		c.at = at
	}
	return c.emit(in)
}

// patch makes jumps go to the next instruction.
func (c *compiler) patch(jumps ...int) {
	for _, jump := range jumps {
		c.aim(jump, c.pc())
	}
}

// aim makes a jump go to the instruction at an index.
func (c *compiler) aim(jump int, to int32) {
	in := &c.code.Instrs[jump]
	in.C = in.Distance(to)
}

const mostRegisters = 1 << 24

func (c *compiler) temp() value.Reg {
	r := c.next
	c.next += value.Size
	if c.next/value.Size > mostRegisters {
		c.tooMany("variables")
	}
	c.code.Registers = max(c.code.Registers, c.next/value.Size)
	return r
}

func (c *compiler) tooMany(what string) {
	value.Abort(c.code.At.File.Errorf(c.at, "too many %s in one place", what))
}

// bind gives a variable its register.
func (c *compiler) bind(v *ir.Var, r value.Reg) {
	if v == nil {
		return
	}
	c.registers[v], c.held = r, max(c.held, r+value.Size)
	c.expose(vm.Variable{Name: v.Name, Register: r, Type: v.Type, Const: v.Const, MayAlias: v.MayAlias, Shared: v.Shared})
}

func (c *compiler) expose(v vm.Variable) {
	if v.Name != "" {
		v.Start = c.pc()
		c.open = append(c.open, len(c.code.Variables))
		c.code.Variables = append(c.code.Variables, v)
	}
}

// enclose moves a shared variable's value into a new cell.
func (c *compiler) enclose(v *ir.Var) {
	if v != nil && v.Shared {
		c.emit(vm.Instr{Op: vm.OpCell, A: c.registers[v]})
	}
}

func (c *compiler) closeVariables(keep int) {
	for _, i := range c.open[keep:] {
		c.code.Variables[i].End = c.pc()
	}
	c.open = c.open[:keep]
}

// scope runs body and then frees the registers and variables that it made.
func (c *compiler) scope(body func()) {
	next, held, open := c.next, c.held, len(c.open)
	body()
	c.closeVariables(open)
	c.next, c.held = next, held
}

// capture returns the index of a variable of an enclosing function among this one's captures.
func (c *compiler) capture(v *ir.Var) int32 {
	if _, known := c.captures[v]; !known {
		if c.outer == nil || !v.Shared {
			panic("compile: a variable is used outside its function and is not marked as shared: " + v.Name)
		}
		c.addCapture(v)
	}
	return c.captures[v]
}

func (c *compiler) addCapture(v *ir.Var) {
	if c.captures == nil {
		c.captures = make(map[*ir.Var]int32)
	}
	c.captures[v] = int32(len(c.code.Captures))
	c.code.Captures = append(c.code.Captures, vm.Captured{Name: v.Name, Const: v.Const, Type: v.Type})
	if c.outer != nil {
		from, local := c.outer.registers[v]
		if !local {
			from = ^c.outer.capture(v)
		}
		c.captured = append(c.captured, from)
	}
}

// intern returns the index of item in table, where it puts it the first time.
func intern[T comparable](table *[]T, index *map[T]int32, item T) int32 {
	i, known := (*index)[item]
	if !known {
		if *index == nil {
			*index = make(map[T]int32)
		}
		i = int32(len(*table))
		*table, (*index)[item] = append(*table, item), i
	}
	return i
}

func (c *compiler) constant(v value.Value) int32 {
	return intern(&c.code.Consts, &c.consts, v.Portable())
}

func (c *compiler) typeIndex(t *value.Type) int32 {
	if t == nil {
		return 0
	}
	return intern(&c.code.Types, &c.types, t)
}

func (c *compiler) site(site vm.Site) int32 {
	c.code.Sites = append(c.code.Sites, site)
	return int32(len(c.code.Sites) - 1)
}

func (c *compiler) field(site vm.Site) int32 {
	c.code.Fields = append(c.code.Fields, site)
	return int32(len(c.code.Fields) - 1)
}

func mask(kinds value.Kinds) int32 { return int32(kinds) }
