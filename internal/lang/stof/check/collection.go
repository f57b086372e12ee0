package check

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// Only an edition in which a missing item is an error has facts about the contents of collections.

// sequence checks the items of a list, tuple or set.
func (w *walker) sequence(xs []syntax.Expr, kind value.Kind) fact {
	items, counted := make([]given, 0, len(xs)), true
	for _, x := range xs {
		if spread, ok := x.(*syntax.Spread); ok {
			items, counted = append(items, given{x, w.spreadItems(spread)}), false
		} else {
			items = append(items, given{x, w.expr(x)})
		}
	}
	f := fact{kind: kind}
	if !w.src.MissingIsError || kind == value.KindSet {
		return f
	}
	w.machine.Pin(factSize * len(items))
	if len(items) > 0 {
		item := items[0].fact.vague()
		for _, other := range items[1:] {
			item = either(item, other.fact)
		}
		f.item = &item
	}
	if counted {
		f.items, f.fresh = items, true
	}
	return f
}

// spreadItems checks a spread in a list, and returns what is known of each item that it gives.
func (w *walker) spreadItems(x *syntax.Spread) fact {
	f := w.expr(x.X)
	if f.known() && !f.is(value.Sequences|1<<value.KindSet) {
		w.fail(w.errorf(x, "cannot spread %s into a list", w.describe(f)).WithHint("only a list, a tuple and a set have items to spread"))
	}
	return f.anyItem()
}

// kept returns what is still known of a value when it is read later, since collections are shared.
func (w *walker) kept(f fact) fact {
	f.fresh = false
	if w.survey.changesCollections && !w.guessing() {
		f.items = nil
		if f.declared == nil {
			f.item = nil
		}
	}
	return f
}

func (w *walker) index(x *syntax.Index) fact {
	optional := w.probed == x
	if optional {
		w.probed = syntax.Unparen(x.X)
	}
	receiver := w.head(x.X)
	s := w.site(&syntax.Ident{Span: source.Span{Start: x.X.Range().End, End: x.End}, Name: "at"}, x.Args)
	if len(x.Args) != 1 {
		return fact{}
	}
	key, byName := s.facts[0], w.src.Grammar.Has(edition.ComputedTargets)
	text, isText := x.Args[0].Value.(*syntax.String)
	if !isText {
		w.mentionComputed(x, receiver, key)
	}
	switch {
	case isText && byName && (receiver.object != nil || !receiver.known()):
		return w.read(receiver, w.quotedName(text), optional || !w.src.MissingIsError)
	case !receiver.known() || receiver.is(1<<value.KindObject|1<<value.KindData):
	case w.src.IndexesByKey:
		return w.item(receiver, given{x.Args[0].Value, key}, optional)
	case receiver.kind == value.KindNull || receiver.kind == value.KindMap && byName:
	case w.method(receiver, "at") != nil:
		return w.libraryCall(w.method(receiver, "at"), s, true)
	default:
		w.missing(certain, w.errorf(s.name, "%s cannot be indexed", w.typeName(receiver)), "[]", nil)
	}
	return fact{}
}

// item checks an index into something other than an object, in an edition where the item has to be there.
func (w *walker) item(of fact, key given, optional bool) fact {
	switch {
	case of.kind == value.KindMap:
		w.mapKey(of, key, optional)
		return fact{}
	case of.kind == value.KindNull && optional:
		return fact{}
	case !of.is(value.Sequences | 1<<value.KindSet | 1<<value.KindStr | 1<<value.KindBlob):
		w.fail(w.errorf(key.at, "cannot index %s", w.describe(of)))
		return fact{}
	case key.fact.known() && (!key.fact.is(value.Numbers) || key.fact.kind == value.KindMeasure):
		w.fail(w.errorf(key.at, "an index into a %s must be an int, but this is %s", w.typeName(fact{kind: of.kind}), w.describe(key.fact)))
		return fact{}
	case of.kind == value.KindStr:
		return fact{kind: value.KindStr}
	case of.items == nil || !key.fact.exact.IsInt():
		return of.anyItem()
	}
	i, n := key.fact.exact.Int(), int64(len(of.items))
	if i < 0 {
		i += n
	}
	if 0 <= i && i < n {
		return of.items[i].fact
	}
	if !optional && !w.guarded {
		w.fail(w.errorf(key.at, "there is no item at %s: the %s has %d", w.describeExactly(key.fact), w.typeName(fact{kind: of.kind}), n).
			WithHint("the first is at 0, and the last at -1"))
	}
	return fact{}
}

// mapKey checks a key against those that a map was made with.
func (w *walker) mapKey(of fact, key given, optional bool) {
	if of.items == nil || optional || w.guarded || !key.fact.exact.IsStr() {
		return
	}
	w.machine.Step(len(of.items))
	var keys []string
	for _, pair := range of.items {
		if len(pair.fact.items) != 2 || !pair.fact.items[0].fact.exact.IsStr() {
			return
		}
		keys = append(keys, pair.fact.items[0].fact.exact.Str())
	}
	if name := key.fact.exact.Str(); !slices.Contains(keys, name) {
		e := w.suggest(w.errorf(key.at, "the map has no key %s", w.describeExactly(key.fact)), name, slices.Values(keys))
		if e.Hint == "" {
			e.Hint = "write `?? default` or `.get(key)` if the key is optional"
		}
		w.fail(e)
	}
}

// callback is how a function of lists calls the function that it is given.
type callback struct {
	argument, parameter int  // which argument is the function, and which of its parameters gets the item
	decides             bool // its result is a condition
}

func callbackOf(method string) (_ callback, ok bool) {
	switch method {
	case "filter", "any", "all", "count", "find":
		return callback{decides: true}, true
	case "map", "flat_map", "sum", "mean", "min", "max", "sorted", "unique", "group_by", "index_by":
		return callback{}, true
	case "fold":
		return callback{argument: 1, parameter: 1}, true
	}
	return callback{}, false
}

// methodSite is site for a method. It tells an arrow that a list calls what the items are.
func (w *walker) methodSite(receiver fact, name *syntax.Ident, args []syntax.Arg) site {
	c, ok := callbackOf(name.Name)
	if !ok || !receiver.is(value.Sequences|1<<value.KindSet) || c.argument >= len(args) {
		return w.site(name, args)
	}
	if arrow, ok := args[c.argument].Value.(*syntax.Arrow); ok && args[c.argument].Name == nil {
		w.callee = &callee{arrow, c, receiver.anyItem()}
	}
	return w.site(name, args)
}

// callee is an arrow that is about to be checked, with what is known of its calls.
type callee struct {
	arrow *syntax.Arrow
	callback
	item fact
}

// listResult refines the result of a list's function by what is known of its items.
func listResult(receiver fact, s site, result fact) fact {
	if !receiver.is(value.Sequences) {
		return result
	}
	switch s.name.Name {
	case "filter", "sorted", "unique", "slice":
		result.item = receiver.item
	case "map":
		if len(s.facts) == 1 && s.facts[0].kind == value.KindFunc {
			result.item = s.facts[0].item
		}
	case "find", "min", "max", "first", "last", "front", "back":
		return receiver.anyItem()
	}
	return result
}
