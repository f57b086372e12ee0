package weft_test

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/weft"
	"example.com/weft/internal/tool/wefttest"
)

func TestQuery(t *testing.T) {
	variables := map[string]any{
		"it":   textFile("rows.csv", "name,qty\na,2\nb,5\n"),
		"more": []weft.File{textFile("a.stof", "n: 1 + 1"), textFile("b.json", "0.1234567890123456789012")},
		"min":  3,
	}
	doc, err := weft.Query(t.Context(), "{ big: it.filter(r => r.qty > min), more }", variables, weft.WithInferredColumns())
	must(t, err)
	if got := export(t, doc, "json"); got != `{"big":[{"name":"b","qty":5}],"more":[{"n":2},0.1234567890123456789012]}` {
		t.Error(got)
	}
	if v, err := doc.Get("big[0].name"); v.String() != "b" || !strings.Contains(export(t, doc, "stof"), "\nbig:") {
		t.Error(v, err, export(t, doc, "stof"))
	}
	_, err = weft.Query(t.Context(), "it[0].qtty", variables)
	wefttest.WantError(t, err, weft.ErrRuntime, "(expression):1:7")
	_, err = weft.Query(t.Context(), "[2, 1].sort()", nil)
	wefttest.WantError(t, err, weft.ErrRuntime, "(expression):1:1: the expression gives no value")
	_, err = weft.Query(t.Context(), "1", map[string]any{"a b": 1})
	wefttest.WantError(t, err, weft.ErrSyntax, "name of a variable")

	var out strings.Builder
	lines := weft.Stream{In: strings.NewReader("1\n2\n3\n"), Out: &out}
	err = weft.QueryLines(t.Context(), "{ seen.push_back(it); it == 2 ? null : seen }", map[string]any{"seen": []int{0}}, lines)
	if out.String() != "[0,1]\n[0,3]\n" {
		t.Errorf("got %q, %v", &out, err)
	}
}

func TestEdit(t *testing.T) {
	changes := []weft.Change{
		{Path: "tag", Value: weft.Text("1.10")}, {Path: "db.port", Value: 5}, {Path: "rate", Value: json.RawMessage("1.50")}, {Path: "old", Remove: true},
	}
	file := textFile("a.yaml", "a: 0\n---\ntag: 'x' # kept\nrate: 1\nold: 1\n")
	got, err := weft.Edit(t.Context(), file, changes, weft.WithStreamDocument(1))
	if want := "a: 0\n---\ntag: '1.10' # kept\nrate: 1.50\ndb:\n  port: 5\n"; string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
	if got, err := weft.Edit(t.Context(), textFile("a.stof", "tag: 'x', limit: 2GB"), changes[:1]); string(got) != "tag: '1.10', limit: 2GB" {
		t.Errorf("got %q, %v", got, err)
	}
	_, err = weft.Edit(t.Context(), textFile("a.csv", "a\n1"), changes)
	wefttest.WantError(t, err, weft.ErrRuntime, "cannot edit a.csv")
}

func TestDiff(t *testing.T) {
	differences, err := weft.Diff(t.Context(), textFile("a.yaml", "a: 1\nb: [1, 2]\nc: x"), textFile("b.stof", "c: 'y', b: [1.0], a: 2 - 1"))
	must(t, err)
	patch, err := json.Marshal(differences)
	if want := `[{"op":"remove","path":"/b/1"},{"op":"replace","path":"/c","value":"y"}]`; string(patch) != want {
		t.Fatalf("got %s, %v", patch, err)
	}
	if last := differences[1]; last.String() != `~ c: "x" -> "y"` || last.Path != "c" || last.Old.String() != "x" {
		t.Errorf("got %+v", last)
	}
}

const serviceType = `// stof: strict
#[type]
Port: { #[schema(n => n > 0 && n < 65536 ? true : 'no such port')] int number }
/// A service.
#[type]
Service: {
    /// Its name.
    #[schema(s => s.len() >= 2)]
    str name
    #[schema(s => ['dev', 'prod'].contains(s))]
    str env: 'dev'
    #[schema(n => n % 2 == 1)]
    int replicas: 1
    str note: null
    list<Port> ports: []
    Port admin: { number: 22 }
    pool: self.replicas * 20
}`

func TestValidate(t *testing.T) {
	doc := mustLoad(serviceType)
	must(t, doc.Validate(t.Context(), "Service", textFile("a.yaml", "name: api\n---\n---\nname: web")))
	err := doc.Validate(t.Context(), "Service", textFile("a.yaml", "name: api\n---\nnmae: x\nports:\n  - {number: 0}"))
	var got []string
	for _, fault := range append([]*weft.Error{asError(err)}, asError(err).More...) {
		got = append(got, fault.Pos.String()+" "+fault.Path)
	}
	if want := "a.yaml:3:1 nmae, a.yaml:3:1 name, a.yaml:5:14 ports[0].number"; strings.Join(got, ", ") != want {
		t.Errorf("got %v", got)
	}
	err = doc.Validate(t.Context(), "Service", textFile("a.yaml", "name: api"), weft.WithValues(textFile("v.toml", "\nenv = 'test'")))
	wefttest.WantError(t, err, weft.ErrRuntime, "v.toml:2:7: env: ")
	wefttest.WantError(t, doc.Validate(t.Context(), "Servce", textFile("a.yaml", "")), weft.ErrNotFound, "no type")
}

func TestSchema(t *testing.T) {
	var warnings []string
	doc := mustLoad(serviceType, weft.WithWarnings(func(e *weft.Error) { warnings = append(warnings, e.Error()) }))
	schema, err := doc.Schema(t.Context(), "Service")
	must(t, err)
	const number = `"number":{"type":"integer",DEFAULT"exclusiveMinimum":0,"exclusiveMaximum":65536}`
	want := `{"$schema":"https://json-schema.org/draft/2020-12/schema","title":"Service","description":"A service.","type":"object","properties":{` +
		`"name":{"type":"string","description":"Its name.","minLength":2},"env":{"type":"string","default":"dev","enum":["dev","prod"]},` +
		`"replicas":{"type":"integer","default":1},"note":{"type":["string","null"],"default":null},` +
		`"ports":{"type":"array","items":{"$ref":"#/$defs/Port"},"default":[]},` +
		`"admin":{"title":"Port","type":"object","properties":{` + strings.Replace(number, "DEFAULT", `"default":22,`, 1) + `},"additionalProperties":false},` +
		`"pool":{}},"required":["name"],"additionalProperties":false,` +
		`"$defs":{"Port":{"title":"Port","type":"object","properties":{` + strings.Replace(number, "DEFAULT", "", 1) + `},"required":["number"],"additionalProperties":false}}}`
	if schema.String() != want || len(warnings) != 1 || !strings.Contains(warnings[0], ":12:14: warning: JSON Schema cannot express this rule of `replicas`") {
		t.Errorf("got %s\nwant %s\nwarnings: %v", schema, want, warnings)
	}
}

func TestOverrides(t *testing.T) {
	const src = "// stof: strict\nstr tag: 'dev'\nint replicas: 1\nhosts: [{ port: 1 }]\npool: self.replicas * 20"
	doc := mustLoad(src,
		weft.WithValue("replicas", 3), weft.WithValue("tag", weft.Text("1.10")), weft.WithValue("hosts.0.port", weft.Text("9")),
		weft.WithValues(textFile("v.yaml", "replicas: 2"), textFile("none.yaml", "# nothing")))
	if got := export(t, doc, "json"); got != `{"tag":"1.10","replicas":3,"hosts":[{"port":9}],"pool":60}` {
		t.Error(got)
	}
	for want, option := range map[string]weft.Option{
		"v.yaml:2:":         weft.WithValues(textFile("v.yaml", "tag: a\nreplicas: many")),
		"must be an object": weft.WithValues(textFile("v.json", "[1]")),
		"hosts[4]":          weft.WithValue("hosts[4].port", 1),
	} {
		_, err := compile(t, src).Load(t.Context(), option)
		wefttest.WantError(t, err, weft.ErrRuntime, want)
	}
}

// The probe gives another result in each edition.
func TestChoosingTheEdition(t *testing.T) {
	const probe = "\nfn probe() -> str { try { return `${7 / 2} ${typeof []} ${null}`; } catch { return 'strict'; } }"
	seen := map[string]string{"3 vec null": "classic", "3 list ": "0.9", "3 list null": "0.11", "strict": "strict"}
	const v09, v011, classic = "fn a() { assert_eq(1, 1); }", "fn b() { let [x] = [1]; }", "fn c(): int { return 1; }"
	for _, c := range []struct{ main, lib, want string }{
		{"PROBE", "", "classic"},
		{"// stof: 0.9\nPROBE", "", "0.9"},
		{"limit: 2GB PROBE", "", "0.9"},
		{"name: 'a'.upper() PROBE", "", "0.9"},
		{v09 + v011 + "PROBE", "", "0.11"},
		{"fn d() { 'a'.chars(); } PROBE", "", "0.11"},
		{"import './lib'; fn d() { self.chars(); } PROBE", "fn chars() {}", "classic"},
		{"import './lib'; fn chars() {}", "fn d() { self.chars(); } PROBE", "classic"},
		{"import './lib'; PROBE", v09, "0.9"},
		{"import './lib'; PROBE", "limit: 2GB", "0.9"},
		{"import './lib';" + v09 + "PROBE", v011, "0.11"},
		{"import './lib'; PROBE", "// stof: strict", "0.11"},
		{"// stof: 0.9\nimport './lib'; PROBE", v011, "0.9"},
		{"import './lib';" + v011, v09 + "PROBE", "0.11"},
		{"import './lib';" + classic, "limit: 2GB PROBE", "0.9"},
		{"// stof: strict\nimport './lib'", v09 + "PROBE", "strict"},
		{"// stof: strict\nimport './lib'", classic + "PROBE", "classic"},
		{"// stof: strict\nimport pkg './'", "PROBE", "0.11"},
	} {
		files := fstest.MapFS{"lib.stof": {Data: []byte(strings.Replace(c.lib, "PROBE", probe, 1))}, "pkg.stof": {Data: []byte("import: 'lib'")}}
		doc, err := compile(t, strings.Replace(c.main, "PROBE", probe, 1), weft.WithFS(files)).Load(t.Context())
		must(t, err)
		if got := outcome(t, doc, "probe"); seen[got] != c.want {
			t.Errorf("%q with %q: got %q, want %s", c.main, c.lib, got, c.want)
		}
	}
}

func TestWarningsOfLoadsAndExports(t *testing.T) {
	for _, c := range []struct {
		files        []weft.File
		format, want string
	}{
		{[]weft.File{textFile("a.stof", "a: 1\nb: self.a + 1")}, "json", ""},
		{[]weft.File{textFile("a.stof", "a: 1\na: 2")}, "json", "nothing marks this file's edition"},
		{[]weft.File{textFile("config", "image: nginx")}, "json", "`nginx` names nothing"},
		{[]weft.File{textFile("a.json", "[1]"), textFile("b.yaml", "n: 1")}, "json", `under the name "field"`},
		{[]weft.File{textFile("b.yaml", "n: 1"), textFile("a.json", "[1]")}, "json", "replaces the data"},
		{[]weft.File{textFile("b.yaml", "n: 1"), textFile("a.yaml", "# none")}, "json", ""},
		{[]weft.File{textFile("a.yaml", "n: 1\n---\nn: 2")}, "yaml", "stream of several documents"},
		{[]weft.File{textFile("a.json", `{"n": 12345678901234567.89}`)}, "stof", "are rounded"},
	} {
		got := ""
		program, err := weft.CompileFiles(t.Context(), c.files, weft.WithWarnings(func(e *weft.Error) { got += e.Message }))
		must(t, err)
		doc, err := program.Load(t.Context())
		must(t, err)
		export(t, doc, c.format)
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s: got %q, want %q", c.files[0].Data, got, c.want)
		}
	}
}
