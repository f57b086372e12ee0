package explain_test

import (
	"context"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/explain"
)

// TestProbesChangeNothing runs every document of the project with each tool, and compares all that can be seen of it.
func TestProbesChangeNothing(t *testing.T) {
	found := 0
	for _, folder := range []string{"../../../testdata/documents", "../../../examples", "../../lang"} {
		err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && engine.IsLanguage(strings.TrimPrefix(filepath.Ext(path), ".")) {
				found++
				t.Run(filepath.Base(path), func(t *testing.T) { compareTools(t, path) })
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if found < 20 {
		t.Errorf("there are only %d documents", found)
	}
}

func compareTools(t *testing.T, path string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file := engine.Source{Name: path, Data: text}
	want := transcript(t.Context(), file, nil)
	lines := &instrument.Lines{Coverage: new(instrument.Coverage), Profile: new(instrument.Profile)}
	for _, tool := range []instrument.Tool{instrument.Conditions{}, instrument.Origins{}, lines} {
		if got := transcript(t.Context(), file, tool); got != want {
			t.Errorf("with %T:\n%s", tool, diff.Diff("plain", []byte(want), "instrumented", []byte(got)))
		}
	}
}

// transcript returns what a document prints and holds, and how its tests end, while the observer for a tool listens.
func transcript(ctx context.Context, file engine.Source, tool instrument.Tool) string {
	var out strings.Builder
	note := func(err error) bool {
		if err != nil {
			for _, e := range source.Flatten(err) {
				out.WriteString(source.Render(e, false))
			}
		}
		return err == nil
	}
	options := engine.NewOptions()
	options.Testing, options.Probes, options.Stdout, options.Stderr = true, tool, &out, &out
	options.Grants.Import, options.Limits.Memory = []string{filepath.Dir(filepath.Dir(file.Name))}, 1<<30
	options.Random = func() rand.Source { return rand.NewPCG(1, 2) }
	program, err := engine.Compile(ctx, options, file)
	if !note(err) {
		return out.String()
	}
	doc, err := program.Load(ctx, options)
	if tool == instrument.Tool(instrument.Origins{}) { // this load is watched too
		out.Reset()
		_, _, watched := program.Explain(ctx, *options, "")
		if err != nil || watched != nil && strings.Contains(watched.Error(), "internal error") {
			err = watched
		}
	}
	if !note(err) {
		return out.String()
	}
	var tests []engine.Marked
	note(doc.Do(ctx, func(m *vm.Machine) error {
		switch tool.(type) {
		case instrument.Conditions:
			m.Observer = explain.NewCall(doc.Dialect())
		case instrument.Origins:
			m.Observer = explain.NewLoad(m, doc.Dialect)
		}
		tests = doc.Marked(m, "test")
		data := value.Buffer{Heap: &m.Heap}
		defer func() { out.Write(data.Data) }()
		return doc.Write(m, &data, "json", value.Void(), engine.Layout{Indent: true})
	}))
	for _, test := range tests {
		fmt.Fprintln(&out, test.Path)
		note(doc.Test(ctx, test).Err)
	}
	return out.String()
}
