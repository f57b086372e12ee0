// Package grant decides what a document may reach outside itself. Nothing is allowed that was not granted, and each
// refusal names the setting that would allow it.
//
// A file is always opened through an os.Root of a granted folder, so the operating system holds the grant against ..
// and symbolic links. For the network this package only judges; ext/http asks it for each address before it dials.
package grant

import (
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/atomicfile"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Grants is what the host allows. The zero Grants allows nothing.
type Grants struct {
	// FS, if it is set, is where imports are read from, in place of the operating system's files.
	FS fs.FS
	// Import lists folders that only imports may read, Read those that anything may, and Write those that may be
	// written. Each holds against .. and symbolic links.
	Import, Read, Write []string
	// Net lists hosts, as ParseHost reads them. Env lists variables. In both, * stands for all.
	Net, Env []string
	// PublicNet covers every host that is public; see IsPublic.
	PublicNet bool
	// OnImport, if it is set, is told of each file before an import tries to read it.
	OnImport func(name string)
	// Flags is set if a refusal should name a command-line flag, and not an option of the Go API.
	Flags bool
}

func refusal(format string, args ...any) *source.Error {
	e := source.Errorf(source.Refused, format, args...)
	e.Code = "Refused"
	return e
}

// refuse makes a refusal that names the flag or the option which, given what, would allow the access.
func (g *Grants) refuse(flag, option, what, format string, args ...any) *source.Error {
	e := refusal(format, args...)
	if g.Flags {
		e.Message += "; allow it with " + flag + " " + what
	} else {
		e.Message += "; allow it with weft." + option + `("` + what + `")`
	}
	return e
}

// ReadImport reads a file for an import, and charges for it.
func (g *Grants) ReadImport(h *value.Heap, name string) ([]byte, error) {
	if g.OnImport != nil {
		g.OnImport(name)
	}
	if g.FS == nil {
		return g.read(h, name, slices.Concat(g.Import, g.Read))
	}
	name = path.Clean(filepath.ToSlash(name))
	if !fs.ValidPath(name) {
		return nil, refusal("cannot read %s: it is outside the file system given to weft.WithFS", name)
	}
	return readFrom(h, g.FS, name, name)
}

// ReadFile reads a file for a library, and charges for it.
func (g *Grants) ReadFile(h *value.Heap, name string) ([]byte, error) { return g.read(h, name, g.Read) }

func (g *Grants) read(h *value.Heap, name string, folders []string) (data []byte, err error) {
	granted := within(name, folders, func(root *os.Root, inside string) error {
		data, err = readFrom(h, root.FS(), filepath.ToSlash(inside), name)
		return err
	})
	if !granted {
		return nil, explainLink(g.refuse("--allow-read", "AllowRead", filepath.Dir(name), "reading %s is not allowed", name), name)
	}
	return data, err
}

// explainLink says where a symbolic link leads. That goes in the hint, which the document cannot catch and read.
func explainLink(e *source.Error, name string) *source.Error {
	if target, err := filepath.EvalSymlinks(name); err == nil && target != filepath.Clean(name) {
		e.Hint = "a symbolic link leads to " + target + "; allow its folder, and use that path"
	}
	return e
}

// within calls use with each folder that holds name, until one does not fail by a link that leaves it.
func within(name string, folders []string, use func(root *os.Root, inside string) error) (granted bool) {
	target, err := filepath.Abs(name)
	if err != nil {
		return false
	}
	for _, folder := range folders {
		folder, err := filepath.Abs(folder)
		if err != nil {
			continue
		}
		if inside, err := filepath.Rel(folder, target); err == nil && filepath.IsLocal(inside) && useRoot(folder, inside, use) {
			return true
		}
	}
	return false
}

func useRoot(folder, inside string, use func(root *os.Root, inside string) error) bool {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return false
	}
	defer root.Close() //nolint:errcheck // nothing was written through it that is not closed
	// The os package does not export this error.
	err = use(root, inside)
	return err == nil || !strings.Contains(err.Error(), "path escapes from parent")
}

func readFrom(h *value.Heap, files fs.FS, name, shown string) ([]byte, error) {
	info, err := fs.Stat(files, name)
	if err != nil {
		return nil, failed("read", shown, err)
	}
	if !info.Mode().IsRegular() { // a pipe or a device could block for ever
		return nil, failed("read", shown, ErrNotFile)
	}
	file, err := files.Open(name)
	if err != nil {
		return nil, failed("read", shown, err)
	}
	defer file.Close() //nolint:errcheck // read only
	out := value.Buffer{Heap: h}
	h.ChargeEach(info.Size(), 1) // refuses too large a file while its size is still an int64
	h.Release(int(info.Size()))
	out.Reserve(int(info.Size()))
	if _, err := io.Copy(&out, struct{ io.Reader }{file}); err != nil {
		return nil, failed("read", shown, err)
	}
	return out.Data, nil
}

// ErrNotFile is the cause of an error about a folder, a pipe or a device.
var ErrNotFile = atomicfile.ErrNotFile

func failed(verb, name string, cause error) *source.Error {
	e := source.Errorf(source.Runtime, "cannot %s %s: %v", verb, name, atomicfile.Reason(cause))
	e.Cause = cause
	return e
}

// WriteFile replaces a file, whole or not at all. With makeFolders it first makes the folders on the way.
func (g *Grants) WriteFile(h *value.Heap, name string, data []byte, makeFolders bool) (err error) {
	h.Step(1000 + len(data)/16)
	granted := within(name, g.Write, func(root *os.Root, inside string) error {
		err = writeIn(root, inside, data, makeFolders)
		return err
	})
	switch {
	case !granted:
		return explainLink(g.refuse("--allow-write", "AllowWrite", filepath.Dir(name), "writing %s is not allowed", name), name)
	case err != nil:
		return failed("write", name, err)
	}
	return nil
}

func writeIn(root *os.Root, name string, data []byte, makeFolders bool) error {
	// A rename would replace a file that is read-only, so the system is asked whether this one may be written.
	if info, err := root.Stat(name); err == nil && info.Mode().IsRegular() {
		file, err := root.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_ = file.Close() // nothing was written
	}
	batch := atomicfile.Batch{Folder: root}
	defer batch.Discard()
	if makeFolders {
		if err := batch.MakeFolders(filepath.Dir(name)); err != nil {
			return err
		}
	}
	if err := batch.AddBytes(name, data); err != nil {
		return err
	}
	return batch.Commit()
}

func (g *Grants) allowsEnv(name string) bool {
	return slices.Contains(g.Env, name) || slices.Contains(g.Env, "*")
}

// Getenv reads a variable of the process's environment.
func (g *Grants) Getenv(name string) (text string, set bool, err error) {
	if !g.allowsEnv(name) {
		return "", false, g.refuse("--allow-env", "AllowEnv", name, "reading the environment variable %s is not allowed", name)
	}
	text, set = os.LookupEnv(name)
	return text, set, nil
}

// Environ returns the granted variables that are set.
func (g *Grants) Environ() map[string]string {
	vars := make(map[string]string)
	for _, entry := range os.Environ() {
		if name, text, _ := strings.Cut(entry, "="); g.allowsEnv(name) {
			vars[name] = text
		}
	}
	return vars
}
