package resolve_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/stdlib"
	"example.com/weft/internal/lang/stof/syntax"
)

func resolved(t *testing.T, id edition.ID, text string) (*source.File, *resolve.Result) {
	t.Helper()
	file := source.NewFile("test.stof", text)
	tree, errs := syntax.Parse(file, id, 100)
	if errs != nil {
		t.Fatal(errs)
	}
	return file, resolve.Tree(tree, id)
}

// summary lists each variable with the number of its uses, and ^ if it is captured, and then the free names.
func summary(r *resolve.Result) string {
	var words []string
	for _, b := range r.Bindings {
		if b.Kind != resolve.LoopState || len(b.Uses) > 0 {
			words = append(words, fmt.Sprint(b.Name, len(b.Uses), map[bool]string{true: "^"}[b.Captured]))
		}
	}
	for _, free := range r.Free {
		words = append(words, "?"+free.Ident.Name)
	}
	return strings.Join(words, " ")
}

func TestBindings(t *testing.T) {
	for _, test := range []struct {
		id         edition.ID
		body, want string
	}{
		{edition.V011, "let a = a; { let a = a; a = 1; } a.a(a = 1);", "a2 a1 ?a"},
		{edition.V011, "const { a, b: [c = a, _], d = d } = o;", "a1 c0 d0 ?o ?d"},
		{edition.V011, "let a; let a; new { a, b: 1 };", "a2"},
		{edition.V011, "for (const x in xs) pln(x, index); index;", "index1 x1 ?xs ?pln ?index"},
		{edition.V011, "let a; let b; x => y => a + x; async b;", "a1^ b1 x1^ y0"},
		{edition.V011, "try {} catch (e, text) text; e;", "e0 text1 ?e"},
		{edition.V011, "let Str; Str::trim(self, this, NaN);", "Str0"},
		{edition.V011, "const f = n => f(n);", "n1 f0 ?f"},
		{edition.Strict, "const f = n => f(n);", "f1^ n1"},
		{edition.Classic, "let a = 1; let f = () => { return a; }; f();", "a0 f0 ?a ?f"},
		{edition.Classic, "let a = 1; { drop a; a; } drop a; a;", "a3 ?a"},
	} {
		_, r := resolved(t, test.id, "fn f() { "+test.body+" }")
		if got := summary(r); got != test.want {
			t.Errorf("%s: %s\ngot  %s\nwant %s", test.id, test.body, got, test.want)
		}
	}
}

func TestWhatAnOffsetSees(t *testing.T) {
	const text = "fn f(a: int) { let b = 1; { let gone; } { let a = 2; HERE(a); } let later; }"
	_, r := resolved(t, edition.V011, text)
	here := source.Pos(strings.Index(text, "HERE"))
	var names []string
	for _, b := range r.Visible(here) {
		names = append(names, b.Name)
	}
	if !slices.Equal(names, []string{"a", "b"}) {
		t.Errorf("got %v", names)
	}
	if b := r.At(here + 5); b == nil || b.Kind != resolve.Local || r.At(here+1) != nil {
		t.Errorf("got %+v for the argument, and %+v for the free name", b, r.At(here+1))
	}
}

func TestFaultsOfStrict(t *testing.T) {
	for text, want := range map[string]string{
		"port: 1 url: port":                             "write `self.port`",
		"port: 1 db: { url: port }":                     "write `super.port`",
		"port: 1 url: prot":                             "did you mean `self.port`",
		"fn f(count: int) { cuont += 1; }":              "did you mean `count`",
		"fn f() { asert(true); }":                       "did you mean `assert`",
		"a: 1 { a: 2 }":                                 "declared twice",
		"fn f() { return { a: 1, a: 2 }; }":             "declared twice",
		"a: self.b.super":                               "may follow only",
		"fn f() -> int { if (true) 1\n return 2; }":     "without `;`",
		"fn f() { for (const x in 1) pln(x) }":          "without `;`",
		"a: 1 #[if(false)] a: 2 b: super.super.c":       "",
		"fn f() -> int { if (true) { 1 } else { 2 }; }": "",
		"root R {} #[type] T: {} a: [R, T, Time.now()]": "",
		"a: Elsewhere.b":                                "",
	} {
		file, r := resolved(t, edition.Strict, text)
		faults := r.Faults(file)
		globals := resolve.Globals{Libraries: stdlib.Standard(), Declared: func(name string) bool { return name == "Elsewhere" }}
		for _, free := range r.Unknown(globals) {
			faults = append(faults, r.Explain(file, free, globals.Libraries))
		}
		switch {
		case want == "" && len(faults) == 0:
		case want == "" || len(faults) != 1 || !strings.Contains(faults[0].Message+faults[0].Hint, want):
			t.Errorf("%s: got %v, want %q", text, faults, want)
		}
	}
}
