package describe

import (
	"cmp"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/outline"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// Loaded outlines an object of a running document, or every root if o is nil. Files is the code of the files that
// were loaded into the main root.
//
// A document keeps no comments, only the text of its code. So an object's comments are found in those files, and
// beside the declarations of its functions; an object from elsewhere that has no function has none.
func Loaded(m *vm.Machine, o *value.Object, files []*vm.Code, foreign Foreign) *outline.Item {
	l := newLoaded(m, foreign)
	var declared []*outline.Item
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
		item.Kind, item.Head = outline.Root, ""
		top.Members = append(top.Members, item)
	}
	return top
}

// Foreign outlines a file in another language, or returns nil.
type Foreign func(h *value.Heap, language string, file *source.File) *outline.Item

// Comments returns a function that gives the comment which describes a function of a running document.
func Comments(m *vm.Machine, foreign Foreign) func(*value.Func) string {
	l := newLoaded(m, foreign)
	return func(f *value.Func) string { return l.function(f).item.Doc }
}

// FieldComments returns a function that gives the comment on a field of a running document, or on the object itself for
// an empty name. Files is the code of the files that may declare it. A type is looked for by its name in all of them.
func FieldComments(m *vm.Machine, files []*vm.Code, foreign Foreign) func(o *value.Object, name string) string {
	l := newLoaded(m, foreign)
	types := make(map[string][]*outline.Item)
	for _, code := range files {
		if top := l.read(code).top; top != nil {
			indexTypes(top, types)
		}
	}
	members := make(map[*value.Object]map[string][]*outline.Item)
	return func(o *value.Object, name string) string {
		if name == "" || members[o] == nil {
			declared := l.declarationsInType(o, types)
			if name == "" {
				return comment(declared)
			}
			members[o] = l.byName(declared)
		}
		return comment(members[o][name])
	}
}

func indexTypes(item *outline.Item, types map[string][]*outline.Item) {
	if item.Kind == outline.Type {
		types[item.Name] = append(types[item.Name], item)
	}
	for _, member := range item.Members {
		indexTypes(member, types)
	}
}

// declarationsInType finds the declarations of a type, or of an object inside one.
func (l *loaded) declarationsInType(o *value.Object, types map[string][]*outline.Item) []*outline.Item {
	if o == nil {
		return nil
	}
	defer l.m.Nest(o.Value())()
	name := o.Name(&l.m.Heap)
	if o.Class() != nil {
		return types[name]
	}
	return l.byName(l.declarationsInType(o.Parent(), types))[name]
}

// loaded outlines a running document, and reads each of its files once.
type loaded struct {
	m       *vm.Machine
	dialect *rules.Dialect
	foreign Foreign
	files   map[*source.File]outlined
}

func newLoaded(m *vm.Machine, foreign Foreign) *loaded {
	return &loaded{m: m, dialect: rules.For(edition.V09), foreign: foreign, files: make(map[*source.File]outlined)}
}

func (l *loaded) read(code *vm.Code) outlined {
	file, h := code.At.File, &l.m.Heap
	known, ok := l.files[file]
	if ok || file == nil {
		return known
	}
	h.Charge(lang.TreeCost * len(file.Text))
	h.Step(len(file.Text) / 4)
	if id, isStof := edition.Named(code.Rules.Language); !isStof {
		known.top = l.foreign(h, code.Rules.Language, file)
	} else if tree, errs := syntax.Parse(file, id, h.Limits.Nesting); errs == nil {
		known = read(tree) // the text of a lone arrow is no document, and has no comments
	}
	l.files[file] = known
	return known
}

// byName indexes the members of some declarations.
func (l *loaded) byName(declared []*outline.Item) map[string][]*outline.Item {
	index := make(map[string][]*outline.Item)
	for _, holder := range declared {
		l.m.Step(len(holder.Members))
		for _, item := range holder.Members {
			index[item.Name] = append(index[item.Name], item)
		}
	}
	return index
}

// declarationsOf follows o's path through the declarations of the main root.
func (l *loaded) declarationsOf(o *value.Object, declared []*outline.Item) []*outline.Item {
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
func comment(declared []*outline.Item) (doc string) {
	for _, item := range declared {
		doc = cmp.Or(item.Doc, doc)
	}
	return doc
}

func hidden(attrs value.Attrs) bool { return attrs.Has("test") || attrs.Has("private") }

func (l *loaded) object(o *value.Object, declared []*outline.Item, depth int) *outline.Item {
	h := &l.m.Heap
	h.Descend(o.Value(), depth)
	var funcs []*outline.Item
	seen := make(map[*outline.Item]bool)
	for _, f := range o.Funcs() {
		if hidden(f.Attrs()) {
			continue
		}
		found := l.function(f)
		funcs = append(funcs, found.item)
		if found.holder != nil && !seen[found.holder] {
			declared, seen[found.holder] = append([]*outline.Item{found.holder}, declared...), true
		}
	}
	item := &outline.Item{Name: o.Name(h), Doc: comment(declared)}
	item.Head = item.Name
	if o.Class() != nil {
		item.Kind = outline.Type
	} else if o.Prototype() != nil {
		item.Head = l.dialect.TypeName(h, o.Value()) + " " + item.Name
	}
	members := l.byName(declared)
	for _, name := range o.Names(h) {
		if v, meta, ok := o.Field(name); ok && !hidden(meta.Attributes()) && (meta == nil || !meta.Hidden) {
			item.Members = append(item.Members, l.field(o, name, h.Content(v), members[name], depth))
		}
	}
	for _, proto := range o.DeclaredTypes() {
		item.Members = append(item.Members, members[proto.Class().Name]...)
	}
	item.Members = append(item.Members, funcs...)
	return item
}

func (l *loaded) field(o *value.Object, name string, v value.Value, declared []*outline.Item, depth int) *outline.Item {
	h := &l.m.Heap
	h.Charge(256)
	if child := v.Object(); child != nil && child.Parent() == o && child.HasName(name) {
		return l.object(child, declared, depth+1)
	}
	head := name + ": " + outline.Brief(l.dialect.Literal(h, v, 2*outline.LongestValue))
	if _, meta, _ := o.Field(name); meta != nil && meta.Type != nil {
		head = meta.Type.Text + " " + head
	}
	return &outline.Item{Name: name, Head: head, Doc: comment(declared)}
}

func (l *loaded) function(f *value.Func) placed {
	code := vm.CodeOf(f)
	file := l.read(code)
	if found, ok := file.funcs[code.At.Start]; ok {
		return placed{&outline.Item{Kind: outline.Function, Name: f.Name(), Head: found.item.Head, Doc: found.item.Doc}, found.holder}
	}
	if file.top != nil {
		if named := l.byName([]*outline.Item{file.top})[f.Name()]; named != nil {
			return placed{named[0], file.top}
		}
	}
	params := make([]string, len(code.Params))
	for i, p := range code.Params {
		params[i] = p.Name
	}
	return placed{item: &outline.Item{Kind: outline.Function, Name: f.Name(), Head: "fn " + f.Name() + "(" + strings.Join(params, ", ") + ")"}}
}
