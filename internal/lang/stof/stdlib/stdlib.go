// Package stdlib gathers the standard libraries of Stof and Ase into one table.
//
// The rows are in two packages: values has those that work on values, and document those that work on the document's
// objects, functions and tasks. Each file there starts with its rows, and goes on with their functions. A function
// finds the edition of the code that calls it with rules.Of, and asks that for the choice in which editions differ.
//
// The packages digest and signature serve the host as well as the rows, and naming has the names of the libraries.
package stdlib

import (
	"sync"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/lang/stof/stdlib/document"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/stdlib/values"
)

// Standard returns the table of the standard libraries.
func Standard() *library.Table { return standard() }

var standard = sync.OnceValue(func() *library.Table {
	names := library.Naming{Bare: naming.Standard, HasMethods: naming.IsKindLibrary, Advice: naming.Advice}
	return library.NewLanguage(names, values.Functions, document.Functions)
})
