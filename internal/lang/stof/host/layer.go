package host

import (
	"maps"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
)

// Layer is what a load knows of the fields that a file is about to declare: which an earlier file has declared,
// which are overridden, and which were computed. A language has its own rule for a field that is declared twice;
// between the host's files, objects merge and otherwise the later value wins.
//
// A nil Layer knows nothing, and can be asked all the same.
type Layer struct {
	marker  *value.Object // younger than every object of an earlier file; nil if there is none
	claimed map[FieldKey]bool
	bound   map[*value.Object]*Override
	trees   []*Override

	// Fresh is older than the objects that the latest overridden field's expression made, or nil.
	Fresh *value.Object
	// Computed lists the fields whose values came from expressions, in order, and Replaced the fields that the
	// running file has given other values.
	Computed []ComputedField
	Replaced []ReplacedField
}

// FieldKey names one field of one object.
type FieldKey struct {
	Object *value.Object
	Name   string
}

// ComputedField is a field with the expression that gave its value.
type ComputedField struct {
	FieldKey
	Expr    source.Location
	Edition edition.ID
}

// ReplacedField is a field that was declared again.
type ReplacedField struct {
	FieldKey
	// After is how many fields had been computed by then.
	After int
	// File is the source text that did it, or nil for data.
	File *source.File
	// ByHost is set if it came in a later file of the host, and not after an import.
	ByHost bool
	At     func() source.Location
}

// Origin is where a field that is being declared already comes from.
type Origin uint8

// The origins.
const (
	Own     Origin = iota // the same file, or nowhere
	Earlier               // an earlier file, or an override of some of its parts
	Fixed                 // an override, whose value wins
)

// Begin starts the next of the host's files.
func (l *Layer) Begin(h *value.Heap) {
	l.marker, l.claimed = nil, nil
	if h.Main().Len() > 0 {
		l.marker = h.NewObject()
	}
}

// Keep makes a tree of overrides count as live for as long as the layer does.
func (l *Layer) Keep(tree *Override) { l.trees = append(l.trees, tree) }

// Bind makes the children of node the overrides of o's fields.
func (l *Layer) Bind(h *value.Heap, o *value.Object, node *Override) {
	if l.bound == nil {
		l.bound = make(map[*value.Object]*Override)
	}
	h.Charge(48)
	l.bound[o] = node
}

// Release ends the effect of a tree of overrides.
func (l *Layer) Release(h *value.Heap, tree *Override) {
	branches := map[*Override]bool{}
	for pending := []*Override{tree}; len(pending) > 0; pending = pending[1:] {
		branches[pending[0]] = true
		pending = append(pending, pending[0].Children...)
	}
	h.Fuel -= int64(len(branches) + len(l.bound) + len(l.trees)) // it may run while an abort unwinds
	maps.DeleteFunc(l.bound, func(_ *value.Object, node *Override) bool { return branches[node] })
	l.trees = slices.DeleteFunc(l.trees, func(kept *Override) bool { return kept == tree })
}

// Bound returns the node whose children override o's fields, or nil.
func (l *Layer) Bound(o *value.Object) *Override {
	if l == nil || len(l.bound) == 0 {
		return nil
	}
	return l.bound[o]
}

// Override returns the override of a field, or nil.
func (l *Layer) Override(o *value.Object, name string) *Override { return l.Bound(o).Field(name) }

// Peek returns the origin of a field.
func (l *Layer) Peek(o *value.Object, name string) Origin {
	switch node := l.Override(o, name); {
	case node.IsLeaf():
		return Fixed
	case node == nil && (l == nil || l.marker == nil || !o.Older(l.marker)), l.claimed[FieldKey{o, name}]:
		return Own
	}
	return Earlier
}

// Claim is Peek, after which the field is the running file's own. One that an override has made moves to the end,
// where its first declaration stands.
func (l *Layer) Claim(h *value.Heap, o *value.Object, name string) Origin {
	origin := l.Peek(o, name)
	if node := l.Override(o, name); node != nil {
		if node.Placed {
			MoveToEnd(h, o, name)
		}
		node.Placed, node.Declared = false, true
	}
	if origin == Earlier {
		if l.claimed == nil {
			l.claimed = make(map[FieldKey]bool)
		}
		h.Charge(48)
		l.claimed[FieldKey{o, name}] = true
	}
	return origin
}

// MoveToEnd makes a field the last of its object, if there is one of that name.
func MoveToEnd(h *value.Heap, o *value.Object, name string) {
	if v, meta, ok := o.Field(name); ok {
		o.Remove(h, name)
		o.Declare(h, name, v, meta)
	}
}

// RecordSize is what one ComputedField or ReplacedField is charged.
const RecordSize = 96

func (l *Layer) trace(t *value.Tracer) {
	if l == nil {
		return
	}
	for key := range l.claimed {
		t.Bytes(48)
		t.Object(key.Object)
		t.Text(key.Name)
	}
	for o := range l.bound {
		t.Bytes(48)
		t.Object(o)
	}
	for _, tree := range l.trees {
		tree.trace(t)
	}
	t.Bytes(RecordSize * (len(l.Computed) + len(l.Replaced)))
	for _, field := range l.Computed {
		t.Object(field.Object)
		t.Text(field.Expr.File.Text)
	}
	for _, field := range l.Replaced {
		t.Object(field.Object)
	}
}
