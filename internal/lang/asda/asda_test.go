package asda_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda"
	"example.com/weft/internal/lang/asda/syntax"
)

// programs returns the programs in testdata, which lines of --- separate. Each is padded so that it keeps its line
// numbers. In them, "#> text" is a line of output, and "#! text" an error on that line whose message or hint has the text.
func programs(t testing.TB) (files []*source.File) {
	for _, name := range []string{"run.txt", "types.txt", "syntax.txt"} {
		data, err := fs.ReadFile(os.DirFS("testdata"), name)
		if err != nil {
			t.Fatal(err)
		}
		before := 0
		for text := range strings.SplitSeq(string(data), "---\n") {
			files = append(files, source.NewFile(name, strings.Repeat("\n", before)+text))
			before += strings.Count(text, "\n") + 1
		}
	}
	return files
}

func TestPrograms(t *testing.T) {
	for _, file := range programs(t) {
		checkProgram(t, file)
		checkProgram(t, source.NewFile(file.Name, strings.ReplaceAll(file.Text, "\n", "\r\n")))
	}
}

func checkProgram(t *testing.T, file *source.File) {
	h := newHarness(os.DirFS("testdata"), value.Limits{Steps: 2_000_000, Memory: 4 << 20})
	var errs source.Errors
	if _, err := h.load(file.Name, file.Text); err != nil {
		errs = source.Flatten(err)
	}
	output := ""
	for i, line := range strings.Split(strings.ReplaceAll(file.Text, "\r", ""), "\n") {
		if _, printed, ok := strings.Cut(line, "#> "); ok {
			output += printed + "\n"
		}
		for _, want := range strings.Split(line, " #! ")[1:] {
			place := fmt.Sprintf("%s:%d:", file.Name, i+1)
			if len(errs) == 0 || !strings.HasPrefix(errs[0].Error(), place) {
				t.Errorf("%s no error %q", place, want)
				continue
			}
			if got := errs[0].Error() + "; " + errs[0].Hint; !strings.Contains(got, want) {
				t.Errorf("%s\n\twant %q", got, want)
			}
			errs = errs[1:]
		}
	}
	if len(errs) > 0 {
		t.Errorf("unexpected:\n%s", source.Render(errs, false))
	}
	if h.printed.String() != output {
		t.Errorf("%s printed\n%s\nwant\n%s", file.Name, h.printed.String(), output)
	}
}

func TestLimitsOfCompilation(t *testing.T) {
	const many = 10_000
	repeat := strings.Repeat
	var blocks, wide strings.Builder
	for depth := range 1100 {
		blocks.WriteString(repeat(" ", depth) + "if TRUE:\n")
	}
	wide.WriteString("func f[T](T a")
	for i := range 5000 {
		fmt.Fprintf(&wide, ", T a%d", i)
	}
	wide.WriteString(") -> void:\n void\n")
	for i := range 5000 {
		fmt.Fprintf(&wide, "func g%d[U]() -> void:\n let h = f[U]\n", i)
	}
	arrays := func(inner string) string { return repeat("Array[", 600) + inner + repeat("]", 600) }
	for name, c := range map[string]struct{ text, want string }{
		"parentheses":   {"let a = " + repeat("(", many), "nesting limit"},
		"negations":     {"let a = " + repeat("-", many) + "1", "nesting limit"},
		"nots":          {"let a = " + repeat("not ", many) + "TRUE", "nesting limit"},
		"sums":          {"let a = 1" + repeat(" + 1", many), "nesting limit"},
		"sums of sums":  {"let a = " + repeat("(", 100) + "1" + repeat(repeat("+1", 500)+")", 100), "nesting limit"},
		"methods":       {`let a = ""` + repeat(".to_string()", many), "nesting limit"},
		"written types": {"let a = new " + repeat("Array[", many), "nesting limit"},
		"blocks":        {blocks.String(), "nesting limit"},
		"deep generics": {"func f[T]() -> " + arrays("T") + ":\n void\nf[" + arrays("Int") + "]()", "3:1: nesting limit"},
		"wide generics": {wide.String(), "memory limit"},
		"literal":       {"void\nlet a = " + repeat("9", 400_000), "2:9: number limit"},
	} {
		_, err := newHarness(nil, value.Limits{Memory: 16 << 20}).load("a.asda", c.text)
		if e, ok := errors.AsType[*source.Error](err); !ok || e.Kind != source.Limit || !strings.Contains(e.Error(), c.want) {
			t.Errorf("%s: got %.200v", name, err)
		}
	}
}

func TestTabsAreRefusedEverywhere(t *testing.T) {
	_, err := newHarness(nil, value.Limits{}).load("a.asda", "#\t\nif TRUE:\n\tvoid\n    void\n\t\nlet\ta = \"\t\"")
	if got := strings.Count(fmt.Sprint(err), "a tab character"); got != 4 || len(source.Flatten(err)) != 4 {
		t.Errorf("got %v", err)
	}
}

func TestBuiltinsChangeForOneFile(t *testing.T) {
	h := newHarness(fstest.MapFS{"lib.asda": {Data: []byte("TRUE = FALSE\nexport let yes = TRUE")}}, value.Limits{})
	if _, err := h.load("a.asda", `import "lib.asda" as lib`+"\n"+`print("{TRUE} {lib.yes}")`); err != nil || h.printed.String() != "TRUE FALSE\n" {
		t.Errorf("printed %q, error %v", h.printed.String(), err)
	}
}

type brokenOutput struct{ *harness }

func (brokenOutput) Output() io.Writer {
	_, w := io.Pipe()
	_ = w.Close()
	return w
}

func TestPrintReportsAFailedWrite(t *testing.T) {
	h := newHarness(nil, value.Limits{})
	h.Host = brokenOutput{h}
	if _, err := h.load("a.asda", `print("a")`); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestAnalysisOfAFaultyFile(t *testing.T) {
	const text = "func twice[T](T item) -> Array[T]:\n    let both = new Array[T]()\n    both.push(item)\n    both.\nlet pair = twice[Int](1)\npair +"
	file := source.NewFile("a.asda", text)
	a, err := asda.Analyze(&lang.Context{Heap: value.NewHeap(value.Limits{})}, file)
	if len(source.Flatten(err)) != 2 {
		t.Fatalf("got %v", err)
	}
	for use, want := range map[string]string{
		"twice[Int]": "a.asda:1:6 func twice[T](T item) -> Array[T]",
		"item)\n":    "a.asda:1:17 T item",
		"both.\n":    "a.asda:2:9 Array[T] both",
		"pair +":     "a.asda:5:5 Array[Int] pair",
		"T]()":       "a.asda:1:12 type T",
	} {
		s := a.Info.Symbols[nameAt(a, source.Pos(strings.Index(text, use)))]
		if s == nil || s.At.String()+" "+s.String() != want {
			t.Errorf("%q: got %v, want %s", use, s, want)
		}
	}
	if got := a.Info.Types[nameAt(a, source.Pos(strings.Index(text, "push")))]; got.String() != "func(T) -> void" {
		t.Errorf("push has type %s", got)
	}
}

// nameAt returns the name that touches a position, or nil.
func nameAt(a *asda.Analysis, pos source.Pos) *syntax.Name {
	for x := range a.Info.Types {
		if name, ok := x.(*syntax.Name); ok && name.Start <= pos && pos <= name.End {
			return name
		}
	}
	return nil
}

func TestOnlyDoubtfulReadsAreChecked(t *testing.T) {
	const text = `func f(Bool a) -> Int:
    if a:
        let both = 1
        let one = both
    elif not a:
        return 0
    else:
        both = 2
    return both + one`
	a, err := asda.Analyze(&lang.Context{Heap: value.NewHeap(value.Limits{})}, source.NewFile("a.asda", text))
	if err != nil || len(a.Info.MaybeUnset) != 1 || !a.Info.MaybeUnset[nameAt(a, source.Pos(len(text)))] {
		t.Errorf("got %v, error %v", a.Info.MaybeUnset, err)
	}
}

func FuzzRun(f *testing.F) {
	for _, file := range programs(f) {
		f.Add(strings.TrimLeft(file.Text, "\n"))
	}
	files := fstest.MapFS{}
	for _, name := range []string{"lib/counter.asda", "lib/data.json"} {
		data, _ := fs.ReadFile(os.DirFS("testdata"), name)
		files[name] = &fstest.MapFile{Data: data}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		_, err := newHarness(files, value.Limits{Steps: 20_000, Memory: 1 << 20, Depth: 100, Nesting: 50}).load("a.asda", text)
		if err == nil {
			return
		}
		for _, e := range source.Flatten(err) {
			// The machine's own complaints would mean that the checker let something ill-typed through.
			if strings.HasPrefix(e.Message, "internal error") || strings.HasPrefix(e.Code, "Func") || e.At.File == nil && e.Kind != source.Limit {
				t.Fatal(source.Render(e, false))
			}
		}
		source.Render(err, false)
	})
}
