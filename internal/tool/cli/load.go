package cli

import (
	"context"

	"example.com/weft"
)

// stdinName stands for standard input in messages.
const stdinName = "<stdin>"

// load reads files into one document, as the flags say. It also returns the options that it used.
func (a *app) load(ctx context.Context, flags *documentFlags, paths []string, more ...weft.Option) (*weft.Document, []weft.Option, error) {
	options, err := a.options(flags, paths...)
	if err != nil {
		return nil, nil, err
	}
	options = append(options, more...)
	boundMemory(int64(flags.memory), 1)
	// Nearly all that a load allocates stays live, so collecting meanwhile is wasted.
	paceCollector(loadingPace)
	defer paceCollector(runningPace)
	files, err := a.readFiles(ctx, paths, int64(flags.memory))
	if err != nil {
		return nil, nil, err
	}
	program, err := weft.CompileFiles(ctx, files, options...)
	if err != nil {
		return nil, nil, err
	}
	doc, err := program.Load(ctx)
	return doc, options, err
}
