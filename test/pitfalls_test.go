package system_test

// These are the faults that users of other configuration languages and embedded interpreters have met.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

func TestConversionsLoseNothing(t *testing.T) {
	const ids, elements = `{"id":9007199254741117,"top":18446744073709551557}`, `{"zinc":1,"argon":2,"neon":3}`
	for _, c := range []struct{ what, name, src, format, want string }{
		{"big integers", "a.json", ids, "json", ids},
		{"big integers in Stof", "a.stof", ids, "yaml", "id: 9007199254741117\ntop: 18446744073709551557\n"},
		{"order in YAML", "a.json", elements, "yaml", "zinc: 1\nargon: 2\nneon: 3\n"},
		{"order in TOML", "a.stof", elements, "toml", "zinc = 1\nargon = 2\nneon = 3\n"},
		{"a repeated key", "a.json", `{"port": 1, "host": 0, "port": 2}`, "json", `{"port":2,"host":0}`},
		{"YAML's core schema", "a.yaml", "[no, on, 1e3, ~]", "json", `["no","on",1000.0,null]`},
		{"merge keys", "a.yaml", "{a: &a {x: 1}, b: &b {x: 2, y: 2}, c: {y: 9, <<: [*a, *b]}}", "json", `{"a":{"x":1},"b":{"x":2,"y":2},"c":{"y":9,"x":1}}`},
		{"several YAML documents", "a.yaml", "n: 1\n---\nn: 2\n", "json", `[{"n":1},{"n":2}]`},
		{"one YAML document", "a.yaml", "---\nn: |\n  ---\n", "json", `{"n":"---\n"}`},
		{"an empty table", "a.json", `{"plugins": {}, "n": 1}`, "toml", "plugins = {}\nn = 1\n"},
		{"TOML's dates", "a.toml", "day = 2031-04-09\nat = 23:40:00\n", "toml", "day = 2031-04-09\nat = 23:40:00\n"},
		{"TOML's dates as text", "a.toml", "day = 2031-04-09\nat = 23:40:00\n", "json", `{"day":"2031-04-09","at":"23:40:00"}`},
		{"a surrogate pair", "a.json", `"\ud83e\uddf5"`, "json", "\"\U0001F9F5\""},
		{"a surrogate pair in YAML", "a.yaml", `"\ud83e\uddf5"`, "json", "\"\U0001F9F5\""},
		{"a shared value", "a.stof", "a: {n: 1}\nb: [self.a, self.a]", "json", `{"a":{"n":1},"b":[{"n":1},{"n":1}]}`},
	} {
		if got, err := wefttest.Convert(t, c.name, c.src, c.format); got != c.want {
			t.Errorf("%s: got %q (%v), want %q", c.what, got, err, c.want)
		}
	}
}

func TestFaultsHaveAPlace(t *testing.T) {
	for _, c := range []struct {
		what, name, src, format string
		kind                    weft.ErrorKind
		texts                   []string
	}{
		{"past int64 in TOML", "a.json", `{"top": 18446744073709551557}`, "toml", weft.ErrRuntime, []string{"top"}},
		{"a huge JSON number", "a.json", `[4e777]`, "json", weft.ErrSyntax, []string{"a.json:1:2"}},
		{"infinity in Econ", "a.econ", "{ big: 1e200 * 1e200 }", "json", weft.ErrRuntime, []string{"a.econ:1:"}},
		{"a repeated YAML key", "a.yaml", "port: 1\nport: 2", "json", weft.ErrSyntax, []string{"a.yaml:1:1", "a.yaml:2:1"}},
		{"a repeated TOML key", "a.toml", "port = 1\nport = 2", "json", weft.ErrSyntax, []string{"a.toml:1:1", "a.toml:2:1"}},
		{"merging a scalar", "a.yaml", "a: {<<: 1}", "json", weft.ErrSyntax, []string{"a.yaml:1:"}},
		{"null in TOML", "a.json", `{"db": {"tags": [1, null]}}`, "toml", weft.ErrRuntime, []string{"db.tags[1]"}},
	} {
		t.Run(c.what, func(t *testing.T) {
			got, err := wefttest.Convert(t, c.name, c.src, c.format)
			if wefttest.WantError(t, err, c.kind, c.texts...); got != "" {
				t.Errorf("there is partial output: %q", got)
			}
		})
	}
}

func TestInfinityFromStofIsNullWithAWarning(t *testing.T) {
	var paths []string
	got, err := wefttest.Convert(t, "a.stof", "big: 1e200 * 1e200", "json", weft.WithWarnings(func(e *weft.Error) { paths = append(paths, e.Path) }))
	if got != `{"big":null}` || fmt.Sprint(paths) != "[big]" {
		t.Errorf("got %s (%v), with warnings for %v", got, err, paths)
	}
}

func TestEqualityIgnoresKeyOrder(t *testing.T) {
	wefttest.WantJSON(t, wefttest.Load(t, "a.econ", "{ same: {a: 1, b: 2} == {b: 2, a: 1} }"), `{"same":true}`)
}

func TestStringsKeepTheirTypeInYAML(t *testing.T) {
	for _, text := range []string{"no", "on", "1e3", "22:15", "2031-04-09", "~", ""} {
		got, err := weft.Marshal(t.Context(), map[string]string{text: text}, "yaml")
		if want := fmt.Sprintf("%q: %q\n", text, text); strings.ReplaceAll(string(got), "'", `"`) != want {
			t.Errorf("got %q (%v), want %q", got, err, want)
		}
	}
}

func TestLoneSurrogateIsNeverInvalidText(t *testing.T) {
	for _, name := range []string{"a.json", "a.yaml", "a.stof"} {
		if got, err := wefttest.Convert(t, name, `{"a": "\ud83e"}`, "json"); err != nil {
			wefttest.WantError(t, err, weft.ErrSyntax, name+":1:")
		} else if !utf8.ValidString(got) {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestEncodingsAndLineEndsDoNotMatter(t *testing.T) {
	wide := func(text string) string {
		data := []byte{0xFF, 0xFE}
		for _, unit := range utf16.Encode([]rune(text)) {
			data = append(data, byte(unit), byte(unit>>8))
		}
		return string(data)
	}
	for name, src := range map[string]string{
		"a.stof": "k: `é\n\nb`\n", "a.ase": "k: 'é'\n", "a.econ": "{\n k: \"é\"\n}\n", "a.asda": "export let k = \"é\"\n",
		"a.asc": "k = \"é\";\n", "a.json": "{\n\"k\": \"é\"}\n", "a.ndjson": "1\n\"é\"\n", "a.yaml": "k: |\n  é\n\n  b\n",
		"a.toml": "k = '''é\n\nb'''\n", "a.xml": "<k>é\n\nb</k>\n", "a.csv": "k,l\né,2\n", "a.tsv": "k\tl\né\t2\n", "a.txt": "é\n\nb\n",
	} {
		want, err := wefttest.Convert(t, name, src, "json")
		wefttest.Check(t, err)
		for _, saved := range []string{"\uFEFF" + src, wide(src), strings.ReplaceAll(src, "\n", "\r\n")} {
			if got, err := wefttest.Convert(t, name, saved, "json"); got != want {
				t.Errorf("%s saved as %q: got %s (%v), want %s", name, saved, got, err, want)
			}
		}
	}
	_, err := wefttest.TryLoad(t, "a.stof", "a: `x\r\n\r\ny`\r\nb: )")
	wefttest.WantError(t, err, weft.ErrSyntax, "a.stof:4:4")
}

func TestDeepSourceEndsInAnError(t *testing.T) {
	const n = 100_000
	brackets := strings.Repeat("[", n)
	for _, c := range [][2]string{
		{"a.json", brackets}, {"a.yaml", brackets}, {"a.toml", "a = " + brackets}, {"a.xml", strings.Repeat("<a>", n)},
		{"a.stof", "a: " + brackets}, {"a.ase", "a: " + brackets}, {"a.econ", "{a: " + brackets}, {"a.asda", "let a = " + strings.Repeat("(", n) + "1" + strings.Repeat(")", n)},
		{"a.stof", "a: " + strings.Repeat("- ", n) + "1"}, {"a.stof", "a: 1" + strings.Repeat(" + 1", n)},
	} {
		_, err := wefttest.TryLoad(t, c[0], c[1])
		wefttest.WantError(t, err, weft.ErrLimit, c[0]+":1:", "nest")
	}
}

func TestDeepValuesEndInAnError(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", `// stof: current
		fn deep() -> list { let v = []; for (let i in 5000) v = [v]; v }
		fn compare() -> bool { self.deep() == self.deep() }
		fn clone() { copy(self.deep()); }
		fn print() { pln(self.deep()); }
		fn keep() { self.kept = self.deep(); }`)
	for _, function := range []string{"deep", "compare", "clone", "print"} {
		_, err := doc.Call(t.Context(), function)
		wefttest.WantError(t, err, weft.ErrLimit, "nesting limit")
	}
	wefttest.Call(t, doc, "keep")
	_, err := doc.Export("yaml")
	wefttest.WantError(t, err, weft.ErrLimit, "nesting limit")
}

func TestRunawayRecursionHasAShortTrace(t *testing.T) {
	_, err := wefttest.Load(t, "a.stof", "fn f() { self.f(); }").Call(t.Context(), "f")
	if e := wefttest.WantError(t, err, weft.ErrLimit, "call depth"); len(e.Stack) != 1 || e.Stack[0].Repeats < 9000 {
		t.Errorf("the stack is %v", e.Stack)
	}
}

func TestMemoryBombsAreRefused(t *testing.T) {
	aliases := "a0: &a0 [x, x, x, x, x, x]\n"
	for i := 1; i <= 12; i++ {
		aliases += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 6))
	}
	for _, c := range [][2]string{
		{"a.yaml", aliases},
		{"a.stof", `#[init] fn f() { let s = "ab"; while (true) { try { s += s; } catch {} } }`},
		{"a.stof", `#[init] fn f() { let s = "ab"; while (true) s = [s, s, s].join(s); }`},
		{"a.stof", "a: 0..4000000000"},
	} {
		_, err := wefttest.TryLoad(t, c[0], c[1], weft.WithLimits(weft.Limits{Memory: 4 << 20}))
		wefttest.WantError(t, err, weft.ErrLimit, c[0]+":", "memory limit")
	}
}

func TestCyclesNameTheirPath(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", `// stof: current
		ring: [1]
		#[init] fn tie() { self.ring.push_back(self.ring); }
		fn print() { pln(self.ring); }
		fn compare() -> bool { const other = [1]; other.push_back(other); self.ring == other }
		fn take(v: unknown) {}`)
	_, err := doc.Export("json")
	wefttest.WantError(t, err, weft.ErrRuntime, "ring[1]")
	for _, function := range []string{"print", "compare"} {
		_, err = doc.Call(t.Context(), function)
		wefttest.WantError(t, err, weft.ErrRuntime, "cycle at [1]")
	}
	type node struct{ Next *node }
	ring, table, list := &node{}, map[string]any{}, []any{nil}
	ring.Next, table["a"], list[0] = &node{ring}, []any{table}, list
	var pointer any
	pointer = &pointer
	for path, v := range map[string]any{"Next.Next": ring, "a[0]": table, "[0]": list, "the top level": pointer} {
		_, err = doc.Call(t.Context(), "take", v)
		if e := wefttest.WantError(t, err, weft.ErrRuntime, "argument 1", "itself"); e.Path != path {
			t.Errorf("the path is %q, want %q", e.Path, path)
		}
	}
}

func TestImportCycleListsItsChain(t *testing.T) {
	files := fstest.MapFS{"a.stof": {Data: []byte("import 'b.stof';")}, "b.stof": {Data: []byte("import './sub/../a.stof';")}}
	err := weft.UnmarshalFile(t.Context(), "a.stof", new(any), weft.WithFS(files))
	wefttest.WantError(t, err, weft.ErrRuntime, "b.stof:1:", "a.stof imports b.stof imports a.stof")
}

func TestNothingIsReachableWithoutAGrant(t *testing.T) {
	outside := t.TempDir()
	inside := filepath.Join(outside, "inside")
	name := filepath.Join(inside, "a.stof")
	wefttest.Check(t, os.Mkdir(inside, 0o700))
	wefttest.Check(t, os.WriteFile(filepath.Join(outside, "outside.json"), []byte(`{"secret": 1}`), 0o600))
	wefttest.Check(t, os.WriteFile(filepath.Join(inside, "near.json"), []byte(`{"near": 1}`), 0o600))
	wefttest.Check(t, os.WriteFile(name, []byte("import './near.json';"), 0o600))

	wefttest.WantError(t, weft.UnmarshalFile(t.Context(), name, new(any)), weft.ErrRefused, "weft.AllowRead")
	wefttest.Check(t, weft.UnmarshalFile(t.Context(), name, new(any), weft.AllowRead(inside)))
	_, err := wefttest.TryLoad(t, name, "import '../outside.json';", weft.AllowRead(inside))
	wefttest.WantError(t, err, weft.ErrRefused)
	if os.Symlink("../outside.json", filepath.Join(inside, "link.json")) == nil {
		_, err = wefttest.TryLoad(t, name, "import './link.json';", weft.AllowRead(inside))
		wefttest.WantError(t, err, weft.ErrRefused)
	}

	t.Setenv("WEFT_STAGE", "beta")
	const stage = "// stof: current\nstage: env('WEFT_STAGE')"
	_, err = wefttest.TryLoad(t, "a.stof", stage)
	wefttest.WantError(t, err, weft.ErrRefused, "weft.AllowEnv")
	wefttest.WantJSON(t, wefttest.Load(t, "a.stof", stage, weft.AllowEnv("WEFT_STAGE")), `{"stage":"beta"}`)

	write := fmt.Sprintf("#[init] fn f() { fs.write(%q, 'x'); }", filepath.Join(inside, "made.txt"))
	_, err = wefttest.TryLoad(t, "a.stof", write, weft.AllowRead(inside))
	wefttest.WantError(t, err, weft.ErrRefused, "weft.AllowWrite")
	wefttest.Load(t, "a.stof", write, weft.AllowWrite(inside))
}

func TestCancellationCannotBeCaught(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", `// stof: current
		fn spin() { while (true) { try { while (true) {} } catch {} } }
		fn nap() { async { sleep(1hr); } sleep(1hr); }
		fn wait() { while (true) { try { block(); } catch {} } }
		#[init] fn grow() { let v = [1]; for (let i in 40) v = [v, v]; self.wide = v; }`,
		weft.WithLimits(weft.Limits{Steps: weft.NoLimit, Memory: weft.NoLimit}),
		weft.WithFunc("block", func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }))
	before := runtime.NumGoroutine()
	for _, function := range []string{"spin", "nap", "wait", "export"} {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		var err error
		if function == "export" {
			_, err = doc.ExportContext(ctx, "json")
		} else {
			_, err = doc.Call(ctx, function)
		}
		if cancel(); !errors.Is(new(wefttest.WantError(t, err, weft.ErrCanceled)), context.DeadlineExceeded) {
			t.Errorf("%s: the cause of %v is not the context's error", function, err)
		}
	}
	for range 100 { // a timer's goroutine may still be ending
		if runtime.NumGoroutine() <= before {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Error("a goroutine is left")
}

func TestDocumentsOfOneProgramShareNothing(t *testing.T) {
	for _, src := range []string{
		"list: [1, 2]\ninner: {n: 0}\nfn edit(n: int) { let l = self.list; l.push(n); self.list = l; self.inner.n += n; }",
		"// stof: current\nlist: [1, 2]\ninner: {n: 0}\nfn edit(n: int) { self.list.push_back(n); self.inner.n += n; }",
	} {
		program, err := weft.Compile("a.stof", []byte(src))
		wefttest.Check(t, err)
		var group sync.WaitGroup
		for n := range 16 {
			group.Go(func() {
				for range 5 {
					doc, err := program.Load(t.Context())
					if err == nil {
						_, err = doc.Call(t.Context(), "edit", n)
					}
					if err != nil || doc.Set("list[0]", n) != nil {
						t.Error("cannot edit:", err)
						return
					}
					wefttest.WantJSON(t, doc, fmt.Sprintf(`{"list":[%d,2,%[1]d],"inner":{"n":%[1]d}}`, n))
				}
			})
		}
		group.Wait()
	}
}

func TestErrorsPointAtTheirTrueFile(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "fn a() { self.b(); }\nfn b() { self.c(); }\nfn c() { let n: int = [1]; }")
	_, err := doc.Call(t.Context(), "a")
	e := wefttest.WantError(t, err, weft.ErrRuntime, "3 | fn c()", "^")
	if len(e.Stack) != 3 || e.Pos.Line != 3 || e.Stack[2] != (weft.Frame{Function: "a", Pos: weft.Position{File: "a.stof", Line: 1, Column: 15}}) {
		t.Errorf("at %v, with the stack %v", e.Pos, e.Stack)
	}
	files := fstest.MapFS{"data.json": {Data: []byte("{\n\"a\": 1,\n\"b\": 2,\n\"c\": 3,\n\"d\": 4,\n\"e\": 5 \"f\": 6\n}")}}
	_, err = wefttest.TryLoad(t, "a.stof", "import 'data.json';", weft.WithFS(files))
	wefttest.WantError(t, err, weft.ErrSyntax, "data.json:6:", "a.stof:1:")
}
