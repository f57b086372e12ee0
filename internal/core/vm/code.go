// Package vm runs register bytecode for every language.
//
// The loop in run.go holds only the cases that all languages agree on, such as adding two ints or reading a cached
// field. Whatever it cannot finish goes to the Rules of the running code, so the machine never asks which language
// it runs. Frames live on the machine's own stack: a call allocates nothing, and tasks and generators are saved
// frames, not goroutines.
package vm

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Signature is what is known of a function without its body.
type Signature struct {
	Name   string          // for call stacks; the name of a function value is in its value.Func
	At     source.Location // the function's whole text
	Rules  *Rules
	Params []Param
	Result *value.Type // nil if none is declared
	// Returns holds the kinds that may be returned without asking Rules.Return. If it is empty, all may.
	Returns   value.Kinds
	Async     bool
	Generator bool
	// SeesCallers is set if the function finds its callers' variables, whatever Rules.DynamicScope says.
	SeesCallers bool
	// CallersFirst is set if those variables come before its captures, which it then finds only by name.
	CallersFirst bool
	// Body marks code that is part of a document and not a function of it, such as the members of an object.
	// Call stacks leave it out.
	Body bool
	// Blame, if it is set, turns the span of an instruction into the text that an error points at, and notes for
	// it. A language with macros can then use spans of its own making for the code that a macro gave.
	Blame func(source.Span) (source.Span, []source.Note)
	// Adapter marks a function that only passes a call on. Call stacks leave it out, and its errors are reported
	// where it was called.
	Adapter bool
}

// Param is a parameter of a function.
type Param struct {
	Name string
	Type *value.Type // nil if none is declared
	// Accepts holds the kinds of argument for which the prologue has nothing to do. If it is empty, all.
	Accepts  value.Kinds
	Optional bool // may be left out, in which case the prologue finds void
	// Default, unless it is void, is what the prologue would make of an argument that is left out.
	Default value.Value
	// Reads is set if the function does nothing with the argument but read these fields of it, so a host that calls
	// it need convert no others.
	Reads *Fields
}

// Fields is a tree of the names that code reads from an object.
type Fields struct {
	Names []string
	// Below holds what is read from the value of each name, or nil where the code uses that value as a whole. An
	// object that is so used can be asked for its parent.
	Below []*Fields
}

// firstInstr is where the prologue starts. The loop steps onto each instruction from the one before.
const firstInstr = 1

// Code is a compiled function. It is immutable, and shared between documents.
type Code struct {
	Signature

	Instrs    []Instr
	Spans     []source.Span // of each instruction, in At.File
	BodyStart int32         // where the prologue ends
	// Detours is where the detours of the intrinsics start, after all else. Each ends with its only OpJump.
	Detours int32
	// Registers counts the registers: self, then the parameters, then variables and temporaries.
	Registers int32
	// Weight is the steps that a call costs for the length of the code. It is 0 for most.
	Weight int32

	Consts    []value.Value
	Types     []*value.Type
	Fields    []Site // the sites that read or write a member
	Sites     []Site // the others
	Natives   []*Native
	Directs   []*Direct
	Closures  []Closure
	Shapes    []*value.Shape
	Handlers  []Handler  // innermost first
	Variables []Variable // in order of declaration
	Captures  []Captured // one for each of the function value's Captures

	fault *source.Error // why deferred code could not be compiled
}

// Size returns about how many bytes the code holds, without nested functions.
func (c *Code) Size() int {
	const fixed, perInstr, perSite, perVariable = 400, 28, 80, 48
	return fixed + perInstr*len(c.Instrs) + value.Size*len(c.Consts) + perSite*(len(c.Fields)+len(c.Sites)) + perVariable*len(c.Variables)
}

// Trace implements value.Traceable, so that code which a document compiles and then drops is not held against it.
func (c *Code) Trace(t *value.Tracer) {
	if t.First(c) {
		t.Bytes(c.Size())
		if c.At.File != nil {
			t.Text(c.At.File.Text)
		}
		for _, declared := range c.Types {
			t.Type(declared)
		}
		for _, closure := range c.Closures {
			closure.Code.Trace(t)
		}
	}
}

// CodeOf returns the code of a function.
func CodeOf(f *value.Func) *Code {
	if deferred, ok := f.Code.(*Deferred); ok {
		return deferred.compiled()
	}
	code, _ := f.Code.(*Code)
	return code
}

// Site is the part of an instruction that names something. Each has an inline cache in every document.
type Site struct {
	Name string
	// Arguments holds the name of each argument, "" for a positional one. It is nil if none is named.
	Arguments []string
	// The rest is for the Rules alone.
	Library   string // the receiver, when it is a lone name that may be a library's
	Qualifier string // the type that the search for a method starts from
	Mode      uint8
}

// Closure says how to make a function value.
type Closure struct {
	Code *Code
	// Captures holds a register of the maker for each shared variable, or ^i for the maker's own capture i.
	Captures []int32
}

// Captured describes a variable of an enclosing function that a closure shares.
type Captured struct {
	Name  string
	Const bool
	Type  *value.Type // what assignments are cast to, or nil
}

// Handler sends errors raised by the instructions from Start up to End to Target.
type Handler struct {
	Start, End, Target int32
	// Abandon is set if the handler only cleans up, and raises the error again. For an error that nothing will catch
	// the handler does not run, and Abandon is called with the register Held.
	Abandon *Native
	Held    value.Reg
}

// Variable makes a register visible by name, to code that finds variables at run time.
type Variable struct {
	Name       string
	Register   value.Reg
	Start, End int32 // the instructions for which it is in scope
	Type       *value.Type
	Const      bool
	MayAlias   bool // see Binding
	Shared     bool // the register holds the cell that closures share
	Derived    Derivation
}

// Derivation says how a variable that has no register of its own follows from the state of a loop.
type Derivation uint8

// The derivations. Register is the loop's subject; its length and index follow it.
const (
	Stored Derivation = iota
	IsFirst
	IsLast
)
