package markdown_test

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/weft"
	"example.com/weft/ext/internal/exttest"
	"example.com/weft/ext/markdown"
)

func given(md string, more ...weft.Option) []weft.Option {
	return append(more, markdown.Library(), weft.WithValue("md", md))
}

func TestHTML(t *testing.T) {
	for md, want := range map[string]string{
		"":                                  "",
		"## Loom":                           "<h2>Loom</h2>",
		"Loom\n===\n\n***\n":                "<h1>Loom</h1>\n<hr />\n",
		"a\r\nb  \r\nc\\\nd\r\n":            "<p>a\nb<br />\nc<br />\nd</p>\n",
		"*a* **b** `c < d` &copy; \\* \x00": "<p><em>a</em> <strong>b</strong> <code>c &lt; d</code> © * \uFFFD</p>",
		"~~a~~ | www.example.com":           "<p>~~a~~ | www.example.com</p>",
		"a <b class=\"x\">c</b>":            "<p>a &lt;b class=&quot;x&quot;&gt;c&lt;/b&gt;</p>",
		"<script>\nx\n</script>\n\nb":       "&lt;script&gt;\nx\n&lt;/script&gt;\n<p>b</p>",
		"> a\n>\n> - b":                     "<blockquote>\n<p>a</p>\n<ul>\n<li>b</li>\n</ul>\n</blockquote>",
		"3. a\n\n4. b":                      "<ol start=\"3\">\n<li>\n<p>a</p>\n</li>\n<li>\n<p>b</p>\n</li>\n</ol>",
		"1. a\n   - b\n2.\n":                "<ol>\n<li>a\n<ul>\n<li>b</li>\n</ul>\n</li>\n<li></li>\n</ol>\n",
		"- [a]: b":                          "<ul>\n<li></li>\n</ul>",
		"```go x\n<a>":                      "<pre><code class=\"language-go\">&lt;a&gt;\n</code></pre>",
		"    a\n":                           "<pre><code>a\n</code></pre>\n",
		"[a](</b é> 'c\"') ![*d* e](f)":     `<p><a href="/b%20%C3%A9" title="c&quot;">a</a> <img src="f" alt="d e" /></p>`,
		"[a]\n\n[A]: /b?c&d":                `<p><a href="/b?c&amp;d">a</a></p>`,
		"<a@example.com>":                   `<p><a href="mailto:a@example.com">a@example.com</a></p>`,
		"[a](JavaScript&colon;b)":           `<p><a href="">a</a></p>`,
	} {
		if got := exttest.Text(t, "Md.html(self.md)", given(md)...); got != want {
			t.Errorf("%q:\n got %q\nwant %q", md, got, want)
		}
	}
}

func TestJSON(t *testing.T) {
	text := func(s string) string { return `{"type":"text","value":"` + s + `"}` }
	parent := func(kind, rest string, children ...string) string {
		return `{"type":"` + kind + `","children":[` + strings.Join(children, ",") + `]` + rest + `}`
	}
	paragraph := func(children ...string) string { return parent("paragraph", "", children...) }
	a, b := paragraph(text("a")), paragraph(text("b"))
	const tight, spread = `,"spread":false`, `,"spread":true`
	for md, want := range map[string]string{
		"":                           "",
		"### a\n---":                 parent("heading", `,"depth":3`, text("a")) + `,{"type":"thematicBreak"}`,
		"a &lt; [\nb * é":            paragraph(text(`a < [\nb * é`)),
		"*a***b**  \n`c`":            paragraph(parent("emphasis", "", text("a")), parent("strong", "", text("b")), `{"type":"break"}`, `{"type":"inlineCode","value":"c"}`),
		"- a\n- b":                   parent("list", tight+`,"ordered":false`, parent("listItem", tight, a), parent("listItem", tight, b)),
		"1. a\n\n2. b":               parent("list", spread+`,"ordered":true,"start":1`, parent("listItem", tight, a), parent("listItem", tight, b)),
		"- a\n\n  b":                 parent("list", tight+`,"ordered":false`, parent("listItem", spread, a, b)),
		"> a":                        parent("blockquote", "", a),
		"```go  x y\n\"\n```\n    b": `{"type":"code","value":"\"","lang":"go","meta":"x y"},{"type":"code","value":"b"}`,
		"<div>\n\na<br>":             `{"type":"html","value":"<div>"},` + paragraph(text("a"), `{"type":"html","value":"<br>"}`),
		"[a](u 't')![*b*](v 'w')<xy:z>": paragraph(parent("link", `,"url":"u","title":"t"`, text("a")),
			`{"type":"image","url":"v","title":"w","alt":"b"}`, parent("link", `,"url":"xy:z"`, text("xy:z"))),
		"[a][B]![b]\n\n[b]: u": paragraph(parent("linkReference", `,"referenceType":"full","identifier":"b","label":"B"`, text("a")),
			`{"type":"imageReference","alt":"b","referenceType":"shortcut","identifier":"b","label":"b"}`) +
			`,{"type":"definition","url":"u","identifier":"b","label":"b"}`,
	} {
		if got, want := exttest.Text(t, "Md.json(self.md)", given(md)...), parent("root", "", want); got != want {
			t.Errorf("%q:\n got %s\nwant %s", md, got, want)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, function := range []string{"Md.html(self.md)", "Md.json(self.md)"} {
		for _, c := range []struct{ md, words string }{
			{strings.Repeat(">", 5000), "nesting"},
			{strings.Repeat("*", 5000) + "a" + strings.Repeat("*", 5000), "nesting"},
			{strings.Repeat("- ", 400) + "a" + strings.Repeat("\n", 50_000), "step"},
			{strings.Repeat("*", 300_000) + "a" + strings.Repeat("*", 300_000), "memory"},
			{strings.Repeat("_a\n", 7000) + strings.Repeat("a*b\n", 7000), "step"},
			{strings.Repeat("[", 100_000), "memory"},
			{strings.Repeat("[", 9000) + strings.Repeat("[a](b)", 9000), "step"},
			{strings.Repeat("[a]\n", 10_000), "step"},
			{strings.Repeat("[a]: b\n", 15_000), "step"},
			{strings.Repeat("[a]: b\n", 25_000), "too many link definitions"},
		} {
			exttest.Fails(t, function, weft.ErrLimit, c.words, given(c.md, weft.WithLimits(weft.Limits{Steps: 5e6, Memory: 16 << 20}))...)
		}
	}
	bomb := "[a]: " + strings.Repeat("b", 100_000) + "\n\n" + strings.Repeat("[a] ", 1000)
	exttest.Fails(t, "Md.html(self.md)", weft.ErrLimit, "memory", given(bomb, weft.WithLimits(weft.Limits{Memory: 16 << 20}))...)
}

// BenchmarkHostile shows the time of inputs that are known to make CommonMark parsers quadratic.
func BenchmarkHostile(b *testing.B) {
	const n = 40_000
	r := func(piece string) string { return strings.Repeat(piece, n) }
	var ticks, definitions strings.Builder
	for i := range n {
		if i < 1000 {
			ticks.WriteString("e" + strings.Repeat("`", i))
		}
		definitions.WriteString("[" + strconv.Itoa(i) + "]: u\n")
	}
	for name, md := range map[string]string{
		"nested emphasis": r("*a **a ") + "b" + r(" a** a*"), "closers": r("a_ "), "openers": r("_a "), "mismatched": r("*a_ "),
		"thirds": "a**b" + r("c* "), "link closers": r("a]"), "link openers": r("[a"), "link and emphasis": r("[ a_"),
		"bracket parenthesis": r("[ (]("), "image openers": r("![[]()"), "nested brackets": r("[") + "a" + r("]"),
		"backticks": ticks.String(), "open angle": r("[a](<b"), "open destination": r("[a](b"), "open title": r("[a](b \""),
		"open round title": r("[a](b ("), "comments": "a" + r("<!--"), "instructions": "a" + r("<?"), "declarations": "a" + r("<!A "),
		"sections": "a" + r("<![CDATA["), "tags": "a" + r("<a b=\""), "angles": r("<"), "autolinks": r("<ab:c"), "addresses": r("<a"),
		"definitions": definitions.String(), "lines of openers": r("[a\n"), "lines of tags": "a" + r("<a\n"), "labels": r("[a][b"),
		"links after emphasis": r("*a ") + r("[a](b)"), "links in openers": r("[") + r("[a](b)"), "lines of links": r("[a]\n"),
		"lines of code": r("`a`\n"), "lines of titles": r("[a](b 'c\nd')\n"), "entities": r("&a"), "setext": r("[a]: b\n=\n"),
		"images": r("![") + r("](b)"), "items": r("- a\n"), "blank code": "    a" + r("\n") + "    b", "lines of html": r("a<b\nc>"),
		"emphasis in links": r("[*a](b)"), "open definition": "[a]: b '" + r("c\n"), "emphasis": r("*a* "),
		"links in emphasis": r("[*a ") + r("](b)"), "far closers": r("[a][b\n"), "strong": r("**a ") + r("b_ "), "far titles": r("[a](b 'c\n"), "far code": r("` ``\n"), "long labels": r("[") + r("aaaaaaaa]"),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := exttest.Run(b.Context(), "Md.html(self.md)", given(md)...); err != nil && !errors.Is(err, weft.ErrLimit) {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzConvert(f *testing.F) {
	f.Add("# a\n\n- *b* [c](d 'e')\n\n  > `f` <g> ![h][i]\n\n[i]: j\n```k l\nm\n```\n1. \tn  \no")
	f.Fuzz(func(t *testing.T, md string) {
		if !utf8.ValidString(md) {
			return
		}
		both, err := exttest.Run(t.Context(), "[Md.html(self.md), Md.json(self.md)]", given(md)...)
		if errors.Is(err, weft.ErrLimit) {
			return
		}
		var forms []string
		if err != nil || both.Decode(&forms) != nil {
			t.Fatal(err)
		}
		if strings.Contains(forms[0], "<script") || !utf8.ValidString(forms[0]) || !json.Valid([]byte(forms[1])) {
			t.Errorf("got %q", forms)
		}
	})
}
