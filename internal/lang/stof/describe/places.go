package describe

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

// Places says where the fields of a file stand, as far as its objects and lists are written out.
func Places(h *value.Heap, file *source.File, id edition.ID) *place.Tree {
	h.Charge(lang.TreeCost * len(file.Text))
	tree, _ := syntax.Parse(h.Watch(file), id, h.Limits.Nesting)
	if tree.Value != nil {
		return &place.Tree{File: file, Root: placeOf(tree.Value)}
	}
	return &place.Tree{File: file, Root: &place.Node{Kind: place.Object, Span: tree.Span, Children: placesOf(tree.Members)}}
}

func placeOf(x syntax.Expr) *place.Node {
	node := &place.Node{Span: x.Range()}
	switch x := x.(type) {
	case *syntax.Cast:
		return placeOf(x.X)
	case *syntax.Object:
		node.Kind, node.Children = place.Object, placesOf(x.Members)
	case *syntax.Array:
		node.Kind = place.List
		for _, item := range x.Items {
			node.Children = append(node.Children, placeOf(item))
		}
	}
	return node
}

func placesOf(members []syntax.Decl) (nodes []*place.Node) {
	for _, member := range members {
		switch member := member.(type) {
		case *syntax.Group:
			nodes = append(nodes, placesOf(member.Members)...)
		case *syntax.Field:
			if member.Value != nil {
				node := placeOf(member.Value)
				node.Name, node.Key = member.Key.Name.Name, member.Key.Span
				nodes = append(nodes, node)
			}
		}
	}
	return nodes
}
