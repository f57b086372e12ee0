// Package archive reads and writes packages: zip files of a folder with a manifest.
//
// Open checks every name and the total size before anything is expanded, so later steps may trust the names. Content
// is expanded only when it is asked for, and is checked against its checksum each time.
package archive

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Manifest is the name of the file that describes a package.
const Manifest = "pkg.stof"

// Extension ends the name of an archive.
const Extension = ".pkg"

// mostEntries bounds the files and folders of an archive, each of which costs a file system more than its bytes.
const mostEntries = 1 << 16

const methodBzip2 = 12

// Archive is a package whose every name has been checked.
type Archive struct {
	name    string
	entries []entry
	files   map[string]*zip.File
}

// entry is a file or a folder, under a clean name that stays inside the package.
type entry struct {
	name string
	*zip.File
}

func failf(name, format string, args ...any) *source.Error {
	e := source.Errorf(source.Runtime, format, args...)
	e.Code, e.Message = "Package", "cannot read the package "+name+": "+e.Message
	return e
}

func quoted(name string) string { return strconv.Quote(source.Clip(name, 100)) }

// Open checks an archive, which must not change while it is in use. All its files together must fit the memory limit.
func Open(h *value.Heap, name string, data []byte) (_ *Archive, err error) {
	defer value.Recover(&err)
	// An entry of the directory takes 46 bytes at least, and a few hundred once it is read.
	h.Scan(len(data))
	h.ChargeEach(int64(bytes.Count(data, []byte("PK\x01\x02"))), 512)
	zipped, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, failf(name, "it is not a zip file, or is damaged or cut short").WithHint("`weft pkg` makes a package from a folder")
	}
	zipped.RegisterDecompressor(methodBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	a, taken := &Archive{name: name, files: make(map[string]*zip.File)}, names{}
	limit := uint64(1 << 62)
	if h.Limits.Memory > 0 {
		limit = uint64(h.Limits.Memory)
	}
	room := limit
	for _, file := range zipped.File {
		h.Step(20 + len(file.Name))
		clean, isFolder := strings.TrimSuffix(strings.TrimPrefix(file.Name, "./"), "/"), strings.HasSuffix(file.Name, "/")
		if file.Name == "./" {
			continue
		}
		fault := checkFile(file)
		if fault == "" {
			fault = taken.claim(clean, isFolder)
		}
		if fault != "" {
			return nil, failf(name, "its entry %s %s", quoted(file.Name), fault)
		}
		if file.UncompressedSize64 > room {
			return nil, value.Exceeded(source.MemoryLimit, "memory limit exceeded: the package %s expands to more than %s", name, value.ByteSize(int64(limit)))
		}
		room -= file.UncompressedSize64
		a.entries = append(a.entries, entry{clean, file})
		if !isFolder {
			a.files[clean] = file
		}
	}
	return a, nil
}

func checkFile(file *zip.File) (fault string) {
	const encrypted = 1
	switch {
	case file.Mode()&fs.ModeSymlink != 0:
		return "is a symbolic link"
	case file.Mode().Type()&^fs.ModeDir != 0:
		return "is neither a file nor a folder"
	case file.Flags&encrypted != 0:
		return "is encrypted"
	case file.Method != zip.Store && file.Method != zip.Deflate && file.Method != methodBzip2:
		return "is compressed by a method other than deflate or bzip2"
	}
	return ""
}

// names holds the files and folders of a package, in lower case, since some file systems ignore case.
type names map[string]role

type role uint8

const (
	impliedFolder role = iota + 1
	listedFolder
	regularFile
)

// claim adds a name, or says what is wrong with it. The rules are the same on every system.
func (taken names) claim(name string, isFolder bool) (fault string) {
	const longest, deepest = 1024, 64
	switch {
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return "has a name that is not plain UTF-8 text"
	case strings.ContainsAny(name, `\:`):
		return "has a backslash or a colon in its name"
	case !fs.ValidPath(name) || name == "." || !filepath.IsLocal(filepath.FromSlash(name)):
		return "has a name that is no plain path inside the package"
	case len(name) > longest || strings.Count(name, "/") > deepest:
		return "has a name that is too long"
	}
	name = strings.ToLower(name)
	if was := taken[name]; was != 0 && (was != impliedFolder || !isFolder) {
		return "has the name of another entry"
	}
	taken[name] = regularFile
	if isFolder {
		taken[name] = listedFolder
	}
	for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
		if taken[folder] == regularFile {
			return "lies inside an entry that is a file"
		}
		taken[folder] = max(taken[folder], impliedFolder)
	}
	if len(taken) > mostEntries {
		return "is one too many: a package may have " + strconv.Itoa(mostEntries) + " files and folders"
	}
	return ""
}

// Manifest returns the name of the manifest: at the top or, as other zip tools leave it, in the only folder there.
func (a *Archive) Manifest() (string, error) {
	if a.files[Manifest] != nil {
		return Manifest, nil
	}
	var found []string
	for _, e := range a.entries {
		if _, rest, _ := strings.Cut(e.name, "/"); rest == Manifest && a.files[e.name] != nil {
			found = append(found, e.name)
		}
	}
	if len(found) != 1 {
		return "", failf(a.name, "it has no %s", Manifest)
	}
	return found[0], nil
}

// Read returns a file, and charges for it.
func (a *Archive) Read(h *value.Heap, name string) (_ []byte, err error) {
	defer value.Recover(&err)
	file := a.files[name]
	if file == nil {
		e := failf(a.name, "it has no file %s", quoted(name)).Suggest(name, func(yield func(string) bool) {
			for _, e := range a.entries {
				h.Step(10)
				if !yield(e.name) {
					return
				}
			}
		})
		e.Cause = fs.ErrNotExist
		return nil, e
	}
	out := value.Buffer{Heap: h}
	if err := a.expand(h, &out, file); err != nil {
		return nil, err
	}
	return out.Data, nil
}

// expand writes the content of a file. The zip reader refuses to give more than the size that Open has seen.
func (a *Archive) expand(h *value.Heap, out io.Writer, file *zip.File) error {
	const bzip2Memory = 4 << 20
	h.Step(100)
	if file.Method == methodBzip2 {
		h.Charge(bzip2Memory)
		defer h.Release(bzip2Memory)
	}
	content, err := file.Open()
	if err == nil {
		h.Scan(int(min(file.CompressedSize64, 1<<30)))
		// The zip reader takes a stored checksum of zero for none, and would let any content through.
		sum := crc32.NewIEEE()
		_, err = io.Copy(metered{h, io.MultiWriter(sum, out)}, content)
		if err == nil && sum.Sum32() != file.CRC32 {
			err = zip.ErrChecksum
		}
	}
	if _, writing := errors.AsType[*fs.PathError](err); err != nil && !writing {
		return failf(a.name, "its entry %s is damaged (%v)", quoted(file.Name), err)
	}
	return err
}

// metered charges steps for what is written.
type metered struct {
	h  *value.Heap
	to io.Writer
}

func (m metered) Write(p []byte) (int, error) {
	m.h.Step(1 + len(p)/8)
	return m.to.Write(p)
}
