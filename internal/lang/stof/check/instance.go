package check

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

func (w *walker) newExpr(x *syntax.New) fact {
	t := w.typ(x.Type, certain)
	result := w.ofType(t, w.home)
	made := w.newFields(x, result.object)
	w.expr(x.On)
	switch {
	case t == nil && w.src.ClosedTypes:
		return made
	case t == nil || t.Form != value.FormNamed:
		return fact{kind: value.KindObject}
	case result.object != nil && result.object.closed:
		w.convert(x.Type, made, result.object)
		return result
	}
	fields := make(map[string]given)
	for _, m := range made.object.order {
		fields[m.name.Name] = given{m.value, m.initial}
		if declared := result.object.field(m.name.Name); declared != nil {
			w.link(m, declared)
		}
	}
	w.instance(x.Type, t, fields, !made.object.open)
	return result
}

// newFields checks the fields of an object that an expression makes, and returns it without its type, which may be nil.
func (w *walker) newFields(x *syntax.New, t *object) fact {
	o := w.newObject("", nil)
	o.escapes = true
	keys := make(keySet)
	for _, field := range x.Fields {
		w.attrs(field.Attrs)
		check := func() { w.newField(field, o, t) }
		if field.Attrs != nil {
			w.expecting(false, check)
			continue
		}
		check()
		if name := field.Key.Name; name.Name != "" && !w.src.UniqueNames {
			w.addKey(keys, name.Name, name.Span)
		}
	}
	f := theObject(o)
	f.fresh = true
	return f
}

func (w *walker) newField(field *syntax.NewField, o, t *object) {
	if spread, ok := field.Value.(*syntax.Spread); ok {
		w.spreadFields(spread)
		o.unsettle()
		return
	}
	if field.Key.Computed != nil {
		w.computedField(field.Key.Computed, field.Value)
		o.unsettle()
		return
	}
	name, written := field.Key.Name, field.Value
	if t != nil && w.queried(w.src, name.Span) {
		w.answerMember(theObject(t), &name, false)
	}
	if written == nil {
		written = &field.Key.Name
		w.spelled(&name, true, "", ": "+name.Name)
	}
	self := w.self
	if _, isArrow := written.(*syntax.Arrow); isArrow && w.src.ArrowsJoinObjects {
		w.self = fact{kind: value.KindObject} // it is attached to the new object
	}
	f := w.expr(written)
	w.self = self
	f.christen(name.Name)
	m := w.addField(w.src, o, name, field)
	m.value, m.initial = written, w.cast(written, f, w.typ(field.Type, castCertainty(f)))
	m.fact, m.unsure = m.initial.vague(), m.unsure || field.Attrs != nil
}

// unsettle notes that o gets further fields, which may replace those that it has so far.
func (o *object) unsettle() {
	for i := len(o.order) - 1; i >= 0 && !o.order[i].overridden; i-- {
		o.order[i].overridden, o.order[i].initial = true, fact{}
	}
	o.open = true
}

func (w *walker) spreadFields(x *syntax.Spread) {
	if f := w.expr(x.X); f.known() && !f.is(1<<value.KindObject|1<<value.KindMap|1<<value.KindNull) {
		w.fail(w.errorf(x, "cannot spread %s into an object", w.describe(f)).WithHint("only an object and a map have fields to spread"))
	}
}

func (w *walker) computedField(name, x syntax.Expr) {
	if f := w.expr(name); f.known() && f.kind != value.KindStr {
		w.fail(w.errorf(name, "the name of a field must be a str, but this is %s", w.describe(f)).WithHint("write `[str(…)]`"))
	}
	w.expr(x)
}

// literalInstance checks an object of the text that is cast to a type. Its members have been checked.
func (w *walker) literalInstance(m *member, body *syntax.Object, t *value.Type) {
	if t.Form != value.FormNamed || m.unsure || m.object.isClosed() || w.src.ClosedTypes {
		return
	}
	fields := make(map[string]given)
	for name, field := range m.object.fields {
		f := field.fact
		if field.object != nil {
			f = fact{kind: value.KindObject}
		}
		if d, ok := field.decl.(*syntax.Field); ok && field.src == w.src && !field.unsure {
			if text, isText := d.Value.(*syntax.String); isText && d.Type == nil {
				f = w.literal(text)
			}
			fields[name] = given{d.Value, f}
		} else {
			fields[name] = given{}
		}
	}
	complete := !slices.ContainsFunc(body.Members, func(d syntax.Decl) bool {
		_, isField := d.(*syntax.Field)
		return !isField
	})
	w.instance(&m.name, t, fields, complete)
}

// instance checks fields against those that a type declares. If complete is set, the object has no others.
func (w *walker) instance(at syntax.Node, t *value.Type, fields map[string]given, complete bool) {
	candidates := w.types[t.Path[len(t.Path)-1]]
	if len(candidates) != 1 || candidates[0].isOpen() || w.survey.incomplete {
		return
	}
	seen := make(map[string]bool)
	for proto := range candidates[0].chain {
		w.machine.Step(4 * len(proto.fields))
		for _, name := range slices.Sorted(maps.Keys(proto.fields)) {
			m := proto.fields[name]
			if seen[name] || m.unsure {
				continue
			}
			seen[name] = true
			written, required := declaredType(m)
			switch field, present := fields[name]; {
			case present && field.at != nil && written != nil:
				w.castBy(m.src, m.owner, field, m.src.Type(written), " for the field `"+name+"`")
			case !present && required && complete:
				w.fail(w.errorf(at, "the type %s needs the field `%s`", t.Text, name).WithNote(m.at(), "it is declared here, without a default"))
			}
		}
	}
}

// declaredType returns the type that a prototype's field imposes, if any, and whether an instance must give it.
func declaredType(m *member) (_ *syntax.Type, required bool) {
	switch d := m.decl.(type) {
	case *syntax.TypeField:
		return d.Param.Type, d.Param.Default == nil && !d.Param.Optional
	case *syntax.Field:
		if syntax.FindAttr(d.Attrs, "type_ignore") == nil {
			return d.Type, false
		}
	}
	return nil, false
}
