package imports

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// GuessedEdition is the code of the warning for text whose meaning rests on a guess at its edition.
const GuessedEdition = "GuessedEdition"

// Choice is the edition of a file.
type Choice struct {
	ID edition.ID
	// IsGuess is set if nothing chose it, and IsInherited if only the importer did.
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
	markers := syntax.Detect(c.Heap.Watch(file))
	if id, chosen := edition.Named(c.Edition); chosen && !markers.HasOverride {
		return Choice{ID: id}, nil
	}
	if id, decided := markers.Edition(); decided {
		if !markers.HasOverride && id != edition.Classic && handedOn(importer) != edition.Classic {
			id = handedOn(importer)
		}
		return Choice{ID: id}, nil
	}
	if conflict := markers.Conflict(file); conflict != nil {
		if markers.Current != nil && markers.Classic != nil && markers.Current.Start < markers.Classic.Start {
			return Choice{ID: edition.V09}, conflict // the later marker is the likelier slip
		}
		return Choice{}, conflict
	}
	if importer != "" {
		return Choice{ID: handedOn(importer), IsInherited: true}, nil
	}
	votes := poll(c, file, markers)
	if votes[edition.V09] && !votes[edition.Classic] {
		return Choice{ID: edition.V09}, nil
	}
	if _, errs := syntax.Parse(file, edition.Classic, c.Heap.Limits.Nesting); errs != nil {
		if tree, errs := syntax.Parse(file, edition.V09, c.Heap.Limits.Nesting); errs == nil {
			return Choice{ID: edition.V09, Tree: tree}, nil
		}
	}
	return Choice{IsGuess: votes[edition.Classic] == votes[edition.V09]}, nil
}

// poll collects the editions of the files that a file without markers imports.
func poll(c *lang.Context, file *source.File, markers syntax.Markers) (votes [edition.Count]bool) {
	s := newSurvey(c)
	s.see = func(_ *source.File, markers syntax.Markers) (deeper bool) {
		id, decided := markers.Edition()
		votes[id] = votes[id] || decided
		return !decided
	}
	s.from(file, markers)
	votes[edition.V09] = votes[edition.V09] || s.hasArchive
	return votes
}
