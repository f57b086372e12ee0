// Package document holds the standard libraries that work on the document.
package document

import "example.com/weft/internal/library"

// Functions returns every function of the package's libraries.
func Functions() []library.Function { return nil }
