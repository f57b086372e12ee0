// Package docx is the opt-in format docx, with which Stof documents read the text of Word files.
package docx

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds the format docx. Importing such a file gives the target a function, text.
func Library() weft.Option {
	return func(o *engine.Options) { o.Extend(nil, codec()) }
}
