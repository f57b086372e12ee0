package cli

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
)

func (a *app) compileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compile FILE... [-O OUT.weft]",
		Short: "Write a document in the binary form",
		Long: `Loads the files into one document, in order, and writes it in the binary form:
its data, units, types and functions, with everything that it imported. Every
other command accepts the result.`,
		Example: `  weft compile rules.stof -O rules.weft
  weft call rules.weft allow '{"role": "admin"}'`,
		Args: needs(true, "a file"),
	}
	result := &resultFlags{format: "weft"}
	cmd.Flags().StringVarP(&result.path, "output-file", "O", "", "the `file` to write, or - (default: the first file, with the extension .weft)")
	flags := addDocumentFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, paths []string) error {
		if first := paths[0]; result.path == "" {
			result.path = strings.TrimSuffix(first, filepath.Ext(first)) + ".weft"
			if first == "-" || result.path == first {
				return usagef("name the file to write with -O")
			}
		}
		doc, _, err := a.load(ctx, flags, paths)
		if err != nil {
			return err
		}
		return a.writeDocument(ctx, result, doc)
	})
	return cmd
}
