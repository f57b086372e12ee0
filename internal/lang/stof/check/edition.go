package check

import (
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/imports"
	"example.com/weft/internal/lang/stof/syntax"
)

// conflict warns of text that means something else in the current edition, if nothing chose the file's edition.
func (c *checker) conflict(u *unit, at source.Span, classic, current string) {
	if u.undecided {
		e := u.warning(at, "nothing marks this file's edition, so it is classic, where %s", classic)
		e.Code = imports.GuessedEdition
		e.Hint = editionHint(current)
		c.report(u, e)
	}
}

func editionHint(current string) string {
	return "in the current edition " + current + "; choose with a first line `// stof: classic` or `// stof: current`"
}

// functionConflicts warns of the library functions, other than methods, on which the editions differ.
func (w *walker) functionConflicts(entry *library.Builtin, s site) {
	if !w.unit.undecided {
		return
	}
	conflict := func(classic, current string) { w.conflict(w.unit, s.name.Span, classic, current) }
	has := func(kind value.Kind) bool {
		for _, f := range s.facts {
			if f.kind == kind {
				return true
			}
		}
		return false
	}
	switch entry.Native().Name {
	case "parse":
		if len(s.args) > 1 {
			conflict("`parse` takes the format and then the place", "it takes the place first")
		}
	case "stringify", "blobify":
		conflict("`"+entry.Name+"` takes the object and then the format, and sorts the fields", "it takes the format first, and keeps their order")
	case "pln", "err":
		if has(value.KindObject) {
			conflict("an object is printed with its fields sorted", "they keep their order")
		}
	case "set", "map":
		if has(value.KindList) {
			conflict("`"+entry.Name+"` spreads a list", "the list is one argument")
		}
	case "throw":
		if len(s.facts) > 1 || len(s.facts) == 1 && s.facts[0].known() && !has(value.KindStr) {
			conflict("`throw` makes a type and a message", "it throws one value as it is")
		}
	case "fs.read":
		conflict("`fs.read` gives a str", "it gives a blob")
	}
}

func (w *walker) methodConflicts(receiver fact, fun *syntax.Member, s site) {
	name := s.name.Name
	if !w.unit.undecided || w.functions[name] > 0 {
		return
	}
	conflict := func(classic, current string) { w.conflict(w.unit, s.name.Span, classic, current) }
	mayBe := func(kinds value.Kinds) bool { return !receiver.known() || receiver.is(kinds) }
	_, onField := fun.X.(*syntax.Member)
	switch {
	case onField && mayBe(collections) && w.options.Libraries.Mutates(w.unit.Vocabulary, name):
		conflict("`"+name+"` changes a copy of the field, which is lost", "it changes the field")
	case name == "remove" && mayBe(1<<value.KindList) && len(s.facts) == 1 && s.facts[0].is(value.Numbers):
		conflict("`remove` takes a value", "it takes an index")
	case name == "keys" && mayBe(1<<value.KindMap):
		conflict("the keys of a map are a list", "they are a set")
	case name == "funcs" && mayBe(1<<value.KindObject):
		conflict("`funcs` gives names with their functions", "it gives the functions alone")
	case name == "size" && mayBe(1<<value.KindBlob):
		conflict("the size of a blob is an int", "it is a number of bytes, with that unit")
	}
}
