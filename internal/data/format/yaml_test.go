package format

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	library "go.yaml.in/yaml/v4"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func TestYAMLCoreSchema(t *testing.T) {
	checkConversions(t, "yaml", "json", Host(), []conversion{
		{"[no, On, y, ~, Null, TRUE, false, '1', 12:30, 2030-01-02, 1_000, 0b11]", `["no","On","y",null,null,true,false,"1","12:30","2030-01-02","1_000","0b11"]`},
		{"[010, 0o17, 0x1F, +3, 1., .5, 2e3, 36893488147419103232, ., +, 0x]", `[10,15,31,3,1.0,0.5,2000.0,36893488147419103232,".","+","0x"]`},
		{"[!!str 1, ! 2, !!float 3, !!int '4', !!binary aGk=, !!null '']", `["1","2",3.0,4,[104,105],null]`},
		{"z: 1\n1: a\ntrue: b\n'<<': c\nempty:", `{"z":1,"1":"a","true":"b","<<":"c","empty":null}`},
		{"a: |\n  x\n\n  y\nb: >-\n  p\n  q\n", `{"a":"x\n\ny\n","b":"p q"}`},
		{"# c\n%YAML 1.2\n---\na: |\n  %YAML 1.2\n...\n%YAML 1.2\n---\n2", `[{"a":"%YAML 1.2\n"},2]`},
		{`["\ud83d\ude00", '\ud83d\ude00', "\\ud83d\\ude00", "\/"]`, `["😀","\\ud83d\\ude00","\\ud83d\\ude00","/"]`},
		{"a: x\u2028y\u0085z\u2029\nb: 1", "{\"a\":\"x\u2028y\u0085z\u2029\",\"b\":1}"},
	})
}

func TestYAMLStreams(t *testing.T) {
	checkConversions(t, "yaml", "json", Host(), []conversion{
		{"", "null"},
		{"---\nk: 1\n...\n", `{"k":1}`},
		{"k: 1\n---\nk: 2\n---\n", `[{"k":1},{"k":2},null]`},
		{"k: |\n  a\n  ---\n  b\n", `{"k":"a\n---\nb\n"}`},
		{"&a 1\n---\n*a", "!in:3:1: unknown anchor"},
	})
	checkConversions(t, "yaml", "json", Current(), []conversion{{"k: 1\n---\nk: 2", "!in:2:1: a second document"}, {" \n", "{}"}})
}

func TestYAMLAliasesAndMerges(t *testing.T) {
	checkConversions(t, "yaml", "json", Host(), []conversion{
		{"[&p {u: 1}, &q {u: 2, v: 2, w: 2}, {v: 9, <<: [*p, *q], w: 8}]", `[{"u":1},{"u":2,"v":2,"w":2},{"v":9,"u":1,"w":8}]`},
		{"a: &o [&i [1], *i]\nb: *o\nc: *i", `{"a":[[1],[1]],"b":[[1],[1]],"c":[1]}`},
		{"&k a: 1\nb: {*k : *k}", `{"a":1,"b":{"a":"a"}}`},
		{"a: &n 1\nb:\n  <<: *n", "!in:3:3: only mappings can be merged with <<, and this is an int"},
		{"{<<: {}, <<: {}}", "!in:1:10: the key `<<` is already defined"},
		{"a: &a [1, *a]", "!in:1:11: the alias *a stands inside"},
	})
	v, err := read(newHeap(), "yaml", "[&a [{}], *a]", Host())
	if err != nil {
		t.Fatal(err)
	}
	checkDetachedTree(t, v, map[value.Value]bool{})
}

func TestYAMLAliasBombIsRefusedBeforeItIsExpanded(t *testing.T) {
	text := "a0: &a0 [x]\n"
	for i := 1; i <= 30; i++ {
		text += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 5))
	}
	for _, memory := range []int64{0, 2 << 30} {
		_, err := read(value.NewHeap(value.Limits{Memory: memory, Steps: 10_000}), "yaml", text, Host())
		if codeOf(err) != source.MemoryLimit {
			t.Errorf("with %d bytes: got %v", memory, err)
		}
	}
}

func TestYAMLErrors(t *testing.T) {
	checkConversions(t, "yaml", "json", Host(), []conversion{
		{"é: 1\nb: 2\né: 3", "!in:3:1: the key `é` is already defined on line 1"},
		{"a: 1\n b: 2", "!in:2:3: mapping values are not allowed"},
		{"a: 1\nb\nc: 2", "!in:2:1: could not find expected ':'"},
		{"a: 'x\nb: 2\n", "!in:1:4: found unexpected end of stream"},
		{"a: [1,\n  2", "!in:2:4: did not find expected"},
		{"a:\n\t- 1", "!in:2:1: found character that cannot start"},
		{`["\ud83d\ude00", "\ud83d"]`, "!in:1:21: found invalid Unicode"},
		{"a: b\x01", "!in:1:5: YAML cannot hold the character U+0001"},
		{"a: {{ name }}", "!in:1:5: a key must be text"},
		{"- !!int x", "!in:1:3: `x` is not a valid !!int"},
		{strings.Repeat("%TAG ! a\n", 200), "!in:101:1: a document may have at most 100"},
		{"- 1e999", "!in:1:3: the number `1e999` is too large"},
	})
}

func TestYAMLWarnsOfUnknownTags(t *testing.T) {
	c := Host()
	warnings := warned(c)
	checkConversions(t, "yaml", "json", c, []conversion{{"[!Ref a, !Pair [1]]", `["a",[1]]`}})
	if len(*warnings) != 2 || !strings.HasPrefix((*warnings)[0], "in:1:2: warning: the tag `!Ref`") {
		t.Errorf("got %q", *warnings)
	}
}

func TestYAMLLayout(t *testing.T) {
	checkConversions(t, "yaml", "yaml", Host(), []conversion{
		{"{l: [1, [2, 3], {a: [], b: {}}], m: {k: ~}}", "l:\n- 1\n- - 2\n  - 3\n- a: []\n  b: {}\nm:\n  k: null\n"},
		{"[.inf, -.inf, .nan, 1e30, 1e-9, 2.0, !!binary aGk=]", "- .inf\n- -.inf\n- .nan\n- 1.0e+30\n- 1.0e-9\n- 2.0\n- !!binary 'aGk='\n"},
		{`["a\n\nb\n", "a\nb", " a\nb", "a\tb"]`, "- |\n  a\n\n  b\n- |-\n  a\n  b\n- \" a\\nb\"\n- \"a\\tb\"\n"},
	})
	checkConversions(t, "json", "yaml", Current(), []conversion{{`{"y": "n", "no": 1}`, "y: n\n'no': 1\n"}})
}

func TestYAMLQuotesWhatCouldChangeType(t *testing.T) {
	check := func(s, want string) {
		h := newHeap()
		o := h.NewObject()
		o.Put(h, s, value.Str(s))
		got, err := write(h, "yaml", o.Value(), Host())
		checkResult(t, s, got, err, want+": "+want+"\n")
	}
	for _, s := range []string{
		"", "~", "no", "ON", "y", "Null", "=", "<<", "1e3", "-.5", "0777", "0x1f", "0b1", "1_000", "18:45", "1.2.3", ".NaN",
		"2030-1-2", "2030-01-02 03:04:05 -5", "- a", "a: b", "a #b", "a:", " a", "*a", "---", "@a",
	} {
		check(s, "'"+s+"'")
	}
	for _, s := range []string{"word", "it's", "3 cats", "-v", "a:b", "a#b", "http://h/p?q=1", "1st", "é"} {
		check(s, s)
	}
}

func TestYAMLWarnsOfLeadingZeros(t *testing.T) {
	c := Host()
	warnings := warned(c)
	checkConversions(t, "yaml", "json", c, []conversion{{"[0644, -010, 089, 0, 007, 0.5, '0644', 0o644]", `[644,-10,89,0,7,0.5,"0644",420]`}})
	want := []string{
		"in:1:2: warning: `0644` is read in base ten, without its leading zero, but readers of YAML 1.1 take it for the octal number 420",
		"in:1:8: warning: `-010` is read in base ten, without its leading zero, but readers of YAML 1.1 take it for the octal number -8",
		"in:1:14: warning: `089` is read in base ten, without its leading zero",
	}
	if !slices.Equal(*warnings, want) {
		t.Errorf("got %q", *warnings)
	}
}

func TestYAMLKeepsLongDecimals(t *testing.T) {
	c := Host()
	c.KeepDigits = true
	checkConversions(t, "yaml", "yaml", c, []conversion{
		{"[12345678901234567.89, !!float 0.12345678901234567891]", "- 12345678901234567.89\n- 0.12345678901234567891\n"},
		{"!!int 12345678901234567.89", "!in:1:1: `12345678901234567.89` is not a valid !!int"},
	})
}

func TestYAMLAliasesAreCopies(t *testing.T) {
	wide := ""
	for i := range 40 {
		wide += fmt.Sprintf("k%d: [], ", i)
	}
	v, err := read(newHeap(), "yaml", "a: &a {"+wide+"}\nb: &b {<<: *a, k1: *a, c: [*a]}\nd: {<<: [*b, {e: *b}]}\n---\n[&x [], *x]", Host())
	if err != nil {
		t.Fatal(err)
	}
	checkDetachedTree(t, v, map[value.Value]bool{})
}

func TestYAMLStreamIsAlwaysAList(t *testing.T) {
	for _, c := range []*Conventions{Host(), Classic(), Current()} {
		checkConversions(t, "yaml-stream", "json", c, []conversion{
			{"", "[]"}, {"[1]", "[[1]]"}, {"---\n# none\n---\na: 1\n--- null\n--- ''\n---\n", `[{"a":1},null,""]`},
		})
	}
	checkConversions(t, "json", "yaml-stream", Host(), []conversion{
		{"[]", ""}, {`{"a": 1}`, "a: 1\n"}, {`[{"a": "x\n---\n"}, null, "---", [1]]`, "a: |\n  x\n  ---\n---\nnull\n---\n'---'\n---\n- 1\n"},
	})
}

func TestYAMLDocumentsAreCounted(t *testing.T) {
	for text, want := range map[string][2]bool{
		"": {true, false}, "# c\n---\n": {true, false}, "---\n---\n": {true, true}, "null": {}, "- a\n- |\n  ---\n": {}, "a\n---\nb": {false, true}, "[": {},
	} {
		in := Input{Data: []byte(text)}
		if got := [2]bool{HoldsNothing(newHeap(), named("yaml"), in), IsStream(newHeap(), named("yaml"), in)}; got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
	if HoldsNothing(newHeap(), named("toml"), Input{}) {
		t.Error("an empty TOML file is an empty table")
	}
}

func TestYAMLPlaces(t *testing.T) {
	const text = "---\n---\r\né: &a {x: 'one', y: [2]}\r\nb: *a\nc:\n  y: own\n  <<: *a\n"
	for name, document := range map[string]int64{"yaml": 1, "yaml-stream": 0} {
		tree, err := Places(newHeap(), named(name), Input{Name: "in", Data: []byte(text)}, Host())
		if err != nil {
			t.Fatal(err)
		}
		for at, want := range map[string]string{
			"é": "in:3:1 {x: 'one', y: [2]}", "b": "in:4:1 *a", "b.x": "in:3:8 'one'", "c": "in:5:1 y: own\n  <<: *a", "c.x": "in:3:8 'one'", "c.y": "in:6:3 own",
		} {
			steps := value.Path{value.Int(document)}
			for key := range strings.SplitSeq(at, ".") {
				steps = append(steps, value.Str(key))
			}
			node, _ := tree.Find(steps)
			if got := tree.File.At(node.Key).String() + " " + tree.File.Slice(node.Span); got != want {
				t.Errorf("%s %s: got %q", name, at, got)
			}
		}
	}
}

// BenchmarkYAML compares a load with that of the library which the parser is tested against.
func BenchmarkYAML(b *testing.B) {
	var text []byte
	for i := range 5000 {
		text = fmt.Appendf(text, "- id: %d\n  name: service-%d # note\n  image: \"app:%d\"\n  weight: 0.%d\n  labels: {tier: web}\n  ports:\n    - 80\n", i, i, i, i)
	}
	for name, load := range map[string]func() error{
		"weft":    func() error { _, err := Import(newHeap(), named("yaml"), Input{Data: text}, Host()); return err },
		"library": func() error { return library.Unmarshal(text, new(any)) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if err := load(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
