package check

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

// given is a field of an object that is about to be cast to a type.
type given struct {
	at   syntax.Node
	fact fact
}

func (w *walker) newExpr(x *syntax.New) fact {
	t := w.typ(x.Type, certain)
	result := w.ofType(t, w.home)
	keys, fields := make(keySet), make(map[string]given)
	for _, field := range x.Fields {
		name, written := field.Key.Name, field.Value
		if w.queried(w.unit, name.Span) && result.object != nil {
			w.answerMember(result, &name, false)
		}
		if written == nil {
			written = &field.Key.Name
		}
		self := w.self
		if _, isArrow := written.(*syntax.Arrow); isArrow && w.unit.ArrowsJoinObjects {
			w.self = fact{kind: value.KindObject} // it is attached to the new object
		}
		f := w.expr(written)
		w.self = self
		fields[name.Name] = given{written, w.cast(written, f, w.typ(field.Type, castCertainty(f)))}
		w.addKey(keys, name.Name, name.Span)
	}
	if w.expr(x.On); t == nil || t.Form != value.FormNamed {
		return fact{kind: value.KindObject}
	}
	w.instance(x.Type, t, fields, true)
	return result
}

// literalInstance checks an object of the text that is cast to a type. Its members have been checked.
func (w *walker) literalInstance(m *member, body *syntax.Object, t *value.Type) {
	if t.Form != value.FormNamed || m.unsure {
		return
	}
	fields := make(map[string]given)
	for name, field := range m.object.fields {
		f := field.fact
		if field.object != nil {
			f = fact{kind: value.KindObject}
		}
		if d, ok := field.decl.(*syntax.Field); ok && field.unit == w.unit && !field.unsure {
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
				w.castBy(m.unit, field.at, field.fact, m.unit.Type(written), " for the field `"+name+"`")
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
