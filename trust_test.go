package weft_test

import (
	"strings"
	"testing"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

const host = `// stof: 0.11
secret: { code: 7 }
part: { n: 1, fn peek() -> unknown { root.secret.code } fn bump() { self.n += 1; } }
empty: {}`

func wantSealed(t *testing.T, err error) {
	t.Helper()
	if e := asError(err); e == nil || e.Code != "Sealed" {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestSealsRefuseTheHost(t *testing.T) {
	doc := mustLoad(host)
	want, err := doc.Digest("part", true)
	must(t, err)
	_, err = doc.Seal("part", weft.Seal{Digest: want})
	wantSealed(t, err) // without the fields it is another digest
	got, err := doc.Seal("part", weft.Seal{Fields: true, Reads: []string{}, Digest: want})
	if got != want || err != nil {
		t.Fatal(got, err)
	}
	clone, err := doc.Clone(t.Context())
	must(t, err)
	must(t, doc.Reload(t.Context(), compile(t, host+"\nadded: 1")))
	wantSealed(t, doc.Reload(t.Context(), compile(t, strings.Replace(host, "+= 1", "+= 2", 1))))
	for _, d := range []*weft.Document{doc, clone} {
		wantSealed(t, d.Set("part.n", 2))
		wantSealed(t, d.Remove("part.n"))
		wantSealed(t, d.Remove("part.bump"))
		wantSealed(t, d.Remove("part"))
		wantSealed(t, d.Merge(t.Context(), textFile("m.json", `{"part": {"n": 3}}`)))
		wantSealed(t, d.Parse(t.Context(), "part", textFile("p.stof", "fn more() {}"), ""))
		if after, _ := d.Digest("part", true); after != want || outcome(t, d, "part.peek") != "null" {
			t.Errorf("the digest is %s, and peek gives %s", after, outcome(t, d, "part.peek"))
		}
	}
	if v, err := doc.Sealed("part"); !strings.Contains(v.String(), `"fields":true`) {
		t.Error(v, err)
	}
	_ = doc.Atomically(func() error {
		must(t, doc.Unseal("part"))
		return weft.ErrThrown
	})
	wantSealed(t, doc.Set("part.n", 2))
	must(t, doc.Unseal("part"))
	must(t, doc.Reload(t.Context(), compile(t, host)))
	if v, _ := doc.Sealed("part"); v.Kind() != weft.Null || outcome(t, doc, "part.peek") != "7" {
		t.Errorf("it is still sealed: %v", v)
	}
	wefttest.WantError(t, doc.Unseal("part"), weft.ErrNotFound, "no seal")
	_, err = doc.Seal("part.n", weft.Seal{})
	wefttest.WantError(t, err, weft.ErrNotFound, "no object")
}

func TestSignedSeals(t *testing.T) {
	doc, key := mustLoad(host), weft.NewKey()
	digest, _ := doc.Digest("part", false)
	public, _ := key.Public()
	other, _ := weft.NewKey().Public()
	signature, err := key.Sign(weft.SealContext, []byte(digest))
	must(t, err)
	if !weft.Verify(public, weft.SealContext, []byte(digest), signature) || weft.Verify(public, "orders", []byte(digest), signature) {
		t.Error("Verify is wrong")
	}
	for _, terms := range []weft.Seal{{PublicKey: other, Signature: signature}, {PublicKey: public}, {Signature: signature}} {
		_, err := doc.Seal("part", terms)
		wantSealed(t, err)
	}
	_, err = doc.Seal("part", weft.Seal{PublicKey: public, Signature: signature, Removable: true})
	must(t, err)
	must(t, doc.Remove("part"))
	_, err = weft.Key("short").Sign("", nil)
	wefttest.WantError(t, err, weft.ErrRuntime, "32 bytes")
}

func TestUntrustedText(t *testing.T) {
	doc := mustLoad(host + "\n#[type] Point: { x: 0 }")
	parse := func(name, text string) error {
		return doc.Parse(t.Context(), "empty", textFile(name, text), weft.Untrusted)
	}
	must(t, parse("p.stof", "#[range([1, 2])] kg weight: -3kg\nrows: [{ a: `x` }, 1.2.3]\nfn f() -> int { 1 + 1 }"))
	must(t, parse("p.yaml", "b: 2"))
	wantEval(t, doc, "self.empty.f() + self.empty.b", "4")
	for _, text := range []string{
		"n: 1 + 1", "n: root.secret", "n: `${1}`", "n: () => 1", "n: new {}", "#[a(1 + 1)] n: 1", "a: [{ n: f() }]", "import './x';",
		"root Other {}", "#[type] T: {}", "#[init] fn f() {}", "a: { #[dropped] fn f() {} }", "#[extends('Point')] p: {}",
		"Point p: {}", "p: {} as Point", "a: { (id) }", "// stof: classic\nsuper.secret.code: 1", "// stof: classic\nref root.secret",
		"// stof: strict\na: { ...root.secret }",
	} {
		wefttest.WantError(t, parse("p.stof", text), weft.ErrSyntax, "untrusted text cannot have")
	}
	for _, name := range []string{"p.econ", "p.asda", "p.weft", "p.pkg"} {
		wantSealed(t, parse(name, ""))
	}
	wefttest.WantError(t, doc.Parse(t.Context(), "nowhere", textFile("p.stof", ""), ""), weft.ErrNotFound, "nowhere")
}

func TestCallSource(t *testing.T) {
	doc := mustLoad(host)
	digest, err := doc.Seal("part", weft.Seal{})
	must(t, err)
	call := func(text string, args ...any) (weft.Value, error) {
		return doc.CallSource(t.Context(), "part", textFile("s.stof", text), args...)
	}
	if v, err := call("fn go(by: int) -> int { self.bump(); self.times(by) }\nfn times(by: int) -> int { self.n * by }", 5); v.String() != "10" {
		t.Error(v, err)
	}
	_, err = call("fn go() { self.bump(); throw('no'); }")
	wefttest.WantError(t, err, weft.ErrThrown, "no")
	_, err = call("fn go() {}\nfn bump() {}")
	wefttest.WantError(t, err, weft.ErrRuntime, "member `bump` already")
	_, err = call("n: 1")
	wefttest.WantError(t, err, weft.ErrSyntax, "must have functions")
	wantEval(t, doc, "self.part.n", "3")
	if after, _ := doc.Digest("part", false); after != digest || len(doc.Functions()) != 2 {
		t.Errorf("the part has changed: %v", doc.Functions())
	}
}
