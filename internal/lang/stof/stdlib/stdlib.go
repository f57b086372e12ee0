// Package stdlib gathers the standard libraries of Stof and Ase: those that work on values, and those that work on
// the document.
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
	return library.NewLanguage(library.Naming{Bare: naming.Standard, HasMethods: naming.IsKindLibrary}, values.Functions, document.Functions)
})
