package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// history is the lines typed so far, oldest first. It is kept in a file if that can be written, and works without.
type history struct {
	lines []string
	path  string
	// dropping is set from Ctrl-C until its line has ended.
	dropping bool
}

const historyLength = 1000

func loadHistory() *history {
	path, named := os.LookupEnv("WEFT_HISTORY")
	if cache, err := os.UserCacheDir(); !named && err == nil {
		path = filepath.Join(cache, "weft", "history")
		_ = os.MkdirAll(filepath.Dir(path), 0o700)
	}
	data, _ := os.ReadFile(path)
	h := &history{path: path, lines: strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })}
	if len(h.lines) > 2*historyLength {
		h.lines = h.lines[len(h.lines)-historyLength:]
		_ = writeAtomically(path, []byte(strings.Join(h.lines, "\n")+"\n"))
	}
	return h
}

func (h *history) Add(line string) {
	if h.dropping || strings.TrimSpace(line) == "" || len(h.lines) > 0 && h.At(0) == line {
		return
	}
	h.lines = append(h.lines, line)
	if file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = fmt.Fprintln(file, line)
		_ = file.Close()
	}
}

func (h *history) Len() int { return len(h.lines) }

func (h *history) At(i int) string { return h.lines[len(h.lines)-1-i] }
