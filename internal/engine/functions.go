package engine

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/describe"
)

// Offered is a function that the host can call, with a path that reaches it.
type Offered struct {
	Path, Doc string
	Func      *value.Func
}

// Functions returns the functions of every object and type, parents first. It runs inside Do.
func (d *Document) Functions(m *vm.Machine) []Offered {
	l := &lister{d: d, m: m, comment: describe.Comments(m, foreignOutline), seen: make(map[*value.Object]bool)}
	for i, root := range m.Roots() {
		path := ""
		if i > 0 {
			path = join("", root.Name(&m.Heap))
		}
		l.object(root, path, 0)
	}
	return l.found
}

type lister struct {
	d       *Document
	m       *vm.Machine
	comment func(*value.Func) string
	seen    map[*value.Object]bool
	found   []Offered
}

// join adds a name to the text of a path.
func join(path, name string) string {
	odd := func(c rune) bool { return c != '_' && c != '-' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	switch {
	case name == "" || strings.ContainsFunc(name, odd):
		return path + "[" + strconv.Quote(name) + "]"
	case path == "":
		return name
	}
	return path + "." + name
}

// add lists a function if a call by that path would reach it, which is not so for one that is private.
func (l *lister) add(path string, f *value.Func) {
	l.m.Charge(128 + len(path))
	found, _, _ := (&CallTarget{Name: path}).Find(l.m, l.d)
	if found == f && !f.Attrs().Has("private") {
		l.found = append(l.found, Offered{Path: path, Doc: l.comment(f), Func: f})
	}
}

func (l *lister) object(o *value.Object, path string, depth int) {
	h := &l.m.Heap
	h.Descend(o.Value(), depth)
	h.Charge(32)
	l.seen[o] = true
	if class := o.Class(); class != nil && l.d.typeNamed(l.m, "<"+class.Name+">") == o {
		path = "<" + class.Name + ">"
	}
	for _, f := range o.Funcs() {
		l.add(join(path, f.Name()), f)
	}
	for _, name := range o.Names(h) {
		v, _ := o.Get(name)
		if f := h.Content(v).Func(); f != nil && f != o.Func(name) {
			l.add(join(path, name), f)
		}
		l.held(o, v, func() string { return join(path, name) }, depth+1)
	}
	for _, child := range slices.Concat(slices.Collect(o.Children), o.DeclaredTypes()) {
		if name, named := child.KnownName(); !l.seen[child] && (named || child.Class() != nil) {
			l.object(child, join(path, name), depth+1)
		}
	}
}

// held lists the children of owner that a value holds. Path is spelled only for those.
func (l *lister) held(owner *value.Object, v value.Value, path func() string, depth int) {
	l.m.Step(1)
	v = l.m.Content(v)
	if o := v.Object(); o != nil && !l.seen[o] && (o.Parent() == owner || o.Detached()) {
		l.object(o, path(), depth)
	} else if list := v.List(); list != nil {
		l.m.Descend(v, depth)
		for i, item := range list.Items() {
			l.held(owner, item, func() string { return path() + "[" + strconv.Itoa(i) + "]" }, depth+1)
		}
	}
}
