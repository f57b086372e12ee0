package weft

import (
	"context"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
	"example.com/weft/internal/engine/govalue"
)

// Atomically runs fn, which may use the document in any way, and keeps its changes only if it returns nil. After an
// error, such as that of a limit or a cancellation, the document is as it was, and the error is returned as it is. After
// a panic it is too, and the panic goes on. What has left the document, such as output or a host function's work, stays.
//
// It costs in proportion to what changes, and calls of it may nest.
func (d *Document) Atomically(fn func() error) error {
	before, succeeded := d.engine, false
	end := before.Checkpoint()
	defer func() {
		end(succeeded)
		if !succeeded && d.engine != before {
			d.use(before) // fn has reloaded
		}
	}()
	err := fn()
	succeeded = err == nil
	return err
}

// Reload makes the document one that is loaded from another program, with the options that its own [Program.Load] had, and
// carries over the data at the paths in keep. If it fails, the document is as it was.
//
// Kept numbers keep their units, and collections their kinds. An instance becomes one of the new program's type of that
// name. A kept object has the fields that it had, and the functions and constants that the new program gives it; to
// gain a field as well, keep its fields one by one. A path that neither document has is [ErrNotFound].
//
// Each seal that the host made is made again, on the same terms, if the new document has that part.
func (d *Document) Reload(ctx context.Context, program *Program, keep ...string) error {
	if d.engine.Busy() {
		return newError(source.Errorf(source.Runtime, "cannot reload a document while it runs"))
	}
	next, err := program.Load(ctx, d.options...)
	if err != nil {
		return err
	}
	if err := next.engine.CarryFrom(ctx, d.engine, keep); err != nil {
		return newError(err)
	}
	d.use(next.engine)
	d.steps = next.steps + next.engine.Steps
	return nil
}

// use makes d stand for a loaded document, and forgets what it knew of another.
func (d *Document) use(loaded *engine.Document) {
	*d = Document{engine: loaded, importer: govalue.Importer{Heap: &loaded.Machine.Heap}, options: d.options, steps: d.steps}
}
