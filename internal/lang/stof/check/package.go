package check

import (
	"strings"

	"example.com/weft/internal/lang/stof/imports"

	"example.com/weft/internal/lang/stof/syntax"
)

// followPackage imports the files that a manifest names in plain literals.
func (c *checker) followPackage(r request, manifest *sourceFile) {
	listed, _ := imports.ManifestList(r.importer.Edition, func(name string) (syntax.Expr, bool) {
		return fieldValue(manifest.tree.Members, name)
	})
	items := []syntax.Expr{listed}
	if array, ok := listed.(*syntax.Array); ok {
		items = array.Items
	}
	for _, x := range items {
		if item, ok := literalItem(x); ok {
			c.followItem(r, manifest, item)
		} else {
			c.giveUp(r.into)
		}
	}
}

func (c *checker) followItem(r request, manifest *sourceFile, item imports.Item) {
	if item.Target != "" {
		var path []syntax.Ident
		for name := range strings.SplitSeq(item.Target, ".") {
			path = append(path, syntax.Ident{Name: name})
		}
		r.into = c.location(manifest, r.into, path)
	}
	c.follow(r, item.Import(manifest.file.Name, r.importer.Edition, r.into))
}

// literalItem reads an item of a manifest, unless some part of it is computed. X may be nil.
func literalItem(x syntax.Expr) (item imports.Item, ok bool) {
	computed := false
	switch x := x.(type) {
	case *syntax.String:
		item.Path = x.Value
	case *syntax.Object:
		item = imports.ItemOf(func(field string) string {
			v, declared := fieldValue(x.Members, field)
			if text, isText := v.(*syntax.String); isText {
				return text.Value
			}
			computed = computed || declared
			return ""
		})
	}
	return item, item.Path != "" && !computed
}

// fieldValue finds a field among members. The value is nil if there are several, since loading decides what they give.
func fieldValue(members []syntax.Decl, name string) (x syntax.Expr, declared bool) {
	for _, decl := range members {
		var v syntax.Expr
		var found bool
		switch d := decl.(type) {
		case *syntax.Field:
			v, found = d.Value, d.Key.Name.Name == name
		case *syntax.Group:
			v, found = fieldValue(d.Members, name)
		}
		if found && declared {
			return nil, true
		}
		if found {
			x, declared = v, true
		}
	}
	return x, declared
}
