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

// target is the inverse of Distance.
func (in *Instr) target(distance int32) int32 { return in.Next + distance/InstrSize }

// Op is an operation.
type Op uint8

// The operations. Each comment says what is written, and what is read.
const (
	OpMove   Op = iota // R[A] = R[B]
	OpConst            // R[A] = K[B]
	OpInt              // R[A] = the int B
	OpData             // R[A] = a copy of the template K[B]
	OpShare            // R[A] = R[B], in a form that may be stored
	OpAssign           // the variable R[A] = R[B], by Rules.Assign with Types[D] unless it is of the kinds C
	OpCast             // R[A] = R[B] cast to Types[D], unless it is of the kinds C; the OpSite after it has its site in C
	OpSite             // never runs: it stands first in every function, and holds further operands of the one before

	// In arithmetic, N is the Operator that was written. With Guarded, R[A] is assigned as by OpAssign with Types[D].

	OpAdd    // R[A] = R[B] + R[C]
	OpSub    // R[A] = R[B] - R[C]
	OpMul    // R[A] = R[B] * R[C]
	OpDiv    // R[A] = R[B] / R[C]
	OpMod    // R[A] = R[B] % R[C]
	OpAddI   // R[A] = R[B] + C; a subtraction has C negated
	OpMulI   // R[A] = R[B] * C
	OpDivI   // R[A] = R[B] / C, where C is positive
	OpModI   // R[A] = R[B] % C, where C is positive
	OpFloatK // R[A] = R[B] op K[C], for one of + - * / and a float that is not zero
	OpBits   // R[A] = R[B] op R[C], for a bit operator
	OpBitsI  // R[A] = R[B] op C, for a bit operator; a shift is by 0 to 63
	OpNegate // R[A] = -R[B]

	// A conditional jump goes to C if its test holds or, with Unless, if it fails. N says which comparison was
	// written. One that goes back costs a turn, and lands on the OpLoop before its target if none is left.

	OpJump         // go to C
	OpJumpTrue     // test R[A] is truthy
	OpJumpKind     // test R[A] is of the kinds B
	OpJumpLess     // test R[A] < R[B]
	OpJumpLessI    // test R[A] < B
	OpJumpGreaterI // test R[A] > B
	OpJumpEqual    // test R[A] == R[B]
	OpJumpEqualI   // test R[A] == B
	OpJumpEqualK   // test R[A] == K[B]

	OpLoop      // go to C, for a turn
	OpCount     // if R[A] and R[B] are ints and R[A]+N < R[B]+D, add N to R[A] and go to C, for a turn
	OpIterStart // R[A+1] = the length of R[A], by the method at site D; R[A+2] = -1; go to C
	OpIterNext  // if ++R[A+2] < R[A+1], R[B] = that item of R[A], by the method at site D, and go to C, for a turn
	// The items of an int are the indexes, to which OpIterNext adds R[A+3] if its N is 1.

	OpField    // R[A] = the member Fields[C] of R[B]
	OpReach    // R[A] = the member Fields[C] of R[B], which must be an object and is made if it is missing
	OpSetField // the member Fields[C] of R[A] = R[B]
	OpName     // R[A] = what the free name at site C means

	OpList    // R[A] = a list of the N registers from B; see Tuple, Extend and Owned
	OpObject  // R[A] = an object of Shapes[C] with room for the cast at site D; see Child, Filled and Adopting
	OpConcat  // R[A] = the texts of the N registers from B
	OpClosure // R[A] = a function made from Closures[C] and owned by R[B]
	OpThis    // R[A] = the running function

	OpCell       // R[A] = a new cell that holds R[A], unless that is a reference
	OpGetCell    // R[A] = the content of the cell R[B]
	OpSetCell    // the content of the cell R[A] = R[B]; with Guarded, as by OpAssign
	OpCapture    // R[A] = the cell of capture B
	OpGetCapture // R[A] = the content of capture B
	OpSetCapture // the content of capture A = R[B]; with Guarded, as by OpAssign

	// A call has its N arguments after R[A], and leaves its result there. The callee's registers start at R[A]. Site C
	// names the arguments, and D is their number if none is named.

	OpCallMethod // call the method at site C of R[B]
	OpCallValue  // call the function R[B]
	OpCallThis   // call the running function; B equals A
	OpCallNative // call Natives[B]
	OpReturn     // return R[A]; kinds D need no check, and C is those without void
	OpReturnVoid // return nothing; kinds C need no check
	OpResume     // R[A] = the next value of the generator R[A]
	OpYield      // hand R[A] to whoever resumed this generator
	OpFinish     // end this generator

	// An intrinsic does a common call on a list at once. If it cannot, it goes to the detour at D, which makes the call
	// in full and comes back. N is signed.

	OpLength  // R[A] = the length of the list R[B]
	OpItem    // R[A] = item R[C]+N of the list R[B]
	OpItemI   // R[A] = item C of the list R[B]
	OpPush    // append R[C] to the list R[B]
	OpSetItem // item R[A] of the list R[B] = R[C]

	// OpDirect stands before a call, and goes past it to D if Directs[N] gives R[A] for R[B], R[C] and R[C']. That is
	// not asked if R[B'] is a function. B' and C' are in the OpSite after it.
	OpDirect

	OpPay // charge B steps, for a long function or a turn of a long loop

	OpConfined // never emitted: confined code has it in place of each instruction that needs a check

	opCount

	// lastOp is never emitted. As a mask and a case, it spares the loop a bounds check. The dispatch then fits in 32
	// bytes, which matters: across two cache lines it measured a tenth slower.
	lastOp Op = 127
)

const _ = lastOp - opCount // fails to compile if the operations outgrow it

// Flags of the arithmetic instructions, and of OpSetField.
const (
	Guarded  = 1 << iota // R[A] is a variable that may hold a cell or have a type
	Compound             // the operation was written as op=
	Exact                // a division is under Rules.ExactDivision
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
	Tuple    = 1 << iota // a tuple, and no list
	Extend               // the items are added to R[A]
	Owned                // R[A] is a variable that may change the list in place; see value.Heap.Own
	Child                // the object is a child of R[B]
	Filled               // its fields get the registers from number N on. Otherwise they are void
	Adopting             // see value.Heap.StartAdopting
)

// Flags of the calls and intrinsics.
const (
	NeedsValue    = 1 << iota // a void result goes to Rules.NoValue
	WantsRef                  // use Native.Ref
	Lenient                   // a callee that does not exist gives null
	Copying                   // an intrinsic may change only a list that its variable owns
	MissingIsVoid             // with Lenient, a callee that does not exist gives void
	Uninterrupted             // of OpIterNext: the loop gives way to no other task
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
