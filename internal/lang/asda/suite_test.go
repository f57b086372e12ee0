package asda_test

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

func TestConformance(t *testing.T) {
	files := os.DirFS("../../../../shared/conformance/asda")
	names, _ := fs.Glob(files, "*.asda")
	if len(names) == 0 {
		t.Skip("the conformance suite is absent")
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			text, _ := fs.ReadFile(files, name)
			if strings.Contains(string(text), `.econ"`) {
				t.Skip("it needs the whole engine")
			}
			h, stem := newHarness(files, value.Limits{}), strings.TrimSuffix(name, ".asda")
			_, err := h.load(name, string(text))
			if want, missing := fs.ReadFile(files, stem+".out"); missing == nil {
				if err != nil || h.printed.String() != string(want) {
					t.Fatalf("printed %q, error %v; want %q", h.printed.String(), err, want)
				}
				return
			}
			want, _ := fs.ReadFile(files, stem+".err")
			line, words, _ := strings.Cut(strings.TrimSpace(string(want)), "\n")
			if err == nil || !strings.HasPrefix(err.Error(), name+":"+line+":") || !strings.Contains(source.Flatten(err)[0].Message, words) {
				t.Fatalf("got %v, want line %s and %q", err, line, words)
			}
			t.Log(source.Render(err, false))
		})
	}
}
