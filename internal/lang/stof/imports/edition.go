package imports

import (
	"encoding/json"
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

// Choice is the edition of a file.
type Choice struct {
	ID edition.ID
	// IsGuess is set for an entry file whose author may have meant another: one that nothing marks as classic, and that
	// no first line or option puts in its edition. IsInherited is set if only the importer made a file classic.
	IsGuess, IsInherited bool
	// Tree is the parsed file, if choosing had to parse it and found no fault.
	Tree *syntax.Document
}

// forOthersFiles returns the edition that an importer hands to the files of a package. Their author has not agreed to
// the strict edition.
func forOthersFiles(importer edition.ID) edition.ID {
	if importer == edition.Strict {
		return edition.V011
	}
	return importer
}

// handedOn returns the edition that a file without markers takes from its importer.
func handedOn(importer string) edition.ID {
	if id, known := edition.Named(importer); known && id.Choices().NeedsMarker {
		return id
	}
	return edition.Classic
}

// EditionOfData returns the edition of a file that is only JSON.
func EditionOfData(c *lang.Context) edition.ID {
	if id, chosen := edition.Named(c.Edition); chosen {
		return id
	}
	return handedOn(c.Importer)
}

// ChooseEdition returns the edition of a Stof file. Importer names that of the file which imports it, or is empty. With
// an error it still gives the likeliest edition.
func ChooseEdition(c *lang.Context, file *source.File, importer string) (Choice, error) {
	ch := &chooser{Context: c, file: file, markers: syntax.Detect(c.Heap.Watch(file))}
	return ch.choose(importer)
}

// ChooseForInput returns the edition of an expression or of statements that the host runs in a document of some edition.
func ChooseForInput(c *lang.Context, file *source.File, document edition.ID) edition.ID {
	if document == edition.Ase || c.Edition != "" {
		return document
	}
	ch := &chooser{Context: c, file: file, markers: syntax.Detect(c.Heap.Watch(file)), isInput: true}
	choice, err := ch.choose(document.String())
	if err != nil {
		return document // its parser says what is wrong
	}
	return choice.ID
}

// chooser chooses the edition of one text.
type chooser struct {
	*lang.Context
	file    *source.File
	markers syntax.Markers
	isInput bool
	program []syntax.Markers // of each file of the program, once declares has needed them
}

// choose applies the first rule that decides: the first line, the host, the markers, the importer, what classic can
// run, and the imports.
func (ch *chooser) choose(importer string) (Choice, error) {
	markers := ch.markers
	if markers.HasOverride {
		return Choice{ID: markers.Override}, nil
	}
	if id, chosen := edition.Named(ch.Edition); chosen && markers.BadOverride == nil {
		return Choice{ID: id}, nil
	}
	if conflict := markers.Conflict(ch.file); conflict != nil {
		return Choice{ID: likeliest(markers)}, conflict
	}
	inherited := handedOn(importer)
	if markers.Classic == nil && (inherited == edition.Strict || inherited == edition.V011) {
		return Choice{ID: inherited}, nil
	}
	own, isMarked := markers.Without(ch.declares).Edition()
	switch {
	case isMarked && own != edition.V09:
		return Choice{ID: own, IsGuess: own != edition.Classic && importer == ""}, nil
	case inherited == edition.V09:
		return Choice{ID: inherited}, nil
	}
	var tree *syntax.Document
	switch {
	case isMarked:
	case ch.isInput:
		isMarked = ch.reader().ReadExpr(ch.Heap.Watch(ch.file))
	default:
		isMarked, tree = ch.reader().Read(ch.Heap.Watch(ch.file))
	}
	if importer == "" {
		return ch.byImports(isMarked, tree), nil
	}
	if isMarked {
		return Choice{ID: edition.V09}, nil
	}
	return Choice{ID: edition.Classic, IsInherited: true, Tree: tree}, nil
}

// likeliest returns the edition of the first marker in a file that mixes them.
func likeliest(markers syntax.Markers) edition.ID {
	leads := func(m *syntax.Marker) bool {
		return m != nil && (markers.Classic == nil || m.Start < markers.Classic.Start)
	}
	switch {
	case leads(markers.V011):
		return edition.V011
	case leads(markers.Current):
		return edition.V09
	}
	return edition.Classic
}

// reader returns what tells whether classic can run a text that has no markers.
func (ch *chooser) reader() guess.Reader {
	return guess.Reader{Nesting: ch.Heap.Limits.Nesting, Libraries: ch.Libraries, Declared: ch.declares}
}

// byImports chooses for an entry file that has no markers, or only those of 0.9. Tree is the former's classic tree.
func (ch *chooser) byImports(isMarked bool, tree *syntax.Document) Choice {
	var has [edition.Count]bool
	s := newSurvey(ch.Context)
	s.see = func(file *source.File, markers syntax.Markers, underMarked bool) (deeper, marked bool) {
		id, decided := markers.Without(ch.declares).Edition()
		if !decided && !isMarked && !underMarked && markers.Classic == nil && !json.Valid(value.Bytes(file.Text)) {
			ch.Heap.Charge(lang.TreeCost * len(file.Text))
			decided, _ = ch.reader().Read(ch.Heap.Watch(file))
			ch.Heap.Release(lang.TreeCost * len(file.Text))
			id = edition.V09
		}
		// What a file of 0.9 imports matters only if it is later still.
		if decided && (!underMarked || id != edition.Classic) {
			has[forOthersFiles(id)] = true
		}
		return !decided || id == edition.V09 && !markers.HasOverride, decided
	}
	s.from(ch.file, ch.markers)
	hasLater := has[edition.V09] || has[edition.V011] || s.hasArchive
	switch {
	case has[edition.V011] && (isMarked || !has[edition.Classic]):
		return Choice{ID: edition.V011, IsGuess: true}
	case isMarked || hasLater && !has[edition.Classic]:
		return Choice{ID: edition.V09, IsGuess: true}
	}
	return Choice{ID: edition.Classic, IsGuess: hasLater == has[edition.Classic], Tree: tree}
}

// declares tells whether the host or any file of the program declares a name, which is then no sign of an edition.
func (ch *chooser) declares(name string) bool {
	// No standard function that came after classic is in its vocabulary, and each of the host's is.
	if ch.Libraries.Find(library.Classic, naming.Standard(library.Classic), name) != nil {
		return true
	}
	if ch.program == nil {
		ch.program = []syntax.Markers{ch.markers}
		s := newSurvey(ch.Context)
		s.see = func(_ *source.File, markers syntax.Markers, _ bool) (deeper, marked bool) {
			ch.program = append(ch.program, markers)
			return true, false
		}
		s.from(ch.file, ch.markers)
		for _, entry := range ch.Host.Entries(Stof) {
			markers := syntax.Detect(ch.Heap.Watch(entry))
			ch.program = append(ch.program, markers)
			s.from(entry, markers)
		}
	}
	return slices.ContainsFunc(ch.program, func(m syntax.Markers) bool { return m.Declares(name) })
}
