package reformat

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"example.com/weft/internal/engine"
)

func format(t testing.TB, name, text string) (string, error) {
	data, err := File(t.Context(), engine.NewOptions(), engine.Source{Name: name, Data: []byte(text)})
	return string(data), err
}

func expect(t *testing.T, name, text, want string) {
	t.Helper()
	for pass := 1; pass <= 2; pass++ {
		var err error
		if text, err = format(t, name, text); err != nil || text != want {
			t.Errorf("%s, pass %d: got %q, %v; want %q", name, pass, text, err, want)
		}
	}
}

func TestCommentsStayInPlace(t *testing.T) {
	for _, name := range []string{"a.stof", "a.ase", "a.econ", "a.json"} {
		expect(t, name, "[1,  2   // last\n]\n// the end", "[\n    1, 2 // last\n]\n// the end\n")
	}
	expect(t, "a.asda", "let  a=1   # last\n# the end", "let a = 1  # last\n# the end\n")
	expect(t, "a.asc", "a=[1,  2   `` last ``\n];\n`` the end ``", "a = [\n    1, 2 `` last ``\n];\n`` the end ``\n")
}

// wide encodes text as UTF-16 or UTF-32.
func wide(text string, width int, bigEndian bool) string {
	units := []rune(text)
	if width == 2 {
		units = nil
		for _, unit := range utf16.Encode([]rune(text)) {
			units = append(units, rune(unit))
		}
	}
	var data []byte
	for _, unit := range units {
		for i := range width {
			if bigEndian {
				i = width - 1 - i
			}
			data = append(data, byte(unit>>(8*i)))
		}
	}
	return string(data)
}

func TestEncodingAndLineEndsAreKept(t *testing.T) {
	const messy, tidy = "a:1\nb:'é🧵\n\nx'", "a: 1\nb: 'é🧵\n\nx'\n"
	for _, end := range []string{"\n", "\r\n", "\r"} {
		for _, mark := range []string{"", "\uFEFF"} {
			text, want := mark+strings.ReplaceAll(messy, "\n", end), mark+strings.ReplaceAll(tidy, "\n", end)
			expect(t, "a.stof", text, want)
			for _, width := range []int{2, 4} {
				for _, bigEndian := range []bool{false, true} {
					expect(t, "a.stof", wide(text, width, bigEndian), wide(want, width, bigEndian))
				}
			}
		}
	}
	expect(t, "latin.stof", "a:'caf\xE9'", "a: 'caf\xE9'\n")
	expect(t, "mixed.stof", "a:1\r\nb:2\nc:3\r\n", "a: 1\r\nb: 2\r\nc: 3\r\n")
	expect(t, "mixed.stof", "a:1\nb:2\nc:3\r\n", "a: 1\nb: 2\nc: 3\n")
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.stof", "a: [1,\nb: }", "a.stof:2:"},
		{"a.stof", "a: 'é\xFF'", "not valid UTF-8"},
		{"a.stof", "a: 'x\r\r\ny'\nb: 1\nc: 2\n", "keep its encoding and line ends"},
		{"a.stof", "fn f(): vec { assert_eq(1, 1); }", "edition"},
		{"a.yaml", "a:   1", "no formatter for yaml"},
	} {
		if got, err := format(t, c.name, c.text); err == nil || got != "" || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %q, %v; want an error with %q", c.text, got, err, c.want)
		}
	}
}

func TestFileThatOnlyAnImporterMakesCurrent(t *testing.T) {
	expect(t, "a.stof", "MiB size:2GiB", "MiB size: 2GiB\n")
}

func BenchmarkFile5000Lines(b *testing.B) {
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, "/// Rule %d.\nfn rule%d(w:kg)->float{\nconst rates=[1,2.5,%d];\nw>3kg?rates[0]*w:self.base\n}\n", i, i, i)
	}
	for b.Loop() {
		if _, err := format(b, "a.stof", text.String()); err != nil {
			b.Fatal(err)
		}
	}
}
