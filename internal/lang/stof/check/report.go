package check

import (
	"iter"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/syntax"
)

// expectation is how far the code around an operation is prepared for it to fail.
type expectation uint8

const (
	unprepared expectation = iota
	// callerPrepared is a function that is called, somewhere, from prepared code.
	callerPrepared
	// prepared is inside try, a test that must fail, or a branch that is never taken.
	prepared
)

// fail reports an operation that fails whenever it is reached.
func (w *walker) fail(e *source.Error) {
	switch w.expects {
	case unprepared:
		w.report(w.src, e)
	case callerPrepared:
		w.doubt(e)
	case prepared:
	}
}

// doubt reports e as a warning.
func (w *walker) doubt(e *source.Error) {
	e.Kind = source.Warning
	if w.expects != prepared {
		w.report(w.src, e)
	}
}

// certainty is how sure it is that a name which the model lacks does not exist at run time.
type certainty uint8

const (
	possible certainty = iota // worth a warning only if it looks like a misspelling
	likely                    // a warning
	// standalone is certain unless the file is a part of a larger document, as a file of tests often is.
	standalone
	certain // an error
)

// missing reports a name that leads nowhere, and suggests one of known.
func (w *walker) missing(sure certainty, e *source.Error, name string, known names) {
	if w.src.broken || w.lenient || w.query != nil || w.survey.hosted[name] || w.testing && w.expects == prepared {
		return
	}
	if e.Hint == "" && known != nil {
		e = w.suggest(e, name, known)
	}
	const shortestTelling = 4 // nearly any shorter name is close to some other
	misspelt := e.Hint != "" && len(name) >= shortestTelling
	if sure == standalone && (misspelt || !w.testing) {
		sure = certain
	}
	switch {
	case sure == certain && w.expects == unprepared:
		w.report(w.src, e)
	case misspelt || sure != possible && w.expects != prepared:
		e.Kind = source.Warning
		w.report(w.src, e)
	}
}

// names is candidates for a suggestion.
type names = iter.Seq[string]

// How many names a check may look at for its suggestions: some in any case, and more for each byte of text.
const (
	leastSuggestions   = 300_000
	suggestionsPerByte = 2
)

func (c *checker) spendOnSuggestion(n int) {
	c.suggestions -= n
	c.machine.Step(n)
}

// suggest adds "did you mean" to e, unless the check has spent enough on those, and returns e.
func (c *checker) suggest(e *source.Error, name string, known names) *source.Error {
	if c.suggestions <= 0 {
		return e
	}
	return e.Suggest(name, func(yield func(string) bool) {
		for candidate := range known {
			c.spendOnSuggestion(1)
			if !yield(candidate) {
				return
			}
		}
	})
}

func (w *walker) errorf(at syntax.Node, format string, args ...any) *source.Error {
	return w.src.file.Errorf(at.Range(), format, args...)
}

// union yields the names of each sequence in turn.
func union(sequences ...names) names {
	return func(yield func(string) bool) {
		for _, sequence := range sequences {
			for name := range sequence {
				if !yield(name) {
					return
				}
			}
		}
	}
}
