package weft

import (
	"cmp"
	"context"
	"io"
	"runtime"

	"example.com/weft/internal/engine/stream"
)

// Stream is the input and output of [Document.Stream]. Its callbacks, and those of the document's options for
// output, warnings and logs, run one at a time and in input order.
type Stream struct {
	In      io.Reader // one JSON value on each line; blank lines are skipped
	Out     io.Writer
	Name    string // of the input, for errors
	Workers int    // how many lines are worked on at once; zero is one for each core
	// BadLine, if it is set, is given the error of each line that fails, and the stream goes on.
	BadLine func(line int, err *Error)
	// Progress, if it is set, is told now and then how many lines are done.
	Progress func(lines int)
}

// Stream calls a function on each line of an input of any size, and writes each result that is not null as a line of
// JSON, in input order. Each line sees the document as it is now, and has the limits to itself; the document is not
// changed. Host functions are called from several goroutines.
//
// After an error, the results of all earlier lines have been written. A read of the input that is blocked at that
// moment is left to end by itself.
func (d *Document) Stream(ctx context.Context, function string, s Stream) error {
	return d.stream(ctx, function, nil, s)
}

// stream passes the values of some fields after each line.
func (d *Document) stream(ctx context.Context, function string, fields []string, s Stream) error {
	job := stream.Job{
		Document: d.engine, Function: function, Arguments: fields, Name: cmp.Or(s.Name, "(input)"), In: s.In, Out: s.Out,
		Workers: cmp.Or(max(s.Workers, 0), runtime.GOMAXPROCS(0)), Progress: s.Progress,
	}
	if s.BadLine != nil {
		job.BadLine = func(line int, err error) { s.BadLine(line, newError(err)) }
	}
	if err := job.Run(ctx); err != nil {
		return newError(err)
	}
	return nil
}
