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
	"example.com/weft/internal/lang/stof/stdlib/naming"
)

var regenerate = flag.Bool("regenerate", false, "rewrite docs/library.md")

const libraryPreface = `# Library reference

<!-- Generated from the function table: go test ./internal/tool/cli -run TestLibraryPage -regenerate -->

The functions of [Stof](stof.md), and of [classic Stof and Ase](classic.md).

- A name such as ` + "`.len()`" + ` is a method of the library's kind of value. It can also be called with the value first, as
  in ` + "`List.len(xs)`" + `. A name without a prefix needs none.
- ` + "`p?`" + ` may be left out, and ` + "`..`" + ` is any number of further arguments. A parameter without a type takes anything,
  and ` + "`text`" + ` takes anything as it would print.
- † marks Weft's own extensions, which other implementations of Stof lack. So are the zones of the calendar functions,
  and the modes of ` + "`round`" + `.
- A function that is called for each item gets the index too, if it requires a second parameter. A ` + "`key`" + ` gets only the
  item, and is the item itself if it is left out. In [strict](strict.md), a predicate must give a bool, keys that are compared
  must be of one kind, and an index must be in range, where a negative one counts from the end.
- A zone is an IANA name; the machine's own is never used. When the clocks change, a repeated time is the earlier one, and a
  skipped time moves forward by the gap. The command has the database; a Go program uses the system's, or imports ` + "`time/tzdata`" + `.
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
		vocabulary    library.Vocabulary
		title, prefix string
	}{{library.Current, "Editions 0.9, 0.11 and strict", ""}, {library.Classic, "Classic edition", "Classic "}, {library.Ase, "Where Ase differs from classic", "Ase "}} {
		v := part.vocabulary
		fmt.Fprintf(&body, "\n## %s\n", part.title)
		var links []string
		for _, name := range all.Libraries(v) {
			rows := libraryRows(t, all, v, name)
			if rows == "" {
				continue
			}
			title := part.prefix + name
			links = append(links, fmt.Sprintf("[%s](#%s)", name, strings.ToLower(strings.ReplaceAll(title, " ", "-"))))
			fmt.Fprintf(&body, "\n### %s\n\n", title)
			if !core.Has(v, name) {
				body.WriteString("Opt-in.\n\n")
			}
			body.WriteString("| Function | Result | Description |\n| --- | --- | --- |\n" + rows)
		}
		fmt.Fprintf(&contents, "\n%s: %s\n", part.title, strings.Join(links, ", "))
	}
	return []byte(libraryPreface + contents.String() + body.String())
}

func libraryRows(t *testing.T, table *library.Table, v library.Vocabulary, name string) string {
	var rows strings.Builder
	var lent []string
	for _, function := range table.Names(v, name) {
		entry := table.Find(v, name, function)
		entry.Native() // which proves that its parameters can be read
		switch {
		case entry.Doc == "":
			t.Errorf("%s.%s has no description", name, function)
		case v == library.Ase && entry.Ase == "":
		case entry.SameAs != "":
			if entry.SameAs != "List."+function || table.Find(v, "List", function) == nil {
				t.Errorf("%s.%s is not the same as a function of lists", name, function)
			}
			lent = append(lent, "`"+function+"`")
		default:
			rows.WriteString(libraryRow(v, entry))
		}
	}
	if lent != nil {
		rows.WriteString("\nThese † are as for a [list](#list), and give lists: " + strings.Join(lent, ", ") + ".\n")
	}
	return rows.String()
}

// untyped matches the parameter types that differ only in how boxes are passed.
var untyped = regexp.MustCompile(`: (any|item|raw|ref)(\|\w+)*\b`)

func libraryRow(v library.Vocabulary, entry *library.Builtin) string {
	params, prefix := untyped.ReplaceAllString(entry.Params, ""), entry.Library+"."
	switch {
	case entry.Library == naming.Standard(v):
		prefix = ""
	case entry.IsMethod():
		_, params, _ = strings.Cut(params, ", ")
		prefix = "."
	}
	cells := []string{"`" + prefix + entry.Name + "(" + params + ")`", "", entry.Doc}
	if entry.Extension {
		cells[0] += " †"
	}
	if entry.Result != "" {
		cells[1] = "`" + entry.Result + "`"
	}
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}
