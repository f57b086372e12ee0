package asda

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/asda/syntax"
	"example.com/weft/internal/lang/outline"
)

// Outline lists what a file declares.
func Outline(c *lang.Context, file *source.File) (*outline.Item, error) {
	tree, errs := syntax.Parse(c.Heap.Watch(file), c.Heap.Limits.Nesting)
	if errs != nil {
		return nil, errs
	}
	r := &outline.Reader{File: file, Comments: tree.Comments}
	var all, exported []*outline.Item
	first := source.Pos(-1)
	for _, s := range tree.Body {
		var item *outline.Item
		var export bool
		switch s := s.(type) {
		case *syntax.Let:
			item, export = &outline.Item{Name: s.Name.Text, Head: s.Name.Text + " = " + outline.Brief(r.File.Slice(s.Value.Range()))}, s.Export
			item.Doc = r.Describe(s.Span)
		case *syntax.Func:
			line, _, _ := strings.Cut(r.File.Slice(s.Span), ":")
			item, export = &outline.Item{Kind: outline.Function, Name: s.Name.Text, Head: strings.TrimPrefix(line, "export ")}, s.Export
			item.Doc = r.Describe(source.Span{Start: s.Start, End: s.Start + source.Pos(len(line)+1)})
		default:
			continue
		}
		all = append(all, item)
		if export {
			exported = append(exported, item)
		}
		if first < 0 {
			first = s.Range().Start
		}
	}
	if exported == nil {
		exported = all // a script, and no module
	}
	return &outline.Item{Doc: r.Preamble(first), Members: exported}, nil
}
