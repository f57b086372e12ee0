package digest

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/lower"
	"example.com/weft/internal/lang/stof/rules"
)

// counted returns the attributes that count, sorted by name. The two that it leaves out are written in other ways, and
// an export may add them.
func counted(h *value.Heap, attrs value.Attrs) value.Attrs {
	h.Step(4 * len(attrs))
	kept := slices.DeleteFunc(slices.Clone(attrs), func(a value.Attr) bool { return a.Name == "async" || a.Name == "no-field" })
	slices.SortFunc(kept, func(a, b value.Attr) int { return cmp.Compare(a.Name, b.Name) })
	return kept
}

// withData calls write while plain data counts.
func (e *encoder) withData(write func()) {
	outer := e.data
	e.data = true
	write()
	e.data = outer
}

func (e *encoder) attributes(attrs value.Attrs, holder *value.Object, depth int) {
	e.list("attributes", func() {
		for _, a := range counted(e.h, attrs) {
			e.atom(a.Name)
			e.withData(func() { e.value(a.Value, site{holder: holder}, depth+1) })
		}
	})
}

func (e *encoder) object(o *value.Object, depth int) {
	e.h.Descend(e.part.Value(), depth)
	at := e.places[o]
	at.written = true
	// Exports bring types to the front, so the members that lead to types are taken out of the order.
	var ordered, types []value.Member
	for _, m := range at.members {
		if below := e.places[m.Value.Object()]; below != nil && below.above == at && below.types {
			types = append(types, m)
		} else {
			ordered = append(ordered, m)
		}
	}
	e.h.Step(8 * len(types))
	slices.SortFunc(types, func(a, b value.Member) int { return cmp.Compare(a.Name, b.Name) })
	e.list("object", func() {
		e.attributes(o.Attrs(), o, depth)
		e.path(o.Prototype())
		e.class(o, depth)
		e.members("members", ordered, o, depth)
		e.members("types", types, o, depth)
		e.list("loose", func() {
			for _, child := range at.loose {
				s := e.places[child].step
				e.atoms(s.kind, s.name)
				e.object(child, depth+1)
			}
		})
		e.list("opaque", func() {
			for _, entry := range o.OpaqueEntries() {
				if e.data {
					e.opaque(entry.Opaque())
				}
			}
		})
	})
}

func (e *encoder) members(tag string, members []value.Member, holder *value.Object, depth int) {
	e.list(tag, func() {
		for _, m := range members {
			switch {
			case m.Func != nil:
				e.list("function", func() {
					e.atom(m.Name)
					e.function(m.Func, holder, depth)
				})
			case e.data || m.Value.Object() != nil || e.hasLogic(m.Value, depth) || e.attrsHaveLogic(m.Meta, depth):
				e.field(m, holder, depth)
			}
		}
	})
}

func (e *encoder) field(m value.Member, holder *value.Object, depth int) {
	meta := cmp.Or(m.Meta, &value.Meta{})
	e.list("field", func() {
		e.atom(m.Name)
		e.attributes(meta.Attrs, holder, depth)
		if namesPrototype(meta.Type, m.Value.Object()) {
			e.none()
		} else {
			e.declaredType(meta.Type)
		}
		e.flag(meta.Const)
		e.flag(meta.Required)
		e.flag(meta.Computed)
		e.value(m.Value, site{holder, m.Name}, depth+1)
	})
}

// namesPrototype tells whether a field's type only repeats that of the object in it, as in a readable export.
func namesPrototype(t *value.Type, held *value.Object) bool {
	if t == nil || t.Form != value.FormNamed || t.NotNull || held == nil || held.Prototype() == nil {
		return false
	}
	class := held.Prototype().Class()
	return class != nil && class.Name == t.Path[len(t.Path)-1]
}

// class writes what makes o a type, if it is one.
func (e *encoder) class(o *value.Object, depth int) {
	class := o.Class()
	if class == nil {
		e.none()
		return
	}
	e.list("class", func() {
		e.atom(class.Name)
		e.flag(class.Private)
		for _, f := range class.Fields {
			e.list("declared", func() {
				e.atom(f.Name)
				e.attributes(f.Meta.Attributes(), o, depth)
				e.declaredType(f.Type)
				e.flag(f.Optional)
				e.flag(f.Computed)
				e.withData(func() { e.value(f.Default, site{holder: o}, depth+1) })
			})
		}
	})
}

// function writes a function that holder has, as a member or in a value.
func (e *encoder) function(f *value.Func, holder *value.Object, depth int) {
	e.h.Descend(e.part.Value(), depth)
	e.h.Step(len(e.running))
	if outer := slices.Index(e.running, f); outer >= 0 {
		e.list("again", func() { e.integer(int64(len(e.running) - outer)) })
		return
	}
	e.running = append(e.running, f)
	text := vm.TextOf(e.h, f)
	e.list("code", func() {
		e.attributes(f.Attrs(), holder, depth)
		e.flag(text.Async)
		if f.Owner() == holder {
			e.none()
		} else {
			e.path(f.Owner())
		}
		e.source(f, &text)
		e.list("captured", func() {
			for i, cell := range f.Captures[:min(len(f.Captures), len(text.Captures))] {
				e.captured(text.Captures[i].Name, cell, holder, depth)
			}
			for _, bound := range f.Bound {
				e.captured(bound.Name, bound.Value, holder, depth)
			}
		})
	})
	e.running = e.running[:len(e.running)-1]
}

// captured writes a variable of a closure if it holds a function. Other variables are state, which no export keeps.
func (e *encoder) captured(name string, variable value.Value, holder *value.Object, depth int) {
	if held := e.h.Content(variable); held.Func() != nil {
		e.atom(name)
		e.value(held, site{holder: holder}, depth+1)
	}
}

// source writes the edition of a function, and its syntax. One in another language counts as the text of its file.
func (e *encoder) source(f *value.Func, text *vm.FuncText) {
	d := rules.ByRules(text.Rules)
	if d == nil {
		e.list("foreign", func() {
			e.atom(text.Rules.Language)
			e.atom(text.Text)
			if file := vm.CodeOf(f).At.File; file != nil {
				e.atom(file.Text)
			}
		})
		return
	}
	cost := 64 * len(text.Text)
	e.h.Charge(cost)
	node, err := lower.ParseFunction(e.h, source.NewFile(text.File, text.Text), d.Edition, text.Name)
	if err != nil {
		e.fail(vm.Failf("", "cannot digest the function `%s`: its source cannot be read", source.Clip(text.Name, 60)))
		return
	}
	e.list("source", func() {
		e.atom(d.Name)
		e.root(node)
	})
	e.h.Release(cost)
}
