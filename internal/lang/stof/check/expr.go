package check

import (
	"maps"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// probe checks an expression that the code around it allows to be null.
func (w *walker) probe(x syntax.Expr) fact {
	w.probed = syntax.Unparen(x)
	return w.expr(x)
}

// stored checks an expression whose value is kept or passed on.
func (w *walker) stored(x syntax.Expr) fact {
	f := w.expr(x)
	if f.is(collections) {
		switch x.(type) {
		case *syntax.Ident, *syntax.Member:
			w.conflict(w.unit, x.Range(), "this collection is copied here", "it is shared")
		}
	}
	return f
}

func (w *walker) items(xs []syntax.Expr, kind value.Kind) fact {
	for _, x := range xs {
		w.expr(x)
	}
	return fact{kind: kind}
}

// expr checks an expression, which may be nil, and returns what is known of its value.
func (w *walker) expr(x syntax.Expr) fact {
	w.machine.Step(1)
	switch x := x.(type) {
	case *syntax.Ident:
		return w.name(x, true)
	case *syntax.Member:
		return w.path(x)
	case *syntax.Paren:
		return w.expr(x.X)
	case *syntax.Call:
		return w.call(x)
	case *syntax.Index:
		return w.index(x)
	case *syntax.Maybe:
		outer := w.lenient
		w.lenient = true
		w.probe(x.X)
		w.lenient = outer
	case *syntax.Borrow:
		w.expr(x.X)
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
		return w.cast(x, f, w.typ(x.Type, min(sure, castCertainty(f))))
	case *syntax.Cond:
		holds, known := w.condition(x.Cond)
		var a, b fact
		w.expecting(known && !holds, func() { a = w.expr(x.Then) })
		w.expecting(known && holds, func() { b = w.expr(x.Else) })
		if a.kind == b.kind && a.unit == b.unit {
			return fact{kind: a.kind, unit: a.unit}.vague()
		}
	case *syntax.Arrow:
		return w.arrow(x)
	case *syntax.New:
		return w.newExpr(x)
	case *syntax.BlockExpr:
		if len(x.Block.Stmts) == 0 {
			w.conflict(w.unit, x.Span, "`{}` is an empty block", "it is an empty set")
		}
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
		if x.Value.Unit != 0 && w.queried(w.unit, x.Span) {
			w.query.Answer(x.Span, builtinType(w.unit, w.unit.Units.Symbol(x.Value.Unit)))
		}
		return exactly(w.unit.Number(&w.machine.Heap, x.Value))
	case *syntax.String:
		return exactly(value.Str(x.Value))
	case *syntax.VersionLit:
		return fact{kind: value.KindVersion}
	case *syntax.Blob:
		return fact{kind: value.KindBlob}
	case *syntax.Template:
		return w.items(x.Holes, value.KindStr)
	case *syntax.RangeLit:
		if x.Step != nil && w.literal(x.Step).exact.ToInt() == 0 {
			w.fail(w.errorf(x.Step, "the step of a range cannot be 0"))
		}
		return fact{kind: value.KindList}
	case *syntax.Object:
		return fact{kind: value.KindObject} // its members are checked as the model's
	case *syntax.Array:
		return w.items(x.Items, value.KindList)
	case *syntax.List:
		return w.items(x.Items, value.KindList)
	case *syntax.Tuple:
		return w.items(x.Items, value.KindTuple)
	case *syntax.Set:
		return w.items(x.Items, value.KindSet)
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
		w.doubt(w.errorf(at, "`%s` is repeated, so its earlier value is dropped", name).WithNote(w.unit.file.At(first), "it is first given here"))
	}
	keys[name] = at
}

func (w *walker) mapLiteral(x *syntax.Map) fact {
	keys := make(keySet)
	for _, entry := range x.Entries {
		if key := w.expr(entry.Key); !key.exact.IsVoid() {
			w.addKey(keys, w.unit.Literal(&w.machine.Heap, key.exact, 200), entry.Key.Range())
		}
		w.expr(entry.Value)
	}
	return fact{kind: value.KindMap}
}

func (w *walker) variableNames(yield func(string) bool) { maps.Keys(w.visible)(yield) }

// mayBeCallers tells whether a name that is not in scope may be a variable of whatever calls this code.
func (w *walker) mayBeCallers(name string) bool {
	if w.frame == nil {
		return false
	}
	in, declared := w.survey.variables[name]
	switch {
	case !declared:
		return w.survey.loops && slices.Contains(strings.Fields(loopVariables), name) && (w.unit.SeesCallers || w.frame.isArrow)
	case w.frame.isArrow:
		return true
	}
	f, inFunc := w.member.(*syntax.Func)
	return in != w.member && (w.unit.SeesCallers || w.survey.lendsVariables || inFunc && isDecorated(f))
}

// name checks a name that stands alone, or else starts a path.
func (w *walker) name(x *syntax.Ident, alone bool) fact {
	f, m, found := w.resolve(x, alone)
	if w.queried(w.unit, x.Span) {
		w.answerName(x, f, m)
	}
	if found || w.survey.made[x.Name] {
		return f
	}
	sure := likely
	if w.probed == x || w.survey.incomplete {
		sure = possible
	}
	e := w.errorf(x, "there is no variable or object `%s`, so this is null", x.Name)
	w.missing(sure, w.hintName(e, x.Name), x.Name, union(w.variableNames, w.objectNames(w.unit, w.home), slices.Values([]string{"self", "super", "true", "false", "null"})))
	return f
}

// hintName explains a name that exists, but not as it is written.
func (w *walker) hintName(e *source.Error, name string) *source.Error {
	_, elsewhere := w.survey.variables[name]
	switch {
	case w.home.field(name) != nil || w.home.function(name) != nil:
		return e.WithHint("write `self.%s` for the member of this object", name)
	case elsewhere && w.unit.undecided && w.frame != nil:
		e.Hint = editionHint("a function sees the variables of its callers")
	}
	return e
}

// resolve finds what a name means, and the member that declares that, if one does.
func (w *walker) resolve(x *syntax.Ident, alone bool) (_ fact, _ *member, found bool) {
	name := x.Name
	if v := w.local(name); v != nil {
		return v.fact, nil, true
	}
	switch {
	case name == "self":
		return w.self, nil, true
	case name == "super":
		if o := w.self.object; o != nil && !w.self.instance && o.parent != nil {
			return theObject(o.parent), nil, true
		}
		return fact{}, nil, true // the file may be imported anywhere
	case name == "this" && w.unit.ThisKeyword:
		return fact{kind: value.KindFunc}, nil, true
	case w.visible[name] != nil:
		return fact{}, nil, true
	}
	f, m := w.inDocument(name, alone)
	if w.mayBeCallers(name) && w.query == nil {
		return fact{}, nil, true
	}
	return f, m, m != nil || f.known()
}

func (w *walker) inDocument(name string, alone bool) (fact, *member) {
	if alone && !w.unit.LoneNamesAreObjects {
		for _, root := range w.roots {
			if w.machine.Step(1); root.fields[name] != nil {
				return w.valueOf(root.fields[name]), root.fields[name]
			}
			if m := root.funcs[name]; m != nil {
				return fact{kind: value.KindFunc}, m
			}
		}
	}
	o := w.start(w.unit, w.home, name)
	if o == nil {
		if len(w.named[name]) > 0 && w.self.instance {
			return fact{kind: value.KindObject}, nil // an instance may be anywhere
		}
		return fact{}, nil
	}
	f := theObject(o)
	f.instance = len(w.named[name]) > 1 || w.survey.made[name]
	return f, o.declared
}

// valueOf returns what is known of a field whenever code reads it.
func (w *walker) valueOf(m *member) fact {
	d, _ := m.decl.(*syntax.Field)
	unsure := m.unsure || w.survey.unsettled(m.name.Name)
	switch {
	case m.object != nil:
		f := theObject(m.object)
		if f.instance = m.unsure || w.survey.made[m.name.Name]; f.instance {
			f.kind = value.KindVoid
		}
		return f
	case !unsure || w.query != nil: // an editor does better with a good guess
		return m.fact
	case d != nil && m.unit.KeepsTypes && d.Type != nil && !m.unsure:
		return w.ofType(m.unit.Type(d.Type), m.owner)
	}
	return fact{}
}

// head checks what stands before a dot.
func (w *walker) head(x syntax.Expr) fact {
	if name, ok := x.(*syntax.Ident); ok {
		return w.name(name, false)
	}
	return w.expr(x)
}

func (w *walker) path(x *syntax.Member) fact {
	probed := w.probed == x
	if probed || x.Optional {
		w.probed = x.X
	}
	if name, ok := x.X.(*syntax.Ident); ok && w.namesLibrary(name) && w.queried(w.unit, x.Name.Span) {
		w.answerLibrary(name.Name, &x.Name)
	}
	of := w.head(x.X)
	if probed {
		w.probed = x
	}
	return w.read(of, x)
}

// read checks the last step of a path.
func (w *walker) read(of fact, x *syntax.Member) fact {
	name, o := x.Name.Name, of.object
	if w.queried(w.unit, x.Name.Span) {
		w.answerMember(of, &x.Name, false)
	}
	if o == nil {
		if of.known() && !of.is(1<<value.KindObject|1<<value.KindNull) && w.probed != x {
			e := w.errorf(&x.Name, "%s has no fields, so this is null", w.typeName(of))
			if w.method(of, name) != nil {
				e = e.WithHint("write `%s()` to call the function", name)
			}
			w.doubt(e)
		}
		return fact{}
	}
	if m := o.field(name); m != nil {
		if m.pending && w.frame == nil && m.owner == o && !of.instance && !w.survey.unsettled(name) && w.probed != x {
			w.doubt(w.errorf(&x.Name, "`%s` is not loaded yet, so this is null", name).
				WithNote(m.at(), "it is declared here").WithHint("a field's value sees only what is above it"))
		}
		return w.fieldOf(of, m)
	}
	if next := w.step(o, name); next != nil && !of.instance {
		return theObject(next)
	}
	if o.function(name) != nil || name == "super" || name == "self" || w.survey.made[name] || of.instance && w.survey.built[name] {
		return fact{}
	}
	sure := likely
	if w.probed == x || of.instance || o.isOpen() || w.survey.unsettled(name) {
		sure = possible
	}
	w.missing(sure, w.errorf(&x.Name, "%s has no field `%s`, so this is null", objectName(of), name), name, o.memberNames)
	return fact{}
}

// fieldOf returns what is known of a field that was found on the model of a value, or on a prototype of that.
func (w *walker) fieldOf(of fact, m *member) fact {
	f := w.valueOf(m)
	if !of.instance && of.object.base == nil || w.query != nil {
		return f
	}
	// An instance has its own value, and a subtype may declare the field anew.
	if f.object != nil {
		return fact{object: f.object, instance: true}
	}
	if f.declared != nil && len(w.types) == 1 && m.owner.isType {
		return f
	}
	return fact{}
}

func objectName(f fact) string {
	switch {
	case f.object.name == "":
		return "this object"
	case f.object.isType:
		return "the type " + f.object.name
	}
	return "the object " + f.object.name
}

func (w *walker) unary(x *syntax.Unary) fact {
	switch x.Op {
	case syntax.Not:
		w.probe(x.X)
		return fact{kind: value.KindBool}
	case syntax.Neg:
		f := w.expr(x.X)
		if !f.is(1<<value.KindStr | 1<<value.KindBool | 1<<value.KindNull) {
			return w.operate(x.Span, syntax.Mul, exactly(value.Int(-1)), f)
		}
	case syntax.Typeof, syntax.Typename:
		if _, greedy := x.X.(*syntax.Binary); greedy {
			w.conflict(w.unit, x.Span, "`"+x.Op.String()+"` takes the whole expression on its right", "it takes only the next operand")
		}
		if w.probe(x.X).is(1<<value.KindList | 1<<value.KindVersion) {
			w.conflict(w.unit, x.Span, "the name of this type is `vec` or `semver`", "it is `list` or `ver`")
		}
		return fact{kind: value.KindStr}
	case syntax.Await:
		if w.expr(x.X).kind == value.KindList {
			w.conflict(w.unit, x.Span, "awaiting a list gives a map by handle", "it gives a list in order")
		}
	default:
		w.expr(x.X)
	}
	return fact{}
}

func (w *walker) binary(x *syntax.Binary) fact {
	if inner, ok := x.X.(*syntax.Binary); ok && regroups(inner.Op, x.Op) {
		w.conflict(w.unit, x.OpSpan, "`"+inner.Op.String()+"` and `"+x.Op.String()+"` group from left to right", "`"+x.Op.String()+"` binds tighter")
	}
	switch x.Op {
	case syntax.And, syntax.Or:
		holds, known := w.condition(x.X)
		w.expecting(known && holds == (x.Op == syntax.Or), func() { w.probe(x.Y) })
		return fact{kind: value.KindBool}
	case syntax.Coalesce:
		left := w.probe(x.X)
		w.expecting(!left.exact.IsEmpty(), func() { w.probe(x.Y) })
		return fact{}
	case syntax.Eq, syntax.Ne:
		if _, isNull := x.Y.(*syntax.Null); isNull {
			w.probed = x.X
		}
	default:
	}
	left := w.expr(x.X)
	return w.operate(x.OpSpan, x.Op, left, w.expr(x.Y))
}

// regroups tells whether `a first b second c` is grouped differently by the two editions.
func regroups(first, second syntax.Op) bool {
	return first == syntax.Or && second == syntax.And ||
		first == syntax.BitOr && (second == syntax.BitAnd || second == syntax.BitXor) ||
		first == syntax.BitXor && second == syntax.BitAnd
}
