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

func TestCSVKeepsWhatAGuessWouldLose(t *testing.T) {
	c := Host()
	warned(c)
	checkConversions(t, "csv", "json", c, []conversion{
		{",a,b\n0,1,2\n", `[{"":"0","a":"1","b":"2"}]`},
		{",a\n0,x\n1,y\n", `[{"":"0","a":"x"},{"":"1","a":"y"}]`},
		{"# sent Monday, by hand\nid,qty\n1,2\n", `[{"id":"1","qty":"2"}]`},
		{strings.Repeat("#note\n#\n", 30) + "id,qty\n1,2\n", `[{"id":"1","qty":"2"}]`},
		{"##source\n#chrom,pos\nx,2\n", `[{"#chrom":"x","pos":"2"}]`},
		{"# of items,name\n3,nut\n", `[{"# of items":"3","name":"nut"}]`},
		{"a,b\r1,\"x\ny\"\r2,z\n", `[{"a":"1","b":"x\ny"},{"a":"2","b":"z"}]`},
		{"a,b\r\r\n1,2\r\r\n\x1a", `[{"a":"1","b":"2"}]`},
	})
	checkWarnings(t, "csv", []conversion{
		{"# sent Monday, by hand\nid,qty\n1,2\n", "in:1:1: warning: this looks like a title"},
		{"# cities,sorted\nname,land\nOslo,NO\n", "in:1:1: warning: this line was read as the header"},
		{"# of items,name\n3,nut\n", ""},
		{"#,name\na,nut\n2,bolt\n", ""},
		{"1,2.5\n3,4\n", "in:1:1: warning: this row has only numbers"},
		{"a,b\n1,2\n\uFEFFa,b\n3,4\n", "in:3:1: warning: this row repeats the header"},
	})
	checkWarnings(t, "tsv", []conversion{
		{"id\ttitle\n1\t\"Heroes\n2\tLow\"\n", "in:2:1: warning: quotes join these lines"},
		{"id\ttitle\n1\t\"two\nlines\"\n", ""},
	})
}

func TestCSVWithOnlyAHeader(t *testing.T) {
	c := Host()
	c.EmptyHeader = new([]string)
	checkConversions(t, "csv", "tsv", c, []conversion{{"id;name\n", "id\tname\n"}})
}

func TestCSVInfersColumns(t *testing.T) {
	c := Host()
	c.InferColumns = true
	checkConversions(t, "csv", "json", c, []conversion{
		{"code,n,ok,mixed,none\n007,3.50,true,1,\n120,,,true,\n5,\"-2e1\",false,2,\n", `[{"code":"007","n":3.5,"ok":true,"mixed":"1","none":null},` +
			`{"code":"120","n":null,"ok":null,"mixed":"true","none":null},{"code":"5","n":-20.0,"ok":false,"mixed":"2","none":null}]`},
		{"a,b,c,d,e,f\n+1,1.,.5,1e999,TRUE,18446744073709551616\n", `[{"a":"+1","b":"1.","c":".5","d":"1e999","e":"TRUE","f":18446744073709551616}]`},
		{"a,b\n1,2\n3\n", "!in:3:2: this row has 1 cell"},
	})
}
