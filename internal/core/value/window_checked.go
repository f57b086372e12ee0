//go:build race

package value

// Reg is a register of a Window: its index times Size.
type Reg = int32

// Window is the registers of one call, with bounds checks.
type Window struct {
	stack []Value
	base  int
}

// Open returns the window that starts at stack[base].
func Open(stack []Value, base int) Window { return Window{stack, base} }

// At returns a register.
func (w Window) At(r Reg) *Value { return &w.stack[w.base:][r/Size] }

// Run returns n registers, from r on.
func (w Window) Run(r Reg, n int) []Value { return w.stack[w.base:][r/Size:][:n:n] }

// Shift returns the window that starts at register r.
func (w Window) Shift(r Reg) Window { return Window{w.stack, w.base + int(r/Size)} }

// Unshift undoes Shift.
func (w Window) Unshift(r Reg) Window { return w.Shift(-r) }
