package rules

import (
	"errors"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// builder fills in one instance, or one object nested in it.
//
// The object has its final shape from the start, and a field without a value yet holds a marker that reads as
// missing. So a default that reads such a field leaves the machine's fast path and comes to lateField, which has the
// field computed there and then.
type builder struct {
	*validation
	state  *instances
	object *value.Object
	given  *value.Object // whose fields were given, or nil
	plan   *plan
	shape  *value.Shape
	// The way to the object is at, if it is an instance, and otherwise the field called name of outer.
	at     *trail
	outer  *builder
	name   string
	fields []fieldState
	// computing lists the fields whose defaults are running, each read by the one before.
	computing []int
	preset    *value.Object // see LoadDefault
}

type fieldState struct {
	given    value.Value // void if it was not
	progress progress
}

type progress uint8

const (
	waiting progress = iota
	running
	finished
	faulty
)

// errFollows is the cause of the error for reading a field that is at fault. The fault has been recorded already.
var errFollows = errors.New("follows from another fault")

// instance makes an instance of a closed type from the fields of given. With inPlace, given becomes the instance.
func (c *validation) instance(given, proto *value.Object, at *trail, inPlace bool) (*value.Object, bool) {
	m, h := c.m, &c.m.Heap
	if !c.d.ClosedTypes { // the type's own rules hold, whoever casts
		defer func(caller *Dialect) { c.d = caller }(c.d)
		c.d = c.d.closed
	}
	var room [4]*value.Object
	p := instancesOf(m).planFor(m, c.d, typeChain(h, room[:0], proto))
	o := given
	if !inPlace {
		o = p.newObject(h)
		copyFuncs(h, given, o)
	}
	if given.Dead() || !o.SetPrototype(h, proto) {
		c.refuse(at, vm.Failf("CastVal", "this object has been dropped, or is a base of the type"))
		return o, false
	}
	b := instancesOf(m).nextBuilder(c, o, given, p)
	b.at = at
	return o, b.build()
}

// copyFuncs gives to the functions of from, which may be nil.
func copyFuncs(h *value.Heap, from, to *value.Object) {
	if from == nil {
		return
	}
	for _, f := range from.Funcs() {
		h.CopyFunc(f, to).Rename(h, f.Name())
	}
}

// nextBuilder prepares to give o the fields of a plan. Builders are used again, one for each level of nesting.
func (s *instances) nextBuilder(c *validation, o, given *value.Object, p *plan) *builder {
	depth := len(s.building)
	c.m.Descend(o.Value(), depth)
	c.m.Step(1 + len(p.fields))
	if depth == len(s.builders) {
		s.builders = append(s.builders, new(builder))
	}
	b := s.builders[depth]
	b.validation, b.state, b.object, b.given, b.plan = c, s, o, given, p
	b.fields = slices.Grow(b.fields, len(p.fields))[:len(p.fields)]
	return b
}

// build fills in the object, with the given values in place first. It tells whether all went well.
func (b *builder) build() bool {
	h, failures := &b.m.Heap, b.failures
	b.state.building = append(b.state.building, b)
	defer b.leave()
	others := b.takeGiven()
	if b.object == b.given {
		b.object.Reform(h, b.plan.shape, b.plan.unset)
	}
	h.StartAdopting(b.object.Value())
	b.shape = b.object.Shape()
	for i := 0; b.given != nil && i < len(b.fields); i++ {
		if v := b.fields[i].given; !v.IsVoid() && v.Object() == nil {
			b.settle(i)
		}
	}
	b.addOthers(others)
	for i := range b.fields {
		b.settle(i)
	}
	if b.plan.hasRules {
		b.checkRules()
	}
	return b.failures == failures
}

// leave ends the builder's work, and lets go of all that it holds.
func (b *builder) leave() {
	b.state.building = b.state.building[:len(b.state.building)-1]
	clear(b.fields)
	*b = builder{fields: b.fields[:0], computing: b.computing[:0]}
}

// otherField is a given field that the plan does not have.
type otherField struct {
	name  string
	value value.Value
	meta  *value.Meta
}

func (b *builder) takeGiven() (others []otherField) {
	switch {
	case b.given == nil:
		return nil
	case !b.m.Sees(b.given):
		value.Abort(value.Refusal("cannot cast an object that is out of reach"))
	}
	overrides := host.Of(b.m).Layer.Bound(b.given)
	for i := range b.given.Len() {
		name, v, meta := b.given.At(i)
		b.m.Step(1 + len(name)/32)
		position, planned := b.plan.position(name)
		v = b.m.Lend(b.given, v)
		switch {
		case v.IsErased():
		case planned:
			b.fields[position].given = v
			if node := overrides.Field(name); node != nil {
				node.Placed, node.Declared = false, true
			}
		default:
			others = append(others, otherField{name, v, meta})
		}
	}
	return others
}

func (b *builder) addOthers(others []otherField) {
	for _, other := range others {
		if !isClosed(b.object) {
			b.object.Declare(&b.m.Heap, other.name, other.value, other.meta)
			b.shape = b.object.Shape()
			continue
		}
		b.refuse(b.trailTo(other.name), b.d.notDeclared(b.m, b.object, other.name))
	}
}

// errUndeclared is the cause of the error from notDeclared.
var errUndeclared = errors.New("not declared")

// notDeclared is the error for giving an instance of a closed type a field that the type lacks.
func (d *Dialect) notDeclared(m *vm.Machine, o *value.Object, name string) *source.Error {
	names := fieldNames(m, o)
	e := vm.Failf("CastVal", "%s has no field `%s`", d.objectName(&m.Heap, o), source.Clip(name, 60))
	e.Cause = errUndeclared
	if len(names) > 0 {
		e = e.WithHint("its fields are %s; `#[open]` on the type allows others", listNames(names))
	}
	return e.Suggest(name, m.Candidates(slices.Values(names)))
}

// trailTo returns the way to a field. It is made only when needed, which for a sound instance is seldom.
func (b *builder) trailTo(name string) *trail {
	if b.at == nil && b.outer != nil {
		b.at = b.outer.trailTo(b.name)
	}
	return &trail{up: b.at, step: value.Str(name), holder: b.given, override: host.Of(b.m).Layer.Override(b.given, name)}
}

// settle gives a field its value, unless that has been tried.
func (b *builder) settle(i int) {
	state, field := &b.fields[i], &b.plan.fields[i]
	if state.progress != waiting {
		return
	}
	state.progress = running
	v, ok := state.given, true
	if v.IsVoid() || v.Object() != nil {
		v, ok = b.withDefaults(i)
	}
	if ok && field.meta != nil && field.meta.Type != nil {
		v, ok = b.conform(i, v)
	}
	if !ok {
		state.progress = faulty
		b.store(i, b.plan.unset)
		return
	}
	state.progress = finished
	b.store(i, v)
}

func (b *builder) store(i int, v value.Value) {
	h, field := &b.m.Heap, &b.plan.fields[i]
	if b.object.Shape() != b.shape { // a default has added or removed a field
		b.object.Declare(h, field.name, v, field.meta)
		return
	}
	switch slot := b.object.Slot(int32(i)); {
	case value.Same(*slot, v):
	case v.In(scalars|null) && value.Same(*slot, b.plan.unset) && b.object.Writable(h):
		*slot = v // there is nothing to adopt, or to let go
	default:
		b.object.SetSlot(h, int32(i), v)
	}
}

// conform converts the value of a field to its declared type.
func (b *builder) conform(i int, v value.Value) (value.Value, bool) {
	field, given := &b.plan.fields[i], b.fields[i].given
	switch t := field.meta.Type; {
	case v.IsNull() && given.IsNull() && field.meta.NotNull && !b.defaultIsNull(i):
		b.refuse(b.trailTo(field.name), nullRefused(t))
		return v, false
	case v.In(t.Accepts):
		return v, true
	}
	made := v.Object() != nil && v.Object() != given.Object() && v.Object().Parent() == b.object && v.Object().HasName(field.name)
	return b.convert(v, field.meta.Type, field.scope, b.trailTo(field.name), made)
}

func nullRefused(t *value.Type) *source.Error {
	return vm.Failf("CastVal", "null is no %s", strings.TrimSuffix(t.Text, "!")).
		WithHint("a field with a type may be null only if its default is `null`")
}

func (b *builder) checkRules() {
	for i := range b.plan.fields {
		field := &b.plan.fields[i]
		if field.meta == nil || !field.meta.Checked || b.fields[i].progress != finished {
			continue
		}
		v, _ := b.object.Get(field.name)
		b.checkRule(b.object, field.meta, v, b.trailTo(field.name))
	}
}
