package lsp

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

// workspace saves files, given as names and texts in turn, and opens the first. It returns the place of the ‸ in that.
func (c *client) workspace(pairs ...string) (texts map[string]string, at position) {
	texts = make(map[string]string)
	for pair := range slices.Chunk(pairs, 2) {
		texts[pair[0]] = strings.Replace(pair[1], "‸", "", 1)
		c.save(pair[0], texts[pair[0]])
	}
	c.open(pairs[0], texts[pairs[0]])
	return texts, buffer{text: texts[pairs[0]]}.mapper(utf16Units).position(source.Pos(strings.Index(pairs[1], "‸")))
}

// edited applies edits that are in the order of the text.
func edited(text string, edits []textEdit) string {
	m := buffer{text: text}.mapper(utf16Units)
	for _, edit := range slices.Backward(edits) {
		text = text[:m.offset(edit.Range.Start)] + edit.NewText + text[m.offset(edit.Range.End):]
	}
	return text
}

func (c *client) rename(name string, at position) (edit workspaceEdit, refusal string) {
	(&sender{out: c.to}).send(object{"id": 1, "method": "textDocument/rename", "params": object{
		"textDocument": object{"uri": c.uri(name)}, "position": at, "newName": "fresh",
	}})
	m := c.response()
	if m.Error != nil {
		return edit, m.Error.Message
	}
	if err := json.Unmarshal(m.Result, &edit); err != nil {
		c.Fatal(err)
	}
	return edit, ""
}

const strict = "// stof: strict\n"

func TestRename(t *testing.T) {
	for what, c := range map[string]struct{ files, want []string }{
		"a variable, but not another of its name": {
			[]string{"a.stof", strict + "n: 1 fn f(‸n: int) -> obj { pln(n => n); { n, m: `${n}` } } x: self.f(n = self.n)"},
			[]string{"n: 1 fn f(fresh: int) -> obj { pln(n => n); { n: fresh, m: `${fresh}` } } x: self.f(fresh = self.n)"},
		},
		"a variable in a pattern": {
			[]string{"a.stof", strict + "fn f(o: obj) { const { n } = o; pln(‸n); }"},
			[]string{"fn f(o: obj) { const { n: fresh } = o; pln(fresh); }"},
		},
		"a field, however it is read": {
			[]string{"a.stof", strict + "o: { 'n': 1 } p: { n: 2 } fn f() { const { n } = self.o; pln(n, self.o['n'], self.o.‸n, self.p.n); }"},
			[]string{"o: { 'fresh': 1 } p: { n: 2 } fn f() { const { fresh: n } = self.o; pln(n, self.o['fresh'], self.o.fresh, self.p.n); }"},
		},
		"a field of a type, with its subtypes and instances": {
			[]string{"a.stof", strict + "#[type] T: { int ‸n } #[type] #[extends('T')] U: { n: 1 } T t: { n: 2 } xs: [3].map(n => new U { n }.n)"},
			[]string{"#[type] T: { int fresh } #[type] #[extends('T')] U: { fresh: 1 } T t: { fresh: 2 } xs: [3].map(n => new U { fresh: n }.fresh)"},
		},
		"a type": {
			[]string{"a.stof", strict + "#[type] ‸T: { n: 1 } #[type] #[extends('T')] U: {} list<T> ts: [new T {}] x: <T>.n"},
			[]string{"#[type] fresh: { n: 1 } #[type] #[extends('fresh')] U: {} list<fresh> ts: [new fresh {}] x: <fresh>.n"},
		},
		"a function, in each program that imports it": {
			[]string{"a.stof", "import './lib' x: self.‸f()", "lib.stof", "fn f(): int { return 1; }", "b/b.stof", "import '../lib' as self.l y: self.l.f()", "c.stof", "fn f() {}"},
			[]string{"import './lib' x: self.fresh()", "fn fresh(): int { return 1; }", "import '../lib' as self.l y: self.l.fresh()", "fn f() {}"},
		},
		"a part that only its importer explains": {
			[]string{"part.stof", "x: self.‸n", "main.stof", strict + "n: 1\nimport './part'\nimport './other' as self.o with { n: 2 }", "other.stof", "n: 3"},
			[]string{"x: self.fresh", "fresh: 1\nimport './part'\nimport './other' as self.o with { n: 2 }", "n: 3"},
		},
		"a name of asda": {
			[]string{"a.asda", "let word = \"a\"\nprint(‸word)\n"},
			[]string{"let fresh = \"a\"\nprint(fresh)\n"},
		},
	} {
		t.Run(what, func(t *testing.T) {
			client := start(t)
			texts, at := client.workspace(c.files...)
			edit, refusal := client.rename(c.files[0], at)
			for i, want := range c.want {
				name := c.files[2*i]
				if got := strings.TrimPrefix(edited(texts[name], edit.Changes[client.uri(name)]), strict); got != want {
					t.Errorf("%s:\n got %s\nwant %s\n%s", name, got, want, refusal)
				}
			}
		})
	}
}

func TestRenameRefuses(t *testing.T) {
	for want, files := range map[string][]string{
		"what this `n` belongs to":    {"a.stof", strict + "‸n: 1 fn f(o: obj) -> int o.n"},
		"this string may name it":     {"a.stof", strict + "‸n: 1 x: self.get('n')"},
		"computes a name":             {"a.stof", strict + "‸n: 1 fn f(key: str) -> int self[key]"},
		"a member `fresh` already":    {"a.stof", strict + "‸n: 1 fresh: 2"},
		"in scope already":            {"a.stof", strict + "fn f(fresh: int) { const ‸n = 1; pln(fresh); }"},
		"a variable of the caller":    {"a.stof", "// stof: current\nfn f(‸n: int) { self.g(); } fn g() { pln(n); }"},
		"given by this loop":          {"a.stof", strict + "fn f() { for (const x in 3) pln(‸index); }"},
		"a value may pass":            {"a.stof", strict + "#[type] T: { int ‸n } fn f() -> obj { return { n: 1 }; } x: self.f() as T"},
		"declared by data":            {"a.stof", strict + "import './d.json' x: self.‸n", "d.json", `{"n": 1}`},
		"syntax errors":               {"a.stof", strict + "‸n: 1 x: ("},
		"cannot be searched":          {"a.stof", strict + "‸n: 1 fn f(text: str) { parse(text); }"},
		"b.stof:1:":                   {"a.stof", strict + "‸n: 1", "b.stof", "import './a' fn f(o: obj) { pln(o.n); }"},
		"there is no name here":       {"a.stof", strict + "x: 'a'.‸upper()"},
		"renaming this `word` is rig": {"a.asda", "let ‸word = \"a\"\nprint(\"word\")\n"},
	} {
		t.Run(want, func(t *testing.T) {
			c := start(t)
			_, at := c.workspace(files...)
			if edit, refusal := c.rename(files[0], at); !strings.Contains(refusal, want) {
				t.Errorf("got %v, %q", edit, refusal)
			}
		})
	}
}

func TestReferences(t *testing.T) {
	c := start(t)
	_, at := c.workspace("a.stof", "import './b'\nx: self.‸n\nfn f(o: obj) { pln(o.n); }", "b.stof", "n: 1")
	for withDeclaration, want := range map[bool][]location{
		false: {{c.uri("a.stof"), between(1, 8, 9)}},
		true:  {{c.uri("a.stof"), between(1, 8, 9)}, {c.uri("b.stof"), between(0, 0, 1)}},
	} {
		var got []location
		c.call("textDocument/references", object{
			"textDocument": object{"uri": c.uri("a.stof")}, "position": at, "context": object{"includeDeclaration": withDeclaration},
		}, &got)
		if !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestSignatureHelp(t *testing.T) {
	const f = strict + "fn f(pair: (int, str), text: str = ',)', n: int = 1) {}\n"
	for text, want := range map[string]string{
		f + "x: self.f(‸":                       "pair: (int, str)",
		f + "x: self.f((1, 'a,'), ‸)":           "text: str = ',)'",
		f + "x: self.f(null, `${g(1, 2)},`, [‸": "n: int = 1",
		f + "x: self.f(n = ‸":                   "n: int = 1",
		f + "x: `${'a'.split(‸)}`":              "sep: str = ' '",
		f + "x: self.f(null) + ‸":               "",
	} {
		c := start(t)
		_, at := c.workspace("a.stof", text)
		var help *signatureHelp
		c.ask("signatureHelp", "a.stof", at, &help)
		got := ""
		if help != nil {
			got = help.Signatures[0].Parameters[help.ActiveParameter].Label
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestCodeActions(t *testing.T) {
	for _, c := range [][3]string{
		{"a.stof", strict + "rate: 1 x: self.‸rtae", strict + "rate: 1 x: self.rate"},
		{"a.stof", strict + "rate: 1 x: ‸rate", strict + "rate: 1 x: self.rate"},
		{"a.stof", strict + "fn f(count: int) -> int ‸cuont", strict + "fn f(count: int) -> int count"},
		{"a.stof", strict + "x: ‸2 kg", strict + "x: 2kg"},
		{"a.stof", strict + "x: 2‸kgs", strict + "x: 2kg"},
		{"a.stof", strict + "fn f() { retrun ‸1; }", strict + "fn f() { return 1; }"},
		{"a.stof", "// stof: ‸strcit\n", strict},
		{"a.stof", "x: true || false ‸&& false", "// stof: classic\nx: true || false && false"},
		{"a.econ", "{ count: 1, x: $‸cuont }", "{ count: 1, x: $count }"},
		{"a.asda", "let word = \"a\"\nprint(‸wrod)\n", "let word = \"a\"\nprint(word)\n"},
		{"a.asc", "count = 1 ;\nx = ‸cuont ;", "count = 1 ;\nx = count ;"},
	} {
		client := start(t)
		texts, at := client.workspace(c[0], c[1])
		var actions []codeAction
		client.call("textDocument/codeAction", object{
			"textDocument": object{"uri": client.uri(c[0])}, "range": textRange{at, at}, "context": object{"only": []string{quickFix}},
		}, &actions)
		if len(actions) == 0 || edited(texts[c[0]], actions[0].Edit.Changes[client.uri(c[0])]) != c[2] {
			t.Errorf("%q: got %+v", c[1], actions)
		}
	}
}

func TestWorkspaceSymbols(t *testing.T) {
	c := start(t)
	c.save("deep/a.stof", "shop: { fn total_price() {} }")
	c.save(".hidden/b.stof", "total_price: 1")
	c.open("unsaved.econ", "{ top_price: 1, other: 2 }")
	var found []symbolInformation
	c.call("workspace/symbol", object{"query": "ToPr"}, &found)
	if len(found) != 2 || found[0].Name != "total_price" || found[0].ContainerName != "shop" || found[1].Location.URI != c.uri("unsaved.econ") {
		t.Errorf("got %+v", found)
	}
}

func TestTheHostsLimitsHold(t *testing.T) {
	options := engine.NewOptions()
	options.Limits.Memory = 4 << 20
	c := connect(t, options)
	c.initialize()
	c.open("a.stof", "a: "+strings.Repeat("[\n", 500)+strings.Repeat("1,\n", 10_000)+strings.Repeat("]", 500))
	(&sender{out: c.to}).send(object{"id": 1, "method": "textDocument/formatting", "params": object{"textDocument": object{"uri": c.uri("a.stof")}}})
	if m := c.response(); m.Error == nil || !strings.Contains(m.Error.Message, "memory limit") {
		t.Errorf("formatting gave %+v", m.Error)
	}
	c.open("b.stof", strings.Repeat("a: 1 + 1\n", 20_000))
	if found := c.diagnostics("b.stof"); len(found) != 1 || !strings.Contains(found[0].Message, "memory limit") {
		t.Errorf("got %d diagnostics", len(found))
	}
}
