package outline

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

type stofReader struct {
	*reader
	tree *syntax.Document
}

func (r *reader) stof(d edition.ID) (*Item, source.Errors) {
	tree, errs := syntax.Parse(r.file, d, r.heap.Limits.Nesting)
	if errs != nil {
		return nil, errs
	}
	for _, c := range tree.Comments {
		r.comments = append(r.comments, c.Span)
	}
	r.funcs = make(map[source.Pos]placed)
	first := source.Pos(-1)
	if len(tree.Members) > 0 {
		switch tree.Members[0].(type) {
		case *syntax.Group, *syntax.Import:
		default:
			first = tree.Members[0].Range().Start
		}
	}
	top := &Item{doc: cmp.Or(tree.InnerDoc(tree), r.preamble(first))}
	stofReader{r, tree}.members(top, tree.Members)
	return top, nil
}

// add lists a member, unless it is no part of what the document offers.
func (r stofReader) add(holder, item *Item, node syntax.Node, attrs []*syntax.Attr) {
	if syntax.FindAttr(attrs, "test", "private") != nil {
		return
	}
	for _, a := range slices.Backward(attrs) {
		switch text := r.file.Slice(a.Span); {
		case a.Name.Name == "type":
		case brief(text) != text:
			item.head = "#[" + a.Name.Name + "(…)] " + item.head
		default:
			item.head = text + " " + item.head
		}
	}
	item.doc = strings.TrimSpace(cmp.Or(r.tree.Doc(node), r.describe(node.Range())) + "\n\n" + item.doc)
	holder.members = append(holder.members, item)
}

func (r stofReader) members(holder *Item, decls []syntax.Decl) {
	for _, decl := range decls {
		switch decl := decl.(type) {
		case *syntax.Group:
			r.members(holder, decl.Members)
		case *syntax.Field:
			r.add(holder, r.field(decl), decl, decl.Attrs)
		case *syntax.Func:
			r.function(holder, decl)
		case *syntax.TypeDecl:
			r.add(holder, r.typeDecl(decl), decl, decl.Attrs)
		case *syntax.RootDecl:
			item := &Item{kind: root, name: "root", doc: r.tree.InnerDoc(decl.Body)}
			if decl.Key != nil {
				item.name = decl.Key.Name.Name
			}
			r.members(item, decl.Body.Members)
			r.add(holder, item, decl, decl.Attrs)
		}
	}
}

func (r stofReader) field(decl *syntax.Field) *Item {
	item := &Item{name: syntax.JoinPath(append(slices.Clone(decl.Key.Parents), decl.Key.Name)), head: r.file.Slice(decl.Key.Span)}
	x, declared := decl.Value, decl.Type
	if cast, ok := x.(*syntax.Cast); ok && declared == nil {
		if _, isObject := cast.X.(*syntax.Object); isObject {
			x, declared = cast.X, cast.Type
		}
	}
	if declared != nil {
		item.head = declared.String() + " " + item.head
	}
	if decl.Const {
		item.head = "const " + item.head
	}
	body, isObject := x.(*syntax.Object)
	if !isObject {
		item.head += ": " + brief(r.file.Slice(x.Range()))
		return item
	}
	for _, a := range decl.Attrs {
		if a.Name.Name == "type" {
			item.kind = prototype
			if name, ok := a.Value.(*syntax.String); ok {
				item.head = "#[type(" + r.file.Slice(name.Span) + ")] " + item.head
			}
		}
	}
	item.doc = r.tree.InnerDoc(body)
	r.members(item, body.Members)
	return item
}

func (r stofReader) function(holder *Item, decl *syntax.Func) {
	item := &Item{kind: function, name: decl.Name.Name, head: r.between(decl.Code.Start, decl.Body.Start)}
	r.funcs[decl.Code.Start] = placed{item, holder}
	r.add(holder, item, decl, decl.Attrs)
}

func (r stofReader) typeDecl(decl *syntax.TypeDecl) *Item {
	item := &Item{kind: prototype, name: decl.Name.Name, head: decl.Name.Name, doc: r.tree.InnerDoc(decl)}
	if decl.Extends != nil {
		item.head = "type " + item.name + " extends " + decl.Extends.String()
	}
	for _, f := range decl.Fields {
		member := &Item{name: f.Param.Name.Name, head: r.between(f.Param.Start, f.Param.Type.End)}
		if f.Param.Default != nil {
			member.head += " = " + brief(r.file.Slice(f.Param.Default.Range()))
		}
		r.add(item, member, f, f.Attrs)
	}
	for _, f := range decl.Funcs {
		r.function(item, f)
	}
	return item
}
