package outline

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/asc/syntax"
)

func (r *reader) asc() (*Item, source.Errors) {
	tree, errs := syntax.Parse(r.file, syntax.Limits{Nesting: r.heap.Limits.Nesting, Charge: func(steps, bytes int) {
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

func (r *reader) ascMembers(object *syntax.Object) (members []*Item) {
	for _, definition := range object.Definitions {
		item := &Item{doc: r.describe(definition.Range())}
		switch d := definition.(type) {
		case *syntax.Pattern:
			item.kind, item.name, item.head = pattern, d.String(), r.between(d.Start, d.Equals.Start)
		case *syntax.Field:
			item.name = r.file.Slice(d.Name.Span)
			if inner, ok := d.Value.(*syntax.Object); ok {
				item.head, item.members = item.name, r.ascMembers(inner)
			} else {
				item.head = item.name + " = " + brief(r.file.Slice(d.Value.Range()))
			}
		}
		members = append(members, item)
	}
	return members
}
