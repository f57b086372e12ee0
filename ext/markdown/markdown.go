// Package markdown is the opt-in library Md, with which Stof documents turn CommonMark into HTML or a syntax tree.
package markdown

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds Md to the current edition of Stof. The format md, which holds the text, is always there.
func Library() weft.Option {
	return func(o *engine.Options) { o.Extend(functions) }
}
