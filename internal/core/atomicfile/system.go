package atomicfile

import (
	"io/fs"
	"os"
)

// System returns the Folder of all the operating system's files.
func System() Folder { return system{} }

type system struct{}

func (system) OpenFile(name string, flag int, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(name, flag, perm)
}
func (system) Lstat(name string) (fs.FileInfo, error)    { return os.Lstat(name) }
func (system) Stat(name string) (fs.FileInfo, error)     { return os.Stat(name) }
func (system) Readlink(name string) (string, error)      { return os.Readlink(name) }
func (system) Mkdir(name string, perm fs.FileMode) error { return os.Mkdir(name, perm) }
func (system) Rename(from, to string) error              { return os.Rename(from, to) }
func (system) Remove(name string) error                  { return os.Remove(name) }
