package format

import (
	"strings"
	"testing"
)

func TestCSVAsPeopleSaveIt(t *testing.T) {
	const want = `[{"id":"007","note":"a,b"},{"id":"2","note":"c"}]`
	var cases []conversion
	for _, text := range []string{
		"id,note\n007,\"a,b\"\n2,c",
		"\"id\",\"note\"\n\"007\",\"a,b\"\n\"2\",\"c\"\n",
		"id;note\n007;a,b\n2;c\n",
		"id\tnote\n007\ta,b\n2\tc\n",
		"id|note\n007|a,b\n2|c\n",
		"sep=:\nid:note\n007:a,b\n2:c\n",
		"\n,\nid,note\n\n007,\"a,b\"\n,\n  \n2,c\n,\n\n",
		"id , note\n007, \"a,b\"\n2,  c\n",
		"id,note,\n007,\"a,b\",\n2,c,\n",
		",id,note\n,007,\"a,b\"\n,2,c,,\n",
	} {
		cases = append(cases, conversion{text, want})
	}
	checkConversions(t, "csv", "json", Host(), cases)

	for _, title := range []string{"Orders\n", "Orders;\n", "Orders, March\n\n", "Orders\nFrom the shop\n;\n"} {
		c := Host()
		text := title + "id;note\n007;a,b\n2;c\n"
		checkConversions(t, "csv", "json", c, []conversion{{text, "!in:1:1: this looks like a title"}})
		warnings := warned(c)
		checkConversions(t, "csv", "json", c, []conversion{{text, want}})
		if len(*warnings) != 1 || !strings.Contains((*warnings)[0], "title") {
			t.Errorf("%q: got %q", title, *warnings)
		}
	}
}

func TestCSVCells(t *testing.T) {
	checkConversions(t, "csv", "json", Host(), []conversion{
		{"", "[]"},
		{"a,b\n", "[]"},
		{"a,b\n\"x \"\"y\"\"\nz\",5\" nail\n\"\",\n", `[{"a":"x \"y\"\nz","b":"5\" nail"},{"a":"","b":""}]`},
		{"a,b\n1, 2 \n", `[{"a":"1","b":" 2 "}]`},
		{"tags\na|b\nc|d\n", `[{"tags":"a|b"},{"tags":"c|d"}]`},
	})
	checkConversions(t, "tsv", "json", Host(), []conversion{
		{"name\nLee, Ann\nRoe, Bo\n", `[{"name":"Lee, Ann"},{"name":"Roe, Bo"}]`},
		{"a;b\n1;2\n", "!in:1:1: the header has no tabs, so a semicolon"},
		{"a\tb\n\"Hi\" she said\t\"x\ty\"\n", `[{"a":"\"Hi\" she said","b":"x\ty"}]`},
	})
}

func TestCSVErrorsNameTheCause(t *testing.T) {
	checkConversions(t, "csv", "json", Host(), []conversion{
		{"a,b\n1,2\n3\n", "!in:3:2: this row has 1 cell, but the header has 2"},
		{"a,b\n1,2\n3,4,5\n", "!in:3:5: this row has 3 cells, but the header has 2"},
		{"a,b,a\n1,2,3\n", "!in:1:5: the header has the name `a` twice, in columns 1 and 3"},
		{"a,,c\n1,2,3\n", "!in:1:3: column 2 has no name"},
		{"a,b\n1,\"x\n2,y\n", "!in:2:3: this quote is never closed"},
		{"a,b\n1,\"x\"y\n", "!in:2:6: expected a comma or the end of the line"},
		{"a;b,c\n1;2,5\n", "!in:1:1: the cells could be separated by a comma or by a semicolon"},
	})
}

func TestCSVExport(t *testing.T) {
	checkConversions(t, "json", "csv", Host(), []conversion{
		{`[{"b": 1, "a": "x,\"y\""}, {"c": true, "b": null}, {}]`, "b,a,c\n1,\"x,\"\"y\"\"\",\n,,true\n\"\",,\n"},
		{`{"rows": [{"a": "p;q"}]}`, "a\n\"p;q\"\n"},
		{`{"a": 1, "b": 2.5}`, "a,b\n1,2.5\n"},
		{`[]`, ""},
		{`{"rows": [{"a": [1]}]}`, "!cannot export rows[0].a: it is a list"},
		{`[{"a": 1}, 2]`, "!cannot export [1]: it is an int"},
		{`{"sep=;": 1}`, "!cannot export [\"sep=;\"]: as the header"},
		{`[{}]`, "!cannot export the top level: there are no fields"},
	})
	checkConversions(t, "json", "tsv", Host(), []conversion{{`[{"a": "x,y", "b": "p\tq"}]`, "a\tb\nx,y\t\"p\tq\"\n"}})
}

func TestCSVFormulasStayText(t *testing.T) {
	const data = `[{"=h": "=1+1", "b": "@x", "c": "-2+3", "d": "+A1", "e": -5, "f": "-1.5e3", "g": "-"}]`
	c := Host()
	warnings := warned(c)
	checkConversions(t, "json", "csv", c, []conversion{{data, "'=h,b,c,d,e,f,g\n'=1+1,'@x,'-2+3,'+A1,-5,-1.5e3,-\n"}})
	c.RawCSV = true
	checkConversions(t, "json", "csv", c, []conversion{{data, "=h,b,c,d,e,f,g\n=1+1,@x,-2+3,+A1,-5,-1.5e3,-\n"}})
	if len(*warnings) != 1 {
		t.Errorf("got %q", *warnings)
	}
}
