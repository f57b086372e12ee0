// Package check finds faults in Stof and Ase documents without running them.
//
// These languages settle nearly everything at run time, so the checker builds a model of the objects that the text
// declares, and then asks of each operation whether it could work. An error is an operation that fails whenever it
// is reached. A warning is one that runs but is unlikely to be meant, or a failure that the model cannot prove.
// Where the document may have changed what the model says, or expects a failure, the checker is silent.
package check

import (
	"fmt"
	"iter"

	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/imports"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/query"
	"example.com/weft/internal/lang/stof/syntax"
)

// Check checks a file in a language, which is Stof or Ase, and what it imports. It returns the names of the files that
// were imported, and the diagnostics, in no order and perhaps repeated. Q may be nil.
func Check(outer *lang.Context, file *source.File, language string, q *query.Query) (imported []string, err error) {
	options := *outer
	c := &checker{
		options: &options, machine: vm.New(outer.Heap.Limits), entry: file, query: q,
		units: make(map[unitKey]*unit), walk: imports.Walk{Host: outer.Host},
		named: make(map[string][]*object), types: make(map[string][]*object), functions: make(map[string]int),
		survey: newSurvey(),
	}
	options.Heap = &c.machine.Heap
	err = c.machine.Do(outer.Heap.Context(), func(*vm.Machine) error {
		u := c.parse(file, language, nil, "")
		if q != nil {
			q.Outline = outline(u, u.tree.Members)
		}
		root := c.openRoot("root")
		defer c.walk.Enter(options.Heap, file.Name, language, root)()
		c.declare(u, root)
		c.linkTypes()
		// Values come first, in the order of loading, so that the functions know the kinds of the fields.
		for _, step := range append(c.values, c.bodies...) {
			step()
		}
		return nil
	})
	if err != nil {
		c.found = append(c.found, source.Flatten(err)...)
	}
	return c.imports, c.found.Err()
}

// checker holds what is known of one document.
type checker struct {
	options *lang.Context
	machine *vm.Machine // runs no code: it has the budgets, and the rules need one
	entry   *source.File
	query   *query.Query
	found   source.Errors

	units   map[unitKey]*unit
	walk    imports.Walk
	imports []string
	depth   int // of objects

	roots     []*object
	named     map[string][]*object
	types     map[string][]*object
	functions map[string]int // how many have each name
	survey    *survey

	values, bodies []func()
	samples        [value.KindRef][]value.Value
}

// warning makes a warning in a unit.
func (u *unit) warning(at source.Span, format string, args ...any) *source.Error {
	return &source.Error{Kind: source.Warning, Message: fmt.Sprintf(format, args...), At: u.file.At(at)}
}

// report keeps a diagnostic, unless it may only follow from a syntax error.
func (c *checker) report(u *unit, e *source.Error) {
	if !u.broken {
		c.machine.Pin(256)
		c.found = append(c.found, e)
	}
}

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
		w.report(w.unit, e)
	case callerPrepared:
		w.doubt(e)
	case prepared:
	}
}

// doubt reports e as a warning.
func (w *walker) doubt(e *source.Error) {
	if e.Kind = source.Warning; w.expects != prepared {
		w.report(w.unit, e)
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
func (w *walker) missing(sure certainty, e *source.Error, name string, known iter.Seq[string]) {
	if w.unit.broken || w.lenient || w.query != nil || w.survey.hosted[name] {
		return
	}
	if e.Hint == "" {
		e = e.Suggest(name, func(yield func(string) bool) {
			for candidate := range known {
				if w.machine.Step(4); !yield(candidate) {
					return
				}
			}
		})
	}
	const shortestTelling = 4 // nearly any shorter name is close to some other
	misspelt := e.Hint != "" && len(name) >= shortestTelling
	if sure == standalone && (misspelt || !w.testing) {
		sure = certain
	}
	switch {
	case sure == certain && w.expects == unprepared:
		w.report(w.unit, e)
	case misspelt || sure != possible && w.expects != prepared:
		e.Kind = source.Warning
		w.report(w.unit, e)
	}
}

func (w *walker) errorf(at syntax.Node, format string, args ...any) *source.Error {
	return w.unit.file.Errorf(at.Range(), format, args...)
}

// union yields the names of each sequence in turn.
func union(sequences ...iter.Seq[string]) iter.Seq[string] {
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
