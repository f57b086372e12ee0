package digest

import (
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// site is where a value stands: in a field of holder or, if the name is empty, among its attributes or defaults.
type site struct {
	holder *value.Object
	field  string
}

// kindWord returns the encoding's name for a kind, or "" for one that cannot be stored.
func kindWord(kind value.Kind) string {
	return [value.KindRef + 1]string{
		value.KindVoid: "void", value.KindNull: "null", value.KindBool: "bool", value.KindInt: "int", value.KindFloat: "float",
		value.KindInt32: "i32", value.KindFloat32: "f32", value.KindMeasure: "measure", value.KindBigInt: "int",
		value.KindRational: "fraction", value.KindDecimal: "dec", value.KindStr: "str", value.KindBlob: "blob",
		value.KindVersion: "ver", value.KindPrompt: "prompt", value.KindList: "list", value.KindTuple: "tuple", value.KindSet: "set",
		value.KindMap: "map", value.KindObject: "obj", value.KindFunc: "fn", value.KindData: "data", value.KindPromise: "promise",
		value.KindGenerator: "generator", value.KindBox: "box",
	}[kind]
}

func (e *encoder) value(v value.Value, at site, depth int) {
	v = e.h.Deref(v)
	switch {
	case v.Object() != nil:
		e.heldObject(v.Object(), at, depth)
	case v.Entry() != nil:
		e.entry(v, at, depth)
	case !e.data && !e.hasLogic(v, depth):
		e.none()
	case v.In(containers):
		e.collection(v, at, depth)
	default:
		e.list(kindWord(v.Kind()), func() { e.scalar(v, at, depth) })
	}
}

// collection writes the items. Where data does not count, each that is only data is the empty list, but the keys of a
// map stay, since they decide which function is found.
func (e *encoder) collection(v value.Value, at site, depth int) {
	e.h.Descend(e.part.Value(), depth)
	isKey := v.Kind() == value.KindMap
	e.list(kindWord(v.Kind()), func() {
		e.eachItem(v, func(item value.Value) {
			switch {
			case isKey:
				e.withData(func() { e.value(item, at, depth+1) })
			case e.data || e.hasLogic(item, depth):
				e.value(item, at, depth+1)
			default:
				e.none()
			}
			isKey = !isKey && v.Kind() == value.KindMap
		})
	})
}

func (e *encoder) scalar(v value.Value, at site, depth int) {
	switch v.Kind() {
	case value.KindBool:
		e.flag(v.IsTrue())
	case value.KindInt, value.KindInt32:
		e.integer(v.Int())
	case value.KindFloat, value.KindFloat32:
		e.float(v.Float())
	case value.KindMeasure:
		e.float(v.Float())
		e.unit(v.Unit())
	case value.KindBigInt, value.KindRational:
		e.h.ChargeWords(v.Words())
		e.atom(v.ToRational().RatString())
	case value.KindDecimal:
		digits := value.Buffer{Heap: e.h}
		digits.AddNumber(v)
		e.atom(digits.Take())
	case value.KindStr, value.KindBlob:
		e.atom(v.Str())
	case value.KindVersion:
		e.version(*v.Version())
	case value.KindPrompt:
		e.atom(v.Prompt().Tag)
		e.atom(v.Prompt().Text)
		e.value(v.Prompt().Children.Value(), at, depth)
	default: // the kind says all there is to say
	}
}

func (w *writer) unit(u unit.Unit) { w.atom(unit.Current.Symbol(u)) }

func (w *writer) version(v value.Version) {
	w.integer(v.Major)
	w.integer(v.Minor)
	w.integer(v.Patch)
	w.atom(v.Release)
	w.atom(v.Build)
}

// heldObject writes an object in full where the survey has placed it, and elsewhere as its path.
func (e *encoder) heldObject(o *value.Object, at site, depth int) {
	p := e.places[o]
	here := p != nil && !p.written && p.above == e.places[at.holder] && p.step.name == at.field
	switch {
	case here && p.step.kind == inItem:
		e.object(o, depth)
	case here && p.step.kind == inField:
		if name, named := givenName(o); named && name != at.field {
			e.list("named", func() {
				e.atom(name)
				e.object(o, depth)
			})
		} else {
			e.object(o, depth)
		}
	default:
		e.path(o)
	}
}

// entry writes a function, or the handle of a field, a function or opaque data.
func (e *encoder) entry(v value.Value, at site, depth int) {
	entry := v.Entry()
	e.list(kindWord(v.Kind()), func() {
		switch f := entry.Func(); {
		case entry.Dead():
			e.atoms("dropped")
		case entry.Opaque() != nil:
			e.opaque(entry.Opaque())
		case f != nil && f.Name() == "":
			e.function(f, at.holder, depth)
		default:
			e.path(entry.Owner())
			e.flag(f != nil)
			e.atom(entry.Name())
		}
	})
}

func (e *encoder) opaque(data value.Opaque) {
	bytes, err := data.Marshal(e.h)
	if err != nil {
		e.fail(vm.Failf("", "cannot digest data of the library %s: %v", data.Tag(), err))
	}
	e.atoms("bytes", data.Tag(), value.StringView(bytes))
}

// declaredType writes a type, which may be nil. It is no deeper than its text was.
func (e *encoder) declaredType(t *value.Type) {
	if t == nil {
		e.none()
		return
	}
	form := [...]string{
		value.FormKind: "kind", value.FormAny: "any", value.FormNamed: "named", value.FormTuple: "tuple", value.FormUnion: "union",
		value.FormBox: "box", value.FormPromise: "promise", value.FormData: "data", value.FormSignature: "signature", value.FormList: "list",
	}[t.Form]
	e.list(form, func() {
		e.flag(t.NotNull)
		if t.Form == value.FormKind {
			e.atom(kindWord(t.Kind))
			e.unit(t.Unit)
		}
		for _, name := range t.Path {
			e.atom(name)
		}
		for _, arg := range t.Args {
			e.declaredType(arg)
		}
		if t.Form == value.FormSignature {
			e.declaredType(t.Result)
		}
	})
}
