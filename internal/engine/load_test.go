package engine

import (
	"strings"
	"testing"
	"testing/fstest"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/engine/govalue"
)

// loadCase is files, as pairs of a name and a text, of which the first so many are given and the rest can be imported.
type loadCase struct {
	name  string
	given int
	files []string
	want  string // the JSON, or a part of the error
}

func (c loadCase) check(t *testing.T, options *Options) {
	t.Helper()
	files := fstest.MapFS{}
	var sources []Source
	for i := 0; i < len(c.files); i += 2 {
		files[c.files[i]] = &fstest.MapFile{Data: []byte(c.files[i+1])}
		sources = append(sources, Source{Name: c.files[i], Data: []byte(c.files[i+1])})
	}
	options.Grants.FS = files
	program, err := Compile(t.Context(), options, sources[:c.given]...)
	for range 2 { // the second load finds its imports compiled
		var doc *Document
		var out value.Buffer
		if program != nil {
			doc, err = program.Load(t.Context(), options)
		}
		if err == nil {
			out.Heap = &doc.Machine.Heap
			err = doc.Do(t.Context(), func(m *vm.Machine) error { return doc.Write(m, &out, "json", value.Void(), Layout{}) })
		}
		if err == nil && string(out.Data) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Fatalf("%s: got %s, %v; want %s", c.name, out.Data, err, c.want)
		}
	}
}

func TestImports(t *testing.T) {
	for _, c := range []loadCase{
		{"every kind of file", 1, []string{
			"a.stof", "import 'b' as self.b; import 'c.yaml' as self.c; import 'd.econ' as self.d; import 'e.asc' as self.e; import 'f.asda' as self.f;",
			"b.stof", "n: 1", "c.yaml", "n: 2", "d.econ", "{n: 1 + 2}", "e.asc", "n = 2 * 2;", "f.asda", "export let n = 5\n",
		}, `{"b":{"n":1},"c":{"n":2},"d":{"n":3},"e":{"n":4},"f":{"n":5}}`},
		{"beside the importer", 1, []string{"a.stof", "import 'sub/b';", "sub/b.stof", "import './c.json';", "sub/c.json", `{"n": 1}`}, `{"n":1}`},
		{"a diamond", 1, []string{"a.stof", "import 'b'; import 'c';", "b.stof", "import 'd';", "c.stof", "import 'd';", "d.stof", "l: [1]"}, `{"l":[1]}`},
		{"a package", 1, []string{"a.stof", "import pkg 'p';", "p/pkg.stof", "import: 'm.stof'", "p/m.stof", "n: 1"}, `{"n":1}`},
		{"a cycle", 1, []string{"a.stof", "import 'b';", "b.stof", "import './sub/../a.stof';"}, "b.stof:1:8: import cycle: a.stof imports b.stof imports a.stof"},
		{"a cycle in the current edition", 1, []string{"a.stof", "// stof: current\nimport './b'; a: 1", "b.stof", "import './a'; b: 2"}, `{"b":2,"a":1}`},
		{"a cycle in asda", 1, []string{"a.asda", "import \"b.asda\" as b\n", "b.asda", "import \"a.asda\" as a\n"}, "import cycle: a.asda imports b.asda imports a.asda"},
		{"a cycle across languages", 1, []string{"a.asda", "import \"b.stof\" as b\n", "b.stof", "import 'a.asda';"}, "import cycle"},
		{"a missing file", 1, []string{"a.stof", "\nimport 'b.json';"}, "a.stof:2:8: cannot read b.json"},
		{"a file outside", 1, []string{"a.stof", "import '../b.json';"}, "outside the file system"},
		{"a fault in data", 1, []string{"a.stof", "import 'b.json';", "b.json", "{\n\"a\": 1\n\"b\": 2}"}, "b.json:"},
	} {
		c.check(t, NewOptions())
	}
}

func TestEditions(t *testing.T) {
	const probe = "t: typeof [1]"
	for _, c := range []loadCase{
		{"no markers", 1, []string{"a.stof", probe}, `{"t":"vec"}`},
		{"a first line", 1, []string{"a.stof", "// stof: current\n" + probe}, `{"t":"list"}`},
		{"a marker", 1, []string{"a.stof", "fn f() -> list { [] } " + probe}, `{"t":"list"}`},
		{"from the importer", 1, []string{"a.stof", "// stof: current\nimport './b';", "b.stof", probe}, `{"t":"list"}`},
		{"from an import", 1, []string{"a.stof", "import './b'; " + probe, "b.stof", "// stof: current\n"}, `{"t":"list"}`},
		{"Ase", 1, []string{"a.ase", probe}, `{"t":"array"}`},
	} {
		c.check(t, NewOptions())
	}
}

func TestSeveralFiles(t *testing.T) {
	for _, c := range []loadCase{
		{"objects merge, and otherwise the later wins", 3, []string{
			"a.stof", "db: { host: 'a', port: 1 } l: [1]", "b.yaml", "db: {port: 2}\nl: [2]", "c.stof", "db: { user: 'u' } sum: self.db.port + 1",
		}, `{"db":{"host":"a","port":2,"user":"u"},"l":[2],"sum":3}`},
		{"a declared type stays", 2, []string{"a.stof", "// stof: current\nint n: 1", "b.json", `{"n": "2"}`}, `{"n":2}`},
		{"a top level that is no object", 1, []string{"a.json", "[1, 2]"}, `[1,2]`},
	} {
		c.check(t, NewOptions())
	}
}

func TestSettingsWinAndAreSeen(t *testing.T) {
	options := NewOptions()
	options.Settings = []Setting{{Path: path.Path{{Name: "db", IsName: true}, {Name: "port", IsName: true}}, Value: func(*govalue.Importer) (value.Value, error) { return value.Int(9), nil }}}
	files := []string{"a.stof", "db: { host: 'a', port: 1 } next: self.db.port + 1"}
	loadCase{"a setting", 1, files, `{"db":{"host":"a","port":9},"next":10}`}.check(t, options)
}
