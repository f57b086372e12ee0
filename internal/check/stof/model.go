package stof

import (
	"iter"
	"maps"
	"slices"

	"example.com/weft/internal/lang/stof/rules"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/source"
)

// object is an object or a type, as the text declares it.
type object struct {
	name          string
	parent        *object
	fields, funcs map[string]*member
	declared      *member // nil for the main root and for an object without a name

	// base is its prototype, or the type that it extends. LinkTypes finds it by basePath.
	base     *object
	basePath []syntax.Ident
	isType   bool
	// open is set if it may have members that the model lacks.
	open bool
}

// member is a field, a function or a type.
type member struct {
	name   syntax.Ident
	unit   *unit
	decl   syntax.Node // or nil
	owner  *object
	object *object // the one that it holds or declares, if any
	fact   fact    // of a field's value
	// unsure is set if it is declared more than once, or only under a condition.
	unsure bool
	// pending is set until loading has reached it.
	pending bool
}

func (m *member) at() source.Location { return m.unit.file.At(m.name.Span) }

const longestChain = 64

// chain yields o and its prototypes. It is bounded, since a faulty document can close it.
func (o *object) chain(yield func(*object) bool) {
	for n := 0; o != nil && n < longestChain && yield(o); n++ {
		o = o.base
	}
}

// field finds a field of o, or one that a cast copies into it.
func (o *object) field(name string) *member {
	for at := range o.chain {
		if m := at.fields[name]; m != nil {
			return m
		}
	}
	return nil
}

func (o *object) function(name string) *member {
	for at := range o.chain {
		if m := at.funcs[name]; m != nil {
			return m
		}
	}
	return nil
}

func (o *object) isOpen() bool {
	for at := range o.chain {
		if at.open {
			return true
		}
	}
	return false
}

func (o *object) memberNames(yield func(string) bool) {
	for at := range o.chain {
		for name := range union(maps.Keys(at.fields), maps.Keys(at.funcs)) {
			if !yield(name) {
				return
			}
		}
	}
}

func (c *checker) newObject(name string, parent *object) *object {
	c.machine.Pin(256)
	o := &object{name: name, parent: parent, fields: make(map[string]*member)}
	if name != "" {
		c.named[name] = append(c.named[name], o)
	}
	return o
}

func (c *checker) root(name string) *object {
	for _, o := range c.named[name] {
		if c.machine.Step(1); o.parent == nil {
			return o
		}
	}
	return nil
}

func (c *checker) openRoot(name string) *object {
	o := c.root(name)
	if o == nil {
		o = c.newObject(name, nil)
		c.roots = append(c.roots, o)
	}
	return o
}

// start returns the object that the first name of a path means, or nil.
func (c *checker) start(u *unit, self *object, name string) *object {
	switch {
	case name == "self":
		return self
	case name == "super" && self != nil:
		return self.parent
	}
	if root := c.root(name); root != nil {
		return root
	}
	for o := self; o != nil; o = o.parent {
		if m := o.fields[name]; m != nil && m.object != nil {
			return m.object
		}
	}
	if all := c.named[name]; u.Modern && len(all) > 0 {
		return all[0]
	}
	return nil
}

// step returns the object that one name leads to from o, or nil.
func (c *checker) step(o *object, name string) *object {
	switch m := o.fields[name]; {
	case m != nil:
		return m.object
	case o.parent != nil && (name == "super" || name == o.parent.name):
		return o.parent
	case name == "self" || name == o.name:
		return o
	case o.parent == nil:
		return c.root(name)
	}
	return nil
}

// makePath walks from o, and declares the objects that are missing.
func (c *checker) makePath(u *unit, o *object, path []syntax.Ident) *object {
	for _, name := range path {
		next := c.step(o, name.Name)
		if next == nil {
			next = c.child(u, o, name, nil)
		}
		o = next
	}
	return o
}

func (c *checker) addField(u *unit, o *object, name syntax.Ident, decl syntax.Node) *member {
	c.machine.Pin(192)
	m := &member{name: name, unit: u, decl: decl, owner: o}
	if earlier := o.fields[name.Name]; earlier != nil {
		m.unsure, m.object = true, earlier.object
	}
	o.fields[name.Name] = m
	return m
}

// child declares a field that holds an object. The model of one that is declared twice has the members of both.
func (c *checker) child(u *unit, o *object, name syntax.Ident, decl syntax.Node) *object {
	m := c.addField(u, o, name, decl)
	if m.object == nil {
		m.object = c.newObject(name.Name, o)
		m.object.declared = m
	}
	return m.object
}

func isConditional(u *unit, attrs []*syntax.Attr) bool {
	return u.Modern && findAttr(attrs, "if", "not", "any") != nil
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
	if !u.Modern {
		return
	}
	if attr := findAttr(attrs, "type"); attr != nil {
		name := o.name
		if text, ok := attr.Value.(*syntax.String); ok {
			name = text.Value
		} else if attr.Value != nil {
			c.survey.incomplete = true
		}
		o.isType, c.types[name] = true, append(c.types[name], o)
	}
	if attr := findAttr(attrs, "extends"); attr != nil {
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

// findType returns the type of that name that is declared nearest above scope, or else the latest, or nil.
func (c *checker) findType(name string, scope *object) *object {
	candidates := c.types[name]
	if len(candidates) == 0 {
		return nil
	}
	for ; scope != nil && len(candidates) > 1; scope = scope.parent {
		c.machine.Step(len(candidates))
		for _, t := range slices.Backward(candidates) {
			if t.parent == scope {
				return t
			}
		}
	}
	return candidates[len(candidates)-1]
}

func (c *checker) function(u *unit, d *syntax.Func, self *object) {
	name := d.Name.Name
	c.repeated(u, self, d, d.Name)
	m := &member{name: d.Name, unit: u, decl: d, owner: self}
	m.unsure = self.funcs[name] != nil || isConditional(u, d.Attrs) || findAttr(d.Attrs, "decorator", "@") != nil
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
	if c.types[t.name] = append(c.types[t.name], t); d.Extends != nil && len(d.Extends.Path) > 0 {
		t.basePath, t.open = d.Extends.Path, true
	}
	for _, field := range d.Fields {
		if field.Param != nil {
			c.repeated(u, t, field, field.Param.Name)
			c.addField(u, t, field.Param.Name, field)
		}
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
	if c.describeType(u, root, nil, d.As); d.Body != nil {
		c.members(u, d.Body.Members, root)
	}
	c.values = append(c.values, func() { c.walker(u, self).typ(d.As, certain) })
}

// repeated warns of a member that o has already. Overriding what another file declared is the point of importing it.
func (c *checker) repeated(u *unit, o *object, decl syntax.Node, name syntax.Ident) {
	earlier, other := o.fields[name.Name], o.funcs[name.Name]
	_, isFunc := decl.(*syntax.Func)
	if isFunc {
		earlier, other = other, earlier
	}
	if other != nil && earlier == nil && u.Modern {
		earlier, other.unsure = other, true
	} else if other != nil {
		c.conflict(u, name.Span, "a field and a function can share a name", "the later replaces the earlier")
	}
	if earlier == nil || earlier.decl == nil && earlier.unit == u {
		return
	}
	field, _ := decl.(*syntax.Field)
	first, _ := earlier.decl.(*syntax.Field)
	merges := field != nil && u.Redeclare == rules.MergeValues && (first == nil || !first.Key.Quoted || !field.Key.Quoted)
	switch {
	case earlier.unit != u && merges:
		c.conflict(u, name.Span, "a field that another file declares too is merged with it", "the later replaces the earlier")
		return
	case earlier.unit != u || isConditional(u, attrsOf(decl)) || isConditional(u, attrsOf(earlier.decl)):
		return
	case findAttr(attrsOf(decl), "merge") != nil || findAttr(attrsOf(earlier.decl), "merge") != nil:
		return
	case field != nil && earlier.object != nil && u.Redeclare == rules.ReopenObjects:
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

// objectNames yields the names that can start a path from self.
func (c *checker) objectNames(u *unit, self *object) iter.Seq[string] {
	return func(yield func(string) bool) {
		for name := range c.named {
			if c.start(u, self, name) != nil && !yield(name) {
				return
			}
		}
	}
}
