package cli

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func (a *app) callCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "call FILE FUNC [JSON...]",
		Short: "Call one function and print its result",
		Long: `Loads the file, calls the function at a dotted path, and prints its result. Each
further argument is one JSON value, or - for one on standard input.`,
		Example: `  weft call rules.stof allow '{"role": "admin"}'
  weft call shop.stof prices.quote 3 '"EUR"' -o yaml
  weft call rules.stof allow - < request.json`,
		Args: needs(true, "a file", "the name of a function"),
	}
	result, flags := addResultFlags(cmd), addDocumentFlags(cmd)
	profiler := a.addProfileFlag(cmd)
	cmd.RunE = a.bounded(flags, profiler.around(func(ctx context.Context, args []string) error {
		if err := result.settle(); err != nil {
			return err
		}
		arguments, err := a.callArguments(ctx, flags, args[2:])
		if err != nil {
			return err
		}
		doc, options, err := a.load(ctx, flags, args[:1], profiler.option())
		if err != nil {
			return err
		}
		v, err := doc.Call(ctx, args[1], arguments...)
		if err != nil {
			return err
		}
		return a.writeValue(ctx, result, v, options)
	}))
	return cmd
}

func (a *app) callArguments(ctx context.Context, flags *documentFlags, texts []string) (arguments []any, err error) {
	for i, text := range texts {
		argument := json.RawMessage(text)
		if text == "-" {
			file, err := a.readFile(ctx, text, int64(flags.memory))
			if err != nil {
				return nil, err
			}
			argument = file.Data
		} else if err := json.Unmarshal(argument, new(json.RawMessage)); err != nil {
			return nil, usagef(`argument %d is not JSON: %v; a string needs double quotes, as in '"text"'`, i+1, err)
		}
		arguments = append(arguments, argument)
	}
	return arguments, nil
}

func isCallFlag(arg string) bool { return arg == "--call" || strings.HasPrefix(arg, "--call=") }

// shieldNegativeNumbers keeps the arguments of a call that are negative numbers from being taken for flags. JSON
// allows the space that it puts before them.
func shieldNegativeNumbers(args []string) []string {
	args = append([]string{}, args...) // never nil, for which cobra would read the process's own
	if len(args) > 0 && (args[0] == "call" || args[0] == "explain" && slices.ContainsFunc(args, isCallFlag)) {
		for i, arg := range args {
			if len(arg) > 1 && arg[0] == '-' && '0' <= arg[1] && arg[1] <= '9' {
				args[i] = " " + arg
			}
		}
	}
	return args
}
