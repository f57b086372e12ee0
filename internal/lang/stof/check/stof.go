// Package check finds faults in Stof and Ase documents without running them.
//
// These languages settle nearly everything at run time, so the checker builds a model of the objects that the text
// declares, and then asks of each operation whether it could work. An error is an operation that fails whenever it
// is reached. A warning is one that runs but is unlikely to be meant, or a failure that the model cannot prove.
// Where the document may have changed what the model says, or expects a failure, the checker is silent.
//
// A check has three passes. The first reads each file, follows its imports and declares its members (load.go,
// declare.go), and surveys what its code may change (survey.go). The second walks the values of the fields in the order
// of loading, and the third the functions. A walk works out a fact for each expression: what is known of its value.
// Which variable a name means is the resolver's answer, and whether an operator or a cast can work is that of the
// edition's own rules. An editor's question is answered along the way (symbol.go, search.go).
package check

import (
	"fmt"

	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/imports"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/query"
)

// Check checks a file in a language, which is Stof or Ase, and what it imports. It returns the names of the files that
// were imported, and the diagnostics, in no order and perhaps repeated. Q may be nil.
func Check(outer *lang.Context, file *source.File, language string, q *query.Query) (imported []string, err error) {
	options := *outer
	c := &checker{
		options: &options, machine: vm.New(outer.Heap.Limits), entry: file, query: q,
		files: make(map[fileKey]*sourceFile), walk: imports.Walk{Host: outer.Host},
		named: make(map[string][]*object), types: make(map[string][]*object), functions: make(map[string]int),
		survey: newSurvey(), search: newSearch(q), literals: make(map[literalKey]*object), suggestions: leastSuggestions,
	}
	options.Heap = &c.machine.Heap
	err = c.machine.Do(outer.Heap.Context(), func(*vm.Machine) error {
		src := c.parse(file, language, nil, "")
		if q != nil {
			q.Outline, q.Edition = outline(src, src.tree.Members), src.Name
		}
		root := c.openRoot("root")
		defer c.walk.Enter(options.Heap, file.Name, language, root)()
		c.declareLayers(src, root)
		c.declare(src, root)
		c.linkTypes()
		// Values come first, in the order of loading, so that the functions know the kinds of the fields.
		for _, step := range append(c.values, c.bodies...) {
			step()
		}
		c.finish()
		return nil
	})
	if err != nil {
		c.found = append(c.found, source.Flatten(err)...)
	}
	return c.imports, c.found.Err()
}

// finish does what has to wait until the whole document has been walked.
func (c *checker) finish() {
	if c.search != nil {
		c.finishSearch()
	}
	for _, src := range c.parsed {
		if c.query != nil || src.broken || src.inLayer {
			continue
		}
		c.unknownNames(src)
		if src.undecided {
			c.ambiguities(src)
		}
	}
}

// checker holds what is known of one document.
type checker struct {
	options *lang.Context
	machine *vm.Machine // runs no code: it has the budgets, and the rules need one
	entry   *source.File
	query   *query.Query
	found   source.Errors
	// suggestions is how many more names may be looked at to suggest one. It keeps the check linear.
	suggestions int

	search         *search // nil unless the query is one
	namedArguments []namedArgument

	files   map[fileKey]*sourceFile
	parsed  []*sourceFile // in the order of reading
	walk    imports.Walk
	imports []string

	roots     []*object
	named     map[string][]*object
	types     map[string][]*object
	functions map[string]int // how many have each name
	literals  map[literalKey]*object
	unlinked  []*object // those with a basePath
	survey    *survey

	values, bodies []func()
	samples        [value.KindRef][]value.Value
}

// warning makes a warning in a file.
func (src *sourceFile) warning(at source.Span, format string, args ...any) *source.Error {
	return &source.Error{Kind: source.Warning, Message: fmt.Sprintf(format, args...), At: src.file.At(at)}
}

// report keeps a diagnostic, unless it may only follow from a syntax error or is for another check to give.
func (c *checker) report(src *sourceFile, e *source.Error) {
	if !src.broken && !src.inLayer {
		c.machine.Pin(256)
		c.found = append(c.found, e)
	}
}
