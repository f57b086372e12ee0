package lsp

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

// The bounds on what a request about the whole workspace reads.
const (
	mostFiles     = 10_000
	mostFileBytes = 64 << 20
)

var errWorkspaceTooLarge = errors.New("the workspace is too large to search")

// documents returns the open buffers and the other files under some folders that are in a language, by path. With an
// error the list is partial.
func (s *server) documents(ctx context.Context, folders []string) ([]buffer, error) {
	byPath := make(map[string]buffer)
	for _, b := range s.buffers {
		if engine.IsLanguage(b.language) {
			byPath[cmp.Or(b.path, b.uri)] = b
		}
	}
	var failures []error
	left := int64(mostFileBytes)
	for _, folder := range folders {
		failures = append(failures, s.readFolder(ctx, folder, byPath, &left))
	}
	var all []buffer
	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		all = append(all, byPath[path])
	}
	return all, errors.Join(failures...)
}

// readFolder adds the files that byPath lacks. It follows no links, and skips hidden folders and those of npm.
func (s *server) readFolder(ctx context.Context, folder string, byPath map[string]buffer, bytesLeft *int64) error {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // read only
	return fs.WalkDir(root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules") {
			return fs.SkipDir
		}
		path, language := filepath.Join(folder, name), s.options.FormatOfFile(name)
		if _, known := byPath[path]; known || !entry.Type().IsRegular() || !engine.IsLanguage(language) {
			return nil
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		*bytesLeft -= info.Size()
		if *bytesLeft < 0 || len(byPath) >= mostFiles {
			return errWorkspaceTooLarge
		}
		data, err := root.ReadFile(name)
		if err != nil {
			return err
		}
		// A file that is no text cannot be loaded, so it mentions nothing.
		if file, err := source.Read(name, data, func(*source.Error) {}); err == nil {
			byPath[path] = buffer{uri: uriOf(path), path: path, language: language, text: file.Text}
		}
		return nil
	})
}

// workspaceSymbols lists the declarations whose names have the letters of the query, in their order.
func (s *server) workspaceSymbols(ctx context.Context, p *params) []symbolInformation {
	const most = 1000
	found := []symbolInformation{}
	documents, _ := s.documents(ctx, s.folders) // some symbols are better than none
	for _, b := range documents {
		if ctx.Err() != nil || len(found) >= most {
			break
		}
		if !hasLetters(b.text, p.Query) {
			continue
		}
		v := s.view(b)
		for _, symbol := range v.flatten(v.symbols(v.ask(ctx, -1).Outline), "") {
			if hasLetters(symbol.Name, p.Query) {
				found = append(found, symbol)
			}
		}
	}
	return found[:min(len(found), most)]
}

func hasLetters(text, letters string) bool {
	text = strings.ToLower(text)
	for _, letter := range strings.ToLower(letters) {
		var found bool
		_, text, found = strings.Cut(text, string(letter))
		if !found {
			return false
		}
	}
	return true
}
