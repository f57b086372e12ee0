package check

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

func mentionsName(t *value.Type) bool {
	return t.Form == value.FormNamed || slices.ContainsFunc(t.Args, mentionsName)
}

// typ checks the names in a written type, and resolves it. It returns nil for a type that is absent.
func (w *walker) typ(written *syntax.Type, sure certainty) *value.Type {
	if written == nil {
		return nil
	}
	w.typeNames(written, sure)
	return w.src.Type(written)
}

func (w *walker) typeNames(written *syntax.Type, sure certainty) {
	if written.Kind == syntax.TypeUnion {
		sure = min(sure, likely) // another member may do
	}
	for _, arg := range written.Args {
		w.typeNames(arg, sure)
	}
	if written.Result != nil {
		w.typeNames(written.Result, sure)
	}
	if written.Kind != syntax.TypeName {
		return
	}
	if t := w.src.Type(written); t.Form == value.FormNamed {
		w.customType(written.Path, sure)
	} else if w.queried(w.src, written.Span) {
		w.query.Answer(written.Span, builtinType(w.src, written.Path[0].Name))
		w.offerTypes()
	}
}

// customType resolves the name of a type that the document should declare.
func (w *walker) customType(path []syntax.Ident, sure certainty) *object {
	name := &path[len(path)-1]
	t := w.findType(name.Name, w.home)
	w.mentionType(name, t)
	if w.queried(w.src, name.Span) {
		w.offerTypes()
		if t != nil {
			w.query.Answer(name.Span, w.memberSymbol(t.declared))
		}
	}
	if t == nil && !w.survey.made[name.Name] {
		sure = min(sure, standalone)
		if w.survey.incomplete {
			sure = possible
		}
		w.missing(sure, w.errorf(name, "there is no type `%s`", name.Name), name.Name, union(maps.Keys(w.types), w.src.BuiltinTypeNames))
	}
	return t
}

// ofType returns what a cast to t proves. T may be nil.
func (c *checker) ofType(t *value.Type, scope *object) fact {
	f := fact{declared: t}
	switch {
	case t == nil || c.isShadowed(t):
	case t.Form == value.FormKind && t.Kind != value.KindNull:
		f.kind, f.unit = t.Kind, t.Unit
	case t.Form == value.FormTuple:
		f.kind = value.KindTuple
	case t.Form == value.FormSignature:
		f.kind = value.KindFunc
	case t.Form == value.FormList:
		f.kind, f.item = value.KindList, new(c.ofType(t.Args[0], scope))
	case t.Form == value.FormNamed:
		f.kind, f.object, f.instance = value.KindObject, c.findType(t.Path[len(t.Path)-1], scope), true
	}
	return f
}

// isShadowed tells whether t is the built-in `dec` in a document that has a type of that name.
func (c *checker) isShadowed(t *value.Type) bool {
	return t.Kind == value.KindDecimal && len(c.types[t.Text]) > 0
}

// conversion is one cast that the checker tries.
type conversion struct {
	by       *sourceFile // whose rules it follows
	to       *value.Type
	explicit bool // it is written with `as`
}

// tryCast returns the error of a cast that cannot work, and otherwise its result for a sample, if there is one.
func (w *walker) tryCast(c conversion, f fact) (result value.Value, failure *source.Error) {
	t := c.to
	// The samples have no items and no prototypes, and the machine has no types.
	if f.is(collections) && t.Form != value.FormKind && t.Form != value.FormNamed || f.kind == value.KindObject && mentionsName(t) || w.isShadowed(t) {
		return value.Void(), nil
	}
	cast := c.by.Cast
	if c.explicit {
		cast = c.by.As
	}
	for _, sample := range w.samplesOf(f) {
		v, err := cast(w.machine, sample, t)
		if err == nil {
			return v, nil
		}
		failure = cmp.Or(failure, source.Flatten(err)[0])
	}
	return value.Void(), failure
}

// cast checks the cast that a declaration implies for the value at a node, and returns what it gives. T may be nil.
func (w *walker) cast(at syntax.Node, f fact, t *value.Type) fact {
	return w.castBy(w.src, w.home, given{at, f}, t, "")
}

// castBy is cast for a type that is declared in some file and object. Purpose ends the message.
func (w *walker) castBy(src *sourceFile, scope *object, v given, t *value.Type, purpose string) fact {
	if t == nil {
		return v.fact
	}
	return w.castTo(conversion{by: src, to: t}, scope, v, purpose)
}

func (w *walker) castTo(c conversion, scope *object, v given, purpose string) fact {
	f, t := v.fact, c.to
	result := w.ofType(t, scope)
	if t.Form == value.FormNamed && result.object == nil {
		return result // the unknown name has been reported
	}
	w.castParts(c, scope, v, result, purpose)
	sample, failure := w.tryCast(c, f)
	switch {
	case failure != nil:
		w.fail(w.castError(v, t, purpose, failure))
	case measureUnlikeThings(f.unit, t.Unit):
		w.mixedUnits(w.errorf(v.at, "cannot cast %s to %s%s: they measure different things", w.describe(f), t.Text, purpose))
		return fact{}
	case t.Form == value.FormAny:
		return f
	case !f.exact.IsVoid() && !sample.IsVoid() && !sample.IsBox():
		return exactly(sample)
	case t.Kind == value.KindFloat && f.kind == value.KindMeasure, t.Kind == value.KindObject && f.object != nil:
		return f
	case t.Form == value.FormList && f.items != nil:
		result.items = slices.Repeat([]given{{v.at, *result.item}}, len(f.items))
	}
	return result
}

// castParts checks the fields or items of a value against the parts of a type.
func (w *walker) castParts(c conversion, scope *object, v given, result fact, purpose string) {
	f, t := v.fact, c.to
	switch {
	case t.Form == value.FormList && f.is(value.Sequences):
		for _, item := range f.items {
			if !f.fresh {
				item.at = v.at
			}
			item.fact.fresh = item.fact.fresh && f.fresh
			w.castTo(conversion{c.by, t.Args[0], c.explicit}, scope, item, purpose)
		}
	case t.Form != value.FormNamed || f.object == nil || f.instance || f.object.base != nil && !f.fresh:
	case result.object.closed:
		w.convert(v.at, f, result.object)
	case f.object.base == nil:
		f.object.open = true // the cast changes the object itself
	}
}

func (w *walker) castError(v given, t *value.Type, purpose string, failure *source.Error) *source.Error {
	f := v.fact
	e := w.errorf(v.at, "cannot cast %s to %s%s", w.describe(f), t.Text, purpose)
	reason := " to " + t.Text + ": "
	switch at := strings.LastIndex(failure.Message, reason); {
	case f.kind == value.KindNull:
		e.Message += ", which does not allow null"
	case t.Form != value.FormKind:
	case at >= 0:
		e.Message, e.Hint = e.Message+": "+failure.Message[at+len(reason):], failure.Hint
	case !f.exact.IsVoid() || t.Kind != value.KindList: // that hint would quote the sample
		e.Hint = failure.Hint
	}
	return e
}

// castCertainty is how sure it is that a cast of f to an unknown type fails. Null passes.
func castCertainty(f fact) certainty {
	if f.kind == value.KindNull {
		return likely
	}
	return certain
}
