package check

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/lang/stof/syntax/guess"
)

func isConditional(src *sourceFile, attrs []*syntax.Attr) bool {
	return src.ConditionalMembers && syntax.FindAttr(attrs, "if", "not", "any") != nil
}

// members declares the members between one pair of braces, and queues the checks of their code.
func (c *checker) members(src *sourceFile, decls []syntax.Decl, self *object) {
	for _, decl := range decls {
		c.machine.Step(1)
		switch d := decl.(type) {
		case *syntax.Field:
			c.field(src, d, self)
		case *syntax.Func:
			c.function(src, d, self)
		case *syntax.Import:
			c.queueAttrs(src, self, d.Attrs)
			c.importDecl(src, d, self)
		case *syntax.TypeDecl:
			c.typeDecl(src, d, self)
		case *syntax.RootDecl:
			c.rootDecl(src, d, self)
		case *syntax.RefDecl:
			self.open = self.open || d.Path.Quoted
			c.addField(src, self, d.Path.Name, d).unsure = true
			c.survey.made[d.Path.Name.Name] = true
		case *syntax.Group:
			c.members(src, d.Members, self)
		case *syntax.Spread:
			self.open = true
			c.values = append(c.values, func() { c.walker(src, self).spreadFields(d) })
		case *syntax.Bad:
			c.offerMemberStart(src, self, d)
		case *syntax.DataDecl:
			c.giveUp(self)
		}
	}
}

func (c *checker) queueAttrs(src *sourceFile, self *object, attrs []*syntax.Attr) {
	if len(attrs) > 0 {
		c.values = append(c.values, func() { c.walker(src, self).attrs(attrs) })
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

func (c *checker) field(src *sourceFile, d *syntax.Field, self *object) {
	c.queueAttrs(src, self, d.Attrs)
	if d.Key.Computed != nil {
		self.open = true
		c.objectsIn(src, d.Value, self, false)
		c.values = append(c.values, func() { c.walker(src, self).computedField(d.Key.Computed, d.Value) })
		return
	}
	owner, name := c.makePath(src, self, d.Key.Parents), d.Key.Name
	c.repeated(src, owner, d, name)
	if body, written := literalObject(d.Value, d.Type); body != nil {
		o := c.child(src, owner, name, d)
		c.describeType(src, o, d.Attrs, written)
		c.literalMembers(src, body, o, self)
	} else {
		c.addField(src, owner, name, d)
		c.objectsIn(src, d.Value, self, d.Type != nil)
	}
	m := owner.fields[name.Name]
	m.value = d.Value
	m.pending = !m.unsure && m.object == nil && d.Value != nil
	m.unsure = m.unsure || isConditional(src, d.Attrs)
	c.values = append(c.values, func() { c.walker(src, self).field(m, d) })
}

func (c *checker) literalMembers(src *sourceFile, body *syntax.Object, o, holder *object) {
	c.literals[literalKey{body, holder}] = o
	o.opened = body.Start
	c.members(src, body.Members, o)
}

// objectsIn declares the objects in an array, which have no names. Typed is set if the array is cast.
func (c *checker) objectsIn(src *sourceFile, x syntax.Expr, parent *object, typed bool) {
	switch x := x.(type) {
	case *syntax.Array:
		for _, item := range x.Items {
			c.objectsIn(src, item, parent, typed)
		}
	case *syntax.Object, *syntax.Cast:
		if body, written := literalObject(x, nil); body != nil {
			o := c.newObject("", parent)
			o.escapes, o.merged = true, o.merged || typed && src.ClosedTypes
			c.describeType(src, o, nil, written)
			c.literalMembers(src, body, o, parent)
		} else if cast, ok := x.(*syntax.Cast); ok {
			c.objectsIn(src, cast.X, parent, true)
		}
	}
}

// describeType records whether o is a type, and what it is cast to.
func (c *checker) describeType(src *sourceFile, o *object, attrs []*syntax.Attr, written *syntax.Type) {
	if written != nil && !src.broken && mentionsName(src.Type(written)) {
		o.unlinked = true
		if written.Kind == syntax.TypeName {
			o.basePath, c.unlinked = written.Path, append(c.unlinked, o)
		}
	}
	if !src.PrototypeObjects {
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
		o.closed, o.allowsOthers = src.ClosedTypes, src.ClosedTypes && syntax.FindAttr(attrs, "open") != nil
	}
	if attr := syntax.FindAttr(attrs, "extends"); attr != nil {
		o.unlinked = true
		switch base := attr.Value.(type) {
		case *syntax.String:
			o.basePath, c.unlinked = []syntax.Ident{{Span: base.Span, Name: base.Value}}, append(c.unlinked, o)
		case *syntax.TypeRef:
			o.basePath, c.unlinked = base.Path, append(c.unlinked, o)
		}
	}
}

// linkTypes gives each object its prototype, once all types are declared.
func (c *checker) linkTypes() {
	for _, o := range c.unlinked {
		name := o.basePath[len(o.basePath)-1].Name
		o.base, o.unlinked = c.findType(name, o.parent), len(c.types[name]) != 1
	}
	for _, o := range c.unlinked {
		for base := range o.base.chain {
			if o.isType {
				base.subtypes = append(base.subtypes, o)
			}
		}
	}
}

func isDecorated(d *syntax.Func) bool { return syntax.FindAttr(d.Attrs, "decorator", "@") != nil }

func (c *checker) function(src *sourceFile, d *syntax.Func, self *object) {
	name := d.Name.Name
	c.repeated(src, self, d, d.Name)
	m := &member{name: d.Name, src: src, decl: d, owner: self}
	m.unsure = self.funcs[name] != nil || isConditional(src, d.Attrs) || isDecorated(d)
	if self.funcs == nil {
		self.funcs = make(map[string]*member)
	}
	if earlier := self.funcs[name]; earlier != nil {
		c.link(m, earlier)
	}
	self.funcs[name] = m
	c.mentionDeclaration(m)
	c.functions[name]++
	c.queueAttrs(src, self, d.Attrs)
	c.bodies = append(c.bodies, func() { c.walker(src, self).function(m, d) })
}

func (c *checker) typeDecl(src *sourceFile, d *syntax.TypeDecl, self *object) {
	t := &object{name: d.Name.Name, parent: self, fields: make(map[string]*member), isType: true}
	t.declared = &member{name: d.Name, src: src, decl: d, owner: self, object: t}
	c.types[t.name] = append(c.types[t.name], t)
	c.mentionDeclaration(t.declared)
	if d.Extends != nil {
		t.basePath, t.unlinked, c.unlinked = d.Extends.Path, true, append(c.unlinked, t)
	}
	for _, field := range d.Fields {
		c.repeated(src, t, field, field.Param.Name)
		c.addField(src, t, field.Param.Name, field)
	}
	c.queueAttrs(src, self, d.Attrs)
	c.values = append(c.values, func() { c.walker(src, t).typeDecl(t, d) })
	for _, method := range d.Funcs {
		c.function(src, method, t)
	}
}

func (c *checker) rootDecl(src *sourceFile, d *syntax.RootDecl, self *object) {
	name := syntax.Ident{Span: source.Span{Start: d.Start, End: d.Start}}
	if d.Key != nil {
		name = d.Key.Name
	}
	root := c.openRoot(name.Name)
	if root.declared == nil {
		root.declared = &member{name: name, src: src, decl: d, owner: root, object: root}
	}
	if c.seeks(name.Name) {
		c.search.add(src.file.At(src.unquoted(name)), root.declared, true)
	}
	c.queueAttrs(src, self, d.Attrs)
	c.describeType(src, root, nil, d.As)
	c.members(src, d.Body.Members, root)
	c.values = append(c.values, func() { c.walker(src, self).typ(d.As, certain) })
}

// repeated warns of a member that o has already. Overriding what another file declared is the point of importing it.
func (c *checker) repeated(src *sourceFile, o *object, decl syntax.Node, name syntax.Ident) {
	earlier, other := o.fields[name.Name], o.funcs[name.Name]
	_, isFunc := decl.(*syntax.Func)
	if isFunc {
		earlier, other = other, earlier
	}
	if other != nil && earlier == nil && src.OneNameSpace {
		earlier, other.unsure = other, true
	}
	if earlier == nil || earlier.decl == nil && earlier.src == src {
		return
	}
	field, _ := decl.(*syntax.Field)
	first, _ := earlier.decl.(*syntax.Field)
	merges := field != nil && src.Redeclare == edition.MergeValues && (first == nil || !first.Key.Quoted || !field.Key.Quoted)
	switch {
	case earlier.src != src && merges:
		if src.undecided && !earlier.src.inLayer {
			c.report(src, guess.Warning(src.file, name.Span, "a field that another file declares too is merged with it", "the later replaces the earlier"))
		}
		return
	case src.Redeclare == edition.ReopenChildren && earlier.name.Start < o.opened: // a later declaration merges over it
		return
	case src.UniqueNames: // the resolver has reported it
		return
	case earlier.src != src || isConditional(src, attrsOf(decl)) || isConditional(src, attrsOf(earlier.decl)):
		return
	case syntax.FindAttr(attrsOf(decl), "merge") != nil || syntax.FindAttr(attrsOf(earlier.decl), "merge") != nil:
		return
	case field != nil && earlier.object != nil && (src.Redeclare == edition.ReopenObjects || src.Redeclare == edition.ReopenChildren):
		if body, _ := literalObject(field.Value, nil); body != nil {
			return
		}
	}
	e := src.warning(name.Span, "`%s` is repeated, so its earlier declaration is dropped", name.Name)
	if merges {
		e.Message = "`" + name.Name + "` is repeated, so its values are merged into a list"
		if src.undecided {
			e.Hint = guess.Hint("the later replaces the earlier")
		}
	}
	c.report(src, e.WithNote(earlier.at(), "it is first declared here"))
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
