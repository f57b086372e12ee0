package snapshot_test

import (
	"context"
	"strings"
	"sync"
	"testing"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
)

func TestDocumentsThatSaveParts(t *testing.T) {
	for _, name := range []string{"classic.stof", "current.stof"} {
		doc := load(t, newOptions(), read(t, "testdata/"+name))
		var tests []engine.Marked
		do(t, doc, func(m *vm.Machine) error { tests = doc.Marked(m, "test"); return nil })
		if len(tests) == 0 {
			t.Errorf("%s has no tests", name)
		}
		for _, test := range tests {
			if err := doc.Test(context.Background(), test).Err; err != nil {
				t.Errorf("%s: %v", test.Path, err)
			}
		}
	}
}

const ledger = `// stof: current
#[type] Entry: { float amount: 0, #[constructor] fn made() { root.made += 1; } }
made: 0
entries: []
fn add(amount: float) -> int { self.entries.push_back(new Entry { amount }); self.entries.len() }
fn total() -> float { let sum = 0; for (let e in self.entries) sum += e.amount; sum }
#[init] fn open() { self.add(1); }
`

func TestLoadChangeSaveLoad(t *testing.T) {
	for _, format := range []string{"weft", "bstf", "bstof", "stof"} {
		options := newOptions()
		doc := through(t, options, load(t, options, file("ledger.stof", ledger)), format)
		expect(t, doc, "self.add(2.5)", "2")
		doc = through(t, options, doc, format)
		expect(t, doc, "self.add(4)", "3")
		expect(t, through(t, options, doc, format), "(self.total(), self.made, typename self.entries[1])", `(7.5, 3, "Entry")`)
	}
}

func TestTheSameSourceGivesTheSameBytes(t *testing.T) {
	text := ledger + "twice: {}\ntwice: { a: ({'x': 1, 'y': 2, 3: 4}) }\nroot A {}\nroot B {}\n#[type] T: {}\n#[type] U: {}"
	for _, format := range []string{"weft", "bstf", "stof"} {
		want := export(t, load(t, newOptions(), file("a.stof", text)), format)
		for range 5 {
			if export(t, load(t, newOptions(), file("a.stof", text)), format) != want {
				t.Fatalf("two loads give different %s", format)
			}
		}
	}
}

func saved(t failer, name, text string) engine.Source {
	return file(name+".weft", export(t, load(t, newOptions(), file(name, text)), "weft"))
}

func TestSeveralFilesMergeAsTheirSourcesDo(t *testing.T) {
	const base = `{"server": {"host": "a", "port": 1, "tls": {"on": false}}, "tags": [1], "n": 1}`
	const logic = "// stof: current\nserver: { int port: 2, tls: { fn on_off() -> str { `${self.on}` } } }\nalias: self.server\ntags: [2]\n"
	const last = `{"server": {"port": "3", "tls": {"on": true}}}`
	const question = "(self.server, self.tags, self.n, self.alias == self.server, self.server.tls.on_off(), self.children().len())"
	options := newOptions()
	options.Settings = []engine.Setting{{Path: mustParse(t, "n"), Value: func(*govalue.Importer) (value.Value, error) { return value.Int(9), nil }}}
	for form := range 8 {
		sources := []engine.Source{file("base.json", base), file("logic.stof", logic), file("last.json", last)}
		for i, s := range sources {
			if form>>i&1 != 0 {
				sources[i] = saved(t, s.Name, string(s.Data))
			}
		}
		expect(t, load(t, options, sources...), question, `({"host":"a","port":3,"tls":{"on":true}}, [2], 9, true, "true", 1)`)
	}
}

func TestOnlyWhatWasLoadedIsFoundByName(t *testing.T) {
	doc := load(t, newOptions(), file("a.stof", "// stof: current\nouter: {}\nfn find() -> obj { inner }"))
	expect(t, doc, "self.find()", "null")
	if err := doc.Merge(t.Context(), saved(t, "b.json", `{"outer": {"inner": {"n": 1}}}`)); err != nil {
		t.Fatal(err)
	}
	expect(t, doc, "self.find() == self.outer.inner && self.find().path() == 'root.outer.inner'", "true")
}

func TestASettingTakesTheDeclaredType(t *testing.T) {
	options := newOptions()
	options.Settings = []engine.Setting{{Path: mustParse(t, "db.wait"), Value: func(*govalue.Importer) (value.Value, error) { return value.Int(5), nil }}}
	expect(t, load(t, options, saved(t, "a.stof", "// stof: current\ndb: { s wait: 1s, n: 1 }")), "(self.db.wait, self.db.n)", "(5s, 1)")
}

func TestADocumentThatIsOneValue(t *testing.T) {
	for _, format := range []string{"weft", "stof"} {
		for _, text := range []string{`[1,{"a":[]}]`, `"x"`, `-1.5`, `null`} {
			if got := export(t, through(t, newOptions(), load(t, newOptions(), file("a.json", text)), format), "json"); got != text {
				t.Errorf("%s through %s is %s", text, format, got)
			}
		}
	}
	expect(t, load(t, newOptions(), saved(t, "a.json", "[1]"), file("b.stof", "n: 1")), "self.at('a.json')", "[1]")
}

func TestWhatCannotBeStoredIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"jobs: { running: [1, async 2] }":                            "jobs.running[1]: it is a promise",
		"rows: [{}, { m: ({'k': async 2}) }]":                        "rows[1].m.k: it is a promise",
		"k: [2]\ns: ({[1], self.k})\nx: self.k.replace(0, 1)":        "s: two of its keys have become equal",
		"fn f() -> fn { await async { return this; } }\nx: self.f()": "x: it is the body of a task",
	} {
		doc := load(t, newOptions(), file("a.stof", "// stof: current\n"+text))
		for _, format := range []string{"weft", "stof"} {
			if data, err := tryExport(doc, format); data != "" {
				t.Errorf("%s left output behind", text)
			} else {
				expectError(t, err, "cannot store "+want)
			}
		}
	}
}

func TestAsdaKeepsItsState(t *testing.T) {
	const module = `let count = 0
let seen = new Array[Str]()
export func note(Str text) -> Str:
    count = count + 1
    seen.push(text)
    return "{count} {seen.get(0)} {seen.get_length()}"
`
	doc := load(t, newOptions(), file("m.asda", module))
	for i, format := range []string{"weft", "stof", "weft"} {
		expect(t, doc, "self.note('a')", []string{"1 a 1", "2 a 2", "3 a 3"}[i])
		doc = through(t, newOptions(), doc, format)
	}
	_, err := tryEval(doc, "self.note(1)")
	expectError(t, err, "must be Str")

	const hidden = `func one() -> Int:
    return 1
func two() -> Int:
    return 2
let step = one
export func tick() -> Int:
    let n = step()
    step = two
    return n
`
	doc = through(t, newOptions(), load(t, newOptions(), file("m.asda", hidden)), "weft")
	expect(t, doc, "self.tick()", "1")
	_, err = tryExport(doc, "weft")
	expectError(t, err, "cannot store tick: it uses a generator, or state")
}

func TestASavedProgramRunsOnlyWhenAskedTo(t *testing.T) {
	var printed strings.Builder
	options := newOptions()
	options.Stdout = &printed
	doc := through(t, options, load(t, options, saved(t, "m.asda", "print(\"hello\")\n")), "weft")
	if printed.Len() > 0 {
		t.Errorf("loading printed %q", printed.String())
	}
	if count, err := doc.Run(t.Context(), "main"); count != 1 || err != nil || printed.String() != "hello\n" {
		t.Errorf("it ran %d things (%v), and printed %q", count, err, printed.String())
	}
}

func TestClonesCompileAFunctionSideBySide(t *testing.T) {
	doc := load(t, newOptions(), saved(t, "ledger.stof", ledger))
	var running sync.WaitGroup
	for range 8 {
		running.Go(func() {
			clone, err := doc.Clone(context.Background())
			got := ""
			if err == nil {
				got, err = tryEval(clone, "self.add(2) + self.total()")
			}
			if got != "5" {
				t.Errorf("got %s (%v)", got, err)
			}
		})
	}
	running.Wait()
}

func TestATreeOfAnyDepth(t *testing.T) {
	const depth = 20_000
	doc := load(t, newOptions(), file("a.stof", ""))
	do(t, doc, func(m *vm.Machine) error {
		for o, i := m.Main(), 0; i < depth; i++ {
			o = o.NewMember(&m.Heap, "next")
		}
		return nil
	})
	for _, format := range []string{"weft", "stof"} {
		expect(t, through(t, newOptions(), doc, format), "{ let n = 0; for (let o = self.next; o != null; o = o.at('next')) n += 1; return n; }", "20000")
	}
}

func TestLimitsHold(t *testing.T) {
	big := saved(t, "a.json", "["+strings.Repeat(`{"a": 1},`, 50_000)+"{}]")
	for limits, want := range map[value.Limits]string{{Memory: 2 << 20}: "memory limit", {Steps: 20_000}: "step limit"} {
		options := newOptions()
		options.Limits = limits
		_, err := tryLoad(options, big)
		expectError(t, err, want)
	}
	options := newOptions()
	options.Limits.Nesting = 20
	_, err := tryLoad(options, saved(t, "a.json", strings.Repeat("[", 30)+strings.Repeat("]", 30)))
	expectError(t, err, "nesting limit")

	// What is shared is stored once, however many ways lead to it.
	doc := load(t, newOptions(), file("a.stof", ""))
	expect(t, doc, "{ let v = [1]; for (let i in 60) v = [v, v]; self.v = v; return v.len(); }", "2")
	for format, most := range map[string]int{"weft": 1000, "stof": 1 << 20} {
		if size := len(export(t, doc, format)); size > most {
			t.Errorf("%s takes %d bytes", format, size)
		}
	}
}

func mustParse(t *testing.T, text string) path.Path {
	t.Helper()
	p, err := path.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}
