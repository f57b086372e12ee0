package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/data/edit"
	"example.com/weft/internal/data/path"
)

func (a *app) setCommand() *cobra.Command {
	return a.editCommand(parseAssignment, &cobra.Command{
		Use:   "set FILE PATH=VALUE...",
		Short: "Change values in a YAML, JSON, TOML or Stof file, and no other byte",
		Long: `Changes the file in place, and keeps its comments, layout, quotes and line ends.
A value that replaces a string is a string. Any other is JSON, or else text, and
after := it is always JSON. A missing field is added, and an index equal to the
length of a list appends. An edit that cannot be made safely leaves the file.`,
		Example: `  weft set values.yaml image.tag=1.5.0 replicas=3
  weft set Cargo.toml 'dependencies.serde.features:=["derive"]'
  weft set all.yaml --doc 1 'metadata.labels["app.io/tier"]=web' --stdout`,
		Args: needs(true, "a file", "PATH=VALUE"),
	})
}

func (a *app) unsetCommand() *cobra.Command {
	return a.editCommand(parseRemoval, &cobra.Command{
		Use:   "unset FILE PATH...",
		Short: "Remove values from a YAML, JSON, TOML or Stof file, and no other byte",
		Long: `Removes each field or item in turn, with its comma and a comment at the end of
its line. The comments above it stay. A path that is not there is an error.`,
		Example: `  weft unset values.yaml debug 'hosts[2]'
  weft unset settings.json '["editor.fontSize"]'`,
		Args: needs(true, "a file", "a path"),
	})
}

func parseAssignment(text string) (weft.Change, error) {
	parsed, err := edit.ParseChange(text)
	if err != nil {
		return weft.Change{}, err
	}
	left := text[:len(text)-len(parsed.Text)-len("=")]
	if parsed.Op == edit.SetJSON {
		return weft.Change{Path: strings.TrimSuffix(left, ":"), Value: json.RawMessage(parsed.Text)}, nil
	}
	return weft.Change{Path: left, Value: weft.Text(parsed.Text)}, nil
}

func parseRemoval(text string) (weft.Change, error) {
	_, err := path.Parse(text)
	return weft.Change{Path: text, Remove: true}, err
}

// editCommand completes a command whose arguments are a file and the changes that parse reads.
func (a *app) editCommand(parse func(string) (weft.Change, error), cmd *cobra.Command) *cobra.Command {
	printing := cmd.Flags().Bool("stdout", false, "print the result, and leave the file")
	document := cmd.Flags().Uint16("doc", 0, "edit document `N` of a YAML stream, counting from 0")
	flags := addGrantFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		var changes []weft.Change
		for _, text := range args[1:] {
			change, err := parse(text)
			if err != nil {
				return wrongCall(err)
			}
			changes = append(changes, change)
		}
		options, err := a.options(flags, args[0])
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("doc") {
			options = append(options, weft.WithStreamDocument(int(*document)))
		}
		file, err := a.readData(ctx, args[0], flags.language, flags)
		if err != nil {
			return err
		}
		paceCollector(runningPace)
		edited, err := weft.Edit(ctx, file, changes, options...)
		switch {
		case err != nil:
			return err
		case *printing || args[0] == "-":
			return a.writeResult("", edited)
		case bytes.Equal(edited, file.Data):
			return nil
		}
		return writeInPlace(args[0], edited)
	})
	return cmd
}
