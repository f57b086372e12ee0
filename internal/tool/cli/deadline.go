package cli

import (
	"context"
	"io"
	"sync/atomic"
	"time"
)

// deadline is the time at which --timeout ends the command, if it is set.
type deadline struct{ at atomic.Pointer[time.Time] }

func (d *deadline) set(at time.Time) { d.at.Store(&at) }

func (d *deadline) clear() { d.at.Store(nil) }

// impatientWriter gives up a write that is still blocked after the deadline, as one to a full pipe can be for ever. It
// then refuses all further writes, since the abandoned one may yet go through.
type impatientWriter struct {
	to        io.Writer
	deadline  *deadline
	abandoned bool
}

// writeGrace is how long a write may take once the deadline has passed, so that the last results still get out.
const writeGrace = 200 * time.Millisecond

func (w *impatientWriter) Write(p []byte) (int, error) {
	at := w.deadline.at.Load()
	switch {
	case w.abandoned:
		return 0, context.DeadlineExceeded
	case at == nil:
		return w.to.Write(p)
	}
	ctx, cancel := context.WithTimeout(context.Background(), max(time.Until(*at), 0)+writeGrace)
	defer cancel()
	err := unlessEnded(ctx, func() error {
		_, err := w.to.Write(p)
		return err
	})
	if err != nil {
		w.abandoned = ctx.Err() != nil
		return 0, err
	}
	return len(p), nil
}
