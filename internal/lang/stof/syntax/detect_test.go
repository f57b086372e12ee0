package syntax

import (
	"reflect"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

func TestMarkers(t *testing.T) {
	for want, texts := range map[string][]string{
		"classic": {
			"fn f(g: fn = () => 1): int {}", "type T {}", "type T extends U {}", "extern {}", "extern L {}", "ref a.b",
			"local async fn f() {}", "#[test(1)]", "#[decorator(d)]", "a: b as vec", "fn f() -> (int, semver) {}",
			"let x: vec", "fn f(a: int, b?: vec) {}", "f: (): vec => []", "vec | str a: []", "a: b as Box<int>", "drop a;",
			"for (x in y)", "for (x: int in y)", "case 1 or case 2:", "a: if b ? 1 : 2", "x = if (b) ? 1 : 2", "a: if (b) ? 1 : 2",
			"a: 1..5", "a: T::f()", `a: #"x"#`, "a: 1.*.0", "a: *.1.0", "assertEq(1, 1)", "isNull(a)", "a: or(b, c)",
			"stringify(self.a, 'json')", "Number.abs(1)", "a.toString()", "a?.toUpper()",
			"assertEq(a.chars(), nan())", "a: 1..2 b: Num::f()", "#[test(1)] fn f() { a.chars(); }", "Num: {} a: Num::f()",
		},
		"current": {
			"const int a: 1", "root R {}", "new root {}", "#[x] import 'a'", "data@v1 |1|", "#[type]", "#[no-field]", "#[if(a)]",
			"a: b as list", "fn f() -> ver {}", "const x: prompt = 1", "catch (e: list)", "list a: []", "str! a: ''",
			"fn f(a: obj!) {}", "a: b as Promise<int>", "loop {}", "^l while (a) {}", "break ^l;", "fn f() -> int { 1 }",
			"fn f() -> obj { new {} }", "f: (): int => { 1 }", "x = &y", "for (const x in &y)", "; ?self.f()", "return <T>.x",
			"a.f<T>()", "a: |1, 2|", "async {}", "async () => 1", "async self.f()", "assert_eq(1, 1)", "log_warn('a')",
			"stringify('json')", "blobify('json', self)", "Num.abs(1)", "Http.fetch(u)", "fs.read_string(p)", "a.push_back(1)",
			"assert_eq(Host::f(), 1)",
		},
		"0.11": {
			"using t = f();", "using t: T = f();", "f(using new {})", "let x = using f();", "const { a } = o;", "let [a, b] = o;",
			"for (const (k, v) in m)", "rows[2].done = true", "f().x.y += 1", "xs[0] = 1", "catch (e: str, text)", "fn f() -> int 1",
			"fn f() self.g()", "fn f() -> fn(int) -> int (n: int) => n", "f: () => return 1", "a: b as fn(int)", "fn(str) -> bool f: null",
			"fn f(a: int! | str) {}", `a: """x"""`, "a: L?::f()", "a: Num::abs(1)", "a: Key::new()", "assert_null(a)", "a: sha256('')",
			"a: b.chars()", "a.map((n: int) => n)", "a: x => x", "f((a, b) => a)", "f(([a]) => a)", "f((a: int, b) => a)",
			"a: [...b]", "new { [a]: 1 }", "new { a: 1, #[if(b)] c: 2 }", "a: 1.50dec", "dec price: 1", "assert_eq(a.chars(), b)",
			"#[test(1)] fn f() -> int 1", "#[test(1)] fn f() { assert_eq(nan(), 1); }", "a: Host::f(x => x)", "const { vec } = o; vec(1)",
		},
		"both": {"assertEq(x => x, 1)", "a: p.T::f() b: [...c]", "a: super::f() b: 1dec"},
		"neither": {
			"a: using b: 1", "using b: 1", "a: using\nb: 1", "let using = 1; using += 1;", "a: Infinity b: NaN", "catch (e, text) {}",
			"o.set('a', 1)", "a.map(f)", "fn chars() {} a: self.chars()", "const fn = g; fn(1);", "f: () => return\ng: 1", "a: 0x1dec",
			`a: """b": 1`, "f: (): (int, str) => g()", "f: () -> a.T => 1", "f: (): int | str => 1", "return(a: int) => a", "a: o['k']",
			"new { a: b ? [1] : [2] }", "dec: {} dec a: 1", "let(a); const[0];",
			`{"type": "a", "ref": "b", "list": [1, -2], "root": {}, "import": "c"}`,
			"// assertEq(1, 1)\na: 'x.toString()' b: `${assert_eq(1, 1)}`",
			"#[test] #[async] async fn f(a?: int) -> int { const x = await a ?? b?.c; return x; }",
			"fn f() -> int { if (a) { return 1; } }", "for (let x in y) {}", "f: (x: int): int => x", "new T {} on o",
			`a: r#"x"#`, "a: b & c | 1 < d ^ e", "fn f(copy: fn) { copy(1); }", "fn toString() {} a: self.toString()",
			"Num: {} a: Num.f()", "a: self.drop() b: x.Num.f() c: Http.get(u) d: fs.read(p)", "a: list\nb: vec", "a: x as list.T",
			"import 'a' as list", "type: 1 ref: 2 loop: {} extern: {} ref x: 1", "case 1: if (a) b();", "a: b as int != 1",
			"stringify(a, b)", "a: 1.2.3 * 2", "let ref = 1; for (const drop in ref) {}", "fn f(a: int = b ? c : vec) {}",
		},
	} {
		for _, text := range texts {
			m := Detect(source.NewFile("t", text))
			got := "neither"
			if d, decided := m.Edition(); decided {
				got = d.String()
			} else if m.Classic != nil {
				got = "both"
			}
			if got != want {
				t.Errorf("%q has markers of %s, want %s: %v, %v", text, got, want, m.Classic, m.Current)
			}
		}
	}
}

func TestMixedEditions(t *testing.T) {
	const text = "fn f() {\n  assert_eq(1, 1);\n  assertEq(1, 1);\n  loop {}\n}"
	file := source.NewFile("t", text)
	got := source.Render(Detect(file).Conflict(file), false)
	for _, want := range []string{"t:3:3: ", "`assertEq`", "t:2:3: ", "`assert_eq`", "// stof: classic", "--edition"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in\n%s", want, got)
		}
	}
	file = source.NewFile("t", "// stof: current\n"+text)
	m := Detect(file)
	if d, decided := m.Edition(); d != edition.V09 || !decided || m.Conflict(file) != nil {
		t.Errorf("the first line did not decide: %+v", m)
	}
	if _, ok := Override("\n// stof: current"); ok {
		t.Error("the second line decided")
	}
}

func TestFirstLine(t *testing.T) {
	for line, want := range map[string]string{
		"// stof: strict": "strict", "//stof:0.11\r": "0.11", " // stof: 0.9": "current", "// stof: classic": "classic",
		"// stof: strcit": "t:1:10: did you mean `strict`?", "// stof: ase": "t:1:10: the editions are",
		"// stof: strict, for now": "t:1:10: nothing else", "// stof: the settings of a shop": "", "// stof:": "",
	} {
		file := source.NewFile("t", line+"\na: 1")
		m, got := Detect(file), ""
		if e := m.Conflict(file); e != nil {
			got = source.Render(e, false)
		} else if m.HasOverride {
			got = m.Override.String()
		}
		place, words, _ := strings.Cut(want, " ")
		if !strings.HasPrefix(got, place) || !strings.Contains(got, words) || want == "" && got != "" {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}

func TestCallsOfNamesDeclaredElsewhere(t *testing.T) {
	m := Detect(source.NewFile("t", "total: 1 fn twice(n: int) {} a: self.chars()"))
	if d, decided := m.Without(func(name string) bool { return name == "chars" }).Edition(); decided {
		t.Errorf("got %s", d)
	}
	for name, want := range map[string]bool{"total": true, "twice": true, "n": true, "chars": false, "other": false} {
		if m.Declares(name) != want {
			t.Errorf("Declares(%q) is %v", name, !want)
		}
	}
}

func TestImportsAreFound(t *testing.T) {
	got := Detect(source.NewFile("t", `import 'a' o: { import pkg "@b\/c" as X } import 'k': 1 p: o.import`)).Imports
	if want := []ImportAt{{"", "a"}, {"pkg", "@b/c"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}
