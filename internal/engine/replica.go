package engine

import (
	"context"
	"maps"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/host"
)

// Replica is a copy of a document that can be brought back to the original's state. The original must not run
// while the replica is in use.
type Replica struct {
	original *Document
	options  *Options
	document *Document
	baseline value.Baseline
	world    host.World
}

// Replica returns a replica of d that runs under options with the same libraries and formats.
func (d *Document) Replica(options *Options) *Replica { return &Replica{original: d, options: options} }

// Reset returns a document that is in the original's state: the one that it returned before if that has not been
// changed, and otherwise a new one.
func (r *Replica) Reset(ctx context.Context) (_ *Document, err error) {
	if r.document != nil && r.restore(ctx) {
		return r.document, nil
	}
	r.document, err = r.original.clone(ctx, r.options, true, &r.baseline)
	if err != nil {
		r.document = nil
		return nil, err
	}
	r.baseline.Close()
	r.world = *r.document.World
	r.world.Env, r.world.Handles, r.world.Modules = maps.Clone(r.world.Env), maps.Clone(r.world.Handles), maps.Clone(r.world.Modules)
	return r.document, nil
}

func (r *Replica) restore(ctx context.Context) (intact bool) {
	var spent error // the copy that follows has the same budget, and reports it
	defer value.Recover(&spent)
	m, now, was := r.document.Machine, r.document.World, &r.world
	if now.ID != was.ID || now.Profile != was.Profile || !sameMap(now.Env, was.Env) || !sameMap(now.Handles, was.Handles) || !sameMap(now.Modules, was.Modules) {
		return false
	}
	if r.options.Random != nil {
		m.Random = r.options.Random()
	}
	m.Begin(ctx)
	return r.baseline.Restore()
}

// sameMap spares the usual empty maps the cost of an iterator.
func sameMap[K, V comparable](a, b map[K]V) bool { return len(a)+len(b) == 0 || maps.Equal(a, b) }
