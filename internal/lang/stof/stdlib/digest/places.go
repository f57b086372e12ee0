package digest

import (
	"cmp"
	"slices"
	"strconv"

	"example.com/weft/internal/core/value"
)

// place is where an object of the part is written.
type place struct {
	// The object is a step down from the one at above, which is nil for the part itself.
	above *place
	step  step
	// members and loose are the object's fields and functions, and those of its children and types that no field holds.
	members []value.Member
	loose   []*value.Object
	// types is set if the object is a type or has one below it, and logic if it has anything but plain data.
	types, logic bool
	written      bool
}

// step leads to an object from the one above it.
type step struct {
	kind  string // one of the constants below
	name  string // of the field, the child or the type
	index int    // among the steps of that kind and name
}

// The kinds of step.
const (
	inField    = "field" // the field holds the object
	inItem     = "item"  // the field holds a collection that does
	asChild    = "child" // no field does
	asNameless = "nameless"
	asType     = "type" // the prototype of a classic type declaration
)

// survey gives o its place, and then the objects below it theirs.
func (e *encoder) survey(o *value.Object, at *place, depth int) {
	e.h.Descend(e.part.Value(), depth)
	e.h.Charge(160 + 48*(o.Len()+len(o.Funcs())))
	e.h.Step(1 + o.Len() + len(o.Funcs()))
	e.places[o] = at
	at.members = slices.Collect(o.Members)
	at.types = o.Class() != nil
	at.logic = at.types || o.Prototype() != nil || len(counted(e.h, o.Attrs())) > 0 || len(o.Funcs()) > 0
	// A field that holds an object itself comes before any collection that holds it too.
	for _, m := range at.members {
		if held := m.Value.Object(); e.claims(o, held) {
			e.surveyBelow(held, at, step{kind: inField, name: m.Name}, depth)
		}
	}
	for _, m := range at.members {
		items := 0
		e.eachObject(m.Value, depth, func(held *value.Object, depth int) {
			if e.claims(o, held) {
				e.surveyBelow(held, at, step{inItem, m.Name, items}, depth)
				items++
			}
		})
	}
	e.surveyLoose(o, at, depth)
	at.logic = at.logic || slices.ContainsFunc(at.members, func(m value.Member) bool { return e.hasLogic(m.Value, depth) || e.attrsHaveLogic(m.Meta, depth) })
}

func (e *encoder) surveyBelow(o *value.Object, above *place, s step, depth int) {
	at := &place{above: above, step: s}
	e.survey(o, at, depth+1)
	above.types, above.logic = above.types || at.types, above.logic || at.logic
}

// surveyLoose places the children and the types that no field holds. They are sorted by name, since an export may
// declare them in another order.
func (e *encoder) surveyLoose(o *value.Object, at *place, depth int) {
	for child := range o.Children {
		e.h.Step(1)
		if e.places[child] == nil {
			at.loose = append(at.loose, child)
		}
	}
	at.loose = append(at.loose, o.DeclaredTypes()...)
	slices.SortStableFunc(at.loose, func(a, b *value.Object) int {
		x, y := looseStep(a), looseStep(b)
		e.h.Step(1 + min(len(x.name), len(y.name))/32)
		return cmp.Or(cmp.Compare(x.kind, y.kind), cmp.Compare(x.name, y.name))
	})
	var previous step
	for _, child := range at.loose {
		s := looseStep(child)
		if s.kind == previous.kind && s.name == previous.name {
			s.index = previous.index + 1
		}
		e.surveyBelow(child, at, s, depth)
		previous = s
	}
}

func looseStep(o *value.Object) step {
	if class := o.Class(); class != nil && class.Declared {
		return step{kind: asType, name: class.Name}
	}
	if name, named := givenName(o); named {
		return step{kind: asChild, name: name}
	}
	return step{kind: asNameless}
}

// givenName returns the name of o, unless it has none or is named after its id.
func givenName(o *value.Object) (string, bool) {
	name, named := o.KnownName()
	return name, named && (o.KnownID() == "" || name != o.KnownID())
}

// claims tells whether an object that holder's fields lead to is written there: its own child, or an object that is
// nowhere in the document and so has no path, unless the part lies around or inside it.
func (e *encoder) claims(holder, held *value.Object) bool {
	if held == nil || held.Dead() || e.places[held] != nil {
		return false
	}
	if held.Parent() == holder {
		return true
	}
	top, _ := held.Top(e.h)
	return top.Detached() && top.Class() == nil && e.placedAncestor(held) == nil && !e.part.Within(e.h, held)
}

// placedAncestor returns the nearest ancestor of o that has a place, which will give o one too; or nil.
func (e *encoder) placedAncestor(o *value.Object) *value.Object {
	for o = o.Parent(); o != nil && e.places[o] == nil; o = o.Parent() {
		e.h.Step(1)
	}
	return o
}

// eachItem visits the items of a list or a tuple, the keys and values of a set or a map, or the content of a box.
func (e *encoder) eachItem(v value.Value, visit func(value.Value)) {
	switch {
	case v.List() != nil:
		e.h.Step(v.List().Len())
		for _, item := range v.List().Items() {
			visit(item)
		}
	case v.Map() != nil:
		for key, item := range v.Map().All(e.h) {
			visit(key)
			if v.Kind() == value.KindMap {
				visit(item)
			}
		}
	case v.IsCell():
		visit(e.h.Content(v))
	}
}

const containers = value.Sequences | value.Sorted | value.Cells

// eachObject visits the objects inside a collection, at any depth, without entering them.
func (e *encoder) eachObject(v value.Value, depth int, visit func(o *value.Object, depth int)) {
	if !v.In(containers) {
		return
	}
	e.h.Descend(e.part.Value(), depth)
	e.eachItem(v, func(item value.Value) {
		if o := item.Object(); o != nil {
			visit(o, depth+1)
		}
		e.eachObject(item, depth+1, visit)
	})
}

// hasLogic tells whether v is more than plain data: a function, or something that leads to one or to a type. An object
// outside the part counts as logic, since the part does not vouch for what it is.
func (e *encoder) hasLogic(v value.Value, depth int) (found bool) {
	if o := v.Object(); o != nil {
		return e.places[o] == nil || e.places[o].logic
	}
	if !v.In(containers) {
		return v.Entry() != nil && v.Entry().Func() != nil
	}
	e.h.Descend(e.part.Value(), depth)
	e.eachItem(v, func(item value.Value) { found = found || e.hasLogic(item, depth+1) })
	return found
}

func (e *encoder) attrsHaveLogic(meta *value.Meta, depth int) bool {
	return slices.ContainsFunc(meta.Attributes(), func(a value.Attr) bool { return e.hasLogic(a.Value, depth) })
}

// path writes the way to an object: the steps from the part, or else the names from a root.
func (e *encoder) path(o *value.Object) {
	switch at := e.places[o]; {
	case o == nil:
		e.none()
	case o.Dead():
		e.atoms("dropped")
	case at != nil:
		e.list("inside", func() { e.steps(at) })
	default:
		e.list("outside", func() { e.names(o) })
	}
}

// steps recurses no deeper than the survey did.
func (e *encoder) steps(at *place) {
	if at.above != nil {
		e.steps(at.above)
		e.atoms(at.step.kind, at.step.name, strconv.Itoa(at.step.index))
	}
}

func (e *encoder) names(o *value.Object) {
	var way []step
	for o != nil {
		e.h.Step(1)
		s := looseStep(o)
		way = append(way, s)
		if s.kind == asType {
			o = o.Class().Scope
		} else {
			o = o.Parent()
		}
	}
	for _, s := range slices.Backward(way) {
		e.atoms(s.kind, s.name)
	}
}
