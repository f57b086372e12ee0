// Package imports finds the files that a Stof document is made of, and chooses the edition of each.
//
// Walk is the one walk over imports. It turns an import as written into a file, reads that under the host's grants, skips
// what has been imported already, and refuses cycles. What is done with each file is the caller's: the engine loads it,
// the checker declares its members, and ChooseEdition looks at its markers.
package imports

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
)

// The names of the formats that imports treat specially.
const (
	Stof    = "stof"
	Ase     = "ase"
	Package = "pkg"
)

// Import is an import as a file or a manifest has it.
type Import struct {
	From         string     // the name of the file that has it
	Edition      edition.ID // whose rules it follows
	Format, Path string     // as written; the format may be empty
	// Into tells the targets of imports apart, and must be comparable. A file goes into each only once, unless Again is set.
	Into  any
	Again bool
}

// File is the file that an import means.
type File struct {
	Path, Identity, Format string
	// Data is nil if Walk.Holds has said that it is not needed.
	Data []byte
	// Importer names the edition that the file takes if it has no markers. It is empty if no Stof file imports it.
	Importer string
	// IsManifest is set if it lists the files of a package.
	IsManifest bool
	// Mount is the zipped package that holds it, or nil.
	Mount *Mount
}

// Walk follows imports, one inside another.
type Walk struct {
	Host lang.Host
	// Holds, if it is set, tells whether the caller can do without a file's data.
	Holds func(File) bool

	chain []link // the files being visited, outermost first
	done  map[visit]bool
}

type link struct {
	name, identity string
	mount          *Mount // if the file is a zipped package
	isManifest     bool
}

// visit is an import that has been done.
type visit struct {
	identity, format string
	into             any
}

// Depth returns how many files are being visited.
func (w *Walk) Depth() int { return len(w.chain) }

// Continue makes w, which is for another document, a walk inside the files that outer is visiting.
func (w *Walk) Continue(outer *Walk) { w.chain = slices.Clip(outer.chain) }

// Forget lets every file be imported again.
func (w *Walk) Forget() { w.done = nil }

// Enter starts the visit of a file that the host gave, which lasts until leave is called.
func (w *Walk) Enter(h *value.Heap, name, format string, into any) (leave func()) {
	identity := w.Host.Identity(name)
	w.mark(h, visit{identity, format, into})
	return w.push(link{name: name, identity: identity})
}

func (w *Walk) push(next link) (pop func()) {
	outer := w.chain
	w.chain = append(slices.Clip(outer), next)
	return func() { w.chain = outer }
}

func (w *Walk) mark(h *value.Heap, v visit) {
	if w.done == nil {
		w.done = make(map[visit]bool)
	}
	h.Charge(64)
	w.done[v] = true
}

// Follow finds the file that an import means and, unless that has gone into the same target before, calls use with it.
// It returns the file's path. An import that its edition skips gives an error of the kind source.Warning.
func (w *Walk) Follow(h *value.Heap, i Import, use func(File) error) (path string, err error) {
	paths, format := resolve(w.Host, i)
	if w.Host.Canonical(format) == "" && format != textOrBytes {
		e := UnknownFormat(w.Host, format)
		if i.Edition.Choices().SkipsUnknownFormats {
			e.Kind = source.Warning
			e.Message = "this import is skipped: " + e.Message
		}
		return "", e
	}
	return w.followFirst(h, i, paths, format, use)
}

// followFirst follows the first of paths that is there.
func (w *Walk) followFirst(h *value.Heap, i Import, paths []string, format string, use func(File) error) (string, error) {
	if format == Package {
		paths = packagePlaces(paths, i.Edition)
	}
	var unreadable error
	for _, path := range paths {
		h.Step(100)
		f := w.fileAt(i, path, format)
		key := visit{f.Identity, format, i.Into}
		cycle := w.refuse(f, h.Limits.Nesting)
		done := w.done[key] && !i.Again
		if cycle != nil && (!done || !i.Edition.Choices().ImportsOnce) {
			return path, cycle
		}
		if done {
			return path, nil
		}
		err := w.read(h, &f)
		if err == nil {
			w.mark(h, key)
			return path, w.visit(f, use)
		}
		if f.Format == Package && errors.Is(err, grant.ErrNotFile) {
			continue // it is a folder, whose manifest comes next
		}
		absent := errors.Is(err, fs.ErrNotExist)
		if !absent && source.Flatten(err)[0].Kind != source.Refused {
			return "", err
		}
		// That the file is absent says more than a refusal to look elsewhere, unless the path itself leads outside.
		if unreadable == nil || absent && !errors.Is(unreadable, fs.ErrNotExist) && filepath.IsLocal(paths[0]) {
			unreadable = err
		}
	}
	return "", unreadable
}

func (w *Walk) fileAt(i Import, path, format string) File {
	f := File{Path: path, Identity: w.Host.Identity(path), Format: format, Importer: i.Edition.String()}
	if format == Package && !isArchive(path) {
		f.Format = Stof
		f.IsManifest = true
	}
	inManifest := len(w.chain) > 0 && w.chain[len(w.chain)-1].isManifest
	if format == Package || inManifest || strings.HasPrefix(i.Path, "@") {
		f.Importer = forOthersFiles(i.Edition).String()
	}
	return f
}

// FollowPath is Follow for a language whose imports are plain paths, and in which any cycle is an error.
func (w *Walk) FollowPath(h *value.Heap, path string, use func(File) error) error {
	f := File{Path: path, Identity: w.Host.Identity(path), Format: w.Host.FormatOfFile(path)}
	if f.Format == "" {
		return vm.Failf(NoSuchFormat, "cannot import %s: its extension names no language or format", path)
	}
	if cycle := w.refuse(f, h.Limits.Nesting); cycle != nil {
		return cycle
	}
	if err := w.read(h, &f); err != nil {
		return err
	}
	return w.visit(f, use)
}

func (w *Walk) visit(f File, use func(File) error) error {
	defer w.push(link{name: f.Path, identity: f.Identity, isManifest: f.IsManifest})()
	return use(f)
}

// refuse returns the error for a file that is being visited already, or that lies too deep.
func (w *Walk) refuse(f File, limit int) *source.Error {
	at := slices.IndexFunc(w.chain, func(l link) bool { return l.identity == f.Identity })
	if at >= 0 {
		var names []string
		for _, l := range w.chain[at:] {
			names = append(names, l.name)
		}
		return vm.Failf("ImportCycle", "import cycle: %s imports %s", strings.Join(names, " imports "), f.Path)
	}
	if len(w.chain) >= limit {
		return value.Exceeded(source.NestingLimit, "nesting limit exceeded: imports are nested more than %d deep", limit)
	}
	return nil
}

// read fills in a file's data, from the package that holds it or else from the host.
func (w *Walk) read(h *value.Heap, f *File) (err error) {
	var inside string
	f.Mount, inside = w.mounted(f.Path)
	switch {
	case w.Holds != nil && w.Holds(*f):
		return nil
	case f.Mount != nil:
		f.Data, err = f.Mount.archive.Read(h, inside)
	default:
		f.Data, err = w.Host.ReadImport(h, f.Path)
	}
	if f.Format == textOrBytes {
		f.Format = guessFormat(h, f.Data)
	}
	return err
}
