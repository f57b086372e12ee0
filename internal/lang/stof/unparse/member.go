package unparse

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
)

func (w *writer) members(o *value.Object) {
	if !w.PrototypeObjects {
		for _, proto := range o.DeclaredTypes() {
			w.typeDeclaration(o, proto)
		}
	}
	inOrder := true
	for member := range o.Members {
		switch {
		case Withholds(member.Meta):
		case member.Func == nil:
			w.field(o, member.Name, member.Value, member.Meta)
		case w.OneNameSpace: // then their order among the fields counts
			inOrder = w.namedFunction(o, o, member.Func, inOrder)
		}
	}
	if w.ObjectAttributes {
		w.fieldlessChildren(o)
	}
	if !w.OneNameSpace {
		w.functions(o, o)
	}
}

// body writes the braces of an object and what is in them.
func (w *writer) body(o *value.Object, written *Written) {
	w.out.AddByte('{')
	if id := o.KnownID(); w.ObjectsHaveIDs && id != "" && !strings.ContainsFunc(id, func(c rune) bool { return c < '-' || c > 'z' || c == '/' }) {
		w.out.Add(" (" + id + ")")
		written.ID, w.particular = false, true
	}
	start := len(w.out.Data)
	w.out.AddByte('\n')
	w.indent++
	w.members(o)
	w.indent--
	w.closeBrace(start)
}

// closeBrace ends the lines that began with the line end at start.
func (w *writer) closeBrace(start int) {
	if n := len(w.out.Data); n == start+1 {
		w.out.Data = w.out.Data[:start]
	} else {
		if w.out.Data[n-2] == '\n' {
			w.out.Data = w.out.Data[:n-1]
		}
		w.startLine()
	}
	w.out.AddByte('}')
}

// declares tells whether the text of holder can declare o here.
func (w *writer) declares(holder, o *value.Object) bool {
	return o.Parent() == holder && w.survey.Holds(o) && w.patch.Objects[o] == nil && !w.survey.IsKey(o.Value()) &&
		(o.Class() == nil || !o.Class().Declared && !o.Class().Closed) && w.hasRoom(0)
}

// hasRoom tells whether the parser could read another object or collection, so many expressions deep in this line.
func (w *writer) hasRoom(depth int) bool {
	// Each takes a few levels of the parser's nesting, and a function in it needs the rest.
	const levelsEach = 8
	return w.indent+depth < w.h.Limits.Nesting/levelsEach
}

// object declares an object that a field holds, directly or in lists.
func (w *writer) object(o *value.Object, at *site) {
	written := w.declare(o, at.holder, at.path)
	name, named := o.KnownName()
	written.Name = named && name != o.KnownID()
	if len(at.path) == 1 {
		written.Name = !o.HasName(at.path[0].Str())
	}
	w.body(o, written)
	if len(at.path) > 1 || !w.PrototypeObjects {
		w.castSuffix(o, at.holder)
	}
}

func (w *writer) castSuffix(o, holder *value.Object) {
	if name, ok := w.castTo(o, holder); ok {
		w.out.Add(" as " + name)
	}
}

func (w *writer) field(holder *value.Object, name string, v value.Value, meta *value.Meta) {
	w.h.Step(1)
	start := len(w.out.Data)
	w.key(name)
	w.out.Add(": ")
	valueStart, declared := len(w.out.Data), len(w.patch.Order)
	exact := w.value(v, &site{holder: holder, path: value.Path{value.Str(name)}, uses: 1}, 0)
	blank := !exact && string(w.out.Data[valueStart:]) == "null"
	var child *value.Object
	if len(w.patch.Order) > declared && w.ObjectAttributes {
		child = v.Object()
	}
	prefix := w.aside(func() {
		w.startLine()
		exact = w.fieldPrefix(holder, v, meta, child, exact) && holder.KnownFieldEntry(name) == nil
	})
	if child != nil {
		w.finishChild(child, meta.Attributes(), exact)
	}
	if v.Func() != nil && !blank {
		w.out.AddByte(';') // or the next member could continue the arrow
	}
	w.insert(start, prefix)
	w.endLine(exact)
	if !exact {
		w.amend(holder, name)
		w.blanks[member{holder, name}] = blank
	}
}

// amend leaves a field to the patch.
func (w *writer) amend(holder *value.Object, name string) {
	written := w.patch.Objects[holder]
	w.h.Charge(128)
	if written.Fields == nil {
		written.Fields = make(map[string]bool)
	}
	written.Fields[name] = true
}

// fieldPrefix writes what stands before the name of a field, and tells whether the field is still exact. Child is the
// object that the field declares, in the edition where that takes the attributes too.
func (w *writer) fieldPrefix(holder *value.Object, v value.Value, meta *value.Meta, child *value.Object, exact bool) bool {
	if meta == nil {
		return exact
	}
	at := &site{holder: holder, uses: 1}
	if child != nil && slices.Equal(child.Attrs(), meta.Attrs) {
		at.uses = 2
	}
	sound := w.attrs(meta.Attrs, at, func(a value.Attr) bool { return w.harmless(a, child) && a.Name != "test" || !w.ConditionalMembers })
	if meta.Const && w.Grammar.Has(edition.ConstFields) {
		w.out.Add("const ")
	}
	if t := meta.Type; t != nil {
		if child != nil && t.Form == value.FormNamed && w.resolve(t, holder) == child.Prototype() {
			w.castTo(child, holder) // the field's type does it
		}
		if text, ok := w.Spell(w.h, t); ok && w.KeepsTypes && exact && w.passes(v, t, holder) {
			w.out.Add(text + " ")
		} else {
			sound = false
		}
	}
	w.particular = true
	return exact && sound && (w.Grammar.Has(edition.ConstFields) || !meta.Const) && w.flagsFollow(meta)
}

func (w *writer) finishChild(child *value.Object, attrs value.Attrs, exact bool) {
	written := w.patch.Objects[child]
	written.Attrs = !slices.Equal(child.Attrs(), attrs) || !exact && len(attrs) > 0
	if written.Prototype {
		w.castSuffix(child, child.Parent())
	}
}

// fieldlessChildren writes the children that were declared without a field.
func (w *writer) fieldlessChildren(holder *value.Object) {
	for child := range holder.Children {
		w.h.Step(1)
		name, named := child.KnownName()
		if !named || !child.Attrs().Has("no-field") || !w.declares(holder, child) || holder.Child(w.h, name) != child {
			continue
		}
		if _, shadowed := holder.Get(name); shadowed {
			continue
		}
		start, written := len(w.out.Data), w.declare(child, holder, nil)
		w.key(name)
		w.out.Add(": ")
		w.body(child, written)
		w.insert(start, w.aside(func() {
			w.startLine()
			written.Attrs = !w.attrs(child.Attrs(), &site{holder: holder, uses: 1}, func(a value.Attr) bool {
				return a.Name == "no-field" && a.Value.IsNull() || w.harmless(a, child) && a.Name != "test"
			})
			if v, _ := child.Attrs().Get("no-field"); !v.IsNull() {
				w.out.Add("#[no-field] ")
			}
		}))
		if written.Prototype {
			w.castSuffix(child, holder)
		}
		w.endLine(!written.Attrs)
	}
}

// flagsFollow tells whether the dialect gives a meta's attributes the effects that they have.
func (w *writer) flagsFollow(meta *value.Meta) bool {
	if meta == nil {
		return true
	}
	made := w.NewMeta(w.h, meta.Attrs, meta.Type, meta.Const)
	return made != nil && made.Readonly == meta.Readonly && made.Private == meta.Private && made.Hidden == meta.Hidden &&
		made.KeepsSelf == meta.KeepsSelf && made.Checked == meta.Checked && !meta.NotNull && !meta.Abstract()
}

// harmless tells whether loading an attribute in the current edition does only what is so already. If that is to
// register or to cast child, which may be nil, it notes that the text does so.
func (w *writer) harmless(a value.Attr, child *value.Object) bool {
	switch a.Name {
	case "if", "not":
		return w.Truthy(w.h, a.Value) == (a.Name == "if")
	case "any":
		return false
	case "no-field":
		return child == nil
	case "type":
		return child == nil || w.registers(child, a.Value)
	case "extends":
		if child == nil {
			return true
		}
		if class := child.Prototype(); class == nil || class.Class() == nil || !a.Value.IsStr() || class.Class().Name != a.Value.Str() {
			return false
		}
		_, ok := w.castTo(child, child.Parent())
		return ok
	}
	return true
}

// attrs writes those attributes that it can and that allowed accepts, and tells whether that is all of them, exactly.
func (w *writer) attrs(attrs value.Attrs, at *site, allowed func(value.Attr) bool) bool {
	all := true
	for _, a := range attrs {
		start := len(w.out.Data)
		w.out.Add("#[" + a.Name)
		exact := isName(a.Name, true)
		if exact && !a.Value.IsNull() {
			w.out.AddByte('(')
			exact = w.value(a.Value, at, 0)
			w.out.AddByte(')')
		}
		if !exact || !allowed(a) {
			w.out.Data, all = w.out.Data[:start], false
			continue
		}
		w.out.Add("]\n")
		w.startLine()
		w.particular = true
	}
	return all
}

// functions writes the functions of o, which are at home in home.
func (w *writer) functions(o, home *value.Object) {
	inOrder := true
	for _, f := range o.Funcs() {
		w.h.Step(1)
		if !Withholds(f.Meta()) {
			inOrder = w.namedFunction(o, home, f, inOrder)
		}
	}
}

// namedFunction writes a function of o, and tells whether it has a place in the text. Once one has none, inOrder is
// unset, and the patch has to bring the rest too, to keep their order.
func (w *writer) namedFunction(o, home *value.Object, f *value.Func, inOrder bool) bool {
	w.h.Step(1)
	written, text := w.patch.Objects[o], vm.TextOf(w.h, f)
	own := text.Name == f.Name() && len(f.Owners()) == 1 && w.isOwnText(f, text, home)
	_, hidesField := o.Get(f.Name())
	if !inOrder || !own && !isName(f.Name(), false) || hidesField && w.OneNameSpace {
		written.More = true
		return false
	}
	w.separate()
	w.startLine()
	w.particular = true
	if !own || !w.function(f, text, home) {
		w.out.Add("fn " + f.Name() + "() {}")
		w.endLine(false)
	}
	amended, declared := w.patch.Funcs[&f.Entry]
	written.More = written.More || amended || !declared
	return true
}

// isOwnText tells whether a function's text alone, written in home, gives that function.
func (w *writer) isOwnText(f *value.Func, text vm.FuncText, home *value.Object) bool {
	return text.Rules == w.Rules && f.Home == home && len(f.Bound) == 0 && !f.Dead() && f.Dirty() == nil && !w.survey.IsKey(f.Value())
}

// function writes a function with its attributes, unless that would change whether it is async.
func (w *writer) function(f *value.Func, text vm.FuncText, home *value.Object) bool {
	attrs := f.Attrs()
	keyword := !strings.HasPrefix(text.Text, "fn")
	if text.Async != (keyword || attrs.Has("async")) || keyword && !attrs.Has("async") {
		return false
	}
	marked, _ := attrs.Get("async")
	if last := len(attrs) - 1; keyword && attrs[last].Name == "async" && marked.IsNull() {
		attrs = attrs[:last]
	}
	wroteAsync := keyword
	exact := w.attrs(attrs, &site{holder: home, uses: 1}, func(a value.Attr) bool {
		wroteAsync = wroteAsync || a.Name == "async"
		switch a.Name {
		case "init":
			return false
		case "field", "decorator", "@":
			return !w.Decorators
		}
		return !w.ConditionalMembers || w.harmless(a, nil)
	})
	if text.Async && !wroteAsync {
		w.out.Add("async ")
	}
	exact = exact && f.KnownID() == "" && w.flagsFollow(f.Meta())
	w.h.Charge(32)
	w.patch.Funcs[&f.Entry] = !exact
	w.out.Add(text.Text)
	w.endLine(exact)
	return true
}

// arrow writes an anonymous function.
func (w *writer) arrow(f *value.Func, at *site) bool {
	text := vm.TextOf(w.h, f)
	if text.Name != "" || f.Name() != "" || text.Rules != w.Rules || f.Dead() {
		return w.unsaid()
	}
	w.identities++
	w.particular = true
	w.expression(text.Text)
	return w.isOwnText(f, text, at.holder) && f.Simple() && f.Owner() == at.holder && w.survey.Uses(f.Value()) <= at.uses
}

// expression writes source text so that no line end in it can end it.
func (w *writer) expression(text string) {
	if w.Grammar.Has(edition.LineBreaks) && strings.Contains(text, "\n") {
		text = "(" + text + ")"
	}
	w.out.Add(text)
}
