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

// declaredField is a field's declaration as the helpers that load it see it.
type declaredField struct {
	rules.Field
	attrNames attrNames
}

// with adds the parts that were evaluated: the first arguments of each helper are the holder, the name and the
// attributes.
func (f *declaredField) with(m *vm.Machine, args []value.Value) (*value.Object, *rules.Field) {
	field := f.Field
	field.Name, field.Attrs = args[1].Str(), f.attrNames.with(&m.Heap, args[2])
	return args[0].Object(), &field
}

func (l *Lowerer) field(decl *syntax.Field, attrs attributes, list *memberList) []ir.Stmt {
	d, at := l.Dialect, decl.Key.Span
	f := l.describeField(decl, list)
	f.attrNames = attrs.names
	if decl.Type != nil {
		at = decl.Type.To(at)
	}
	out, holder := once(l.holder(decl.Key))
	prepare, name := once(l.nameOfField(decl.Key, list))
	out = append(out, prepare...)
	v := l.valueOfField(decl, f, at, []ir.Expr{holder, name, attrs.values})
	if body, _ := objectOf(decl.Value); body != nil && l.ObjectAttributes && slices.Contains(attrs.names, "no-field") {
		if f.Type != nil {
			v = l.castLiteral(at, v, f.Type, body.Span)
		}
		return append(out, &ir.Eval{X: v})
	}
	if _, runsMembers := v.(*ir.Do); runsMembers || f.Form == rules.Expression {
		overridden := ir.CallNative(at, l.helpers.isOverridden, holder, name)
		v = &ir.Cond{Cond: overridden, Then: ir.Constant(value.Null()), Else: v}
	}
	_, path := decl.Value.(*syntax.Member)
	needsFunc := l.FuncFieldsMustExist && f.Type != nil && f.Type.Kind == value.KindFunc && (path || nameOf(decl.Value) != "")
	declare := act(at, func(m *vm.Machine, args []value.Value) error {
		if needsFunc && args[3].IsNull() {
			return vm.Failf(vm.NoSuchFunction, "the field `%s` needs a function that is declared above it", f.Name)
		}
		holder, field := f.with(m, args)
		return d.DeclareField(m, holder, field, args[3])
	}, holder, name, attrs.values, v)
	marked := instrument.Declaration{At: decl.Key.Span, Text: f.Text.Span, Name: 1, Value: 3, Computed: f.Form == rules.Expression}
	return append(out, l.Marks.Declares(declare, marked))
}

// describeField gathers what the text says of a field.
func (l *Lowerer) describeField(decl *syntax.Field, list *memberList) *declaredField {
	name := decl.Key.Name.Name
	f := &declaredField{Field: rules.Field{Name: name, Const: decl.Const, At: l.file.At(decl.Key.Span), InType: list.inType}}
	// After a spread, the later value wins and nothing is merged.
	f.Replace = decl.Key.Quoted && list.quoted[name] || list.afterSpread
	if decl.Key.Quoted {
		list.quoted[name] = true
	}
	if decl.Type != nil {
		f.Type = l.Type(decl.Type)
	}
	if decl.Value == nil {
		f.Form = rules.Required
		return f
	}
	f.Text = l.file.At(decl.Value.Range())
	body, as := objectOf(decl.Value)
	switch {
	case l.isPlain(decl.Value), body != nil && (!list.inType || l.declaresType(decl) || as == nil && isTemplate(body)):
		f.Form = rules.Literal
	case list.inType:
		f.Form = rules.Thunk
	default:
		f.Form = rules.Expression
	}
	if list.inType {
		l.checkCondition(decl.Attrs)
	}
	return f
}

func (l *Lowerer) declaresType(decl *syntax.Field) bool {
	return l.ClosedTypes && hasAttr(decl.Attrs, "type")
}

// isTemplate tells whether an object in a closed type has the same members in every instance.
func isTemplate(body *syntax.Object) bool {
	return !slices.ContainsFunc(body.Members, func(decl syntax.Decl) bool {
		switch decl := decl.(type) {
		case *syntax.Field:
			return decl.Key.Computed != nil || syntax.FindAttr(decl.Attrs, "if", "not", "any") != nil
		case *syntax.Func:
			return false
		}
		return true
	})
}

// checkCondition refuses a condition on a type's own field that reads self, which is not yet an instance there.
func (l *Lowerer) checkCondition(attrs []*syntax.Attr) {
	condition := syntax.FindAttr(attrs, "if", "not", "any")
	if condition == nil || condition.Value == nil {
		return
	}
	syntax.Inspect(condition.Value, func(node syntax.Node) bool {
		if ident, ok := node.(*syntax.Ident); ok && ident.Name == "self" {
			value.Abort(l.file.Errorf(ident.Span, "every instance of a type has the same fields, so this condition cannot read `self`").
				WithHint("give the field null instead, as in `self.x ? value : null`, or move it into a nested object and read `super`"))
		}
		return true
	})
}

// nameOfField lowers the name of a field, and checks that it is new if the text could not show that.
func (l *Lowerer) nameOfField(key syntax.Key, list *memberList) ir.Expr {
	name := text(key.Name.Name)
	if key.Computed != nil {
		l.scanInto(l.fn.uses, key.Computed)
		name = ir.CallNative(key.Computed.Range(), l.helpers.fieldName, l.stored(key.Computed))
	}
	if list.declared == nil {
		return name
	}
	return ir.CallNative(key.Span, l.helpers.uniqueName, name, list.declared)
}

// valueOfField lowers a field's value. Shared is the first arguments of a declaredField's helpers.
func (l *Lowerer) valueOfField(decl *syntax.Field, f *declaredField, at source.Span, shared []ir.Expr) ir.Expr {
	d := l.Dialect
	body, as := objectOf(decl.Value)
	made, _ := decl.Value.(*syntax.New)
	switch {
	case f.Form == rules.Required:
		return ir.Constant(value.Null())
	case f.Form == rules.Thunk:
		return &ir.Closure{Func: l.fieldThunk(decl.Value, &decl.Key)}
	case body != nil && (as != nil || l.ObjectAttributes && len(f.attrNames) > 0 || !l.isPlain(body)):
		id := idOf(body)
		open, o := temporary(ir.CallNative(at, vm.Helper("open", func(m *vm.Machine, args []value.Value) (value.Value, error) {
			holder, field := f.with(m, args)
			return d.OpenObject(m, holder, field, id).Value(), nil
		}), shared...))
		load := l.loadMembers(body, as, o, attributes{f.attrNames, shared[2]}, f.InType || l.declaresType(decl))
		return &ir.Do{Body: append([]ir.Stmt{open}, load...), Result: o}
	case made != nil && l.ClosedTypes && made.Type != nil && made.On == nil:
		// The cast waits for the declaration, so that an override is among the given fields.
		given := *made
		given.Type, f.New = nil, l.Type(made.Type)
		l.scanInto(l.fn.uses, made)
		return l.newObject(&given)
	}
	return l.itemValue(decl.Value, itemPath{field: f.Name, known: decl.Key.Computed == nil})
}

// fieldThunk makes the code that computes a default of a closed type. Key is nil if it is not known.
func (l *Lowerer) fieldThunk(x syntax.Expr, key *syntax.Key) *ir.Func {
	f := &ir.Func{Signature: l.signature(rules.FieldName, x.Range())}
	l.within(nil, func() {
		f.Body = l.block(func() []ir.Stmt {
			v := l.defaultValue(x)
			if key != nil && key.Computed == nil {
				v = l.Marks.Field(v, instrument.Field{Name: text(key.Name.Name), At: key.Span, Text: x.Range(), OfSelf: true})
			}
			return []ir.Stmt{&ir.Return{At: x.Range(), Value: v}}
		})
	})
	return f
}

func (l *Lowerer) defaultValue(x syntax.Expr) ir.Expr {
	body, ok := x.(*syntax.Object)
	if !ok {
		return l.fieldValue(x)
	}
	d, members := l.Dialect, l.body(body.Span, func() []ir.Stmt { return l.members(body.Members) })
	return ir.CallNative(body.Span, vm.Helper("default", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return d.LoadDefault(m, args[0].Func())
	}), &ir.Closure{Func: members})
}

// spreadMembers lowers `...x` among the members of an object.
func (l *Lowerer) spreadMembers(x *syntax.Spread, list *memberList) ir.Stmt {
	d := l.Dialect
	field := rules.Field{Replace: true, Form: rules.Expression, At: l.file.At(x.Span), Text: l.file.At(x.X.Range()), InType: list.inType}
	list.afterSpread = true
	l.scanInto(l.fn.uses, x.X)
	declare := act(x.Span, func(m *vm.Machine, args []value.Value) error {
		spread := m.NewObject()
		if err := spreadFields(d, m, spread, m.Content(args[0])); err != nil {
			return err
		}
		for name, v := range spread.Fields {
			each := field
			each.Name = name
			if err := d.DeclareField(m, m.Self(), &each, rules.CopyData(&m.Heap, v)); err != nil {
				return err
			}
		}
		return nil
	}, l.expr(x.X))
	return l.Marks.Declares(declare, instrument.Declaration{At: x.Span, Text: x.Span, Spread: true, Computed: true})
}

// holder gives the object that receives a field: self, or where a dotted name leads.
func (l *Lowerer) holder(key syntax.Key) ir.Expr {
	if len(key.Parents) == 0 {
		return new(ir.Self)
	}
	d, parents := l.Dialect, names(key.Parents)
	return ir.CallNative(key.Span, vm.Helper("holder", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		o, err := d.MakeDeclared(m, m.Self(), parents)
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
	return l.loadMembers(body, as, o, attrs, false)
}

func (l *Lowerer) loadMembers(body *syntax.Object, as *syntax.Type, o ir.Expr, attrs attributes, inType bool) []ir.Stmt {
	members := l.body(body.Span, func() []ir.Stmt { return l.membersOf(body.Members, inType) })
	brace := source.Span{Start: body.Start, End: body.Start + 1}
	out := []ir.Stmt{&ir.Eval{X: &ir.Call{At: brace, Callee: &ir.Closure{Func: members, Owner: o}}}}
	if d, keys := l.Dialect, attrs.names; l.ObjectAttributes && len(keys) > 0 {
		out = append(out, act(brace, func(m *vm.Machine, args []value.Value) error {
			return d.CloseObject(m, args[0].Object(), keys.with(&m.Heap, args[1]))
		}, o, attrs.values))
	}
	if as != nil {
		out = append(out, &ir.Eval{X: l.castLiteral(as.Span, o, l.Type(as), body.Span)})
	}
	return out
}

// castLiteral casts an object that is written out at literal. It is changed in place, since nothing else holds it.
func (l *Lowerer) castLiteral(at source.Span, o ir.Expr, t *value.Type, literal source.Span) ir.Expr {
	if !l.ClosedTypes {
		return &ir.Cast{At: at, X: o, Type: t}
	}
	d, text := l.Dialect, l.file.At(literal)
	return ir.CallNative(at, vm.Helper("instance", func(m *vm.Machine, args []value.Value) (value.Value, error) {
		return d.New(m, args[0], t, text)
	}), o)
}

// itemPath is where a value stands in a field of self, so that an override can reach an object there.
type itemPath struct {
	field   string
	indexes []int
	known   bool
}

// fieldValue lowers a value that is no object with a name of its own.
func (l *Lowerer) fieldValue(x syntax.Expr) ir.Expr { return l.itemValue(x, itemPath{}) }

func (l *Lowerer) itemValue(x syntax.Expr, at itemPath) ir.Expr {
	if l.isPlain(x) {
		if v := l.plain(x); v.In(value.Sequences | object) {
			return &ir.Data{At: x.Range(), Template: v}
		}
	}
	if body, as := objectOf(x); body != nil {
		return l.objectItem(body, as, at)
	}
	switch x := x.(type) {
	case *syntax.Array:
		return l.array(x, at)
	case *syntax.Cast:
		if array, ok := x.X.(*syntax.Array); ok {
			items := l.itemValue(array, at)
			if !l.FreeObjects {
				items = ir.CallNative(x.Span, l.helpers.adopt, items)
			}
			return &ir.Cast{At: x.Span, X: items, Type: l.Type(x.Type)}
		}
	}
	l.scanInto(l.fn.uses, x)
	return l.stored(x)
}

// objectItem lowers an object in a list. It is a child of self while its members load, so that they have a super.
func (l *Lowerer) objectItem(body *syntax.Object, as *syntax.Type, at itemPath) ir.Expr {
	d, id := l.Dialect, idOf(body)
	if !at.known {
		at.indexes = nil
	}
	open, o := temporary(ir.CallNative(body.Span, vm.Helper("item", func(m *vm.Machine, _ []value.Value) (value.Value, error) {
		item, err := d.OpenItem(m, at.field, at.indexes, id)
		return item.Value(), err
	})))
	out := &ir.Do{Body: append([]ir.Stmt{open}, l.load(body, as, o, attributes{})...), Result: o}
	if l.FreeObjects {
		out.Result = ir.CallNative(body.Span, l.helpers.setFree, o)
	}
	return out
}

func (l *Lowerer) array(x *syntax.Array, at itemPath) ir.Expr {
	l.scanSpreads(x.Items)
	at.known = at.known && !slices.ContainsFunc(x.Items, func(item syntax.Expr) bool {
		_, spread := item.(*syntax.Spread)
		return spread
	})
	index := -1
	return l.list(x.Span, x.Items, func(item syntax.Expr) ir.Expr {
		index++
		lowered := l.itemValue(item, itemPath{at.field, append(slices.Clip(at.indexes), index), at.known})
		if _, plain := lowered.(*ir.Data); plain && !l.FreeObjects { // its objects must not become children after later ones
			return ir.CallNative(item.Range(), l.helpers.adopt, lowered)
		}
		return lowered
	})
}
