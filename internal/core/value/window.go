//go:build !race

package value

import "unsafe"

// Reg is a register of a Window: its index times Size.
type Reg = int32

// Window is the registers of one call, without bounds checks. The compiler is trusted to stay within the size that
// the window was opened with; builds with the race detector, which the tests use, check that it does.
type Window struct{ first unsafe.Pointer }

// Open returns the window that starts at stack[base]. The stack must hold all of its registers.
func Open(stack []Value, base int) Window { return Window{unsafe.Pointer(&stack[base])} }

// At returns a register.
func (w Window) At(r Reg) *Value { return (*Value)(unsafe.Add(w.first, uint32(r))) }

// Run returns n registers, from r on.
func (w Window) Run(r Reg, n int) []Value { return unsafe.Slice(w.At(r), n) }

// Shift returns the window that starts at register r.
func (w Window) Shift(r Reg) Window { return Window{unsafe.Add(w.first, uint32(r))} }

// Unshift undoes Shift.
func (w Window) Unshift(r Reg) Window { return Window{unsafe.Add(w.first, -r)} }
