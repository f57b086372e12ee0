package cli

import (
	"context"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/check"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE|FOLDER...",
		Short: "Find faults without running anything that has an effect",
		Long: `Checks each file, and what it imports, for syntax errors, unknown names, types
and functions, wrong arguments, casts and units that cannot work, unreachable
code and repeated keys. A folder stands for the documents and data files under
it. Errors give the exit status 1; warnings do so only with --strict.`,
		Example: `  weft check .
  weft check --json config > report.json`,
		Args: needs(true, "a file or a folder"),
	}
	asJSON := cmd.Flags().Bool("json", false, "write the findings to standard output as a JSON array")
	strict := cmd.Flags().Bool("strict", false, "fail on warnings too")
	flags := addLanguageFlags(cmd)
	cmd.Flags().StringArrayVar(&flags.read, "allow-read", nil, "follow imports under a `folder`")
	addWatchFlag(cmd, flags)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		found, err := a.check(ctx, flags, args)
		if err != nil {
			return err
		}
		warnings := 0
		for _, e := range found {
			if e.Kind == source.Warning {
				warnings++
			}
		}
		if *asJSON {
			findings := make([]finding, len(found))
			for i, e := range found {
				findings[i] = newCodeFinding(e)
			}
			err = a.writeJSON(findings)
		} else if len(found) > 0 {
			_, _ = fmt.Fprintf(a.stderr, "%s%s, %s\n", source.Render(found, a.stderr.colour), source.Count(len(found)-warnings, "error"), source.Count(warnings, "warning"))
		}
		if err == nil && (len(found) > warnings || *strict && warnings > 0) {
			return errReported
		}
		return err
	})
	return cmd
}

func (a *app) check(ctx context.Context, flags *documentFlags, args []string) (source.Errors, error) {
	known := engineOptions(nil)
	paths, err := a.filesUnder(args, func(entry fs.DirEntry) bool {
		// A format that is one field, such as text or Markdown, has no syntax.
		name := known.FormatOfFile(entry.Name())
		data := known.Formats.Find(name)
		return entry.Type().IsRegular() && (engine.IsLanguage(name) || data != nil && data.Field == "" && !data.Informal)
	})
	if err != nil {
		return nil, err
	}
	options, err := a.options(flags, paths...)
	if err != nil {
		return nil, err
	}
	settings, sources := engineOptions(options), make([]engine.Source, len(paths))
	for _, arg := range args {
		if info, err := os.Stat(arg); err == nil && info.IsDir() {
			settings.Grants.Import = append([]string{arg}, settings.Grants.Import...)
		}
	}
	for i, path := range paths {
		file, err := a.readFile(ctx, path, int64(flags.memory))
		if err != nil {
			return nil, err
		}
		sources[i] = engine.Source{Name: file.Name, Data: file.Data, Format: flags.language}
	}
	paceCollector(runningPace)
	return check.Files(ctx, settings, sources...), ctx.Err()
}
