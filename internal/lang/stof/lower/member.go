package lower

import (
	"slices"

	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// Members are loaded by running code: each becomes a call of a helper that has the constant parts of the
// declaration built in, and takes the evaluated ones as arguments. A helper must not keep the Lowerer or the tree.

func act(at source.Span, do func(m *vm.Machine, args []value.Value) error, args ...ir.Expr) ir.Stmt {
	return &ir.Eval{X: ir.CallNative(at, vm.Helper("declare", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return value.Void(), do(m, args)
	}), args...)}
}

func (l *Lowerer) members(decls []syntax.Decl) (out []ir.Stmt) {
	quoted := make(map[string]bool)
	for _, decl := range decls {
		l.heap.Step(1)
		switch decl := decl.(type) {
		case *syntax.Group:
			out = append(out, l.members(decl.Members)...)
		case *syntax.Field:
			name := decl.Key.Name.Name
			repeated := decl.Key.Quoted && quoted[name]
			if decl.Key.Quoted {
				quoted[name] = true
			}
			out = append(out, l.attributed(decl.Attrs, func(attrs attributes) []ir.Stmt { return l.field(decl, attrs, repeated) }))
		case *syntax.Func:
			out = append(out, l.function(decl, new(ir.Self)))
		case *syntax.Import:
			out = append(out, l.attributed(decl.Attrs, func(attributes) []ir.Stmt { return []ir.Stmt{l.importing(decl)} }))
		case *syntax.RootDecl:
			out = append(out, l.attributed(decl.Attrs, func(attrs attributes) []ir.Stmt { return l.root(decl, attrs) }))
		case *syntax.TypeDecl:
			out = append(out, l.attributed(decl.Attrs, func(attrs attributes) []ir.Stmt { return l.typeDecl(decl, attrs) }))
		case *syntax.RefDecl:
			out = append(out, l.refDecl(decl))
		case *syntax.DataDecl:
			out = append(out, &ir.Eval{X: ir.CallNative(decl.Span, l.helpers.loadData, l.expr(decl.Blob))})
		}
	}
	return out
}

// attributes is the attributes of a member: their names, and a list of their values, or void if there is none.
type attributes struct {
	names  attrNames
	values ir.Expr
}

type attrNames []string

// with pairs the names with the values. Of two with one name, the later wins.
func (names attrNames) with(h *value.Heap, values value.Value) (attrs value.Attrs) {
	h.Charge(32 * len(names))
	h.Step(len(names) * len(names) / 8)
	for i, name := range names {
		attrs = slices.DeleteFunc(attrs, func(a value.Attr) bool { return a.Name == name })
		attrs = append(attrs, value.Attr{Name: name, Value: values.List().At(i).OrNull()})
	}
	return attrs
}

func (l *Lowerer) attributes(written []*syntax.Attr) attributes {
	if len(written) == 0 {
		return attributes{values: ir.Constant(value.Void())}
	}
	list := &ir.List{At: written[0].Span}
	attrs := attributes{values: list}
	for _, a := range written {
		var v ir.Expr = ir.Constant(value.Null())
		if a.Value != nil {
			l.scanInto(l.fn.uses, a.Value)
			v = l.stored(a.Value)
		}
		attrs.names, list.Items = append(attrs.names, a.Name.Name), append(list.Items, v)
	}
	return attrs
}

// attributed evaluates a member's attributes, and then loads it unless they say to leave it out.
func (l *Lowerer) attributed(written []*syntax.Attr, lower func(attributes) []ir.Stmt) ir.Stmt {
	attrs := l.attributes(written)
	prepare, values := once(attrs.values)
	attrs.values = values
	body := lower(attrs)
	conditional := func(name string) bool { return name == "if" || name == "not" || name == "any" || name == "test" }
	if d, names := l.Dialect, attrs.names; l.ConditionalMembers && slices.ContainsFunc(names, conditional) {
		kept := ir.CallNative(written[0].Span, vm.Helper("kept", func(m *vm.Machine, args []value.Value) (value.Value, error) {
			return value.Bool(keeps(d, m, names.with(&m.Heap, args[0]))), nil
		}), values)
		body = []ir.Stmt{ir.When(kept.At, kept, body...)}
	}
	return &ir.Block{Body: append(prepare, body...)}
}

func keeps(d *rules.Dialect, m *vm.Machine, attrs value.Attrs) bool {
	truthy := func(v value.Value) bool { return d.Truthy(&m.Heap, v) }
	return !slices.ContainsFunc(attrs, func(a value.Attr) bool {
		switch {
		case a.Name == "any" && a.Value.Map() != nil:
			return !slices.ContainsFunc(a.Value.Map().Keys(&m.Heap).Items(), truthy)
		case a.Name == "any" && a.Value.List() != nil:
			return !slices.ContainsFunc(a.Value.List().Items(), truthy)
		case a.Name == "if" || a.Name == "any":
			return !truthy(a.Value)
		case a.Name == "not":
			return truthy(a.Value)
		}
		return a.Name == "test" && host.Of(m).Profile != "test"
	})
}

func (l *Lowerer) field(decl *syntax.Field, attrs attributes, repeated bool) []ir.Stmt {
	d, at := l.Dialect, decl.Key.Span
	constant := rules.Field{Name: decl.Key.Name.Name, Const: decl.Const, Replace: repeated}
	if decl.Type != nil {
		constant.Type, at = l.Type(decl.Type), decl.Type.To(at)
	}
	out, holder := once(l.holder(decl.Key))
	keys := attrs.names
	declared := func(m *vm.Machine, values value.Value) *rules.Field {
		f := constant
		f.Attrs = keys.with(&m.Heap, values)
		return &f
	}
	var v ir.Expr
	if body, as := objectOf(decl.Value); body != nil && (as != nil || l.ObjectAttributes && len(keys) > 0 || !l.isPlain(body)) {
		id := idOf(body)
		open, o := temporary(ir.CallNative(at, vm.Helper("open", func(m *vm.Machine, args []value.Value) (value.Value, error) {
			return d.OpenObject(m, args[0].Object(), declared(m, args[1]), id).Value(), nil
		}), holder, attrs.values))
		out = append(append(out, open), l.load(body, as, o, attrs)...)
		v = o
		if l.ObjectAttributes && slices.Contains(keys, "no-field") {
			if constant.Type != nil {
				out = append(out, &ir.Eval{X: &ir.Cast{At: at, X: o, Type: constant.Type}})
			}
			return out
		}
	} else {
		v = l.fieldValue(decl.Value)
	}
	_, path := decl.Value.(*syntax.Member)
	needsFunc := l.FuncFieldsMustExist && constant.Type != nil && constant.Type.Kind == value.KindFunc && (path || nameOf(decl.Value) != "")
	return append(out, act(at, func(m *vm.Machine, args []value.Value) error {
		if needsFunc && args[2].IsNull() {
			return vm.Failf(vm.NoSuchFunction, "the field `%s` needs a function that is declared above it", constant.Name)
		}
		return d.DeclareField(m, args[0].Object(), declared(m, args[1]), args[2])
	}, holder, attrs.values, v))
}

// holder gives the object that receives a field: self, or where a dotted name leads.
func (l *Lowerer) holder(key syntax.Key) ir.Expr {
	if len(key.Parents) == 0 {
		return new(ir.Self)
	}
	d, parents := l.Dialect, names(key.Parents)
	return ir.CallNative(key.Span, vm.Helper("holder", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		o, err := d.Make(m, m.Self(), parents)
		return o.Value(), err
	}))
}

// objectOf returns the object that a value is, if it is one, and the type that it is cast to.
func objectOf(x syntax.Expr) (*syntax.Object, *syntax.Type) {
	var as *syntax.Type
	if cast, ok := x.(*syntax.Cast); ok {
		x, as = cast.X, cast.Type
	}
	body, _ := x.(*syntax.Object)
	return body, as
}

func idOf(body *syntax.Object) string {
	if body.ID == nil {
		return ""
	}
	return body.ID.Name
}

// load runs an object's members with o as self.
func (l *Lowerer) load(body *syntax.Object, as *syntax.Type, o ir.Expr, attrs attributes) []ir.Stmt {
	members := l.body(body.Span, func() []ir.Stmt { return l.members(body.Members) })
	brace := source.Span{Start: body.Start, End: body.Start + 1}
	out := []ir.Stmt{&ir.Eval{X: &ir.Call{At: brace, Callee: &ir.Closure{Func: members, Owner: o}}}}
	if d, keys := l.Dialect, attrs.names; l.ObjectAttributes && len(keys) > 0 {
		out = append(out, act(brace, func(m *vm.Machine, args []value.Value) error {
			return d.CloseObject(m, args[0].Object(), keys.with(&m.Heap, args[1]))
		}, o, attrs.values))
	}
	if as != nil {
		out = append(out, &ir.Eval{X: &ir.Cast{At: as.Span, X: o, Type: l.Type(as)}})
	}
	return out
}

// fieldValue lowers a value that is no object with a name of its own.
func (l *Lowerer) fieldValue(x syntax.Expr) ir.Expr {
	if l.isPlain(x) {
		if v := l.plain(x); v.In(value.Sequences | object) {
			return &ir.Data{At: x.Range(), Template: v}
		}
	}
	if body, as := objectOf(x); body != nil {
		open, o := temporary(ir.CallNative(body.Span, l.helpers.child, text(idOf(body))))
		return &ir.Do{Body: append([]ir.Stmt{open}, l.load(body, as, o, attributes{})...), Result: o}
	}
	switch x := x.(type) {
	case *syntax.Array:
		l.scanSpreads(x.Items)
		return l.list(x.Span, x.Items, func(item syntax.Expr) ir.Expr {
			lowered := l.fieldValue(item)
			if _, plain := lowered.(*ir.Data); plain { // its objects must not become children after later ones
				return ir.CallNative(item.Range(), l.helpers.adopt, lowered)
			}
			return lowered
		})
	case *syntax.Cast:
		if _, array := x.X.(*syntax.Array); array {
			return &ir.Cast{At: x.Span, X: ir.CallNative(x.Span, l.helpers.adopt, l.fieldValue(x.X)), Type: l.Type(x.Type)}
		}
	}
	l.scanInto(l.fn.uses, x)
	return l.stored(x)
}

// isPlain tells whether x is nothing but literal data, which needs no code.
func (l *Lowerer) isPlain(x syntax.Expr) bool {
	if l.notPlain[x] {
		return false
	}
	plain := false
	switch x := x.(type) {
	case *syntax.Null, *syntax.Bool, *syntax.NumberLit, *syntax.VersionLit, *syntax.String:
		return true
	case *syntax.Array:
		plain = !slices.ContainsFunc(x.Items, func(item syntax.Expr) bool { return !l.isPlain(item) })
	case *syntax.Object:
		seen := make(map[string]bool)
		plain = x.ID == nil && !slices.ContainsFunc(x.Members, func(decl syntax.Decl) bool {
			f, ok := decl.(*syntax.Field)
			if !ok || len(f.Attrs)+len(f.Key.Parents) > 0 || f.Const || f.Type != nil || seen[f.Key.Name.Name] {
				return true
			}
			seen[f.Key.Name.Name] = true
			return !l.isPlain(f.Value)
		})
	default:
		return false
	}
	if !plain {
		l.notPlain[x] = true
	}
	return plain
}

// plain builds the template of literal data.
func (l *Lowerer) plain(x syntax.Expr) value.Value {
	l.heap.Step(1)
	switch x := x.(type) {
	case *syntax.Array:
		list := l.heap.NewList(len(x.Items))
		for _, item := range x.Items {
			list.Push(l.heap, l.plain(item))
		}
		return list.Value()
	case *syntax.Object:
		shaper, values := value.Shaper{Heap: l.heap}, make([]value.Value, len(x.Members))
		for i, decl := range x.Members {
			if f, ok := decl.(*syntax.Field); ok {
				shaper.Add(f.Key.Name.Name)
				values[i] = l.plain(f.Value)
			}
		}
		return shaper.Object(values).Value()
	}
	v, _ := l.constant(x)
	return v
}
