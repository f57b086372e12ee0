package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/instrument"
)

func (a *app) testCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test [FILE|FOLDER]...",
		Short: "Run #[test] functions",
		Long: `Runs the #[test] functions of each file, which is loaded as a document of its own.
A folder stands for the .stof and .ase files under it, outside hidden folders,
installed packages and folders named fixtures. FOLDER/pkg.stof, if you name it,
stands for that package as one document. A file that does not load counts as one
failure. The last line is "N passed, N failed".`,
		Example: `  weft test
  weft test rules.stof --run discount -v
  weft test config --junit report.xml
  weft test --cover --lcov lcov.info`,
	}
	run := &testRun{app: a}
	cmd.Flags().StringVar(&run.filter, "run", "", "run only the tests whose paths contain this `text`")
	cmd.Flags().BoolVarP(&run.verbose, "verbose", "v", false, "list the tests that pass too")
	junit := cmd.Flags().String("junit", "", "also write a JUnit XML report to a `file`")
	cmd.Flags().BoolVar(&run.cover, "cover", false, "print the share of each file's lines and branches that ran")
	cmd.Flags().StringVar(&run.lcov, "lcov", "", "write how often each line and branch ran to a `file`, as LCOV")
	run.profiler = a.addProfileFlag(cmd)
	run.flags = addDocumentFlags(cmd)
	addWatchFlag(cmd, run.flags)
	cmd.RunE = a.bounded(run.flags, run.profiler.around(func(ctx context.Context, args []string) error {
		run.passed, run.failed, run.suites = 0, 0, nil
		if run.cover || run.lcov != "" {
			run.profiler.lines.Coverage = new(instrument.Coverage)
		}
		if len(args) == 0 {
			args = []string{"."}
		}
		paths, err := a.filesUnder(args, func(entry fs.DirEntry) bool {
			extension := strings.ToLower(filepath.Ext(entry.Name()))
			return extension == ".stof" || extension == ".ase"
		})
		if err != nil {
			return err
		}
		for _, path := range paths {
			run.flags.manifestIsPackage = slices.Contains(args, path) // not one that is found in a folder
			if err := run.file(ctx, path); err != nil {
				return err
			}
			if ctx.Err() != nil && run.failed > 0 {
				break
			}
		}
		return run.finish(*junit)
	}))
	return cmd
}

// testRun is the tests of one command.
type testRun struct {
	*app
	flags    *documentFlags
	filter   string
	verbose  bool
	cover    bool
	lcov     string
	profiler *profiler

	passed, failed int
	suites         []junitSuite
}

// file runs one document's tests. It returns only what ends the whole run.
func (r *testRun) file(ctx context.Context, path string) error {
	r.suites = append(r.suites, junitSuite{Name: path})
	doc, _, err := r.load(ctx, r.flags, []string{path}, weft.WithTests(), r.profiler.option())
	if _, usage := errors.AsType[usageError](err); usage {
		return err
	} else if err != nil {
		return r.record(path, weft.TestResult{Err: err})
	}
	for result := range doc.Test(ctx, func(name string) bool { return strings.Contains(name, r.filter) }) {
		if err := r.record(path, result); err != nil {
			return err
		}
	}
	return nil
}

func (r *testRun) record(path string, result weft.TestResult) error {
	if profile := r.profiler.lines.Profile; profile != nil {
		profile.Pause()
	}
	if errors.Is(result.Err, context.Canceled) {
		return result.Err
	}
	if result.Name == "" {
		result.Name = "(loading)"
	}
	details := ""
	switch {
	case result.Err != nil:
		r.failed++
		details = r.describe(result.Err, false)
		_, _ = fmt.Fprintf(r.stdout, "%s %s: %s\n%s\n", r.paint("1;31", "FAIL"), path, result.Name, r.describe(result.Err, r.stdout.colour))
	case result.Runs > 0:
		r.passed++
		_, _ = fmt.Fprintf(r.stdout, "%s   %s: %s (%v a call, over %d calls)\n", r.paint("32", "ok"), path, result.Name, result.Duration, result.Runs)
	default:
		r.passed++
		if r.verbose && !result.Silent {
			_, _ = fmt.Fprintf(r.stdout, "%s   %s: %s\n", r.paint("32", "ok"), path, result.Name)
		}
	}
	r.suites[len(r.suites)-1].add(result, details)
	return nil
}

func (r *testRun) paint(style, text string) string {
	if !r.stdout.colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

func (r *testRun) finish(junit string) (err error) {
	if r.passed+r.failed == 0 {
		_, _ = fmt.Fprintln(r.stderr, "weft: warning: no tests were found")
	}
	if junit != "" {
		err = r.writeResult(junit, junitReport(r.suites))
	}
	if r.lcov != "" {
		err = cmp.Or(err, r.writeResult(r.lcov, lcovReport(r.profiler.lines.Coverage)))
	}
	if r.cover {
		err = cmp.Or(err, printCoverage(r.stdout, r.profiler.lines.Coverage))
	}
	_, _ = fmt.Fprintf(r.stdout, "%d passed, %d failed\n", r.passed, r.failed)
	if err == nil && r.failed > 0 {
		return errReported
	}
	return err
}
