package snapshot_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/weft/internal/core/source"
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

func TestSavedDocumentsPassTheirTests(t *testing.T) {
	entries, _ := filepath.Glob("../../../testdata/documents/*/*.*")
	suites, _ := filepath.Abs("../../../../shared/conformance")
	ase, _ := filepath.Glob(suites + "/ase/*.ase")
	entries = append(append(entries, ase...), suites+"/stof-classic/src/tests/tests.stof",
		suites+"/stof-classic/src/tests/tests_async.stof", suites+"/stof-current/tests/tests.stof")
	for _, entry := range entries {
		t.Run(filepath.Base(entry), func(t *testing.T) {
			path, _ := filepath.Abs(entry)
			extension := filepath.Ext(path)
			if _, err := os.Stat(path); err != nil || extension != ".stof" && extension != ".ase" {
				t.Skip("there is no such document")
			}
			options := newOptions()
			options.Grants.Import, options.Clock = []string{filepath.Dir(path), "."}, &instant{time.Now()}
			if suite, inside := strings.CutPrefix(path, suites+"/"); inside {
				t.Chdir(filepath.Join(suites, strings.Split(suite, "/")[0]))
			}
			entry := read(t, path)
			doc, err := tryLoad(options, entry)
			if err != nil {
				t.Skip(source.Render(err, false))
			}
			binary, text := through(t, options, doc, "weft"), through(t, options, doc, extension[1:])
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
