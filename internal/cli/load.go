package cli

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime/debug"

	"example.com/weft"
	"example.com/weft/internal/value"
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
	files := make([]weft.File, len(paths))
	for i, path := range paths {
		if files[i], err = a.readFile(ctx, path, int64(flags.memory)); err != nil {
			return nil, nil, err
		}
	}
	program, err := weft.CompileFiles(ctx, files, options...)
	if err != nil {
		return nil, nil, err
	}
	doc, err := program.Load(ctx)
	return doc, options, err
}

// How far the heap may grow between collections, in percent.
const loadingPace, runningPace = 1600, 200

func paceCollector(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// boundMemory makes the collector keep the process near the limit of its documents.
func boundMemory(limit int64, documents int) {
	const runtimeRoom = 48 << 20
	if bound := float64(limit)*1.25*float64(documents) + runtimeRoom; limit > 0 && bound < math.MaxInt64 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(bound))
	}
}

// readFile reads a file, or standard input for "-", of no more than limit bytes unless that is zero.
func (a *app) readFile(ctx context.Context, path string, limit int64) (weft.File, error) {
	file, open, size := weft.File{Name: path}, func() (io.ReadCloser, error) { return os.Open(path) }, int64(-1)
	if path == "-" {
		if a.readStdin {
			return file, usagef("standard input can be read only once")
		}
		a.readStdin, file.Name, open = true, stdinName, func() (io.ReadCloser, error) { return io.NopCloser(a.stdin), nil }
	} else if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	if limit == 0 {
		limit = math.MaxInt64 - 1
	}
	var content bytes.Buffer
	read := func() error {
		from, err := open()
		if err != nil {
			return err
		}
		defer from.Close() //nolint:errcheck // read only
		content.Grow(int(max(size, 0)) + bytes.MinRead)
		size, err = content.ReadFrom(io.LimitReader(from, limit+1))
		return err
	}
	var err error
	if size < 0 {
		err = unlessEnded(ctx, read) // a pipe may block for ever
	} else if size <= limit {
		err = read()
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return file, usagef("cannot read %s: %v", file.Name, pathError.Err)
	} else if err != nil {
		return file, err
	}
	if size > limit {
		message := "memory limit exceeded: " + file.Name + " is larger than " + value.ByteSize(limit)
		return file, &weft.Error{Kind: weft.ErrLimit, Code: value.MemoryLimit, Message: message}
	}
	file.Data = content.Bytes()
	return file, nil
}

// unlessEnded waits for work, and abandons it if the context ends first.
func unlessEnded(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
