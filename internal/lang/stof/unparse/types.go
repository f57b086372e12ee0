package unparse

import (
	"slices"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/lower"
)

// The text gives an object its prototype by a cast, but only where that cast would change nothing else.

// registered returns the prototypes of a name that are in the export, oldest first.
func (w *writer) registered(name string) []*value.Object {
	protos, known := w.namesakes[name]
	if !known {
		w.h.Step(len(w.h.Types(name)))
		protos = slices.DeleteFunc(slices.Clone(w.h.Types(name)), func(proto *value.Object) bool { return !w.survey.Holds(proto) })
		w.namesakes[name] = protos
	}
	return protos
}

// nextOfItsName tells whether registering proto now keeps the types of its name in order.
func (w *writer) nextOfItsName(proto *value.Object) bool {
	protos := w.registered(proto.Class().Name)
	w.h.Step(len(protos) / 8)
	i := slices.Index(protos, proto)
	// The patch finds a declared type by its name in its scope, so only one of those can be in the text.
	sameScope := func(earlier *value.Object) bool { return earlier.Class().Scope == proto.Class().Scope }
	return i == 0 || i > 0 && w.types[protos[i-1]] && !slices.ContainsFunc(protos[:i], sameScope)
}

// registers tells whether #[type(name)] gives o the class that it has, and if so notes that the text does that.
func (w *writer) registers(o *value.Object, name value.Value) bool {
	class, written := o.Class(), w.patch.Objects[o]
	if class == nil || class.Private || !w.nextOfItsName(o) ||
		name.IsStr() && name.Str() != class.Name || !name.IsStr() && (written.Name || !o.HasName(class.Name)) {
		return false
	}
	written.Class, w.types[o] = false, true
	return true
}

// resolve returns the prototype that a type certainly means at this point of the text, or nil.
func (w *writer) resolve(t *value.Type, scope *value.Object) *value.Object {
	if t.Form != value.FormNamed || len(t.Path) != 1 {
		return nil
	}
	protos := w.registered(t.Path[0])
	if len(protos) != 1 || !w.types[protos[0]] || protos[0].Class().Private && !scope.Within(w.h, protos[0].Class().Scope) {
		return nil
	}
	return protos[0]
}

// nameOf returns the name by which the text of scope can mean proto here.
func (w *writer) nameOf(proto, scope *value.Object) (string, bool) {
	if proto == nil || !w.types[proto] || !isName(proto.Class().Name, false) {
		return "", false
	}
	name := proto.Class().Name
	t, err := w.ParseType(w.h, name)
	w.h.Release(128 * len(name))
	return name, err == nil && w.resolve(t, scope) == proto
}

// castTo returns the type that o can be cast to for the sake of its prototype, and notes that the text does so.
func (w *writer) castTo(o, scope *value.Object) (string, bool) {
	name, ok := w.nameOf(o.Prototype(), scope)
	ok = ok && w.fits(o, o.Prototype())
	if ok {
		w.patch.Objects[o].Prototype, w.particular = false, true
	}
	return name, ok
}

// fits tells whether o, as the text gives it, has every field of proto already, in its type and with its attributes.
func (w *writer) fits(o, proto *value.Object) bool {
	class := proto.Class()
	for _, declared := range class.Fields {
		if _, meta, present := o.Field(declared.Name); (!present || Withholds(meta)) && declared.Optional && declared.Default.IsVoid() {
			continue
		}
		if !w.fieldFits(o, declared.Name, declared.Type, declared.Meta, class.Scope) {
			return false
		}
	}
	for i := 0; i < proto.Len() && !class.Declared; i++ {
		name, model, meta := proto.At(i)
		w.h.Step(1)
		if model.IsErased() || Withholds(meta) {
			continue
		}
		if w.patch.Objects[proto].Fields[name] || !meta.Attributes().Has("type_ignore") && !w.defaultFits(o, name, model, meta, proto) {
			return false
		}
	}
	return true
}

// defaultFits is fieldFits for a field of a prototype that is an ordinary object.
func (w *writer) defaultFits(o *value.Object, name string, model value.Value, meta *value.Meta, proto *value.Object) bool {
	typed := meta != nil && meta.Type != nil
	if v, _ := o.Get(name); v.Object() != nil && model.Object() != nil {
		own, like := w.prototypeInText(v.Object()), w.prototypeInText(model.Object())
		if own == nil && (like == nil || !typed) || !typed && like != nil && !w.inherits(v.Object(), like) {
			return false
		}
	}
	if typed {
		return w.fieldFits(o, name, meta.Type, meta, proto)
	}
	return w.fieldFits(o, name, w.ExactType(w.h, model), meta, proto)
}

// fieldFits tells whether a field passes a cast to t, which may be nil, and has the attributes of declared.
func (w *writer) fieldFits(o *value.Object, name string, t *value.Type, declared *value.Meta, scope *value.Object) bool {
	w.h.Step(1)
	v, meta, present := o.Field(name)
	switch blank, inexact := w.blanks[member{o, name}]; {
	case !present || Withholds(meta):
		return false
	case inexact: // the patch replaces it, so the cast only has to succeed
		return t == nil || blank && value.Null().In(t.Accepts) || !blank && v.In(t.Accepts)
	}
	for _, a := range declared.Attributes() {
		if !meta.Attributes().Has(a.Name) {
			return false
		}
	}
	return t == nil || w.passes(v, t, scope)
}

func (w *writer) prototypeInText(o *value.Object) *value.Object {
	if written := w.patch.Objects[o]; written == nil || written.Prototype {
		return nil
	}
	return o.Prototype()
}

func (w *writer) inherits(o, proto *value.Object) bool {
	for at := w.prototypeInText(o); at != nil; {
		w.h.Step(1)
		if at == proto {
			return true
		}
		if at.Class().Declared {
			at = at.Parent()
		} else {
			at = w.prototypeInText(at)
		}
	}
	return false
}

// passes tells whether a value that the text gives exactly goes through a cast to t untouched.
func (w *writer) passes(v value.Value, t *value.Type, scope *value.Object) bool {
	if v.Rational() != nil {
		v = value.Float(v.ToFloat())
	}
	w.h.Step(1)
	if v.In(t.Accepts) || v.IsNull() {
		return v.In(t.Accepts)
	}
	switch t.Form {
	case value.FormKind:
		return v.Kind() == value.KindMeasure && v.Unit() == t.Unit && value.Same(v, value.Measure(t.Unit.Normalize(v.Float()), t.Unit))
	case value.FormBox:
		return v.IsBox() && w.passes(w.h.Content(v), t.Args[0], scope)
	case value.FormUnion:
		return slices.ContainsFunc(t.Args, func(member *value.Type) bool { return w.passes(v, member, scope) })
	case value.FormTuple:
		return v.Kind() == value.KindTuple &&
			slices.EqualFunc(v.List().Items(), t.Args, func(item value.Value, t *value.Type) bool { return w.passes(item, t, scope) })
	default:
		return v.Object() != nil && w.resolve(t, scope) != nil && w.inherits(v.Object(), w.resolve(t, scope))
	}
}

// typeDeclaration writes a type of scope, if a declaration can give it.
func (w *writer) typeDeclaration(scope, proto *value.Object) {
	class := proto.Class()
	if class == nil || !class.Declared || class.Scope != scope || w.patch.Objects[proto] != nil || !isName(class.Name, false) ||
		!w.survey.Holds(proto) || w.survey.IsKey(proto.Value()) || !w.nextOfItsName(proto) || !w.startsAsDeclared(proto) {
		return
	}
	// A declaration spells out the path of its scope, which would give an item of a list a random name.
	for at := w.patch.Objects[scope]; at != nil; at = w.patch.Objects[at.Holder] {
		w.h.Step(1)
		if len(at.Path) > 1 {
			return
		}
	}
	start := len(w.out.Data)
	w.separate()
	w.startLine()
	brace, ok := w.typeHead(scope, proto)
	if !ok {
		w.out.Data = w.out.Data[:start]
		return
	}
	written := w.declare(proto, scope, nil)
	name, named := proto.KnownName()
	written.Name, written.Attrs, written.Class = named && name != proto.KnownID(), false, false
	w.types[proto], w.particular = true, true
	for i := range proto.Len() {
		name, v, meta := proto.At(i)
		made := i == 0 && v.Str() == class.Name || i == 1 && w.isPathOf(v.Str(), scope, class.Name)
		if !made || !v.IsStr() || meta != nil || proto.KnownFieldEntry(name) != nil {
			w.amend(proto, name)
		}
	}
	w.indent++
	w.functions(proto, scope)
	w.indent--
	w.closeBrace(brace)
	w.out.Add("\n\n")
}

func (w *writer) startsAsDeclared(proto *value.Object) bool {
	names := proto.Names(w.h)
	return len(names) == proto.Len() && len(names) >= 2 && names[0] == "typename" && names[1] == "typepath"
}

// isPathOf tells whether a declaration gives the type that path, when its text is loaded in the same place.
func (w *writer) isPathOf(path string, scope *value.Object, name string) bool {
	for at := scope; at != nil; at = at.Parent() {
		own, named := at.KnownName()
		if written := w.patch.Objects[at]; !named || written != nil && written.Name {
			return false
		}
		w.h.Step(1 + len(name)/32)
		name = own + "." + name
	}
	return path == name
}

// typeHead writes a declaration up to its methods, and returns where its opening brace ends.
func (w *writer) typeHead(scope, proto *value.Object) (brace int, ok bool) {
	class, at := proto.Class(), &site{holder: scope, uses: 1}
	every := func(value.Attr) bool { return true }
	ok = w.attrs(proto.Attrs(), at, every) && class.Private == proto.Attrs().Has("private")
	w.out.Add("type " + class.Name)
	fields := class.Fields
	if base := proto.Parent(); base != nil {
		name, known := w.nameOf(base, scope)
		if !known {
			return 0, false
		}
		w.out.Add(" extends " + name)
		fields, known = w.ownFields(fields, base.Class().Fields)
		if !known {
			return 0, false
		}
	}
	w.out.Add(" {")
	brace = len(w.out.Data)
	w.out.AddByte('\n')
	w.indent++
	defer func() { w.indent-- }()
	for _, field := range fields {
		w.startLine()
		ok = ok && w.attrs(field.Meta.Attributes(), at, every) && w.flagsFollow(field.Meta) && w.typeField(field, at)
	}
	return brace, ok
}

// ownFields returns the fields that a type has to declare to end up with all, given those of its base.
func (w *writer) ownFields(all, base []value.ClassField) ([]value.ClassField, bool) {
	w.h.Step(len(all) * len(base) / 4)
	n := len(all)
	for n > 0 && slices.Contains(base, all[n-1]) {
		n--
	}
	// A field that is declared again just as it was would otherwise move.
	for ; n <= len(all); n++ {
		w.h.Step(n * len(base) / 4)
		inherited := slices.DeleteFunc(slices.Clone(base), func(field value.ClassField) bool {
			return slices.ContainsFunc(all[:n], func(own value.ClassField) bool { return own.Name == field.Name })
		})
		if slices.Equal(inherited, all[n:]) {
			return all[:n], true
		}
	}
	return nil, false
}

func (w *writer) typeField(field value.ClassField, at *site) bool {
	spelled, ok := w.Spell(w.h, field.Type)
	w.out.Add(field.Name)
	if field.Optional {
		w.out.AddByte('?')
	}
	w.out.Add(": " + spelled)
	switch f := field.Default.Func(); {
	case field.Computed:
		text := vm.TextOf(w.h, f)
		ok = ok && text.Name == lower.DefaultName && w.isOwnText(f, text, at.holder)
		w.out.Add(" = " + text.Text)
	case !field.Default.IsVoid():
		w.out.Add(" = ")
		start := len(w.out.Data)
		// What is no literal would be computed.
		ok = ok && w.value(field.Default, at, 0) && w.out.Data[start] != '(' && field.Default.Kind() != value.KindBlob
	}
	w.out.Add(";\n")
	return ok && isName(field.Name, true) && (field.Meta == nil || field.Meta.Type == nil && !field.Meta.Const)
}
