package asda_test

import (
	"flag"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
)

// model draws pieces of a program, each with a Go function that does the same. The program's integers live in a
// register, a cell, a capture and an array, so that every way of compiling an operand is met.
type model struct {
	*rapid.T
	state [4]*big.Int
	loops int
}

var places = [...]string{"plain", "shared", "outer", "box.get(0)"}

const modelProgram = `let outer = 3
func run(Int plain) -> Generator[Str]:
    let shared = 2
    let box = new Array[Int]()
    box.push(4)
    func swap(Int n) -> Int:
        let old = shared
        shared = n %% 1000003
        return old
%s    yield "{plain} {shared} {outer} {box.get(0)}"
let steps = run(1)
let last = ""
while last == "":
    last = next[Str](steps)
print(last)
`

func (m *model) pick(n int) int { return rapid.IntRange(0, n-1).Draw(m.T, "choice") }

func floorDivide(a, b *big.Int) (quotient, remainder *big.Int) {
	ratio := new(big.Rat).SetFrac(a, b)
	quotient = new(big.Int).Div(ratio.Num(), ratio.Denom())
	return quotient, new(big.Int).Sub(a, new(big.Int).Mul(quotient, b))
}

func (m *model) literal() (string, func() *big.Int) {
	literals := strings.Fields("1 2 -1 -3 7 2147483647 -2147483648 4294967296 9223372036854775807 -9223372036854775808 18446744073709551616")
	text := literals[m.pick(len(literals))]
	n, _ := new(big.Int).SetString(text, 10)
	return text, func() *big.Int { return n }
}

func (m *model) integer(depth int) (string, func() *big.Int) {
	form := m.pick(2 + 7*min(depth, 1))
	switch form {
	case 0:
		return m.literal()
	case 1:
		i := m.pick(len(places))
		return places[i], func() *big.Int { return m.state[i] }
	}
	left, x := m.integer(depth - 1)
	switch form {
	case 2:
		return "-(" + left + ")", func() *big.Int { return new(big.Int).Neg(x()) }
	case 3:
		return "swap(" + left + ")", func() *big.Int {
			_, n := floorDivide(x(), big.NewInt(1000003))
			n, m.state[1] = m.state[1], n
			return n
		}
	case 4, 5:
		right, y := m.literal()
		return fmt.Sprintf("(%s %c %s)", left, "/%"[form-4], right), func() *big.Int {
			quotient, remainder := floorDivide(x(), y())
			return []*big.Int{quotient, remainder}[form-4]
		}
	}
	right, y := m.integer(depth - 1)
	op := []func(z, a, b *big.Int) *big.Int{(*big.Int).Add, (*big.Int).Sub, (*big.Int).Mul}[form-6]
	return fmt.Sprintf("(%s %c %s)", left, "+-*"[form-6], right), func() *big.Int { return op(new(big.Int), x(), y()) }
}

func (m *model) condition(depth int) (string, func() bool) {
	form := m.pick(6 + 4*min(depth, 1))
	if form < 6 {
		left, x := m.integer(1)
		right, y := m.integer(1)
		return fmt.Sprintf("(%s %s %s)", left, []string{"<", "<=", "==", "!=", ">", ">="}[form], right), func() bool {
			order := x().Cmp(y())
			return []bool{order < 0, order <= 0, order == 0, order != 0, order > 0, order >= 0}[form]
		}
	}
	left, x := m.condition(depth - 1)
	if form == 6 {
		return "(not " + left + ")", func() bool { return !x() }
	}
	right, y := m.condition(depth - 1)
	return fmt.Sprintf("(%s %s %s)", left, []string{"and", "or", "=="}[form-7], right),
		[]func() bool{func() bool { return x() && y() }, func() bool { return x() || y() }, func() bool { return x() == y() }}[form-7]
}

func (m *model) block(depth int) (string, func()) {
	first, x := m.statement(depth)
	second, y := m.statement(depth)
	return first + second, func() { x(); y() }
}

func (m *model) statement(depth int) (string, func()) {
	indent := strings.Repeat("    ", 3-depth)
	switch m.pick(3 + 2*min(depth, 1)) {
	case 2:
		return indent + "yield \"\"\n", func() {}
	case 3:
		cond, holds := m.condition(2)
		then, x := m.block(depth - 1)
		otherwise, y := m.block(depth - 1)
		return indent + "if " + cond + ":\n" + then + indent + "else:\n" + otherwise, func() {
			if holds() {
				x()
			} else {
				y()
			}
		}
	case 4:
		m.loops++
		header := fmt.Sprintf("for let i%d = 0; i%[1]d < 2; i%[1]d = i%[1]d + 1:\n", m.loops)
		body, x := m.block(depth - 1)
		return indent + header + body, func() { x(); x() }
	}
	const bound = "1180591620717411303424"
	modulus, _ := new(big.Int).SetString(bound, 10)
	text, x := m.integer(3)
	i, line := m.pick(len(places)), "box.set(0, "+text+" % -"+bound+")\n"
	if i < len(places)-1 {
		line = places[i] + " = " + text + " % -" + bound + "\n"
	}
	return indent + line, func() { _, m.state[i] = floorDivide(x(), new(big.Int).Neg(modulus)) }
}

func TestAgreesWithAModel(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		_ = seed.Value.Set("1")
	}
	rapid.Check(t, func(t *rapid.T) {
		m := &model{T: t, state: [...]*big.Int{big.NewInt(1), big.NewInt(2), big.NewInt(3), big.NewInt(4)}}
		body, run := m.block(2)
		run()
		h, text := newHarness(nil, value.Limits{}), fmt.Sprintf(modelProgram, body)
		if _, err := h.load("model.asda", text); err != nil || h.printed.String() != fmt.Sprintln(m.state[0], m.state[1], m.state[2], m.state[3]) {
			t.Fatalf("%s\nprinted %q, error %v; want %v", text, h.printed.String(), err, m.state)
		}
	})
}
