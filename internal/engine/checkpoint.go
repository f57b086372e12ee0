package engine

import "maps"

// Checkpoint marks the document's present state. The function that it returns must be called once: it keeps the changes
// since, or undoes them. Checkpoints nest.
func (d *Document) Checkpoint() (end func(keep bool)) {
	traits, world := d.traits, *d.World
	world.Env, world.Handles, world.Modules = maps.Clone(world.Env), maps.Clone(world.Handles), maps.Clone(world.Modules)
	d.Machine.Checkpoint()
	return func(keep bool) {
		if keep {
			d.Machine.Commit()
			return
		}
		d.Machine.Rollback()
		d.Calls++
		world.Patterns, world.Transfers = d.World.Patterns, d.World.Transfers // these are no part of the state
		if !d.busy {
			world.Instances = nil // its plans may be of types that are gone
		}
		d.traits, *d.World = traits, world
	}
}
