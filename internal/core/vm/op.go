package vm

// Instr is one instruction. Below, R[x] is the register whose value.Reg is the operand x, and K[x] is a constant.
type Instr struct {
	Op         Op
	X          uint8 // flags
	N          uint16
	A, B, C, D int32
	Next       int32 // the index of the instruction after this one
}

// InstrSize is the number of bytes in an Instr. A jump's operand is its distance in bytes; see Distance.
const InstrSize = 24

// Distance returns the operand with which in jumps to the instruction at an index.
func (in *Instr) Distance(to int32) int32 { return (to - in.Next) * InstrSize }

// target is the inverse of Distance, for the operand C.
func (in *Instr) target() int32 { return in.Next + in.C/InstrSize }

// Op is an operation.
type Op uint8

// The operations.
const (
	OpMove   Op = iota // R[A] = R[B]
	OpConst            // R[A] = K[B]
	OpInt              // R[A] = B
	OpData             // R[A] = a copy of the template K[B]
	OpShare            // R[A] = R[B], in a form that may be stored
	OpAssign           // assign R[B] to the variable R[A] of Types[D]; kinds C need no cast
	OpCast             // R[A] = R[B] cast to Types[D]; kinds C need none; the next instruction holds the site
	OpSite             // never runs: it stands first in every function, and after OpCast, whose site is its C

	// R[A] = R[B] op C, where C is a register, an int (I) or a constant (K), and N is the Operator. With Guarded,
	// the result is assigned as by OpAssign.
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMod
	OpAddI // also for subtraction, with C negated
	OpMulI
	OpDivI
	OpModI
	OpRatio  // OpDiv for Rules.ExactDivision
	OpFloatK // any of the first four, with a float
	OpBits
	OpNegate

	OpJump     // go to C
	OpJumpTrue // go to C if R[A] is truthy; this and the next ones go if it is not, with Unless
	OpJumpKind // … if R[A] is of the kinds B
	// … if the comparison holds. For other operands than the fast path's, N says what was written.
	OpJumpLess     // R[A] < R[B]
	OpJumpLessI    // R[A] < B
	OpJumpGreaterI // R[A] > B
	OpJumpEqual    // R[A] == R[B]
	OpJumpEqualI   // R[A] == B
	OpJumpEqualK   // R[A] == K[B]

	OpLoop      // go back to C, for a step
	OpCount     // if R[A] and R[B] are ints and R[A]+N < R[B]+D, add N to R[A] and go back to C
	OpIterStart // R[A+1] = the length of R[A], by the method at site D; R[A+2] = -1
	OpIterNext  // if ++R[A+2] < R[A+1], set R[B] to that item, by the method at site D, and go back to C

	OpField    // R[A] = the member Fields[C] of R[B]
	OpReach    // likewise, but it must be an object, and is made if it is missing
	OpSetField // the member Fields[C] of R[A] = R[B]
	OpName     // R[A] = what the free name at site C means

	OpList    // R[A] = a list of the N registers from B; see Tuple, Extend and Owned
	OpObject  // R[A] = an object of Shapes[C], with void fields, for the cast at site D; with Child, a child of R[B]
	OpConcat  // R[A] = the texts of the N registers from B
	OpClosure // R[A] = a function made from Closures[C] and owned by R[B]
	OpThis    // R[A] = the running function

	OpCell       // R[A] = a new cell that holds R[A], unless that is a reference
	OpCapture    // R[A] = the cell of capture B
	OpGetCell    // R[A] = the content of the cell R[B]
	OpSetCell    // the content of the cell R[A] = R[B]; with Guarded, assigned as by OpAssign
	OpGetCapture // R[A] = the content of capture B
	OpSetCapture // the content of capture A = R[B], likewise

	// A call has its N arguments after R[A], and leaves its result there. The callee's registers start at R[A].
	OpCallMethod // the method at site C of R[B]
	OpCallValue  // the function R[B]; site C names the arguments, and D is their number if none is named
	OpCallThis   // likewise, but the running function; B equals A
	OpCallNative // Natives[B]; site C names the arguments
	OpReturn     // return R[A]; kinds D need no check, and C is those without void
	OpReturnVoid // return nothing; kinds C need no check
	OpResume     // R[A] = the next value of the generator R[A]
	OpYield      // hand R[A] to whoever resumed this generator
	OpFinish     // end this generator

	// An intrinsic does a common call on a list at once, and then goes to D, past the instructions that make the call.
	OpLength  // R[A] = the length of R[B]
	OpItem    // R[A] = item R[C] of R[B]
	OpPush    // append R[C] to R[B]
	OpSetItem // item R[A] of R[B] = R[C]

	OpPay // charge B steps, for a long function or a turn of a long loop

	// lastOp is never emitted. As a mask and a case, it spares the loop a bounds check. The dispatch then fits in 32
	// bytes, which matters: across two cache lines it measured a tenth slower.
	lastOp Op = 127
)

const _ = lastOp - OpPay - 1 // fails to compile if the operations outgrow it

// Flags of the arithmetic instructions, and of OpSetField.
const (
	Guarded  = 1 << iota // R[A] is a variable that may hold a cell or have a type
	Compound             // the operation was written as op=
)

// Flags of OpCast.
const (
	Widen    = 1 << iota // an int becomes a float
	Truncate             // a float becomes an int, toward zero
	Explicit             // the text asks for the cast; see Rules.Convert
)

// Unless is the flag of a jump that is taken if its test fails.
const Unless = 1

// The bits of N in a comparison or in arithmetic, beside its Operator.
const (
	Swapped  = 1 << (8 + iota) // the operands were written in the other order
	WasFloat                   // the int operand was written as a float
	Negated                    // the jump is taken if what was written does not hold
)

// Flags of OpList and OpObject.
const (
	Tuple  = 1 << iota // a tuple, and no list
	Extend             // the items are added to R[A]
	Owned              // R[A] is a variable that may change the list in place; see value.Heap.Own
	Child
)

// Flags of the calls and intrinsics.
const (
	NeedsValue    = 1 << iota // a void result goes to Rules.NoValue
	WantsRef                  // use Native.Ref
	Lenient                   // a callee that does not exist gives null
	Copying                   // an intrinsic may change only a list that its variable owns
	MissingIsVoid             // with Lenient, a callee that does not exist gives void
)

// Operator is a binary operator, as Rules see it.
type Operator uint8

// The operators.
const (
	Add Operator = iota
	Sub
	Mul
	Div
	Mod
	BitAnd
	BitOr
	BitXor
	ShiftLeft
	ShiftRight
	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
)

func (op Operator) String() string {
	return [...]string{"+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", "<=", ">", ">="}[op]
}

// Holds tells whether a comparison is true of operands whose order has the given sign.
func (op Operator) Holds(sign int) bool {
	return [...]bool{sign == 0, sign != 0, sign < 0, sign <= 0, sign > 0, sign >= 0}[op-Equal]
}
