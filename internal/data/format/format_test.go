package format

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
)

func TestSetFindsFormats(t *testing.T) {
	set := NewSet(Builtin()...)
	set.Add(&Format{Name: "toml", Extensions: []string{".lock"}}, &Format{Name: "rich", Aliases: []string{"txt"}})
	name := func(f *Format) string {
		if f == nil {
			return ""
		}
		return f.Name
	}
	for key, want := range map[string]string{
		"yml": "yaml", "JSON": "json", "application/json; charset=utf-8": "json", "txt": "rich", "text/toml": "", "": "",
		"application/problem+json": "json", "image/svg+XML; q=1": "xml", "a+json": "", "application/epub+zip": "",
	} {
		if got := name(set.Find(key)); got != want {
			t.Errorf("Find(%q) = %q", key, got)
		}
	}
	for file, want := range map[string]string{
		"dir/A.CSV": "csv", "x.lock": "toml", "x.toml": "", "json": "", "a.svg": "xml",
		".env": "env", "prod.env": "env", "dir/.env.local": "env", ".env.json": "json", ".env.d/x": "", ".envrc": "",
	} {
		if got := name(set.ForFile(file)); got != want {
			t.Errorf("ForFile(%q) = %q", file, got)
		}
	}
	if names := slices.Collect(set.Names); len(names) != len(Builtin())+1 || len(set.All()) != len(names) {
		t.Errorf("got %q", names)
	}
}

func TestFieldFormats(t *testing.T) {
	checkConversions(t, "text", "json", Host(), []conversion{{"a\r\nb", `{"text":"a\nb"}`}})
	checkConversions(t, "text", "json", Current(), []conversion{{"a\r\nb", `{"text":"a\r\nb"}`}, {"", `{"text":""}`}})
	checkConversions(t, "md", "json", Classic(), []conversion{{"# T", `{"markdown":"# T"}`}})
	checkConversions(t, "md", "json", Current(), []conversion{{"# T", `{"md":"# T"}`}})
	checkConversions(t, "bytes", "bytes", Host(), []conversion{{"\xff\r\n\x00", "\xff\r\n\x00"}})
	checkConversions(t, "json", "text", Host(), []conversion{
		{`{"text": 7}`, "7"}, {`"bare"`, "bare"}, {"{}", "!cannot export the top level: the format text writes the field `text`"},
	})
	checkConversions(t, "json", "md", Host(), []conversion{{`{"md": "a"}`, "a"}, {`{"markdown": "b"}`, "b"}})
	checkConversions(t, "json", "bytes", Current(), []conversion{{"{}", ""}, {`{"bytes": 1}`, "!cannot export bytes: it is an int"}})
}

// samples has a small text, with a line end inside a value where that is possible, for each text format.
func samples() map[string]string {
	return map[string]string{
		"json":       "{\n  // é\n  \"k\": [\"é\", 1.5, {\"n\": null}]\n}\n",
		"ndjson":     "{\"k\": \"é\"}\n[2]\n",
		"yaml":       "k: &a |\n  é\n\n  b\nl: [*a, {<<: {n: 1}}]\n",
		"toml":       "k = \"\"\"\né\n\nb\"\"\"\n[[t.u]]\nd = 2030-01-02\n",
		"xml":        "<k a=\"1\">\n<l>é\n\nb</l><l/></k>\n",
		"csv":        "k,l\n\"é\n\nb\",2\n",
		"json5":      "{\n  // é\n  k: ['é\\\n', .5, {n: null}],\n}\n",
		"env":        "# é\nk=\"é\n\nb\"\nl=2\n",
		"ini":        "k = é\n\n  b\n[s]\nl = 2\n",
		"properties": "k = é\\\n  b\nl 2\n",
		"tsv":        "kk\tl\né\t2\n",
		"urlencoded": "k=é&l[0][m]=2\n",
		"text":       "é\n\nb\n",
		"md":         "# é\n\nb\n",
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	wide := func(order binary.AppendByteOrder, text string) string {
		var data []byte
		for _, u := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, u)
		}
		return string(data)
	}
	for format, text := range samples() {
		want, err := convert(format, "json", text, Host())
		if err != nil {
			t.Fatal(err)
		}
		crlf, c := strings.ReplaceAll(text, "\n", "\r\n"), Host()
		warnings := warned(c)
		checkConversions(t, format, "json", c, []conversion{
			{"\uFEFF" + text, want}, {crlf, want}, {strings.ReplaceAll(text, "\n", "\r"), want},
			{wide(binary.LittleEndian, "\uFEFF"+crlf), want}, {wide(binary.BigEndian, "\uFEFF"+text), want},
			{wide(binary.LittleEndian, text), want}, {strings.ReplaceAll(text, "é", "\xe9"), want},
		})
		if guessed := len(*warnings) == 1 && strings.Contains((*warnings)[0], "Windows-1252"); guessed == (format == "properties") {
			t.Errorf("%s: got %q", format, *warnings)
		}
	}
	checkConversions(t, "json", "json", Host(), []conversion{{"\uFEFF[\r\n1,\r\n  ?]", "!in:3:3: "}})
}

func TestKeyOrderSurvivesEveryFormat(t *testing.T) {
	for _, f := range treeFormats() {
		text, err := convert("json", f.Name, `{"zebra": 1, "ant": 2, "mole": 3}`, Host())
		if err == nil {
			text, err = convert(f.Name, "json", text, Host())
		}
		if z, a, m := strings.Index(text, "zebra"), strings.Index(text, "ant"), strings.Index(text, "mole"); err != nil || z < 0 || a < z || m < a {
			t.Errorf("%s: got %s, %v", f.Name, text, err)
		}
	}
}

func TestUnpinnedInputIsCopied(t *testing.T) {
	for format, text := range samples() {
		h, data := newHeap(), []byte(strings.ReplaceAll(text, "k", "key"))
		v, err := Import(h, named(format), Input{Data: data}, Host())
		if err != nil {
			t.Fatal(err)
		}
		want, _ := write(h, "json", v, Host())
		clear(data)
		got, err := write(h, "json", v, Host())
		checkResult(t, format, got, err, want)
		checkDetachedTree(t, v, map[value.Value]bool{})
	}
}

func TestPastedTextIsExplained(t *testing.T) {
	for _, test := range []struct{ format, text, hint string }{
		{"json", "```json\n{}\n```\n", "Markdown fence"},
		{"csv", "```\na,b\n1,2\n```\n", "Markdown fence"},
		{"toml", "a =\u00a01", "no-break space"},
		{"yaml", "a: 1\nb:\u00a02\nc: 3", "no-break space"},
	} {
		if _, err := read(newHeap(), test.format, test.text, Host()); err == nil || !strings.Contains(source.Flatten(err)[0].Hint, test.hint) {
			t.Errorf("%q: got %v", test.text, err)
		}
	}
}

func TestLackingFormatsAreNamed(t *testing.T) {
	if e := Lacking("dir/Main.TF"); e == nil || e.Message != "dir/Main.TF is named as HCL, a format that Weft does not read" {
		t.Errorf("got %v", e)
	}
	if e := Lacking("settings"); e != nil {
		t.Errorf("got %v", e)
	}
}

func TestLongDecimalsKeepTheirDigits(t *testing.T) {
	const long = "12345678901234567.89"
	c := Host()
	c.KeepDigits, c.InferColumns = true, true
	for from, text := range map[string]string{
		"json": `{"n": ` + long + "}", "ndjson": `{"n": ` + long + "}", "json5": "{n: +" + long + "}", "yaml": "n: " + long,
		"toml": "n = 1_" + long[1:], "csv": "n\n" + long,
	} {
		for _, to := range []string{"json", "yaml", "toml", "xml", "csv", "urlencoded", "env", "ini", "properties"} {
			isTable := from == "csv" || from == "ndjson"
			if got, err := convert(from, to, text, c); (err != nil || !strings.Contains(got, long)) && (!isTable || to == "json") {
				t.Errorf("%s to %s: got %q, %v", from, to, got, err)
			}
		}
	}
	checkConversions(t, "json", "json", c, []conversion{
		{"[0.10000000000000001, 0.30000000000000004, 1.500000000000000000, 9007199254740993e0, 1.2345678901234567891e21, 1e22, 5e-324, 0e5]",
			"[0.10000000000000001,0.30000000000000004,1.5,9007199254740993.0,1234567890123456789100.0,1e+22,5e-324,0.0]"},
		{"1e-400", "0." + strings.Repeat("0", 399) + "1"},
	})
	checkConversions(t, "json", "json", Host(), []conversion{{long, "12345678901234568.0"}})
}

func TestNonFiniteNumbersMayBeSpelled(t *testing.T) {
	c := Host()
	c.SpellNonFinite = true
	for format, want := range map[string]string{
		"json": `{"a":"Infinity","b":"-Infinity","c":"NaN"}`, "yaml": "a: .inf\nb: -.inf\nc: .nan\n", "toml": "a = inf\nb = -inf\nc = nan\n",
		"urlencoded": "a=Infinity&b=-Infinity&c=NaN", "csv": "a,b,c\nInfinity,-Infinity,NaN\n",
	} {
		checkConversions(t, "json5", format, c, []conversion{{"{a: Infinity, b: -Infinity, c: NaN}", want}})
	}
}

func TestTextMayStayText(t *testing.T) {
	c := Host()
	c.KeepText = true
	checkConversions(t, "urlencoded", "json", c, []conversion{{"a=1&b=true", `{"a":"1","b":"true"}`}})
}

func TestUndeclaredUnitsAreReported(t *testing.T) {
	h, c := newHeap(), Host()
	c.WarnUnits = true
	warnings := warned(c)
	seconds := unit.Current.Lookup("s")
	wait, declared := value.Measure(30, seconds), &value.Type{Kind: value.KindMeasure, Unit: seconds}
	o, prototype := h.NewObject(), h.NewObject()
	prototype.Declare(h, "inherited", wait, &value.Meta{Type: declared})
	o.SetPrototype(h, prototype)
	o.Put(h, "inherited", wait)
	o.Declare(h, "list", h.ListOf(wait).Value(), &value.Meta{Type: &value.Type{Form: value.FormList, Args: []*value.Type{declared}}})
	o.Put(h, "bare", h.ListOf(wait).Value())
	got, err := write(h, "json", o.Value(), c)
	checkResult(t, "units", got, err, `{"inherited":30,"list":[30],"bare":[30]}`)
	if len(*warnings) != 1 || !strings.Contains((*warnings)[0], "bare[0] is 30") {
		t.Errorf("got %q", *warnings)
	}
}
