package archive_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/archive"
	"example.com/weft/internal/engine"
)

func newHeap() *value.Heap { return value.NewHeap(value.Limits{Memory: 8 << 20, Steps: 10_000_000}) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(source.Render(err, false), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func sample(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/sample.pkg")
	must(t, err)
	return data
}

// zipped makes an archive of names, each followed by its content. A content of "->" makes a link.
func zipped(t testing.TB, pairs ...string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(pairs); i += 2 {
		header := &zip.FileHeader{Name: pairs[i], Method: zip.Deflate}
		if pairs[i+1] == "->" {
			header.SetMode(fs.ModeSymlink)
		}
		content, err := w.CreateHeader(header)
		must(t, err)
		_, err = content.Write([]byte(pairs[i+1]))
		must(t, err)
	}
	must(t, w.Close())
	return out.Bytes()
}

func unpack(data []byte, folder string, replace bool) error {
	h := newHeap()
	a, err := archive.Open(h, "a.pkg", data)
	if err != nil {
		return err
	}
	return a.Unpack(h, folder, replace)
}

// evaluate loads main.stof from files, and returns its field x as text.
func evaluate(t *testing.T, text string, files map[string][]byte) (x string, err error) {
	options, folder := engine.NewOptions(), fstest.MapFS{}
	for name, data := range files {
		folder[name] = &fstest.MapFile{Data: data}
	}
	options.Grants.FS = folder
	program, err := engine.Compile(t.Context(), options, engine.Source{Name: "main.stof", Data: []byte(text)})
	if err != nil {
		return "", err
	}
	doc, err := program.Load(t.Context(), options)
	if err != nil {
		return "", err
	}
	err = doc.Do(t.Context(), func(m *vm.Machine) error {
		v, _ := m.Main().Get("x")
		x = doc.Dialect().Literal(&m.Heap, v, 100)
		return nil
	})
	return x, err
}

func TestImport(t *testing.T) {
	files := map[string][]byte{
		"geo.pkg": sample(t), "stof/geo.pkg": sample(t),
		"wrapped.pkg":         zipped(t, "w/pkg.stof", "import: 'a'", "w/a.stof", "import pkg './geo.pkg';", "w/geo.pkg", string(sample(t))),
		"folder.pkg/pkg.stof": []byte("import: 'a'"), "folder.pkg/a.stof": []byte("fn area(r: int) -> int { 12 }"),
		"other.pkg":   zipped(t, "pkg.stof", "import: 'src/circle'", "src/circle.stof", "n: 2"),
		"lacking.pkg": zipped(t, "pkg.stof", "import: 'mian'", "main.stof", ""), "bare.pkg": zipped(t, "a.stof", ""),
	}
	for _, text := range []string{
		"import pkg './geo.pkg';", "import 'geo.pkg';", "// stof: current\nimport pkg '@geo';", "import pkg 'wrapped.pkg';", "import pkg 'folder.pkg';",
		"// stof: current\nimport bytes 'other.pkg';\na: parse(self.bytes, self, 'pkg')\nimport bytes 'geo.pkg';\nb: parse(self.bytes, self, 'pkg')",
	} {
		if x, err := evaluate(t, text+"\nx: self.area(2)", files); x != "12" {
			t.Errorf("%s: got %s (%v)", text, x, err)
		}
	}
	for text, want := range map[string]string{
		"import pkg 'geo.pkg';\nx: self.broken()": filepath.FromSlash("geo.pkg/src/circle.stof:4:"),
		"// stof: classic\nimport pkg 'geo.pkg';": "only the current edition",
		"import pkg 'lacking.pkg';":               `has no file "mian.stof"`,
		"import pkg 'bare.pkg';":                  "has no pkg.stof",
	} {
		_, err := evaluate(t, text, files)
		expectError(t, err, want)
	}
}

func TestPackingGivesTheSameBytes(t *testing.T) {
	var packed [2]bytes.Buffer
	data := sample(t)
	for i := range packed {
		folder := t.TempDir()
		must(t, unpack(data, folder, false))
		must(t, os.Chtimes(filepath.Join(folder, "pkg.stof"), time.Time{}, time.Unix(int64(i)<<28, 0)))
		must(t, os.MkdirAll(filepath.Join(folder, ".git"), 0o777))
		must(t, os.WriteFile(filepath.Join(folder, ".git", "HEAD"), []byte{byte(i)}, 0o666))
		must(t, archive.Pack(newHeap(), &packed[i], folder, nil))
		data = packed[i].Bytes()
	}
	if !bytes.Equal(packed[0].Bytes(), packed[1].Bytes()) {
		t.Error("the bytes differ")
	}
	if x, err := evaluate(t, "import pkg 'a.pkg';\nx: self.area(1)", map[string][]byte{"a.pkg": data}); x != "3" {
		t.Errorf("got %s (%v)", x, err)
	}
}

func TestABadArchiveWritesNothing(t *testing.T) {
	damaged := sample(t)
	damaged[bytes.Index(damaged, []byte(`"pi"`))] = 'x'
	half := strings.Repeat("0", 5<<20)
	for _, c := range []struct {
		data []byte
		want string
	}{
		{zipped(t, "ok", "", "../x", ""), "no plain path"}, {zipped(t, "a/../../x", ""), "no plain path"},
		{zipped(t, "/x", ""), "no plain path"}, {zipped(t, `..\x`, ""), "backslash"}, {zipped(t, "C:x", ""), "colon"},
		{zipped(t, "a\x00", ""), "not plain UTF-8"}, {zipped(t, "link", "->", "link/x", ""), "symbolic link"},
		{zipped(t, "a", "1", "a", "2"), "name of another"}, {zipped(t, "a", "1", "A", "2"), "name of another"},
		{zipped(t, "a/b", "1", "a", "2"), "name of another"}, {zipped(t, "a", "1", "a/b", "2"), "inside an entry"},
		{zipped(t, "a", half, "b", half), "expands to more than 8MiB"},
		{damaged, `"constants.json" is damaged`}, {sample(t)[:300], "cut short"}, {nil, "not a zip file"},
	} {
		parent := t.TempDir()
		expectError(t, unpack(c.data, filepath.Join(parent, "out"), true), c.want)
		if left, _ := os.ReadDir(parent); len(left) > 0 {
			t.Errorf("%s: it wrote %v", c.want, left)
		}
	}
}

func TestAnEntryCannotExpandPastItsStatedSize(t *testing.T) {
	data := zipped(t, "a", strings.Repeat("0", 1<<20))
	copy(data[bytes.Index(data, []byte("PK\x01\x02"))+24:], []byte{10, 0, 0, 0})
	expectError(t, unpack(data, t.TempDir(), false), "is damaged")
}

func TestLinksLeadNowhereOutside(t *testing.T) {
	outside, folder := t.TempDir(), t.TempDir()
	kept := filepath.Join(outside, "kept")
	must(t, os.WriteFile(kept, []byte("kept"), 0o666))
	if errors.Join(os.Symlink(outside, filepath.Join(folder, "src")), os.Symlink(kept, filepath.Join(folder, "file"))) != nil {
		t.Skip("there are no symbolic links here")
	}
	expectError(t, unpack(zipped(t, "src/x", "1"), folder, true), "escapes")
	expectError(t, unpack(zipped(t, "file", "1"), folder, false), "exists")
	must(t, unpack(zipped(t, "file", "1", "pkg.stof", ""), folder, true))
	left, _ := os.ReadDir(outside)
	if data, _ := os.ReadFile(kept); string(data) != "kept" || len(left) != 1 {
		t.Errorf("outside, there is now %v, with %q", left, data)
	}
	expectError(t, archive.Pack(newHeap(), new(bytes.Buffer), folder, nil), "out of the folder")
	expectError(t, archive.Pack(newHeap(), new(bytes.Buffer), outside, nil), "has no pkg.stof")
}

func FuzzOpen(f *testing.F) {
	f.Add(sample(f))
	f.Add(zipped(f, "w/pkg.stof", "import: 'a'", "./b/", "", "../c", "x"))
	f.Fuzz(func(t *testing.T, data []byte) {
		h := newHeap()
		a, err := archive.Open(h, "a.pkg", data)
		if err != nil {
			return
		}
		listed, _ := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		total := 0
		for _, file := range listed.File {
			if !filepath.IsLocal(file.Name) {
				t.Fatalf("it accepted the name %q", file.Name)
			}
			content, _ := a.Read(h, file.Name)
			total += len(content)
		}
		if int64(total) > h.Limits.Memory {
			t.Fatalf("it expanded to %d bytes", total)
		}
	})
}

func TestAChecksumOfZeroIsChecked(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	content, err := w.CreateRaw(&zip.FileHeader{Name: "pkg.stof", CompressedSize64: 4, UncompressedSize64: 4})
	must(t, err)
	_, err = content.Write([]byte("a: 1"))
	must(t, errors.Join(err, w.Close()))
	opened, err := archive.Open(newHeap(), "zero.pkg", out.Bytes())
	must(t, err)
	_, err = opened.Read(newHeap(), "pkg.stof")
	expectError(t, err, "is damaged")
}
