package weft

import (
	"context"

	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/reformat"
)

// Reformat returns a file's text in the standard style, with its comments, encoding and line ends. It fails if the
// text has syntax errors. A Stof file's edition is chosen as for loading, which may read the files that it imports.
func Reformat(ctx context.Context, file File, options ...Option) ([]byte, error) {
	return examine(ctx, reformat.File, file, options)
}

// Docs returns Markdown that describes a file's fields, types and functions, from their declarations and comments.
// It runs nothing. To describe a loaded document, export it as "docs".
func Docs(ctx context.Context, file File, options ...Option) ([]byte, error) {
	return examine(ctx, engine.Docs, file, options)
}

func examine(ctx context.Context, tool func(context.Context, *engine.Options, engine.Source) ([]byte, error), file File, options []Option) ([]byte, error) {
	settings := configure(defaults(), options)
	if settings.Invalid != nil {
		return nil, newError(settings.Invalid)
	}
	text, err := tool(ctx, settings, sources(settings, []File{file})[0])
	if err != nil {
		return nil, newError(err)
	}
	return text, nil
}

// Console runs pieces of Stof on a document as a person types them. Variables last from one input to the next.
type Console struct{ engine *engine.Console }

// Console returns a new console for the document. Using it is using the document.
func (d *Document) Console() *Console { return &Console{d.engine.NewConsole()} }

// Enter runs an expression, statements, or declarations of fields and functions, and returns the value as text, or ""
// if there is none. The console stays usable after an error, or when the context ends.
func (c *Console) Enter(ctx context.Context, input string) (string, error) {
	shown, err := c.engine.Enter(ctx, input)
	if err != nil {
		return "", newError(err)
	}
	return shown, nil
}

// Unfinished reports whether input is cut short, so that another line should be added to it.
func (c *Console) Unfinished(input string) bool { return c.engine.Unfinished(input) }

// Complete returns the part of a name that input ends in, and the names that could stand there, sorted.
func (c *Console) Complete(input string) (part string, names []string) {
	return c.engine.Complete(input)
}

// Dialect returns "classic", "current" or "ase": the one in which an input is read, unless it has a spelling that only
// the other edition has.
func (c *Console) Dialect() string { return c.engine.Edition.String() }
