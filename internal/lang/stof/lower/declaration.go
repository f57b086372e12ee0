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

func (l *Lowerer) function(decl *syntax.Func, holder ir.Expr) ir.Stmt {
	written := decl.Attrs
	if decl.Async && !hasAttr(written, "async") {
		written = append(slices.Clip(written), &syntax.Attr{Span: decl.Name.Span, Name: syntax.Ident{Name: "async"}})
	}
	return l.attributed(written, func(attrs attributes) []ir.Stmt {
		d, name, keys := l.Dialect, decl.Name.Name, attrs.names
		return []ir.Stmt{act(decl.Name.Span, func(m *vm.Machine, args []value.Value) error {
			return d.DeclareFunc(m, args[0].Object(), name, args[1].Func(), keys.with(&m.Heap, args[2]))
		}, holder, &ir.Closure{Func: l.declared(decl), Owner: holder}, attrs.values)}
	})
}

func (l *Lowerer) importing(decl *syntax.Import) ir.Stmt {
	d, from, path, target, format := l.Dialect, l.file.At(decl.Path.Span), decl.Path.Value, names(decl.Target), ""
	if decl.Format != nil {
		format = decl.Format.Name
	}
	var with ir.Expr = ir.Constant(value.Null())
	var withText source.Location
	if decl.With != nil {
		l.scanInto(l.fn.uses, decl.With)
		with, withText = l.stored(decl.With), l.file.At(decl.With.Span)
	}
	hidden := hasAttr(decl.Attrs, "no-export")
	return act(decl.Path.Span, func(m *vm.Machine, args []value.Value) error {
		into, err := d.Location(m, target)
		if err != nil {
			return err
		}
		if hidden {
			defer d.HideImport(m, into)()
		}
		load := func() error { return host.Of(m).Loader.Import(m, from, d.Edition, format, path, into) }
		if args[0].IsNull() {
			return load()
		}
		return d.ImportWith(m, into, args[0].Object(), withText, load)
	}, with)
}

func (l *Lowerer) root(decl *syntax.RootDecl, attrs attributes) []ir.Stmt {
	d, name, id, keys := l.Dialect, "", idOf(decl.Body), attrs.names
	if decl.Key != nil {
		name = decl.Key.Name.Name
	}
	open, root := temporary(ir.CallNative(decl.Span, vm.Helper("root", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		root := d.OpenRoot(m, name, id)
		if len(keys) > 0 {
			root.SetAttrs(&m.Heap, keys.with(&m.Heap, args[0]))
		}
		return root.Value(), nil
	}), attrs.values))
	return append([]ir.Stmt{open}, l.load(decl.Body, decl.As, root, attributes{})...)
}

func (l *Lowerer) refDecl(decl *syntax.RefDecl) ir.Stmt {
	d, path := l.Dialect, append(names(decl.Path.Parents), decl.Path.Name.Name)
	if decl.Path.Quoted {
		path = rules.Segments(l.heap, path[0])
	}
	return act(decl.Span, func(m *vm.Machine, _ []value.Value) error {
		self, last := m.Self(), len(path)-1
		if !rules.Reference(&m.Heap, self, d.Walk(m, self, path[:last]), path[last]) && last > 0 {
			rules.Reference(&m.Heap, self, d.Walk(m, d.Start(m, self, path[0]), path[1:last]), path[last])
		}
		return nil
	})
}

func (l *Lowerer) typeDecl(decl *syntax.TypeDecl, attrs attributes) []ir.Stmt {
	d, name, keys := l.Dialect, decl.Name.Name, attrs.names
	var base *value.Type
	if decl.Extends != nil {
		base = l.Type(decl.Extends)
	}
	fields, fieldKeys := make([]value.ClassField, len(decl.Fields)), make([]attrNames, len(decl.Fields))
	parts := &ir.List{At: decl.Name.Span} // the attributes and the default of each field
	for i, field := range decl.Fields {
		p, own := field.Param, l.attributes(field.Attrs)
		fields[i], fieldKeys[i] = value.ClassField{Name: p.Name.Name, Type: l.Type(p.Type), Optional: p.Optional}, own.names
		fallback, constant := l.constant(p.Default)
		var initial ir.Expr = ir.Constant(fallback)
		if p.Default != nil && !constant {
			fields[i].Computed, initial = true, &ir.Closure{Func: l.thunk(p.Default)}
		}
		parts.Items = append(parts.Items, own.values, initial)
	}
	open, proto := temporary(ir.CallNative(decl.Name.Span, vm.Helper("type", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		h, evaluated := &m.Heap, slices.Clone(fields)
		for i := range evaluated {
			evaluated[i].Meta = d.NewMeta(h, fieldKeys[i].with(h, args[1].List().At(2*i)), nil, false)
			evaluated[i].Default = args[1].List().At(2*i + 1)
		}
		proto, err := d.DeclareType(m, name, base, keys.with(h, args[0]), evaluated)
		return proto.Value(), err
	}), attrs.values, parts))
	out := []ir.Stmt{open}
	for _, method := range decl.Funcs {
		out = append(out, l.function(method, proto))
	}
	return out
}
