package lower

import (
	"slices"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/ir"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// newObject lowers `new`, and braces that make an object.
func (l *Lowerer) newObject(x *syntax.New) ir.Expr {
	out := &ir.Object{At: x.Span, Var: new(ir.Var), Parent: l.parentOf(x), Adopting: l.FreeObjects}
	outer := l.fn.building
	l.fn.building = out.Var
	var made ir.Expr = out
	if hasFixedShape(x) {
		for _, field := range x.Fields {
			name := field.Key.Name.Name
			v := l.fieldOfNew(field)
			if l.Marks != nil {
				v = l.Marks.Field(v, instrument.Field{Name: text(name), At: field.Key.Span, Text: textOfNew(field)})
			}
			out.Keys, out.Values = append(out.Keys, name), append(out.Values, v)
		}
		l.Marks.Object(out)
		if l.FreeObjects && !slices.ContainsFunc(x.Fields, holdsArrow) {
			out.Var = nil // nothing needs the object before it is complete
		}
	} else {
		made = l.fieldByField(x, out)
	}
	l.fn.building = outer
	switch {
	case x.Root:
		return ir.CallNative(x.Span, l.helpers.makeRoot, made)
	case x.Type == nil:
		return made
	}
	return l.instance(x, made)
}

// instance gives a new object its type.
func (l *Lowerer) instance(x *syntax.New, made ir.Expr) ir.Expr {
	made = l.castLiteral(source.Span{Start: x.Start, End: x.Type.End}, made, l.Type(x.Type), x.Span)
	if l.Constructors {
		return ir.CallNative(x.Span, l.helpers.construct, made)
	}
	return made
}

// parentOf lowers the parent of a new object. It returns nil if there is none.
func (l *Lowerer) parentOf(x *syntax.New) (parent ir.Expr) {
	switch {
	case l.FreeObjects && x.On == nil:
		return nil
	case l.FreeObjects:
		return ir.CallNative(x.On.Range(), l.helpers.on, l.expr(x.On))
	case l.fn.building != nil:
		parent = ir.Read(l.fn.building)
	default:
		parent = l.self(x.Span)
	}
	if x.On == nil {
		return parent
	}
	return ir.CallNative(x.On.Range(), l.helpers.on, l.expr(x.On), parent)
}

// hasFixedShape tells whether the text shows the object's names, each once, and its fields are plain.
func hasFixedShape(x *syntax.New) bool {
	seen := make(map[string]bool, len(x.Fields))
	for _, field := range x.Fields {
		_, spread := field.Value.(*syntax.Spread)
		if spread || field.Key.Computed != nil || len(field.Attrs) > 0 || field.Const || seen[field.Key.Name.Name] {
			return false
		}
		seen[field.Key.Name.Name] = true
	}
	return true
}

func holdsArrow(field *syntax.NewField) bool {
	_, ok := field.Value.(*syntax.Arrow)
	return ok
}

// textOfNew returns the text of a field's value, which is its name if that stands alone.
func textOfNew(field *syntax.NewField) source.Span {
	if field.Value == nil {
		return field.Key.Span
	}
	return field.Value.Range()
}

// fieldOfNew lowers the value of a field.
func (l *Lowerer) fieldOfNew(field *syntax.NewField) (v ir.Expr) {
	switch written := field.Value.(type) {
	case nil:
		v = l.needed(&field.Key.Name)
	case *syntax.Arrow:
		v = l.closure(written, true)
	default:
		v = l.needed(written)
	}
	if field.Type != nil {
		return &ir.Cast{At: field.Span, X: v, Type: l.Type(field.Type)}
	}
	return v
}

// mostLeading bounds the fields that fieldByField puts in the first shape.
const mostLeading = 16

// fieldByField lowers an object whose fields are added to the empty one as they are evaluated.
func (l *Lowerer) fieldByField(x *syntax.New, empty *ir.Object) ir.Expr {
	o := ir.Read(empty.Var)
	start := &ir.Object{At: empty.At, Parent: empty.Parent, Adopting: empty.Adopting}
	fields := x.Fields
	// The first fields are made with the object, if they are variables and so cannot look at it.
	for len(fields) > 0 && fields[0].Value == nil && len(start.Keys) < mostLeading && hasFixedShape(&syntax.New{Fields: x.Fields[:len(start.Keys)+1]}) {
		start.Keys, start.Values = append(start.Keys, fields[0].Key.Name.Name), append(start.Values, l.fieldOfNew(fields[0]))
		fields = fields[1:]
	}
	body := []ir.Stmt{&ir.Declare{Var: empty.Var, Value: start}}
	var finish []ir.Stmt
	for _, field := range fields {
		if spread, ok := field.Value.(*syntax.Spread); ok {
			body = append(body, &ir.Eval{X: ir.CallNative(spread.Span, l.helpers.spreadFields, o, l.expr(spread.X))})
			continue
		}
		if len(field.Attrs) == 1 && field.Attrs[0].Name.Name == "if" && field.Attrs[0].Value != nil {
			condition := field.Attrs[0].Value
			body = append(body, ir.When(condition.Range(), l.expr(condition), l.addField(o, field, l.attributes(nil))))
			continue
		}
		body = append(body, l.attributed(field.Attrs, func(attrs attributes) []ir.Stmt { return []ir.Stmt{l.addField(o, field, attrs)} }))
		if field.Const && field.Key.Computed == nil && len(field.Attrs) == 0 { // a later value for the name stays const
			finish = append(finish, &ir.Eval{X: ir.CallNative(field.Span, l.helpers.makeConst, o, text(field.Key.Name.Name))})
		}
	}
	return &ir.Do{Body: append(body, finish...), Result: o}
}

func (l *Lowerer) addField(o ir.Expr, field *syntax.NewField, attrs attributes) ir.Stmt {
	name := text(field.Key.Name.Name)
	if field.Key.Computed != nil {
		name = ir.CallNative(field.Key.Computed.Range(), l.helpers.fieldName, l.stored(field.Key.Computed))
	}
	d, keys, constant := l.Dialect, attrs.names, field.Const
	declare := act(field.Key.Span, func(m *vm.Machine, args []value.Value) error {
		o, name := args[0].Object(), args[1].Str()
		m.Scan(len(name))
		if err := putField(d, m, o, name, args[2]); err != nil {
			return err
		}
		// A condition has done its work, and would only keep the object from sharing its shape.
		kept := slices.DeleteFunc(keys.with(&m.Heap, args[3]), func(a value.Attr) bool { return a.Name == "if" || a.Name == "not" || a.Name == "any" })
		if len(kept) > 0 || constant {
			o.SetMeta(&m.Heap, name, d.NewMeta(&m.Heap, kept, nil, constant))
		}
		return nil
	}, o, name, l.fieldOfNew(field), attrs.values)
	return l.Marks.Declares(declare, instrument.Declaration{At: field.Key.Span, Text: textOfNew(field), Name: 1, Value: 2, Computed: true})
}

// putField gives a new object a field. A later value wins, even over a const one.
func putField(d *rules.Dialect, m *vm.Machine, o *value.Object, name string, v value.Value) error {
	if o.Dead() {
		return vm.Failf("AssignNonObj", "cannot set `%s`: the object has been dropped", source.Clip(name, 60))
	}
	if _, meta, _ := o.Field(name); meta != nil {
		o.SetMeta(&m.Heap, name, nil)
	}
	_, err := d.Set(m, o, name, v)
	return err
}

// spreadFields adds to o the fields of an object that the running code may read, or the string keys of a map.
func spreadFields(d *rules.Dialect, m *vm.Machine, o *value.Object, from value.Value) error {
	switch {
	case from.IsEmpty():
	case from.Object() != nil:
		for name, v := range from.Object().Fields {
			m.Step(1 + len(name)/32)
			if _, meta, _ := from.Object().Field(name); meta != nil && meta.Private && from.Object() != m.Self() {
				continue
			}
			if err := putField(d, m, o, name, m.Lend(from.Object(), v)); err != nil {
				return err
			}
		}
	case from.Kind() == value.KindMap:
		for _, key := range from.Map().Keys(&m.Heap).Items() {
			m.Step(1)
			if !key.IsStr() {
				return vm.Failf("Spread", "cannot spread this map into an object: it has %s as a key", d.Describe(&m.Heap, key)).
					WithHint("the name of a field must be a string")
			}
			v, _ := from.Map().Get(&m.Heap, key)
			if err := putField(d, m, o, key.Str(), v); err != nil {
				return err
			}
		}
	default:
		return vm.Failf("Spread", "cannot spread %s into an object", d.Describe(&m.Heap, from)).
			WithHint("only an object, a map or null can follow `...` here")
	}
	return nil
}

// spreadItems adds the items of a list, tuple or set to list.
func spreadItems(d *rules.Dialect, m *vm.Machine, list *value.List, from value.Value) error {
	items := from.List()
	if from.Kind() == value.KindSet {
		items = from.Map().Keys(&m.Heap)
	}
	if items == nil {
		e := vm.Failf("Spread", "cannot spread %s into a list", d.Describe(&m.Heap, from))
		if from.IsEmpty() {
			return e.WithHint("write `...(x ?? [])` if it may be null")
		}
		return e.WithHint("only a list, a tuple or a set can follow `...` here")
	}
	m.Step(items.Len() / 4)
	list.Extend(&m.Heap, items.Items()...)
	return nil
}
