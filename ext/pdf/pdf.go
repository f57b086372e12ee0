// Package pdf is the opt-in library Pdf, with which Stof documents take the text and images out of PDF files.
//
// It has a reader of its own, because a file from a stranger must stay within the document's limits: every table,
// inflated stream and level of nesting is charged for before it is made.
package pdf

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds Pdf to the current edition of Stof, and the format pdf.
func Library() weft.Option {
	return func(o *engine.Options) { o.Extend(functions, codec()) }
}
