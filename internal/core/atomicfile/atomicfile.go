// Package atomicfile writes all of a file, or leaves the old one.
//
// The content goes to a temporary file beside its target, which takes the target's permissions and is then renamed over
// it. A Batch writes every temporary file before it renames the first, so a full disk leaves all the old files.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Folder is where names are looked up. An *os.Root is one, and keeps every write inside itself.
type Folder interface {
	OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error)
	Lstat(name string) (fs.FileInfo, error)
	Stat(name string) (fs.FileInfo, error)
	Readlink(name string) (string, error)
	Mkdir(name string, perm fs.FileMode) error
	Rename(from, to string) error
	Remove(name string) error
}

// Write replaces one file. If name is a symbolic link it writes what that names, whether or not it exists.
func Write(folder Folder, name string, data []byte) error {
	batch := Batch{Folder: folder}
	defer batch.Discard()
	if err := batch.AddBytes(name, data); err != nil {
		return err
	}
	return batch.Commit()
}

// Batch is files that are replaced together. Its user defers Discard, adds the files, and calls Commit.
type Batch struct {
	Folder Folder
	// ReplaceLinks makes a symbolic link give way to the new file. Otherwise the link is followed.
	ReplaceLinks bool

	staged  []stagedFile
	folders []string // those that MakeFolders made, outermost first
}

type stagedFile struct{ temporary, target string }

// ErrNotFile is the cause of an error about a folder, a pipe or a device.
var ErrNotFile = errors.New("it is not a regular file")

// MakeFolders makes a folder and those above it. Discard removes them again.
func (b *Batch) MakeFolders(name string) error {
	var missing []string
	for name = filepath.Clean(name); name != filepath.Dir(name); name = filepath.Dir(name) {
		if _, err := b.Folder.Stat(name); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, name)
	}
	for _, folder := range slices.Backward(missing) {
		if err := b.Folder.Mkdir(folder, 0o777); err != nil {
			return err
		}
		b.folders = append(b.folders, folder)
	}
	return nil
}

// AddBytes is Add for content that is at hand.
func (b *Batch) AddBytes(name string, data []byte) error {
	return b.Add(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Add has write make the new content of a file, which stays as it is until Commit.
func (b *Batch) Add(name string, write func(io.Writer) error) (err error) {
	target, old, err := b.resolve(name)
	if err != nil {
		return err
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(target)
	temporary := folder + ".weft-" + rand.Text()
	file, err := b.Folder.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	b.staged = append(b.staged, stagedFile{temporary, target})
	defer func() {
		closing := file.Close()
		if err == nil {
			err = closing
		}
	}()
	if err := write(file); err != nil || old == nil {
		return err
	}
	keepOwner(file, old)
	if err := file.Chmod(mode); err != nil { // the umask has narrowed it
		return err
	}
	return file.Sync() // or a crash could leave neither the old content nor the new
}

// resolve returns the name to rename over, and the regular file that has it now, or nil.
func (b *Batch) resolve(name string) (string, fs.FileInfo, error) {
	const mostLinks = 40
	for range mostLinks {
		info, err := b.Folder.Lstat(name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return name, nil, nil
		case err != nil:
			return "", nil, err
		case info.Mode().IsRegular():
			return name, info, nil
		case info.Mode()&fs.ModeSymlink == 0:
			return "", nil, &fs.PathError{Op: "write", Path: name, Err: ErrNotFile}
		case b.ReplaceLinks:
			return name, nil, nil
		}
		link, err := b.Folder.Readlink(name)
		if err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(link) && !strings.HasPrefix(link, "/") {
			// Not Join: cleaning a ".." would go wrong after a folder that is a link itself.
			folder, _ := filepath.Split(name)
			link = folder + link
		}
		name = link
	}
	return "", nil, &fs.PathError{Op: "write", Path: name, Err: errors.New("too many symbolic links")}
}

// Commit puts the new files in place.
func (b *Batch) Commit() error {
	for len(b.staged) > 0 {
		if err := b.Folder.Rename(b.staged[0].temporary, b.staged[0].target); err != nil {
			return err
		}
		b.staged = b.staged[1:]
	}
	b.folders = nil
	return nil
}

// Discard removes what has not been committed. It can do nothing about a failure, so it reports none.
func (b *Batch) Discard() {
	for _, file := range b.staged {
		_ = b.Folder.Remove(file.temporary)
	}
	for _, folder := range slices.Backward(b.folders) {
		_ = b.Folder.Remove(folder)
	}
	b.staged, b.folders = nil, nil
}

// Reason returns the cause of an error of this package, without the name of any temporary file.
func Reason(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	if failed, ok := errors.AsType[*os.LinkError](err); ok {
		return failed.Err
	}
	return err
}
