// Package describe outlines Stof and Ase: a file from its tree, and a running document from its objects.
package describe

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/outline"
	"example.com/weft/internal/lang/stof/syntax"
)

// reader outlines one file.
type reader struct {
	outline.Reader
	tree *syntax.Document
	// funcs holds each function by where its code starts.
	funcs map[source.Pos]placed
}

// placed is an item with the one that holds it.
type placed struct{ item, holder *outline.Item }

// outlined is the outline of a file.
type outlined struct {
	top   *outline.Item // nil if the text is no document
	funcs map[source.Pos]placed
}

// Source lists what a parsed file declares.
func Source(tree *syntax.Document) *outline.Item { return read(tree).top }

func isDirective(comment string) bool {
	_, choosesEdition := syntax.Override(comment)
	return choosesEdition || strings.HasPrefix(comment, syntax.HostDirective)
}

func read(tree *syntax.Document) outlined {
	r := reader{outline.Reader{File: tree.File, IsDirective: isDirective}, tree, make(map[source.Pos]placed)}
	for _, c := range tree.Comments {
		r.Comments = append(r.Comments, c.Span)
	}
	first := source.Pos(-1)
	if len(tree.Members) > 0 {
		switch tree.Members[0].(type) {
		case *syntax.Group, *syntax.Import:
		default:
			first = tree.Members[0].Range().Start
		}
	}
	top := &outline.Item{Doc: cmp.Or(tree.InnerDoc(tree), r.Preamble(first))}
	r.members(top, tree.Members)
	return outlined{top, r.funcs}
}

// add lists a member, unless it is no part of what the document offers.
func (r reader) add(holder, item *outline.Item, node syntax.Node, attrs []*syntax.Attr) {
	if syntax.FindAttr(attrs, "test", "private") != nil {
		return
	}
	for _, a := range slices.Backward(attrs) {
		switch text := r.File.Slice(a.Span); {
		case a.Name.Name == "type":
		case outline.Brief(text) != text:
			item.Head = "#[" + a.Name.Name + "(…)] " + item.Head
		default:
			item.Head = text + " " + item.Head
		}
	}
	item.Doc = strings.TrimSpace(cmp.Or(r.tree.Doc(node), r.Describe(node.Range())) + "\n\n" + item.Doc)
	holder.Members = append(holder.Members, item)
}

func (r reader) members(holder *outline.Item, decls []syntax.Decl) {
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
			item := &outline.Item{Kind: outline.Root, Name: "root", Doc: r.tree.InnerDoc(decl.Body)}
			if decl.Key != nil {
				item.Name = decl.Key.Name.Name
			}
			r.members(item, decl.Body.Members)
			r.add(holder, item, decl, decl.Attrs)
		}
	}
}

func (r reader) field(decl *syntax.Field) *outline.Item {
	item := &outline.Item{Name: syntax.JoinPath(append(slices.Clone(decl.Key.Parents), decl.Key.Name)), Head: r.File.Slice(decl.Key.Span)}
	x, declared := decl.Value, decl.Type
	if cast, ok := x.(*syntax.Cast); ok && declared == nil {
		if _, isObject := cast.X.(*syntax.Object); isObject {
			x, declared = cast.X, cast.Type
		}
	}
	if declared != nil {
		item.Head = declared.String() + " " + item.Head
	}
	if decl.Const {
		item.Head = "const " + item.Head
	}
	if x == nil {
		return item // a required field
	}
	body, isObject := x.(*syntax.Object)
	if !isObject {
		item.Head += ": " + outline.Brief(r.File.Slice(x.Range()))
		return item
	}
	for _, a := range decl.Attrs {
		if a.Name.Name == "type" {
			item.Kind = outline.Type
			if name, ok := a.Value.(*syntax.String); ok {
				item.Head = "#[type(" + r.File.Slice(name.Span) + ")] " + item.Head
			}
		}
	}
	item.Doc = r.tree.InnerDoc(body)
	r.members(item, body.Members)
	return item
}

func (r reader) function(holder *outline.Item, decl *syntax.Func) {
	item := &outline.Item{Kind: outline.Function, Name: decl.Name.Name, Head: r.Between(decl.Code.Start, decl.Body.Start)}
	r.funcs[decl.Code.Start] = placed{item, holder}
	r.add(holder, item, decl, decl.Attrs)
}

func (r reader) typeDecl(decl *syntax.TypeDecl) *outline.Item {
	item := &outline.Item{Kind: outline.Type, Name: decl.Name.Name, Head: decl.Name.Name, Doc: r.tree.InnerDoc(decl)}
	if decl.Extends != nil {
		item.Head = "type " + item.Name + " extends " + decl.Extends.String()
	}
	for _, f := range decl.Fields {
		member := &outline.Item{Name: f.Param.Name.Name, Head: r.Between(f.Param.Start, f.Param.Type.End)}
		if f.Param.Default != nil {
			member.Head += " = " + outline.Brief(r.File.Slice(f.Param.Default.Range()))
		}
		r.add(item, member, f, f.Attrs)
	}
	for _, f := range decl.Funcs {
		r.function(item, f)
	}
	return item
}
