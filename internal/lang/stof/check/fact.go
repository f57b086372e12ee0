package check

import (
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// fact is what is known of a value. The zero fact knows nothing.
type fact struct {
	kind  value.Kind // KindVoid if it is unknown
	unit  unit.Unit
	exact value.Value // void unless the value itself is known
	// object is the value itself or, if instance is set, something whose members it has, perhaps among others.
	object   *object
	instance bool
	// declared is the type that the text gives it, if any.
	declared *value.Type
	// plain is set for a number that has no unit, and that nothing suggests is zero.
	plain bool

	// item is what holds for each item of a collection, or for the result of a function. It may be nil.
	item *fact
	// params is those of an arrow whose text is known.
	params []arrowParam
	// items is exactly what a sequence holds, or the pairs of a map, or else nil.
	items []given
	// fresh is set if the expression itself spells the object or list out, so that nothing has changed it.
	fresh bool
}

// arrowParam is a parameter with its type, which is nil if it takes anything.
type arrowParam struct {
	name string
	typ  *value.Type
}

// factSize is about how many bytes a fact takes.
const factSize = 128

// given is a value with the text that gives it.
type given struct {
	at   syntax.Node
	fact fact
}

func (f fact) known() bool { return f.kind != value.KindVoid }

func (f fact) is(kinds value.Kinds) bool { return f.known() && kinds.Has(f.kind) }

// vague forgets the value and keeps its kind.
func (f fact) vague() fact {
	if f.kind == value.KindNull {
		return fact{}
	}
	f.exact, f.items, f.fresh = value.Void(), nil, false
	return f
}

func kindOf(v value.Value) fact { return fact{kind: v.Kind(), unit: v.Unit()}.vague() }

// exactly knows v itself if it is a small scalar.
func exactly(v value.Value) fact {
	const longest = 64
	if v.In(value.Numbers|1<<value.KindBool|1<<value.KindNull) || v.IsStr() && len(v.Str()) <= longest {
		return fact{kind: v.Kind(), unit: v.Unit(), exact: v, plain: v.IsNumber() && v.Unit() == unit.None && v.ToFloat() != 0}
	}
	return kindOf(v)
}

// either returns what holds for both of two values.
func either(a, b fact) fact {
	switch {
	case a.kind != b.kind || a.unit != b.unit:
		return fact{}
	case a.instance && b.instance && a.object == b.object:
		return fact{kind: a.kind, object: a.object, instance: true}
	}
	return fact{kind: a.kind, unit: a.unit, plain: a.plain && b.plain}.vague()
}

func (f fact) anyItem() fact {
	if f.item == nil || f.kind == value.KindFunc {
		return fact{}
	}
	return *f.item
}

// christen names an object that an expression has just made after what is to hold it.
func (f fact) christen(name string) {
	if f.fresh && f.object != nil && f.object.name == "" {
		f.object.name = name
	}
}

// selfOf returns `self` for the code in the text of o.
func selfOf(o *object) fact {
	return fact{kind: value.KindObject, object: o, instance: o.isType || o.inClosedType()}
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
		all = []value.Value{value.Str("1"), value.Str("1.2.3"), value.Str("true")}
	case value.KindDecimal:
		one, _ := value.DecimalLiteral("1")
		all = []value.Value{one}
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
		return w.src.Units.Symbol(f.unit)
	case f.known():
		return w.src.KindType(f.kind, unit.None).Text
	}
	return ""
}

// describe names a value in a message.
func (w *walker) describe(f fact) string {
	if f.exact.IsVoid() {
		return w.typeName(f)
	}
	return w.src.Describe(&w.machine.Heap, f.exact)
}

// describeExactly writes a value that is known as it would be written.
func (w *walker) describeExactly(f fact) string { return w.src.Literal(&w.machine.Heap, f.exact, 60) }
