package engine

import (
	"context"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
)

// Examine runs a tool that only reads a file, such as a formatter or a checker, under the limits.
func Examine(ctx context.Context, options *Options, file *source.File, tool func(c *lang.Context) error) (err error) {
	defer shield(&err)
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	h.Step(len(file.Text) / 4)
	c := newCompiler(&workspace{Options: options})
	defer c.walk.Enter(h, file.Name, "", nil)()
	return tool(c.context(h, file))
}
