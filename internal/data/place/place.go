// Package place says where the parts of a data file stand in its text.
//
// Decoding records no places, so that a load pays nothing for them. Whoever needs one, for a message or an edit, has the
// format read the text again into a Tree, which has the shape of the decoded value.
package place

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
)

// Kind is the shape of a Node.
type Kind uint8

// The kinds.
const (
	Scalar Kind = iota
	List
	Object
)

// Node is the place of one value.
type Node struct {
	Kind Kind
	// Name and Key are the name of the field that holds the value, and its text. An item of a list has neither.
	Name string
	Key  source.Span
	// Span is the text of the value.
	Span source.Span
	// Children holds a list's items or an object's fields, in order. Of two fields with one name, the later counts.
	Children []*Node
}

// Tree is the places of one file. Its spans are offsets into File.
type Tree struct {
	File *source.File
	Root *Node
}

// Find returns the node at a path. If there is none, it returns the last one on the way, and false.
func (t *Tree) Find(path value.Path) (node *Node, found bool) {
	node = t.Root
	for _, step := range path {
		child := node.Child(step)
		if child == nil {
			return node, false
		}
		node = child
	}
	return node, true
}

// Child returns the item at an int or the field of a string, or nil.
func (n *Node) Child(step value.Value) *Node {
	if step.IsInt() {
		if i := step.Int(); n.Kind == List && i >= 0 && i < int64(len(n.Children)) {
			return n.Children[i]
		}
		return nil
	}
	for i := len(n.Children) - 1; i >= 0 && n.Kind == Object; i-- {
		if n.Children[i].Name == step.Str() {
			return n.Children[i]
		}
	}
	return nil
}
