package check

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
)

func isConditional(u *unit, attrs []*syntax.Attr) bool {
	return u.ConditionalMembers && syntax.FindAttr(attrs, "if", "not", "any") != nil
}

// members declares the members between one pair of braces, and queues the checks of their code.
func (c *checker) members(u *unit, decls []syntax.Decl, self *object) {
	c.depth++
	for _, decl := range decls {
		c.machine.Step(1)
		switch d := decl.(type) {
		case *syntax.Field:
			c.field(u, d, self)
		case *syntax.Func:
			c.function(u, d, self)
		case *syntax.Import:
			c.queueAttrs(u, self, d.Attrs)
			c.importDecl(u, d, self)
		case *syntax.TypeDecl:
			c.typeDecl(u, d, self)
		case *syntax.RootDecl:
			c.rootDecl(u, d, self)
		case *syntax.RefDecl:
			self.open = self.open || d.Path.Quoted
			c.addField(u, self, d.Path.Name, d).unsure = true
			c.survey.made[d.Path.Name.Name] = true
		case *syntax.Group:
			c.members(u, d.Members, self)
		case *syntax.Bad:
			c.offerMemberStart(u, self, d)
		case *syntax.DataDecl:
			c.giveUp(self)
		}
	}
	c.depth--
}

func (c *checker) queueAttrs(u *unit, self *object, attrs []*syntax.Attr) {
	if len(attrs) > 0 {
		c.values = append(c.values, func() { c.walker(u, self).attrs(attrs) })
	}
}

// literalObject returns the object that a field's value spells out, and the type that it is cast to, if any.
func literalObject(x syntax.Expr, written *syntax.Type) (*syntax.Object, *syntax.Type) {
	if cast, ok := x.(*syntax.Cast); ok {
		x, written = cast.X, cast.Type
	}
	body, _ := x.(*syntax.Object)
	return body, written
}

func (c *checker) field(u *unit, d *syntax.Field, self *object) {
	owner, name := c.makePath(u, self, d.Key.Parents), d.Key.Name
	c.queueAttrs(u, self, d.Attrs)
	c.repeated(u, owner, d, name)
	if body, written := literalObject(d.Value, d.Type); body != nil {
		o := c.child(u, owner, name, d)
		c.describeType(u, o, d.Attrs, written)
		c.members(u, body.Members, o)
	} else {
		c.addField(u, owner, name, d)
		c.objectsIn(u, d.Value, self)
	}
	m := owner.fields[name.Name]
	m.unsure, m.pending = m.unsure || isConditional(u, d.Attrs), !m.unsure && m.object == nil
	c.values = append(c.values, func() { c.walker(u, self).field(m, d) })
}

// objectsIn declares the objects in an array, which have no names.
func (c *checker) objectsIn(u *unit, x syntax.Expr, parent *object) {
	switch x := x.(type) {
	case *syntax.Array:
		for _, item := range x.Items {
			c.objectsIn(u, item, parent)
		}
	case *syntax.Object, *syntax.Cast:
		if body, written := literalObject(x, nil); body != nil {
			o := c.newObject("", parent)
			c.describeType(u, o, nil, written)
			c.members(u, body.Members, o)
		} else if cast, ok := x.(*syntax.Cast); ok {
			c.objectsIn(u, cast.X, parent)
		}
	}
}

// describeType records whether o is a type, and what it is cast to.
func (c *checker) describeType(u *unit, o *object, attrs []*syntax.Attr, written *syntax.Type) {
	if written != nil && !u.broken && mentionsName(u.Type(written)) {
		if o.open = true; written.Kind == syntax.TypeName {
			o.basePath = written.Path
		}
	}
	if !u.PrototypeObjects {
		return
	}
	if attr := syntax.FindAttr(attrs, "type"); attr != nil {
		name := o.name
		if text, ok := attr.Value.(*syntax.String); ok {
			name = text.Value
		} else if attr.Value != nil {
			c.survey.incomplete = true
		}
		o.isType, c.types[name] = true, append(c.types[name], o)
	}
	if attr := syntax.FindAttr(attrs, "extends"); attr != nil {
		o.open = true
		if text, ok := attr.Value.(*syntax.String); ok {
			o.basePath = []syntax.Ident{{Span: text.Span, Name: text.Value}}
		}
	}
}

// linkTypes gives each object its prototype. One whose prototype is not found stays open.
func (c *checker) linkTypes() {
	for _, all := range []map[string][]*object{c.named, c.types} {
		for _, objects := range all {
			for _, o := range objects {
				if o.basePath == nil {
					continue
				}
				name := o.basePath[len(o.basePath)-1].Name
				o.base, o.basePath = c.findType(name, o.parent), nil
				o.open = len(c.types[name]) != 1
			}
		}
	}
}

func isDecorated(d *syntax.Func) bool { return syntax.FindAttr(d.Attrs, "decorator", "@") != nil }

func (c *checker) function(u *unit, d *syntax.Func, self *object) {
	name := d.Name.Name
	c.repeated(u, self, d, d.Name)
	m := &member{name: d.Name, unit: u, decl: d, owner: self}
	m.unsure = self.funcs[name] != nil || isConditional(u, d.Attrs) || isDecorated(d)
	if self.funcs == nil {
		self.funcs = make(map[string]*member)
	}
	self.funcs[name] = m
	c.functions[name]++
	c.queueAttrs(u, self, d.Attrs)
	c.bodies = append(c.bodies, func() { c.walker(u, self).function(m, d) })
}

func (c *checker) typeDecl(u *unit, d *syntax.TypeDecl, self *object) {
	t := &object{name: d.Name.Name, parent: self, fields: make(map[string]*member), isType: true}
	t.declared = &member{name: d.Name, unit: u, decl: d, owner: self, object: t}
	if c.types[t.name] = append(c.types[t.name], t); d.Extends != nil {
		t.basePath, t.open = d.Extends.Path, true
	}
	for _, field := range d.Fields {
		c.repeated(u, t, field, field.Param.Name)
		c.addField(u, t, field.Param.Name, field)
	}
	c.queueAttrs(u, self, d.Attrs)
	c.values = append(c.values, func() { c.walker(u, t).typeDecl(t, d) })
	for _, method := range d.Funcs {
		c.function(u, method, t)
	}
}

func (c *checker) rootDecl(u *unit, d *syntax.RootDecl, self *object) {
	name := syntax.Ident{Span: source.Span{Start: d.Start, End: d.Start}}
	if d.Key != nil {
		name = d.Key.Name
	}
	root := c.openRoot(name.Name)
	if root.declared == nil {
		root.declared = &member{name: name, unit: u, decl: d, object: root}
	}
	c.queueAttrs(u, self, d.Attrs)
	c.describeType(u, root, nil, d.As)
	c.members(u, d.Body.Members, root)
	c.values = append(c.values, func() { c.walker(u, self).typ(d.As, certain) })
}

// repeated warns of a member that o has already. Overriding what another file declared is the point of importing it.
func (c *checker) repeated(u *unit, o *object, decl syntax.Node, name syntax.Ident) {
	earlier, other := o.fields[name.Name], o.funcs[name.Name]
	_, isFunc := decl.(*syntax.Func)
	if isFunc {
		earlier, other = other, earlier
	}
	if other != nil && earlier == nil && u.OneNameSpace {
		earlier, other.unsure = other, true
	} else if other != nil {
		c.conflict(u, name.Span, "a field and a function can share a name", "the later replaces the earlier")
	}
	if earlier == nil || earlier.decl == nil && earlier.unit == u {
		return
	}
	field, _ := decl.(*syntax.Field)
	first, _ := earlier.decl.(*syntax.Field)
	merges := field != nil && u.Redeclare == edition.MergeValues && (first == nil || !first.Key.Quoted || !field.Key.Quoted)
	switch {
	case earlier.unit != u && merges:
		c.conflict(u, name.Span, "a field that another file declares too is merged with it", "the later replaces the earlier")
		return
	case earlier.unit != u || isConditional(u, attrsOf(decl)) || isConditional(u, attrsOf(earlier.decl)):
		return
	case syntax.FindAttr(attrsOf(decl), "merge") != nil || syntax.FindAttr(attrsOf(earlier.decl), "merge") != nil:
		return
	case field != nil && earlier.object != nil && u.Redeclare == edition.ReopenObjects:
		if body, _ := literalObject(field.Value, nil); body != nil {
			return
		}
	}
	e := u.warning(name.Span, "`%s` is repeated, so its earlier declaration is dropped", name.Name)
	if merges {
		e.Message = "`" + name.Name + "` is repeated, so its values are merged into a list"
		if u.undecided {
			e.Hint = editionHint("the later replaces the earlier")
		}
	}
	c.report(u, e.WithNote(earlier.at(), "it is first declared here"))
}

func attrsOf(decl syntax.Node) []*syntax.Attr {
	switch d := decl.(type) {
	case *syntax.Field:
		return d.Attrs
	case *syntax.Func:
		return d.Attrs
	case *syntax.TypeField:
		return d.Attrs
	}
	return nil
}
