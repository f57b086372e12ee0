package check

import (
	"iter"
	"maps"
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/syntax"
)

// object is an object or a type, as the text declares it.
type object struct {
	name          string
	parent        *object
	fields, funcs map[string]*member
	declared      *member // nil for the main root and for an object without a name

	// base is its prototype, or the type that it extends. It is found by basePath once all types are declared.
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
	if all := c.named[name]; u.GlobalObjectNames && len(all) > 0 {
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
