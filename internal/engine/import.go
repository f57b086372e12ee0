package engine

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/grant"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/snapshot"
	"example.com/weft/internal/source"
	"example.com/weft/internal/unparse"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// Resolve gives the places where an import may be, in order, and its canonical format. An unknown format comes back
// as it was written.
func (o *Options) Resolve(from string, d syntax.Dialect, formatName, path string) ([]string, string) {
	switch {
	case d == syntax.Current:
		path = strings.ReplaceAll(path, "@", "stof/")
	case strings.HasPrefix(path, "@"):
		path = "__stof__/" + path[1:]
	}
	extension := filepath.Ext(path)
	if strings.Trim(filepath.Base(path), ".") == "" {
		extension = ""
	}
	if formatName == "" {
		if formatName = o.FormatOfFile(path); extension == "" {
			formatName = Stof
		} else if formatName == "" {
			formatName = extension[1:]
		}
	}
	if canonical := o.Canonical(formatName); canonical != "" {
		formatName = canonical
	}
	if IsLanguage(formatName) && (extension == "" || d == syntax.Current && formatName == Stof && extension != ".stof" && extension != ".json") {
		path += "." + formatName
	}
	path = filepath.FromSlash(path)
	beside := filepath.Join(filepath.Dir(from), path)
	switch {
	case filepath.IsAbs(path):
		return []string{filepath.Clean(path)}, formatName
	case strings.HasPrefix(filepath.ToSlash(path), "./") || strings.HasPrefix(filepath.ToSlash(path), "../") || d == syntax.Current && strings.HasPrefix(path, "."):
		return []string{beside}, formatName
	}
	// The language starts from the base directory. Where the file is not there, beside the importer is what was meant.
	return slices.Compact([]string{filepath.Clean(path), beside}), formatName
}

// Import implements host.Loader.
func (d *Document) Import(m *vm.Machine, from source.Location, dialect syntax.Dialect, formatName, path string, into *value.Object) error {
	if encoded, inline := strings.CutPrefix(path, unparse.DataPrefix); inline && snapshot.IsName(formatName) {
		return importInline(m, encoded, dialect, into)
	}
	paths, formatName := d.options.Resolve(from.File.Name, dialect, formatName, path)
	return d.importFirst(m, paths, dialect, formatName, into)
}

// importFirst imports the first of paths that can be read.
func (d *Document) importFirst(m *vm.Machine, paths []string, dialect syntax.Dialect, formatName string, into *value.Object) error {
	if d.options.Canonical(formatName) == "" {
		if dialect != syntax.Current {
			return d.options.unknownFormat(formatName)
		}
		d.World.Warning(source.Errorf(source.Warning, "this import is skipped: there is no format %q", formatName))
		return nil
	}
	var unreadable error
	if formatName == packageFormat {
		paths = packagePlaces(paths, dialect)
	}
	for _, name := range paths {
		m.Step(100)
		fileFormat := formatName
		if formatName == packageFormat && !isArchive(name) {
			fileFormat = Stof
		}
		here := link{name: name, identity: d.program.identity(name), into: into}
		longer, cycle := d.chain.enter(here, m.Limits.Nesting)
		key := imported{here.identity, formatName, into}
		switch {
		case cycle != nil && (dialect != syntax.Current || !d.imported[key]):
			return cycle
		case d.imported[key]:
			return nil
		}
		u, err := (&compilation{program: d.program, owner: &m.Heap, chain: longer}).file(name, fileFormat, &dialect)
		if err == nil {
			return d.loadImport(m, u, key, longer, dialect)
		}
		if fileFormat == packageFormat && errors.Is(err, grant.ErrNotFile) {
			continue // it is a folder, whose manifest comes next
		}
		if e := source.Flatten(err)[0]; e.At.File != nil || e.Kind != source.Refused && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if unreadable == nil || errors.Is(err, fs.ErrNotExist) && !errors.Is(unreadable, fs.ErrNotExist) && !filepath.IsAbs(paths[0]) && filepath.IsLocal(paths[0]) {
			unreadable = err
		}
	}
	return unreadable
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

func (d *Document) loadImport(m *vm.Machine, u *unit, key imported, longer chain, dialect syntax.Dialect) error {
	d.markImported(&m.Heap, key)
	outer := d.chain
	d.chain = longer
	defer func() { d.chain = outer }()
	if key.format == packageFormat && u.module != nil {
		return d.loadPackage(m, u, dialect, key.into)
	}
	return d.loadInto(m, u, rules.For(dialect), key.into, d.hold(&m.Heap, u))
}

// hold charges for a file's text, for as long as strings point into it.
func (d *Document) hold(h *value.Heap, u *unit) (pinned bool) {
	if u.module != nil {
		h.Keep(u.module.Code.At.File.Text)
	} else {
		h.Keep(value.Frozen(u.data))
	}
	return true
}
