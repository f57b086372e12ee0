package vm

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/weft/internal/core/value"
)

// syntax gives the name of an operation and its operands. In an operand, the capital is the field of the Instr and the
// letter before it says what that holds: a register, an int, a constant, a jump, kinds, a type, a site, a member.
func (op Op) syntax() string {
	all := [...]string{
		OpMove: "move rA rB", OpConst: "const rA kB", OpInt: "int rA iB", OpData: "data rA kB", OpShare: "share rA rB",
		OpAssign: "assign rA rB tD", OpCast: "cast rA rB tD", OpSite: "site",
		OpAdd: "add rA rB rC", OpSub: "sub rA rB rC", OpMul: "mul rA rB rC", OpDiv: "div eX rA rB rC", OpMod: "mod rA rB rC",
		OpAddI: "addi rA rB iC", OpMulI: "muli rA rB iC", OpDivI: "divi eX rA rB iC",
		OpModI: "modi rA rB iC", OpFloatK: "floatk rA rB oN kC", OpBits: "bits rA rB oN rC", OpBitsI: "bitsi rA rB oN iC",
		OpNegate: "negate rA rB",
		OpJump:   "jump jC", OpJumpTrue: "jumptrue uX rA jC", OpJumpKind: "jumpkind uX rA mB jC", OpJumpLess: "jumpless uX rA rB jC",
		OpJumpLessI: "jumplessi uX rA iB jC", OpJumpGreaterI: "jumpgreateri uX rA iB jC", OpJumpEqual: "jumpequal uX rA rB jC",
		OpJumpEqualI: "jumpequali uX rA iB jC", OpJumpEqualK: "jumpequalk uX rA kB jC",
		OpLoop: "loop jC", OpCount: "count rA iN rB jC", OpIterStart: "iterstart rA jC", OpIterNext: "iternext rA rB jC",
		OpField: "field rA rB fC", OpReach: "reach rA rB fC", OpSetField: "setfield rA fC rB", OpName: "name rA sC",
		OpList: "list rA rB iN", OpObject: "object rA hC", OpConcat: "concat rA rB iN", OpClosure: "closure rA iC rB",
		OpThis: "this rA", OpCell: "cell rA", OpGetCell: "getcell rA rB", OpSetCell: "setcell rA rB",
		OpCapture: "capture rA cB", OpGetCapture: "getcapture rA cB", OpSetCapture: "setcapture cA rB",
		OpCallMethod: "callmethod rA rB sC iN", OpCallValue: "callvalue rA rB iN", OpCallThis: "callthis rA iN",
		OpCallNative: "callnative rA nB iN", OpReturn: "return rA", OpReturnVoid: "returnvoid",
		OpResume: "resume rA", OpYield: "yield rA", OpFinish: "finish",
		OpLength: "length rA rB jD", OpItem: "item rA rB rC +N jD", OpItemI: "itemi rA rB iC jD", OpPush: "push rB rC jD",
		OpSetItem: "setitem rB rA rC jD", OpDirect: "direct rA dN rB rC jD", OpPay: "pay iB",
		OpConfined: "confined",
	}
	if int(op) >= len(all) || all[op] == "" {
		return "op" + strconv.Itoa(int(op))
	}
	return all[op]
}

// String returns the name by which Disassemble prints the operation.
func (op Op) String() string {
	name, _, _ := strings.Cut(op.syntax(), " ")
	return name
}

// Disassemble prints the code, one instruction a line, and then that of the functions inside it.
func (c *Code) Disassemble() string {
	var out strings.Builder
	c.disassemble(&out, "")
	return out.String()
}

func (c *Code) disassemble(out *strings.Builder, indent string) {
	for pc := firstInstr; pc < len(c.Instrs); pc++ {
		words := strings.Fields(c.Instrs[pc].Op.syntax())
		fmt.Fprintf(out, "%s%d %s", indent, pc, words[0])
		for _, operand := range words[1:] {
			if text := c.operand(&c.Instrs[pc], operand[0], operand[1]); text != "" {
				out.WriteString(" " + text)
			}
		}
		out.WriteByte('\n')
	}
	for _, h := range c.Handlers {
		fmt.Fprintf(out, "%scatch %d..%d ->%d\n", indent, h.Start, h.End-1, h.Target)
	}
	for i, closure := range c.Closures {
		fmt.Fprintf(out, "%s%s\n", indent, strings.TrimSpace(fmt.Sprint("closure ", i, " ", closure.Code.Name)))
		closure.Code.disassemble(out, indent+"\t")
	}
}

func (c *Code) operand(in *Instr, what, field byte) string {
	x := map[byte]int32{'A': in.A, 'B': in.B, 'C': in.C, 'D': in.D, 'N': int32(in.N), 'X': int32(in.X)}[field]
	switch {
	case what == 'r':
		return fmt.Sprint("r", x/value.Size)
	case what == 'i':
		return fmt.Sprint(x)
	case what == '+' && x != 0:
		return fmt.Sprintf("%+d", int16(x))
	case what == 'j':
		return fmt.Sprint("->", in.target(x))
	case what == 'k':
		return constantText(c.Consts[x])
	case what == 'o':
		return Operator(x).String()
	case what == 'u' && x == Unless:
		return "unless"
	case what == 'e' && x&Exact != 0:
		return "exact"
	case what == 'm':
		return kindsText(value.Kinds(x))
	case what == 't' && x != 0:
		return c.Types[x].Text
	case what == 's':
		return c.Sites[x].Name
	case what == 'f':
		return "." + c.Fields[x].Name
	case what == 'h':
		return "{" + strings.Join(c.Shapes[x].Keys(), ",") + "}"
	case what == 'c':
		return "^" + c.Captures[x].Name
	case what == 'n':
		return c.Natives[x].Name
	case what == 'd':
		return c.Directs[x].Name
	}
	return ""
}

func constantText(v value.Value) string {
	switch {
	case v.IsStr():
		return strconv.Quote(v.Str())
	case v.IsInt():
		return fmt.Sprint(v.Int())
	case v.IsFloat():
		return fmt.Sprint(v.Float())
	case isBool(v):
		return fmt.Sprint(v.IsTrue())
	}
	return v.Kind().String()
}

func kindsText(kinds value.Kinds) string {
	var names []string
	for kind := range value.KindRef {
		if kinds.Has(kind) {
			names = append(names, kind.String())
		}
	}
	return strings.Join(names, "|")
}
