// Package guess deals with Stof whose markers do not settle its edition.
//
// Such a text is classic unless only a later edition can read it, which Read decides from the tree alone. Where it
// stays classic, Ambiguities lists the places whose meaning rests on that guess. Both make one walk over a tree, and
// run nothing and read no other file, so a load can afford them.
package guess

import (
	"slices"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/edition"
	"example.com/weft/internal/lang/stof/stdlib/naming"
	"example.com/weft/internal/lang/stof/syntax"
)

// Reader reads texts that have no markers.
type Reader struct {
	Nesting   int
	Libraries *library.Table
	// Declared tells whether the text, or another file of its program, declares a name.
	Declared func(name string) bool
}

// Read tells whether a file counts as having a marker of 0.9: classic cannot parse it and 0.9 can, or a field's value
// uses a library function or a unit that classic lacks. If neither can parse it, the one that gets further counts, since its
// errors say more. Tree is the file as classic reads it, if that is the answer and there are no errors.
func (r Reader) Read(file *source.File) (later bool, tree *syntax.Document) {
	tree, errs := syntax.Parse(file, edition.Classic, r.Nesting)
	if errs != nil {
		_, laterErrs := syntax.Parse(file, edition.V09, r.Nesting)
		return getsFurther(laterErrs, errs), nil
	}
	if r.usesLaterName(tree) {
		return true, nil
	}
	return false, tree
}

// ReadExpr is Read for a text that is one expression.
func (r Reader) ReadExpr(file *source.File) (later bool) {
	x, errs := syntax.ParseExpr(file, edition.Classic, r.Nesting)
	if errs == nil && !r.usesLaterName(x) {
		return false
	}
	_, laterErrs := syntax.ParseExpr(file, edition.V09, r.Nesting)
	return getsFurther(laterErrs, errs)
}

func getsFurther(errs, others source.Errors) bool {
	return errs == nil || others != nil && errs[0].At.Start > others[0].At.Start
}

// usesLaterName looks at the code that runs as the text loads. A function that is never called cannot keep a
// file from working as classic, so it does not count.
func (r Reader) usesLaterName(root syntax.Node) (found bool) {
	asked := make(map[string]bool)
	declared := func(name string) bool {
		if _, ok := asked[name]; !ok {
			asked[name] = r.Declared(name)
		}
		return asked[name]
	}
	syntax.Inspect(root, func(node syntax.Node) bool {
		switch n := node.(type) {
		case *syntax.Func, *syntax.Arrow, *syntax.TypeDecl, *syntax.Attr, *syntax.Try:
			return false
		case *syntax.Call:
			found = found || r.isLaterCall(n, declared)
		case *syntax.Type:
			found = found || isLaterType(n.Path) && !declared(n.Path[0].Name)
		}
		return !found
	})
	return found
}

// isLaterType tells whether classic has taken for the name of a type what is a unit, or the keyword `const`, in 0.9.
func isLaterType(path []syntax.Ident) bool {
	if len(path) != 1 {
		return false
	}
	name := path[0].Name
	return name == "const" || unit.Classic.Lookup(name) == unit.None && unit.Current.Lookup(name) != unit.None
}

func (r Reader) isLaterCall(call *syntax.Call, declared func(string) bool) bool {
	has := func(v library.Vocabulary, lib, name string) bool { return r.Libraries.Find(v, lib, name) != nil }
	switch fun := call.Fun.(type) {
	case *syntax.Ident:
		return call.Qualifier == nil && !has(library.Classic, naming.Standard(library.Classic), fun.Name) &&
			has(library.Current, naming.Standard(library.Current), fun.Name) && !declared(fun.Name)
	case *syntax.Member:
		name := fun.Name.Name
		if head, ok := fun.X.(*syntax.Ident); ok && has(library.Current, head.Name, name) {
			return !has(library.Classic, head.Name, name) && !declared(head.Name)
		}
		hasMethod := func(v library.Vocabulary) bool {
			if kind := literalKind(fun.X); kind != value.KindVoid {
				return has(v, naming.OfKind(v, kind), name)
			}
			return slices.ContainsFunc(r.Libraries.Libraries(v), func(lib string) bool {
				return naming.IsKindLibrary(lib) && has(v, lib, name)
			})
		}
		return !fun.Optional && !hasMethod(library.Classic) && hasMethod(library.Current) && !declared(name)
	}
	return false
}
