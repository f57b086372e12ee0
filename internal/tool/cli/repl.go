package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft"
)

const replHelp = `Type an expression to see its value, statements to run them, or fields and
functions to add them to the document, which is self. Variables last from one
input to the next, and an unfinished input goes on on the next line.

  Tab       complete a name
  Up, Down  go through the history
  Ctrl-C    stop what is running, or drop what is typed
  Ctrl-D    leave, as does :quit`

func (a *app) replCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "repl [FILE]...",
		Short: "Try Stof, or explore a document, at a prompt",
		Long:  replHelp + "\n\nThe limits apply to each input. From a pipe, it prints only the values, and\nfails at the end if any input did.",
		Example: `  weft repl
  weft repl rules.stof orders.csv
  echo '5km as mi' | weft repl`,
	}
	flags := addDocumentFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if slices.Contains(paths, "-") {
			return usagef("repl reads its inputs from standard input, and cannot load a file from there")
		}
		r := &repl{app: a}
		err := a.bounded(flags, func(ctx context.Context, paths []string) error {
			doc, _, err := a.load(ctx, flags, paths)
			if err == nil {
				r.console = doc.Console()
			}
			return err
		})(cmd, paths)
		if err != nil {
			return err
		}
		a.deadline.clear()
		if keyboard, ok := a.stdin.(*os.File); ok && isTerminal(keyboard) {
			return r.converse(cmd.Context(), keyboard)
		}
		return r.script(cmd.Context())
	}
	return cmd
}

type repl struct {
	*app
	console *weft.Console
	failed  bool
}

// errDropped is what reading a line gives when the person abandons the input.
var errDropped = errors.New("the input was dropped")

// converse serves a person at a terminal.
func (r *repl) converse(ctx context.Context, keyboard *os.File) error {
	// An interrupt between two inputs must not end the process.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt)
	defer signal.Stop(ignored)
	_, _ = fmt.Fprintf(r.stderr, "weft %s (%s). Type :help for help, or Ctrl-D to leave.\n", version(), r.console.Dialect())
	read := plainLines(keyboard, r.stderr)
	if r.stderr.terminal && os.Getenv("TERM") != "dumb" {
		read = newEditor(keyboard, r.stderr, r.console).readLine
	}
	return r.loop(read, func(input string) {
		ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
		defer stop()
		r.enter(ctx, input)
	})
}

// script runs inputs from a pipe or a file. An interrupt ends the process, as it does for any filter.
func (r *repl) script(ctx context.Context) error {
	err := r.loop(plainLines(r.stdin, io.Discard), func(input string) { r.enter(ctx, input) })
	if err == nil && r.failed {
		return errReported
	}
	return err
}

func plainLines(from io.Reader, prompts io.Writer) func(prompt string) (string, error) {
	lines := bufio.NewReader(from)
	return func(prompt string) (string, error) {
		_, _ = fmt.Fprint(prompts, prompt)
		line, err := lines.ReadString('\n')
		if line == "" {
			return "", err
		}
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), nil
	}
}

// longInput is the size from which an indented line is taken not to end an input, which spares parsing it each time.
const longInput = 8 << 10

// loop gathers lines into inputs, and gives each to run.
func (r *repl) loop(read func(prompt string) (string, error), run func(input string)) error {
	var input strings.Builder
	for {
		if err := r.stdout.Flush(); err != nil {
			return fmt.Errorf("cannot write the output: %w", err)
		}
		prompt := "> "
		if input.Len() > 0 {
			prompt = "... "
		}
		line, err := read(prompt)
		switch command := strings.TrimSpace(line); {
		case errors.Is(err, errDropped):
		case errors.Is(err, io.EOF) && input.Len() > 0:
			run(strings.TrimSuffix(input.String(), "\n"))
			return nil
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("cannot read standard input: %w", err)
		case input.Len() == 0 && (command == ":quit" || command == ":q"):
			return nil
		case input.Len() == 0 && command == ":help":
			_, _ = fmt.Fprintln(r.stdout, replHelp)
		case input.Len() > 0 || command != "":
			input.WriteString(line)
			if input.Len() > longInput && strings.TrimLeft(line, " \t") != line || r.console.Unfinished(input.String()) {
				input.WriteByte('\n')
				continue
			}
			run(input.String())
		}
		input.Reset()
	}
}

func (r *repl) enter(ctx context.Context, input string) {
	ctx, cancel := r.timed(ctx)
	defer cancel()
	defer r.deadline.clear() // the time that a person takes to type does not count
	shown, err := r.console.Enter(ctx, input)
	r.failed = r.failed || err != nil
	switch {
	case errors.Is(err, context.Canceled):
		_, _ = fmt.Fprintln(r.stderr, "\ninterrupted") // the terminal has echoed ^C
	case err != nil:
		r.report(err)
	case shown != "":
		_, _ = fmt.Fprintln(r.stdout, shown)
	}
}
