package weft_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

func TestGetAndSet(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", `// stof: current
		seconds timeout: 5s
		const name: 'shop'
		hosts: [{port: 1}, {port: 2}]
		table: map(('k', [1]))`)
	for path, v := range map[string]any{"timeout": 2 * time.Minute, "hosts[1].port": 9, "hosts[0]": []int{3}, "table.k[0]": true, `labels["a.b"].c`: nil} {
		wefttest.Check(t, doc.Set(path, v))
	}
	wefttest.WantJSON(t, doc, `{"timeout":120,"name":"shop","hosts":[[3],{"port":9}],"table":{"k":[true]},"labels":{"a.b":{"c":null}}}`)
	v, err := doc.Get("hosts[1].port")
	wefttest.Check(t, err)
	wefttest.WantText(t, v, "9")

	_, err = doc.Get("host")
	wefttest.WantError(t, err, weft.ErrNotFound, "did you mean `hosts`")
	_, err = doc.Get("hosts[2]")
	wefttest.WantError(t, err, weft.ErrNotFound, "hosts[2]")
	_, err = doc.Get("hosts[x]")
	wefttest.WantError(t, err, weft.ErrRuntime, "not a path")
	wefttest.WantError(t, doc.Set("name", "other"), weft.ErrRuntime, "const")
	wefttest.WantError(t, doc.Set("name.first", 1), weft.ErrNotFound, "name is str")
	wefttest.WantError(t, doc.Set("timeout", []int{1}), weft.ErrRuntime, "cannot cast")
	wefttest.WantError(t, doc.Set("", 1), weft.ErrRuntime)

	bare := wefttest.Load(t, "a.json", "[1, 2]")
	wefttest.Check(t, bare.Set("[1]", 3))
	wefttest.WantJSON(t, bare, "[1,3]")
}

func TestSettingAgainKeepsNoGarbage(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "fn count(): int { return self.children().len(); }", weft.WithLimits(weft.Limits{Memory: 256 << 10}))
	for i := range 3000 {
		wefttest.Check(t, errors.Join(doc.Set("one", map[string]int{"n": i}), doc.Set("many", []map[string]int{{"n": i}})))
	}
	wefttest.WantText(t, wefttest.Call(t, doc, "count"), "2")
}

func TestMergeCloneAndTravel(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "db: {port: 1}\nfn port(): int { return self.db.port; }")
	wefttest.WantText(t, wefttest.Call(t, doc, "port"), "1")
	clone, err := doc.Clone(t.Context())
	wefttest.Check(t, err)
	wefttest.Check(t, doc.Merge(t.Context(), weft.File{Name: "b.toml", Data: []byte("db.host = 'h'")},
		weft.File{Name: "c", Language: "stof", Data: []byte("fn port(): int { return self.db.port + 1; }")}))
	wefttest.WantJSON(t, doc, `{"db":{"port":1,"host":"h"}}`)
	wefttest.WantText(t, wefttest.Call(t, doc, "port"), "2")
	wefttest.WantText(t, wefttest.Call(t, clone, "port"), "1")

	wefttest.Check(t, doc.Set("db.port", 900))
	for _, format := range []string{"weft", "stof"} {
		data, err := doc.Export(format)
		wefttest.Check(t, err)
		wefttest.WantText(t, wefttest.Call(t, wefttest.Load(t, "a."+format, string(data)), "port"), "901")
	}
}

func TestCallAcrossLanguages(t *testing.T) {
	doc := wefttest.Load(t, "a.asda", "export func second(Array[Str] words) -> Str:\n    return words.get(1)\n")
	wefttest.WantText(t, wefttest.Call(t, doc, "second", []string{"a", "b"}), "b")
	doc = wefttest.Load(t, "a.stof", "// stof: current\nasync fn late() -> int { sleep(1ms); 7 }\nfn early() -> unknown { self.late() }")
	wefttest.WantText(t, wefttest.Call(t, doc, "late"), "7")
	wefttest.WantText(t, wefttest.Call(t, doc, "early"), "7")
}

func TestCallAllocatesAtMostOnce(t *testing.T) {
	doc, request := wefttest.Load(t, "a.stof", rule), orderMap()
	if n := testing.AllocsPerRun(100, func() { _, _ = doc.Call(context.Background(), "permit", request) }); n > 1 {
		t.Errorf("%v allocations", n)
	}
}

// However a function keeps its argument, later calls must not reuse that memory.
func TestKeptArgumentsStayIntact(t *testing.T) {
	const classic, current = "// stof: classic\n", "// stof: current\n"
	for _, src := range []string{
		classic + "kept: 0\nfn f(r: obj) { if (r.keep) self.kept = r; }",
		classic + "kept: 0\nfn put(r: obj) { self.kept = r; }\nfn pass(r: obj) { if (r.keep) self.put(r); }\nfn f(r: obj) { self.pass(r); }",
		classic + "kept: 0\nfn f(r: obj) { if (r.keep) self.set('kept', r); }",
		classic + "kept: box(0)\nfn f(r: obj) { if (r.keep) { let b = self.kept; b = r; } }",
		current + "kept: []\nfn f(r: obj) { if (r.keep) self.kept.push_back(r); }",
		current + "kept: []\nfn f(r: obj) { if (r.keep) self.kept.push_front(r.tags); }",
		current + "kept: map()\nfn f(r: obj) { if (r.keep) self.kept.insert(1, r); }",
		current + "kept: [0]\nfn f(r: obj) { if (r.keep) { let item = &self.kept[0]; item = r; } }",
		current + "kept: []\nfn f(r: obj) { if (r.keep) { let all = self.kept; all += [r]; } }",
	} {
		doc := wefttest.Load(t, "a.stof", src)
		for i := range 12 {
			wefttest.Call(t, doc, "f", map[string]any{"keep": i%3 == 2, "tags": []string{fmt.Sprint("tag", i)}})
			if kept, _ := doc.Get("kept"); i >= 2 && !strings.Contains(kept.String(), fmt.Sprintf(`"tag%d"`, i-(i+1)%3)) {
				t.Fatalf("after call %d of\n%s\nit holds %s", i, src, kept)
			}
		}
	}
}

func TestACallFromAHostFunctionLeavesTheOuterArgumentAlone(t *testing.T) {
	var doc *weft.Document
	doc = wefttest.Load(t, "a.stof", "fn id(r: obj): int { return r.id; }\nfn outer(r: obj): int { inner(); return r.id; }",
		weft.WithFunc("inner", func() { wefttest.Call(t, doc, "id", map[string]any{"id": -1}) }))
	for i := range 4 {
		wefttest.Call(t, doc, "id", map[string]any{"id": 0})
		wefttest.WantText(t, wefttest.Call(t, doc, "outer", map[string]any{"id": i}), fmt.Sprint(i))
	}
}

func TestARepeatedLoadCostsOnlyWhatIsUsed(t *testing.T) {
	allocations := func(size int) float64 {
		var src strings.Builder
		src.WriteString("// stof: current\nfn f() -> int { Num.abs(self.small.n) }\nsmall: { n: -1 }\nlarge: {\n")
		for i := range size {
			fmt.Fprintf(&src, "row%d: { tags: [%[1]d] fn g() {} }\n", i)
		}
		src.WriteString("}\n")
		for i := range size {
			fmt.Fprintf(&src, "fn unused%d() {}\n", i)
		}
		program, err := weft.Compile("a.stof", []byte(src.String()))
		wefttest.Check(t, err)
		use := func() {
			doc, err := program.Load(t.Context())
			wefttest.Check(t, err)
			wefttest.WantText(t, wefttest.Call(t, doc, "f"), "1")
		}
		use()
		use()
		return testing.AllocsPerRun(5, use)
	}
	if few, many := allocations(40), allocations(400); many > few {
		t.Errorf("%v allocations, but %v when the unused part is ten times as large", few, many)
	}
}

func TestMemoryBehindAKeptArgumentIsCounted(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", `// stof: current
		kept: []
		fn f(r: obj) { let s = 'x'; for (let i in 16) s += s; r.hidden = s; self.kept.push_back(r.tags); }`,
		weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	var err error
	for i := 0; i < 200 && err == nil; i++ {
		_, err = doc.Call(t.Context(), "f", map[string]any{"tags": []int{i}})
	}
	wefttest.WantError(t, err, weft.ErrLimit)
}

func TestValuesOutliveChanges(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", `// stof: current
		data: {list: [1], text: 'a string that is long enough to be given room to grow in place'}
		fn change() { self.data.text += '!'; self.data.list.push_back(2); self.data.insert(nanoid(), 1); }`,
		weft.WithLimits(weft.Limits{Memory: 256 << 10}))
	wefttest.Call(t, doc, "change")
	v, err := doc.Get("data")
	wefttest.Check(t, err)
	want, other := v.String(), wefttest.Load(t, "b.stof", "// stof: current\nfn f(v: obj) -> obj { v.list.push_back(9); v.text += '?'; v.list.pop_back(); v }")
	var group sync.WaitGroup
	group.Go(func() {
		for range 100 {
			wefttest.WantText(t, v, want)
			if got, err := other.Call(t.Context(), "f", v); got.String() != strings.Replace(want, "!", "!?", 1) {
				t.Error(got, err)
			}
		}
	})
	for range 500 {
		wefttest.Call(t, doc, "change")
	}
	group.Wait()
}

func TestErrorKindsAndCauses(t *testing.T) {
	mine := errors.New("mine")
	doc := wefttest.Load(t, "a.stof", `// stof: current
		fn thrower() { throw(new {code: 7}); }
		fn failing() { fail(); }
		fn panicking() { explode(); }
		fn catching() -> bool { try { explode(); } catch { return true; } false }`,
		weft.WithFunc("fail", func() error { return mine }), weft.WithFunc("explode", func() { panic("boom") }))
	_, err := doc.Call(t.Context(), "thrower")
	wefttest.WantText(t, wefttest.WantError(t, err, weft.ErrThrown, "a.stof:2:").Thrown, `{"code":7}`)
	if _, err = doc.Call(t.Context(), "failing"); !errors.Is(new(wefttest.WantError(t, err, weft.ErrRuntime, "a.stof:3:")), mine) || errors.Is(err, weft.ErrThrown) {
		t.Errorf("%v does not match as it should", err)
	}
	_, err = doc.Call(t.Context(), "panicking")
	wefttest.WantError(t, err, weft.ErrRuntime, "explode: panic: boom")
	wefttest.WantText(t, wefttest.Call(t, doc, "catching"), "true")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err = doc.Call(ctx, "catching"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	_, missingImport := wefttest.TryLoad(t, "a.stof", "import 'b.json';", weft.WithFS(fstest.MapFS{}))
	for _, err := range []error{missingImport, weft.UnmarshalFile(t.Context(), "no such file.stof", new(any))} {
		if !errors.Is(new(wefttest.WantError(t, err, weft.ErrRuntime)), fs.ErrNotExist) {
			t.Errorf("%v is not fs.ErrNotExist", err)
		}
	}
	_, err = weft.Compile("a.stof", []byte("fn a() { return 1 *; }\nfn b() { return 1 +; }"))
	if e := wefttest.WantError(t, err, weft.ErrSyntax, "a.stof:1:", "a.stof:2:"); len(e.More) != 1 || e.More[0].Pos.Line != 2 {
		t.Errorf("the further errors are %v", e.More)
	}
}

func TestHostFunctions(t *testing.T) {
	var doc *weft.Document
	options := []weft.Option{
		weft.WithLibrary("Geo", map[string]any{"area": func(r struct{ W, H int }) int { return r.W * r.H }}),
		weft.WithFunc("total", func(label string, times ...time.Duration) map[string]time.Duration {
			return map[string]time.Duration{label: times[0] + times[1]}
		}),
		weft.WithFunc("again", func(ctx context.Context, v weft.Value) (weft.Value, error) { return doc.Call(ctx, "inner", v) }),
	}
	for _, src := range []string{
		"fn inner(v: obj): int { return v.n + 1; }\nfn outer(v: obj): int { return again(new {n: 1}) + v.n; }",
		"fn inner(v: obj) -> int { v.n + 1 }\nfn outer(v: obj) -> int { again(new {n: 1}) + v.n }",
	} {
		// They may also be given only when the document is loaded.
		program, err := weft.Compile("a.stof", []byte(src))
		wefttest.Check(t, err)
		doc, err = program.Load(t.Context(), options...)
		wefttest.Check(t, err)
		for range 3 {
			wefttest.WantText(t, wefttest.Call(t, doc, "outer", map[string]any{"n": 10}), "12")
		}
		for expression, want := range map[string]string{"Geo.area(new {w: 2, h: 3})": "6", "total('t', 1s, 500ms)": `{"t":1500000000}`} {
			v, err := doc.Eval(t.Context(), expression)
			wefttest.Check(t, err)
			wefttest.WantText(t, v, want)
		}
		for expression, want := range map[string]string{
			"Geo.area(new {w: 'x'})": "w of argument 1 to Geo.area", "total(null)": "it is null", "total()": "needs an argument", "Geo.aria(1)": "did you mean `area`",
		} {
			_, err = doc.Eval(t.Context(), expression)
			wefttest.WantError(t, err, weft.ErrRuntime, want)
		}
	}
}

func TestBadOptionsAreErrors(t *testing.T) {
	for want, option := range map[string]weft.Option{
		"must be a func":    weft.WithFunc("f", 1),
		"one value":         weft.WithFunc("f", func() (a, b int) { return }),
		"could not call":    weft.WithFunc("a.b", func() {}),
		"negative":          weft.WithLimits(weft.Limits{Depth: weft.NoLimit}),
		"no edition":        weft.WithEdition("new"),
		"the path is empty": weft.WithValue("", 1),
		"needs a Name":      weft.WithFormat(weft.Format{}),
		"did you mean `xml": weft.WithLanguage("xlm"),
	} {
		_, err := weft.Compile("a.stof", nil, option)
		wefttest.WantError(t, err, weft.ErrRuntime, want)
	}
}

func TestZeroLimitsAreTheDefaults(t *testing.T) {
	_, err := wefttest.TryLoad(t, "a.stof", "a: 0..100000000", weft.WithLimits(weft.Limits{Steps: weft.NoLimit}))
	wefttest.WantError(t, err, weft.ErrLimit, "256MiB")
}

func TestCustomFormat(t *testing.T) {
	words := weft.WithFormat(weft.Format{Name: "words", Extensions: []string{"words"}, Decode: func(data []byte) (any, error) {
		if len(data) == 0 {
			return nil, fs.ErrInvalid
		}
		return map[string]any{"words": strings.Fields(string(data))}, nil
	}})
	doc := wefttest.Load(t, "a.stof", "import 'b.words';", words, weft.WithFS(fstest.MapFS{"b.words": {Data: []byte("x y")}}))
	wefttest.WantJSON(t, doc, `{"words":["x","y"]}`)
	_, err := doc.Export("words")
	wefttest.WantError(t, err, weft.ErrRuntime, "read but not written")
	if _, err = wefttest.TryLoad(t, "a.words", "", words); !errors.Is(err, fs.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

// steppingClock is a second later each time that it is read, and never waits.
type steppingClock struct{ now time.Time }

func (c *steppingClock) Now() time.Time { c.now = c.now.Add(time.Second); return c.now }

func (c *steppingClock) After(time.Duration) <-chan time.Time { return time.After(0) }

func TestRunsCanBeRepeated(t *testing.T) {
	run := func() string {
		got, err := wefttest.Convert(t, "a.stof", "// stof: current\nid: nanoid()\nat: Time.now()\n#[init] fn f() { sleep(1hr); }", "json",
			weft.WithClock(&steppingClock{time.Unix(1e9, 0)}), weft.WithRandom(func() rand.Source { return rand.NewPCG(1, 2) }))
		wefttest.Check(t, err)
		return got
	}
	if first, second := run(), run(); first != second || !strings.Contains(first, "1000000001000") {
		t.Errorf("got %s, then %s", first, second)
	}
}

func TestLoadsThatReachOutsideAreRepeated(t *testing.T) {
	var out bytes.Buffer
	for _, expression := range []string{"nanoid()", "Time.now()", "next()", "pln('x')", "log_info('x')"} {
		program, err := weft.Compile("a.stof", []byte("// stof: current\nv: "+expression), weft.WithClock(new(steppingClock)), weft.WithOutput(&out),
			weft.WithFunc("next", func() { out.WriteByte('.') }), weft.WithLogger(slog.New(slog.NewTextHandler(&out, nil))))
		wefttest.Check(t, err)
		seen := make(map[string]bool)
		for range 5 {
			doc, err := program.Load(t.Context())
			wefttest.Check(t, err)
			v, _ := doc.Get("v")
			seen[v.String()+out.String()] = true
		}
		if len(seen) != 5 {
			t.Errorf("%s ran %d times in 5 loads", expression, len(seen))
		}
	}
}

func TestLoadOptionsStayWithTheirDocument(t *testing.T) {
	program, err := weft.Compile("a.stof", []byte("import 'b.json';"))
	wefttest.Check(t, err)
	for _, data := range []string{`{"n":1}`, `{"n":2}`} {
		doc, err := program.Load(t.Context(), weft.WithFS(fstest.MapFS{"b.json": {Data: []byte(data)}}))
		wefttest.Check(t, err)
		wefttest.WantJSON(t, doc, data)
	}
	_, err = program.Load(t.Context())
	wefttest.WantError(t, err, weft.ErrRefused)
}
