package docx_test

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/weft"
	"example.com/weft/ext/docx"
	"example.com/weft/ext/internal/exttest"
)

// archive zips names and contents, given in turn.
func archive(entries ...string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for ; len(entries) > 0; entries = entries[2:] {
		entry, _ := w.Create(entries[0])
		_, _ = io.WriteString(entry, entries[1])
	}
	_ = w.Close()
	return out.Bytes()
}

func part(body string) string {
	return `<?xml version="1.0" encoding="UTF-8"?><w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">` +
		`<w:t>outside</w:t><w:body>` + body + `</w:body></w:document>`
}

func document(body string) []byte { return archive("word/document.xml", part(body)) }

func with(file []byte, more ...weft.Option) []weft.Option {
	return append(more, docx.Library(), weft.WithValue("file", file))
}

const (
	read   = `parse(self.file, self, 'docx'); self.text('|')`
	sample = `<w:p><w:r><w:t>Warp</w:t><w:t xml:space="preserve"> &amp; "weft" </w:t></w:r></w:p>
		<w:tbl><w:tr><w:tc><w:p><w:t>é\u0000${x}&#13;🧵</w:t><w:t/></w:p></w:tc></w:tr></w:tbl>
		<w:delText>gone</w:delText><a:t xmlns:a="drawing">other</a:t>`
)

func TestText(t *testing.T) {
	strict := `<document xmlns="http://purl.oclc.org/ooxml/wordprocessingml/main"><body><t>a<![CDATA[<b]]></t></body></document>`
	moved := `<Relationships><Relationship Type="x/officeDocument" Target="/text/main.xml"/><Relationship Type="y" Target="z"/></Relationships>`
	for want, file := range map[string][]byte{
		"Warp & \"weft\" |é\\u0000${x}\r🧵|": document(sample),
		"1250 kg\tnet\ne-mail, now|": document(`<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:r><w:t>1</w:t></w:r>
			<w:r><w:rPr><w:b/></w:rPr><w:t>250 kg</w:t><w:tab/><w:t>net</w:t><w:br/><w:t>e</w:t><w:noBreakHyphen/><w:t>mail</w:t></w:r>
			<w:r><w:rPr><w:vanish/></w:rPr><w:t>hidden</w:t></w:r><w:moveFrom><w:r><w:t>moved</w:t></w:r></w:moveFrom>
			<w:r><w:t>, now</w:t></w:r></w:p><w:p/>`),
		"around|boxed|": document(`<w:p xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"><w:t>ar</w:t>
			<mc:Choice><w:p><w:t>boxed</w:t></w:p></mc:Choice><mc:Fallback><w:p><w:t>boxed</w:t></w:p></mc:Fallback><w:t>ound</w:t></w:p>`),
		"":     document(""),
		"a<b|": archive("_rels/.rels", moved, "text/main.xml", strict),
	} {
		if got := exttest.Text(t, read, with(file)...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestImportAndExport(t *testing.T) {
	file := document(`<w:p><w:t>a</w:t></w:p><w:p><w:t>b</w:t></w:p>`)
	doc, err := exttest.Load(t.Context(), `import './letter.docx' as self.Letter;
		#[test] fn f() {
			assert_eq((self.Letter.text(), self.Letter.text(sep = '')), ('a b ', 'ab'));
			const other = new {};
			parse(self.file.base64(), other, format_content_type('docx'));
			assert_eq(other.text(), 'a b ');
			parse(stringify('stof', self.Letter), self);
			assert_eq(self.text('-'), 'a-b-');
		}`, with(file, weft.WithFS(fstest.MapFS{"letter.docx": {Data: file}}))...)
	if err == nil {
		_, err = doc.Call(t.Context(), "f")
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestBadFiles(t *testing.T) {
	for words, file := range map[string][]byte{
		"not a zip archive":        []byte("plain"),
		"has no word/document.xml": archive("other", ""),
		"syntax error on line 2":   document("\n<w:t>"),
		"illegal character":        document("<w:t>&#0;</w:t>"),
	} {
		exttest.Fails(t, read, weft.ErrRuntime, words, with(file)...)
	}
	exttest.Fails(t, "blobify('docx')", weft.ErrRuntime, "not written", docx.Library())
}

func TestLimits(t *testing.T) {
	limits := weft.WithLimits(weft.Limits{Memory: 4 << 20, Steps: 2e6})
	for words, body := range map[string]string{
		"memory":  "<w:t>" + strings.Repeat("a", 5<<20) + "</w:t>",
		"step":    strings.Repeat("<p/>", 1<<20),
		"nesting": strings.Repeat("<p>", 2000),
	} {
		exttest.Fails(t, read, weft.ErrLimit, words, with(document(body), limits)...)
	}
}

func TestOpenPrefixesAreCharged(t *testing.T) {
	body := strings.Repeat("<"+strings.Repeat("p", 10_000)+":a>", 500)
	exttest.Fails(t, read, weft.ErrLimit, "memory", with(document(body), weft.WithLimits(weft.Limits{Memory: 2 << 20}))...)
}

func FuzzBody(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, body string) {
		// Whatever is XML must give a function that compiles.
		if _, err := exttest.Run(t.Context(), read, with(document(body))...); err != nil &&
			!strings.Contains(err.Error(), "word/document.xml: ") && !strings.Contains(err.Error(), "limit exceeded") {
			t.Fatal(err)
		}
	})
}
