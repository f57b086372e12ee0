package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"example.com/weft"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// readFile reads a file, or standard input for "-", of no more than limit bytes unless that is zero.
func (a *app) readFile(ctx context.Context, path string, limit int64) (weft.File, error) {
	file, open, size := weft.File{Name: path}, func() (io.ReadCloser, error) { return os.Open(path) }, int64(-1)
	if path == "-" {
		if err := a.claimStdin(); err != nil {
			return file, err
		}
		file.Name = stdinName
		open = func() (io.ReadCloser, error) { return io.NopCloser(a.stdin), nil }
	} else {
		a.watcher.addFile(path)
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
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
		return file, &weft.Error{Kind: weft.ErrLimit, Code: source.MemoryLimit, Message: message}
	}
	file.Data = content.Bytes()
	return file, nil
}

func (a *app) claimStdin() error {
	switch {
	case a.watcher != nil:
		return usagef("--watch cannot read standard input again; name a file")
	case a.readStdin:
		return usagef("standard input can be read only once")
	}
	a.readStdin = true
	return nil
}

// readData reads a file for one of the data commands, in a language that may be empty. Standard input is then JSON.
func (a *app) readData(ctx context.Context, path, language string, flags *documentFlags) (weft.File, error) {
	file, err := a.readFile(ctx, path, int64(flags.memory))
	file.Language = language
	if path == "-" {
		file.Language = cmp.Or(language, "json")
	}
	return file, err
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

// filesUnder replaces each folder among args with the files under it that are wanted.
func (a *app) filesUnder(args []string, wanted func(fs.DirEntry) bool) (paths []string, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		err = fs.WalkDir(os.DirFS(arg), ".", func(path string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			name := entry.Name()
			hidden := path != "." && strings.HasPrefix(name, ".")
			switch {
			case entry.IsDir() && path != "." && (hidden || name == "fixtures" || name == "__stof__" || name == "node_modules"):
				return fs.SkipDir
			case entry.IsDir():
				a.watcher.addFolder(filepath.Join(arg, path), wanted)
			case !hidden && wanted(entry):
				paths = append(paths, filepath.Join(arg, path))
			}
			return nil
		})
		if err != nil {
			return nil, usagef("cannot read the folder %s: %v", arg, err)
		}
	}
	return paths, nil
}

// examine reads a file and gives it to a tool that does not run it.
func (a *app) examine(ctx context.Context, flags *documentFlags, path string,
	tool func(context.Context, weft.File, ...weft.Option) ([]byte, error),
) (file weft.File, result []byte, err error) {
	options, err := a.options(flags, path)
	if err == nil {
		file, err = a.readFile(ctx, path, int64(flags.memory))
	}
	if err == nil {
		result, err = tool(ctx, file, options...)
	}
	return file, result, err
}
