package guess_test

import (
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

func reader(file *source.File) guess.Reader {
	return guess.Reader{Libraries: stdlib.Standard(), Declared: syntax.Detect(file).Declares}
}

func TestWhatOnlyALaterEditionReads(t *testing.T) {
	for text, want := range map[string]bool{
		"limit: 2GB": true, "tier: 5 > 1 ? 'a' : 'b'": true, "const n: 1": true, "name: 'api'.upper()": true,
		"o: { a: [self.name.upper()] }": true, "limit: 2GB a: (": true, "GB limit: 2": true,
		"a: 1": false, "a: (": false, "a: 'x'.len()": false, "fn f() { 'a'.upper(); }": false, "f: () => 'a'.upper()": false,
		"fn upper() {} a: self.upper()": false, "a: 'x'.absent()": false,
	} {
		file := source.NewFile("t", text)
		if got, _ := reader(file).Read(file); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
	for text, want := range map[string]bool{"2GB as MB": true, "'a'.upper()": true, "1 + 2": false} {
		file := source.NewFile("t", text)
		if got := reader(file).ReadExpr(file); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestAmbiguities(t *testing.T) {
	for _, c := range []struct {
		id         edition.ID
		text, want string
	}{
		{edition.Classic, "a: 1 b: self.a + 1", ""},
		{edition.Classic, `{"a": 1, "a": 2}`, ""},
		{edition.Classic, "int n: 1 kg w: 1kg fn f(n: int) { self.n = n; self.w = 2kg; self.n += 1; pln(self['n']); }", ""},
		{edition.Classic, "fn f() { for (let i in 3) { if (i > 1) break; } }", ""},
		{edition.Classic, "o: { a: 1 a: 2 }", "merged into a list"},
		{edition.Classic, "int n: 1 fn f() { self.n = '5'; }", "cast to int"},
		{edition.Classic, "#[readonly] n: 1 fn f() { self.n = 2; }", "ignored"},
		{edition.Classic, "price: 2 total: price * 3", "`self.price`"},
		{edition.Classic, "fn f() { let n = 1; self.g(); } fn g() { pln(n); }", "callers"},
		{edition.Classic, "a: self['b.c']", "exact name"},
		{edition.Classic, "w: 2 kg\nh: 3", "write `2kg`"},
		{edition.Classic, "w: 2 kg h: 3", ""},
		{edition.V09, "price: 2 total: price * 3", "write `self.price`"},
		{edition.V09, "price: 2 f: (price: int) => price * 3 a: {}", ""},
	} {
		tree, errs := syntax.Parse(source.NewFile("t", c.text), c.id, 0)
		if errs != nil {
			t.Fatal(errs)
		}
		found := guess.Ambiguities(tree, stdlib.Standard(), 10)
		if len(found) != min(len(c.want), 1) || c.want != "" && !strings.Contains(source.Render(found, false), c.want) {
			t.Errorf("%q: want %q, got %v", c.text, c.want, found)
		}
	}
}
