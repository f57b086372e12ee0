package edit

import (
	"context"
	"errors"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/path"
)

func newHeap() *value.Heap { return value.NewHeap(value.Limits{}) }

// changesOf reads changes that are joined by " & ". One that starts with a minus sign is a path to unset.
func changesOf(t *testing.T, script string) (changes []Change) {
	t.Helper()
	for argument := range strings.SplitSeq(script, " & ") {
		change, err := ParseChange(argument)
		if at, unsets := strings.CutPrefix(argument, "-"); unsets {
			change.Op = Unset
			change.Path, err = path.Parse(at)
		}
		if err != nil {
			t.Fatal(err)
		}
		changes = append(changes, change)
	}
	return changes
}

func apply(name, text string, changes ...Change) (string, error) {
	data, err := Apply(newHeap(), ForFormat(name), format.Input{Name: "in", Data: []byte(text)}, OnlyDocument, changes)
	return string(data), err
}

// example is a text, its changes and the result. A result that starts with "!" is the start of an error.
type example struct{ text, script, want string }

func checkExamples(t *testing.T, name string, examples []example) {
	t.Helper()
	for _, e := range examples {
		got, err := apply(name, e.text, changesOf(t, e.script)...)
		if message, fails := strings.CutPrefix(e.want, "!"); fails {
			if err == nil || !strings.HasPrefix(err.Error(), message) {
				t.Errorf("%q with %q:\n got %q, %v\nwant the error %s", e.text, e.script, got, err, message)
			}
		} else if err != nil || got != e.want {
			t.Errorf("%q with %q:\n got %q, %v\nwant %q", e.text, e.script, got, err, e.want)
		}
	}
}

func TestParseChange(t *testing.T) {
	for _, test := range []struct {
		argument, path, text string
		op                   Op
	}{
		{"a.b=c=d", "a.b", "c=d", SetText},
		{"a=", "a", "", SetText},
		{"a=b:=c", "a", "b:=c", SetText},
		{"a:=1", "a", "1", SetJSON},
		{`a[0]:="]:="`, "a[0]", `"]:="`, SetJSON},
		{`a["b:"]=1`, `a["b:"]`, "1", SetText},
		{`a["]:="]:=1`, `a["]:="]`, "1", SetJSON},
		{"a:b=1", `["a:b"]`, "1", SetText},
	} {
		got, err := ParseChange(test.argument)
		if err != nil || got.Path.String() != test.path || got.Text != test.text || got.Op != test.op {
			t.Errorf("%s: got %+v, %v", test.argument, got, err)
		}
	}
	for _, argument := range []string{"a", "=1", ":=1", "a:=b", "a:=", "a[0]:=b", "a[x]=1", "a.:=1"} {
		if got, err := ParseChange(argument); err == nil {
			t.Errorf("%s: got %+v", argument, got)
		}
	}
}

func TestPathsThatLeadNowhere(t *testing.T) {
	const text = "port: 80\nhosts: [a]\ndb: {user: u}\n"
	checkExamples(t, "yaml", []example{
		{text, "port.n=1", "!in:1:7: cannot set port.n: port is not an object or a list"},
		{text, "hosts.n=1", "!in:2:8: cannot set hosts.n: hosts is a list"},
		{text, "db[0]=1", "!in:3:5: cannot set db[0]: db is an object"},
		{text, "hosts[2]=c", "!in:2:8: cannot set hosts[2]: hosts has 1 item"},
		{text, "new[1]=c", "!in:1:1: cannot set new[1]: new has 0 items"},
		{text, "-db.usr", "!in:3:1: cannot unset db.usr: there is no db.usr"},
		{text, "-hosts[1]", "!in:2:1: cannot unset hosts[1]: there is no hosts[1]"},
		{text, "a=\xff", "!the value for a is not valid UTF-8"},
		{text, strings.Repeat("a.", 2000) + "a=1", "!nesting limit exceeded"},
		{"a: [", "a=1", "!in:1:5: did not find expected"},
	})
}

func TestEncodingsAndLineEndsStay(t *testing.T) {
	checkExamples(t, "yaml", []example{
		{"\uFEFFa: 1\r\nb:\r\n  c: 2\r\n", "a=x\ny & b.d=3 & -b.c", "\uFEFFa: |-\r\n  x\r\n  y\r\nb:\r\n  d: 3\r\n"},
		{"a:\n  b: 1\r\nc: 2\n", "a.d=1 & e=1", "a:\n  b: 1\r\n  d: 1\r\nc: 2\ne: 1\n"},
		{"a: 1\rb: 2\r", "c=3 & -a", "b: 2\rc: 3\r"},
		{"a: 1\r\nb: 2", "c=3", "a: 1\r\nb: 2\r\nc: 3"},
		{"a: 1\r\nb: 2", "-b", "a: 1\r\n"},
		{"\xfe\xff\x00a\x00:\x00 \x001", "a=🧵", "\xfe\xff\x00a\x00:\x00 \xd8\x3e\xdd\xf5"},
		{"a\x00\x00\x00:\x00\x00\x00 \x00\x00\x001\x00\x00\x00", "a=2", "a\x00\x00\x00:\x00\x00\x00 \x00\x00\x002\x00\x00\x00"},
		{"a: caf\xe9\nb: x\n", "b=€", "a: caf\xe9\nb: \x80\n"},
		{"a: caf\xe9\nb: x\n", "b=Ω", "!the encoding and the line ends of in cannot hold"},
	})
}

func TestOneDocumentOfAStream(t *testing.T) {
	const text = "a: 1\n--- # second\na: 2\n---\n"
	for document, want := range map[int]string{
		1:            "a: 1\n--- # second\na: 9\n---\n",
		2:            text + "a: 9\n",
		3:            "in has 3 documents, so there is no document 3",
		OnlyDocument: "in is a stream of 3 documents",
	} {
		got, err := Apply(newHeap(), ForFormat("yaml"), format.Input{Name: "in", Data: []byte(text)}, document, changesOf(t, "a=9"))
		if err != nil {
			got = []byte(err.Error())
		}
		if string(got) != want {
			t.Errorf("%d: got %q", document, got)
		}
	}
}

func TestLimits(t *testing.T) {
	for name, text := range map[string]string{
		"yaml": "a:\n" + strings.Repeat("- 1\n", 20_000),
		"json": `{"a": [` + strings.Repeat("1,", 20_000) + "]}",
		"toml": strings.Repeat("[[a]]\n", 20_000),
	} {
		run := func(h *value.Heap, script string) error {
			_, err := Apply(h, ForFormat(name), format.Input{Data: []byte(text)}, OnlyDocument, changesOf(t, script))
			return err
		}
		for code, limits := range map[string]value.Limits{source.MemoryLimit: {Memory: 1 << 20}, source.StepLimit: {Steps: 30_000}} {
			if err := run(value.NewHeap(limits), "b=1"); err == nil || source.Flatten(err)[0].Code != code {
				t.Errorf("%s: got %v, want %s", name, err, code)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		h := newHeap()
		if err := value.Guard(func() error { h.Begin(ctx); return run(h, "b=1") }); !errors.Is(err, context.Canceled) {
			t.Errorf("%s when canceled: got %v", name, err)
		}
		if err := run(value.NewHeap(value.Limits{Memory: 32 << 20}), strings.Repeat("b=1 & b=2 & ", 6)+"b=3"); err != nil {
			t.Errorf("%s: the earlier readings still count: %v", name, err)
		}
	}
}

// careless is a Writer that also changes what it was not asked to.
type careless struct {
	Writer
	extra Splice
}

func (c careless) Replace(n *Node, v *Value) []Splice { return append(c.Writer.Replace(n, v), c.extra) }

func TestAWrongSpliceIsRefused(t *testing.T) {
	const text = "a: 1\nb: [2]\n"
	for _, extra := range []Splice{Insert(10, "0"), Insert(10, ", 3"), Insert(6, "c"), Insert(4, "0"), Insert(12, "---\n"), Cut(10, 11), Cut(2, 5)} {
		syntax := func(h *value.Heap, file *source.File) *Layout {
			layout := readYAML(h, file)
			layout.Writer = careless{layout.Writer, extra}
			return layout
		}
		got, err := Apply(newHeap(), syntax, format.Input{Name: "in", Data: []byte(text)}, OnlyDocument, changesOf(t, "a=5"))
		if err == nil || !strings.HasPrefix(err.Error(), "in:1:4: cannot set a: ") {
			t.Errorf("%+v: got %q, %v", extra, got, err)
		}
	}
}
