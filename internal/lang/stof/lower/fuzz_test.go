package lower_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/resolve"
	"example.com/weft/internal/lang/stof/syntax"
)

// FuzzFunction resolves, lowers and runs the body of a function. Whatever it is, the engine itself must not fail.
func FuzzFunction(f *testing.F) {
	for i, pattern := range []string{"*_current.stof", "*_0_11.stof", "*_strict.stof"} {
		paths, err := filepath.Glob("../../../../testdata/documents/lang/" + pattern)
		if err != nil || len(paths) == 0 {
			f.Fatalf("there are no seeds for %s: %v", pattern, err)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				f.Fatal(err)
			}
			for _, after := range strings.Split(string(text), "() {\n")[1:] {
				body, _, _ := strings.Cut(after, "\n}")
				f.Add(uint8(i+1), body)
			}
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, body string) {
		id := editions()[int(which)%len(editions())]
		text := "// stof: " + id.String() + "\n#[main] fn main() {\n" + body + "\n}\n"
		if id != edition.Classic {
			text += "fn error_of(f: fn) -> str { try f(); catch (e, text) return text; '' }\nfn tap(name: str) -> obj new { name }\n"
		}
		tree, _ := syntax.Parse(source.NewFile("fuzz.stof", text), id, 50)
		if tree != nil {
			resolve.Tree(tree, id) // an editor does so in spite of errors
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second) // for code that sleeps
		defer cancel()
		options := engine.NewOptions()
		options.Limits = value.Limits{Steps: 20_000, Memory: 4 << 20, Depth: 30, Nesting: 50}
		program, err := engine.Compile(ctx, options, engine.Source{Name: "fuzz.stof", Data: []byte(text)})
		var doc *engine.Document
		if err == nil {
			doc, err = program.Load(ctx, options)
		}
		if err == nil {
			_, err = doc.Run(ctx, "main")
		}
		if err != nil && source.Flatten(err)[0].Kind != source.Thrown && strings.HasPrefix(source.Flatten(err)[0].Message, "internal error") {
			t.Fatal(err)
		}
	})
}
