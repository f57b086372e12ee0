// Package http is the opt-in library Http, with which Stof documents make HTTP requests.
//
// A request runs on a goroutine of its own while the document's other tasks go on. Its address, every redirect and
// every connection are checked against the grants, and its response is read within a share of the memory limit.
package http

import (
	"example.com/weft"
	"example.com/weft/internal/engine"
)

// Library adds Http to Stof, from the edition 0.9 on. A document can reach only the hosts that [weft.AllowNet] or
// [weft.AllowPublicNet] grant.
func Library() weft.Option { return systemNetwork().library() }

func (n network) library() weft.Option {
	return func(o *engine.Options) { o.Extend(n.functions) }
}
