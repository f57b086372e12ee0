package econ

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/econ/syntax"
	"example.com/weft/internal/lang/outline"
)

// Outline lists what a file declares.
func Outline(c *lang.Context, file *source.File) (*outline.Item, error) {
	tree, errs := syntax.Parse(c.Heap.Watch(file), ParseLimits(c.Heap))
	if errs != nil {
		return nil, errs
	}
	r := &outline.Reader{File: file, Comments: tree.Comments}
	top, first := new(outline.Item), source.Pos(-1)
	if len(tree.Macros) > 0 {
		first = tree.Macros[0].Start
	}
	top.Doc = r.Preamble(first)
	outlineMembers(r, top, tree.Value)
	for _, m := range tree.Macros {
		params := make([]string, len(m.Params))
		for i, p := range m.Params {
			params[i] = r.File.Slice(p.Span)
		}
		head := m.Name + "(" + strings.Join(params, ", ") + ")"
		top.Members = append(top.Members, &outline.Item{Kind: outline.Macro, Name: m.Name, Head: head, Doc: r.Describe(m.Span)})
	}
	return top, nil
}

func outlineMembers(r *outline.Reader, holder *outline.Item, x syntax.Expr) {
	object, ok := x.(*syntax.Object)
	if !ok {
		return
	}
	for _, m := range object.Members {
		if c := m.Constraint; c != nil {
			at := c.Outermost()
			holder.Members = append(holder.Members, &outline.Item{Kind: outline.Constraint, Head: r.Between(at.Start, at.End), Doc: r.Describe(at)})
			continue
		}
		key, value := m.Key.Where(), m.Value.Where()
		item := &outline.Item{Name: outline.Brief(r.File.Slice(key.Span))}
		item.Head, item.Doc = item.Name, r.Describe(key.Outermost().To(value.Outermost()))
		outlineMembers(r, item, m.Value)
		if item.Members == nil {
			item.Head += ": " + outline.Brief(r.File.Slice(value.Outermost()))
			if value.From != nil && key.From != nil || key.Outermost() == value.Outermost() {
				item.Head = item.Name // a macro gave the whole member
			}
		}
		holder.Members = append(holder.Members, item)
	}
}
