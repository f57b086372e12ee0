package format

import (
	"strconv"
	"strings"
	"testing"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/data/place"
)

// placeCase is a text, and for each of its values `path<key>text`.
type placeCase struct{ format, text, want string }

func placeCases() []placeCase {
	return []placeCase{
		{"json", "/* c */ {\"a\\n\": [1e3, {}, ], // d\r\n\"b\" : \"x\"}",
			`.a` + "\n" + `<"a\n">[1e3, {}, ] .a` + "\n" + `.0<>1e3 .a` + "\n" + `.1<>{} .b<"b">"x"`},
		{"ndjson", "{\"a\": 1}\n\n [2]", `.0<>{"a": 1} .0.a<"a">1 .1<>[2] .1.0<>2`},
		{"json5", "{a: [+0x1F, -.5e1,], 'b\\x41': '\\u00e9\\0'} // c", `.a<a>[+0x1F, -.5e1,] .a.0<>+0x1F .a.1<>-.5e1 .bA<'b\x41'>'\u00e9\0'`},
		{"toml", "a.b = [ true, # c\n [], {x = 'y'}, ]\n[[t]]\n[[t]]\nd = 2030-01-02 03:04:05\n[t.u]",
			".a<a>a .a.b<b>[ true, # c\n [], {x = 'y'}, ] .a.b.0<>true .a.b.1<>[] .a.b.2<>{x = 'y'} .a.b.2.x<x>'y' " +
				".t<t>t .t.0<>t .t.1<>t .t.1.d<d>2030-01-02 03:04:05 .t.1.u<u>u"},
		{"xml", "<!DOCTYPE a [<!ATTLIST a d ID 'v'>]><a k='1'><b> &#120; </b><b/></a>",
			".a<a><a k='1'><b> &#120; </b><b/></a> .a.attributes<k><a k='1'> .a.attributes.k<k>'1' .a.attributes.d<a>a " +
				".a.b<b>&#120; </b><b/> .a.b.0<>&#120; .a.b.1<><b/>"},
		{"csv", "a;;b\n\n1;;\"x\"\n", `.0<>1;;"x" .0.a<a>1 .0.b<b>"x"`},
		{"urlencoded", "a[b]=1&c=2&c=3", ".a<a[b]>a[b]=1 .a.b<a[b]>1 .c<c>2&c=3 .c.0<>2 .c.1<>3"},
		{"env", "export A = 'x' # c\nB=y z #d\nC=\"\\n\"", `.A<A>'x' .B<B>y z .C<C>"\n"`},
		{"ini", "a = 'x'\n[s] ; c\nb: y\n  z ; d", ".a<a>'x' .s<[s]>[s] .s.b<b>y\n  z"},
		{"properties", "a\\ b : c\\\n d\\u00e9", ".a b<a\\ b>c\\\n d\\u00e9"},
		{"md", "# T", ".markdown<># T"},
	}
}

func TestPlaces(t *testing.T) {
	for _, test := range placeCases() {
		h := newHeap()
		tree, err := Places(h, named(test.format), Input{Data: []byte(test.text)}, Host())
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(listPlaces(tree, tree.Root, ""), " "); got != test.want {
			t.Errorf("%s:\n got %q\nwant %q", test.format, got, test.want)
		}
		v, _ := read(h, test.format, test.text, Host())
		checkShape(t, tree, tree.Root, v)
	}
}

func listPlaces(tree *place.Tree, n *place.Node, path string) (list []string) {
	for i, child := range n.Children {
		step := child.Name
		if n.Kind == place.List {
			step = strconv.Itoa(i)
		}
		list = append(list, path+"."+step+"<"+tree.File.Slice(child.Key)+">"+tree.File.Slice(child.Span))
		list = append(list, listPlaces(tree, child, path+"."+step)...)
	}
	return list
}

// checkShape checks that each part of v has a place of its kind, inside the text.
func checkShape(t *testing.T, tree *place.Tree, n *place.Node, v value.Value) {
	t.Helper()
	if n == nil || n.Span.Start > n.Span.End || int(n.Span.End) > len(tree.File.Text) ||
		(n.Kind == place.List) != v.IsList() || (n.Kind == place.Object) != (v.Object() != nil) {
		t.Fatalf("%s has the place %+v", describe(v), n)
	}
	if o := v.Object(); o != nil {
		for name, held := range o.Fields {
			checkShape(t, tree, n.Child(value.Str(name)), held)
		}
	} else if v.IsList() {
		for i, item := range v.List().Items() {
			checkShape(t, tree, n.Child(value.Int(int64(i))), item)
		}
	}
}
