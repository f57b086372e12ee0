package format

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func TestDeepInputIsRefused(t *testing.T) {
	const n = 200_000
	for _, test := range []struct{ format, text string }{
		{"json", strings.Repeat("[", n)},
		{"json", strings.Repeat(`{"a":`, n)},
		{"ndjson", strings.Repeat("[", n)},
		{"yaml", strings.Repeat("[", n)},
		{"yaml", strings.Repeat("- ", n)},
		{"yaml", "a: &a " + strings.Repeat("[", 900) + strings.Repeat("]", 900) + "\nb: " + strings.Repeat("[", 900) + "*a" + strings.Repeat("]", 900)},
		{"toml", "a = " + strings.Repeat("[", n)},
		{"toml", strings.Repeat("a.", n) + "a = 1"},
		{"toml", "[" + strings.Repeat("a.", n) + "a]"},
		{"json5", strings.Repeat("{a:[", n)},
		{"xml", strings.Repeat("<a>", n)},
		{"urlencoded", "a" + strings.Repeat("[a]", n) + "=1"},
	} {
		_, err := read(newHeap(), test.format, test.text, Host())
		if codeOf(err) != source.NestingLimit || !strings.HasPrefix(err.Error(), "in:") {
			t.Errorf("%s %.20q: got %v", test.format, test.text, err)
		}
	}
}

func TestDeepValuesAreRefused(t *testing.T) {
	h := newHeap()
	v := value.Null()
	for range h.Limits.Nesting {
		v = h.ListOf(v).Value()
	}
	for _, format := range []string{"json", "yaml"} {
		text, err := write(h, format, v, Host())
		if err == nil {
			_, err = read(h, format, text, Host())
		}
		if err != nil {
			t.Errorf("%s at the limit: %v", format, err)
		}
	}
	for _, f := range treeFormats() {
		if _, err := write(h, f.Name, h.ListOf(v).Value(), Host()); codeOf(err) != source.NestingLimit {
			t.Errorf("%s: got %v", f.Name, err)
		}
	}
}

func TestSharingCannotOutgrowTheBudget(t *testing.T) {
	for _, f := range treeFormats() {
		h := value.NewHeap(value.Limits{Memory: 1 << 18})
		v := value.Null()
		for range 80 {
			v = h.ListOf(v, v).Value()
		}
		if _, err := write(h, f.Name, v, Host()); codeOf(err) != source.MemoryLimit {
			t.Errorf("%s: got %v", f.Name, err)
		}
	}
}

// flatRecords returns data that every format of trees can hold, and its text.
func flatRecords(t *testing.T, f *Format) (value.Value, []byte) {
	t.Helper()
	h := newHeap()
	v, err := ParseJSON(h, "", `{"rows": [`+strings.Repeat(`{"id": 1, "name": "a name"},`, 20_000)+"]}")
	if err != nil {
		t.Fatal(err)
	}
	text, err := write(h, f.Name, v, Host())
	if err != nil {
		t.Fatal(err)
	}
	return v, []byte(text)
}

// countdown is a context that ends after it has been asked a few times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestBudgetsStopEveryFormat(t *testing.T) {
	for _, f := range treeFormats() {
		v, data := flatRecords(t, f)
		for name, work := range map[string]func(*value.Heap) error{
			"import": func(h *value.Heap) error { _, err := Import(h, f, Input{Data: data}, Host()); return err },
			"export": func(h *value.Heap) error { return Export(&value.Buffer{Heap: h}, f, v, Host()) },
		} {
			if err := work(value.NewHeap(value.Limits{Memory: 100_000})); codeOf(err) != source.MemoryLimit {
				t.Errorf("%s %s with little memory: got %v", f.Name, name, err)
			}
			if err := work(value.NewHeap(value.Limits{Steps: 30_000})); codeOf(err) != source.StepLimit {
				t.Errorf("%s %s with few steps: got %v", f.Name, name, err)
			}
			h := newHeap()
			h.Begin(&countdown{context.Background(), 5})
			if err := work(h); !errors.Is(err, context.Canceled) || source.Flatten(err)[0].Catchable() {
				t.Errorf("%s %s when canceled: got %v", f.Name, name, err)
			}
		}
	}
}

func TestLibrariesAllocateWithinTheBudget(t *testing.T) {
	const n, budget = 400_000, 4 << 20
	for _, test := range []struct{ format, text string }{
		{"yaml", "[" + strings.Repeat("{a},", n) + "]"},
		{"yaml", strings.Repeat("-\n", n)},
		{"yaml", "[" + strings.Repeat("[a],", n) + "]"},
		{"yaml", "%TAG !a! " + strings.Repeat("x", 50_000) + "\n---\n" + strings.Repeat("- !a!b\n", 5000)},
		{"toml", "a = [" + strings.Repeat("1,", n) + "]"},
		{"xml", "<a " + manyAttributes(n) + "/>"},
		{"xml", "<!DOCTYPE a [<!ATTLIST a " + strings.ReplaceAll(manyAttributes(1000), "=", " CDATA ") + ">]><r>" + strings.Repeat("<a/>", 1000) + "</r>"},
		{"ini", "k =\n" + strings.Repeat("  a long enough line\n", n)},
		{"csv", strings.Repeat(",", 4*n) + "a"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Import(value.NewHeap(value.Limits{Memory: budget}), named(test.format), Input{Data: value.Bytes(test.text)}, Host())
		runtime.ReadMemStats(&after)
		// The total counts the garbage that growing slices leave behind.
		if total := after.TotalAlloc - before.TotalAlloc; codeOf(err) != source.MemoryLimit || total > 5*budget {
			t.Errorf("%s %.12q: allocated %d bytes, and got %v", test.format, test.text, total, err)
		}
	}
}

func manyAttributes(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, `b%d="" `, i)
	}
	return text.String()
}

func TestBlankInputIsCharged(t *testing.T) {
	for _, blank := range []string{" ", "\n"} {
		for _, f := range Builtin() {
			c := Host()
			c.AllowEmpty = true
			_, err := Import(value.NewHeap(value.Limits{Steps: 1000}), f, Input{Data: value.Bytes(strings.Repeat(blank, 1<<20))}, c)
			if !f.Binary && codeOf(err) != source.StepLimit {
				t.Errorf("%s: got %v", f.Name, err)
			}
		}
	}
}
