package grant

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// folders makes a folder `in` to grant, and beside it `in-secret` not to, and works in their parent.
func folders(t *testing.T) {
	top := t.TempDir()
	t.Chdir(top)
	if err := os.CopyFS(".", fstest.MapFS{"in/file": {Data: []byte("open")}, "in/sub/file": {Data: []byte("open")}, "in-secret/file": {Data: []byte("secret")}}); err != nil {
		t.Fatal(err)
	}
	for link, target := range map[string]string{
		"in/inward": "sub/file", "in/outward": "../in-secret/file", "in/folder": "../in-secret",
		"in/absolute": filepath.Join(top, "in-secret/file"), "in/dangling": "../in-secret/new", "in/twice": "outward",
	} {
		if err := os.Symlink(target, link); err != nil {
			t.Skipf("cannot make a symbolic link: %v", err)
		}
	}
}

func escapes() []string {
	return []string{"in-secret/file", "in/../in-secret/file", "in/sub/../../in-secret/file", "in/outward", "in/folder/file", "in/absolute", "in/dangling", "in/twice", "in/folder/made/file"}
}

func refused(err error) bool { return err != nil && source.Flatten(err)[0].Kind == source.Refused }

func heap() *value.Heap { return value.NewHeap(value.Limits{}) }

func TestReadingStaysInsideTheGrant(t *testing.T) {
	folders(t)
	g := &Grants{Read: []string{"in"}}
	for _, read := range []func(*value.Heap, string) ([]byte, error){g.ReadFile, g.ReadImport} {
		for _, name := range []string{"in/file", "in/sub/../file", "in/inward"} {
			if data, err := read(heap(), name); err != nil || string(data) != "open" {
				t.Errorf("%s gives %q, %v", name, data, err)
			}
		}
		for _, name := range escapes() {
			data, err := read(heap(), name)
			if !refused(err) || data != nil || !strings.Contains(err.Error(), "weft.AllowRead") {
				t.Errorf("%s gives %q, %v", name, data, err)
			} else if !strings.Contains(name, "secret") && strings.Contains(err.Error(), "secret") {
				t.Errorf("a document could read where the link leads in %q", err)
			}
		}
	}
	if _, err := g.ReadFile(heap(), "in/absent"); refused(err) || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if _, err := g.ReadFile(heap(), "in/sub"); !errors.Is(err, ErrNotFile) {
		t.Errorf("a folder gives %v", err)
	}
}

func TestWritingStaysInsideTheGrant(t *testing.T) {
	folders(t)
	g := &Grants{Write: []string{"in"}, Flags: true}
	for _, name := range escapes() {
		for _, makeFolders := range []bool{false, true} {
			if err := g.WriteFile(heap(), name, []byte("new"), makeFolders); err == nil || !makeFolders && (!refused(err) || !strings.Contains(err.Error(), "--allow-write")) {
				t.Errorf("%s gives %v", name, err)
			}
		}
	}
	entries, _ := os.ReadDir("in-secret")
	if data, _ := os.ReadFile("in-secret/file"); len(entries) != 1 || string(data) != "secret" {
		t.Errorf("the other folder now has %v, and its file %q", entries, data)
	}
	err := g.WriteFile(heap(), "in/a/b/file", []byte("new"), true)
	if data, _ := os.ReadFile("in/a/b/file"); err != nil || string(data) != "new" {
		t.Errorf("writing inside gives %q, %v", data, err)
	}
}

func TestOneGrantIsNotAnother(t *testing.T) {
	folders(t)
	in := []string{"in"}
	for _, g := range []*Grants{{}, {Import: in}, {Write: in}, {FS: os.DirFS(".")}} {
		if _, err := g.ReadFile(heap(), "in/file"); !refused(err) {
			t.Errorf("reading under %+v gives %v", g, err)
		}
	}
	if err := (&Grants{Read: in, Import: in}).WriteFile(heap(), "in/file", nil, false); !refused(err) {
		t.Errorf("writing under a grant to read gives %v", err)
	}
}

func TestImportsFromAFileSystem(t *testing.T) {
	g := &Grants{FS: fstest.MapFS{"a/b": {Data: make([]byte, 2000)}}}
	if data, err := g.ReadImport(heap(), "a/../a/b"); err != nil || len(data) != 2000 {
		t.Errorf("got %d bytes, %v", len(data), err)
	}
	for _, name := range []string{"../a/b", "/a/b"} {
		if _, err := g.ReadImport(heap(), name); !refused(err) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	err := value.Guard(func() error { _, err := g.ReadImport(value.NewHeap(value.Limits{Memory: 1000}), "a/b"); return err })
	if err == nil || source.Flatten(err)[0].Code != source.MemoryLimit {
		t.Errorf("a file over the memory limit gives %v", err)
	}
}

// CheckURL only compares names, and connects to nothing.
func TestHosts(t *testing.T) {
	g := &Grants{Net: []string{"a.test", "b.test:443"}}
	for address, want := range map[string]bool{
		"http://A.test:81/": true, "https://b.test/": true, "http://b.test/": false, "http://sub.a.test/": false, "http://a.test@c.test/": false,
	} {
		parsed, _ := url.Parse(address)
		if err := g.CheckURL(parsed); (err == nil) != want || !want && !refused(err) {
			t.Errorf("%s gives %v", address, err)
		}
	}
}

func TestEnvironment(t *testing.T) {
	t.Setenv("WEFT_OPEN", "1")
	t.Setenv("WEFT_CLOSED", "2")
	g := &Grants{Env: []string{"WEFT_OPEN"}}
	if text, _, err := g.Getenv("WEFT_OPEN"); text != "1" || err != nil || len(g.Environ()) != 1 {
		t.Errorf("got %q, %v, and %d variables", text, err, len(g.Environ()))
	}
	if text, set, err := g.Getenv("WEFT_CLOSED"); text != "" || set || !refused(err) {
		t.Errorf("got %q, %v", text, err)
	}
}
