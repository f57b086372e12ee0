package engine

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// impliedEdition gives the edition of a file without markers, and false if its imports may still decide.
func (o *Options) impliedEdition(importer *edition.ID) (edition.ID, bool) {
	switch {
	case o.HasEdition:
		return o.Edition, true
	case importer != nil && importer.Choices().NeedsMarker:
		return *importer, true
	}
	return edition.Classic, importer != nil
}

// Edition returns the edition of a Stof file that is loaded by itself, and false if nothing decided it.
func Edition(h *value.Heap, options *Options, file *source.File) (d edition.ID, decided bool, err error) {
	defer value.Recover(&err)
	return (&compilation{workspace: &workspace{Options: options}, owner: h}).decideEdition(file, nil)
}

// PossibleEditions returns the edition that a Stof file has by itself and, if nothing decided that, then the one that an
// importer could give it.
func PossibleEditions(h *value.Heap, options *Options, file *source.File) ([]edition.ID, error) {
	d, decided, err := Edition(h, options, file)
	if decided {
		return []edition.ID{d}, err
	}
	return []edition.ID{d, edition.V09}, err
}

func (c *compilation) edition(file *source.File, importer *edition.ID) (edition.ID, error) {
	d, _, err := c.decideEdition(file, importer)
	return d, err
}

func (c *compilation) decideEdition(file *source.File, importer *edition.ID) (_ edition.ID, decided bool, _ error) {
	options, markers := c.workspace.Options, syntax.Detect(file)
	if options.HasEdition && !markers.HasOverride {
		return options.Edition, true, nil
	}
	if d, decided := markers.Edition(); decided {
		return d, true, nil
	}
	if conflict := markers.Conflict(file); conflict != nil {
		return edition.Classic, false, conflict
	}
	if d, decided := options.impliedEdition(importer); decided {
		return d, true, nil
	}
	poll := editionPoll{compilation: c, seen: map[string]bool{c.workspace.identity(file.Name): true}}
	if poll.imports(file.Name, markers, 0); poll.votes[edition.V09] && !poll.votes[edition.Classic] {
		return edition.V09, true, nil
	}
	return edition.Classic, poll.votes[edition.Classic] && !poll.votes[edition.V09], nil
}

// editionPoll collects the editions of the files that a file without markers imports.
type editionPoll struct {
	*compilation
	seen  map[string]bool
	votes [edition.Count]bool
}

func (p *editionPoll) imports(from string, markers syntax.Markers, depth int) {
	for _, imported := range markers.Imports {
		for _, d := range []edition.ID{edition.Classic, edition.V09} {
			paths, formatName := p.workspace.Options.Resolve(from, d, imported.Format, imported.Path)
			for _, path := range paths {
				switch formatName {
				case Stof:
					p.file(path, false, depth+1)
				case packageFormat:
					// Only the current edition reads a zipped package.
					p.votes[edition.V09] = p.votes[edition.V09] || isArchive(path)
					p.file(manifestOf(path), true, depth+1)
				}
			}
		}
	}
}

func (p *editionPoll) file(path string, manifest bool, depth int) {
	identity := p.workspace.identity(path)
	if p.seen[identity] || depth > p.owner.Limits.Nesting {
		return
	}
	p.seen[identity] = true
	p.owner.Step(100)
	data, err := p.workspace.Options.Grants.ReadImport(p.owner, path)
	if err != nil {
		return // the import itself will report it
	}
	file, err := source.Read(path, data, func(*source.Error) {})
	if err != nil {
		return
	}
	p.owner.Scan(len(data))
	markers := syntax.Detect(p.owner.Watch(file))
	if d, decided := markers.Edition(); decided {
		p.votes[d] = true
		return
	}
	if manifest {
		p.owner.Charge(lang.TreeCost * len(data))
		markers.Imports = manifestImports(p.owner.Watch(file), p.owner.Limits.Nesting)
	}
	p.imports(path, markers, depth)
}
