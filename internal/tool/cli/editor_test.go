package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/weft"
)

// typeKeys gives keys to a new editor, and returns the lines that it reads and what it shows.
func typeKeys(t *testing.T, keys string) (lines []string, shown string) {
	program, err := weft.Compile("a.stof", []byte("limit: 1, limits_seen: 2, name: 'x'"))
	if err != nil {
		t.Fatal(err)
	}
	doc, err := program.Load(t.Context())
	keyboard, fingers, piped := os.Pipe()
	if err = errors.Join(err, piped); err != nil {
		t.Fatal(err)
	}
	_, err = io.WriteString(fingers, keys)
	if err = errors.Join(err, fingers.Close()); err != nil {
		t.Fatal(err)
	}
	defer keyboard.Close() //nolint:errcheck // read only
	var screen strings.Builder
	for e := newEditor(keyboard, &screen, doc.Console()); ; {
		line, err := e.edit("> ")
		if errors.Is(err, errDropped) {
			line = "(dropped)"
		} else if err != nil {
			return lines, screen.String()
		}
		lines = append(lines, line)
	}
}

func TestEditor(t *testing.T) {
	t.Setenv("WEFT_HISTORY", filepath.Join(t.TempDir(), "history"))
	const up, left = "\x1b[A", "\x1b[D"
	lines, shown := typeKeys(t, "self.n\t\r"+"(self.li)"+left+"\t\t\r"+"\t'é'\r"+"secret\x03"+"\x04never\r")
	if want := []string{"self.name", "(self.limit)", "    'é'", "(dropped)"}; !slices.Equal(lines, want) {
		t.Errorf("got %q, want %q", lines, want)
	}
	if !strings.Contains(shown, "limits_seen") {
		t.Errorf("the choices are not listed in %q", shown)
	}
	lines, _ = typeKeys(t, up+up+"\r")
	if !slices.Equal(lines, []string{"(self.limit)"}) {
		t.Errorf("the history of the earlier editor gives %q", lines)
	}
}
