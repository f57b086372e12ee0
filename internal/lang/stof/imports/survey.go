package imports

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// survey looks at the Stof files that a file imports, before the edition of any is known. So it tries each import by the
// rules of every edition, and passes over what it cannot read: the import itself will report that.
type survey struct {
	*lang.Context
	walk Walk
	// see is called once for each file. It tells whether to go on to that file's imports, and whether they then stand
	// under a marked file.
	see         func(file *source.File, markers syntax.Markers, underMarked bool) (deeper, marked bool)
	underMarked bool
	// hasArchive is set if a zipped package is imported.
	hasArchive bool
}

func newSurvey(c *lang.Context) *survey {
	return &survey{Context: c, walk: Walk{Host: c.Host, Holds: func(f File) bool { return f.Format != Stof }}}
}

// from surveys what a file imports.
func (s *survey) from(file *source.File, markers syntax.Markers) {
	if len(markers.Imports) > 0 {
		defer s.walk.Enter(s.Heap, file.Name, Stof, nil)()
		s.follow(file.Name, markers.Imports)
	}
}

func (s *survey) follow(from string, all []syntax.ImportAt) {
	for _, written := range all {
		for _, id := range []edition.ID{edition.Classic, edition.V09, edition.V011} {
			_, _ = s.walk.Follow(s.Heap, Import{From: from, Edition: id, Format: written.Format, Path: written.Path}, s.visit)
		}
	}
}

func (s *survey) visit(f File) error {
	if f.Format != Stof {
		s.hasArchive = s.hasArchive || f.Format == Package
		return nil
	}
	file, err := source.Read(f.Path, f.Data, func(*source.Error) {})
	if err != nil {
		return err
	}
	s.Heap.Scan(len(f.Data))
	markers := syntax.Detect(s.Heap.Watch(file))
	outer := s.underMarked
	deeper, marked := s.see(file, markers, outer)
	if !deeper {
		return nil
	}
	s.underMarked = outer || marked
	defer func() { s.underMarked = outer }()
	if f.IsManifest {
		markers.Imports = s.manifestImports(file)
	}
	s.follow(f.Path, markers.Imports)
	return nil
}

// manifestImports guesses at the files that a manifest names: any string in its list may be one.
func (s *survey) manifestImports(file *source.File) (all []syntax.ImportAt) {
	s.Heap.Charge(lang.TreeCost * len(file.Text))
	tree, _ := syntax.Parse(s.Heap.Watch(file), edition.Classic, s.Heap.Limits.Nesting)
	syntax.Inspect(tree, func(node syntax.Node) bool {
		switch n := node.(type) {
		case *syntax.Field:
			return n.Key.Name.Name == "import" || n.Key.Name.Name == "imports" || n.Key.Name.Name == "path"
		case *syntax.String:
			all = append(all, syntax.ImportAt{Path: "./" + n.Value})
		}
		return true
	})
	return all
}
