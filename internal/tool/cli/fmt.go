package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

func (a *app) fmtCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fmt [FILE|FOLDER]...",
		Short: "Put files into the standard style",
		Long: `Prints each file in the standard style, or standard input if there is none. Only
white space changes, and a file keeps its encoding and its line ends. A folder
stands for the Stof, Ase, Econ, asda and ASC files under it. A file with syntax
errors is reported and left alone.`,
		Example: `  weft fmt -w .
  weft fmt --check config
  weft fmt --lang econ < draft`,
	}
	run := &fmtRun{app: a}
	cmd.Flags().BoolVarP(&run.write, "write", "w", false, "replace each file that changes")
	cmd.Flags().BoolVar(&run.check, "check", false, "list the files that would change, and fail if there are any")
	cmd.Flags().BoolVarP(&run.diff, "diff", "d", false, "show what would change")
	cmd.MarkFlagsMutuallyExclusive("write", "check")
	run.flags = addLanguageFlags(cmd)
	cmd.RunE = a.bounded(run.flags, run.all)
	return cmd
}

// fmtRun is the work of one fmt command.
type fmtRun struct {
	*app
	flags              *documentFlags
	write, check, diff bool
}

func (r *fmtRun) all(ctx context.Context, args []string) error {
	if len(args) == 0 {
		if r.write || r.check || r.diff || isTerminal(r.stdin) {
			return usagef("fmt needs a file, a folder such as . or - for standard input")
		}
		args = []string{"-"}
	}
	known := engineOptions(nil)
	paths, err := r.filesUnder(args, func(entry fs.DirEntry) bool {
		return entry.Type().IsRegular() && engine.IsLanguage(known.FormatOfFile(entry.Name()))
	})
	if err != nil {
		return err
	}
	var outcome error
	for _, path := range paths {
		err := r.file(ctx, path)
		if _, usage := errors.AsType[usageError](err); usage {
			return err
		} else if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			outcome = errReported
			if !errors.Is(err, errReported) {
				r.report(err)
			}
		}
	}
	return outcome
}

func (r *fmtRun) file(ctx context.Context, path string) error {
	if r.write && path == "-" {
		return usagef("-w cannot write to standard input")
	}
	file, formatted, err := r.examine(ctx, r.flags, path, weft.Reformat)
	switch {
	case err != nil:
		return err
	case !r.write && !r.check && !r.diff:
		return r.writeResult("", formatted)
	case bytes.Equal(formatted, file.Data):
		return nil
	case r.diff:
		if err := r.writeResult("", diff.Diff(file.Name+".orig", asUTF8(file.Data), file.Name, asUTF8(formatted))); err != nil {
			return err
		}
	case r.check:
		_, _ = fmt.Fprintln(r.stdout, file.Name)
	}
	if r.check {
		return errReported
	} else if !r.write {
		return nil
	}
	return writeInPlace(path, formatted)
}

// asUTF8 makes the text of a file in a wide encoding fit to show. Other text stays as it is, so that a diff applies.
func asUTF8(data []byte) []byte {
	if bytes.IndexByte(data, 0) >= 0 {
		if file, err := source.Decode("", data, nil); err == nil {
			return []byte(file.Text)
		}
	}
	return data
}
