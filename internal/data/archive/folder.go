package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/weft/internal/core/atomicfile"
	"example.com/weft/internal/core/value"
)

// Pack writes the files of a folder as an archive. The bytes depend only on their names and content. It leaves out
// the folders of version control, and the file skip if that is not nil.
func Pack(h *value.Heap, out io.Writer, folder string, skip fs.FileInfo) (err error) {
	defer value.Recover(&err)
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // read only
	if _, err := root.Stat(Manifest); err != nil {
		return fmt.Errorf("%s is not a package: it has no %s, whose field `import` names the files to load", folder, Manifest)
	}
	zipped, taken := zip.NewWriter(out), names{}
	err = fs.WalkDir(root.FS(), ".", func(name string, found fs.DirEntry, err error) error {
		h.Step(100)
		switch {
		case err != nil:
			return err
		case found.IsDir() && (found.Name() == ".git" || found.Name() == ".hg" || found.Name() == ".svn"):
			return fs.SkipDir
		case found.IsDir():
			return nil
		}
		// A link is followed, and the root refuses one that leads outside.
		info, err := root.Stat(name)
		fault := taken.claim(name, false)
		switch {
		case err != nil:
			fault = "is a link that leads nowhere or out of the folder"
		case skip != nil && os.SameFile(info, skip):
			return nil
		case !info.Mode().IsRegular():
			fault = "is not a regular file"
		case fault == "":
			return add(h, zipped, root, name)
		}
		return fmt.Errorf("cannot pack %s: it %s", quoted(filepath.Join(folder, name)), fault)
	})
	if err != nil {
		return err
	}
	return zipped.Close()
}

func add(h *value.Heap, zipped *zip.Writer, root *os.Root, name string) error {
	const firstDay = 1<<5 | 1 // 1 January 1980, the earliest that a zip file can say
	file, err := root.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()                                                                 //nolint:errcheck // read only
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, ModifiedDate: firstDay} //nolint:staticcheck // Modified would add a time zone
	header.SetMode(0o644)
	content, err := zipped.CreateHeader(header)
	if err == nil {
		_, err = io.Copy(metered{h, content}, file)
	}
	return err
}

// Unpack writes the files into a folder, which it makes if need be. It changes nothing if any of them is damaged,
// cannot be written or, unless replace is set, is there already.
func (a *Archive) Unpack(h *value.Heap, folder string, replace bool) (err error) {
	defer value.Recover(&err)
	for _, e := range a.entries {
		if err := a.expand(h, io.Discard, e.File); err != nil {
			return err
		}
	}
	made := atomicfile.Batch{Folder: atomicfile.System()}
	defer made.Discard()
	if err := made.MakeFolders(folder); err != nil {
		return err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // each file is closed by itself
	for _, e := range a.entries {
		switch info, err := root.Lstat(e.name); {
		case errors.Is(err, fs.ErrNotExist), err == nil && info.IsDir() && a.files[e.name] == nil:
		case err != nil:
			return fmt.Errorf("cannot unpack into %s: %w", folder, err)
		case !replace || info.IsDir():
			return &fs.PathError{Op: "cannot unpack", Path: filepath.Join(folder, e.name), Err: fs.ErrExist}
		}
	}
	if err := a.write(h, root); err != nil {
		return fmt.Errorf("cannot unpack into %s: %w", folder, atomicfile.Reason(err))
	}
	return made.Commit()
}

func (a *Archive) write(h *value.Heap, root *os.Root) error {
	// What is there may be a link, symbolic or hard, and must not be written through.
	batch := atomicfile.Batch{Folder: root, ReplaceLinks: true}
	defer batch.Discard()
	for _, e := range a.entries {
		if err := a.stage(h, &batch, e); err != nil {
			return err
		}
	}
	return batch.Commit()
}

func (a *Archive) stage(h *value.Heap, batch *atomicfile.Batch, e entry) error {
	name := filepath.FromSlash(e.name)
	if a.files[e.name] == nil {
		return batch.MakeFolders(name)
	}
	if err := batch.MakeFolders(filepath.Dir(name)); err != nil {
		return err
	}
	return batch.Add(name, func(file io.Writer) error { return a.expand(h, file, e.File) })
}
