package vm

import "example.com/weft/internal/value"

// cache is what a site found last time. A site that meets several shapes or types keeps a short chain of them.
type cache struct {
	shape    *value.Shape
	slot     int32       // for a caller's variable, the caller's pc
	register int32       // of a caller's variable
	accepts  value.Kinds // for a write; for a library call, the kind of the receiver
	static   bool
	direct   bool // the site gives a library function exactly its parameters, in order
	methods  *value.Object
	epoch    uint64
	fn       *value.Func
	routine  *routine
	native   *Native
	found    *value.Object
	recipe   *value.Recipe
	earlier  *cache
}

// longestChain bounds the entries that a site keeps beside its latest.
const longestChain = 3

// remember makes entry the latest of a site, and keeps the one before if there is room and it still holds.
func (m *Machine) remember(c *cache, entry cache) {
	length := 0
	for e := c.earlier; e != nil; e = e.earlier {
		length++
	}
	switch {
	case c.shape == nil && c.methods == nil || c.epoch != entry.epoch || c.native != nil:
	case length < longestChain:
		entry.earlier = new(*c)
		m.ChargeQuietly(cacheSize)
	default:
		entry.earlier = c.earlier
	}
	*c = entry
}

// field returns the entry for objects of a shape, or nil.
func (c *cache) field(shape *value.Shape) *cache {
	for c != nil && c.shape != shape {
		c = c.earlier
	}
	return c
}

// method returns the entry that has o's function, or nil.
func (c *cache) method(o *value.Object, epoch uint64) *cache {
	for c != nil && (o.Shape() != c.shape || o.Methods() != c.methods || c.epoch != epoch) {
		c = c.earlier
	}
	return c
}

// isInstance tells whether o, which may be nil, is known to pass the site's cast untouched.
func (c *cache) isInstance(o *value.Object, epoch uint64) bool {
	if o == nil || c.epoch != epoch {
		return false
	}
	for c != nil && o.Methods() != c.methods {
		c = c.earlier
	}
	return c != nil
}

func (c *cache) rememberNative(callee Callee, receiver value.Value) {
	if callee.Native != nil && callee.Stable && receiver.Object() == nil {
		*c = cache{native: callee.Native, static: callee.Static, accepts: 1 << receiver.Kind()}
	}
}
