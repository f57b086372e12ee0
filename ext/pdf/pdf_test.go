package pdf_test

import (
	"bytes"
	"compress/lzw"
	"compress/zlib"
	"encoding/ascii85"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/weft"
	"example.com/weft/ext/internal/exttest"
	"example.com/weft/ext/pdf"
)

// build makes a file whose objects are numbered from 2. The first is the root of the pages.
func build(objects ...string) string {
	file, table := "%PDF-1.7\n", "0000000000 65535 f \n"
	for i, o := range append([]string{"<</Type/Catalog/Pages 2 0 R>>"}, objects...) {
		table += fmt.Sprintf("%010d 00000 n \n", len(file))
		file += fmt.Sprintf("%d 0 obj\n%s\nendobj\n", i+1, o)
	}
	size := len(objects) + 2
	return file + fmt.Sprintf("xref\n0 %d\n%strailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n", size, table, size, len(file))
}

func stream(entries, data string) string {
	return fmt.Sprintf("<<%s/Length %d>>\nstream\n%s\nendstream", entries, len(data), data)
}

// page makes a file of one page, whose content is object 4. Further objects are numbered from 5.
func page(resources, content string, more ...string) string {
	return build(append([]string{
		"<</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 200 200]/Resources<<" + resources + ">>>>",
		"<</Type/Page/Parent 2 0 R/Contents 4 0 R>>", content,
	}, more...)...)
}

func inFont(font, shown string, more ...string) string {
	return page("/Font<</F<<"+font+">>>>", stream("", "/F 9 Tf "+shown+" Tj"), more...)
}

func laidOut(content string) string {
	return page("/Font<</F<</BaseFont/Courier>>>>", stream("", content))
}

func packed(data string, packer func(io.Writer) io.WriteCloser) string {
	var out strings.Builder
	w := packer(&out)
	_, _ = io.WriteString(w, data)
	_ = w.Close()
	return out.String()
}

func deflated(data string) string {
	return packed(data, func(w io.Writer) io.WriteCloser { return zlib.NewWriter(w) })
}

// compact makes a file with an object stream and a cross-reference stream.
func compact() string {
	members, index := "", ""
	for i, o := range []string{"<</Type/Catalog/Pages 2 0 R>>", "<</Kids[3 0 R]>>", "<</Contents 4 0 R>>"} {
		index, members = index+fmt.Sprintf("%d %d ", i+1, len(members)), members+o
	}
	file := "%PDF-2.0\n4 0 obj" + stream("", "(packed)Tj") + " endobj\n"
	pack := len(file)
	file += "5 0 obj" + stream(fmt.Sprintf("/Type/ObjStm/N 3/First %d/Filter/FlateDecode", len(index)), deflated(index+members)) + " endobj\n"
	rows := string([]byte{2, 5, 0, 2, 5, 1, 2, 5, 2, 1, 9, 0, 1, byte(pack), 0})
	return file + "6 0 obj" + stream("/Type/XRef/W[1 1 1]/Index[1 5]/Size 7/Root 1 0 R", rows) + fmt.Sprintf(" endobj\nstartxref\n%d\n%%%%EOF", len(file))
}

// updated appends a new version of a page's content.
func updated(file string) string {
	previous, at := strings.Index(file, "xref\n0"), len(file)
	file += "4 0 obj" + stream("", "(new)Tj") + " endobj\n"
	return file + fmt.Sprintf("xref\n4 1\n%010d 00000 n \ntrailer<</Root 1 0 R/Prev %d>>\nstartxref\n%d\n%%%%EOF", at, previous, len(file))
}

const characterMap = `/CIDInit /ProcSet findresource begin 12 dict begin begincmap
	2 begincodespacerange <00> <7f> <8000> <ffff> endcodespacerange
	2 beginbfchar <0001> <00660069> <02> <d83eddf5> endbfchar
	2 beginbfrange <8010> <8020> <0410> <0003> <0004> [<00e9> <4e2d>] endbfrange endcmap`

type sample struct{ name, file, want string }

func samples() []sample {
	plain := page("", stream("", "BT (plain) Tj ET"))
	filtered := func(entries, data string) string { return page("", stream(entries, data)) }
	cmap := stream("", characterMap)
	lzwCoded := packed("(lzw)Tj", func(w io.Writer) io.WriteCloser { return lzw.NewWriter(w, lzw.MSB, 8) })
	return []sample{
		{"blocks", filtered("", "BT (a) Tj [(b) -250 <63> 1.5] TJ ET % (no) Tj\nBT 1 2 (d) \" (e)' ET"), "abc\nde\n"},
		{"gaps", laidOut("BT /F 10 Tf [(W) 80 (arp) -300 (and)] TJ 60 0 Td (weft) Tj 0 -12 Td (line) Tj ET"), "Warp and weft\nline\n"},
		{"blocks in a word", laidOut("BT /F 10 Tf (lo) Tj ET BT 12 0 Td (om) Tj ET q 2 0 0 2 0 0 cm BT 15 0 Td (7) Tj ET Q"), "loom 7\n"},
		{"turned", laidOut("BT /F 1 Tf 0 9 -9 0 50 50 Tm 1.2 TL [(up) -400 (here)] TJ (next) ' ET"), "up here\nnext\n"},
		{"spaced letters", laidOut("BT /F 10 Tf 2 Tc (WIDE ) Tj 0 Tc (t) Tj 4 Tc (ob) Tj ET"), "WIDE to b\n"},
		{"hyphens", laidOut("BT /F 10 Tf 12 TL (weav-) Tj (ing Anglo-) ' (Saxon) ' ET"), "weaving Anglo-\nSaxon\n"},
		{"accents", laidOut("BT /F 10 Tf [(caf\\302) 600 (e)] TJ ET"), "café\n"},
		{"actual text", laidOut("BT /F 10 Tf /Span <</ActualText <feff00e5>>> BDC (aa) Tj EMC (s) Tj ET"), "ås\n"},
		{"composite widths", page("/Font<</F<</Subtype/Type0/Encoding/UniJIS-UTF16-H/DescendantFonts[<</DW 100/W[97[2000] 98 99 3000]>>]>>>>",
			stream("", "/F 10 Tf <0061>Tj 20 0 Td <0062>Tj 30 0 Td <0064>Tj 9 0 Td <0065>Tj")), "abd e"},
		{"built-in encoding", inFont("/FontDescriptor<</FontFile 5 0 R>>", "(\\014t)", stream("", "/Encoding 256 array dup 12 /fi put readonly def eexec")), "fit"},
		{"escapes", filtered("", "(a(b)\\)\\\\\\101\\60x\\t\\\r\nc\r\n) Tj <4 14> Tj"), "a(b))\\A0x\tc\nA@"},
		{"inline image", filtered("", "BI /W 1 ID (EI \xff\xfe EI (a) Tj"), "a"},
		{"pages", build("<</Kids[<</Kids[3 0 R 4 0 R 2 0 R]>> 5 0 R]>>", "<</Contents[6 0 R 7 0 R]>>", "<<>>", "<</Contents 8 0 R>>",
			stream("", "BT (a)"), stream("", "Tj ET"), stream("", "BT (b) Tj ET")), "a\n\nb\n"},
		{"forms", page("/XObject<</X#20a 5 0 R>>", stream("", "(a)Tj /X#20#61 Do (c)Tj"), stream("/Subtype/Form", "(b)Tj /X#20a Do")), "abc"},
		{"saved font", page("/Font<</W<</Encoding/WinAnsiEncoding>>/M<</Encoding/MacRomanEncoding>>>>",
			stream("", "/W 1 Tf <80e9>Tj q /M 1 Tf <80>Tj Q Q <80>Tj")), "€éÄ€"},
		{"standard", inFont("", "<27a1aebfc1d0e1e8f5fb>"), "’¡fi¿`—ÆŁıß"},
		{"symbol", inFont("/BaseFont/Symbol", "<61577ea5d6f2>"), "αΩ∼∞√∫"},
		{"document encoding", inFont("/Encoding/PDFDocEncoding", "<80a0e9>"), "•€é"},
		{"differences", inFont("/Encoding<</BaseEncoding/WinAnsiEncoding/Differences[1/Zcaron/f_i/uni20AC/u1F9F5/a.sc/oslash/minute 65/g7 999/b]>>",
			"<010203040506074193>"), "Žfi€🧵aø′A“"},
		{"simple with map", inFont("/ToUnicode 5 0 R", "<010241>", cmap), "fi🧵A"},
		{"identity", inFont("/Subtype/Type0/Encoding/Identity-H/ToUnicode 5 0 R", "<0001801200040009>", cmap), "fiВ中\uFFFD"},
		{"mixed lengths", inFont("/Subtype/Type0/Encoding 5 0 R/ToUnicode 5 0 R", "<03801003>", cmap), "éАé"},
		{"UTF-16", inFont("/Subtype/Type0/Encoding/UniJIS-UTF16-H", "<4e2dd83eddf5>"), "中🧵"},
		{"chained filters", filtered("/Filter[/ASCII85Decode/FlateDecode]", packed(deflated("(chain)Tj"), ascii85.NewEncoder)+"~>"), "chain"},
		{"runs", filtered("/Filter[/ASCIIHexDecode/RunLengthDecode]", "0028 fe61 0229546a 80>"), "aaa"},
		{"LZW", filtered("/Filter/LZWDecode", lzwCoded), "lzw"},
		{"late LZW", filtered("/Filter/LZWDecode/DecodeParms<</EarlyChange 0>>", lzwCoded), "lzw"},
		{"predictor", filtered("/Filter/FlateDecode/DecodeParms<</Predictor 15/Columns 2>>",
			deflated("\x01(\x39\x02\x3a\x02\x03\x33\x02\x04\x02\x01\x00)T\x00j")), "abcdefg"},
		{"object streams", compact(), "packed"},
		{"update", updated(page("", stream("", "(old)Tj"))), "new"},
		{"junk first", "junk\n" + plain, "plain\n"},
		{"wrong length", page("", "<</Length 4 0 R>>stream\n(long)Tj\nendstream"), "long"},
		{"wrong offsets", strings.Replace(plain, "/Count 1", "/Count 1    ", 1), "plain\n"},
		{"one wrong offset", strings.Replace(plain, "\n4 0 obj\n<<", "\n  \n4 0 obj<<", 1), "plain\n"},
		{"no index", plain[:strings.Index(plain, "xref")], "plain\n"},
		{"no index of object streams", compact()[:strings.Index(compact(), "startxref")], "packed"},
		{"unreadable index", strings.Replace(compact(), "/Type/XRef", "/Type/XRef/Filter/Nope", 1), "packed"},
		{"index cycle", strings.Replace(plain, "/Size", fmt.Sprintf("/Prev %d/Size", strings.Index(plain, "xref")), 1), "plain\n"},
		{"reference cycle", page("", "5 0 R", "4 0 R"), ""},
	}
}

func with(file string, more ...weft.Option) []weft.Option {
	return append(more, pdf.Library(), weft.WithValue("file", []byte(file)))
}

const (
	load = "parse(self.file, self, 'pdf'); "
	read = load + "self.pdf.extract_text()"
)

func TestText(t *testing.T) {
	for _, s := range samples() {
		t.Run(s.name, func(t *testing.T) {
			if got := exttest.Text(t, read, with(s.file)...); got != s.want {
				t.Errorf("got %q, want %q", got, s.want)
			}
		})
	}
}

func illustrated() string {
	return page("/XObject<</A 5 0 R/Again 5 0 R/Form 6 0 R>>", stream("", ""),
		stream("/Subtype/Image/Width 3/Height 8 0 R/ColorSpace/DeviceRGB/Filter/DCTDecode", "abc"),
		stream("/Subtype/Form/Resources<</XObject<</B 7 0 R/Loop 6 0 R>>>>", ""),
		stream("/Subtype/Image/Width 1/Height 1/ImageMask true", "d"), "2")
}

func TestImages(t *testing.T) {
	exttest.Must(t, load+`assert_eq(self.pdf.extract_images(), [
			{'width': 3, 'height': 2, 'content': 'abc' as blob, 'id': (5, 0), 'color_space': 'DeviceRGB'},
			{'width': 1, 'height': 1, 'content': 'd' as blob, 'id': (7, 0)},
		]); 1`, with(illustrated())...)
}

func TestFormat(t *testing.T) {
	file := compact()
	doc, err := exttest.Load(t.Context(), `import './paper.pdf' as self.Paper;
		fn f() {
			assert_eq((typename self.Paper.pdf, self.Paper.pdf.libname()), ('Data<Pdf>', 'Pdf'));
			assert_eq(blobify('application/pdf', self.Paper), self.file);
			for (const format in ['pdf', 'stof']) {
				const other = new {};
				parse(stringify(format, self.Paper), other, format);
				assert_eq(Pdf.extract_text(other.pdf), 'packed');
			}
		}`, with(file, weft.WithFS(fstest.MapFS{"paper.pdf": {Data: []byte(file)}}))...)
	if err == nil {
		_, err = doc.Call(t.Context(), "f")
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestEncrypted(t *testing.T) {
	if _, err := exec.LookPath("qpdf"); err != nil {
		t.Skip("qpdf is not installed")
	}
	plain := filepath.Join(t.TempDir(), "plain.pdf")
	if err := os.WriteFile(plain, []byte(page("", stream("", "(hidden)Tj"))), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, method := range []string{"40", "128", "128 --use-aes=y", "128 --use-aes=y --cleartext-metadata", "256 --force-R5", "256"} {
		encrypt := func(password string) string {
			args := append([]string{"--allow-weak-crypto", "--object-streams=generate", "--encrypt", password, "owner"}, strings.Fields(method)...)
			out, err := exec.CommandContext(t.Context(), "qpdf", append(args, "--", plain, "-")...).Output()
			if err != nil || bytes.Contains(out, []byte("hidden")) {
				t.Fatalf("qpdf %s: %v", method, err)
			}
			return string(out)
		}
		if got := exttest.Text(t, read, with(encrypt(""))...); got != "hidden" {
			t.Errorf("%s: got %q", method, got)
		}
		exttest.Fails(t, read, weft.ErrRuntime, "needs a password", with(encrypt("secret"))...)
	}
}

func TestBadFiles(t *testing.T) {
	for words, file := range map[string]string{
		"not a PDF file":       "plain",
		"has no catalog":       "%PDF-1.4\n",
		"has no pages":         build("null"),
		`filter "JBIG2Decode"`: page("", stream("/Filter/JBIG2Decode", "x")),
		"stream is damaged":    page("", stream("/Filter/FlateDecode", "\xff\xff\xff\xff")),
	} {
		exttest.Fails(t, read, weft.ErrRuntime, words, with(file)...)
		exttest.Must(t, "try { "+read+" } catch { 1 }", with(file)...)
	}
}

func TestLimits(t *testing.T) {
	var doubling, chain []string
	for i := range 40 {
		doubling = append(doubling, stream(fmt.Sprintf("/Subtype/Form/Resources<</XObject<</X %d 0 R>>>>", i+6), "/X Do /X Do"))
	}
	for i := range 1100 {
		chain = append(chain, fmt.Sprintf("%d 0 R", i+6))
	}
	for _, c := range []struct{ words, file string }{
		{"memory", page("", stream("/Filter/FlateDecode", deflated(strings.Repeat(" ", 8<<20))))},
		{"memory", page("", stream("", "["+strings.Repeat("1 ", 100_000)))},
		{"nesting", page("", stream("", strings.Repeat("[", 100_000)))},
		{"memory", page("/XObject<</X 5 0 R>>/Font<</F<</ToUnicode 6 0 R>>>>", stream("", "/F 1 Tf"+strings.Repeat("/X Do", 5000)),
			stream("/Subtype/Form/Filter[]", "(a)Tj"+strings.Repeat(" ", 2000)), stream("", "beginbfchar<61><"+strings.Repeat("4e2d", 400)+">"))},
		{"nesting", page("", "5 0 R", chain...)},
		{"step", page("/XObject<</X 5 0 R>>", stream("", "/X Do"), doubling...)},
	} {
		exttest.Fails(t, read, weft.ErrLimit, c.words, with(c.file, weft.WithLimits(weft.Limits{Memory: 4 << 20, Steps: 5e6}))...)
	}
}

func TestGlyphNamesAreCharged(t *testing.T) {
	fonts, uses := "", ""
	for i := range 200 {
		fonts, uses = fonts+fmt.Sprintf("/F%d<</Encoding 5 0 R>>", i), uses+fmt.Sprintf("/F%d 1 Tf ", i)
	}
	file := page("/Font<<"+fonts+">>", stream("", uses), "<</Differences["+strings.Repeat("/uni"+strings.Repeat("4e2d", 30), 256)+"]>>")
	exttest.Fails(t, read, weft.ErrLimit, "memory", with(file, weft.WithLimits(weft.Limits{Memory: 2 << 20}))...)
}

func FuzzRead(f *testing.F) {
	for _, s := range append(samples(), sample{file: illustrated()}) {
		f.Add(s.file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		exttest.Survives(t, read+"; self.pdf.extract_images()", with(file)...)
	})
}
