package syntax

// Op is a unary or binary operator.
type Op uint8

// The operators. Those from Not on are unary.
const (
	NoOp     Op = iota
	Add         // +
	Sub         // -
	Mul         // *
	Div         // /
	Rem         // %
	BitAnd      // &
	BitOr       // |
	BitXor      // ^
	Shl         // <<
	Shr         // >>
	Eq          // ==
	Ne          // !=
	Lt          // <
	Le          // <=
	Gt          // >
	Ge          // >=
	And         // &&
	Or          // ||
	Coalesce    // ??
	Not         // !
	Neg         // -
	Typeof      // typeof
	Typename    // typename
	Await       // await
	Ref         // ref, in Ase
	Deref       // deref, in Ase
)

var opText = [...]string{
	Add: "+", Sub: "-", Mul: "*", Div: "/", Rem: "%", BitAnd: "&", BitOr: "|", BitXor: "^", Shl: "<<", Shr: ">>",
	Eq: "==", Ne: "!=", Lt: "<", Le: "<=", Gt: ">", Ge: ">=", And: "&&", Or: "||", Coalesce: "??",
	Not: "!", Neg: "-", Typeof: "typeof", Typename: "typename", Await: "await", Ref: "ref", Deref: "deref",
}

// String gives the operator as it is written.
func (op Op) String() string { return opText[op] }
