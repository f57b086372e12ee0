package engine

import (
	"context"
	"sync/atomic"

	"example.com/weft/internal/core/value"
)

// template is what a program has learned from its loads.
type template struct {
	// repeatable is set once a load has neither seen nor touched anything outside the program.
	repeatable atomic.Bool
	document   atomic.Pointer[Document] // never run, only cloned
}

// New returns a document under the program's own options. Once a load has proved repeatable, the next is kept and
// later ones are its clones; so a program that is loaded only once pays nothing for this.
func (p *Program) New(ctx context.Context) (*Document, error) {
	if err := ctx.Err(); err != nil {
		return nil, value.Interrupted(err)
	}
	if kept := p.template.document.Load(); kept != nil {
		return kept.clone(ctx, p.Options, true, nil)
	}
	d, err := p.Load(ctx, p.Options)
	grants := &p.Grants
	if err != nil || d.Machine.Impure || len(grants.Read)+len(grants.Write)+len(grants.Net)+len(grants.Env) > 0 || grants.PublicNet {
		return d, err
	}
	if !p.template.repeatable.Swap(true) {
		return d, nil
	}
	p.template.document.Store(d)
	return d.clone(ctx, p.Options, true, nil)
}
