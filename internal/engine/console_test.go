package engine

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

func consoleOn(t testing.TB, options *Options, sources ...Source) *Console {
	program, err := Compile(t.Context(), options, sources...)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := program.Load(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return doc.NewConsole()
}

func TestConsoleCompletes(t *testing.T) {
	c := consoleOn(t, NewOptions(), Source{Name: "a.stof", Data: []byte(`
		#[type] Base: { fn grow() {} }
		Base box: { grams: 1, "no name": 2 }`)})
	if _, err := c.Enter(t.Context(), "let basket = [1]; let held = self.box"); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"1 + bas":        "basket",
		"assert_n":       "assert_neq assert_not assert_not_null assert_null",
		"Ti":             "Time",
		"Time.now_r":     "now_rfc2822 now_rfc3339",
		"self.":          "Base box",
		"pln(self.box.":  "grams grow",
		"held.gro":       "grow",
		"box.inst":       "instance_of",
		"basket.push":    "push_back push_front",
		"held.grams.sq":  "sqrt",
		"nothing.at.all": "",
		"f().":           "",
	} {
		if part, names := c.Complete(text); !slices.Equal(names, strings.Fields(want)) || !strings.HasSuffix(text, part) {
			t.Errorf("%q: got %q and %q, want %q", text, part, names, want)
		}
	}
}

func TestConsoleKnowsUnfinishedInput(t *testing.T) {
	c := consoleOn(t, NewOptions())
	for _, text := range []string{"1 +", "[1,", "fn f() {", "fn f()", "a:", "#[test]", "'a", "`${", "`a", "/* a", "while (x)", "let a =", "x: { // }"} {
		if !c.Unfinished(text) {
			t.Errorf("%q is taken for whole", text)
		}
	}
	for _, text := range []string{"", "// a", "1 +* 2", "[1)", "}", "let a", "let a: int", "a: 1", "'('", "import 'x'"} {
		if c.Unfinished(text) {
			t.Errorf("%q is taken for unfinished", text)
		}
	}
}

// canceller ends a context when the document prints.
type canceller func()

func (cancel canceller) Write(p []byte) (int, error) {
	cancel()
	return len(p), nil
}

func TestConsoleOutlivesAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	options := NewOptions()
	options.Stdout = canceller(cancel)
	c := consoleOn(t, options)
	if _, err := c.Enter(ctx, "let i = 0; loop { i += 1; if (i == 100) pln(i); }"); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if shown, err := c.Enter(t.Context(), "i >= 100"); shown != "true" {
		t.Errorf("got %q, %v", shown, err)
	}
}

func FuzzConsole(f *testing.F) {
	for _, text := range []string{"let a = [1]; a", "a = &b; b += 1", "drop a; assertNull(a)", "x: { y: 1 }", "fn f(): int { return 1; }", "for (let i in 3) pln(i)", "`${a}", "stringify('docs')"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		options := NewOptions()
		options.Limits.Steps, options.Limits.Memory = 10_000, 8<<20
		c := consoleOn(t, options)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		for _, input := range []string{"let a = 1; const b = [2]", text, text} {
			if _, err := c.Enter(ctx, input); err != nil && strings.Contains(err.Error(), "internal error") {
				t.Fatal(err)
			}
		}
		c.Complete(text)
		if shown, err := c.Enter(t.Context(), "1 + 1"); shown != "2" {
			t.Errorf("afterwards, got %q, %v", shown, err)
		}
	})
}

func FuzzDocs(f *testing.F) {
	for _, text := range []string{
		"/*! a */ /// b\n#[type] T: { int x: 1 // c\n fn f() {} }", "type T extends B { /** a */ x?: int = 1; }",
		"// a\n{ @m(x) x: 1\n @m(a), b: { @{number, n => $n > 1, 1} } }", "# a\nexport func f() -> void: # b\n    void\n",
		"`` a `` pattern ( n 'k ) 90 = n; x = { y = 1 k; }; `` b ``",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		options := NewOptions()
		options.Limits.Steps, options.Limits.Memory = 1e6, 32<<20
		for _, language := range []string{"stof", "ase", "econ", "asda", "asc"} {
			page, err := Docs(t.Context(), options, Source{Name: "a", Data: []byte(text), Format: language})
			if err == nil && !strings.HasPrefix(string(page), "# a\n") || err != nil && strings.Contains(err.Error(), "internal error") {
				t.Errorf("as %s: got %q, %v", language, page, err)
			}
		}
	})
}
