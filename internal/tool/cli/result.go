package cli

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"example.com/weft"
)

// resultFlags says how and where a command's result is written.
type resultFlags struct {
	format, path string
	rawCSV       bool
}

func addResultFlags(cmd *cobra.Command) *resultFlags {
	f, flags := new(resultFlags), cmd.Flags()
	flags.StringVarP(&f.format, "output", "o", "", "the result's `format`: json, yaml, toml, xml, csv, stof, … (default: json)")
	flags.StringVarP(&f.path, "output-file", "O", "", "write the result to a `file`, atomically, in the format of its extension")
	flags.BoolVar(&f.rawCSV, "raw-csv", false, "write CSV cells as they are, even those that a spreadsheet would run")
	complete(cmd, "output", formatNames)
	return f
}

// settle decides the format, before any work is done.
func (f *resultFlags) settle() error {
	switch {
	case f.format != "":
		return checkFormat("-o", f.format)
	case f.path == "" || f.path == "-":
		f.format = "json"
	default:
		if f.format = engineOptions(extensions()).FormatOfFile(f.path); f.format == "" {
			return usagef("the extension of %s names no format; give one with -o", f.path)
		}
	}
	return nil
}

func (f *resultFlags) layout() []weft.Option {
	if f.rawCSV {
		return []weft.Option{weft.WithIndent(), weft.WithRawCSV()}
	}
	return []weft.Option{weft.WithIndent()}
}

func (a *app) writeDocument(ctx context.Context, f *resultFlags, doc *weft.Document) error {
	data, err := doc.ExportContext(ctx, f.format, f.layout()...)
	if err != nil {
		return err
	}
	return a.writeResult(f.path, data)
}

func (a *app) writeValue(ctx context.Context, f *resultFlags, v weft.Value, options []weft.Option) error {
	data, err := weft.Marshal(ctx, v, f.format, append(f.layout(), options...)...)
	if err != nil {
		return err
	}
	return a.writeResult(f.path, data)
}

// writeResult writes data to a file, or to standard output if path is empty or "-".
func (a *app) writeResult(path string, data []byte) error {
	if path != "" && path != "-" {
		return writeAtomically(path, data)
	}
	if a.stdout.terminal && !utf8.Valid(data) {
		return usagef("the result is binary; write it to a file with -O, or redirect it")
	}
	if a.stdout.terminal && len(data) > 0 && data[len(data)-1] != '\n' {
		data = append(data, '\n') // so that the prompt starts a line
	}
	if _, err := a.stdout.Write(data); err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}

// writeAtomically replaces a file whole or not at all. It keeps the file's permissions, and follows a link to it.
func writeAtomically(path string, data []byte) error {
	err := replaceFile(path, data)
	if err == nil {
		return nil
	}
	if reason := errors.Unwrap(err); reason != nil {
		err = reason // without the name of the temporary file
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func replaceFile(path string, data []byte) error {
	old, err := os.Stat(path)
	mode := fs.FileMode(0o666)
	if err == nil {
		if mode = old.Mode().Perm(); !old.Mode().IsRegular() {
			return os.WriteFile(path, data, mode) // a pipe or a device cannot be replaced
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".weft-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil && old != nil {
		err = file.Chmod(mode)
	}
	if err == nil {
		err = file.Sync()
	}
	if closed := file.Close(); err == nil {
		err = closed
	}
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to show
	}
	return err
}
