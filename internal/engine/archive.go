package engine

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/archive"
	"example.com/weft/internal/lang/stof/edition"
)

// mount is a zipped package that is being loaded. Its files are read as if it were a folder of its name.
type mount struct {
	*archive.Archive
	folder string
	// units holds the files that have been read. They stay out of the program's cache, which real files share.
	units map[importKey]*unit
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

// mounted returns the innermost package being loaded that holds path, and the name that it has there.
func (c chain) mounted(path string) (*mount, string) {
	for _, l := range slices.Backward(c) {
		if l.mount == nil {
			continue
		}
		if inside, ok := strings.CutPrefix(path, l.mount.folder+string(filepath.Separator)); ok {
			return l.mount, filepath.ToSlash(inside)
		}
	}
	return nil, ""
}

// packedFile is compilation.file for a file of a package.
func (c *compilation) packedFile(from *mount, inside, path string, key importKey, importer *edition.ID) (*unit, error) {
	if from.units[key] == nil {
		data, err := from.Read(c.owner, inside)
		if err != nil {
			return nil, err
		}
		u, err := c.prepare(path, key.format, data, importer)
		if err != nil {
			return nil, err
		}
		from.units[key] = u
	}
	return from.units[key], nil
}

// loadArchive loads a zipped package.
func (d *Document) loadArchive(m *vm.Machine, u *unit, dialect edition.ID, into *value.Object) error {
	if !dialect.Choices().ZippedPackages {
		return vm.Failf("Package", "cannot read %s: only the current edition of Stof, and later ones, read zipped packages", u.name).
			WithHint("unpack it with `weft unpkg` and import the folder, or start this file with `// stof: current`")
	}
	opened, err := archive.Open(&m.Heap, u.name, u.data)
	if err != nil {
		return err
	}
	manifest, err := opened.Manifest()
	if err != nil {
		return err
	}
	folder := filepath.Clean(u.name)
	if u.name == parsedName {
		// Imports are told apart by name, so two packages must not share one.
		sum := sha256.Sum256(u.data)
		folder = fmt.Sprintf("(package %x)", sum[:6])
	}
	outer := d.chain
	defer func() { d.chain = outer }()
	d.chain = append(slices.Clip(outer), link{name: u.name, mount: &mount{opened, folder, make(map[importKey]*unit)}})
	return d.importFirst(m, []string{filepath.Join(folder, filepath.FromSlash(manifest))}, dialect, packageFormat, into)
}
