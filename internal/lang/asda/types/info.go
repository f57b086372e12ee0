package types

import (
	"strings"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/asda/syntax"
)

// Info is what the checker found. It is as complete as the errors allow.
type Info struct {
	// Types holds the type of each expression, and of each name that has one.
	Types map[syntax.Expr]*Type
	// Symbols holds what each name defines or refers to, including the name in module.name.
	Symbols map[*syntax.Name]*Symbol
	// MaybeUnset holds the reads that may come before their variable is set.
	MaybeUnset map[*syntax.Name]bool
	// Defined lists the built-in names, and then the file's own in the order of the text.
	Defined   []*Symbol
	Interface *Interface
}

// Role is what a Symbol is.
type Role uint8

// The roles of a Symbol.
const (
	Variable Role = iota
	Argument
	Function
	TypeParameter
	Builtin
	Data   // an imported document
	Module // an imported asda file
)

// Symbol is something that a name stands for.
type Symbol struct {
	Name string
	Role Role
	At   source.Location // of the name in its definition; nowhere for a Builtin
	// Scope is the text in which it is visible.
	Scope source.Span
	// Type is Invalid for a Module. For a generic function, it mentions TypeParams.
	Type       *Type
	TypeParams []*Type
	// Params names the arguments of a Function or a Builtin.
	Params []string
	// Definition is the statement that made a variable, a function or an import.
	Definition syntax.Stmt
	Module     *Interface  // of a Module
	Value      value.Value // of Data

	// Assigned is set if an assignment names it, Captured if a function inside its scope does anything with it, and
	// Recursive if it is a function that its own body reads, which does not count as Captured.
	Assigned, Captured, Recursive bool

	level int // how many functions its definition stands in
	hides *Symbol
	used  *syntax.Name // its first use
	open  bool         // a function whose body is being checked, where a definition may take its name
	set   bool         // certainly has a value at the code being checked
}

// Global tells whether s is defined outside every function.
func (s *Symbol) Global() bool { return s.level == 0 }

// String describes s as an editor shows it.
func (s *Symbol) String() string {
	switch {
	case s.Role == Module:
		return "import " + s.Name
	case s.Role == TypeParameter:
		return "type " + s.Name
	case s.Type.Kind != Func || s.Role != Function && s.Role != Builtin:
		return s.Type.String() + " " + s.Name
	}
	name := s.Name
	if s.TypeParams != nil {
		name += "[" + enumerate(len(s.TypeParams), func(i int) string { return s.TypeParams[i].String() }) + "]"
	}
	params := enumerate(len(s.Params), func(i int) string { return s.Type.Parts[i].String() + " " + s.Params[i] })
	return "func " + name + "(" + params + ") -> " + s.Type.Elem.String()
}

// enumerate joins n items with commas, and cuts a very long list short.
func enumerate(n int, item func(int) string) string {
	const most = 20
	items := make([]string, min(n, most))
	for i := range items {
		items[i] = source.Clip(item(i), longestSpelling)
	}
	if n > most {
		items = append(items, "…")
	}
	return strings.Join(items, ", ")
}

// Interface is what a file exports.
type Interface struct {
	// Symbols holds the exports, in order.
	Symbols []*Symbol
	index   map[string]int
}

// Exports returns the exported names, in order.
func (in *Interface) Exports() []string {
	names := make([]string, len(in.Symbols))
	for i, s := range in.Symbols {
		names[i] = s.Name
	}
	return names
}

// Index returns the place of an export in Symbols.
func (in *Interface) Index(name string) (int, bool) {
	i, ok := in.index[name]
	return i, ok
}
