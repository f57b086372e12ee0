package trust

import (
	"slices"
	"strings"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// A library function is checked from outside, by what goes into it and what comes out, so a new one needs no care.
// It is assumed to look at all that its arguments hold, unless it is listed here as one that does not.

// reach is how far a library function looks, or how it is otherwise special. Names are in lower case, without
// underscores, and with the libraries of both vocabularies, so that one entry serves every edition.
type reach uint8

const (
	readsContent reach = iota // it may read the fields of the objects in its arguments, at any depth
	readsOwn                  // it looks at no object that a field holds
	exports                   // it writes an object with its functions, or else the whole document
	readsAll                  // it may look anywhere in the document
	forbidden                 // under any confinement
)

func reachOf(native *vm.Native) reach {
	library := strings.ToLower(native.Library)
	name := strings.ToLower(strings.ReplaceAll(native.Name[strings.LastIndexByte(native.Name, '.')+1:], "_", ""))
	switch library {
	case "object":
		library = "obj"
	case "array":
		library = "list"
	case "function":
		library = "fn"
	}
	switch library + "." + name {
	case "std.exit", "std.env", "std.envvars", "std.setenv", "std.removeenv", "data.loadblob", "obj.createtype":
		return forbidden
	case "obj.search", "obj.searchup":
		return readsAll
	case "std.stringify", "std.blobify":
		return exports
	case "obj.name", "obj.id", "obj.path", "obj.parent", "obj.root", "obj.isroot", "obj.isparent", "obj.exists", "obj.children",
		"obj.len", "obj.empty", "obj.any", "obj.at", "obj.get", "obj.contains", "obj.keys", "obj.values", "obj.entries", "obj.fields",
		"obj.tomap", "obj.funcs", "obj.attributes", "obj.insert", "obj.set", "obj.unset", "obj.remove", "obj.instanceof",
		"obj.prototype", "obj.run", "std.drop", "std.parse", "std.sealed", "list.len", "list.at", "list.pushback", "list.push":
		return readsOwn
	}
	return readsContent
}

// CheckLibrary implements vm.Guard.
func (g *guard) CheckLibrary(name string) error {
	for _, e := range g.entries {
		allowed := e.terms.At(libsTerm).List()
		if allowed != nil && !slices.ContainsFunc(allowed.Items(), func(v value.Value) bool { return v.Str() == name }) {
			return value.Refusal("the confined code may not use the library %s", name).WithHint("list it in the `libs` of the seal")
		}
	}
	return nil
}

// CheckCall implements vm.Guard.
func (g *guard) CheckCall(native *vm.Native, args []value.Value) error {
	if native.Library == "" {
		return g.checkHelper(native, args)
	}
	if err := g.CheckLibrary(native.Library); err != nil {
		return err
	}
	how := reachOf(native)
	switch {
	case how == forbidden:
		return value.Refusal("confined code may not call %s", native.Name)
	case !g.restrictsReading():
		return nil
	case how == readsAll:
		return value.Refusal("%s looks at the whole document, and the confined code may read only some of it", native.Name)
	case how == exports && !slices.ContainsFunc(args, func(v value.Value) bool { return g.heap.Content(v).Object() != nil }):
		return value.Refusal("%s needs an object here, since the confined code may not read the whole document", native.Name)
	case g.hides(args, readsOwn) || how != readsOwn && g.hides(args, how):
		return value.Refusal("%s was given something that is out of reach", native.Name)
	}
	return nil
}

// checkHelper keeps an object that is out of reach from a part of the language that is no instruction.
func (g *guard) checkHelper(native *vm.Native, args []value.Value) error {
	for _, v := range args {
		if o := g.heap.Content(v).Object(); o != nil && !native.Blind && !g.Sees(o) {
			return value.Refusal("this object is out of reach: the confined code can only hold it and pass it on")
		}
	}
	return nil
}

// CheckResult implements vm.Guard.
func (g *guard) CheckResult(native *vm.Native, v value.Value) error {
	if native.Library != "" && g.restrictsReading() && g.hides([]value.Value{v}, readsOwn) {
		return value.Refusal("%s would give something that is out of reach", native.Name)
	}
	return nil
}

// CheckContent implements vm.Guard.
func (g *guard) CheckContent(v value.Value) error {
	if g.restrictsReading() && g.hides([]value.Value{v}, readsContent) {
		return value.Refusal("this is, or holds, an object that is out of reach")
	}
	return nil
}

// hides tells whether a function that looks so far into values would meet something that is out of reach. One that
// reads content makes nothing of functions.
func (g *guard) hides(values []value.Value, how reach) (hidden bool) {
	walk(g.heap, values, func(v value.Value) (enter bool) {
		o, e := v.Object(), v.Entry()
		hidden = hidden || o != nil && !g.Sees(o) || e != nil && how != readsContent && !g.seesFunction(e)
		return !hidden && (o == nil || how != readsOwn)
	})
	return hidden
}

// walk visits the values that hold others or have an identity, in values and at any depth below. It goes into one
// if visit says so, and only once.
func walk(h *value.Heap, values []value.Value, visit func(value.Value) (enter bool)) {
	const visited = value.Sequences | value.Sorted | value.Cells | 1<<value.KindObject | 1<<value.KindFunc | 1<<value.KindData
	var pending []value.Value
	var seen map[value.Value]bool
	add := func(v value.Value) {
		h.Step(1)
		if !v.In(visited) || seen[v] {
			return
		}
		if seen == nil {
			seen = make(map[value.Value]bool)
		}
		h.Charge(64)
		seen[v], pending = true, append(pending, v)
	}
	for _, v := range values {
		add(v)
	}
	for len(pending) > 0 {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if visit(v) {
			parts(h, v, add)
		}
	}
	h.Release(64 * len(seen))
}

// parts calls add on what v holds.
func parts(h *value.Heap, v value.Value, add func(value.Value)) {
	switch {
	case v.IsCell():
		add(v.Cell().Get(h))
	case v.List() != nil:
		for _, item := range v.List().Items() {
			add(item)
		}
	case v.Map() != nil:
		for key, item := range v.Map().All(h) {
			add(key)
			add(item)
		}
	case v.Object() != nil:
		for _, held := range v.Object().Fields {
			add(held)
		}
		for child := range v.Object().Children {
			add(child.Value())
		}
	case v.Entry() != nil:
		add(v.Entry().FieldValue())
	}
}
