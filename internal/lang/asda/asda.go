// Package asda is the front end for asda, a statically typed language with generics, closures and generators.
//
// The checker proves every operand's type, so the code that comes out has no guards or casts, and type parameters
// are simply erased. Values are checked only where they come in from another language.
package asda

import (
	"slices"

	"example.com/weft/internal/core/compile"
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda/syntax"
	"example.com/weft/internal/lang/asda/types"
)

// Name is the name of the language.
const Name = "asda"

// Analysis is a file that has been parsed and checked.
type Analysis struct {
	Program *syntax.Program
	Info    *types.Info

	modules map[*syntax.Import]*lang.Module
	imports []lang.Import
}

// Analyze parses and checks a file. For the sake of editors it returns what it could make of a faulty one too.
// Syntax errors hide type errors, most of which would only follow from them.
func Analyze(c *lang.Context, file *source.File) (*Analysis, error) {
	program, malformed := syntax.Parse(c.Heap.Watch(file), c.Heap.Limits.Nesting)
	a := &Analysis{Program: program, modules: make(map[*syntax.Import]*lang.Module)}
	var mistyped source.Errors
	a.Info, mistyped = types.Check(program, c.Heap, func(s *syntax.Import, path string) (*types.Interface, value.Value, error) {
		if c.Import == nil {
			return nil, value.Value{}, file.Errorf(s.Path.Span, "files cannot be imported here")
		}
		imported, err := c.Import(path, s.Path.Span)
		a.imports = append(a.imports, lang.Import{Path: path, Imported: imported})
		if err != nil || imported.Module == nil {
			return nil, imported.Value, err
		}
		exports, ok := imported.Module.Interface.(*types.Interface)
		if !ok {
			return nil, value.Value{}, file.Errorf(s.Path.Span, "asda cannot read the exports of this file")
		}
		a.modules[s] = imported.Module
		return exports, value.Value{}, nil
	})
	if len(malformed) > 0 {
		return a, malformed
	}
	return a, mistyped.Err()
}

// Compile is the lang.Frontend for asda.
func Compile(c *lang.Context, file *source.File) (*lang.Module, error) {
	a, err := Analyze(c, file)
	if err != nil {
		return nil, err
	}
	marks := instrument.NewMarks(c.Probes)
	top, needs, err := lower(a, c.Heap, marks)
	if err != nil {
		return nil, err
	}
	code, err := compile.Func(marks.Apply(top))
	if err != nil {
		return nil, err
	}
	exports, variables := a.Info.Interface, state(a.Info)
	for _, s := range slices.Concat(exports.Symbols, variables) {
		s.Definition = nil // a compiled module should not keep its syntax tree alive
	}
	return &lang.Module{
		Code: code, Needs: needs, Interface: exports, Imports: a.imports,
		Parts:    func(result value.Value) lang.Parts { return parts(exports, variables, result) },
		Document: func(m *vm.Machine, result value.Value) (value.Value, error) { return document(exports, m, result) },
		Locate:   func(path value.Path) source.Location { return locate(exports, file, path) },
	}, nil
}
