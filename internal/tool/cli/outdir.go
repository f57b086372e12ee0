package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.com/weft"
	"example.com/weft/internal/core/atomicfile"
	"example.com/weft/internal/engine"
)

// outFile is one file of --out-dir, under a clean name inside the folder.
type outFile struct {
	name string
	data []byte
}

// writeFolder writes each field of an object as a file. After an error, no file has changed.
func writeFolder(ctx context.Context, folder string, v weft.Value, options []weft.Option) error {
	if v.Kind() != weft.Object {
		return fmt.Errorf("--out-dir needs an object with a field for each file, but the value is of the kind %s", v.Kind())
	}
	var files []outFile
	known, taken := engineOptions(options), make(map[string]string)
	for name, content := range v.Fields() {
		clean := filepath.Clean(filepath.FromSlash(name))
		switch other, twice := taken[clean]; {
		case !filepath.IsLocal(name) || clean == "." || strings.HasSuffix(name, "/"):
			return fmt.Errorf("cannot write %q: it is not the name of a file inside %s", name, folder)
		case twice:
			return fmt.Errorf("cannot write %q: %q is the same file", name, other)
		}
		taken[clean] = name
		data, err := fileContent(ctx, known, name, content, options)
		if err != nil {
			return inFile(name, err)
		}
		files = append(files, outFile{clean, data})
	}
	return writeFiles(folder, files)
}

func fileContent(ctx context.Context, known *engine.Options, name string, v weft.Value, options []weft.Option) ([]byte, error) {
	formatName := known.FormatOfFile(name)
	format := known.Formats.Find(formatName)
	isData := format != nil && format.Field == ""
	if text, isText := v.Text(); isText && !isData {
		return []byte(text), nil
	}
	if data, isBytes := v.Bytes(); isBytes && !isData {
		return data, nil
	}
	if formatName == "" {
		return nil, fmt.Errorf("its extension names no format, so the value must be a string, but it is of the kind %s", v.Kind())
	}
	return weft.Marshal(ctx, v, formatName, options...)
}

// inFile says which file an error is about.
func inFile(name string, err error) error {
	if e, ok := errors.AsType[*weft.Error](err); ok {
		named := *e
		named.Message = "cannot write " + name + ": " + e.Message
		return &named
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

func writeFiles(folder string, files []outFile) error {
	made := atomicfile.Batch{Folder: atomicfile.System()}
	defer made.Discard()
	if err := made.MakeFolders(folder); err != nil {
		return inFile(folder, atomicfile.Reason(err))
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return inFile(folder, atomicfile.Reason(err))
	}
	defer root.Close() //nolint:errcheck // each file is closed by itself
	batch := atomicfile.Batch{Folder: root}
	defer batch.Discard()
	// All folders come first, so that a name which is wanted for both a file and a folder fails before any rename.
	for _, file := range files {
		if err := batch.MakeFolders(filepath.Dir(file.name)); err != nil {
			return inFile(filepath.Join(folder, file.name), atomicfile.Reason(err))
		}
	}
	for _, file := range files {
		if err := batch.AddBytes(file.name, file.data); err != nil {
			return inFile(filepath.Join(folder, file.name), atomicfile.Reason(err))
		}
	}
	if err := batch.Commit(); err != nil {
		return inFile(folder, atomicfile.Reason(err))
	}
	return made.Commit()
}
