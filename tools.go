package weft

import (
	"context"

	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/check"
	"example.com/weft/internal/engine/reformat"
)

// Reformat returns a file's text in the standard style, with its comments, encoding and line ends. It fails if the
// text has syntax errors. A Stof file's edition is chosen as for loading, which may read the files that it imports.
func Reformat(ctx context.Context, file File, options ...Option) ([]byte, error) {
	return examine(ctx, "Reformat", reformat.File, file, options)
}

// Docs returns Markdown that describes a file's fields, types and functions, from their declarations and comments.
// It runs nothing. To describe a loaded document, export it as "docs".
func Docs(ctx context.Context, file File, options ...Option) ([]byte, error) {
	return examine(ctx, "Docs", engine.Docs, file, options)
}

func examine(ctx context.Context, name string, tool func(context.Context, *settings, engine.Source) ([]byte, error), file File, options []Option) ([]byte, error) {
	o, err := start(options, name, reading|running)
	if err != nil {
		return nil, err
	}
	text, err := tool(ctx, o, sources(o, []File{file})[0])
	if err != nil {
		return nil, newError(err)
	}
	return text, nil
}

// Check returns the faults that the text of a document's files and their imports shows, by file and place, and nothing
// if they are sound. A finding whose Kind is [Warning] would not keep the document from running. Give it the options that the
// files will be compiled with: it then knows the host's functions and what they take.
//
// It has no effects: it calls no host function, prints nothing, and reads only imports. It is under the [Limits].
func Check(ctx context.Context, files []File, options ...Option) []*Error {
	o := configure(defaults(), options, "Check", anyWork)
	if o.Invalid != nil {
		return []*Error{newError(o.Invalid)}
	}
	var findings []*Error
	for _, found := range check.Document(ctx, o, sources(o, files)...) {
		findings = append(findings, convertError(found))
	}
	return findings
}

// Console runs pieces of Stof on a document as a person types them. Variables last from one input to the next.
type Console struct {
	doc    *Document
	of     *engine.Document // what doc stood for when engine was made
	engine *engine.Console
}

// Console returns a new console for the document. Using it is using the document.
func (d *Document) Console() *Console { return &Console{doc: d} }

// current starts afresh once the document has been reloaded.
func (c *Console) current() *engine.Console {
	if c.of != c.doc.engine {
		c.of, c.engine = c.doc.engine, c.doc.engine.NewConsole()
	}
	return c.engine
}

// Enter runs an expression, statements, or declarations of fields and functions, and returns the value as text, or ""
// if there is none. The console stays usable after an error, or when the context ends.
func (c *Console) Enter(ctx context.Context, input string) (string, error) {
	shown, err := c.current().Enter(ctx, input)
	if err != nil {
		return "", newError(err)
	}
	return shown, nil
}

// Unfinished reports whether input is cut short, so that another line should be added to it.
func (c *Console) Unfinished(input string) bool { return c.current().Unfinished(input) }

// Complete returns the part of a name that input ends in, and the names that could stand there, sorted.
func (c *Console) Complete(input string) (part string, names []string) {
	return c.current().Complete(input)
}

// Dialect returns "ase" or the name of an [Edition]: the one in which an input is read, unless it needs another.
func (c *Console) Dialect() string { return c.current().Edition.String() }
