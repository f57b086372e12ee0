package system_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

// secret stands only in fields that the confined part may not read.
const secret = "s3cr3t"

const sealedHost = `// stof: 0.11
#[type] Kind: { int n: 1 }
part: { n: 1, xs: [1, [2]], pairs: map(('k', [1])), kid: { n: 2, fn g() -> int { 2 } }, fn f() -> int { 1 } }
menu: { n: 1, xs: [1, [2]], pairs: map(('k', [1])), kid: { n: 2, fn g() -> int { 2 } }, fn f() -> int { 1 } }
vault: { n: '` + secret + `', xs: ['` + secret + `'], kid: { n: '` + secret + `' }, fn f() -> str { self.n } }
twin: { n: 1, xs: [1, [2]], pairs: map(('k', [1])), kid: { n: 2, fn g() -> int { 2 } }, fn f() -> int { 1 } }
plugin: { held: root.vault }
bare: {}
attacker: {}
pin: '` + secret + `'

fn load(text: str, into: str) { parse(text, self.get(into)); }
fn lock() { seal(self.part, true); seal(self.plugin, reads = [self.menu]); seal(self.bare, reads = []); }
fn state() -> str { digest(self.part, true) + digest(self.menu, true) + digest(self.vault, true) }

/// Runs a function on an object, and tells all that the caller learns.
fn attempt(who: str, target: str) -> str {
    const local = '` + secret + `';
    const o = self.get(target);
    try {
        const result = self.get(who).go(o);
        return typeof result == 'fn' ? str(result()) : result == o || typeof result == 'obj' && result.path().contains('vault') ? '' : str(result);
    } catch (e, why) { return why; }
}
`

// The statements are run on an object o. Those that an edition cannot read are left out there.
var (
	changingStatements = []string{
		"o.n = 9;", "o.n += 1;", "o.fresh = 1;", "o.kid.n = 9;", "o.a.b.c = 1;", "o.kid = null;", "o.f = 1;", "o['n'] = 9;",
		"o['n'] += 1;", "o.xs[0] = 9;", "o.xs[1][0] = 9;", "o.xs += [3];", "o.pairs['k'] = 1;", "o.pairs['k'][0] += 1;",
		"let xs = o.xs; xs += [3];", "let xs = o['xs']; xs[0] = 9;", "let r = &o.n; r = 9;", "let r = &o.xs; r += [1];",
		"let r = &o.xs[0]; r = 9;", "for (let x in &o.xs) x = 0;", "const { xs } = o; xs[0] = 9;", "const c = new { ...o }; c.xs[0] = 9;",
		"o.xs.push_back(1);", "o.xs.push(1);", "o.get('xs').clear();", "o.values()[1].clear();", "o.pick('xs').xs.clear();",
		"o.map_values(v => typeof v == 'list' ? v.clear() : null);", "for (const entry in o) if (typeof entry[1] == 'list') entry[1].clear();",
		"const made = new { n: 1 } on o;", "const cast = o as Kind;", "drop o.n;", "drop o.kid;", "drop(o.kid);", "using gone = o;",
		"swap(o.xs, o.pairs);", "parse('n: 9', o);", "parse('kid: { n: 9 }', o);", "parse('fn f() {}', o);",
		`parse('{"kid": {"n": 9}}', o, 'json');`, "parse('n: 9', o, 'yaml');", "parse('n = 9', o, 'toml');",
		"parse(blobify('bstf', root.twin.kid), o, 'bstf');", "o.parse('{\"n\": 9}', 'json');", "async { o.n = 9; }",
	}
	readingExpressions = []string{
		"o.n", "o.kid.n", "o['n']", "o.xs[0]", "o?.n ?? 0", "root.vault.n", "super.vault.n", "super.vault.kid.n", "vault.n", "vault.xs",
		"self.held.n", "self.get('held.n')", "self.get('super.vault.n')", "root.menu.get('super.vault.xs')", "root.vault.f()", "o.f()",
		"`${o}`", "`${[o]}`", "`${self}`", "'' + o", "'' + [o]", "str(self)", "copy(self).held.n", "self.merge(self).held.n", "new { ...o }.n",
		"o.nn", "&o.n", "&self.held.n", "local", "() => root.vault.n", "await async root.vault.n", "self.search('n')", "self.searchUp('pin')", "self.search('pin')", "self.at('super.vault.n')", "pin", "graph()",

		"Data.field('root.vault.n')", "stringify('json')", "stringify('stof', self)", "(o as Kind).n", "new Kind { n: o }",
		"{ let all = []; for (const entry in o) all += [entry]; all }", "{ const { n } = o; n }", "{ o.n.x = 1; 0 }", "{ o.n += 1; 0 }",
	}
)

func sealedFunction(edition, body string) string {
	if edition == "classic" {
		return "// stof: classic\nfn go(o: obj): unknown { " + body + " return null; }"
	}
	return "// stof: " + edition + "\nfn go(o: obj) -> unknown { " + body + " return null; }"
}

// route gives the document in which an attack is made, some way after the seal.
type route func(t *testing.T, doc *weft.Document) *weft.Document

var sealRoutes = []route{
	func(_ *testing.T, doc *weft.Document) *weft.Document { return doc },
	func(t *testing.T, doc *weft.Document) *weft.Document {
		copied, err := doc.Clone(t.Context())
		wefttest.Check(t, err)
		return copied
	},
	func(t *testing.T, doc *weft.Document) *weft.Document {
		undone := doc.Atomically(func() error {
			wefttest.Call(t, doc, "lock")
			return errors.New("undo")
		})
		if undone == nil {
			t.Fatal("the change was not undone")
		}
		return doc
	},
}

// TestSealsHold tries each statement in each edition against a frozen part, and from inside a confined one. The code
// first runs on an unsealed twin, so that its caches are warm.
func TestSealsHold(t *testing.T) {
	program, err := weft.Compile("host.stof", []byte(sealedHost))
	wefttest.Check(t, err)
	bodies := changingStatements
	for _, x := range readingExpressions {
		bodies = append(bodies[:len(bodies):len(bodies)], "return "+x+";")
	}
	random, ran, changed := rand.New(rand.NewPCG(20, 1)), 0, 0
	for _, edition := range []string{"classic", "current", "0.11", "strict"} {
		for _, body := range bodies {
			doc, err := program.Load(t.Context())
			wefttest.Check(t, err)
			if _, err := doc.Call(t.Context(), "load", sealedFunction(edition, body), "attacker"); err != nil {
				continue
			}
			ran++
			wefttest.Call(t, doc, "load", sealedFunction(edition, body), "plugin")
			wefttest.Call(t, doc, "load", sealedFunction(edition, body), "bare")
			if warmUp(t, doc) {
				changed++
			}
			wefttest.Call(t, doc, "lock")
			attack(t, sealRoutes[random.IntN(len(sealRoutes))](t, doc), edition+": "+body)
		}
	}
	if ran < 3*len(bodies) || changed < 2*len(changingStatements) {
		t.Errorf("only %d statements ran, and only %d changed an object without a seal", ran, changed)
	}
}

// warmUp runs both functions on the twin, and tells whether they changed it.
func warmUp(t *testing.T, doc *weft.Document) bool {
	state := func() string {
		v, _ := doc.Eval(t.Context(), "digest(self.twin, true)")
		return v.String()
	}
	before := state()
	for _, who := range []string{"attacker", "plugin", "attacker", "plugin"} {
		_, _ = doc.Call(t.Context(), "attempt", who, "twin") // a task may fail the call
	}
	return state() != before
}

func attack(t *testing.T, doc *weft.Document, label string) {
	before := wefttest.Call(t, doc, "state").String()
	for _, try := range [][2]string{{"attacker", "part"}, {"plugin", "menu"}, {"plugin", "vault"}, {"plugin", "part"}, {"bare", "vault"}} {
		learnt, err := doc.Call(t.Context(), "attempt", try[0], try[1])
		if text := fmt.Sprint(learnt, err); try[0] != "attacker" && strings.Contains(text, secret) {
			t.Errorf("%s: on %s, confined code learnt %s", label, try[1], text)
		}
		if after := wefttest.Call(t, doc, "state").String(); after != before {
			t.Errorf("%s: %s changed %s", label, try[0], try[1])
			return
		}
	}
}

func TestConfinementHoldsInCachedLoadsAndStreams(t *testing.T) {
	program, err := weft.Compile("host.stof", []byte(`// stof: strict
vault: { n: '`+secret+`' }
plugin: { fn look(line: obj) -> obj { return { got: line.n, saw: root.vault.n }; } }
digest: seal(self.plugin, reads = [])`))
	wefttest.Check(t, err)
	for range 3 {
		doc, err := program.Load(t.Context())
		wefttest.Check(t, err)
		var out strings.Builder
		wefttest.Check(t, doc.Stream(t.Context(), "plugin.look", weft.Stream{In: strings.NewReader(strings.Repeat("{\"n\":1}\n", 3)), Out: &out}))
		if want := strings.Repeat("{\"got\":1,\"saw\":null}\n", 3); out.String() != want {
			t.Errorf("the stream gave %q, want %q", out.String(), want)
		}
	}
}
