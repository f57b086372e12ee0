// Package age is the opt-in library Age, with which Stof documents encrypt and decrypt objects in the format of the
// age command.
package age

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds Age to the current edition of Stof.
func Library() weft.Option {
	return func(o *engine.Options) { o.Extend(functions, codec()) }
}
