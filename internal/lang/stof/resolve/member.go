package resolve

import (
	"iter"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/syntax"
)

// object is the declared object around some code.
type object struct {
	outer   *object
	members []syntax.Decl
	names   map[string]bool // of its fields and functions; nil until they are asked for
}

// keySet is where each name of one object was declared.
type keySet map[string]source.Span

func (r *resolver) members(decls []syntax.Decl) {
	r.object = &object{outer: r.object, members: decls}
	var keys keySet
	for decl := range Members(decls) {
		r.decl(decl)
		if name, at, attrs := Named(decl); name != nil {
			r.unique(&keys, name.Name, at, attrs)
		}
	}
	r.object = r.object.outer
}

// Members yields the members of an object, with those of each *Group in its place.
func Members(decls []syntax.Decl) iter.Seq[syntax.Decl] {
	return func(yield func(syntax.Decl) bool) { eachMember(decls, yield) }
}

func eachMember(decls []syntax.Decl, yield func(syntax.Decl) bool) bool {
	for _, decl := range decls {
		group, isGroup := decl.(*syntax.Group)
		if isGroup && !eachMember(group.Members, yield) || !isGroup && !yield(decl) {
			return false
		}
	}
	return true
}

// Named returns the name that a field or function gives its object, where it is written, and the member's attributes.
// The name is nil for any other member, and if it is computed.
func Named(decl syntax.Decl) (*syntax.Ident, source.Span, []*syntax.Attr) {
	switch decl := decl.(type) {
	case *syntax.Field:
		if decl.Key.Computed == nil {
			return &decl.Key.Name, decl.Key.Span, decl.Attrs
		}
	case *syntax.Func:
		return &decl.Name, decl.Name.Span, decl.Attrs
	}
	return nil, source.Span{}, nil
}

// IsConditional tells whether the attributes may leave their member out.
func IsConditional(attrs []*syntax.Attr) bool {
	return syntax.FindAttr(attrs, "if", "not", "any", "test") != nil
}

// unique notes a name that is certainly declared twice. Whether a conditional member is, shows only when it loads.
func (r *resolver) unique(keys *keySet, name string, at source.Span, attrs []*syntax.Attr) {
	if !r.choices.UniqueNames || IsConditional(attrs) || at.Start == at.End {
		return
	}
	if first, repeated := (*keys)[name]; repeated {
		r.faults = append(r.faults, fault{kind: declaredTwice, at: at, name: name, first: first})
		return
	}
	if *keys == nil {
		*keys = make(keySet)
	}
	(*keys)[name] = at
}

func (r *resolver) attributes(attrs []*syntax.Attr) {
	for _, attr := range attrs {
		r.expr(attr.Value)
	}
}

func (r *resolver) decl(decl syntax.Decl) {
	switch decl := decl.(type) {
	case *syntax.Field:
		r.attributes(decl.Attrs)
		r.expr(decl.Key.Computed)
		r.expr(decl.Value)
		if attr := syntax.FindAttr(decl.Attrs, "type"); attr != nil {
			r.declared[typeName(decl, attr)] = true
		}
	case *syntax.Func:
		r.attributes(decl.Attrs)
		r.function(decl)
	case *syntax.Spread:
		r.expr(decl.X)
	case *syntax.Import:
		r.attributes(decl.Attrs)
		if decl.With != nil {
			r.newObject(decl.With)
		}
		if len(decl.Target) > 0 {
			r.declared[decl.Target[0].Name] = true
		}
	case *syntax.RootDecl:
		r.attributes(decl.Attrs)
		r.members(decl.Body.Members)
		if decl.Key != nil {
			r.declared[decl.Key.Name.Name] = true
		}
	case *syntax.TypeDecl:
		r.typeDecl(decl)
	case *syntax.Extern:
		for _, f := range decl.Funcs {
			r.function(f)
		}
	}
}

// typeName returns the name that #[type] gives a field's object.
func typeName(field *syntax.Field, attr *syntax.Attr) string {
	if given, ok := attr.Value.(*syntax.String); ok {
		return given.Value
	}
	return field.Key.Name.Name
}

func (r *resolver) typeDecl(decl *syntax.TypeDecl) {
	r.declared[decl.Name.Name] = true
	r.attributes(decl.Attrs)
	for _, field := range decl.Fields {
		r.attributes(field.Attrs)
		r.expr(field.Param.Default)
	}
	for _, f := range decl.Funcs {
		r.decl(f)
	}
}

// memberNames returns the names of the object's fields and functions.
func (o *object) memberNames() map[string]bool {
	if o.names == nil {
		o.names = make(map[string]bool)
		for decl := range Members(o.members) {
			if name, _, _ := Named(decl); name != nil {
				o.names[name.Name] = true
			}
		}
	}
	return o.names
}
