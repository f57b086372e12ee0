// Package image is the opt-in library Image, with which Stof documents read, edit and write pictures.
package image

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds Image to the current edition of Stof, and the formats png, jpg, gif, webp, tiff, bmp and ico.
func Library() weft.Option {
	return func(o *engine.Options) { o.Extend(functions, codecs()...) }
}
