// Package values holds the standard libraries that work on values.
package values

import "example.com/weft/internal/library"

// Functions returns every function of the package's libraries.
func Functions() []library.Function { return nil }
