package outline

import (
	"cmp"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
)

// Loaded outlines an object of a running document, or every root if o is nil. Files is the code of the files that
// were loaded into the main root.
//
// A document keeps no comments, only the text of its code. So an object's comments are found in those files, and
// beside the declarations of its functions; an object from elsewhere that has no function has none.
func Loaded(m *vm.Machine, o *value.Object, files []*vm.Code) *Item {
	l := &loaded{m: m, dialect: rules.For(edition.V09), files: make(map[*source.File]outlined)}
	var declared []*Item
	for _, code := range files {
		if top := l.read(code).top; top != nil {
			declared = append(declared, top)
		}
	}
	if o != nil {
		return l.object(o, l.declarationsOf(o, declared), 0)
	}
	top := l.object(m.Main(), declared, 0)
	for _, other := range m.Roots()[1:] {
		item := l.object(other, l.declarationsOf(other, declared), 0)
		item.kind, item.head = root, ""
		top.members = append(top.members, item)
	}
	return top
}

type loaded struct {
	m       *vm.Machine
	dialect *rules.Dialect
	files   map[*source.File]outlined
}

type outlined struct {
	top   *Item // nil if the text is no document
	funcs map[source.Pos]placed
}

func (l *loaded) read(code *vm.Code) outlined {
	file := code.At.File
	known, ok := l.files[file]
	if !ok && file != nil {
		r := &reader{heap: &l.m.Heap, file: file}
		known.top, _ = r.read(code.Rules.Language) // the text of a lone arrow is no document, and has no comments
		known.funcs = r.funcs
		l.files[file] = known
	}
	return known
}

// byName indexes the members of some declarations.
func (l *loaded) byName(declared []*Item) map[string][]*Item {
	index := make(map[string][]*Item)
	for _, holder := range declared {
		l.m.Step(len(holder.members))
		for _, item := range holder.members {
			index[item.name] = append(index[item.name], item)
		}
	}
	return index
}

// declarationsOf follows o's path through the declarations of the main root.
func (l *loaded) declarationsOf(o *value.Object, declared []*Item) []*Item {
	var path []string
	for ; o != nil && o != l.m.Main(); o = o.Parent() {
		l.m.Step(1)
		path = append(path, o.Name(&l.m.Heap))
	}
	for i := range path {
		declared = l.byName(declared)[path[len(path)-1-i]]
	}
	return declared
}

// comment returns the last description among some declarations.
func comment(declared []*Item) (doc string) {
	for _, item := range declared {
		doc = cmp.Or(item.doc, doc)
	}
	return doc
}

func hidden(attrs value.Attrs) bool { return attrs.Has("test") || attrs.Has("private") }

func (l *loaded) object(o *value.Object, declared []*Item, depth int) *Item {
	h := &l.m.Heap
	h.Descend(o.Value(), depth)
	var funcs []*Item
	seen := make(map[*Item]bool)
	for _, f := range o.Funcs() {
		if hidden(f.Attrs()) {
			continue
		}
		found := l.function(f)
		if funcs = append(funcs, found.item); found.holder != nil && !seen[found.holder] {
			declared, seen[found.holder] = append([]*Item{found.holder}, declared...), true
		}
	}
	item := &Item{name: o.Name(h), doc: comment(declared)}
	if item.head = item.name; o.Class() != nil {
		item.kind = prototype
	} else if o.Prototype() != nil {
		item.head = l.dialect.TypeName(h, o.Value()) + " " + item.name
	}
	members := l.byName(declared)
	for _, name := range o.Names(h) {
		if v, meta, ok := o.Field(name); ok && !hidden(meta.Attributes()) && (meta == nil || !meta.Hidden) {
			item.members = append(item.members, l.field(o, name, h.Content(v), members[name], depth))
		}
	}
	for _, proto := range o.DeclaredTypes() {
		item.members = append(item.members, members[proto.Class().Name]...)
	}
	item.members = append(item.members, funcs...)
	return item
}

func (l *loaded) field(o *value.Object, name string, v value.Value, declared []*Item, depth int) *Item {
	h := &l.m.Heap
	h.Charge(256)
	if child := v.Object(); child != nil && child.Parent() == o && child.HasName(name) {
		return l.object(child, declared, depth+1)
	}
	head := name + ": " + brief(l.dialect.Literal(h, v, 2*longestValue))
	if _, meta, _ := o.Field(name); meta != nil && meta.Type != nil {
		head = meta.Type.Text + " " + head
	}
	return &Item{name: name, head: head, doc: comment(declared)}
}

func (l *loaded) function(f *value.Func) placed {
	code := vm.CodeOf(f)
	file := l.read(code)
	if found, ok := file.funcs[code.At.Start]; ok {
		return placed{&Item{kind: function, name: f.Name(), head: found.item.head, doc: found.item.doc}, found.holder}
	}
	if file.top != nil {
		if named := l.byName([]*Item{file.top})[f.Name()]; named != nil {
			return placed{named[0], file.top}
		}
	}
	params := make([]string, len(code.Params))
	for i, p := range code.Params {
		params[i] = p.Name
	}
	return placed{item: &Item{kind: function, name: f.Name(), head: "fn " + f.Name() + "(" + strings.Join(params, ", ") + ")"}}
}
