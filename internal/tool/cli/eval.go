package cli

import (
	"context"

	"github.com/spf13/cobra"

	"example.com/weft"
)

func (a *app) evalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "eval FILE...",
		Short: "Print a document's data, as JSON or in another format",
		Long: `Loads the files into one document, in order, and prints its data. Objects merge,
and otherwise the later value wins. The file - is standard input.`,
		Example: `  weft eval app.stof
  weft eval base.yaml production.stof --set replicas=3 -O app.toml
  weft eval orders.csv rules.stof -e 'self.total()'
  weft eval - --lang yaml -o json < config.yaml
  weft eval app.stof --values production.yaml --out-dir manifests --watch
  weft eval -e '5km as mi'`,
	}
	expression := cmd.Flags().StringP("expr", "e", "", "print a Stof `expression`, in which self is the document")
	result, flags := addResultFlags(cmd), addDocumentFlags(cmd)
	folder := cmd.Flags().String("out-dir", "", "write each field of the result as a file in a `folder`, in the format of its extension")
	cmd.MarkFlagsMutuallyExclusive("out-dir", "output")
	cmd.MarkFlagsMutuallyExclusive("out-dir", "output-file")
	profiler := a.addProfileFlag(cmd)
	addInferFlag(cmd, flags)
	addWatchFlag(cmd, flags)
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("expr") {
			return nil
		}
		return needs(true, "a file, or - for standard input")(cmd, args)
	}
	cmd.RunE = a.bounded(flags, profiler.around(func(ctx context.Context, paths []string) error {
		if err := result.settle(); err != nil {
			return err
		}
		if *folder == "" && cmd.Flags().Changed("out-dir") {
			return usagef("--out-dir needs the name of a folder")
		}
		doc, options, err := a.load(ctx, flags, paths, profiler.option())
		if err != nil {
			return err
		}
		var v weft.Value
		switch {
		case cmd.Flags().Changed("expr"):
			v, err = doc.Eval(ctx, *expression)
		case *folder != "":
			v, err = doc.Get("")
		default:
			return a.writeDocument(ctx, result, doc)
		}
		if err != nil {
			return err
		}
		if *folder != "" {
			return writeFolder(ctx, *folder, v, append(result.layout(), options...))
		}
		return a.writeValue(ctx, result, v, options)
	}))
	return cmd
}
