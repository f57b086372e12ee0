package check

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/source"
	units "example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/syntax"
)

// fact is what is known of a value. The zero fact knows nothing.
type fact struct {
	kind  value.Kind // KindVoid if it is unknown
	unit  units.Unit
	exact value.Value // void unless the value itself is known
	// object is the value itself or, if instance is set, something whose members it has, perhaps among others.
	object   *object
	instance bool
	// declared is the type that the text gives it, if any.
	declared *value.Type
}

func (f fact) known() bool { return f.kind != value.KindVoid }

func (f fact) is(kinds value.Kinds) bool { return f.known() && kinds.Has(f.kind) }

// vague forgets the value and keeps its kind.
func (f fact) vague() fact {
	if f.kind == value.KindNull {
		return fact{}
	}
	f.exact = value.Void()
	return f
}

func kindOf(v value.Value) fact { return fact{kind: v.Kind(), unit: v.Unit()}.vague() }

// exactly knows v itself if it is a small scalar.
func exactly(v value.Value) fact {
	const longest = 64
	if v.In(value.Numbers|1<<value.KindBool|1<<value.KindNull) || v.IsStr() && len(v.Str()) <= longest {
		return fact{kind: v.Kind(), unit: v.Unit(), exact: v}
	}
	return kindOf(v)
}

func theObject(o *object) fact { return fact{kind: value.KindObject, object: o} }

const collections = value.Sequences | value.Sorted

// samplesOf returns values that stand for f: an operation that fails on all of them fails on any value that f
// describes. It returns none if there are no such values.
func (c *checker) samplesOf(f fact) []value.Value {
	m := c.machine
	switch {
	case !f.exact.IsVoid():
		return []value.Value{f.exact}
	case f.kind == value.KindMeasure:
		return []value.Value{value.Measure(1, f.unit)}
	case c.samples[f.kind] != nil:
		return c.samples[f.kind]
	}
	var all []value.Value
	switch f.kind {
	case value.KindBool:
		all = []value.Value{value.Bool(true)}
	case value.KindInt:
		all = []value.Value{value.Int(1), value.Int(0), value.Int(-1)}
	case value.KindInt32:
		all = []value.Value{value.Int32(1)}
	case value.KindFloat:
		all = []value.Value{value.Float(1)}
	case value.KindFloat32:
		all = []value.Value{value.Float32(1)}
	case value.KindStr:
		all = []value.Value{value.Str("1"), value.Str("1.2.3")}
	case value.KindBlob:
		all = []value.Value{value.Blob("1"), value.Blob("1.2.3")}
	case value.KindVersion:
		all = []value.Value{value.Version{Major: 1}.Value()}
	case value.KindList:
		all = []value.Value{m.NewList(0).Value()}
	case value.KindTuple:
		all = []value.Value{m.NewList(0).Tuple()}
	case value.KindSet:
		all = []value.Value{m.NewMap().Set()}
	case value.KindMap:
		all = []value.Value{m.NewMap().Value()}
	case value.KindObject:
		all = []value.Value{m.NewObject().Value()}
	default:
	}
	c.samples[f.kind] = all
	return all
}

// typeName names the type of a value for people, or gives "" if nothing is known.
func (w *walker) typeName(f fact) string {
	switch {
	case f.declared != nil:
		return f.declared.Text
	case f.object != nil && f.object.base != nil && !f.object.isType:
		return f.object.base.name
	case f.object != nil && f.object.isType && f.instance:
		return f.object.name
	case f.kind == value.KindMeasure:
		return w.unit.Units.Symbol(f.unit)
	case f.known():
		return w.unit.KindType(f.kind, units.None).Text
	}
	return ""
}

// describe names a value in a message.
func (w *walker) describe(f fact) string {
	if f.exact.IsVoid() {
		return w.typeName(f)
	}
	return w.unit.Describe(&w.machine.Heap, f.exact)
}

func mentionsName(t *value.Type) bool {
	return t.Form == value.FormNamed || slices.ContainsFunc(t.Args, mentionsName)
}

// typ checks the names in a written type, and resolves it. It returns nil for a type that is absent.
func (w *walker) typ(written *syntax.Type, sure certainty) *value.Type {
	if written == nil {
		return nil
	}
	w.typeNames(written, sure)
	return w.unit.Type(written)
}

func (w *walker) typeNames(written *syntax.Type, sure certainty) {
	if written.Kind == syntax.TypeUnion {
		sure = min(sure, likely) // another member may do
	}
	for _, arg := range written.Args {
		w.typeNames(arg, sure)
	}
	if written.Kind != syntax.TypeName {
		return
	}
	if t := w.unit.Type(written); t.Form == value.FormNamed {
		w.customType(written.Path, sure)
	} else if w.queried(w.unit, written.Span) {
		w.query.Answer(written.Span, builtinType(w.unit, written.Path[0].Name))
		w.offerTypes()
	}
}

// customType resolves the name of a type that the document should declare.
func (w *walker) customType(path []syntax.Ident, sure certainty) *object {
	name := path[len(path)-1]
	t := w.findType(name.Name, w.home)
	if w.queried(w.unit, name.Span) {
		if w.offerTypes(); t != nil {
			w.query.Answer(name.Span, w.memberSymbol(t.declared))
		}
	}
	if t == nil && !w.survey.made[name.Name] {
		if sure = min(sure, standalone); w.survey.incomplete {
			sure = possible
		}
		w.missing(sure, w.errorf(&name, "there is no type `%s`", name.Name), name.Name, union(maps.Keys(w.types), w.unit.BuiltinTypeNames))
	}
	return t
}

// ofType returns what a cast to t proves. T may be nil.
func (c *checker) ofType(t *value.Type, scope *object) fact {
	f := fact{declared: t}
	switch {
	case t == nil:
	case t.Form == value.FormKind && t.Kind != value.KindNull:
		f.kind, f.unit = t.Kind, t.Unit
	case t.Form == value.FormTuple:
		f.kind = value.KindTuple
	case t.Form == value.FormNamed:
		f.kind, f.object, f.instance = value.KindObject, c.findType(t.Path[len(t.Path)-1], scope), true
	}
	return f
}

// castable tells whether the cast could work, and gives its result if that is known exactly.
func (w *walker) castable(u *unit, f fact, t *value.Type) (result value.Value, ok bool) {
	samples := w.samplesOf(f)
	// The samples have no items and no prototypes, and the machine has no types.
	if len(samples) == 0 || f.is(value.Sequences) && t.Form != value.FormKind && t.Form != value.FormNamed || f.kind == value.KindObject && mentionsName(t) {
		return value.Void(), true
	}
	for _, sample := range samples {
		if v, err := u.Cast(w.machine, sample, t); err == nil {
			return v, true
		}
	}
	return value.Void(), false
}

// cast checks a cast, written or implied, of the value at a node, and returns what it gives. T may be nil.
func (w *walker) cast(at syntax.Node, f fact, t *value.Type) fact {
	if t == nil {
		return f
	}
	return w.castBy(w.unit, at, f, t, "")
}

// castBy is cast by the rules of some unit. Purpose ends the message.
func (w *walker) castBy(u *unit, at syntax.Node, f fact, t *value.Type, purpose string) fact {
	result := w.ofType(t, w.home)
	if t.Form == value.FormNamed && result.object == nil {
		return result // the unknown name has been reported
	}
	if f.object != nil && !f.instance && t.Form == value.FormNamed && f.object.base == nil {
		f.object.open = true // the cast changes the object itself
	}
	v, ok := w.castable(u, f, t)
	mixes := f.unit != units.None && t.Unit != units.None && f.unit.Dimension() != t.Unit.Dimension()
	switch {
	case !ok:
		e := w.errorf(at, "cannot cast %s to %s%s", w.describe(f), t.Text, purpose)
		if mixes {
			e.Message += ": they measure different things"
		} else if f.kind == value.KindNull {
			e.Message += ", which does not allow null"
		}
		w.fail(e)
	case mixes:
		w.mixedUnits(w.errorf(at, "cannot cast %s to %s%s: they measure different things", w.describe(f), t.Text, purpose))
		return fact{}
	case t.Form == value.FormAny:
		return f
	case !f.exact.IsVoid() && !v.IsVoid() && !v.IsBox():
		return exactly(v)
	case t.Kind == value.KindFloat && f.kind == value.KindMeasure, t.Kind == value.KindObject && f.object != nil:
		return f
	}
	return result
}

// mixedUnits reports an operation that runs, but only by ignoring its units. A test may well be about just that.
func (w *walker) mixedUnits(e *source.Error) {
	if e.Hint = "this runs on the bare numbers, and the units are lost"; w.testing {
		w.doubt(e)
	} else {
		w.fail(e)
	}
}

// operate checks a binary operator, and returns what it gives.
func (w *walker) operate(at source.Span, op syntax.Op, x, y fact) fact {
	additive := op == syntax.Add || op == syntax.Sub || op == syntax.Rem
	if x.unit != units.None && y.unit != units.None && x.unit.Dimension() != y.unit.Dimension() && (additive || op >= syntax.Eq) {
		w.mixedUnits(w.errorf(at, "cannot apply %s to %s and %s: they measure different things", op, w.describe(x), w.describe(y)))
	}
	if op >= syntax.Eq {
		return fact{kind: value.KindBool}
	}
	right := y
	if x.kind == value.KindStr && y.is(value.Numbers) {
		right = y.vague() // a repeat could be long
	}
	var result value.Value
	var failure error
	for _, a := range w.samplesOf(x) {
		for _, b := range w.samplesOf(right) {
			v, err := w.unit.Binary(w.machine, vm.Add+vm.Operator(op-syntax.Add), a, b)
			switch {
			case err != nil:
				failure = err
			case result.IsVoid():
				result = v
			case result.Kind() != v.Kind():
				return fact{}
			}
		}
	}
	switch {
	case !result.IsVoid() && !x.exact.IsVoid() && !right.exact.IsVoid():
		return exactly(result)
	case !result.IsVoid() && (x.kind == value.KindFloat && x.exact.IsVoid() || y.kind == value.KindFloat && y.exact.IsVoid()) && result.IsNumber():
		return fact{kind: value.KindFloat} // a float may have any unit
	case !result.IsVoid() || failure == nil:
		return kindOf(result)
	}
	e := source.Flatten(failure)[0]
	if e.Code == "NotImplemented" {
		e = w.errorf(at, "cannot apply %s to %s and %s", op, w.describe(x), w.describe(y))
	}
	e.Kind, e.At = source.Syntax, w.unit.file.At(at)
	w.fail(e)
	return fact{}
}
