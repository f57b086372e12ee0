package main

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"example.com/weft"
)

// options is the same for checking and for running. With no grants, a rule reaches nothing but its arguments and the
// one function that is given here.
func options() []weft.Option {
	return []weft.Option{
		weft.WithEdition(weft.Strict),
		weft.WithLimits(weft.Limits{Steps: 1e6, Memory: 16 << 20}),
		weft.WithSweep(), // for a file whose first line chooses an older edition
		weft.WithAsyncFunc("exchange_rate", exchangeRate),
	}
}

// tenant is one customer's document, which shares nothing with another's.
type tenant struct {
	turn    chan struct{} // holds a token while the rest is in use; unlike a mutex, it can be waited for with a deadline
	doc     *weft.Document
	offered []weft.Function
	figures figures
}

// figures is what a tenant has used.
type figures struct {
	Uploads  int64 `json:"uploads"`
	Calls    int64 `json:"calls"`
	Failures int64 `json:"failures"`
	Steps    int64 `json:"steps"`
	Memory   int64 `json:"memory"`
}

var errNoRules = errors.New("this tenant has no rules")

// use runs work when it is its turn, since a document is for one goroutine at a time.
func (t *tenant) use(ctx context.Context, work func() error) error {
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
		return work()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// deploy puts a program in place of the old one. If it fails, the old one goes on.
func (t *tenant) deploy(ctx context.Context, program *weft.Program) (err error) {
	if t.doc == nil {
		t.doc, err = program.Load(ctx)
	} else if _, missing := t.doc.Get("state"); missing != nil {
		err = t.doc.Reload(ctx, program)
	} else {
		err = t.doc.Reload(ctx, program, "state")
	}
	if err != nil {
		return err
	}
	t.offered = t.doc.Functions()
	t.figures.Uploads++
	t.measure()
	return nil
}

// call calls one of the functions that the rules offer, and undoes its changes if it fails.
func (t *tenant) call(ctx context.Context, function string, args []json.RawMessage) (result []byte, err error) {
	if !slices.ContainsFunc(t.offered, func(f weft.Function) bool { return f.Path == function }) {
		return nil, &weft.Error{Kind: weft.ErrNotFound, Message: "there is no function " + function}
	}
	values := make([]any, len(args))
	for i, arg := range args {
		values[i] = arg
	}
	err = t.doc.Atomically(func() error {
		v, err := t.doc.Call(ctx, function, values...)
		if err != nil {
			return err
		}
		result, err = v.MarshalJSON()
		return err
	})
	t.figures.Calls++
	if err != nil {
		t.figures.Failures++
	}
	t.measure()
	return result, err
}

// measure bills the latest call.
func (t *tenant) measure() {
	stats := t.doc.Stats()
	t.figures.Steps += stats.Steps
	t.figures.Memory = stats.Memory
}
