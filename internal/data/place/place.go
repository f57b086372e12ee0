// Package place says where the parts of a data file stand in its text.
//
// Decoding records no places, so that a load pays nothing for them. Whoever needs one, for a message or an edit, has the
// format read the text again into a Tree, which has the shape of the decoded value.
package place

import (
	"sync"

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

	mutex sync.Mutex
	// byName indexes the large objects that have been searched, so that a fault in each field takes linear time.
	byName map[*Node]map[string]*Node
}

// Find returns the node at a path. If there is none, it returns the last one on the way, and false.
func (t *Tree) Find(path value.Path) (node *Node, found bool) {
	node, depth := t.Nearest(path)
	return node, depth == len(path)
}

// Nearest returns the last node on the way of a path, and how many steps lead to it. It is safe for concurrent use.
func (t *Tree) Nearest(path value.Path) (node *Node, depth int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	node = t.Root
	for i, step := range path {
		child := t.child(node, step)
		if child == nil {
			return node, i
		}
		node = child
	}
	return node, len(path)
}

func (t *Tree) child(n *Node, step value.Value) *Node {
	const fewFields = 16
	if n.Kind != Object || !step.IsStr() || len(n.Children) <= fewFields {
		return n.Child(step)
	}
	if t.byName == nil {
		t.byName = make(map[*Node]map[string]*Node)
	}
	if t.byName[n] == nil {
		t.byName[n] = make(map[string]*Node, len(n.Children))
		for _, field := range n.Children {
			t.byName[n][field.Name] = field
		}
	}
	return t.byName[n][step.Str()]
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
