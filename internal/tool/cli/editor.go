package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"

	"example.com/weft"
)

// editor reads lines from a terminal, with history and completion. The terminal is raw only while it reads, so that
// Ctrl-C is a signal while an input runs.
type editor struct {
	keyboard *os.File
	terminal *term.Terminal
	console  *weft.Console
	history  *history
	width    int
}

func newEditor(keyboard *os.File, screen io.Writer, console *weft.Console) *editor {
	e := &editor{keyboard: keyboard, console: console, history: loadHistory(), width: 80}
	e.terminal = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{&keys{from: bufio.NewReader(keyboard)}, screen}, "")
	e.terminal.History, e.terminal.AutoCompleteCallback = e.history, e.key
	return e
}

func (e *editor) readLine(prompt string) (string, error) {
	fd := int(e.keyboard.Fd())
	cooked, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(fd, cooked) //nolint:errcheck // it fails only if the terminal has gone
	if width, height, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
		e.width = width
		_ = e.terminal.SetSize(width, height) // a failure to write shows in ReadLine
	}
	return e.edit(prompt)
}

func (e *editor) edit(prompt string) (string, error) {
	e.terminal.SetPrompt(prompt)
	line, err := e.terminal.ReadLine()
	switch {
	case errors.Is(err, io.EOF):
		e.terminal.SetPrompt("")
		_, _ = fmt.Fprintln(e.terminal)
	case e.history.dropping:
		e.history.dropping, err = false, errDropped
	}
	return line, err
}

const (
	keyInterrupt = 0x03
	keyDrop      = 0x18 // one that the line editor leaves to its callback
)

// keys turns Ctrl-C, which the line editor would take for the end of the input, into keyDrop and Enter.
type keys struct {
	from  *bufio.Reader
	enter bool
}

func (k *keys) Read(p []byte) (int, error) {
	if k.enter {
		k.enter = false
		return copy(p, "\r"), nil
	}
	for {
		c, err := k.from.ReadByte()
		switch {
		case err != nil:
			return 0, err
		case c == keyInterrupt:
			k.enter = true
			return copy(p, []byte{keyDrop}), nil
		case c != keyDrop:
			return copy(p, []byte{c}), nil
		}
	}
}

func (e *editor) key(line string, pos int, key rune) (newLine string, newPos int, ok bool) {
	switch key {
	case keyDrop:
		e.history.dropping = true
		return line + "^C", len(line) + 2, true
	case '\t':
		added := e.complete(line[:pos])
		return line[:pos] + added + line[pos:], pos + len(added), true
	}
	return "", 0, false
}

// complete returns what Tab adds to the text before the cursor. If there is nothing to add, it lists the choices.
func (e *editor) complete(before string) string {
	if strings.TrimSpace(before) == "" {
		return "    "
	}
	part, names := e.console.Complete(before)
	if len(names) == 0 {
		return ""
	}
	common := names[0]
	for !strings.HasPrefix(names[len(names)-1], common) || !utf8.ValidString(common) {
		common = common[:len(common)-1]
	}
	if common == part && len(names) > 1 {
		_, _ = fmt.Fprint(e.terminal, columns(names, e.width))
	}
	return common[len(part):]
}

// columns lays names out in rows that fit a width.
func columns(names []string, width int) string {
	const most = 200
	shown, cell := names[:min(len(names), most)], 0
	for _, name := range shown {
		cell = max(cell, utf8.RuneCountInString(name)+2)
	}
	var out strings.Builder
	for row := range slices.Chunk(shown, max(width/cell, 1)) {
		for _, name := range row[:len(row)-1] {
			fmt.Fprintf(&out, "%-*s", cell, name)
		}
		out.WriteString(row[len(row)-1] + "\n")
	}
	if len(names) > most {
		fmt.Fprintf(&out, "and %d more\n", len(names)-most)
	}
	return out.String()
}
