package diff

import (
	"flag"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func parse(t rapid.TB, h *value.Heap, text string) value.Value {
	c := format.Host()
	c.KeepDigits = true
	v, err := format.Import(h, format.NewSet(format.Builtin()...).Find("json5"), format.Input{Data: []byte(text)}, c)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestLines(t *testing.T) {
	long := strings.Repeat("k", 400)
	for _, test := range []struct{ a, b, want string }{
		{`{a: 1, b: [NaN, 1e23]}`, `{b: [NaN, 100000000000000000000000], a: 1.0}`, ""},
		{`{a: 1, b: null, "c.d": {}}`, `{a: "1", "c.d": [], e: {f: [1]}}`, "~ a: 1 -> \"1\"\n- b: null\n~ [\"c.d\"]: {} -> []\n+ e: {\"f\":[1]}\n"},
		{`[1, 2, 3]`, `[0]`, "~ [0]: 1 -> 0\n- [2]: 3\n- [1]: 2\n"},
		{`12345678901234567.88`, `12345678901234567.89`, "~ .: 12345678901234567.88 -> 12345678901234567.89\n"},
		{`{` + long + `: Infinity}`, `{` + long + `: 9007199254740993}`, "~ " + long + ": \"Infinity\" -> 9007199254740993\n"},
	} {
		h := value.NewHeap(value.Limits{})
		out := value.Buffer{Heap: h}
		err := AppendLines(&out, Compare(h, parse(t, h, test.a), parse(t, h, test.b)), format.Host())
		if got := string(out.Data); err != nil || got != test.want {
			t.Errorf("%s and %s: got %q, %v", test.a, test.b, got, err)
		}
	}
}

func TestPatch(t *testing.T) {
	h := value.NewHeap(value.Limits{})
	out := value.Buffer{Heap: h}
	changes := Compare(h, parse(t, h, `{"a/b": {"~": [1, 2]}}`), parse(t, h, `{"a/b": {"~": [3]}, "": null}`))
	const want = `[{"op":"replace","path":"/a~1b/~0/0","value":3},{"op":"remove","path":"/a~1b/~0/1"},{"op":"add","path":"/","value":null}]`
	if err := format.AppendJSON(&out, Patch(h, changes), format.Host()); err != nil || string(out.Data) != want {
		t.Errorf("got %s, %v", out.Data, err)
	}
}

func drawText(t *rapid.T, depth int) string {
	kind := rapid.IntRange(0, 2).Draw(t, "kind")
	if kind == 0 || depth == 3 {
		return rapid.SampledFrom([]string{"1", "2", "null", "'x'"}).Draw(t, "scalar")
	}
	var parts []string
	for range rapid.IntRange(0, 4).Draw(t, "size") {
		part := drawText(t, depth+1)
		if kind == 2 {
			part = rapid.StringMatching("[a-c]").Draw(t, "key") + ":" + part
		}
		parts = append(parts, part)
	}
	return "[{"[kind-1:kind] + strings.Join(parts, ",") + "]}"[kind-1:kind]
}

// apply makes a change as a JSON Patch would, and returns the changed value.
func apply(h *value.Heap, v value.Value, path value.Path, change Change) value.Value {
	if len(path) == 0 {
		return change.New
	}
	name, index, last := path[0].Str(), int(path[0].Int()), len(path) == 1
	switch o, list := v.Object(), v.List(); {
	case last && change.Op == Remove && o != nil:
		o.Remove(h, name)
	case last && change.Op == Remove:
		list.Remove(h, index)
	case o != nil:
		held, _ := o.Get(name)
		o.Put(h, name, apply(h, held, path[1:], change))
	case last && change.Op == Add:
		list.Insert(h, index, change.New)
	default:
		list.Set(h, index, apply(h, list.At(index), path[1:], change))
	}
	return v
}

func TestChangesLeadFromOneValueToTheOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := value.NewHeap(value.Limits{})
		a, b := parse(t, h, drawText(t, 0)), parse(t, h, drawText(t, 0))
		for _, change := range Compare(h, a, b) {
			a = apply(h, a, change.Path, change)
		}
		if !(&value.Equality{DeepObjects: true}).Equal(h, a, b) {
			t.Fatal("the values still differ")
		}
	})
}

func TestComparingIsUnderTheLimits(t *testing.T) {
	h := value.NewHeap(value.Limits{})
	a, b := parse(t, h, "["+strings.Repeat("1,", 10_000)+"]"), parse(t, h, "[]")
	for _, limits := range []value.Limits{{Steps: 1000}, {Memory: 100_000}} {
		err := value.Guard(func() error {
			Compare(value.NewHeap(limits), a, b)
			return nil
		})
		if err == nil || !strings.Contains(err.Error(), "limit exceeded") {
			t.Errorf("%+v: got %v", limits, err)
		}
	}
}
