package markup_test

import (
	"encoding/xml"
	"errors"
	"flag"
	"io"
	"os"
	"strings"
	"testing"
	"unicode"

	"golang.org/x/net/html"
	"pgregory.net/rapid"

	"example.com/weft"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func load(t testing.TB, text string, options ...weft.Option) *weft.Document {
	t.Helper()
	program, err := weft.Compile("page.stof", []byte("// stof: 0.11\n"+text), options...)
	if err != nil {
		t.Fatal(err)
	}
	document, err := program.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return document
}

// call returns the text that a function gives.
func call(t testing.TB, document *weft.Document, name string, args ...any) (text string, err error) {
	result, err := document.Call(t.Context(), name, args...)
	if err == nil {
		err = result.Decode(&text)
	}
	return text, err
}

const prolog = `<?xml version="1.0" encoding="UTF-8"?>`

func TestExport(t *testing.T) {
	for _, test := range []struct{ members, html, xml string }{
		{`x: { p: 'a<&>"', #[attr] id: 'q"', b: null, #[no-export] i: 1, fn u() {} }`, `<p>a&lt;&amp;&gt;"</p>`, `<x id="q&quot;"><p>a&lt;&amp;&gt;"</p></x>`},
		{`#[tag('ul')] x: { li: [1, (2.5, null), set(true)], #[tag('b')] m: map(('k', 1)) }`, `<ul><li>1</li><li>2.5</li><li>true</li><b>{"k":1}</b></ul>`, ""},
		{`#[tag('a')] x: { #[attr] on-x: 1, #[attr] hidden: true, #[attr] open: false, #[attr('data-n')] n: [1], #[attr] title: 'a\tb', br: 'c' }`,
			"<a hidden data-n=\"[1]\" title=\"a\tb\"><br></a>", `<a on-x="1" hidden="true" open="false" data-n="[1]" title="a&#9;b"><br>c</br></a>`},
		{`x: { #[text] t: ['a', new { b: 1 }], p: '', script: { p: 1 } }`, `a<b>1</b><p></p>`, `<x>a<t><b>1</b></t><p/><script><p>1</p></script></x>`},
		{`#[tag('p')] x: { i: 1, #[text] fn t() -> str { 'between' } b: 2, #[attr] async fn id() -> int { sleep(1ms); 7 } }`, `<p id="7"><i>1</i>between<b>2</b></p>`, ""},
		{`#[type] #[tag('em')] T: { #[attr] int n: 0, #[text] fn t() -> int { self.n + 1 } }
		  #[tag('p')] x: { T a: { n: 4 }, #[tag('b')] T c: {} }`, `<p><em n="4">5</em><b n="0">1</b></p>`, ""},
		{`#[tag('p')] x: { b: { #[no-export] n: 0, #[text] fn t() -> int { self.n += 1; self.n } } i: self.b, u: self }`, `<p><b>1</b><i>1</i></p>`, ""},
		{`#[tag('a')] x: { #[attr] href: ' Java\nScript:x', #[attr] src: 'ftp://h/x', #[attr] ping: '/a file:b', #[attr] cite: 'tel:1', #[attr] style: 'x' }`,
			`<a cite="tel:1"></a>`, `<a href=" Java&#10;Script:x" src="ftp://h/x" ping="/a file:b" cite="tel:1" style="x"/>`},
	} {
		if test.xml == "" {
			test.xml = test.html
		}
		for format, want := range map[string]string{"html": test.html, "xml": prolog + test.xml} {
			document := load(t, test.members+"\nfn write(format: str) -> str { stringify(format, self.x) }")
			if got, err := call(t, document, "write", format); err != nil || got != want {
				t.Errorf("%s as %s:\n got %s, %v\nwant %s", test.members, format, got, err, want)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	for body, want := range map[string]string{
		`stringify('xml', new { '1st': 1 })`:                              "XMLStringExport",
		`stringify('xml', new { #[attr('a')] b: 1, #[attr] a: 2 })`:       "XMLStringExport",
		`stringify('html', new { #[text] t: (): str => throw('Burnt') })`: "Burnt",
		`parse('<a>', new {}, 'xml')`:                                     "XMLStringImport",
		`parse('<a/><b/>', new {}, 'xml')`:                                "XMLStringImport",
		`parse('<!DOCTYPE a [<!ENTITY e "x">]><a/>', new {}, 'xml')`:      "XMLStringImport",
	} {
		got, err := call(t, load(t, "fn f() -> str { try { "+body+"; } catch (e) { return e; } '' }"), "f")
		if err != nil || !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q, %v", body, got, err)
		}
	}
}

const reader = `fn read(text: str, format: str) -> str { using o = new {}; parse(text, o, 'xml'); stringify(format, o) }`

func TestImport(t *testing.T) {
	document := load(t, reader)
	for text, want := range map[string]string{
		`<a k="1" b="2"><b> x </b><b/><c d="3">y</c>z</a>`: `{"k":"1","@b":"2","b":[" x ",""],"c":{"d":"3","text":"y"},"text":"z"}`,
		`<p:a><text>&amp;</text>t</p:a>`:                   `{"text":"&","_text":"t"}`,
	} {
		if got, err := call(t, document, "read", text, "json"); err != nil || got != want {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
		if got, err := call(t, document, "read", text, "xml"); err != nil || got != prolog+text {
			t.Errorf("%s came back as %s, %v", text, got, err)
		}
	}
}

func TestTheHostsSettings(t *testing.T) {
	const page = `Marquee: { #[attr] style: 'color: red', #[attr] action: '/a', p: 1 }`
	for want, option := range map[string]weft.Option{"": nil, `<Marquee style="color: red"></Marquee>`: weft.WithHTML([]string{"marquee"}, "style")} {
		if got, err := load(t, page, option).Export("html"); err != nil || string(got) != want {
			t.Errorf("got %s, %v", got, err)
		}
	}
	if _, err := weft.Compile("page.stof", nil, weft.WithHTML(nil, "onclick")); err == nil {
		t.Error("an event handler was allowed")
	}
}

func TestExportsAreUnderTheLimits(t *testing.T) {
	for _, body := range []string{
		"let l = ['x']; for (const i in 60) l = [l, l]; stringify('html', new { p: l })",
		"const l = []; l.push_back(l); stringify('xml', new { p: l })",
	} {
		_, err := call(t, load(t, "fn f() -> str { "+body+" }", weft.WithLimits(weft.Limits{Steps: 1e5})), "f")
		if err == nil || !errors.Is(err, weft.ErrLimit) && !strings.Contains(err.Error(), "itself") {
			t.Errorf("%s: got %v", body, err)
		}
	}
}

// hostileText draws text made of pieces that mean something to a browser.
func hostileText() *rapid.Generator[string] {
	pieces := strings.Split(`<|>|"|'|&|=|/| |`+"\t|\n|\x01|"+`a|p|on|click|x-|:|,|script|java|javascript:|data:|image/png|text/html|ftp|`+
		`</textarea>|</title>|<script>|<!--|-->|]]>|&lt;|&#106;|href|srcset|style|textarea|svg|title`, "|")
	return rapid.Custom(func(t *rapid.T) string {
		return strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 4).Draw(t, "pieces"), "")
	})
}

const builder = `fn build(format: str, tag: str, name: str, value: str, text: str) -> str {
	const o = new { v: value, #[text] t: text };
	o.set_attribute('attr', name, 'v');
	o.set_attribute('tag', tag);
	stringify(format, o)
}`

func TestAUsersTextStaysText(t *testing.T) {
	document := load(t, builder)
	rapid.Check(t, func(r *rapid.T) {
		tag := rapid.SampledFrom([]string{"p", "a", "textarea", "svg", "x-y"}).Draw(r, "tag")
		value, text := hostileText().Draw(r, "value"), "."+hostileText().Draw(r, "text")
		page, err := call(t, document, "build", "html", tag, "alt", value, text)
		if err != nil {
			r.Fatal(err)
		}
		found := elements(r, page)
		if len(found) != 1 || found[0].Data != tag || found[0].FirstChild != found[0].LastChild || found[0].FirstChild.Data != text {
			r.Fatalf("%q has other content than %q", page, text)
		}
		if attributes := found[0].Attr; len(attributes) > 1 || len(attributes) == 1 && attributes[0].Val != value {
			r.Fatalf("%q has other attributes than %q", page, value)
		}
	})
}

func TestNoNameOrValueBringsAScript(t *testing.T) {
	document := load(t, builder)
	rapid.Check(t, func(r *rapid.T) {
		tag := rapid.OneOf(rapid.Just("a"), hostileText()).Draw(r, "tag")
		name := rapid.OneOf(rapid.Just("href"), hostileText()).Draw(r, "name")
		page, err := call(t, document, "build", "html", tag, name, hostileText().Draw(r, "value"), "<script>")
		if err != nil {
			r.Fatal(err)
		}
		for i, element := range elements(r, page) {
			if i > 0 || element.Data == "script" || element.Data == "style" {
				r.Fatalf("%q has the element %s", page, element.Data)
			}
			for _, attribute := range element.Attr {
				address := strings.Join(strings.FieldsFunc(attribute.Val, func(r rune) bool { return r <= ' ' }), "")
				if strings.HasPrefix(attribute.Key, "on") || attribute.Key == "style" || strings.Contains(address, "javascript:") ||
					attribute.Key == "href" && (strings.HasPrefix(address, "ftp:") || strings.HasPrefix(address, "data:text")) {
					r.Fatalf("%q has the attribute %s", page, attribute.Key)
				}
			}
		}
	})
}

// elements returns the elements that a browser makes of page, without those that it supplies itself.
func elements(t *rapid.T, page string) (found []*html.Node) {
	top, err := html.Parse(strings.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	for node := range top.Descendants() {
		if node.Type == html.CommentNode {
			t.Fatalf("%q has a comment", page)
		}
		if node.Type == html.ElementNode && node.Data != "html" && node.Data != "head" && node.Data != "body" {
			found = append(found, node)
		}
	}
	return found
}

func checkWellFormed(t rapid.TB, text string) {
	for tokens := xml.NewDecoder(strings.NewReader(text)); ; {
		if _, err := tokens.Token(); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
	}
}

func TestXMLIsWellFormed(t *testing.T) {
	document := load(t, builder)
	rapid.Check(t, func(r *rapid.T) {
		text, err := call(t, document, "build", "xml", "a", "b", hostileText().Draw(r, "value"), hostileText().Draw(r, "text"))
		if err != nil {
			r.Fatal(err)
		}
		checkWellFormed(r, text)
	})
}

// FuzzImport checks that XML is refused, or else is written in a form that can be read again.
func FuzzImport(f *testing.F) {
	f.Add(`<a k="1" b="&#10;"><!-- c --><b> x </b><b/><text>y</text><![CDATA[<z>]]></a>`)
	document := load(f, reader)
	f.Fuzz(func(t *testing.T, text string) {
		first, err := call(t, document, "read", text, "xml")
		if e, failed := errors.AsType[*weft.Error](err); failed && strings.Contains(e.Message, "internal error") {
			t.Fatal(err)
		}
		if err != nil {
			return
		}
		if _, err := call(t, document, "read", first, "xml"); err != nil && !strings.ContainsFunc(first, func(r rune) bool { return r > unicode.MaxASCII }) {
			t.Fatalf("%q does not read: %v", first, err)
		}
	})
}
