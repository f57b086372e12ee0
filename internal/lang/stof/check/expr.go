package check

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// probe checks an expression that the code around it allows to be null.
func (w *walker) probe(x syntax.Expr) fact {
	w.allowNull(x)
	return w.expr(x)
}

// allowNull excuses x, which is checked next, for leading nowhere, in an edition where that gives null.
func (w *walker) allowNull(x syntax.Expr) {
	if !w.src.MissingIsError {
		w.probed = syntax.Unparen(x)
	}
}

// optional checks a path in which any step may be missing, whatever the edition.
func (w *walker) optional(x syntax.Expr) fact {
	w.probed = syntax.Unparen(x)
	return w.expr(x)
}

// expr checks an expression, which may be nil, and returns what is known of its value.
func (w *walker) expr(x syntax.Expr) fact {
	w.machine.Step(1)
	switch x := x.(type) {
	case *syntax.Ident:
		return w.name(x, true).escaping()
	case *syntax.Member:
		return w.path(x).escaping()
	case *syntax.Paren:
		return w.expr(x.X)
	case *syntax.Call:
		return w.call(x)
	case *syntax.Index:
		return w.index(x).escaping()
	case *syntax.Maybe:
		outer := w.lenient
		w.lenient = true
		w.optional(x.X)
		w.lenient = outer
	case *syntax.Borrow:
		w.expr(x.X)
	case *syntax.UsingExpr:
		return w.expr(x.X)
	case *syntax.Unary:
		return w.unary(x)
	case *syntax.Binary:
		return w.binary(x)
	case *syntax.Cast:
		sure := certain
		if w.probed == x {
			sure = likely
		}
		f := w.expr(x.X)
		t := w.typ(x.Type, min(sure, castCertainty(f)))
		return w.castTo(conversion{w.src, t, true}, w.home, given{x, f}, "")
	case *syntax.Cond:
		holds, known := w.condition(x.Cond)
		var a, b fact
		w.expecting(known && !holds, func() { a = w.expr(x.Then) })
		w.expecting(known && holds, func() { b = w.expr(x.Else) })
		return either(a, b)
	case *syntax.Arrow:
		return w.arrow(x)
	case *syntax.New:
		return w.newExpr(x)
	case *syntax.BlockExpr:
		return w.yielding(func() { w.branch(x.Block) })
	case *syntax.SwitchExpr:
		return w.yielding(func() { w.switchStmt(x.Switch) })
	case *syntax.AsyncExpr:
		w.expr(x.X)
	default:
		return w.literal(x)
	}
	return fact{}
}

func (w *walker) literal(x syntax.Expr) fact {
	switch x := x.(type) {
	case *syntax.Null:
		return exactly(value.Null())
	case *syntax.Bool:
		return exactly(value.Bool(x.Value))
	case *syntax.NumberLit:
		if x.Value.Unit != 0 && w.queried(w.src, x.Span) {
			w.query.Answer(x.Span, builtinType(w.src, w.src.Units.Symbol(x.Value.Unit)))
		}
		return exactly(w.src.Number(&w.machine.Heap, x.Value))
	case *syntax.String:
		return exactly(value.Str(x.Value))
	case *syntax.VersionLit:
		return fact{kind: value.KindVersion}
	case *syntax.Blob:
		return fact{kind: value.KindBlob}
	case *syntax.Template:
		return w.template(x)
	case *syntax.RangeLit:
		if x.Step != nil && w.literal(x.Step).exact.ToInt() == 0 {
			w.fail(w.errorf(x.Step, "the step of a range cannot be 0"))
		}
		return fact{kind: value.KindList}
	case *syntax.Object:
		f := theObject(w.literals[literalKey{x, w.home}]) // its members are checked as the model's
		f.fresh = true
		return f
	case *syntax.Array:
		return w.sequence(x.Items, value.KindList)
	case *syntax.List:
		return w.sequence(x.Items, value.KindList)
	case *syntax.Tuple:
		return w.sequence(x.Items, value.KindTuple)
	case *syntax.Set:
		return w.sequence(x.Items, value.KindSet)
	case *syntax.Map:
		return w.mapLiteral(x)
	case *syntax.TypeRef:
		sure := likely
		if w.probed == x {
			sure = possible
		}
		if t := w.customType(x.Path, sure); t != nil {
			f := theObject(t)
			f.instance = len(w.types[x.Path[len(x.Path)-1].Name]) > 1
			return f
		}
	}
	return fact{}
}

// keySet finds the keys that a literal repeats.
type keySet map[string]source.Span

func (w *walker) addKey(keys keySet, name string, at source.Span) {
	if first, seen := keys[name]; seen {
		w.doubt(w.errorf(at, "`%s` is repeated, so its earlier value is dropped", name).WithNote(w.src.file.At(first), "it is first given here"))
	}
	keys[name] = at
}

func (w *walker) mapLiteral(x *syntax.Map) fact {
	keys := make(keySet)
	for _, entry := range x.Entries {
		if key := w.expr(entry.Key); !key.exact.IsVoid() {
			w.addKey(keys, w.src.Literal(&w.machine.Heap, key.exact, 200), entry.Key.Range())
		}
		w.expr(entry.Value)
	}
	return fact{kind: value.KindMap}
}

func (w *walker) template(x *syntax.Template) fact {
	for _, hole := range x.Holes {
		if f := w.expr(hole); f.kind == value.KindNull && w.src.NullHolesFail {
			w.fail(w.errorf(hole, "this is null, which a template cannot print").WithHint("say what null stands for, as in `${x ?? ''}`"))
		}
	}
	return fact{kind: value.KindStr}
}

// escaping notes that the object which f may be is used as a value, and not only to reach its members.
func (f fact) escaping() fact {
	if f.object != nil {
		f.object.escapes = true
	}
	return f
}

// keyName returns the name of a key without its quotes.
func (w *walker) keyName(key *syntax.Key) *syntax.Ident {
	return &syntax.Ident{Span: w.src.unquoted(key.Name), Name: key.Name.Name}
}

func (w *walker) quotedName(text *syntax.String) *syntax.Ident {
	return w.keyName(&syntax.Key{Name: syntax.Ident{Span: text.Span, Name: text.Value}})
}
