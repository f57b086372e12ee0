package econ_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/econ"
	"example.com/weft/internal/lang/econ/printer"
	"example.com/weft/internal/lang/langtest"
)

var language = langtest.Language{Name: "econ", Compile: econ.Compile, Format: printer.Format}

func TestCases(t *testing.T)       { language.TestCases(t) }
func TestConformance(t *testing.T) { language.TestConformance(t) }
func FuzzEval(f *testing.F)        { language.Fuzz(f) }

func TestLayouts(t *testing.T) {
	language.TestLayouts(t, [][2]string{
		{`{"a":[1,-2],"b":{}}`, `{ "a": [1, -2], "b": {} }` + "\n"},
		{"{a:1,b :\n{ // why\nc:$a>1?- 1:# $x . y [0]}}// end", "{\n    a: 1,\n    b: { // why\n        c: $a > 1 ? -1 : #$x.y[0]\n    }\n} // end\n"},
		{"fold ( [1 ,2 // last\n] , | a,b |=>~ $a||not(1 -2))", "fold([\n    1, 2 // last\n], |a, b| => ~$a || not (1 - 2))\n"},
		{
			"{ @m ( a,b ) \\\na:{\\\nk:-b\\\n}\n\n\n@!{ nil,x=>$x,no } @m(x,1)}",
			"{\n    @m(a, b) \\\n        a: { \\\n            k: -b \\\n        }\n\n    @!{nil, x => $x, no}\n    @m(x, 1)\n}\n",
		},
	})
}

// numbers is an expression for the numbers below ten to a power.
func numbers(power int) string {
	list := "[0]"
	for range power {
		list = "fold(map(" + list + ", n => map([0, 1, 2, 3, 4, 5, 6, 7, 8, 9], d => $n * 10 + $d)), |part, all| => $all + $part)"
	}
	return list
}

func TestLimits(t *testing.T) {
	const many = 200_000
	doubling := "@m0(x) x, x\n"
	for i := range 40 {
		doubling += fmt.Sprintf("@m%d(x) @m%d(x), @m%[2]d(x)\n", i+1, i)
	}
	grow := func(body string) string { return "fold(" + numbers(2) + ", |n, v| => " + body + ")" }
	for name, c := range map[string][2]string{
		"brackets":     {strings.Repeat("[", many), "nesting limit"},
		"signs":        {strings.Repeat("-", many) + "1", "nesting limit"},
		"sums":         {strings.Repeat("1 + ", many) + "1", "nesting limit"},
		"sums of sums": {strings.Repeat("(", 50) + "1" + strings.Repeat(strings.Repeat("+1", 900)+")", 50), "nesting limit"},
		"choices":      {strings.Repeat("true ? 1 : ", many) + "1", "nesting limit"},
		"accesses":     {"a" + strings.Repeat(".0", many), "nesting limit"},
		"calls":        {"@id(x) x\n" + strings.Repeat("@id(", 2000) + "1" + strings.Repeat(")", 2000), "limit exceeded"},
		"macros":       {doubling + "[@m40(1)]", "42:2: macro expansion limit"},
		"text":         {grow("$v + x + $v"), "memory limit"},
		"shared parts": {grow("[$v, $v]"), "limit exceeded"},
		"deep value":   {"to_string(fold(" + numbers(4) + ", |n, v| => [$v]))", "nesting limit"},
		"replacements": {"{big: " + numbers(4) + ", @{number, n => true, to_string($big)} all: $big}", "limit exceeded"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := language.Eval(language.File(c[0]), value.Limits{Steps: 3_000_000, Memory: 16 << 20})
			langtest.WantError(t, err, c[1])
		})
	}
}

// The step budget stands in for time: a quadratic fold would need hundreds of times as many.
func TestFoldsAreLinear(t *testing.T) {
	for _, addend := range []string{"[$n]", `{"k" + !n: 1}`, `({"k" + !n: 1})`, `"x"`} {
		got, err := language.Eval(language.File("#fold("+numbers(5)+", |n, all| => $all + "+addend+")"), value.Limits{Steps: 2_000_000})
		if got != "100000" {
			t.Errorf("adding %s gives %s, %v", addend, got, err)
		}
	}
}

func TestSortIsStable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := rapid.SliceOf(rapid.IntRange(0, 99)).Draw(t, "items")
		list := func() string { return strings.ReplaceAll(fmt.Sprint(items), " ", ",") }
		text := "sort(" + list() + ", |a, b| => $a % 10 " + rapid.SampledFrom([]string{"<", "<="}).Draw(t, "order") + " $b % 10)"
		slices.SortStableFunc(items, func(a, b int) int { return a%10 - b%10 })
		if got, err := language.Eval(language.File(text), langtest.Limits()); got != list() {
			t.Fatalf("%s gives %s, %v", text, got, err)
		}
	})
}

func TestRunsShareNothing(t *testing.T) {
	module, err := language.Module(language.File(`{@{number, n => true, $n + 1} a: [1] + [2], o: {k: 1} + {j: 2}}`), langtest.Limits())
	if err != nil {
		t.Fatal(err)
	}
	var runs sync.WaitGroup
	for range 8 {
		runs.Go(func() {
			if got, err := langtest.Run(module, langtest.Limits()); got != `{"a":[2,3],"o":{"k":2,"j":3}}` {
				t.Errorf("got %s, %v", got, err)
			}
		})
	}
	runs.Wait()
}

func BenchmarkPipeline(b *testing.B) {
	for _, order := range []string{"$a < $b", "$a + 0 < $b"} {
		for _, power := range []int{4, 5, 6} {
			text := "fold(sort(filter(map(" + numbers(power) + ", n => $n * 7919 % 1000003), n => $n % 8 > 0), |a, b| => " + order + "), |n, sum| => $sum + $n)"
			b.Run(fmt.Sprintf("%s/1e%d", order, power), func(b *testing.B) { language.BenchmarkEval(b, text) })
		}
	}
}

func Benchmark5000Services(b *testing.B) {
	language.BenchmarkEval(b, `{
		defaults: {image: "registry/app", cpu: 0.5, ports: [80, 443]},
		services: fold(filter(`+numbers(4)+`, n => $n < 5000), |n, all| => $all + {"service-" + !n: !defaults + {
			name: "service-" + !n, replicas: !n % 3 + 1, env: {url: "https://" + !name + ".internal", debug: !n % 10 == 0},
		}}),
	}`)
}

func Benchmark5000Lines(b *testing.B) {
	text := "{\n@url(host) \"https://\" + host\n"
	for i := range 1000 {
		text += fmt.Sprintf("service%d: { // one of many\n port: 8000 + %[1]d, url: @url(h%[1]d),\n tags: [a, b, $port],\n big: filter($tags, t => $t ~= a),\n},\n", i)
	}
	language.BenchmarkTools(b, text+"}")
}
