package stof

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
)

// onlyDeclares returns an error unless a tree has nothing but literal fields and plain functions, so that loading it runs
// no code and touches nothing but its target. Whatever is not listed here is refused.
func onlyDeclares(file *source.File, tree *syntax.Document) error {
	u := untrusted{file: file, dialect: rules.For(tree.Edition)}
	if tree.Value != nil {
		return u.literal(tree.Value)
	}
	return u.members(tree.Members)
}

type untrusted struct {
	file    *source.File
	dialect *rules.Dialect
}

func (u untrusted) refuse(at syntax.Node, what string) error {
	return u.file.Errorf(at.Range(), "untrusted text cannot have %s", what).
		WithHint("it may declare only functions, and fields whose values are literals")
}

func (u untrusted) members(all []syntax.Decl) (err error) {
	for _, member := range all {
		switch member := member.(type) {
		case *syntax.Group:
			err = u.members(member.Members)
		case *syntax.Field:
			err = u.field(member)
		case *syntax.Func:
			err = u.attributes(member.Attrs, "init", "dropped", "decorator", "field")
		case *syntax.Import:
			err = u.refuse(member, "an import")
		default:
			err = u.refuse(member, "this kind of declaration")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (u untrusted) field(f *syntax.Field) error {
	switch {
	case f.Key.Computed != nil || len(f.Key.Parents) > 0:
		return u.refuse(f.Key, "a name that is computed or is a path")
	case f.Type != nil && namesType(u.dialect.Type(f.Type)):
		return u.refuse(f.Type, "a field of a named type")
	case f.Value == nil:
		return u.refuse(f, "a field without a value")
	}
	if err := u.attributes(f.Attrs, "type", "extends"); err != nil {
		return err
	}
	return u.literal(f.Value)
}

// namesType tells whether a cast to t may make an instance of one of the document's types.
func namesType(t *value.Type) bool {
	return t.Form == value.FormNamed || slices.ContainsFunc(t.Args, namesType)
}

func (u untrusted) attributes(all []*syntax.Attr, refused ...string) error {
	for _, attribute := range all {
		if slices.Contains(refused, attribute.Name.Name) {
			return u.refuse(attribute, "#["+attribute.Name.Name+"]")
		}
		if attribute.Value != nil {
			if err := u.literal(attribute.Value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (u untrusted) literal(x syntax.Expr) error {
	switch x := x.(type) {
	case *syntax.Null, *syntax.Bool, *syntax.NumberLit, *syntax.String, *syntax.VersionLit, *syntax.Blob:
		return nil
	case *syntax.Template:
		if len(x.Holes) == 0 {
			return nil
		}
	case *syntax.Unary:
		if _, isNumber := x.X.(*syntax.NumberLit); isNumber && x.Op == syntax.Neg {
			return nil
		}
	case *syntax.Array:
		return u.literals(x.Items)
	case *syntax.List:
		return u.literals(x.Items)
	case *syntax.Object:
		if x.ID != nil {
			return u.refuse(x.ID, "an object with an id")
		}
		return u.members(x.Members)
	}
	return u.refuse(x, "a value that is computed")
}

func (u untrusted) literals(all []syntax.Expr) error {
	for _, x := range all {
		if err := u.literal(x); err != nil {
			return err
		}
	}
	return nil
}
