package check

import (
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
	order         []*member // the fields as they were declared
	declared      *member   // nil for the main root and for an object without a name

	// base is its prototype, or the type that it extends. It is found by basePath once all types are declared.
	base     *object
	basePath []syntax.Ident
	unlinked bool // it has a prototype that was not found for sure
	// open is set if its text may give it members that the model lacks, and merged if a type's default may.
	open, merged bool
	// opened is where the braces of its latest declaration start.
	opened source.Pos
	// escapes is set once code is seen to use it as a value.
	escapes bool

	isType bool
	// closed is set for a type whose defaults are computed for each instance, and allowsOthers if that is #[open].
	closed, allowsOthers bool
	subtypes             []*object // at any depth
	required             []*member // the fields that an instance must give; nil until that is asked
	acyclic              *bool     // whether its defaults can all be computed; nil until that is asked
}

// member is a field, a function or a type.
type member struct {
	name   syntax.Ident
	src    *sourceFile
	decl   syntax.Node // or nil
	owner  *object
	object *object     // the one that it holds or declares, if any
	value  syntax.Expr // of a field, or nil
	// initial is what that value is as it is declared, and fact what of it the host and overrides are taken to keep.
	initial, fact fact
	// overridden is set if an import's `with` may give it another value.
	overridden bool
	// replaces is set, until loading has reached it, if it takes the place of another file's field.
	replaces bool
	// unsure is set if it is declared more than once, or only under a condition.
	unsure bool
	// pending is set until loading has reached it.
	pending bool
}

func (m *member) at() source.Location { return m.src.file.At(m.name.Span) }

// field returns the declaration of a field of a declared object, and otherwise nil.
func (m *member) field() *syntax.Field {
	d, _ := m.decl.(*syntax.Field)
	return d
}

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
		if at.open || at.merged || at.unlinked || at.allowsOthers {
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

// allFields yields the fields of o and of its prototypes, each name once.
func (o *object) allFields(yield func(*member) bool) {
	for at := range o.chain {
		for _, m := range at.order {
			if o.field(m.name.Name) == m && !yield(m) {
				return
			}
		}
	}
}

func (o *object) fieldNames(yield func(string) bool) {
	for m := range o.allFields {
		if !yield(m.name.Name) {
			return
		}
	}
}

// mayEscape tells whether code may reach o other than by a path that the checker follows.
func (o *object) mayEscape() bool {
	for ; o != nil; o = o.parent {
		if o.escapes || o.isType || o.base != nil {
			return true
		}
	}
	return false
}

// literalKey is an object in the text. A file may be imported into several places, so its holder is part of the key.
type literalKey struct {
	text   *syntax.Object
	holder *object
}

func (c *checker) newObject(name string, parent *object) *object {
	c.machine.Pin(256)
	o := &object{name: name, parent: parent, fields: make(map[string]*member)}
	o.merged = parent != nil && (parent.merged || parent.closed || parent.unlinked && parent.declared != nil && parent.declared.src.ClosedTypes)
	if name != "" {
		c.named[name] = append(c.named[name], o)
	}
	return o
}

func (c *checker) root(name string) *object {
	for _, o := range c.named[name] {
		c.machine.Step(1)
		if o.parent == nil {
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
func (c *checker) start(src *sourceFile, self *object, name string) *object {
	switch {
	case name == "self":
		return self
	case name == "super" && self != nil:
		return self.parent
	}
	if root := c.root(name); root != nil || src.PathsStartAtRoots {
		return root
	}
	for o := self; o != nil; o = o.parent {
		if m := o.fields[name]; m != nil && m.object != nil {
			return m.object
		}
	}
	if all := c.named[name]; src.GlobalObjectNames && len(all) > 0 {
		return all[0]
	}
	return nil
}

// step returns the object that one name leads to from o, or nil.
func (c *checker) step(src *sourceFile, o *object, name string) *object {
	switch m := o.fields[name]; {
	case m != nil:
		return m.object
	case src.StepsGoDown && name != "super":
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
func (c *checker) makePath(src *sourceFile, o *object, path []syntax.Ident) *object {
	for _, name := range path {
		next := c.step(src, o, name.Name)
		if next == nil {
			next = c.child(src, o, name, nil)
		}
		o = next
	}
	return o
}

func (c *checker) addField(src *sourceFile, o *object, name syntax.Ident, decl syntax.Node) *member {
	c.machine.Pin(128 + 2*factSize)
	m := &member{name: name, src: src, decl: decl, owner: o}
	if earlier := o.fields[name.Name]; earlier != nil {
		m.unsure, m.object = true, earlier.object
		m.replaces = earlier.src != src && earlier.object == nil && m.field() != nil
		c.link(m, earlier)
	}
	o.fields[name.Name], o.order = m, append(o.order, m)
	c.mentionDeclaration(m)
	return m
}

// child declares a field that holds an object. The model of one that is declared twice has the members of both.
func (c *checker) child(src *sourceFile, o *object, name syntax.Ident, decl syntax.Node) *object {
	m := c.addField(src, o, name, decl)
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
func (c *checker) objectNames(src *sourceFile, self *object) names {
	return func(yield func(string) bool) {
		for name := range c.named {
			c.spendOnSuggestion(1)
			if c.start(src, self, name) != nil && !yield(name) {
				return
			}
		}
	}
}
