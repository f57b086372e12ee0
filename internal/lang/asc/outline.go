package asc

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asc/syntax"
	"example.com/weft/internal/lang/outline"
)

// Outline lists what a file declares.
func Outline(c *lang.Context, file *source.File) (*outline.Item, error) {
	tree, errs := syntax.Parse(c.Heap.Watch(file), ParseLimits(c.Heap))
	if errs != nil {
		return nil, errs
	}
	r := &outline.Reader{File: file, Comments: tree.Comments}
	first := source.Pos(-1)
	if len(tree.Body.Definitions) > 0 {
		first = tree.Body.Definitions[0].Range().Start
	}
	return &outline.Item{Doc: r.Preamble(first), Members: outlineMembers(r, tree.Body)}, nil
}

func outlineMembers(r *outline.Reader, object *syntax.Object) (members []*outline.Item) {
	for _, definition := range object.Definitions {
		item := &outline.Item{Doc: r.Describe(definition.Range())}
		switch d := definition.(type) {
		case *syntax.Pattern:
			item.Kind, item.Name, item.Head = outline.Pattern, d.String(), r.Between(d.Start, d.Equals.Start)
		case *syntax.Field:
			item.Name = r.File.Slice(d.Name.Span)
			if inner, ok := d.Value.(*syntax.Object); ok {
				item.Head, item.Members = item.Name, outlineMembers(r, inner)
			} else {
				item.Head = item.Name + " = " + outline.Brief(r.File.Slice(d.Value.Range()))
			}
		}
		members = append(members, item)
	}
	return members
}
