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
		{"<?xml version='1.0' encoding='Big5'?><a>\xe9</a>", "!in:1:31: the encoding `Big5` cannot be read"},
		{"<?xml version='1.0' encoding='cp1253'?><a>\xaa</a>", "!in:1:43: the byte 0xAA is no character of Windows 1253"},
		{"<a>&#xD83C; </a>", "!in:1:4: &#xD83C; is half of a surrogate pair"},
		{"<a>&#27;</a>", "!in:1:4: XML cannot hold the character U+001B"},
		{"<a>\x01</a>", "!in:1:4: XML cannot hold the character U+0001"},
		{"<a>&#x;</a>", "!in:1:4: a numbered character is written as"},
		{"<a>x & y</a>", "!in:1:6: invalid character entity &"},
		{"<a>]]></a>", "!in:1:4: `]]>` ends no CDATA section"},
		{"<a k='<'/>", "!in:1:7: an attribute cannot hold `<`"},
		{"<a k=1/>", "!in:1:6: expected a value in quotes"},
		{"<a k/>", "!in:1:5: expected `=`"},
		{"<a><!-- a -- b --></a>", "!in:1:11: a comment cannot have `--`"},
		{"<a><![CDATA[x</a>", "!in:1:4: this CDATA section is never closed"},
		{"<!DOCTYPE a [<!ELEMENT a", "!in:1:14: this declaration is never closed"},
	})
}

func TestXMLExport(t *testing.T) {
	checkConversions(t, "json", "xml", Host(), []conversion{
		{`{"a": {"é": [1, " <&>\r"], "n": null}}`, prolog + "<a><é>1</é><é>&#32;&lt;&amp;&gt;&#13;</é><n></n></a>"},
		{`{"a": 1, "b": [[true]], "c": []}`, prolog + "<root><a>1</a><b><item>true</item></b><c></c></root>"},
		{`{"a": {"attributes": {"k": "\"\n"}, "text": "t"}}`, prolog + `<a k="&quot;&#10;">t</a>`},
		{`{"a": {"b c": 1}}`, "!cannot export a[\"b c\"]: `b c` cannot be the name"},
		{`{"1a": 1}`, "!cannot export 1a: "},
		{`{"a×": 1}`, "!cannot export [\"a×\"]: "},
		{`{"a": ["\u0000"]}`, "!cannot export a[0]: it has the character U+0000"},
	})
	checkConversions(t, "json", "xml", Classic(), []conversion{{`{"b": [1, 2], "a": {"c": []}}`, prolog + "<a></a><b>1</b><b>2</b>"}})
	c := Host()
	c.Indent = true
	checkConversions(t, "json", "xml", c, []conversion{
		{`[{"a": 1}]`, prolog + "\n<root>\n  <item>\n    <a>1</a>\n  </item>\n</root>\n"},
	})
}

func TestXMLFollowsItsSpecification(t *testing.T) {
	const doctype = `<!DOCTYPE a SYSTEM "a>.dtd" [ <!-- ]> --> <!ELEMENT a ANY> <!ATTLIST b c CDATA "E&amp;R" k (x|y) #FIXED 'x' ids IDREFS #IMPLIED>
		<!ATTLIST b c CDATA "later"> ]>`
	checkConversions(t, "xml", "json", Host(), []conversion{
		{"<?xml version='1.1'?><a>&#27;</a>", `{"a":"\u001b"}`},
		{"<a k='1\n2\t3&#10;4'/>", `{"a":{"attributes":{"k":"1 2 3\n4"}}}`},
		{"<a>\n1\r2<![CDATA[\r]]>&#13;</a>", `{"a":"1\n2\n\r"}`},
		{"<preț 𐐀='1'/>", `{"preț":{"attributes":{"𐐀":"1"}}}`},
		{"<a>&#55356;&#xDF89;</a>", `{"a":"🎉"}`},
		{"<?xml version='1.0' encoding='windows-1251'?><a>\xcf\xf0\xe8</a>", `{"a":"При"}`},
		{"<?xml version='1.0' encoding='ISO-8859-15'?><a>\xa4</a>", `{"a":"€"}`},
		{"<?xml version='1.0' encoding='KOI8-R'?><a>\xe9</a>", `{"a":"И"}`},
		{doctype + "<a><b/><b ids=' p  q ' c=' N '/></a>",
			`{"a":{"b":[{"attributes":{"c":"E&R","k":"x"}},{"attributes":{"ids":"p q","c":" N ","k":"x"}}]}}`},
		{"<a xml:space='preserve'>\n<b> x </b><c> </c><d xml:space='default'><e> y </e></d></a>",
			`{"a":{"attributes":{"xml:space":"preserve"},"b":" x ","c":" ","d":{"attributes":{"xml:space":"default"},"e":"y"}}}`},
	})
}

func TestXMLKeepsElementsNamedLikeItsOwnFields(t *testing.T) {
	var cases []conversion
	for _, text := range []string{
		`<m id="1"><text>hi</text></m>`,
		`<m id="1">hi</m>`,
		`<p><attributes><color>red</color></attributes></p>`,
		`<p id="1"><attributes><color>red</color></attributes></p>`,
		`<p id="1"><attributes>a</attributes><attributes k="v">b</attributes><text>c</text></p>`,
		`<p><attributes><a>1</a></attributes><attributes><b>2</b></attributes></p>`,
		`<p><attributes k="v">t</attributes></p>`,
	} {
		cases = append(cases, conversion{text, prolog + text})
	}
	checkConversions(t, "xml", "xml", Host(), cases)
	checkConversions(t, "xml", "json", Host(), []conversion{{`<m id="1"><text>hi</text></m>`, `{"m":{"attributes":{"id":"1"},"text":"hi"}}`}})
}

func TestXMLReportsWhatItLoses(t *testing.T) {
	checkWarnings(t, "xml", []conversion{
		{"<p><m/><l/><m/><l/></p>", "in:1:12: warning: this `m` was put in one list"},
		{"<p k='1'><m/><m/><attributes/></p>", ""},
		{"<?xml version='1.0' encoding='latin1'?><a>é</a>", "in:1:31: warning: the file declares the encoding `latin1`"},
		{"<?xml version='1.0' encoding='utf-16'?><a>é</a>", ""},
		{"<!DOCTYPE a [%more;]><a/>", "in:1:14: warning: this entity is not read"},
		{"<!DOCTYPE a [<!ATTLIST a k CDATA '&e;'>]><a/>", "in:1:14: warning: this declaration uses an entity"},
	})
}
