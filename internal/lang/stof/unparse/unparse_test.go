package unparse_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/weft"
)

// That any document survives the text exactly is tested with the binary form, which completes it.

func export(t *testing.T, name, text, format string) string {
	t.Helper()
	program, err := weft.Compile(name, []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	doc, err := program.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	data, err := doc.Export(format)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestPlainSourceIsWrittenAsItWas(t *testing.T) {
	for _, name := range []string{"classic.stof", "current.stof", "narrow.ase", "readable.stof", "strict.stof"} {
		text, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		if got := export(t, name, string(text), filepath.Ext(name)[1:]); got != string(text) {
			t.Errorf("%s is written as\n%s", name, got)
		}
	}
}

func TestDataOfOtherFormats(t *testing.T) {
	for _, c := range [][3]string{
		{"a.json", `{"a b": [1, 2.0, "\u0000"], "c": {}}`, "\"a b\": [1, 2.0, \"\\u0000\"]\nc: {}\n"},
		{"a.json", `[1e21, {}]`, "[\n    1.0e21,\n    {}\n]\n"},
		{"a.toml", "day = 2031-04-09", "day: \"2031-04-09\"\n"},
		{"a.asc", "x = 0.1 + 0.2;", "x: 0.3\n"},
		{"a.stof", "a: [1]\nb: self.a", "a: [1]\nb: [1]\n"},
		{"a.stof", "// stof: current\na: [1]", "// stof: current\na: [1]\n"},
	} {
		if got := export(t, c[0], c[1], "stof"); got != c[2] {
			t.Errorf("%s is written as\n%s", c[1], got)
		}
	}
}

func TestAnEditThatBreaksTheImportIsAnError(t *testing.T) {
	text := export(t, "a.stof", "first: {}\nsecond: self.first", "stof")
	for edited, want := range map[string]string{
		strings.Replace(text, "first:", "renamed:", 1): `it completes "first"`,
		strings.Replace(text, "AAAA", "AAAB", 1):       "cannot read the data of this import",
	} {
		program, err := weft.Compile("a.stof", []byte(edited))
		if err == nil {
			_, err = program.Load(t.Context())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestTheReadableExportGivesWayWhereItWouldLoseSomething(t *testing.T) {
	for name, text := range map[string]string{
		"a reference forwards": "// stof: 0.11\na: {}\nb: {}\n#[init] fn link() { self.a.next = self.b; }",
		"a cycle":              "// stof: 0.11\nxs: []\n#[init] fn tie() { self.xs.push_back(self.xs); }",
		"a captured variable":  "// stof: strict\nfn adder(n: int) -> fn { x => x + n }\nadd: self.adder(2)",
	} {
		got := export(t, "a.stof", text, "stof")
		if line, _, _ := strings.Cut(text, "\n"); !strings.HasPrefix(got, line+"\n") || !strings.Contains(got, "import weft 'data:") {
			t.Errorf("%s is written as\n%s", name, got)
		}
		if again := export(t, "b.stof", got, "stof"); strings.Count(again, "\n") != strings.Count(got, "\n") {
			t.Errorf("%s loads back as\n%s", name, again)
		}
	}
}

func TestAnObjectThatIsHeldTwiceGetsAName(t *testing.T) {
	got := export(t, "a.stof", "// stof: strict\nrows: [{ cell: { n: 1 } }]\nfirst: self.rows[0].cell", "stof")
	want := "// stof: strict\n#[no-field]\nitem1: {\n    cell: {\n        n: 1\n    }\n}\nrows: [self.item1]\nfirst: self.item1.cell\n"
	if got != want {
		t.Errorf("it is written as\n%s", got)
	}
	if json := export(t, "b.stof", got, "json"); json != export(t, "c.json", `{"rows": [{"cell": {"n": 1}}], "first": {"n": 1}}`, "json") {
		t.Errorf("it loads back as %s", json)
	}
}
