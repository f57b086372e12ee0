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

// memberList is the state of lowering the members of one object.
type memberList struct {
	// inType is set in a closed type, and in an object inside one, where a field's value is a default.
	inType      bool
	quoted      map[string]bool
	afterSpread bool
	// declared gives the set of the names so far, if the text alone cannot show that none is declared twice.
	declared ir.Expr
}

func (l *Lowerer) members(decls []syntax.Decl) []ir.Stmt { return l.membersOf(decls, false) }

func (l *Lowerer) membersOf(decls []syntax.Decl, inType bool) (out []ir.Stmt) {
	list := &memberList{inType: inType, quoted: make(map[string]bool)}
	if l.UniqueNames && mayRepeatName(decls, make(map[string]bool)) {
		declare, names := temporary(ir.CallNative(source.Span{}, l.helpers.set, new(ir.List)))
		out, list.declared = append(out, declare), names
	}
	return append(out, l.eachMember(decls, list)...)
}

// mayRepeatName tells whether some members have a computed name, or one that is in seen or stands twice.
func mayRepeatName(decls []syntax.Decl, seen map[string]bool) bool {
	return slices.ContainsFunc(decls, func(decl syntax.Decl) bool {
		switch decl := decl.(type) {
		case *syntax.Group:
			return mayRepeatName(decl.Members, seen)
		case *syntax.Field:
			repeated := decl.Key.Computed != nil || seen[decl.Key.Name.Name]
			seen[decl.Key.Name.Name] = true
			return repeated
		}
		return false
	})
}

func (l *Lowerer) eachMember(decls []syntax.Decl, list *memberList) (out []ir.Stmt) {
	for _, decl := range decls {
		l.heap.Step(1)
		switch decl := decl.(type) {
		case *syntax.Group:
			outer := list.quoted
			list.quoted = make(map[string]bool)
			out = append(out, l.eachMember(decl.Members, list)...)
			list.quoted = outer
		case *syntax.Field:
			out = append(out, l.attributed(decl.Attrs, func(attrs attributes) []ir.Stmt { return l.field(decl, attrs, list) }))
		case *syntax.Spread:
			out = append(out, l.spreadMembers(decl, list))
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
			attrs := names.with(&m.Heap, args[0])
			for _, a := range attrs {
				if a.Name != "if" && a.Name != "not" {
					continue
				}
				if _, err := d.Condition(m, a.Value); err != nil {
					return a.Value, err
				}
			}
			return value.Bool(keeps(d, m, attrs)), nil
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
			if !ok || len(f.Attrs)+len(f.Key.Parents) > 0 || f.Key.Computed != nil || f.Const || f.Type != nil || seen[f.Key.Name.Name] {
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
