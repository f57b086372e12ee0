package weft_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

var everyEdition = []weft.Edition{weft.Classic, weft.Current, weft.V011, weft.Strict}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compile(t *testing.T, src string, options ...weft.Option) *weft.Program {
	t.Helper()
	program, err := weft.Compile("rules.stof", []byte(src), options...)
	must(t, err)
	return program
}

func export(t *testing.T, doc *weft.Document, format string) string {
	t.Helper()
	text, err := doc.Export(format)
	must(t, err)
	return string(text)
}

func wantEval(t *testing.T, doc *weft.Document, expression, want string) {
	t.Helper()
	if got, err := doc.Eval(t.Context(), expression); err != nil || got.String() != want {
		t.Errorf("%s: got %v, %v; want %s", expression, got, err, want)
	}
}

func textFile(name, text string) weft.File { return weft.File{Name: name, Data: []byte(text)} }

func TestCheck(t *testing.T) {
	called := false
	rate := weft.WithFunc("rate", func(country string, seats int) float64 { called = true; return 1 })
	for src, want := range map[string]string{
		"limit: rate('nl', 2)\nfn f(n: int) -> float { rate('de', n) * self.limit }": "",
		"fn f() -> float { rat('de', 1) }":                                           "2:19: ",
		"fn f() -> float { rate('de') }":                                             "2:19: ",
		"fn f() -> float { rate('de', 'two') }":                                      "2:30: ",
		"limit: 1\nfn f() -> int { self.limt }":                                      "3:22: ",
		"fn f( {":                                                                    "2:7: ",
	} {
		findings := weft.Check(t.Context(), []weft.File{textFile("a.stof", "// stof: strict\n"+src)}, rate)
		if want == "" && len(findings) > 0 || want != "" && (len(findings) != 1 || findings[0].Kind == weft.Warning || !strings.HasPrefix(findings[0].Error(), "a.stof:"+want)) {
			t.Errorf("%s: got %v, want %q", src, findings, want)
		}
	}
	if called {
		t.Error("a host function ran")
	}
	findings := weft.Check(t.Context(), []weft.File{textFile("a.json", `{"a": 1, "a": 2}`)})
	if len(findings) != 1 || !errors.Is(findings[0], weft.Warning) {
		t.Errorf("got %v", findings)
	}
	findings = weft.Check(t.Context(), []weft.File{textFile("a.stof", strings.Repeat("a: 1 + 1\n", 1e4))}, weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	if len(findings) != 1 || !errors.Is(findings[0], weft.ErrLimit) {
		t.Errorf("got %v", findings)
	}
}

func TestSweep(t *testing.T) {
	const src = "kept: null\nfn make(n: int) -> obj { let o = new { n: n, inner: new { text: 'x' } }; if (n == 7) { self.kept = o; } return o; }"
	small := weft.WithLimits(weft.Limits{Memory: 2 << 20})
	for _, edition := range everyEdition {
		doc := mustLoad(src, weft.WithEdition(edition), small, weft.WithSweep())
		for i := range 20_000 {
			_, err := doc.Call(t.Context(), "make", i)
			must(t, err)
		}
		for i := range 3000 {
			must(t, doc.Merge(t.Context(), textFile("m.json", fmt.Sprintf(`{"rows": [{"a": %d}, {"b": {"c": "%0200d"}}]}`, i, i))))
		}
		wantEval(t, doc, "self.kept.inner.text", "x")
		if held := doc.Stats().Memory; held > 100<<10 {
			t.Errorf("%s holds %d bytes", edition, held)
		}
	}
	doc := mustLoad(src, weft.WithEdition(weft.Current), small)
	var err error
	for i := 0; err == nil; i++ {
		_, err = doc.Call(t.Context(), "make", i)
	}
	wefttest.WantError(t, err, weft.ErrLimit, "objects that nothing refers to, most of them under root; weft.WithSweep()")
}

func TestFunctions(t *testing.T) {
	doc := mustLoad(`// stof: 0.11
/// Prices an order.
#[route('/quote')]
fn quote(order: obj, rush: bool = false) -> float { 1.5 }
#[private]
fn hidden() {}
"a.b": { fn f() -> int { 1 } }
rows: [{ fn f() -> int { 2 } }]
twice: (): int => 3
#[type]
Order: { api: { fn f() -> int { 4 } } fn total() -> int { 5 } }
Order first: {}
root Other { fn f() -> int { 6 } }`)
	var paths []string
	for _, f := range doc.Functions() {
		paths = append(paths, f.Path)
		args := []any{map[string]any{}}[:min(len(f.Params), 1)]
		if _, err := doc.Call(t.Context(), f.Path, args...); err != nil {
			t.Error(err)
		}
	}
	if got, want := strings.Join(paths, " "), `quote ["a.b"].f rows[0].f twice <Order>.total <Order>.api.f first.api.f Other.f`; got != want {
		t.Errorf("got %s", got)
	}
	quote := doc.Functions()[0]
	params := []weft.Param{{Name: "order", Type: "obj"}, {Name: "rush", Type: "bool", Optional: true}}
	if !reflect.DeepEqual(quote.Params, params) || quote.Result != "float" || quote.Doc != "Prices an order." || quote.Attributes["route"].String() != "/quote" || quote.Pos.Line != 4 {
		t.Errorf("got %+v", quote)
	}
}

func TestStats(t *testing.T) {
	doc := mustLoad("// stof: strict\nxs: []\nfn fill(n: int) { for (let i = 0; i < n; i += 1) self.xs.push_back(i); }")
	outcome(t, doc, "fill", 10)
	few := doc.Stats()
	outcome(t, doc, "fill", 10_000)
	_, err := doc.Get("xs[0]")
	must(t, err)
	if many := doc.Stats(); few.Steps < 10 || many.Steps < 10_000 || many.Steps < 10*few.Steps || many.Memory < few.Memory+10_000*16 {
		t.Errorf("got %+v, and then %+v", few, many)
	}
}

func TestRemove(t *testing.T) {
	doc := mustLoad("// stof: 0.11\na: { b: 1, c: { d: 2 } }\nlink: self.a\nxs: [1, 2, 3]\nm: map(('k', 1), ('l', 2))\nconst fixed: 1\nfn f() {}")
	for _, path := range []string{"link", "a.c", "xs[1]", "m.k", "f"} {
		must(t, doc.Remove(path))
	}
	if got := export(t, doc, "json"); got != `{"a":{"b":1},"xs":[1,3],"m":{"l":2},"fixed":1}` || len(doc.Functions()) != 0 {
		t.Error(got)
	}
	wefttest.WantError(t, doc.Remove("a.c"), weft.ErrNotFound, "there is no a.c")
	wefttest.WantError(t, doc.Remove("fixed"), weft.ErrRuntime, "read-only")
	wefttest.WantError(t, doc.Remove(""), weft.ErrRuntime, "empty")
	list := mustLoad("[1, [2, 3]]")
	must(t, list.Remove("[0]"))
	must(t, list.Remove("0.1"))
	if got := export(t, list, "json"); got != "[[2]]" {
		t.Error(got)
	}
}

func TestAtomically(t *testing.T) {
	const src = `n: 1, state: { seen: [1], old: { a: 1 } }
fn change() { self.n += 1; self.state.seen = self.state.seen + [2]; self.state.old = new { b: 2 }; }
fn spin() { self.change(); while (true) {} }`
	for _, edition := range everyEdition {
		program := compile(t, src, weft.WithEdition(edition), weft.WithLimits(weft.Limits{Steps: 1e5}))
		for range 3 { // the third load is a lazy copy
			doc, err := program.Load(t.Context())
			must(t, err)
			const before = `{"n":1,"state":{"seen":[1],"old":{"a":1}}}`
			err = doc.Atomically(func() error {
				must(t, doc.Set("added.deep", 1))
				must(t, doc.Merge(t.Context(), textFile("m.stof", "fn extra() {}")))
				must(t, doc.Remove("state.old"))
				must(t, doc.Set("state.old", map[string]any{}))
				_, err := doc.Call(t.Context(), "spin")
				return err
			})
			wefttest.WantError(t, err, weft.ErrLimit, "step limit")
			func() {
				defer func() { _ = recover() }()
				_ = doc.Atomically(func() error {
					outcome(t, doc, "change")
					must(t, doc.Reload(t.Context(), compile(t, "other: 1")))
					panic("stop")
				})
			}()
			if got := export(t, doc, "json"); got != before || len(doc.Functions()) != 2 {
				t.Errorf("%s: got %s", edition, got)
			}
			must(t, doc.Atomically(func() error {
				outcome(t, doc, "change")
				_ = doc.Atomically(func() error { return errors.Join(doc.Set("n", 9), errors.New("undo")) })
				return nil
			}))
			wantEval(t, doc, "self.n", "2")
		}
	}
}

func TestReload(t *testing.T) {
	const old = `
#[type] Visit: { str who: '', fn hello() -> str { 'old' } }
limits: { most: 1 }
state: { wait: 90s, tags: set('a'), pair: (1, 2), by: map((1, 'x')), price: 1.50dec, version: 1.2.3, visits: [], rules: super.limits, fn size() -> int { 1 } }
fn visit() { self.state.visits.push_back(new Visit { who: 'Ada' }); self.state.tags.insert('b'); }
fn gone() {}`
	const next = `
#[type] Visit: { str who: '', int count: 7, fn hello() -> str { 'new ' + self.who } }
limits: { most: 2 }
state: { wait: 0s, fresh: true, fn size() -> int { 2 } }
int extra: 5`
	for _, edition := range everyEdition[1:] {
		doc, err := compile(t, old, weft.WithEdition(edition)).Load(t.Context(), weft.WithLimits(weft.Limits{Steps: 1e5}))
		must(t, err)
		outcome(t, doc, "visit")
		before := export(t, doc, "json")
		program := compile(t, next, weft.WithEdition(edition))
		wefttest.WantError(t, doc.Reload(t.Context(), program, "state", "stat"), weft.ErrNotFound, "cannot keep stat")
		wefttest.WantError(t, doc.Reload(t.Context(), compile(t, "state: {}", weft.WithEdition(edition)), "state"), weft.ErrRuntime, "no type Visit")
		if got := export(t, doc, "json"); got != before {
			t.Errorf("a failed reload left %s", got)
		}
		must(t, doc.Reload(t.Context(), program, "state", "extra"))
		wantEval(t, doc, "self.state.wait", "90s")
		wantEval(t, doc, "[typeof self.state.tags, typeof self.state.by, typeof self.state.price, typeof self.state.version, self.state.tags.len()]", `["set","map","dec","ver",2]`)
		wantEval(t, doc, "[self.state.visits[0].hello(), self.state.visits[0].count, self.state.size(), self.state.rules.most, self.extra]", `["new Ada",7,2,2,5]`)
		_, err = doc.Call(t.Context(), "gone")
		wefttest.WantError(t, err, weft.ErrNotFound, "gone")
		_, err = doc.Eval(t.Context(), "range(1000000).map(n => n).len()")
		wefttest.WantError(t, err, weft.ErrLimit, "100000 steps")
	}
}

func TestReloadKeepsBoxesPromptsAndOwnFunctions(t *testing.T) {
	doc := mustLoad("type P { x: int; }\nb: box([1])\nstate: { same: super.b }\nP p: { x: 2 }")
	must(t, doc.Reload(t.Context(), compile(t, "type P { x: int; }\nP p: { x: 0, fn f(): int { return self.x; } }"), "b", "state", "p"))
	wantEval(t, doc, "[isBoxed(self.b), isBoxed(self.state.same), self.p.f()]", "[true,true,2]")

	doc = mustLoad("// stof: 0.11\np: prompt('a', 'tag', prompt('b'))\nstate: { f: () => 1 }")
	before, _ := doc.Eval(t.Context(), "self.p as str")
	wefttest.WantError(t, doc.Reload(t.Context(), compile(t, ""), "state"), weft.ErrRuntime, "which is no data")
	must(t, doc.Reload(t.Context(), compile(t, "// stof: 0.11"), "p"))
	wantEval(t, doc, "self.p as str", before.String())
}

func TestAsyncFunctions(t *testing.T) {
	const tasks = 200
	var running, most atomic.Int32
	full := make(chan struct{})
	var fill sync.Once
	lookup := weft.WithAsyncFunc("lookup", func(ctx context.Context, n int) (int, error) {
		now := running.Add(1)
		defer running.Add(-1)
		if now > most.Load() {
			most.Store(now)
		}
		if now == 64 {
			fill.Do(func() { close(full) })
		}
		select {
		case <-full: // only calls that overlap get here
		case <-ctx.Done():
			return 0, ctx.Err()
		}
		if n < 0 {
			return 0, errors.New("no such row")
		}
		return 2 * n, nil
	})
	const src = `// stof: 0.11
async fn one(n: int) -> int { lookup(n) }
fn all(n: int) -> int { (await range(n).map(i => self.one(i))).sum() }
fn caught() -> str { try lookup(-1); catch (e, text) return text; 'none' }`
	doc := mustLoad(src, lookup)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := doc.Call(ctx, "all", 3)
	wefttest.WantError(t, err, weft.ErrCanceled, "")
	if running.Load() != 0 {
		t.Error("a function outlived its call")
	}
	if got := outcome(t, doc, "all", tasks); got != fmt.Sprint(tasks*(tasks-1)) || most.Load() > 64 {
		t.Errorf("got %s, with %d at once", got, most.Load())
	}
	if got := outcome(t, doc, "caught"); !strings.Contains(got, "no such row") {
		t.Error(got)
	}
	if got := outcome(t, mustLoad("n: lookup(4)\nfn f(): int { return lookup(self.n); }", lookup), "f"); got != "16" {
		t.Error(got)
	}
}

const ledger = `// stof: %s
fee: %d
state: { accounts: {}, log: [] }
fn pay(who: str, amount: int) -> obj {
    self.state.accounts.set(who, (self.state.accounts.get(who) ?? 0) + amount + self.fee);
    self.state.log.push_back(new { who: who });
    if (self.state.log.len() > 20) self.state.log.pop_front();
    if (amount %% 5 == 0) throw('refused');
    while (amount %% 97 == 1) {}
    return new { balance: self.state.accounts.get(who) };
}`

// tenant is a document with the model of its state.
type tenant struct {
	sync.Mutex
	doc      *weft.Document
	fee      int
	accounts map[string]int
}

func ledgers(t *testing.T) (programs []*weft.Program) {
	for fee, edition := range []string{"current", "0.11", "strict"} {
		programs = append(programs, compile(t, fmt.Sprintf(ledger, edition, fee), weft.WithSweep(), weft.WithLimits(weft.Limits{Steps: 5000, Memory: 8 << 20})))
	}
	return programs
}

func newTenant(t *testing.T, program *weft.Program) *tenant {
	doc, err := program.Load(t.Context())
	must(t, err)
	return &tenant{doc: doc, accounts: make(map[string]int)}
}

// act does one random thing to the document and to the model.
func (n *tenant) act(ctx context.Context, random *rand.Rand, programs []*weft.Program, reloadOneIn int) error {
	n.Lock()
	defer n.Unlock()
	who, amount := fmt.Sprint("user", random.IntN(50)), random.IntN(1000)
	if random.IntN(reloadOneIn) == 0 {
		n.fee = random.IntN(len(programs))
		return n.doc.Reload(ctx, programs[n.fee], "state")
	}
	if _, has := n.accounts[who]; has && random.IntN(20) == 0 {
		delete(n.accounts, who)
		return n.doc.Remove("state.accounts." + who)
	}
	err := n.doc.Atomically(func() error {
		_, err := n.doc.Call(ctx, "pay", who, amount)
		return err
	})
	if mustFail := amount%5 == 0 || amount%97 == 1; mustFail != (err != nil) {
		return fmt.Errorf("paying %d gave the error %w", amount, err)
	}
	if err == nil {
		n.accounts[who] += amount + n.fee
	}
	return nil
}

func (n *tenant) verify(t *testing.T) {
	t.Helper()
	got := make(map[string]int)
	v, err := n.doc.Get("state.accounts")
	must(t, errors.Join(err, v.Decode(&got)))
	if !maps.Equal(got, n.accounts) {
		t.Errorf("got %v, want %v", got, n.accounts)
	}
}

func TestManyGoroutinesMatchAModel(t *testing.T) {
	programs := ledgers(t)
	tenants := []*tenant{newTenant(t, programs[0]), newTenant(t, programs[0]), newTenant(t, programs[0]), newTenant(t, programs[0])}
	var all sync.WaitGroup
	for seed := range uint64(16) {
		all.Go(func() {
			random := rand.New(rand.NewPCG(seed, 1))
			for range 300 {
				if err := tenants[random.IntN(len(tenants))].act(t.Context(), random, programs, 25); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	all.Wait()
	for _, n := range tenants {
		n.verify(t)
	}
}

var soakCalls = flag.Int("soak", 20_000, "how many calls TestSoak makes")

func TestSoak(t *testing.T) {
	programs, random := ledgers(t), rand.New(rand.NewPCG(1, 2))
	n := newTenant(t, programs[0])
	var first int64
	for round := range 10 {
		for range *soakCalls / 10 {
			must(t, n.act(t.Context(), random, programs, *soakCalls/20))
		}
		n.verify(t)
		runtime.GC()
		var process runtime.MemStats
		runtime.ReadMemStats(&process)
		held := n.doc.Stats().Memory
		t.Logf("after %d calls the document holds %d bytes, and Go's heap %d", (round+1)**soakCalls/10, held, process.HeapAlloc)
		if round == 0 {
			first = held
		} else if held > 2*first {
			t.Fatalf("memory grew from %d to %d bytes", first, held)
		}
	}
}

func TestOptionsThatDoNotApplyAreReported(t *testing.T) {
	var warnings []string
	listen := weft.WithWarnings(func(e *weft.Error) { warnings = append(warnings, e.Message) })
	want := func(part string) {
		t.Helper()
		if got := strings.Join(warnings, "\n"); !strings.Contains(got, part) || len(warnings) != min(len(part), 1) {
			t.Errorf("got %q, want %q", got, part)
		}
		warnings = nil
	}
	shared := []weft.Option{weft.WithLimits(weft.Limits{Steps: 1000}), listen, weft.WithOutput(new(strings.Builder))}
	program := compile(t, "a: 1", shared...)
	doc, err := program.Load(t.Context())
	must(t, err)
	_, err = doc.Export("json", shared...)
	must(t, err)
	want("")
	_, err = program.Load(t.Context(), weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	must(t, err)
	want("raises the limit Steps from 1000")
	_, err = program.Load(t.Context(), weft.WithEdition(weft.Strict))
	must(t, err)
	want("too late")
	compile(t, "a: 1", weft.DisallowUnknownFields(), listen)
	want("weft.DisallowUnknownFields does not apply to Compile")
	_, err = doc.Export("json", weft.WithValue("a", 2))
	must(t, err)
	want("weft.WithValue does not apply to Export")
	shout := func(name string) weft.Option {
		return weft.WithFormat(weft.Format{Name: name, Encode: func(v weft.Value) ([]byte, error) { return []byte(strings.ToUpper(v.String())), nil }})
	}
	if text, err := doc.Export("shout", shout("shout")); string(text) != `{"A":1}` {
		t.Errorf("got %s, %v", text, err)
	}
	want("")
	if text, err := doc.Export("json", shout("json")); string(text) != `{"a":1}` {
		t.Errorf("got %s, %v", text, err)
	}
	want("cannot replace json")
}
