package cli

import (
	"context"

	"github.com/spf13/cobra"

	"example.com/weft/internal/tool/lsp"
)

func (a *app) lspCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Run the language server for an editor",
		Long: `Speaks the Language Server Protocol on standard input and output: diagnostics,
quick fixes, hover, completion, signature help, definitions, references, rename,
symbols and formatting. It reads imports under the workspace folder, and grants
a document nothing else.`,
		Example: `  weft lsp
  weft lsp --edition strict --max-memory 512MiB`,
		Args: cobra.NoArgs,
	}
	flags := addLanguageFlags(cmd)
	cmd.Flags().Bool("stdio", true, "use standard input and output, as it always does; some editors pass this")
	cmd.Flags().Int("clientProcessId", 0, "the editor's process `id`; some editors pass this, and the server ends with its input anyway")
	_ = cmd.Flags().MarkHidden("lang") // it exists; the editor names each buffer's language
	cmd.RunE = a.bounded(flags, func(ctx context.Context, _ []string) error {
		options, err := a.options(flags)
		if err != nil {
			return err
		}
		return lsp.Serve(ctx, engineOptions(options), version(), a.stdin, unbuffered{a.stdout})
	})
	return cmd
}

// unbuffered sends each write on at once.
type unbuffered struct{ out *output }

func (u unbuffered) Write(data []byte) (int, error) {
	n, err := u.out.Write(data)
	if err != nil {
		return n, err
	}
	return n, u.out.Flush()
}
