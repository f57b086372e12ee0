package resolve

import (
	"maps"
	"slices"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/stdlib/naming"
)

// fault is a breach of an edition's rules that the text alone shows. It has no file yet.
type fault struct {
	kind  faultKind
	at    source.Span
	name  string
	first source.Span // of a name that is declared twice
}

type faultKind uint8

const (
	declaredTwice faultKind = iota
	misplacedSuper
	earlyResult
)

// The codes under which a document can catch the faults.
const (
	UnknownName   = "UnknownName"
	DeclaredTwice = "DeclareExisting"
)

// Faults returns, in source order, what the edition forbids whatever other files hold: a name that is declared twice
// in one object, a misplaced `super`, and an expression without `;` that is not last.
func (r *Result) Faults(file *source.File) source.Errors {
	var list source.Errors
	for _, f := range r.faults {
		list = append(list, f.in(file))
	}
	list.Sort()
	return list
}

func (f fault) in(file *source.File) *source.Error {
	switch f.kind {
	case declaredTwice:
		return Twice(file, f.name, f.at, f.first)
	case misplacedSuper:
		return file.Errorf(f.at, "`super` may follow only `self` or `super`").
			WithHint("write `.parent()` for the parent of another object")
	default:
		return file.Errorf(f.at, "an expression without `;` would return here, but more follows it").
			WithHint("add `;` to go on, or write `return …;` to leave")
	}
}

// Twice is the error for a name that one object declares at two places.
func Twice(file *source.File, name string, at, first source.Span) *source.Error {
	e := file.Errorf(at, "`%s` is declared twice in this object", source.Clip(name, 60))
	e.Code = DeclaredTwice
	return e.WithNote(file.At(first), "it is first declared here").WithHint("remove or rename one of them")
}

// Globals is what a free name may mean, besides the roots and types that the tree itself declares.
type Globals struct {
	Libraries *library.Table
	// Declared tells whether the host or another file has a root or a type of that name. It may be nil.
	Declared func(name string) bool
}

// Unknown returns the free names that mean nothing, in an edition where that fails the load.
func (r *Result) Unknown(globals Globals) []*Free {
	if !r.choices.LexicalNames {
		return nil
	}
	var unknown []*Free
	for _, free := range r.Free {
		if !r.isKnown(free, globals) {
			unknown = append(unknown, free)
		}
	}
	return unknown
}

func (r *Result) isKnown(free *Free, globals Globals) bool {
	name, vocabulary := free.Ident.Name, r.choices.Vocabulary
	isFunction := globals.Libraries.Find(vocabulary, naming.Standard(vocabulary), name) != nil
	switch {
	case free.Role == Call:
		return isFunction
	case free.Role == Assign:
		return false
	case isFunction || name == "root" || r.declared[name] || globals.Libraries.Has(vocabulary, name):
		return true
	}
	return globals.Declared != nil && globals.Declared(name)
}

// Explain returns the error for an unknown name, with what to write instead. It looks at every variable of the
// tree, so a caller should explain only as many as it shows.
func (r *Result) Explain(file *source.File, free *Free, libraries *library.Table) *source.Error {
	name, what := free.Ident.Name, "variable"
	if free.Role == Call {
		what = "function"
	}
	e := file.Errorf(free.Ident.Span, "there is no %s `%s`", what, source.Clip(name, 60))
	e.Code = UnknownName
	if path := free.pathToMember(); path != "" {
		return e.WithHint("write `%s.%s` for the member of that name", path, name).WithReplacement(e.At, path+"."+name)
	}
	if near := source.Nearest(name, slices.Values(r.candidates(free, libraries))); near != "" {
		return e.DidYouMean(name, near)
	}
	if free.object != nil {
		if near := source.Nearest(name, slices.Values(slices.Sorted(maps.Keys(free.object.memberNames())))); near != "" {
			return e.DidYouMean(name, "self."+near)
		}
	}
	switch free.Role {
	case Call:
		return e.WithHint("a function of this object is called as `self.%s(…)`, and one of a value as `x.%[1]s(…)`", name)
	case Assign:
		return e.WithHint("declare it with `let %s = …`, or write `self.%s` for a field", name, name)
	default:
		return e.WithHint("write `self.%s` for a field, or `'%s'` for text", name, name)
	}
}

// pathToMember returns the path of the nearest object around the name that has a member so named, or "".
func (free *Free) pathToMember() string {
	depth := 0
	for o := free.object; o != nil; o = o.outer {
		switch {
		case !o.memberNames()[free.Ident.Name]:
			depth++
		case depth == 0:
			return "self"
		default:
			return "super" + strings.Repeat(".super", depth-1)
		}
	}
	return ""
}

// candidates returns the names that could stand in the place of a free one.
func (r *Result) candidates(free *Free, libraries *library.Table) []string {
	var names []string
	for _, b := range r.Visible(free.Ident.Start) {
		names = append(names, b.Name)
	}
	vocabulary := r.choices.Vocabulary
	switch free.Role {
	case Assign:
		return names
	case Call:
		return append(names, libraries.Names(vocabulary, naming.Standard(vocabulary))...)
	case Head:
		names = append(names, libraries.Libraries(vocabulary)...)
	default:
		names = append(names, "true", "false", "null")
	}
	names = append(names, "self", "super")
	return append(names, slices.Sorted(maps.Keys(r.declared))...)
}
