package cli

import (
	"context"
	"fmt"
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
	jobs := cmd.Flags().IntP("jobs", "j", 0, "work on `N` lines at once (default: one for each core)")
	keepGoing := cmd.Flags().Bool("keep-going", false, "report a bad line and carry on; the exit status is still 1")
	flags := addDocumentFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		const mostJobs = 1024
		if *jobs < 0 || *jobs > mostJobs {
			return usagef("-j must be from 1 to %d", mostJobs)
		} else if *jobs == 0 {
			*jobs = runtime.GOMAXPROCS(0)
		}
		if args[0] == "-" {
			return usagef("standard input holds the lines, so the document must be a file")
		}
		doc, _, err := a.load(ctx, flags, args[:1])
		if err != nil {
			return err
		}
		boundMemory(int64(flags.memory), *jobs+1)
		stream, bad := weft.Stream{Name: stdinName, In: a.stdin, Out: a.stdout, Workers: *jobs, Progress: a.progress()}, 0
		if *keepGoing {
			stream.BadLine = func(_ int, e *weft.Error) {
				bad++
				a.report(e)
			}
		}
		defer a.stderr.showProgress("")
		if err := doc.Stream(ctx, args[1], stream); err != nil || bad == 0 {
			return err
		}
		if bad == 1 {
			return fmt.Errorf("%d line was skipped", bad)
		}
		return fmt.Errorf("%d lines were skipped", bad)
	})
	return cmd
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
