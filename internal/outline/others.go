package outline

import (
	"slices"
	"strings"

	"example.com/weft/internal/lang"
	asc "example.com/weft/internal/lang/asc/syntax"
	asda "example.com/weft/internal/lang/asda/syntax"
	econ "example.com/weft/internal/lang/econ/syntax"
	"example.com/weft/internal/source"
)

func (r *reader) econ() (*Item, source.Errors) {
	tree, errs := econ.Parse(r.file, econ.Limits{Nesting: r.heap.Limits.Nesting, Charge: func(tokens int) {
		r.heap.Charge(4 * lang.TreeCost * tokens)
		r.heap.Step(tokens)
	}})
	if errs != nil {
		return nil, errs
	}
	r.comments = tree.Comments
	top, first := new(Item), source.Pos(-1)
	for _, m := range slices.Backward(tree.Macros) {
		first = m.Start
	}
	top.doc = r.preamble(first)
	r.econMembers(top, tree.Value)
	for _, m := range tree.Macros {
		params := make([]string, len(m.Params))
		for i, p := range m.Params {
			params[i] = r.file.Slice(p.Span)
		}
		head := m.Name + "(" + strings.Join(params, ", ") + ")"
		top.members = append(top.members, &Item{kind: macro, name: m.Name, head: head, doc: r.describe(m.Span)})
	}
	return top, nil
}

func (r *reader) econMembers(holder *Item, x econ.Expr) {
	object, ok := x.(*econ.Object)
	if !ok {
		return
	}
	for _, m := range object.Members {
		if c := m.Constraint; c != nil {
			at := c.Outermost()
			holder.members = append(holder.members, &Item{kind: constraint, head: r.between(at.Start, at.End), doc: r.describe(at)})
			continue
		}
		key, value := m.Key.Where(), m.Value.Where()
		item := &Item{name: brief(r.file.Slice(key.Span))}
		item.head, item.doc = item.name, r.describe(key.Outermost().To(value.Outermost()))
		if r.econMembers(item, m.Value); item.members == nil {
			item.head += ": " + brief(r.file.Slice(value.Outermost()))
			if value.From != nil && key.From != nil || key.Outermost() == value.Outermost() {
				item.head = item.name // a macro gave the whole member
			}
		}
		holder.members = append(holder.members, item)
	}
}

func (r *reader) asda() (*Item, source.Errors) {
	tree, errs := asda.Parse(r.file, source.MaxNesting)
	if errs != nil {
		return nil, errs
	}
	r.comments = tree.Comments
	var all, exported []*Item
	first := source.Pos(-1)
	for _, s := range tree.Body {
		var item *Item
		var export bool
		switch s := s.(type) {
		case *asda.Let:
			item, export = &Item{name: s.Name.Text, head: s.Name.Text + " = " + brief(r.file.Slice(s.Value.Range()))}, s.Export
			item.doc = r.describe(s.Span)
		case *asda.Func:
			line, _, _ := strings.Cut(r.file.Slice(s.Span), ":")
			item, export = &Item{kind: function, name: s.Name.Text, head: strings.TrimPrefix(line, "export ")}, s.Export
			item.doc = r.describe(source.Span{Start: s.Start, End: s.Start + source.Pos(len(line)+1)})
		default:
			continue
		}
		if all = append(all, item); export {
			exported = append(exported, item)
		}
		if first < 0 {
			first = s.Range().Start
		}
	}
	if exported == nil {
		exported = all // a script, and no module
	}
	return &Item{doc: r.preamble(first), members: exported}, nil
}

func (r *reader) asc() (*Item, source.Errors) {
	tree, errs := asc.Parse(r.file, asc.Limits{Nesting: r.heap.Limits.Nesting, Charge: func(steps, bytes int) {
		r.heap.Charge(bytes)
		r.heap.Step(steps)
	}})
	if errs != nil {
		return nil, errs
	}
	r.comments = tree.Comments
	first := source.Pos(-1)
	if len(tree.Body.Definitions) > 0 {
		first = tree.Body.Definitions[0].Range().Start
	}
	return &Item{doc: r.preamble(first), members: r.ascMembers(tree.Body)}, nil
}

func (r *reader) ascMembers(object *asc.Object) (members []*Item) {
	for _, definition := range object.Definitions {
		item := &Item{doc: r.describe(definition.Range())}
		switch d := definition.(type) {
		case *asc.Pattern:
			item.kind, item.name, item.head = pattern, d.String(), r.between(d.Start, d.Equals.Start)
		case *asc.Field:
			item.name = r.file.Slice(d.Name.Span)
			if inner, ok := d.Value.(*asc.Object); ok {
				item.head, item.members = item.name, r.ascMembers(inner)
			} else {
				item.head = item.name + " = " + brief(r.file.Slice(d.Value.Range()))
			}
		}
		members = append(members, item)
	}
	return members
}
