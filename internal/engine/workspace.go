package engine

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/unparse"
)

// workspace is the part of a program that its documents keep, and the lang.Host of its front ends. It lacks the
// program's data files, so that those can be collected. It is safe for concurrent use.
type workspace struct {
	*Options
	sources []Source   // the program's own files that are in a language
	code    []*vm.Code // of those files

	mutex sync.Mutex
	// imports holds the files that documents have imported, so that each is read and compiled once.
	imports     map[importKey]*prepared
	importBytes int64
}

// importKey has the importer's edition because a Stof file without markers takes that.
type importKey struct {
	identity, format string
	importer         string
	mount            *imports.Mount
}

func keyOf(f imports.File) importKey {
	key := importKey{identity: f.Identity, format: f.Format, mount: f.Mount}
	if f.Format == Stof {
		key.importer = f.Importer
	}
	return key
}

func (w *workspace) cached(key importKey) *prepared {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.imports[key]
}

// remember caches an import, within the memory limit, and returns the one that every document is to use.
func (w *workspace) remember(key importKey, file *prepared) *prepared {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if earlier := w.imports[key]; earlier != nil {
		return earlier
	}
	if limit := w.Limits.Memory; limit == 0 || w.importBytes+int64(file.size) <= limit {
		if w.imports == nil {
			w.imports = make(map[importKey]*prepared)
		}
		w.imports[key] = file
		w.importBytes += int64(file.size) + 256
	}
	return file
}

// allCode returns the code of the program's files and of the imports that it keeps, in the order of their names.
func (w *workspace) allCode() []*vm.Code {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var imported []*vm.Code
	for _, file := range w.imports {
		if file.module != nil {
			imported = append(imported, file.module.Code)
		}
	}
	slices.SortFunc(imported, func(a, b *vm.Code) int { return strings.Compare(a.At.File.Name, b.At.File.Name) })
	return append(imported, w.code...)
}

// Identity implements lang.Host.
func (w *workspace) Identity(path string) string {
	if w.Grants.FS == nil {
		if absolute, err := filepath.Abs(path); err == nil {
			return absolute
		}
	}
	return filepath.Clean(path)
}

// IsLanguage implements lang.Host.
func (*workspace) IsLanguage(name string) bool { return IsLanguage(name) }

// DataFormat implements lang.Host.
func (w *workspace) DataFormat(name string) *format.Format {
	if w.Codec(name) != nil {
		return nil
	}
	return w.Formats.Find(name)
}

// IsInline implements lang.Host.
func (*workspace) IsInline(formatName, path string) bool {
	return strings.HasPrefix(path, unparse.DataPrefix) && snapshot.IsName(formatName)
}

// ReadImport implements lang.Host.
func (w *workspace) ReadImport(h *value.Heap, path string) ([]byte, error) {
	return w.Grants.ReadImport(h, path)
}

// Entries implements lang.Host.
func (w *workspace) Entries(language string) (files []*source.File) {
	for _, s := range w.sources {
		if s.Format != language {
			continue
		}
		if file, err := source.Read(s.Name, s.Data, func(*source.Error) {}); err == nil {
			files = append(files, file)
		}
	}
	return files
}

// Compiles implements lang.Host.
func (w *workspace) Compiles(h *value.Heap, name, language string, data []byte) error {
	_, err := newCompiler(w).entry(h, Source{Name: name, Data: data, Format: language})
	return err
}
