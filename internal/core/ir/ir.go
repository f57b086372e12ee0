// Package ir is the one form that every front end lowers to: a tree of statements and expressions over resolved
// variables. What an operator or a call means beyond the machine's fast paths is up to the function's vm.Rules, and
// anything that has no node is a call of a vm.Native.
//
// A node's At is the text that an error raised by it points at. Nodes that cannot fail have none. Operands are
// evaluated from left to right. The depth of the tree must be bounded by the front end.
package ir

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Func is a function, or the top level of a file.
type Func struct {
	vm.Signature
	// Vars holds the variable of each of the signature's parameters.
	Vars []*Var
	// Captures is the first of the function's captures, in this order, whether or not it uses them.
	Captures []*Var
	// Prologue runs first, unless every argument is given in order and is of a kind that its parameter accepts.
	Prologue []Stmt
	// Body returns void, or ends a generator, if it runs to its end.
	Body []Stmt
	// End is where running off the end of Body is reported. If it is zero, the start of the function.
	End source.Span
}

// Var is a variable. Its identity is the pointer.
type Var struct {
	// Name makes the variable visible to code that finds variables at run time. It may be empty.
	Name string
	// Shared must be set if a nested Func uses the variable. It then lives in a cell, made anew each time its
	// Declare runs, unless it is given a reference. The Prologue must not use it.
	Shared bool
	// Guarded is set if assignments go through Rules.Assign, with Type, when the variable holds a cell or the
	// value is not of a kind that Type accepts.
	Guarded bool
	Type    *value.Type
	Const   bool // for code that finds it at run time
	// MayAlias is set if such code may turn it into a reference, since this function is ready to find one there.
	MayAlias bool
	// MayHoldCell is set if it may be given a reference, as a parameter may.
	MayHoldCell bool
}

// Label names a Block or a loop. Its identity is the pointer.
type Label struct{ _ byte }

// Stmt is a statement.
type Stmt interface{ stmt() }

// Expr is an expression.
type Expr interface{ expr() }

// Statements.
type (
	// Declare brings a variable into scope until the end of the enclosing list of statements. Without a Value it
	// holds void. Value cannot see the variable.
	Declare struct {
		Var   *Var
		Value Expr
	}
	// Assign sets a variable. Raw skips the guard.
	Assign struct {
		At    source.Span
		Var   *Var
		Value Expr
		Raw   bool
	}
	// SetMember sets a member. Value is evaluated before Of.
	SetMember struct {
		At       source.Span
		Of       Expr
		Site     vm.Site
		Value    Expr
		Compound bool
	}
	// Eval evaluates an expression and drops its value.
	Eval struct{ X Expr }
	// Block is a scope, which a Break can leave if it has a label.
	Block struct {
		Label *Label
		Body  []Stmt
	}
	// If runs the first branch whose condition is truthy, or Else.
	If struct {
		Branches []Branch
		Else     []Stmt
	}
	// Loop runs Body and Step while Cond, which may be nil, is truthy. Continue goes to Step.
	Loop struct {
		At    source.Span
		Label *Label
		Cond  Expr
		// CondAt is where a condition that Rules.Truthy refuses is reported, if not at At.
		CondAt source.Span
		Body   []Stmt
		Step   []Stmt
	}
	// ForEach takes the length of Subject once and runs Body for each index. A list, a tuple and an int (which
	// gives the indexes themselves) need no rules; anything else is asked through the methods len and at.
	ForEach struct {
		At      source.Span
		Label   *Label
		Subject Expr
		Item    *Var
		// From, if it is set, is an int that is added to the items of an int. It is evaluated after Subject.
		From Expr
		// State, where not nil, is the subject, its length and the index. Body must not assign them.
		State [3]*Var
		// First and Last, where not empty, name booleans that are visible at run time.
		First, Last string
		Ref         bool // Item is a reference
		// Uninterrupted is set if no other task may run before the loop ends.
		Uninterrupted bool
		Body          []Stmt
	}
	// Break leaves a block or loop of the same function.
	Break struct{ Label *Label }
	// Continue starts the next turn of a loop of the same function.
	Continue struct{ Label *Label }
	// Return ends the function with Value, or with void if that is nil.
	Return struct {
		At    source.Span
		Value Expr
	}
	// Yield hands a value to whoever resumed the generator.
	Yield struct{ Value Expr }
	// Try runs Catch if Body raises an error that can be caught. Machine.Caught tells which.
	// For Abandon and Held, see vm.Handler.
	Try struct {
		Body, Catch []Stmt
		Abandon     *vm.Native
		Held        *Var
	}
)

// Branch is one condition of an If. At is where a condition that Rules.Truthy refuses is reported.
type Branch struct {
	At   source.Span
	Cond Expr
	Body []Stmt
}

// Expressions.
type (
	// Const is a value that holds nothing mutable: a scalar, a string, a version or an exact number.
	Const struct{ Value value.Value }
	// Data is a fresh copy of a template; see value.Heap.Instantiate. Plain data needs no other instructions.
	Data struct {
		At       source.Span
		Template value.Value
	}
	// Local reads a variable.
	Local struct{ Var *Var }
	// Cell is the reference to a Shared variable.
	Cell struct{ Var *Var }
	// Self is the function's self.
	Self struct{}
	// This is the running function.
	This struct{}
	// Name is a name that is no variable of this function. It is looked for in the callers, then by Rules.Name.
	Name struct {
		At   source.Span
		Site vm.Site
	}
	// Share is X in a form that may be stored; see value.Heap.Share.
	Share struct{ X Expr }
	// Cast converts X by Rules.Cast, unless Type accepts its kind.
	Cast struct {
		At   source.Span
		X    Expr
		Type *value.Type
		// Explicit selects Rules.Convert.
		Explicit bool
	}
	// Binary is arithmetic or a comparison. Compound selects Rules.Update.
	Binary struct {
		At       source.Span
		Op       vm.Operator
		X, Y     Expr
		Compound bool
	}
	// Negate is -X.
	Negate struct {
		At source.Span
		X  Expr
	}
	// Not tells whether X is falsy.
	Not struct {
		At source.Span
		X  Expr
	}
	// Logical is && or ||. It evaluates Y only if it has to, and gives a boolean.
	Logical struct {
		At   source.Span
		Or   bool
		X, Y Expr
	}
	// IsKind tells whether X, or the content of a cell that it is, is of one of Kinds.
	IsKind struct {
		X     Expr
		Kinds value.Kinds
	}
	// Cond evaluates Then or Else.
	Cond struct {
		At               source.Span
		Cond, Then, Else Expr
	}
	// Coalesce is X, unless that is null or void, and otherwise Y.
	Coalesce struct{ X, Y Expr }
	// Do runs statements, and then evaluates Result in their scope.
	Do struct {
		Body   []Stmt
		Result Expr
	}
	// Member reads a field, or else asks Rules.Member. With Reach, it asks Rules.Reach for whatever is no object.
	Member struct {
		At    source.Span
		Of    Expr
		Site  vm.Site
		Reach bool
	}
	// List makes a list or a tuple. Owned is for the value of a variable that is read only through Share.
	List struct {
		At           source.Span
		Items        []Expr
		Tuple, Owned bool
	}
	// Object makes an object with distinct keys. It exists before Values are evaluated, and they see it as Var,
	// if that is not nil. Without a Parent it is detached.
	Object struct {
		At     source.Span
		Parent Expr
		Var    *Var
		Keys   []string
		Values []Expr
		// Adopting is for value.Heap.StartAdopting.
		Adopting bool
	}
	// Concat joins the texts of one or more parts.
	Concat struct {
		At    source.Span
		Parts []Expr
	}
	// Closure makes a function value. Its owner is Self, unless Owner is set.
	Closure struct {
		Func  *Func
		Owner Expr
	}
	// Call calls exactly one of: the library function Native; the method Site of Receiver; the function Callee.
	// A Receiver that is a Local is read after the arguments, and a method that mutates it changes the variable.
	Call struct {
		At       source.Span
		Native   *vm.Native
		Receiver Expr
		Callee   Expr
		Site     vm.Site
		Args     []Expr
		Flags    uint8 // vm.NeedsValue, vm.WantsRef, vm.Lenient, vm.Copying
		// Intrinsic promises what the call does when its receiver (for a Native, its first argument) is a list.
		Intrinsic Intrinsic
		// Direct, if it is set, is tried first, with the Receiver and the Args, which are three at most. If Static is
		// set it gets only the Args, and is not tried if the Receiver is a function.
		Direct *vm.Direct
		Static bool
	}
	// Next resumes a generator.
	Next struct {
		At        source.Span
		Generator Expr
	}
)

// Intrinsic is a call on a list that the machine can do by itself. Whenever it cannot, the call is made.
type Intrinsic uint8

// The intrinsics. Push and SetItem are used only where the call's value is dropped.
const (
	NoIntrinsic Intrinsic = iota
	Length                // () gives the number of items
	Item                  // (index) gives an item that exists
	Push                  // (value) appends
	SetItem               // (index, value) replaces an item that exists
)

// CallNative is the common Call of a helper.
func CallNative(at source.Span, native *vm.Native, args ...Expr) *Call {
	return &Call{At: at, Native: native, Args: args}
}

// Constant wraps a value as a Const.
func Constant(v value.Value) *Const { return &Const{Value: v} }

// Read is the Local of v.
func Read(v *Var) *Local { return &Local{Var: v} }

// When is an If with one branch.
func When(at source.Span, cond Expr, body ...Stmt) *If {
	return &If{Branches: []Branch{{At: at, Cond: cond, Body: body}}}
}

func (*Declare) stmt()   {}
func (*Assign) stmt()    {}
func (*SetMember) stmt() {}
func (*Eval) stmt()      {}
func (*Block) stmt()     {}
func (*If) stmt()        {}
func (*Loop) stmt()      {}
func (*ForEach) stmt()   {}
func (*Break) stmt()     {}
func (*Continue) stmt()  {}
func (*Return) stmt()    {}
func (*Yield) stmt()     {}
func (*Try) stmt()       {}

func (*Const) expr()    {}
func (*Data) expr()     {}
func (*Local) expr()    {}
func (*Cell) expr()     {}
func (*Self) expr()     {}
func (*This) expr()     {}
func (*Name) expr()     {}
func (*Share) expr()    {}
func (*Cast) expr()     {}
func (*Binary) expr()   {}
func (*Negate) expr()   {}
func (*Not) expr()      {}
func (*Logical) expr()  {}
func (*IsKind) expr()   {}
func (*Cond) expr()     {}
func (*Coalesce) expr() {}
func (*Do) expr()       {}
func (*Member) expr()   {}
func (*List) expr()     {}
func (*Object) expr()   {}
func (*Concat) expr()   {}
func (*Closure) expr()  {}
func (*Call) expr()     {}
func (*Next) expr()     {}
