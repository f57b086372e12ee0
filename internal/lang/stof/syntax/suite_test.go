package syntax

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// suiteFiles reads the files with an extension from a folder of the suites that may lie beside the repository.
func suiteFiles(t testing.TB, folder, extension string) []*source.File {
	root := filepath.Join("../../../../../shared", folder)
	if _, err := os.Stat(root); err != nil {
		t.Skip("the conformance suites are not here")
	}
	var files []*source.File
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, extension) {
			return err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		file, err := source.Read(path, data, nil)
		files = append(files, file)
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files in %s: %v", len(files), folder, err)
	}
	return files
}

func TestSuitesParse(t *testing.T) {
	for _, suite := range []struct {
		folder, extension string
		dialect           edition.ID
	}{
		{"conformance/stof-classic", ".stof", edition.Classic},
		{"conformance/stof-current", ".stof", edition.V09},
		{"conformance/stof-0.11", ".stof", edition.V011},
		{"conformance/stof-0.11", ".stof", edition.V09},
		{"conformance/stof-trust", ".stof", edition.V011},
		{"conformance/everyday", ".stof", edition.V09},
		{"conformance/strict", ".stof", edition.Strict},
		{"conformance/json", ".json", edition.Strict},
		{"conformance/ase", ".ase", edition.Ase},
		{"conformance/json", ".json", edition.Classic},
		{"conformance/json", ".json", edition.V09},
		{"conformance/json", ".json", edition.Ase},
	} {
		for _, file := range suiteFiles(t, suite.folder, suite.extension) {
			doc, errs := Parse(file, suite.dialect, 0)
			if errs != nil {
				t.Errorf("as %s: %s", suite.dialect, source.Render(errs, false))
			}
			checkTree(t, doc, errs == nil)
		}
	}
}

// checkTree tests what later passes rely on: spans lie in the text and, if it is sound, in their parents, and the
// text of each function parses again by itself.
func checkTree(t *testing.T, doc *Document, sound bool) {
	t.Helper()
	Inspect(doc, func(n Node) bool {
		at := n.Range()
		if at.Start > at.End || int(at.End) > len(doc.File.Text) {
			t.Fatalf("%T has the span %v in %q", n, at, doc.File.Text)
		}
		if !sound {
			return true
		}
		Inspect(n, func(child Node) bool {
			if in := child.Range(); in.Start < at.Start || in.End > at.End {
				t.Fatalf("%s: %T is outside its %T", doc.File.At(in), child, n)
			}
			return child == n
		})
		var errs source.Errors
		switch n := n.(type) {
		case *Bad:
			t.Fatalf("%s: a Bad node without an error", doc.File.At(at))
		case *Func:
			if n.Body != nil {
				_, errs = Parse(source.NewFile("fn", doc.File.Slice(n.Code)), doc.Edition, 0)
			}
		case *Arrow:
			_, errs = ParseExpr(source.NewFile("arrow", doc.File.Slice(at)), doc.Edition, 0)
		}
		if errs != nil {
			t.Fatalf("%s does not parse again: %v", doc.File.At(at), errs)
		}
		return true
	})
}

func TestSuitesAreDetected(t *testing.T) {
	for folder, want := range map[string]edition.ID{
		"conformance/stof-classic": edition.Classic, "conformance/stof-current": edition.V09,
	} {
		for _, file := range suiteFiles(t, folder, ".stof") {
			markers := Detect(file)
			if err := markers.Conflict(file); err != nil {
				t.Error(source.Render(err, false))
			}
			got, decided := markers.Edition()
			if decided && got != want {
				t.Errorf("%s is taken for %s: %v, %v", file.Name, got, markers.Classic, markers.Current)
			} else if !decided {
				t.Logf("%s has no markers, and %d imports", file.Name, len(markers.Imports))
			}
			if markers.V011 != nil {
				t.Errorf("%s: %s", file.At(markers.V011.Span), markers.V011.What)
			}
			doc, _ := Parse(file, want, 0)
			var imports []string
			Inspect(doc, func(n Node) bool {
				if i, ok := n.(*Import); ok {
					imports = append(imports, i.Path.Value)
				}
				return true
			})
			if !slices.EqualFunc(imports, markers.Imports, func(path string, i ImportAt) bool { return path == i.Path }) {
				t.Errorf("%s imports %q, but Detect found %v", file.Name, imports, markers.Imports)
			}
		}
	}
	for _, file := range suiteFiles(t, "reference", "stof.txt") {
		if m := Detect(file).Current; m != nil {
			t.Errorf("%s: %s", file.At(m.Span), m.What)
		}
	}
}
