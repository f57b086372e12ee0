package system_test

import (
	"context"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"example.com/weft"
)

// hurriedClock makes every sleep end at once.
type hurriedClock struct{ now time.Time }

func (c *hurriedClock) Now() time.Time { return c.now }

func (c *hurriedClock) After(d time.Duration) <-chan time.Time {
	c.now = c.now.Add(d)
	alarm := make(chan time.Time, 1)
	alarm <- c.now
	return alarm
}

func repeatable(limits weft.Limits) []weft.Option {
	random := rand.NewPCG(1, 2) // a clone goes on where its original stopped
	return []weft.Option{
		weft.WithLimits(limits), weft.WithClock(new(hurriedClock)), weft.WithTests(),
		weft.WithRandom(func() rand.Source { return random }),
	}
}

// checkSound fails for an error that is the engine's own fault, or that shows it to be working without taking steps.
func checkSound(t interface{ Fatalf(string, ...any) }, err error) {
	if err == nil {
		return
	}
	e, ok := errors.AsType[*weft.Error](err)
	if !ok || e.Kind == weft.ErrCanceled || e.Kind == weft.ErrRuntime && strings.HasPrefix(e.Message, "internal error") {
		t.Fatalf("%v", err)
	}
	if e.Diagnostic(false) == "" {
		t.Fatalf("there is no diagnostic for %v", err)
	}
}

// exercise does all that a host can do with a text.
func exercise(t *testing.T, name string, text []byte, options ...weft.Option) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	program, err := weft.CompileFiles(ctx, []weft.File{{Name: name, Data: text}}, options...)
	if checkSound(t, err); err != nil {
		return
	}
	var doc *weft.Document
	for range 1 + len(text)%2 { // a second load may be a lazy copy
		doc, err = program.Load(ctx)
		if checkSound(t, err); err != nil {
			return
		}
	}
	for range 2 {
		_, err = doc.Run(ctx, "main")
		checkSound(t, err)
		tests := 0
		for result := range doc.Test(ctx, nil) {
			if checkSound(t, result.Err); tests > 40 {
				break
			}
			tests++
		}
		for _, format := range []string{"json", "yaml", "toml", "stof", "weft"} {
			_, err = doc.ExportContext(ctx, format)
			checkSound(t, err)
		}
		doc, err = doc.Clone(ctx)
		if checkSound(t, err); err != nil {
			return
		}
	}
}

func FuzzDocument(f *testing.F) {
	kinds := []string{".stof", ".stof", ".stof", ".ase", ".econ", ".asda", ".asc"}
	editions := map[int]weft.Option{1: weft.WithEdition(weft.Classic), 2: weft.WithEdition(weft.Current)}
	for _, folder := range []string{"../testdata/documents", "../examples", "../internal/lang"} {
		err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
			if kind := slices.Index(kinds, filepath.Ext(path)); err == nil && kind >= 0 {
				var text []byte
				text, err = os.ReadFile(path)
				f.Add(uint8(kind), text)
			}
			return err
		})
		if err != nil {
			f.Fatal(err)
		}
	}
	for _, h := range slices.Concat(readHostile(f, "runaway.txt"), readHostile(f, "garbage.txt")) {
		if kind := slices.Index(kinds, filepath.Ext(h.name)); kind >= 0 && !strings.Contains(h.text, "«") {
			f.Add(uint8(kind), h.file().Data)
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, text []byte) {
		kind := int(choice) % len(kinds)
		name := "main" + kinds[kind]
		files := fstest.MapFS{name: {Data: text}, "data.json": {Data: []byte(`{"a": [1, {"b": null}]}`)}}
		options := repeatable(weft.Limits{Steps: 40_000, Memory: 1 << 20, Depth: 100, Nesting: 60})
		exercise(t, name, text, append(options, weft.WithFS(files), editions[kind])...)
	})
}
