package engine

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/unparse"
)

// Resolve gives the places where an import may be, in order, and its canonical format. An unknown format comes back
// as it was written.
func (o *Options) Resolve(from string, d edition.ID, formatName, path string) ([]string, string) {
	choices := d.Choices()
	inPackages := strings.HasPrefix(path, "@")
	path = expandPackages(path, choices)
	extension := filepath.Ext(path)
	if strings.Trim(filepath.Base(path), ".") == "" {
		extension = ""
	}
	if formatName == "" {
		if formatName = o.FormatOfFile(path); extension == "" {
			formatName = Stof
		} else if formatName == "" {
			formatName = extension[1:]
			if choices.UnknownFilesAreText && o.Canonical(formatName) == "" {
				formatName = textOrBytes
			}
		}
	}
	if canonical := o.Canonical(formatName); canonical != "" {
		formatName = canonical
	}
	if IsLanguage(formatName) && (extension == "" || choices.DotStartsRelative && formatName == Stof && extension != ".stof" && extension != ".json") {
		path += "." + formatName
	}
	path = filepath.FromSlash(path)
	beside := filepath.Join(filepath.Dir(from), path)
	switch {
	case filepath.IsAbs(path):
		return []string{filepath.Clean(path)}, formatName
	case strings.HasPrefix(filepath.ToSlash(path), "./") || strings.HasPrefix(filepath.ToSlash(path), "../") || choices.DotStartsRelative && strings.HasPrefix(path, "."):
		return []string{beside}, formatName
	case choices.BesideImporterOnly && !inPackages:
		return []string{beside}, formatName
	}
	// The language starts from the base directory. Where the file is not there, beside the importer is what was meant.
	return slices.Compact([]string{filepath.Clean(path), beside}), formatName
}

// textOrBytes stands for the format of a file that is text if it is UTF-8, and otherwise bytes.
const textOrBytes = "text or bytes"

// expandPackages replaces each `@` that stands for the folder of packages.
func expandPackages(path string, choices *edition.Choices) string {
	folder := choices.PackageFolder + "/"
	if rest, found := strings.CutPrefix(path, "@"); found {
		path = folder + rest
	}
	switch {
	case choices.AtStartsSegment:
		return strings.ReplaceAll(path, "/@", "/"+folder)
	case choices.DotStartsRelative:
		return strings.ReplaceAll(path, "@", folder)
	}
	return path
}

// IsInline tells whether an import holds its own content, and so names no file.
func IsInline(formatName, path string) bool {
	return strings.HasPrefix(path, unparse.DataPrefix) && snapshot.IsName(formatName)
}

// Import implements host.Loader.
func (d *Document) Import(m *vm.Machine, from source.Location, dialect edition.ID, formatName, path string, into *value.Object) error {
	if IsInline(formatName, path) {
		return importInline(m, path[len(unparse.DataPrefix):], dialect, into)
	}
	paths, formatName := d.options.Resolve(from.File.Name, dialect, formatName, path)
	return d.importFirst(m, paths, dialect, formatName, into)
}

// importFirst imports the first of paths that can be read.
func (d *Document) importFirst(m *vm.Machine, paths []string, dialect edition.ID, formatName string, into *value.Object) error {
	if d.options.Canonical(formatName) == "" && formatName != textOrBytes {
		if !dialect.Choices().SkipsUnknownFormats {
			return d.options.unknownFormat(formatName)
		}
		d.World.Warning(source.Errorf(source.Warning, "this import is skipped: there is no format %q", formatName))
		return nil
	}
	var (
		u      *unit // stays nil if the import has been done
		key    imported
		longer chain
	)
	err := FindImport(&m.Heap, paths, dialect, formatName, func(name, fileFormat string) (err error) {
		here := link{name: name, identity: d.workspace.identity(name), into: into}
		var cycle *source.Error
		longer, cycle = d.chain.enter(here, m.Limits.Nesting)
		key = imported{here.identity, formatName, into}
		switch {
		case cycle != nil && (!dialect.Choices().ImportsOnce || !d.imported[key]):
			return cycle
		case d.imported[key]:
			return nil
		}
		u, err = (&compilation{workspace: d.workspace, owner: &m.Heap, chain: longer}).file(name, fileFormat, &dialect)
		return err
	})
	if err != nil || u == nil {
		return err
	}
	return d.loadImport(m, u, key, longer, dialect)
}

// FindImport calls read on each file that an import may mean, until one is there. Paths and formatName are what
// Resolve gave. A file's own format differs from the import's only if the file is a package's manifest.
func FindImport(h *value.Heap, paths []string, dialect edition.ID, formatName string, read func(path, fileFormat string) error) error {
	if formatName == packageFormat {
		paths = packagePlaces(paths, dialect)
	}
	var unreadable error
	for _, path := range paths {
		h.Step(100)
		fileFormat := formatName
		if formatName == packageFormat && !isArchive(path) {
			fileFormat = Stof
		}
		err := read(path, fileFormat)
		if err == nil {
			return nil
		}
		if fileFormat == packageFormat && errors.Is(err, grant.ErrNotFile) {
			continue // it is a folder, whose manifest comes next
		}
		absent := errors.Is(err, fs.ErrNotExist)
		if e := source.Flatten(err)[0]; e.At.File != nil || e.Kind != source.Refused && !absent {
			return err
		}
		// That the file is absent says more than a refusal to look elsewhere, unless the path itself leads outside.
		if unreadable == nil || absent && !errors.Is(unreadable, fs.ErrNotExist) && filepath.IsLocal(paths[0]) {
			unreadable = err
		}
	}
	return unreadable
}

// ImportAlone settles an import as compiling does, for a tool that only analyses the importer. It has
// budgets of its own.
func ImportAlone(ctx context.Context, options *Options, path string) (_ lang.Imported, err error) {
	defer shield(&err)
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	return (&compilation{workspace: &workspace{Options: options}, owner: h}).importNow(h, path)
}

// imported is an import that has been done, and is skipped if it comes again.
type imported struct {
	identity, format string
	into             *value.Object
}

func (d *Document) markImported(h *value.Heap, key imported) {
	if d.imported == nil {
		d.imported = make(map[imported]bool)
	}
	h.Charge(64)
	d.imported[key] = true
}

func (d *Document) loadImport(m *vm.Machine, u *unit, key imported, longer chain, dialect edition.ID) error {
	d.markImported(&m.Heap, key)
	outer := d.chain
	d.chain = longer
	defer func() { d.chain = outer }()
	if key.format == packageFormat && u.module != nil {
		return d.loadPackage(m, u, dialect, key.into)
	}
	return d.loadInto(m, u, rules.For(dialect), key.into, d.hold(&m.Heap, u))
}
