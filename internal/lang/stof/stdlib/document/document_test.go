package document_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/stdlib/document"
)

// The results of each function are tested by the documents in testdata/documents/lib at the top of the repository.
// These tests are for what needs a host: grants, output and limits.

// load loads members and then runs body as a function, and returns what that printed.
func load(tb testing.TB, options *engine.Options, edition, members, body string) (string, error) {
	tb.Helper()
	var out strings.Builder
	options.Stdout = &out
	text := "// stof: " + edition + "\n" + members + "\n#[init] fn start() { " + body + " }"
	program, err := engine.Compile(tb.Context(), options, engine.Source{Name: "test.stof", Data: []byte(text)})
	if err != nil {
		tb.Fatalf("%v\n%s", err, text)
	}
	_, err = program.Load(tb.Context(), options)
	return out.String(), err
}

func TestEveryFunctionIsDescribed(t *testing.T) {
	for _, f := range document.Functions() {
		if !strings.HasSuffix(f.Doc, ".") || strings.Contains(f.Doc, "\n") {
			t.Errorf("%s%s%s needs one line of description, and has %q", f.Classic, f.Current, f.Ase, f.Doc)
		}
	}
}

func TestFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("open", 0o777); err != nil {
		t.Fatal(err)
	}
	options := engine.NewOptions()
	options.Grants.Read, options.Grants.Write = []string{"open"}, []string{"open"}
	for _, c := range []struct{ edition, body, want, failure string }{
		{"classic", "fs.write('open/a/b.txt', 'é'); pln(fs.read('open/a/b.txt'), fs.read_blob('open/a/b.txt'));", "é, blob(2bytes)\n", ""},
		{"classic", "fs.write_blob('open/raw', [255] as blob); fs.read('open/raw');", "", "it is not UTF-8"},
		{"classic", "fs.read('open/absent');", "", "cannot read open/absent"},
		{"current", "fs.write('open/c', |104|); pln(fs.read_string('open/c'), fs.read('open/c'));", "hblob(1 bytes)\n", ""},
		{"current", "fs.write('open/absent/c', 'a');", "", "cannot write open/absent/c"},
		{"current", "fs.write('open/../closed', 'a');", "", "weft.AllowWrite"},
	} {
		got, err := load(t, options, c.edition, "", c.body)
		if got != c.want || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("%s\nprinted %q with the error %v, want %q and %q", c.body, got, err, c.want, c.failure)
		}
	}
	if text, err := os.ReadFile(filepath.Join("open", "a", "b.txt")); string(text) != "é" {
		t.Errorf("the file holds %q (%v)", text, err)
	}
	if _, err := load(t, options, "current", "", "fs.read('closed');"); err == nil || source.Flatten(err)[0].Kind != source.Refused {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestEnvironment(t *testing.T) {
	t.Setenv("WEFT_SHOWN", "yes")
	t.Setenv("WEFT_HIDDEN", "no")
	options := engine.NewOptions()
	options.Grants.Env = []string{"WEFT_SHOWN", "WEFT_UNSET"}
	got, err := load(t, options, "current", "", `
		pln([env('WEFT_SHOWN'), env('WEFT_UNSET')], env_vars());
		remove_env('WEFT_SHOWN');
		pln(env('WEFT_SHOWN'), env_vars());`)
	if want := "[\"yes\", null], {(\"WEFT_SHOWN\" -> \"yes\")}\nnull, {}\n"; got != want || err != nil {
		t.Errorf("printed %q (%v), want %q", got, err, want)
	}
	if os.Getenv("WEFT_SHOWN") != "yes" {
		t.Error("the document changed the process's environment")
	}
}

func TestDebugOutput(t *testing.T) {
	const stack = "test.stof:3:22: trace\n  in root.start\n"
	for _, c := range []struct{ edition, body, want string }{
		{"classic", "trace('a', 1);", stack + "  \"a\"\n  1\n"},
		{"current", "trace('a', 1);", stack + "  \"a\"\n"},
		{"current", "peek([1]);", stack + "  [1]\n"},
		{"current", "dbg_tracestack();", stack},
	} {
		if got, err := load(t, engine.NewOptions(), c.edition, "", c.body); got != c.want || err != nil {
			t.Errorf("%s printed %q (%v), want %q", c.body, got, err, c.want)
		}
	}
	got, err := load(t, engine.NewOptions(), "current", "box: { (b1)\n n: 1 fn f() {} }", "Obj.dbg_graph();")
	if want := "  box: -> b1\n  fn start\n  box (b1)\n    n: 1\n    fn f\n"; !strings.HasSuffix(got, want) || err != nil {
		t.Errorf("printed %q (%v), want it to end with %q", got, err, want)
	}
}

func TestRecursionIsBounded(t *testing.T) {
	for _, c := range []struct{ edition, members, body, want string }{
		{"classic", "#[run] again: self", "self.exec();", "holds itself"},
		{"current", "#[run] again: []", "self.again.push_back(self.again); self.run();", "holds itself"},
		{"classic", "#[schema] again: self", "self.schemafy(self);", "holds itself"},
		{"current", "#[schema(self)] n: 1", "self.schemafy(self);", "nesting limit"},
		{"current", "a: { n: self } b: { n: self }", "self.a.diff(self.b);", "holds itself"},
		{"classic", "cell: box([])", "self.cell.push(self.cell); new {}.deepCopyFields(self);", "holds itself"},
		{"current", "#[type] T: { #[dropped] fn again() { drop(self); } }", "drop(new T {});", "call depth limit"},
		{"classic", "#[schema(() => { while (true) {} })] n: 1", "self.schemafy(self);", "step limit"},
	} {
		options := engine.NewOptions()
		options.Limits = value.Limits{Steps: 1e6, Depth: 200}
		if _, err := load(t, options, c.edition, c.members, c.body); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s\ngot %v, want an error about %q", c.members, c.body, err, c.want)
		}
	}
}

// TestAnyCalls makes random calls on objects that earlier calls have moved, shared and dropped.
func TestAnyCalls(t *testing.T) {
	const members = `
		a: { #[schema] #[run] b: { n: 1 fn f() {} } #[schema((value: unknown): int => 2)] n: [self.b] #[run] fn f() {} }
		b: { a: { n: 'x' } #[readonly] n: 2 #[private] f: () => {} }`
	const variables = "let a = self.a; let b = self.b; let c = a.b; let f = a.f; let g = () => {}; let d = f.data();"
	operands := map[string][]string{
		"obj": {"a", "b", "c", "self", "b.a", "a.prototype()"}, "fn": {"f", "g"}, "data": {"d", "g.data()"},
		"str":  {"'n'", "'b'", "'f'", "'a'", "'b.n'", "'super.b.a'", "'self'", "'self.a.n'", "'x.y'", "''", "'json'"},
		"bool": {"true", "false"}, "": {"null", "0", "-1", "[a, b]", "(f, [])", "map(('n', 'b.m'))"},
	}
	all := []string{"obj", "fn", "data", "str", "bool", ""}
	table := stdlib.Standard()
	rapid.Check(t, func(rt *rapid.T) {
		d := rapid.SampledFrom([]edition.ID{edition.Classic, edition.V09}).Draw(rt, "edition")
		var names []string
		for _, lib := range table.Libraries(d.Choices().Vocabulary) {
			for _, name := range table.Names(d.Choices().Vocabulary, lib) {
				names = append(names, lib+"."+name)
			}
		}
		body := variables
		for range 60 {
			name := rapid.SampledFrom(names).Draw(rt, "function")
			lib, short, _ := strings.Cut(name, ".")
			var args []string
			for param := range strings.SplitSeq(table.Find(d.Choices().Vocabulary, lib, short).Params, ", ") {
				_, types, _ := strings.Cut(param, ": ")
				kind, _, _ := strings.Cut(types, " ")
				if kind == "" || operands[kind] == nil || rapid.IntRange(0, 9).Draw(rt, "stray") == 9 {
					kind = rapid.SampledFrom(all).Draw(rt, "kind")
				}
				args = append(args, rapid.SampledFrom(operands[kind]).Draw(rt, "argument"))
			}
			body += fmt.Sprintf("\ntry %s(%s); catch {}", name, strings.Join(args, ", "))
		}
		options := engine.NewOptions()
		options.Limits = value.Limits{Steps: 1e6, Memory: 1 << 20, Nesting: 50}
		if _, err := load(t, options, d.String(), members, body); err != nil && strings.Contains(err.Error(), "internal error") {
			rt.Fatalf("%v\n%s", err, body)
		}
	})
}

func BenchmarkMakeAndDrop(b *testing.B) {
	const members = "#[type] Point: { x: 0 y: 0 fn sum() -> int { self.x + self.y } }"
	b.ReportAllocs()
	if _, err := load(b, engine.NewOptions(), "current", members, fmt.Sprintf("for (const i in %d) drop(new Point { x: i });", b.N)); err != nil {
		b.Fatal(err)
	}
}
