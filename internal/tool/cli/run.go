package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"example.com/weft/internal/engine"
)

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run FILE...",
		Short: "Call a document's #[main] functions, or run an asda program",
		Long: `Loads the files into one document, in order, and calls the functions that are
marked #[main]. An asda program runs as it loads.`,
		Example: `  weft run report.stof
  weft run tasks.stof -a deploy --allow-env HOME
  weft run invoice.asda`,
		Args: needs(true, "a file"),
	}
	attribute := cmd.Flags().StringP("attribute", "a", "main", "call the functions that have this `attribute`")
	profiler := a.addProfileFlag(cmd)
	flags := addDocumentFlags(cmd)
	cmd.RunE = a.bounded(flags, profiler.around(func(ctx context.Context, paths []string) error {
		doc, options, err := a.load(ctx, flags, paths, profiler.option())
		if err != nil {
			return err
		}
		count, err := doc.Run(ctx, *attribute)
		if err != nil || count > 0 {
			return err
		}
		isProgram := func(path string) bool {
			language, _ := engineOptions(options).FormatOf(engine.Source{Name: path, Format: flags.language})
			return language == engine.Asda
		}
		if !cmd.Flags().Changed("attribute") && slices.ContainsFunc(paths, isProgram) {
			return nil
		}
		return fmt.Errorf("there is nothing to run: no function is marked #[%s]", *attribute)
	}))
	return cmd
}
