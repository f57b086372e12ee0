package values_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/stdlib/values"
)

// What each function gives is tested by the documents in testdata/documents/lib. These tests need a host.

// run runs statements as the main function of a document.
func run(ctx context.Context, options *engine.Options, edition, body string) error {
	text := "// stof: " + edition + "\n#[main]\nfn main() {\n" + body + "\n}\n"
	program, err := engine.Compile(ctx, options, engine.Source{Name: "main.stof", Data: []byte(text)})
	if err != nil {
		return err
	}
	doc, err := program.Load(ctx, options)
	if err == nil {
		_, err = doc.Run(ctx, "main")
	}
	return err
}

func TestEveryFunctionIsDescribedAndNamedOnce(t *testing.T) {
	seen := make(map[string]bool)
	for _, f := range values.Functions() {
		all := f.Classic + f.Current + f.Ase
		if all == "" || f.Fn == nil || !strings.HasSuffix(f.Doc, ".") || strings.Contains(f.Doc, "\n") {
			t.Errorf("%q lacks a name, a body or one line of description: %q", all, f.Doc)
		}
		for d, names := range []string{edition.Classic: f.Classic, edition.V09: f.Current, edition.Ase: f.Ase} {
			for name := range strings.FieldsSeq(names) {
				libraryName, function, _ := strings.Cut(name, ".")
				key := fmt.Sprint(edition.ID(d), " ", name)
				if e := stdlib.Standard().Find(library.Vocabulary(d), libraryName, function); seen[key] || e.Doc != f.Doc {
					t.Errorf("%s is registered twice", key)
				}
				seen[key] = true
			}
		}
	}
	for kind := range value.KindRef {
		if name := naming.OfKind(library.Classic, kind); name != "" && stdlib.Standard().Find(library.Classic, name, "toString") == nil {
			t.Errorf("%s has no toString", name)
		}
	}
}

func TestPrinting(t *testing.T) {
	for _, test := range []struct{ edition, body, out, errOut, log string }{
		{"classic", `pln(1, 'a', box('b'), [2, 'c'], 3m); pln(); err('x', null);`, "1ab, [2, \"c\"], 3m\n\n", "x, null\n", ""},
		{"classic", `dbg('a', box(1), null);`, "str \"a\", Box<int> 1, null\n", "", ""},
		{"current", `pln(1, [2]); pln(1, 'a', 2); err(1, 2); dbg([1]);`, "1, [2]\n1a2\nlist [1]\n", "1, 2\n", ""},
		{"current", `log_error('e', 1); log_warn(1, 2); log_info('i'); log_debug('d'); log_trace();`, "", "", "error=e1;warn=1, 2;info=i;debug=d;trace=;"},
	} {
		var out, errOut, log strings.Builder
		options := engine.NewOptions()
		options.Stdout, options.Stderr = &out, &errOut
		options.Log = func(level, message string) { log.WriteString(level + "=" + message + ";") }
		if err := run(t.Context(), options, test.edition, test.body); err != nil {
			t.Fatal(err)
		}
		if got, want := []string{out.String(), errOut.String(), log.String()}, []string{test.out, test.errOut, test.log}; !slices.Equal(got, want) {
			t.Errorf("%s\ngot  %q\nwant %q", test.body, got, want)
		}
	}
}

func TestPrintingToAClosedPipeFails(t *testing.T) {
	reader, writer := io.Pipe()
	reader.CloseWithError(io.ErrClosedPipe)
	options := engine.NewOptions()
	options.Stdout = writer
	if err := run(t.Context(), options, "classic", `pln(1);`); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

// leapingClock moves only when something sleeps.
type leapingClock struct{ now time.Time }

func (c *leapingClock) Now() time.Time { return c.now }

func (c *leapingClock) After(d time.Duration) <-chan time.Time {
	c.now = c.now.Add(d)
	woken := make(chan time.Time, 1)
	woken <- c.now
	return woken
}

func TestTimeComesFromTheHostsClock(t *testing.T) {
	options := engine.NewOptions()
	options.Clock = &leapingClock{time.UnixMicro(1_500_900).In(time.FixedZone("east", 3600))}
	err := run(t.Context(), options, "current", `
		assert_eq(str(Time.now(), Time.now_ns(), Time.diff(1s)), '1500ms, 1500900000ns, 500ms');
		sleep(2days);
		sleep();
		assert_eq(Time.now_rfc3339(), '1970-01-03T00:00:02.500+00:00');
		assert_eq(Time.now_rfc2822(), 'Sat, 3 Jan 1970 00:00:02 +0000');`)
	if err != nil {
		t.Error(err)
	}
}

func TestLimitsHoldInsideFunctions(t *testing.T) {
	const wide = `let v = [1]; for (let i in 60) v = [v, v]; `
	for _, test := range []struct{ edition, body, code string }{
		{"classic", `nanoid(1000000000000);`, source.MemoryLimit},
		{"classic", `(0..10000).join('x' * 100000);`, source.MemoryLimit},
		{"classic", `('x' * 100000).replace('x', 'y' * 100000);`, source.MemoryLimit},
		{"classic", `('x' * 1000000).split('');`, source.MemoryLimit},
		{"classic", `let s = 'x'; while (true) s.push(s);`, source.MemoryLimit},
		{"classic", `let v = [1]; while (true) v.append(v);`, source.MemoryLimit},
		{"classic", `let b = 'x' as blob; while (true) b = b.base64() as blob;`, source.MemoryLimit},
		{"classic", wide + `unbox(v);`, source.MemoryLimit},
		{"classic", wide + `max(v);`, source.StepLimit},
		{"classic", wide + `[v, v].sort();`, source.StepLimit},
		{"classic", wide + `[v].contains(v);`, source.StepLimit},
		{"classic", `[1, 2].sort((a: int, b: int): int => { while (true) {} });`, source.StepLimit},
		{"classic", `set(1).retain((a: int): bool => { while (true) {} });`, source.StepLimit},
		{"classic", `let v = []; for (i in 2000) v = [v]; min(v);`, source.NestingLimit},
		{"current", `const p = prompt('x'); loop p.push(p);`, source.MemoryLimit},
		{"current", `let s = 'x'; loop s = xml(s, s);`, source.MemoryLimit},
		{"current", `('x' * 100000).matches('(x?){900}y');`, source.StepLimit},
		{"current", `('x' * 100000).find_matches('x*y|x');`, source.StepLimit},
	} {
		options := engine.NewOptions()
		options.Limits = value.Limits{Steps: 1_000_000, Memory: 4 << 20}
		err := run(t.Context(), options, test.edition, "try { "+test.body+" } catch {}")
		if e, ok := errors.AsType[*source.Error](err); !ok || e.Code != test.code {
			t.Errorf("%s\ngot %v, want %s", test.body, err, test.code)
		}
	}
}

func TestLongCallsCanBeCanceled(t *testing.T) {
	for _, body := range []string{`('x' * 10000000).matches('(x?){1000}y');`, `('x' * 1000000).find_matches('x*y|x');`, `sleep(1e300);`} {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		if err := run(ctx, engine.NewOptions(), "current", body); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: got %v", body, err)
		}
		cancel()
	}
}

func BenchmarkCalls(b *testing.B) {
	for _, bench := range []struct{ name, setup, step string }{
		{"push_pop", `let xs = [];`, `xs.push(i); xs.pop();`},
		{"map", `let m = map();`, `m.insert(i % 999, m.get(i % 998));`},
		{"string", `let s = 'user-12@host-7';`, `s.toUpper().contains('7@');`},
		{"substring", `let s = 'user-12@host-7';`, `s.substring(5);`},
		{"round", ``, `i.sqrt().round();`},
		{"max", ``, `max(i, 7);`},
		{"sort_1000", `let xs = []; for (k in 1000) xs.push(k * 7919 % 1009);`, `let ys = xs; ys.sort();`},
		{"sort_by_1000", `let xs = []; for (k in 1000) xs.push(k * 7919 % 1009);`, `let ys = xs; ys.sort((a: int, b: int): int => a - b);`},
	} {
		b.Run(bench.name, func(b *testing.B) {
			b.ReportAllocs()
			if err := run(b.Context(), engine.NewOptions(), "classic", fmt.Sprintf("%s for (i in %d) { %s }", bench.setup, b.N, bench.step)); err != nil {
				b.Fatal(err)
			}
		})
	}
}
