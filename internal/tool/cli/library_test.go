package cli

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/lang/stof/edition"
)

var regenerate = flag.Bool("regenerate", false, "rewrite docs/library.md")

const libraryPreface = `# Library reference

<!-- Generated from the function table: go test ./internal/tool/cli -run TestLibraryPage -regenerate -->

The functions of [Stof](stof.md), and of [classic Stof and Ase](classic.md).

- A name such as ` + "`.len()`" + ` is a method of the library's kind of value. It can also be called with the value first, as
  in ` + "`List.len(xs)`" + `. A name without a prefix needs none.
- ` + "`p?`" + ` may be left out, and ` + "`..`" + ` is any number of further arguments. A parameter without a type takes anything,
  and ` + "`text`" + ` takes anything as it would print.
- An opt-in library is always in the ` + "`weft`" + ` command. A Go program adds it from its package under ` + "`ext/`" + `.
`

func TestLibraryPage(t *testing.T) {
	const path = "../../../docs/library.md"
	page := libraryPage(t, engineOptions(extensions()).Libraries, engineOptions(nil).Libraries)
	if *regenerate {
		if err := os.WriteFile(path, page, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	written, err := os.ReadFile(path)
	if changes := diff.Diff(path, written, "the table", page); err != nil || changes != nil {
		t.Errorf("the page is stale (%v); run go test ./internal/tool/cli -run TestLibraryPage -regenerate\n%s", err, changes)
	}
}

func libraryPage(t *testing.T, all, core *library.Table) []byte {
	var contents, body strings.Builder
	for _, part := range []struct {
		dialect       edition.ID
		title, prefix string
	}{{edition.V09, "Current edition", ""}, {edition.Classic, "Classic edition", "Classic "}, {edition.Ase, "Where Ase differs from classic", "Ase "}} {
		d := part.dialect
		fmt.Fprintf(&body, "\n## %s\n", part.title)
		var links []string
		for _, name := range all.Libraries(d.Choices().Vocabulary) {
			rows := libraryRows(t, all, d, name)
			if rows == "" {
				continue
			}
			title := part.prefix + name
			links = append(links, fmt.Sprintf("[%s](#%s)", name, strings.ToLower(strings.ReplaceAll(title, " ", "-"))))
			fmt.Fprintf(&body, "\n### %s\n\n", title)
			if !core.Has(d, name) {
				body.WriteString("Opt-in.\n\n")
			}
			body.WriteString("| Function | Result | Description |\n| --- | --- | --- |\n" + rows)
		}
		fmt.Fprintf(&contents, "\n%s: %s\n", part.title, strings.Join(links, ", "))
	}
	return []byte(libraryPreface + contents.String() + body.String())
}

func libraryRows(t *testing.T, table *library.Table, d edition.ID, name string) string {
	var rows strings.Builder
	untyped := regexp.MustCompile(`: (any|item|raw|ref)(\|\w+)*\b`) // these differ only in how boxes are passed
	for _, function := range table.Names(d, name) {
		entry := table.Find(d, name, function)
		if d == edition.Ase && entry.Ase == "" {
			continue
		}
		if entry.Doc == "" {
			t.Errorf("%s.%s has no description", name, function)
		}
		native := entry.Native() // which also proves that its parameters can be read
		params, prefix := untyped.ReplaceAllString(entry.Params, ""), name+"."
		switch {
		case name == library.Standard(d.Choices().Vocabulary):
			prefix = ""
		case library.IsKindLibrary(name) && !entry.Static && len(native.Params) > 0:
			_, params, _ = strings.Cut(params, ", ")
			prefix = "."
		}
		cells := []string{"`" + prefix + function + "(" + params + ")`", "", entry.Doc}
		if entry.Result != "" {
			cells[1] = "`" + entry.Result + "`"
		}
		for _, cell := range cells {
			rows.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		rows.WriteString("|\n")
	}
	return rows.String()
}
