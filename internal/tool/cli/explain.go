package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/spf13/cobra"

	"example.com/weft"
)

func (a *app) explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain FILE... --path PATH | FILE --call FUNC [JSON...]",
		Short: "Say where a value came from, or why a call gave its result",
		Long: `With --path, loads the files as eval does, and prints one value with the
expression or the flag that set it, what that replaced, and likewise each field
that the expression read.

With --call, calls a function as call does, and prints its result with the
conditions that decided it and the values of their operands.`,
		Example: `  weft explain app.stof production.yaml --set replicas=3 --path pool.memory
  weft explain rules.stof --call allow '{"amount": 731}'
  weft explain rules.stof --call allow - --json < request.json`,
		Args: needs(true, "a file"),
	}
	run := &explanation{app: a}
	path := cmd.Flags().String("path", "", "explain the value at a `path`, such as db.hosts[0]")
	function := cmd.Flags().String("call", "", "explain a call of the `function` at a dotted path")
	cmd.Flags().BoolVar(&run.asJSON, "json", false, "print the value and the explanation as JSON")
	cmd.MarkFlagsOneRequired("path", "call")
	cmd.MarkFlagsMutuallyExclusive("path", "call")
	run.flags = addDocumentFlags(cmd)
	addInferFlag(cmd, run.flags)
	cmd.RunE = a.bounded(run.flags, func(ctx context.Context, args []string) error {
		if cmd.Flags().Changed("call") {
			return run.call(ctx, args[0], *function, args[1:])
		}
		return run.path(ctx, args, *path)
	})
	return cmd
}

// explanation is one run of the explain command.
type explanation struct {
	*app
	flags  *documentFlags
	asJSON bool
}

// printing returns the option for what a document prints, which must not get into JSON.
func (e *explanation) printing() weft.Option {
	if e.asJSON {
		return weft.WithOutput(e.stderr)
	}
	return weft.WithOutput(e.stdout)
}

func (e *explanation) path(ctx context.Context, files []string, path string) error {
	program, options, err := e.compile(ctx, e.flags, files, e.printing())
	if err != nil {
		return err
	}
	v, reason, err := program.Explain(ctx, path)
	if err != nil {
		return err
	}
	return e.print(ctx, v, reason, nil, options)
}

func (e *explanation) call(ctx context.Context, file, function string, texts []string) error {
	arguments, err := e.callArguments(ctx, e.flags, texts)
	if err != nil {
		return err
	}
	doc, options, err := e.load(ctx, e.flags, []string{file}, e.printing(), weft.WithExplanations())
	if err != nil {
		return err
	}
	v, reason, failure := doc.ExplainCall(ctx, function, arguments...)
	if reason == nil {
		return failure
	}
	return cmp.Or(failure, e.print(ctx, v, reason, failure, options))
}

// print shows a reason, which leads to v unless there is a failure.
func (e *explanation) print(ctx context.Context, v weft.Value, reason *weft.Reason, failure error, options []weft.Option) (err error) {
	if !e.asJSON {
		return e.writeResult("", []byte(reason.String()+"\n"))
	}
	report := struct {
		Value  json.RawMessage `json:"value,omitempty"`
		Error  string          `json:"error,omitempty"`
		Reason *weft.Reason    `json:"reason"`
	}{Reason: reason}
	if fault, failed := errors.AsType[*weft.Error](failure); failed {
		report.Error = fault.Message
	} else {
		report.Value, err = weft.Marshal(ctx, v, "json", options...)
		if err != nil {
			return err
		}
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false) // conditions are full of < and &
	if err := encoder.Encode(report); err != nil {
		return err
	}
	return e.writeResult("", text.Bytes())
}
