package guess

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/lang/stof/syntax"
)

func (f *finder) expr(x syntax.Expr) {
	switch x := x.(type) {
	case *syntax.BlockExpr:
		if len(x.Block.Stmts) == 0 {
			f.add(x, "`{}` is an empty block", "it is an empty set")
		}
	case *syntax.Binary:
		if inner, ok := x.X.(*syntax.Binary); ok && regroups(inner.Op, x.Op) {
			f.add(x.OpSpan, "`"+inner.Op.String()+"` and `"+x.Op.String()+"` group from left to right", "`"+x.Op.String()+"` binds tighter")
		}
	case *syntax.Unary:
		f.unary(x)
	case *syntax.Index:
		f.index(x.X, x.Args[0].Value)
	case *syntax.Call:
		switch fun := x.Fun.(type) {
		case *syntax.Ident:
			f.call(fun, x.Args)
		case *syntax.Member:
			f.method(fun, x.Args)
		}
	}
}

func (f *finder) index(receiver, key syntax.Expr) {
	text, isLiteral := key.(*syntax.String)
	switch {
	case f.is(receiver, 1<<value.KindMap) && f.is(key, 1<<value.KindStr):
		f.add(key, "a string index on a map gives the key with its value", "it gives the value alone")
	case isLiteral && strings.Contains(text.Value, "."):
		f.add(key, "a string index is a path", "it is an exact name")
	}
}

// regroups tells whether `a first b second c` is grouped differently by the two editions.
func regroups(first, second syntax.Op) bool {
	return first == syntax.Or && second == syntax.And ||
		first == syntax.BitOr && (second == syntax.BitAnd || second == syntax.BitXor) ||
		first == syntax.BitXor && second == syntax.BitAnd
}

func (f *finder) unary(x *syntax.Unary) {
	switch x.Op {
	case syntax.Typeof, syntax.Typename:
		if _, greedy := x.X.(*syntax.Binary); greedy {
			f.add(x, "`"+x.Op.String()+"` takes the whole expression on its right", "it takes only the next operand")
		} else if f.is(x.X, 1<<value.KindList|1<<value.KindVersion) {
			f.add(x, "the name of this type is `vec` or `semver`", "it is `list` or `ver`")
		}
	case syntax.Await:
		if f.is(x.X, 1<<value.KindList) {
			f.add(x, "awaiting a list gives a map by handle", "it gives a list in order")
		}
	default:
	}
}

// call looks at a call without a receiver.
func (f *finder) call(name *syntax.Ident, args []syntax.Arg) {
	has := func(kind value.Kind) bool {
		return slices.ContainsFunc(args, func(arg syntax.Arg) bool { return f.kindOf(arg.Value) == kind })
	}
	switch name.Name {
	case "parse":
		if len(args) > 1 {
			f.add(name, "`parse` takes the format and then the place", "it takes the place first")
		}
	case "stringify", "blobify":
		f.add(name, "`"+name.Name+"` takes the object and then the format, and sorts the fields", "it takes the format first, and keeps their order")
	case "pln", "err":
		if has(value.KindObject) {
			f.add(name, "an object is printed with its fields sorted", "they keep their order")
		}
	case "set", "map":
		if has(value.KindList) {
			f.add(name, "`"+name.Name+"` spreads a list", "the list is one argument")
		}
	case "throw":
		if len(args) > 1 || len(args) == 1 && !f.mayBe(args[0].Value, 1<<value.KindStr) {
			f.add(name, "`throw` makes a type and a message", "it throws one value as it is")
		}
	}
}

func (f *finder) method(fun *syntax.Member, args []syntax.Arg) {
	name, receiver := &fun.Name, fun.X
	if declared := f.funcs[name.Name]; declared != nil {
		for _, arg := range args {
			if _, isName := arg.Value.(*syntax.Ident); isName {
				f.stored(arg.Value)
			}
		}
		if declared.Async || syntax.FindAttr(declared.Attrs, "async") != nil {
			f.add(name, "calling an async function gives an opaque handle", "it gives a promise")
		}
		return
	}
	_, onField := receiver.(*syntax.Member)
	head, _ := receiver.(*syntax.Ident)
	switch {
	case onField && f.mayBe(receiver, collections) && f.libraries.Mutates(library.Classic, name.Name):
		f.add(name, "`"+name.Name+"` changes a copy of the field, which is lost", "it changes the field")
	case name.Name == "remove" && f.mayBe(receiver, 1<<value.KindList) && len(args) == 1 && f.is(args[0].Value, value.Numbers):
		f.add(name, "`remove` takes a value", "it takes an index")
	case name.Name == "keys" && f.mayBe(receiver, 1<<value.KindMap):
		f.add(name, "the keys of a map are a list", "they are a set")
	case name.Name == "funcs" && f.mayBe(receiver, 1<<value.KindObject):
		f.add(name, "`funcs` gives names with their functions", "it gives the functions alone")
	case name.Name == "size" && f.mayBe(receiver, 1<<value.KindBlob):
		f.add(name, "the size of a blob is an int", "it is a number of bytes, with that unit")
	case name.Name == "read" && head != nil && head.Name == "fs":
		f.add(name, "`fs.read` gives a str", "it gives a blob")
	}
}
