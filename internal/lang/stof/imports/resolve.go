package imports

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
)

// NoSuchFormat is the code of the error for an unknown language or format.
const NoSuchFormat = "GraphFormatNotFound"

// UnknownFormat returns the error for a name that is no language or format.
func UnknownFormat(host lang.Host, name string) *source.Error {
	names := host.FormatNames()
	if slices.Contains(names, name) {
		return vm.Failf(NoSuchFormat, "%s can be written, but not read", name)
	}
	return vm.Failf(NoSuchFormat, "there is no language or format %q", source.Clip(name, 60)).
		WithHint("there are: %s", strings.Join(names, ", ")).Suggest(name, slices.Values(names))
}

// textOrBytes stands for the format of a file until guessFormat has seen its content.
const textOrBytes = "text or bytes"

func guessFormat(h *value.Heap, data []byte) string {
	h.Scan(len(data))
	if utf8.Valid(data) {
		return "text"
	}
	return "bytes"
}

// resolve gives the places where an import may be, in order, and the main name of its format. An unknown format comes
// back as it was written.
func resolve(host lang.Host, i Import) (paths []string, format string) {
	choices := i.Edition.Choices()
	path := expandPackages(i.Path, choices)
	extension := filepath.Ext(path)
	if strings.Trim(filepath.Base(path), ".") == "" {
		extension = ""
	}
	format = formatOf(host, i, path, extension)
	mayBeInName := choices.DotStartsRelative && format == Stof && extension != ".stof" && extension != ".json"
	if host.IsLanguage(format) && (extension == "" || mayBeInName) {
		path += "." + format
	}
	slashed := filepath.ToSlash(path)
	path = filepath.FromSlash(path)
	beside := filepath.Join(filepath.Dir(i.From), path)
	switch {
	case filepath.IsAbs(path):
		return []string{filepath.Clean(path)}, format
	case strings.HasPrefix(slashed, "./") || strings.HasPrefix(slashed, "../"),
		choices.DotStartsRelative && strings.HasPrefix(path, "."),
		choices.BesideImporterOnly && !strings.HasPrefix(i.Path, "@"):
		return []string{beside}, format
	}
	// The language starts from the working directory. Where the file is not there, beside the importer is what was meant.
	return slices.Compact([]string{filepath.Clean(path), beside}), format
}

func formatOf(host lang.Host, i Import, path, extension string) string {
	name := i.Format
	if name == "" {
		if extension == "" {
			return Stof
		}
		if known := host.FormatOfFile(path); known != "" {
			return known
		}
		name = extension[1:]
	}
	switch canonical := host.Canonical(name); {
	case canonical != "":
		return canonical
	case i.Format == "" && i.Edition.Choices().UnknownFilesAreText:
		return textOrBytes
	}
	return name
}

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
