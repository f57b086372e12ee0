//go:build js && wasm

package main

import (
	"context"
	"errors"
	"syscall/js"
)

// waiterKey is the key under which the context of an awaited call has the JavaScript function that waits for promises.
type waiterKey struct{}

// callAwaited makes a call during which host functions may wait, and gives its reply to done.
func (d *document) callAwaited(function string, args, waiter, done js.Value) {
	done.Invoke(d.host.answer(func(r request) (reply, error) {
		r.ctx = context.WithValue(r.ctx, waiterKey{}, waiter)
		return d.call(r, function, args)
	}))
}

// await blocks until a promise, which never rejects, has its value.
func await(ctx context.Context, promise js.Value) (js.Value, error) {
	waiter, isAwaited := ctx.Value(waiterKey{}).(js.Value)
	if !isAwaited {
		return js.Undefined(), errors.New("outside callAsync, a host function must return its result at once, and not a promise")
	}
	settled := make(chan js.Value, 1)
	var settle js.Func
	settle = js.FuncOf(func(_ js.Value, args []js.Value) any {
		settle.Release()
		settled <- args[0]
		return true
	})
	waiter.Invoke(promise, settle)
	select {
	case outcome := <-settled:
		return outcome, nil
	case <-ctx.Done():
		return js.Undefined(), ctx.Err()
	}
}

// checkpoint is a goroutine that waits inside Document.Atomically, while JavaScript goes on using the document.
type checkpoint struct {
	verdict chan error // nil keeps the changes
	ended   chan error
}

var errUndone = errors.New("undone")

func (d *document) beginCheckpoint() {
	c, begun := checkpoint{verdict: make(chan error, 1), ended: make(chan error, 1)}, make(chan struct{})
	go func() {
		c.ended <- d.Atomically(func() error {
			close(begun)
			return <-c.verdict
		})
	}()
	<-begun
	d.checkpoints = append(d.checkpoints, c)
}

func (d *document) endCheckpoint(keep bool) error {
	last := len(d.checkpoints) - 1
	c := d.checkpoints[last]
	d.checkpoints = d.checkpoints[:last]
	if keep {
		c.verdict <- nil
	} else {
		c.verdict <- errUndone
	}
	if err := <-c.ended; !errors.Is(err, errUndone) {
		return err
	}
	return nil
}

// abandonCheckpoints lets the goroutines of a freed document end.
func (d *document) abandonCheckpoints() {
	for len(d.checkpoints) > 0 {
		_ = d.endCheckpoint(true) // nobody can see the document any more
	}
}
