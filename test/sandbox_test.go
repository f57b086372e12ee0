package system_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/weft"
)

// hostile is a document of one of the tables under testdata.
type hostile struct{ name, code, text string }

func readHostile(t testing.TB, table string) (all []hostile) {
	t.Helper()
	data, err := os.ReadFile("testdata/" + table)
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range strings.Split(string(data), "\n-- ")[1:] {
		header, text, _ := strings.Cut(section, " --\n")
		name, code, _ := strings.Cut(header, " ")
		all = append(all, hostile{name, code, text})
	}
	return all
}

func (h hostile) file() weft.File {
	copies := regexp.MustCompile(`«([^×]*)×(\d+)»`)
	text := copies.ReplaceAllStringFunc(h.text, func(whole string) string {
		parts := copies.FindStringSubmatch(whole)
		n, _ := strconv.Atoi(parts[2])
		var out strings.Builder
		for i := range n {
			out.WriteString(strings.ReplaceAll(parts[1], "¤", strconv.Itoa(i)))
		}
		return out.String()
	})
	if parts := strings.Split(h.name, "."); len(parts) == 3 {
		text = "// stof: " + parts[1] + "\n" + text
	}
	return weft.File{Name: h.name, Data: []byte(text + "\n")}
}

func loadText(t testing.TB, name, text string, options ...weft.Option) *weft.Document {
	t.Helper()
	program, err := weft.Compile(name, []byte(text), options...)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := program.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

// victim loads a sound document, for a hostile one to be merged into.
func victim(t testing.TB, limits weft.Limits, turns int) *weft.Document {
	t.Helper()
	text := fmt.Sprintf("// stof: current\nturns: %d fn alive(n: int) -> str { const l = [n]; l.push_back(2); l.join('+') }", turns)
	return loadText(t, "victim.stof", text, weft.WithLimits(limits), weft.WithLogger(slog.New(slog.DiscardHandler)), weft.WithOutput(io.Discard))
}

func (h hostile) run(ctx context.Context, doc *weft.Document) error {
	if err := doc.Merge(ctx, h.file()); err != nil {
		return err
	}
	_, err := doc.Run(ctx, "main")
	return err
}

func checkAlive(t *testing.T, doc *weft.Document) {
	t.Helper()
	if v, err := doc.Call(t.Context(), "alive", 1); err != nil {
		t.Errorf("the document is not usable afterwards: %v", err)
	} else if text, _ := v.Text(); text != "1+2" {
		t.Errorf("afterwards a call gives %v", v)
	}
}

func checkLimit(t *testing.T, err error, code string) {
	t.Helper()
	e, ok := errors.AsType[*weft.Error](err)
	switch {
	case !ok || !errors.Is(err, weft.ErrLimit) || e.Code != code:
		t.Errorf("got %.300v, want a %s", err, code)
	case e.Pos.Line == 0:
		t.Errorf("the error has no place: %v", err)
	}
}

func TestRunawayDocumentsAreStopped(t *testing.T) {
	for _, h := range readHostile(t, "runaway.txt") {
		t.Run(h.name, func(t *testing.T) {
			// Work that costs no steps would run into this.
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			defer cancel()
			limits := weft.Limits{Memory: 8 << 20}
			if h.code == "StepLimit" {
				limits = weft.Limits{Steps: 1_000_000}
			}
			doc := victim(t, limits, 0)
			checkLimit(t, h.run(ctx, doc), h.code)
			checkAlive(t, doc)
		})
	}
}

func TestGarbageIsNotHeldAgainstADocument(t *testing.T) {
	for _, h := range readHostile(t, "garbage.txt") {
		t.Run(h.name, func(t *testing.T) {
			if err := h.run(t.Context(), victim(t, weft.Limits{Memory: 512 << 10}, 10_000)); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestTheHostsOwnGarbageIsNotHeldAgainstADocument(t *testing.T) {
	padding := strings.Repeat(" ", 2000)
	for name, use := range map[string]func(doc *weft.Document, i int) error{
		"Eval": func(doc *weft.Document, _ int) error { _, err := doc.Eval(t.Context(), "1 +"+padding+"1"); return err },
		"Set":  func(doc *weft.Document, _ int) error { return doc.Set("o", map[string]any{"text": padding}) },
		"Merge": func(doc *weft.Document, i int) error {
			name := []string{"more.stof", "more.json", "more.yaml", "more.econ"}[i%4]
			return doc.Merge(t.Context(), weft.File{Name: name, Data: fmt.Appendf(nil, `{"a": "%d"}%s`, i, padding)})
		},
	} {
		doc := victim(t, weft.Limits{Memory: 512 << 10}, 0)
		for i := range 1000 {
			if err := use(doc, i); err != nil {
				t.Fatalf("%s number %d: %v", name, i, err)
			}
		}
	}
}

func TestOneCallsLocalsDoNotCountAgainstTheNext(t *testing.T) {
	doc := loadText(t, "a.stof", "fn f(): int { let s = 'x' * 700000; return s.len(); }", weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	for range 4 {
		if _, err := doc.Call(t.Context(), "f"); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAFullDocumentCanBeEmptiedButNotGrown(t *testing.T) {
	doc := loadText(t, "a.stof", `// stof: current
		l: []
		fn add() { self.l.push_back('x' * 10000); }
		fn empty() { self.l = []; }`, weft.WithLimits(weft.Limits{Memory: 1 << 20}))
	added := 0
	for range 1000 {
		if _, err := doc.Call(t.Context(), "add"); err == nil {
			added++
		}
	}
	if added < 90 || added > 125 {
		t.Errorf("1 MiB took %d strings of 10,000 bytes", added)
	}
	for _, name := range []string{"empty", "add"} {
		if _, err := doc.Call(t.Context(), name); err != nil {
			t.Error(err)
		}
	}
}

func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// Each document tries to keep 100 MB alive through something that it no longer refers to.
func TestNoMemoryIsHeldUnseen(t *testing.T) {
	for name, body := range map[string]string{
		"the keys beside a child's name": `for (const i in 1000) {
			const o = new {};
			parse('{"p": {"a": {}, "' + i + 'k' * 100000 + '": 1}}', o, 'json');
			o.p.a.move(self);
			drop(o);
		}`,
		"the shapes of parsed text": `for (const i in 1000) {
			const o = new {};
			parse('{"a": {"k": 1}, "b": {"k": 1, "' + i + 'k' * 100000 + '": 1}}', o);
			o.a.move(self);
			drop(o);
		}`,
		"the lists of a copied document": `while (self.lists.any()) self.lists.pop_back().push_back('x' * 100000);`,
		"a parsed type": `for (const i in 2000) {
			const o = new {};
			parse('T | int n: 1 // ' + 'x' * 50000, o);
		}`,
	} {
		text := "// stof: current\nlists: [" + strings.Repeat("[],", 1000) + "] fn f() { " + body + " }"
		original := loadText(t, "a.stof", text, weft.WithLimits(weft.Limits{Memory: 8 << 20}))
		var doc *weft.Document
		for range 2 { // later copies take their memory in large pieces
			var err error
			if doc, err = original.Clone(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		before := liveBytes()
		if _, err := doc.Call(t.Context(), "f"); err != nil && !errors.Is(err, weft.ErrLimit) {
			t.Errorf("%s: %v", name, err)
		}
		if held := liveBytes() - before; held > 16<<20 {
			t.Errorf("%s: a document with a limit of 8 MiB holds %d MiB", name, held>>20)
		}
		runtime.KeepAlive(doc)
	}
}

// peakMemory returns the most that the process has had resident, in MiB.
func peakMemory(t *testing.T) int {
	status, err := os.ReadFile("/proc/self/status")
	_, rest, found := strings.Cut(string(status), "VmHWM:")
	if err != nil || !found {
		t.Skip("the system does not tell a process its peak memory")
	}
	kib, _ := strconv.Atoi(strings.Fields(rest)[0])
	return kib >> 10
}

func TestPeakMemoryOfTheProcess(t *testing.T) {
	const inChild = "WEFT_TEST_PEAK_MEMORY"
	info, _ := debug.ReadBuildInfo()
	if testing.Short() || info != nil && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("slow, and the race detector has memory of its own")
	}
	if peakMemory(t); os.Getenv(inChild) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v")
		child.Env = append(os.Environ(), inChild+"=1", "GOGC=100", "GOMEMLIMIT=off")
		output, err := child.CombinedOutput()
		if t.Logf("%s", output); err != nil {
			t.Fatal(err)
		}
		return
	}
	garbage := hostile{name: "gigabytes.current.stof", text: "#[main] fn main() { const s = 'x' * 1000; for (const i in 2200) self.last = [s * 1000]; }"}
	for _, h := range append(readHostile(t, "runaway.txt"), garbage) {
		if h.code != "MemoryLimit" && h != garbage {
			continue
		}
		debug.FreeOSMemory()
		_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // resets the peak; failing that, the test is only stricter
		if err := h.run(t.Context(), victim(t, weft.Limits{Memory: 64 << 20}, 0)); h != garbage {
			checkLimit(t, err, h.code)
		} else if err != nil {
			t.Error(err)
		}
		peak := peakMemory(t)
		if t.Logf("%s: %d MiB", h.name, peak); peak >= 256 {
			t.Errorf("%s: with a limit of 64 MiB, the process took %d MiB", h.name, peak)
		}
	}
}

// cancelLatency cancels a document that has run for a while, and returns how long it then takes to stop.
func cancelLatency(t testing.TB, h hostile, after time.Duration) (time.Duration, *weft.Document) {
	doc := victim(t, weft.Limits{Steps: weft.NoLimit}, 0)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	canceled := make(chan time.Time, 1)
	file := h.file()
	time.AfterFunc(after, func() { canceled <- time.Now(); cancel() })
	err := doc.Merge(ctx, file)
	if err == nil {
		_, err = doc.Run(ctx, "main")
	}
	stopped := time.Now()
	if !errors.Is(err, context.Canceled) || !errors.Is(err, weft.ErrCanceled) {
		t.Errorf("%s: got %.200v, want a cancellation", h.name, err)
	}
	return stopped.Sub(<-canceled), doc
}

func endless(t testing.TB) []hostile {
	all := slices.DeleteFunc(readHostile(t, "runaway.txt"), func(h hostile) bool { return h.code != "StepLimit" || h.name == "loops.econ" })
	return append(all,
		hostile{name: "sleep.current.stof", text: "#[main] fn main() { try sleep(1hr); catch {} }"},
		hostile{name: "sleeping_task.current.stof", text: "#[main] fn main() { async { sleep(1hr); } }"},
		hostile{name: "parser.current.stof", text: "#[main] fn main() { const text = 'fn f() {' + 'f(1);' * 900000 + '}'; loop { parse(text); } }"},
	)
}

func TestCancellation(t *testing.T) {
	before := runtime.NumGoroutine()
	for _, h := range endless(t) {
		latency, doc := cancelLatency(t, h, 10*time.Millisecond)
		if latency > 5*time.Second {
			t.Errorf("%s went on for %v", h.name, latency)
		}
		checkAlive(t, doc)
	}
	for patience := 500; runtime.NumGoroutine() > before; patience-- {
		if time.Sleep(10 * time.Millisecond); patience == 0 {
			t.Fatalf("there were %d goroutines, and now are %d", before, runtime.NumGoroutine())
		}
	}
}

func BenchmarkCancellation(b *testing.B) {
	for _, h := range endless(b) {
		b.Run(h.name, func(b *testing.B) {
			var latencies []time.Duration
			for b.Loop() {
				latency, _ := cancelLatency(b, h, time.Duration(30+37*len(latencies)%200)*time.Millisecond)
				latencies = append(latencies, latency)
			}
			slices.Sort(latencies)
			b.ReportMetric(latencies[len(latencies)/2].Seconds()*1000, "median-ms")
			b.ReportMetric(latencies[len(latencies)-1].Seconds()*1000, "worst-ms")
		})
	}
}

// A limit may strike at any charge. Whichever it is, the document must afterwards do the same work without a fault.
func TestADocumentSurvivesALimitAtEveryStep(t *testing.T) {
	const text = `// stof: current
		#[type] T: { a: 1, b: [1], c: { d: 2 } }
		holder: { x: 1, fn f() {} } other: {} third: {} list: [0, 1, 2, 3] kept: {}
		fn burn(n: int) { for (const i in n) {} }
		fn work() {
			self.kept as T;
			Data.field('self.holder.x')?.attach(self.other);
			self.holder.move_field('x', 'y');
			self.holder.move_field('y', 'x');
			self.holder.f.data().attach(self.third);
			const item = &self.list[2];
			self.list.insert(1, 'new');
			self.list.remove(1);
			const o = new { inner: new {} };
			o.create_type('Brief');
			parse('n: 1 fn g() {}', o);
			await async { [2, 1].sort_by((a: int, b: int): int => a - b); };
			drop(o);
		}
		fn late(filler: str) { filler.contains('y'); self.work(); }
		fn check() -> list { self.work(); [self.kept.a, self.kept.b, self.kept.c.d] }`
	const steps = 3000
	program, err := weft.Compile("a.stof", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	stopped := 0
	for spent := steps - 900; spent < steps; spent++ {
		doc, err := program.Load(t.Context(), weft.WithLimits(weft.Limits{Steps: steps}))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := doc.Call(t.Context(), "late", strings.Repeat("x", 25*spent)); errors.Is(err, weft.ErrLimit) {
			stopped++
		}
		if v, err := doc.Call(t.Context(), "check"); err != nil || v.String() != "[1,[1],2]" {
			t.Fatalf("after a call that had spent %d steps: %v, %v", spent, v, err)
		}
	}
	if stopped == 0 || stopped == 900 {
		t.Errorf("%d of 900 calls were stopped; the range no longer covers the work", stopped)
	}
}

func TestDocumentsOfOneProgramShareNothingMutable(t *testing.T) {
	program, err := weft.Compile("a.stof", []byte(`// stof: current
		#[type] T: { n: 1, tags: ['t'] }
		#[note([1])] data: { list: [1, { a: 1 }], text: 'x' * 100 + 'y', sorted: set(3, 1, 2) }
		fn edit(n: int) -> list {
			for (const i in 300) { drop(new T { extra: 'x' * 2000 }); }
			self.data.list.push_back(n);
			self.data.list[1].insert('k' + n, n);
			self.data.text += n;
			self.data.sorted.insert(-n);
			self.attributes('data').get('note').push_back(n);
			[self.data.list.len(), self.data.list[1].len(), self.data.text.substring(101), self.data.sorted.first(), self.attributes('data').get('note')]
		}`), weft.WithLimits(weft.Limits{Memory: 256 << 10}))
	if err != nil {
		t.Fatal(err)
	}
	var original *weft.Document
	for range 2 { // the second is a lazy copy, which the first clone has to complete
		if original, err = program.Load(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	check := func(doc *weft.Document, err error, n int) {
		var v weft.Value
		if err == nil {
			v, err = doc.Call(t.Context(), "edit", n)
		}
		if want := fmt.Sprintf(`[3,2,"%d",%d,[1,%[1]d]]`, n, -n); err != nil || v.String() != want {
			t.Errorf("got %v, %v; want %s", v, err, want)
		}
	}
	var cloned, done sync.WaitGroup
	cloned.Add(16)
	for n := range 16 {
		done.Go(func() {
			clone, err := original.Clone(t.Context())
			cloned.Done()
			check(clone, err, n+1)
			loaded, err := program.Load(t.Context())
			check(loaded, err, n+1)
		})
	}
	cloned.Wait()
	check(original, nil, 99)
	done.Wait()
}
