package lsp

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/weft/internal/core/grant"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

// buffer is a document as the editor has it. It is immutable.
type buffer struct {
	uri      string
	path     string // absolute, or "" if it is no file
	language string
	version  int
	text     string // with LF line ends, and without a byte-order mark
	marked   bool   // the editor's text has a byte-order mark
	crlf     bool
}

func (b buffer) withText(text string) buffer {
	text, b.marked = strings.CutPrefix(text, string(byteOrderMark))
	b.text, b.crlf = normalize(text), strings.Contains(text, "\r\n")
	return b
}

func (b buffer) lineEnd() string {
	if b.crlf {
		return "\r\n"
	}
	return "\n"
}

func (b buffer) mapper(e encoding) *mapper {
	m := &mapper{file: source.NewFile("", b.text), encoding: e}
	if b.marked {
		m.lead = e.width(byteOrderMark)
	}
	return m
}

// pathOf returns the path that a URI names, or "" if it is no local file.
func pathOf(uri string) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" || u.Path == "" || u.Host != "" && u.Host != "localhost" {
		return ""
	}
	if drive := filepath.FromSlash(u.Path[1:]); filepath.VolumeName(drive) != "" {
		return filepath.Clean(drive)
	}
	return filepath.Clean(filepath.FromSlash(u.Path))
}

func uriOf(path string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// view is one buffer with what it can import: the files under its root, each as the editor has it if it is open.
// The root stands where the command line has its working directory. A view is used by one goroutine.
type view struct {
	buffer
	file     *source.File // named relative to root
	options  *engine.Options
	root     string
	open     map[string]buffer // by path
	encoding encoding
	mappers  map[*source.File]*mapper
}

func (s *server) view(b buffer) *view {
	v := &view{buffer: b, open: make(map[string]buffer), encoding: s.encoding, mappers: make(map[*source.File]*mapper)}
	for _, other := range s.buffers {
		v.open[other.path] = other
	}
	name := "untitled"
	if b.path != "" {
		v.root = rootOf(b.path, s.folders)
		name, _ = filepath.Rel(v.root, b.path)
	} else if len(s.folders) > 0 {
		v.root = s.folders[0]
	}
	options := *s.options
	options.Grants = grant.Grants{FS: v}
	v.file, v.options = source.NewFile(name, b.text), &options
	return v
}

// rootOf returns the innermost folder that holds a file, or else the file's own.
func rootOf(path string, folders []string) (root string) {
	for _, folder := range folders {
		if inside, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(inside) && len(folder) > len(root) {
			root = folder
		}
	}
	if root == "" {
		return filepath.Dir(path)
	}
	return root
}

// Open implements fs.FS.
func (v *view) Open(name string) (fs.File, error) {
	if v.root == "" {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	if f := v.buffered(name); f != nil {
		return f, nil
	}
	return os.OpenInRoot(v.root, name)
}

// Stat implements fs.StatFS, so that a pipe is refused without being opened.
func (v *view) Stat(name string) (fs.FileInfo, error) {
	if f := v.buffered(name); f != nil {
		return f, nil
	}
	root, err := os.OpenRoot(v.root)
	if err != nil {
		return nil, err
	}
	defer root.Close() //nolint:errcheck // read only
	return root.Stat(name)
}

// buffered returns the editor's text of a file, or nil if it is not open.
func (v *view) buffered(name string) *bufferFile {
	b, isOpen := v.open[filepath.Join(v.root, name)]
	if !isOpen {
		return nil
	}
	return &bufferFile{Reader: strings.NewReader(b.text), name: filepath.Base(name)}
}

// bufferFile is the text of a buffer as a file, and its description.
type bufferFile struct {
	*strings.Reader
	name string
}

func (f *bufferFile) Stat() (fs.FileInfo, error) { return f, nil }
func (f *bufferFile) Name() string               { return f.name }
func (*bufferFile) Close() error                 { return nil }
func (*bufferFile) Mode() fs.FileMode            { return 0o444 }
func (*bufferFile) ModTime() time.Time           { return time.Time{} }
func (*bufferFile) IsDir() bool                  { return false }
func (*bufferFile) Sys() any                     { return nil }

// holds tells whether a place is in the view's own buffer.
func (v *view) holds(at source.Location) bool {
	return at.File != nil && filepath.Clean(at.File.Name) == v.file.Name
}

// locate converts a place in any file that the view has read.
func (v *view) locate(at source.Location) location {
	path := filepath.Join(v.root, at.File.Name)
	b, isOpen := v.open[path]
	if v.holds(at) {
		b, isOpen = v.buffer, true
	}
	m := v.mappers[at.File]
	if m == nil {
		m = b.mapper(v.encoding)
		m.file, v.mappers[at.File] = at.File, m
	}
	if !isOpen {
		b.uri = uriOf(path)
	}
	return location{b.uri, m.span(at.Span)}
}

func (v *view) span(s source.Span) textRange { return v.locate(v.file.At(s)).Range }

func (v *view) offset(p position) source.Pos { return v.mapper(v.encoding).offset(p) }
