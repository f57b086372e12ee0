package outline

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/econ/syntax"
)

func (r *reader) econ() (*Item, source.Errors) {
	tree, errs := syntax.Parse(r.file, syntax.Limits{Nesting: r.heap.Limits.Nesting, Charge: func(tokens int) {
		r.heap.Charge(4 * lang.TreeCost * tokens)
		r.heap.Step(tokens)
	}})
	if errs != nil {
		return nil, errs
	}
	r.comments = tree.Comments
	top, first := new(Item), source.Pos(-1)
	if len(tree.Macros) > 0 {
		first = tree.Macros[0].Start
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

func (r *reader) econMembers(holder *Item, x syntax.Expr) {
	object, ok := x.(*syntax.Object)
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
