package asc_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/asc"
	"example.com/weft/internal/lang/asc/printer"
	"example.com/weft/internal/lang/langtest"
)

var language = langtest.Language{Name: "asc", Compile: asc.Compile, Format: printer.Format}

func TestCases(t *testing.T)       { language.TestCases(t) }
func TestConformance(t *testing.T) { language.TestConformance(t) }
func FuzzEval(f *testing.F)        { language.Fuzz(f) }

func TestLayouts(t *testing.T) {
	language.TestLayouts(t, [][2]string{
		{"a=(1+2)*- 3 ;b = [ 'x , '+ , - a ] [ 0 ] ;", "a = (1 + 2) * - 3;\nb = ['x, '+ , -a][0];\n"},
		{"o =\n{ `` why ``\na=1;\n\n\nb={c=2;} . c;};`` end ``", "o = { `` why ``\n    a = 1;\n\n    b = { c = 2; }.c;\n}; `` end ``\n"},
		{"pattern(n'! )95=n;a=3!+4 !;", "pattern ( n '! ) 95 = n;\na = 3! + 4 !;\n"},
		{"a = [\n1,\n2 + \n3];", "a = [\n    1,\n    2 +\n        3\n];\n"},
	})
}

func TestLimits(t *testing.T) {
	const many = 100_000
	for name, c := range map[string][2]string{
		"brackets":    {"a = " + strings.Repeat("[(", many), "nesting limit"},
		"objects":     {strings.Repeat("a = {", many), "nesting limit"},
		"signs":       {"a = " + strings.Repeat("- ", many) + "1;", "nesting limit"},
		"sums":        {"a = " + strings.Repeat("1 + ", many) + "1;", "nesting limit"},
		"constant":    {"a = " + strings.Repeat("9", 4*many) + ";", "1:5: number limit"},
		"fraction":    {"a = 0." + strings.Repeat("0", 4*many) + "1;", "1:5: number limit"},
		"text":        {`pattern ( 'grow s ) = grow s ++ s; a = grow "ab";`, "memory limit"},
		"wide":        {"pattern ( 'tree n ) = if n == 0 then 0 else (tree n - 1) + (tree n - 1); a = tree 99;", "step limit"},
		"shared part": {"pattern ( n 'times v ) = if n == 0 then v else n - 1 times [v, v]; a = 99 times 0;", "limit exceeded"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := language.Eval(language.File(c[0]), value.Limits{Steps: 3_000_000, Memory: 16 << 20})
			langtest.WantError(t, err, c[1])
		})
	}
}

// The step budget stands in for time: trying each pattern afresh would take 4^300 steps.
func TestSharedBeginningsStayCheap(t *testing.T) {
	const patterns = `pattern ( 'go x 'a ) = x; pattern ( 'go x 'b ) = x; pattern ( 'go x 'c y ) = x; pattern ( 'go x ) 70 = x;`
	limits := value.Limits{Steps: 1_000_000}
	for _, around := range [][2]string{{"go ", " b"}, {"go ", ""}, {"go [" + strings.Repeat("0, ", 20), "][20]"},
		{"go (", ") + 0 c 2"}, {"go { v = ", "; }.v"}, {"go { pattern ( 'p ) = 0; v = ", "; }.v"}} {
		nested := patterns + "r = " + strings.Repeat(around[0], 200) + "1" + strings.Repeat(around[1], 200)
		if got, err := language.Eval(language.File(nested+";"), limits); got != `{"r":1}` {
			t.Errorf("%q gives %s, %v", around, got, err)
		}
	}
	_, err := language.Eval(language.File(patterns+"r = "+strings.Repeat("go ", 300)+";"), limits)
	langtest.WantError(t, err, "expected an expression")
}

func TestArithmeticIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, want := "1", big.NewRat(1, 1)
		for _, n := range rapid.SliceOfN(rapid.Int64().Filter(func(n int64) bool { return n != 0 }), 1, 8).Draw(t, "operands") {
			i := rapid.IntRange(0, 3).Draw(t, "operator")
			text = fmt.Sprintf("(%s %c %d)", text, "+-*/"[i], n)
			[]func(a, b *big.Rat) *big.Rat{want.Add, want.Sub, want.Mul, want.Quo}[i](want, big.NewRat(n, 1))
		}
		text = fmt.Sprintf("r = %s * %s;", text, want.Denom())
		if got, err := language.Eval(language.File(text), langtest.Limits()); got != fmt.Sprintf(`{"r":%s}`, want.Num()) {
			t.Fatalf("%s gives %s, %v; want %s", text, got, err, want.Num())
		}
	})
}

func BenchmarkFib30(b *testing.B) {
	language.BenchmarkEval(b, "pattern ( 'fib n ) 90 = if n < 2 then n else fib (n - 1) + fib (n - 2); r = fib 30;")
}

func Benchmark5000Lines(b *testing.B) {
	text := "pattern ( n 'kib ) 90 = n * 1024;\npattern ( 'allow p 'to port ) = { protocol = p; number = port; };\n"
	for i := range 1000 {
		text += fmt.Sprintf("service%d = { `` one of many ``\n port = 8000 + %[1]d; buffer = 64 KiB;\n rules = [allow 'tcp to port, allow 'udp to 53];\n first = rules[0].number;\n};\n", i)
	}
	language.BenchmarkTools(b, text)
}
