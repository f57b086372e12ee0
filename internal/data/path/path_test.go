package path

import (
	"slices"
	"strconv"
	"testing"
	"unicode/utf8"
)

func name(s string) Step { return Step{Name: s, IsName: true} }

func item(i int) Step { return Step{Index: i, IsIndex: true} }

func TestParse(t *testing.T) {
	for text, want := range map[string]Path{
		"":                     nil,
		"spec.containers[0].é": {name("spec"), name("containers"), item(0), name("é")},
		"[1][20]":              {item(1), item(20)},
		"ports.0":              {name("ports"), {Name: "0", IsName: true, IsIndex: true}},
		"a.-1.99999999999":     {name("a"), name("-1"), name("99999999999")},
		`app\.io/name.x\y`:     {name("app.io/name"), name(`x\y`)},
		`["a.b]\"\n"][""]`:     {name("a.b]\"\n"), name("")},
		`['a.b]']['c']["0"]`:   {name("a.b]"), name("c"), name("0")},
		"a b=c":                {name("a b=c")},
	} {
		if got, err := Parse(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %#v, %v", text, got, err)
		}
	}
	for _, text := range []string{".", ".a", "a.", "a..b", "a[", "a[]", "a[-1]", "a[+1]", "a[b]", "a[0]b", `a["b]`, `a["b"`, "a['b]", "a.[0]", "\xff", `["\xff"]`} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q: got %#v", text, got)
		}
	}
}

func TestCut(t *testing.T) {
	for text, want := range map[string][2]string{"a.b=c=d": {"a.b", "c=d"}, "a[0]=": {"a[0]", ""}, `["k=v"]=z`: {`["k=v"]`, "z"}} {
		if got, rest, err := Cut(text); err != nil || got.String() != want[0] || rest != want[1] {
			t.Errorf("%s: got %s, %q, %v", text, got, rest, err)
		}
	}
	for _, text := range []string{"", "a", "=1", "a.=1", "a[0]b=1"} {
		if got, _, err := Cut(text); err == nil {
			t.Errorf("%q: got %s", text, got)
		}
	}
}

func TestANumberAfterADotHasBothReadings(t *testing.T) {
	p, err := Parse("a.7[2]")
	if err != nil {
		t.Fatal(err)
	}
	if !p[0].In(true).IsVoid() || p[1].In(true).Int() != 7 || p[1].In(false).Str() != "7" || !p[2].In(false).IsVoid() {
		t.Errorf("got %#v", p)
	}
}

// FuzzParse checks that no text panics, and that quotes can hold any name.
func FuzzParse(f *testing.F) {
	f.Add(`a\.b[0]["c"]['d'].1=e`)
	f.Fuzz(func(t *testing.T, text string) {
		if p, rest, err := Cut(text); err == nil {
			if whole, err := Parse(text[:len(text)-len(rest)-1]); err != nil || !slices.Equal(p, whole) {
				t.Fatalf("Cut gives %#v, and Parse %#v, %v", p, whole, err)
			}
		}
		if p, err := Parse("[" + strconv.Quote(text) + "]"); utf8.ValidString(text) && (err != nil || p[0] != name(text)) {
			t.Fatalf("got %#v, %v", p, err)
		}
	})
}
