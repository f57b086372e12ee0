// Command weft evaluates, runs and tests documents that carry their own logic.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"example.com/weft/internal/engine"
	"example.com/weft/internal/source"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

func main() {
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprint(os.Stderr, source.Render(err, false))
		os.Exit(1)
	}
}

func run(command string, args []string) error {
	ctx, options, flags := context.Background(), engine.NewOptions(), flag.NewFlagSet("weft", flag.ExitOnError)
	output, language := flags.String("o", "json", "output format"), flags.String("lang", "", "language or format")
	flags.Int64Var(&options.Limits.Steps, "max-steps", 0, "step limit")
	options.Limits.Memory, options.Stdout, options.Stderr, options.Testing = 2<<30, os.Stdout, os.Stderr, command == "test"
	options.Warn = func(e *source.Error) { fmt.Fprint(os.Stderr, source.Render(e, false)) }
	options.Grants.Import, options.Grants.Flags = []string{"."}, true
	var sources []engine.Source
	for _ = flags.Parse(args); flags.NArg() > 0; _ = flags.Parse(flags.Args()[1:]) {
		data, err := os.ReadFile(flags.Arg(0))
		if err != nil {
			return err
		}
		sources = append(sources, engine.Source{Name: flags.Arg(0), Data: data, Format: *language})
		options.Grants.Import = append(options.Grants.Import, filepath.Dir(flags.Arg(0)))
	}
	program, err := engine.Compile(ctx, options, sources...)
	if err != nil {
		return err
	}
	doc, err := program.Load(ctx, options)
	if err != nil {
		return err
	}
	switch command {
	case "run":
		_, err = doc.Run(ctx, "main")
		return err
	case "test":
		var tests []engine.Marked
		err, failed := doc.Do(ctx, func(m *vm.Machine) error { tests = doc.Marked(m, "test"); return nil }), 0
		for _, test := range tests {
			if outcome := doc.Test(ctx, test); outcome.Err != nil {
				failed++
				fmt.Printf("FAIL %s\n%s", test.Path, source.Render(outcome.Err, false))
			}
		}
		if fmt.Printf("%d passed, %d failed\n", len(tests)-failed, failed); failed > 0 {
			os.Exit(1)
		}
		return err
	}
	return doc.Do(ctx, func(m *vm.Machine) error {
		out := &value.Buffer{Heap: &m.Heap}
		if err := doc.Write(m, out, *output, value.Void(), engine.Layout{Indent: true}); err != nil {
			return err
		}
		_, err := os.Stdout.Write(out.Data)
		return err
	})
}
