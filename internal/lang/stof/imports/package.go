package imports

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/archive"
	"example.com/weft/internal/lang/stof/edition"
)

// Mount is a zipped package that is being visited. Its files are read as if it were a folder.
type Mount struct {
	archive *archive.Archive
	folder  string
}

func isArchive(path string) bool { return strings.EqualFold(filepath.Ext(path), archive.Extension) }

// manifestOf returns the manifest of the package at path, which is its folder or the manifest itself.
func manifestOf(path string) string {
	if filepath.Base(path) == archive.Manifest {
		return path
	}
	return filepath.Join(path, archive.Manifest)
}

// packagePlaces returns the files that a package may be: for each of paths its manifest, or a zip of it.
func packagePlaces(paths []string, id edition.ID) (places []string) {
	for _, path := range paths {
		switch {
		case isArchive(path):
			places = append(places, path, manifestOf(path))
		case id.Choices().ZippedPackages && manifestOf(path) != path:
			places = append(places, manifestOf(path), path+archive.Extension)
		default:
			places = append(places, manifestOf(path))
		}
	}
	return places
}

// mounted returns the innermost package being visited that holds path, and the name that it has there.
func (w *Walk) mounted(path string) (*Mount, string) {
	for _, l := range slices.Backward(w.chain) {
		if l.mount == nil {
			continue
		}
		if inside, ok := strings.CutPrefix(path, l.mount.folder+string(filepath.Separator)); ok {
			return l.mount, filepath.ToSlash(inside)
		}
	}
	return nil, ""
}

// FollowArchive opens the zipped package that i.Path names and data holds, and calls use with its manifest. Until that
// returns, the package's files are found under folder.
func (w *Walk) FollowArchive(h *value.Heap, i Import, folder string, data []byte, use func(File) error) error {
	if !i.Edition.Choices().ZippedPackages {
		return vm.Failf("Package", "cannot read %s: only the current edition of Stof, and later ones, read zipped packages", i.Path).
			WithHint("unpack it with `weft unpkg` and import the folder, or start this file with `// stof: current`")
	}
	opened, err := archive.Open(h, i.Path, data)
	if err != nil {
		return err
	}
	manifest, err := opened.Manifest()
	if err != nil {
		return err
	}
	defer w.push(link{name: i.Path, mount: &Mount{opened, folder}})()
	_, err = w.followFirst(h, i, []string{filepath.Join(folder, filepath.FromSlash(manifest))}, Package, use)
	return err
}

// ManifestList returns the field of a manifest that lists its files. Field looks one up, in the text or in the value.
func ManifestList[T any](id edition.ID, field func(name string) (T, bool)) (listed T, ok bool) {
	listed, ok = field("import")
	if !ok && id.Choices().PluralManifest {
		return field("imports")
	}
	return listed, ok
}

// Item is one import that a manifest lists.
type Item struct {
	Path, Format string
	// Target is a dotted path from the object that the package is imported into, or "" for that object.
	Target string
}

// ItemOf reads an item that is an object. Text gives the string in one of its fields, or "".
func ItemOf(text func(field string) string) Item {
	return Item{Path: text("path"), Format: text("format"), Target: cmp.Or(text("as"), text("on"), text("scope"))}
}

// Import returns the import that the item stands for, which is always relative to its manifest.
func (item Item) Import(manifest string, id edition.ID, into any) Import {
	return Import{From: manifest, Edition: id, Format: item.Format, Path: "./" + item.Path, Into: into}
}
