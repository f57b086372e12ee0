package snapshot_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
)

func read(t failer, path string) engine.Source {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return engine.Source{Name: path, Data: data}
}

func TestVersion1StillOpens(t *testing.T) {
	var printed strings.Builder
	options := newOptions()
	options.Stdout = &printed
	doc := load(t, options, read(t, "testdata/v1/sample.weft"))
	expectSame(t, describe(t, doc, false), string(read(t, "testdata/v1/sample.txt").Data), "")
	_, err := tryEval(doc, "self.broken()")
	expectError(t, err, "classic.stof:32:")
	expectError(t, err, "32 |     return self.scalars[99];")

	for _, doc := range []*engine.Document{doc, load(t, options, read(t, "testdata/v1/patched.stof"))} {
		for _, check := range [][2]string{
			{"self.starts", "1"}, {"self.square.area()", "9cm"}, {"(new Square { side: 2 }).tags", `["shape"]`},
			{"self.answer()", "42"}, {"await self.later()", "1"}, {"self.Counter.next_ticket()", "#102"},
			{"self.Modern.corner.norm()", "2"}, {"Other.back == self.square", "true"}, {"typeof self.Narrow.small", "int"},
			{"{ self.cell.push(3); return self.same.len(); }", "3"}, {"self.attributes('positive').get('check').call(5)", "true"},
		} {
			expect(t, doc, check[0], check[1])
		}
	}
	if printed.Len() > 0 {
		t.Errorf("loading printed %q", printed.String())
	}
}

func TestVersion2StillOpens(t *testing.T) {
	doc := load(t, newOptions(), read(t, "testdata/v2/sample.weft"))
	expectSame(t, describe(t, doc, false), string(read(t, "testdata/v2/sample.txt").Data), "")
	for _, check := range [][2]string{
		{"self.api.cost", "0.30"}, {"self.plan({ name: 'web' }).host", "web.example"}, {"self.amounts", "[-0.001, 1000]"},
		{"[self.counter.up(), self.counter.up(), self.counter.read()]", "[6, 7, 7]"},
		{"self.replaced()", "[true, 1]"}, {"self.Later.apply(self.Later.step)", "2"}, {"self.Later.changed()", "true"},
	} {
		expect(t, doc, check[0], check[1])
	}
	_, err := tryEval(doc, "self.plan({ name: 'web', replicas: 0 })")
	expectError(t, err, "replicas")
}

func TestTheEarliestVersionThatSufficesIsWritten(t *testing.T) {
	for text, want := range map[string]byte{
		"// stof: current\nfn f() {}\nint! n: 1":                                    1,
		"// stof: current\nn: 1dec":                                                 2,
		"// stof: current\nfn(int) f: null":                                         2,
		"// stof: current\nfn make(n: int) -> fn { (): int => n }\nf: self.make(1)": 2,
		"// stof: 0.11\nn: 1":                                                       2,
	} {
		if got := export(t, load(t, newOptions(), file("a.stof", text)), "weft")[8]; got != want {
			t.Errorf("%q is written in version %d, want %d", text, got, want)
		}
	}
}

func TestMembersKeepTheirOrder(t *testing.T) {
	doc := load(t, newOptions(), file("a.stof", "// stof: current\nfn a() {}\nb: 1\n#[init] fn c() {}\nd: self\nfn e() {}"))
	for _, format := range []string{"weft", "bstf", "stof"} {
		order := ""
		for member := range through(t, newOptions(), doc, format).Machine.Main().Members {
			order += member.Name
		}
		if order != "abcde" {
			t.Errorf("through %s the members are %s", format, order)
		}
	}
}

// runTests returns the outcome of each of a document's tests, in a line of its own.
func runTests(t *testing.T, doc *engine.Document) string {
	var tests []engine.Marked
	do(t, doc, func(m *vm.Machine) error { tests = doc.Marked(m, "test"); return nil })
	var outcomes strings.Builder
	for _, test := range tests {
		if outcomes.WriteString(test.Func.Name()); doc.Test(context.Background(), test).Err != nil {
			outcomes.WriteString(" fails")
		}
		outcomes.WriteByte('\n')
	}
	return outcomes.String()
}

// instant is a clock by which sleeping takes no time.
type instant struct{ now time.Time }

func (c *instant) Now() time.Time {
	c.now = c.now.Add(time.Microsecond)
	return c.now
}

func (c *instant) After(d time.Duration) <-chan time.Time {
	c.now = c.now.Add(d)
	passed := make(chan time.Time, 1)
	passed <- c.now
	return passed
}

// savedEntries returns the project's documents, and the upstream suites if they lie beside the project.
func savedEntries(t *testing.T, suites string) []string {
	var entries []string
	for _, pattern := range []string{
		"../../../testdata/documents/*/*.stof", "../../../testdata/documents/*/*.ase", suites + "/ase/*.ase",
		suites + "/stof-classic/src/tests/tests.stof", suites + "/stof-classic/src/tests/tests_async.stof",
		suites + "/stof-current/tests/tests.stof",
	} {
		found, err := filepath.Glob(pattern)
		if err != nil || len(found) == 0 && !strings.HasPrefix(pattern, suites) {
			t.Fatalf("there is no document %s (%v)", pattern, err)
		}
		entries = append(entries, found...)
	}
	return entries
}

func TestSavedDocumentsPassTheirTests(t *testing.T) {
	suites, _ := filepath.Abs("../../../../shared/conformance")
	for _, entry := range savedEntries(t, suites) {
		t.Run(filepath.Base(entry), func(t *testing.T) {
			path, _ := filepath.Abs(entry)
			options := newOptions()
			options.Grants.Import, options.Clock = []string{filepath.Dir(path), "."}, &instant{time.Now()}
			if suite, inside := strings.CutPrefix(path, suites+"/"); inside {
				t.Chdir(filepath.Join(suites, strings.Split(suite, "/")[0]))
			}
			entry := read(t, path)
			doc := load(t, options, entry)
			binary, text := through(t, options, doc, "weft"), through(t, options, doc, filepath.Ext(path)[1:])
			expectSame(t, describe(t, binary, false), describe(t, doc, false), "in the binary form")
			want := runTests(t, doc)
			t.Logf("%d tests, of which %d fail as source too", strings.Count(want, "\n"), strings.Count(want, " fails\n"))
			expectSame(t, runTests(t, binary), want, "in the binary form")
			if !strings.Contains(string(entry.Data), "#[no-export]") { // which text leaves out
				expectSame(t, runTests(t, text), want, "as text")
			}
		})
	}
}
