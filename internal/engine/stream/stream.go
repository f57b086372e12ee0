// Package stream calls a document's function on each line of an input, on several goroutines.
//
// Each worker takes a batch of lines, and has a copy of the document, which it replaces after a line that changed
// it. A worker waits for its batch's turn before it does anything that the host can see, so results, prints and
// errors all come in input order, and the host's callbacks never run at once.
package stream

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine"
)

// Job is one pass over an input.
type Job struct {
	Document *engine.Document
	Function string
	// Arguments names the fields of the main root whose values follow the line in each call.
	Arguments []string
	Name      string // of the input
	In        io.Reader
	Out       io.Writer
	Workers   int
	// BadLine, if it is set, gets the errors of lines, which otherwise end the job.
	BadLine  func(line int, err error)
	Progress func(lines int)
}

// Run returns when the input has ended, or at the first error that ends the job.
func (job *Job) Run(ctx context.Context) error {
	err := job.Document.Do(ctx, func(m *vm.Machine) error {
		_, _, err := (&engine.CallTarget{Name: job.Function}).Find(m, job.Document)
		return err
	})
	if err != nil {
		return err
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	batches, start := make(chan batch, job.Workers), make(chan struct{})
	close(start)
	go (&splitter{batches: batches, longest: job.Document.Options().Limits.Memory, turn: start}).split(running, job.In)
	var workers sync.WaitGroup
	var first sync.Once
	for range job.Workers {
		workers.Go(func() {
			if failure := newWorker(running, job).work(batches); failure != nil {
				first.Do(func() { err = failure })
				stop()
			}
		})
	}
	workers.Wait()
	return err
}

// worker is the state of one goroutine.
type worker struct {
	*Job
	ctx         context.Context
	options     engine.Options
	conventions *format.Conventions

	replica   *engine.Replica
	doc       *engine.Document
	entry     engine.CallTarget
	arguments []value.Value

	batch   batch
	line    int
	text    string
	results []byte // of the batch, not yet written
	result  value.Buffer
}

func newWorker(ctx context.Context, job *Job) *worker {
	host := job.Document.Options()
	w := &worker{Job: job, ctx: ctx, options: *host, conventions: format.Host()}
	w.replica, w.entry.Name = job.Document.Replica(&w.options), job.Function
	if host.Stdout != nil {
		w.options.Stdout = inTurn{w, host.Stdout}
	}
	if host.Stderr != nil {
		w.options.Stderr = inTurn{w, host.Stderr}
	}
	if host.Log != nil {
		w.options.Log = func(level, message string) {
			if w.flush() == nil {
				host.Log(level, message)
			}
		}
	}
	if host.Warn != nil {
		w.options.Warn = func(e *source.Error) {
			if w.flush() == nil {
				host.Warn(w.blame(e))
			}
		}
	}
	w.conventions.SpellNonFinite = job.Document.Dialect().SpellsInfinity
	w.conventions.Text, w.conventions.Warn = job.Document.Dialect().Text, w.options.Warn
	return w
}

// inTurn passes on what a document prints, after the results before it.
type inTurn struct {
	worker *worker
	to     io.Writer
}

func (t inTurn) Write(p []byte) (int, error) {
	if err := t.worker.flush(); err != nil {
		return 0, err
	}
	return t.to.Write(p)
}

// flush waits for the batch's turn, and writes the results so far.
func (w *worker) flush() error {
	select {
	case <-w.batch.turn:
	case <-w.ctx.Done():
		return value.Interrupted(w.ctx.Err())
	}
	if len(w.results) > 0 {
		if _, err := w.Out.Write(w.results); err != nil {
			return fmt.Errorf("cannot write the output: %w", err)
		}
		w.results = w.results[:0]
	}
	return nil
}

func (w *worker) work(batches <-chan batch) error {
	for open := true; ; {
		select {
		case w.batch, open = <-batches:
		case <-w.ctx.Done():
		}
		if err := w.ctx.Err(); err != nil {
			return value.Interrupted(err)
		} else if !open {
			return nil
		}
		if err := w.lines(); err != nil {
			return err
		}
		if err := w.flush(); err != nil {
			return err
		}
		if w.batch.err != nil {
			return fmt.Errorf("cannot read %s: %w", w.Name, w.batch.err)
		}
		if w.Progress != nil {
			w.Progress(w.line)
		}
		close(w.batch.done)
	}
}

// mostHeld is how many bytes of results a worker collects before it waits to write them.
const mostHeld = 1 << 20

func (w *worker) lines() error {
	w.line, w.text = w.batch.first, ""
	if w.batch.tooLong {
		return w.fail(value.Exceeded(source.MemoryLimit, "memory limit exceeded: the line is longer than %s", value.ByteSize(w.options.Limits.Memory)))
	}
	w.line--
	for line := range strings.Lines(value.StringView(w.batch.text)) {
		w.line++
		// Files that were joined may each have begun with a byte-order mark.
		w.text = strings.TrimRight(strings.TrimPrefix(line, "\uFEFF"), " \t\r\n")
		if w.text == "" {
			continue
		}
		err := w.reset()
		if err == nil {
			err = w.doc.Do(w.ctx, w.call)
		}
		if err != nil {
			err = w.fail(err)
		} else {
			err = w.keepResult()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// reset makes the worker's document what the host's is.
func (w *worker) reset() error {
	if w.entry.Quiet {
		return nil
	}
	doc, err := w.replica.Reset(w.ctx)
	if err == nil && doc != w.doc {
		w.doc, w.result.Heap = doc, &doc.Machine.Heap
	}
	return err
}

func (w *worker) call(m *vm.Machine) error {
	w.result.Data = w.result.Data[:0]
	v, err := format.ParseJSON(&m.Heap, w.Name, w.text)
	if err != nil {
		e := source.Flatten(err)[0]
		if e.At.File != nil {
			e.At.File = source.NewExcerpt(w.Name, e.At.File.Text, w.line, 1)
		}
		return e
	}
	w.arguments = append(w.arguments[:0], v)
	for _, name := range w.Arguments {
		argument, _ := m.Main().Get(name)
		w.arguments = append(w.arguments, argument)
	}
	v, err = w.entry.Call(m, w.doc, w.arguments)
	if err != nil || m.Content(v).IsEmpty() {
		return err
	}
	if err = format.AppendJSON(&w.result, v, w.conventions); err == nil {
		w.result.AddByte('\n')
	}
	return err
}

// fail reports the error of a line, and returns it if it ends the job.
func (w *worker) fail(err error) error {
	if failure := w.flush(); failure != nil {
		return failure
	}
	e := source.Flatten(err)[0]
	if w.BadLine == nil || e.Kind == source.Canceled {
		return w.blame(e)
	}
	w.BadLine(w.line, w.blame(e))
	return nil
}

// blame makes e show the line that it arose on.
func (w *worker) blame(e *source.Error) *source.Error {
	file := source.NewExcerpt(w.Name, strings.Clone(strings.ToValidUTF8(source.Clip(w.text, 200), "\uFFFD")), w.line, 1)
	switch at := file.At(source.Span{}); {
	case e.At.File == nil:
		e.At = at
	case e.At.File.Name != w.Name:
		return e.WithNote(at, "on line %d of the input", w.line)
	}
	return e
}

// keepResult adds the line's result to those that wait for the batch's turn, and writes them if they are many.
func (w *worker) keepResult() error {
	w.results = append(w.results, w.result.Data...)
	if len(w.results) > mostHeld {
		return w.flush()
	}
	return nil
}
