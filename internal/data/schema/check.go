package schema

import (
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// check is one run of Check.
//
// Its methods tell whether a value fits. While the check is quiet they stop at the first fault and record none, which
// is all that valid data, and the branches of `not`, `if` and their kin, need.
type check struct {
	*Schema
	h       *value.Heap
	formats bool

	quiet  bool
	faults []Fault
	path   value.Path
	scope  []*jsonschema.Schema // the subschemas that are being applied, outermost first
}

// seen says which fields or items of a value some keyword has dealt with. It is nil unless that matters: to
// unevaluatedProperties, to unevaluatedItems, or to the choice of the closest branch.
type seen []bool

func (s seen) mark(i int) {
	if s != nil {
		s[i] = true
	}
}

func (s seen) add(other seen) {
	for i := range min(len(s), len(other)) {
		s[i] = s[i] || other[i]
	}
}

// Check returns every fault of plain data. With formats, the keyword `format` counts. A spent budget aborts.
func (s *Schema) Check(h *value.Heap, v value.Value, formats bool) []Fault {
	c := check{Schema: s, h: h, formats: formats, quiet: true}
	if c.apply(s.root, v, nil) {
		return nil
	}
	c.quiet = false
	c.apply(s.root, v, nil)
	return c.faults
}

// apply checks v, which stands at the current path.
func (c *check) apply(s *jsonschema.Schema, v value.Value, outer seen) bool {
	c.h.Step(4)
	if s.Bool != nil {
		return *s.Bool || c.fail(func() Fault { return Fault{kind: forbidden} })
	}
	if len(c.scope) >= c.h.Limits.Depth {
		value.Abort(value.Exceeded(source.DepthLimit, "depth limit exceeded: at %s, the schema refers to itself more than %d deep", c.path, len(c.scope)))
	}
	c.scope = append(c.scope, s)
	fits := c.keywords(s, v, outer)
	c.scope = c.scope[:len(c.scope)-1]
	return fits
}

// goesOn tells whether there is any reason to check more.
func (c *check) goesOn(fits bool) bool { return fits || !c.quiet }

func (c *check) keywords(s *jsonschema.Schema, v value.Value, outer seen) bool {
	if s.Ref != nil && s.DraftVersion < 2019 {
		return c.apply(s.Ref, v, outer) // these drafts ignore what stands beside a reference
	}
	// A value of the wrong kind would break the other rules too, and saying so would not help.
	if !c.kind(s, v) || !c.choices(s, v) {
		return false
	}
	rest, dealtWith := s.UnevaluatedItems, outer
	if !v.IsList() {
		rest = s.UnevaluatedProperties
	}
	if rest != nil {
		dealtWith = c.newSeen(v)
	}
	fits := c.own(s, v, dealtWith)
	fits = c.goesOn(fits) && c.inPlace(s, v, dealtWith) && fits
	fits = c.goesOn(fits) && c.branches(s, v, dealtWith) && fits
	for i := 0; rest != nil && i < len(dealtWith) && c.goesOn(fits); i++ {
		outer.mark(i)
		fits = (dealtWith[i] || c.undeclared(s, rest, v, i)) && fits
	}
	return fits
}

func (c *check) newSeen(v value.Value) seen {
	c.h.Scan(size(v))
	return make(seen, size(v))
}

// own checks the keywords for v's kind.
func (c *check) own(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	switch {
	case v.Object() != nil:
		return c.object(s, v, dealtWith)
	case v.IsList():
		return c.list(s, v, dealtWith)
	case v.IsNumber():
		return c.number(s, v)
	case isText(v):
		return c.text(s, v)
	}
	return true
}

// applyToChild checks field or item number i of v.
func (c *check) applyToChild(s *jsonschema.Schema, v value.Value, i int) bool {
	step, held := child(v, i)
	c.path = append(c.path, step)
	fits := c.apply(s, held, nil)
	c.path = c.path[:len(c.path)-1]
	return fits
}

// inPlace applies the subschemas that v itself must fit.
func (c *check) inPlace(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	var room [4]*jsonschema.Schema
	subschemas := append(append(room[:0], s.Ref), s.AllOf...)
	if s.RecursiveRef != nil {
		subschemas = append(subschemas, c.resolve(s.RecursiveRef, recursiveAnchor))
	}
	switch reference := s.DynamicRef; {
	case reference != nil && reference.Anchor != "":
		subschemas = append(subschemas, c.resolve(reference.Ref, reference.Anchor))
	case reference != nil:
		subschemas = append(subschemas, reference.Ref)
	}
	switch {
	case s.If == nil:
	case c.try(s.If, v, dealtWith):
		subschemas = append(subschemas, s.Then)
	default:
		subschemas = append(subschemas, s.Else)
	}
	fits := true
	for _, subschema := range subschemas {
		fits = c.goesOn(fits) && (subschema == nil || c.apply(subschema, v, dealtWith)) && fits
	}
	return fits
}

// quietly runs test without recording its faults.
func (c *check) quietly(test func() bool) bool {
	was := c.quiet
	c.quiet = true
	fits := test()
	c.quiet = was
	return fits
}

// try tells whether v fits s. It leaves no fault, and marks what s dealt with only if it does.
func (c *check) try(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	var inner seen
	if dealtWith != nil {
		inner = c.newSeen(v)
	}
	fits := c.quietly(func() bool { return c.apply(s, v, inner) })
	if fits {
		dealtWith.add(inner)
	}
	return fits
}

// branches checks not, anyOf and oneOf.
func (c *check) branches(s *jsonschema.Schema, v value.Value, dealtWith seen) bool {
	fits := s.Not == nil || !c.try(s.Not, v, nil) || c.fail(func() Fault { return c.excluded(s.Not, v) })
	matches := 0
	for _, branch := range s.AnyOf {
		if (matches == 0 || dealtWith != nil) && c.try(branch, v, dealtWith) {
			matches++
		}
	}
	if len(s.AnyOf) > 0 && matches == 0 {
		fits = c.closest(s.AnyOf, v, dealtWith)
	}
	matches = 0
	for _, branch := range s.OneOf {
		if c.try(branch, v, dealtWith) {
			matches++
		}
	}
	switch {
	case len(s.OneOf) > 0 && matches == 0:
		return c.closest(s.OneOf, v, dealtWith)
	case matches > 1:
		return c.failf("%s fits %d of the forms that the schema gives, and must fit only one", shown{v}, matches)
	}
	return fits
}

// attempt is what one branch of anyOf or oneOf finds wrong with a value.
type attempt struct {
	faults    []Fault
	dealtWith seen
	// distance orders attempts, the closest first. It says whether the value is of another kind or none of the branch's
	// choices; whether a field that tells the branches apart has another value; how many fields or items the branch does
	// not know; and how many faults it has.
	distance [4]int
}

// closest records the faults of the branch that v came closest to fitting, and returns false.
func (c *check) closest(branches []*jsonschema.Schema, v value.Value, dealtWith seen) bool {
	if c.quiet {
		return false
	}
	earlier := c.faults
	attempts := make([]attempt, len(branches))
	for i, branch := range branches {
		attempts[i] = c.attempt(branch, v)
	}
	best := slices.MinFunc(attempts, func(a, b attempt) int { return slices.Compare(a.distance[:], b.distance[:]) })
	dealtWith.add(best.dealtWith)
	c.faults = earlier
	for _, fault := range best.faults {
		c.faults = append(c.faults, c.withAlternatives(fault, best, attempts))
	}
	return false
}

func (c *check) attempt(branch *jsonschema.Schema, v value.Value) attempt {
	a := attempt{dealtWith: c.newSeen(v)}
	c.faults = nil
	c.apply(branch, v, a.dealtWith)
	a.faults = c.faults
	for _, fault := range a.faults {
		switch below := len(fault.Path) - len(c.path); {
		case below == 0 && (fault.kind == unexpected || fault.kind == forbidden):
			a.distance = [4]int{1}
			return a
		case below == 1 && fault.onlyChoice:
			a.distance[1] = 1
		case below == 1 && fault.kind == forbidden:
			a.distance[2]++
		}
	}
	for _, known := range a.dealtWith {
		if !known {
			a.distance[2]++
		}
	}
	a.distance[3] = len(a.faults)
	return a
}

// withAlternatives adds to a fault of the best attempt what the others would take at the same place, if they come as
// close, or if they all fail on the field that tells them apart.
func (c *check) withAlternatives(fault Fault, best attempt, attempts []attempt) Fault {
	if len(fault.wanted) == 0 || len(best.faults) > 1 && !fault.onlyChoice {
		return fault
	}
	var wanted []string
	for _, other := range attempts {
		rival := other.distance == best.distance || fault.onlyChoice && other.distance[1] == 1
		for _, theirs := range other.faults {
			c.h.Step(1 + len(fault.Path) + len(theirs.wanted))
			if rival && theirs.kind == fault.kind && slices.EqualFunc(theirs.Path, fault.Path, sameStep) {
				wanted = append(wanted, theirs.wanted...)
			}
		}
	}
	if len(wanted) > len(fault.wanted) {
		fault.wanted, fault.onlyChoice = wanted, false
	}
	return fault
}

func sameStep(a, b value.Value) bool {
	return value.Same(a, b) || a.IsStr() && b.IsStr() && a.Str() == b.Str()
}
