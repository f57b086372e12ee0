package cli

import (
	"context"

	"github.com/spf13/cobra"

	"example.com/weft"
)

func (a *app) docsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "docs FILE...",
		Short: "Describe a document in Markdown",
		Long: `Prints Markdown that describes each file's fields, types and functions, with the
comments that stand above them. Tests and private members are left out. The file
does not run, and its imports are not followed.`,
		Example: `  weft docs rules.stof
  weft docs rules.stof prices.asda -O API.md`,
		Args: needs(true, "a file, or - for standard input"),
	}
	target := cmd.Flags().StringP("output-file", "O", "", "write the result to a `file`, atomically")
	flags := addLanguageFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, paths []string) error {
		var text []byte
		for i, path := range paths {
			_, page, err := a.examine(ctx, flags, path, weft.Docs)
			if err != nil {
				return err
			}
			if i > 0 {
				text = append(text, '\n')
			}
			text = append(text, page...)
		}
		return a.writeResult(*target, text)
	})
	return cmd
}
