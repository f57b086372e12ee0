// Package http is the opt-in library Http, with which Stof documents make HTTP requests.
package http

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds Http to the current edition of Stof. A document can reach only the hosts given to [weft.AllowNet].
func Library() weft.Option {
	return func(o *engine.Options) { o.Extend(functions) }
}
