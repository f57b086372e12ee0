package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
	}
}

func TestAFailedBatchLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("a", []byte("old"), 0o600))
	batch := Batch{Folder: System()}
	must(t, batch.AddBytes("a", []byte("new")))
	must(t, batch.MakeFolders("deep/down"))
	full := errors.New("full")
	if err := batch.Add("deep/down/b", func(io.Writer) error { return full }); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	batch.Discard()
	wantContent(t, "a", "old")
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("%v are left", left)
	}
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links and modes")
	}
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("store/inner", 0o777))
	must(t, os.Symlink("store/inner", "short"))
	must(t, os.Symlink("../app.json", "store/inner/current"))
	must(t, Write(System(), "short/current", []byte("first")))
	must(t, os.Chmod("store/app.json", 0o766))
	must(t, Write(System(), "short/current", []byte("second")))
	wantContent(t, "store/app.json", "second")
	if info, _ := os.Stat("store/app.json"); info.Mode().Perm() != 0o766 {
		t.Errorf("the mode is %v", info.Mode())
	}
	must(t, os.Symlink("loop", "loop"))
	if Write(System(), "loop", nil) == nil {
		t.Error("a loop of links was written")
	}
}

func TestARootHoldsAgainstLinks(t *testing.T) {
	outside := t.TempDir()
	inside := filepath.Join(outside, "inside")
	must(t, os.Mkdir(inside, 0o777))
	if os.Symlink("../escaped", filepath.Join(inside, "link")) != nil {
		t.Skip("needs links")
	}
	root, err := os.OpenRoot(inside)
	must(t, err)
	if Write(root, "link", []byte("x")) == nil {
		t.Error("the write left the root")
	}
	must(t, root.Close())
}
