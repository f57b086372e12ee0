package cli

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"example.com/weft"
	"example.com/weft/internal/data/archive"
)

// stdinName stands for standard input in messages.
const stdinName = "<stdin>"

// load reads files into one document, as the flags say. It also returns the options that it used.
func (a *app) load(ctx context.Context, flags *documentFlags, paths []string, more ...weft.Option) (*weft.Document, []weft.Option, error) {
	program, options, err := a.compile(ctx, flags, paths, more...)
	if err != nil {
		return nil, nil, err
	}
	defer paceCollector(runningPace)
	doc, err := program.Load(ctx)
	return doc, options, err
}

// compile is the first half of load. It leaves the collector at the pace for loading.
func (a *app) compile(ctx context.Context, flags *documentFlags, paths []string, more ...weft.Option) (*weft.Program, []weft.Option, error) {
	files, err := a.readDocuments(ctx, flags, paths)
	if err != nil {
		return nil, nil, err
	}
	paths = slices.Clone(paths)
	for i, file := range files {
		paths[i] = file.Name
	}
	options, err := a.documentOptions(ctx, flags, paths...)
	if err != nil {
		return nil, nil, err
	}
	options = append(options, more...)
	boundMemory(int64(flags.memory), 1)
	// Nearly all that a load allocates stays live, so collecting meanwhile is wasted.
	paceCollector(loadingPace)
	program, err := weft.CompileFiles(ctx, files, options...)
	return program, options, err
}

// packageLanguage is the language of a manifest that stands for its whole package.
const packageLanguage = "pkg"

// readDocuments reads the files to load. The folder of a package stands for the package, whose files the engine reads.
func (a *app) readDocuments(ctx context.Context, flags *documentFlags, paths []string) ([]weft.File, error) {
	files := make([]weft.File, len(paths))
	for i, path := range paths {
		manifest, isPackage := filepath.Join(path, archive.Manifest), false
		if flags.manifestIsPackage && flags.language == "" && filepath.Base(path) == archive.Manifest {
			manifest = path
		}
		if info, err := os.Stat(manifest); err == nil {
			isPackage = info.Mode().IsRegular()
		}
		if isPackage {
			files[i] = weft.File{Name: manifest, Language: packageLanguage}
			continue
		}
		file, err := a.readFile(ctx, path, int64(flags.memory))
		if err != nil {
			return nil, err
		}
		files[i] = file
	}
	return files, nil
}
