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

// validation is a conversion that goes on after a fault, so that it can report them all.
type validation struct {
	d      *Dialect
	m      *vm.Machine
	faults []fault
	// failures also counts the faults that only follow from others.
	failures int
	// literal is the text of the value, if it was written out where it is converted.
	literal source.Location
	// declared is set if the value becomes a field of the document while it loads.
	declared bool
}

type fault struct {
	at  *trail
	err *source.Error
	// raised is set if the error came from a default or a rule, and has its place there.
	raised bool
}

// trail is the way to a part of the value that is converted. Nil is the value itself.
type trail struct {
	up       *trail
	step     value.Value    // a name or an index; void if the trail only says where the whole value is from
	holder   *value.Object  // the object that was given with that name in it, or nil
	override *host.Override // that gave the part, or nil
}

// below returns the path from ancestor down to t.
func (t *trail) below(ancestor *trail) (p value.Path) {
	for ; t != ancestor; t = t.up {
		if !t.step.IsVoid() {
			p = append(p, t.step)
		}
	}
	slices.Reverse(p)
	return p
}

const faultSize = 400

func (c *validation) refuse(at *trail, e *source.Error) {
	c.m.Charge(faultSize)
	c.failures++
	c.faults = append(c.faults, fault{at: at, err: e})
}

// raised records the error of a default or a rule. One that the document may not catch ends the conversion.
func (c *validation) raised(at *trail, err error) {
	switch {
	case errors.Is(err, errFollows):
		c.failures++
	case vm.Catchable(err):
		c.refuse(at, source.Flatten(err)[0])
		c.faults[len(c.faults)-1].raised = true
	default:
		value.Abort(source.Flatten(err)[0])
	}
}

// convert casts v to t, and records each fault. With inPlace, an object is the conversion's own, and becomes the
// instance.
func (c *validation) convert(v value.Value, t *value.Type, scope *value.Object, at *trail, inPlace bool) (value.Value, bool) {
	d, m := c.d, c.m
	if at != nil && at.override.IsLeaf() {
		read, refusal := d.readOverride(m, at.override, v, t)
		if refusal != nil {
			c.refuse(at, refusal)
			return v, false
		}
		v = read
	}
	switch o := v.Object(); {
	case v.In(t.Accepts):
		return v, true
	case t.Form == value.FormList && v.In(collections):
		return c.convertItems(v, t.Args[0], scope, at)
	case t.Form == value.FormNamed && o != nil:
		if proto, _ := d.prototypeOf(m, t, scope); isClosedType(proto) {
			if o != proto && d.InstanceOf(&m.Heap, o, proto) {
				return v, true
			}
			instance, ok := c.instance(o, proto, at, inPlace && o.Class() == nil)
			return instance.Value(), ok
		}
	}
	converted, err := d.cast(m, v, t, casting{scope: scope})
	switch {
	case err == nil:
		return converted, true
	case vm.Catchable(err):
		c.refuse(at, source.Flatten(err)[0])
	default:
		c.raised(at, err)
	}
	return v, false
}

// convertItems gives a list of converted items. That is v itself if it is a list, and none had to change.
func (c *validation) convertItems(v value.Value, t *value.Type, scope *value.Object, at *trail) (value.Value, bool) {
	h, failures := &c.m.Heap, c.failures
	defer h.Nest(v)()
	list, changed := extend(h, h.NewList(0), v), v.Kind() != value.KindList
	h.Step(list.Len())
	for i := range list.Len() {
		item := list.At(i)
		if item.In(t.Accepts) {
			continue
		}
		way := &trail{up: at, step: value.Int(int64(i))}
		if at != nil && !at.override.IsLeaf() {
			way.override = at.override.Item(i)
		}
		converted, _ := c.convert(item, t, scope, way, false)
		changed = changed || !value.Same(item, converted)
		list.Set(h, i, converted)
	}
	if !changed {
		return v, c.failures == failures
	}
	return list.Value(), c.failures == failures
}

// ruleAttribute holds the rule of a field: a function, or a list of them.
const ruleAttribute = "schema"

// checkRule records why the rules of a field of o refuse a value, if they do.
func (c *validation) checkRule(o *value.Object, meta *value.Meta, v value.Value, at *trail) {
	refusal, err := c.d.applyRules(c.m, o, meta, v)
	switch {
	case err != nil:
		c.raised(at, err)
	case refusal != nil:
		c.refuse(at, refusal)
	}
}

// applyRules calls the rules of a field of o on a value. It gives why one refused it, or the error that one raised.
func (d *Dialect) applyRules(m *vm.Machine, o *value.Object, meta *value.Meta, v value.Value) (refusal *source.Error, err error) {
	written, _ := meta.Attributes().Get(ruleAttribute)
	if v.IsEmpty() || written.IsEmpty() {
		return nil, nil
	}
	rules := []value.Value{written}
	if written.List() != nil {
		rules = slices.Clone(written.List().Items())
	}
	for _, rule := range rules {
		if rule.Func() == nil {
			return nil, vm.Failf("CastVal", "a #[schema] rule must be a function, but this is %s", d.Describe(&m.Heap, rule)).
				WithHint("write it as in `#[schema(n => n > 0)]`")
		}
		verdict, err := m.Call(rule.Func(), o.Value(), v)
		if err != nil {
			return nil, err
		}
		if !verdict.IsTrue() {
			return d.refusal(m, vm.CodeOf(rule.Func()).At, v, verdict), nil
		}
	}
	return nil, nil
}

// refusal puts into words that the rule at a place did not return true for v.
func (d *Dialect) refusal(m *vm.Machine, rule source.Location, v, verdict value.Value) *source.Error {
	shown := d.Literal(&m.Heap, v, 60)
	switch {
	case verdict.IsStr():
		return vm.Failf("CastVal", "%s is refused: %s", shown, source.Clip(verdict.Str(), 400))
	case !verdict.IsFalse():
		return vm.Failf("CastVal", "the rule gave %s for %s", d.Describe(&m.Heap, verdict.OrNull()), shown).
			WithHint("a rule returns true, false or a message")
	case rule.File == nil:
		return vm.Failf("CastVal", "%s breaks the field's rule", shown)
	}
	text := strings.Join(strings.Fields(source.Clip(rule.File.Slice(rule.Span), 100)), " ")
	return vm.Failf("CastVal", "%s breaks the rule `%s`", shown, text)
}

// Fault is one way in which data does not fit a type.
type Fault struct {
	Path          value.Path
	Message, Hint string
	// Unknown is set if the type has no field of that name, so that the name is at fault and not the value.
	Unknown bool
}

// Validate casts v to a closed type and returns every fault. The error is that of a limit, or of a type that is not
// closed.
func (d *Dialect) Validate(m *vm.Machine, v value.Value, proto *value.Object) (faults []Fault, err error) {
	defer value.Recover(&err)
	switch {
	case !isClosedType(proto):
		return nil, vm.Failf("CastVal", "%s is not a type of the strict edition", d.PrototypeName(&m.Heap, proto)).
			WithHint("start its file with `// stof: strict`")
	case v.Object() == nil:
		return []Fault{{Message: "this is " + d.Describe(&m.Heap, v) + ", but a " + proto.Class().Name + " is an object"}}, nil
	}
	c := &validation{d: d, m: m}
	c.instance(v.Object(), proto, nil, false)
	for _, f := range c.faults {
		faults = append(faults, Fault{Path: f.at.below(nil), Message: f.err.Message, Hint: f.err.Hint, Unknown: errors.Is(f.err, errUndeclared)})
	}
	return faults, nil
}

// New casts an object that was written out at a place, for `new T { }`. Nothing else holds it, so it becomes the
// instance.
func (d *Dialect) New(m *vm.Machine, given value.Value, t *value.Type, literal source.Location) (value.Value, error) {
	c := validation{d: d, m: m, literal: literal}
	v, _ := c.convert(given, t, d.Scope(m), nil, true)
	return v, c.report(t.Text)
}
