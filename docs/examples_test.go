package docs_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/weft/internal/engine"
)

func TestExamples(t *testing.T) {
	known, count := engine.NewOptions(), 0
	weft := func(args ...string) string {
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "weft", args...)
		cmd.Dir, cmd.Stderr = "..", &stderr
		out, err := cmd.Output()
		if err != nil || stderr.Len() > 0 {
			t.Errorf("weft %s: %v\n%s%s", strings.Join(args, " "), err, out, &stderr)
		}
		return string(out)
	}
	err := fs.WalkDir(os.DirFS(".."), "examples", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || known.FormatOfFile(path) == "" {
			return err
		}
		if strings.Contains(string(must(os.ReadFile(filepath.Join("..", path)))), "// weft:host") {
			return nil // it needs its Go program, whose own test runs it
		}
		if count++; len(weft("eval", path)) <= len("{}\n") {
			t.Errorf("%s has no data", path)
		}
		text := string(must(os.ReadFile(filepath.Join("..", path))))
		for attribute, command := range map[string]string{"#[main]": "run", "#[test": "test"} {
			if strings.Contains(text, attribute) {
				weft(command, path)
			}
		}
		return nil
	})
	if err != nil || count == 0 {
		t.Fatalf("found %d examples: %v", count, err)
	}
	weft("fmt", "--check", "--diff", "examples")
}

func TestLinks(t *testing.T) {
	code, link := regexp.MustCompile("(?ms)^```.*?^```+$|`[^`\n]*`"), regexp.MustCompile(`\]\(([^):#]*)(#[^)]*)?\)`)
	heading, punctuation := regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\pL\d _-]`)
	for _, name := range pages() {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(string(must(os.ReadFile(name))), ""), -1) {
			target := name
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(name), match[1])
			}
			_, err := os.Stat(target)
			found := err == nil
			if found && match[2] != "" {
				found = false
				for _, title := range heading.FindAllStringSubmatch(string(must(os.ReadFile(target))), -1) {
					found = found || match[2][1:] == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-")
				}
			}
			if !found {
				t.Errorf("%s: the link to %s%s leads nowhere", name, match[1], match[2])
			}
		}
	}
}
