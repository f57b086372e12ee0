package cli

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"example.com/weft"
)

// queryRun is the work of one query command.
type queryRun struct {
	*app
	cmd                                     *cobra.Command
	flags                                   *documentFlags
	result                                  *resultFlags
	stream                                  *streamFlags
	raw, compact, slurp, lines, judgeResult bool
	texts, inputs                           []string
}

func (a *app) queryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "query EXPR [FILE]...",
		Short: "Filter and reshape data with an expression",
		Long: `Prints an expression of strict Stof, in which "it" is the data of the file. With
several files it is the list of their data, and with none it is standard input,
read as JSON unless --lang says otherwise. A misspelt field is an error; write
it?.name or it.name ?? default for one that may be missing.`,
		Example: `  weft query 'it.spec.containers[0].image' pod.yaml
  weft query -r 'it.filter(u => u.active).map(u => u.mail)' users.json
  weft query --infer 'it.group_by(r => r.city).map_values(rs => rs.sum(r => r.mm))' rain.csv
  weft query --lines 'it.ms > 100 ? it.pick("path", "ms") : null' < log.jsonl`,
		Args: needs(true, "an expression"),
	}
	q, flags := &queryRun{app: a, cmd: cmd, result: addResultFlags(cmd)}, cmd.Flags()
	flags.BoolVarP(&q.raw, "raw", "r", false, "print a string without quotes, and a list one item a line")
	flags.BoolVarP(&q.compact, "compact", "c", false, "print JSON on one line")
	flags.BoolVar(&q.slurp, "slurp", false, "make \"it\" the list of the files' data, even if there is one file")
	flags.StringArrayVar(&q.texts, "arg", nil, "bind text to a variable, as `NAME=TEXT`")
	flags.StringArrayVar(&q.inputs, "input", nil, "bind the data of another file to a variable, as `NAME=FILE`")
	flags.BoolVar(&q.judgeResult, "exit-status", false, "end with the status 1 if the result is false or null")
	flags.BoolVar(&q.lines, "lines", false, "evaluate for each JSON line, on all cores and in constant memory; null drops the line")
	q.stream = addStreamFlags(cmd)
	q.flags = addGrantFlags(cmd)
	addInferFlag(cmd, q.flags)
	cmd.MarkFlagsMutuallyExclusive("lines", "slurp")
	cmd.RunE = a.bounded(q.flags, q.run)
	return cmd
}

// settle refuses the flags that could not be obeyed together.
func (q *queryRun) settle() error {
	if !q.lines && (q.cmd.Flags().Changed("jobs") || q.stream.keepGoing) {
		return usagef("-j and --keep-going go with --lines")
	}
	if !q.raw && !q.compact && !q.lines {
		return q.result.settle()
	}
	known := engineOptions(extensions())
	asked := cmp.Or(q.result.format, "json")
	if q.result.format == "" && !q.raw {
		asked = cmp.Or(known.FormatOfFile(q.result.path), asked)
	}
	isJSON := func(name string) bool { return known.Canonical(name) == "json" || known.Canonical(name) == "ndjson" }
	switch {
	case !isJSON(asked):
		return usagef("-r, -c and --lines write JSON or text, and cannot write %s", asked)
	case q.lines && q.flags.language != "" && !isJSON(q.flags.language):
		return usagef("--lines reads JSON lines, and cannot read %s", q.flags.language)
	}
	return nil
}

func (q *queryRun) run(ctx context.Context, args []string) error {
	expression, paths := args[0], args[1:]
	if err := q.settle(); err != nil {
		return err
	}
	if len(paths) == 0 {
		if isTerminal(q.stdin) {
			return usagef("query needs a file, or data on standard input")
		}
		paths = []string{"-"}
	}
	variables, inputs, err := q.variables(ctx)
	if err != nil {
		return err
	}
	options, err := q.options(q.flags, append(inputs, paths...)...)
	if err != nil {
		return err
	}
	options = append(options, weft.WithLanguage("")) // --lang is not for --input
	if q.lines {
		err = q.eachLine(ctx, expression, paths, variables, options)
	} else {
		err = q.whole(ctx, expression, paths, variables, options)
	}
	// A fault that the expression's own text shows is the call's, and not the data's.
	if e, ok := errors.AsType[*weft.Error](err); ok && e.Kind == weft.ErrSyntax && (e.Pos.File == "(expression)" || e.Pos.Line == 0) {
		if strings.HasPrefix(strings.TrimSpace(expression), ".") { // a habit from jq
			e.Hint = "the data is called `it`, as in `it.name`, `it[0]` or `it.map(x => x.name)`"
		}
		return usageError{err}
	}
	return err
}

// variables returns what --arg and --input bind, and the paths of the inputs.
func (q *queryRun) variables(ctx context.Context) (variables map[string]any, paths []string, err error) {
	variables = make(map[string]any)
	bind := func(flag, binding string) (name, rest string, err error) {
		name, rest, ok := strings.Cut(binding, "=")
		if _, taken := variables[name]; taken || name == "it" {
			return "", "", usagef("%s: the variable %s has a value already", flag, name)
		}
		if !ok {
			return "", "", usagef("%s needs a name, = and its value, but was given %q", flag, binding)
		}
		variables[name] = rest
		return name, rest, nil
	}
	for _, binding := range q.texts {
		if _, _, err := bind("--arg", binding); err != nil {
			return nil, nil, err
		}
	}
	for _, binding := range q.inputs {
		name, path, err := bind("--input", binding)
		if err != nil {
			return nil, nil, err
		}
		variables[name], err = q.readData(ctx, path, "", q.flags)
		if err != nil {
			return nil, nil, err
		}
		paths = append(paths, path)
	}
	return variables, paths, nil
}

func (q *queryRun) whole(ctx context.Context, expression string, paths []string, variables map[string]any, options []weft.Option) error {
	var files []weft.File
	for _, path := range paths {
		file, err := q.readData(ctx, path, q.flags.language, q.flags)
		if err != nil {
			return err
		}
		files = append(files, file)
	}
	variables["it"] = files
	if len(files) == 1 && !q.slurp {
		variables["it"] = files[0]
	}
	boundMemory(int64(q.flags.memory), 1)
	paceCollector(runningPace)
	doc, err := weft.Query(ctx, expression, variables, options...)
	if err != nil {
		return err
	}
	if err := q.write(ctx, doc); err != nil || !q.judgeResult {
		return err
	}
	v, err := doc.Get("")
	if holds, isBool := v.Bool(); err == nil && (v.Kind() == weft.Null || isBool && !holds) {
		return errReported
	}
	return err
}

func (q *queryRun) write(ctx context.Context, doc *weft.Document) error {
	if !q.raw && !q.compact {
		return q.writeDocument(ctx, q.result, doc)
	}
	text, err := doc.ExportContext(ctx, "json")
	if err != nil {
		return err
	}
	if q.raw {
		return q.writeResult(q.result.path, appendRaw(nil, text))
	}
	return q.writeResult(q.result.path, append(text, '\n'))
}
