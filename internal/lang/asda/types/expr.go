package types

import (
	"slices"
	"strconv"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/asda/syntax"
)

// value checks an expression that must have a value.
func (c *checker) value(x syntax.Expr) *Type {
	t := c.expr(x)
	if t.Kind == Void {
		c.errorf(x, "%s returns void, so it cannot be used as a value", c.quote(x))
		return c.basic[Invalid]
	}
	return t
}

func (c *checker) expr(x syntax.Expr) *Type {
	t := c.infer(x)
	if t == nil {
		t = c.basic[Invalid]
	}
	c.Types[x] = t
	return t
}

// infer and the functions that it calls return nil after an error.
func (c *checker) infer(x syntax.Expr) *Type {
	switch x := x.(type) {
	case *syntax.Int:
		return c.basic[Int]
	case *syntax.Chars:
		return c.basic[Str]
	case *syntax.String:
		return c.template(x)
	case *syntax.Paren:
		return c.expr(x.X)
	case *syntax.Name:
		return c.whole(x, c.read(x))
	case *syntax.Attribute:
		if s, exported := c.exported(x); exported {
			return c.whole(x, s)
		}
		return c.attribute(x)
	case *syntax.Key:
		return c.key(x)
	case *syntax.Instance:
		return c.instance(x)
	case *syntax.Call:
		return c.call(x)
	case *syntax.New:
		if t := c.resolve(x.Type); t.Kind == Array || t.Kind == Invalid {
			return t
		}
		c.errorf(x.Type, "`new` makes only an Array, not %s", c.quote(x.Type))
	case *syntax.Unary:
		want := c.basic[Int]
		if x.Op == syntax.Not {
			want = c.basic[Bool]
		}
		c.expect(x.X, want, func() string { return "the operand of `" + x.Op.String() + "`" })
		return want
	case *syntax.Binary:
		return c.binary(x)
	}
	return nil
}

func (c *checker) template(x *syntax.String) *Type {
	for _, part := range x.Parts {
		t := c.value(part)
		if _, ok := t.Method("to_string"); !ok && t.Kind != Invalid {
			c.errorf(part, "%s cannot go into a string: %s has no method `to_string`", c.quote(part), t)
		}
	}
	return c.basic[Str]
}

// read looks up a name whose value is needed.
func (c *checker) read(name *syntax.Name) *Symbol {
	s := c.lookup(name)
	switch s {
	case nil:
		return nil
	case c.self:
		s.Recursive = true
	default:
		c.reach(s)
	}
	if !s.set {
		c.MaybeUnset[name] = true
	}
	return s
}

// reach notes a use of s. Each function between the use and the definition has to pass it on, which can outgrow the text.
func (c *checker) reach(s *Symbol) {
	const bytesPerCapture = 48
	if s.level < c.level {
		s.Captured = true
		c.heap.Charge((c.level - s.level - 1) * bytesPerCapture)
	}
}

// whole returns the type of a symbol that is used as a value just as it is.
func (c *checker) whole(x syntax.Expr, s *Symbol) *Type {
	switch {
	case s == nil:
	case s.Role == TypeParameter:
		c.errorf(x, "%s is a type, not a value", c.quote(x))
	case s.Role == Module:
		c.errorf(x, "%s is an imported asda file, not a value", c.quote(x)).WithHint("read one of its exports, as in `%s.name`", s.Name)
	case s.TypeParams != nil:
		c.errorf(x, "%s is generic, so it needs %s in brackets", c.quote(x), source.Count(len(s.TypeParams), "type argument")).
			WithHint("it is `%s`", s)
	case s.At.File != nil && s.At.File != c.file:
		return c.rebuild(s.Type, c.adopted)
	default:
		return s.Type
	}
	return nil
}

// exported tells whether x reads from an imported asda file, and returns the export if there is one.
func (c *checker) exported(x *syntax.Attribute) (*Symbol, bool) {
	name, ok := x.X.(*syntax.Name)
	if !ok || c.visible[name.Text] == nil || c.visible[name.Text].Role != Module {
		return nil, false
	}
	module := c.read(name).Module
	i, ok := module.Index(x.Name.Text)
	if !ok {
		if x.Name.Text != "" && !c.Full() {
			c.errorf(x.Name, "%s has no export %s", c.quote(name), c.quote(x.Name)).
				WithHint("only what is defined with `export let` or `export func` can be read").
				Suggest(x.Name.Text, slices.Values(module.Exports()))
		}
		return nil, true
	}
	s := module.Symbols[i]
	c.Symbols[x.Name], c.Types[x.Name] = s, s.Type
	return s, true
}

func (c *checker) attribute(x *syntax.Attribute) *Type {
	receiver := c.value(x.X)
	if x.Name.Text == "" {
		return nil
	}
	t := receiver.Field(x.Name.Text)
	if m, ok := receiver.Method(x.Name.Text); ok {
		t = c.bound(m, receiver)
	}
	if t == nil {
		c.noAttribute(x.Name, x.X, x.Name.Text)
		return nil
	}
	c.Types[x.Name] = t
	return t
}

func (c *checker) noAttribute(at syntax.Node, of syntax.Expr, name string) {
	t := c.Types[of]
	if t.Kind == Invalid || t.Kind == Void || c.Full() {
		return
	}
	subject, noun := t.String(), "method"
	if t.Kind == Record {
		subject, noun = c.quote(of), "field"
	}
	e := c.errorf(at, "%s has no %s `%s`", subject, noun, source.Clip(name, 60))
	if known := slices.Collect(t.Attributes); known != nil {
		e.WithHint("it has %s", source.Clip(strings.Join(known, ", "), longestSpelling)).Suggest(name, t.Attributes)
	} else if t.Kind == Param {
		e.Hint = "a type parameter has no methods or operators"
	}
}

func (c *checker) key(x *syntax.Key) *Type {
	record := c.value(x.X)
	name, plain := x.Key.Plain()
	switch {
	case record.Kind == Invalid || !plain:
	case record.Kind != Record:
		c.errorf(x.Key, "only a record has keys, but %s is %s", c.quote(x.X), record)
	case record.Field(name) == nil:
		c.noAttribute(x.Key, x.X, name)
	}
	return record.Field(name)
}

func (c *checker) instance(x *syntax.Instance) *Type {
	s, named := (*Symbol)(nil), false
	switch generic := x.X.(type) {
	case *syntax.Name:
		s, named = c.read(generic), true
	case *syntax.Attribute:
		s, named = c.exported(generic)
	}
	if s == nil || s.TypeParams == nil {
		var t *Type
		if named {
			t = c.whole(x.X, s)
		} else {
			t = c.expr(x.X)
		}
		if t != nil && t.Kind != Invalid {
			if e := c.errorf(x, "%s is not a generic function, so it takes no type arguments", c.quote(x.X)); t.Kind == Array {
				e.Hint = "an array's item is read with `.get(index)`"
			}
		}
		return nil
	}
	replace := make(map[*Type]*Type)
	for i, arg := range x.Args {
		if t := c.resolve(arg); i < len(s.TypeParams) {
			replace[s.TypeParams[i]] = t
		}
	}
	if len(x.Args) != len(s.TypeParams) {
		c.errorf(x, "%s takes %s, but was given %d", c.quote(x.X), source.Count(len(s.TypeParams), "type argument"), len(x.Args))
		return nil
	}
	return c.rebuild(s.Type, replace)
}

func (c *checker) call(x *syntax.Call) *Type {
	fn := c.value(x.Callee)
	switch {
	case fn.Kind == Invalid:
	case fn.Kind != Func:
		c.errorf(x.Callee, "cannot call %s: it is %s, not a function", c.quote(x.Callee), fn)
	case len(x.Args) != len(fn.Parts):
		c.noteCallee(x, c.errorf(x, "%s takes %s, but was given %d", c.quote(x.Callee), source.Count(len(fn.Parts), "argument"), len(x.Args)).
			WithHint("its type is %s", fn))
	default:
		for i, arg := range x.Args {
			c.noteCallee(x, c.expect(arg, fn.Parts[i], func() string { return "argument " + strconv.Itoa(i+1) + " of " + c.quote(x.Callee) }))
		}
		return fn.Elem
	}
	for _, arg := range x.Args {
		c.value(arg)
	}
	if fn.Kind != Func {
		return nil
	}
	return fn.Elem
}

// noteCallee shows in e, which may be nil, where the called function is defined.
func (c *checker) noteCallee(x *syntax.Call, e *syntax.Fault) {
	if e == nil {
		return
	}
	callee := x.Callee
	if instance, ok := callee.(*syntax.Instance); ok {
		callee = instance.X
	}
	if attribute, ok := callee.(*syntax.Attribute); ok {
		callee = attribute.Name
	}
	if name, ok := callee.(*syntax.Name); ok && c.Symbols[name] != nil && c.Symbols[name].Role != Builtin {
		e.WithNote(c.Symbols[name].At, "it is defined here")
	}
}

// operands returns the types that an operator takes.
func operands(op syntax.Kind) (kinds uint16, names string) {
	switch {
	case op == syntax.And || op == syntax.Or:
		return 1 << Bool, "Bool"
	case op == syntax.Equal || op == syntax.NotEqual:
		return 1<<Int | 1<<Str | 1<<Bool, "Int, Str or Bool"
	case op == syntax.Plus || op.IsComparison():
		return 1<<Int | 1<<Str, "Int or Str"
	}
	return 1 << Int, "Int"
}

func (c *checker) binary(x *syntax.Binary) *Type {
	left, right, op := c.value(x.X), c.value(x.Y), x.Op.Kind
	kinds, names := operands(op)
	result := left
	switch {
	case left.Mentions(Invalid) || right.Mentions(Invalid):
		result = nil
	case kinds>>left.Kind&1 == 0 || kinds>>right.Kind&1 == 0:
		result = nil
		c.errorf(x.Op, "`%s` takes two operands of type %s, but these are %s and %s", op, names, left, right)
	case left != right:
		result = nil
		e := c.errorf(x.Op, "both operands of `%s` must have the same type, but these are %s and %s", op, left, right)
		if op == syntax.Plus {
			e.Hint = "convert the Int with `.to_string()`, or put it between braces in a string"
		}
	}
	if op.IsComparison() {
		return c.basic[Bool]
	}
	return result
}
