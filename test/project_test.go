// Package system_test tests the whole system through the public API and the command.
package system_test

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/weft"
	"example.com/weft/internal/tool/cli"
	"example.com/weft/internal/tool/wefttest"
)

func TestDocuments(t *testing.T) {
	// The command tunes the collector, which the other tests of this process must not inherit.
	t.Setenv("GOGC", "100")
	t.Setenv("GOMEMLIMIT", "off")
	found := 0
	wefttest.Check(t, filepath.WalkDir(filepath.Join("..", "testdata", "documents"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "fixtures" {
			return fs.SkipDir
		}
		if extension := filepath.Ext(path); extension == ".stof" || extension == ".ase" {
			found++
			t.Run(path, func(t *testing.T) {
				var out strings.Builder
				if status := cli.Run(t.Context(), []string{"test", path}, strings.NewReader(""), &out, &out); status != 0 || strings.HasSuffix("\n"+out.String(), "\n0 passed, 0 failed\n") {
					t.Errorf("exit status %d:\n%s", status, out.String())
				}
				compareWithCopy(t, path)
			})
		}
		return err
	}))
	if found == 0 {
		t.Error("there are no documents")
	}
}

// compareWithCopy runs a document's tests in its first load, which is evaluated, and in its third, which is a lazy
// copy if the document allows it. Tests that need a grant fail in both.
func compareWithCopy(t *testing.T, path string) {
	text, err := os.ReadFile(path)
	wefttest.Check(t, err)
	program, err := weft.Compile(filepath.Base(path), text, weft.WithTests(), weft.WithFS(os.DirFS(filepath.Dir(path))))
	wefttest.Check(t, err)
	var failures [3][]string
	for i := range failures {
		doc, err := program.Load(t.Context())
		wefttest.Check(t, err)
		for result := range doc.Test(t.Context(), nil) {
			if result.Err != nil {
				failures[i] = append(failures[i], result.Name)
			}
		}
	}
	if !slices.Equal(failures[0], failures[2]) {
		t.Errorf("%v fail when it is evaluated, but %v when it is copied", failures[0], failures[2])
	}
}

func goCommand(t *testing.T, folder string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", args...)
	var complaints strings.Builder
	command.Dir, command.Env, command.Stderr = folder, append(os.Environ(), "GOPROXY=off", "GOWORK=off"), &complaints
	out, err := command.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, complaints.String())
	}
	return string(out)
}

func TestAnotherModuleCanEmbedThePackage(t *testing.T) {
	checkout, err := filepath.Abs("..")
	wefttest.Check(t, err)
	sums, err := os.ReadFile("../go.sum")
	wefttest.Check(t, err)
	requirements, err := os.ReadFile("../go.mod")
	wefttest.Check(t, err)
	folder := t.TempDir()
	for name, content := range map[string]string{
		"go.sum": string(sums),
		"go.mod": strings.Replace(string(requirements), "module example.com/weft", "module embedder", 1) +
			fmt.Sprintf("\nrequire example.com/weft v0.0.0\nreplace example.com/weft => %q\n", checkout),
		"main.go": `package main
			import ("context"; "fmt"; "example.com/weft")
			func main() {
				var config struct{ Port int }
				err := weft.Unmarshal(context.Background(), []byte("port: 8000 + 80"), &config, weft.WithLimits(weft.Limits{Steps: 1000}))
				fmt.Print(config.Port, err)
			}`,
	} {
		wefttest.Check(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	if got := goCommand(t, folder, "run", "."); got != "8080 <nil>" {
		t.Errorf("it printed %q", got)
	}
	core := []string{"example.com/weft", "embedder", "golang.org/x/text", "github.com/pelletier/go-toml/v2", "github.com/cockroachdb/apd/v3", "filippo.io/edwards25519"}
	for line := range strings.Lines(goCommand(t, folder, "list", "-deps", "-f", "{{.ImportPath}} {{with .Module}}{{.Path}}{{end}}", ".")) {
		name, module, _ := strings.Cut(strings.TrimSpace(line), " ")
		tool := strings.HasPrefix(name, "example.com/weft/ext/") || name == "example.com/weft/internal/tool/cli" || name == "net/http" || name == "time/tzdata"
		if tool || module != "" && !slices.Contains(core, module) {
			t.Errorf("an embedder links %s", name)
		}
	}
}
