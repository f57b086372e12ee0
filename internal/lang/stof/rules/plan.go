package rules

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// A closed type is an ordinary object whose fields say what an instance gets: a literal, a function that computes
// the value (Meta.Computed), nothing (Meta.Required), or an object that does the same for a nested object. Such an
// object, the type itself included, is a template. An instance is built from a stack of them: its type's bases and
// the type.

// plan is how a stack of templates, the base first, lays out an object.
type plan struct {
	templates []template
	shape     *value.Shape
	fields    []plannedField
	positions map[string]int
	hasRules  bool
	// unset is what a field holds until it has its value, and blank is that for every field.
	unset value.Value
	blank []value.Value
}

// template is an object as a plan saw it.
type template struct {
	*value.Object
	shape  *value.Shape
	length int
}

type plannedField struct {
	name     string
	meta     *value.Meta   // of the field that is built
	scope    *value.Object // where the names in its type are looked up
	defaults []templateField
	nested   *plan // of the object that its defaults made last, or nil
}

// templateField is a field of a template. Its value is read for each instance, since code may assign it.
type templateField struct {
	template *value.Object
	index    int
}

func (f templateField) read() (value.Value, *value.Meta) {
	_, v, meta := f.template.At(f.index)
	return v, meta
}

// instances is one document's state for making instances.
type instances struct {
	plans map[*value.Object]*plan // of the types
	// building holds the objects that are under construction, the outermost first.
	building []*builder
	builders []*builder // those, and the idle ones after them
	// lengthBefore is what the list of the latest `+=` had before it, in case its field refuses the result.
	lengthBefore int
}

func instancesOf(m *vm.Machine) *instances {
	w := host.Of(m)
	state, ok := w.Instances.(*instances)
	if !ok {
		state = &instances{plans: make(map[*value.Object]*plan)}
		w.Instances = state
	}
	return state
}

const plannedFieldSize = 192

// Trace implements value.Traceable.
func (s *instances) Trace(t *value.Tracer) {
	for last, p := range s.plans {
		if last.Dead() {
			delete(s.plans, last)
		} else {
			t.Bytes(p.size())
		}
	}
	s.builders = slices.Clone(s.building)
	for _, b := range s.building {
		t.Object(b.object)
		for _, field := range b.fields {
			t.Value(field.given)
		}
	}
}

// size returns the bytes that p takes. Plans nest no deeper than the objects that they have built.
func (p *plan) size() int {
	size := plannedFieldSize * (1 + len(p.fields))
	for i := range p.fields {
		if nested := p.fields[i].nested; nested != nil {
			size += nested.size()
		}
	}
	return size
}

// fits tells whether p, which may be nil, is the plan of some templates, and none has gained or lost a field since.
func (p *plan) fits(templates []*value.Object) bool {
	if p == nil || len(p.templates) != len(templates) {
		return false
	}
	for i, o := range templates {
		if seen := &p.templates[i]; seen.Object != o || seen.shape != o.Shape() || seen.length != o.Len() {
			return false
		}
	}
	return true
}

// position returns the index of a field.
func (p *plan) position(name string) (int, bool) {
	const few = 12 // up to which a search is quicker than the index
	if len(p.fields) > few {
		i, planned := p.positions[name]
		return i, planned
	}
	for i := range p.fields {
		if p.fields[i].name == name {
			return i, true
		}
	}
	return 0, false
}

// newObject makes an object whose fields have no values yet.
func (p *plan) newObject(h *value.Heap) *value.Object { return h.NewShaped(p.shape, p.blank, 0) }

// planFor returns the plan of a type, given its chain.
func (s *instances) planFor(m *vm.Machine, d *Dialect, chain []*value.Object) *plan {
	proto := chain[len(chain)-1]
	p := s.plans[proto]
	if !p.fits(chain) {
		p = d.newPlan(m, chain)
		s.plans[proto] = p
	}
	return p
}

func (d *Dialect) newPlan(m *vm.Machine, templates []*value.Object) *plan {
	p := &plan{positions: make(map[string]int), unset: m.Unset()}
	for _, o := range templates {
		m.ChargeEach(int64(1+o.Len()), plannedFieldSize)
		for i := range o.Len() {
			m.Step(1)
			name, v, meta := o.At(i)
			if v.IsErased() || v.Object() != nil && v.Object().Class() != nil || meta.Attributes().Has("type_ignore") {
				continue
			}
			position, known := p.positions[name]
			if !known {
				position = len(p.fields)
				p.positions[name] = position
				p.fields = append(p.fields, plannedField{name: name})
			}
			d.addDefault(&m.Heap, &p.fields[position], templateField{o, i})
		}
		p.templates = append(p.templates, template{o, o.Shape(), o.Len()})
	}
	model := m.NewObject()
	for _, field := range p.fields {
		model.Declare(&m.Heap, field.name, value.Null(), field.meta)
		p.hasRules = p.hasRules || field.meta != nil && field.meta.Checked
		p.blank = append(p.blank, p.unset)
	}
	p.shape = model.Shape()
	return p
}

// addDefault lays a template's field over those of its bases. It keeps their type, attributes and rules.
func (d *Dialect) addDefault(h *value.Heap, field *plannedField, added templateField) {
	field.defaults = append(field.defaults, added)
	v, own := added.read()
	inherited := field.meta
	var t *value.Type
	if inherited != nil {
		t = inherited.Type
	}
	if own != nil && own.Type != nil {
		t, field.scope = own.Type, added.template
	}
	attrs := overlayAttrs(h, inherited.Attributes(), own.Attributes())
	earlierRule, _ := inherited.Attributes().Get(ruleAttribute)
	if rule, _ := own.Attributes().Get(ruleAttribute); !rule.IsEmpty() && !earlierRule.IsEmpty() {
		both := extend(h, extend(h, h.NewList(0), earlierRule), rule)
		attrs = overlayAttrs(h, attrs, value.Attrs{{Name: ruleAttribute, Value: both.Value()}})
	}
	field.meta = d.NewMeta(h, attrs, t, own != nil && own.Const || inherited != nil && inherited.Const)
	if field.meta != nil {
		field.meta.NotNull = refusesNull(t) && (own.Abstract() || !v.IsNull())
	}
}

// refusesNull tells whether a field of the type t, which may be nil, takes null only if its default is null.
func refusesNull(t *value.Type) bool {
	namesNull := func(t *value.Type) bool { return t.Form == value.FormAny || isKind(t, value.KindNull) }
	return t != nil && !namesNull(t) && (t.Form != value.FormUnion || !slices.ContainsFunc(t.Args, namesNull))
}

// overlayAttrs returns the attributes of both lists. Those of later win.
func overlayAttrs(h *value.Heap, earlier, later value.Attrs) value.Attrs {
	if len(earlier) == 0 {
		return later
	}
	h.Charge(32 * (len(earlier) + len(later)))
	h.Step(len(earlier) * len(later) / 8)
	kept := slices.DeleteFunc(slices.Clone(earlier), func(a value.Attr) bool { return later.Has(a.Name) })
	return append(kept, later...)
}

// typeChain appends a closed type to templates, after its bases.
func typeChain(h *value.Heap, templates []*value.Object, proto *value.Object) []*value.Object {
	for ; proto != nil; proto = proto.Prototype() {
		h.Step(1)
		templates = append(templates, proto)
	}
	slices.Reverse(templates)
	return templates
}
