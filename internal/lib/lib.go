// Package lib gathers the standard libraries of Stof and Ase: those that work on values, and those that work on
// the document.
package lib

import (
	"sync"

	"example.com/weft/internal/lib/document"
	"example.com/weft/internal/lib/values"
	"example.com/weft/internal/library"
	"example.com/weft/internal/snapshot"
)

// Standard returns the table of the standard libraries.
func Standard() *library.Table { return standard() }

var standard = sync.OnceValue(func() *library.Table {
	return library.NewTable(nil, values.Functions, document.Functions, snapshot.Functions)
})
