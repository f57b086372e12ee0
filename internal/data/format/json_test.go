package format

import (
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/value"
)

func TestJSONValues(t *testing.T) {
	checkConversions(t, "json", "json", Host(), []conversion{
		{` [ 1 , -2 , 0.5 , -0.0 , 2.0 , 1E3 , 1e21 , 1e-7 , true , false , null ] `, `[1,-2,0.5,-0.0,2.0,1000.0,1e+21,1e-7,true,false,null]`},
		{`[9007199254740993, 18446744073709551615, -9223372036854775808]`, `[9007199254740993,18446744073709551615,-9223372036854775808]`},
		{`{"z": 1, "a": 2, "z": 3}`, `{"z":3,"a":2}`},
		{`"\ud83d\ude00 \u00e9 \/ \b\f\n\r\t \u0001 <&>"`, `"😀 é / \b\f\n\r\t \u0001 <&>"`},
		{"// top\n{\"a\": /* in */ [1, 2,], // last\n}", `{"a":[1,2]}`},
		{`[{"a":1,"b":2},{"a":3},{"a":4,"b":5,"c":6},{"a":7,"c":8},{"a":9,"a":0},{}]`, `[{"a":1,"b":2},{"a":3},{"a":4,"b":5,"c":6},{"a":7,"c":8},{"a":0},{}]`},
		{`[{"k\\n":1},{"k\n":2}]`, `[{"k\\n":1},{"k\n":2}]`},
	})
}

func TestJSONErrors(t *testing.T) {
	checkConversions(t, "json", "json", Host(), []conversion{
		{"", "!in:1:1: expected a value, but the text ends"},
		{"{\n\"a\": 1\n\"b\": 2}", "!in:2:7: expected `,` or `}` after this value"},
		{"[1 2]", "!in:1:4: expected `,` or `]`, but found `2`"},
		{"[,]", "!in:1:2: expected a value"},
		{"{a: 1}", "!in:1:2: expected a key in double quotes, but found `a`"},
		{`{"é" 1}`, "!in:1:6: expected `:`"},
		{"[5e999]", "!in:1:2: the number `5e999` is too large"},
		{"[007]", "!in:1:2: a JSON number cannot start with 0"},
		{"[1.]", "!in:1:4: expected a digit"},
		{`"\ud83d"`, `!in:1:2: \ud83d is half of a surrogate pair`},
		{`"C:\dir"`, "!in:1:4: JSON has no escape `\\d`"},
		{`"\u12"`, `!in:1:2: \u needs four`},
		{"\"a\tb\"", "!in:1:3: a string cannot hold the control character U+0009"},
		{"[\"a\n]", "!in:1:2: this string is not closed"},
		{"1 /* ", "!in:1:3: this comment is never closed"},
		{"{}\n{}", "!in:2:1: expected nothing more"},
		{strings.Repeat("9", 400_000), "!in:1:1: number limit exceeded"},
	})
}

func TestJSONIndent(t *testing.T) {
	c := Host()
	c.Indent = true
	checkConversions(t, "json", "json", c, []conversion{
		{`{"a":[1,{}],"b":[]}`, "{\n  \"a\": [\n    1,\n    {}\n  ],\n  \"b\": []\n}\n"},
	})
	out := value.Buffer{Heap: newHeap()}
	err := AppendJSON(&out, out.Heap.ListOf(value.Int32(1)).Tuple(), c)
	checkResult(t, "AppendJSON", string(out.Data), err, "[1]")
}

func TestJSONWarnsOfDuplicatesOnRequest(t *testing.T) {
	c := Host()
	c.WarnDuplicates = true
	warnings := warned(c)
	checkConversions(t, "json", "json", c, []conversion{{`{"n": 1, "n": 2}`, `{"n":2}`}})
	if want := []string{"in:1:10: warning: the key `n` is repeated, so its earlier value is dropped"}; !slices.Equal(*warnings, want) {
		t.Errorf("got %q", *warnings)
	}
}

func TestProbeJSON(t *testing.T) {
	for text, want := range map[string]bool{
		` {"a": [1, "x", null]} `: true, "7": true,
		"[1,]": false, `{"a": 1,}`: false, "// c\n1": false, "a: 1": false, "[1e999]": false, "": false,
		`{"a": ["long enough"]} x`: false, strings.Repeat("[", 5000): false,
	} {
		h := value.NewHeap(value.Limits{Memory: 1 << 20})
		if _, ok := ProbeJSON(h, text, false); ok != want || !ok && h.Available() != 1<<20 {
			t.Errorf("%.40q: got %v, with %d bytes left", text, ok, h.Available())
		}
	}
}

func TestParseJSON(t *testing.T) {
	for _, test := range []conversion{{`{"a": "b"}`, `{"a":"b"}`}, {"\uFEFF1\r", "1"}, {"\"\xff\"", "!line:1:2: the byte 0xFF"}} {
		h, got := newHeap(), ""
		v, err := ParseJSON(h, "line", test.in)
		if err == nil {
			got, err = write(h, "json", v, Host())
		}
		checkResult(t, test.in, got, err, test.want)
	}
}

func TestJSONLines(t *testing.T) {
	checkConversions(t, "jsonl", "json", Host(), []conversion{
		{"{\"a\":1}\n\n  \n[2]\n3", `[{"a":1},[2],3]`},
		{"", "[]"},
		{"1\n{\"a\":\n2}", "!in:2:6: expected a value, but the line ends"},
		{"1\n2 3\n", "!in:2:3: expected nothing more"},
	})
	checkConversions(t, "json", "jsonl", Host(), []conversion{{`[{"a":1},[2]]`, "{\"a\":1}\n[2]\n"}, {`{}`, "{}\n"}})
	checkConversions(t, "ndjson", "json", Classic(), []conversion{{"{}\n7", "!in:2:1: each line must be an object"}})
	checkConversions(t, "json", "ndjson", Classic(), []conversion{{`{"b":1,"a":2}`, `{"a":2,"b":1}`}})
}
