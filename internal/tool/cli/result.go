package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"example.com/weft"
	"example.com/weft/internal/core/atomicfile"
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
	known := engineOptions(extensions())
	switch {
	case known.IsHTML(f.format): // it is only written, so it is in no list of formats
	case f.format != "":
		return checkFormat("-o", f.format)
	case f.path == "" || f.path == "-":
		f.format = "json"
	case strings.EqualFold(filepath.Ext(f.path), ".html"):
		f.format = "html"
	default:
		f.format = known.FormatOfFile(f.path)
		if f.format == "" {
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

// writeStream is writeResult for a result that is made piece by piece.
func (a *app) writeStream(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(a.stdout)
	}
	var fault error // of the result, and not of the file
	err := replaceFile(path, func(file io.Writer) error {
		fault = write(file)
		return fault
	})
	return cmp.Or(fault, err)
}

// writeAtomically replaces a file whole or not at all. It keeps the file's permissions, and follows a link to it.
func writeAtomically(path string, data []byte) error {
	return replaceFile(path, func(file io.Writer) error {
		_, err := file.Write(data)
		return err
	})
}

// writeInPlace is writeAtomically for a file that the command has read, which it leaves alone if that is read-only.
func writeInPlace(path string, data []byte) error {
	if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o222 == 0 {
		return fmt.Errorf("cannot write %s: it is read-only", path)
	}
	return writeAtomically(path, data)
}

func replaceFile(path string, write func(io.Writer) error) (err error) {
	defer func() {
		if err != nil {
			err = inFile(path, atomicfile.Reason(err))
		}
	}()
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0) // a pipe or a device cannot be replaced
		if err != nil {
			return err
		}
		return errors.Join(write(file), file.Close())
	}
	batch := atomicfile.Batch{Folder: atomicfile.System()}
	defer batch.Discard()
	if err := batch.Add(path, write); err != nil {
		return err
	}
	return batch.Commit()
}
