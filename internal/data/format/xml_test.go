package format

import (
	"strings"
	"testing"
)

const prolog = `<?xml version="1.0" encoding="UTF-8"?>`

func TestXMLElements(t *testing.T) {
	checkConversions(t, "xml", "json", Host(), []conversion{
		{prolog + "<!DOCTYPE r>\n<r>\n <n> 1 </n><!-- c --><e/><n>2</n>\n</r>", `{"r":{"n":["1","2"],"e":""}}`},
		{`<p:a xmlns:p="u" k="&lt;">x &amp; y</p:a>`, `{"p:a":{"attributes":{"xmlns:p":"u","k":"<"},"text":"x & y"}}`},
		{"<a> <![CDATA[ <b> ]]> </a><b> &#32;x&#10; </b>", `{"a":" <b> ","b":" x\n"}`},
		{"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>", `{"a":"é"}`},
	})
	checkConversions(t, "xml", "json", Classic(), []conversion{
		{"<!--top--><a><!-- c --><?go on?>t<!--d--></a>", `{"a":{"comments":["c","d"],"processing":["go on"],"text":"t"}}`},
	})
}

func TestXMLWarnsOfMixedContent(t *testing.T) {
	c := Host()
	warnings := warned(c)
	checkConversions(t, "xml", "json", c, []conversion{{"<p>a <b>c</b> d</p>", `{"p":{"b":"c","text":"a  d"}}`}})
	if len(*warnings) != 1 || !strings.HasPrefix((*warnings)[0], "in:1:1: warning: `p` has text among") {
		t.Errorf("got %q", *warnings)
	}
}

func TestXMLErrors(t *testing.T) {
	checkConversions(t, "xml", "json", Host(), []conversion{
		{"<a>\n<b></a>", "!in:2:4: expected the end of `b`"},
		{"<a>\n <b>", "!in:2:2: the element `b` is never closed"},
		{"", "!in:1:1: expected an element"},
		{"</a>", "!in:1:1: the end tag `a` closes nothing"},
		{"<a/> x", "!in:1:6: this text stands outside"},
		{"<a k='1' k='2'/>", "!in:1:1: this tag has the attribute `k` twice"},
		{"<!DOCTYPE a [<!ENTITY e 'x'>]>\n<a>&e;</a>", "!in:2:6: invalid character entity &e;"},
		{"<?xml version='1.0' encoding='KOI8-R'?><a>\xe9</a>", "!in:1:31: the encoding `KOI8-R` cannot be read"},
	})
}

func TestXMLExport(t *testing.T) {
	checkConversions(t, "json", "xml", Host(), []conversion{
		{`{"a": {"é": [1, " <&>\r"], "n": null}}`, prolog + "<a><é>1</é><é>&#32;&lt;&amp;&gt;&#13;</é><n></n></a>"},
		{`{"a": 1, "b": [[true]], "c": []}`, prolog + "<root><a>1</a><b><item>true</item></b><c></c></root>"},
		{`{"a": {"attributes": {"k": "\"\n"}, "text": "t"}}`, prolog + `<a k="&quot;&#10;">t</a>`},
		{`{"a": {"b c": 1}}`, "!cannot export a[\"b c\"]: `b c` cannot be the name"},
		{`{"1a": 1}`, "!cannot export 1a: "},
		{`{"a€": 1}`, "!cannot export [\"a€\"]: "},
		{`{"a": ["\u0000"]}`, "!cannot export a[0]: it has the character U+0000"},
	})
	checkConversions(t, "json", "xml", Classic(), []conversion{{`{"b": [1, 2], "a": {"c": []}}`, prolog + "<a></a><b>1</b><b>2</b>"}})
	c := Host()
	c.Indent = true
	checkConversions(t, "json", "xml", c, []conversion{
		{`[{"a": 1}]`, prolog + "\n<root>\n  <item>\n    <a>1</a>\n  </item>\n</root>\n"},
	})
}
