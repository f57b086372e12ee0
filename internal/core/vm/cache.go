package vm

import "example.com/weft/internal/core/value"

// A site that meets several shapes or types keeps a short chain of what it found, the latest first.
const longestChain = 4

// fieldCache is where a site found its field.
type fieldCache struct {
	shape   *value.Shape
	slot    int32
	accepts value.Kinds // for a write
	earlier *fieldCache
	absent  absence // only in the first entry of a chain
}

// absence is what Rules.Member gave for a name that the latest such object had nothing of.
type absence struct {
	shape     *value.Shape
	isNull    bool // otherwise void
	hasParent bool
}

// find returns the entry for objects of a shape, or nil.
func (c *fieldCache) find(shape *value.Shape) *fieldCache {
	for c != nil && c.shape != shape {
		c = c.earlier
	}
	return c
}

func (c *fieldCache) remember(h *value.Heap, entry fieldCache) {
	length := 0
	for e := c; e != nil; e = e.earlier {
		length++
	}
	entry.earlier = c.earlier
	if c.shape != nil && length < longestChain {
		entry.earlier = new(*c)
		h.ChargeQuietly(fieldCacheSize)
	}
	entry.absent = c.absent
	*c = entry
}

// cache is what any other site found: a call, a cast or a free name.
type cache struct {
	shape   *value.Shape
	methods *value.Object
	epoch   uint64
	fn      *value.Func
	routine *routine
	earlier *cache

	native  *Native
	accepts value.Kinds // the receiver's kind
	static  bool
	// inOrder is set if the site gives the native its parameters in order. Then arguments holds the kinds of each
	// that need no conversion.
	inOrder   bool
	arguments [4]value.Kinds
	// methodless is the latest shape that had no field to hide the native, for a receiver that is an object.
	methodless *value.Shape

	recipe *value.Recipe

	found        *value.Object
	pc, register int32 // of a caller's variable
	// For a name that some function has as a variable, unhidden takes the place of epoch, and name is its nameBits.
	unhidden, name uint64
}

// remember keeps the entry before too, if there is room and it still holds.
func (c *cache) remember(h *value.Heap, entry cache) {
	length := 0
	for e := c; e != nil; e = e.earlier {
		length++
	}
	switch {
	case c.epoch != entry.epoch || c.native != nil:
	case length < longestChain:
		entry.earlier = new(*c)
		h.ChargeQuietly(cacheSize)
	default:
		entry.earlier = c.earlier
	}
	*c = entry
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
