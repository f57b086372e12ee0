package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/weft"
)

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Compare the data of two files",
		Long: `Compares the data of two files of any language or format, and prints a line for
each difference. The order of keys does not count, and lists are compared by
position. The exit status is 0 if they are equal, 1 if not, and 2 if either does
not load.`,
		Example: `  weft diff staging.yaml production.yaml
  weft diff config.toml config.json --json > patch.json
  weft eval app.stof | weft diff - deployed.json`,
		Args: needs(false, "a file", "another file"),
	}
	asPatch := cmd.Flags().Bool("json", false, "print a JSON Patch (RFC 6902) from A to B")
	flags := addGrantFlags(cmd)
	addInferFlag(cmd, flags)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, paths []string) error {
		differences, err := a.diff(ctx, flags, paths)
		switch {
		case errors.Is(err, context.Canceled):
			return err
		case err != nil:
			return usageError{err} // the status 1 would say that they differ
		case *asPatch:
			err = a.writeJSON(differences)
		default:
			for _, difference := range differences {
				_, err = fmt.Fprintln(a.stdout, difference)
			}
		}
		if err == nil && len(differences) > 0 {
			return errReported
		}
		return err
	})
	return cmd
}

func (a *app) diff(ctx context.Context, flags *documentFlags, paths []string) ([]weft.Difference, error) {
	options, err := a.options(flags, paths...)
	if err != nil {
		return nil, err
	}
	var files [2]weft.File
	for i, path := range paths {
		files[i], err = a.readData(ctx, path, flags.language, flags)
		if err != nil {
			return nil, err
		}
	}
	paceCollector(runningPace)
	return weft.Diff(ctx, files[0], files[1], options...)
}
