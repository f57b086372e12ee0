package check_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/check"
)

func optionsFor(files fs.FS) *engine.Options {
	options := engine.NewOptions()
	options.Grants.FS = files
	return options
}

func checkFiles(t testing.TB, files fs.FS, names ...string) source.Errors {
	t.Helper()
	var sources []engine.Source
	for _, name := range names {
		data, err := fs.ReadFile(files, name)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, engine.Source{Name: name, Data: data})
	}
	return check.Files(t.Context(), optionsFor(files), sources...)
}

func memory(pairs ...string) fstest.MapFS {
	files := make(fstest.MapFS)
	for pair := range slices.Chunk(pairs, 2) {
		files[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return files
}

// Each line of a file in testdata gives exactly the diagnostic that its comment describes, or none.
func TestMarkedFiles(t *testing.T) {
	names, _ := fs.Glob(os.DirFS("testdata"), "*.*")
	mark := regexp.MustCompile("(?://|#|``) (error|warning): (.*?)(?: ``)?$")
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			byLine := make(map[int]source.Errors)
			for _, e := range checkFiles(t, os.DirFS("testdata"), name) {
				line, _ := e.At.File.LineColumn(e.At.Start)
				if byLine[line] = append(byLine[line], e); e.At.File.Name != name {
					t.Errorf("unexpected: %v", e)
				}
			}
			data, _ := os.ReadFile(filepath.Join("testdata", name))
			for i, line := range strings.Split(string(data), "\n") {
				want, got := mark.FindStringSubmatch(line), byLine[i+1]
				if want == nil && got == nil {
					continue
				}
				if want == nil || len(got) != 1 || (got[0].Kind == source.Warning) != (want[1] == "warning") {
					t.Errorf("line %d: %s\ngot: %v", i+1, line, got)
					continue
				}
				for part := range strings.SplitSeq(want[2], " // ") {
					if text := got[0].Message + "\n" + got[0].Hint; !strings.Contains(text, part) {
						t.Errorf("line %d: %q lacks %q", i+1, text, part)
					}
				}
			}
		})
	}
}

// validFiles lists the documents under a folder that are not meant to fail.
func validFiles(files fs.FS) (names []string) {
	options := engine.NewOptions()
	_ = fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, _ error) error {
		_, err := fs.Stat(files, strings.TrimSuffix(name, filepath.Ext(name))+".err")
		if format := options.FormatOfFile(name); err != nil && (engine.IsLanguage(format) || format == "json" || format == "toml") {
			names = append(names, name)
		}
		return nil
	})
	return names
}

func TestValidDocumentsHaveNoErrors(t *testing.T) {
	var suites []string
	for _, name := range []string{"ase", "asc", "asda", "econ", "json", "stof-classic", "stof-current"} {
		found, _ := filepath.Glob("../../../../shared/conformance/" + name)
		suites = append(suites, found...)
	}
	for _, folder := range append(suites, "../../../testdata/documents", "../../../examples") {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			files := os.DirFS(folder)
			for _, name := range validFiles(files) {
				if filepath.Base(folder) == "asda" && strings.HasPrefix(name, "lib/") {
					continue // some are there to be faulty imports
				}
				for _, e := range checkFiles(t, files, name) {
					// The libraries and formats that the command adds are absent here.
					if e.Kind != source.Warning && !regexp.MustCompile("`(Http|Age|Md|Markdown|Image|Pdf|PDF)`").MatchString(e.Message) {
						t.Errorf("checking %s: %v", name, e)
					}
				}
			}
		})
	}
}

func TestAPartIsJudgedWithItsImporter(t *testing.T) {
	files := memory("main.stof", "type T { n: int = 1; }\nimport './part.stof';", "part.stof", "T value: {}\nfn f() { oops(); }")
	if alone := checkFiles(t, files, "part.stof"); len(alone) != 2 {
		t.Errorf("alone: %v", alone)
	}
	together := checkFiles(t, files, "part.stof", "main.stof")
	if len(together) != 1 || together[0].Error() != "part.stof:2:10: there is no function `oops`" {
		t.Errorf("together: %v", together)
	}
}

// The checker must find an import exactly where the engine does.
func TestImportsAreFoundAsTheEngineFindsThem(t *testing.T) {
	places := []string{"x.stof", "dir/x.stof", "dir/x.json", "x.v1.stof", "x.v1", "dir/.x.stof", ".x.stof", "x.ase", "stof/x.stof", "__stof__/x.stof", "dir/x/pkg.stof", "dir/x.pkg/pkg.stof", "dir/main.stof"}
	for _, edition := range []string{"classic", "current"} {
		for _, written := range []string{"'x'", "'./x'", "'../x'", "'x.json'", "stof 'x.v1'", "'.x.stof'", "ase 'x'", "'@x'", "pkg './x'", "pkg './x.pkg'", "'./main'"} {
			for _, place := range places {
				text := "// stof: " + edition + "\nimport " + written + ";"
				files := memory(place, `{"import": []}`, "dir/main.stof", text)
				options := optionsFor(files)
				program, err := engine.Compile(t.Context(), options, engine.Source{Name: "dir/main.stof", Data: []byte(text)})
				if err == nil {
					_, err = program.Load(t.Context(), options)
				}
				if found := checkFiles(t, files, "dir/main.stof"); (found == nil) != (err == nil) {
					t.Errorf("%q with %s: the engine says %v, and the checker %v", text, place, err, found)
				}
			}
		}
	}
}

func TestNothingHasAnEffect(t *testing.T) {
	folder := t.TempDir()
	target := filepath.ToSlash(filepath.Join(folder, "written"))
	writer := fmt.Sprintf("// stof: classic\n#[init] fn f() { pln('ran'); fs.write('%s', 'x'); }", target)
	var output strings.Builder
	options := optionsFor(memory("w.stof", writer))
	options.Grants.Write, options.Stdout = []string{folder}, &output
	found := check.Files(t.Context(), options, engine.Source{Name: "other.stof", Data: []byte(writer)},
		engine.Source{Name: "a.asda", Data: []byte("import \"w.stof\" as w\nprint(\"ran\")\n")})
	if _, err := os.Stat(target); err == nil || output.Len() > 0 || len(found) != 1 || found[0].Kind != source.Refused {
		t.Errorf("written: %v, output: %q, found: %v", err == nil, output.String(), found)
	}
}

func TestLimitsHold(t *testing.T) {
	// Each file imports the next twice, into different objects.
	var pairs []string
	for i := range 40 {
		pairs = append(pairs, fmt.Sprint(i, ".stof"), fmt.Sprintf("import './%d' as self.a%[1]d; import './%[1]d' as self.b%[1]d;", i+1))
	}
	options := optionsFor(memory(append(pairs, "40.stof", "")...))
	options.Limits.Steps = 100_000
	found := check.Files(t.Context(), options, engine.Source{Name: "main.stof", Data: []byte("import './0';")})
	if !slices.ContainsFunc(found, func(e *source.Error) bool { return e.Kind == source.Limit }) {
		t.Errorf("got %v", found)
	}
	found = check.Files(t.Context(), options, engine.Source{Name: "slow.asc", Data: []byte("pattern ( 'f n ) 95 = if n < 2 then n else f (n - 1) + f (n - 2) ;\nx = f 80 ;")})
	if len(found) != 1 || found[0].Kind != source.Warning {
		t.Errorf("got %v", found)
	}
}

func longFile() []byte {
	var text strings.Builder
	text.WriteString("// stof: classic\ntype Item { name: str; mass: kg = 1kg; }\n")
	for i := range 500 {
		fmt.Fprintf(&text, `section%d: {
    Item item: { name: 'part %[1]d', mass: 250g }
    rate: 1.5
    fn cost(count: int, label: str = 'none'): float {
        let total = 0.0;
        for (i in count) { total += self.rate * i + label.trim().len(); }
        if (self.item.mass > 2kg && count != 3) return self.cost(count - 1, label.toUpper());
        return Number.round(total, 2) + (self.item.mass as g) / 1000;
    }
}
`, i)
	}
	return []byte(text.String())
}

func BenchmarkCheck5000Lines(b *testing.B) {
	s, options := engine.Source{Name: "long.stof", Data: longFile()}, engine.NewOptions()
	b.SetBytes(int64(len(s.Data)))
	for b.Loop() {
		if found := check.Files(b.Context(), options, s); found != nil {
			b.Fatal(found)
		}
	}
}
