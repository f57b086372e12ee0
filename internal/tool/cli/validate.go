package cli

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/ext/schema"
)

func (a *app) validateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate FILE... --schema SCHEMA",
		Short: "Check data against a JSON Schema or a strict type",
		Long: `Checks each file, and each document of a YAML stream, on all cores. It prints
nothing if all is well, and otherwise every fault at its place in the data. The
schema is a JSON Schema (draft 4 to 2020-12, in JSON or YAML), or FILE#Type for
a type of strict Stof.`,
		Example: `  weft validate compose.yaml --schema compose-spec.json
  weft validate services/*.yaml --schema 'rules.stof#Service' --json
  weft validate values.yaml --values production.yaml --schema values.schema.json`,
		Args: needs(true, "a file, or - for standard input"),
	}
	name := cmd.Flags().String("schema", "", "the `schema`: a file of JSON Schema, or FILE#Type")
	formats := cmd.Flags().Bool("formats", false, "assert the keyword format, which is otherwise only a note")
	asJSON := cmd.Flags().Bool("json", false, "write the findings to standard output as a JSON array")
	_ = cmd.MarkFlagRequired("schema") // it exists
	flags := addDocumentFlags(cmd)
	addInferFlag(cmd, flags)
	addWatchFlag(cmd, flags)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, paths []string) error {
		check, err := a.compileSchema(ctx, flags, *name, *formats)
		if err != nil {
			return schemaFault(ctx, err)
		}
		found, err := a.validate(ctx, flags, check, paths)
		if err != nil {
			return err
		}
		return a.showFindings(found, *asJSON)
	})
	return cmd
}

// splitSchemaName reads FILE#Type, unless a file has that whole name.
func splitSchemaName(name string) (path, typeName string) {
	at := strings.LastIndexByte(name, '#')
	if _, err := os.Stat(name); err == nil || at < 0 {
		return name, ""
	}
	return name[:at], name[at+1:]
}

// validator checks one file against a schema. It is safe for concurrent use.
type validator func(context.Context, weft.File, ...weft.Option) error

// schemaFault makes a fault in the schema one of the call, since the status 1 would blame the data.
func schemaFault(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return err
	}
	return usageError{err}
}

// readSchema reads the file that holds a schema or a type, with the options for it.
func (a *app) readSchema(ctx context.Context, flags *documentFlags, path string) (weft.File, []weft.Option, error) {
	options, err := a.options(flags, path)
	if err != nil {
		return weft.File{}, nil, err
	}
	file, err := a.readFile(ctx, path, int64(flags.memory))
	return file, append(options, weft.WithLanguage("")), err // --lang is for the data
}

// compileSchema compiles a JSON Schema or FILE#Type.
func (a *app) compileSchema(ctx context.Context, flags *documentFlags, name string, assertFormats bool) (validator, error) {
	path, typeName := splitSchemaName(name)
	file, options, err := a.readSchema(ctx, flags, path)
	switch {
	case err != nil:
		return nil, err
	case typeName != "":
		return compileType(ctx, file, typeName, options)
	case strings.EqualFold(filepath.Ext(path), ".stof"):
		return nil, errors.New("name the type to check against, as in " + path + "#Service")
	}
	compiled, err := schema.Compile(ctx, file, options...)
	if err != nil {
		return nil, err
	}
	if assertFormats {
		compiled = compiled.WithFormats()
	}
	return compiled.Validate, nil
}

// compileType gives each file a document of its own, so that a rule cannot carry anything from one to the next.
func compileType(ctx context.Context, file weft.File, typeName string, options []weft.Option) (validator, error) {
	program, err := weft.CompileFiles(ctx, []weft.File{file}, options...)
	if err != nil {
		return nil, err
	}
	check := func(ctx context.Context, data weft.File, options ...weft.Option) error {
		rules, err := program.Load(ctx)
		if err != nil {
			return err
		}
		return rules.Validate(ctx, typeName, data, options...)
	}
	// A stream without documents finds out whether the rules load and have the type.
	return check, check(ctx, weft.File{Name: "empty.yaml"})
}

// validate checks files on all cores, and returns their warnings and faults in order.
func (a *app) validate(ctx context.Context, flags *documentFlags, check validator, paths []string) ([]*weft.Error, error) {
	options, err := a.documentOptions(ctx, flags, paths...)
	if err != nil {
		return nil, err
	}
	workers := runtime.GOMAXPROCS(0)
	boundMemory(int64(flags.memory), workers)
	paceCollector(runningPace)
	found, turns := make([][]*weft.Error, len(paths)), make(chan struct{}, workers)
	var running sync.WaitGroup
	defer running.Wait()
	for i, path := range paths {
		turns <- struct{}{}
		file, err := a.readData(ctx, path, flags.language, flags)
		if err != nil {
			return nil, err
		}
		running.Go(func() {
			found[i] = findFaults(ctx, check, file, options)
			<-turns
		})
	}
	running.Wait()
	return slices.Concat(found...), ctx.Err()
}

func findFaults(ctx context.Context, check validator, file weft.File, options []weft.Option) (found []*weft.Error) {
	collect := weft.WithWarnings(func(warning *weft.Error) { found = append(found, warning) })
	err := check(ctx, file, append(slices.Clip(options), collect)...)
	if e, ok := errors.AsType[*weft.Error](err); ok {
		first := *e
		first.More = nil
		if first.Pos.Line == 0 {
			first.Message = file.Name + ": " + first.Message
		}
		found = append(append(found, &first), e.More...)
	}
	return found
}

func (a *app) schemaCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schema FILE TYPE",
		Short: "Print a strict type as JSON Schema",
		Long: `Prints a type of strict Stof as JSON Schema 2020-12, with its doc comments as
descriptions. A rule that a schema cannot express gets a warning.`,
		Example: `  weft schema rules.stof Service -O service.schema.json`,
		Args:    needs(false, "a file", "the name of a type"),
	}
	result, flags := addResultFlags(cmd), addGrantFlags(cmd)
	cmd.RunE = a.bounded(flags, func(ctx context.Context, args []string) error {
		if err := result.settle(); err != nil {
			return err
		}
		doc, options, err := a.load(ctx, flags, args[:1])
		if err != nil {
			return err
		}
		described, err := doc.Schema(ctx, args[1])
		if errors.Is(err, weft.ErrNotFound) {
			return usageError{err}
		}
		if err != nil {
			return err
		}
		return a.writeValue(ctx, result, described, options)
	})
	return cmd
}
