package types

import (
	"cmp"
	"slices"
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/asda/syntax"
)

// Importer returns the interface of an asda file, or else nil and the value of any other.
type Importer func(s *syntax.Import, path string) (*Interface, value.Value, error)

// Check checks a program, which may have syntax errors. It always returns what it found.
func Check(program *syntax.Program, heap *value.Heap, importer Importer) (*Info, source.Errors) {
	size := len(program.Tokens)
	c := &checker{
		Info: &Info{
			Types: make(map[syntax.Expr]*Type, size/2), Symbols: make(map[*syntax.Name]*Symbol, size/4),
			MaybeUnset: make(map[*syntax.Name]bool), Interface: &Interface{index: make(map[string]int)},
		},
		file: program.File, importer: importer, visible: make(map[string]*Symbol), adopted: make(map[*Type]*Type),
		scope: scope{end: source.Pos(len(program.File.Text))},
	}
	err := value.Guard(func() error {
		c.universe = newUniverse(heap)
		c.builtins()
		c.statements(program.Body)
		return nil
	})
	if err != nil {
		e := source.Flatten(err)[0]
		e.At = c.file.At(c.at)
		c.Errors = append(c.Errors, e)
	}
	return c.Info, c.Errors
}

type checker struct {
	*Info
	syntax.Faults
	universe
	scope
	file     *source.File
	importer Importer
	at       source.Span // of the statement being checked, for a limit's error
	visible  map[string]*Symbol
	adopted  map[*Type]*Type // the types of other files, as this one has them
	// settled lists the symbols whose set flag is on, so that leaving a branch can turn its own off.
	settled []*Symbol
}

// scope is the file or a function.
type scope struct {
	fn     *syntax.Func
	level  int
	self   *Symbol
	result *Type
	end    source.Pos
	locals []*Symbol
}

func (c *checker) errorf(at syntax.Node, format string, args ...any) *syntax.Fault {
	return c.Record(c.file.Errorf(at.Range(), format, args...))
}

// quote gives the text of a node, for a message.
func (c *checker) quote(n syntax.Node) string {
	return "`" + source.Clip(c.file.Slice(n.Range()), 60) + "`"
}

func (c *checker) builtins() {
	item := c.fresh(Type{Kind: Param, Names: []string{"T"}})
	for _, s := range []*Symbol{
		{Name: "TRUE", Type: c.basic[Bool]},
		{Name: "FALSE", Type: c.basic[Bool]},
		{Name: "print", Type: c.function(c.basic[Void], c.basic[Str]), Params: []string{"text"}},
		{Name: "next", Type: c.function(item, c.of(Generator, item)), TypeParams: []*Type{item}, Params: []string{"generator"}},
	} {
		s.Role, s.Scope.End, s.set = Builtin, c.end, true
		c.visible[s.Name], c.Defined = s, append(c.Defined, s)
	}
}

func (c *checker) basicNamed(name string) *Type {
	for _, t := range c.basic[Str:] {
		if t.Kind.String() == name {
			return t
		}
	}
	return nil
}

// define makes s visible under a name. A name that is taken is an error, and then means s from here on.
func (c *checker) define(name *syntax.Name, s *Symbol) *Symbol {
	s.Name, s.At, s.level, s.hides = name.Text, c.file.At(name.Span), c.level, c.visible[name.Text]
	s.Scope = source.Span{Start: name.Start, End: c.end}
	if name.Text == "" {
		return s
	}
	switch old := s.hides; {
	case c.basicNamed(name.Text) != nil:
		c.errorf(name, "%s is the name of a built-in type", c.quote(name))
	case old != nil && old == c.self && old.used != nil:
		c.errorf(old.used, "%s is used before its definition", c.quote(name)).
			WithNote(s.At, "this takes the function's name for the whole body").WithHint("rename it, so that the function can refer to itself")
	case old == nil || old.open:
	case old.Role == Builtin:
		c.errorf(name, "%s is already defined: it is built in", c.quote(name))
	default:
		e := c.errorf(name, "%s is already defined", c.quote(name)).WithNote(old.At, "it is defined here")
		e.Hint = "a name cannot hide another; choose a different one"
		if s.Role == Variable && old.Type == s.Type {
			e.Hint = "to change the variable, leave out `let`; `if`, `for` and `while` have no scope of their own"
		}
	}
	c.visible[name.Text], c.Symbols[name], c.Types[name] = s, s, s.Type
	c.locals, c.Defined = append(c.locals, s), append(c.Defined, s)
	c.settle(s)
	return s
}

// lookup returns what a name means, or reports that it is unknown and returns nil.
func (c *checker) lookup(name *syntax.Name) *Symbol {
	s := c.visible[name.Text]
	switch {
	case s != nil:
		c.Symbols[name], c.Types[name], s.used = s, s.Type, cmp.Or(s.used, name)
	case name.Text == "" || c.Full():
	case c.basicNamed(name.Text) != nil:
		c.errorf(name, "%s is a type, not a value", c.quote(name))
	default:
		e := c.errorf(name, "unknown name %s", c.quote(name)).Suggest(name.Text, c.names(false))
		if name.Text == "break" || name.Text == "continue" {
			e.WithHint("asda has no `%s`; use the loop's condition, or `return`", name.Text)
		}
	}
	return s
}

// names yields the visible types or the visible values, the latest first.
func (c *checker) names(ofTypes bool) func(func(string) bool) {
	return func(yield func(string) bool) {
		for _, s := range slices.Backward(c.Defined) {
			if c.visible[s.Name] == s && (s.Role == TypeParameter) == ofTypes && !yield(s.Name) {
				return
			}
		}
		for _, kind := range []Kind{Str, Int, Bool, Object, Generator, Array} {
			if !ofTypes || !yield(kind.String()) {
				return
			}
		}
	}
}

// resolve returns the type that is written.
func (c *checker) resolve(t *syntax.Type) *Type {
	name, args := t.Name, make([]*Type, len(t.Args))
	for i, arg := range t.Args {
		args[i] = c.resolve(arg)
	}
	container := Invalid
	for _, kind := range []Kind{Generator, Array} {
		if name.Text == kind.String() {
			container = kind
		}
	}
	plain, s := c.basicNamed(name.Text), c.visible[name.Text]
	if s != nil && s.Role == TypeParameter && (container == Invalid || len(args) == 0) {
		plain, c.Symbols[name] = s.Type, s
	}
	resolved := c.basic[Invalid]
	switch {
	case plain != nil && len(args) == 0:
		resolved = plain
	case plain != nil:
		c.errorf(t, "the type %s takes no type arguments", c.quote(name))
	case container != Invalid && len(args) == 1:
		resolved = c.of(container, args[0])
	case container != Invalid:
		c.errorf(t, "%s takes 1 type argument, but was given %d", c.quote(name), len(args)).WithHint("write it as in `%s[Str]`", container)
	case name.Text == "" || c.Full():
	case s != nil:
		c.errorf(name, "%s is a variable, not a type", c.quote(name))
	default:
		e := c.errorf(name, "unknown type %s", c.quote(name)).Suggest(name.Text, c.names(true))
		if strings.EqualFold(name.Text, "string") {
			e.Hint, e.Replacement = "did you mean `Str`?", &source.Replacement{Old: name.Text, New: "Str"}
		}
	}
	if name.Text != "" {
		c.Types[name] = resolved
	}
	return resolved
}

func differ(a, b *Type) bool { return a != b && !a.Mentions(Invalid) && !b.Mentions(Invalid) }

// expect checks that x has a type. If not, it returns the error that it reported, in which what names x.
func (c *checker) expect(x syntax.Expr, want *Type, what func() string) *syntax.Fault {
	found := c.expr(x)
	if !differ(found, want) {
		return nil
	}
	e := c.errorf(x, "%s must be %s, but this is %s", what(), want, found)
	if _, printable := found.Method("to_string"); printable && want.Kind == Str {
		e.Hint = "convert it with `.to_string()`, or put it between braces in a string"
	}
	return e
}
