// Package cli is the weft command. Each subcommand has a file of its own and a line in commands; the libraries that
// the command adds to the core are listed in extensions.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/host"
)

// commands makes the subcommands, or only the one that args start with: their flags are much of a short run's time.
func (a *app) commands(args []string) (all []*cobra.Command) {
	makers := []struct {
		name string
		make func() *cobra.Command
	}{
		{"eval", a.evalCommand}, {"run", a.runCommand}, {"call", a.callCommand}, {"test", a.testCommand},
		{"stream", a.streamCommand}, {"compile", a.compileCommand}, {"check", a.checkCommand}, {"fmt", a.fmtCommand},
		{"docs", a.docsCommand}, {"pkg", a.pkgCommand}, {"unpkg", a.unpkgCommand}, {"repl", a.replCommand},
		{"lsp", a.lspCommand}, {"query", a.queryCommand}, {"validate", a.validateCommand}, {"schema", a.schemaCommand},
		{"set", a.setCommand}, {"unset", a.unsetCommand}, {"diff", a.diffCommand}, {"key", a.keyCommand},
		{"digest", a.digestCommand}, {"sign", a.signCommand}, {"verify", a.verifyCommand}, {"explain", a.explainCommand},
	}
	for _, maker := range makers {
		if len(args) > 0 && args[0] == maker.name {
			return []*cobra.Command{maker.make()}
		}
	}
	for _, maker := range makers {
		all = append(all, maker.make())
	}
	return all
}

// The exit statuses.
const (
	statusOK          = 0
	statusFault       = 1 // a faulty document, or a failed test
	statusUsage       = 2 // a wrong call
	statusInterrupted = 130
)

// app is one run of the command.
type app struct {
	stdin  io.Reader
	stdout *output
	stderr *errorOutput
	// timeout is that of the running command, for its error message.
	timeout   time.Duration
	deadline  deadline
	readStdin bool
	watcher   *watcher // nil without --watch
}

// usageError is a wrong call.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// wrongCall makes a usageError of an error of the engine's, with its hint on the same line.
func wrongCall(err error) error {
	e := source.Flatten(err)[0]
	return usagef("%s", strings.TrimSuffix(e.Message+"; "+e.Hint, "; "))
}

// errReported ends a command that has already shown its faults.
var errReported = errors.New("faults were reported")

// Main runs the command with the process's arguments and streams, and returns its exit status.
func Main() int { return Run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr) }

// Run runs the command and returns its exit status. It tunes the process's garbage collector.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin}
	a.stdout = newOutput(stdout, &a.deadline)
	a.stderr = newErrorOutput(stderr, a.stdout, &a.deadline)
	root := a.rootCommand(args)
	// Whatever fails before a command starts is a wrong call.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	root.SetArgs(shieldNegativeNumbers(args))
	cmd, err := root.ExecuteContextC(ctx)
	if flushed := a.stdout.Flush(); err == nil && flushed != nil {
		err, started = fmt.Errorf("cannot write the output: %w", flushed), true
	}
	if err == nil {
		return statusOK
	}
	if _, usage := errors.AsType[usageError](err); usage || !started {
		a.report(err)
		if !started {
			_, _ = fmt.Fprintf(a.stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		}
		return statusUsage
	}
	if errors.Is(err, context.Canceled) {
		_, _ = fmt.Fprintln(a.stderr, "weft: interrupted")
		return statusInterrupted
	}
	if !errors.Is(err, errReported) {
		a.report(err)
	}
	return statusFault
}

func (a *app) rootCommand(args []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "weft",
		Short: "Evaluate, run and test documents that carry their own logic",
		Long: `Weft evaluates, runs and tests documents that carry their own logic: Stof, Ase,
Econ, asda and ASC. It also queries, validates, edits and compares data in JSON,
YAML, TOML, XML, CSV and other formats.

A document can import files under the working directory and beside itself. It
reaches nothing else without an --allow flag.

The exit status is 0, 1 for a faulty document or a failed test, and 2 for a
wrong call.`,
		Example: `  weft eval app.stof                       print a document's data as JSON
  weft eval orders.csv rules.stof -o yaml  apply logic to data
  weft query 'it.spec.replicas' app.yaml   pick from a data file
  weft set app.yaml spec.replicas=3        change it, and keep its comments
  weft call rules.stof quote '{"kg": 2}'   call one function
  weft test .                              run every test under a folder`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.AddCommand(a.commands(args)...)
	return root
}

// release is the version of a build that has no module version. It is a variable only so that scripts/release can
// stamp it.
var release = "0.1.0"

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") && !strings.HasPrefix(info.Main.Version, "v0.0.0-") {
		return info.Main.Version[1:]
	}
	return release
}

// needs checks that a command has an argument for each of names, and with more set allows further ones.
func needs(more bool, names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(names[len(args):], " and "))
		case len(args) > len(names) && !more:
			return fmt.Errorf("%s takes %s, but was also given %q", cmd.Name(), strings.Join(names, " and "), args[len(names)])
		}
		return nil
	}
}

// bounded makes the body of a command that runs documents. Its context ends with --timeout or an interrupt, and a
// second interrupt ends the process. With --watch the body runs again and again, each time with the whole timeout.
func (a *app) bounded(flags *documentFlags, body func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		context.AfterFunc(ctx, stop)
		a.timeout = flags.timeout
		if a.timeout < 0 {
			return usagef("--timeout cannot be negative")
		}
		run := func(ctx context.Context) error {
			ctx, cancel := a.timed(ctx)
			defer cancel()
			return body(ctx, args)
		}
		if flags.watch {
			return a.watch(ctx, run)
		}
		return run(ctx)
	}
}

// timed starts the clock of --timeout, for the work and for writing its output.
func (a *app) timed(ctx context.Context) (context.Context, context.CancelFunc) {
	if a.timeout == 0 {
		return ctx, func() {}
	}
	a.deadline.set(time.Now().Add(a.timeout))
	return context.WithTimeout(ctx, a.timeout)
}

// report shows an error or a warning on standard error.
func (a *app) report(err error) { _, _ = fmt.Fprint(a.stderr, a.describe(err, a.stderr.colour)) }

// describe returns the whole text of an error, which for a limit names the flag that raises it.
func (a *app) describe(err error, colour bool) string {
	e, ok := errors.AsType[*weft.Error](err)
	if !ok {
		if !errors.Is(err, context.DeadlineExceeded) {
			return "weft: " + strings.TrimRight(err.Error(), "\n") + "\n"
		}
		e = &weft.Error{Kind: weft.ErrCanceled, Cause: err}
	}
	shown := *e
	switch {
	case e.Kind == weft.ErrCanceled && errors.Is(e, context.DeadlineExceeded):
		shown.Message = fmt.Sprintf("time limit exceeded: the command took more than %v; raise it with --timeout", a.timeout)
	case e.Kind == weft.ErrLimit && flagForLimit(e) != "":
		shown.Message += "; raise it with " + flagForLimit(e)
	}
	if e.Pos.Line == 0 {
		return "weft: " + shown.Diagnostic(colour)
	}
	return shown.Diagnostic(colour)
}

func flagForLimit(e *weft.Error) string {
	switch {
	case e.Code == source.StepLimit:
		return "--max-steps"
	case e.Code == host.OutputLimit, e.Code == source.MemoryLimit && strings.HasPrefix(e.Message, "memory limit"):
		return "--max-memory"
	case e.Code == source.DepthLimit:
		return "--max-depth"
	}
	return ""
}
