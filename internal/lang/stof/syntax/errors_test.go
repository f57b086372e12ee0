package syntax

import (
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// Each want is one error: its line and column, a space, and words from its message, notes or hint.
var errorCases = []struct {
	dialect edition.ID
	text    string
	want    []string
}{
	{edition.Classic, "a: 5kgs", []string{"1:5 did you mean `kg`"}},
	{edition.Classic, "a: 5MiB", []string{"1:5 current edition"}},
	{edition.V09, "a: 5mins", []string{"1:5 write `min`"}},
	{edition.V09, "a: 0b12 b: [4e777]", []string{"1:7 not a digit in base 2", "1:13 too large"}},
	{edition.V09, `a: 'x\qy'`, []string{"1:6 unknown escape `\\q`"}},
	{edition.V09, "a: |1, 256|", []string{"1:8 a byte"}},
	{edition.Classic, "a: 'x\nb: 'y'\n", []string{"2:6 spans lines"}},
	{edition.Classic, "a: `x${1}", []string{"1:4 never closed"}},
	{edition.Classic, "a: `${1 2}`\nb: 1", []string{"1:9 expected `}`"}},
	{edition.Classic, "a: 1 /* x", []string{"1:6 comment is never closed"}},
	{edition.Classic, "a: {\n  b: [1,\n", []string{"2:9 t:2:6: this `[` is not closed"}},
	{edition.Classic, "a: [1, 2\nb: 3", []string{"2:1 t:1:4: this `[` is not closed"}},
	{edition.Classic, "a: [{ b: 1 ]\nc: 3", []string{"1:12 t:1:5: this `{` is not closed"}},
	{edition.Classic, "a: 1 }\nb: 2", []string{"1:6 closes nothing"}},
	{edition.Classic, "{\n  \"a\": ,\n  \"b\" 2,\n  \"c\": [1 2],\n  \"d\": 4\n}", []string{"2:8 a value", "3:7 `:` after", "4:11 `,` or `]`"}},
	{edition.Classic, "a: { \"b\" 2 }", []string{"1:10 `:` after"}},
	{edition.Classic, "a: {\n  c: 2\n  b = 1\n}", []string{"3:5 `name: value`"}},
	{edition.Classic, "a = 1", []string{"1:3 `name: value`"}},
	{edition.Classic, "[1] 2", []string{"1:5 the end of the document"}},
	{edition.Classic, "a: [{b: 1}].len()", []string{"1:5 new { … }"}},
	{edition.Classic, "root R: 1", []string{"1:9 must be an object"}},
	{edition.Classic, "#[a] import 'b'", []string{"1:1 cannot have attributes"}},
	{edition.Classic, "root R { a: 1 }", []string{"1:8 write `root Name: { … }`"}},
	{edition.Classic, "a: b ? 1 : 2", []string{"1:6 write `if c ? a : b`"}},
	{edition.V09, "type T { x: int; }\na: 1", []string{"1:8 #[type]"}},
	{edition.V09, "fn f(): int { 1 }", []string{"1:7 write `fn f() -> T`"}},
	{edition.V09, "a.b: 1", []string{"1:2 nested objects"}},
	{edition.V09, "a: 0..5", []string{"1:5 a range belongs to the classic edition"}},
	{edition.V09, "int\na: 1", []string{"1:4 `:` after"}},
	{edition.V09, "fn f() { for (x in y) {} }", []string{"1:15 for (const x in"}},
	{edition.V09, "fn f() { drop x; }", []string{"1:15 write `drop(x)`"}},
	{edition.V09, "fn f() { retrun 1; }", []string{"1:17 did you mean `return`"}},
	{edition.V09, "fn f() { const x; }", []string{"1:17 the constant's value"}},
	{edition.Classic, "fn f() { a[0] = 1; }", []string{"1:10 a method of its collection"}},
	{edition.Classic, "fn f() { g((x) => x); }", []string{"1:16 needs a type"}},
	{edition.Classic, "a: 2 kg", []string{"1:4 write `2kg`"}},
	{edition.Strict, "a: 2 GiB\nb: f(1.5 s)\nfn f() { 3 dec }", []string{"1:4 write `2GiB`", "2:6 write `1.5s`", "3:10 write `3dec`"}},
	{edition.V09, "fn f() { let a = 2 kg + 1kg; }", []string{"1:18 write `2kg`"}},
	{edition.Strict, "a: {1, 2}", []string{"1:5 `set(…)`"}},
	{edition.Strict, "fn my-f() {}", []string{"1:6 write `_`"}},
	{edition.Classic, "str a\nint b: 1", []string{"1:6 // stof: strict"}},
	{edition.Classic, "a: 1dec", []string{"1:5 // stof: 0.11"}},
	{edition.Classic, "a: [...b]", []string{"1:5 // stof: 0.11"}},
	{edition.V011, "T: {\n  str name\n}", []string{"2:11 // stof: strict"}},
	{edition.V011, "a: { ...b }\nc: { [d]: 1 }", []string{"1:6 new { ...other }", "2:6 new { [name]: value }"}},
	{edition.V011, "fn f(a: list<int>) {}", []string{"1:13 // stof: strict"}},
	{edition.V011, "a: f(...b)", []string{"1:6 a list or an object"}},
	{edition.V011, "a: \"\"\"\n  x\n y\n  \"\"\"", []string{"3:2 indented less"}},
	{edition.V011, "a: \"\"\"x ${1}", []string{"1:4 never closed"}},
	{edition.V011, "a: \"\"\"x", []string{"1:4 never closed"}},
	{edition.V011, "fn f() -> int\n1", []string{"2:1 `{` to start"}},
	{edition.V011, "fn f() int { 1 }", []string{"1:8 follows `->`"}},
	{edition.V011, "fn f() => 1", []string{"1:8 leave out the `=>`"}},
	{edition.V011, "fn f(a) {}", []string{"1:7 `a: unknown`"}},
	{edition.V011, "a: b as fn(n: int)", []string{"1:12 only the types"}},
	{edition.V011, "a: b.T::f()", []string{"1:7 classic edition"}},
	{edition.V011, "fn f() { const [a, ...b] = c; }", []string{"1:20 `slice`"}},
	{edition.V011, "fn f() { let { a }; }", []string{"1:19 the value to take apart"}},
	{edition.V011, "fn f() { [a, b] = c; g() = 1; a?.b[0] = 1; }", []string{"1:10 follows `let`", "1:22 a field or an item", "1:31 a field or an item"}},
	{edition.Strict, "a: b ?? c && d\ne: f == g ?? h", []string{"1:6 `(a ?? b) && c`", "2:11 `a == (b ?? c)`"}},
	{edition.Strict, "a: f({1, 2})\nb: f({1: 2})", []string{"1:8 `set(a, b)`", "2:8 `map((key, value))`"}},
	{edition.Strict, "a: f({ int b: 1 })", []string{"1:12 `new { … }`"}},
	{edition.Strict, "fn f() -> obj { a: 1 }\nb: 1", []string{"1:17 return { … }"}},
	{edition.Strict, "a: { fn f() {} }.len()", []string{"1:6 only fields with values"}},
	{edition.Strict, "a: f({ b: 1, fn g() {} })", []string{"1:14 give the field an arrow"}},
	{edition.Classic, "fn f() { i++; }", []string{"1:12 `+= 1`"}},
	{edition.Classic, "fn f() { x |= 1; }", []string{"1:12 x = x | y"}},
	{edition.Classic, "fn f() { if (a = 1) {} else {} }", []string{"1:16 `==`"}},
	{edition.Classic, "fn f() { let o = { a: 1 }; }", []string{"1:21 new { … }"}},
	{edition.Classic, "fn f() { switch (a) { case 1: b(); c(); } }", []string{"1:36 in braces"}},
	{edition.Classic, "fn f() {\n  let a = 1\n  g(a;\n  let = ;\n  h()\n}", []string{"2:12 `;`", "3:6 t:3:4: this `(`", "4:9 a value", "5:6 `;`"}},
	{edition.Classic, "fn f() {\n  for (let i = ; i < 3; i += 1) {\n    g();\n  }\n}", []string{"2:16 a value"}},
	{edition.Classic, "fn f() {\n  if (a) {\n    g();\n}\nfn g() {}", []string{"5:1 t:1:8: this `{` is not closed"}},
	{edition.Classic, "fn f()\n  a();\n  b();\n}\nc: ,", []string{"2:3 `{`", "5:4 a value"}},
	{edition.Classic, "fn f() {\n  if (a)\n    b();\n  }\n  c();\n  d();\n}", []string{"5:4 statements belong in a function"}},
	{edition.Classic, "fn f() {\n  fn g() {}\n}", []string{"2:3 arrow function"}},
	{edition.Classic, "fn f(a, b) {\n  g();\n}\ntype T {\n  x int\n  y: \n}", []string{"1:7 parameter's type", "5:5 field's type", "7:1 a type"}},
}

func TestErrors(t *testing.T) {
	for _, c := range errorCases {
		doc, errs := Parse(source.NewFile("t", c.text), c.dialect, 0)
		checkTree(t, doc, false)
		ok := len(errs) == len(c.want)
		for i := 0; ok && i < len(errs); i++ {
			place, words, _ := strings.Cut(c.want[i], " ")
			text := source.Render(errs[i], false)
			ok = strings.HasPrefix(text, "t:"+place+": ") && strings.Contains(text, words)
		}
		if !ok {
			t.Errorf("%s %q: want %q, got\n%s", c.dialect, c.text, c.want, source.Render(errs, false))
		}
	}
}

func TestBrokenTextKeepsItsTree(t *testing.T) {
	doc, _ := Parse(source.NewFile("t", "fn f() {\n  let a = 1;\n  self.\n}\nb: 2"), edition.V09, 0)
	if got, want := show(doc), "(Func f (Block (Let a 1) (ExprStmt (Member self)))) (Field b 2)"; got != want {
		t.Errorf("got %s", got)
	}
}

func TestErrorsAreCapped(t *testing.T) {
	if _, errs := Parse(source.NewFile("t", strings.Repeat("a: )\n", 100)), edition.Classic, 0); len(errs) != source.MaxErrors {
		t.Errorf("got %d errors", len(errs))
	}
}

// nodesPerLevel is the most nodes that one level of nesting can stack up.
const nodesPerLevel = 6

func height(node Node) int {
	tallest := 0
	Inspect(node, func(child Node) bool {
		if child != node {
			tallest = max(tallest, height(child))
		}
		return child == node
	})
	return tallest + 1
}

const many = 200_000

func TestNestingIsBounded(t *testing.T) {
	for _, c := range []struct {
		dialect    edition.ID
		head, unit string
	}{
		{edition.Classic, "", "["}, {edition.Classic, "", "{"}, {edition.Classic, "", "a:{"}, {edition.Classic, "a:", "{"}, {edition.Classic, "a:", "("},
		{edition.Classic, "a:", "- "}, {edition.Classic, "a:1", "+1"}, {edition.Classic, "a:b", ".a"}, {edition.Classic, "a:b", "[0]"},
		{edition.Classic, "a:b", " as c"}, {edition.Classic, "a:", "`${"}, {edition.Classic, "a:", "typeof "}, {edition.Classic, "a:", "if "},
		{edition.Classic, "a:", "()=>"}, {edition.Classic, "a:", "new{}on "}, {edition.Classic, "a:b as ", "Box<"}, {edition.Classic, "#[a(", "new{b:"},
		{edition.Classic, "fn f(){", "if(a)"}, {edition.Classic, "fn f(){", "try "}, {edition.Classic, "fn f(){", "switch(a){case 1:"},
		{edition.V09, "a:(", "{"}, {edition.V09, "a:b", "??b"}, {edition.V09, "a:", "b?c:"}, {edition.V09, "a:b", "()"},
		{edition.V09, "a:", "async "}, {edition.V09, "fn f(){", "loop "}, {edition.V09, "a:", "(b:c="}, {edition.Ase, "a:", "ref "},
		{edition.V011, "a:", "x=>"}, {edition.V011, "a:", "[..."}, {edition.V011, "fn f(){let ", "["}, {edition.V011, "a:b as ", "fn()->"},
		{edition.V011, "a:", "using "}, {edition.V011, "a:", `"""${`}, {edition.V011, "a:", "new{["}, {edition.Strict, "a:(", "{["},
		{edition.Strict, "a:b as ", "list<"}, {edition.Strict, "a:", "({a:"},
		// Neither the brackets nor any one chain is long here, but each chain lies on top of the last.
		{edition.Classic, "a:" + strings.Repeat("(", 500) + "1", strings.Repeat("+1", 400) + ")"},
	} {
		text := c.head + strings.Repeat(c.unit, many/len(c.unit))
		doc, errs := Parse(source.NewFile("t", text), c.dialect, 0)
		if len(errs) != 1 || errs[0].Kind != source.Limit {
			t.Errorf("%.40s: got %.200v", text, errs)
		}
		if h := height(doc); h > nodesPerLevel*source.MaxNesting {
			t.Errorf("%.40s: the tree's height is %d", text, h)
		}
	}
}

func TestNestingUpToTheLimitPasses(t *testing.T) {
	for depth, wantErrors := range map[int]int{8: 0, 9: 1} {
		text := strings.Repeat("[", depth) + "1" + strings.Repeat("]", depth)
		if _, errs := Parse(source.NewFile("t", text), edition.V09, 8); len(errs) != wantErrors {
			t.Errorf("depth %d: got %v", depth, errs)
		}
	}
}

// A pass that is quadratic in any of these would not end within the test's time limit.
func TestLongFlatTextsAreLinear(t *testing.T) {
	for _, c := range []struct {
		dialect          edition.ID
		head, unit, tail string
		sound            bool
	}{
		{edition.Classic, "[", "1+1,", "]", true},
		{edition.Classic, "a", ".a", ":1", true},
		{edition.Classic, "fn f(){if(a);", "else if(a);", "}", true},
		{edition.Classic, "a:`", "${1}", "`", true},
		{edition.V09, "fn f(){", "a?b:c;", "}", true},
		{edition.V09, "a:b as c", "|as", "", true},
		{edition.V09, "a:new{", "b c ", "}", true},
		{edition.V09, "", "a:{(i)}", "", true},
		{edition.V011, "a:(", "b,", ")=>1", true},
		{edition.V011, "a:" + strings.Repeat("(", 900), "b,", strings.Repeat(")", 900), true},
		{edition.V011, `a:"""`, "${1}\n", `"""`, true},
		{edition.Strict, "", "int a\n", "", true},
		{edition.Classic, "a:b", "-", ";", false},
		{edition.Classic, "a:) ", "(", strings.Repeat("]", many), false},
		{edition.Classic, "a:) ", "a-", "", false},
		{edition.Classic, "", "stringify(a.", "", false},
		{edition.Classic, "", "#[a-", "", false},
		{edition.Classic, "a:) ", "*.1.1-", "", false},
	} {
		file := source.NewFile("t", c.head+strings.Repeat(c.unit, many)+c.tail)
		if _, errs := Parse(file, c.dialect, 0); (errs == nil) != c.sound {
			t.Errorf("%.40s: got %.200v", file.Text, errs)
		}
		if m := Detect(file); m.Conflict(file) != nil {
			t.Errorf("%.40s: got %v", file.Text, m.Conflict(file))
		}
	}
}
