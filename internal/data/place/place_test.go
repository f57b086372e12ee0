package place

import (
	"testing"

	"example.com/weft/internal/core/value"
)

func TestFind(t *testing.T) {
	item, later := &Node{}, &Node{Name: "b"}
	list := &Node{Kind: List, Name: "a", Children: []*Node{{}, item}}
	tree := &Tree{Root: &Node{Kind: Object, Children: []*Node{list, {Name: "b"}, later}}}
	a, b := value.Str("a"), value.Str("b")
	for _, test := range []struct {
		path  value.Path
		want  *Node
		found bool
	}{
		{nil, tree.Root, true},
		{value.Path{a, value.Int(1)}, item, true},
		{value.Path{b}, later, true},
		{value.Path{a, value.Int(2)}, list, false},
		{value.Path{a, value.Int(-1)}, list, false},
		{value.Path{a, value.Str("")}, list, false},
		{value.Path{value.Int(0)}, tree.Root, false},
		{value.Path{b, a, a}, later, false},
	} {
		if got, found := tree.Find(test.path); got != test.want || found != test.found {
			t.Errorf("%s: got %+v, %v", test.path, got, found)
		}
	}
}
