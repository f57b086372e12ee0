package engine

import (
	"path/filepath"
	"sync"

	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
)

// workspace is the part of a program that its documents keep. It lacks the program's data files, so that those can
// be collected. It is safe for concurrent use.
type workspace struct {
	Options *Options
	code    []*vm.Code // of the program's own files

	mutex sync.Mutex
	// imports holds the files that documents have imported, so that each is read and compiled once.
	imports     map[importKey]*unit
	importBytes int64
}

// importKey has the importer's dialect because a Stof file without markers takes that.
type importKey struct {
	path, format string
	importer     edition.ID
}

func (w *workspace) cached(key importKey) *unit {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.imports[key]
}

// remember caches an import, within the memory limit, and returns the unit that every document is to use.
func (w *workspace) remember(key importKey, u *unit) *unit {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if earlier := w.imports[key]; earlier != nil {
		return earlier
	}
	if limit := w.Options.Limits.Memory; limit == 0 || w.importBytes+int64(u.size) <= limit {
		if w.imports == nil {
			w.imports = make(map[importKey]*unit)
		}
		w.imports[key] = u
		w.importBytes += int64(u.size) + 256
	}
	return u
}

// identity is the form in which two paths are compared.
func (w *workspace) identity(path string) string {
	if w.Options.Grants.FS == nil {
		if absolute, err := filepath.Abs(path); err == nil {
			return absolute
		}
	}
	return filepath.Clean(path)
}
