package engine

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/archive"
	"example.com/weft/internal/engine/snapshot"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/imports"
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

// manifestOf returns the manifest of the package at path, which is its folder or the manifest itself.
func manifestOf(path string) string {
	if filepath.Base(path) == archive.Manifest {
		return path
	}
	return filepath.Join(path, archive.Manifest)
}

// ManifestList returns the field of a manifest that lists its files. Field looks one up, in the text or in the value.
func ManifestList[T any](dialect edition.ID, field func(name string) (T, bool)) (listed T, ok bool) {
	if listed, ok = field("import"); !ok && dialect.Choices().PluralManifest {
		return field("imports")
	}
	return listed, ok
}

// PackageItem is one import that a manifest lists.
type PackageItem struct {
	Path, Format string
	// Target is a dotted path from the object that the package is imported into, or "" for that object.
	Target string
}

// PackageItemOf reads an item that is an object. Text gives the string in one of its fields, or "".
func PackageItemOf(text func(field string) string) PackageItem {
	return PackageItem{Path: text("path"), Format: text("format"), Target: cmp.Or(text("as"), text("on"), text("scope"))}
}

// ResolveItem is Resolve for an item of a manifest, which is always relative to that.
func (o *Options) ResolveItem(manifest string, d edition.ID, item PackageItem) ([]string, string) {
	return o.Resolve(manifest, d, item.Format, "./"+item.Path)
}

func isArchive(path string) bool { return strings.EqualFold(filepath.Ext(path), archive.Extension) }

// packagePlaces returns the files that a package may be: for each of paths its manifest, or a zip of it.
func packagePlaces(paths []string, dialect edition.ID) (places []string) {
	for _, path := range paths {
		switch {
		case isArchive(path):
			places = append(places, path, manifestOf(path))
		case dialect.Choices().ZippedPackages && manifestOf(path) != path:
			places = append(places, manifestOf(path), path+archive.Extension)
		default:
			places = append(places, manifestOf(path))
		}
	}
	return places
}

// Ase is the name of that language.
const Ase = "ase"

const packageFormat = "pkg"

// Edition returns the edition of a Stof file that is loaded by itself, and false if nothing decided it.
func Edition(h *value.Heap, options *Options, file *source.File) (edition.ID, bool, error) {
	choice, err := imports.ChooseEdition(newCompiler(&workspace{Options: options}).context(h, file), file, "")
	return choice.ID, !choice.IsGuess, err
}
