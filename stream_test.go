package weft_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

func stream(t *testing.T, doc *weft.Document, s weft.Stream) (string, error) {
	t.Helper()
	var out strings.Builder
	s.Out = &out
	err := doc.Stream(t.Context(), "f", s)
	return out.String(), err
}

func TestStreamKeepsOrder(t *testing.T) {
	var in, want strings.Builder
	for i := range 30_000 {
		if fmt.Fprintf(&in, "{\"n\": %d}\n", i); i%3 > 0 {
			fmt.Fprintf(&want, "{\"m\":%d}\n", 2*i)
		}
	}
	doc, done := wefttest.Load(t, "a.stof", "fn f(r: obj): obj { if (r.n % 3 == 0) return null; return new {m: 2 * r.n}; }"), 0
	got, err := stream(t, doc, weft.Stream{In: strings.NewReader(in.String()), Workers: 5, Progress: func(lines int) { done = lines }})
	if got != want.String() || done != 30_000 {
		t.Errorf("got %d bytes for %d lines (%v), want %d", len(got), done, err, want.Len())
	}
}

// Each body first reports some state, and then changes it.
func TestEachLineSeesTheLoadedDocument(t *testing.T) {
	const state = `// stof: current
		n: 0
		list: [3, 1]
		table: map(('a', 1))
		members: set(1)
		text: prompt('a')
		inner: {deep: {n: 0}}
		#[type] Kind: {}
		fn other() {}
		fn bump() { self.n += 1; }
		fn f(line: int) -> unknown { const seen = str(%s); %s; seen }`
	for _, c := range [][2]string{
		{"self.n", "self.n += 1"}, {"self.n", "self.bump()"}, {"self.inner", "self.inner.deep.n = 1"}, {"self.inner", "self.inner.more = 1"},
		{"self.inner", "drop(self.inner.deep)"}, {"self.list", "self.list.push_back(1)"}, {"self.list", "self.list.sort()"},
		{"self.list", "self.list.pop_front()"}, {"self.list", "let first = &self.list[0]; first = 9"}, {"self.table", "self.table.insert('a', 2)"},
		{"self.table", "self.table.remove('a')"}, {"self.members", "self.members.insert(2)"}, {"self.text", "self.text.set_text('b')"},
		{"self.children().len()", "new {}"}, {"self.inner.children().len()", "new {} on self.inner"},
		{"self.funcs().len()", "drop(self.other)"}, {"self.funcs().len()", "parse('fn more() {}')"},
		{"self.inner.prototype() == null", "self.inner.set_prototype(self.Kind)"}, {"Extra", "new root {} ; Extra = new {n: 1}"},
		{"found", "new {found: {n: 1}}"}, {"env_vars()", "set_env('A', 'b')"},
	} {
		doc := wefttest.Load(t, "a.stof", fmt.Sprintf(state, c[0], c[1]))
		got, err := stream(t, doc, weft.Stream{In: strings.NewReader("1\n2\n3\n4\n"), Workers: 1})
		if first, _, _ := strings.Cut(got, "\n"); err != nil || got != strings.Repeat(first+"\n", 4) {
			t.Errorf("%s: got %q (%v)", c[1], got, err)
		}
	}
}

func TestStreamReadsFilesAsTheyAreSaved(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "fn f(n: int): int { return n; }")
	for _, in := range []string{"1\n2", "\uFEFF1\r\n\r\n2\r\n", "\xff\xfe1\x00\r\x00\n\x002\x00", "\x001\x00\n\x002"} {
		if got, err := stream(t, doc, weft.Stream{In: iotest.OneByteReader(strings.NewReader(in))}); got != "1\n2\n" {
			t.Errorf("%q: got %q (%v)", in, got, err)
		}
	}
}

func TestStreamGoesOnAfterBadLines(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "fn f(n: int): int { while (n == 0) {} return n; }", weft.WithLimits(weft.Limits{Steps: 10_000, Memory: 256 << 10}))
	var bad []string
	got, err := stream(t, doc, weft.Stream{
		In:      strings.NewReader("1\n0\n" + strings.Repeat("7", 1<<20) + "\n\"\xff\"\n2\n"),
		BadLine: func(line int, e *weft.Error) { bad = append(bad, fmt.Sprint(line, " ", e.Kind, " ", e.Pos.Line)) },
	})
	if got != "1\n2\n" || strings.Join(bad, "|") != "2 limit exceeded 1|3 limit exceeded 3|4 syntax error 4" {
		t.Errorf("got %q (%v), and the bad lines %q", got, err, bad)
	}
}

func TestStreamReportsItsReaderAndWriter(t *testing.T) {
	doc := wefttest.Load(t, "a.stof", "fn f(n: int): int { return n; }")
	got, err := stream(t, doc, weft.Stream{In: io.MultiReader(strings.NewReader("1\n2"), iotest.ErrReader(io.ErrNoProgress))})
	if got != "1\n" || !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("got %q (%v)", got, err)
	}
	reader, writer := io.Pipe()
	wefttest.Check(t, reader.Close())
	if err := doc.Stream(t.Context(), "f", weft.Stream{In: strings.NewReader("1\n"), Out: writer}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
