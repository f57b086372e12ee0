package edit

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/data/place"
)

// Syntax reads a text for editing, and runs nothing in it. A fault unwinds with value.Abort.
type Syntax func(h *value.Heap, file *source.File) *Layout

// Layout is one reading of a text. It has at least one document.
type Layout struct {
	Documents []Document
	Writer
}

// Document is a tree of values: where they stand, and what they are. A computed value is void in Data.
type Document struct {
	Root *Node
	Data value.Value
}

// Writer works out the splices for one change to the text that it has read. It may refuse with Refuse.
type Writer interface {
	// Replace puts v in the place of n.
	Replace(n *Node, v *Value) []Splice
	// Add puts v at the end of a list, or of an object under the name that v has.
	Add(parent *Node, v *Value) []Splice
	// Remove takes n out of its parent.
	Remove(n *Node) []Splice
}

// LiteralReader is a Writer whose syntax has literals that JSON lacks.
type LiteralReader interface {
	// Literal reads text as such a literal, for the place of old, which may be nil.
	Literal(text string, old *Node) (data value.Value, ok bool)
}

// Node is the place of one value.
type Node struct {
	Kind place.Kind
	// InParts is set for a collection that is written in several places, and so is replaced one entry at a time.
	InParts bool
	// Detail is for the Writer: an index into whatever else it keeps about its nodes.
	Detail int32
	// Name and Key are the name of the field that holds the value, and its text.
	Name string
	Key  source.Span
	// Span is the text of the value, and Entry that of its whole field or item, without a separator.
	Span, Entry source.Span
	// Content, with the children, is what must stay the same about a node that is not edited.
	Content string
	// Barrier says why a path cannot lead into the node, as in "is an alias". It is empty if one can.
	Barrier string

	Parent   *Node
	Children []*Node
}

// nodeSize is a Node and its entry in its parent.
const nodeSize = 128

// NewNode makes a node, as the last child of parent unless that is nil.
func NewNode(h *value.Heap, parent *Node, kind place.Kind) *Node {
	h.Step(1)
	h.Charge(nodeSize)
	n := &Node{Kind: kind, Parent: parent}
	if parent != nil {
		parent.Children = append(parent.Children, n)
	}
	return n
}

// Field returns the last field of a name, or nil.
func (n *Node) Field(name string) *Node {
	for i := len(n.Children) - 1; i >= 0; i-- {
		if n.Children[i].Name == name {
			return n.Children[i]
		}
	}
	return nil
}

// Last returns the last child, or nil.
func (n *Node) Last() *Node {
	if len(n.Children) == 0 {
		return nil
	}
	return n.Children[len(n.Children)-1]
}

// NearestField returns the last field of n or else of the nearest object around it, or nil.
func NearestField(n *Node) *Node {
	for ; n != nil; n = n.Parent {
		if n.Kind == place.Object && n.Last() != nil {
			return n.Last()
		}
	}
	return nil
}

// find returns the first node from n on, parents first, that matches, or nil.
func (n *Node) find(matches func(*Node) bool) *Node {
	if matches(n) {
		return n
	}
	for _, child := range n.Children {
		if found := child.find(matches); found != nil {
			return found
		}
	}
	return nil
}

// refusal is the cause of an error that Refuse raises. The editor says which change it concerns.
type refusal struct{ at source.Span }

func (*refusal) Error() string { return "the edit is not safe" }

// Refuse ends a change that cannot be made, for a reason that concerns the text at a span. The hint may be empty.
func Refuse(at source.Span, reason, hint string) {
	value.Abort(&source.Error{Kind: source.Runtime, Message: reason, Hint: hint, Cause: &refusal{at}})
}

// named returns one of the formats that are built in.
func named(name string) *format.Format { return format.NewSet(format.Builtin()...).Find(name) }

// decode reads the data of a file, as a load would.
func decode(h *value.Heap, f *format.Format, file *source.File) value.Value {
	data, err := format.Import(h, f, inputOf(file), format.Host())
	abortOn(err)
	return data
}

func inputOf(file *source.File) format.Input {
	return format.Input{Name: file.Name, Data: value.Bytes(file.Text), Pinned: true}
}

func abortOn(err error) {
	if err != nil {
		value.Abort(source.Flatten(err)[0])
	}
}

// readPlaces reads a file by the places that its format gives.
func readPlaces(h *value.Heap, f *format.Format, file *source.File) Document {
	data := decode(h, f, file)
	tree, err := format.Places(h, f, inputOf(file), format.Host())
	abortOn(err)
	if len(tree.File.Text) != len(file.Text) {
		value.Abort(source.Errorf(source.Runtime, "%s cannot be edited: it has doubled line ends or byte-order marks", file.Name))
	}
	return Document{Root: fromPlace(h, nil, tree.Root, file), Data: data}
}

func fromPlace(h *value.Heap, parent *Node, at *place.Node, file *source.File) *Node {
	n := NewNode(h, parent, at.Kind)
	n.Name, n.Key, n.Span, n.Entry = at.Name, at.Key, at.Span, at.Span
	if parent != nil && parent.Kind == place.Object {
		n.Entry.Start = at.Key.Start
	}
	if at.Kind == place.Scalar {
		n.Content = file.Slice(at.Span)
	}
	for _, child := range at.Children {
		fromPlace(h, n, child, file)
	}
	return n
}

// index returns which child of its parent n is.
func (n *Node) index() int { return slices.Index(n.Parent.Children, n) }
