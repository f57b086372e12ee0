package reformat_test

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.com/weft"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/tool/cli"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"weft": func() { os.Exit(cli.Main()) }})
}

const conformance = "../../../../shared/conformance"

func TestFormattedSuitesStillPass(t *testing.T) {
	if _, err := os.Stat(conformance); err != nil || testing.Short() {
		t.Skip("this needs the conformance suites, and some seconds")
	}
	scratch, suites := t.TempDir(), []string{"ase", "asc", "asda", "econ", "json", "stof-classic", "stof-current"}
	known, changed := engine.NewOptions(), 0
	for _, suite := range suites {
		folder := filepath.Join(scratch, suite)
		err := os.CopyFS(folder, os.DirFS(filepath.Join(conformance, suite)))
		if err == nil {
			err = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
				language := known.FormatOfFile(path)
				if err == nil && !entry.IsDir() && (engine.IsLanguage(language) || language == suite) && rewrite(t, path, folder) {
					changed++
				}
				return err
			})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if t.Logf("%d files changed", changed); changed == 0 {
		t.Fatal("nothing was put to the test")
	}
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip("the suites' runner needs Python")
	}
	binary, err := exec.LookPath("weft")
	if err != nil {
		t.Fatal(err)
	}
	args := append(append([]string{filepath.Join(conformance, "run"), binary}, suites...), "--root", scratch, "-v")
	if out, err := exec.CommandContext(t.Context(), python, args...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

// rewrite formats a file in place, and tells whether that changed it.
func rewrite(t *testing.T, path, folder string) bool {
	format := func(data []byte) ([]byte, error) {
		return weft.Reformat(t.Context(), weft.File{Name: path, Data: data}, weft.AllowRead(folder))
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	once, err := format(data)
	if err != nil {
		if _, valid := os.Stat(strings.TrimSuffix(path, filepath.Ext(path)) + ".err"); valid != nil {
			t.Errorf("a valid file is refused: %v", err)
		}
		return false
	}
	if twice, err := format(once); err != nil || !bytes.Equal(once, twice) {
		t.Errorf("a second pass changes %s (%v)", path, err)
	}
	if err := os.WriteFile(path, once, 0o666); err != nil {
		t.Fatal(err)
	}
	return !bytes.Equal(once, data)
}
