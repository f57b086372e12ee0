package vm

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

// Rules is a language's meaning for everything that the fast paths leave open. A front end fills in the entries
// that the instructions it emits can reach, and shares one immutable Rules between all its code.
//
// The fast paths, which no language can change, are:
//   - + - * on two ints that do not overflow; / and % on ints with the left not negative and the right positive;
//   - + - * / on two plain floats, or one and an int, if the result is finite;
//   - % on two floats, or one and an int, if the divisor is not zero and both are finite, under Measures;
//   - & | ^ on ints, and shifts by 0 to 63; negation of an int that does not overflow, or of a float;
//   - ordering ints and floats that are not NaN; == on two ints, floats, strings or booleans; true and false as conditions;
//   - casting an int to a float, and a float to an int that can hold its whole part;
//   - reading and writing a field that exists, and joining strings and ints in a template.
type Rules struct {
	// Language is the name under which the code's source text can be compiled again.
	Language string

	// Binary does arithmetic. Negation is asked for as -1 * x. The operands have been read through cells.
	Binary func(m *Machine, op Operator, a, b value.Value) (value.Value, error)
	// Update does op=, if that differs from Binary.
	Update func(m *Machine, op Operator, a, b value.Value) (value.Value, error)
	// Compare is asked about Equal, and the four orderings. The operands have been read through cells.
	Compare func(m *Machine, op Operator, a, b value.Value) (bool, error)
	// Truthy decides a condition that is no boolean.
	Truthy func(m *Machine, v value.Value) (bool, error)
	// Text writes a value into a template. It must not call back into the document.
	Text func(out *value.Buffer, v value.Value)

	// Cast converts v to t.
	Cast func(m *Machine, v value.Value, t *value.Type) (value.Value, error)
	// Convert is Cast for a conversion that the text asks for. If it is set, Cast never truncates a float.
	Convert func(m *Machine, v value.Value, t *value.Type) (value.Value, error)
	// Recipe tells how to repeat the cast that has just made o an instance, for objects of the shape that it had.
	// It may give nil.
	Recipe func(m *Machine, from *value.Shape, o *value.Object) *value.Recipe
	// Assign returns what a variable of type t (or nil) that holds old holds after it is assigned v.
	Assign func(m *Machine, old, v value.Value, t *value.Type) (value.Value, error)
	// Return checks and converts a result whose kind is not in the signature's Returns.
	Return func(m *Machine, code *Code, v value.Value) (value.Value, error)
	// NoValue gives what stands in for a void result where a value is needed.
	NoValue func(m *Machine) (value.Value, error)
	// Argument converts an argument that a library function's parameter does not accept. If it is nil, or the
	// parameter has no Type, that is an error.
	Argument func(m *Machine, v value.Value, t *value.Type) (value.Value, error)

	// Member reads a member that is no plain, visible field. If it gives null or void for an object that has no
	// functions, no prototype and nothing of that name in or next to it, it must for every such object.
	Member func(m *Machine, of value.Value, site *Site) (value.Value, error)
	// Reach finds or makes the object on the way to an assignment.
	Reach func(m *Machine, of value.Value, site *Site) (value.Value, error)
	// SetMember writes a member that is no plain field. If it is nil, the field is simply set.
	SetMember func(m *Machine, of value.Value, site *Site, v value.Value, compound bool) error
	// Name finds a name that is no variable.
	Name func(m *Machine, site *Site) (value.Value, Lasting)
	// Method finds what a call on a receiver means. The receiver has been read through cells.
	Method func(m *Machine, receiver value.Value, site *Site) (Callee, error)
	// Promise gives what calling an async function yields.
	Promise func(m *Machine, task *Task, code *Code) value.Value

	// Ratios is how measures convert, if Measures is set.
	Ratios unit.Ratios

	Measures          bool // lengths, times, masses and sizes add, subtract and compare in their common unit, and scale
	BareMeasures      bool // a plain number may be added to one
	JoinsText         bool // + joins two strings, and they are ordered by their bytes
	Truthiness        bool // null, void, 0 and "" are false, while objects, collections, functions and other ints and strings are true
	SkipVoidArguments bool // void arguments are left out
	DynamicScope      bool // a function always sees its caller's variables, not only when a library calls it
	HidesCallers      bool // a function does not see them even then, unless its Signature says so
	PrivateVariables  bool // no other function sees a function's variables
	StarterRunsOn     bool // starting a task does not give way to it
	ExactDivision     bool // the quotient of two ints is a float, unless it is whole
	Preemptive        bool // a task gives way at calls and loops, not only when it waits
	LatestOwnerIsSelf bool // a function value with several owners belongs to the last, not the first
	RefParameters     bool // a reference stays one when it is passed
	MeasuredLoops     bool // for-in over something without a length is empty, not an error
	FieldsAreMethods  bool // a field may hold a method, which comes before a library's
}

// Lasting says how long an answer from Rules.Name stays right, given that the heap's Names does not change.
type Lasting uint8

// How long an answer lasts.
const (
	Once Lasting = iota
	ForThisSelf
	ForAnySelf
)

// Callee is the answer of Rules.Method: a function with its self, or a library function.
type Callee struct {
	Func *value.Func
	Self value.Value

	Native *Native
	// Static is set if the library function takes the arguments as written, without the receiver.
	Static bool

	// Stable is set if the answer holds for every receiver of the same kind, or for every object with the same
	// shape and methods, until the heap's Epoch changes. For a Func, Self must then be the receiver. For a Native,
	// any shape without a field of that name will do.
	Stable bool
}

// Codes of the errors that the machine itself raises.
const (
	NoSuchFunction = "FuncDne"
	BadArguments   = "FuncArgs"
)

// Failf makes a run-time error that a document can catch under a code. The machine adds the place and the stack.
func Failf(code, format string, args ...any) *source.Error {
	e := source.Errorf(source.Runtime, format, args...)
	e.Code = code
	return e
}

// Thrown is the cause of an error of kind source.Thrown.
type Thrown struct {
	Value value.Value
	// Copy is the host's copy of Value, once the error has left the document.
	Copy value.Value
}

func (*Thrown) Error() string { return "thrown by the document" }
