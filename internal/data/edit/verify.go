package edit

import (
	"cmp"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// outcome is what one step of editing must do to a document.
type outcome struct {
	path           value.Path
	data           value.Value // that path then has, unless it is removed
	added, removed bool
}

// commit makes the splices, reads the new text, and refuses it unless it differs from the old by want alone.
func (e *editor) commit(splices []Splice, at *Node, want outcome) {
	const reason, hint = "written in this place, the change would alter other values too", "make this change by hand"
	before, charged := e.layout.Documents, e.charged
	if !e.file.apply(splices) {
		Refuse(at.Span, reason, hint)
	}
	err := value.Guard(func() error {
		e.read()
		return nil
	})
	if err != nil {
		fault := source.Flatten(err)[0]
		if !fault.Catchable() {
			value.Abort(fault)
		}
		Refuse(at.Span, "the new text would not read: "+fault.Message, hint)
	}
	if !e.differsOnlyBy(before, e.layout.Documents, want) {
		Refuse(at.Span, reason, hint)
	}
	data := e.layout.Documents[e.document].Data
	for _, step := range want.path {
		data = partOf(data, step)
	}
	if !want.removed && !equal(e.h, data, want.data, false) {
		Refuse(at.Span, "written in this place, it would read back as "+source.Clip(printed(e.h, data), 60), "a tag such as !!str stays, and decides the type")
	}
	e.h.Release(charged)
}

func (e *editor) differsOnlyBy(before, after []Document, want outcome) bool {
	if len(before) != len(after) {
		return false
	}
	for i := range before {
		if i != e.document && !e.sameNode(before[i].Root, after[i].Root) {
			return false
		}
	}
	old, now := before[e.document].Root, after[e.document].Root
	for i, step := range want.path {
		isLast := i == len(want.path)-1
		var oldChild, newChild *Node
		if !isLast || !want.added {
			oldChild = old.child(step)
		}
		if !isLast || !want.removed {
			newChild = now.child(step)
			if newChild == nil {
				return false
			}
		}
		if !e.sameBut(old, now, oldChild, newChild) {
			return false
		}
		old, now = oldChild, newChild
	}
	return true
}

func (e *editor) sameNode(a, b *Node) bool { return e.sameBut(a, b, nil, nil) }

// sameBut compares two nodes without one child of each, which may be nil.
func (e *editor) sameBut(a, b, skipA, skipB *Node) bool {
	e.h.Step(1)
	if a.Kind != b.Kind || a.Name != b.Name || a.Content != b.Content {
		return false
	}
	left, right := without(a.Children, skipA), without(b.Children, skipB)
	// A field that is written in several places moves in the order when its first part goes.
	if a.Kind == place.Object && !slices.EqualFunc(left, right, func(x, y *Node) bool { return x.Name == y.Name }) {
		left, right = e.byName(left), e.byName(right)
	}
	return slices.EqualFunc(left, right, e.sameNode)
}

func without(nodes []*Node, skip *Node) []*Node {
	if skip == nil {
		return nodes
	}
	return slices.DeleteFunc(slices.Clone(nodes), func(n *Node) bool { return n == skip })
}

func (e *editor) byName(nodes []*Node) []*Node {
	return slices.SortedStableFunc(slices.Values(nodes), func(a, b *Node) int {
		e.h.Step(1)
		return cmp.Compare(a.Name, b.Name)
	})
}
