package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"example.com/weft"
)

func (a *app) streamCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stream FILE FUNC",
		Short: "Call a function on each JSON line of standard input",
		Long: `Calls the function on each JSON line of standard input, and prints each result as
a line, in input order. A null result drops the line. It uses all cores and
constant memory. Each line sees the document as it was loaded, so the results
do not depend on -j.`,
		Example: `  weft stream rules.stof enrich < orders.jsonl > enriched.jsonl
  zcat events.jsonl.gz | weft stream filter.stof keep --keep-going`,
		Args: needs(false, "a file", "the name of a function"),
	}
	stream, flags := addStreamFlags(cmd), addDocumentFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		if err := stream.settle(); err != nil {
			return err
		}
		if args[0] == "-" {
			return usagef("standard input holds the lines, so the document must be a file")
		}
		doc, _, err := a.load(ctx, flags, args[:1])
		if err != nil {
			return err
		}
		boundMemory(int64(flags.memory), stream.jobs+1)
		defer a.stderr.showProgress("")
		if err := doc.Stream(ctx, args[1], stream.open(a, stdinName, a.stdin, a.stdout)); err != nil {
			return err
		}
		return stream.outcome()
	})
	return cmd
}

// streamFlags says how lines are worked on, and counts those that --keep-going has passed over.
type streamFlags struct {
	jobs      int
	keepGoing bool
	skipped   int
}

func addStreamFlags(cmd *cobra.Command) *streamFlags {
	f := new(streamFlags)
	cmd.Flags().IntVarP(&f.jobs, "jobs", "j", 0, "work on `N` lines at once (default: one for each core)")
	cmd.Flags().BoolVar(&f.keepGoing, "keep-going", false, "report a bad line and carry on; the exit status is still 1")
	return f
}

func (f *streamFlags) settle() error {
	const mostJobs = 1024
	if f.jobs < 0 || f.jobs > mostJobs {
		return usagef("-j must be from 1 to %d", mostJobs)
	}
	f.jobs = cmp.Or(f.jobs, runtime.GOMAXPROCS(0))
	return nil
}

func (f *streamFlags) open(a *app, name string, in io.Reader, out io.Writer) weft.Stream {
	stream := weft.Stream{Name: name, In: in, Out: out, Workers: f.jobs, Progress: a.progress()}
	if f.keepGoing {
		stream.BadLine = func(_ int, e *weft.Error) {
			f.skipped++
			a.report(e)
		}
	}
	return stream
}

// outcome is the error of a stream that has reached its end.
func (f *streamFlags) outcome() error {
	switch f.skipped {
	case 0:
		return nil
	case 1:
		return errors.New("1 line was skipped")
	}
	return fmt.Errorf("%d lines were skipped", f.skipped)
}

// progress returns what shows the count of lines, or nil if there is no terminal that the results leave free.
func (a *app) progress() func(lines int) {
	if !a.stderr.terminal || a.stdout.terminal {
		return nil
	}
	const interval = 250 * time.Millisecond
	start := time.Now()
	shown := start
	return func(lines int) {
		if now := time.Now(); now.Sub(shown) >= interval {
			shown = now
			a.stderr.showProgress(fmt.Sprintf("%d lines, %.0f a second", lines, float64(lines)/now.Sub(start).Seconds()))
		}
	}
}
