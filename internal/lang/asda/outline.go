package outline

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/asda/syntax"
)

func (r *reader) asda() (*Item, source.Errors) {
	tree, errs := syntax.Parse(r.file, source.MaxNesting)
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
		case *syntax.Let:
			item, export = &Item{name: s.Name.Text, head: s.Name.Text + " = " + brief(r.file.Slice(s.Value.Range()))}, s.Export
			item.doc = r.describe(s.Span)
		case *syntax.Func:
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
