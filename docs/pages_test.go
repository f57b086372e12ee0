// Package docs_test runs the examples of the README, the manual and the examples folder.
//
// In a page, a fenced block whose info string has a language and a file name is written to that file. A console block
// holds commands, each followed by its exact output: standard output, and then standard error. The blocks of a page
// share one scratch folder, which starts with a copy of the examples. $WEFT is the path of this checkout.
package docs_test

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/testscript"

	"example.com/weft/internal/tool/cli"
)

var update = flag.Bool("update", false, "rewrite the output that the pages show")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"weft": func() { os.Exit(cli.Main()) }})
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestPages(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the commands need a POSIX shell")
	}
	for _, name := range pages() {
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			written := must(os.ReadFile(name))
			p := &page{T: t, folder: t.TempDir()}
			if err := os.CopyFS(filepath.Join(p.folder, "examples"), os.DirFS("../examples")); err != nil {
				t.Fatal(err)
			}
			switch actual := []byte(p.run(string(written))); {
			case bytes.Equal(actual, written):
			case *update:
				if err := os.WriteFile(name, actual, 0o666); err != nil {
					t.Fatal(err)
				}
			default:
				t.Errorf("the page does not show what happens; if the page is wrong, run with -update\n%s", diff.Diff(name, written, "actual", actual))
			}
		})
	}
}

func pages() []string {
	return slices.Concat(must(filepath.Glob("../*.md")), must(filepath.Glob("*.md")))
}

type page struct {
	*testing.T
	folder string
}

// run returns the text of a page as it would be with the true output of its commands.
func (p *page) run(text string) string {
	var out strings.Builder
	lines := slices.Collect(strings.Lines(text))
	for len(lines) > 0 {
		opening := lines[0]
		out.WriteString(opening)
		lines = lines[1:]
		info := strings.TrimLeft(opening, "`")
		fence := opening[:len(opening)-len(info)]
		if len(fence) < 3 || strings.Contains(info, "`") {
			continue
		}
		end := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) == fence })
		if end < 0 {
			p.Fatalf("the block %s is not closed", strings.TrimSpace(opening))
		}
		out.WriteString(p.block(strings.Fields(info), lines[:end]) + lines[end])
		lines = lines[end+1:]
	}
	return out.String()
}

func (p *page) block(info, lines []string) string {
	text := strings.Join(lines, "")
	switch {
	case len(info) == 1 && info[0] == "console":
		return p.console(lines)
	case len(info) != 2:
	case !filepath.IsLocal(info[1]):
		p.Fatalf("%s is outside the scratch folder", info[1])
	case strings.HasPrefix(info[1], "examples/"):
		return string(must(os.ReadFile(filepath.Join("..", info[1])))) // a page quotes an example whole
	default:
		path := filepath.Join(p.folder, info[1])
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			p.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			p.Fatal(err)
		}
	}
	return text
}

func (p *page) console(lines []string) string {
	var out strings.Builder
	for i, line := range lines {
		command, ok := strings.CutPrefix(line, "$ ")
		if !ok {
			continue
		}
		for strings.HasSuffix(command, "\\\n") && i+1 < len(lines) {
			i++
			command += lines[i]
		}
		out.WriteString("$ " + command + p.output(command))
	}
	return out.String()
}

func (p *page) output(command string) string {
	if strings.HasPrefix(command, "go run") {
		command = p.prepareModule() + command
	}
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(p.Context(), "sh", "-c", command)
	cmd.Dir, cmd.Stdout, cmd.Stderr = p.folder, &stdout, &stderr
	cmd.Env = append(cmd.Environ(), "WEFT="+must(filepath.Abs("..")), "GOPROXY=off", "GOFLAGS="+os.Getenv("GOFLAGS")+" -buildvcs=false", "GOWORK=")
	if err := cmd.Run(); cmd.ProcessState == nil {
		p.Fatal(err)
	}
	text := stdout.String() + stderr.String()
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	return text
}

// prepareModule makes the folder a module that can import the checkout, and returns the variables that `go run` needs.
//
// A workspace reads the go.mod of every module in the graph, even of those that `go test` has no reason to fetch.
// Where one is missing, the checkout's own requirements and a replace directive stand in, so that no test is online.
func (p *page) prepareModule() string {
	if _, err := os.Stat(filepath.Join(p.folder, "go.mod")); err != nil {
		if said := p.output(`go mod init example 2>/dev/null && go work init . "$WEFT"`); said != "" {
			p.Fatalf("cannot make a module: %s", said)
		}
	}
	if !strings.Contains(p.output("go mod graph"), "GOPROXY=off") {
		return ""
	}
	p.Log("not using the workspace: it needs `go mod download` first")
	if said := p.output(`cp "$WEFT/go.mod" offline.mod && cp "$WEFT/go.sum" offline.sum &&
		go mod edit -module example -require example.com/weft@v0.0.0 -replace "example.com/weft=$WEFT" offline.mod`); said != "" {
		p.Fatalf("cannot make a module: %s", said)
	}
	return `GOWORK=off GOFLAGS="$GOFLAGS -modfile=offline.mod" `
}
