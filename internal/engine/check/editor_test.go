package check_test

import (
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/check"
	"example.com/weft/internal/lang/query"
)

func libraryFiles() fs.FS {
	return memory(
		"lib.stof", "/// Doubles it.\nfn twice(n: int): int { return 2 * n; }\ntype Point { x: m; fn norm(): m { return self.x; } }",
		"current.stof", "// stof: current",
		"data.json", "{\n  \"db\": {\"port\": 1}}",
		"lib.asda", "# Greets.\nexport func greet(Str who) -> Str:\n    return who\n")
}

// at returns a file without its ‸, and where that stood.
func at(name, text string) (*source.File, source.Pos) {
	return source.NewFile(name, strings.Replace(text, "‸", "", 1)), source.Pos(strings.Index(text, "‸"))
}

func TestSubject(t *testing.T) {
	for _, c := range []struct{ name, text, detail, doc, definition string }{
		{"a.stof", "import './lib'; fn f() { self.tw‸ice(1); }", "fn twice(n: int): int", "Doubles it.", "lib.stof:2:4"},
		{"a.stof", "import './lib'; fn f(p: Po‸int) {}", "type Point", "", "lib.stof:3:6"},
		{"a.stof", "import './lib'; fn f(p: Point) { let n = p.norm(); pln(‸n); }", "let n: m", "", "a.stof:1:38"},
		{"a.stof", "import './li‸b';", "lib.stof", "", "lib.stof:1:1"},
		{"a.stof", "import './data.json'; x: self.db.po‸rt", "port: int", "", "data.json:2:11"},
		{"a.stof", "wait: 30s\nx: self.wa‸it", "wait: s = 30s", "", "a.stof:1:1"},
		{"a.stof", "x: 'a'.toUp‸per()", "String.toUpper() -> str", "upper", ""},
		{"a.stof", "x: Str.spl‸it('a')", "Str.split(val: str, sep: str = ' ') -> list", "", ""},
		{"a.ase", "x: 5k‸g", "kg", "A unit of mass.", ""},
		{"a.econ", "{\n// The size.\nn: 2, o: { m: !‸n } }", "n: 2", "The size.", "a.econ:3:1"},
		{"a.econ", "{ o: { m: 1 }, p: $o.‸m }", "m: 1", "", "a.econ:1:8"},
		{"a.econ", "@two(n) n * 2\n[@tw‸o(1)]", "@two(n) n * 2", "", "a.econ:1:1"},
		{"a.econ", "ch‸ars(a)", "chars(string)", "code points", ""},
		{"a.asc", "Size = { n = 1 ; } ;\nb = size . ‸n ;", "n = 1 ;", "", "a.asc:1:10"},
		{"a.asc", "pattern ( n 'kib ) = n * 1024 ;\nb = 2 k‸ib ;", "pattern ( n 'kib ) = n * 1024 ;", "", "a.asc:1:9"},
		{"a.asda", "import \"lib.asda\" as lib\nprint(lib.gr‸eet(\"x\"))\n", "func greet(Str who) -> Str", "Greets.", "lib.asda:2:13"},
		{"a.asda", "import \"data.json\" as d\nlet p‸ort = d.db.port\n", "Int port", "", "a.asda:2:5"},
	} {
		file, pos := at(c.name, c.text)
		s := check.Ask(t.Context(), optionsFor(libraryFiles()), file, "", pos).Subject
		if s == nil || s.Detail != c.detail || !strings.Contains(s.Doc, c.doc) || s.At.String() != c.definition {
			t.Errorf("%q: got %+v", c.text, s)
		}
	}
}

func TestComplete(t *testing.T) {
	for _, c := range []struct{ name, text, want, unwanted string }{
		{"a.stof", "import './lib'; port: 1\nfn f(): int {\n    self.‸\n}", "port twice keys", "pln toUpper"},
		{"a.stof", "port: 1\nfn f(): int {\n    let x = self.po‸\n    return x;\n}", "port", "x"},
		{"a.stof", "port: 1\nfn f(): int {\n    if (self.‸", "port", ""},
		{"a.stof", "port: 1\nx: `${self.‸}`", "port", ""},
		{"a.stof", "import './lib'; fn f(p: Point) { pln(p.‸); }", "x norm", "twice"},
		{"a.stof", "fn f(text: str) -> int { assert_eq(1, 1); text.‸ }", "starts_with len", "startsWith push_back"},
		{"a.stof", "fn f(v: unknown): int { v.‸ }", "push toUpper", "pln"},
		{"a.stof", "fn f(): int { Time.‸ }", "now", "len"},
		{"a.stof", "fn f(first: int): int { let second = 1; { let gone = 2; } ‸ }", "first second pln Time return self", "gone"},
		{"a.stof", "fn f(index: int): int { return in‸; }", "index", ""},
		{"a.stof", "import './lib'; fn f(p: ‸) {}", "Point str kg", "pln"},
		{"a.stof", "a: 1\n‸\nb: 2", "fn import", "pln"},
		{"a.stof", "a: 5k‸", "kg km foot", "pln"},
		{"a.stof", "import './current'; a: 5f‸", "feet", "foot"},
		{"a.stof", "a: 'text ‸' // b", "", "pln fn"},
		{"a.stof", "fn f() { // ‸\n}", "", "pln fn"},
		{"a.econ", "{ a: 1, o: { b: 2, c: $‸ } }", "b", "a"},
		{"a.econ", "{ o: { b: 2 }, c: $o.‸ }", "b", "o"},
		{"a.econ", "{ c: fi‸ }", "filter nil", ""},
		{"a.econ", "@two(n) n * 2\n[@‸]", "@two", "filter"},
		{"a.asc", "pattern ( n 'kib ) = n ;\nsize = 1 ;\nb = ‸ ;", "size kib if", "n"},
		{"a.asc", "o = { n = 1 ; } ;\nb = o . ‸ ;", "n", "o"},
		{"a.asda", "let text = \"a\"\nprint(text.‸\n", "uppercase", "print"},
		{"a.asda", "import \"lib.asda\" as lib\nlib.‸\n", "greet", "print"},
		{"a.asda", "func f(Int n) -> void:\n    let m = ‸\n", "n f print", ""},
	} {
		file, pos := at(c.name, c.text)
		candidates, _ := check.Complete(t.Context(), optionsFor(libraryFiles()), file, "", pos)
		has := func(name string) bool {
			return slices.ContainsFunc(candidates, func(s query.Symbol) bool { return s.Name == name })
		}
		for name := range strings.FieldsSeq(c.want) {
			if !has(name) {
				t.Errorf("%q: %s is not among the %d candidates", c.text, name, len(candidates))
			}
		}
		if slices.ContainsFunc(strings.Fields(c.unwanted), has) {
			t.Errorf("%q: one of %q is offered", c.text, c.unwanted)
		}
	}
}

func spell(outline []query.Symbol) string {
	var names []string
	for _, s := range outline {
		if names = append(names, s.Name); s.Children != nil {
			names = append(names, fmt.Sprintf("(%s)", spell(s.Children)))
		}
	}
	return strings.Join(names, " ")
}

func TestOutline(t *testing.T) {
	for _, c := range [][3]string{
		{"a.stof", "a: { b: 1, fn f() {} }\ntype T { x: int; fn g() {} }\nc: ]\nd: 1", "a (b f) T (x g) c d"},
		{"a.econ", "@m() 1\n{ a: { b: 1 }, c: 2 }", "a (b) c @m"},
		{"a.asc", "pattern ( n 'k ) = n ; a = { b = 1 ; } ;", "( n 'k ) a (b)"},
		{"a.asda", "func f() -> void:\n    let x = 1\nlet y = 2\n", "f (x) y"},
	} {
		if got := spell(check.Ask(t.Context(), engine.NewOptions(), source.NewFile(c[0], c[1]), "", -1).Outline); got != c[2] {
			t.Errorf("%q: got %s, want %s", c[1], got, c[2])
		}
	}
}

// FuzzCheck holds the checker and the queries to never failing within themselves, on any text and at any place.
func FuzzCheck(f *testing.F) {
	extensions := []string{".stof", ".ase", ".econ", ".asda", ".asc"}
	for i, extension := range extensions {
		names, _ := fs.Glob(os.DirFS("testdata"), "*"+extension)
		for _, name := range names {
			data, _ := os.ReadFile("testdata/" + name)
			// Each seed is cut short somewhere, as text is while it is typed.
			for end := len(data); end > 0; end -= 1 + len(data)/40 {
				f.Add(strings.ToValidUTF8(string(data[:end]), ""), uint8(i), uint16(end))
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string, language uint8, place uint16) {
		name, options := "a"+extensions[int(language)%len(extensions)], optionsFor(os.DirFS("testdata"))
		options.Limits.Steps = 1_000_000
		found := check.Files(t.Context(), options, engine.Source{Name: name, Data: []byte(text)})
		file, pos := source.NewFile(name, text), source.Pos(int(place)%(len(text)+1))
		check.Complete(t.Context(), options, file, "", pos)
		search := &query.Query{Pos: -1, Search: &query.Search{Name: "name", NewName: "n"}}
		check.Answer(t.Context(), options, file, "", search)
		if search.Fault != nil {
			found = append(found, source.Flatten(search.Fault)...)
		}
		if fault := check.Ask(t.Context(), options, file, "", pos).Fault; fault != nil {
			found = append(found, source.Flatten(fault)...)
		}
		if report := source.Render(found, false); strings.Contains(report, "internal error") && !strings.Contains(text, "internal error") {
			t.Fatal(report)
		}
	})
}
